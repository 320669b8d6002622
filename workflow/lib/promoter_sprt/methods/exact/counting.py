"""The routes to the hit time of whole molecules, and which of them is the cheaper."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.counter import Counter
from . import passage, window

MOST_JOINT_STATES = 250_000  # states × molecules, wherever the two are held together
MOST_DENSE_STATES = 128
MOST_TICKS = 30_000  # of uniformisation; a stiffer joint chain goes through its transform


def series(counter: Counter, t: float) -> Iterator[window.Expansion]:
    """Ever better series for the distribution around the time t."""
    roundings = counter.count if counter.decay else math.log2(counter.count)
    transform = partial(passage.of_molecules, counter)
    return window.refine(transform, t, counter.count, 2e-16 * (10 + roundings))


def most_molecules(states: int, decays: bool) -> int:
    """With no decay, a small chain's cost grows only with the logarithm of the threshold."""
    return 10**13 if states <= MOST_DENSE_STATES and not decays else MOST_JOINT_STATES // states


def is_dense(counter: Counter, t: float, several_times: bool = False) -> bool:
    """Whether dense matrices of the states are quicker than one sparse joint chain."""
    states, count = counter.process.size, counter.count
    if states > MOST_DENSE_STATES:
        return False
    if states <= 6 or states * count > MOST_JOINT_STATES:
        return True
    # Each cost is in nanoseconds, to a factor of about two.
    active, cells = np.count_nonzero(counter.births), len(counter.process.rate) + 3 * states
    elimination = 120 * states**2 * (states / 2 + active + 1)
    if counter.decay:
        dense = 1.5 * count * elimination
    else:
        dense = 5 * elimination + math.log2(2 * count) * (1e5 + 60 * active**3)
    clock = (counter.process.exit_rate + counter.births).max() + count * counter.decay
    if (ticks := clock * t + 100) <= MOST_TICKS:
        joint = 1e6 + count * cells * (200 + ticks) + 6000 * ticks
    else:
        joint = 100 * (2e5 + count * states * (1000 + 30 * states * bool(counter.decay)))
    return dense * (8 if several_times else 1) < joint
