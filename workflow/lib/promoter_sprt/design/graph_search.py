"""Find the parameters of any graph that give the shortest exact deadline at an error.

Many seeded starts descend by SLSQP on the Wiener deadline, which is cheap. The best go on with the
exact one, whose gradient follows from those of the two errors.
"""

import logging
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import optimize

from ..errors import InformativeStart, KeyMistake, StudyError
from ..matching import accuracy
from ..matching.aim import Aim, first_guess
from ..methods import exact
from ..model import measures
from ..model.arrays import Floats
from ..model.setup import Pair, Setup
from .requirements import Requirements
from .space import Space

log = logging.getLogger(__name__)

MET = 1e-8  # the residual within which a requirement holds
AT_LIMIT = 1e-5  # a variable this close to its bound is put on it
STEP, EXACT_STEP = 1e-6, 1e-5  # of the finite differences
POLISHED = 2  # designs that go on to the exact descent
BAD = 1e3  # stands for what has no value

Cost = tuple[Callable[[Floats], float], Callable[[Floats], Floats]]  # and its gradient


def search(given: Mapping[str, Any]) -> dict[str, Any]:
    """The plain data of a graph with `search`, with its threshold and T."""
    asked = given["search"]
    problem = _Problem(Space(given), asked)
    space, x = problem.space, problem.solve(np.random.default_rng(asked["seed"]), asked["starts"])
    pair, promoter = problem.settled(x), space.promoter(x)
    ends = {"from": x == space.lower, "to": x == space.upper}
    at_limit = {name: end for i, name in enumerate(space.names) for end in ends if ends[end][i]}
    log.info("Found: T = %.6g", pair.T)
    found = {"search": dict(asked), "error": asked["error"], "detects": asked["detects"]}
    return {
        **promoter.rates,
        **found,
        "threshold": pair.threshold,
        "T": pair.T,
        "at_limit": at_limit,
    }


