"""What worked with the first release keeps working."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from project import ROOT, Project
from promoter_sprt import plot

RELEASED = ROOT / "tests/data/format1"


def test_a_program_for_the_first_release_gives_the_same_numbers():
    now = json.loads(subprocess.check_output([sys.executable, RELEASED / "program.py"]))
    then = json.loads((RELEASED / "program.json").read_text())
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


def test_a_folder_of_a_later_format_is_refused_untouched(finished):
    (finished.folder / "results/run/versions.yaml").write_text("results_format: 3\n")
    finished.study["seed"] = 2
    before = finished.files()
    assert "has format 3" in finished.run(succeeds=False)
    assert finished.files() == before
