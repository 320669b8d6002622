"""Searches over X_m–Y. test_paper.py holds the searches of config.yaml to their targets."""

import numpy as np
import pytest

from cases import LIMIT, TARGET, gap_by_brute_force
from promoter_sprt import Sprt, match, search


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
