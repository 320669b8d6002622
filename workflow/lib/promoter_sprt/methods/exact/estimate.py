"""A solver's result with its own estimate of its error, and the tolerances that it must meet."""

import math
from dataclasses import dataclass

HIT_RATE_TOLERANCE = 1e-6  # absolute
TIME_TOLERANCE = 1e-5  # relative
# Solvers go on until their estimates are this much below the tolerances, if they can.
MARGIN = 0.1
# The solvers cut their series near 1e-30, and their error estimates leave that out. So they do
# not vouch for the mean time of hits that are rarer than this.
SMALLEST_HIT_RATE = 1e-20


@dataclass(frozen=True)
class Estimate:
    hit_rate: float
    hit_rate_error: float
    moment: float  # E[τ; hit], the hit time summed over the trajectories that hit
    moment_error: float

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
        """At most 1 if both results are within their tolerances."""
        of_hit_rate = self.hit_rate_error / HIT_RATE_TOLERANCE
        if self.hit_rate + self.hit_rate_error < SMALLEST_HIT_RATE:
            return of_hit_rate
        worst = max(of_hit_rate, self.time_error / TIME_TOLERANCE)
        return math.inf if math.isnan(worst) else worst


NEVER = Estimate(0.0, 0.0, 0.0, 0.0)
