"""The `promoter-sprt` command. It imports the library only when it needs it, to answer at once."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import StudyError
from .pipeline.paths import PACKAGE

RUN_HELP = """Run a study, or with no study the paper, into ./results, and print
the answer. All other arguments go to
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
    running = commands.add_parser(
        "run",
        help="run a study",
        description=RUN_HELP,
        usage="%(prog)s [study] [Snakemake options]",
        allow_abbrev=False,
    )
    running.add_argument(
        "--snakemake-log",
        action="store_true",
        help="show Snakemake's own log, which otherwise goes to a file",
    )
    exporting = commands.add_parser("sbml", help="print a promoter as SBML Level 3")
    exporting.add_argument("promoter", type=Path, help="a file in results/promoters")
    exporting.add_argument("L", help="the concentration")
    known, rest = parser.parse_known_args(arguments)
    if rest and known.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if known.command == "run":
            from .pipeline.command import run

            return run(rest, known.snakemake_log)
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
