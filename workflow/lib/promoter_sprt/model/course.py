"""A parameter that changes in time, given by its values at some times."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import KeyMistake, StudyError
from .arrays import Floats

MOST_POINTS = 50_000  # in a time course, and by the horizon with its repeats counted
MOST_PERIODS = 10_000  # by the horizon


@dataclass(frozen=True)
class Course:
    """Straight lines join the points, a repeated time is a jump, and the end values hold outside.

    A `period` repeats the stretch from 0 to that time, from time 0 on. Any sequences of numbers
    will do for `times` and `values`. They are kept as tuples, so courses compare by content.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    period: float | None = None

    def __post_init__(self) -> None:
        if not len(self.times):
            raise KeyMistake("times", "is empty")
        if len(self.times) > MOST_POINTS:
            raise KeyMistake(
                "times", f"has {len(self.times):,} points, and the limit is {MOST_POINTS:,}"
            )
        if len(self.values) != len(self.times):
            raise KeyMistake(
                "values", f"has {len(self.values)} numbers, but `times` has {len(self.times)}"
            )
        times, values = np.array(self.times, dtype=float), np.array(self.values, dtype=float)
        if len(gaps := np.flatnonzero(~np.isfinite(times))):
            raise KeyMistake("times", f"has no finite number at point {gaps[0] + 1}")
        if len(gaps := np.flatnonzero(~np.isfinite(values))):
            raise KeyMistake("values", f"has no finite number at t = {times[gaps[0]]:g}")
        if len(back := np.flatnonzero(np.diff(times) < 0)):
            earlier, later = times[back[0] : back[0] + 2].tolist()
            raise KeyMistake("times", f"goes backwards, from {earlier:.15g} to {later:.15g}")
        if self.period is not None and not 0 < self.period < math.inf:
            raise KeyMistake("period", f"must be a finite number above 0, but is {self.period:g}")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "values", tuple(values.tolist()))

    @property
    def before(self) -> float:
        """The value just before time 0. A period does not reach back there."""
        return _value(np.array(self.times), np.array(self.values), 0.0, "left")

    def points(self, horizon: float) -> tuple[Floats, Floats]:
        """The times and values of the corners from 0 to the horizon, with the repeats written out.

        The first is at 0 and the last at the horizon, and neither is a jump.
        """
        times, values = np.array(self.times), np.array(self.values)
        if self.period is not None and self.period < horizon:
            times, values = _within(times, values, self.period)
            periods = horizon / self.period
            if periods > MOST_PERIODS * (1 + 1e-12):
                raise StudyError(
                    f"repeats {periods:,.6g} times by t = {horizon:g}, and the limit is "
                    f"{MOST_PERIODS:,} periods"
                )
            if (count := round(periods * len(times))) > MOST_POINTS:
                raise StudyError(
                    f"has {count:,} points by t = {horizon:g} with its repeats, and the limit "
                    f"is {MOST_POINTS:,}"
                )
            starts = self.period * np.arange(math.ceil(periods) + 1)[:, None]
            # Rounding must neither part one period from the next, nor let them overlap.
            repeated = np.minimum(starts[:-1] + times, starts[1:])
            repeated[:, -1:] = starts[1:]
            times, values = repeated.ravel(), np.tile(values, len(repeated))
        return _within(times, values, horizon)


def _within(times: Floats, values: Floats, end: float) -> tuple[Floats, Floats]:
    """The points from 0 to `end`, with one at each of those."""
    inside = (times > 0) & (times < end)
    first, last = _value(times, values, 0.0, "right"), _value(times, values, end, "left")
    return np.r_[0.0, times[inside], end], np.r_[first, values[inside], last]


def _value(times: Floats, values: Floats, time: float, side: Literal["left", "right"]) -> float:
    """The limit at a time, from the "left" or from the "right"."""
    after = int(np.searchsorted(times, time, side))
    if after in (0, len(times)):
        return float(values[max(after - 1, 0)])
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return float(values[after - 1] + share * (values[after] - values[after - 1]))
