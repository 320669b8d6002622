"""Run this checkout beside the last release, and measure the CPU time of each."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "c078c63"
COMMAND = ["-c", "import sys, promoter_sprt.cli as c; sys.exit(c.main())"]
Result = TypeVar("Result")


class Used(NamedTuple):
    seconds: float  # of CPU, with that of all children
    printed: str


class Version:
    """The code in `root`, which runs in folders under `work`."""

    def __init__(self, root: Path, work: Path) -> None:
        self.root, self.work = root, work
        self.environment = {**os.environ, "PYTHONPATH": str(root / "workflow/lib")}
        self.environment["OMP_NUM_THREADS"] = "1"
        self.run(work, "-m", "compileall", "-q", str(root / "workflow/lib"))

    def run(self, folder: Path, *arguments: str) -> Used:
        """Run Python with these arguments."""
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            command = [sys.executable, *arguments]
            child = subprocess.Popen(
                command, cwd=folder, env=self.environment, stdout=out, stderr=errors
            )
            # Unlike getrusage, this counts one child alone while others run.
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            out.seek(0)
            errors.seek(0)
            if child.returncode:
                raise RuntimeError(errors.read()[-3000:] + out.read()[-3000:])
            return Used(usage.ru_utime + usage.ru_stime, out.read())

    def snakemake(self, folder: Path, *options: str) -> Used:
        return self.run(
            folder, "-m", "snakemake", *options, "-s", str(self.root / "Snakefile"), "-c1"
        )

    def study(self, path: Path | None = None) -> tuple[float, Path]:
        """The CPU seconds of a study in a new folder, and that folder. The default is `init`'s."""
        folder = Path(tempfile.mkdtemp(dir=self.work))
        if path is None:
            self.run(folder, *COMMAND, "init")
        return self.run(folder, *COMMAND, "run", str(path or "study.yaml"), "-c1").seconds, folder


def at_once(*tasks: Callable[[], Result]) -> list[Result]:
    """Run tasks side by side, so that a machine's drift hits them alike."""
    with ThreadPoolExecutor(len(tasks)) as pool:
        return [each.result() for each in [pool.submit(task) for task in tasks]]


def report(what: str, old: float, new: float) -> None:
    print(f"{what}: {old:.3g} s released, {new:.3g} s now: {new / old:.3g} of it", flush=True)


@contextmanager
def both() -> Iterator[tuple[Version, Version]]:
    """The release, and this checkout."""
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(name, "release"), filter="data")
        yield Version(Path(name, "release"), Path(name, "old")), Version(ROOT, Path(name, "new"))


def main(measures: Mapping[str, Callable[[Version, Version], None]]) -> None:
    """Take the measures that the command line names, or all of them."""
    if unknown := set(sys.argv[1:]) - set(measures):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(measures)}.")
    with both() as versions:
        for each in sys.argv[1:] or measures:
            measures[each](*versions)
