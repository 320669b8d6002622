"""What is kept of many trajectories: sums and a histogram, whatever their number."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ..answer import Answer

BINS = 64


@dataclass(frozen=True)
class Tally:
    trajectories: int
    hits: int
    time_sum: float
    squares: float  # the sum of the hit times' squared distances from their mean
    horizon: float  # the histogram has equal bins up to here, and one more for later hits
    histogram: Ints

    @classmethod
    def of(cls, hit_times: Floats, horizon: float) -> "Tally":
        times = hit_times[~np.isnan(hit_times)]
        squares = float(np.sum((times - times.mean()) ** 2)) if len(times) else 0.0
        bins = (np.ceil(times / horizon * BINS) - 1).clip(0, BINS).astype(int)
        histogram = np.bincount(bins, minlength=BINS + 1)
        return cls(len(hit_times), len(times), float(times.sum()), squares, horizon, histogram)

    def __add__(self, other: "Tally") -> "Tally":
        hits, squares = self.hits + other.hits, self.squares + other.squares
        if self.hits and other.hits:
            apart = self.time_sum / self.hits - other.time_sum / other.hits
            squares += apart**2 * self.hits * other.hits / hits
        return Tally(
            self.trajectories + other.trajectories,
            hits,
            self.time_sum + other.time_sum,
            squares,
            self.horizon,
            self.histogram + other.histogram,
        )

    def answer(self) -> Answer:
        hits, hit_rate = self.hits, self.hits / self.trajectories
        return Answer(
            hit_rate,
            self.time_sum / hits if hits else math.nan,
            hit_rate_se=math.sqrt(hit_rate * (1 - hit_rate) / self.trajectories),
            decision_time_se=math.sqrt(self.squares / (hits - 1) / hits) if hits > 1 else math.nan,
            trajectories=self.trajectories,
        )
