"""Designs for whole molecules, against grids of experiments that know nothing of the search."""

import math
from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from promoter_sprt import Sprt, StudyError, graph_promoter, match, search_graph
from promoter_sprt.study.schema import Study
from promoter_sprt.study.survey import check_study

ARROWS = [("off", "on", "kon * L"), ("on", "off", "koff")]
RANGES = {"kon": (1e-4, 0.1), "koff": (0.01, 10)}
FAR_APART = Sprt(L0=1, L1=30)


def deadline(transcription, parameters, sprt, **keys):
    with suppress(StudyError):
        return match(
            graph_promoter(ARROWS, transcription, parameters=parameters, sprt=sprt), **keys
        ).T
    return math.inf


@pytest.mark.parametrize(
    ("transcription", "ranges", "L1", "keys"),
    [
        ({"on": 10}, RANGES, 30, {"error": 0.15}),
        ({"on": 600, "off": 9}, {"kon": (0.02, 1), "koff": (0.1, 30)}, 2, {"error": 0.1}),
        (
            {"on": 20, "off": 0.5},
            {"kon": (0.01, 0.5), "koff": (0.1, 30)},
            8,
            {"error": 0.1, "half_life": 1, "start": "off", "horizon": 7},
        ),
    ],
    ids=["one molecule", "thousands", "decay and a horizon"],
)
def test_no_point_of_a_grid_or_nearby_is_quicker(transcription, ranges, L1, keys):
    keys, sprt = {**keys, "molecules": "actual"}, Sprt(L0=1, L1=L1)
    found = search_graph(ARROWS, transcription, ranges, sprt=sprt, starts=6, **keys).rates
    chosen = found["parameters"]
    assert deadline(transcription, chosen, sprt, **keys) == pytest.approx(found["T"], rel=1e-6)
    grid = product(*(np.geomspace(*ends, 4) for ends in ranges.values()))
    nearby = ((chosen["kon"], chosen["koff"] * factor) for factor in (0.7, 0.95, 1.05, 1.4))
    for point in [*grid, *nearby]:
        values = dict(zip(ranges, map(float, point), strict=True))
        assert deadline(transcription, values, sprt, **keys) > 0.99 * found["T"]


def test_requirements_hold_with_whole_molecules():
    keys = {"error": 0.2, "molecules": "actual"}
    ranges, sprt = {"kon": (0.01, 1), "koff": (0.1, 10)}, Sprt(L0=1, L1=5)
    required = {"require": {"activity": 0.3}, "starts": 6}
    found = search_graph(ARROWS, {"on": 10}, ranges, sprt=sprt, **keys, **required).rates
    assert found["activity"] == pytest.approx(0.3, rel=1e-6)
    for kon in np.geomspace(0.1, 1, 6).tolist():
        values = {"kon": kon, "koff": kon * 4 / math.log(5) * 0.7 / 0.3}
        assert deadline({"on": 10}, values, sprt, **keys) > 0.99 * found["T"]


def test_an_experiment_has_the_keys_of_its_design_unless_it_gives_its_own():
    keys = {"error": 0.2, "molecules": "actual", "half_life": 2, "start": "off", "horizon": 5}
    design = search_graph(ARROWS, {"on": 10}, {"kon": 0.1, "koff": (1, 2)}, sprt=FAR_APART, **keys)
    values = design.rates["parameters"]
    assert pytest.approx(design.rates["T"]) == match(design).T
    for own in ({"start": "stationary"}, {"half_life": 0.1, "error": 0.1}):
        expected = deadline({"on": 10}, values, FAR_APART, **keys | own)
        assert design.rates["T"] != pytest.approx(expected) == match(design, **own).T
    fluid = deadline({"on": 10}, values, FAR_APART, error=0.2, start="off")
    assert pytest.approx(fluid) == match(design, molecules="continuous").T
    assert match(design, K=2, T=9).threshold == 2
    with pytest.raises(StudyError, match="`horizon` of 5"):
        match(design, error=0.001)


def test_a_study_knows_the_keys_of_a_design_before_its_search():
    def study(**search):
        gene = {
            "transitions": [dict(zip(("from", "to", "rate"), x, strict=True)) for x in ARROWS],
            "transcription": {"on": 10},
            "parameters": RANGES,
            "search": {"error": 0.2, **search},
        }
        experiments = {"a": {"promoter": "g"}, "b": {"promoter": "g", "start": "stationary"}}
        return Study.model_validate({"promoters": {"g": gene}, "experiments": experiments})

    counted = study(molecules="actual", start="off")
    assert [each.start for each in counted.experiments.values()] == ["off", "stationary"]
    assert check_study(counted)["experiments.a"].is_counted
    with pytest.raises(StudyError, match=r"promoters\.g\.search\.start: unknown start `of`"):
        check_study(study(start="of"))
    with pytest.raises(StudyError, match=r"search\.half_life: needs `molecules`"):
        check_study(study(half_life=1))


def test_a_horizon_that_no_design_meets():
    keys = {"error": 0.15, "molecules": "actual", "horizon": 0.2, "starts": 3}
    with pytest.raises(StudyError, match=r"kon = 0\.1: .* `horizon` of 0\.2.* deadline of 0\.316"):
        search_graph(ARROWS, {"on": 10}, RANGES, sprt=FAR_APART, **keys)


def test_a_design_that_rests_on_the_first_trace_is_the_shortest_and_says_so(caplog):
    found = search_graph(ARROWS, {"on": 10}, RANGES, sprt=FAR_APART, error=0.15).rates
    assert found["warning"] in caplog.text
    assert "first trace" in found["warning"]
    assert "`molecules: actual`" in found["warning"]
    assert found["T"] <= deadline({"on": 10}, {"kon": 0.1, "koff": 0.5763}, FAR_APART, error=0.15)


@pytest.mark.parametrize("molecules", [None, "continuous"])
def test_a_fluid_design_that_whole_molecules_would_spoil(molecules, caplog):
    ranges, sprt = {"kon": (1, 10), "koff": (10, 100)}, Sprt(L0=1, L1=3)
    search_graph(ARROWS, {"on": 5}, ranges, sprt=sprt, error=0.05, molecules=molecules, starts=2)
    assert ("`molecules: actual`" in caplog.text) == (molecules is None)
