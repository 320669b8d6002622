"""The layout of `results/tables/<experiment>.csv`."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from ..methods.answer import Answer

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
)


def row(detector: str, method: str, L: float, K: float, T: float, answer: Answer) -> dict[str, Any]:
    cells = {"detector": detector, "method": method, "L": L, "K": K, "T": T, **asdict(answer)}
    return {column: cells[column] for column in COLUMNS}


def in_order(rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    order = ("sprt", "promoter", "wiener", "exact", "ssa")
    return sorted(
        rows, key=lambda r: (order.index(r["detector"]), order.index(r["method"]), r["L"])
    )
