"""What is kept of many trajectories: sums and a histogram, whatever their number."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ..answer import Answer

BINS = 64


@dataclass(frozen=True)
class Sample:
    count: int = 0
    total: float = 0.0
    squares: float = 0.0  # the sum of the squared distances from the mean

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        if not len(values):
            return cls()
        apart = values - (total := float(values.sum())) / len(values)
        return cls(len(values), total, float(np.einsum("i,i", apart, apart)))

    def __add__(self, other: "Sample") -> "Sample":
        count, squares = self.count + other.count, self.squares + other.squares
        if self.count and other.count:
            squares += (self.mean - other.mean) ** 2 * self.count * other.count / count
        return Sample(count, self.total + other.total, squares)

    @property
    def mean(self) -> float:
        return self.total / self.count if self.count else math.nan

    @property
    def standard_error(self) -> float:
        count = self.count
        return math.sqrt(self.squares / (count - 1) / count) if count > 1 else math.nan


@dataclass(frozen=True)
class Tally:
    trajectories: int
    hits: Sample  # of times
    stops: Sample  # of times, hit or not; it leaves out the trajectories that never stop
    horizon: float  # the histogram has equal bins up to here, and one more for later hits
    histogram: Ints
    ratios: Sample  # a filter's likelihood ratios when it stops, for Wald's identity
    largest_ratio: float

    @classmethod
    def of(cls, ends: Floats, ratios: Floats, horizon: float) -> "Tally":
        """From stopping times, with a minus sign for a miss."""
        hits, stops = ends.compress(~np.signbit(ends)), np.abs(ends)
        stops = stops if np.isfinite(stops).all() else stops[np.isfinite(stops)]
        bins = (np.ceil(hits / horizon * BINS) - 1).clip(0, BINS).astype(int)
        histogram = np.bincount(bins, minlength=BINS + 1)
        return cls(
            len(ends),
            Sample.of(hits),
            Sample.of(stops),
            horizon,
            histogram,
            Sample.of(ratios),
            float(ratios.max(initial=0)),
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.trajectories + other.trajectories,
            self.hits + other.hits,
            self.stops + other.stops,
            self.horizon,
            self.histogram + other.histogram,
            self.ratios + other.ratios,
            max(self.largest_ratio, other.largest_ratio),
        )

    def answer(self) -> Answer:
        hit_rate = self.hits.count / self.trajectories
        stops = self.stops if self.stops.count == self.trajectories else Sample()
        return Answer(
            hit_rate,
            self.hits.mean,
            stops.mean,
            hit_rate_se=math.sqrt(hit_rate * (1 - hit_rate) / self.trajectories),
            decision_time_se=self.hits.standard_error,
            stopping_time_se=stops.standard_error,
            trajectories=self.trajectories,
        )
