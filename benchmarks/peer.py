"""Promoter 1 in rebop, by its fastest route."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import rebop


def hit_times(
    rates: Mapping[str, Any], L: float, K: float, T: float, count: int, sparse: bool
) -> np.ndarray:
    """For one X site, with NaN for a miss.

    This calls rebop's Rust core directly, which spares it an xarray for each trajectory. X and Y
    are separate reactions, and only the two species that decide transcription are recorded.
    """
    n, system = rates["n"], rebop.Gillespie()
    system.add_reaction(rates["g_plus"] * L, ["free"], ["X"], rates["g_minus"])
    for i, (a, b) in enumerate(zip(rates["a"], rates["b"], strict=True)):
        system.add_reaction(a * L, [f"Y{i}"], [f"Y{i + 1}"], b)
    rng, full = np.random.default_rng(1), f"Y{n}"
    weights = np.cumprod([1, *(np.array(rates["a"]) * L / rates["b"])])
    y_starts = rng.choice(n + 1, count, p=weights / weights.sum())
    x_starts = rng.random(count) < 1 / (1 + rates["g_minus"] / (rates["g_plus"] * L))

    found, needed = np.full(count, np.nan), K / rates["r"]
    for i, (x, y) in enumerate(zip(x_starts.tolist(), y_starts.tolist(), strict=True)):
        system.gillespie.set_init({"X" if x else "free": 1, f"Y{y}": 1})
        events, counts = system.gillespie.run(
            T, 0, params={}, seed=i, sparse=sparse, var_names=["X", full]
        )
        times = np.array(events)
        active = np.logical_and(*(np.frombuffer(bytes(c), np.uint8) for c in counts.values()))
        time_active = ((times[1:] - times[:-1]) * active[:-1]).cumsum()
        if (last := time_active.searchsorted(needed)) < len(time_active):
            found[i] = times[last + 1] - (time_active[last] - needed)
    return np.where(found <= T, found, np.nan)
