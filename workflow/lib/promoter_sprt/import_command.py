"""The `import` command, which prints a study of a promoter in an SBML model, or lists promoters."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .errors import StudyError
from .exchange import sbml_import
from .exchange.candidates import Listing
from .exchange.guesses import Response, around
from .exchange.sbml_import import Imported
from .exchange.sbml_model import opened
from .exchange.study_text import study_text
from .model.promoter import Promoter

ERROR = 0.1
# A guessed L0 and L1 lie the first of these shares from their middle. Where rates change in time,
# they move apart until the error is in reach with few enough molecules to count quickly.
SPREADS = (0.1, 0.3, 0.5, 0.9)
MANY_MOLECULES = 1000
FEW_A_UNIT = 1e-6  # molecules in a unit of time; even in seconds, that is one in 12 days


def import_model(asked: argparse.Namespace) -> int:
    """Prints the study that the command's options ask for."""
    if asked.states is None:
        return list_promoters(asked.model)
    from .pipeline.messages import log, show_warnings

    if not asked.factor or not (asked.mrna or asked.transcription):
        raise StudyError("--states needs --factor, and --mrna or --transcription.")
    if (asked.L0 is None) != (asked.L1 is None):
        raise StudyError("Give both --L0 and --L1, or neither.")
    pairs = [each.partition("=") for each in (asked.transcription or "").split(",") if each]
    if not all(rate.strip() for _, _, rate in pairs):
        raise StudyError("--transcription must give each state a rate, as in G0=0.1,G1=5.")
    rates = {state.strip(): _number_or_text(rate) for state, _, rate in pairs}
    show_warnings()
    with opened(asked.model) as model:
        found = sbml_import.promoter(model, asked.states, asked.factor, asked.mrna, rates or None)
        for note in found.notes:
            log.warning("%s", note)
        L, experiment, guesses = _question(
            found, None if asked.L0 is None else (asked.L0, asked.L1)
        )
    for note in guesses:
        log.warning("%s", note)
    source = f"From {asked.model.name} ({model.title or 'untitled'}). L is {asked.factor}."
    text = study_text(found.graph, L, model.time_unit, experiment, [source, *found.notes, *guesses])
    sys.stdout.buffer.write(text.encode())
    return 0


def list_promoters(path: Path) -> int:
    """Prints a command for each gene that imports and responds, or says what came nearest."""
    with opened(path) as model:
        listing = Listing(model)
        if not listing.found and not listing.misses:
            raise StudyError(
                "nothing in it looks like a gene. No set of its species is the states of one "
                "molecule that something controls, and none is made by a law in something else"
            )
        if not listing.found:
            nearest, why = listing.misses[0]
            raise StudyError(
                f"no gene in it both imports and responds. The nearest is "
                f"`{shlex.join(nearest.flags())}`, but {why}"
            )
    print("# Each of these looks like one gene, the likeliest first. Its parts are a guess.")
    for each in listing.found:
        hypotheses = ["--L0", f"{each.L[0]:g}", "--L1", f"{each.L[1]:g}"] if each.L else []
        print(shlex.join(["promoter-sprt", "import", str(path), *each.flags(), *hypotheses]))
    return 0


def _number_or_text(rate: str) -> float | str:
    try:
        return float(rate)
    except ValueError:
        return rate.strip()


def _question(
    found: Imported, given: tuple[str, str] | None
) -> tuple[tuple[float, float], dict[str, Any], list[str]]:
    """L0 and L1, the keys of an experiment that has an answer, and notes on what was guessed."""
    from .api import Sprt, graph_promoter
    from .study.mistakes import under
    from .study.promoters import PromoterKeys, SprtKeys

    with under():
        PromoterKeys.model_validate(found.graph).given(SprtKeys(), 1.0)
        asked = given and SprtKeys.model_validate({"L0": given[0], "L1": given[1]})
    response = Response(found)
    turn = 0.0 if asked else response.turn()
    choices = [(asked.L0, asked.L1)] if asked else [around(turn, each) for each in SPREADS]
    L, experiment, notes = choices[0], dict[str, Any](error=ERROR), []
    promoter = graph_promoter(**found.graph, sprt=Sprt(L0=L[0], L1=L[1]))
    if found.is_timed:
        for L in choices:
            if (outlook := response.outlook(*L)).is_met and outlook.molecules < MANY_MOLECULES:
                break
        promoter = graph_promoter(**found.graph, sprt=Sprt(L0=L[0], L1=L[1]))
        experiment["horizon"] = outlook.horizon
        notes.append(f"Rates change in time. The horizon of {outlook.horizon:g} is a guess.")
        if found.start and promoter.chain.size > 1:
            experiment["start"] = found.start
        if not outlook.is_met:
            experiment |= {"error": "best", "T": outlook.horizon}
            notes.append(
                f"An error of {ERROR} seems out of reach, so the study asks for the least."
            )
    if not found.graph["transitions"] and (made := response.mean(np.array(L)).max()) < FEW_A_UNIT:
        notes.append(
            f"The mRNA's amount counts as molecules, and grows by only {made:.1g} in a unit of "
            "time. If the model is in moles, multiply `transcription` by Avogadro's number."
        )
    if not asked:
        notes.append(f"L0 = {L[0]:g} and L1 = {L[1]:g} are a guess. Set your own.")
    if mistake := _mistake(promoter, experiment):
        started = experiment | {"start": found.start or promoter.chain.states[0]}
        if _mistake(promoter, started):
            notes.append(f"As it stands, this experiment has no answer: {mistake}")
        else:  # the stationary start was the cause
            experiment = started
    return L, experiment, notes


def _mistake(promoter: Promoter, experiment: dict[str, Any]) -> StudyError | None:
    """Why a study's checks would refuse an experiment, if they would."""
    from .matching.error_rates import ErrorRates
    from .matching.limits import refuse_an_informative_start
    from .study.checks import check_experiment
    from .study.experiments import ExperimentKeys

    try:
        guess, _ = check_experiment(promoter, ExperimentKeys(promoter="imported", **experiment))
        if not promoter.is_timed:
            refuse_an_informative_start(ErrorRates(guess, ERROR))
    except StudyError as error:
        return error
    return None
