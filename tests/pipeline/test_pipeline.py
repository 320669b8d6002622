"""What a run of the real pipeline leaves behind."""

import json
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from project import ROOT, Project, jobs, outputs


def test_the_result_files(finished_once):
    results, table = finished_once.folder / "results", finished_once.table("one")
    assert ",".join(table.columns) == (
        "detector,method,L,K,T,drift,diffusivity,hit_rate,hit_rate_se,decision_time,"
        "decision_time_se,trajectories,threshold,stopping_time,stopping_time_se,condition"
    )
    assert len(table.groupby(["detector", "method", "L"])) == len(table) == 2 * 3 * 2
    assert list(table.hit_rate_se.notna()) == list(table.method == "ssa")
    matching = json.loads((results / "matching/two.json").read_text())
    found = json.loads((results / "promoters/found.json").read_text())
    assert {"slope_ratio", "slope_matched_K"} <= set(matching)
    assert {"m", "g_plus", "g_minus", "a", "b"} <= set(found)
    for key in ("K", "T", "gap"):
        assert matching[key] == pytest.approx(found[key], rel=1e-3)
    summary = pd.read_csv(results / "summary.csv", index_col="experiment")
    assert list(summary.index) == ["one", "two"]
    assert summary.filter(regex="^(?!tuned_)").notna().all(axis=None)
    assert "stopping_time" in (results / "verification.csv").read_text()
    assert b"/FontFile2" in (results / "figures/one.pdf").read_bytes()
    assert (results / "figures/one.png").read_bytes()[1:4] == b"PNG"
    assert "numba" in yaml.safe_load((results / "run/versions.yaml").read_text())


def test_the_saved_config_is_the_same_study(finished):
    finished.study = (finished.folder / "results/run/config.yaml").read_text()
    assert not jobs(finished.run("-n"))


@pytest.mark.parametrize("target", ["race.csv", "claims.md", "tables/three.csv"])
def test_a_target_that_the_study_cannot_make_gets_one_line(finished, target):
    output = finished.run(f"results/{target}", "--quiet", "all", succeeds=False)
    (line,) = output.splitlines()
    assert line.startswith(f"Error: This study makes no results/{target}.")


def test_a_job_cannot_read_a_result_that_its_rule_does_not_declare(finished):
    script = finished.folder / "workflow/scripts/verify.py"
    script.write_text(script.read_text() + '    read_csv("results/tables/one.csv")\n')
    assert "does not declare" in finished.run(succeeds=False)


def test_one_figure_of_the_paper_needs_only_its_experiment(tmp_path):
    made = outputs(Project(tmp_path).run("results/fig_fpt.pdf", "-n"))
    assert "tables/promoter1.csv" in made
    assert [
        file
        for file in made
        if "promoter1." not in file and "promoter1/" not in file and "fig_fpt." not in file
    ] == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("shard_size", "shardsize", "Did you mean `shard_size`?"),
        ("K: 0.5", "K: 0,5", "decimal comma"),
    ],
)
def test_a_mistake_stops_the_run_before_any_job(finished, old, new, message):
    before = finished.files()
    finished.study = yaml.safe_dump(finished.study).replace(old, new, 1)
    output = finished.run(succeeds=False)
    assert message in output
    assert "study.yaml" in output
    assert len(output.splitlines()) < 6
    assert finished.files() == before


def test_a_typed_study_in_another_directory(tmp_path):
    study = """\ufeffpromoters:\r
  promoter1:\r
    transitions: [{from: off, to: ON, rate: 1e-2, order: 1}, {from: ON, to: off, rate: 1E-1}]\r
    transcription: {ON: 1e-3}\r
experiments:\r
  gène 1.5: {promoter: promoter1, K: 1, L: 5.6, start: off, methods: wiener, label: $a_<b}\r
"""
    Project(tmp_path, study).run("--directory", "mes résultats")
    results = tmp_path / "mes résultats/results"
    assert [file.name for file in (results / "tables").iterdir()] == ["gène 1.5.csv"]
    assert json.loads((results / "promoters/promoter1.json").read_text())["transcription"] == {
        "ON": 0.001
    }
    assert not list(results.glob("fig_*"))


def test_python_itself_in_a_folder_with_a_space(finished, monkeypatch):
    (finished.folder / "an environment").symlink_to(sys.prefix)
    python = finished.folder / "an environment" / Path(sys.executable).relative_to(sys.prefix)
    monkeypatch.setattr(sys, "executable", str(python))
    (finished.folder / "results/verified.txt").unlink()
    assert jobs(finished.run()) == {"verify": 1}


def test_the_report_holds_captions_as_text(finished):
    finished.study["figures"]["fig_fpt"]["caption"] = "Gene_ *a* <b> costs $5"
    finished.run()
    finished.run("--report", "report.html")
    page = (finished.folder / "report.html").read_text()
    assert "Gene_ *a* &lt;b&gt; costs $5" in page
    for name in ("fig_fpt.png", "one.csv", "tables.html"):
        assert name in page


# The tests of the first steps, of the walk-through and of screens run these.
RUN_ELSEWHERE = ("rate_law", "two_conditions", "screen")


@pytest.mark.parametrize(
    "example",
    [path for path in sorted(ROOT.glob("examples/*.yaml")) if path.stem not in RUN_ELSEWHERE],
    ids=lambda path: path.stem,
)
def test_example(example, tmp_path):
    study = yaml.safe_load(example.read_text())
    # The heavy sweeps run at their first value, and every simulation is short.
    for sweep in study.get("sweeps", {}).values():
        sweep["values"] = sweep["values"][0]
    study["simulation"] = {"trajectories": 5000}
    project = Project(tmp_path, study)
    project.run()
    assert "agree" in (tmp_path / "results/verified.txt").read_text()
    least = 2 if "conditions" in study else 6
    for name in study["experiments"]:
        assert project.table(name).query("method == 'exact'").hit_rate.notna().sum() >= least
        assert (tmp_path / f"results/figures/{name}.pdf").exists()


def test_the_conda_file_stands_alone_with_the_same_pins():
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    assert (
        conda["dependencies"][-1]["pip"]
        == (ROOT / "envs/requirements.txt").read_text().splitlines()
    )
