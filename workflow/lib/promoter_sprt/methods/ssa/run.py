"""Simulate a range of trajectories, each from a random stream of its own."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from ...model import hypotheses
from ...model.arrays import Floats, Ints
from ...model.counter import Counter
from ...model.filter import Filter
from ...model.hypotheses import Hypothesis
from ...model.process import Detector
from ...model.varying import AnyDetector, Varying, VaryingCounter, VaryingSprt
from ..effort import duration
from . import kernel, stride_kernel, stride_tables
from .tables import lay_out
from .tally import Tally

BLOCK = 65_536  # trajectories whose results are in memory at once


def stream(seed: int, detector: AnyDetector, hypothesis: Hypothesis, role: str = "") -> Ints:
    """The key from which each trajectory's random numbers follow, given only its number.

    It depends on what is simulated, and not on its name, on the other concentrations or on how
    the work is split. Computed rates are rounded, so that all machines agree on the key.
    """
    if isinstance(detector, Detector):
        detector = detector.events() if isinstance(detector, Counter) else detector
        process, is_promoter = detector.process, detector.has_deadline
        parts = process.rate, process.slope, process.jump[np.isfinite(process.jump)]
        sums = [*map(math.fsum, parts), detector.K]
    else:
        rates = detector.schedule if isinstance(detector, VaryingCounter) else detector.truth
        is_promoter = isinstance(detector, VaryingCounter)
        sums = [math.fsum(rates.integral(rates.horizon))]
    label = f"{seed} {role} {is_promoter} {hypotheses.label(hypothesis)} "
    label += " ".join(f"{x:.6g}" for x in sums)
    return np.frombuffer(hashlib.sha512(label.encode()).digest(), dtype="<u8")[:5].copy()


def ends(detector: AnyDetector, key: Ints, trajectories: range) -> Iterator[tuple[Floats, Floats]]:
    """Blocks of stopping times, with a minus sign for a miss, and a filter's likelihood ratios."""
    if isinstance(detector, Filter):
        simulate = _filter(detector)
    elif isinstance(detector, Detector):
        simulate = _plain(detector.simplest())
    else:
        simulate = _thinned(detector)
    for first in trajectories[::BLOCK]:
        times = np.empty(min(BLOCK, trajectories.stop - first))
        ratios = np.empty(len(times) * isinstance(detector, Filter))
        if not simulate(key, first, times, ratios):
            raise KeyboardInterrupt
        yield times, ratios


def _plain(detector: Detector) -> Callable[[Ints, int, Floats, Floats], bool]:
    detector = detector.events() if isinstance(detector, Counter) else detector
    strides, K, T = stride_tables.lay_out(detector), float(detector.K), float(detector.T)
    simulate, tables = (
        (stride_kernel if strides else kernel).simulate,
        tuple(strides or lay_out(detector)),
    )
    return lambda key, first, times, _: bool(simulate(tables, K, T, key, first, times))


def _thinned(detector: Varying) -> Callable[[Ints, int, Floats, Floats], bool]:
    from . import thinning

    def simulate(key: Ints, first: int, times: Floats, _: Floats) -> bool:
        thinning.ends(detector, key, first, times)
        return True

    return simulate


def _filter(detector: Filter) -> Callable[[Ints, int, Floats, Floats], bool]:
    from . import filter_kernel, filter_tables

    # With its signals for jumps, the true chain is laid out like any other.
    shown = lay_out(Detector(replace(detector.process, jump=detector.truth.signal + 1.0), 1.0))
    truth = (
        *shown[:4],
        shown.jump.astype(np.int64),
        shown.mean_wait,
        detector.truth.view,
        shown.moving,
        np.exp(detector.first_levels.clip(max=2 * detector.K)),
    )
    tables = tuple(filter_tables.lay_out(detector.observer))
    scratch = np.zeros(10 * int(tables[0]["size"].max())), np.zeros(4, dtype=np.uint64)

    def simulate(key: Ints, first: int, times: Floats, ratios: Floats) -> bool:
        done = filter_kernel.simulate(
            truth, tables, float(detector.K), key, first, times, ratios, *scratch
        )
        times[np.isfinite(times)] *= detector.side
        return bool(done)

    return simulate


def events(detector: AnyDetector) -> float:
    """Roughly how many events a trajectory has."""
    if isinstance(detector, Detector):
        return duration(detector)[1]
    from . import thinning

    return thinning.events(detector)


def hit_times(detector: AnyDetector, key: Ints, trajectories: range) -> Floats:
    """With NaN for a miss."""
    times = np.concatenate([times for times, _ in ends(detector, key, trajectories)])
    return np.where(np.signbit(times), np.nan, times)


def tally(detector: AnyDetector, key: Ints, trajectories: range) -> Tally:
    horizon = detector.horizon if isinstance(detector, VaryingSprt) else detector.T
    if isinstance(detector, Detector) and not detector.has_deadline:
        horizon = float(f"{6 * duration(detector)[0]:.2g}") or 1.0
    total = reduce(add, (Tally.of(*each, horizon) for each in ends(detector, key, trajectories)))
    if isinstance(detector, Filter):
        usual = math.exp(detector.K + detector.observer.largest_jump)
        return replace(total, largest_ratio=max(total.largest_ratio, usual))
    return total
