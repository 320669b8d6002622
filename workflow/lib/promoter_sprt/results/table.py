"""The layout of an experiment's table, and of the summary."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..methods.answer import Answer
from ..model import hypotheses
from ..model.hypotheses import Hypothesis

if TYPE_CHECKING:
    from .shards import Tallies

COLUMNS = (
    "detector",
    "method",
    "L",
    "K",
    "T",
    "drift",
    "diffusivity",
    "hit_rate",
    "hit_rate_se",
    "decision_time",
    "decision_time_se",
    "trajectories",
    "threshold",
    "stopping_time",
    "stopping_time_se",
    "condition",
)
SUMMARY_COLUMNS = (
    "experiment",
    "K",
    "threshold",
    "T",
    "gap",
    *(
        f"{kind}_{name}"
        for kind in ("promoter", "sprt")
        for name in ("false_alarm", "miss", "time")
    ),
    "detects",
    "promoter_method",
    "sprt_method",
    *(f"tuned_{name}" for name in ("lower", "upper", "false_alarm", "miss", "time", "method")),
)


def row(
    detector: str, method: str, hypothesis: Hypothesis, limits: Mapping[str, float], answer: Answer
) -> dict[str, Any]:
    """`limits` has K, the threshold and T. A row holds more than the table's columns."""
    place = {"detector": detector, "method": method, **hypotheses.cells(hypothesis)}
    return {**limits, **place, **asdict(answer)}


def simulated(tallies: "Tallies", limits: Mapping[str, float]) -> list[dict[str, Any]]:
    return [row(kind, "ssa", L, limits, tally.answer()) for (kind, L), tally in tallies.items()]


def in_order(rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    order = ("sprt", "promoter", "wiener", "exact", "ssa")
    return sorted(
        rows,
        key=lambda r: (
            order.index(r["detector"]),
            order.index(r["method"]),
            hypotheses.rank(hypotheses.of_row(r)),
        ),
    )
