"""The methods held against one another."""

import numpy as np
from matplotlib.figure import Figure

from . import style
from .data import Source, column, select


def wiener_error(source: Source) -> Figure:
    chosen = source.experiments[0]
    figure, (top, bottom) = style.panels(rows=2, height=3.8, sharex=True)
    curves = chosen.result("curves")
    for detector, label, colour in (
        ("sprt", chosen.sprt_label, style.GREYS[0]),
        ("promoter", chosen.label, style.COLOURS[0]),
    ):
        wiener, exact = (select(curves, detector=detector, method=m) for m in ("wiener", "exact"))
        if wiener and exact:
            L = column(exact, "L")
            marks = {"color": colour, **style.line("exact", len(L))}
            ratio = column(wiener, "decision_time") / column(exact, "decision_time")
            top.plot(
                L, column(wiener, "hit_rate") - column(exact, "hit_rate"), label=label, **marks
            )
            bottom.plot(L, 100 * (ratio - 1), **marks)
    for axes in (top, bottom):
        style.guide(axes, y=0)
    top.set(ylabel="Error in hit rate")
    bottom.set(xlabel=source.units.of("L"), ylabel="Error in decision time (%)")
    style.legend(figure)
    return figure


def hit_times(source: Source) -> Figure:
    """At the concentrations whose hit rates are nearest to 0.15, 0.5 and 0.95."""
    rows = select(source.experiments[0].result("hit_times"), detector="promoter")
    final = {row["L"]: row["hit_by"] for row in select(rows, method="exact")}
    shown = sorted({min(final, key=lambda L: abs(final[L] - level)) for level in (0.15, 0.5, 0.95)})
    figure, (axes,) = style.panels()
    keys = []
    for i, L in enumerate(shown):
        exact, simulated = (select(rows, method=method, L=L) for method in ("exact", "ssa"))
        t = column(exact, "time")
        axes.plot(
            (t[1:] + t[:-1]) / 2,
            np.diff(column(exact, "hit_by")) / np.diff(t),
            color=style.colour(i),
            linewidth=1,
        )
        if simulated:
            edges, share = column(simulated, "time"), np.diff(column(simulated, "hit_by"))
            density = 1 / np.diff(edges)
            reach = style.Z_95 * np.sqrt(share * (1 - share) / simulated[0]["trajectories"])
            axes.stairs(
                share * density, edges, fill=True, color=style.colour(i), alpha=0.22, linewidth=0
            )
            axes.errorbar(
                (edges[1:] + edges[:-1]) / 2,
                share * density,
                reach * density,
                color=style.colour(i),
                linestyle="none",
                elinewidth=0.6,
            )
        keys.append(
            style.key(
                f"L = {L:g} {style.literal(source.units.concentration)}", color=style.colour(i)
            )
        )
    keys += [
        *style.method_keys(["exact"]),
        style.key("Simulation, 95%", color="#555555", alpha=0.3, linewidth=5),
    ]
    axes.set(xlabel=source.units.timed("Hit time"), ylabel=source.units.rate("Density of hits"))
    style.legend(figure, keys)
    return figure
