"""The SPRT's hit rate and times, with the overshoot.

The backward equation is smooth between the levels a whole number of steps below K, and
`descent` solves it there. This module joins the pieces, and adds the boundary −K.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...errors import OutOfReach
from ...model.arrays import Floats
from ...model.process import Detector
from . import stiff
from .descent import Advance, Descent, apply, common_step, compose
from .estimate import Estimate, of_exits

MOST_PIECES = 4000
MOST_STATES = 2048
STIFF_CLOCK = 100  # ticks for a step of descent, from which implicit steps are cheaper
SAME_DEPTH = 1e-13  # in steps; starting levels that differ by rounding share their work
SLOW_ELIMINATION = 1e13  # operations; some minutes


@dataclass(frozen=True)
class Ladder:
    """Where −K and the starts lie among the pieces. Levels are in steps."""

    K: float
    depths: Floats  # of each starting level below K
    starts: Floats  # by starting level and state: the chance to start there

    @property
    def pieces(self) -> int:
        return int(2 * self.K) + 1

    @property
    def floor(self) -> float:
        """How far into the last piece −K lies."""
        return 2 * self.K % 1

    def read(
        self,
        readout: Floats,
        at_bottom: Floats,
        at_floor: Callable[[], Floats],
        descend: Callable[[Floats, float], Floats],
    ) -> Floats:
        """The results, summed over the starts, each of which has its row of `readout`.

        They follow from the values U[piece, state, …] at the bottom of each piece, or at the
        depth that −K has in the last. `descend` gives the values some steps above known ones.
        """
        pieces, within = np.divmod(self.depths, 1)
        pieces = pieces.astype(int).clip(max=self.pieces - 1)
        U, depth, results = at_bottom, 1.0, []
        for i in np.argsort(-within):
            if within[i] <= self.floor < depth:
                U, depth = at_floor(), self.floor
            if depth - within[i] > SAME_DEPTH:
                U, depth = descend(U[: pieces.max() + 1], depth - within[i]), within[i]
            results.append(readout[i] @ U[pieces[i]])
        return np.sum(results, axis=0)


def ladder(detector: Detector) -> Ladder:
    """Raises OutOfReach unless the level drifts one way, and jumps the other by whole steps."""
    detector = _upright(detector)
    process = detector.process
    if not process.jump.any():
        raise OutOfReach("no transition depends on L")
    if (
        process.jump.min() < 0
        or process.slope.max() > 0
        or 0 in process.slope[process.source[process.jump > 0]]
    ):
        raise OutOfReach("its level jumps both ways")
    if (states := process.size) > MOST_STATES:
        raise OutOfReach(f"it has {states:,} states, and the limit is {MOST_STATES:,}")
    step, chances = common_step(process.jump)[0], detector.undecided
    levels = np.unique(detector.first_levels[chances > 0])
    starts = chances * (detector.first_levels == levels[:, None])
    found = Ladder(detector.K / step, (detector.K - levels) / step, starts)
    if found.pieces > MOST_PIECES:
        raise OutOfReach(
            f"its boundaries are {found.pieces:,} jumps apart, and the limit is {MOST_PIECES:,}"
        )
    return found


def _upright(detector: Detector) -> Detector:
    """A repressor's level jumps down, and is the mirror image of one that jumps up."""
    if detector.process.jump.min(initial=0) < 0:
        return detector.mirrored()
    return detector


def solve(detector: Detector, timed: bool = True) -> Estimate:
    detector = _upright(detector)
    process = detector.process
    rungs = ladder(detector)
    time_unit = detector.K * rungs.pieces / -process.slope.min()
    descent = Descent.of(process, time_unit if timed else None, rungs.starts)
    # An error made in one step of descent is made again in each of about this many.
    passes = rungs.pieces + rungs.pieces**2 / 4
    iteration, elimination = _costs(descent, rungs)
    # The last axis is the exit: +K, then −K.
    results: Floats = np.zeros((descent.readout.shape[1], 2))
    residual: Floats = np.zeros_like(results)
    if iterated := iteration < elimination:
        for end in (0, 1) if timed else [int(detector.side < 0)]:
            results[:, end], residual[:, end] = _iterate(descent, rungs, np.eye(2)[end])
    affordable = elimination <= max(iteration, SLOW_ELIMINATION)
    if affordable and not (iterated and residual.max() * passes < 1e-8):
        results, residual = _eliminate(descent, rungs), np.zeros_like(residual)
    errors = passes * (residual + 4e-16 * (descent.clock + 10) * results)
    results[0] += detector.decided
    units = np.array([[1.0], [time_unit if timed else math.nan]])
    return of_exits(results * units, errors * units, detector.side, timed and process.can_stall())


