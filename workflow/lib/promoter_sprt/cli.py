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
    importing.add_argument("--states", help="the species that are the promoter's states: G0,G1")
    importing.add_argument("--factor", help="the species or parameter that becomes L")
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


def import_model(asked: argparse.Namespace) -> int:
    from .api import Sprt, graph_promoter
    from .exchange import candidates, sbml_import
    from .exchange.study_text import study_text
    from .pipeline.messages import log, show_warnings

    if asked.states is None:
        return list_promoters(asked.model)
    if not asked.factor or not (asked.mrna or asked.transcription):
        raise StudyError("--states needs --factor, and --mrna or --transcription.")
    if (asked.L0 is None) != (asked.L1 is None):
        raise StudyError("Give both --L0 and --L1, or neither.")
    states = [each.strip() for each in asked.states.split(",")]
    pairs = [each.partition("=") for each in (asked.transcription or "").split(",") if each]
    if not all(rate.strip() for _, _, rate in pairs):
        raise StudyError("--transcription must give each state a rate, as in G0=0.1,G1=5.")
    rates = {state.strip(): rate for state, _, rate in pairs}
    show_warnings()
    with sbml_import.opened(asked.model) as model:
        found = sbml_import.promoter(model, states, asked.factor, asked.mrna, rates or None)
        notes, L = found.notes, (asked.L0, asked.L1)
        if asked.L0 is None:
            L = candidates.hypotheses(found.graph)
            notes = [*notes, f"L0 = {L[0]:g} and L1 = {L[1]:g} are a guess. Set your own."]
        for note in notes:
            log.warning("%s", note)
        checked = graph_promoter(**found.graph, sprt=Sprt(L0=L[0], L1=L[1])).rates
        graph = found.graph | ({"transcription": checked["transcription"]} if rates else {})
        source = (
            f"From {asked.model.name} ({model.getName() or model.getId()}). L is {asked.factor}."
        )
        text = study_text(
            graph, (checked["L0"], checked["L1"]), sbml_import.time_unit(model), [source, *notes]
        )
    sys.stdout.buffer.write(text.encode())
    return 0


def list_promoters(path: Path) -> int:
    from .exchange import candidates, sbml_import

    with sbml_import.opened(path) as model:
        if not (found := candidates.candidates(model)):
            raise StudyError("no set of its species looks like the states of one molecule")
        print("# Each of these looks like one promoter. Check the rest of its command, a guess.")
        for parts in found:
            L0, L1 = candidates.hypotheses(sbml_import.promoter(model, **parts).graph)
            words = ["promoter-sprt", "import", str(path), "--states", ",".join(parts["states"])]
            words += ["--factor", parts["factor"]]
            words += (
                ["--mrna", parts["mrna"]]
                if "mrna" in parts
                else ["--transcription", f"{parts['states'][-1]}=1"]
            )
            print(shlex.join([*words, "--L0", f"{L0:g}", "--L1", f"{L1:g}"]))
    return 0
