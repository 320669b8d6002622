"""The Slurm profile on real Slurm. Run it with: .ci/with-slurm envs/run pytest -m slurm"""

import os
import subprocess
import time

import pytest
import yaml

from project import COMMAND, HANG, ROOT, Project

STUDY = {
    "simulation": {"trajectories": 2_000_000, "shard_size": 1_000_000},
    "promoters": {"given": {"m": 1, "b": [0.03, 0.05]}},
    "experiments": {"one": {"promoter": "given", "K": 0.5, "L": [5.0, 6.0]}},
}
# The test cluster has no accounting database, and answers at once.
OPTIONS = (
    "--slurm-status-command squeue --slurm-no-account "
    "--slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2"
)


def queue():
    """Each job's comment, number, state, memory and time limit, in the order of submission."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%k|%i|%T|%m|%l"]
    return [line.split("|") for line in subprocess.check_output(command, text=True).splitlines()]


@pytest.mark.slurm
def test_a_study_survives_a_cancelled_shard_and_equals_a_local_run(tmp_path):
    assert os.environ.get("PROMOTER_SPRT_TEST_CLUSTER"), "this test cancels jobs; see its docstring"
    local, cluster = Project(tmp_path / "local", STUDY), tmp_path / "cluster"
    local.run()
    cluster.mkdir()
    (cluster / "study.yaml").write_text(yaml.safe_dump(STUDY))
    command = [*COMMAND, "run", "study.yaml", "--profile", "slurm"]
    with subprocess.Popen([*command, *OPTIONS.split()], cwd=cluster) as process:
        while not list(cluster.glob("results/logs/simulate/one/1-*.log")):
            assert process.poll() is None
            time.sleep(0.05)
        (victim,) = (job for job in queue() if "simulate" in job[0])  # both shards are in it
        subprocess.run(["scancel", victim[1]], check=True)
        assert process.wait(HANG) == 0

    first, second = (job for job in queue() if job[0] == victim[0])
    assert (first[2], second[2]) == ("CANCELLED", "COMPLETED")
    assert int(second[3].rstrip("M")) == 2 * int(first[3].rstrip("M"))
    assert int(second[4].split(":")[0]) > int(first[4].split(":")[0])
    sent = ["match", "assess", "theory", "summary", "shards", "shards again"]
    assert len(queue()) == len(sent), [job[0] for job in queue()]
    table = "results/tables/one.csv"
    assert (cluster / table).read_bytes() == (local.folder / table).read_bytes()


def test_the_script_refuses_a_configuration_that_it_did_not_write(tmp_path):
    (conf := tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    done = subprocess.run(
        [ROOT / ".ci/with-slurm", "touch", tmp_path / "ran"],
        env={**os.environ, "SLURM_CONF": str(conf)},
        capture_output=True,
        text=True,
    )
    assert "did not write" in done.stderr
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [conf])
    assert conf.read_text() == "ClusterName=theirs\n"
