import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special

from cases import (
    G_MINUS,
    PAPER,
    assert_agree,
    assert_exact,
    assert_within_chance,
    detector_of,
    paper_detector,
    random_promoter,
    reference,
    row_id,
    simulate,
    telegraph,
)
from promoter_sprt import Sprt, graph_promoter, xy_promoter
from promoter_sprt.methods import exact
from promoter_sprt.methods.exact import deadline, reduction, two_sided
from promoter_sprt.model.setup import Setup


@pytest.mark.parametrize("row", reference("exact"), ids=row_id)
def test_reference_values(row):
    assert_exact(exact.solve(detector_of(row)), row["hit_rate"], row["decision_time"])


def test_other_conditions():
    assert_exact(exact.solve(paper_detector("sprt", observe="all")), 0.494435, 1034.38)
    assert_exact(exact.solve(paper_detector(start="empty")), 0.444329, 3148.00)
    two_state = Setup(telegraph(1, 2, 1), start="off").detector("promoter", 1, 1, 3)
    assert_exact(exact.solve(two_state), 0.3964990, 2.0542058)


def telegraph_by_hand(on, off, starts_on, T):
    """With K = ρ = 1, a hit comes at 1 plus a Poisson number of exponential pauses."""
    pauses = np.arange(int(off + 12 * math.sqrt(off) + 40))
    weights = np.exp(special.xlogy(pauses, off) - off - special.gammaln(pauses + 1))
    pauses = pauses + (not starts_on)
    in_time = np.where(pauses == 0, 1, special.gammainc(np.maximum(pauses, 1), on * (T - 1)))
    paused = pauses / on * special.gammainc(pauses + 1, on * (T - 1))
    return weights @ in_time, 1 + weights @ paused / (weights @ in_time)


@pytest.mark.parametrize("start", ["on", "off"])
@pytest.mark.parametrize(
    ("on", "off", "T"),
    [
        (1, 2, 1 + 1e-9),
        (1, 2, 1.001),
        (0.01, 0.01, 50),
        (1e4, 1, 1.0002),
        (1e4, 1e4, 2.01),
        (1, 1e4, 1e4),
        (1e-2, 1e2, 9e3),
        (1, 30, 3),
        (3, 1, 1e5),
    ],
)
def test_stiff_rates_and_deadlines_near_the_earliest_hit(on, off, T, start):
    detector = Setup(telegraph(on, off, 1), start=start).detector("promoter", 1, 1, T)
    assert_exact(exact.solve(detector), *telegraph_by_hand(on, off, start == "on", T))


def test_the_atom_at_the_earliest_hit():
    setup = Setup(telegraph(1, 2, 1), start="on")
    assert_exact(exact.solve(setup.detector("promoter", 1, 1, 1)), math.exp(-2), 1)
    too_soon = exact.solve(setup.detector("promoter", 1, 1, 1 - 1e-9))
    assert (too_soon.hit_rate, too_soon.note) == (0, "")
    assert math.isnan(too_soon.decision_time)


@pytest.mark.parametrize("T", [1.2, 1.99, 2 - 1e-7, 2 + 1e-7, 2.5])
def test_all_states_transcribe(T):
    """With the rates 1 and ½, Z(t) = t/2 + (time on)/2, which is a telegraph's question again."""

    def hit_by(t):
        if t >= 2:
            return 1.0
        need = 2 - t
        return telegraph_by_hand(1 * need, 2 * need, False, t / need)[0]

    mean = T - (integrate.quad(hit_by, 1, min(T, 2), epsabs=1e-11)[0] + max(0, T - 2)) / hit_by(T)
    detector = Setup(telegraph(1, 2, 1, leak=0.5), start="off").detector("promoter", 1, 1, T)
    assert_exact(exact.solve(detector), hit_by(T), mean)


def test_one_rate_everywhere_is_a_clock():
    detector = Setup(telegraph(1, 2, 0.5, leak=0.5)).detector("promoter", 1, 1, 3)
    assert_exact(exact.solve(detector), 1, 2)


def test_the_whole_distribution():
    times = np.array([0, 0.5, 1.0001, 1.5, 2, 3])
    detector = Setup(telegraph(1, 2, 1), start="on").detector("promoter", 1, 1, 3)
    expected = [telegraph_by_hand(1, 2, True, t)[0] if t > 1 else 0 for t in times]
    assert exact.distribution(detector, times) == pytest.approx(expected, abs=1e-6)


def test_a_time_that_cannot_be_resolved_is_left_empty():
    answer = exact.solve(paper_detector(L=0.3))
    assert 0 <= answer.hit_rate < 1e-20
    assert math.isnan(answer.decision_time)
    assert "decision time" in answer.note


