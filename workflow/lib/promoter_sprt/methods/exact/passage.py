"""Logarithms of E[exp(−sτ)], for the time τ at which mRNA first reaches a threshold.

Read s as a rate at which trajectories are lost. The transform is then the chance that one gets
through, and each step is a matrix of chances whose last column holds those of being lost. Nothing
is subtracted, and each row is scaled to a sum of 1. So neither stiff rates nor millions of steps
cost any digits.
"""

import math

import numpy as np

from ...model.arrays import Complexes, Floats
from ...model.counter import Counter
from ...model.process import Process

ELIMINATED_STATES = 24
TINY = 1e-300  # stands for a transform of 0, which has no logarithm


def of_molecules(counter: Counter, s: Complexes) -> Complexes:
    """start · G₀ ⋯ G_{N−1} · 1, where Gₙ leads from n molecules to n + 1."""
    process, births = counter.process, counter.births
    active = np.flatnonzero(births)
    if counter.decay and counter.count > 1:
        from .decay_kernel import climb  # Numba is slow to load

        return climb(process.moves, births, active, process.start, counter.decay, counter.count, s)
    ends = np.zeros((len(s), process.size, len(active) + 1), s.dtype)
    ends[:, active, np.arange(len(active))], ends[..., -1] = births[active], s[:, None]
    step = absorbed(process.moves, ends)
    return _repeated(process.start @ step, step[:, active], counter.count - 1)


def of_fluid(process: Process, K: float, s: Complexes) -> Complexes:
    """The same for continuous mRNA, whose level is the clock of the states that transcribe."""
    on, off = np.flatnonzero(process.slope), np.flatnonzero(process.slope == 0)
    size, own = len(on), np.arange(len(on))
    ends = np.zeros((len(s), process.size, size + 1), s.dtype)
    ends[..., :-1], ends[..., -1] = process.moves[:, on], s[:, None]
    returns = absorbed(process.moves[np.ix_(off, off)], ends[:, off])
    first = process.start[off] @ returns + np.append(process.start[on], 0)
    rates = np.zeros((len(s), size + 1, size + 1), s.dtype)
    rates[:, :-1] = ends[:, on] + process.moves[np.ix_(on, off)] @ returns
    rates[:, own, own] = 0
    rates[:, own, own] = -rates[:, :-1].sum(axis=-1)
    rates[:, :-1] *= K / process.slope[on, None]
    # The level rises in steps so small that a short series gives the matrix of each.
    steps = 2 ** max(0, math.ceil(math.log2(64 * np.abs(rates).max() + TINY)))
    step = identity = np.eye(size + 1)
    for power in range(8, 0, -1):
        step = identity + rates @ step / (steps * power)
    return _repeated(first, step[:, :-1], steps)


def absorbed(moves: Floats, ends: Complexes) -> Complexes:
    """The chance of each way to end, from each state, given ends[batch, state, way] as rates.

    This is the elimination of Grassmann, Taksar and Heyman. A state's pivot is the sum of its
    exits, and never a difference. LAPACK is quicker for a large chain, and what it then loses of
    a row's sum is put back.
    """
    if (size := len(moves)) > ELIMINATED_STATES:
        exits = moves.sum(axis=1) + ends.sum(axis=-1)
        chances = np.array(
            [np.linalg.solve(np.diag(x) - moves, y) for x, y in zip(exits, ends, strict=True)]
        )
        return chances / chances.sum(axis=-1, keepdims=True)
    rows = np.concatenate([np.broadcast_to(moves, (len(ends), size, size)), ends], axis=-1)
    for state in range(size):
        onward = rows[:, state, state + 1 :]
        onward /= onward.sum(axis=-1, keepdims=True)
        rows[:, state, state] = 0
        rows[..., state + 1 :] += rows[..., state, None] * onward[:, None]
    return rows[..., size:]


def _repeated(first: Complexes, step: Complexes, times: int) -> Complexes:
    """The logarithm of the chance to get through `first`, and then `step` this many times."""
    through, lost, row = step[..., :-1], step[..., -1:], first[:, None, :-1]
    # The matrix and the row are kept near 1, and these are the logarithms of their true sizes.
    scale, total = np.zeros((2, len(step), 1, 1))
    ones = np.ones((through.shape[-1], 1))
    while times:
        if times % 2:
            row, size = _unit(row @ through)
            total = total + scale + size
        if times := times // 2:
            lost = lost + np.exp(scale) * (through @ lost)
            through, size = _unit(through @ through)
            scale = 2 * scale + size
            mended = 1 / (lost + np.exp(scale) * (through @ ones))
            through, lost = through * mended, lost * mended
    return (np.log(row @ ones + TINY) + total).ravel()


def _unit(matrices: Complexes) -> tuple[Complexes, Floats]:
    size = np.abs(matrices.view(float)).max(axis=(1, 2), keepdims=True) + TINY
    return matrices * (1 / size), np.log(size)
