import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import plain_thinning as plain
from cases import Z_LIMIT
from promoter_sprt.methods.exact import changing
from promoter_sprt.methods.ssa import thinning
from promoter_sprt.model.course import Course
from promoter_sprt.model.varying import VaryingSprt
from signals import poisson, rates_of, two_states

KEY = np.random.default_rng(1).integers(2**63, size=5).astype(np.uint64)
FIRST, SECOND = ["2 + sin(3 * t)", 2, 3], ["2 + cos(2 * t)", 2, "1 + t"]


def ends(detector, number=100_000, first=0):
    out = np.empty(number)
    thinning.ends(detector, KEY, first, out)
    return out


def sprt(first=FIRST, second=SECOND, truth=None, K=1.0, horizon=4.0, **changes):
    """For the chain of `two_states`."""
    schedules = (rates_of(each, horizon) for each in (truth or first, first, second))
    chain = np.array([0, 1, 1]), np.array([1, 0, 1])
    found = VaryingSprt(*chain, *schedules, np.array([0.5, 0.5]), np.zeros(2), -K, K, horizon)
    return replace(found, **changes)


def z_scores(times, counter):
    wanted, hits = changing.solve(counter), times[times > 0]
    spread = math.sqrt(wanted.hit_rate * (1 - wanted.hit_rate) / len(times))
    apart = len(hits) / len(times) - wanted.hit_rate, hits.mean() - wanted.decision_time
    return np.abs(apart) / [spread, stats.sem(hits)]


@pytest.mark.parametrize(
    "counter",
    [
        lambda: two_states("4 * x", 2, 9, 5, 7.0, 0.5, x=Course([0, 1, 1, 3], [0, 2, 0, 0], 3)),
        lambda: two_states("max(0, sin(4 * t))", "t", "9 * t", 4, 3.0),
        lambda: poisson("0.1 + 2e6 * exp(-((t - 7) * 1e6)^2)", 4, 9.0, 0.2),
        lambda: poisson("t^3 / 4", 1, 2.0),
    ],
    ids=["train", "waves", "spike", "one event"],
)
def test_a_counter_agrees_with_the_exact_method(counter):
    counter = counter()
    assert z_scores(ends(counter), counter).max() < Z_LIMIT


def test_that_check_notices_a_rate_that_is_three_percent_off():
    assert z_scores(ends(poisson("1.03 * t", 2, 2.0)), poisson("t", 2, 2.0)).max() > Z_LIMIT


def test_a_counter_agrees_with_its_twin():
    counter, rng = two_states(*SECOND, 3, 4.0, 0.5), np.random.default_rng(2)
    slow = [
        plain.counter_end(counter, lambda t: [2 + math.cos(2 * t), 2, 1 + t], 7, rng)
        for _ in range(3000)
    ]
    assert stats.ks_2samp(ends(counter), slow, method="asymp").pvalue > 1e-4


def test_the_sprt_agrees_with_its_twin():
    def first(t):
        return [2 + np.sin(3 * t), 2 + 0 * t, 3 + 0 * t]

    def second(t):
        return [2 + np.cos(2 * t), 2 + 0 * t, 1 + t]

    test = sprt(levels=np.array([0.3, -0.2]), upper=1.4, side=-1)
    rng = np.random.default_rng(3)
    slow = [plain.sprt_end(test, first, first, second, 5, rng) for _ in range(1200)]
    assert stats.ks_2samp(ends(test), slow, method="asymp").pvalue > 1e-4


def test_walds_identity_holds():
    ratios = np.exp(thinning.ends(sprt(), KEY, 0, np.empty(200_000)))
    assert abs(ratios.mean() - 1) < Z_LIMIT * stats.sem(ratios) < 0.02


@pytest.mark.parametrize("K", [0.5, 2 - 1e-6])
def test_a_crossing_is_found_although_the_level_would_come_back(K):
    """With no event the level is 1 − cos t, which is 0 again at the horizon."""
    rates = ["1 + sin(t)"] * 2 + [0], [1, 1, 0], [0, 0, 0]
    found = ends(sprt(*rates, K=K, horizon=2 * math.pi), 5)
    assert found == pytest.approx([math.acos(1 - K)] * 5, rel=1e-6)


def test_a_transition_of_one_hypothesis_alone_stops_it_at_once():
    test = sprt([0, 0, 0], ["t", 0, 0], ["t", 0, 0], K=50.0, start=np.array([1.0, 0.0]))
    times = ends(test)
    assert stats.kstest(times[times > 0], "rayleigh").pvalue > 1e-4
    assert (times[times < 0] == -4).all()


@pytest.mark.parametrize("side", [1, -1])
def test_it_can_stop_at_time_zero(side):
    test = sprt(levels=np.array([-math.inf, 1.0]), start=np.array([0.2, 0.8]), side=side)
    times = ends(test, 10_000)
    assert not times.any()
    assert np.signbit(times * side).mean() == pytest.approx(0.2, abs=Z_LIMIT * 0.004)


def test_a_level_of_zero_at_the_horizon_is_the_first_hypothesis():
    """The two differ only out of sight, but that gives their common rate different fits."""
    first, second = ([0, 0, f"abs(t - {kink})"] for kink in (1.1, 2.7))
    first[0] = second[0] = "2 + sin(3 * t)"
    test = sprt(first, second, start=np.array([1.0, 0.0]), target=np.array([0, 0, 1]))
    assert (ends(test, 1000) == -4).all()


@pytest.mark.parametrize("detector", [sprt, lambda: two_states(*SECOND, 3, 4.0, 0.5)])
def test_shards_change_nothing(detector):
    detector = detector()
    assert list(ends(detector, 100)) == [*ends(detector, 37), *ends(detector, 63, first=37)]


def test_a_trace_is_its_trajectory_and_goes_on():
    counter = two_states(*SECOND, 3, 4.0, 0.5)
    for number, end in enumerate(ends(counter, 8)):
        times, counts = thinning.trace(counter, KEY, number)
        assert (times[0], times[-1]) == (0, 4)
        assert set(np.diff(counts[:-1])) <= {-1, 1}
        assert list(times[counts == 3][:1]) == ([end] if end > 0 else [])


@pytest.mark.parametrize("rate", [100, 1e9])
def test_events_are_counted_roughly_even_if_too_many_to_run(rate):
    assert thinning.events(two_states(rate, rate, 0, 1, 5.0)) == pytest.approx(5 * rate, rel=0.1)
