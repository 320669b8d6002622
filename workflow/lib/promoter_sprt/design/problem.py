"""What a search of a graph is asked, and the cheap steps that every such search takes."""

import logging
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import optimize

from ..errors import Indistinct, KeyMistake
from ..matching import accuracy
from ..matching.aim import Aim, first_guess, pose
from ..model import measures
from ..model.arrays import Floats
from ..model.hypotheses import described
from ..model.promoter import INHERITED
from ..model.setup import Pair, Setup
from .requirements import Requirements
from .space import Space

log = logging.getLogger(__name__)

MET = 1e-8  # the residual within which a requirement holds
AT_LIMIT = 1e-5  # a variable this close to its bound is put on it
STEP = 1e-6  # of the finite differences
BAD = 1e3  # stands for what has no value

Cost = tuple[Callable[[Floats], float], Callable[[Floats], Floats]]  # and its gradient


class GraphProblem:
    """A space of designs, with the keys of its `search`. A design is a point x of the space."""

    def __init__(self, space: Space, asked: Mapping[str, Any]) -> None:
        self.space, self.error, self.detects = space, asked["error"], asked.get("detects")
        self.required = Requirements(asked.get("require", {}), space)
        # These are the keys of the experiment for which the promoter is designed.
        self.keys = {key: asked[key] for key in ("error", *INHERITED) if key in asked}
        try:
            setup, self.aim = pose(space.example, self.keys)
        except Indistinct:
            raise Indistinct(
                "parameters",
                "give the same rates in both `conditions`, so no design can tell them apart. Give "
                "one a value or a range for each.",
            ) from None
        except KeyMistake as mistake:
            if mistake.key.partition(".")[0] not in INHERITED:
                raise
            raise KeyMistake(f"search.{mistake.key}", mistake.cause) from None
        self.is_whole = setup.molecules == "actual"
        if self.is_whole:  # which the promoter may imply
            self.keys["molecules"] = "actual"
        elif not space.keeps_moving:
            raise KeyMistake(
                "search",
                "needs `molecules: actual`, or a graph with one stationary state in which it moves",
            )
        self.side, self.faint = setup.side, 1.0
        self._rows = lru_cache(maxsize=2)(self._rows_and_slopes)
        self.settled = _by_design(self._settle)

    def setup(self, x: Floats) -> Setup:
        """Raises StudyError for a design whose rates have no meaning."""
        return pose(self.space.promoter(x), self.keys)[0]

    def _settle(self, x: Floats, horizon: float | None = None) -> Pair:
        """A design's threshold and shortest deadline, as an experiment on it would find them."""
        guess = first_guess(self.setup(x), {}, Aim(error=self.error))
        return accuracy.shortest_deadline(guess, self.error, horizon, quiet=True)

    def in_words(self, x: Floats) -> str:
        chosen = self.space.chosen(x).items()
        return ", ".join(f"{name} = {value:.4g}" for name, value in chosen) or "the given rates"

    def wrong_side(self) -> KeyMistake:
        """The refusal for ranges in which a hit would stand for less mRNA."""
        hypotheses = self.space.hypotheses
        hit = f"{self.detects} L" if hypotheses.axis else described(hypotheses.both[self.side > 0])
        return KeyMistake("search.detects", f"no design was found that transcribes more at {hit}")

    def signal(self, points: Floats) -> Floats:
        """`Traits.signal` for each design, which is positive on the side of a hit."""
        return self.side * self.space.traits(points, self.is_whole).signal

    def wiener_optima(self, rng: np.random.Generator, starts: int) -> list[Floats]:
        """Distinct designs that meet the requirements, in the order of their Wiener deadlines."""
        space = self.space
        sample = space.upper * rng.uniform(size=(8 * starts, len(space.names)))
        signal = np.concatenate([self.signal(each) for each in np.split(sample, 8)])
        self.faint = 1e-3 * np.abs(np.nan_to_num(signal)).max() or 1.0
        # Half of the starts are the best of the sample, and the others are any.
        order = [*np.argsort(-signal)[: (starts + 1) // 2], *np.flatnonzero(np.isfinite(signal))]
        wiener: Cost = (lambda x: self.rows(x)[0][0][0], lambda x: self.rows(x)[1][0][0])
        ends = []
        for count, x in enumerate(sample[list(dict.fromkeys(order))[:starts]], start=1):
            ends.append(self.descend(wiener, x, iterations=150, tolerance=1e-8))
            log.info("Wiener descent %d of %d", count, starts)
        met = sorted((x for x in ends if self.violation(x) <= MET), key=wiener[0])
        if not met:
            met = [self._nearest(ends)]
        costs = np.array([wiener[0](x) for x in met])
        rises = np.diff(costs, prepend=-np.inf)
        return [x for x, rise in zip(met, rises, strict=True) if rise > 1e-3]

    def rows(self, x: Floats) -> tuple[list[Floats], list[Floats]]:
        """The Wiener cost, the equalities and the margins; and their Jacobians."""
        return self._rows(x.tobytes())

    def _rows_and_slopes(self, key: bytes) -> tuple[list[Floats], list[Floats]]:
        x = np.frombuffer(key)
        steps = np.where(x + STEP > self.space.upper, -STEP, STEP)
        traits = self.space.traits(x + np.vstack([0 * x, np.diag(steps)]), self.is_whole)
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

    def constraints(self, x: Floats, extra: int = 0) -> list[dict[str, Any]]:
        """The requirements for SLSQP from x, whose variables may go on with `extra` others."""
        # SLSQP fails on equalities that repeat one another, or that no variable moves.
        basis, sizes, _ = np.linalg.svd(self.rows(x)[1][1], full_matrices=False)
        size, margins = len(x), len(self.rows(x)[0][2])

        def constraint(kind: str, part: int, kept: Floats) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda v: kept @ self.rows(v[:size])[0][part],
                "jac": lambda v: np.pad(kept @ self.rows(v[:size])[1][part], ((0, 0), (0, extra))),
            }

        parts = ("eq", 1, basis[:, sizes > 1e-4].T), ("ineq", 2, np.eye(margins))
        return [constraint(*each) for each in parts if len(each[2])]

    def descend(self, cost: Cost, x: Floats, iterations: int, tolerance: float) -> Floats:
        """Where SLSQP takes a cost from x, within the ranges and the requirements."""
        if not len(x):
            return x
        found = optimize.minimize(
            cost[0],
            x,
            jac=cost[1],
            method="SLSQP",
            bounds=optimize.Bounds(self.space.lower, self.space.upper),
            constraints=self.constraints(x),
            options={"maxiter": iterations, "ftol": tolerance},
        )
        return self.projected(np.where(np.isfinite(found.x), found.x, x))

    def projected(self, x: Floats) -> Floats:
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
        if self.violation(projected := self.projected(x)) <= MET:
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


def _by_design(function: Callable[..., Pair]) -> Callable[..., Pair]:
    """A cache for a function whose first argument is an array."""
    cached = lru_cache(maxsize=200)(lambda key, *more: function(np.frombuffer(key), *more))
    return lambda x, *more: cached(x.tobytes(), *more)
