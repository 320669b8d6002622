"""The genes of a screen, and the rates of one gene, ranked."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..matching.changes import arrow_of
from . import style
from .data import Rows, Source, column, select

NAMED = 10
SIDES = ("Halved", style.COLOURS[1]), ("Doubled", style.COLOURS[0])
MOST_VECTOR_POINTS = 2000  # more are drawn as an image, which keeps the file small
LEAST_ERROR = 1e-6  # the exact method's tolerance
NEVER = 1e-30  # a hit rate below this is rounding
BEYOND = 3  # a gene that is silent under one hypothesis is drawn this far outside the others


def screen(source: Source) -> Figure:
    """Each gene's error or deadline against its fold change in mean mRNA, with the best named."""
    by, table = source.settings["by"], source.found["screens"][source.settings["screen"]]
    answered = select(table, status="ok")
    rows = sorted((row for row in answered if _fold_change(row) >= 0), key=lambda row: row[by])
    figure, (axes,) = style.panels(height=3.6)
    figure.set_figwidth(1.5 * style.COLUMN)
    folds, y = np.array([_fold_change(row) for row in rows]), column(rows, by)
    finite = folds[(folds > 0) & (folds < np.inf)]
    x = folds.clip(finite.min(initial=1) / BEYOND, finite.max(initial=1) * BEYOND)
    y = y.clip(LEAST_ERROR) if by == "error" else y
    many = len(rows) > MOST_VECTOR_POINTS
    marks: dict[str, Any] = {"linestyle": "none", "marker": "o", "markeredgewidth": 0}
    size, alpha = (1.8, 0.5) if len(rows) > 200 else (3.5, 1.0)
    axes.plot(x, y, color=style.GREYS[1], markersize=size, alpha=alpha, rasterized=many, **marks)
    axes.plot(x[:NAMED], y[:NAMED], color=style.COLOURS[0], markersize=3.5, **marks)
    first, second = source.settings["hypotheses"]
    keys = []
    for edge, marker, silent in ((0, "<", second), (np.inf, ">", first)):
        if (is_there := folds == edge).any():
            arrow: dict[str, Any] = {"linestyle": "none", "marker": marker, "color": "black"}
            axes.plot(x[is_there], y[is_there], markersize=4, **arrow)
            keys.append(style.key(style.literal(f"No mRNA at {silent}"), markersize=4, **arrow))
    if keys:
        style.legend(figure, keys)
    axes.set(
        xlabel=style.literal(f"Fold change in mean mRNA ({second} / {first})"),
        ylabel="Least error" if by == "error" else source.units.timed("Deadline"),
    )
    lost = len(answered) - len(rows)
    left_out = f"; {lost:,} of those have no fold change" if lost else ""
    axes.set_title(f"{len(answered):,} of {len(table):,} rows have an answer{left_out}")
    if rows:
        for which in "xy":
            style.logarithmic(axes, which)
        axes.minorticks_off()
        _name(axes, rows[:NAMED], x, y)
    return figure


def _fold_change(row: Any) -> float:
    """The table leaves out an infinite fold change. Such a gene never hits by mistake."""
    is_silent_at_first = row["detects"] == "high" and row["promoter_false_alarm"] < NEVER
    if np.isnan(row["fold_change"]) and is_silent_at_first:
        return np.inf
    return float(row["fold_change"])


def _name(axes: Axes, rows: Rows, x: np.ndarray, y: np.ndarray) -> None:
    """The names stand in a column beside the axes, the best lowest, so that none overlap."""
    for i, row in enumerate(rows):
        axes.annotate(
            style.literal(row["name"] if len(row["name"]) <= 24 else f"{row['name'][:23]}…"),
            (x[i], y[i]),
            xytext=(1.03, 0.03 + 0.065 * i),
            textcoords="axes fraction",
            va="center",
            size=7,
            color=style.COLOURS[0],
            arrowprops={"arrowstyle": "-", "lw": 0.3, "color": "#9DC3DD", "relpos": (0, 0.5)},
        )


def sensitivity(source: Source) -> Figure:
    """The deadline or the error when each rate is halved and doubled, as bars from its own."""
    chosen, by = source.experiments[0], source.settings["by"]
    rows, base = chosen.result("sensitivity"), chosen.matching[by]
    pairs = sorted(
        zip(rows[::2], rows[1::2], strict=True),
        key=lambda pair: np.nan_to_num(column(pair, by), nan=np.inf).min(),
    )
    figure, (axes,) = style.panels(height=min(1.3 + 0.36 * len(pairs), 150))
    figure.set_figwidth(1.5 * style.COLUMN)
    for side, (label, colour) in enumerate(SIDES):
        own, places = [pair[side] for pair in pairs], np.arange(len(pairs)) + 0.36 * side - 0.18
        values = np.nan_to_num(column(own, by), nan=base)
        axes.barh(places, values - base, 0.34, left=base, color=colour, label=label)
        for place, row in zip(places.tolist(), own, strict=True):
            if row["status"] != "ok":
                axes.text(base, place, f" {row['status']}", va="center", size=6.5, color=colour)
    axes.axvline(base, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(pairs)), [style.literal(_changed(pair[0], rows)) for pair in pairs])
    axes.set_ylim(len(pairs) - 0.4, -0.6)
    axes.set(xlabel="Least error" if by == "error" else source.units.timed("Deadline"))
    if axes.dataLim.x1 > 8 * axes.dataLim.x0 > 0:
        style.logarithmic(axes, "x")
    style.legend(figure)
    return figure


def _changed(row: Any, rows: Rows) -> str:
    if row["kind"] == "transition":
        return arrow_of(row, rows)
    return "Half-life" if row["kind"] == "half_life" else f"Transcription in {row['from']}"
