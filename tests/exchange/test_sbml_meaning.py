"""An import means what the model means, or it says where it does not."""

import re

import pytest

import promoter_sprt as ps
from sbml_models import imported, our_mrna, rates_at, runner, saved, sbml

DENSE = {"HasOnlySubstanceUnits": False}
LOCAL = {
    "bind": ("G0 -> G1", "c * A * G0", {"c": 2}),
    "free": ("G1 -> G0", "c * G1", {"c": 2}),
}


def rates(found):
    return [arrow["rate"] for arrow in found.graph["transitions"]]


# Each model, and the parameter that is edited in it and in its import.
EXACT = {
    "exponent": ("n", {"parameters": {"n": 2}, "reactions": {"bind": ("G0 -> G1", "A^n * G0")}}),
    "derived": (
        "on",
        {"parameters": {"x": 0}, "initial": {"off": "2 * x"}, "rules": {"x": "on^2"}},
    ),
    "model's conversion": ("c", {"parameters": {"c": 3}, "conversion": "c"}),
    "species' conversion": (
        "c",
        {
            "parameters": {"c": 3, "d": 2},
            "conversion": "d",
            "species": {"M": {"ConversionFactor": "c"}},
        },
    ),
    "size": (
        "v",
        {"parameters": {"v": 3}, "initial": {"cell": "v"}, "species": {"G1": DENSE, "M": DENSE}},
    ),
    "implied state": (
        "on",
        {
            "parameters": {"all": 2},
            "rules": {"G0": "all - G1"},
            "reactions": {"bind": ("-> G1", "on * A * (all - G1)"), "free": ("G1 ->", "off * G1")},
        },
    ),
    "rate rules": (
        "off",
        {
            "rates": {
                "G0": "off * G1 - on * A * G0",
                "G1": "on * A * G0 - off * G1",
                "M": "k * G1",
            },
            "reactions": dict.fromkeys(["bind", "free", "make"]),
        },
    ),
    "rate rule and implied state": (
        "off",
        {
            "rates": {"G1": "on * A * G0 - off * G1"},
            "rules": {"G0": "1 - G1"},
            "reactions": dict.fromkeys(["bind", "free"]),
        },
    ),
    "backwards": ("k", {"reactions": {"make": ("M ->", "-k * G1 - G0")}}),
    "basal": ("k", {"species": {"G0": 3}, "reactions": {"leak": ("-> M", "k / 5")}}),
    "complement": ("k", {"reactions": {"make": ("-> M", "k * (1 - G0)")}}),
    "factor in transcription": ("k", {"reactions": {"make": ("-> M", "k * G1 * A / (1 + A)")}}),
    "silent term": ("b", {"parameters": {"b": 0}, "reactions": {"more": ("-> M", "b * G0")}}),
    "constant factor at the start": ("on", {"initial": {"off": "A * on"}}),
    "least of two": ("on", {"reactions": {"free": ("G1 -> G0", "piecewise(A, A < on, on) * G1")}}),
    "formula in t": ("on", {"rules": {"off": "2 + sin(on * time) + tanh(time)"}}),
    "ramp": ("on", {"rates": {"off": "on"}}),
    "relaxation": ("on", {"rates": {"off": "1 - on * off"}}),
    "dilution": (
        "on",
        {
            "rates": {"cell": "on * cell"},
            "species": {"B": DENSE | {"InitialAmount": 2}},
            "reactions": {"make": ("-> M", "B * G1")},
        },
    ),
    "step": ("on", {"rules": {"off": "piecewise(on, time > on && time < 2, 5)"}}),
    "curved piece": ("on", {"rules": {"off": "piecewise(1, time < on, sqrt(time - on))"}}),
    "pulse as long as L": ("on", {"rules": {"off": "piecewise(on, 2 * time < A, 5)"}}),
    "days": (
        "p",
        {
            "parameters": {"p": 1},
            "rules": {"off": "piecewise(9, time - p * floor(time / p) < 0.4, 1)"},
        },
    ),
    "shifted days": ("k", {"rules": {"off": "piecewise(9, rem(time + 0.3, 1) < 0.5, 1)"}}),
    "events": (
        "on",
        {
            "events": {
                "up": ("time >= on", {"off": "4 * off"}),
                "down": ("time > 2", {"off": "on"}, 0.5),
            }
        },
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_an_edit_changes_the_study_as_it_changes_the_model(tmp_path, name):
    edited, model = EXACT[name]
    graph = imported(tmp_path, **model).graph
    graph["parameters"][edited] = 1.3
    ps.graph_promoter(**graph)
    model = model | {"parameters": model.get("parameters", {}) | {edited: 1.3}}
    model["species"] = model.get("species", {}) | {"A": 2.5}
    theirs = runner(sbml(**model)).simulate(0, 3, 2, ["M"])[-1, 0]
    assert our_mrna(graph, 2.5, 3, steps=1200) == pytest.approx(theirs, rel=1e-4)


def test_formulas_are_written_as_the_model_has_them(tmp_path):
    found = imported(
        tmp_path,
        parameters={"K": 2, "n": 3},
        initial={"off": "K * on"},
        reactions={"bind": ("G0 -> G1", "on * A^n / K^n * G0")},
    )
    assert rates(found) == ["on * L^n / K^n", "off"]
    assert found.graph["parameters"]["off"] == "K * on"
    assert found.notes == []


def test_each_local_parameter_is_its_own_and_takes_no_global_name(tmp_path):
    assert rates(imported(tmp_path, reactions=LOCAL)) == ["bind_c", "free_c"]
    one = {"free": LOCAL["free"]}
    assert rates(imported(tmp_path, reactions=one)) == ["on", "c"]
    assert rates(imported(tmp_path, reactions=one, parameters={"c": 2})) == ["on", "free_c"]


def test_a_local_factor(tmp_path):
    unequal = LOCAL | {"free": ("G1 -> G0", "c * G1", {"c": 7})}
    with pytest.raises(ps.StudyError, match=r"bind.c = 2, free.c = 7. Name one, as in bind.c"):
        imported(tmp_path, factor="c", reactions=unequal)
    for factor, reactions, orders in [
        ("free.c", unequal, [None, 1]),
        ("free.c,bind.c", unequal, [1, 1]),
        ("c", LOCAL, [1, 1]),
    ]:
        found = imported(tmp_path, factor=factor, reactions=reactions)
        assert [arrow.get("order") for arrow in found.graph["transitions"]] == orders


def test_a_local_parameter_does_not_hide_the_factor(tmp_path):
    found = imported(tmp_path, factor="c", parameters={"c": 2}, reactions={"free": LOCAL["free"]})
    assert found.graph["transitions"][1] == {"from": "G1", "to": "G0", "rate": 1, "order": 1}
    found = imported(tmp_path, reactions={"free": ("G1 -> G0", "A * G1", {"A": 9})})
    assert rates(found) == ["on", "free_A"]
    assert "give the factor as A,free.A" in found.notes[0]


def test_a_change_of_form_is_no_transcription_and_a_common_decay_is_offered(tmp_path):
    forms = {
        "sizes": {"cell": 4},
        "species": {"M": DENSE | {"InitialAmount": 9}, "N": DENSE, "both": DENSE},
        "rules": {"both": "M + N"},
    }
    reactions = {"turn": ("M -> N", "M * G0"), "lose": ("M ->", "cell * M / 2")}
    found = imported(tmp_path, mrna="both", reactions=reactions, **forms)
    assert found.graph["transcription"] == {"G1": "k"}
    assert "no `half_life` stands for it" in found.notes[0]
    reactions["drop"] = ("N ->", "2 * N")
    found = imported(tmp_path, mrna="both", reactions=reactions, **forms)
    assert "`half_life: 1.386294` and `molecules: actual`" in found.notes[0]


def test_a_gene_with_no_states_may_regulate_itself(tmp_path):
    none = dict.fromkeys(["bind", "free", "make"])
    model = {"reactions": none, "rates": {"M": "k / (1 + M^2) - on * M"}}
    for states in ("none", [], None):
        found = imported(tmp_path, states, "M", **model)
        assert found.graph["transcription"] == {"gene": "k / (1 + L^2)"}
        assert "`half_life: 1.386294`" in found.notes[-1]


@pytest.mark.parametrize("name", ["_", "_1", "null", "t", "L", "exp", "no", "times"])
def test_an_odd_id_keeps_its_meaning(tmp_path, name):
    for clock in ({}, {"rules": {"k": "6 + time"}}):
        model = {"parameters": {name: 7}, "reactions": {"free": ("G1 -> G0", f"{name} * G1")}}
        path = saved(tmp_path, **model, **clock)
        promoter = ps.from_sbml(path, states="G0,G1", factor="A", mrna="M")
        generator, made = rates_at(promoter.rates, 2.0, 1.0)
        assert (generator[0, 1], generator[1, 0], made[1]) == (1, 7, 7 if clock else 6)


@pytest.mark.parametrize(
    ("model", "note"),
    [
        (
            {"species": {"B": 0}, "reactions": {"more": ("-> M", "B * G0"), "b": ("-> B", "1")}},
            "B is held at 0 for reaction more",
        ),
        ({"reactions": {"free": ("G1 -> G0", "(1 + M) * G1")}}, "M is held at 0 for reaction free"),
        (
            {"events": {"dose": ("M > 3", {"A": 1})}},
            "L replaces A and what sets it: the event dose",
        ),
        ({"rules": {"A": "sin(M)"}}, "L replaces A and what sets it: the rule for A"),
        (
            {"initial": {"off": "A"}, "reactions": {"a": ("-> A", "1")}},
            "reaction free uses the initial value of A",
        ),
        (
            {"rules": {"off": "piecewise(1, k > 2, 5)"}},
            "An edit of k .* a condition in the rule for off",
        ),
        ({"rules": {"off": "floor(k)"}}, "An edit of k .* `floor` in the rule for off"),
        ({"initial": {"G0": "k"}}, "An edit of k .* `copies`"),
        ({"reactions": {"lose": ("G1 ->", "(k - 6) * G1")}}, "An edit of k .* reaction lose"),
        ({"species": {"G0": 0.25}}, "one copy, since the total amount of G0, G1 is 0.25"),
        ({"species": {"G0": 1e5}}, "more than `copies` can be"),
        (
            {"reactions": {"make": ("-> n*M", "G1")}, "initial": {"n": "k"}},
            "reaction make makes 6 of M at once",
        ),
        (
            {"reactions": {"lose": ("M ->", "M / (1 + M)")}},
            "removed by reaction lose.* no `half_life`",
        ),
        (
            {"reactions": {"lose": ("M ->", "delay(M, 1)")}},
            "reaction lose removes M, and is left out",
        ),
        (
            {"species": {"C": 1}, "reactions": {"back": ("C -> M", "C")}},
            "reaction back makes M with no promoter, and is left out",
        ),
        ({"species": {"M": {"BoundaryCondition": True}}}, "M is a boundary species"),
    ],
)
def test_what_the_study_cannot_mean_is_said(tmp_path, model, note):
    assert re.search(note, " ".join(imported(tmp_path, **model).notes))


def test_what_does_not_matter_is_not_read(tmp_path):
    found = imported(
        tmp_path,
        species={"P": 0},
        parameters={"x": 1},
        reactions={"translate": ("M -> M P", "delay(M, x)")},
        events={"divide": ("P > 5", {"P": "P / 2", "x": "2 * x"})},
    )
    assert (found.notes, found.graph["parameters"]) == ([], {"on": 0.5, "off": 3, "k": 6})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"rules": {"G0": "2 - 3 * G1"}}, "the rule for G0 sets a state"),
        (
            {"parameters": {"c": 2}, "species": {"G1": {"ConversionFactor": "c"}}},
            "reaction bind is a leak",
        ),
        ({"reactions": {"free": ("G1 -> G0", "off")}}, "reaction free .* negative"),
        ({"reactions": {"free": ("G1 G1 -> G0 G0", "G1")}}, "reaction free changes several"),
        (
            {
                "rates": {"G0": "G1 - A * G0", "G1": "A * G0 - 2 * G1"},
                "reactions": {"bind": None, "free": None},
            },
            "rule for G1 .* leak",
        ),
        (
            {"rules": {"off": "piecewise(1, A > 2, 5)"}},
            "condition in the rule for off depends on the factor",
        ),
        (
            {"rules": {"off": "piecewise(1, sin(time) > 0, 5)"}},
            "rule for off is not linear in the time",
        ),
        ({"rules": {"off": "piecewise(1, time < 2)"}}, "rule for off leaves some times without"),
        (
            {"reactions": {"make": ("-> M", "k * G1 - 1")}},
            "reaction make, G0 makes M at a negative",
        ),
        ({"rates": {"off": "-off^2"}}, "the rate rule for off"),
        ({"events": {"late": ("M > 2", {"off": 1})}}, "event late sets off depends on M"),
        (
            {
                "species": {"B": 0},
                "reactions": {"b": ("-> B", "1")},
                "events": {"late": ("B > 2", {"off": 1})},
            },
            "event late sets off depends on a species",
        ),
        *(
            ({"reactions": {"lose": ("G1 ->", f"G1 * {pulse}")}}, "reaction lose removes G1")
            for pulse in ("exp(-(time - 300)^2)", "max(0, time - 299) * max(0, 301 - time)")
        ),
        ({"events": {"reset": ("time > 2", {"G1": 0})}}, "event reset sets G1"),
        (
            {"rules": {"M": "k * G1"}, "reactions": {"make": None}},
            "the rule for M is not a fixed sum",
        ),
    ],
)
def test_what_no_study_can_mean_is_refused(tmp_path, model, message):
    with pytest.raises(ps.StudyError, match=message):
        imported(tmp_path, **model)
