"""Run the real pipeline, from a copy of the workflow that a test is free to edit."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-c", "import sys, promoter_sprt.cli as c; sys.exit(c.main())"]
HANG = 900  # seconds after which a command counts as stuck


def allow_ctrl_c():
    """A shell's background job, which a test run may be, ignores it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def small_study():
    return {
        "simulation": {"trajectories": 2500, "shard_size": 2000},
        "promoters": {
            "given": {"m": 1, "b": [0.03, 0.05]},
            "found": {"m": 1, "n": 1, "search": {"K": 0.5, "starts": 1}},
        },
        "experiments": {
            "one": {"promoter": "given", "K": 0.5, "L": [5.0, 6.0]},
            "two": {"promoter": "found", "L": [5.6]},
        },
        "figures": {"fig_fpt": {"plot": "decision_time", "experiments": "one"}},
    }


class Project:
    def __init__(self, folder, study=None):
        self.folder, self.study, self.environment = Path(folder), study, dict(os.environ)
        self.library = self.folder / "workflow/lib/promoter_sprt"
        if not self.library.exists():
            for name in ("workflow", "envs"):
                shutil.copytree(ROOT / name, self.folder / name)
            for name in ("Snakefile", "config.yaml"):
                shutil.copy(ROOT / name, self.folder)

    def copy_to(self, folder):
        """With its results, its times and Snakemake's records."""
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        return Project(folder, yaml.safe_load(yaml.safe_dump(self.study)))

    def start(self, *options, cores=2):
        command = [sys.executable, "-m", "snakemake", *options, "--cores", str(cores)]
        if self.study is not None:
            text = self.study if isinstance(self.study, str) else yaml.safe_dump(self.study)
            (self.folder / "study.yaml").write_text(text, encoding="utf-8")
            command += ["--configfile", "study.yaml"]
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=allow_ctrl_c,
        )

    def run(self, *options, cores=2, succeeds=True):
        process = self.start(*options, cores=cores)
        output = process.communicate(timeout=HANG)[0]
        assert (process.returncode == 0) == succeeds, output[-5000:]
        return output

    def table(self, name):
        return pd.read_csv(self.folder / f"results/tables/{name}.csv")

    def files(self, folder="results"):
        found = (self.folder / folder).rglob("*")
        return {str(p.relative_to(self.folder)): p.read_bytes() for p in found if p.is_file()}


def jobs(output):
    """How often each rule ran, or would run."""
    return Counter(
        rule for rule in re.findall(r"^(?:local)?rule (\w+):", output, re.M) if rule != "all"
    )


def outputs(output):
    """The files under results/ that were made, or would be."""
    lines = re.findall(r"^ +output: (.*)", output, re.M)
    return {name.removeprefix("results/") for line in lines for name in line.split(", ")}


def without_logs(files, *folders):
    skipped = tuple(f"results/{folder}/" for folder in ("logs", *folders))
    return {name: content for name, content in files.items() if not name.startswith(skipped)}
