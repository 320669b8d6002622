"""The gap: the largest difference between the exact hit rates, over the SPRT's transition."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import scipy
from scipy import special

from ..errors import OutOfReach
from ..methods import exact
from ..model.arrays import Floats
from ..model.chain import Chain
from ..model.likelihood import log_likelihood_ratio
from ..model.process import Detector
from ..model.setup import Pair, Setup
from .concentrations import concentration_at, towards

EDGES = np.array([0.001, 0.999])  # of the transition, as hit rates of the SPRT
POINTS = 17
FARTHEST = 1e3  # from its first guess, as a factor, that an edge is looked for


@dataclass(frozen=True)
class Goal:
    """The SPRT's exact hit rate, and the concentrations over which a promoter should follow it."""

    K: float
    hit_rate: Callable[[float], float]
    low: float
    high: float
    target: float
    width: float  # of the turn, in ln L

    @classmethod
    def of(cls, setup: Setup, K: float) -> "Goal":
        detector = _sprt(setup, K)
        hit_rate = cache(lambda L: _resolved(exact.hit_rate(detector(L))))
        guesses = concentration_at(setup, K, EDGES)
        step = math.log(guesses[1] / guesses[0]) / 10
        rising = hit_rate if setup.side > 0 else lambda L: 1 - hit_rate(L)
        # Where the hit rate levels off, a fluctuating factor would soon have too many counts.
        farthest = 8 if setup.fluctuation and not setup.chain("sprt").is_mass_action else FARTHEST
        low, high = (
            _edge(
                rising,
                level,
                guess,
                step,
                [towards(setup, guess * farthest**way) for way in (-1, 1)],
            )
            for level, guess in zip(EDGES, guesses, strict=True)
        )
        if not low < high:
            raise OutOfReach("the SPRT's hit rate does not turn with L")
        return cls(K, hit_rate, float(low), float(high), setup.axis.target, step)

    def grid(self, points: int = POINTS) -> Floats:
        """Concentrations that crowd in the middle, where the hit rates change fastest."""
        spread = np.sinh(np.linspace(-2, 2, points)) / math.sinh(2)
        if self.high > 1000 * self.low:  # a law that levels off, and turns only near L½
            ends = np.arcsinh(
                np.log([self.low / self.target, self.high / self.target]) / self.width
            )
            return self.target * np.exp(
                self.width * np.sinh(np.linspace(ends[0], ends[1], 2 * points))
            )
        # The SPRT's log-odds are nearly linear in ∛L.
        return np.interp(spread, [-1, 1], np.cbrt([self.low, self.high])) ** 3


def peaks(pair: Pair, goal: Goal, points: int = POINTS) -> dict[float, float]:
    """The high local maxima of the difference, by concentration, each refined between points."""

    difference = partial(_difference, pair, goal)
    L = goal.grid(points)
    sizes = np.array([difference(x) for x in L])
    padded = np.pad(sizes, 1)
    found = {}
    for i in np.flatnonzero(
        (sizes > padded[:-2]) & (sizes >= padded[2:]) & (sizes > 0.7 * sizes.max())
    ):
        left, right = L[np.clip([i - 1, i + 1], 0, len(L) - 1)]
        best = scipy.optimize.minimize_scalar(
            lambda x: -difference(x), bounds=(left, right), options={"xatol": (right - left) / 300}
        )
        size, where = max((sizes[i], L[i]), (-best.fun, best.x))
        found[float(where)] = float(size)
    return found


def gap(pair: Pair, goal: Goal | None = None) -> float:
    return max(peaks(pair, goal or Goal.of(pair.setup, pair.K)).values(), default=0.0)


def rough_gap(pair: Pair, goal: Goal | None = None) -> float:
    """From a few concentrations, and so a little low."""
    goal = goal or Goal.of(pair.setup, pair.K)
    return max(_difference(pair, goal, L) for L in goal.grid(9))


def _difference(pair: Pair, goal: Goal, L: float) -> float:
    return abs(_resolved(exact.hit_rate(pair.detector("promoter", L))) - goal.hit_rate(L))


def _sprt(setup: Setup, K: float) -> Callable[[float], Detector]:
    """The SPRT at each L, or a smaller one with the same hit rate.

    If all bindings have one order, the level sees only their count against their total
    exposure. That is one Poisson process, whatever the sites are.
    """
    chain = setup.chain("sprt")
    orders = np.unique(chain.order[chain.order > 0])
    endless = setup.plain().process("sprt", setup.axis.target).can_move().all()
    if (
        chain.is_mass_action
        and len(orders) == 1
        and endless
        and not (setup.fluctuation or setup.is_filter)
    ):
        loop = Chain(("any",), np.zeros(1, int), np.zeros(1, int), np.ones(1), orders)
        return lambda L: Detector(
            replace(log_likelihood_ratio(loop, setup.axis, L), initial=np.ones(1)),
            K,
            side=setup.side,
        )
    return lambda L: setup.detector("sprt", L, K, math.inf)


def _edge(
    hit_rate: Callable[[float], float], level: float, guess: float, step: float, ends: list[float]
) -> float:
    """Where the hit rate passes a level, or the end of the search if it levels off first."""

    def excess(x: float) -> float:
        clipped = min(max(hit_rate(guess * math.exp(x)), 1e-15), 1 - 1e-15)
        return float(special.logit(clipped) - special.logit(level))

    upward = excess(0.0) < 0
    end = math.log(ends[upward] / guess) * (1 - 1e-9)
    near, far = 0.0, math.copysign(min(step, abs(end)), end)
    while excess(near) * excess(far) > 0:
        if far == end:
            if upward == (level < 0.5):
                raise OutOfReach("the SPRT's hit rate stays below 0.001 or above 0.999 at every L")
            return guess * math.exp(far)
        near, far = far, min(2 * far, end, key=abs)
    return guess * math.exp(scipy.optimize.brentq(excess, near, far, xtol=step * 1e-4))


def _resolved(hit_rate: float) -> float:
    if math.isnan(hit_rate):
        raise OutOfReach("an exact hit rate misses its tolerance")
    return hit_rate
