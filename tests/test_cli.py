import json
import subprocess
import sys
import venv

import pytest

from project import COMMAND, HANG, ROOT
from promoter_sprt import __version__


def call(command, folder, *arguments, succeeds=True):
    done = subprocess.run(
        [*command, *arguments], cwd=folder, capture_output=True, text=True, timeout=HANG
    )
    assert (done.returncode == 0) == succeeds, done.stderr[-5000:]
    return done.stdout if succeeds else done.stderr


def first_steps(command, folder):
    """What a newcomer does, with a study that a Windows editor has saved."""
    folder.mkdir()
    assert __version__ in call(command, folder, "--version")
    call(command, folder, "init")
    study = folder / "study.yaml"
    study.write_text(
        study.read_text().replace("half", "à moitié").replace("20000", "2000"), "utf-16"
    )
    edited = study.read_bytes()
    assert "exists already" in call(command, folder, "init", succeeds=False)
    assert study.read_bytes() == edited

    assert str(folder / "results/tables") in call(
        command, folder, "run", "study.yaml", "--cores", "2"
    )
    assert (folder / "results/figures/first.pdf").exists()
    rates = json.loads((folder / "results/promoters/my_gene.json").read_text())
    assert rates["transitions"][0]["to"] == "à moitié"
    assert "Nothing to be done" in call(command, folder, "run", "-n", "study.yaml")
    assert "fig_fpt.pdf" in call(command, folder, "run", "-n", "--directory", "paper")


def test_first_steps(tmp_path):
    first_steps(COMMAND, tmp_path / "mon gène")
    assert "<sbml" in call(
        COMMAND, tmp_path, "sbml", "mon gène/results/promoters/my_gene.json", "5.6"
    )


def test_a_target_may_follow_the_options(tmp_path):
    call(COMMAND, tmp_path, "init")
    target = "results/hit_times/first.csv"
    assert "rule hit_times" in call(COMMAND, tmp_path, "run", "study.yaml", "-n", "-c", "1", target)
    assert "Delete" not in call(COMMAND, tmp_path, "sbml", "study.yaml", "5", succeeds=False)


def test_a_missing_study_is_named(tmp_path):
    assert (
        call(COMMAND, tmp_path, "run", "no.yaml", succeeds=False)
        == "Error: no.yaml: No such file or directory\n"
    )
    assert not list(tmp_path.iterdir())


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "init" in done.stdout
    assert [name for name in ("numpy", "pydantic", "snakemake") if name in done.stderr] == []


@pytest.mark.install
def test_installs_from_a_wheel_and_from_git(tmp_path, monkeypatch):
    for variable in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
        monkeypatch.delenv(variable, raising=False)
    venv.create(tmp_path / "env", symlinks=True, with_pip=True)
    pip, command = [tmp_path / "env/bin/python", "-m", "pip"], [tmp_path / "env/bin/promoter-sprt"]
    call(pip, tmp_path, "wheel", "--no-deps", ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    for name, source in (("wheel", wheel), ("git", f"git+{ROOT.as_uri()}")):
        call(pip, tmp_path, "install", "--no-compile", source)
        first_steps(command, tmp_path / name)
        assert "Job stats" in call(command, tmp_path, "run", "-n", "--profile", "slurm")
        call(pip, tmp_path, "uninstall", "--yes", "promoter-sprt")
