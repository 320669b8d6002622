"""What must hold for any promoter, on seeded random ones."""

import numpy as np
import pytest

from cases import (
    TARGET,
    assert_agree,
    assert_exact,
    matched_T,
    random_promoter,
    simulate,
)
from promoter_sprt.methods import exact, wiener
from promoter_sprt.model.setup import KINDS, Setup

pytestmark = pytest.mark.parametrize("seed", range(12))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("start", ["stationary", "empty"])
def test_simulation_agrees_with_the_exact_method(seed, kind, start):
    promoter = random_promoter(seed)
    detector = Setup(promoter, start).detector(kind, 5.9, 0.7, matched_T(promoter, 0.7))
    answer = exact.solve(detector)
    assert_agree(simulate(detector), answer)


@pytest.mark.parametrize(("kind", "K"), [("promoter", 3000), ("sprt", 10)])
def test_the_wiener_formulas_hold_at_a_far_boundary(seed, kind, K):
    """The promoter's error falls as 1/√K. The SPRT's is the overshoot, under one jump in K."""
    promoter = random_promoter(seed)
    detector = Setup(promoter).detector(kind, TARGET * 1.002, K, matched_T(promoter, K))
    found, approximate = exact.solve(detector), wiener.solve(detector)
    assert approximate.hit_rate == pytest.approx(found.hit_rate, abs=0.01)
    assert approximate.decision_time == pytest.approx(found.decision_time, rel=0.02)


def test_the_hit_rate_rises_with_T_and_falls_with_K(seed):
    promoter = random_promoter(seed)
    factors, T = np.geomspace(0.7, 1.4, 5), matched_T(promoter, 1)
    hit_rates = np.array(
        [
            [exact.hit_rate(Setup(promoter).detector("promoter", 5.6, K, t)) for t in T * factors]
            for K in factors
        ]
    )
    assert np.diff(hit_rates, axis=1).min() > -2e-6
    assert np.diff(hit_rates, axis=0).max() < 2e-6
    assert hit_rates[0, -1] > hit_rates[-1, 0] + 0.3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("solve", [exact.solve, wiener.solve])
def test_scaling_all_rates_scales_the_time(seed, kind, solve):
    T = matched_T(random_promoter(seed), 1)
    slow = solve(Setup(random_promoter(seed)).detector(kind, 5.6, 1, T))
    fast = solve(Setup(random_promoter(seed, speed=1e5)).detector(kind, 5.6, 1, T / 1e5))
    assert_exact(fast, slow.hit_rate, slow.decision_time / 1e5)
