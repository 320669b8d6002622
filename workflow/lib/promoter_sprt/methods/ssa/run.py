"""Simulate a range of trajectories, each from a random stream of its own."""

import hashlib
import math
from collections.abc import Iterator
from functools import reduce
from operator import add

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.process import Detector
from ..effort import duration
from . import kernel
from .tables import lay_out
from .tally import Tally

BLOCK = 65_536  # trajectories whose results are in memory at once


def stream(seed: int, detector: Detector, L: float, role: str = "") -> Ints:
    """The key from which each trajectory's random numbers follow, given only its number.

    It depends on what is simulated, and not on its name, on the other concentrations or on how
    the work is split. Computed rates are rounded, so that all machines agree on the key.
    """
    process = detector.process
    sums = (math.fsum(process.rate), math.fsum(process.slope), math.fsum(process.jump), detector.K)
    label = f"{seed} {role} {detector.has_deadline} {float(L)!r} " + " ".join(
        f"{x:.6g}" for x in sums
    )
    return np.frombuffer(hashlib.sha512(label.encode()).digest(), dtype="<u8")[:5].copy()


def ends(detector: Detector, key: Ints, trajectories: range) -> Iterator[Floats]:
    """Blocks of stopping times, with a minus sign for a miss."""
    tables = tuple(lay_out(detector))
    for first in trajectories[::BLOCK]:
        times = np.empty(min(BLOCK, trajectories.stop - first))
        if not kernel.simulate(tables, float(detector.K), float(detector.T), key, first, times):
            raise KeyboardInterrupt
        yield times


def hit_times(detector: Detector, key: Ints, trajectories: range) -> Floats:
    """With NaN for a miss."""
    times = np.concatenate([*ends(detector, key, trajectories)])
    return np.where(np.signbit(times), np.nan, times)


def tally(detector: Detector, key: Ints, trajectories: range) -> Tally:
    horizon = detector.T
    if not detector.has_deadline:
        horizon = float(f"{6 * duration(detector)[0]:.2g}") or 1.0
    return reduce(add, (Tally.of(times, horizon) for times in ends(detector, key, trajectories)))
