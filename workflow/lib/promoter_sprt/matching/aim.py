"""What an experiment asks for, and its K, threshold and T as far as V and D settle them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from ..errors import KeyMistake
from ..methods.wiener import drift_and_diffusivity
from ..model.hypotheses import Hypothesis
from ..model.molecules import Molecules, rounded
from ..model.promoter import Promoter
from ..model.setup import Pair, Setup
from . import analytic, coherence

# The boundaries among which `K: best` starts. The SPRT's errors are then 0.49 and 2e-9.
SENSIBLE_K = (0.05, 20.0)
TIED = 1e-12  # two means that differ by this share are the same


@dataclass(frozen=True)
class Aim:
    K: float | str | None = None
    T: float | str | None = None
    threshold: float | None = None
    error: float | str | None = None
    horizon: float | None = None
    is_open: bool = False  # whether the side of a hit is still to be chosen
    may_be_tiny: bool = False  # whether a least error below the tolerance is an answer too
    is_fluid: bool = False  # whether continuous mRNA was asked for by name


def pose(promoter: Promoter, keys: Mapping[str, Any]) -> tuple[Setup, Aim]:
    """From the keys of an experiment that decide its detectors."""
    keys, asked = promoter.design.completed(keys), [each.name for each in fields(Aim)]
    aim = Aim(**{key: keys[key] for key in asked if key in keys})
    if aim.horizon and not aim.error:
        raise KeyMistake("horizon", "needs an `error`. Otherwise the deadline is `T`.")
    aim = replace(aim, is_fluid=keys.get("molecules") == "continuous")
    own = {key: keys[key] for key in keys if key not in asked}
    own["molecules"] = _molecules(promoter, keys)
    setup = Setup.of(promoter, own | {"horizon": _horizon(aim) if promoter.is_timed else None})
    coherence.check(setup, bool(aim.error), isinstance(aim.K, float) and isinstance(aim.T, float))
    if setup.is_timed:
        return setup, replace(aim, is_open="detects" not in keys)
    if aim.error and "detects" not in keys:
        first, second = (growth(setup, each)[0] for each in setup.hypotheses.both)
        if first > second:
            setup = setup.facing("low")
        aim = replace(aim, is_open=abs(first - second) <= TIED * first)
    return setup, aim


def _horizon(aim: Aim) -> float:
    """The time up to which rates that change are followed."""
    if not aim.error:
        raise KeyMistake("error", "is missing, and rates that change in time need one")
    if not (horizon := aim.T if isinstance(aim.T, float) else aim.horizon):
        raise KeyMistake(
            "horizon",
            "is missing. A rate changes in time, so give the latest deadline that is of any use.",
        )
    return horizon


def _molecules(promoter: Promoter, keys: Mapping[str, Any]) -> Molecules:
    """What the experiment counts, with what its promoter implies."""
    asked = keys.get("molecules")
    if promoter.implies_molecules:
        if asked not in (None, "actual"):
            why = "a rate changes in time" if promoter.is_timed else "each birth is evidence"
            raise KeyMistake("molecules", f"must be `actual` or be left out, since {why}")
        return "actual"
    if asked in (None, "continuous") and keys.get("half_life"):
        raise KeyMistake(
            "half_life", "needs `molecules`, since whole molecules decay. Add `molecules: actual`."
        )
    return None if asked == "continuous" else asked


@lru_cache(maxsize=8)
def growth(setup: Setup, at: Hypothesis) -> tuple[float, float]:
    """Ṽ and D̃ of continuous mRNA. If the graph ends somewhere for good, a guess from its start."""
    process = setup.process("promoter", at)
    if setup.has_stationary_state:
        V, D = drift_and_diffusivity(process)
        if D > 0 or (V > 0 and setup.molecules):
            return V, D
    # One span for every L, so that the guesses can be compared.
    exits = setup.process("promoter", setup.hypotheses.typical).exit_rate
    span = float(np.sum(1 / exits[exits > 0])) or 1.0
    has_start = process.initial is not None or setup.has_stationary_state
    first = process.start if has_start else np.ones(process.size)
    V = float(process.occupancy(first, span) @ process.slope)
    return V, V * V * span


def boundary_for(error: float) -> float:
    """Wald's K = ln((1 − e)/e)."""
    return math.log((1 - error) / error)


