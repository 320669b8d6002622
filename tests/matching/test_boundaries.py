"""The search for boundaries, on a test that the package cannot build: a walk with a horizon."""

import numpy as np
import pytest

from promoter_sprt.matching.boundaries import Outcome, Start, tune

AT_ZERO = Start(np.zeros(1), np.ones(1), np.ones(1))


@pytest.fixture(scope="module")
def trial():
    """After 30 normal steps it chooses by the sign of its level, and errs about 0.085 at best."""
    noise = np.random.default_rng(1).normal(0, 0.5, (4000, 30))
    walks = np.cumsum([noise - 0.125, 0.125 - noise], axis=-1)

    def run(lower, upper):
        outside = (walks <= lower) | (walks >= upper)
        step = np.where(outside.any(axis=-1), outside.argmax(axis=-1), 29)
        last = np.take_along_axis(walks, step[..., None], axis=-1)[..., 0]
        second = (last >= upper) | ((last > lower) & (last > 0))
        return Outcome((second[0].mean(), 1 - second[1].mean()), step.mean() + 1)

    return run


def test_the_boundaries_are_the_narrowest_that_meet_the_error(trial):
    found = tune(trial, AT_ZERO, 0.1, tolerance=0.01)
    assert all(0.099 <= error <= 0.1 for error in found.outcome.errors)
    assert max(trial(0.95 * found.lower, 0.95 * found.upper).errors) > 0.1


def test_there_are_no_boundaries_for_an_error_that_the_horizon_rules_out(trial):
    assert tune(trial, AT_ZERO, 0.05, tolerance=0.01) is None
