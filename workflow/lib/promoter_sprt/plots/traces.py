"""Single trajectories, and the sketch of the detector."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import MaxNLocator

from . import style
from .data import Source, column, select


def detector(source: Source) -> Figure:
    chosen = source.experiments[0]
    K, T, rows = chosen.matching["threshold"], chosen.matching["T"], chosen.result("traces")
    figure, (sketch, axes) = style.panels(columns=2, height=2.7)
    _sketch(sketch)
    own = chosen.matching["K"] == K
    for number in np.unique(column(rows, "trajectory")):
        path = select(rows, trajectory=number)
        time, level = column(path, "time"), column(path, "level")
        hit = level[-1] >= K
        if hit:
            crossing, before = np.interp(K, level, time), level < K
            time, level = np.append(time[before], crossing), np.append(level[before], K)
            axes.plot(crossing, K, "o", color=style.COLOURS[0], markersize=3)
        axes.plot(time, level, color=style.COLOURS[0 if hit else 1], linewidth=0.8)
    style.guide(axes, x=T, y=K)
    axes.text(0.02 * T, 1.01 * K, "Boundary K" if own else "Threshold", va="bottom")
    axes.text(1.01 * T, 0.02 * K, "Deadline T", rotation=90, va="bottom")
    axes.set(
        xlabel=source.units.timed("Time"),
        ylabel="mRNA Z" + " (in the units of K)" * own,
        xlim=(0, 1.08 * T),
        ylim=(0, 1.12 * K),
    )
    keys = [
        style.key("Hit", color=style.COLOURS[0]),
        style.key("No decision", color=style.COLOURS[1]),
    ]
    axes.legend(*zip(*keys, strict=True), loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2)
    return figure


def _sketch(axes: Axes) -> None:
    axes.set(xlim=(0, 12), ylim=(0, 8), aspect="equal", anchor="N")
    axes.set_axis_off()
    factor = {"radius": 0.3, "color": style.COLOURS[4]}
    axes.plot([0.1, 11.9], [2.6, 2.6], color="black", zorder=0)
    for x, colour in [(0.5, style.COLOURS[5]), *((2 + i, style.COLOURS[2]) for i in range(5))]:
        axes.add_patch(Rectangle((x, 2.3), 0.8, 0.6, color=colour))
        axes.add_patch(Circle((x + 0.4, 3.25), **factor))  # type: ignore[arg-type]
    for place in [(0.8, 5.6), (2.2, 6.3), (3.4, 5.4), (4.9, 6.2), (6.0, 5.3)]:
        axes.add_patch(Circle(place, **factor))  # type: ignore[arg-type]
    axes.add_patch(Rectangle((8, 2.2), 3.4, 0.8, color=style.SHADE))
    axes.annotate("", (3.4, 3.8), (3.4, 4.9), arrowprops={"arrowstyle": "<->"})
    axes.annotate(
        "",
        (9.4, 3.8),
        (8, 3),
        arrowprops={"arrowstyle": "->", "connectionstyle": "angle,angleA=90,angleB=0"},
    )
    along = np.linspace(0, 2.6, 100)
    for height in (4.7, 5.3, 5.9):
        axes.plot(
            8.4 + along, height + 0.12 * np.sin(9 * along), color=style.COLOURS[0], linewidth=1
        )
    for x, y, text in [
        (3.4, 7.2, "Transcription factor, L"),
        (9.7, 6.8, "mRNA, Z"),
        (0.9, 1.7, "X"),
        (4.4, 1.7, "Y"),
        (9.7, 2.55, "Gene"),
        (6, 0.5, "With Y full and k X sites bound, Z grows at k·r."),
    ]:
        axes.text(x, y, text, ha="center", va="center")


def binding_trace(source: Source) -> Figure:
    rows = source.found["binding"][str(source.settings["sites"])]
    time, bound = column(rows, "time"), column(rows, "bound")
    figure, (top, bottom) = style.panels(rows=2, height=2.9, sharex=True, height_ratios=(2, 1))
    top.step(time, bound, where="post", color=style.COLOURS[0])
    top.set(ylabel="Sites bound", ylim=(-0.2, source.settings["sites"] + 0.2))
    top.yaxis.set_major_locator(MaxNLocator(integer=True))
    bindings = time[1:][np.diff(bound) > 0]
    bottom.vlines(bindings, 0, 1, color=style.COLOURS[1], linewidth=0.9)
    bottom.plot(bindings, np.ones_like(bindings), "^", color=style.COLOURS[1], markersize=4)
    bottom.set(xlabel=source.units.timed("Time"), ylabel="Bindings", ylim=(0, 1.2), yticks=[])
    return figure
