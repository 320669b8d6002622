"""Exact hit times of a promoter whose rates change in time, from its master equation.

A first pass chooses its own steps. Each further pass halves them all, and the change in the
result is the estimate of its error.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import OutOfReach
from ...model import polynomials
from ...model.arrays import Floats, Ints
from ...model.chain import reachable
from ...model.varying import VaryingCounter
from ..answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE, Answer
from .estimate import NO_ANSWER, SMALLEST_HIT_RATE, TOO_RARE

STEP_TOLERANCE = 1e-6  # of the last term of a step's polynomial, which its error is far below
MOST_HALVINGS = 4
CAUTION = 3.0  # a transient that is shorter than a step converges slowly, and shows only in part
MOST_NUMBERS = 50_000_000  # in memory for one pass
MOST_WORK = 3e11  # multiplications in one pass


@dataclass(frozen=True, eq=False)
class HitTimes:
    """The distribution F of the hit time, from 0 to the last edge.

    Between edges[k] and edges[k + 1], x runs from −1 to 1, and F is the polynomial powers[k].
    """

    edges: Floats
    powers: Floats
    leak: float  # how far hits and misses are from adding up to 1, by rounding
    error: float = math.nan  # an estimate for F at any time; a first pass has none

    def __call__(self, times: Floats) -> Floats:
        """F at each time. It holds its last value after the last edge."""
        step, x = self._locate(times)
        return polynomials.value(self.powers[step], x).clip(0, 1)

    def at(self, time: float) -> float:
        """F at one time, for a tenth of the cost of an array."""
        edges = self._edges
        step = bisect_right(edges, time, 1, len(edges) - 1) - 1
        x = min(2 * (time - edges[step]) / (edges[step + 1] - edges[step]) - 1, 1.0)
        total = 0.0
        for coefficient in self.powers[step, ::-1].tolist():
            total = total * x + coefficient
        return min(max(total, 0.0), 1.0)

    def integral(self, times: Floats) -> Floats:
        """The integral of F from 0 to each time, up to the last edge."""
        step, x = self._locate(times)
        areas = polynomials.antiderivative(self.powers) * np.diff(self.edges)[:, None] / 2
        return np.append(0, areas.sum(axis=1).cumsum())[step] + polynomials.value(areas[step], x)

    @property
    def hit_rate(self) -> float:
        return self.at(self._edges[-1])

    @property
    def moment(self) -> float:
        """E[τ; hit], summed step by step, so that it keeps its digits if hits come early."""
        orders = np.arange(self.powers.shape[1])
        odd = orders % 2
        gains, offsets = self.powers @ (2 * odd), self.powers @ ((1 - odd) * orders / (orders + 1))
        return float(gains @ (self.edges[1:] + self.edges[:-1]) / 2 + offsets @ np.diff(self.edges))

    @cached_property
    def _edges(self) -> list[float]:
        return list(self.edges.tolist())

    def _locate(self, times: Floats) -> tuple[Ints, Floats]:
        step = np.searchsorted(self.edges[1:-1], times, side="right")
        left, right = self.edges[step], self.edges[step + 1]
        return step, np.clip(2 * (times - left) / (right - left) - 1, -1, 1)


def solve(counter: VaryingCounter) -> Answer:
    """A result that misses its tolerance is NaN, and the answer's note says why.

    Raises OutOfReach if the master equation is too large.
    """
    for rough, fine in _refinements(counter):
        hit_error = abs(fine.hit_rate - rough.hit_rate)
        moment_error = abs(fine.moment - rough.moment)
        stopping_time = fine.moment + counter.T * (1 - fine.hit_rate)
        stopping_error = (moment_error + counter.T * (hit_error + fine.leak)) / stopping_time
        time_error = _time_error(rough, fine)
        errors = [stopping_error, time_error if fine.hit_rate >= SMALLEST_HIT_RATE else 0.0]
        if fine.error <= HIT_RATE_TOLERANCE and max(errors) <= TIME_TOLERANCE:
            break
    if not fine.error <= HIT_RATE_TOLERANCE:
        return Answer(math.nan, math.nan, math.nan, note=NO_ANSWER)
    if SMALLEST_HIT_RATE <= fine.hit_rate < 1e-4 and counter.schedule.doubt.any():
        time_error += _time_error(fine, _pass(_doubted(counter), [counter.count], fine.edges)[0])
    time, note = math.nan, ""
    if not stopping_error <= TIME_TOLERANCE:
        stopping_time, note = math.nan, "no stopping time, as the solver cannot reach its tolerance"
    if fine.hit_rate >= SMALLEST_HIT_RATE and time_error <= TIME_TOLERANCE:
        time = min(fine.moment / fine.hit_rate, counter.T)
    elif _can_hit(counter):
        note = note or TOO_RARE
    return Answer(fine.hit_rate, time, min(stopping_time, counter.T), note=note)


def hit_times(counter: VaryingCounter) -> HitTimes:
    """The distribution up to T, with an `error` that is within the tolerance if it can be."""
    for _, fine in _refinements(counter):
        if fine.error <= HIT_RATE_TOLERANCE:
            break
    return fine


def distribution(counter: VaryingCounter, times: Floats) -> Floats:
    """The probability that a promoter has hit by each time. NaN where it misses its tolerance."""
    found = hit_times(counter)
    return np.where(found.error <= HIT_RATE_TOLERANCE, found(times) * (times > 0), np.nan)


def first_pass(counter: VaryingCounter, counts: Sequence[int]) -> list[HitTimes]:
    """The distributions for several thresholds in place of the counter's own, for a search.

    They are good to about 1e-7 as a rule, but that is not checked. They share most of their cost
    with the highest, and without decay all of it.
    """
    return _pass(counter, counts, None)


def mean_made(counter: VaryingCounter) -> float:
    """The mean number of molecules made by T, whether or not they decay. It ignores `count`."""
    rates, births = counter.schedule, counter.source == counter.target
    if not (most := float(rates.integral(counter.T)[births].sum())):
        return 0.0
    # If a birth is this seldom seen, the chance to see one is proportional to their mean number.
    share = 1e-10 / most
    seen = rates.take(np.arange(len(rates)), np.where(births, share, 1.0))
    for rough, fine in _refinements(replace(counter, schedule=seen, count=1, decay=0.0)):
        if abs(fine.hit_rate - rough.hit_rate) <= HIT_RATE_TOLERANCE * fine.hit_rate:
            return fine.hit_rate / share
    raise OutOfReach("the exact method cannot resolve the mean amount of mRNA")


def _refinements(counter: VaryingCounter) -> Iterator[tuple[HitTimes, HitTimes]]:
    """Pairs of passes, of which the second has half the steps' length, and its error."""
    rough = _pass(counter, [counter.count], None)[0]
    for _ in range(MOST_HALVINGS):
        fine = _pass(counter, [counter.count], _halved(rough.edges))[0]
        times = _halved(_halved(fine.edges))
        change = float(np.abs(fine(times) - rough(times)).max())
        fine = replace(fine, error=CAUTION * change + fine.leak)
        yield rough, fine
        rough = fine


