"""Imports of small models, which are written here and held against libroadrunner."""

import shlex

import libsbml
import pytest
import roadrunner

from project import ROOT
from promoter_sprt import Sprt, StudyError, cli, from_sbml
from promoter_sprt.model.setup import Setup
from promoter_sprt.study.load import load

STATES = ["G0", "G1", "G2"]
PARTS = {"states": STATES, "factor": "A", "mrna": "M", "sprt": Sprt(L0=2, L1=3)}
REACTIONS = {
    "bind": ("G0", "G1", "cell * (k * G0 * A^n - back * G1)", {"k": 0.3, "n": 2}),
    "open": ("G1", "G2", "cell * G1 * hill(A, half) * k", {"k": 1.7}),
    "shut": ("G2", "G0", "G2 * slowed * log(2, 8) * root(3, 8)", {}),
    "make": ("", "M M", "cell * (G1 + 3 * G2) * L", {}),
    "decay": ("M", "", "cell * M", {}),
    "lose": ("G2", "B", "piecewise(G2, back > 9, 0)", {}),
}


def write(folder, level=3, amounts=False, change=None, **reactions):
    document = libsbml.SBMLDocument(level, 2 if level == 3 else 4)
    model = document.createModel()

    def add(create, formula=None, **attributes):
        element = create()
        for name, value in attributes.items():
            assert getattr(element, f"set{name}")(value) == 0
        if formula:
            element.setMath(libsbml.parseL3Formula(formula))
        return element

    add(model.createFunctionDefinition, "lambda(x, k, x^2 / (k^2 + x^2))", Id="hill")
    add(model.createCompartment, Id="cell", Size=0.25, Constant=True)
    for name, amount in {"G0": 1, "G1": 0, "G2": 0, "A": 0.6, "B": 0.5, "M": 0}.items():
        flags = {"BoundaryCondition": name in "AB", "Constant": False}
        flags["HasOnlySubstanceUnits"] = amounts and name in STATES
        add(model.createSpecies, Id=name, Compartment="cell", InitialAmount=amount, **flags)
    for name, value in {"k": 0.4, "back": 0, "half": 2.5, "slowed": 0, "L": 5}.items():
        add(model.createParameter, Id=name, Value=value, Constant=name != "slowed")
    add(model.createInitialAssignment, "2 * k", Symbol="back")
    add(model.createAssignmentRule, "k * B / (1 + A)", Variable="slowed")
    for name, (taken, made, formula, local) in (REACTIONS | reactions).items():
        reaction = add(model.createReaction, Id=name, Reversible=True)
        for create, side in ((reaction.createReactant, taken), (reaction.createProduct, made)):
            for species in side.split():
                add(create, Species=species, Stoichiometry=1).setConstant(True)
        law = add(reaction.createKineticLaw, formula)
        for key, value in local.items():
            add(
                law.createLocalParameter if level == 3 else law.createParameter, Id=key, Value=value
            )
    if change:
        change(model, add)
    path = folder / "modèle.xml"
    path.write_text(libsbml.writeSBMLToString(document))
    return path


@pytest.mark.parametrize(("level", "amounts"), [(2, False), (3, False), (3, True)])
def test_the_steady_state_is_roadrunners(tmp_path, level, amounts, caplog):
    path = write(tmp_path, level, amounts)
    promoter = from_sbml(path, **PARTS)
    runner = roadrunner.RoadRunner(path.read_text())
    runner.integrator.relative_tolerance = 1e-10
    runner.simulate(0, 500, 2)
    process = Setup(promoter).process("promoter", runner["[A]"])
    order = [promoter.chain.states.index(state) for state in STATES]
    assert process.stationary[order] == pytest.approx([runner[state] for state in STATES], rel=1e-6)
    assert process.stationary @ process.slope == pytest.approx(2 * runner["make"], rel=1e-6)
    assert "held at their initial values: B." in caplog.text
    if not amounts:
        assert promoter.rates["transitions"][0] == {
            "from": "G0",
            "to": "G1",
            "rate": "bind_k * L^n",
            "order": 0,
        }


def test_a_local_parameter_as_the_factor(tmp_path):
    path = write(tmp_path, bind=("G0", "G1", "cell * G0 * Ca^3 * 2", {"Ca": 1}))
    rates = from_sbml(path, states=STATES, factor="Ca", transcription={"G2": 1}).rates
    assert [(t["rate"], t["order"]) for t in rates["transitions"][:2]] == [
        (2, 3),
        (pytest.approx(1.7 * 2.4**2 / (2.5**2 + 2.4**2)), 0),
    ]


def event(model, add):
    made = add(model.createEvent, Id="pulse", UseValuesFromTriggerTime=True)
    add(made.createTrigger, "M > 5", InitialValue=False, Persistent=True)
    add(made.createEventAssignment, "3", Variable="half")


def drifting(model, add):
    add(model.createRateRule, "M", Variable="half")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shut": ("G2", "G0", "G2^2", {})}, "reaction shut is not linear"),
        ({"shut": ("G2", "G0", "G2 / (1 + G2)", {})}, "reaction shut is not linear"),
        ({"shut": ("G2", "G0", "G1", {})}, "reaction shut is not linear"),
        ({"shut": ("G2", "G0", "k", {})}, "reaction shut is not linear"),
        ({"lose": ("G2", "B", "k * G2", {})}, "reaction lose removes G2 .* leak"),
        ({"lose": ("", "G0", "k", {})}, "reaction lose makes G0"),
        ({"shut": ("G2", "G0", "G2 * delay(A, 1)", {})}, "reaction shut has a delay"),
        ({"shut": ("G2", "G0 M", "G2", {})}, "reaction shut makes M as it changes"),
        ({"change": event}, "event pulse"),
        ({"change": drifting}, "rate rule for half"),
    ],
)
def test_what_is_no_markov_chain_is_refused(tmp_path, changes, message):
    with pytest.raises(StudyError, match=message):
        from_sbml(write(tmp_path, **changes), **PARTS)


def test_wrong_names_and_files(tmp_path):
    with pytest.raises(StudyError, match="Did you mean `G2`?"):
        from_sbml(write(tmp_path), **PARTS | {"states": ["G0", "G1", "g2"]})
    with pytest.raises(StudyError, match="is not SBML"):
        from_sbml(ROOT / "README.md", **PARTS)
    with pytest.raises(StudyError, match="No such file"):
        from_sbml(tmp_path / "none.xml", **PARTS)


def test_the_listed_command_writes_a_study_of_the_same_promoter(tmp_path, capfdbinary, monkeypatch):
    monkeypatch.setattr("promoter_sprt.pipeline.messages.show_warnings", lambda: None)
    path = write(tmp_path)
    assert cli.main(["import", str(path)]) == 0
    _, command = capfdbinary.readouterr().out.decode().splitlines()
    assert "--states G0,G1,G2 --factor A --mrna M" in command
    assert cli.main(shlex.split(command)[1:]) == 0
    (tmp_path / "study.yaml").write_bytes(capfdbinary.readouterr().out)
    study = load(ROOT / "config.yaml", [tmp_path / "study.yaml"]).study
    assert study.experiments["imported"].error == 0.1
    written, direct = study.promoters["imported"].data(), from_sbml(path, **PARTS).rates
    assert written == {"parameters": direct["parameters"], **direct["as_written"]}
    assert {"k", "half", "back", "B"} <= set(written["parameters"])
