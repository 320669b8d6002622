"""The commands that `import` suggests, and the studies that it prints."""

import shlex

import pytest

from project import ROOT
from promoter_sprt import cli
from promoter_sprt.study.load import load
from promoter_sprt.study.survey import check_study
from sbml_models import saved

STATELESS = dict.fromkeys(["bind", "free"])
SEQUESTERED = {"bind": ("G0 A -> G1", "on * A * G0"), "free": ("G1 -> G0 A", "off * G1")}


@pytest.fixture
def command(tmp_path, capfd, monkeypatch):
    """Runs `import` on a model, and returns what it printed, or else its error."""
    monkeypatch.setattr("promoter_sprt.pipeline.messages.show_warnings", lambda: None)

    def run(model, flags=""):
        failed = cli.main(["import", str(saved(tmp_path, **model)), *shlex.split(flags)])
        return capfd.readouterr()[failed]

    return run


def checked(folder, text):
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    study = load(ROOT / "config.yaml", [folder / "study.yaml"]).study
    check_study(study)
    return study


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"reactions": SEQUESTERED}, ["--states G0,G1 --factor A --mrna M --L0 5.4 --L1 6.6"]),
        ({"rules": {"G0": "2 - G1"}}, ["--states G0,G1 --factor A --mrna M --L0 5.4 --L1 6.6"]),
        (
            {
                "species": {"P": 0},
                "reactions": STATELESS
                | {"make": ("-> M", "k / (1 + (A / 1e20)^2)"), "translate": ("-> P", "M")},
            },
            ["--states none --factor A --mrna M --L0 9e+19 --L1 1.1e+20"],
        ),
        (
            {"reactions": STATELESS | {"make": ("M ->", "M - k * A")}},
            ["--states none --factor A --mrna M --L0 3.6 --L1 4.4"],
        ),
        (
            {"species": {"E": 1, "F": 0}, "reactions": {"a": ("E -> F", "A * E - F")}},
            [
                "--states G0,G1 --factor A --mrna M --L0 5.4 --L1 6.6",
                "--states E,F --factor A --transcription F=1 --L0 0.9 --L1 1.1",
            ],
        ),
    ],
)
def test_each_listed_command_prints_a_sound_study(command, tmp_path, model, expected):
    listed = [line.partition("model.xml ")[2] for line in command(model).splitlines()[1:]]
    assert listed == expected
    for flags in listed:
        assert "no answer" not in (text := command(model, flags))
        checked(tmp_path, text)


def test_a_factor_is_no_state_whatever_the_names(command):
    model = {
        "species": {"G0": None, "G1": None, "shut": 1, "open": 0},
        "reactions": {
            "bind": ("shut A -> open", "on * A * shut - off * open"),
            "free": None,
            "make": ("-> M", "open"),
        },
    }
    _, only = command(model).splitlines()
    assert "--states shut,open --factor A --mrna M" in only


@pytest.mark.parametrize(
    ("reactions", "why"),
    [
        ({"free": ("G1 -> G2", "G1 - G2")}, "the stationary state does not respond to A"),
        ({"free": ("G1 -> G0", "G1^2")}, "reaction free is not linear"),
        ({"lose": ("G1 ->", "G1")}, "reaction lose removes G1"),
    ],
)
def test_with_nothing_to_list_it_says_what_came_nearest(command, reactions, why):
    error = command({"species": {"G2": 0}, "reactions": SEQUESTERED | reactions})
    assert "The nearest is `--states G0,G1" in error
    assert why in error


def test_a_study_in_time_has_a_guessed_horizon_and_the_models_start(command, tmp_path):
    model = {"events": {"heat": ("time > 2", {"k": 40})}}
    text = command(model, "--states G0,G1 --factor A --mrna M")
    assert "k: {times: [0, 2, 2], values: [6, 6, 40]}" in text
    experiment = checked(tmp_path, text).experiments["imported"]
    assert f"The horizon of {experiment.horizon:g} is a guess" in text
    assert (experiment.error, experiment.start) == (0.1, "G0")
    assert "no answer" not in text


@pytest.mark.parametrize(
    "model", [{"rules": {"off": "2 + exp(-time / 5)"}}, {"rates": {"off": "7 - off"}}]
)
def test_a_smooth_signal_with_no_corners_is_listed_and_imports(command, tmp_path, model):
    flags = "--states G0,G1 --factor A --mrna M"
    assert flags in command(model)
    assert "Rates change in time" in (text := command(model, flags))
    checked(tmp_path, text)


@pytest.mark.parametrize(
    "stimulus",
    [
        "exp(-(time - 300)^2 / 800)",
        "exp(-(time - 300)^2 / 8)",
        "max(0, time - 300)",
        "1 / (1 + exp(300 - time))",
    ],
)
def test_the_guesses_wait_for_a_late_stimulus(command, tmp_path, stimulus):
    model = {"rules": {"on": stimulus}, "species": {"A": 2}}
    flags = "--states G0,G1 --factor A --mrna M"
    assert flags in command(model)
    study = checked(tmp_path, command(model, flags))
    assert 300 < study.experiments["imported"].horizon < 3000
    assert 1e-3 < study.sprt.L0 < 100


def test_the_start_of_a_period_is_no_factor(command):
    model = {
        "parameters": {"began": 0},
        "events": {"again": ("time >= began + 2", {"began": "began + 2"})},
        "rules": {"on": "piecewise(3, time - began < 1, 0.1)"},
        "reactions": {"bind": ("G0 -> G1", "on * G0")},
    }
    _, *listed = command(model).splitlines()
    assert listed
    assert not any("--factor began" in line for line in listed)


def test_a_start_that_the_study_cannot_have_gets_a_warning(command):
    model = {"species": {"G0": 1, "G1": 1}, "rules": {"off": "2 + sin(time)"}}
    assert "starts with some of each of G0, G1" in command(
        model, "--states G0,G1 --factor A --mrna M"
    )


@pytest.mark.parametrize(("k", "is_said"), [(3e-24, True), (0.003, False)])
def test_a_gene_that_seems_to_be_in_moles_gets_a_warning(command, k, is_said):
    model = {"reactions": STATELESS | {"make": ("-> M", f"{k} * A / (1 + A)")}}
    assert ("Avogadro" in command(model, "--states none --factor A --mrna M")) == is_said


def test_a_stationary_start_that_meets_the_error_gives_way_to_the_models(command, tmp_path):
    text = command({"species": {"G0": 30}}, "--states G0,G1 --factor A --mrna M --L0 2 --L1 20")
    assert checked(tmp_path, text).experiments["imported"].start == "G0"


def test_odd_ids_survive_the_study_file(command, tmp_path):
    model = {
        "parameters": {"_": 3, "null": 0},
        "initial": {"null": "_"},
        "reactions": {"free": ("G1 -> G0", "null * G1")},
    }
    study = checked(tmp_path, command(model, "--states G0,G1 --factor A --mrna M"))
    assert study.promoters["imported"].parameters == {"on": 0.5, "_": 3, "null": "(_)", "k": 6}
