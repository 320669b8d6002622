"""Nothing stale is printed or called verified, however a run stops."""

import subprocess

import pandas as pd
import pytest
import yaml

from project import COMMAND, HANG, Project, jobs, small_study

PARTS = [
    ["--until", "promoter"],
    ["--omit-from", "analytic", "search"],
    ["--allowed-rules", "promoter", "summary", "verify"],
    ["--touch"],
]
NOT_MADE = "Not yet made for this study: "


def command(project, *options, succeeds=True):
    """Run `promoter-sprt run` from the project's own library, and return its two streams."""
    (project.folder / "study.yaml").write_text(yaml.safe_dump(project.study))
    done = subprocess.run(
        [*COMMAND, "run", "study.yaml", *options],
        cwd=project.folder,
        env=project.environment | {"PYTHONPATH": str(project.library.parent)},
        capture_output=True,
        text=True,
        timeout=HANG,
    )
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stdout, done.stderr


def studies(project):
    return pd.read_csv(project.folder / "results/run/results.csv", index_col="result").study


@pytest.mark.parametrize("options", PARTS, ids=lambda options: options[0])
def test_an_old_answer_is_not_printed_under_a_new_question(finished, options):
    before = studies(finished)
    finished.study["sprt"] = {"L1": 6.5}
    printed, said = command(finished, *options)
    assert "Mean time" not in printed
    assert "Tables" not in printed
    assert "summary.csv" in said.partition(NOT_MADE)[2]
    assert not (finished.folder / "results/verified.txt").exists()
    changed = studies(finished).pipe(lambda now: set(now.index[now != before[now.index]]))
    assert changed == (set() if options == ["--touch"] else {"promoters/given.json"})


@pytest.mark.parametrize("options", PARTS, ids=lambda options: options[0])
def test_part_of_a_study_ends_well_in_a_new_folder(tmp_path, options):
    assert NOT_MADE in Project(tmp_path, small_study()).run(*options)
    assert (tmp_path / "results/promoters/given.json").exists() == (options != ["--touch"])


def test_a_current_answer_is_printed_and_stays_verified_after_part_of_a_run(finished):
    printed, said = command(finished, "--until", "promoter")
    assert printed.count("Mean time") == 2
    assert NOT_MADE not in said
    assert (finished.folder / "results/verified.txt").exists()


def test_a_result_made_from_stale_inputs_answers_no_study(finished):
    finished.study["sprt"] = {"L1": 6.5}
    finished.run("results/verified.txt", "--force", "--allowed-rules", "verify")
    assert not (finished.folder / "results/verified.txt").exists()
    printed, _ = command(finished, "results/summary.csv", "--force", "--allowed-rules", "summary")
    assert "Mean time" not in printed
    assert studies(finished)["summary.csv"] == "mixed"


def test_a_run_that_keeps_going_prints_no_stale_row(finished):
    finished.study["experiments"]["one"] = {"promoter": "given", "error": 0.3, "detects": "low"}
    printed, said = command(finished, "--keep-going", succeeds=False)
    assert "Mean time" not in printed
    assert "tables/one.csv" in said.partition(NOT_MADE)[2]
    assert "tables/two.csv" not in said


@pytest.mark.parametrize("summary_is_current", [True, False])
def test_the_answer_is_printed_before_the_other_jobs_run(finished, summary_is_current):
    for name in ["figures/one.pdf"] if summary_is_current else ["figures/one.pdf", "summary.csv"]:
        (finished.folder / "results" / name).unlink()
    script = finished.folder / "workflow/scripts/figure.py"
    script.write_text("print('Drawing', flush=True)\n" + script.read_text())
    printed, _ = command(finished, "--cores", "1", "results/summary.csv", "results/figures/one.pdf")
    parts = ["one: is L", "two: is L", "Drawing", "numbers agree", "results/figures/one.pdf"]
    assert [printed.count(part) for part in parts] == [1] * len(parts)
    assert sorted(parts, key=printed.index) == parts


def test_a_stale_result_is_kept_out_of_a_report(finished):
    finished.study["sprt"] = {"L1": 6.5}
    assert "not yet made" in finished.run("--report", "report.html", succeeds=False)
    assert not (finished.folder / "report.html").exists()


@pytest.mark.parametrize("wrap", ["_prepare_dag", "reason", "lock", "_execute_cmd"])
def test_a_snakemake_that_passes_a_wrap_by_stops_the_run(finished, wrap):
    engine = finished.library / "pipeline/engine.py"
    switched_off = f"    if name != {wrap!r}:\n        setattr(owner"
    engine.write_text(engine.read_text().replace("    setattr(owner", switched_off))
    finished.study["sprt"] = {"L1": 6.5}
    output = finished.run("results/promoters/given.json", succeeds=False)
    assert f"{wrap}` as promoter-sprt needs" in output
    if wrap in ("_prepare_dag", "reason"):
        assert not jobs(output)
