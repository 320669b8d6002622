import json
import re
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
    study.write_text(study.read_text().replace("bound", "lié"), "utf-16")
    edited = study.read_bytes()
    assert "exists already" in call(command, folder, "init", succeeds=False)
    assert study.read_bytes() == edited

    answer = call(command, folder, "run", "study.yaml", "--cores", "2")
    assert re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1] in answer
    assert "results/figures/first.pdf" in answer
    assert (folder / "results/figures/first.pdf").exists()
    rates = json.loads((folder / "results/promoters/my_gene.json").read_text())
    assert rates["transitions"][0]["to"] == "lié"
    assert call(command, folder, "run", "study.yaml") == answer
    assert "fig_fpt.pdf" in call(command, folder, "run", "-n", "--directory", "paper")


def test_first_steps(tmp_path):
    first_steps(COMMAND, tmp_path / "mon gène")
    assert "<sbml" in call(
        COMMAND, tmp_path, "sbml", "mon gène/results/promoters/my_gene.json", "5.6"
    )


def test_a_run_prints_a_screen_at_most_and_repeats_its_warnings(tmp_path):
    call(COMMAND, tmp_path, "init")
    study = tmp_path / "study.yaml"
    study.write_text(
        study.read_text().replace("error: 0.1", "methods: exact").replace("actual", "~")
    )

    def printed(*options):
        command = [*COMMAND, "run", "study.yaml", *options]
        return subprocess.check_output(command, cwd=tmp_path, stderr=subprocess.STDOUT, text=True)

    first, second = printed().splitlines(), printed("--snakemake-log").splitlines()
    assert len(first) <= 24
    assert any("steps done" in line for line in first)
    for lines in (first, second):
        (warning,) = (line for line in lines if "poor match" in line)
        assert warning.startswith("Warning")
    planning = "Building DAG of jobs..."
    assert (planning in first, planning in second) == (False, True)
    assert planning in (tmp_path / ".snakemake/promoter-sprt/snakemake.log").read_text()


def test_a_target_may_follow_the_options(tmp_path):
    call(COMMAND, tmp_path, "init")
    target = "results/hit_times/first.csv"
    assert "rule hit_times" in call(COMMAND, tmp_path, "run", "study.yaml", "-n", "-c", "1", target)
    assert "Delete" not in call(COMMAND, tmp_path, "sbml", "study.yaml", "5", succeeds=False)


def test_init_overwrites_no_table(tmp_path):
    (tmp_path / "genes.csv").write_text("mine")
    assert "genes.csv exists" in call(COMMAND, tmp_path, "init", "--kind", "table", succeeds=False)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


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
    (site,) = tmp_path.glob("env/lib/python*/site-packages")

    def install(source):
        """Returns the content of each file of the package."""
        call(pip, tmp_path, "uninstall", "--yes", "promoter-sprt")
        call(pip, tmp_path, "install", "--no-compile", source)
        files = (site / "promoter_sprt").rglob("*")
        kept = (each for each in files if each.is_file() and "__pycache__" not in each.parts)
        return {each: each.read_bytes() for each in kept}

    # Both installs hold the same files, so only the second compiles the kernels and runs.
    from_wheel = install(wheel)
    assert __version__ in call(command, tmp_path, "--version")
    assert install(f"git+{ROOT.as_uri()}") == from_wheel
    first_steps(command, tmp_path / "rate-law")
    for kind in ("conditions", "table", "time-course"):
        (folder := tmp_path / kind).mkdir()
        call(command, folder, "init", "--kind", kind)
        assert "agree with the exact ones" in call(command, folder, "run", "study.yaml")
    on_slurm = [command, tmp_path, "run", "-n", "--profile", "slurm"]
    assert "`slurm` extra" in call(*on_slurm, succeeds=False)
    install(f"{wheel}[slurm]")
    assert "Job stats" in call(*on_slurm)
