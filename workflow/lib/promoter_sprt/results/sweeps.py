"""One row of a sweep's table."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ..errors import KeyMistake
from ..matching import analytic, assessment
from ..matching.aim import pose
from ..matching.deadlines import rematch
from ..matching.gap import Goal
from ..matching.settle import settle
from ..model.promoter import build, resolve
from ..model.setup import Pair
from . import summary
from .simulation import complete_summary
from .table import SUMMARY_COLUMNS

log = logging.getLogger(__name__)


def row(base: Pair, case: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """An `error` is solved for afresh. Otherwise K, the threshold and T stay those of the base."""
    # JSON has no infinity, so the value goes as text.
    cells: dict[str, Any] = {"value": repr(case["value"])}
    promoter = build(resolve(case["promoter"])) if case["promoter"] else base.setup.promoter
    setup, aim = pose(promoter, case["question"])
    # The standard deviation of the sensed concentration over its mean, at L½.
    size = (
        (setup.fluctuation.volume * setup.hypotheses.target) ** -0.5 if setup.fluctuation else 0.0
    )
    pair = Pair(setup, base.K, setup.rounded(base.threshold), base.T)
    if "errors" not in settings["measure"]:
        found = asdict(rematch(pair, Goal.of(setup, pair.K)))
        return {
            **cells,
            "fluctuation": size,
            "K": pair.K,
            "T": pair.T,
            **found,
            "threshold": pair.threshold,
        }
    cells |= dict.fromkeys(SUMMARY_COLUMNS)
    cells |= {"experiment": settings["experiment"], "fluctuation": size}
    try:
        pair = settle(setup, analytic.at_target(setup), aim)[0] if aim.error else pair
    except KeyMistake as why:
        log.warning("The row for %g is left empty: %s", case["value"], why.cause)
        return cells
    if "gap" in settings["measure"]:
        cells["gap"] = assessment.measure(pair)["gap"]
    return cells | complete_summary(pair, summary.exact_cells(pair), **settings["sample"])
