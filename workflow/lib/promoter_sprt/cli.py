"""The `promoter-sprt` command. It imports the library only when it needs it, to answer at once."""

import argparse
import gc
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import StudyError
from .pipeline.paths import ROOT

RUN_HELP = """Run a study, or with no study the paper, into ./results, and print
the answer. All other arguments go to
Snakemake: for example --cores 8, -n, a target such as results/tables/first.csv,
--report report.html, or --profile slurm. By default it uses all cores."""
# For each kind of data: the example that `init` copies, and any files that go beside it.
STARTS = {
    "rate-law": ["rate_law.yaml"],
    "conditions": ["two_conditions.yaml"],
    "table": ["screen.yaml", "genes.csv"],
    "time-course": ["pulses.yaml"],
}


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
    starting.add_argument(
        "--kind",
        choices=STARTS,
        default="rate-law",
        help="the data that you have: a rate law in a concentration (the default), rates in two "
        "conditions, a table of genes, or a time course",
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
    exporting.add_argument("L", help="the concentration, or the name of a condition")
    importing = commands.add_parser(
        "import",
        help="print a study of the promoter inside an SBML model",
        description="With no --states, list what looks like a promoter, and the command for each.",
    )
    importing.add_argument("model", type=Path, help="an SBML file, Level 2 or 3")
    importing.add_argument("--states", help="the promoter's states, as in G0,G1; or none")
    importing.add_argument(
        "--factor", help="the species or parameter that becomes L; reaction.k for a local one"
    )
    output = importing.add_mutually_exclusive_group()
    output.add_argument("--mrna", help="the species that the promoter makes")
    output.add_argument("--transcription", help="or the rate in each state: G0=0.1,G1=5")
    importing.add_argument("--L0", help="by default, 10%% below where the promoter turns")
    importing.add_argument("--L1", help="by default, 10%% above")
    known, rest = parser.parse_known_args(arguments)
    if rest and known.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if known.command == "run":
            gc.set_threshold(200_000)  # loading Snakemake and SciPy makes no garbage to look for
            from .pipeline.command import run

            return run(rest, known.snakemake_log)
        if known.command == "import":
            from .import_command import import_model

            return import_model(known)
        if known.command == "init":
            return init(known.study, known.kind)
        return sbml(known.promoter, known.L)
    except (StudyError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def init(path: Path, kind: str) -> int:
    study, *others = STARTS[kind]
    copies = {path: study} | {path.parent / name: name for name in others}
    if taken := [each for each in copies if each.exists()]:
        raise StudyError(f"{taken[0]} exists already, and is left as it is. Nothing was written.")
    for copy, name in copies.items():
        with copy.open("xb") as file:
            file.write((ROOT / "examples" / name).read_bytes())
    command = shlex.join(["promoter-sprt", "run", str(path)])
    print(f"Wrote {' and '.join(map(str, copies))}. Put in your own rates, then: {command}")
    print(f"For other data, use --kind with one of: {', '.join(k for k in STARTS if k != kind)}.")
    return 0


def sbml(path: Path, L: str) -> int:
    from .api import to_sbml
    from .files import read_json
    from .model.build import build
    from .pipeline.folder import stored_study

    try:
        promoter = build(read_json(path))
    except (KeyError, TypeError, StudyError):
        raise StudyError(f"{path} is not a file that a run wrote in results/promoters.") from None
    units = stored_study(path.resolve().parent.parent).get("units")
    sys.stdout.buffer.write(to_sbml(promoter, L, units=units).encode())
    return 0
