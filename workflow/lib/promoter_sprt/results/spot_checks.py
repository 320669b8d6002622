"""A seeded sample of a screen's rows, simulated and held against their exact numbers."""

import hashlib
import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..matching.aim import pose
from ..matching.changes import Question, applied
from ..methods import effort
from ..model.hypotheses import cells
from ..model.promoter import Promoter
from ..model.setup import Pair
from . import verification
from .simulation import simulate
from .variations import OK

ROWS = 10
MOST_TRAJECTORIES = 20_000
EVENTS = 1e8  # of one row under one hypothesis


def comparisons(
    screen: str,
    promoter: Promoter,
    question: Question,
    rows: Iterable[Mapping[str, Any]],
    trajectories: int,
    seed: int,
) -> Iterator[dict[str, Any]]:
    """The comparisons of a few rows that have an answer, for the run's verification."""
    answered = ((number, row) for number, row in enumerate(rows) if row["status"] == OK)
    chosen = heapq.nsmallest(
        ROWS, answered, key=lambda each: hashlib.sha256(f"{seed} {each[0]}".encode()).digest()
    )
    for _, row in sorted(chosen, key=lambda each: each[0]):
        changed, keys = applied(promoter, question, row["changes"])
        setup = pose(changed, {**keys, "detects": row["detects"]})[0]
        pair = Pair(setup, row["K"], row["threshold"], row["T"])
        yield from _of_row(f"{screen}: {row['name']}", pair, row, trajectories, seed)


def _of_row(
    source: str, pair: Pair, row: Mapping[str, Any], trajectories: int, seed: int
) -> Iterator[dict[str, Any]]:
    both = pair.setup.wrong_and_right
    cost = effort.weight(pair, "promoter") * max(effort.events(pair, "promoter", x) for x in both)
    count = int(min(trajectories, MOST_TRAJECTORIES, EVENTS / max(cost, 1.0)))
    if count < min(trajectories, effort.FEWEST_TRAJECTORIES):
        return
    tallies = simulate(pair, both, range(count), seed, math.inf, ["promoter"])
    hit_rates = row["promoter_false_alarm"], 1 - row["promoter_miss"]
    for at, hit_rate, time in zip(both, hit_rates, row["stopping_times"], strict=True):
        found = tallies["promoter", at].answer()
        times = time or math.nan, found.stopping_time, found.stopping_time_se
        yield from verification.placed(
            {"source": source, "detector": "promoter", **cells(at)},
            verification.of_share("hit_rate", hit_rate, found.hit_rate, count),
            verification.of_time("stopping_time", *times, count, pair.T),
        )
