"""Two genes in a race: along a line of cells, the first detector to hit sets the cell's fate."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize

from ..methods import exact
from ..methods.answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE
from ..methods.ssa import run
from ..model.arrays import Floats, Ints
from ..model.gradients import concentrations_along, positions
from ..model.setup import Pair

log = logging.getLogger(__name__)

INTERVALS = (512, 2048, 8192)  # of the time grid, until it is fine enough
BORDER_LEVELS = (0.9, 0.1)  # the first gene's share of the fates at the border's two edges


@dataclass(frozen=True)
class Fates:
    first: float
    second: float
    undecided: float
    time_to_fate: float
    time_to_fate_se: float = math.nan
    fate_error: float = math.nan  # an estimate, for the exact `first` and `second`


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
            more["fate_error"] = (cells := asdict(found)).pop("fate_error")
            rows.append({"method": method, **cell, **cells, **more})
    if holes := [f"{row['position']:g}" for row in rows if math.isnan(row["first"])]:
        log.warning("The exact fates miss their tolerance at the positions %s.", ", ".join(holes))
    return rows, border(
        lambda at: fates(*concentrations_along(gradients, at)), positions(gradients)
    )


def exact_race(pair: Pair) -> Callable[[float, float], Fates]:
    """The fates, as a function of the two concentrations. What misses its tolerance is NaN."""
    grid = cache(lambda intervals: _time_grid(pair, intervals))
    hit_by = cache(lambda L, n: exact.distribution(pair.detector("promoter", L), grid(n)[0]))

    def integrals(F: Floats, G: Floats, t: Floats) -> Floats:
        # The trapezoid rule splits a tie evenly, where both distributions jump at once.
        waiting = (1 - F) * (1 - G)
        timed = np.trapezoid(waiting - waiting[-1], t)
        return np.array([np.trapezoid(1 - G, F), np.trapezoid(1 - F, G), timed])

    def fates(L_first: float, L_second: float) -> Fates:
        for intervals in INTERVALS:
            F, G, (t, place) = (
                hit_by(L_first, intervals),
                hit_by(L_second, intervals),
                grid(intervals),
            )
            sums = [
                integrals(F[k], G[k], t[k]) for k in (place % every == 0 for every in (1, 2, 4))
            ]
            # Richardson's extrapolation. Its error is a fifteenth of its change, or here a fifth.
            fine, rough = (a + (a - b) / 3 for a, b in pairwise(sums))
            (first, second, timed), error = fine.clip(0), np.abs(fine - rough) / 5
            decided = F[-1] + G[-1] - F[-1] * G[-1]
            shares_hold = error[:2].max() <= HIT_RATE_TOLERANCE
            time_holds = decided > HIT_RATE_TOLERANCE and error[2] <= TIME_TOLERANCE * timed
            if np.isnan(error).any() or (
                shares_hold and (time_holds or decided <= HIT_RATE_TOLERANCE)
            ):
                break
        shares = (min(first, 1.0), min(second, 1.0)) if shares_hold else (math.nan, math.nan)
        time = min(pair.T, timed / decided) if time_holds else math.nan
        return Fates(*shares, 1 - decided, time, fate_error=float(error[:2].max()))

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


def _time_grid(pair: Pair, intervals: int) -> tuple[Floats, Ints]:
    """Times that straddle each jump of the distribution, and each one's place in its piece."""
    rates, threshold, T = (
        np.unique(pair.setup.transcription(pair.setup.hypotheses.typical)),
        pair.threshold,
        pair.T,
    )
    rates = rates[rates * T >= threshold * (1 - 1e-12)]
    # With many rates no trajectory stays at one for long, and the jumps are negligible.
    jumps = [] if pair.setup.molecules or len(rates) > 32 else np.minimum(threshold / rates, T)
    pieces, places = [], []
    for left, right in pairwise(np.union1d([0, T], jumps)):
        steps = 4 * math.ceil(intervals / 4 * (1 / 32 + (right - left) / T))
        pieces.append(np.linspace(left, right * (1 - 1e-10), steps + 1))
        places.append(np.arange(steps + 1))
    return np.concatenate([*pieces, [T]]), np.concatenate([*places, [0]])
