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
from ..model.promoter import Promoter
from ..model.setup import Pair
from . import summary
from .simulation import complete_summary
from .table import SUMMARY_COLUMNS

log = logging.getLogger(__name__)


def row(base: Pair, case: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """An `error` is solved for afresh. Otherwise K, the threshold and T stay those of the base."""
    promoter: Promoter = base.setup.promoter
    setup, aim = pose(promoter, case["question"])
    signal = setup.fluctuation
    # The standard deviation of the sensed concentration over its mean, at L½.
    size = (signal.volume * setup.hypotheses.target) ** -0.5 if signal else 0.0
    if not aim.error:
        pair = Pair(setup, base.K, setup.rounded(base.threshold), base.T)
        found = asdict(rematch(pair, Goal.of(setup, pair.K)))
        limits = {"K": pair.K, "T": pair.T}
        return {
            "value": case["value"],
            "fluctuation": size,
            **limits,
            **found,
            "threshold": pair.threshold,
        }
    cells = {"value": case["value"], **dict.fromkeys(SUMMARY_COLUMNS), "fluctuation": size}
    cells["experiment"] = settings["experiment"]
    try:
        pair = settle(setup, analytic.at_target(setup), aim)[0]
    except KeyMistake as why:
        log.warning("The row for %g is left empty: %s", case["value"], why.cause)
        return cells
    cells["gap"] = assessment.measure(pair)["gap"] if settings["with_gap"] else None
    return cells | complete_summary(pair, summary.exact_cells(pair), **settings["sample"])
