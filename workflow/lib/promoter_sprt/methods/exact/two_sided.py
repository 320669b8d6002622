"""The SPRT's hit rate and times, with the overshoot.

The backward equation is smooth between the levels a whole number of steps below K, and
`descent` solves it there. This module joins the pieces, and adds the boundary −K.
"""

import math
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
SLOW_ELIMINATION = 1e13  # operations; some minutes


@dataclass(frozen=True)
class Ladder:
    """Where −K and the start lie among the pieces, given K in steps."""

    K: float

    @property
    def pieces(self) -> int:
        return int(2 * self.K) + 1

    @property
    def floor(self) -> float:
        """How far into the last piece −K lies."""
        return 2 * self.K % 1

    @property
    def starts_above_floor(self) -> bool:
        """Whether the start lies higher in its piece than −K does in the last."""
        return self.K % 1 < 0.5

    @property
    def first_stretch(self) -> float:
        """From the start down to the depth of −K, or else to the end of its piece."""
        return self.K % 1 if self.starts_above_floor else 1 - self.K % 1


def ladder(detector: Detector) -> Ladder:
    """Raises OutOfReach unless the level drifts one way, and jumps the other by whole steps."""
    process = _upright(detector).process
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
    found = Ladder(detector.K / common_step(process.jump)[0])
    if found.pieces > MOST_PIECES:
        raise OutOfReach(
            f"its boundaries are {found.pieces:,} jumps apart, and the limit is {MOST_PIECES:,}"
        )
    return found


def _upright(detector: Detector) -> Detector:
    """A repressor's level jumps down, and is the mirror image of one that jumps up."""
    if detector.process.jump.min(initial=0) < 0:
        return Detector(detector.process.mirrored(), detector.K, side=-detector.side)
    return detector


def solve(detector: Detector, timed: bool = True) -> Estimate:
    detector = _upright(detector)
    process = detector.process
    rungs = ladder(detector)
    time_unit = detector.K * rungs.pieces / -process.slope.min()
    descent = Descent.of(process, time_unit if timed else None)
    # An error made in one step of descent is made again in each of about this many.
    passes = rungs.pieces + rungs.pieces**2 / 4
    iteration, elimination = _costs(descent, rungs)
    # The last axis is the exit: +K, then −K.
    values: Floats = np.zeros((descent.size, 2))
    residual: Floats = np.zeros((len(descent.readout), 2))
    if iterated := iteration < elimination:
        for end in (0, 1) if timed else [int(detector.side < 0)]:
            values[:, end], residual[:, end] = _iterate(descent, rungs, np.eye(2)[end])
    affordable = elimination <= max(iteration, SLOW_ELIMINATION)
    if affordable and not (iterated and residual.max() * passes < 1e-8):
        values, residual = _eliminate(descent, rungs), np.zeros_like(residual)
    results = descent.readout @ values
    errors = passes * (residual + 4e-16 * (descent.clock + 10) * results)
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
    """Solve for the values at the tops of the pieces from K downwards, and return the start's.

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
    U = U[1:]
    if rungs.starts_above_floor:
        U = apply(lower, U)
        U[-1] = np.outer(descent.certain, [0, 1])
    U = U[: int(rungs.K) + 1]
    if descent.clock > 10 * size:
        return apply(descent.stretch(rungs.first_stretch, len(U)), U)[-1]
    # `advance` counts hits in its last column.
    return descent.advance(
        U.transpose(1, 0, 2)[..., ::-1].copy(), rungs.first_stretch, descent.negligible
    )[:, -1, ::-1]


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
    residuals = np.abs(sweep(U, 1.0, finer) - U).reshape(rungs.pieces, len(descent.readout), -1)
    # The times follow from the hit rates, and so share their residual.
    residual = np.maximum.accumulate(residuals.max(axis=(0, 2)))
    U = U.reshape(shape)
    U = from_floor(U, 1.0, finer) if rungs.starts_above_floor else _below(U)
    return finer(U, rungs.first_stretch, gains[0])[int(rungs.K)], residual
