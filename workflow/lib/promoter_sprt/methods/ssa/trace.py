"""Single trajectories with every event kept, for drawing."""

from collections.abc import Iterator

import numpy as np

from ...model.process import Process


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
