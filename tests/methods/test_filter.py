"""The SPRT that sees only the activity, and the one that knows that the factor fluctuates."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import plain_filter
from cases import Z_LIMIT, assert_agree, paper_detector, simulate
from promoter_sprt import Sprt, StudyError, graph_promoter, match
from promoter_sprt.methods import exact, wiener
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.setup import Setup
from promoter_sprt.results import shards, simulation, verification
from published import HUNCHBACK, KNIRPS, LAC, REFRACTORY, assert_decides_as_stated

SPRT = Sprt(L0=4.5, L1=6.5)
LOOP = [
    ("free", "bound", 0.02, 1),
    ("bound", "free", 0.2, 0),
    ("active", "both", 0.02, 1),
    ("both", "active", 0.5, 0),
    ("bound", "both", 0.9, 0),
    ("both", "bound", 0.1, 0),
    ("active", "free", 0.8, 0),
    ("free", "active", 0.02, 0),
]
ACTIVE = {"active": 0.3, "both": 0.3}


def watching(arrows, transcription, L=5.5, K=1.0, **keys):
    promoter = graph_promoter(arrows, transcription, sprt=SPRT)
    return Setup.of(promoter, {"observe": "activity", **keys}).detector("sprt", L, K, 1)


def tally(detector, count):
    return run.tally(detector, run.stream(1, detector, 0.0), range(count))


def assert_walds_identity(detector, count):
    ratios = tally(detector, count).ratios
    assert ratios.mean == pytest.approx(1, abs=Z_LIMIT * ratios.standard_error)


def test_reference_values(caplog):
    assert_decides_as_stated("hunchback_activity", match(HUNCHBACK, error=0.32, observe="activity"))
    loop = match(graph_promoter(LOOP, ACTIVE, sprt=SPRT), error=0.2, observe="activity")
    assert_decides_as_stated("loop_activity", loop, with_exact=["promoter"])
    assert caplog.text.count("only simulation answers") == 1
    assert list(loop.summary(trajectories=500)[["promoter_method", "sprt_method"]]) == [
        "exact",
        "ssa",
    ]


def test_promoter_1():
    detector = paper_detector("sprt", observe="activity")
    found = exact.solve(detector)
    assert found.hit_rate == pytest.approx(0.4946, abs=1e-4)
    assert found.stopping_time == pytest.approx(2024, rel=1e-3)
    assert wiener.of_detector(detector) == pytest.approx((3.08429e-6, 1.94561e-4), rel=1e-5)


@pytest.mark.parametrize(("L", "hit_rate", "time"), [(5.32, 0.286, 7630), (5.88, 0.703, 8080)])
def test_a_known_fluctuation(L, hit_rate, time):
    signal = {"volume": 1, "residence_time": 100, "known": True}
    found = simulate(paper_detector("sprt", L, fluctuation=signal), 3000)
    assert found.hit_rate == pytest.approx(
        hit_rate, abs=Z_LIMIT * math.hypot(0.004, found.hit_rate_se)
    )
    assert found.stopping_time == pytest.approx(
        time, abs=Z_LIMIT * math.hypot(60, found.stopping_time_se)
    )


def test_against_the_readable_twin():
    slow = plain_filter.stopping_times(LOOP, ACTIVE, 5.5, 4.5, 6.5, 0.5, 0.2, count=1500, seed=1)
    detector = watching(LOOP, ACTIVE, K=0.5)
    fast = next(run.ends(detector, run.stream(1, detector, 5.5), range(60_000)))[0]
    # The twin sees a crossing only at its next tick, so both are rounded up to ten ticks.
    fast, slow = (np.sign(times) * np.ceil(abs(times) / 2 - 1e-9) for times in (fast, slow))
    assert stats.ks_2samp(fast, slow, method="asymp").pvalue > 1e-6


@pytest.mark.parametrize(("promoter", "detects"), [(LAC, "low"), (KNIRPS, "high")])
def test_with_nothing_hidden_it_is_the_plain_sprt(promoter, detects):
    L = promoter.hypotheses.target
    plain, filtered = (
        Setup(promoter, "stationary", o, detects).detector("sprt", L, 2, 1)
        for o in ("x", "activity")
    )
    assert exact.solve(filtered).decision_time == pytest.approx(exact.solve(plain).decision_time)
    assert_agree(simulate(filtered), exact.solve(plain))


CASES = {
    "formulas": (REFRACTORY.rates["transitions"], {"ON": 2}, {"detects": "low"}),
    "one repeated eigenvalue": ([(i, (i + 1) % 9, 1, 1) for i in range(9)], {8: 1}, {}),
    "stiff": (
        [(0, 1, 300, 1), (1, 0, 1e3), (1, 2, 1, 0), (2, 3, 1e-2), (3, 0, 0.1, 1)],
        {2: 1},
        {"K": 0.4},
    ),
    "three rates": (
        [(0, 1, 1, 1), (1, 2, 3), (2, 3, 1), (3, 4, 9, -1), (4, 0, 2)],
        {2: 1, 3: 2, 4: 2},
        {"start": "0"},
    ),
    "far from both hypotheses": (
        [(0, 1, 1, 1), (1, 2, 3), (2, 0, 1)],
        {2: 1},
        {"L": 0.02, "detects": "low"},
    ),
    # The first hazard rises with L and the second falls, so the level dips and then climbs.
    "a turn between switches": (
        [(0, 2, 0.2, 1), (0, 1, 0.3), (1, 2, 30, -3), (2, 0, 1)],
        {2: 1},
        {"K": 0.13},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_simulation_agrees_with_the_integral_equation(name):
    arrows, transcription, keys = CASES[name]
    detector = watching(arrows, transcription, **keys)
    assert_agree(simulate(detector, 20_000 if name == "stiff" else 200_000), exact.solve(detector))


def test_200_hidden_states():
    arrows = [(i, (i + 1) % 202, 1, int(i < 12)) for i in range(202)]
    detector = watching(arrows, {201: 1}, K=0.05)
    assert_agree(simulate(detector, 1500), exact.solve(detector))


def test_a_million_switches():
    promoter = graph_promoter(
        [(0, 1, 1, 1), (1, 2, 1), (2, 0, 1)], {2: 1}, sprt=Sprt(L0=1, L1=1.01)
    )
    detector = Setup(promoter, observe="activity").detector("sprt", 1.01, 14, 1)
    found, expected = simulate(detector, 8), wiener.solve(detector)
    assert expected.stopping_time / 3 * 2 > 1e6
    spread = math.sqrt(2 * expected.diffusivity / (expected.drift * 14) / 8)
    assert found.hit_rate == 1
    assert found.stopping_time == pytest.approx(expected.stopping_time, rel=Z_LIMIT * spread)


def test_walds_identity_with_both_keys():
    signal = {"volume": 0.3, "residence_time": 10, "known": True}
    assert_walds_identity(watching(LOOP, ACTIVE, L=4.5, K=0.5, fluctuation=signal), 4000)


def test_verification_holds_a_filter_to_walds_identity():
    pair = match(graph_promoter(LOOP, ACTIVE, sprt=SPRT), error=0.2, observe="activity")._pair
    tallies = simulation.shard(pair, [5.0], range(50_000), 1, math.inf)
    wald = shards.set_aside_wald(tallies)
    assert [L for _, L in tallies] == [5.0, 5.0]
    wrong = tally(pair.detector("sprt", 4.5 * 1.02), 50_000).ratios.mean
    rows = [
        row
        for mean in (wald["mean"], wrong)
        for row in verification.of_table("t", [], wald=wald | {"mean": mean})
    ]
    assert [row["passed"] for row in verification.judged(rows)] == [True, False]


def test_a_level_that_comes_to_rest_never_stops():
    detector = watching([(0, 1, 1, 1), (1, 2, 1)], {2: 1}, K=0.3, start="0")
    found = simulate(replace(detector, side=-1), 1000)
    assert math.isnan(found.stopping_time)


@pytest.mark.parametrize(
    ("arrows", "message"),
    [
        ([(i, (i + 1) % 600, 1, 1) for i in range(600)], "599 hidden states .* limits are 512"),
        ([(1, 2, 1, 1), (2, 1, 1), (1, 0, 1), (2, 0, 1), (0, 1, 1)], "never stops"),
    ],
)
def test_refusals(arrows, message):
    with pytest.raises(StudyError, match=message):
        match(graph_promoter(arrows, {0: 1}), 1, observe="activity").table(5.6)
