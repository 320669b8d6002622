"""A small chain laid out so that one random number chooses a path of four events."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.process import Detector
from .tables import Steps, alias_tables

STRIDE = 4
MOST_PATHS = 256  # from one state
MOST_COLUMNS = 4096  # in all, so that the tables stay in the processor's cache


class StrideTables(NamedTuple):
    """As `Tables`, but an edge stands for a path."""

    start: Floats
    column_bits: int
    cut: Ints
    target: Ints
    path: Ints  # by edge: where its row begins
    rows: Floats  # by path: the four mean waits and mean rises, 0, the sum of the jumps, and each
    safe: float  # a path that begins and ends this near to 0 has reached no boundary
    first_level: Floats


def lay_out(detector: Detector) -> StrideTables | None:
    """None if the paths are too many, or if their ends say too little of what lies between."""
    detector = detector if detector.side > 0 else detector.mirrored()
    process = detector.process
    counts: Floats = np.ones(process.size)
    for _ in range(STRIDE):
        counts = process.by_state(counts[process.target])
    small = counts.max() <= MOST_PATHS and process.size * counts.max() <= MOST_COLUMNS
    if not (
        small
        and (process.slope.min() >= 0 or process.slope.max() <= 0)
        and process.can_move().all()
    ):
        return None
    steps = Steps.of(process, detector.K)
    paths = _paths(steps.source, steps.target)
    states, jumps = steps.source[paths], steps.jump[paths]
    reach = np.abs(jumps).sum(axis=1).max()
    if reach > detector.K / 3:
        return None
    column_bits, cut, by_edge = alias_tables(states[:, 0], steps.chance[paths].prod(axis=1))
    sums = np.zeros(len(paths)), jumps.sum(axis=1)
    rows = np.column_stack([steps.mean_wait[states], steps.mean_rise[states], *sums, jumps])
    target, path = steps.target[paths[by_edge, -1]], by_edge * rows.shape[1]
    edges = target.astype(np.uint32), path.astype(np.uint32)
    safe, first_level = detector.K - reach, detector.first_levels
    return StrideTables(steps.start, column_bits, cut, *edges, rows.ravel(), safe, first_level)


def _paths(source: Ints, target: Ints) -> Ints:
    """Every run of four transitions, as rows of their numbers."""
    first = np.searchsorted(source, np.arange(source[-1] + 2))
    paths = np.arange(len(source))[:, None]
    for _ in range(STRIDE - 1):
        ends = target[paths[:, -1]]
        counts = first[ends + 1] - first[ends]
        onward = np.repeat(first[ends] - counts.cumsum() + counts, counts) + np.arange(counts.sum())
        paths = np.column_stack([np.repeat(paths, counts, axis=0), onward])
    return paths
