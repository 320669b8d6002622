"""Drift, diffusivity and the slope condition."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .data import Plotted, Source

DRIFTS_AGREE = 0.02


def drift(source: Source) -> Figure:
    chosen = source.experiments[0]
    figure, (axes,) = style.panels()
    L, V, promoter = (chosen.curve(name) for name in ("L", "sprt_drift", "promoter_drift"))
    _line(axes, chosen, "sprt_drift", color=style.GREYS[0], label="SPRT, V")
    _line(axes, chosen, "promoter_drift", color=style.COLOURS[0], label=f"{chosen.label}, Ṽ")
    left, right = axes.dataLim.intervalx
    low, high = chosen.matching.get("transition") or np.array(chosen.matching["default_L"])[[0, -1]]
    apart = L[np.abs(promoter - V) > DRIFTS_AGREE * np.abs(V)].max(initial=left)
    for number, (start, end) in enumerate([(left, low), (low, high), (apart, right)], start=1):
        if start < end:
            axes.axvspan(
                start, end, color=style.SHADE, alpha=1 if number == 2 else 0.5, linewidth=0
            )
            axes.text(
                (start + end) / 2,
                0.98,
                f"Range {number}",
                ha="center",
                va="top",
                size=6.5,
                transform=axes.get_xaxis_transform(),
            )
    style.guide(axes, y=0)
    marker = style.marker_line(axes, chosen.matching["drift_limited_from"])
    axes.set(xlabel=source.units.of("L"), ylabel=source.units.rate("Drift"))
    axes.margins(x=0)
    style.legend(figure, [*zip(*axes.get_legend_handles_labels(), strict=True), marker])
    return figure


def sprt_vd(source: Source) -> Figure:
    return _both(source, source.experiments[:1], "sprt", "V", "D")


def promoter_vd(source: Source) -> Figure:
    return _both(source, source.experiments, "promoter", "Ṽ", "D̃")


def slope_ratio(source: Source) -> Figure:
    figure, (axes,) = style.panels()
    chosen = [each for each in source.experiments if each.matching["slope_matched_K"]]
    matched = [(each.label, each.matching["slope_matched_K"]) for each in chosen]
    K = np.linspace(
        0.5 * min((K for _, K in matched), default=1),
        1.3 * max((K for _, K in matched), default=1),
        200,
    )
    for i, (label, at) in enumerate(matched):
        # The ratio falls as 1/K, or as 1/√K where K is the threshold too.
        power = 0.5 if chosen[i].matching["threshold"] == chosen[i].matching["K"] else 1
        axes.plot(K, (at / K) ** power, color=style.colour(i), label=f"{label}: 1 at K = {at:.3f}")
        axes.plot(
            at, 1, color=style.colour(i), marker=style.MARKERS[i % len(style.MARKERS)], markersize=4
        )
    style.guide(axes, y=1)
    axes.set(xlabel="Boundary K", ylabel="Slope ratio, promoter over SPRT")
    style.legend(figure, columns=1)
    return figure


def single_rate(source: Source) -> Figure:
    figure, (top, bottom) = style.panels(rows=2, height=4.0, sharex=True)
    chosen = [each for each in source.experiments if "m" in each.rates]
    for i, each in enumerate(chosen):
        L, wanted, rates = each.curve("L"), each.curve("wanted_activity"), each.rates
        full = (
            max(rates["transcription"].values())
            if "transcription" in rates
            else rates["m"] * rates["r"]
        )
        activity = each.curve("promoter_drift") / full
        if i == 0:
            top.plot(L, wanted, color=style.GREYS[0], label="Target X̄·Q")
        top.plot(
            L,
            activity,
            color=style.colour(i),
            label=f"{each.label}: largest error {np.abs(activity - wanted).max():.3f}",
        )
        bottom.plot(L, activity - wanted, color=style.colour(i))
    style.guide(bottom, y=0)
    style.logarithmic(bottom, "x")
    top.set(ylabel="Activity Ṽ/(m·r)")
    bottom.set(xlabel=source.units.of("L"), ylabel="Activity − target")
    style.legend(figure, columns=1)
    return figure


def _both(source: Source, chosen: list[Plotted], detector: str, V: str, D: str) -> Figure:
    figure, (top, bottom) = style.panels(rows=2, height=3.8, sharex=True)
    for i, each in enumerate(chosen):
        sprt = detector == "sprt"
        marks: dict[str, Any] = {
            "color": style.GREYS[0] if sprt else style.colour(i),
            "label": each.sprt_label if sprt else each.label,
            "linestyle": "--" if i else "-",  # curves may coincide
        }
        _line(top, each, f"{detector}_drift", **marks)
        _line(bottom, each, f"{detector}_diffusivity", **marks)
    style.guide(top, y=0)
    top.set(ylabel=source.units.rate(f"Drift {V}"))
    bottom.set(xlabel=source.units.of("L"), ylabel=source.units.rate(f"Diffusivity {D}"))
    style.legend(figure)
    return figure


def _line(axes: Axes, chosen: Plotted, name: str, **marks: Any) -> None:
    L = chosen.curve("L")
    shown = 2.8 * chosen.result("analytic")["target"] >= L
    axes.plot(L[shown], chosen.curve(name)[shown], **marks)
