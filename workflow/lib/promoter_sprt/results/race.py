"""Two genes in a race: along a line of cells, the first detector to hit sets the cell's fate."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize

from ..methods import exact
from ..methods.answer import HIT_RATE_TOLERANCE
from ..methods.ssa import run
from ..model.arrays import Floats
from ..model.gradients import concentrations_along, positions
from ..model.setup import Pair, Setup

INTERVALS = 512  # of the time grid
BORDER_LEVELS = (0.9, 0.1)  # the first gene's share of the fates at the border's two edges


@dataclass(frozen=True)
class Fates:
    first: float
    second: float
    undecided: float
    time_to_fate: float
    time_to_fate_se: float = math.nan


def along_the_line(
    pair: Pair, gradients: Mapping[str, Any], seed: int
) -> tuple[list[dict[str, Any]], dict[str, float | None]]:
    """An exact and a simulated row for each cell, and the border."""
    fates, count = cache(exact_race(pair)), gradients["trajectories"]
    alone = cache(lambda L: exact.solve(pair.detector("promoter", L)))
    rows = []
    for position in positions(gradients):
        L = concentrations_along(gradients, position)
        cell = {"position": position, "L_first": L[0], "L_second": L[1], "K": pair.K, "T": pair.T}
        hit_times = []
        for gene, x in zip(("first", "second"), L, strict=True):
            cell[f"hit_rate_{gene}"] = alone(x).hit_rate
            cell[f"decision_time_{gene}"] = alone(x).decision_time
            detector = pair.detector("promoter", x)
            key = run.stream(seed, detector, x, role=f"{gene} at {position}")
            hit_times.append(run.hit_times(detector, key, range(count)))
        for method, found, n in (
            ("exact", fates(*L), None),
            ("ssa", simulated_race(*hit_times), count),
        ):
            more = {"trajectories": n, "threshold": pair.threshold}
            rows.append({"method": method, **cell, **asdict(found), **more})
    return rows, border(
        lambda at: fates(*concentrations_along(gradients, at)), positions(gradients)
    )


def exact_race(pair: Pair) -> Callable[[float, float], Fates]:
    """The fates, as a function of the two concentrations."""
    T = pair.T
    times, coarse = _time_grid(pair.setup, pair.threshold, T)
    hit_by = cache(lambda L: exact.distribution(pair.detector("promoter", L), times))

    def integrals(F: Floats, G: Floats, t: Floats) -> Floats:
        # The trapezoid rule splits a tie evenly, where both distributions jump at once.
        waiting = (1 - F) * (1 - G)
        timed = np.trapezoid(waiting - waiting[-1], t)
        return np.array([np.trapezoid(1 - G, F), np.trapezoid(1 - F, G), timed])

    def fates(L_first: float, L_second: float) -> Fates:
        F, G = hit_by(L_first), hit_by(L_second)
        fine, rough = integrals(F, G, times), integrals(F[coarse], G[coarse], times[coarse])
        first, second, timed = (fine + (fine - rough) / 3).clip(0)  # Richardson's extrapolation
        decided = F[-1] + G[-1] - F[-1] * G[-1]
        time = min(T, timed / decided) if decided > HIT_RATE_TOLERANCE else math.nan
        return Fates(min(first, 1.0), min(second, 1.0), 1 - decided, time)

    return fates


def simulated_race(first: Floats, second: Floats) -> Fates:
    """From the hit times of the two detectors, with NaN for a miss."""
    time = np.fmin(first, second)
    times = time[~np.isnan(time)]
    margin = np.nan_to_num(second, nan=1e300) - np.nan_to_num(first, nan=1e300)
    tied = np.abs(margin) < 1e-9 * time
    # Trajectories are independent, so their parity is a fair coin for ties.
    first_wins = np.where(tied, np.arange(len(time)) % 2 == 0, margin > 0).sum()
    return Fates(
        first_wins / len(time),
        (len(times) - first_wins) / len(time),
        1 - len(times) / len(time),
        float(times.mean()) if len(times) else math.nan,
        float(times.std(ddof=1) / math.sqrt(len(times))) if len(times) > 1 else math.nan,
    )


def border(fates_at: Callable[[float], Fates], cells: Sequence[float]) -> dict[str, float | None]:
    """Where the two fates are equally likely, and the width over which their odds turn."""

    def crossing(level: float) -> float | None:
        def excess(position: float) -> float:
            fates = fates_at(position)
            decided = fates.first + fates.second
            return fates.first / decided - level if decided > 1e-12 else math.nan

        for left, right in pairwise(cells):
            if excess(left) * excess(right) <= 0:
                return float(optimize.brentq(excess, left, right, xtol=1e-6))
        return None

    one, other = (crossing(level) for level in BORDER_LEVELS)
    width = abs(other - one) if one is not None and other is not None else None
    return {"border": crossing(0.5), "width": width, "mostly_first": one, "mostly_second": other}


def _time_grid(setup: Setup, K: float, T: float) -> tuple[Floats, np.ndarray]:
    """Times that straddle each jump of the distribution, and a mask of every other one."""
    rates = np.unique(setup.promoter.transcription)
    rates = rates[rates * T >= K * (1 - 1e-12)]
    # With many rates no trajectory stays at one for long, and the jumps are negligible.
    jumps = [] if setup.molecules or len(rates) > 32 else np.minimum(K / rates, T)
    pieces, masks = [], []
    for left, right in pairwise(np.union1d([0, T], jumps)):
        steps = 2 * math.ceil(8 + INTERVALS / 2 * (right - left) / T)
        pieces.append(np.linspace(left, right * (1 - 1e-10), steps + 1))
        masks.append(np.arange(steps + 1) % 2 == 0)
    return np.concatenate([*pieces, [T]]), np.concatenate([*masks, [True]])
