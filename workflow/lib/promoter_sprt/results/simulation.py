"""The one loop that simulates an experiment."""

import logging
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from ..methods import effort
from ..model.setup import KINDS, Kind, Pair
from .shards import WALD, Tallies
from .summary import cells_of

log = logging.getLogger(__name__)

SUMMARY_EVENTS = 5e9  # at each of L0 and L1


def simulate(
    pair: Pair,
    L: Sequence[float],
    trajectories: range,
    seed: int,
    max_events: float,
    kinds: Sequence[Kind] = KINDS,
) -> Tallies:
    points = list(product(kinds, L))
    events = sum(effort.check(pair, *point, len(trajectories), max_events) for point in points)
    from ..methods.ssa import run  # Numba is slow to load

    log.info("Expecting about %.1e events.", events * len(trajectories))
    tallies: Tallies = {}
    for kind, x in points:
        detector = pair.detector(kind, x)
        tallies[kind, x] = run.tally(detector, run.stream(seed, detector, x), trajectories)
    return tallies


def shard(
    pair: Pair,
    L: Sequence[float],
    trajectories: range,
    seed: int,
    max_events: float,
    planned: int | None = None,
) -> Tallies:
    """Both detectors at each L, and a filter at L0 too, if Wald's identity holds for it there.

    A simulation that nobody asked for has `planned` trajectories in all its shards. If those are
    too long it is cut down, where any other is refused.
    """
    if planned:
        last = min(trajectories.stop, effort.affordable(pair, L, planned, max_events))
        trajectories, max_events = range(trajectories.start, last), math.inf
    if not trajectories:
        return {}
    tallies, L0 = simulate(pair, L, trajectories, seed, max_events), pair.setup.hypotheses.L0
    if pair.setup.is_filter and pair.setup.observer.is_right:
        found = (
            tallies if L0 in L else simulate(pair, [L0], trajectories, seed, max_events, ["sprt"])
        )
        tallies[WALD, L0] = found["sprt", L0]
    return tallies


def complete_summary(
    pair: Pair, cells: Mapping[str, Any], trajectories: int, seed: int
) -> dict[str, Any]:
    """Simulate each detector that has no exact cells, as far as one short job can."""
    found, L = dict(cells), pair.setup.wrong_and_right
    for kind in (kind for kind in KINDS if f"{kind}_method" not in cells):
        affordable = SUMMARY_EVENTS / max(
            1.0, *(effort.events(pair, kind, x) * effort.weight(pair, kind) for x in L)
        )
        if affordable < min(trajectories, 100):
            log.warning("The summary leaves out the %s, which no method can reach.", kind)
            continue
        sample = range(int(min(trajectories, affordable, 1e7)))
        tallies = simulate(pair, L, sample, seed, math.inf, [kind])
        found |= cells_of(kind, "ssa", [tallies[kind, x].answer() for x in L])
    return found
