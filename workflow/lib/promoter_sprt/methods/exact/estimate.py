"""A solver's result with its own estimate of its error, and the tolerances that it must meet."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ..answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE

# Solvers go on until their estimates are this much below the tolerances, if they can.
MARGIN = 0.1
GRID_SLACK = 100.0  # on both tolerances, for the solvers that work on a grid of levels
# The solvers cut their series near 1e-30, and their error estimates leave that out. So they do
# not vouch for the mean time of hits that are rarer than this.
SMALLEST_HIT_RATE = 1e-20
ROUNDING = 1e-12  # of a sum of probabilities
NO_ANSWER = "no answer, as the solver cannot reach its tolerance"
TOO_RARE = "no decision time, as hits are too rare to resolve it"


@dataclass(frozen=True)
class Estimate:
    hit_rate: float
    hit_rate_error: float
    moment: float  # E[τ; hit], the hit time summed over the trajectories that hit
    moment_error: float
    stopping_time: float = math.nan  # infinite if the detector may never stop
    stopping_error: float = 0.0  # relative
    slack: float = 1.0  # a factor on both tolerances

    @property
    def decision_time(self) -> float:
        return self.moment / self.hit_rate

    @property
    def time_error(self) -> float:
        """The relative error of the decision time."""
        if not (self.hit_rate > 0 and self.moment > 0):
            return math.inf
        return self.hit_rate_error / self.hit_rate + self.moment_error / self.moment

    @property
    def shortfall(self) -> float:
        """At most 1 if all results are within their tolerances."""
        errors = [self.hit_rate_error / HIT_RATE_TOLERANCE, self.stopping_error / TIME_TOLERANCE]
        if not self.hit_rate + self.hit_rate_error < SMALLEST_HIT_RATE:
            errors.append(self.time_error / TIME_TOLERANCE)
        return math.inf if math.isnan(sum(errors)) else max(errors) / self.slack


def refined(results: Iterable[Floats], side: int, stalls: bool, timed: bool) -> Estimate:
    """The last of ever finer results that is needed, with an error from their changes.

    Each has the rows and columns of `of_exits`. Two changes count, as one may be small by chance.
    """
    found, seen = Estimate(math.nan, math.inf, math.nan, math.inf, math.nan, math.inf), []
    for values in results:
        seen.append(values)
        if len(seen) >= 3:
            errors = np.maximum(2 * abs(values - seen[-2]), abs(seen[-2] - seen[-3]) / 4)
            errors += 1e-13 * np.abs(values).sum(axis=1, keepdims=True)
            found = of_exits(values, errors, side, stalls, GRID_SLACK)
            needed = [found.hit_rate_error / HIT_RATE_TOLERANCE]
            if timed:  # the time of rare hits is not worth finer grids
                times = [found.stopping_error, *[found.time_error] * bool(found.hit_rate > 1e-5)]
                needed += [each / TIME_TOLERANCE for each in times]
            if max(needed) <= GRID_SLACK:
                break
    return found


def never(stopping_time: float) -> Estimate:
    return Estimate(0.0, 0.0, 0.0, 0.0, stopping_time)


def of_exits(
    values: Floats, errors: Floats, side: int, stalls: bool, slack: float = 1.0
) -> Estimate:
    """From rows of the probability and of E[τ; exit], with a column each for +K and −K.

    `stalls` says that the level can come to rest. If the two exits leave no probability for that,
    it does so only beyond a boundary.
    """
    hit, total = int(side < 0), values[1].sum()
    stalls = stalls and not values[0].sum() + errors[0].sum() >= 1 - ROUNDING
    return Estimate(
        values[0, hit],
        errors[0, hit],
        values[1, hit],
        errors[1, hit],
        math.inf if stalls else total,
        0.0 if stalls or math.isnan(total) or not errors[1].any() else errors[1].sum() / abs(total),
        slack,
    )