@pytest.mark.parametrize("kind", ["sprt", "promoter"])
def test_results_stay_in_range_in_both_tails(kind):
    for L in np.geomspace(1e-2, 1e6, 25):
        detector = paper_detector(kind, L)
        answer = exact.solve(detector)
        assert 0 <= answer.hit_rate <= 1
        assert 0 < answer.decision_time <= detector.T or (answer.note and answer.hit_rate < 1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_routes_for_small_and_large_chains_agree(seed, monkeypatch):
    detector = Setup(random_promoter(seed, size=60)).detector("promoter", 5.6, 1.0, 250)
    monkeypatch.setattr(deadline, "DENSE_STATES", 100)
    dense = exact.solve(detector)
    monkeypatch.setattr(deadline, "DENSE_STATES", 0)
    assert_exact(exact.solve(detector), dense.hit_rate, dense.decision_time)
    monkeypatch.setattr(reduction, "SIZES", (2, 3))  # so that the whole chain answers
    assert 0.001 < dense.hit_rate < 0.999
    assert_exact(exact.solve(detector), dense.hit_rate, dense.decision_time)


def test_1024_states():
    setup = Setup(xy_promoter(31, b=G_MINUS * 10 * np.arange(1, 32)))
    detector = setup.detector("promoter", 6.0, 0.88, 300)
    answer = exact.solve(detector)
    assert 0.01 < answer.hit_rate < 0.99
    assert_within_chance(simulate(detector, 20_000), answer.hit_rate, answer.decision_time)


@pytest.mark.parametrize(
    ("m", "g_plus", "g_minus"), [(2, 0.0055, 0.0248), (6, 1.0, 1e-3), (3, 1e-4, 9.0)]
)
def test_the_sprts_hit_rate_does_not_depend_on_its_sites(m, g_plus, g_minus):
    promoter = xy_promoter(m, b=[1.0], sprt=Sprt(g_plus=g_plus, g_minus=g_minus))
    for L in (4.0, 5.6, 7.0):
        found = exact.solve(Setup(promoter).detector("sprt", L, 0.88, 1))
        assert found.hit_rate == pytest.approx(exact.hit_rate(paper_detector("sprt", L)), abs=1e-9)


def test_an_sprt_that_stops_at_its_first_binding():
    """With K below J/2, it hits if a site binds before the level has fallen to −K."""
    rates, K, L = PAPER["promoter1"].rates, 0.04, 5.6
    last, on = K / (rates["g_plus"] * (rates["L1"] - rates["L0"])), rates["g_plus"] * L
    hit_rate = 1 - math.exp(-on * last)
    found = exact.solve(Setup(PAPER["promoter1"], start="empty").detector("sprt", L, K, 1))
    assert_exact(found, hit_rate, 1 / on - last * (1 - hit_rate) / hit_rate)


def mixed_orders(order):
    transitions = [("a", "b", 0.01, 1), ("b", "c", 0.002, order), ("c", "a", 0.1), ("b", "a", 0.05)]
    return Setup(graph_promoter(transitions, {"c": 0.01})).detector("sprt", 5.6, 0.9, 1)


@pytest.mark.parametrize("order", [2, 1.5, math.pi, -1])
def test_bindings_of_different_orders(order):
    answer = exact.solve(mixed_orders(order))
    assert_within_chance(simulate(mixed_orders(order)), answer.hit_rate, answer.decision_time)


@pytest.mark.parametrize("spread", [0.5, 2])
@pytest.mark.parametrize("K", [0.31, 0.38])
def test_the_sprts_routes_for_large_chains_agree_with_elimination(spread, K, monkeypatch):
    """With rates spread over four decades, iteration takes its implicit steps."""
    rates = 10 ** np.random.default_rng(0).uniform(-spread, spread, (2, 20))
    transitions = [(i, (i + 1) % 20, 0.02 * rate, 1 + i % 2) for i, rate in enumerate(rates[0])]
    transitions += [(i, (i + 7) % 20, rate) for i, rate in enumerate(rates[1])]
    detector = Setup(graph_promoter(transitions, {0: 1})).detector("sprt", 5.6, K, 1)
    eliminated = exact.solve(detector)
    monkeypatch.setattr(two_sided, "_costs", lambda *_: (0, math.inf))
    iterated = exact.solve(detector)
    assert_exact(iterated, eliminated.hit_rate, eliminated.decision_time)
    assert iterated.stopping_time == pytest.approx(eliminated.stopping_time, rel=1e-5)


def test_the_sprts_stopping_time_is_the_mean_over_both_boundaries():
    upper = exact.solve(paper_detector("sprt"))
    lower = exact.solve(to_lower := replace(paper_detector("sprt"), side=-1))
    assert upper.stopping_time == pytest.approx(5848.89, rel=1e-5)
    assert upper.hit_rate + lower.hit_rate == pytest.approx(1, abs=1e-9)
    assert upper.stopping_time == pytest.approx(
        upper.hit_rate * upper.decision_time + lower.hit_rate * lower.decision_time
    )
    assert_agree(simulate(to_lower), lower)


@pytest.mark.parametrize(("L0", "K"), [(0, 2.9), (0.2, 1.0)])
def test_an_sprt_whose_last_jump_always_stops_it_has_a_stopping_time(L0, K):
    gene = graph_promoter([("off", "on", 1, 1)], {"on": 5}, sprt=Sprt(L0=L0, L1=3))
    detector = Setup(gene, start="off").detector("sprt", 3, K, 1)
    if L0:  # a jump of ln 15 reaches +K from anywhere above −K
        assert math.log(3 / L0) > 2 * K
    found = exact.solve(detector)
    assert found.stopping_time == pytest.approx(-math.expm1(-3 * K / (3 - L0)) / 3, rel=1e-6)
    assert_agree(simulate(detector), found)


def test_an_sprt_that_may_never_stop_has_no_stopping_time():
    once = Setup(graph_promoter([("off", "on", 0.01, 1)], {"on": 1}), start="off")
    detector = replace(once.detector("sprt", 5.6, 0.2, 1), side=-1)
    found, simulated = exact.solve(detector), simulate(detector)
    assert found.hit_rate == pytest.approx(math.exp(-0.2 * 5.6 / 0.56), abs=1e-9)
    assert_within_chance(simulated, found.hit_rate, found.decision_time)
    assert np.isnan([found.stopping_time, simulated.stopping_time]).all()
    assert "never stop" in found.note
