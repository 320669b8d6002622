import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special

from promoter_sprt.errors import OutOfReach
from promoter_sprt.methods import exact
from promoter_sprt.methods.answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE
from promoter_sprt.methods.exact import changing
from promoter_sprt.model.counter import Counter
from promoter_sprt.model.course import Course
from promoter_sprt.model.process import Process
from signals import poisson, two_states

TRAIN = Course([0, 1, 1, 3], [1, 1, 0, 0], 3)


def assert_same(found, wanted):
    assert found.note == ""
    assert found.hit_rate == pytest.approx(wanted.hit_rate, abs=HIT_RATE_TOLERANCE)
    assert found.decision_time == pytest.approx(wanted.decision_time, rel=TIME_TOLERANCE, abs=0)
    assert found.stopping_time == pytest.approx(wanted.stopping_time, rel=TIME_TOLERANCE, abs=0)


@pytest.mark.parametrize(
    ("rates", "count", "T", "decay"),
    [
        ((1, 12, 35), 8, 5, 1),
        ((3, 40, 1246), 110, 5, 1),
        ((0.0007, 0.0547, 2.88), 200, 5000, 0),
        ((1e6, 3e6, 20), 6, 2, 0.5),
        ((1, 1, 1), 12, 1, 1),
        ((1, 1, 50), 3, 1e5, 1),
    ],
    ids=["plain", "bursty", "no decay", "stiff", "rare", "early"],
)
def test_constant_rates_give_the_constant_answer(rates, count, T, decay):
    ends = np.array([0, 1]), np.array([1, 0])
    mrna = Process(*ends, np.array(rates[:2], float), np.zeros(2), np.array([0, rates[2]], float))
    mrna = replace(mrna, initial=np.array([1.0, 0.0]))
    wanted = exact.solve(Counter(mrna, count, T, count=count, decay=decay))
    assert_same(changing.solve(two_states(*rates, count, T, decay)), wanted)


@pytest.mark.parametrize(
    "rate", ["3 * train", "1 + sin(5 * t)", "max(0, t - 4)^1.5", "4e6 * exp(-((t - 7) * 1e6)^2)"]
)
def test_one_state_counts_as_poisson_says(rate):
    counter = poisson(rate, 7, 10.0, train=TRAIN)
    times = np.append(np.linspace(0, 10, 301), 7 + np.linspace(-2e-6, 2e-6, 9))
    wanted = special.gammainc(7, counter.schedule.integral(times)[:, 0].clip(0))
    found = changing.hit_times(counter)
    assert np.abs(found(times) - wanted).max() <= found.error <= HIT_RATE_TOLERANCE
    assert [found.at(time) for time in times] == pytest.approx(found(times), abs=1e-14)
    assert 10 - found.integral(10.0) == pytest.approx(changing.solve(counter).stopping_time)
    assert changing.mean_made(counter) == pytest.approx(counter.schedule.integral(10)[0])


def test_agrees_with_scipy_on_the_master_equation():
    def slopes(t, y):
        closed, opened = y[:8].reshape(2, 4)
        flow, births = 300 * max(0, math.sin(2 * t)) * closed - 40 * opened, 2 * t * opened
        change = np.array([-flow, flow - births])
        change[1, 1:] += births[:-1]
        losses = 0.7 * np.arange(4) * np.array([closed, opened])
        change += np.roll(losses, -1, axis=1) - losses
        return [*change.ravel(), births[-1], y[8]]

    times = np.linspace(0, 5, 21)
    options = {"method": "LSODA", "rtol": 1e-10, "atol": 1e-12, "max_step": 0.1}
    hits, areas = integrate.solve_ivp(slopes, (0, 5), np.eye(10)[0], t_eval=times, **options).y[8:]
    counter = two_states("300 * max(0, sin(2 * t))", 40, "2 * t", 4, 5.0, 0.7)
    assert changing.distribution(counter, times) == pytest.approx(hits, abs=HIT_RATE_TOLERANCE)
    assert changing.hit_times(counter).integral(times) == pytest.approx(areas, abs=1e-6)
    assert changing.solve(counter).decision_time == pytest.approx(5 - areas[-1] / hits[-1])


@pytest.mark.parametrize("decay", [0.0, 0.4])
def test_one_pass_serves_many_thresholds(decay):
    counter = two_states("5 * train", 2, 9, 1, 10.0, decay, train=TRAIN)
    times, counts = np.linspace(0, 10, 50), [9, 1, 14, 5]
    for count, found in zip(counts, changing.first_pass(counter, counts), strict=True):
        wanted = changing.distribution(replace(counter, count=count), times)
        assert found(times) == pytest.approx(wanted, abs=HIT_RATE_TOLERANCE)


@pytest.mark.parametrize("unit", [1e-15, 1e15])
def test_the_unit_of_time_changes_nothing(unit):
    plain, scaled = (
        changing.solve(two_states("(1 + sin(t / u)) / u", 2 / u, 9 / u, 5, 6 * u, 0.3 / u, u=u))
        for u in (1.0, unit)
    )
    times = {name: getattr(plain, name) * unit for name in ("decision_time", "stopping_time")}
    assert_same(scaled, replace(plain, **times))


def test_the_mean_made_counts_what_decays_too():
    wanted = 9 * (4 + math.expm1(-3 * 4) / 3) / 3
    assert changing.mean_made(two_states(1, 2, 9, 1, 4.0, 5.0)) == pytest.approx(wanted)


def test_a_promoter_that_never_opens_never_hits():
    found = changing.solve(replace(two_states("max(0, t - 5)", 1, 1, 2, 9.0), T=4.0))
    assert (found.hit_rate, found.stopping_time, found.note) == (0, 4, "")
    assert math.isnan(found.decision_time)


def test_hits_from_the_far_tail_of_a_pulse_have_the_right_time_or_none():
    counter, notes = poisson("exp(-(t - 9)^2)", 1, 20.0), set()
    for T in np.linspace(2.4, 6, 19):
        found = changing.solve(replace(counter, T=T))
        notes.add(found.note)
        wanted = 9 - 1 / (math.sqrt(math.pi) * special.erfcx(9 - T))
        assert found.note or found.decision_time == pytest.approx(wanted, rel=TIME_TOLERANCE)
    assert notes == {"", changing.TOO_RARE}


def test_it_says_when_rounding_swamps_it():
    found = changing.solve(two_states(1e14, 1.7e14, 5, 3, 2.0, 1.0))
    assert math.isnan(found.hit_rate)
    assert "cannot reach its tolerance" in found.note


def test_too_large_an_equation_is_refused():
    with pytest.raises(OutOfReach, match="threshold of 10,000,000"):
        changing.solve(two_states(1, 1, 1, 10**7, 1.0, 1.0))
