"""A promoter's two exact errors, as functions of its threshold and its deadline.

Probabilities are solved for as normal deviates, in which they are nearly straight.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..errors import OutOfReach, Unmet
from ..methods import exact
from ..methods.exact.counting import most_molecules
from ..methods.exact.deadline import earliest_hit
from ..model import molecules
from ..model.hypotheses import Hypothesis, described
from ..model.setup import Pair
from .aim import growth
from .roots import rising_root

# No deadline is tried that holds more transitions than this. The second limit is for a gene that
# gains evidence for as long as it runs, and so meets any error in the end.
MOST_EVENTS, MOST_USEFUL_EVENTS = 1e9, 1e15
TRACE = 1e-7  # of what the shortest stay makes: a lower threshold changes nothing
JUMPS = 3  # of a fluid's hit rate, which are tried as deadlines
ROUGH = 0.02  # of a deviate: enough to see that a threshold is far from meeting the error


class TooLate(OutOfReach):
    """A threshold is missed too often, even by the latest deadline that is tried."""


class Choice(NamedTuple):
    """A threshold and a deadline, with the larger of their two errors."""

    error: float
    threshold: float
    T: float


class ErrorRates:
    """The errors of the promoter in `guess`, for a search that aims at `error`."""

    def __init__(self, guess: Pair, error: float) -> None:
        self.guess, self.setup, self.error = guess, guess.setup, error
        self.wrong, self.right = self.setup.wrong_and_right
        self.z = -float(special.ndtri(error))
        # Hit rates carry noise of about 1e-9, which is this much in a normal deviate.
        self.tolerance = 5e-8 + 3e-9 * math.exp(self.z**2 / 2)
        self.whole = self.setup.molecules == "actual"
        self.process = self.setup.process("promoter", self.right)
        self.rates = self.process.slope[self.process.slope > 0]
        if not len(self.rates):
            raise Unmet(
                f"cannot be met: no mRNA is made at {described(self.right)}", 0.5, "makes no mRNA"
            )
        self.hit_rate, self.deadline = cache(self._hit_rate), cache(self._deadline)
        self._hit_by = lru_cache(maxsize=4)(self._solver)
        self.correction = 1.0  # the last exact delay over its Wiener guess
        self.unresolved = math.inf  # the earliest deadline at which the solver gave up

    @cached_property
    def growth(self) -> tuple[float, float]:
        """Ṽ and D̃ where a hit is right."""
        return growth(self.setup, self.right)

    @cached_property
    def keeps_learning(self) -> bool:
        """Whether a deadline that is late enough meets any error."""
        setup, V = self.setup, self.growth[0]
        if setup.half_life or not setup.has_stationary_state or isinstance(setup.molecules, int):
            return False
        return V - growth(setup, self.wrong)[0] > 1e-13 * V

    @cached_property
    def latest(self) -> float:
        """The latest deadline that is tried."""
        process = self.process
        busy = float(process.occupancy(process.start) @ process.exit_rate)
        events = MOST_USEFUL_EVENTS if self.keeps_learning else MOST_EVENTS
        return events / (busy or process.exit_rate.max() or 1 / self.guess.T)

    @property
    def least(self) -> float:
        """The lowest threshold that is tried."""
        pace = self.process.exit_rate.max() or 1 / self.guess.T
        return 1.0 if self.whole else float(TRACE * self.rates.min() / pace)

    @property
    def most(self) -> float:
        """The highest threshold that is tried."""
        if not self.whole:
            return float(self.rates.max() * self.latest)
        layers = max(map(self.setup.layers, self.setup.wrong_and_right))
        states = max(self.process.size, self.setup.chain("promoter").size * layers)
        return float(most_molecules(states, bool(self.setup.half_life)))

    def _solver(self, at: Hypothesis, threshold: float) -> Callable[[float], float]:
        return exact.hit_by(self.setup.detector("promoter", at, threshold, 1.0))

    def _hit_rate(self, at: Hypothesis, threshold: float, T: float) -> float:
        if math.isnan(found := self._hit_by(at, threshold)(T)):
            self.unresolved = min(self.unresolved, T)
            raise OutOfReach(f"the exact method cannot resolve a hit rate at T = {T:.3g}")
        return found

    def deviate(self, at: Hypothesis, threshold: float, T: float) -> float:
        return float(special.ndtri(min(max(self.hit_rate(at, threshold, T), 1e-9), 1 - 1e-8)))

    def lean(self, threshold: float, T: float) -> float:
        """Positive if the false alarm is the larger error."""
        return self.deviate(self.wrong, threshold, T) + self.deviate(self.right, threshold, T)

    def choice(self, threshold: float, T: float) -> Choice:
        false_alarm, hit = (self.hit_rate(at, threshold, T) for at in (self.wrong, self.right))
        return Choice(max(false_alarm, 1 - hit), float(threshold), float(T))

    def steepness(self, T: float) -> float:
        """The slope of a deviate against the deadline, by the Wiener approximation."""
        V, D = self.growth
        if not V:
            return 1 / T
        count = molecules.count(self.setup.molecules, V * T)
        shot_noise = V * V * T / count if count else 0.0
        return V / math.sqrt(T * (2 * D + shot_noise))

    def margin(self, threshold: float) -> float:
        """Not negative if the false alarm is within the error, where the miss just is."""
        if self.whole:
            T = self.deadline(threshold, ROUGH)
            right, wrong = (self.deviate(at, threshold, T) for at in (self.right, self.wrong))
            if abs(rough := right - wrong - 2 * self.z) > 5 * ROUGH:
                return rough
        return -self.z - self.deviate(self.wrong, threshold, self.deadline(threshold))

    def balanced(self, threshold: float, latest: float) -> Choice:
        """The deadline, up to `latest`, at which a threshold's larger error is least."""
        T = self._solve(lambda T: self.lean(threshold, T), threshold, 0.0, 1e-5, latest)[0]
        return self.choice(threshold, T)

    def _deadline(self, threshold: float, tolerance: float = 0.0) -> float:
        """The deadline at which the miss is the error."""
        T, found = self._solve(
            lambda T: self.deviate(self.right, threshold, T) - self.z,
            threshold,
            self.z,
            tolerance or self.tolerance,
            self.latest,
        )
        if not found and self.unresolved < self.latest:
            raise OutOfReach(f"the exact method gives up at T = {self.unresolved:.3g}")
        if not found:
            raise TooLate("the promoter misses too often at any deadline")
        return T

    def _solve(
        self,
        function: Callable[[float], float],
        threshold: float,
        z: float,
        tolerance: float,
        latest: float,
    ) -> tuple[float, bool]:
        """The deadline at which a function reaches 0, from a guess z deviates past the mean."""
        earliest = earliest_hit(self.setup.detector("promoter", self.right, threshold, 1.0))
        if earliest >= latest:
            return latest, False
        T = threshold / self.growth[0] if self.growth[0] else self.guess.T
        T += z / self.steepness(T)
        guess, longest = max(T - earliest, 1e-11 * T), latest - earliest
        shortest = min(1e-12 * (earliest or threshold / self.rates.max()), longest)
        # A fluid's hit rate jumps when a stay in one state just reaches the threshold.
        slower = np.unique(self.rates)[:-1][: 0 if self.setup.molecules else JUMPS]
        stays = (threshold / slower).tolist()
        x, found = rising_root(
            lambda x: function(earliest + math.exp(x)),
            math.log(guess * self.correction),
            max(self.steepness(T) * guess, 0.3),
            tolerance,
            (math.log(shortest), math.log(longest)),
            [math.log(stay - earliest) + side for stay in stays for side in (4e-12, -4e-12)],
        )
        if found:
            self.correction = math.exp(x) / guess
        return earliest + math.exp(x), found or function(earliest + math.exp(x)) >= 0
