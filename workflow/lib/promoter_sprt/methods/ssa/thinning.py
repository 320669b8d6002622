"""Exact simulation of the detectors whose rates change in time."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.varying import Varying, VaryingCounter, VaryingSprt
from . import thinning_kernel, thinning_tables

ENDLESS = 2**62
PILOT_TRAJECTORIES, PILOT_EVENTS = 64, 500_000
MOST_TRACED = 200_000  # births and decays in one trace


def ends(detector: Varying, key: Ints, first: int, out: Floats) -> Floats:
    """Fill `out` with when the trajectories first, first + 1, … stop, with a minus sign for a miss.

    Returns an SPRT's level as each stops, and nothing for a counter. The exponential of that level,
    less the starting one, is the likelihood ratio in Wald's identity.
    """
    finals = np.empty(len(out) if isinstance(detector, VaryingSprt) else 0)
    _run(detector, key, first, out, finals if isinstance(detector, VaryingSprt) else None, ENDLESS)
    return finals


def events(detector: Varying) -> float:
    """About how many turns of the kernel one trajectory takes, from a short pilot run.

    If even one is too long for the pilot, that one is taken to go on to the end at the same pace.
    """
    key, times = np.arange(1, 6, dtype=np.uint64), np.full(PILOT_TRAJECTORIES, np.nan)
    if isinstance(detector, VaryingSprt):
        end, finals = detector.horizon, np.empty_like(times)
    else:
        end, finals = detector.T, None
    turns = _run(detector, key, 0, times, finals, PILOT_EVENTS)
    begun = int(np.isfinite(times).sum())
    if begun == 1:
        return turns * end / max(float(times[0]), end * 1e-16)
    return max(turns / begun, 1.0)


def trace(counter: VaryingCounter, key: Ints, number: int) -> tuple[Floats, Ints]:
    """The times at which a trajectory's mRNA changes, and the counts from then on.

    It is the trajectory that `ends` gives for that key and number, but goes on past the threshold.
    Its first time is 0, and its last is T unless it has more than MOST_TRACED changes.
    """
    log = np.full((MOST_TRACED, 2), np.nan)
    _run(replace(counter, count=ENDLESS), key, number, np.empty(1), log, ENDLESS)
    times, counts = np.vstack([[0, 0], log[np.isfinite(log[:, 0])]]).T
    if len(times) <= MOST_TRACED:
        times, counts = np.append(times, counter.T), np.append(counts, counts[-1])
    return times, counts.astype(int)


def _run(
    detector: Varying, key: Ints, first: int, out: Floats, extra: Floats | None, budget: int
) -> int:
    """The number of turns taken. `extra` is an SPRT's final levels, or a counter's log."""
    kernel = thinning_kernel.weigh if isinstance(detector, VaryingSprt) else thinning_kernel.count
    extra = np.empty((0, 2)) if extra is None else extra
    turns = kernel(*_tables(detector), key, first, out, extra, budget, np.empty(4, np.uint64))
    if turns < 0:
        raise KeyboardInterrupt
    return int(turns)


@lru_cache(maxsize=2)
def _tables(detector: Varying) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """As plain tuples, which Numba's cache can hold. One layout serves a detector's many blocks."""
    if isinstance(detector, VaryingSprt):
        chain, evidence = thinning_tables.of_sprt(detector)
        return tuple(chain), tuple(evidence)
    chain, rule = thinning_tables.of_counter(detector)
    return tuple(chain), rule
