"""SPRTs with births that they see, with one state, and with evidence that is infinite."""

import math

import numpy as np
import pytest

import plain_tuned
from cases import Z_LIMIT, assert_agree, simulate
from promoter_sprt.matching import tuned
from promoter_sprt.matching.boundaries import tune
from promoter_sprt.methods import effort, exact
from promoter_sprt.model.process import Detector, Process

# Transitions as (from, to, both rates), and both distributions of the first state.
CASES = {
    "one state": ([(0, 0, 2, 3)], [[1], [1]]),
    "births": ([(0, 1, 1, 2), (1, 0, 3, 3), (1, 1, 4, 9)], [[0.75, 0.25], [0.6, 0.4]]),
    "one state, silent at first": ([(0, 0, 0, 3)], [[1], [1]]),
    "never opens at first": ([(0, 1, 0, 1), (1, 0, 3, 3)], [[1, 0], [0.75, 0.25]]),
    "certain births": ([(0, 1, 1, 2), (1, 0, 3, 3), (1, 1, 0, 1)], [[1, 0], [1, 0]]),
    "certain both ways": (
        [(0, 1, 1, 2), (1, 0, 3, 3), (1, 1, 0, 1), (0, 0, 0.3, 0), (2, 0, 1, 1)],
        [[0.7, 0.1, 0.2], [0.7, 0.3, 0]],
    ),
}


def detectors(transitions, starts):
    source, target, *rates = map(np.array, zip(*transitions, strict=True))
    jump = np.array([plain_tuned.log_ratio(*each[2:]) for each in transitions])
    slope = np.bincount(source, rates[0] - rates[1], len(starts[0]))
    levels = np.array([plain_tuned.log_ratio(*each) for each in zip(*starts, strict=True)])
    processes = [
        Process(source, target, 1.0 * rate, jump, slope, np.array(start, float)).using(rate > 0)
        for rate, start in zip(rates, starts, strict=True)
    ]
    return [Detector(process, 1.0, head_start=levels) for process in processes]


@pytest.mark.parametrize("name", CASES)
def test_the_solvers_the_kernels_and_a_plain_simulation_agree(name):
    tests, count = detectors(*CASES[name]), 5000

    def trial(lower, upper):
        return tuned.outcome([exact.solve(tuned.between(t, lower, upper)) for t in tests], 1)

    found = tune(trial, tuned.start_of(tests), 0.1)
    assert max(found.outcome.errors) == pytest.approx(0.1, rel=1e-4)
    for truth, test in enumerate(tests):
        test = tuned.between(test, found.lower, found.upper)
        answer = exact.solve(test)
        assert 0.1 < effort.duration(test)[0] / answer.stopping_time < 10
        simulated = simulate(test, 20_000)
        assert_agree(simulated, answer)
        second, time = plain_tuned.decisions(
            *CASES[name], truth, found.lower, found.upper, count, seed=1
        )
        assert second.mean() == pytest.approx(answer.hit_rate, abs=Z_LIMIT * math.sqrt(0.1 / count))
        reach = Z_LIMIT * time.std() / math.sqrt(count)
        assert time.mean() == pytest.approx(answer.stopping_time, abs=reach, rel=1e-6)
