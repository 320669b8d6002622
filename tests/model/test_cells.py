"""Whole molecules, decay and a fluctuating signal."""

import pytest
from scipy import stats

from cases import (
    PAPER,
    assert_agree,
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
from promoter_sprt.model import cell
from promoter_sprt.model.setup import KINDS, Setup

SIGNAL = {"volume": 4, "residence_time": 100}


@pytest.mark.parametrize(
    ("kind", "keys", "hit_rate", "decision_time"),
    [
        ("promoter", {"molecules": 1}, 0.619510, 1615.38),
        ("promoter", {"molecules": 10}, 0.514540, 2741.41),
        ("promoter", {"molecules": 50}, 0.490600, 3015.48),
        ("promoter", {"molecules": 10, "half_life": 3600}, 0.292898, 2743.79),
        ("promoter", {"fluctuation": SIGNAL}, 0.520288, 3033.39),
        ("sprt", {"fluctuation": SIGNAL}, 0.411171, 5472.21),
    ],
)
def test_reference_values(kind, keys, hit_rate, decision_time):
    detector = paper_detector(kind, **keys)
    assert_exact(exact.solve(detector), hit_rate, decision_time)
    assert_within_chance(simulate(detector, 50_000), hit_rate, decision_time)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_all_features_together(kind, seed):
    promoter = random_promoter(seed)
    T, signal = matched_T(promoter, 0.5), {"volume": 0.7, "residence_time": 30}
    keys = {"start": "empty", "molecules": 4, "half_life": 2 * T, "fluctuation": signal}
    detector = Setup.of(promoter, keys).detector(kind, 5.6, 0.5, T)
    answer = exact.solve(detector)
    assert_agree(simulate(detector), answer)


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
    def rows(**keys):
        table = match(PAPER["promoter1"], 0.88, **keys).table(5.6, methods="wiener")
        return table.set_index("detector")

    plain, counted = rows().loc["promoter"], rows(molecules=10).loc["promoter"]
    assert counted.drift == pytest.approx(plain.drift)
    assert counted.diffusivity == pytest.approx(plain.diffusivity + plain.drift * 0.88 / 10 / 2)
    assert list(rows(molecules=10, half_life=3600).index) == ["sprt"]
    assert rows(fluctuation=SIGNAL).loc["promoter"].diffusivity > plain.diffusivity
