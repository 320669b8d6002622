import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import plain_simulator as plain
from cases import (
    L0,
    L1,
    PAPER,
    Z_LIMIT,
    assert_within_chance,
    detector_of,
    paper_detector,
    reference,
    row_id,
    simulate,
    telegraph,
)
from promoter_sprt import graph_promoter
from promoter_sprt.methods.ssa import draws, run, stride_tables, tables
from promoter_sprt.model.setup import Setup


def times_of(detector, trajectories, seed=1, L=5.6):
    key = run.stream(seed, detector, L)
    return run.hit_times(detector, key, trajectories)


def assert_same_distribution(detector, plain_times):
    """A miss counts as an infinite time, so this compares hit rates and hit times at once."""
    fast = np.nan_to_num(times_of(detector, range(100_000)), nan=math.inf)
    slow = [math.inf if time is None else time for time in plain_times]
    assert 0.05 < np.isfinite(slow).mean() < 0.95
    assert stats.ks_2samp(fast, slow, method="asymp").pvalue > 1e-6


@pytest.mark.parametrize("row", reference("exact"), ids=row_id)
def test_agrees_with_the_exact_reference(row):
    assert_within_chance(simulate(detector_of(row)), row["hit_rate"], row["decision_time"])


def test_that_check_notices_rates_that_are_two_percent_off():
    detector = paper_detector("sprt")
    wrong = replace(detector.process, rate=detector.process.rate * 1.02)
    with pytest.raises(AssertionError):
        assert_within_chance(simulate(replace(detector, process=wrong)), 0.494435, math.nan)


def test_the_promoter_against_the_plain_simulator():
    detector = paper_detector(name="promoter3", start="empty")
    graph = plain.xy_graph(PAPER["promoter3"].rates)
    times = plain.promoter_hit_times(*graph, (0, 0), 5.6, detector.K, detector.T, 2000, seed=1)
    assert_same_distribution(detector, times)


def test_the_sprt_against_the_plain_simulator():
    transitions = [
        ("a", "b", 0.01, 1),
        ("b", "c", 0.002, 2.3),
        ("c", "a", 0.1, 0),
        ("b", "a", 0.05, 0),
    ]
    setup = Setup(graph_promoter(transitions, {"c": 0.01}), start="a")
    times = plain.sprt_hit_times(transitions, "a", 5.6, L0, L1, 0.7, 8000, seed=1)
    assert_same_distribution(setup.detector("sprt", 5.6, 0.7, 1), times)


def test_a_real_cell_against_the_plain_simulator():
    transitions, signal = (
        [("off", "on", 0.004, 2), ("on", "off", 0.1, 0)],
        {"volume": 0.5, "residence_time": 40},
    )
    keys = {"start": "off", "molecules": 5, "half_life": 150, "fluctuation": signal}
    setup = Setup.of(graph_promoter(transitions, {"on": 0.01}), keys)
    times = plain.cell_hit_times(
        transitions,
        {"on": 0.01},
        "off",
        5.6,
        1,
        250,
        5000,
        seed=1,
        molecules=5,
        half_life=150,
        **signal,
    )
    assert_same_distribution(setup.detector("promoter", 5.6, 1, 250), times)


def test_crossings_between_events_are_exact():
    clock = Setup(telegraph(1, 2, 0.3, leak=0.3)).detector("promoter", 1, 1, 10)
    assert times_of(clock, range(1000)) == pytest.approx(1 / 0.3, rel=1e-12)


def test_waits_are_exponential_to_single_precision():
    bits = np.unique(np.geomspace(1, 2**32 - 1, 3000).astype(np.uint32))
    waits = [draws.exponential(each) for each in bits]
    assert waits == pytest.approx(-np.log((bits // 2 + 0.5) / 2**31), rel=3e-7, abs=1e-7)


def test_a_state_with_many_exits_picks_each_at_its_rate():
    rates = np.random.default_rng(0).lognormal(0, 2, 37)
    transitions = [("hub", i, rate * 1e9) for i, rate in enumerate(rates)]
    promoter = graph_promoter(transitions, {i: 1 / (i + 1) for i in range(37)})
    times = times_of(Setup(promoter, start="hub").detector("promoter", 1, 1, 99), range(10**6))
    counts = np.bincount(times.round().astype(int) - 1, minlength=37)
    assert stats.chisquare(counts, rates / rates.sum() * 10**6).pvalue > 1e-6


def test_a_trajectory_does_not_depend_on_how_the_work_is_split():
    detector = paper_detector()
    parts = [times_of(detector, part) for part in (range(1), range(1, 333), range(333, 1000))]
    np.testing.assert_array_equal(np.concatenate(parts), times_of(detector, range(1000)))


def test_tallies_add_up():
    detector = paper_detector("sprt")
    key = run.stream(1, detector, 5.6)
    total = run.tally(detector, key, range(100)) + run.tally(detector, key, range(100, 5000))
    times = times_of(detector, range(5000))
    times = times[~np.isnan(times)]
    assert total.histogram.sum() == total.hits.count == len(times)
    answer = total.answer()
    assert (answer.decision_time, answer.decision_time_se) == pytest.approx(
        (times.mean(), stats.sem(times))
    )


def test_streams_are_independent():
    detector, n = paper_detector(), 50_000
    hits = [
        np.isnan(times)
        for times in (
            times_of(detector, range(n)),
            times_of(detector, range(1, n + 1)),
            times_of(detector, range(10**12 - n, 10**12)),
            times_of(detector, range(n), seed=2),
            times_of(detector, range(n), L=5.6000001),
            times_of(paper_detector("sprt"), range(n)),
        )
    ]
    assert np.abs(np.corrcoef(hits) - np.eye(len(hits))).max() < Z_LIMIT / math.sqrt(n)


def test_a_processor_with_no_vector_extensions_gives_the_same_numbers(tmp_path):
    code = "from cases import *; a = simulate(paper_detector()); print(a.hit_rate, a.decision_time)"
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    environment = {**os.environ, **generic}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    here = simulate(paper_detector())
    # Waits have single precision, and round differently without fused multiply-adds.
    assert [*map(float, printed.split())] == pytest.approx(
        [here.hit_rate, here.decision_time], rel=1e-7
    )


@pytest.mark.parametrize(("kind", "side"), [("promoter", 1), ("sprt", 1), ("sprt", -1)])
def test_the_kernel_for_small_chains_against_the_one_for_all(kind, side, monkeypatch):
    detector = replace(paper_detector(kind, name="promoter3", K=1.5), side=side)
    assert stride_tables.lay_out(detector)
    key, samples = run.stream(1, detector, 5.6), []
    for _ in range(2):
        samples.append(np.concatenate([t for t, _ in run.ends(detector, key, range(300_000))]))
        monkeypatch.setattr(stride_tables, "MOST_PATHS", 0)
    assert stats.ks_2samp(*samples, method="asymp").pvalue > 1e-6


def test_alias_tables_give_each_choice_its_chance():
    rng = np.random.default_rng(0)
    source = np.sort(np.append(np.arange(40), rng.integers(0, 40, 400)))
    weights = rng.lognormal(0, 3, len(source))
    chance = weights / np.bincount(source, weights)[source]
    bits, cut, by_edge = tables.alias_tables(source, chance)
    first = cut - np.arange(len(cut)) % 2**bits * 2 ** (32 - bits)
    shares = np.column_stack([first, 2 ** (32 - bits) - first]).ravel() / 2**32
    assert np.bincount(by_edge, shares) == pytest.approx(chance, abs=2**-32)
