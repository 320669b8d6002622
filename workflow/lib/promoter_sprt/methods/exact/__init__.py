"""Exact hit rates and decision times. docs/methods.md derives the equations."""

import math
from collections.abc import Callable

import numpy as np

from ...errors import OutOfReach
from ...model.arrays import Floats
from ...model.filter import Filter
from ...model.process import Detector
from ...model.varying import AnyDetector, Varying, VaryingCounter
from ..answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE, Answer
from . import changing, deadline, galerkin, renewal, two_sided
from .estimate import NO_ANSWER, SMALLEST_HIT_RATE, Estimate
from .estimate import TOO_RARE as TOO_RARE

NIL = 1e-280  # a hit rate below this stands for 0, which has no logarithm
ONLY_SIMULATED = "its rates change in time"


def solve(detector: AnyDetector) -> Answer:
    """A result that misses its tolerance is NaN, and the answer's note says why."""
    if not isinstance(detector, Detector):
        return changing.solve(_counter(detector))
    found = deadline.solve(detector) if detector.has_deadline else _sprt(detector, timed=True)
    if not found.hit_rate_error <= found.slack * HIT_RATE_TOLERANCE:
        note = NO_ANSWER
        if 1e7 < detector.T * detector.process.exit_rate.max() < math.inf:
            note += " with so many transitions before T (an `error` finds the shortest T)"
        return Answer(math.nan, math.nan, math.nan, note=note)
    hit_rate, note = min(float(found.hit_rate), 1.0) if found.hit_rate > NIL else 0.0, ""
    time = stopping_time = math.nan
    if math.isinf(found.stopping_time):
        note = "no stopping time, as it may never stop"
    elif found.stopping_error <= found.slack * TIME_TOLERANCE:
        stopping_time = min(float(found.stopping_time), detector.T)
    else:
        note = "no stopping time, as the solver cannot reach its tolerance"
    if hit_rate >= SMALLEST_HIT_RATE and found.time_error <= found.slack * TIME_TOLERANCE:
        time = min(float(found.decision_time), detector.T)
    elif hit_rate or found.hit_rate_error or _can_hit(detector):
        note = note or TOO_RARE
    return Answer(hit_rate, time, stopping_time, slack=found.slack, note=note)


def hit_rate(detector: AnyDetector) -> float:
    """The hit rate alone, which costs less. NaN if it misses its tolerance."""
    if not isinstance(detector, Detector):
        return changing.solve(_counter(detector)).hit_rate
    if detector.has_deadline:
        return float(distribution(detector, np.array([detector.T]))[0])
    found = _sprt(detector, timed=False)
    return float(_checked(np.array(found.hit_rate), np.array(found.hit_rate_error / found.slack)))


def hit_by(detector: Detector) -> Callable[[float], float]:
    """A promoter's hit rate as a function of its deadline, which is quick for deadlines nearby."""
    solver = deadline.hit_by(detector)

    def at(T: float) -> float:
        probability, error = solver(T)
        return min(max(probability, 0.0), 1.0) if error <= HIT_RATE_TOLERANCE else math.nan

    return at


def distribution(detector: AnyDetector, times: Floats) -> Floats:
    """The probability that a promoter has hit by each time. NaN where it misses its tolerance."""
    if not isinstance(detector, Detector):
        return changing.distribution(_counter(detector), times)
    return _checked(*deadline.distribution(detector, np.minimum(times, detector.T)))


def check_reach(sprt: Detector) -> None:
    """Raises OutOfReach if no solver takes this SPRT."""
    if isinstance(sprt := sprt.simplest(), Filter):
        renewal.check(sprt)
    elif not _has_a_ladder(sprt):
        galerkin.check(sprt)


def _counter(detector: Varying) -> VaryingCounter:
    if not isinstance(detector, VaryingCounter):
        raise OutOfReach(ONLY_SIMULATED)
    return detector


def _sprt(detector: Detector, timed: bool) -> Estimate:
    if not detector.undecided.any():
        return Estimate(detector.decided[int(detector.side < 0)], 0.0, 0.0, 0.0, 0.0)
    if isinstance(detector := detector.simplest(), Filter):
        return renewal.solve(detector, timed)
    if not detector.undecided @ detector.process.can_move() > 0:
        return Estimate(detector.decided[int(detector.side < 0)], 0.0, 0.0, 0.0, math.inf)
    return (two_sided if _has_a_ladder(detector) else galerkin).solve(detector, timed)


def _has_a_ladder(detector: Detector) -> bool:
    try:
        two_sided.ladder(detector)
    except OutOfReach:
        return False
    return True


def _checked(probability: Floats, error: Floats) -> Floats:
    return np.where(error <= HIT_RATE_TOLERANCE, probability.clip(0, 1), np.nan)


def _can_hit(detector: Detector) -> bool:
    if isinstance(detector := detector.simplest(), Filter):
        return True
    process = detector.process
    in_time = not detector.has_deadline or deadline.earliest_hit(detector) <= detector.T
    return in_time and bool(process.start @ process.can_move() > 0)
