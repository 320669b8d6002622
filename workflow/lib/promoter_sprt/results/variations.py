"""The rows of a screen or of a sensitivity table: an experiment's answer after some changes."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..errors import Indistinct, InformativeStart, KeyMistake, OutOfReach, StudyError, Unmet
from ..matching import response, signals
from ..matching.aim import Aim, first_guess, growth, pose
from ..matching.changes import Change, Question, applied
from ..matching.settle import settle
from ..methods import exact
from ..model.promoter import Promoter
from ..model.setup import Pair, Setup
from . import summary
from .simulation import complete_summary

OK = "ok"
FACTORS = (0.5, 2.0)
# States × molecules, so that no row takes long: with decay, and with rates that change in time.
MOST_DECAYING, MOST_TIMED = 100_000, 20_000


def halved_and_doubled(promoter: Promoter, question: Question) -> list[dict[str, Any]]:
    """The entries of a sensitivity table: each rate and the half-life, times each factor."""
    graph = promoter.definition.as_graph()
    places: list[tuple[Any, ...]] = [
        ("transition", i, arrow.source, arrow.target) for i, arrow in enumerate(graph.arrows)
    ]
    places += [("transcription", x, x, None) for x, rate in graph.transcription.items() if rate]
    entries = [
        {
            "cells": {"kind": kind, "from": source, "to": target, "factor": factor},
            "changes": [Change([kind, place], factor)],
        }
        for kind, place, source, target in places
        for factor in FACTORS
    ]
    if half_life := pose(promoter, question)[0].half_life:
        entries += [
            {
                "cells": {"kind": "half_life", "factor": factor},
                "changes": [Change(["key", "half_life"], factor * half_life)],
            }
            for factor in FACTORS
        ]
    return entries


def rows(
    promoter: Promoter,
    question: Question,
    entries: Sequence[Mapping[str, Any]],
    sample: Mapping[str, int] | None = None,
) -> list[dict[str, Any]]:
    """A row for each entry, with its `cells` and the answer after its `changes`.

    A `sample` adds the SPRTs, and gives the trajectories and the seed for any that is simulated.
    """
    found = []
    with _quietly():
        for entry in entries:
            cells = dict(entry["cells"])
            try:
                if "changes" in entry:
                    cells |= _answer(*applied(promoter, question, entry["changes"]), sample)
                    cells["changes"] = entry["changes"]
            except StudyError as why:
                cells["status"] = _status(why)
            except (ArithmeticError, ValueError, RuntimeError):
                cells["status"] = "beyond the exact method"
            found.append(cells)
    return found


def _answer(
    promoter: Promoter, question: Question, sample: Mapping[str, int] | None
) -> dict[str, Any]:
    setup, aim = pose(promoter, question)
    _check(setup, aim)
    pair, error = settle(setup, {}, replace(aim, may_be_tiny=True))
    answers = [exact.solve(pair.detector("promoter", x)) for x in pair.setup.wrong_and_right]
    if any(math.isnan(each.hit_rate) for each in answers):
        raise OutOfReach("a hit rate misses its tolerance")
    cells: dict[str, Any] = {"status": OK, "detects": pair.setup.detects, **pair.limits()}
    cells |= summary.cells_of("promoter", "exact", answers)
    cells["error"] = max(cells["promoter_false_alarm"], cells["promoter_miss"])
    cells["fold_change"] = _fold_change(pair)
    # Verification compares these with a simulation.
    cells["stopping_times"] = [_finite(each.stopping_time) for each in answers]
    if sample:
        cells |= complete_summary(pair, summary.exact_cells(pair, error), error, **sample)
    return cells


def _check(setup: Setup, aim: Aim) -> None:
    """Refuse what has no answer, or what would take long to find one."""
    response.refuse_a_silent_end(setup)
    if isinstance(aim.T, float) and (aim.horizon or aim.T) < aim.T:
        raise KeyMistake("T", "is past the horizon")
    if setup.half_life or setup.is_timed:
        guess = first_guess(setup, {}, aim)
        most = MOST_TIMED if setup.is_timed else MOST_DECAYING
        if guess.count * guess.states("promoter") > most:
            raise KeyMistake("molecules", "are too many")


def _fold_change(pair: Pair) -> float | None:
    """The mean mRNA under the second hypothesis, over that under the first."""
    setup = pair.setup
    if setup.is_timed:
        first, second = signals.mean_mrna(setup.facing("high"))
    elif setup.has_stationary_state:
        first, second = (growth(setup, each)[0] for each in setup.hypotheses.both)
    else:
        return None
    return second / first if first > 0 else None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _status(why: StudyError) -> str:
    """A refusal in a few words, which are the same for all rows with that cause."""
    if isinstance(why, Indistinct):
        return "the same rates under both hypotheses"
    if isinstance(why, Unmet):
        return why.brief
    if unfit := re.search(r"(is|turns) (negative|infinite|undefined)", str(why)):
        return f"a rate is {unfit[2]}"
    if re.search("no mRNA|no state transcribes|never transcribes", str(why)):
        return "makes no mRNA"
    if isinstance(why, InformativeStart):
        return "its starting state alone meets the error"
    if "each birth is evidence" in str(why):
        return "its transcription differs, which needs whole molecules"
    if re.search("periods|with its repeats|smooth pieces", str(why)):
        return "its signal is too long"
    return {
        "molecules": "too many molecules",
        "start": "no single stationary state",
        "L0": "L0 is not below L1",
        "T": "T is past the horizon",
        "half_life": "a half-life needs whole molecules",
        "error": "beyond the exact method",
    }.get(getattr(why, "key", "error"), "its rates have no meaning")


@contextmanager
def _quietly() -> Iterator[None]:
    """Thousands of rows would bury the terminal in warnings. A row's status speaks for it."""
    log = logging.getLogger("promoter_sprt")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
