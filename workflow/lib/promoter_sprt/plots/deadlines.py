"""The least error against the deadline."""

from typing import Any

from matplotlib.figure import Figure

from . import style
from .data import Source, column

LABELLED_EVERY = 8  # of the deadlines, which is each doubling


def accuracy(source: Source) -> Figure:
    """The least error by each deadline, with the threshold that gives it at a few of them."""
    figure, (axes,) = style.panels(height=2.9)
    keys = []
    for i, each in enumerate(source.experiments):
        rows, answer, colour = each.result("accuracy"), each.matching, style.colour(i)
        axes.plot(column(rows, "T"), column(rows, "error"), color=colour)
        few, marks = rows[::LABELLED_EVERY], dict[str, Any](style.POINTS, marker="o", color=colour)
        axes.plot(column(few, "T"), column(few, "error"), **marks)
        for row in few:
            place: dict[str, Any] = {"xytext": (3, 3), "textcoords": "offset points", "size": 6.5}
            axes.annotate(style.short(row["threshold"]), (row["T"], row["error"]), **place)
        axes.plot(answer["T"], answer["error"], "o", color=colour, markersize=5)
        limits = f"{style.short(answer['threshold'])} mRNA by {source.units.duration(answer['T'])}"
        keys.append(style.key(f"{each.label}: {limits}", color=colour, marker="o", markersize=5))
    keys.append(style.key("Numbers are thresholds", color="#555555", marker="o", **style.POINTS))
    axes.set(xlabel=source.units.timed("Deadline"), ylabel="Least error")
    axes.margins(x=0.1, y=0.08)
    style.logarithmic(axes, "x")
    if axes.dataLim.y1 > style.WIDE * axes.dataLim.y0:
        style.logarithmic(axes, "y")
    else:
        axes.set_ylim(0, 1.1 * axes.dataLim.y1)
    axes.minorticks_off()
    style.legend(figure, keys, columns=1)
    return figure
