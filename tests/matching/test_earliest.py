from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from promoter_sprt.matching.earliest import DeadlineSearch
from promoter_sprt.methods.exact import changing
from promoter_sprt.model.course import Course
from signals import poisson, two_states


def search(*counters):
    return DeadlineSearch(lambda which, count: replace(counters[which], count=count))


def test_a_poisson_counter_has_the_answer_of_its_formula():
    counts = np.arange(1, 3000)
    made = special.gammaincinv(counts, 0.9)
    lowest = np.argmax(special.gammainc(counts, made / 1.1) <= 0.1)
    found = search(poisson("2 * t", 1, 40.0), poisson("2.2 * t", 1, 40.0)).earliest(0.1)
    assert found.threshold == counts[lowest] > 500
    assert pytest.approx(np.sqrt(made[lowest] / 1.1), rel=1e-7) == found.T
    assert found.false_alarm <= 0.1
    assert found.miss == pytest.approx(0.1)


@pytest.fixture(scope="module", params=[0.0, 0.05], ids=["no decay", "decay"])
def two_windows(request):
    """The right hypothesis leads, is caught up with, and then leads by more."""
    wrong, right = Course([2, 2, 4, 4], [1, 9, 9, 1]), Course([2, 2, 4, 4], [4, 0.5, 0.5, 9])
    counters = [two_states(30, 3, "x", 1, 10.0, request.param, x=x) for x in (wrong, right)]
    times = np.linspace(0, 10, 2001)
    false_alarms, hits = (
        np.array([each(times) for each in changing.first_pass(counter, range(1, 70))])
        for counter in counters
    )
    return counters, times, np.maximum(false_alarms, 1 - hits)


@pytest.mark.parametrize("error", [0.3, 0.15, 0.1, 0.03])
def test_the_earliest_deadline_is_that_of_trying_everything(two_windows, error):
    counters, times, errors = two_windows
    first = np.argmax(errors.min(axis=0) <= error)
    found = search(*counters).earliest(error)
    assert times[first - 1] < found.T <= times[first]
    assert found.threshold == 1 + np.argmax(errors[:, first] <= error)


def test_the_least_errors_are_those_of_trying_everything(two_windows):
    counters, times, errors = two_windows
    least, thresholds = search(*counters).least_by_each(times[50::50])
    assert least == pytest.approx(errors[:, 50::50].min(axis=0), abs=1e-6)
    assert list(thresholds) == list(1 + errors[:, 50::50].argmin(axis=0))
    assert (np.diff(least) > 0.01).any()
    found = search(*counters).least_by(times[300])
    assert (found.error, found.threshold) == pytest.approx((least[5], thresholds[5]), abs=1e-6)


def test_an_error_out_of_reach_leaves_the_least_by_the_horizon(two_windows):
    counters, _, errors = two_windows
    choices = search(*counters)
    best = choices.least_by_horizon()
    assert errors.min() - 1e-4 < best.error <= errors.min() + 1e-6
    assert choices.earliest(best.error * 0.999) is None
    assert choices.earliest(best.error * 1.001).T <= best.T


@pytest.mark.parametrize(("rate", "least"), [(0, 1.0), (2, 0.5)])
def test_equal_hypotheses_are_no_better_than_a_guess(rate, least):
    choices = search(*[poisson(rate, 1, 5.0, 0.1)] * 2)
    assert choices.earliest(0.4) is None
    assert choices.least_by_horizon().error == pytest.approx(least, abs=1e-6)
