"""The layout of an experiment's table, of the summary and of a screen."""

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
ANSWER_COLUMNS = (
    "status",
    "detects",
    "threshold",
    "T",
    "error",
    "promoter_false_alarm",
    "promoter_miss",
    "promoter_time",
)
SPRT_COLUMNS = tuple(each for each in SUMMARY_COLUMNS if each.startswith(("sprt_", "tuned_")))
SENSITIVITY_COLUMNS = ("kind", "from", "to", "factor", *ANSWER_COLUMNS)


def screen_columns(with_sprt: bool) -> list[str]:
    return ["name", *ANSWER_COLUMNS, *([*SPRT_COLUMNS, "K"] if with_sprt else []), "fold_change"]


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
