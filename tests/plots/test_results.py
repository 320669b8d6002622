import numpy as np
import pytest

from promoter_sprt import match, plot
from published import HUNCHBACK, MOLAR


def test_a_figure_has_the_users_units_and_marks_the_hypotheses():
    table = match(MOLAR, error=0.01).table(methods="exact")
    left, right = plot(table, units={"time": "min", "concentration": "$M"}).axes
    assert (left.get_xlabel(), right.get_ylabel()) == (
        r"Concentration L (\$M)",
        "Decision time (min)",
    )
    assert [text.get_position()[0] for text in left.texts] == [1e-9, 4e-9]
    assert (right.get_xscale(), right.get_yscale()) == ("linear", "linear")


@pytest.mark.parametrize(("slower", "decades"), [(1, 3), (100, 0.2)])
def test_wide_ranges_get_logarithmic_axes(slower, decades):
    table = match(HUNCHBACK, error=0.32).table(5 * np.logspace(0, decades, 4), methods="wiener")
    table.loc[table.detector == "promoter", "decision_time"] *= slower
    times = plot(table).axes[1]
    assert (times.get_xscale() == "log", times.get_yscale() == "log") == (decades > 2, slower > 1)
