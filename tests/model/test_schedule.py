import math

import numpy as np
import pytest

from promoter_sprt.model.course import Course
from promoter_sprt.model.formula import FUNCTIONS, evaluate, parse
from promoter_sprt.model.scheduling import RateFault
from signals import rates_of

ROOT_PI = math.sqrt(math.pi)


@pytest.mark.parametrize(
    "formula",
    [
        *(f"2 + {name}(t / 3 + 0.5)" for name in FUNCTIONS if name not in ("min", "max")),
        "max(0, sin(t) - cos(2 * t), min(t - 8, 1))",
        "abs(sin(3 * t))",
        "sin(t) * sin(t)",
        "1 / (1 + (2 / t)^3.3)",
        "1 / (1 + (2 / max(0, 5 - t))^2)",
        "1 / (1 + 2 / max(0, t - 5))",
        "sqrt(t) * 2^-t",
        "(t + 1)^(t / 5)",
        "30 + (t - 3)^3 + (t - 12)^-3",
        "max(t / 3, t / 3)",
        "1 - t / 10",
    ],
)
def test_a_formula_is_followed(formula):
    times = np.random.default_rng(0).uniform(0, 10, 2000)
    wanted = evaluate(parse(formula), {"t": times})
    found = rates_of([formula], 10).at(times)[:, 0]
    assert np.abs(found - wanted).max() < 2e-9 * wanted.max()


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("exp(-((t - 37) / 1e-4)^2)", 1e-4 * ROOT_PI),
        ("1e8 * exp(-((t - 37) / 1e-8)^2)", ROOT_PI),
        ("max(0, 1 - abs(t - 5) * 1e5)", 1e-5),
        ("max(0, 1 - ((t - 5) * 1e7)^2) * 1e7", 4 / 3),
        ("1 / (1 + ((t - 37) * 1e5)^4)", 1e-5 * math.pi / math.sqrt(2)),
        ("1 / (1 + exp(1e7 * (7 - t))) - 1 / (1 + exp(1e7 * (7.0001 - t)))", 1e-4),
        ("sin(t / 30)^1e8", 30 * math.sqrt(2e-8) * ROOT_PI),
        ("spike", 1e-6),
    ],
)
def test_no_pulse_is_stepped_over_even_on_a_slope(pulse, area):
    rates = rates_of([f"t / 80 + ({pulse})"], 80, spike=Course([9, 9 + 1e-6, 9 + 2e-6], [0, 1, 0]))
    assert rates.integral(80)[0] - 40 == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("unit", [2.0**-70, 2.0**70])
def test_the_unit_of_time_changes_nothing(unit):
    formula = "(max(0, sin(t / u))^1.5 + exp(-((t / u - 4) * 1e3)^2)) / u"
    plain, scaled = (rates_of([formula], 9 * u, u=u) for u in (1.0, unit))
    assert scaled.edges / unit == pytest.approx(plain.edges, rel=1e-12, abs=0)
    assert scaled.integral(9 * unit) == pytest.approx(plain.integral(9), rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "what", "time"),
    [
        ("5 - t", "turns negative", 5),
        ("-1e-30", "turns negative", 0),
        ("(t - 5)^2 - 1e-6", "turns negative", 4.999),
        ("1 - 2 * exp(-((t - 7) / 1e-4)^2)", "turns negative", 7 - 1e-4 * math.log(2) ** 0.5),
        ("cos(t)", "turns negative", math.pi / 2),
        ("sqrt(5 - t)", "is undefined", 5),
        ("1 / (t * t - 2)^2", "is infinite", math.sqrt(2)),
        ("1e20 * exp(-((t - 7) / 1e-20)^2)", "changes faster", 7),
        ("step", "turns negative", 3),
        ("1 + sin(1e9 * t)", "needs more than 100,000", 11),
    ],
)
def test_a_fault_names_its_rate_and_its_first_time(formula, what, time):
    with pytest.raises(RateFault, match=what) as caught:
        rates_of([1, 1, formula], 11, step=Course([3, 3], [1, -1]))
    assert caught.value.index == 2
    assert caught.value.time == pytest.approx(time, rel=1e-8)


def test_the_earliest_fault_of_all_rates_is_the_one_named():
    with pytest.raises(RateFault, match="rate 2 turns negative at t = 2$"):
        rates_of(["9 - t", "2 - t"], 11)


def test_names_are_not_written_out():
    values = {"x0": "t"} | {f"x{i + 1}": f"(x{i} + x{i}) / 2" for i in range(200)}
    assert rates_of(["x200"], 2, **values).integral(2) == pytest.approx([2])


def test_a_parameter_named_t_hides_the_time():
    assert rates_of(["t"], 2, t=5.0).integral(2) == pytest.approx([10])


def test_equal_rates_share_a_curve_and_can_be_copied_and_cut_short():
    rates = rates_of(["k * t", 3, "k * t", "0 * t"], 4, k=2.0)
    assert rates.powers.shape[1] == 3
    assert list(rates.is_zero) == [False, False, False, True]
    copies = rates.take([1, 2, 2], np.array([2, 1, 5])).until(3)
    assert copies.horizon == 3
    assert list(copies.before) == [6, 0, 0]
    assert copies.at(1.5) == pytest.approx([6, 3, 15])
    assert copies.integral(np.array([1, 3])) == pytest.approx(np.array([[6, 1, 5], [18, 9, 45]]))
