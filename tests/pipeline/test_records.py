"""Results are judged by their content, wherever they have been."""

import copy
import os
import random
import shutil
import signal
import time

import pandas as pd
import pytest
import yaml

from project import HANG, Project, jobs, outputs, without_logs

TABLE = "results/tables/one.csv"
SEQUENCES = int(os.environ.get("PROMOTER_SPRT_SEQUENCES", 1))


def set_times(folder, when):
    for path in folder.rglob("*"):
        os.utime(path, (when(), when()))


def described(project):
    return yaml.safe_load((project.folder / "results/run/config.yaml").read_text())


def test_nothing_reruns_after_a_move_a_new_checkout_or_a_lost_snakemake_folder(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    rng = random.Random(1)
    set_times(finished.folder / "results", lambda: rng.uniform(1e9, 3e9))
    set_times(finished.folder / "workflow/scripts", lambda: 4e9)
    before = finished.files()
    assert not jobs(finished.run())
    assert finished.files() == before


def test_an_edit_is_seen_through_future_times_mtime_triggers_and_touch(finished):
    set_times(finished.folder / "results", lambda: time.time() + 1e6)
    finished.study["experiments"]["one"]["K"] = 0.6
    finished.run("results/detectors/one.json", "--rerun-triggers", "mtime")
    finished.run(TABLE, "--touch")
    finished.run(TABLE, "--rerun-triggers", "mtime")
    assert set(finished.table("one").K) == {0.6}


def test_a_single_target_then_an_older_copy(finished, finished_once):
    results = finished.folder / "results"
    for experiment in finished.study["experiments"].values():
        experiment["L"] = [5.5]
    finished.run(TABLE)
    assert not (results / "verified.txt").exists()
    assert [each["L"] for each in described(finished)["experiments"].values()] == [[5.5], [5.6]]
    studies = pd.read_csv(results / "run/results.csv", index_col="result").study
    older = yaml.safe_load((results / f"run/studies/{studies['figures/one.pdf']}.yaml").read_text())
    assert older["experiments"]["one"]["L"] == [5, 6]

    shutil.rmtree(results)
    shutil.copytree(finished_once.folder / "results", results, copy_function=shutil.copy)
    assert "tables/one.csv" in outputs(finished.run(TABLE, "-n"))


def test_a_new_table_with_nothing_to_compare_keeps_the_verdict(finished):
    finished.study["experiments"]["three"] = {"promoter": "given", "K": 1, "methods": "wiener"}
    finished.run()
    assert (finished.folder / "results/verified.txt").exists()


def test_a_failed_run_leaves_a_true_description_and_no_verdict(finished):
    before = described(finished)
    finished.study["experiments"]["one"] = {"promoter": "given", "error": 0.3, "detects": "low"}
    assert "no deadline reaches" in finished.run(TABLE, succeeds=False)
    assert described(finished) == before
    assert not (finished.folder / "results/verified.txt").exists()


EDITS = [
    (["seed"], [1, 2]),
    (["simulation", "trajectories"], [300, 400, 500]),
    (["promoters", "p", "m"], [1, 2]),
    (["experiments", "one", "K"], [0.5, 0.6]),
    (["experiments", "one", "L"], [[5], [5, 6]]),
    (["experiments", "one", "label"], ["a", "b"]),
    (["experiments", "one", "methods"], [["exact", "ssa"], ["wiener", "exact", "ssa"]]),
    (["units", "time"], ["s", "min"]),
]


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    study = {
        "units": {},
        "simulation": {"trajectories": 300, "shard_size": 400},
        "promoters": {"p": {"m": 1, "b": [0.03]}},
        "experiments": {"one": {"promoter": "p", "K": 0.5, "L": [5]}},
    }
    project = Project(tmp_path_factory.mktemp("tiny"), study)
    project.run()
    return project


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_any_sequence_of_mishaps_ends_like_a_clean_run(tiny, tmp_path, seed):
    rng, project = random.Random(seed), tiny.copy_to(tmp_path / "used")
    results, backups = project.folder / "results", [tiny.folder / "results"]

    def edit():
        (*path, key), values = rng.choice(EDITS)
        section = project.study
        for part in path:
            section = section[part]
        section[key] = rng.choice([each for each in values if each != section.get(key)])

    def delete():
        for path in rng.sample(sorted(p for p in results.rglob("*") if p.is_file()), 3):
            path.unlink()

    def back_up():
        backups.append(shutil.copytree(results, tmp_path / f"backup{len(backups)}"))

    def restore():
        if rng.random() < 0.5:
            shutil.rmtree(results)
        how = rng.choice([shutil.copy, shutil.copy2])
        shutil.copytree(rng.choice(backups), results, copy_function=how, dirs_exist_ok=True)

    def run():
        options = rng.choice([[TABLE], [TABLE, "--rerun-triggers", "mtime"], ["--touch"], []])
        project.run(*options, "--rerun-incomplete", "--nolock")

    def interrupt():
        edit()
        process = project.start("--rerun-incomplete", "--nolock")
        # Some jobs in, or at the end if there are fewer.
        for _ in range(rng.randint(1, 4)):
            next((line for line in process.stdout if "Finished job" in line), None)
        time.sleep(rng.uniform(0, 0.5))
        if process.poll() is None:
            os.killpg(process.pid, rng.choice([signal.SIGKILL, signal.SIGINT]))
        process.communicate(timeout=HANG)

    steps = [edit, edit, delete, back_up, restore, run, interrupt]
    for step in rng.sample(steps, len(steps)):
        step()
    project.run("--rerun-incomplete", "--nolock")
    clean = Project(tmp_path / "clean", copy.deepcopy(project.study))
    clean.run()
    expected, found = without_logs(clean.files(), "run"), project.files()
    assert [name for name in expected if found.get(name) != expected[name]] == []
    assert described(project) == described(clean)
