"""What worked with an earlier release keeps working."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from project import ROOT, Project
from promoter_sprt import plot
from promoter_sprt.cli import main

RELEASED, SECOND = ROOT / "tests/data/format1", ROOT / "tests/data/format2"


@pytest.mark.parametrize("release", [RELEASED, SECOND], ids=["5e01d77", "c078c63"])
def test_a_program_for_a_release_gives_the_same_numbers(release):
    now = json.loads(subprocess.check_output([sys.executable, release / "program.py"]))
    then = json.loads((release / "program.json").read_text())
    assert now["exact"] == pytest.approx(then["exact"], rel=1e-5, abs=1e-6)
    # `best` is found to about a thousandth.
    assert now["searched"] == pytest.approx(then["searched"], rel=1e-3, abs=1e-3)
    (new, new_se), (old, old_se) = np.transpose(now["ssa"]), np.transpose(then["ssa"])
    assert (np.abs(new - old) <= 5 * np.hypot(new_se, old_se)).all()


def test_a_folder_of_format_1_opens_and_gives_the_same_numbers(tmp_path):
    project = Project(tmp_path, (RELEASED / "study.yaml").read_text())
    shutil.copytree(RELEASED / "results", tmp_path / "results")
    (tmp_path / "results/tables/mine.csv").write_text("notes")
    assert len(plot(project.table("one")).axes) == 2
    before = project.files()
    assert "format 1" in project.run()
    assert set(before) <= set(project.files())
    assert (tmp_path / "results/tables/mine.csv").read_text() == "notes"
    for name in ("tables/one.csv", "sweeps/few.csv", "race.csv"):
        old, new = (pd.read_csv(each / "results" / name) for each in (RELEASED, tmp_path))
        assert list(new.columns[: len(old.columns)]) == list(old.columns)
        exact = old.assign(method=old.get("method")).method != "ssa"
        pd.testing.assert_frame_equal(new[old.columns][exact], old[exact], rtol=1e-5, atol=1e-6)
    old, new = pd.read_csv(RELEASED / "results/tables/one.csv"), project.table("one")
    for name in ("hit_rate", "decision_time"):
        reach = 5 * np.hypot(old[f"{name}_se"], new[f"{name}_se"])
        assert ((new[name] - old[name]).abs() <= reach)[old.method == "ssa"].all()
    assert "Nothing to be done" in project.run("-n")


def test_a_folder_of_format_2_runs_again_from_its_saved_study(tmp_path):
    project, results = Project(tmp_path), tmp_path / "results"
    shutil.copytree(SECOND / "results", results)
    (results / "tables/mine.csv").write_text("notes")
    before = project.files()
    project.run("--configfile", "results/run/config.yaml")
    assert set(before) <= set(project.files())
    assert (results / "tables/mine.csv").read_text() == "notes"
    assert "agree" in (results / "verified.txt").read_text()
    for name in ("summary.csv", "tables/2031.10.csv", "sweeps/few.csv"):
        old, new = (
            pd.read_csv(each / name, dtype={"experiment": str})
            for each in (SECOND / "results", results)
        )
        assert list(new.columns[: len(old.columns)]) == list(old.columns)
        exact = old.assign(method=old.get("method")).method != "ssa"
        pd.testing.assert_frame_equal(new[old.columns][exact], old[exact], rtol=1e-5, atol=1e-6)
    assert "<td>2031.10</td>" in (results / "tables.html").read_text()
    project.study = (SECOND / "study.yaml").read_text()
    assert "Nothing to be done" in project.run("-n")


@pytest.mark.parametrize(
    "stored", [RELEASED / "results/promoters/given.json", *sorted(SECOND.glob("*/promoters/*"))]
)
def test_a_stored_promoter_still_exports(stored, capsysbinary):
    assert main(["sbml", str(stored), "50"]) == 0
    assert b"<reaction " in capsysbinary.readouterr().out


def test_a_folder_of_a_later_format_is_refused_untouched(finished):
    (finished.folder / "results/run/versions.yaml").write_text("results_format: 3\n")
    finished.study["seed"] = 2
    before = finished.files()
    assert "has format 3" in finished.run(succeeds=False)
    assert finished.files() == before
