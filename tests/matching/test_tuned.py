import math

import numpy as np
import pytest

import plain_tuned
from cases import Z_LIMIT
from promoter_sprt import Sprt, graph_promoter, match
from promoter_sprt.matching import tuned
from promoter_sprt.methods import exact
from promoter_sprt.model.setup import Pair, Setup
from promoter_sprt.results import simulation, summary

# Transitions as (from, to, rate, order), the two concentrations, and the start.
TELLING_START = (
    [(0, 1, 0.153, 1), (1, 0, 7.8, 0), (1, 2, 0.0766, 1), (2, 1, 1.63, 0)],
    (4.0, 162.4),
    "stationary",
)
LARGE_JUMPS = (
    [(0, 1, 0.263, 1), (1, 2, 0.0694, 0), (2, 3, 0.0762, 0), (3, 0, 1.05, 0)],
    (1.52, 32.22),
    "3",
)
BURSTY = ([(0, 1, 1, 1), (1, 0, 10, 0)], (1, 50), "0")
BOTH_WAYS = ([(0, 1, 1, 1), (1, 0, 3, -1)], (1, 2), "stationary")
TWO_SITES = ([(0, 1, 1, 1), (1, 0, 1, 0), (1, 2, 1, 1), (2, 1, 2, 0)], (1, 3), "stationary")


def gene_of(case):
    arrows, (L0, L1), _ = case
    written = [(a, b, f"{rate} * L^({order})") for a, b, rate, order in arrows]
    return graph_promoter(written, {max(a for a, *_ in arrows): 6.83}, sprt=Sprt(L0=L0, L1=L1))


def setup_of(case, **keys):
    return Setup.of(gene_of(case), {"start": case[2], **keys})


def errors_at(setup, lower, upper):
    answers = [exact.solve(tuned.between(test, lower, upper)) for test in tuned.detectors(setup)]
    return tuned.outcome(answers, setup.side).errors


@pytest.mark.parametrize(
    ("case", "error", "detects"),
    [
        (TELLING_START, 0.05, "high"),
        (LARGE_JUMPS, 0.05, "low"),
        (BURSTY, 0.1, "high"),
        (BOTH_WAYS, 0.2, "high"),
    ],
)
def test_a_plain_simulation_with_the_rounded_boundaries_agrees(case, error, detects):
    (arrows, L, start), count = case, 10_000
    found = tuned.exactly(setup_of(case, detects=detects), error)
    assert max(found.outcome.errors) <= error
    transitions = [(a, b, *(rate * x**order for x in L)) for a, b, rate, order in arrows]
    starts = [plain_tuned.stationary(transitions, each) for each in (0, 1)]
    if start != "stationary":
        starts = [np.eye(len(starts[0]))[int(start)].tolist()] * 2
    rounded, times = [float(f"{x:.4g}") for x in (found.lower, found.upper)], []
    for truth, wrong in enumerate(found.outcome.errors):
        second, time = plain_tuned.decisions(transitions, starts, truth, *rounded, count, truth)
        reach = Z_LIMIT * math.sqrt(wrong * (1 - wrong) / count)
        assert np.mean(second != truth) == pytest.approx(wrong, abs=reach)
        times.append(time)
    both = np.mean(times, axis=0)
    assert both.mean() == pytest.approx(found.outcome.time, abs=Z_LIMIT * both.std() / count**0.5)


@pytest.mark.parametrize(("case", "error"), [(TELLING_START, 0.05), (BURSTY, 0.1)])
def test_no_narrower_boundaries_are_quicker_and_meet_the_error(case, error):
    setup = setup_of(case)
    found = tuned.exactly(setup, error)
    for lower in found.lower + np.array([0.01, 0.1, 0.4]):
        for upper in found.upper - np.array([0, 0.01, 0.5, 1]):
            assert max(errors_at(setup, lower, upper)) > error