def _costs(descent: Descent, rungs: Ladder) -> tuple[float, float]:
    """Roughly, of iteration and of elimination, in multiplications within a dense product."""
    size, pieces = descent.size, rungs.pieces
    elimination = size**3 * pieces * (60 + min(pieces, 30) * math.log2(2 + descent.clock))
    tick = 500_000 + 15 * pieces * sum(move.size for move in descent.moves.values())
    return 6 * pieces * (2 * min(descent.clock, 3 * STIFF_CLOCK) + 50) * tick, elimination


def _below(U: Floats) -> Floats:
    """At the bottom of piece j, a trajectory enters the top of piece j + 1."""
    return np.concatenate([U[1:], np.zeros_like(U[:1])])


def _eliminate(descent: Descent, rungs: Ladder) -> Floats:
    """Solve for the values at the tops of the pieces from K downwards, and return the results.

    The level never skips a piece on its way down, so U_j = G_j·U_{j+1} + g_j.
    """
    pieces, size = rungs.pieces, descent.size
    upper, lower = descent.stretch(rungs.floor, pieces), descent.stretch(1 - rungs.floor, pieces)
    whole = compose(upper, lower, pieces, descent.negligible)
    onto_floor = upper[0, :, :-1] @ descent.certain
    upper[0, :, :-1] = 0  # in the last piece, a trajectory with no jump reaches −K
    last = compose(upper, lower, pieces, descent.negligible)
    links = np.zeros((pieces, size, size + 2))
    for j in range(pieces):
        table = whole if j < pieces - 1 else last
        back, gain = np.zeros((size, size)), np.zeros((size, 2))
        gain[:, 0] = table[j, :, -1] if j < len(table) else 0
        gain[:, 1] = onto_floor if j == pieces - 1 else 0
        for c in range(min(j, len(table) - 1), 0, -1):
            through = back @ links[j - c]
            back, gain = through[:, :-2] + table[c, :, :-1], gain + through[:, -2:]
        links[j] = np.linalg.solve(np.eye(size) - back, np.column_stack([table[0, :, :-1], gain]))
    U: Floats = np.zeros((pieces + 1, size, 2))
    for j in reversed(range(pieces)):
        U[j] = links[j, :, :-2] @ U[j + 1] + links[j, :, -2:]

    def at_floor() -> Floats:
        values = apply(lower, U[1:])
        values[-1] = np.outer(descent.certain, [0, 1])
        return values

    def descend(values: Floats, length: float) -> Floats:
        if descent.clock > 10 * size:
            return apply(descent.stretch(length, len(values)), values)
        # `advance` counts hits in its last column.
        turned = values.transpose(1, 0, 2)[..., ::-1].copy()
        return descent.advance(turned, length, descent.negligible).transpose(1, 0, 2)[..., ::-1]

    return rungs.read(descent.readout, U[1:], at_floor, descend)


def _iterate(descent: Descent, rungs: Ladder, gains: Floats) -> tuple[Floats, Floats]:
    """The same by GMRES, which forms no dense table, for these gains at +K and at −K.

    Also returns each result's residual.
    """
    shape = (rungs.pieces, descent.size)

    def explicit(U: Floats, length: float, gain: float) -> Floats:
        return descent.advance(U.T[..., None].copy(), length, 1e-16, gain)[..., 0].T

    # Implicit steps are rough within GMRES, and fine in the defect that it corrects. The last
    # residual is taken with finer steps still, so that it holds the error of the steps too.
    ways: list[Advance] = [explicit] * 3
    if implicit := descent.clock > STIFF_CLOCK:
        ways = [stiff.stepper(descent, steps) for steps in (2, 16, 24)]
    rough, fine, finer = ways

    def from_floor(U: Floats, gain: float, by: Advance) -> Floats:
        values = by(_below(U), 1 - rungs.floor, gain * gains[0])
        values[-1] = gain * gains[1] * descent.certain
        return values

    def sweep(U: Floats, gain: float, by: Advance) -> Floats:
        return by(from_floor(U.reshape(shape), gain, by), rungs.floor, gain * gains[0]).ravel()

    U: Floats = np.zeros(math.prod(shape))
    system = LinearOperator((U.size,) * 2, lambda U: U - sweep(U, 0.0, rough), dtype=float)
    for _ in range(6 if implicit else 1):
        defect = sweep(U, 1.0, fine) - U
        if np.abs(defect).max() < 1e-11 * U.max():
            break
        rtol = 1e-4 if implicit else 1e-13
        U += gmres(system, defect, rtol=rtol, restart=20 * rungs.pieces, maxiter=2)[0]
    residuals = np.abs(sweep(U, 1.0, finer) - U).reshape(rungs.pieces, descent.readout.shape[1], -1)
    # The times follow from the hit rates, and so share their residual.
    residual = np.maximum.accumulate(residuals.max(axis=(0, 2)))
    U = U.reshape(shape)
    results = rungs.read(
        descent.readout,
        _below(U),
        lambda: from_floor(U, 1.0, finer),
        lambda values, length: finer(values, length, gains[0]),
    )
    return results, residual
