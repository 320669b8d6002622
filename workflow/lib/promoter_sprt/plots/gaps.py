"""The gap against the deadline, for designed promoters."""

from matplotlib.figure import Figure

from . import style
from .data import Source, column, select


def trade_off(source: Source) -> Figure:
    figure, (axes,) = style.panels(height=3.2)
    found = [source.found["promoters"][name] for name in source.settings["promoters"]]
    groups = sorted({(rates["m"], rates["K"]) for rates in found})
    for i, (m, K) in enumerate(groups):
        front = sorted(select(found, m=m, K=K), key=lambda rates: rates["gap"])
        axes.plot(
            column(front, "gap"),
            column(front, "T"),
            "o-",
            markersize=3,
            color=style.colour(i),
            label=f"Designs, m = {m}, K = {K:g}",
        )
    for i, each in enumerate(source.experiments):
        K, T, gap = (each.matching[key] for key in ("K", "T", "gap"))
        fill = "white" if each.rates.get("diffusion_limited") is False else "black"
        axes.plot(
            gap or float("nan"),
            T,
            "sD^v"[i % 4],
            color="black",
            markersize=4,
            markerfacecolor=fill,
            label=f"{each.label}, K = {K:g}",
        )
    style.logarithmic(axes, "x")
    axes.set(xlabel="Gap", ylabel=source.units.timed("Deadline T"))
    style.from_zero(axes)
    style.legend(figure)
    return figure
