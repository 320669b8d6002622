"""What every method returns."""

import math
from dataclasses import dataclass

# What an exact answer promises.
HIT_RATE_TOLERANCE = 1e-6  # of a probability, which has no unit
TIME_TOLERANCE = 1e-5  # relative


@dataclass(frozen=True)
class Answer:
    """NaN is an empty cell."""

    hit_rate: float
    decision_time: float  # the mean time of the trajectories that hit
    stopping_time: float  # the mean time of all, hit or not
    hit_rate_se: float = math.nan
    decision_time_se: float = math.nan
    stopping_time_se: float = math.nan
    drift: float = math.nan
    diffusivity: float = math.nan
    trajectories: int | None = None
    slack: float = 1.0  # how many times wider than usual this exact answer's tolerances are
    note: str = ""  # why a cell that should hold a number is empty
