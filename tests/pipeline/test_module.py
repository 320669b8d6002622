"""This workflow inside another, as docs/running.md shows it."""

import os
import re
import subprocess
import sys

import pandas as pd
import yaml

from project import HANG, ROOT, Project, jobs

STUDY = {
    "sprt": {"L0": 45, "L1": 55},
    "promoters": {
        "gene": {
            "transitions": [
                {"from": "a", "to": "b", "rate": 1, "order": 1},
                {"from": "b", "to": "a", "rate": 50},
            ],
            "transcription": {"a": 50, "b": 500},
        }
    },
    "experiments": {"gene": {"promoter": "gene", "error": 0.1, "methods": "exact"}},
}


def test_a_module_gets_its_own_study_and_prefix_and_leaves_other_rules_as_they_are(tmp_path):
    (snakefile,) = re.findall(
        r"```python\n(configfile.*?)```", (ROOT / "docs/running.md").read_text(), re.S
    )
    (tmp_path / "Snakefile").write_text(snakefile)
    (tmp_path / "promoter-sprt").symlink_to(ROOT)

    def run(study, *options):
        (tmp_path / "config.yaml").write_text(yaml.safe_dump({"samples": 3, "decision": study}))
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=HANG)
        assert done.returncode == 0, done.stderr[-3000:]
        return set(jobs(done.stdout + done.stderr))

    assert {"sprt_match", "collect"} <= run(STUDY)
    assert round(pd.read_csv(tmp_path / "answer.csv")["T"][0], 3) == 13.075
    assert (tmp_path / "decision/results/run/config.yaml").exists()
    assert not (tmp_path / "results").exists()

    # Times mean nothing to our rules, and all that they did to the other's.
    os.utime(tmp_path / "answer.csv", (1e9, 1e9))
    os.utime(tmp_path / "decision/results/detectors/gene.json", (1e9, 1e9))
    (tmp_path / ".snakemake").rename(tmp_path / "gone")
    assert run(STUDY, "-n") == {"collect"}
    assert "sprt_promoter" in run(STUDY | {"sprt": {"L0": 40, "L1": 60}}, "-n")


PARENT = """
rule own:
    input: "results/promoters/gene.json"
    output: "variables.txt"
    shell: "env > {output}"

module sprt:
    snakefile: "promoter-sprt/Snakefile"
    config: config

use rule * from sprt as sprt_*
"""


def test_a_module_with_no_prefix_leaves_the_parents_files_and_variables_alone(tmp_path):
    project = Project(tmp_path / "promoter-sprt")
    script = project.folder / "workflow/scripts/promoter.py"
    script.write_text(
        script.read_text() + "import os; open('ours.txt', 'w').write(str(os.environ))"
    )
    (tmp_path / "Snakefile").write_text(PARENT)
    (tmp_path / "results").mkdir()
    (tmp_path / "results/verified.txt").write_text("the parent's")
    project.folder, project.study = tmp_path, STUDY
    names = ("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_", "PYTHONPATH")
    project.environment = {k: v for k, v in project.environment.items() if k not in names}
    assert "Not yet made" not in project.run()
    assert (tmp_path / "results/verified.txt").read_text() == "the parent's"
    for name in names:
        assert name in (tmp_path / "ours.txt").read_text()
        assert name not in (tmp_path / "variables.txt").read_text()
