"""The design with the shortest exact deadline, where the threshold is a count of molecules.

That deadline jumps wherever the threshold does, and many designs have none. So designs are screened
by their least error at one deadline, which all have. The best descend with a threshold that need
not be whole, and then with each whole one nearby.
"""

import logging
import math
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import StudyError
from ..matching import accuracy
from ..matching.aim import Aim, first_guess
from ..model.arrays import Floats
from .exact_descent import REACH, Attempt, ExactDescent
from .problem import MET, GraphProblem

log = logging.getLogger(__name__)

CORNERS = 16  # of the ranges, at most
SCREENS = 3  # at most; each is at a deadline of its own
FEW = 6  # molecules, up to which each threshold may have its best design in a place of its own
APART = 0.15  # of a range: starts that are closer in every range count as one
GAIN = 1.002  # a deadline that is shorter by less than this factor is not worth a descent


class Prospect(NamedTuple):
    """A design with its least error by the deadline T, and the threshold for that."""

    error: float
    threshold: float
    T: float
    x: Floats


class WholeSearch:
    """One search, with all the attempts that it has made at whole thresholds."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem, self.space = problem, problem.space
        self.attempts: list[Attempt] = []
        self.walked: list[Attempt] = []  # the free descents around whose ends these were made

    @property
    def shortest(self) -> float:
        """The shortest deadline so far."""
        return min((each.T for each in self.attempts if each.is_feasible), default=math.inf)

    def solve(self, rng: np.random.Generator, starts: int) -> Floats:
        """The best design that is found, or if none meets the error, the nearest."""
        problem, descents = self.problem, math.ceil(starts / 6)
        optima = problem.wiener_optima(rng, descents)[:descents]
        designs = [*optima, *self._sample(rng, starts)]
        if (problem.signal(np.array(designs)) < -1e-6 * problem.faint).all():
            raise problem.wrong_side()
        T = min(map(self._wiener_deadline, designs))
        T = min(T, problem.aim.horizon or T)
        if math.isinf(T):
            return designs[0]
        self._descend_from(self._screen(optima, T)[:2])
        for count in range(1, SCREENS + 1):
            T = self.shortest if self.shortest < math.inf else T
            screened = self._screen(designs, T)
            self._descend_from(self._apart(screened)[:descents])
            self._try_few_molecules(screened)
            log.info("Screen %d, by T = %.4g: the shortest is %.6g", count, T, self.shortest)
            if T / 2 < self.shortest < 2 * T:
                break
            T *= 30
        ranked = (each.x for each in sorted(self.attempts, key=lambda each: each.rank))
        return self._confirmed(next((x for x in ranked if problem.violation(x) <= MET), designs[0]))

    def _sample(self, rng: np.random.Generator, size: int) -> list[Floats]:
        """Corners of the ranges and a Latin hypercube, moved onto the requirements."""
        problem, ranges = self.problem, len(self.space.names)
        if 2**ranges <= CORNERS:
            corners = np.array(list(product((0, 1), repeat=ranges)))
        else:
            corners = rng.integers(2, size=(CORNERS, ranges))
        strata = rng.permuted(np.tile(np.arange(size), (ranges, 1)), axis=1).T
        shares = np.vstack([corners, (strata + rng.uniform(size=strata.shape)) / size])
        moved = {x.tobytes(): x for x in map(problem.projected, self.space.upper * shares)}
        return [x for x in moved.values() if problem.violation(x) <= MET]

    def _wiener_deadline(self, x: Floats) -> float:
        with suppress(StudyError):
            return first_guess(self.problem.setup(x), {}, Aim(error=self.problem.error)).T
        return math.inf

    def _screen(self, designs: list[Floats], T: float) -> list[Prospect]:
        """The designs that do better than a guess by the deadline T, the best first."""
        found = []
        for x in designs:
            with suppress(StudyError):
                guess = first_guess(self.problem.setup(x), {}, Aim(error="best", T=T))
                if (best := accuracy.least_error(guess)).error < 0.5 - accuracy.LEAST_ERROR:
                    found.append(Prospect(*best, x))
        return sorted(found, key=lambda start: start.error)

    def _apart(self, starts: list[Prospect]) -> list[Prospect]:
        kept: list[Prospect] = []
        for start in starts:
            if not any(self._are_close(start.x, each.x) for each in kept):
                kept.append(start)
        return kept

    def _are_close(self, x: Floats, other: Floats) -> bool:
        return bool((np.abs(x - other) <= APART * self.space.upper).all())

    def _descend_from(self, starts: list[Prospect]) -> None:
        ends = sorted(map(self._free_descent, starts), key=lambda end: end.rank)
        for end in ends:
            # Whole thresholds do no better than the free one between them.
            is_promising = end.is_feasible and self.shortest > end.T * GAIN
            is_known = any(
                self._are_close(end.x, each.x) and each.T < end.T * GAIN for each in self.walked
            )
            if (is_promising and not is_known) or not self.attempts:
                self.walked += [end] if end.is_feasible else []
                self._walk(end, math.floor(end.threshold) + 1, 1)
                self._walk(end, math.floor(end.threshold), -1)

    def _free_descent(self, start: Prospect) -> Attempt:
        end = ExactDescent(self.problem, start.T).free(start.x, start.threshold)
        threshold = start.threshold
        while end.is_feasible and abs(math.log(end.threshold / threshold)) > 0.99 * REACH:
            threshold = end.threshold
            end = ExactDescent(self.problem, end.T).free(end.x, threshold)
        return end

    def _walk(self, last: Attempt, count: int, step: int) -> None:
        """Try whole thresholds one way from `count`, for as long as they do better."""
        descent, best = ExactDescent(self.problem, last.T), (math.inf, math.inf)
        while count >= 1:
            self.attempts.append(attempt := descent.at(last.x, count))
            if not (attempt.is_feasible and best[1] > attempt.T * GAIN):
                return
            last, best, count = attempt, attempt.rank, count + step

    def _try_few_molecules(self, screened: list[Prospect]) -> None:
        """Descend with each low threshold, from the best design that has it."""
        if self.attempts and min(self.attempts, key=lambda each: each.rank).threshold > 2 * FEW:
            screened = screened[: len(screened) // 4]
        for count in range(1, FEW + 1):
            if start := next((each for each in screened if each.threshold == count), None):
                self.attempts.append(ExactDescent(self.problem, start.T).at(start.x, count))

    def _confirmed(self, nearest: Floats) -> Floats:
        """The best design by the search for a threshold that an experiment makes."""
        problem, best, shortest = self.problem, nearest, math.inf
        feasible = [each for each in self.attempts if each.is_feasible]
        for attempt in sorted(feasible, key=lambda each: each.T):
            if shortest < attempt.T * GAIN:
                break
            with suppress(StudyError):
                if (T := problem.settled(attempt.x).T) < shortest:
                    best, shortest = attempt.x, T
        return best
