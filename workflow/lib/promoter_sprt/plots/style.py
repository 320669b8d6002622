"""One style for all figures. Colour tells detectors apart, and the kind of mark tells methods.

Labels are plain Unicode. Matplotlib's mathematics would double the time that a figure takes.
"""

import io
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# The colour-blind-safe palette of Okabe and Ito. Promoters get the colours and SPRTs the greys.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREYS = ("#000000", "#777777", "#444444", "#A0A0A0")
MARKERS = "o^vD<>"
SPRT_MARKERS = "sPX*"
SHADE = "#E8E8E8"
Z_95 = 1.959964

LINES: dict[str, dict[str, Any]] = {
    "exact": {"linestyle": "-", "linewidth": 1.2},
    "wiener": {"linestyle": (0, (3, 1.6)), "linewidth": 0.9},
}
POINTS: dict[str, Any] = {
    "linestyle": "none",
    "markersize": 3.2,
    "markeredgewidth": 0.7,
    "markerfacecolor": "white",
}
METHOD_NAMES = {"exact": "Exact", "wiener": "Wiener", "ssa": "Simulation, 95%"}

RAISED = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
WIDE = 30  # values that span more than this factor get a logarithmic axis

SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 11,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.2,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "legend.labelspacing": 0.3,
    "pdf.fonttype": 42,  # embedded TrueType, which journals ask for
}
COLUMN = 3.5  # inches


@dataclass(frozen=True)
class Units:
    """The user's names, on the axes."""

    time: str
    concentration: str

    def of(self, quantity: str) -> str:
        return {
            "L": f"Concentration L ({literal(self.concentration)})",
            "hit_rate": "Hit rate",
            "decision_time": self.timed("Decision time"),
        }[quantity]

    def timed(self, name: str) -> str:
        return f"{name} ({literal(self.time)})"

    def rate(self, name: str) -> str:
        return f"{name} (1/{literal(self.time)})"

    def duration(self, value: float) -> str:
        return f"{short(value)} {literal(self.time)}"


class _Scaled(ticker.ScalarFormatter):
    """Writes a common factor as ×10⁻⁹, and not as 1e−9."""

    def get_offset(self) -> str:
        return re.sub(
            r"^1e([−\d]+)", lambda e: "×10" + e[1].translate(RAISED), super().get_offset()
        )


def short(value: float) -> str:
    return f"{value:.0f}" if 1000 <= value < 1e6 else f"{value:.3g}"


def styled() -> AbstractContextManager[None]:
    return matplotlib.rc_context(SETTINGS)


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any
) -> tuple[Figure, list[Axes]]:
    """One column wide or two. With several panels, each gets a letter."""
    figure = Figure(figsize=(COLUMN * min(columns, 2), height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for letter, each in zip("abcdef", axes if len(axes) > 1 else [], strict=False):
        each.set_title(f"({letter})", y=1)  # with a height given, it is not worked out at each draw
    for each in axes:
        each.xaxis.set_major_formatter(_Scaled())
        each.yaxis.set_major_formatter(_Scaled())
    return figure, axes


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def key(label: str, **marks: Any) -> tuple[Line2D, str]:
    return Line2D([], [], **marks), label


def method_keys(methods: Sequence[str], points: int = 100) -> list[tuple[Line2D, str]]:
    marks = {**{method: line(method, points) for method in LINES}, "ssa": {**POINTS, "marker": "o"}}
    return [
        key(name, color="#555555", **marks[m]) for m, name in METHOD_NAMES.items() if m in methods
    ]


def legend(figure: Figure, keys: Sequence[tuple[Any, str]] = (), columns: int = 2) -> None:
    """Above the axes, where it can cover nothing. By default it lists the first panel's labels."""
    handles, labels = (
        zip(*keys, strict=True) if keys else figure.axes[0].get_legend_handles_labels()
    )
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)


def logarithmic(axes: Axes, which: str) -> None:
    """A logarithmic axis with plain numbers at 1, 2 and 5, where they fit."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_data_interval()
    plain = low >= 1e-3 and high <= 1e5
    if high < (2000 if plain else 20) * low:
        crowded = which == "x" and high > 100 * low and not 0.01 <= low <= high < 1e4
        axis.set_major_locator(ticker.LogLocator(subs=(1,) if crowded else (1, 2, 5)))
        every = ticker.LogFormatterSciNotation(minor_thresholds=(math.inf, math.inf))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}") if plain else every)
        axis.set_minor_formatter(ticker.NullFormatter())


def fit_times(axes: Axes, typical: Sequence[float]) -> None:
    """From zero, unless a curve of this typical height would then lie flat on the axis."""
    lowest = min((each for each in typical if each > 0), default=math.inf)
    if 12 * lowest < axes.dataLim.y1:
        logarithmic(axes, "y")
    else:
        from_zero(axes)


def mark_hypotheses(axes: Axes, hypotheses: Mapping[str, float]) -> None:
    """Those of L0 and L1 that are in view. The labels face away from each other."""
    left, right = axes.get_xlim()
    for name, L in hypotheses.items():
        if left <= L <= right:
            axes.axvline(L, color="#999999", linewidth=0.6, linestyle=":", zorder=1.5)
            axes.text(
                L,
                1.0,
                "L" + "₀₁"[int(name[1])],
                ha="right" if name == "L0" else "left",
                va="bottom",
                size=7,
                transform=axes.get_xaxis_transform(),
            )


def from_zero(axes: Axes) -> None:
    axes.set_ylim(0, 1.06 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)


def line(method: str, points: int) -> dict[str, Any]:
    """Theory at few concentrations is marked where it was computed."""
    return {
        **LINES[method],
        "marker": {"exact": "_", "wiener": "x"}[method] if points < 8 else None,
    }


def guide(axes: Axes, *, x: float | None = None, y: float | None = None) -> None:
    marks: dict[str, Any] = {"color": "#999999", "linewidth": 0.6, "zorder": 1.5}
    if x is not None:
        axes.axvline(x, **marks)
    if y is not None:
        axes.axhline(y, **marks)


def marker_line(axes: Axes, L: float) -> tuple[Any, str]:
    return axes.axvline(
        L, color=COLOURS[2], linewidth=0.9, linestyle=":"
    ), "SPRT time ≈ K/V from here"


def render(figure: Figure, kind: str) -> bytes:
    from fontTools.subset import Options

    # The text is laid out already, so a PDF needs no layout tables, which are slow to cut down.
    dropped = getattr(Options, "_drop_tables_default", [])
    dropped += [table for table in ("GSUB", "GPOS", "GDEF", "MATH", "kern") if table not in dropped]
    content = io.BytesIO()
    # With no date in it, the same figure is the same file.
    metadata = {"CreationDate": None} if kind == "pdf" else None
    with styled():
        figure.savefig(content, format=kind, dpi=200, metadata=metadata)
    return content.getvalue()
