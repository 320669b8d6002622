"""The threshold and the shortest deadline for an error, and the least error by a deadline.

At each threshold, one deadline makes the miss equal to the error, and it grows with the threshold.
So the answer is the lowest threshold whose false alarm, at that deadline, is within the error.
Probabilities are solved for as normal deviates, in which they are nearly straight.
"""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np
import scipy
from scipy import special

from ..errors import InformativeStart, KeyMistake, OutOfReach
from ..methods import exact
from ..methods.answer import HIT_RATE_TOLERANCE
from ..methods.exact.deadline import earliest_hit
from ..model.arrays import Floats
from ..model.process import Process
from ..model.setup import MOST_JOINT_STATES, Pair
from .aim import boundary_for, growth
from .roots import rising_root

log = logging.getLogger(__name__)

LEAST_ERROR = HIT_RATE_TOLERANCE
MOST_EVENTS = 1e9  # by the deadline; rounding swamps the exact method before that
TRACE = 1e-7  # of what the shortest stay makes: a lower threshold changes nothing


def shortest_deadline(guess: Pair, error: float, quiet: bool = False) -> Pair:
    errors = _Errors(guess, error)
    errors.refuse_an_informative_start()
    threshold = errors.lowest_threshold(guess.threshold)
    if threshold is None:
        best, threshold, T = errors.least_possible()
        threshold = errors.lowest_threshold(threshold) if best <= error else None
        if threshold is None:
            raise KeyMistake("error", _unreachable(guess, error, best, T))
    if threshold == errors.least and not (errors.whole or quiet):
        log.warning(
            "The first trace of mRNA meets this error, so the threshold stands for any amount "
            "above 0. Count whole molecules with `molecules: actual`."
        )
    return Pair(
        guess.setup, boundary_for(error), float(threshold), float(errors.deadline(threshold))
    )


def least_error(guess: Pair) -> tuple[Pair, float]:
    """By the guess's deadline. The larger error is least where the two cross."""
    errors, T = _Errors(guess, 0.25), guess.T
    most = errors.most if guess.setup.molecules else errors.rates.max() * T
    least = errors.least if errors.whole else min(errors.least, TRACE * most)
    x, _ = rising_root(
        lambda x: -errors.between(lambda threshold: errors.lean(threshold, T), math.exp(x)),
        math.log(guess.threshold),
        2 * errors.steepness(T) * T,
        1e-7,
        (math.log(least), math.log(most)),
    )
    # The errors jump where the threshold passes a whole number, or a state's rate times T.
    sides = {guess.setup.rounded(math.exp(x) * factor) for factor in (1 - 1e-9, 1 + 1e-9)}
    sides |= {max(1.0, min(sides) - 1)} if errors.whole else set()
    error, threshold = min((errors.larger(each, T), each) for each in sides)
    if error > 0.5 - LEAST_ERROR:
        raise KeyMistake("error", f"by T = {T:g} no threshold does better than a guess")
    if error < LEAST_ERROR:
        raise KeyMistake(
            "T", f"is so late that the error is below {LEAST_ERROR:g}, which cannot be resolved"
        )
    return Pair(guess.setup, boundary_for(error), threshold, T), error


def _unreachable(guess: Pair, error: float, best: float, T: float) -> str:
    setup, message = guess.setup, f"no deadline reaches {error:g}. "
    if best > 0.5 - LEAST_ERROR:
        return (
            f"{message}The best that can be had is 0.5, a guess: the promoter does not transcribe "
            f"more on the {setup.detects} side, which `detects` names."
        )
    message += f"The best that can be had is {best:.3g}, at T = {T:.3g}."
    if setup.molecules:
        remedies = ["a longer `half_life`"] * bool(setup.half_life) + ["more molecules"]
        message += f" It would fall with {' or '.join(remedies)}."
    return message


