"""`promoter-sprt run`: start Snakemake on a study, and print the answer."""

import gc
import importlib.util
import json
import os
import re
import sys
from contextlib import nullcontext, suppress
from pathlib import Path

from snakemake import cli

from ..errors import StudyError
from ..files import write
from ..study.load import load
from . import folder, start
from .messages import ERROR, show_warnings
from .paths import RESULTS, ROOT
from .printing import AFTERWARDS, ANSWER, Current, Printer
from .record import digest
from .run import Run
from .terminal import ProgressDisplay, diverted

STUDY_SUFFIXES = (".yaml", ".yml", ".json")
OWN_FOLDER = ".snakemake/promoter-sprt"
LAST_LINES = 25  # of Snakemake's log, after a failure that nothing else explains


def run(options: list[str], with_log: bool) -> int:
    options = [_shipped_profile(*pair) for pair in zip(["", *options], options, strict=False)]
    # Snakemake would take the study for a target, and it wants all targets side by side.
    studies = [first for first in options[:1] if not first.startswith("-") and _is_study(first)]
    parsed = cli.get_argument_parser().parse_args(options[len(studies) :])
    studies += [target for target in parsed.targets if _is_study(target)]
    options = [option for option in options if option not in studies]
    options += ["--snakefile", str(ROOT / "Snakefile")]
    place, here = Path(parsed.directory or "."), Path.cwd()
    folder.stored_format(place / RESULTS)
    show_warnings()
    if files := [Path(each) for each in [*studies, *(parsed.configfile or [])]]:
        # Snakemake gets a clean copy: it cannot read every encoding, and jobs on a cluster read
        # the study again when they start, by when the user may have edited it.
        checked = load(ROOT / "config.yaml", files)
        copy = (place / OWN_FOLDER / f"{digest(checked.study.data())}.json").resolve()
        write(copy, json.dumps(checked.study.data()))
        start.CHECKED[copy] = checked
        options += ["--configfile", str(copy)]
    elif Path("study.yaml").exists():
        print("No study is named, so this runs the paper and not study.yaml.", file=sys.stderr)
    if not (parsed.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        options += ["--cores", "all"] * (not (parsed.cores or parsed.jobs))
        # Each job takes one core, so the default scheduler's solver has nothing to gain.
        options += ["--scheduler", "greedy"] * all("--scheduler" not in each for each in options)

    printer = Printer()
    terminal: ProgressDisplay | None = None

    def answer_early(ongoing: Run) -> None:
        current = Current(ongoing.study, ongoing.absolute, ongoing.audit.current(), place / RESULTS)
        # A reader that has seen enough, as `head` has, must not stop the jobs.
        with terminal.paused() if terminal else nullcontext(), suppress(BrokenPipeError):
            printer.show(current, ANSWER)

    start.ON_SUMMARY = answer_early
    shown: set[str] = set()
    if with_log or parsed.verbose or parsed.dryrun:
        status = _snakemake(options)
    else:
        log = (place / OWN_FOLDER / "snakemake.log").resolve()
        with diverted(log) as terminal:
            status = _snakemake(options)
        shown = terminal.shown
        os.chdir(here)
        _explain(log, place, shown, status, ran=any(each.started for each in start.RUNS))
    os.chdir(here)
    for done in start.RUNS:
        for line in dict.fromkeys(done.warnings):
            if line not in shown:
                print(line, file=sys.stderr)
        current = Current(done.study, done.absolute, done.current, place / RESULTS)
        printer.show(current, (*ANSWER, *AFTERWARDS))
    gc.freeze()  # or the collector would search every library at exit
    return status


def _snakemake(options: list[str]) -> int:
    """In this process, which has loaded most of what it needs."""
    try:
        cli.main(options)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    return 0


def _explain(log: Path, place: Path, shown: set[str], status: int, ran: bool) -> None:
    lines = [line for line in log.read_text(encoding="utf-8").splitlines() if line not in shown]
    explained = any(line.startswith(ERROR) for line in shown)
    if not ran:  # a report, a listing, or Snakemake's own refusal
        said = [] if explained and "Building DAG of jobs..." not in lines else lines
    elif status:
        # What a job on a cluster says is only in its log.
        logs = set(re.findall(r"log: (.+?\.log)\b.*check log file", "\n".join(lines)))
        texts = [(place / each).read_text("utf-8") for each in logs if (place / each).is_file()]
        errors = [
            ERROR + found for text in texts for found in re.findall(r"^ERROR (.+)", text, re.M)
        ]
        said = (
            []
            if explained
            else [each for each in errors if each != f"{ERROR}Failed"] or lines[-LAST_LINES:]
        )
        said.append(f"The run failed. Snakemake's log is {os.path.relpath(log)}")
    else:
        said = []
    for line in said:
        print(line, file=sys.stderr)


def _is_study(target: str) -> bool:
    path = Path(target)
    if path.parts[:1] == (RESULTS,):
        return path.parts[:2] == (RESULTS, "run")
    return path.suffix.lower() in STUDY_SUFFIXES or path.is_file()


def _shipped_profile(previous: str, option: str) -> str:
    """`--profile slurm` is the profile that comes with the workflow, unless ./slurm exists."""
    named = (previous, option) == ("--profile", "slurm") or option == "--profile=slurm"
    if not named or Path("slurm").exists():
        return option
    if not importlib.util.find_spec("snakemake_executor_plugin_slurm"):
        raise StudyError(
            "--profile slurm needs Snakemake's Slurm plugin, which the `slurm` extra installs: "
            'pip install ".[slurm]" in a clone, or pip install snakemake-executor-plugin-slurm'
        )
    return option.removesuffix("slurm") + str(ROOT / "workflow" / "profiles" / "slurm")
