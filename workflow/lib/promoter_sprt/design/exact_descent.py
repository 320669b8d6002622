"""The shortest deadline near a design, with the threshold held or as one more variable.

At each design and threshold, one deadline makes the miss equal to the error. SLSQP lowers its
logarithm while the false alarm stays within the error, and both are smooth. Between two whole
thresholds they are interpolated.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..errors import StudyError
from ..matching.error_rates import ErrorRates
from ..model.arrays import Floats
from ..model.setup import Pair
from .problem import BAD, MET, GraphProblem

ITERATIONS = 40
PATIENCE = 5  # iterations that may gain nothing
TOLERANCE = 2e-5  # of ln T
SLACK = 2e-4  # of the error's deviate, so that rounding cannot cost the design its threshold
LATEST = 1e3  # times the deadline near which a descent starts
REACH = math.log(30)  # how far one descent may move the threshold
MANY = 30  # molecules, from which two neighbouring thresholds have nearly the same slopes


class Attempt(NamedTuple):
    """A design and a threshold, with the deadline at which the miss is the error."""

    x: Floats
    threshold: float
    T: float
    shortfall: float  # by which the false alarm's deviate, and the requirements, are missed

    @property
    def is_feasible(self) -> bool:
        return self.shortfall == 0

    @property
    def rank(self) -> tuple[float, float]:
        """A key that sorts the best attempt first."""
        return self.shortfall, self.T


class ExactDescent:
    """Descents from designs whose deadline is near T."""

    def __init__(self, problem: GraphProblem, T: float) -> None:
        self.problem, self.T = problem, T
        self.z = -float(special.ndtri(problem.error))
        self.correction = 1.0  # of `ErrorRates`, which is handed from one design to the next
        self._rates = lru_cache(maxsize=len(problem.space.names) + 2)(self._error_rates)
        self._values = cache(self._deadline_and_margin)

    def at(self, x: Floats, threshold: float) -> Attempt:
        """The best design that is reached from x with this threshold."""

        def slopes(x: Floats) -> Floats:
            return self._slopes(x, threshold)

        if len(x):
            space = self.problem.space
            bounds = optimize.Bounds(space.lower, space.upper)
            x = self._minimum(lambda x: self._values(x.tobytes(), threshold), slopes, x, bounds)
        x = self.problem.projected(x)
        return self._attempt(x, threshold, self._values(x.tobytes(), threshold))

    def free(self, x: Floats, threshold: float) -> Attempt:
        """The same with a threshold that moves, and that need not end on a whole number."""

        def neighbours(v: Floats) -> tuple[int, float, Floats]:
            """The count below, the weight of that above, and the step in the values up to it."""
            count, key = max(1, int(math.exp(v[-1]))), v[:-1].tobytes()
            weight = (v[-1] - math.log(count)) / math.log1p(1 / count)
            return count, weight, self._values(key, count + 1) - self._values(key, count)

        def values(v: Floats) -> Floats:
            count, weight, step = neighbours(v)
            return self._values(v[:-1].tobytes(), count) + weight * step

        def slopes(v: Floats) -> Floats:
            count, weight, step = neighbours(v)
            own = self._slopes(v[:-1], count)
            if count < MANY and weight > 0:
                own += weight * (self._slopes(v[:-1], count + 1) - own)
            return np.column_stack([own, step / math.log1p(1 / count)])

        space, first = self.problem.space, math.log(threshold)
        bounds = optimize.Bounds(
            np.append(space.lower, max(0.0, first - REACH)), np.append(space.upper, first + REACH)
        )
        v = self._minimum(values, slopes, np.append(x, first), bounds)
        v[:-1] = self.problem.projected(v[:-1])
        return self._attempt(v[:-1], math.exp(v[-1]), values(v))

    def _minimum(
        self,
        values: Callable[[Floats], Floats],
        slopes: Callable[[Floats], Floats],
        first: Floats,
        bounds: optimize.Bounds,
    ) -> Floats:
        """The best point on SLSQP's way, which may end on a worse one if it finds none feasible."""
        problem, size, visited = self.problem, len(self.problem.space.names), [first]
        jacobian = lru_cache(maxsize=1)(lambda key: slopes(np.frombuffer(key)))

        def shortfall(v: Floats) -> float:
            missed = max(0.0, -values(v)[1]) + problem.violation(v[:size])
            return missed if missed > SLACK / 2 else 0.0

        def visit(v: Floats) -> Floats:
            visited.append(v.clip(bounds.lb, bounds.ub))
            if len(visited) > PATIENCE + 1:
                missed = [shortfall(each) for each in visited]
                is_hopeless = min(missed) > 0.98 * min(missed[:-PATIENCE]) > 0
                if is_hopeless or np.ptp([*map(values, visited[-PATIENCE:])], 0).max() < 1e-4:
                    raise _Stalled
            return jacobian(v.tobytes())[0].copy()

        false_alarm = {
            "type": "ineq",
            "fun": lambda v: values(v)[1] - SLACK,
            "jac": lambda v: jacobian(v.tobytes())[1],
        }
        with suppress(_Stalled):
            found = optimize.minimize(
                lambda v: values(v)[0],
                first,
                jac=visit,
                method="SLSQP",
                bounds=bounds,
                constraints=[false_alarm, *problem.constraints(first[:size], len(first) - size)],
                options={"maxiter": ITERATIONS, "ftol": TOLERANCE},
            )
            if np.isfinite(found.x).all():
                visited.append(found.x.clip(bounds.lb, bounds.ub))
        return min(visited, key=lambda v: (shortfall(v), values(v)[1] < 0, values(v)[0]))

    def _attempt(self, x: Floats, threshold: float, values: Floats) -> Attempt:
        violation = self.problem.violation(x)
        shortfall = max(0.0, -values[1]) + (1 + violation if violation > MET else 0.0)
        return Attempt(x, threshold, self.T * math.exp(min(values[0], 100)), shortfall)

    def _error_rates(self, key: bytes) -> ErrorRates:
        setup = self.problem.setup(np.frombuffer(key))
        return ErrorRates(Pair(setup, 1.0, 1.0, self.T), self.problem.error)

    def _deadline_and_margin(self, key: bytes, threshold: float) -> Floats:
        """ln(deadline/T), and by what share the false alarm's deviate is beyond the error's."""
        with suppress(StudyError):
            rates = self._rates(key)
            if not rates.whole or threshold <= rates.most:
                rates.latest, rates.correction = min(rates.latest, LATEST * self.T), self.correction
                T = rates.deadline(threshold)
                self.correction = rates.correction
                margin = -rates.deviate(rates.wrong, threshold, T) / self.z - 1
                return np.array([math.log(T / self.T), margin])
        return np.array([BAD, -BAD])

    def _slopes(self, x: Floats, threshold: float) -> Floats:
        """The Jacobian of `_values`. The deadline moves with x so that the miss stays put."""

        def deviates(x: Floats, T: float) -> Floats:
            rates = self._rates(x.tobytes())
            return np.array([rates.deviate(at, threshold, T) for at in (rates.right, rates.wrong)])

        slopes = np.zeros((2, len(x)))
        if self._values(x.tobytes(), threshold)[0] == BAD:
            return slopes
        with suppress(StudyError):
            rates = self._rates(x.tobytes())
            T, step = rates.deadline(threshold), math.sqrt(rates.tolerance) / 10
            here = deviates(x, T)
            in_time = (deviates(x, T * math.exp(step)) - here) / step
            steps = np.where(x + step > self.problem.space.upper, -step, step)
            for i, moved in enumerate(x + np.diag(steps) if in_time[0] > 0 else []):
                with suppress(StudyError):
                    right, wrong = (deviates(moved, T) - here) / steps[i]
                    later = -right / in_time[0]
                    slopes[:, i] = later, -(wrong + in_time[1] * later) / self.z
        return slopes


class _Stalled(Exception):
    """SLSQP has stopped gaining, as it does on a kink or where nothing is feasible."""
