"""One row of a sweep's table."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ..design.promoters import measured
from ..design.search import search
from ..errors import Indistinct, KeyMistake
from ..matching import assessment
from ..matching.aim import pose
from ..matching.changes import applied
from ..matching.deadlines import rematch
from ..matching.gap import Goal
from ..matching.settle import settle
from ..model import measures
from ..model.hypotheses import rank
from ..model.molecules import rounded
from ..model.setup import Pair
from . import summary
from .simulation import complete_summary
from .table import SUMMARY_COLUMNS

log = logging.getLogger(__name__)


def row(base: Pair, case: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """An `error` is solved for afresh. Otherwise K, the threshold and T stay those of the base."""
    # JSON has no infinity, so the value goes as text.
    cells: dict[str, Any] = {"value": repr(case["value"])}
    if "errors" not in settings["measure"]:
        pair = _pair(base, case)[0]
        cells |= {"fluctuation": _fluctuation(pair), "K": pair.K, "T": pair.T}
        return (
            cells
            | asdict(rematch(pair, Goal.of(pair.setup, pair.K)))
            | {"threshold": pair.threshold}
        )
    shown = measures.NAMES if case["promoter"] or case["changes"] else ()
    # The tuned SPRT's columns come last, so that the others keep their places.
    columns = [*SUMMARY_COLUMNS, *shown, "fluctuation"]
    cells |= dict.fromkeys(sorted(columns, key=lambda name: name.startswith("tuned_")))
    cells["experiment"] = settings["experiment"]
    try:
        pair, error = _pair(base, case)
    except KeyMistake as why:
        cause = _why_the_same(why, base, case) if isinstance(why, Indistinct) else why
        log.warning("The row for %g is left empty: %s", case["value"], cause)
        return cells
    cells |= {name: pair.setup.promoter.findings.get(name) for name in shown}
    cells["fluctuation"] = _fluctuation(pair)
    if "gap" in settings["measure"]:
        cells["gap"] = assessment.measure(pair)["gap"]
    exact = summary.exact_cells(pair, error)
    return cells | complete_summary(pair, exact, error, **settings["sample"])


def _why_the_same(why: Indistinct, base: Pair, case: Mapping[str, Any]) -> str:
    """A sweep of the one parameter that differs between the conditions makes them the same."""
    given = base.setup.chain("promoter").parameters.given
    match case["changes"]:
        case [[["parameter", name], _]] if isinstance(given.get(name), dict):
            return (
                f"`{name}` then has this value in both conditions, and nothing else differs. "
                f"To vary it in one, write `vary: {name}.{base.setup.hypotheses.both[1]}`."
            )
    return str(why)


def _pair(base: Pair, case: Mapping[str, Any]) -> tuple[Pair, float | None]:
    """The detectors of one case, and the error that they meet, if it asks for one."""
    promoter, question = base.setup.promoter, case["question"]
    if case["promoter"]:
        promoter = search(case["promoter"])
    elif case["changes"]:
        promoter, question = applied(promoter, question, case["changes"])
        promoter = measured(promoter)
    setup, aim = pose(promoter, question)
    if aim.error:
        return settle(setup, {}, aim)
    return Pair(setup, base.K, rounded(setup.molecules, base.threshold), base.T), None


def _fluctuation(pair: Pair) -> float:
    """The standard deviation of the sensed concentration over its mean, at L½."""
    signal = pair.setup.fluctuation
    return (signal.volume * rank(pair.setup.hypotheses.typical)) ** -0.5 if signal else 0.0
