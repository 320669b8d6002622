import math

import pytest

from promoter_sprt.errors import KeyMistake
from promoter_sprt.model.course import MOST_POINTS, Course
from signals import rates_of


def values_at(course, horizon, times):
    return list(rates_of(["x"], horizon, x=course).at(times)[:, 0])


def test_lines_join_the_points_and_the_ends_hold():
    course = Course([1, 3, 3, 4], [2, 6, 0, 1])
    assert values_at(course, 9, [0, 2, 2.75, 3, 3.5, 9]) == pytest.approx([2, 4, 5.5, 0, 0.5, 1])


def test_a_period_repeats_the_stretch_from_zero():
    course = Course([-1, 1, 5], [0, 2, 10], period=2)
    assert values_at(course, 7, [0, 1.5, 2, 5.5, 6.5]) == pytest.approx([1, 3, 1, 3, 1.5])


def test_repeats_leave_no_slivers_between_them():
    rates = rates_of(["x"], 100, x=Course([0, 0.03, 0.03, 0.1], [1, 1, 0, 0], 0.1))
    assert len(rates.widths) == 2000
    assert rates.integral(100) == pytest.approx([30], rel=1e-11)


@pytest.mark.parametrize(
    ("course", "before"),
    [
        (Course([0, 0, 1], [3, 7, 9]), 3),
        (Course([-2, 2], [0, 8]), 4),
        (Course([0, 5, 5, 20], [6, 6, 0, 0], 20), 6),
    ],
)
def test_the_value_just_before_zero(course, before):
    assert list(rates_of(["2 * x + t"], 50, x=course).before) == [2 * before]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "times: is empty"),
        (([0, 2, 1], [1, 1, 1]), "times: goes backwards, from 2 to 1"),
        (([0, 1], [1]), "values: has 1 numbers, but `times` has 2"),
        (([0, 4], [1, math.nan]), "values: has no finite number at t = 4"),
        (([0, math.nan], [1, 1]), "times: has no finite number at point 2"),
        (([0], [1], 0), "period: must be a finite number above 0"),
        ((range(MOST_POINTS + 1), [1]), "times: has 50,001 points"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(KeyMistake, match=message):
        Course(*arguments)


def test_too_many_repeats_are_refused_by_the_name_of_the_course():
    with pytest.raises(KeyMistake, match="x: repeats .* the limit is 10,000 periods"):
        rates_of(["x"], 1e12, x=Course([0, 1], [0, 1], 1))
    with pytest.raises(KeyMistake, match="x: has .* points .* the limit is 50,000"):
        rates_of(["x"], 1e5, x=Course(range(100), range(100), 100))
