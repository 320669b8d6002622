"""A promoter posed with an error, a threshold or a side."""

import math

import numpy as np
import pandas as pd
import pytest

from cases import PAPER, random_promoter
from promoter_sprt import Sprt, StudyError, graph_promoter, match, xy_promoter
from promoter_sprt.matching.error_rates import ErrorRates
from promoter_sprt.methods import exact
from published import HUNCHBACK, LAC, LEAKY, MOLAR, assert_decides_as_stated, two_states

SIGNAL = {"volume": 0.1, "residence_time": 5}


def errors(experiment):
    pair = experiment._pair
    wrong, right = (
        exact.hit_rate(pair.detector("promoter", L)) for L in pair.setup.wrong_and_right
    )
    return wrong, 1 - right


@pytest.mark.parametrize(
    ("name", "promoter", "error"),
    [
        ("hunchback", HUNCHBACK, 0.32),
        ("leaky", LEAKY, 0.1),
        ("lac", LAC, 0.05),
        ("molar", MOLAR, 0.01),
    ],
)
def test_reference_values(name, promoter, error):
    assert_decides_as_stated(name, match(promoter, error=error))


def test_the_least_error_by_a_deadline():
    found = match(HUNCHBACK, T=180, error="best")
    assert (found.error, found.threshold) == pytest.approx((0.400844, 26.1920), rel=2e-6)
    assert pytest.approx(math.log(1 / found.error - 1)) == found.K


def test_actual_molecules():
    found = match(HUNCHBACK, error=0.32, molecules="actual")
    assert (found.threshold, found.T) == (133, pytest.approx(890.091, rel=1e-6))
    assert errors(found) == pytest.approx((0.319662, 0.32), abs=1e-6)
    assert match(HUNCHBACK, 1, threshold=20.2, molecules="actual").threshold == 21
    best = match(HUNCHBACK, T=180, error="best", molecules="actual")
    for other in (best.threshold - 1, best.threshold + 1):
        assert best.error < max(
            errors(match(HUNCHBACK, 1, 180, threshold=other, molecules="actual"))
        )


def test_a_deadline_too_soon_for_one_molecule_on_average():
    gene = two_states(0.1, 2, {"on": 0.5}, 10, 20)
    found = match(gene, T=3, error="best", molecules="actual")
    assert (found.threshold, found.error) == (1, pytest.approx(max(errors(found))))


@pytest.mark.parametrize(
    ("promoter", "error", "keys"),
    [
        *((random_promoter(seed), 0.2, {}) for seed in range(4)),
        (PAPER["promoter3"], 1e-4, {"start": "empty"}),
        (MOLAR, 0.1, {"molecules": 60, "half_life": 500}),
        (random_promoter(1), 0.3, {"fluctuation": SIGNAL}),
        (MOLAR, 0.4, {}),  # a hit is staying on from the start, so the errors jump
    ],
)
def test_no_sooner_deadline_will_do_and_it_takes_few_points(promoter, error, keys, monkeypatch):
    calls, hit_rate = [], ErrorRates._hit_rate
    monkeypatch.setattr(ErrorRates, "_hit_rate", lambda *at: calls.append(at) or hit_rate(*at))
    found = match(promoter, error=error, **keys)
    assert 0 < len(calls) <= 100
    assert max(errors(found)) == pytest.approx(error, abs=1e-7)
    assert match(promoter, T=0.999 * found.T, error="best", **keys).error > error


def test_a_threshold_sets_the_deadline_and_leaves_K_to_the_slopes():
    found = match(LAC, threshold=28, detects="low")
    drift = found.table(0.001 / math.log(1.5), methods="wiener").drift.iloc[-1]
    assert (found.T, found.slope_ratio) == pytest.approx((28 / drift, 1))
    assert found.gap < 0.05
    assert match(LAC, "best", threshold=28, detects="low").gap < found.gap


def test_the_default_concentrations_hold_both_hypotheses():
    assert {1e-9, 4e-9} <= set(match(MOLAR, error=0.01).table(methods="wiener").L)


def test_the_summary():
    found = match(LAC, error=0.05).summary()
    expected = {"sprt_false_alarm": 0.05033311, "sprt_miss": 1 - 0.9563291, "sprt_time": 28.01935}
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert (found.detects, found.sprt_method) == ("low", "exact")


