"""Matching and searches. test_paper.py holds the searches of config.yaml to their targets."""

import numpy as np
import pytest

from cases import LIMIT, PAPER, TARGET
from promoter_sprt import Sprt, match, search


def gap_by_brute_force(experiment, low, high):
    table = experiment.table(np.linspace(low, high, 241), methods="exact")
    hit_rates = table.pivot(index="L", columns="detector", values="hit_rate")
    assert hit_rates.sprt.min() < 0.001 < 0.999 < hit_rates.sprt.max()
    return (hit_rates.promoter - hit_rates.sprt)[hit_rates.sprt.between(0.001, 0.999)].abs().max()


@pytest.mark.parametrize(
    ("name", "slope_K", "best_K", "gap"),
    [
        ("promoter1", 0.9476, 0.88, 0.014),
        ("promoter2", 1.2314, 1.16, 0.013),
        ("promoter3", 0.7529, 0.70, 0.017),
    ],
)
def test_the_papers_boundaries(name, slope_K, best_K, gap):
    by_slope, best, on_grid = (match(PAPER[name], K) for K in ("slope", "best", best_K))
    assert (by_slope.K, by_slope.slope_ratio) == pytest.approx((slope_K, 1), abs=5e-5)
    # The reference gaps have two digits; the first, 0.01452, stands there as 0.014.
    assert (best.K, on_grid.gap) == (pytest.approx(best_K, abs=0.01), pytest.approx(gap, abs=1e-3))
    assert best.gap <= on_grid.gap


def test_the_gap_is_the_largest_difference():
    experiment = match(PAPER["promoter1"], 0.6)
    assert experiment.gap == pytest.approx(gap_by_brute_force(experiment, 1, 16), abs=2e-4)


def test_the_best_deadline_beats_its_neighbours():
    best = match(PAPER["promoter1"], 0.88, "best", molecules=20)
    for factor in (0.98, 1.02):
        assert best.gap < match(PAPER["promoter1"], 0.88, best.T * factor, molecules=20).gap


def test_a_search_for_another_sprt():
    sprt = Sprt(g_plus=0.002, g_minus=0.05, L0=18, L1=22, diffusion_limit=0.01)
    found = search(2, 2, 1.5, vary="sites", starts=4, sprt=sprt)
    experiment = match(found)
    assert (experiment.K, found.rates["T"]) == (1.5, experiment.T)
    assert found.rates["gap"] == pytest.approx(gap_by_brute_force(experiment, 9, 38), abs=2e-4)
    assert found.rates["gap"] < 0.03
    assert max(found.rates["g_plus"], *found.rates["a_per_site"]) <= 0.01


def test_a_search_over_rates_keeps_the_papers_conditions_and_repeats():
    found = search(3, 3, 0.84, starts=3).rates
    assert np.divide(found["b"], found["a"]) == pytest.approx(TARGET)
    assert found["T"] == pytest.approx(
        0.84 * 4 / (3 * found["r"]) * (1 + 0.0248 / (0.0055 * TARGET))
    )
    assert max(found["a_per_site"]) <= LIMIT
    assert found == search(3, 3, 0.84, starts=3).rates


def test_a_search_that_misses_says_so_and_keeps_its_best(caplog):
    found = search(5, 1, 0.84, max_gap=0.01, starts=2).rates
    assert found["max_gap_met"] is False
    assert 0.1 < found["gap"] < 0.3
    assert "missed max_gap" in found["warning"]
    assert "missed max_gap" in caplog.text
