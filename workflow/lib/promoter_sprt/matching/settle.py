"""Settle an experiment's boundary K and deadline T."""

import logging
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from ..errors import OutOfReach
from ..model.setup import Setup
from . import analytic
from .deadlines import rematch
from .defaults import first_guess
from .gap import Goal, gap

log = logging.getLogger(__name__)


def match(
    setup: Setup,
    values: analytic.AtTarget,
    K: float | str | None,
    T: float | str | None,
    with_gap: bool,
) -> dict[str, Any]:
    """The contents of `results/matching/<experiment>.json`."""
    goal = cache(lambda boundary: Goal.of(setup, boundary))

    @cache
    def deadline(boundary: float) -> float:
        guess = first_guess(setup, values, boundary, T)[1]
        return rematch(setup, goal(boundary), guess).best_T if T == "best" else guess

    chosen = first_guess(setup, values, K, T)[0]
    if K == "best":
        chosen = least(lambda boundary: gap(setup, goal(boundary), deadline(boundary)), chosen)
    found: dict[str, Any] = {
        "K": chosen,
        "T": deadline(chosen),
        "slope_ratio": analytic.slope_ratio(values, chosen),
        "slope_matched_K": analytic.slope_matched_K(values),
        "default_L": analytic.default_concentrations(setup, chosen),
        # Above this the SPRT's Wiener time is within 5% of K/V: tanh(VK/2D) = 0.95.
        "drift_limited_from": float(analytic.concentration_at(setup, chosen, np.array(0.975))),
    }
    if with_gap:
        try:
            found["gap"] = gap(setup, goal(chosen), found["T"])
            found["transition"] = [goal(chosen).low, goal(chosen).high]
        except OutOfReach as why:
            log.warning("There is no gap to report: %s.", why)
            found["gap"] = None
    return found


def least(gap_at: Callable[[float], float], guess: float) -> float:
    """The positive value with the least gap: walk downhill from a guess, then close in."""
    step, reach = math.log(1.25), 16
    cost = cache(lambda x: gap_at(guess * math.exp(x * step)))
    place = 0
    while (lower := min(place, place - 1, place + 1, key=cost)) != place:
        place = lower
        if abs(place) == reach:
            log.warning(
                "The gap still falls at %g; stopping there.", guess * math.exp(place * step)
            )
            return guess * math.exp(place * step)
    best = optimize.minimize_scalar(cost, bounds=(place - 1, place + 1), options={"xatol": 2e-3})
    return guess * math.exp(min(best.x, place, key=cost) * step)