class _Problem:
    def __init__(self, space: Space, asked: Mapping[str, Any]) -> None:
        self.space, self.error, self.detects = space, asked["error"], asked["detects"]
        self.required = Requirements(asked.get("require", {}), space)
        self.side, self.faint = 1 if self.detects == "high" else -1, 1.0
        self._rows = lru_cache(maxsize=2)(self._rows_and_slopes)
        self._pair = lru_cache(maxsize=200)(self._settle)
        self.instant: list[Floats] = []  # designs whose starting state alone meets the error

    def solve(self, rng: np.random.Generator, starts: int) -> Floats:
        space = self.space
        sample = space.upper * rng.uniform(size=(8 * starts, len(space.names)))
        signal = self.side * np.concatenate(
            [space.traits(each).signal for each in np.split(sample, 8)]
        )
        self.faint = 1e-3 * np.abs(np.nan_to_num(signal)).max() or 1.0
        # Half of the starts are the best of the sample, and the others are any.
        order = [*np.argsort(-signal)[: (starts + 1) // 2], *np.flatnonzero(np.isfinite(signal))]
        wiener: Cost = (lambda x: self.rows(x)[0][0][0], lambda x: self.rows(x)[1][0][0])
        ends = []
        for count, x in enumerate(sample[list(dict.fromkeys(order))[:starts]], start=1):
            ends.append(self._descend(wiener, x, iterations=150, tolerance=1e-8))
            log.info("Wiener descent %d of %d", count, starts)
        met = sorted((x for x in ends if self.violation(x) <= MET), key=wiener[0])
        if not met:
            met = [self._nearest(ends)]
        costs = np.array([wiener[0](x) for x in met])
        distinct = [
            x for x, rise in zip(met, np.diff(costs, prepend=-np.inf), strict=True) if rise > 1e-3
        ]
        best = sorted(distinct[:6], key=self.log_deadline)[:POLISHED]
        if self._is_instant(distinct[0]):
            raise KeyMistake("search.error", self._needs_no_time(distinct[0]))
        self.settled(best[0])  # if even that has no deadline, this says why
        for count, x in enumerate(best.copy(), start=1):
            if self.log_deadline(x) < self.log_deadline(best[0]) + 0.2:
                best.append(self._descend((self.log_deadline, self._gradient), x, 40, 1e-5))
                log.info(
                    "Exact descent %d: T = %.6g",
                    count,
                    math.exp(min(self.log_deadline(best[-1]), 700)),
                )
        for x in map(self._projected, self.instant[-10:]):
            if self.violation(x) <= MET and self._is_instant(x):
                # The exact descent only creeps up to such designs, with T ever nearer to 0.
                log.warning(
                    "This design gains evidence fastest over time, but %s", self._needs_no_time(x)
                )
                return best[0]
        return min((x for x in best if self.violation(x) <= MET), key=self.log_deadline)

    def _is_instant(self, x: Floats) -> bool:
        try:
            self.settled(x)
        except StudyError as error:
            return isinstance(error, InformativeStart)
        return False

    def _needs_no_time(self, x: Floats) -> str:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in self.space.chosen(x).items())
        return (
            f"the starting state alone meets {self.error:g} with {values}, so there is no shortest "
            "deadline. Ask for a lower error, or narrow the ranges."
        )

    def rows(self, x: Floats) -> tuple[list[Floats], list[Floats]]:
        """The Wiener cost, the equalities and the margins; and their Jacobians."""
        return self._rows(x.tobytes())

    def _rows_and_slopes(self, key: bytes) -> tuple[list[Floats], list[Floats]]:
        x = np.frombuffer(key)
        steps = np.where(x + STEP > self.space.upper, -STEP, STEP)
        traits = self.space.traits(x + np.vstack([0 * x, np.diag(steps)]))
        # This is the logarithm of the deadline, but it also leads away from the wrong side.
        cost = -2 * np.arcsinh(self.side * traits.signal / self.faint)[:, None]
        cost, equal, margins = (cost, *self.required.residuals(traits))
        parts = [
            np.where(np.isfinite(each), each, bad)
            for each, bad in ((cost, BAD), (equal, BAD), (margins, -BAD))
        ]
        return [each[0] for each in parts], [(each[1:] - each[0]).T / steps for each in parts]

    def residuals(self, x: Floats) -> tuple[Floats, Floats]:
        """By how much each requirement is missed, and the Jacobian of that."""
        (_, equal, margins), (_, slopes, margin_slopes) = self.rows(x)
        return np.append(equal, margins.clip(max=0)), np.vstack(
            [slopes, margin_slopes * (margins < MET)[:, None]]
        )

    def violation(self, x: Floats) -> float:
        return float(np.abs(self.residuals(x)[0]).max(initial=0))

    def _descend(self, cost: Cost, x: Floats, iterations: int, tolerance: float) -> Floats:
        if not len(x):
            return x
        # SLSQP fails on equalities that repeat one another, or that no variable moves.
        basis, sizes, _ = np.linalg.svd(self.rows(x)[1][1], full_matrices=False)
        kept = basis[:, sizes > 1e-4].T
        constraints = [
            {
                "type": "eq",
                "fun": lambda x: kept @ self.rows(x)[0][1],
                "jac": lambda x: kept @ self.rows(x)[1][1],
            },
            {
                "type": "ineq",
                "fun": lambda x: self.rows(x)[0][2],
                "jac": lambda x: self.rows(x)[1][2],
            },
        ]
        found = optimize.minimize(
            cost[0],
            x,
            jac=cost[1],
            method="SLSQP",
            bounds=optimize.Bounds(self.space.lower, self.space.upper),
            constraints=constraints,
            options={"maxiter": iterations, "ftol": tolerance},
        )
        return self._projected(np.where(np.isfinite(found.x), found.x, x))

    def _projected(self, x: Floats) -> Floats:
        """Onto the requirements, by Newton's method on the variables that are at no limit."""
        lower, upper = self.space.lower, self.space.upper
        for _ in range(12):
            x = np.where(x < lower + AT_LIMIT, lower, np.where(x > upper - AT_LIMIT, upper, x))
            residuals, slopes = self.residuals(x)
            if self.violation(x) <= MET / 1000:
                break
            x = x - np.linalg.lstsq(slopes * ((lower < x) & (x < upper)), residuals, rcond=1e-6)[0]
        return x.clip(lower, upper)

    def _nearest(self, ends: list[Floats]) -> Floats:
        """With the deadline set aside, the requirements may yet be met."""
        squares: Cost = (
            lambda x: float(np.sum(self.residuals(x)[0] ** 2)),
            lambda x: 2 * self.residuals(x)[0] @ self.residuals(x)[1],
        )
        bounds = optimize.Bounds(self.space.lower, self.space.upper)
        tries = [
            optimize.minimize(squares[0], x, jac=squares[1], bounds=bounds).x if len(x) else x
            for x in ends[:8]
        ]
        x = min(tries, key=squares[0])
        if self.violation(projected := self._projected(x)) <= MET:
            return projected
        reached = measures.of_promoter(self.space.promoter(x))
        values = (
            f"{name} = {math.inf if reached[name] is None else reached[name]:.6g}"
            for name in self.required.bounds
        )
        raise KeyMistake(
            "search.require",
            f"cannot be met within the ranges. The nearest reached is {', '.join(values)}.",
        )

    def settled(self, x: Floats) -> Pair:
        return self._pair(x.tobytes())

    def _settle(self, key: bytes) -> Pair:
        setup = Setup(self.space.promoter(np.frombuffer(key)), detects=self.detects)
        if self.side * self.space.traits(np.frombuffer(key)[None]).signal[0] <= 0:
            raise KeyMistake(
                "search.detects", f"no design was found that transcribes more at {self.detects} L"
            )
        return accuracy.shortest_deadline(
            first_guess(setup, {}, Aim(error=self.error)), self.error, quiet=True
        )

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
