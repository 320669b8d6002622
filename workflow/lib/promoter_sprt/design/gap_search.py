"""Find the rates with the least gap, or the shortest deadline within a given gap.

Many seeded starts descend on the Wiener hit rate, which is cheap. The best go on with the exact
one. Each descent is SLSQP on min e subject to |difference at each L| ≤ e.
"""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..matching.gap import Goal, peaks
from ..model.arrays import Floats
from ..model.build import build
from ..model.setup import Pair, Setup
from . import families, single_rate
from .batch import Batch
from .minimax import minimax

log = logging.getLogger(__name__)

SEARCH_POINTS = 15
CHECK_POINTS = 61
EXCHANGES = 5
THRIFT = 2.0  # the weight of a trajectory's events, against its deadline, in breaking ties

HitRates = Callable[[Batch, float, Floats], Floats]
# Each round: its name, its hit rate, its share of the iterations, the share of starts that go on.
ROUNDS: tuple[tuple[str, HitRates, float, float], ...] = (
    ("Wiener descent", Batch.wiener, 0.4, 1 / 2),
    ("Short exact descent", Batch.exact, 0.2, 1 / 6),
    ("Exact descent", Batch.exact, 1.0, 1 / 6),
)


def search(given: Mapping[str, Any]) -> dict[str, Any]:
    """The plain data of a promoter with `search`, with its K, T and gap."""
    asked = given["search"]
    fixed = {key: value for key, value in given.items() if key != "search"}
    rng = np.random.default_rng(asked["seed"])
    if asked["vary"] == "single_rate":
        family = single_rate.family(fixed, asked["diffusion_limited"], rng)
    else:
        family = families.xy(fixed, asked["vary"], asked["diffusion_limited"])
    problem = Problem(family, asked["K"], asked.get("max_gap"))
    best = problem.solve(rng, asked["starts"])
    found = {
        **family.rates(best.x),
        "search": dict(asked),
        "K": asked["K"],
        "T": best.T,
        "gap": best.gap,
    }
    if problem.max_gap is not None:
        found["max_gap_met"] = best.gap <= problem.max_gap
        if not found["max_gap_met"]:
            found["warning"] = (
                f"The search missed max_gap = {problem.max_gap:g}. "
                f"This is the best that it found, with a gap of {best.gap:.4g}."
            )
            log.warning(found["warning"])
    log.info("Found: gap %.5f, T = %.5g", best.gap, best.T)
    return found


@dataclass(frozen=True)
class Candidate:
    x: Floats
    gap: float
    T: float


class Problem:
    def __init__(self, family: families.Family, K: float, max_gap: float | None) -> None:
        self.family, self.K, self.max_gap = family, K, max_gap
        first = build(family.rates(family.centre))
        self.target, self.goal = Setup(first).axis.target, Goal.of(Setup(first), K)
        # A step costs about states³ × variables, so a large promoter gets fewer of them.
        cost = first.chain.size**3 * len(family.centre) / (20**3 * 15)
        self.iterations = int(np.clip(60 / math.sqrt(cost), 12, 60))

    def solve(self, rng: np.random.Generator, starts: int) -> Candidate:
        family, L = self.family, self.goal.grid(SEARCH_POINTS)
        noise = rng.standard_normal((starts, len(family.centre))) * (np.arange(starts) > 0)[:, None]
        points = list((family.centre + family.scatter * noise).clip(family.lower, family.upper))
        for name, hit_rates, share, survivors in ROUNDS:
            ends = []
            for count, x in enumerate(points, start=1):
                ends.append(end := self._descend(x, L, hit_rates, self.max_gap, share))
                log.info(
                    "%s %d of %d: gap %.4f, T = %.4g", name, count, len(points), end.gap, end.T
                )
            ends = self._distinct(ends)[: math.ceil(starts * survivors)]
            points = [end.x for end in ends]
        return self._exchange(ends[0], L)

    def _exchange(self, candidate: Candidate, L: Floats) -> Candidate:
        """Check on a finer grid, add the concentrations that are worst there, and descend again."""
        checked, aim = [], self.max_gap
        for exchange in range(EXCHANGES + 1):
            setup = Setup(build(self.family.rates(candidate.x)))
            worst = peaks(Pair(setup, self.K, self.K, candidate.T), self.goal, CHECK_POINTS)
            checked.append(Candidate(candidate.x, max(worst.values()), candidate.T))
            log.info(
                "Checked on %d points: gap %.5f, T = %.5g",
                CHECK_POINTS,
                checked[-1].gap,
                candidate.T,
            )
            excess = checked[-1].gap - candidate.gap
            near_miss = (
                self.max_gap is not None and self.max_gap < checked[-1].gap < 1.1 * self.max_gap
            )
            stalled = exchange > 0 and checked[-1].gap > 0.995 * checked[-2].gap
            settled = stalled or excess < 0.005 * candidate.gap
            if exchange == EXCHANGES or (settled and not near_miss):
                break
            if aim is not None:
                aim -= 0.001 * aim + (max(excess, 0) if exchange else 0)
            L = np.union1d(L, list(worst))
            candidate = self._descend(candidate.x, L, Batch.exact, aim, 0.5)
        return min(checked, key=self._rank)

    def _rank(self, candidate: Candidate, slack: float = 1.0) -> tuple[bool, float]:
        """Within `max_gap` the shorter deadline is better; otherwise the smaller gap."""
        within = self.max_gap is not None and candidate.gap <= self.max_gap * slack
        return not within, candidate.T if within else candidate.gap

    def _distinct(self, candidates: list[Candidate]) -> list[Candidate]:
        """Best first, without those that ended in the same place as a better one."""
        kept: list[Candidate] = []
        for candidate in sorted(candidates, key=lambda c: self._rank(c, slack=1.01)):
            if all(np.abs(candidate.x - other.x).max() > 0.3 for other in kept):
                kept.append(candidate)
        return kept

    def _descend(
        self, x: Floats, L: Floats, hit_rates: HitRates, aim: float | None, share: float
    ) -> Candidate:
        wanted = np.array([self.goal.hit_rate(each) for each in L])

        def evaluate(points: Floats) -> tuple[Floats, Floats, Floats]:
            promoters = [build(self.family.rates(point)) for point in points]
            batch = Batch(promoters, np.append(L, self.target))
            T = self.K / batch.drift[:, -1].clip(1e-300)
            if self.family.free_deadline:
                T = T * np.exp(points[:, -1])
            return hit_rates(batch, self.K, T)[:, :-1] - wanted, T, batch.event_rate[:, -1]

        def errors_and_cost(points: Floats) -> tuple[Floats, Floats]:
            errors, T, event_rate = evaluate(points)
            # With no aim the cost only breaks ties. Needlessly fast rates are slow to simulate.
            return errors, np.log(T) + (0 if aim else THRIFT * np.log(T * event_rate))

        x = minimax(
            errors_and_cost,
            x,
            self.family.lower,
            self.family.upper,
            math.ceil(share * self.iterations),
            aim,
        )
        differences, T, _ = evaluate(x[None])
        return Candidate(x, float(np.nan_to_num(np.abs(differences).max(), nan=1)), float(T[0]))
