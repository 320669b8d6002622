"""Rates that change in time: the search against SciPy, and the cost of ten times the pulses.

envs/run python benchmarks/signals.py
"""

import math
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from promoter_sprt import Promoter, Sprt, graph_promoter, match
from promoter_sprt.methods import exact
from promoter_sprt.model.setup import Pair, Setup
from timing import medians

# SIP18 under a pulse of Msn2, with the rates of Hansen and O'Shea 2013 (Mol Syst Biol 9:704).
K1, D1, K2, KD, N, D2, K3 = 2.2591, 13.4385, 0.0756, 1904.0, 1.5153, 0.0291, 21.4708
HEIGHTS, ERROR, DECAY, HORIZON = (744.5, 1410.1), 0.35, math.log(2) / 8.66, 80.0
PULSE = "L * (1 - exp(-min(t, 50))) * exp(-0.5 * max(0, t - 50))"


def sip18(msn2: Any) -> Promoter:
    arrows = [(0, 1, f"{K1} * msn2"), (1, 0, D1), (1, 2, f"{K2} * hill"), (2, 1, D2)]
    parameters = {"msn2": msn2, "hill": f"msn2^{N} / ({KD}^{N} + msn2^{N})"}
    sprt = Sprt(L0=HEIGHTS[0], L1=HEIGHTS[1])
    return graph_promoter(arrows, {2: f"{K3} * hill"}, parameters=parameters, sprt=sprt)


def our_search() -> tuple[int, float]:
    """Through the public API, so the fits of the rates and the choice of a side count too."""
    found = match(sip18(PULSE), error=ERROR, half_life=math.log(2) / DECAY, horizon=HORIZON)
    return int(found.threshold), found.T


def scipy_hits(
    L: float, count: int, T: float, enough: float, **options: Any
) -> tuple[float, float]:
    """The time and the hit rate at T, or as soon as the hit rate is enough."""
    size = 3 * count + 1
    steady, by_msn2, by_hill = matrices = np.zeros((3, size, size))
    for n, free in enumerate(range(0, size - 1, 3)):
        bound, active = free + 1, free + 2
        moves = [(by_msn2, free, bound, K1), (steady, bound, free, D1), (steady, active, bound, D2)]
        moves += [(by_hill, bound, active, K2), (by_hill, active, min(active + 3, size - 1), K3)]
        moves += [(steady, i, i - 3, n * DECAY) for i in (free, bound, active) if n]
        for matrix, source, target, rate in moves:
            matrix[target, source] += rate
            matrix[source, source] -= rate

    def weights(t: float) -> np.ndarray:
        msn2 = L * (1 - math.exp(-min(t, 50))) * math.exp(-0.5 * max(0, t - 50))
        return np.array([1, msn2, msn2**N / (KD**N + msn2**N)])

    def reached(_: float, p: np.ndarray) -> float:
        return float(p[-1] - enough)

    reached.terminal = True  # type: ignore[attr-defined]
    found = solve_ivp(
        lambda t, p: weights(t) @ (matrices @ p),
        (0, T),
        np.eye(size)[0],
        jac=lambda t, _: np.tensordot(weights(t), matrices, 1),
        events=reached if enough < 1 else None,
        **options,
    )
    return found.t[-1], found.y[-1, -1]


def scipy_search(thorough: bool, **options: Any) -> tuple[int, float]:
    """Doubling and bisection find a threshold that works, where the one below does not.

    A `thorough` search then rules out all lower ones by the bound that ours uses.
    """

    @cache
    def deadline(count: int) -> float:
        T, _ = scipy_hits(HEIGHTS[1], count, HORIZON, 1 - ERROR, **options)
        return T if T < HORIZON else math.inf

    @cache
    def too_eager(count: int, T: float) -> bool:
        return T < HORIZON and scipy_hits(HEIGHTS[0], count, T, 1, **options)[1] > ERROR

    def lowest_between(low: int, high: int) -> int | None:
        if high - low < 2 or too_eager(high - 1, deadline(low + 1)):
            return None
        middle = (low + high) // 2
        if lower := lowest_between(low, middle):
            return lower
        return lowest_between(middle, high) if too_eager(middle, deadline(middle)) else middle

    low, high = 0, 1
    while too_eager(high, deadline(high)):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if too_eager(middle, deadline(middle)) else (low, middle)
    if thorough:
        high = lowest_between(0, high) or high
    return high, deadline(high)


def against_scipy() -> None:
    """SciPy gets the loosest tolerance that gives the deadline to 1e-7, which is less than ours."""
    threshold, T = our_search()
    deadline = partial(scipy_hits, HEIGHTS[1], threshold, HORIZON, 1 - ERROR)
    true_T = deadline(method="Radau", rtol=1e-12, atol=1e-14)[0]
    print(f"Ours: threshold {threshold}, T = {T:.7f}, off by {abs(T / true_T - 1):.0e}")
    for method in ("LSODA", "BDF", "Radau"):
        for rtol in 10.0 ** -np.arange(3, 12):
            options = {"method": method, "rtol": rtol, "atol": rtol / 100}
            if (off := abs(deadline(**options)[0] / true_T - 1)) <= 1e-7:
                break
        assert scipy_search(True, **options)[0] == threshold
        same, bisection = (partial(scipy_search, thorough, **options) for thorough in (True, False))
        ours, theirs, hasty = medians(our_search, same, bisection, rounds=3)
        print(
            f"{method} at rtol {rtol:.0e}, off by {off:.0e}: {theirs:.2f} s against {ours:.3f} s, "
            f"{theirs / ours:.1f} times ({hasty / ours:.1f} times for bisection alone)"
        )


def more_pulses() -> None:
    def solve(pulses: int) -> None:
        train, T = {"times": [0, 5, 5], "values": ["L", "L", 0], "period": 20}, 20.0 * pulses
        setup = Setup(sip18(train), molecules="actual", half_life=math.log(2) / DECAY, horizon=T)
        exact.solve(Pair(setup, 1.0, 21, T).detector("promoter", HEIGHTS[0]))

    seconds = medians(*(partial(solve, pulses) for pulses in (5, 50, 500)), rounds=3)
    for pulses, few, many in zip((5, 50), seconds, seconds[1:], strict=False):
        print(
            f"{pulses} pulses take {few:.3f} s, and ten times as many {many / few:.1f} times that"
        )


if __name__ == "__main__":
    against_scipy()
    more_pulses()
