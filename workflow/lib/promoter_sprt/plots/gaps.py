"""The gap: against the deadline for designed promoters, and along a sweep."""

from matplotlib.figure import Figure

from ..files import read_csv, read_json
from . import style
from .data import Settings, column, experiments, select

# For each condition: the column to draw along, and its name.
SWEPT = {
    "molecules": ("value", "Molecules $N$ at the boundary"),
    "half_life": ("value", "mRNA half-life (s)"),
    "volume": ("fluctuation", "Fluctuation of $L$ (standard deviation / mean)"),
    "residence_time": ("value", "Residence time (s)"),
}


def trade_off(settings: Settings) -> Figure:
    figure, (axes,) = style.panels(height=3.2)
    found = [read_json(f"results/promoters/{name}.json") for name in settings["promoters"]]
    groups = sorted({(rates["m"], rates["K"]) for rates in found})
    for i, (m, K) in enumerate(groups):
        front = sorted(select(found, m=m, K=K), key=lambda rates: rates["gap"])
        axes.plot(
            column(front, "gap"),
            column(front, "T"),
            "o-",
            markersize=3,
            color=style.colour(i),
            label=f"Designs, $m$ = {m}, $K$ = {K:g}",
        )
    for i, each in enumerate(experiments(settings)):
        K, T, gap = (each.matching[key] for key in ("K", "T", "gap"))
        fill = "white" if each.rates.get("diffusion_limited") is False else "black"
        axes.plot(
            gap or float("nan"),
            T,
            "sD^v"[i % 4],
            color="black",
            markersize=4,
            markerfacecolor=fill,
            label=f"{each.label}, $K$ = {K:g}",
        )
    style.logarithmic(axes, "x")
    axes.set(xlabel="Gap", ylabel="Deadline $T$ (s)")
    style.from_zero(axes)
    style.legend(figure)
    return figure


def sweep(settings: Settings) -> Figure:
    rows = read_csv(f"results/sweeps/{settings['sweep']}.csv")
    along, name = SWEPT[settings["vary"]]
    figure, (axes,) = style.panels(height=2.8)
    x = column(rows, along)
    axes.plot(
        x,
        column(rows, "gap"),
        "o-",
        markersize=3,
        color=style.COLOURS[0],
        label=f"$T$ = {rows[0]['T']:.0f} s",
    )
    axes.plot(
        x,
        column(rows, "best_gap"),
        "^-",
        markersize=3,
        color=style.COLOURS[1],
        label="Re-matched $T$",
    )
    if along == "value":
        style.logarithmic(axes, "x")
    axes.set(xlabel=name, ylabel="Gap")
    style.from_zero(axes)
    style.legend(figure)
    return figure
