"""Single trajectories, for drawing."""

import math
from bisect import bisect
from collections.abc import Iterator

import numpy as np

from ...model.arrays import Floats
from ...model.counter import Counter
from ...model.process import Detector, Process


def trace(
    process: Process, duration: float, rng: np.random.Generator
) -> Iterator[tuple[float, int, float]]:
    """Time, state and level at the start, after each event, and at the end."""
    exits = [np.flatnonzero(process.source == state) for state in range(process.size)]
    time, state, level = 0.0, int(rng.choice(process.size, p=process.start)), 0.0
    while True:
        yield time, state, level
        total = process.exit_rate[state]
        wait = rng.exponential(1 / total) if total else np.inf
        if time + wait >= duration:
            yield duration, state, level + process.slope[state] * (duration - time)
            return
        edge = rng.choice(exits[state], p=process.rate[exits[state]] / total)
        time, level = time + wait, level + process.slope[state] * wait + process.jump[edge]
        state = int(process.target[edge])


def sampled(detector: Detector, times: Floats, rng: np.random.Generator) -> list[float]:
    """One cell's mRNA at these rising times. It goes on past the threshold."""
    process = detector.process
    made, slope, decay, step = [0.0] * process.size, process.slope.tolist(), 0.0, 0.0
    if isinstance(detector, Counter):
        made, slope, decay = detector.births.tolist(), made, detector.decay
        step = detector.K / detector.count
    exits = [np.flatnonzero(process.source == state) for state in range(process.size)]
    sums = [np.cumsum(process.rate[each]).tolist() for each in exits]
    targets = [process.target[each].tolist() for each in exits]
    leaving = process.exit_rate.tolist()
    state, uniform = int(rng.choice(process.size, p=process.start)), _uniforms(rng).__next__
    time, count, fluid, found = 0.0, 0, 0.0, []
    for until in times.tolist():
        while total := leaving[state] + made[state] + count * decay:
            if (wait := -math.log1p(-uniform()) / total) > until - time:
                break
            time, fluid, choice = time + wait, fluid + wait * slope[state], uniform() * total
            if choice < made[state]:
                count += 1
            elif (choice := choice - made[state]) < count * decay or not targets[state]:
                count -= 1
            else:
                place = bisect(sums[state], choice - count * decay, hi=len(sums[state]) - 1)
                state = targets[state][place]
        time, fluid = until, fluid + (until - time) * slope[state]
        found.append(fluid + count * step)
    return found


def _uniforms(rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from rng.random(4096).tolist()
