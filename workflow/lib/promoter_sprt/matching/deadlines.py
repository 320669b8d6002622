"""The gap as a function of the deadline. One hit-time distribution for each L holds them all."""

import logging
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..errors import OutOfReach
from ..methods import exact
from ..model.setup import Pair
from .gap import Goal

log = logging.getLogger(__name__)

WINDOW = np.geomspace(1 / 1.4, 1.4, 41)  # deadlines that are solved together, around a centre
MOST_WINDOWS = 8


@dataclass(frozen=True)
class Rematch:
    """Both gaps are read from a spline through the solved concentrations, to about 1e-3."""

    gap: float  # at the given deadline
    best_T: float
    best_gap: float


def rematch(pair: Pair, goal: Goal) -> Rematch:
    """Find the deadline with the least gap.

    A later deadline raises every hit rate, so the gap is least where the largest excess equals
    the largest shortfall.
    """
    L = goal.grid()
    fine = np.interp(np.linspace(0, len(L) - 1, 1000), np.arange(len(L)), L)
    wanted = np.array([goal.hit_rate(x) for x in L])
    centre, given_gap = pair.T, None
    for _ in range(MOST_WINDOWS):
        times = centre * WINDOW
        latest = replace(pair, T=times[-1])
        hit_rates = np.array([exact.distribution(latest.detector("promoter", x), times) for x in L])
        if np.isnan(hit_rates).any():
            raise OutOfReach("an exact hit rate misses its tolerance")
        differences = scipy.interpolate.CubicSpline(L, hit_rates - wanted[:, None])(fine).clip(
            -1, 1
        )
        excess, shortfall = differences.max(axis=0), -differences.min(axis=0)
        gaps, balance = np.maximum(excess, shortfall), excess - shortfall
        given_gap = given_gap or float(gaps[len(WINDOW) // 2])
        if balance[0] <= 0 <= balance[-1]:
            best = float(np.interp(0, balance, times))
            return Rematch(
                given_gap, best, float(scipy.interpolate.PchipInterpolator(times, excess)(best))
            )
        # Neighbouring windows overlap a little.
        centre *= (WINDOW[-2] if balance[-1] < 0 else WINDOW[1]) ** 2
    log.warning("No deadline balances the hit rates; stopping at T = %g.", times[gaps.argmin()])
    return Rematch(given_gap or 0.0, float(times[gaps.argmin()]), float(gaps.min()))
