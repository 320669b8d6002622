"""Settle an experiment's boundary K, its threshold and its deadline T."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import scipy

from ..errors import KeyMistake, OutOfReach, Unmet
from ..model.setup import Pair, Setup
from . import accuracy, analytic, signals
from .accuracy import LEAST_ERROR
from .aim import Aim, boundary_for, first_guess
from .deadlines import rematch
from .error_rates import Choice
from .gap import Goal, gap, rough_gap

STEP = math.log(1.25)  # of the walk in ln K
SCANNED_K = np.geomspace(1e-3, 30, 24)
GOOD_GAP = 0.05  # a local optimum with a wider gap may not be the best one


def settle(setup: Setup, values: analytic.AtTarget, aim: Aim) -> tuple[Pair, float | None]:
    """Both detectors, and the promoter's error if one was asked for."""
    guess = first_guess(setup, values, aim)
    if aim.error:
        return _on_either_side(guess, aim) if aim.is_open else _for_error(guess, aim)
    goal = cache(lambda K: Goal.of(setup, K))

    @cache
    def at(K: float) -> Pair:
        pair = first_guess(setup, values, replace(aim, K=K))
        return replace(pair, T=rematch(pair, goal(K)).best_T) if aim.T == "best" else pair

    def measured(measure: Callable[[Pair, Goal], float]) -> Callable[[float], float]:
        def cost(K: float) -> float:
            try:
                return measure(at(K), goal(K))
            except OutOfReach:
                return 2.0  # more than any gap

        return cache(cost)

    if aim.K != "best":
        return at(guess.K), None
    fine, rough = measured(gap), measured(rough_gap)
    K = _downhill(fine, guess.K)
    if fine(K) > GOOD_GAP:
        scanned = float(min(SCANNED_K, key=rough))
        if abs(math.log(scanned / K)) > 2 * STEP:
            K = min(K, _downhill(fine, scanned), key=fine)
    if fine(K) > 1:
        raise KeyMistake("K", "`best` needs the gap, which the exact method cannot resolve here")
    return at(K), None


def sides_to_try(setup: Setup, aim: Aim) -> list[str]:
    """The values of `detects` among which an `error` chooses."""
    if not aim.is_open:
        return [setup.detects]
    return signals.sides(setup) if setup.is_timed else ["high", "low"]


def _on_either_side(guess: Pair, aim: Aim) -> tuple[Pair, float]:
    """Where neither side makes more mRNA, a hit stands for the side that does better."""
    found, refusals = [], []
    for detects in sides_to_try(guess.setup, aim):
        try:
            found.append(_for_error(replace(guess, setup=guess.setup.facing(detects)), aim))
        except KeyMistake as refusal:
            refusals.append(refusal)
    if not found:
        raise min(refusals, key=lambda each: each.least if isinstance(each, Unmet) else 1.0)
    return min(found, key=lambda each: (each[1], each[0].T))


def _for_error(guess: Pair, aim: Aim) -> tuple[Pair, float]:
    setup = guess.setup
    try:
        if isinstance(aim.error, float):
            if setup.is_timed:
                return signals.earliest_deadline(setup, aim.error), aim.error
            return accuracy.shortest_deadline(guess, aim.error, aim.horizon), aim.error
        best = signals.least_error(setup) if setup.is_timed else accuracy.least_error(guess)
    except OutOfReach as why:
        raise KeyMistake("error", f"needs exact answers, but {why}") from None
    if best.error > 0.5 - LEAST_ERROR:
        cause = f"by T = {best.T:g} no threshold does better than a guess"
        raise Unmet(cause, best.error, "no better than a guess")
    if best.error < LEAST_ERROR and not aim.may_be_tiny:
        raise KeyMistake(
            "T", f"is so late that the error is below {LEAST_ERROR:g}, which cannot be resolved"
        )
    error = max(best.error, LEAST_ERROR)
    return Pair(setup, boundary_for(error), best.threshold, best.T), error


def _downhill(cost: Callable[[float], float], guess: float) -> float:
    """The nearest minimum: walk from a guess in steps, then close in."""

    def K(x: float) -> float:
        return guess * math.exp(x * STEP)

    place = 0
    while SCANNED_K[0] / 1e3 < K(place) < 10 * SCANNED_K[-1]:
        lower = min(place, place - 1, place + 1, key=lambda x: cost(K(x)))
        if cost(K(lower)) > cost(K(place)) - 1e-5:
            break
        place = lower
    best = scipy.optimize.minimize_scalar(
        lambda x: cost(K(x)), bounds=(place - 1, place + 1), options={"xatol": 2e-3}
    )
    return min(K(best.x), K(place), key=cost)


def curve(pair: Pair, error: float) -> list[Choice]:
    """The least error by each of many deadlines, around the one at which `pair` has `error`."""
    return signals.curve(pair) if pair.setup.is_timed else accuracy.curve(pair, error)
