"""Whole molecules, decay, a fluctuating signal, and the race."""

import math

import numpy as np
import pytest
from scipy import stats

from cases import (
    PAPER,
    Z_LIMIT,
    assert_exact,
    assert_within_chance,
    matched_T,
    paper_detector,
    random_promoter,
    simulate,
    telegraph,
)
from promoter_sprt import match
from promoter_sprt.methods import exact
from promoter_sprt.methods.ssa import run
from promoter_sprt.model import cell
from promoter_sprt.model.setup import KINDS, Setup
from promoter_sprt.results import race

SIGNAL = {"volume": 4, "residence_time": 100}


@pytest.mark.parametrize(
    ("kind", "conditions", "hit_rate", "decision_time"),
    [
        ("promoter", {"molecules": 1}, 0.619510, 1615.38),
        ("promoter", {"molecules": 10}, 0.514540, 2741.41),
        ("promoter", {"molecules": 50}, 0.490600, 3015.48),
        ("promoter", {"molecules": 10, "half_life": 3600}, 0.292898, 2743.79),
        ("promoter", {"fluctuation": SIGNAL}, 0.520288, 3033.39),
        ("sprt", {"fluctuation": SIGNAL}, 0.411171, 5472.21),
    ],
)
def test_reference_values(kind, conditions, hit_rate, decision_time):
    detector = paper_detector(kind, **conditions)
    assert_exact(exact.solve(detector), hit_rate, decision_time)
    assert_within_chance(simulate(detector, 50_000), hit_rate, decision_time)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_all_features_together(kind, seed):
    promoter = random_promoter(seed)
    T, signal = matched_T(promoter, 0.5), {"volume": 0.7, "residence_time": 30}
    conditions = {"start": "empty", "molecules": 4, "half_life": 2 * T, "fluctuation": signal}
    detector = Setup.of(promoter, conditions).detector(kind, 5.6, 0.5, T)
    answer = exact.solve(detector)
    assert_within_chance(simulate(detector), answer.hit_rate, answer.decision_time)


@pytest.mark.parametrize("switching", [1, 1e5])
def test_molecules_from_a_steady_source_take_a_gamma_time(switching):
    setup = Setup(telegraph(switching, switching, 1, leak=1), molecules=7)
    time = stats.gamma(7, scale=1 / 7)
    expected = time.cdf(1.1), time.expect(lambda t: t, ub=1.1, conditional=True)
    assert_exact(exact.solve(setup.detector("promoter", 1, 1, 1.1)), *expected)


def test_cutting_off_the_count_does_not_show(monkeypatch):
    signal = {"volume": 0.5, "residence_time": 10}
    usual = [exact.solve(paper_detector(kind, fluctuation=signal)) for kind in KINDS]
    monkeypatch.setattr(cell, "NEGLECTED_TAIL", 1e-15)
    for kind, answer in zip(KINDS, usual, strict=True):
        wider = exact.solve(paper_detector(kind, fluctuation=signal))
        assert_exact(answer, wider.hit_rate, wider.decision_time)


def test_wiener_rows_appear_where_there_is_a_constant_drift():
    def rows(**conditions):
        table = match(PAPER["promoter1"], 0.88, **conditions).table(5.6, methods="wiener")
        return table.set_index("detector")

    plain, counted = rows().loc["promoter"], rows(molecules=10).loc["promoter"]
    assert counted.drift == pytest.approx(plain.drift)
    assert counted.diffusivity == pytest.approx(plain.diffusivity + plain.drift * 0.88 / 10 / 2)
    assert list(rows(molecules=10, half_life=3600).index) == ["sprt"]
    assert rows(fluctuation=SIGNAL).loc["promoter"].diffusivity > plain.diffusivity


def test_a_race_of_two_exponential_clocks():
    """With one molecule from a steady source, each hit time is exponential."""
    setup = Setup(telegraph(1, 1, 0.5, leak=0.5), molecules=1)
    fates = race.exact_race(setup, 1, 2)(1, 1)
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
        times.append(
            np.concatenate([*run.hit_times(detector, run.stream(1, detector, L), range(n))])
        )
    found, simulated = race.exact_race(setup, K, T)(5.8, 5.4), race.simulated_race(*times)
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
