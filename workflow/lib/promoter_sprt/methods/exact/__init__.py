"""Exact hit rates and decision times. docs/methods.md derives the equations."""

import math

import numpy as np

from ...model.arrays import Floats
from ...model.process import Detector
from ..answer import Answer
from . import deadline, two_sided
from .estimate import HIT_RATE_TOLERANCE, SMALLEST_HIT_RATE, TIME_TOLERANCE


def solve(detector: Detector) -> Answer:
    """Both results. One that misses its tolerance is NaN, and the answer's note says why."""
    solver = deadline if detector.has_deadline else two_sided
    found = solver.solve(detector)
    if not found.hit_rate_error <= HIT_RATE_TOLERANCE:
        note = f"no hit rate: its error could be {found.hit_rate_error:.1e}"
        return Answer(math.nan, math.nan, note=note)
    hit_rate = min(max(found.hit_rate, 0.0), 1.0)
    if hit_rate == found.hit_rate_error == 0 and not _can_hit(detector):
        return Answer(0.0, math.nan)
    if hit_rate < SMALLEST_HIT_RATE or not found.time_error <= TIME_TOLERANCE:
        note = f"no decision time: it cannot be resolved at a hit rate of {hit_rate:.1e}"
        return Answer(hit_rate, math.nan, note=note)
    return Answer(hit_rate, min(found.decision_time, detector.T))


def hit_rate(detector: Detector) -> float:
    """The hit rate alone, which costs less. NaN if it misses its tolerance."""
    if detector.has_deadline:
        return float(distribution(detector, np.array([detector.T]))[0])
    found = two_sided.solve(detector, timed=False)
    return float(_checked(np.array(found.hit_rate), np.array(found.hit_rate_error)))


def distribution(detector: Detector, times: Floats) -> Floats:
    """The probability that a promoter has hit by each time. NaN where it misses its tolerance."""
    return _checked(*deadline.distribution(detector, np.minimum(times, detector.T)))


def _checked(probability: Floats, error: Floats) -> Floats:
    return np.where(error <= HIT_RATE_TOLERANCE, probability.clip(0, 1), np.nan)


def _can_hit(detector: Detector) -> bool:
    process = detector.process
    in_time = not detector.has_deadline or deadline.earliest_hit(detector) <= detector.T
    return in_time and bool(process.start @ process.can_rise() > 0)
