"""V and D of both detectors, and the conditions of Chou (arXiv:2202.07367) that match them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from ..methods.wiener import drift_and_diffusivity
from ..model.arrays import Floats
from ..model.promoter import Hypotheses
from ..model.setup import KINDS, Setup

GAMMA = 1.198787  # the paper's γ in erf(u) ≈ tanh(γu)

# For each detector: its drift, its diffusivity and dV/dL, at L½.
AtTarget = Mapping[str, Mapping[str, float]]


def at_target(setup: Setup) -> AtTarget:
    """Under the paper's assumptions. Empty if the graph has no single stationary state."""
    if not setup.has_stationary_state:
        return {}
    plain, L = setup.plain(), setup.hypotheses.target
    found = {}
    for kind in KINDS:
        below, (V, D), above = (
            drift_and_diffusivity(plain.process(kind, L * factor))
            for factor in (1 - 1e-5, 1, 1 + 1e-5)
        )
        found[str(kind)] = {
            "drift": V,
            "diffusivity": D,
            "drift_slope": (above[0] - below[0]) / (2e-5 * L),
        }
    return found


def curves(setup: Setup) -> dict[str, list[float]]:
    """V and D from L½/4 to 10·L½, under the paper's assumptions."""
    if not setup.has_stationary_state:
        return {}
    plain = setup.plain()
    L = setup.hypotheses.target * np.union1d(np.geomspace(1 / 4, 10, 80), [1.0])
    found = {"L": L.tolist()}
    if "m" in setup.promoter.rates:
        found["wanted_activity"] = wanted_activity(setup.promoter.rates, L).tolist()
    for kind in KINDS:
        V, D = zip(*(drift_and_diffusivity(plain.process(kind, x)) for x in L), strict=True)
        found |= {f"{kind}_drift": list(V), f"{kind}_diffusivity": list(D)}
    return found


def wanted_activity(rates: Mapping[str, Any], L: Floats) -> Floats:
    """X̄·Q: the share of time that an X site is bound, times [1 − L½/L]₊. It is [V]₊/r."""
    bound = rates["g_plus"] * L / (rates["g_minus"] + rates["g_plus"] * L)
    return bound * np.maximum(0, 1 - Hypotheses(rates["L0"], rates["L1"]).target / L)


def deadline(values: AtTarget, K: float) -> float | None:
    """T = K/Ṽ(L½), which puts the promoter's Wiener hit rate at ½ where the SPRT's is."""
    return K / values["promoter"]["drift"] if values and values["promoter"]["drift"] > 0 else None


def slope_ratio(values: AtTarget, K: float) -> float | None:
    """The slope of the promoter's Wiener hit rate over the SPRT's: γṼ′/√(ṼD̃) over V′√K/D."""
    if not values:
        return None
    sprt, promoter = values["sprt"], values["promoter"]
    noise = promoter["drift"] * promoter["diffusivity"]
    if not (noise > 0 and sprt["drift_slope"] > 0 and sprt["diffusivity"] > 0):
        return None
    steepness = GAMMA * promoter["drift_slope"] / math.sqrt(noise)
    return steepness / (sprt["drift_slope"] * math.sqrt(K) / sprt["diffusivity"])


def slope_matched_K(values: AtTarget) -> float | None:
    """The K at which the slope ratio, which falls as 1/√K, is 1."""
    ratio = slope_ratio(values, 1.0)
    return ratio**2 if ratio is not None and ratio > 1e-6 else None


def concentration_at(setup: Setup, K: float, hit_rate: Floats) -> Floats:
    """Roughly where the SPRT has these hit rates, by Wald's approximation.

    Where exp(−θ × level) is a martingale, the hit rate is 1/(1 + exp(−θK)). The overshoot
    adds about a third of a jump to K.
    """
    orders = setup.chain("sprt").order
    order = orders[orders > 0].min() if orders.any() else 1.0
    jump = order * setup.hypotheses.jump
    theta = special.logit(hit_rate) / (K + jump / 3)
    ratio = special.exprel(jump) / special.exprel(-np.maximum(theta * jump, -12 * order))
    # With K below a jump that is too low: a hit needs one binding before the level falls by K.
    one_binding = -np.log1p(-hit_rate) * math.expm1(jump) / K
    return setup.hypotheses.L0 * np.maximum(ratio, one_binding) ** (1 / order)


def default_concentrations(setup: Setup, K: float) -> list[float]:
    """21 round values that cover the SPRT's transition."""
    low, high = concentration_at(setup, K, np.array([0.001, 0.999]))
    digits = 2 - math.floor(math.log10(min(low, (high - low) / 20)))
    return np.linspace(low, high, 21).round(digits).tolist()
