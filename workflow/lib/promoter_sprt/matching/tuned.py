"""The tuned SPRT, which counts its first observation and has two boundaries of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import OutOfReach
from ..methods import exact
from ..methods.answer import Answer
from ..model import timed
from ..model.arrays import Floats
from ..model.filter import Filter
from ..model.process import Detector
from ..model.setup import Setup
from ..model.varying import VaryingSprt
from .boundaries import Outcome, Start, Tuned, tune

Test = Detector | VaryingSprt


def exactly(setup: Setup, error: float) -> Tuned | None:
    """The tuned SPRT by the exact solvers, which may raise OutOfReach. See `boundaries.tune`."""
    tests = detectors(setup)

    def trial(lower: float, upper: float) -> Outcome:
        found = outcome([exact.solve(between(test, lower, upper)) for test in tests], setup.side)
        if math.isnan(sum(found.errors)):
            raise OutOfReach("the solver cannot reach its tolerance")
        return found

    return tune(trial, start_of(tests), error)


def detectors(setup: Setup) -> list[Test]:
    """The SPRT under each hypothesis, with its first observation as a head start.

    `between` gives it its boundaries.
    """
    both = setup.hypotheses.both
    if setup.is_timed:
        levels = _log_ratio(*(timed.first_state(setup, each) for each in both))
        return [replace(timed.sprt(setup, each, 1.0), levels=levels) for each in both]
    tests: list[Test] = []
    for x in both:
        test = setup.detector("sprt", x, 1.0, math.inf)
        if isinstance(test, Filter):
            beliefs = test.observer.hypotheses
            chances = [np.bincount(each.view, each.process.start).astype(float) for each in beliefs]
            levels = _log_ratio(*chances)[test.truth.view]
        else:
            # This test takes L for steady. A fluctuating factor repeats its states for each count.
            steady = replace(setup, fluctuation=None)
            levels = _log_ratio(*(steady.process("sprt", each).start for each in both))
            levels = np.resize(levels, test.process.size)
        tests.append(replace(test, head_start=levels))
    return tests


def _log_ratio(first: Floats, second: Floats) -> Floats:
    """ln(second/first). It is infinite where one chance is 0, and 0 where both are."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.log(second.clip(0)) - np.log(first.clip(0))
    # Rounding keeps together the states whose levels are equal.
    return np.where(np.isnan(ratio), 0.0, ratio.round(13))


def between(test: Test, lower: float, upper: float) -> Test:
    """The test with these boundaries, which a shift of its level turns into −K and +K."""
    if isinstance(test, VaryingSprt):
        return replace(test, lower=lower, upper=upper)
    return replace(test, K=(upper - lower) / 2, head_start=test.first_levels - (upper + lower) / 2)


def start_of(tests: Sequence[Test]) -> Start:
    """The starting levels of the tests under each hypothesis, and their chances."""
    starts = [
        (t.levels, t.start) if isinstance(t, VaryingSprt) else (t.first_levels, t.process.start)
        for t in tests
    ]
    levels = np.unique(np.concatenate([own for own, _ in starts]))
    chances = np.zeros((2, len(levels)))
    for row, (own, shares) in zip(chances, starts, strict=True):
        np.add.at(row, np.searchsorted(levels, own), shares)
    return Start(levels, *chances)


def outcome(answers: Sequence[Answer], side: int) -> Outcome:
    """The outcome of a test whose hits are on this side, from its answers under each hypothesis."""
    first, second = (each.hit_rate if side > 0 else 1 - each.hit_rate for each in answers)
    return Outcome((first, 1 - second), sum(each.stopping_time for each in answers) / 2)
