"""Designs for two conditions, for copies, and for a signal that is absent."""

import math

import pytest
from scipy import special

from promoter_sprt import Sprt, StudyError, graph_promoter, match, search_graph
from promoter_sprt.results.answer import design_in_words

ARROWS = [("closed", "open", "k_on"), ("open", "closed", "k_off")]
BINDING = [("closed", "open", "k_on", 1), ("open", "closed", "k_off")]
CELLS = ["stem", "fibroblast"]


def test_shared_ranges_a_range_in_one_condition_a_formula_and_copies():
    given = {"k_on": {"stem": 0.2, "fibroblast": (0.1, 2)}, "k_off": (1, 20), "k_syn": "5 * k_off"}
    graph = {"transitions": ARROWS, "transcription": {"open": "k_syn"}}
    graph |= {"conditions": CELLS, "copies": 2}
    keys = {"error": 0.1, "molecules": "actual", "half_life": 2, "start": {"at": "stem"}}
    design = search_graph(**graph, parameters=given, **keys, detects="high", starts=3)
    found = design.rates
    assert found["parameters"]["k_on"] == {"stem": 0.2, "fibroblast": 2}
    assert found["at_limit"]["k_on.fibroblast"] == "to"
    assert pytest.approx(found["T"]) == match(design).T
    for k_off in (1, 2, 5, 10, 15, 20):
        other = graph_promoter(**graph, parameters=found["parameters"] | {"k_off": k_off})
        assert 0.99 * found["T"] < match(other, **keys).T
    text = " ".join(design_in_words("gene", found))
    assert "k_on.stem=0.2000, k_on.fibroblast=2.000, k_off=" in text
    assert "k_syn=5*k_off" in text


def test_one_state_counts_molecules_and_takes_the_quicker_side():
    rates = {"k": {"stem": 4, "fibroblast": (0.2, 6)}}
    found = search_graph([], {"on": "k"}, rates, conditions=CELLS, error=0.1, starts=3).rates
    assert (found["detects"], found["molecules"], found["threshold"]) == ("low", "actual", 2)
    # The second birth of a Poisson process has a gamma distribution.
    assert found["T"] == pytest.approx(special.gammaincinv(2, 0.9) / 4, rel=1e-6)


def test_continuous_mrna_for_two_conditions_is_that_for_two_concentrations():
    keys = {"error": 0.1, "molecules": "continuous", "starts": 3}
    by_L = search_graph(
        BINDING, {"open": 9}, {"k_on": 1, "k_off": (0.1, 99)}, sprt=Sprt(L0=2, L1=3), **keys
    )
    given = {"k_on": {"stem": 3, "fibroblast": 2}, "k_off": (0.1, 99)}
    named = search_graph(ARROWS, {"open": 9}, given, conditions=CELLS, **keys).rates
    assert (named["detects"], named["T"]) == ("low", pytest.approx(by_L.rates["T"], rel=1e-4))


@pytest.mark.parametrize("arrows", [BINDING, BINDING[::-1], BINDING[:1]])
def test_no_signal_at_all(arrows):
    """There is no false alarm, so the first molecule decides, after two exponential waits."""
    keys = {"error": 0.1, "molecules": "actual", "start": "closed", "starts": 3}
    ranges = {"k_on": (0.1, 1), "k_off": (0, 5)}
    found = search_graph(arrows, {"open": 2}, ranges, sprt=Sprt(L0=0, L1=1), **keys).rates
    assert found["T"] == pytest.approx(-math.log(1 - math.sqrt(0.9)), rel=1e-4)


def test_the_entropy_production_that_is_required_is_that_of_all_copies():
    ring = [(0, 1, "k", 1), (1, 2, 3), (2, 0, 3), (1, 0, 1), (2, 1, 1), (0, 2, 1)]
    keys = {"error": 0.2, "require": {"entropy_production": 3}, "starts": 2}
    found = search_graph(ring, {1: 900}, {"k": (0.05, 5)}, copies=2, **keys).rates
    assert found["entropy_production"] == pytest.approx(3, rel=1e-6)


@pytest.mark.parametrize(
    ("k_on", "keys", "message"),
    [
        ({"stem": 1, "fibroblast": 2}, {"require": {"activity": 0.5}}, "`conditions` have none"),
        ({"stem": 1, "fibroblast": 2}, {"detects": "low"}, "transcribes more at `stem`"),
        ({"stem": 1, "fibroblast": 2}, {"start": {"at": "stm"}}, r"search\.start\.at: .*`stem`"),
        ({"stem": 1, "fibroblast": 2}, {"copies": 200}, "of all copies together"),
        ({"stem": 1, "fibroblast": "1 + t"}, {"horizon": 9}, "search: .* change in time"),
        ({"stem": 1, "fibroblast": {"times": [0, 1], "values": [1, "k_off"]}}, {}, "in time"),
        ((1, 2), {}, "parameters: give the same rates"),
        ("L", {"sprt": Sprt(L0=0, L1=1), "require": {"activity": 0.5}}, "an L0 of 0 has none"),
    ],
)
def test_refusals(k_on, keys, message):
    keys = keys if "sprt" in keys else {**keys, "conditions": CELLS}
    with pytest.raises(StudyError, match=message):
        search_graph(ARROWS, {"open": 5}, {"k_on": k_on, "k_off": (1, 2)}, error=0.1, **keys)
