"""This checkout against the first release, commit 5e01d77, in one run.

envs/run python benchmarks/release.py [start] [solvers] [default] [tests]
"""

import io
import os
import re
import resource
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path

from scaling import usage

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "5e01d77"
COMMAND = ["-c", "import sys, promoter_sprt.cli as c; sys.exit(c.main())"]
SOLVERS = """
import time, numpy as np, promoter_sprt as ps
from promoter_sprt.methods import exact
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.setup import Setup
rng, n = np.random.default_rng(1024), 1024
arrows = [(i, (i + 1) % n, 0.01, 1) for i in range(n)]
arrows += [(i, (i + int(rng.integers(1, n))) % n, rng.uniform(0.02, 0.1)) for i in [*range(n)] * 2]
tangle = Setup(ps.graph_promoter(arrows, dict.fromkeys(range(0, n, 3), 0.001)))
ladder = Setup(ps.xy_promoter(31, b=0.248 * np.arange(1, 32)))
sprt = tangle.detector("sprt", 5.6, 0.88, 1)
for task in (
    lambda: exact.solve(tangle.detector("promoter", 5.6, 0.88, 3000)),
    lambda: exact.solve(ladder.detector("promoter", 6, 0.88, 300)),
    lambda: run.tally(sprt, run.stream(1, sprt, 5.6), range(300_000)),
):
    times = []
    for _ in range(3):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    print(min(times))
"""


class Version:
    def __init__(self, root: Path, work: Path, more: Sequence[Path] = ()) -> None:
        self.root, self.work = root, work
        places = os.pathsep.join(map(str, [root / "workflow/lib", *more]))
        self.environment = {**os.environ, "PYTHONPATH": places}
        self.run(work, "-m", "compileall", "-q", str(root / "workflow/lib"))

    def run(self, folder: Path, *arguments: str) -> tuple[float, str]:
        """The CPU seconds of Python with these arguments, children included, and what it prints."""
        folder.mkdir(parents=True, exist_ok=True)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=self.environment,
            capture_output=True,
            check=True,
            text=True,
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout

    def snakemake(self, folder: Path, *options: str) -> tuple[float, str]:
        return self.run(
            folder, "-m", "snakemake", *options, "-s", str(self.root / "Snakefile"), "-c2"
        )


def report(what: str, old: float, new: float) -> None:
    print(f"{what}: {old:.2f} s released, {new:.2f} s now: {new / old:.2f} of it", flush=True)


def start(old: Version, new: Version) -> None:
    """The first turn compiles the kernels, and does not count."""
    study, times = old.root / "workflow/lib/promoter_sprt/study/template.yaml", []
    for turn in range(6):
        command = [*COMMAND, "run", str(study), "--cores", "2"]
        times.append(
            [each.run(each.work / f"start{turn}", *command)[0] for each in (old, old, new, new)]
        )
    medians = [statistics.median(column) for column in zip(*times[1:], strict=True)]
    report("The released template", medians[0], medians[2])
    report("The same again, with nothing to do", medians[1], medians[3])


def solvers(old: Version, new: Version) -> None:
    names = (
        "Exact promoter, 1,024 random states",
        "Exact promoter, X31-Y31",
        "Simulated SPRT, 1,024 states",
    )
    code = f"import os; os.environ['OMP_NUM_THREADS'] = '1'{SOLVERS}"
    printed = (each.run(each.work, "-c", code)[1].split() for each in (old, new))
    for name, before, now in zip(names, *printed, strict=True):
        report(name, float(before), float(now))


def default(old: Version, new: Version) -> None:
    before = old.snakemake(old.work / "paper")[0]
    made = [
        *(old.work / "paper/results").glob("*.*"),
        *(old.work / "paper/results").glob("[fp][ir]*/*"),
    ]
    # The claims and the page of tables now cover the new results too, and so come with the rest.
    targets = [
        str(path.relative_to(old.work / "paper"))
        for path in made
        if not re.match("claims|tables", path.name)
    ]
    now = new.snakemake(new.work / "paper", *targets)[0]
    rest = new.snakemake(new.work / "paper")[0]
    jobs = usage(new.work / "paper")
    claims = sum(
        start + work for rule in ("claims", "tables_page") for start, work, _ in jobs[rule]
    )
    report("The targets of the released default run", before, now + claims)
    print(f"The further targets: {rest - claims:.0f} s")
    longest = max(start + work for rows in jobs.values() for start, work, _ in rows)
    print(f"The longest job: {longest:.1f} s, {longest / (now + rest):.3f} of the run's CPU time")


def tests(old: Version, new: Version) -> None:
    before, now = (
        float(re.findall(r" in (\d+\.\d+)s", each.run(each.root, "-m", "pytest", "-q")[1])[-1])
        for each in (old, new)
    )
    report("The tests, by the clock", before, now)


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (start, solvers, default, tests)}
    if unknown := set(sys.argv[1:]) - set(measures):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(measures)}.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(scratch / "release", filter="data")  # noqa: SIM115
        # That release always installed the Slurm plugin.
        pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", f"{scratch}/plugin"]
        subprocess.run(
            [*pip, "-r", f"{ROOT}/envs/requirements-slurm.txt"], check=True, capture_output=True
        )
        versions = (
            Version(scratch / "release", scratch / "old", [scratch / "plugin"]),
            Version(ROOT, scratch / "new"),
        )
        for each in sys.argv[1:] or measures:
            measures[each](*versions)