class _Errors:
    """A promoter's two exact errors, as functions of its threshold and its deadline."""

    def __init__(self, guess: Pair, error: float) -> None:
        self.guess, self.setup, self.error = guess, guess.setup, error
        self.wrong, self.right = self.setup.wrong_and_right
        self.z = -float(special.ndtri(error))
        # Hit rates carry noise of about 1e-9, which is this much in a normal deviate.
        self.tolerance = 5e-8 + 3e-9 * math.exp(self.z**2 / 2)
        self.whole = self.setup.molecules == "actual"
        self.V, self.D = growth(self.setup, self.right)
        process = self.setup.process("promoter", self.right)
        self.rates = process.slope[process.slope > 0]
        busy = float(process.occupancy(process.start) @ process.exit_rate)
        self.latest = MOST_EVENTS / (busy or process.exit_rate.max() or 1 / guess.T)
        self.least = TRACE * self.rates.min() / (process.exit_rate.max() or 1 / guess.T)
        self.most = self.rates.max() * self.latest
        if self.whole:
            self.least, self.most = 1.0, float(MOST_JOINT_STATES // process.size)
        self.hit_rate, self.deadline = cache(self._hit_rate), cache(self._deadline)
        self.correction = 1.0  # the last exact delay over its Wiener guess

    def _hit_rate(self, L: float, threshold: float, T: float) -> float:
        found = exact.hit_rate(self.setup.detector("promoter", L, threshold, T))
        if math.isnan(found):
            raise OutOfReach(f"the exact method cannot resolve a hit rate at T = {T:.3g}")
        return found

    def deviate(self, L: float, threshold: float, T: float) -> float:
        return float(special.ndtri(np.clip(self.hit_rate(L, threshold, T), 1e-9, 1 - 1e-8)))

    def lean(self, threshold: float, T: float) -> float:
        """Positive if the false alarm is the larger error."""
        return self.deviate(self.wrong, threshold, T) + self.deviate(self.right, threshold, T)

    def larger(self, threshold: float, T: float) -> float:
        false_alarm, hit = (self.hit_rate(L, threshold, T) for L in (self.wrong, self.right))
        return max(false_alarm, 1 - hit)

    def between(self, function: Callable[[float], float], threshold: float) -> float:
        """A function of the threshold, with straight lines between whole molecules."""
        below, part = divmod(round(threshold, 9), 1)
        if not self.whole:
            return function(threshold)
        return function(below) + (part and part * (function(below + 1) - function(below)))

    def steepness(self, T: float) -> float:
        """Of a deviate against the deadline, by the Wiener approximation."""
        return 1 / math.sqrt(T * self._variance(self.V * T)) if self.V else 1 / T

    def _variance(self, threshold: float) -> float:
        """Of the hit time, for each unit of its mean."""
        count = self.setup.count(threshold)
        shot_noise = self.V * threshold / count if count else 0.0
        return (2 * self.D + shot_noise) / self.V**2

    def _solve(
        self, function: Callable[[float], float], threshold: float, z: float
    ) -> tuple[float, bool]:
        """The deadline at which a function reaches 0, from a guess z deviates past the mean."""
        earliest = earliest_hit(self.setup.detector("promoter", self.right, threshold, 1.0))
        T = threshold / self.V if self.V else self.guess.T
        T += z / self.steepness(T)
        guess = max(T - earliest, 1e-11 * T)
        x, found = rising_root(
            lambda x: function(earliest + math.exp(x)),
            math.log(guess * self.correction),
            max(self.steepness(T) * guess, 0.3),
            self.tolerance,
            (math.log(1e-12 * (earliest or threshold / self.rates.max())), math.log(self.latest)),
        )
        if found:
            self.correction = math.exp(x) / guess
        return earliest + math.exp(x), found or function(earliest + math.exp(x)) >= 0

    def _deadline(self, threshold: float) -> float:
        T, found = self._solve(
            lambda T: self.deviate(self.right, threshold, T) - self.z, threshold, self.z
        )
        if not found:
            raise OutOfReach("the promoter misses too often at any deadline")
        return T

    def margin(self, threshold: float) -> float:
        """Not negative if the false alarm is within the error, where the miss just is."""
        return -self.z - self.deviate(self.wrong, threshold, self.deadline(threshold))

    def lowest_threshold(self, guess: float) -> float | None:
        at_wrong = self.setup.process("promoter", self.wrong)
        if self.whole or at_wrong.start @ (at_wrong.slope > 0) <= self.error:
            with suppress(OutOfReach):
                if self.margin(self.least) >= 0:
                    return self.least
            self.correction = 1.0
        try:
            x, found = rising_root(
                lambda x: self.between(self.margin, math.exp(x)),
                math.log(guess),
                self.z,
                0.0 if self.whole else 5 * self.tolerance,
                (math.log(self.least), math.log(self.most)),
            )
        except OutOfReach:
            return None
        return self.setup.rounded(math.exp(x) * (1 - 1e-10 * self.whole)) if found else None

    def least_possible(self) -> tuple[float, float, float]:
        """The least error at any deadline within reach, with its threshold and deadline."""

        @cache
        def balanced(threshold: float) -> tuple[float, float, float]:
            try:
                T = self._solve(lambda T: self.lean(threshold, T), threshold, 0.0)[0]
                return min(self.larger(threshold, T), 0.5), threshold, T
            except OutOfReach:
                return 0.5, threshold, math.nan

        def at(x: float) -> tuple[float, float, float]:
            threshold = np.clip(self.guess.threshold * 2**x, self.least, self.most)
            return balanced(self.setup.rounded(float(threshold)))

        # Each way from the guess, for as long as the error falls or has no value yet.
        places = [0.0]
        for step in (1.0, -1.0):
            x = 0.0
            while abs(x) < 40 and (
                at(x + step)[0] < at(x)[0] * (1 - 1e-4) or (step < 0 and math.isnan(at(x)[2]))
            ):
                x += step
            places.append(x)
        x = min(places, key=lambda x: at(x)[0])
        closer = scipy.optimize.minimize_scalar(
            lambda x: at(x)[0], bounds=(x - 1, x + 1), options={"xatol": 0.02}
        )
        best = min(at(x), at(closer.x), key=lambda found: found[0])
        if math.isnan(best[2]):
            raise KeyMistake("error", "needs the exact method, which cannot resolve this promoter")
        return best

    def refuse_an_informative_start(self) -> None:
        """As T → 0 the promoter keeps its first state, and only threshold/T matters."""
        if self.whole:
            return
        wrong, right = (self.setup.process("promoter", L) for L in (self.wrong, self.right))
        paces, N = np.unique(self.rates), self.setup.count(1.0)
        if N:
            paces = np.outer(paces[:: len(paces) // 30 + 1], np.geomspace(1e-3, 1e2, 600)).ravel()

        def hit_rates(process: Process) -> Floats:
            rates, kind = np.unique(process.slope, return_inverse=True)
            ahead = rates[:, None] / paces
            hits = special.gammainc(N, N * ahead) if N else ahead >= 1
            return np.bincount(kind, process.start) @ hits

        if (best := np.maximum(hit_rates(wrong), 1 - hit_rates(right)).min()) <= self.error:
            raise InformativeStart(
                "error",
                f"the starting state already meets {self.error:g} as T → 0, with an error of "
                f"{best:.3g}, so there is no shortest deadline. Ask for less than that, set "
                "`start`, or count whole molecules with `molecules: actual`.",
            )
