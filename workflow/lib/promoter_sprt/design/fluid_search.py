"""The design with the shortest exact deadline, where the threshold is any amount of mRNA.

The best designs by the Wiener deadline go on with the exact one, whose gradient follows from those
of the two errors.
"""

import logging
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InformativeStart, KeyMistake, StudyError
from ..matching import fluid
from ..matching.error_rates import ErrorRates
from ..methods import exact
from ..model.arrays import Floats
from ..model.setup import Pair
from .exact_descent import ExactDescent
from .problem import BAD, MET, GraphProblem

log = logging.getLogger(__name__)

EXACT_STEP = 1e-5  # of the finite differences
POLISHED = 2  # designs that go on to the exact descent
COUNT = "Design for whole molecules, with `molecules: actual` in the `search`."


class FluidSearch:
    """One search. After `solve`, `doubt` says why its design cannot be trusted, if it cannot."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem, self.space = problem, problem.space
        self.instant: list[Floats] = []  # designs whose starting state alone meets the error
        self.doubt: str | None = None

    def solve(self, rng: np.random.Generator, starts: int) -> Floats:
        """The best design that is found."""
        problem = self.problem
        distinct = problem.wiener_optima(rng, starts)
        best = sorted(distinct[:6], key=self.log_deadline)[:POLISHED]
        if self._is_instant(distinct[0]):
            raise KeyMistake("search.error", self._needs_no_time(distinct[0]))
        self.settled(best[0])  # if even that has no deadline, this says why
        for count, x in enumerate(best.copy(), start=1):
            if self.log_deadline(x) < self.log_deadline(best[0]) + 0.2:
                best.append(problem.descend((self.log_deadline, self._gradient), x, 40, 1e-5))
                T = math.exp(min(self.log_deadline(best[-1]), 700))
                log.info("Exact descent %d: T = %.6g", count, T)
        for x in map(problem.projected, self.instant[-10:]):
            if problem.violation(x) <= MET and self._is_instant(x):
                # The exact descent only creeps up to such designs, with T ever nearer to 0.
                why = self._needs_no_time(x)
                self.doubt = f"This design gains evidence fastest over time, but {why}"
                return best[0]
        x = min((x for x in best if problem.violation(x) <= MET), key=self.log_deadline)
        if self._rests_on_a_trace(pair := self.settled(x)):
            # The false alarm is then a constraint, which the exact descent meets only as a cliff.
            end = ExactDescent(problem, pair.T).at(x, pair.threshold)
            if end.is_feasible:
                x = min(x, end.x, key=self.log_deadline)
        self.doubt = self._doubt(self.settled(x))
        return x

    def _rests_on_a_trace(self, pair: Pair) -> bool:
        return pair.threshold <= ErrorRates(pair, self.problem.error).least

    def _doubt(self, pair: Pair) -> str | None:
        if self._rests_on_a_trace(pair):
            return f"This design rests on the first trace of mRNA, far below one molecule. {COUNT}"
        if pair.setup.molecules or self.problem.aim.is_fluid:
            return None
        doubt = fluid.doubt(pair, self.problem.error)
        return doubt and f"The `search` cannot be trusted for a cell. {doubt}"

    def _is_instant(self, x: Floats) -> bool:
        try:
            self.settled(x)
        except StudyError as error:
            return isinstance(error, InformativeStart)
        return False

    def _needs_no_time(self, x: Floats) -> str:
        return (
            f"the starting state alone meets {self.problem.error:g} with "
            f"{self.problem.in_words(x)}, so there is no shortest deadline. Ask for a lower "
            "error, narrow the ranges, or set `molecules: actual` in the `search`."
        )

    def settled(self, x: Floats) -> Pair:
        if self.problem.signal(x[None])[0] <= 0:
            raise self.problem.wrong_side()
        return self.problem.settled(x)

    def log_deadline(self, x: Floats) -> float:
        try:
            return math.log(self.settled(x).T)
        except StudyError as error:
            if isinstance(error, InformativeStart):
                self.instant.append(x.copy())
            return BAD

    def _gradient(self, x: Floats) -> Floats:
        """Both errors stay put as x, the threshold and T move, which gives two linear equations."""

        def hit_rates(pair: Pair) -> Floats:
            return np.array(
                [exact.hit_rate(pair.detector("promoter", L)) for L in pair.setup.wrong_and_right]
            )

        with suppress(StudyError):
            pair, steps = (
                self.settled(x),
                np.where(x + EXACT_STEP > self.space.upper, -1, 1) * EXACT_STEP,
            )
            here = hit_rates(pair)
            own = [
                (hit_rates(replace(pair, **{key: getattr(pair, key) * (1 + EXACT_STEP)})) - here)
                / EXACT_STEP
                for key in ("threshold", "T")
            ]
            others = (
                replace(pair.setup, promoter=self.space.promoter(each))
                for each in x + np.diag(steps)
            )
            moved = [hit_rates(replace(pair, setup=setup)) for setup in others]
            slopes = (np.array(moved) - here).T / steps
            if np.isfinite([*slopes.ravel(), *np.ravel(own)]).all():
                return -np.linalg.lstsq(np.transpose(own), slopes)[0][1]
        return np.zeros(len(x))
