"""How well a settled promoter matches its SPRT."""

import logging
from typing import Any

import numpy as np

from ..errors import OutOfReach
from ..model.setup import Pair
from . import analytic, concentrations
from .aim import Aim
from .gap import Goal, gap

log = logging.getLogger(__name__)


def describe(
    pair: Pair, values: analytic.AtTarget, aim: Aim, error: float | None
) -> dict[str, Any]:
    """`results/matching/<experiment>.json`, but for the gap."""
    setup = pair.setup
    slope_ratio, slope_matched_K = slopes(pair, values, aim)
    found: dict[str, Any] = {
        **pair.limits(),
        "detects": setup.detects,
        **({"error": error} if error else {}),
        "slope_ratio": slope_ratio,
        "slope_matched_K": slope_matched_K,
        "drift_limited_from": None,
        "sees_births": setup.promoter.has_telling_births,
    }
    if setup.hypotheses.axis:
        found["default_L"] = concentrations.points(setup, pair.K, with_hypotheses=bool(error))
    if setup.has_target:
        # Above this the SPRT's Wiener time is within 5% of K/V: tanh(VK/2D) = 0.95.
        L = concentrations.concentration_at(setup, pair.K, np.array(0.975))
        found["drift_limited_from"] = float(L)
    return found


def slopes(pair: Pair, values: analytic.AtTarget, aim: Aim) -> tuple[float | None, float | None]:
    """The ratio of the two hit rates' slopes, and the K at which it would be 1."""
    side, fixed = pair.setup.side, pair.threshold if aim.threshold or aim.error else None
    return (
        analytic.slope_ratio(values, pair.K, pair.threshold, side),
        analytic.slope_matched_K(values, fixed, side),
    )


def measure(pair: Pair, level: int = logging.INFO) -> dict[str, Any]:
    """The gap, and the SPRT's transition over which it is taken."""
    if not pair.setup.has_target:
        return {"gap": None}
    try:
        goal = Goal.of(pair.setup, pair.K)
        return {"gap": gap(pair, goal), "transition": [goal.low, goal.high]}
    except OutOfReach as why:
        log.log(level, "There is no gap to report: %s.", why)
        return {"gap": None}
