import math

import numpy as np
import pytest
from scipy import stats

from cases import PAPER
from promoter_sprt import match
from promoter_sprt.results import verification


def verdicts(table):
    rows = table.astype({"trajectories": float}).to_dict("records")
    return [row["passed"] for row in verification.judged(list(verification.of_table("t", rows)))]


@pytest.fixture(scope="module")
def table():
    return match(PAPER["promoter1"], 0.88).table([3.5, 5.6, 9.0])


def test_an_honest_table_passes(table):
    assert len(verdicts(table)) >= 17
    assert all(verdicts(table))


@pytest.mark.parametrize("detector", ["sprt", "promoter"])
@pytest.mark.parametrize("quantity", ["hit_rate", "decision_time", "stopping_time"])
def test_an_error_of_three_percent_fails(table, detector, quantity):
    wrong = table.copy()
    wrong.loc[
        (wrong.method == "ssa") & (wrong.detector == detector) & (wrong.L == 5.6), quantity
    ] *= 1.03
    assert verdicts(wrong).count(False) == 1


@pytest.mark.parametrize(
    ("p", "n"), [(1e-7, 10**5), (1e-4, 1000), (0.5, 10), (0.3, 2000), (1 - 1e-3, 500)]
)
def test_false_alarms_on_hit_rates_are_as_rare_as_stated(p, n):
    counts = np.flatnonzero(stats.binom.pmf(np.arange(n + 1), n, p) > 1e-300)
    alarms = [k for k in counts if verification.of_share("", p, k / n, n).p_value < 1e-5]
    assert stats.binom.pmf(alarms, n, p).sum() <= 1e-5


@pytest.mark.parametrize("hits", [2, 3, 10, 100])
@pytest.mark.parametrize("T", [None, 1.0])
def test_false_alarms_on_times_are_as_rare_as_stated_with_few_hits(hits, T):
    rng, runs = np.random.default_rng(0), 20_000
    times, mean = (
        (rng.beta(0.2, 0.02, (runs, hits)), 0.2 / 0.22)
        if T
        else (rng.exponential(1, (runs, hits)), 1)
    )
    errors = times.std(axis=1, ddof=1) / math.sqrt(hits)
    p_values = [
        verification.of_time("", mean, found, se, hits, T).p_value
        for found, se in zip(times.mean(axis=1), errors, strict=True)
    ]
    assert np.mean(np.array(p_values) < 1e-3) <= 1e-3
