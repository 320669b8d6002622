import numpy as np
import pandas as pd
import pytest

from promoter_sprt import graph_promoter, match, plot
from promoter_sprt.plots.catalogue import draw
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


def test_a_screen_shows_the_genes_that_are_silent_in_one_condition():
    made = {"k": {"a": 1, "b": 3}}
    promoter = graph_promoter([], {"on": "k"}, parameters=made, conditions=["a", "b"])
    genes = pd.DataFrame({"gene": ["up", "on", "off"], "a": [1, 0, 9], "b": [3, 2, 0]})
    table = match(promoter, error=0.1).screen(genes, columns={"k": {"a": "a", "b": "b"}})
    units = {"time": "h", "concentration": "nM"}
    settings = {"plot": "screen", "screen": "s", "by": "T", "hypotheses": "ab", "units": units}
    (axes,) = draw(settings, {"screens": {"s": table.to_dict("records")}}).axes
    places = {text.get_text(): text.xy[0] for text in axes.texts}
    assert list(places) == ["off", "on", "up"]
    assert 0 < places["off"] < 1 < places["up"] < places["on"] < np.inf


def test_a_sweep_marks_the_values_that_have_no_answer():
    solved = match(MOLAR, error=0.1).summary().to_dict()
    rows = [solved | {"value": 2.0}, dict.fromkeys(solved) | {"value": 1.0}]
    sweep = {"name": "s", "vary": "k", "error": 0.1, "label": None, "trajectories": None}
    settings = {"plot": "sweep", "sweeps": [sweep], "units": {"time": "h", "concentration": "nM"}}
    (axes,) = draw(settings, {"sweeps": {"s": rows}}).axes
    (marks,) = (line for line in axes.lines if line.get_label() == "No answer")
    assert list(marks.get_xdata()) == [1.0]
    assert axes.get_xlim()[0] < 1
