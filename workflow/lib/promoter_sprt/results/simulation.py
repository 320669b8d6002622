"""The one loop that simulates an experiment."""

import logging
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from ..errors import OutOfReach
from ..matching import tuned
from ..matching.boundaries import Outcome, Tuned, tune
from ..methods import effort
from ..model.filter import LARGEST_K
from ..model.hypotheses import Hypothesis
from ..model.setup import KINDS, Kind, Pair
from .shards import WALD, Tallies
from .summary import cells_of, tuned_cells

log = logging.getLogger(__name__)

SUMMARY_EVENTS = 5e9  # at each of L0 and L1
TUNING_TRIALS = 10  # about how many pairs of boundaries share those events
MOST_TUNING_TRAJECTORIES = 200_000  # unless a small error needs more
CHEAP_EVENTS = 1e7  # a trial may have so many, however few trajectories the study asks for


def simulate(
    pair: Pair,
    points: Sequence[Hypothesis],
    trajectories: range,
    seed: int,
    max_events: float,
    kinds: Sequence[Kind] = KINDS,
) -> Tallies:
    tasks = list(product(kinds, points))
    events = sum(effort.check(pair, *task, len(trajectories), max_events) for task in tasks)
    from ..methods.ssa import run  # Numba is slow to load

    log.info("Expecting about %.1e events.", events * len(trajectories))
    tallies: Tallies = {}
    for kind, x in tasks:
        detector = pair.detector(kind, x)
        tallies[kind, x] = run.tally(detector, run.stream(seed, detector, x), trajectories)
    return tallies


def shard(
    pair: Pair,
    points: Sequence[Hypothesis],
    trajectories: range,
    seed: int,
    max_events: float,
    planned: int | None = None,
) -> Tallies:
    """Both detectors at each point, and a filter where Wald's identity can check it.

    A simulation that nobody asked for has `planned` trajectories in all its shards. If those are
    too long it is cut down, where any other is refused.
    """
    if planned:
        last = min(trajectories.stop, effort.affordable(pair, points, planned, max_events))
        trajectories, max_events = range(trajectories.start, last), math.inf
    if not trajectories:
        return {}
    tallies, first = (
        simulate(pair, points, trajectories, seed, max_events),
        pair.setup.hypotheses.both[0],
    )
    if pair.setup.is_filter and pair.setup.observer.is_right:
        found = (
            tallies
            if first in points
            else simulate(pair, [first], trajectories, seed, max_events, ["sprt"])
        )
        tallies[WALD, first] = found["sprt", first]
    return tallies


def complete_summary(
    pair: Pair, cells: Mapping[str, Any], error: float | None, trajectories: int, seed: int
) -> dict[str, Any]:
    """Simulate each detector that has no exact cells, as far as one short job can."""
    found, points = dict(cells), pair.setup.wrong_and_right
    for kind in (kind for kind in KINDS if f"{kind}_method" not in cells):
        affordable = SUMMARY_EVENTS / max(
            1.0, *(effort.events(pair, kind, x) * effort.weight(pair, kind) for x in points)
        )
        if affordable < min(trajectories, 100):
            log.warning("The summary leaves out the %s, which no method can reach.", kind)
            continue
        sample = range(int(min(trajectories, affordable, 1e7)))
        tallies = simulate(pair, points, sample, seed, math.inf, [kind])
        found |= cells_of(kind, "ssa", [tallies[kind, x].answer() for x in points])
    if error and "tuned_method" not in cells:
        try:
            found |= tuned_cells(_tuned(pair, error, trajectories, seed), "ssa", pair.setup.side)
        except OutOfReach as why:
            log.warning("The summary leaves out the tuned SPRT, as %s.", why)
    return found


def _tuned(pair: Pair, error: float, trajectories: int, seed: int) -> Tuned | None:
    """The tuned SPRT by simulation. Every pair of boundaries gets the same random numbers."""
    from ..methods.ssa import run

    setup, weight = pair.setup, effort.weight(pair, "sprt")
    tests, points = tuned.detectors(setup), setup.hypotheses.both
    keys = [run.stream(seed, test, x, "tuned") for test, x in zip(tests, points, strict=True)]

    def cost(K: float) -> float:
        return weight * max(1.0, *(run.events(tuned.between(test, -K, K)) for test in tests))

    # With this many trajectories, one standard error is 0.01, or a quarter of a small error.
    unit = error * (1 - error) / min(0.01, error / 4) ** 2
    chosen = max(trajectories, CHEAP_EVENTS / cost(pair.K))
    wanted = max(4**2 * unit, min(chosen, MOST_TUNING_TRAJECTORIES))
    count = math.ceil(min(wanted, SUMMARY_EVENTS / TUNING_TRIALS / cost(pair.K), 1e7))
    budget = 2 * SUMMARY_EVENTS

    def trial(lower: float, upper: float) -> Outcome:
        nonlocal budget
        K = (upper - lower) / 2
        budget -= count * cost(K)
        if count < 3**2 * unit or budget < 0 or (setup.is_filter and K > LARGEST_K):
            raise OutOfReach("simulating its errors closely enough would take too long")
        answers = [
            run.tally(tuned.between(test, lower, upper), key, range(count)).answer()
            for test, key in zip(tests, keys, strict=True)
        ]
        return tuned.outcome(answers, setup.side)

    # Boundaries need be no finer than a quarter of a standard error.
    tolerance = math.sqrt((1 - error) / (error * count)) / 4
    return tune(trial, tuned.start_of(tests), error, tolerance)
