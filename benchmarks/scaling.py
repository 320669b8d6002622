"""The pipeline against cores, trajectories and shards, and where the default run's time goes.

envs/run python benchmarks/scaling.py [cores] [trajectories] [shards] [default]
"""

import json
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parent.parent / "Snakefile"
TABLE = "results/tables/one.csv"
BARE = """
rule all:
    input: expand("shards/{i}.json", i=range(10_000))
rule shard:
    output: "shards/{i}.json"
    shell: "touch {output}"
"""


def snakemake(folder: Path, *options: str, snakefile: Path = SNAKEFILE) -> float:
    """The seconds that a run takes."""
    command = [sys.executable, "-m", "snakemake", *options, "--snakefile", str(snakefile)]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def study(folder: Path, trajectories: int, shards: int) -> list[str]:
    """Write a study of Promoter 1 at L = 5.6, and return the options that make its table."""
    content = {
        "simulation": {"trajectories": trajectories, "shard_size": trajectories // shards},
        "promoters": {"p": {"m": 1, "b": [0.0248 * i for i in range(1, 6)]}},
        "experiments": {"one": {"promoter": "p", "K": 0.88, "L": 5.6, "methods": "ssa"}},
    }
    (folder / "study.json").write_text(json.dumps(content))
    return [TABLE, "--configfile", "study.json"]


def usage(folder: Path) -> dict[str, list[list[float]]]:
    """By rule, what each job logged: CPU seconds to start, CPU seconds of work, and megabytes."""
    found, logs = defaultdict(list), folder / "results/logs"
    for log in logs.rglob("*.log"):
        last = log.read_text().splitlines()[-1]
        rule = log.relative_to(logs).parts[0].removesuffix(".log")
        found[rule].append([float(number) for number in re.findall(r"\d+\.?\d*", last)])
    return found


def cores(folder: Path) -> None:
    options = [*study(folder, 40_000_000, 4), "--forcerun", "simulate"]
    snakemake(folder, "results/theory/one.csv", *options[1:3], "--cores", "1")
    one, two = (snakemake(folder, *options, "--cores", count) for count in "12")
    print(f"4e7 trajectories: {one:.0f} s on one core, {two:.0f} s on two: {one / two:.2f} times")


def trajectories(folder: Path) -> None:
    measured = []
    for count in (2_000_000, 20_000_000):
        options = study(folder, count, 1)
        snakemake(folder, *options, "--cores", "1")
        ((start, work, megabytes),) = usage(folder)["simulate"]
        next(folder.glob("results/logs/simulate/one/*")).unlink()
        print(f"One shard of {count:.0e} trajectories: {start + work:.1f} s, {megabytes:.0f} MB")
        measured.append(start + work)
    print(f"Ten times the trajectories take {measured[1] / measured[0]:.1f} times the time")


def shards(folder: Path) -> None:
    (bare := folder / "Bare").write_text(BARE)
    options = study(folder, 10**9, 10_000)
    turns = [
        (snakemake(folder, *options, "-n"), snakemake(folder, "-n", snakefile=bare))
        for _ in range(3)
    ]
    ours, theirs = (sorted(times)[1] for times in zip(*turns, strict=True))
    print(f"Dry run of 10,000 shards: {ours:.1f} s, bare {theirs:.1f} s: {ours / theirs:.2f} times")


def default(folder: Path) -> None:
    def children() -> float:
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return used.ru_utime + used.ru_stime

    before = children()
    seconds = snakemake(folder, "--cores", "2")
    cpu, jobs = children() - before, usage(folder)
    print("Rule | jobs | CPU in all (s) | longest job (s) | most memory (MB)")
    for rule, rows in sorted(jobs.items()):
        each = [start + work for start, work, _ in rows]
        most = max(row[2] for row in rows)
        print(f"{rule} | {len(rows)} | {sum(each):.0f} | {max(each):.1f} | {most:.0f}")
    # All that is not a job's work counts as start-up, Snakemake's own process included. So does
    # what a shard of one trajectory takes, which is the loading of the compiled kernel.
    (tiny := folder / "tiny").mkdir()
    snakemake(tiny, *study(tiny, 1, 1), "--cores", "1")
    loading = usage(tiny)["simulate"][0][1] * len(jobs["simulate"])
    work = sum(row[1] for rows in jobs.values() for row in rows) - loading
    print(f"The default run: {seconds:.0f} s on two cores, {cpu:.0f} s of CPU")
    print(f"Start-up: {1 - work / cpu:.0%} of the CPU time")


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (cores, trajectories, shards, default)}
    if unknown := set(sys.argv[1:]) - set(measures):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(measures)}.")
    for name in sys.argv[1:] or measures:
        with tempfile.TemporaryDirectory() as scratch:
            measures[name](Path(scratch))
