"""What every method returns."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    """A hit rate, and the mean time of the trajectories that hit. NaN is an empty cell."""

    hit_rate: float
    decision_time: float
    hit_rate_se: float = math.nan
    decision_time_se: float = math.nan
    drift: float = math.nan
    diffusivity: float = math.nan
    trajectories: int | None = None
    note: str = ""  # why a cell that should hold a number is empty
