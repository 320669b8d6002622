"""The function that draws each kind of figure."""

from collections.abc import Callable

from matplotlib.figure import Figure

from ..files import Found
from . import (
    accuracy,
    deadlines,
    decisions,
    drift,
    gaps,
    graph,
    race,
    rankings,
    results,
    style,
    sweeps,
    traces,
)
from .data import Settings, Source

KINDS: dict[str, Callable[[Source], Figure]] = {
    function.__name__: function
    for function in (
        results.hit_rate,
        results.decision_time,
        results.summary,
        drift.drift,
        drift.sprt_vd,
        drift.promoter_vd,
        drift.slope_ratio,
        drift.single_rate,
        accuracy.wiener_error,
        accuracy.hit_times,
        deadlines.accuracy,
        decisions.decision,
        traces.detector,
        traces.binding_trace,
        gaps.trade_off,
        sweeps.sweep,
        race.race,
        rankings.screen,
        rankings.sensitivity,
        graph.graph,
    )
}


def draw(settings: Settings, found: Found) -> Figure:
    with style.styled():
        return KINDS[settings["plot"]](Source(settings, found))
