"""The least error against the deadline."""

from matplotlib.figure import Figure

from . import style
from .data import Source, column


def accuracy(source: Source) -> Figure:
    """The least error by each deadline, and the threshold that gives it."""
    figure, (errors, thresholds) = style.panels(columns=2, height=2.7)
    for i, each in enumerate(source.experiments):
        rows, answer, colour = each.result("accuracy"), each.matching, style.colour(i)
        label = f"{style.short(answer['threshold'])} mRNA by {source.units.duration(answer['T'])}"
        errors.plot(column(rows, "T"), column(rows, "error"), color=colour, label=each.label)
        thresholds.step(column(rows, "T"), column(rows, "threshold"), where="mid", color=colour)
        for axes, key in ((errors, "error"), (thresholds, "threshold")):
            axes.plot(answer["T"], answer[key], "o", color=colour, markersize=4, label=label)
    for axes, name in ((errors, "Least error"), (thresholds, "Threshold (mRNA)")):
        axes.set(xlabel=source.units.timed("Deadline"), ylabel=name)
        style.logarithmic(axes, "x")
        if axes.dataLim.y1 > style.WIDE * axes.dataLim.y0:
            style.logarithmic(axes, "y")
        else:
            style.from_zero(axes)
    if thresholds.get_yscale() == "linear":
        thresholds.locator_params(axis="y", integer=True)
    style.legend(figure)
    return figure
