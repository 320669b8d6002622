"""A detector laid out for the kernel, so that an event costs the same in a chain of any size."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, Mask
from ...model.process import Detector


class Tables(NamedTuple):
    """Walker's alias tables. Each state has 2^column_bits equally likely columns of two edges.

    All entries have 64 bits, because vector code that mixes widths spends its time on shuffles.
    """

    start: Floats  # the cumulative distribution of the first state
    column_bits: int
    cut: Ints  # by column: a 32-bit random number from here up takes the second edge
    target: Ints  # by edge
    jump: Floats  # by edge
    mean_wait: Floats  # by state
    mean_rise: Floats  # by state: slope × mean wait
    moving: Mask  # by state: whether the level can ever change again


def lay_out(detector: Detector) -> Tables:
    process = detector.process if detector.side > 0 else detector.process.mirrored()
    order = np.argsort(process.source, kind="stable")
    source = process.source[order]
    slot = np.arange(len(source)) - np.searchsorted(source, source)
    column_bits = max(1, int(slot.max(initial=0)).bit_length())
    shape = (process.size, 2**column_bits)

    # A state with no exit gets a loop onto itself, which changes nothing.
    stuck = process.exit_rate == 0
    mean_wait = 1 / np.where(stuck, np.abs(process.slope) / detector.K, process.exit_rate).clip(
        1e-200
    )
    chance, jump = np.zeros(shape), np.zeros(shape)
    target = np.repeat(np.arange(process.size)[:, None], shape[1], axis=1)
    chance[stuck, 0] = 1
    chance[source, slot] = process.rate[order] * mean_wait[source]
    target[source, slot], jump[source, slot] = process.target[order], process.jump[order]

    share, alias = _alias(chance)
    cut = np.round((np.arange(shape[1]) + share) * 2.0 ** (32 - column_bits))

    def by_edge(values: np.ndarray) -> np.ndarray:
        return np.stack([values, np.take_along_axis(values, alias, axis=1)], axis=-1).ravel()

    # A level that has come to rest plunges past −K, which ends the trajectory as a miss.
    moving = process.can_move()
    mean_rise = np.where(moving, process.slope * mean_wait, -1e12 * detector.K)
    start = np.cumsum(process.start)
    return Tables(
        start / start[-1],
        column_bits,
        cut.ravel().astype(np.int64),
        by_edge(target).astype(np.uint64),
        by_edge(jump),
        mean_wait,
        mean_rise,
        moving,
    )


def _alias(chance: Floats) -> tuple[Floats, Ints]:
    """For each column, the share that its own edge keeps, and the edge that fills the rest."""
    states, width = np.arange(len(chance)), chance.shape[1]
    # Rounding makes ties fall the same way on every machine. It is far below the 32 bits in use.
    mass = np.round(chance * width * 2.0**36) / 2.0**36
    share, alias = np.ones_like(mass), np.tile(np.arange(width), (len(chance), 1))
    poorest, richest = mass.copy(), mass
    for _ in range(width - 1):
        poor, rich = poorest.argmin(axis=1), richest.argmax(axis=1)
        share[states, poor], alias[states, poor] = poorest[states, poor].clip(0, 1), rich
        poorest[states, rich] = richest[states, rich] = (
            richest[states, rich] + share[states, poor] - 1
        )
        poorest[states, poor], richest[states, poor] = np.inf, -np.inf
    return share, alias
