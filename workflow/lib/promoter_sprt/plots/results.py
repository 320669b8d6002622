"""Hit rates and decision times against the concentration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .data import Rows, Source, column, select


@dataclass(frozen=True)
class Series:
    """One detector: its Wiener, exact and simulated rows."""

    label: str
    rows: Rows
    colour: str = style.GREYS[0]
    marker: str = style.SPRT_MARKERS[0]


def from_table(
    table: Rows, label: str, units: style.Units, hypotheses: Mapping[str, float]
) -> Figure:
    sprt = Series("SPRT", select(table, detector="sprt"))
    promoter = Series(
        style.literal(label), select(table, detector="promoter"), style.COLOURS[0], "o"
    )
    return _figure([sprt, promoter], ("hit_rate", "decision_time"), units, hypotheses)


def by_condition(table: Rows, label: str, units: style.Units) -> Figure:
    """A table that has no axis of L, with its conditions side by side."""
    names = list(dict.fromkeys(row["condition"] for row in table))
    # No line joins two conditions, since nothing lies between them.
    figure, axes = style.panels(columns=2, height=2.9)
    for panel, quantity in zip(axes, ("hit_rate", "decision_time"), strict=True):
        kinds = ("sprt", "SPRT", style.GREYS[0]), ("promoter", label, style.COLOURS[0])
        for shift, (kind, name, colour) in zip((-0.1, 0.1), kinds, strict=True):
            rows = [
                {**row, "place": names.index(row["condition"]) + shift}
                for row in select(table, detector=kind)
            ]
            draw(panel, Series(name, select(rows, method="ssa"), colour, "o"), quantity, "place")
            exact = select(rows, method="exact")
            values = column(exact, "place"), column(exact, quantity)
            panel.plot(*values, "_", color=colour, markersize=14, label=style.literal(name))
        panel.set_xticks([0, 1], [style.literal(str(name)) for name in [*names, ""][:2]])
        panel.set(xlim=(-0.5, 1.5), ylabel=units.of(quantity))
        style.from_zero(panel)
    style.legend(figure)
    return figure


def hit_rate(source: Source) -> Figure:
    return _of_experiments(source, ["hit_rate"])


def decision_time(source: Source) -> Figure:
    first = source.experiments[0]
    marker = first.matching["drift_limited_from"] if source.settings["marker"] else None
    return _of_experiments(source, ["decision_time"], marker)


def summary(source: Source) -> Figure:
    return _of_experiments(source, ["hit_rate", "decision_time"])


def _of_experiments(source: Source, quantities: list[str], marker: float | None = None) -> Figure:
    hypotheses = {name: source.experiments[0].rates[name] for name in ("L0", "L1")}
    return _figure(_series(source, quantities[-1]), quantities, source.units, hypotheses, marker)


def draw(axes: Axes, series: Series, quantity: str, x: str = "L") -> None:
    """Theory as lines, and simulation as points with 95% intervals."""
    for method in style.LINES:
        rows = select(series.rows, method=method)
        marks = style.line(method, len(rows))
        axes.plot(column(rows, x), column(rows, quantity), color=series.colour, **marks)
    rows = select(series.rows, method="ssa")
    values = column(rows, quantity)
    if f"{quantity}_se" in (rows[0] if rows else {}) and quantity != "hit_rate":
        reach = style.Z_95 * column(rows, f"{quantity}_se")
        values[np.isnan(reach)] = np.nan  # one hit has no interval, and would look precise
    else:
        reach = _wilson(values, column(rows, "trajectories"))
    axes.errorbar(
        column(rows, x),
        values,
        reach,
        color=series.colour,
        marker=series.marker,
        elinewidth=0.7,
        **style.POINTS,
    )


def _wilson(share: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """The distances to the ends of Wilson's interval, which stays within 0 and 1."""
    pull = style.Z_95**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return np.array([share - centre + half, centre + half - share]).clip(0)


def _figure(
    series: Sequence[Series],
    quantities: Sequence[str],
    units: style.Units,
    hypotheses: Mapping[str, float],
    marker: float | None = None,
) -> Figure:
    figure, axes = style.panels(columns=len(quantities), height=2.8 + 0.06 * len(series))
    for each, quantity in zip(axes, quantities, strict=True):
        for one in series:
            draw(each, one, quantity)
        each.set(xlabel=units.of("L"), ylabel=units.of(quantity))
        L = column([row for one in series for row in one.rows], "L")
        if len(L) and L.max() > style.WIDE * L.min() > 0:
            style.logarithmic(each, "x")
        if quantity == "hit_rate":
            each.set_ylim(-0.03, 1.03)
        elif len(series) > 4:
            style.logarithmic(each, "y")
        else:
            times = [column(one.rows, quantity) for one in series]
            style.fit_times(each, [np.median(t[t > 0]) for t in times if (t > 0).any()])
        style.mark_hypotheses(each, hypotheses)
    keys = [
        style.key(
            one.label, color=one.colour, **{**style.POINTS, "linestyle": "-", "marker": one.marker}
        )
        for one in series
    ]
    keys += [style.marker_line(axes[0], marker)] if marker else []
    rows = [row for one in series for row in one.rows]
    methods = style.method_keys([row["method"] for row in rows], len({row["L"] for row in rows}))
    wide = len(axes) > 1 and sum(len(label) for _, label in keys) < 70
    style.legend(figure, keys + methods, columns=5 if wide else 2)
    return figure


def _series(source: Source, quantity: str) -> list[Series]:
    """The detectors of some experiments. One that several have in common is drawn once."""
    chosen = source.experiments
    several_m = len({each.rates.get("m") for each in chosen}) > 1
    one_K = len({each.matching["K"] for each in chosen}) == 1
    sprts: list[Series] = []
    promoters: list[Series] = []
    for each in chosen:
        rows = [*each.result("curves"), *select(each.result("tables"), method="ssa")]
        K = f", K = {each.matching['K']:.3g}"
        m = f", m = {each.rates['m']}" if several_m and "m" in each.rates else ""
        limits = K * (not one_K)
        if each.matching["threshold"] != each.matching["K"]:
            threshold, T = style.short(each.matching["threshold"]), each.matching["T"]
            limits = f", {threshold} mRNA by {source.units.duration(T)}"
        sprt_label = ("SPRT" if quantity == "hit_rate" else each.sprt_label) + K * (
            not one_K or not sprts
        )
        for found, label, detector, colours, markers in (
            (sprts, sprt_label, "sprt", style.GREYS, style.SPRT_MARKERS),
            (promoters, each.label + m + limits, "promoter", style.COLOURS, style.MARKERS),
        ):
            name = style.literal(each.settings["name"])
            taken = any(old.label == label for old in found)
            new = Series(f"{label} ({name})" if taken else label, select(rows, detector=detector))
            if not any(_same(new, old, quantity) for old in found):
                i = len(found)
                found.append(
                    replace(new, colour=colours[i % len(colours)], marker=markers[i % len(markers)])
                )
    return sprts + promoters


def _same(one: Series, other: Series, quantity: str) -> bool:
    first, second = (column(select(each.rows, method="exact"), quantity) for each in (one, other))
    return 0 < len(first) == len(second) and np.allclose(
        first, second, rtol=1e-6, atol=1e-8 * (quantity == "hit_rate"), equal_nan=True
    )