def test_an_error_out_of_reach_is_refused_with_the_best():
    """One molecule is an exponential clock, whose rate is 0.5 at L0 and 0.8 at L1 in the limit."""
    with pytest.raises(StudyError, match="best that can be had is") as caught:
        match(MOLAR, error=0.1, molecules=1, half_life=1)
    stated = float(str(caught.value).split("had is ")[1].split(",")[0])
    assert 0.1 < stated <= 0.42
    assert match(MOLAR, error=stated + 0.002, molecules=1, half_life=1, start="off").T > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"error": 0.1, "detects": "low"}, "`detects`"),
        ({"error": 0.1, "K": 1}, "K: follows from `error`"),
        ({"error": 0.1, "T": 1}, "error: best"),
        ({"error": "best"}, "T: must be a number"),
        ({"error": 5}, "between 0 and 0.5"),
        ({"error": "best", "T": 1e5}, "cannot be resolved"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(StudyError, match=message):
        match(MOLAR, **keys)


def test_a_start_that_already_meets_the_error_is_refused():
    with pytest.raises(StudyError, match=r"starting state already meets 0.2 as T → 0"):
        match(two_states(1, 1, {"on": 1}, 0.1, 10), error=0.2)


def test_a_first_activation_can_be_enough(caplog):
    found = match(MOLAR, error=0.3, start="off")
    assert pytest.approx(-math.log(0.3) / 0.4, rel=1e-6) == found.T
    assert "first trace" in caplog.text


@pytest.mark.parametrize("seed", range(8))
def test_no_result_depends_on_the_units(seed):
    rng = np.random.default_rng(seed)
    scales = 10.0 ** (rng.choice([-12, 12], 3) if seed % 2 else rng.uniform(-12, 12, 3))
    rates = random_promoter(seed).rates

    def table(time, concentration, mrna):
        arrows = [
            {**each, "rate": each["rate"] / time / concentration ** each["order"]}
            for each in rates["transitions"]
        ]
        made = {state: rate * mrna / time for state, rate in rates["transcription"].items()}
        sprt = Sprt(L0=5 * concentration, L1=7 * concentration)
        signal = {"volume": 0.02 / concentration, "residence_time": 50 * time}
        keys = [
            {"error": 0.25},
            {"error": "best", "T": 300 * time, "molecules": 9, "half_life": 900 * time},
            {"K": 1, "threshold": 2 * mrna, "fluctuation": signal},
            {"error": 0.2, "start": "empty"},
        ][seed // 2]
        found = match(graph_promoter(arrows, made, sprt=sprt), **keys)
        rows = found.table([5 * concentration, 7 * concentration], trajectories=20_000)
        for name in rows.filter(regex="^T$|_time"):
            rows[name] /= time
        # With a fluctuating factor, the gap alone would take most of this file's time.
        gap = 0.0 if "fluctuation" in keys else found.gap
        return rows.assign(threshold=rows.threshold / mrna, gap=gap)

    plain, scaled = table(1, 1, 1), table(*scales)
    theory, names = plain.method != "ssa", ["hit_rate", "decision_time", "stopping_time"]
    assert plain[names].notna().all(axis=None)
    compared = [*names, "K", "T", "threshold", "gap"]
    pd.testing.assert_frame_equal(
        scaled[theory][compared], plain[theory][compared], rtol=1e-5, atol=0
    )
    for name in names:
        reach = 5 * np.hypot(plain[f"{name}_se"], scaled[f"{name}_se"])
        assert ((scaled[name] - plain[name]).abs() <= reach)[~theory].all()


def test_the_papers_form_in_other_units():
    sprt = Sprt(g_plus=0.0055e18, g_minus=0.0248e9, L0=5.32e-9, L1=5.88e-9, diffusion_limit=1e17)
    found = match(xy_promoter(1, b=0.0248e9 * np.arange(1, 6), sprt=sprt))
    usual = match(PAPER["promoter1"])
    assert (found.K, found.T * 1e9, found.gap) == pytest.approx(
        (usual.K, usual.T, usual.gap), rel=1e-5
    )
