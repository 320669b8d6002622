"""V and D of both detectors, and the conditions of Chou (arXiv:2202.07367) that match them."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ..errors import OutOfReach
from ..methods.wiener import of_detector
from ..model.arrays import Floats
from ..model.faults import fault
from ..model.setup import KINDS, Kind, Setup
from ..model.sites import XSites

GAMMA = 1.198787  # the paper's γ in erf(u) ≈ tanh(γu)

# For each detector: its drift, its diffusivity and dV/dL, at L½.
AtTarget = Mapping[str, Mapping[str, float]]


def at_target(setup: Setup) -> AtTarget:
    """Under the paper's assumptions. Empty with no L½, or no single stationary state."""
    if not (setup.has_target and setup.has_stationary_state):
        return {}
    plain, L = setup.plain(), setup.axis.target
    found = {}
    for kind in KINDS:
        try:
            below, (V, D), above = (_moments(plain, kind, L * x) for x in (1 - 1e-5, 1, 1 + 1e-5))
        except OutOfReach:  # a filter whose stays are not independent
            continue
        # A difference at the level of rounding is no slope.
        rise = (above[0] - below[0]) * (abs(above[0] - below[0]) > 1e-14 * abs(V))
        found[str(kind)] = {
            "drift": V,
            "diffusivity": D,
            "drift_slope": rise / (2e-5 * L),
        }
    return found


def curves(setup: Setup) -> dict[str, list[float]]:
    """V and D from L½/4 to 10·L½, under the paper's assumptions."""
    if not (setup.has_target and setup.has_stationary_state):
        return {}
    plain = setup.plain()
    L = setup.axis.target * np.union1d(np.geomspace(1 / 4, 10, 80), [1.0])
    L = L[[fault(plain, x) is None for x in L]]
    found = {"L": L.tolist()}
    if sites := setup.promoter.x_sites:
        found["wanted_activity"] = wanted_activity(sites, setup.axis.target, L).tolist()
    for kind in KINDS:
        with suppress(OutOfReach):
            V, D = zip(*(_moments(plain, kind, x) for x in L), strict=True)
            found |= {f"{kind}_drift": list(V), f"{kind}_diffusivity": list(D)}
    return found


def _moments(setup: Setup, kind: Kind, L: float) -> tuple[float, float]:
    return of_detector(setup.drifting(kind, L, 1.0, 1.0))  # V and D need neither K nor T


def wanted_activity(sites: XSites, target: float, L: Floats) -> Floats:
    """X̄·Q: the share of time that an X site is bound, times [1 − L½/L]₊. It is [V]₊/r."""
    bound = sites.g_plus * L / (sites.g_minus + sites.g_plus * L)
    return bound * np.maximum(0, 1 - target / L)


def deadline(values: AtTarget, threshold: float) -> float | None:
    """T = K/Ṽ(L½), which puts the promoter's Wiener hit rate at ½ where the SPRT's is."""
    drift = values["promoter"]["drift"] if values else 0.0
    return threshold / drift if drift > 0 else None


def slope_ratio(values: AtTarget, K: float, threshold: float, side: int = 1) -> float | None:
    """The slope of the promoter's Wiener hit rate over the SPRT's.

    That is γṼ′√threshold/√(ṼD̃) over V′K/D. In the paper the threshold is K.
    """
    if "sprt" not in values:
        return None
    sprt, promoter = values["sprt"], values["promoter"]
    noise = promoter["drift"] * promoter["diffusivity"]
    if not (noise > 0 and sprt["drift_slope"] > 0 and sprt["diffusivity"] > 0):
        return None
    steepness = side * GAMMA * promoter["drift_slope"] * math.sqrt(threshold / noise)
    return steepness / (sprt["drift_slope"] * K / sprt["diffusivity"])


def slope_matched_K(
    values: AtTarget, threshold: float | None = None, side: int = 1
) -> float | None:
    """The K at which the slope ratio is 1. It falls as 1/K, or as 1/√K if K is the threshold."""
    ratio = slope_ratio(values, 1.0, threshold or 1.0, side)
    if ratio is None or side * values["promoter"]["drift_slope"] <= 0:
        return None
    return ratio if threshold else ratio**2
