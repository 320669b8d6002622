"""Time several tasks against one another."""

import time
from collections.abc import Callable

import numpy as np


def medians(*tasks: Callable[[], object], rounds: int = 15) -> list[float]:
    """CPU seconds for each task. They take turns, so that a busy machine slows them all alike."""
    seconds = np.zeros((rounds + 1, len(tasks)))
    for turn, i in np.ndindex(seconds.shape):
        start = time.process_time()
        tasks[i]()
        seconds[turn, i] = time.process_time() - start
    return list(np.median(seconds[1:], axis=0))
