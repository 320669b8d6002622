"""Faults lose nothing."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from project import HANG, Project, allow_ctrl_c, jobs, small_study

SHARD = "results/shards/one/1-2000.json"
TABLE = "results/tables/one.csv"


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    """Two shards of some seconds each, with the table of a run that nothing disturbed."""
    study = small_study() | {"simulation": {"trajectories": 1_600_000, "shard_size": 800_000}}
    project = Project(tmp_path_factory.mktemp("long"), study)
    project.run(TABLE)
    return project


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL, signal.SIGTERM])
def test_a_run_that_is_stopped_in_mid_shard_resumes(long_run, tmp_path, stop):
    project = long_run.copy_to(tmp_path)
    for folder in ("shards", "tables", "logs"):
        shutil.rmtree(tmp_path / "results" / folder)
    process = project.start(TABLE)
    while not any(b"Expecting" in log for log in project.files("results/logs").values()):
        assert process.poll() is None
        time.sleep(0.02)
    os.killpg(process.pid, stop)
    process.communicate(timeout=HANG)
    assert not (tmp_path / TABLE).exists()

    project.run("--unlock")
    assert jobs(project.run(TABLE, "--rerun-incomplete"))["simulate"] == 2
    assert project.files("results/tables") == long_run.files("results/tables")


def test_ctrl_c_stops_a_trajectory_that_would_never_end():
    code = (
        "from cases import *; simulate(paper_detector(), 1); print(flush=True);"
        "simulate(paper_detector(K=1e15), 1)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", code], preexec_fn=allow_ctrl_c, **pipes)
    try:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=HANG)[1]
    finally:
        process.kill()


def test_truncated_and_foreign_shards_are_made_again(finished):
    shards, tables = finished.folder / "results/shards", finished.files("results/tables")
    (shards / "one/2001-2500.json").write_bytes((shards / "two/2001-2500.json").read_bytes())
    (finished.folder / SHARD).write_bytes((finished.folder / SHARD).read_bytes()[:200])
    assert jobs(finished.run(TABLE)) == {"simulate": 2, "aggregate": 1}
    assert finished.files("results/tables") == tables


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gives_a_message_and_no_partial_result(finished):
    (finished.folder / TABLE).unlink()
    (finished.folder / "results/tables/.one.csv.part").symlink_to("/dev/full")
    output = finished.run(TABLE, succeeds=False)
    assert f"Could not write {TABLE}: No space left on device" in output
    assert list(finished.files("results/tables")) == ["results/tables/two.csv"]


def test_a_simulation_that_disagrees_fails_the_run_and_keeps_its_z_scores(finished):
    tally = finished.library / "methods/ssa/tally.py"
    tally.write_text(tally.read_text().replace("float(values.sum())", "1.5 * float(values.sum())"))
    assert "too far from the exact" in finished.run("results/verified.txt", succeeds=False)
    assert "False" in (finished.folder / "results/verification.csv").read_text()
    assert not (finished.folder / "results/verified.txt").exists()


def test_four_jobs_on_a_cold_numba_cache(finished, tmp_path):
    finished.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cold")
    finished.study["simulation"] = {"trajectories": 800, "shard_size": 200}
    assert jobs(finished.run(TABLE, cores=4))["simulate"] == 4
    assert list((tmp_path / "cold").rglob("*.nbc"))
    finished.study["simulation"]["trajectories"] = 900
    assert jobs(finished.run(TABLE))["simulate"] == 1


def test_a_read_only_install(finished, tmp_path):
    # Permissions do not stop root, so files stand where the cache folders would be made.
    for folder in [*finished.library.rglob("__pycache__")]:
        shutil.rmtree(folder)
    for package in finished.library.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "numba").touch()
    finished.environment["XDG_CACHE_HOME"] = str(tmp_path)
    finished.environment.pop("NUMBA_CACHE_DIR", None)
    workflow, tables = finished.files("workflow"), finished.files("results/tables")
    (finished.folder / SHARD).unlink()
    (finished.folder / TABLE).unlink()
    finished.run(TABLE)
    assert (finished.files("workflow"), finished.files("results/tables")) == (workflow, tables)
