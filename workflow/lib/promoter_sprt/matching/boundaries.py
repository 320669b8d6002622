"""The narrowest boundaries at which a sequential test keeps both its errors within a limit.

Moving a boundary outwards lowers its own error, raises the other, and takes more time. So of all
the intervals that meet the limit, one lies within the rest, and it is the quickest.

A boundary's `reach` is its distance outwards from the level 0: upper, or −lower. Pairs of reaches
and of errors have the upper boundary first.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..errors import OutOfReach
from ..model.arrays import Floats

TOLERANCE = 1e-4  # the share of the limit by which an error may fall short of it
FARTHEST = 300.0  # reach, in units of the level, which is a log ratio
HAIR = 1e-8  # of the level; an error that changes much within a few of these has a jump there
MOST_STEPS, MOST_ROUNDS = 12, 200


@dataclass(frozen=True)
class Outcome:
    """How a test does with one pair of boundaries."""

    errors: tuple[float, float]  # the chance of the wrong choice, under each hypothesis in turn
    time: float  # the mean of its stopping times under the two


@dataclass(frozen=True)
class Start:
    """The levels at which a test may start, in rising order, and their chances."""

    levels: Floats
    under_first: Floats
    under_second: Floats


@dataclass(frozen=True)
class Tuned:
    """A test chooses the second hypothesis from `upper` up, and the first from `lower` down."""

    lower: float
    upper: float
    outcome: Outcome


Trial = Callable[[float, float], Outcome]  # from the lower and the upper boundary


def tune(trial: Trial, start: Start, error: float, tolerance: float = TOLERANCE) -> Tuned | None:
    """The quickest boundaries with both errors within `error`, or None if there are none.

    `trial` must give the same outcome for the same boundaries. Each error ends within the share
    `tolerance` below the limit, unless it jumps past that.
    """
    # The errors if every start decides at once, with a cut before each level or after the last.
    too_high = np.append(np.cumsum(start.under_first[::-1])[::-1], 0)
    too_low = np.append(0, np.cumsum(start.under_second))
    if (worst := np.maximum(too_high, too_low)).min() <= error:
        cut = int(worst.argmin())
        errors = float(too_high[cut]), float(too_low[cut])
        return Tuned(*_within(*start.levels[cut - 1 : cut + 1]), Outcome(errors, 0.0))
    # A boundary must lie beyond these levels, or the starts that it decides err too often.
    floors = start.levels[too_high[:-1] > error][-1], -start.levels[too_low[1:] > error][0]
    if not np.abs(floors).max() < FARTHEST:
        return None
    search = _Search(cache(trial), error, tolerance)
    reach = search.by_wald(np.array(floors)) or search.from_inside(floors, start.levels)
    return Tuned(-reach[1], reach[0], search.at(reach)) if reach else None


def _within(low: float, high: float) -> tuple[float, float]:
    """Two boundaries well inside the range between two levels, which may be infinite."""
    low, high = max(low, min(high, 0) - 3), min(high, max(low, 0) + 3)
    return float(2 * low + high) / 3, float(low + 2 * high) / 3


@dataclass(frozen=True)
class _Search:
    trial: Trial
    error: float
    tolerance: float

    def at(self, reach: Sequence[float]) -> Outcome:
        return self.trial(-reach[1], reach[0])

    def is_met(self, error: float) -> bool:
        """Whether an error is at the limit, and so neither over it nor far below."""
        return self.error * (1 - self.tolerance) <= error <= self.error

    @property
    def target(self) -> float:
        return self.error * (1 - self.tolerance / 2)

    def by_wald(self, floors: Floats) -> list[float] | None:
        """The reaches at which both errors are at the limit, if a few steps find them.

        Wald's formulas give the reaches that would explain the errors. Each step makes up the
        difference to those of the limit, and Broyden's method corrects their slopes.
        """

        def wald(errors: Sequence[float]) -> Floats:
            clipped = np.clip(errors, self.error / 1e3, 1 - 1e-3)
            return np.log((1 - clipped[::-1]) / clipped)

        goal, slopes, setbacks = wald([self.target] * 2), np.eye(2), 0
        reach = np.maximum(goal, floors + goal / 4)
        excess = wald(self.at(reach.tolist()).errors) - goal
        for _ in range(MOST_STEPS):
            wanted = -np.linalg.lstsq(slopes, excess)[0]
            step = wanted.clip(0.8 * (floors - reach), reach - floors + 1)
            reach, before = reach + step, excess
            if setbacks > 2 or reach.max() > FARTHEST or not step.any():
                break
            errors = self.at(reach.tolist()).errors
            if all(map(self.is_met, errors)):
                return list(reach.tolist())
            excess = wald(errors) - goal
            slopes += np.outer(excess - before - slopes @ step, step) / (step @ step)
            if np.abs(excess).max() > 0.7 * np.abs(before).max():
                setbacks += 1
        return None

    def from_inside(self, floors: Sequence[float], levels: Floats) -> list[float] | None:
        """Move each boundary out in turn, no further than its error needs. That bears jumps."""
        reach = [float(floor) + HAIR for floor in floors]
        at_jump = [True, True]
        for _ in range(MOST_ROUNDS):
            for end, way in enumerate((1, -1)):

                def error_at(x: float, end: int = end) -> float:
                    return self.at(_moved(reach, end, x)).errors[end]

                if error_at(reach[end]) > self.error:
                    if (found := self._least(error_at, reach[end], way * levels)) is None:
                        return None
                    reach[end], at_jump[end] = found, not self.is_met(error_at(found))
            if max(self.at(reach).errors) <= self.error:
                if not any(at_jump):
                    return reach
                end = at_jump.index(True)
                reach[end], at_jump[end] = self._clear_of_jump(reach, end), False
        raise OutOfReach("the search for its boundaries does not settle")

    def _least(self, error_at: Callable[[float], float], low: float, jumps: Floats) -> float | None:
        """The least reach above `low` whose error is within the limit. `jumps` are likely ones."""

        def excess(x: float) -> float:
            return math.log(max(error_at(x), self.error / 1e3) / self.target)

        high, stride = low, excess(low)
        while error_at(high) > self.error:
            if high >= FARTHEST:
                return None
            low, high, stride = high, min(high + stride, FARTHEST), 3 * stride
        stuck = False
        while not self.is_met(error_at(high)) and high - low > 3 * HAIR:
            width = high - low
            x = low + width * (0.5 if stuck else excess(low) / (excess(low) - excess(high)))
            sides = np.append(jumps - HAIR, jumps + HAIR)
            if stuck and len(sides := sides[(low < sides) & (sides < high)]):
                x = float(sides[np.abs(sides - x).argmin()])
            low, high = (x, high) if error_at(x) > self.error else (low, x)
            stuck = not stuck and high - low > width / 2
        return high

    def _clear_of_jump(self, reach: list[float], end: int) -> float:
        """A reach of four digits beyond this one, well inside any range with the same errors."""
        errors, margin = self.at(reach).errors, 0.0
        for width in (0.004 * 4.0 ** np.arange(6)).tolist():
            moved = self.at(_moved(reach, end, reach[end] + width)).errors
            if not np.allclose(moved, errors, rtol=self.tolerance / 10, atol=0):
                break
            margin = width / 2
        x = reach[end] + margin
        digits = 3 - math.floor(math.log10(max(abs(x), 1e-3)))
        return float(math.ceil(x * 10**digits) / 10**digits)


def _moved(reach: Sequence[float], end: int, x: float) -> list[float]:
    return [x, reach[1]] if end == 0 else [reach[0], x]
