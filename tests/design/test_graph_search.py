"""The deadlines to reach are those of an independent search on the Wiener approximation."""

import math

import pytest
import yaml

from project import ROOT
from promoter_sprt import Sprt, StudyError, graph_promoter, match, search_graph
from published import HUNCHBACK, LEAKY

LOOP = yaml.safe_load((ROOT / "examples/energy.yaml").read_text())["promoters"]["loop"]
LOOP = [LOOP[key] for key in ("transitions", "transcription", "parameters")]
SITES = (
    [arrow for i in range(6) for arrow in [(i, i + 1, f"on{i}", 1), (i + 1, i, f"off{i}")]],
    dict.fromkeys(range(2, 7), 0.3),
    {f"on{i}": (1e-4, 0.0222 * (6 - i)) for i in range(6)}
    | {f"off{i}": (1e-3, 10) for i in range(6)},
)


@pytest.mark.parametrize(
    ("graph", "require", "T"),
    [
        (SITES, None, 279.1),
        (SITES, {"activity": 0.5, "sharpness": {"min": 4}}, 636.1),
        (LOOP, {"entropy_production": 0}, 3721.5),
        (LOOP, {"entropy_production": {"max": 0.1}}, 2977.6),
        (LOOP, {"entropy_production": {"max": math.inf}}, 1476.1),
    ],
)
def test_it_reaches_the_known_deadlines_and_meets_what_is_required(graph, require, T):
    found = search_graph(*graph, error=0.32, require=require).rates
    assert found["T"] == pytest.approx(T, rel=1e-3)
    again = graph_promoter(*graph[:2], parameters=found["parameters"])
    assert pytest.approx(found["T"], rel=1e-6) == match(again, error=0.32).T
    for name, value in found["parameters"].items():
        ends = graph[2][name]
        low, high = ends.values() if isinstance(ends, dict) else ends
        assert low <= value <= high
        assert found["at_limit"].get(name) == {low: "from", high: "to"}.get(value)
    for name, bounds in (require or {}).items():
        bounds = bounds if isinstance(bounds, dict) else {"min": bounds, "max": bounds}
        assert (
            bounds.get("min", 0) * (1 - 1e-6)
            <= again.rates[name]
            <= bounds.get("max", math.inf) * (1 + 1e-6)
        )


def test_detailed_balance_on_several_cycles_one_of_them_fixed():
    links = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)]
    arrows = [a for i, j in links for a in [(i, j, f"k{i}{j}", int(j == 1)), (j, i, f"k{j}{i}")]]
    ranges = {arrow[2]: (0.01, 1) for arrow in arrows}
    arrows += [(i, j, 1) for i in (3, 4, 5) for j in (3, 4, 5) if i != j]
    asked = {"error": 0.2, "require": {"entropy_production": 0}, "starts": 6}
    found = search_graph(arrows, {1: 1}, ranges, **asked).rates
    k, L = found["parameters"], 0.56 / math.log(5.88 / 5.32)
    assert k["k01"] * L * k["k12"] * k["k20"] == pytest.approx(
        k["k10"] * k["k21"] * k["k02"], rel=1e-8
    )
    assert k["k02"] * k["k23"] * k["k30"] == pytest.approx(k["k20"] * k["k32"] * k["k03"], rel=1e-8)
    assert found["entropy_production"] == 0
    assert found == search_graph(arrows, {1: 1}, ranges, **asked).rates


def test_ranges_in_a_formula_and_in_transcription_in_any_units():
    def design(time, nM):
        arrows = [("off", "on", "k / (1 + (L / half)^n)"), ("on", "off", 4 / time)]
        ranges = {
            "k": (1 / time, 3 / time),
            "half": (nM, 30 * nM),
            "n": (-4, 4),
            "leak": (0, 5 / time),
        }
        sprt = Sprt(L0=4 * nM, L1=6 * nM)
        return search_graph(
            arrows, {"on": 20 / time, "off": "leak"}, ranges, error=0.1, detects="low", sprt=sprt
        )

    usual, scaled = design(1, 1), design(1e6, 1e-9)
    assert usual.rates["at_limit"].items() >= {"k": "to", "n": "to"}.items()
    assert scaled.rates["T"] == pytest.approx(1e6 * usual.rates["T"], rel=1e-3)
    inherited = match(usual)
    assert (inherited.error, inherited.detects, inherited.T) == (
        0.1,
        "low",
        pytest.approx(usual.rates["T"]),
    )


@pytest.mark.parametrize(
    ("graph", "keys", "message"),
    [
        (SITES, {"require": {"sharpness": {"min": 7}}}, r"nearest reached is sharpness = (5\.9|6)"),
        (SITES, {"detects": "low"}, "transcribes more at low L"),
        (SITES, {"require": {"activity": 2}}, "between 0 and 1"),
        (
            ([(0, 1, "k", 1), (1, 2, 1), (2, 0, 1)], {1: 1}, {"k": (1, 2)}),
            {"require": {"entropy_production": 0}},
            "only one way",
        ),
        (([(0, 1, "k", 1), (1, 0, 1)], {1: 1}, {"k": (2, 1)}), {}, "must not be below"),
    ],
)
def test_refusals(graph, keys, message):
    with pytest.raises(StudyError, match=message):
        search_graph(*graph, error=0.32, starts=3, **keys)


def test_ranges_in_which_the_starting_state_alone_meets_the_error(caplog):
    arrows = [("free", "bound", "L^4 / (Kd^4 + L^4)"), ("bound", "free", "koff")]
    graph = arrows, {"bound": 1}, {"Kd": (1, 100), "koff": (0.01, 10)}
    asked = {"sprt": Sprt(L0=10, L1=30), "starts": 4}
    found = search_graph(*graph, error=0.2, **asked).rates
    assert "the starting state alone meets 0.2 with Kd = " in caplog.text
    assert found["T"] * found["parameters"]["koff"] > 0.1  # long enough to switch
    narrow = {"Kd": (18, 20), "koff": (0.3, 0.4)}  # here every design's start meets the error
    with pytest.raises(StudyError, match=r"search\.error: the starting state alone meets 0\.35"):
        search_graph(*graph[:2], narrow, error=0.35, **asked)


def test_the_measures():
    L = 10 / math.log(55 / 45)
    bound = L / (L + 50)
    assert LEAKY.rates["activity"] == pytest.approx(0.1 + 0.9 * bound)
    assert LEAKY.rates["sharpness"] == pytest.approx(bound / (0.1 + 0.9 * bound), rel=1e-7)
    assert HUNCHBACK.rates["entropy_production"] == 0
    ring = [(i, (i + 1) % 3, 3) for i in range(3)]
    assert graph_promoter(ring, {0: 1}).rates["entropy_production"] is None
    ring += [((i + 1) % 3, i, 1) for i in range(3)]
    assert graph_promoter(ring, {0: 1}).rates["entropy_production"] == pytest.approx(
        2 * math.log(3)
    )
