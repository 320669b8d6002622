"""A detector laid out for the kernel, so that an event costs the same in a chain of any size."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, Mask
from ...model.process import Detector, Process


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
    first_level: Floats  # by state


class Steps(NamedTuple):
    """A chain's transitions in the order of their states, every one of which has some."""

    source: Ints
    target: Ints
    chance: Floats
    jump: Floats
    start: Floats  # this and the rest are by state, as in Tables
    mean_wait: Floats
    mean_rise: Floats
    moving: Mask

    @classmethod
    def of(cls, process: Process, K: float) -> "Steps":
        # A state with no exit gets a loop onto itself, which changes nothing.
        stuck = np.flatnonzero(process.exit_rate == 0)
        pace = np.where(process.exit_rate > 0, process.exit_rate, abs(process.slope) / K).clip(
            1e-200
        )
        source, target = np.append(process.source, stuck), np.append(process.target, stuck)
        chance = np.append(process.rate / pace[process.source], np.ones(len(stuck)))
        order, jump = np.argsort(source, kind="stable"), np.pad(process.jump, (0, len(stuck)))
        # A level that has come to rest plunges past −K, which ends the trajectory as a miss.
        moving, start = process.can_move(), np.cumsum(process.start)
        mean_rise = np.where(moving, process.slope / pace, -1e12 * K)
        transitions = source[order], target[order], chance[order], jump[order]
        return cls(*transitions, start / start[-1], 1 / pace, mean_rise, moving)


def lay_out(detector: Detector) -> Tables:
    detector = detector if detector.side > 0 else detector.mirrored()
    steps = Steps.of(detector.process, detector.K)
    column_bits, cut, by_edge = alias_tables(steps.source, steps.chance)
    return Tables(
        steps.start,
        column_bits,
        cut,
        steps.target[by_edge].astype(np.uint64),
        steps.jump[by_edge],
        steps.mean_wait,
        steps.mean_rise,
        steps.moving,
        detector.first_levels,
    )


def alias_tables(source: Ints, chance: Floats) -> tuple[int, Ints, Ints]:
    """For choices in the order of their states: column bits, cuts, and each edge's choice."""
    slot = np.arange(len(source)) - np.searchsorted(source, source)
    column_bits = max(1, int(slot.max()).bit_length())
    shape = (source[-1] + 1, 2**column_bits)
    chances, numbers = np.zeros(shape), np.zeros(shape, dtype=int)
    chances[source, slot], numbers[source, slot] = chance, np.arange(len(source))
    # Each choice's share of the 2³² random numbers, and the share that one column holds.
    ends, whole = chances.cumsum(axis=1), 2 ** (32 - column_bits)
    mass = np.diff(np.round(ends / ends[:, -1:] * 2**32).astype(np.int64), prepend=0).ravel()
    share, alias = _alias(mass, whole)
    cut = np.resize(np.arange(shape[1]) * whole, len(mass)) + share
    return column_bits, cut, np.column_stack([numbers.ravel(), numbers.ravel()[alias]]).ravel()


def _alias(mass: Ints, whole: int) -> tuple[Ints, Ints]:
    """For each column, the share that its own choice keeps, and the choice that fills the rest.

    The rich fill the poor in turn. One that gives too much is filled by the next. The sums of a
    state's surplus and of its lack are equal, so nothing passes from one state to another.
    """
    share, alias = np.minimum(mass, whole), np.arange(len(mass))
    poor, rich = np.flatnonzero(mass < whole), np.flatnonzero(mass > whole)
    lack, surplus = np.cumsum(whole - mass[poor]), np.cumsum(mass[rich] - whole)
    alias[poor] = rich[np.searchsorted(surplus, lack - (whole - mass[poor]), side="right")]
    share[rich] -= lack[np.searchsorted(lack, surplus)] - surplus
    alias[rich[:-1]] = rich[1:]
    return share, alias
