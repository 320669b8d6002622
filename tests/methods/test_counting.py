"""The exact hit time of whole molecules."""

import numpy as np
import pytest
from scipy import stats

from cases import assert_exact
from promoter_sprt.methods import exact
from promoter_sprt.methods.exact import passage
from promoter_sprt.model.counter import Counter
from promoter_sprt.model.process import Detector, Process


def process(moves, births, start):
    source, target = np.nonzero(moves)
    rates, births = np.array(moves, float)[source, target], np.array(births, float)
    return Process(source, target, rates, 0 * rates, births, np.array(start, float))


def gene(opens, closes, births, count, T, decay=0.0):
    chain = process([[0, opens], [closes, 0]], births, [1, 0])
    return Counter(chain, count, T, count=count, decay=decay)


@pytest.mark.parametrize(
    ("counter", "hit_rate"),
    [
        (gene(1, 12, [0, 35], 8, 5, decay=1), 0.45313151),
        (gene(3, 40, [0, 1246], 110, 5, decay=1), 0.85700850),
        (gene(55, 50, [50, 500], 4565, 16.62), 0.89694982),
        (gene(0.0007, 0.0547, [0, 2.88], 2000, 50_000), 0.32131956),
    ],
)
def test_values_on_which_storm_agrees(counter, hit_rate):
    assert exact.hit_rate(counter) == pytest.approx(hit_rate, abs=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_the_joint_chain_gives_the_same_answer(seed):
    rng = np.random.default_rng(seed)
    size, count = int(rng.choice([1, 2, 3, 5, 30])), int(10 ** rng.uniform(0, 1.8))
    births = 10 ** rng.uniform(-1, 2, size) * ((rng.random(size) < 0.6) | (np.arange(size) == 0))
    moves = 10 ** rng.uniform(-2, 1, (size, size)) * (1 - np.eye(size)) / size
    chain = process(moves, births, np.eye(size)[-1])
    T = count / (chain.stationary @ births) * 10 ** rng.uniform(-0.3, 0.7)
    counter = Counter(chain, count, T, count=count, decay=seed % 2 * rng.uniform(0.1, 3) / T)
    expected = exact.solve(counter.joint())
    assert_exact(exact.solve(counter), expected.hit_rate, expected.decision_time)
    times = np.linspace(0, T, 9)
    found = exact.distribution(counter, times)
    assert found == pytest.approx(exact.distribution(counter.joint(), times), abs=1e-6)


@pytest.mark.parametrize("count", [1, 300, 10**6, 10**9])
@pytest.mark.parametrize("switching", [1e-6, 1e12])
def test_stiff_rates_and_huge_thresholds_keep_the_tolerance(count, switching):
    T = (count + count**0.5) / 3
    found = exact.hit_rate(gene(switching, 2 * switching, [3, 3], count, T))
    assert found == pytest.approx(stats.gamma(count, scale=1 / 3).cdf(T), abs=1e-7)


def test_stiff_switching_with_decay_is_its_mean_rate():
    found = exact.solve(gene(1e13, 2e13, [0, 30], 14, 5, decay=1))
    expected = exact.solve(Counter(process([[0]], [10], [1]), 14, 5, count=14, decay=1).joint())
    assert_exact(found, expected.hit_rate, expected.decision_time)


def test_rare_hits_have_a_time():
    time = stats.gamma(40)
    found = exact.solve(gene(1, 1, [1, 1], 40, 8))
    assert found.hit_rate == pytest.approx(time.cdf(8), rel=1e-6)
    assert found.decision_time == pytest.approx(40 * stats.gamma(41).cdf(8) / time.cdf(8), rel=1e-5)


def test_a_sharper_distribution_needs_no_more_points(monkeypatch):
    points, transform = [], passage.of_molecules
    monkeypatch.setattr(passage, "of_molecules", lambda c, s: points.extend(s) or transform(c, s))
    assert 0.4 < exact.hit_rate(gene(5, 5, [0, 2], 10**8, 10**8)) < 0.6
    assert len(points) < 200


def test_continuous_mrna_is_the_limit_of_many_molecules():
    chain = process([[0, 30, 0], [60, 0, 0.02], [0.02, 0, 0]], [0, 0, 2], [1, 0, 0])
    K, T = 1e6, 1e6 / (chain.stationary @ chain.slope) * 1.003
    many = exact.solve(Counter(chain, K, T, count=10**12))
    assert_exact(exact.solve(Detector(chain, K, T)), many.hit_rate, many.decision_time)
    assert 0.6 < many.hit_rate < 0.7