def _halved(edges: Floats) -> Floats:
    return np.union1d(edges, (edges[:-1] + edges[1:]) / 2)


def _time_error(one: HitTimes, other: HitTimes) -> float:
    """The relative error of the decision time, from the difference between two passes."""
    if not (other.hit_rate > 0 and other.moment > 0):
        return math.inf
    return abs(one.hit_rate / other.hit_rate - 1) + abs(one.moment / other.moment - 1)


def _doubted(counter: VaryingCounter) -> VaryingCounter:
    """With each rate raised by its doubt, to see whether rare hits hang on that."""
    powers = counter.schedule.powers.copy()
    powers[..., 0] += counter.schedule.doubt
    return replace(counter, schedule=replace(counter.schedule, powers=powers))


def _can_hit(counter: VaryingCounter) -> bool:
    used = ~counter.schedule.until(counter.T).is_zero
    source, target = counter.source[used], counter.target[used]
    return bool(reachable(source, target, counter.start > 0)[source[source == target]].any())


def _pass(counter: VaryingCounter, counts: Sequence[int], stops: Floats | None) -> list[HitTimes]:
    """Solve for each threshold, with steps that end at `stops`, or else at the kernel's choice."""
    from . import changing_kernel as kernel  # Numba is slow to load

    rates, size, top = counter.schedule.until(counter.T), len(counter.start), max(counts)
    # Without decay, the molecules that come later cannot affect a lower threshold.
    limits = np.unique(counts) if counter.decay else np.array([top])
    rows = kernel.VECTOR * math.ceil(kernel.STAGES * size / kernel.VECTOR)
    blocks = top if counter.decay else 1
    work = rows**2 * (rows * blocks + 2 * int(limits.sum())) + 1000 * top  # of one step
    too_large = OutOfReach(
        f"the master equation is too large, with {size:,} states and a threshold of {top:,} "
        f"under a signal of {len(rates.widths):,} smooth pieces"
    )
    most_steps = min(MOST_WORK / work, MOST_NUMBERS / (len(counts) * kernel.STAGES))
    if rows * (rows * blocks + top * len(limits)) > MOST_NUMBERS or len(rates.widths) > most_steps:
        raise too_large

    indices = (np.array(x, dtype=np.int64) for x in (counter.source, counter.target, rates.curve))
    chain = (*indices, np.array(rates.scale, dtype=float), float(counter.decay))
    pieces = (
        rates.edges,
        np.ascontiguousarray(rates.powers),
        rates.edges if stops is None else stops,
    )
    lanes = len(limits) - 1 - np.searchsorted(limits, counts)  # the highest threshold comes first
    active = len(limits) - np.searchsorted(limits, np.arange(top), side="right")
    outputs = np.array(counts, dtype=np.int64), lanes, active
    state = np.zeros((top, len(limits), size))
    state[0] = counter.start
    clock = np.array([0.0, float(counter.T)])
    tolerance = STEP_TOLERANCE if stops is None else math.inf
    scratch = np.empty((blocks, rows, rows)), np.empty((top, len(limits), rows))

    # The kernel returns several times a second, so that Ctrl-C is heard.
    turn = int(np.clip(3e8 / work, 1, 512))
    ends, densities, steps = [np.zeros(1)], [], 0
    while clock[0] < counter.T:
        out = np.empty(turn), np.empty((turn, len(counts), kernel.STAGES))
        taken = kernel.advance(chain, pieces, outputs, tolerance, clock, state, (*out, *scratch))
        ends.append(out[0][:taken])
        densities.append(out[1][:taken])
        if (steps := steps + taken) > most_steps:
            raise too_large

    edges = np.concatenate(ends)
    density = np.concatenate(densities).transpose(1, 0, 2) @ kernel.TO_POWERS
    powers = polynomials.antiderivative(density) * np.diff(edges)[:, None] / 2
    reached = powers.sum(axis=2).cumsum(axis=1)
    powers[:, 1:, 0] += reached[:, :-1]
    missed = state.sum(axis=2).cumsum(axis=0)[outputs[0] - 1, lanes]
    leaks = np.abs(missed + reached[:, -1] - counter.start.sum())
    return [HitTimes(edges, each, float(leak)) for each, leak in zip(powers, leaks, strict=True)]
