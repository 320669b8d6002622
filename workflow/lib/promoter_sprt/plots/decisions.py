"""A decision as it unfolds in time, under each of the two hypotheses."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .data import Plotted, Rows, Source, column, select

SIMULATED_EVERY = 4  # of the histogram's edges


class Side(NamedTuple):
    """One hypothesis of a figure."""

    label: str
    colour: str
    place: dict[str, Any]  # the cells that pick its rows
    is_hit: bool  # whether a hit is right under it


def decision(source: Source) -> Figure:
    """The share of cells that have hit by each time, a few cells' mRNA, and any signal."""
    chosen, units = source.experiments[0], source.units
    sides, signal = _sides(chosen, units), chosen.result("signals")
    if signal:
        figure, axes = style.panels(rows=3, height=6.0, sharex=True)
        figure.set_figwidth(1.4 * style.COLUMN)
        _signal(axes[0], signal, sides)
    else:
        figure, axes = style.panels(columns=2, height=3.0)
    keys = [style.key(side.label, color=side.colour) for side in sides]
    keys += _shares(axes[-2], chosen, sides, units)
    _cells(axes[-1], chosen, sides)
    for each in axes[-1:] if signal else axes:
        each.set(xlabel=units.timed("Time"), xlim=(0, 1.02 * chosen.matching["T"]))
    style.legend(figure, keys, columns=2 if signal else 4)
    return figure


def _signal(axes: Axes, rows: Rows, sides: list[Side]) -> None:
    for side in sides:
        own = select(rows, **side.place)
        axes.plot(column(own, "time"), column(own, "value"), color=side.colour)
    axes.set(ylabel=style.literal(rows[0]["name"]))
    if axes.dataLim.y0 >= 0:
        axes.set_ylim(-0.02 * axes.dataLim.y1, 1.06 * axes.dataLim.y1 or 1)


def _sides(chosen: Plotted, units: style.Units) -> list[Side]:
    rates, sides = chosen.rates, []
    for i, each in enumerate(rates.get("conditions") or (rates["L0"], rates["L1"])):
        is_hit = bool(i) == (chosen.matching["detects"] == "high")
        if isinstance(each, str):
            name, place = each, {"condition": each}
        else:
            name, place = f"L = {each:g} {units.concentration}", {"L": each}
        label = style.literal(name) + (" (a hit is right)" if is_hit else "")
        sides.append(Side(label, style.COLOURS[0 if is_hit else 1], place, is_hit))
    return sides


def _shares(axes: Axes, chosen: Plotted, sides: list[Side], units: style.Units) -> list[Any]:
    """Draw the hits by each time, with the deadline and both errors. Returns the legend's keys."""
    T, methods = chosen.matching["T"], set()
    for side in sides:
        rows = select(chosen.result("hit_times"), detector="promoter", **side.place)
        exact, simulated = (select(rows, method=method) for method in ("exact", "ssa"))
        methods |= {row["method"] for row in rows}
        axes.plot(column(exact, "time"), column(exact, "hit_by"), color=side.colour)
        few = simulated[SIMULATED_EVERY::SIMULATED_EVERY]
        marks = {**style.POINTS, "marker": "o", "color": side.colour}
        axes.plot(column(few, "time"), column(few, "hit_by"), **marks)
        if exact:
            _mark_error(axes, T, exact[-1]["hit_by"], side)
    style.guide(axes, x=T)
    place: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "size": 7}
    axes.text(T, 1.0, f"Deadline, {units.duration(T)}", ha="right", va="bottom", **place)
    axes.set(ylabel="Share of cells that have hit", ylim=(0, 1))
    simulation = [style.key("Simulation", color="#555555", marker="o", **style.POINTS)]
    return style.method_keys(["exact"]) + (simulation if "ssa" in methods else [])


def _mark_error(axes: Axes, T: float, share: float, side: Side) -> None:
    """A bar at the deadline, from the share that has hit to the share that should have."""
    end = 1.0 if side.is_hit else 0.0
    axes.plot([T, T], [share, end], color=side.colour, linewidth=3, solid_capstyle="butt")
    name = "Miss" if side.is_hit else "False\nalarm"
    axes.annotate(
        f"{name}\n{abs(end - share):.2g}",
        (T, min(max((share + end) / 2, 0.1), 0.93)),
        xytext=(5, 0),
        textcoords="offset points",
        va="center",
        size=7,
        color=side.colour,
    )


def _cells(axes: Axes, chosen: Plotted, sides: list[Side]) -> None:
    rows: Rows = chosen.result("cells")
    for side in sides:
        own = select(rows, **side.place)
        for cell in {row["cell"] for row in own}:
            course = select(own, cell=cell)
            marks: dict[str, Any] = {"color": side.colour, "linewidth": 0.7, "alpha": 0.75}
            axes.step(column(course, "time"), column(course, "mRNA"), where="post", **marks)
    if not rows:
        axes.text(0.5, 0.5, "Too many events to draw", ha="center", transform=axes.transAxes)
    threshold = chosen.matching["threshold"]
    axes.axhline(threshold, color="black", linewidth=0.8, linestyle=(0, (3, 1.6)))
    place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "size": 7}
    axes.text(0.01, threshold, f"Threshold, {style.short(threshold)}", va="bottom", **place)
    axes.set(ylabel="mRNA in a cell", ylim=(0, 1.12 * max(threshold, axes.dataLim.y1)))
    axes.locator_params(axis="y", integer=float(threshold).is_integer())
