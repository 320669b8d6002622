"""The `promoter-sprt` command. It imports the library only when it needs it, to answer at once."""

import argparse
import hashlib
import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import StudyError
from .files import write

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package; a checkout has the package inside the workflow.
ROOT = PACKAGE / "installed" if (PACKAGE / "installed").is_dir() else PACKAGE.parents[2]
STUDY_SUFFIXES = (".yaml", ".yml", ".json")
PLACES = {
    "Promoters": "promoters",
    "Tables": "tables",
    "Figures": "figures",
    "More figures": "fig_*.pdf",
    "Claims": "claims.md",
}

RUN_HELP = """Run a study, or with no study the paper, into ./results. All other arguments go to
Snakemake: for example --cores 8, -n, a target such as results/tables/first.csv,
--report report.html, or --profile slurm. By default it uses all cores."""


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="promoter-sprt", description="Hold a gene promoter against the SPRT."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    starting = commands.add_parser("init", help="write a commented study to start from")
    starting.add_argument(
        "study", nargs="?", default="study.yaml", type=Path, help="default: %(default)s"
    )
    commands.add_parser(
        "run",
        help="run a study",
        description=RUN_HELP,
        usage="%(prog)s [study] [Snakemake options]",
        allow_abbrev=False,
    )
    exporting = commands.add_parser("sbml", help="print a promoter as SBML Level 3")
    exporting.add_argument("promoter", type=Path, help="a file in results/promoters")
    exporting.add_argument("L", help="the concentration, in µm⁻³")
    known, rest = parser.parse_known_args(arguments)
    if rest and known.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if known.command == "run":
            return run(rest)
        return init(known.study) if known.command == "init" else sbml(known.promoter, known.L)
    except (StudyError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def init(path: Path) -> int:
    template = (PACKAGE / "study" / "template.yaml").read_bytes()
    try:
        with path.open("xb") as file:
            file.write(template)
    except FileExistsError:
        raise StudyError(f"{path} exists already, and is left as it is.") from None
    print(f"Wrote {path}. Edit it, then: promoter-sprt run {path}")
    return 0


def sbml(path: Path, L: str) -> int:
    from .api import to_sbml
    from .files import read_json
    from .model.promoter import build

    try:
        promoter = build(read_json(path))
    except (KeyError, TypeError, StudyError):
        raise StudyError(f"{path} is not a file that a run wrote in results/promoters.") from None
    sys.stdout.buffer.write(to_sbml(promoter, L).encode())  # type: ignore[arg-type]
    return 0


def run(options: list[str]) -> int:
    from snakemake.cli import get_argument_parser

    from .study.load import load

    options = [_shipped_profile(*pair) for pair in zip(["", *options], options, strict=False)]
    # Snakemake would take the study for a target, and it wants all targets side by side.
    studies = [first for first in options[:1] if not first.startswith("-") and _is_study(first)]
    parsed = get_argument_parser().parse_args(options[len(studies) :])
    studies += [target for target in parsed.targets if _is_study(target)]
    options = [option for option in options if option not in studies]
    folder = Path(parsed.directory or ".")
    command = [sys.executable, "-m", "snakemake", *options, "--snakefile", str(ROOT / "Snakefile")]
    if files := [Path(each) for each in [*studies, *(parsed.configfile or [])]]:
        # Snakemake gets a clean copy: it cannot read every encoding, and jobs on a cluster read
        # the study again when they start, by when the user may have edited it.
        text = json.dumps(load(ROOT / "config.yaml", files).data())
        digest = hashlib.sha256(text.encode()).hexdigest()[:16]
        copy = folder / f".snakemake/promoter-sprt/{digest}.json"
        write(copy, text)
        command += ["--configfile", str(copy)]
    elif Path("study.yaml").exists():
        print("No study is named, so this runs the paper and not study.yaml.", file=sys.stderr)
    if not (parsed.cores or parsed.jobs or parsed.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        command += ["--cores", "all"]

    with subprocess.Popen(command) as snakemake:
        # Ctrl-C reaches Snakemake directly, and it needs time to clean up.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())
    results = folder.resolve() / "results"
    if snakemake.returncode == 0 and not (parsed.dryrun or parsed.unlock):
        for what, place in PLACES.items():
            if any(results.glob(place)):
                print(f"{what}: {results / place}")
    return snakemake.returncode


def _is_study(target: str) -> bool:
    path = Path(target)
    if path.parts[:1] == ("results",):
        return path == Path("results/run/config.yaml")
    return path.suffix.lower() in STUDY_SUFFIXES or path.is_file()


def _shipped_profile(previous: str, option: str) -> str:
    """`--profile slurm` is the profile that comes with the workflow, unless ./slurm exists."""
    named = (previous, option) == ("--profile", "slurm") or option == "--profile=slurm"
    if named and not Path("slurm").exists():
        return option.removesuffix("slurm") + str(ROOT / "workflow" / "profiles" / "slurm")
    return option