def first_guess(setup: Setup, values: analytic.AtTarget, aim: Aim) -> Pair:
    """The answer, or for `best` and `error` the place from which its search starts."""
    if setup.horizon:
        return _by_horizon(setup, aim, setup.horizon)
    if aim.error:
        return _for_error(setup, aim)
    searched, K, T = setup.promoter.design, aim.K, aim.T
    given = aim.threshold and rounded(setup.molecules, aim.threshold)
    if K is None:
        K = searched.K
    if K is None or isinstance(K, str):
        matched = analytic.slope_matched_K(values, given, setup.side)
        if K == "best":
            matched = float(np.clip(matched or 1.0, *SENSIBLE_K))
        if matched is None:
            raise KeyMistake("K", _why_no_slopes_match(setup, values))
        K = matched
    threshold = given or rounded(setup.molecules, K)
    if T is None or isinstance(T, str):
        if searched.K and searched.T:
            T = searched.T * (threshold / searched.K)
        else:
            T = analytic.deadline(values, threshold)
    if T is None:
        groups = setup.chain("promoter").closed_classes
        ends = " or in ".join("{" + ", ".join(group) + "}" for group in groups)
        why = "has no single mean transcription rate" if len(groups) > 1 else "stops transcribing"
        raise KeyMistake("T", f"must be a number here: the promoter ends in {ends}, and so {why}.")
    return Pair(setup, K, threshold, T)


def _why_no_slopes_match(setup: Setup, values: analytic.AtTarget) -> str:
    advice = "Give an `error`, or K as a number."
    if setup.has_certain_evidence:
        return f"a transition that only one hypothesis has leaves no slope to match. {advice}"
    if values and "sprt" not in values:
        return "this filter has no slope to match. Give an `error`, or a number."
    if setup.chain("promoter").size == 1 and setup.promoter.has_telling_births:
        return f"a promoter with one state has no switching noise to match a slope by. {advice}"
    return (
        "no K matches the slopes, as that needs one stationary state whose transcription "
        f"{'rises' if setup.side > 0 else 'falls'} with L. {advice} "
        f"{' '.join(setup.promoter.doubts())}"
    ).strip()


def _for_error(setup: Setup, aim: Aim) -> Pair:
    """Two normal distributions, each z of its standard deviations from the threshold."""
    V, D = np.transpose([growth(setup, L) for L in setup.wrong_and_right])
    if not V.any():
        raise KeyMistake("error", "cannot be met: from its start the promoter never transcribes")
    spread = np.sqrt(2 * D + V * (setup.molecules == "actual"))
    apart = V[1] - V[0] if V[1] - V[0] > 1e-13 * V[1] else V.max()
    if isinstance(aim.error, str):
        assert isinstance(aim.T, float)
        T, z = aim.T, apart * math.sqrt(aim.T) / (spread.sum() or apart * math.sqrt(aim.T))
    else:
        z = -special.ndtri(aim.error or 0.0)
        T = (z * spread.sum() / apart) ** 2
    threshold = V[0] * T + z * spread[0] * math.sqrt(T) or V[1] * T / 2
    if setup.half_life:  # molecules that decay level off at about this
        threshold = min(threshold, V.max() * setup.half_life / math.log(2))
    K = min(boundary_for(max(special.ndtr(-z), 1e-300)), SENSIBLE_K[1])
    return Pair(setup, max(K, 1e-9), rounded(setup.molecules, float(threshold)), float(T))


def _by_horizon(setup: Setup, aim: Aim, horizon: float) -> Pair:
    """Where rates change, the guess only says how large the work may be."""
    made = (setup.process("promoter", each) for each in setup.hypotheses.both)
    V = max(float(each.occupancy(each.start, horizon) @ each.slope) for each in made)
    span = min(horizon, (setup.half_life or math.inf) / math.log(2))
    K = boundary_for(aim.error if isinstance(aim.error, float) else 0.25)
    return Pair(setup, K, float(max(1, math.ceil(V * span))), horizon)