def test_the_starting_state_is_evidence():
    row = match(gene_of(TELLING_START), error=0.05).summary()
    assert row.promoter_time / row.sprt_time == pytest.approx(0.154, abs=1e-3)
    assert row.tuned_time == pytest.approx(0.0079, rel=0.03)


def test_both_errors_reach_the_limit_where_walds_are_unequal():
    row = match(gene_of(LARGE_JUMPS), error=0.05, start="3").summary()
    assert (row.sprt_time, row.sprt_false_alarm) == pytest.approx((17.08, 0.017), rel=0.03)
    assert (row.tuned_false_alarm, row.tuned_miss) == pytest.approx((0.05, 0.05), rel=1e-4)
    assert (row.tuned_time, row.tuned_method) == (pytest.approx(8.6, abs=0.05), "exact")


def test_a_boundary_lies_well_inside_a_range_with_the_same_errors():
    # The first binding decides, unless the level has fallen to the lower boundary by then.
    found, wait = tuned.exactly(setup_of(BURSTY), 0.1), math.log(10) / 50
    assert found.lower == pytest.approx(-49 * wait, rel=1e-4)
    assert found.outcome.errors == pytest.approx((-math.expm1(-wait), 0.1), rel=1e-4)
    assert 0.1 < found.upper / (math.log(50) + found.lower) < 0.9


def test_a_start_that_meets_the_error_needs_no_time():
    found = tuned.exactly(setup_of((*BURSTY[:2], "stationary")), 0.2)
    assert found.outcome.errors == pytest.approx((1 / 11, 1 / 6))
    assert found.outcome.time == 0
    assert math.log(11 / 60) < found.lower < found.upper < math.log(55 / 6)


def test_the_errors_swap_names_for_a_gene_that_detects_low():
    high, low = (
        summary.tuned_cells(tuned.exactly(setup, 0.1), "exact", setup.side)
        for setup in (setup_of(BURSTY), setup_of(BURSTY, detects="low"))
    )
    assert low["tuned_miss"] == pytest.approx(high["tuned_false_alarm"])
    assert low["tuned_lower"] == pytest.approx(high["tuned_lower"])


def test_a_filter_starts_at_the_log_ratio_of_its_first_view():
    test = tuned.detectors(setup_of(TWO_SITES, observe="activity"))[0]
    active = 0.5 / 2.5, 4.5 / 8.5
    silent = math.log((1 - active[1]) / (1 - active[0]))
    assert test.head_start == pytest.approx([silent, silent, math.log(active[1] / active[0])])


@pytest.mark.parametrize(
    "keys",
    [
        {"observe": "activity"},
        {"fluctuation": {"volume": 1, "residence_time": 1, "known": False}},
    ],
)
def test_simulated_boundaries_hold_their_errors(keys, monkeypatch):
    monkeypatch.setattr(simulation, "CHEAP_EVENTS", 0)
    setup = setup_of(TWO_SITES, **keys)
    done = {"promoter_method": "exact", "sprt_method": "ssa"}
    cells = simulation.complete_summary(Pair(setup, 2.0, 1.0, 1.0), done, 0.1, 100, seed=1)
    assert cells["tuned_method"] == "ssa"
    errors = errors_at(setup, cells["tuned_lower"], cells["tuned_upper"])
    assert errors == pytest.approx((0.1, 0.1), abs=0.01)


def test_a_simulation_that_would_take_too_long_is_left_out(caplog):
    pair, done = Pair(setup_of(BURSTY), 20.0, 1.0, 1.0), {"promoter_method": "", "sprt_method": ""}
    assert simulation.complete_summary(pair, done, 1e-9, 100, seed=1) == done
    assert "leaves out the tuned SPRT" in caplog.text


def test_the_cells_need_an_error_and_use_the_one_that_was_reached():
    gene = gene_of(TWO_SITES)
    assert match(gene, K=1).summary().filter(like="tuned").isna().tolist() == [True] * 6
    best = match(gene, error="best", T=10, start="0")
    assert best.summary().tuned_miss == pytest.approx(best.error, rel=1e-4)
