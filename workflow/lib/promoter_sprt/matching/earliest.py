"""Thresholds and deadlines for a promoter whose rates change in time.

The error need not fall with the deadline, nor the false alarm at a threshold's own deadline with
the threshold. But a hit rate does rise with the deadline, and falls with the threshold. So all
thresholds between two solved ones have at least the false alarm of the higher and the miss of the
lower. A search solves thresholds until that bound rules out all the others.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import scipy

from ..errors import OutOfReach
from ..methods.answer import HIT_RATE_TOLERANCE
from ..methods.exact import changing
from ..methods.exact.changing import HitTimes
from ..model.arrays import Floats, Ints
from ..model.varying import VaryingCounter

WRONG, RIGHT = 0, 1  # the hypotheses under which a hit is wrong and right
BATCH = 16  # thresholds that are solved together, if mRNA decays
BATCH_WITHOUT_DECAY = 256
NOISE = HIT_RATE_TOLERANCE / 100  # an error must be lower by this much to be worth a search

# What to make least, for one question or for an array of them, given a false alarm's distribution
# and a hit's. It must not fall if the first rises or the second falls.
Score = Callable[[HitTimes, HitTimes], float | Floats]


@dataclass(frozen=True)
class Decision:
    """A threshold and a deadline, with the two errors that they give."""

    threshold: int
    T: float
    false_alarm: float
    miss: float

    @property
    def error(self) -> float:
        return max(self.false_alarm, self.miss)


class DeadlineSearch:
    """The choices of one promoter. Its questions share the thresholds that they solve.

    counter(which, count) is the promoter under the hypothesis WRONG or RIGHT, with that threshold,
    and with the horizon for its T. Each question raises OutOfReach if the exact method fails.
    """

    def __init__(self, counter: Callable[[int, int], VaryingCounter]) -> None:
        self._counter = counter
        right = counter(RIGHT, 1)
        self.horizon = float(right.T)
        self._batch = BATCH if right.decay else BATCH_WITHOUT_DECAY
        never, at_once = (HitTimes(np.array([0, right.T]), np.full((1, 1), p), 0) for p in (0, 1))
        self._never = never
        self._solved = {0: (at_once, at_once)}

    def earliest(self, error: float) -> Decision | None:
        """The earliest deadline that meets an error, or None if none does by the horizon."""

        @cache
        def deadline(right: HitTimes) -> float:
            if 1 - right.hit_rate > error:
                return math.inf
            return self._root(lambda T: error - (1 - right.at(T)))

        def score(wrong: HitTimes, right: HitTimes) -> float:
            T = deadline(right)
            return T if wrong.at(min(T, self.horizon)) <= error else math.inf

        while True:
            T, threshold = self._least(score, 0.0)
            if math.isinf(T):
                return None
            wrong, right = self._checked(int(threshold))
            if math.isfinite(checked := score(wrong, right)):
                return _decision(int(threshold), checked, wrong, right)

    def least_by_horizon(self) -> Decision:
        """The least error at any deadline up to the horizon."""

        def balance(wrong: HitTimes, right: HitTimes) -> Decision:
            # The miss falls until it meets the false alarm, and the deadline need not wait longer.
            last_miss = 1 - right.hit_rate + NOISE
            T = self._root(lambda T: max(wrong.at(T), last_miss) - (1 - right.at(T)))
            return _decision(0, T, wrong, right)

        threshold = int(self._least(lambda *both: balance(*both).error, NOISE)[1])
        wrong, right = self._checked(threshold)
        return _decision(threshold, balance(wrong, right).T or self.horizon, wrong, right)

    def least_by(self, T: float) -> Decision:
        """The least error with the deadline T, which is at most the horizon."""
        threshold = int(self.least_by_each(np.array([T]))[1][0])
        return _decision(threshold, T, *self._checked(threshold))

    def least_by_each(self, deadlines: Floats) -> tuple[Floats, Ints]:
        """The least error at each deadline up to the horizon, and its threshold."""
        if np.max(deadlines) > self.horizon:
            raise ValueError(f"a deadline lies past the horizon, {self.horizon:g}")
        hit_rates = cache(lambda hit_times: hit_times(deadlines))
        return self._least(
            lambda wrong, right: np.maximum(hit_rates(wrong), 1 - hit_rates(right)), NOISE
        )

    def _least(self, score: Score, noise: float) -> tuple[Floats, Ints]:
        """The least score over all thresholds, and the lowest threshold that has it."""
        score, solved = cache(score), self._solved
        if len(solved) == 1:
            self._solve(list(range(1, self._batch + 1)))
        while True:
            counts = sorted(solved)
            scores = np.array([score(*solved[count]) for count in counts[1:]])
            best = scores.min(axis=0)
            untried = [
                count
                for low, high in pairwise(counts)
                if high > low + 1
                and np.any(score(solved[high][WRONG], solved[low][RIGHT]) < best - noise)
                for count in range(low + 1, high)
            ]
            top = counts[-1]
            # A higher threshold may settle the lower ones, but it costs more than they do.
            if not untried and np.any(score(self._never, solved[top][RIGHT]) < best - noise):
                untried = list(range(top + 1, 2 * top + 1))
            if not untried:
                return best, np.array(counts[1:])[(scores <= best + noise).argmax(axis=0)]
            self._solve(untried[:: -math.ceil(len(untried) / self._batch)])

    def _solve(self, counts: list[int]) -> None:
        wrong, right = (
            changing.first_pass(self._counter(which, max(counts)), counts)
            for which in (WRONG, RIGHT)
        )
        if not all(each.leak <= HIT_RATE_TOLERANCE for each in wrong + right):
            raise OutOfReach("the exact method cannot resolve a hit rate with rates this fast")
        self._solved.update(zip(counts, zip(wrong, right, strict=True), strict=True))

    def _checked(self, count: int) -> tuple[HitTimes, HitTimes]:
        """A threshold's two distributions, solved again with an estimate of their errors."""
        if math.isnan(self._solved[count][RIGHT].error):
            wrong, right = (changing.hit_times(self._counter(x, count)) for x in (WRONG, RIGHT))
            if not (wrong.error <= HIT_RATE_TOLERANCE and right.error <= HIT_RATE_TOLERANCE):
                raise OutOfReach(f"the exact method cannot resolve a threshold of {count:,}")
            self._solved[count] = wrong, right
        return self._solved[count]

    def _root(self, rising: Callable[[float], float]) -> float:
        """The time at which a function reaches 0, which it does by the horizon."""
        if rising(0.0) >= 0:
            return 0.0
        tiny = 1e-40 * self.horizon
        return float(scipy.optimize.brentq(rising, 0, self.horizon, xtol=tiny, maxiter=500))


def _decision(threshold: int, T: float, wrong: HitTimes, right: HitTimes) -> Decision:
    return Decision(threshold, float(T), wrong.at(T), 1 - right.at(T))
