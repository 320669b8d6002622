import math

import numpy as np
import pytest

from cases import (
    PAPER,
    Z_LIMIT,
    random_promoter,
    telegraph,
)
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.setup import Pair, Setup
from promoter_sprt.results import race


def test_a_race_of_two_exponential_clocks():
    """With one molecule from a steady source, each hit time is exponential."""
    setup = Setup(telegraph(1, 1, 0.5, leak=0.5), molecules=1)
    fates = race.exact_race(Pair(setup, 1, 1, 2))(1, 1)
    decided = 1 - math.exp(-2)
    expected = decided / 2, decided / 2, 1 - decided, 1 - 2 * math.exp(-2) / decided
    assert (fates.first, fates.second, fates.undecided, fates.time_to_fate) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize(
    ("setup", "K", "T"),
    [
        (Setup(PAPER["promoter1"]), 0.88, 3841.5),
        (Setup(random_promoter(3)), 0.1, 30),
        (Setup(telegraph(1, 0.3, 1)), 1, 2),  # both often hit at the same instant
    ],
)
def test_the_exact_race_agrees_with_a_simulated_one(setup, K, T):
    n, times = 200_000, []
    for L in (5.8, 5.4):
        detector = setup.detector("promoter", L, K, T)
        times.append(run.hit_times(detector, run.stream(1, detector, L), range(n)))
    found, simulated = race.exact_race(Pair(setup, K, K, T))(5.8, 5.4), race.simulated_race(*times)
    for fate in ("first", "second", "undecided"):
        p = getattr(found, fate)
        assert getattr(simulated, fate) == pytest.approx(
            p, abs=Z_LIMIT * math.sqrt(p * (1 - p) / n)
        )
    assert simulated.time_to_fate == pytest.approx(
        found.time_to_fate, abs=Z_LIMIT * simulated.time_to_fate_se
    )


def test_the_border_and_its_width():
    def fates(position):
        first = 1 / (1 + math.exp(20 * (position - 0.4)))
        return race.Fates(first / 2, (1 - first) / 2, 0.5, 1.0)

    found = race.border(fates, np.linspace(0, 1, 11))
    assert (found["border"], found["width"]) == pytest.approx((0.4, math.log(81) / 20), abs=1e-5)
    assert race.border(fates, np.linspace(0.7, 1, 4))["border"] is None


def test_a_race_on_too_coarse_a_grid_is_left_empty(monkeypatch):
    pair = Pair(Setup(PAPER["promoter1"]), 0.88, 0.88, 3841.5)
    fine = race.exact_race(pair)(5.8, 5.4)
    monkeypatch.setattr(race, "INTERVALS", (64,))
    fair = race.exact_race(pair)(5.8, 5.4)
    monkeypatch.setattr(race, "INTERVALS", (12,))
    assert fine.fate_error < fair.fate_error / 100
    assert not abs(fair.first - fine.first) > fair.fate_error
    assert math.isnan(race.exact_race(pair)(5.8, 5.4).first)
