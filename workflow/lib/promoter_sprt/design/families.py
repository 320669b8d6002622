"""The sets of promoters that a search moves through, as functions of logarithms of rates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.hypotheses import Concentrations

# How far a rate may move from its natural size. Faster rates change the hit rate little more,
# and make simulation slow.
REACH = math.log(300)
# How far each aᵢ/bᵢ may move from 1/L½, and T from K/Ṽ(L½).
RATIO_REACH = math.log(1000)
DEADLINE_REACH = math.log(3)


@dataclass(frozen=True)
class Family:
    rates: Callable[[Floats], dict[str, Any]]
    lower: Floats
    upper: Floats
    centre: Floats  # starts are scattered around this
    scatter: Floats
    free_deadline: bool = False  # the last variable is then ln(T·Ṽ(L½)/K)


def xy(given: Mapping[str, Any], vary: str, limited: bool) -> Family:
    """X_m–Y. The variables are ln aᵢ, then ln g₊ and ln g₋, then ln(L½·aᵢ/bᵢ) and the deadline."""
    n, limit = given["n"], given["diffusion_limit"]
    target = Concentrations(given["L0"], given["L1"]).target
    free_sites = np.arange(n, 0, -1)
    ceiling = np.log(limit * np.append(free_sites, 1))
    natural = np.log(given["g_plus"] * np.append(free_sites, 1)) + 1
    centre = np.minimum(natural, ceiling) if limited else natural
    upper = ceiling if limited else centre + REACH
    centre = np.concatenate([centre, [centre[-1] + math.log(target)], np.zeros(n + 1)])
    reach = np.concatenate([np.full(n + 2, REACH), np.full(n, RATIO_REACH), [DEADLINE_REACH]])
    scatter = np.concatenate([np.ones(2 * n + 2), [0.05]])
    size = {"rates": n, "sites": n + 2, "all": 2 * n + 3}[vary]

    def rates(x: Floats) -> dict[str, Any]:
        values = np.exp(x)
        # exp(ln µ) can round to just above µ.
        most = limit if limited else math.inf
        a = np.minimum(values[:n], most * free_sites)
        chosen: dict[str, Any] = {"a": a.tolist()}
        if vary != "rates":
            chosen |= {"g_plus": min(float(values[n]), most), "g_minus": float(values[n + 1])}
        if vary == "all":
            chosen["b"] = (a * target / values[n + 2 : -1]).tolist()
        return {**given, **chosen}

    upper = np.concatenate([upper, (centre + reach)[n + 1 :]])
    return Family(
        rates, (centre - reach)[:size], upper[:size], centre[:size], scatter[:size], vary == "all"
    )
