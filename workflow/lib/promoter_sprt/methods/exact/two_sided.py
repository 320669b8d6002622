"""The SPRT's hit rate and decision time, with the overshoot.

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
from .descent import Descent, apply, common_step, compose
from .estimate import NEVER, Estimate

MOST_PIECES = 4000
MOST_STATES = 2048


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
    if not detector.process.jump.any():
        raise OutOfReach("no transition depends on L")
    if (states := detector.process.size) > MOST_STATES:
        raise OutOfReach(f"it has {states:,} states, and the limit is {MOST_STATES:,}")
    found = Ladder(detector.K / common_step(detector.process.jump)[0])
    if found.pieces > MOST_PIECES:
        raise OutOfReach(
            f"its boundaries are {found.pieces:,} jumps apart, and the limit is {MOST_PIECES:,}"
        )
    return found


def solve(detector: Detector, timed: bool = True) -> Estimate:
    process = detector.process
    if not process.jump.any():
        return NEVER
    rungs = ladder(detector)
    time_unit = detector.K * rungs.pieces / -process.slope.min()
    descent = Descent.of(process, time_unit if timed else None)
    # An error made in one step of descent is made again in each of about this many.
    passes = rungs.pieces + rungs.pieces**2 / 4
    residual = math.inf
    if _iteration_is_cheaper(descent, rungs):
        values, residual = _iterate(descent, rungs)
    if not residual * passes < 1e-8:
        values, residual = _eliminate(descent, rungs), 0.0
    results = descent.readout @ values
    errors = passes * (residual + 4e-16 * (descent.clock + 10) * results)
    if not timed:
        return Estimate(results[0], errors[0], math.nan, math.nan)
    return Estimate(results[0], errors[0], results[1] * time_unit, errors[1] * time_unit)


def _iteration_is_cheaper(descent: Descent, rungs: Ladder) -> bool:
    """From rough counts of operations, in units of one multiplication in a dense product."""
    size, pieces = descent.size, rungs.pieces
    elimination = size**3 * pieces * (60 + min(pieces, 30) * math.log2(2 + descent.clock))
    tick = 500_000 + 15 * pieces * sum(move.size for move in descent.moves.values())
    return 6 * pieces * (2 * descent.clock + 50) * tick < elimination


def _below(U: Floats) -> Floats:
    """At the bottom of piece j, a trajectory enters the top of piece j + 1."""
    return np.concatenate([U[1:], np.zeros_like(U[:1])])


def _eliminate(descent: Descent, rungs: Ladder) -> Floats:
    """Solve for the values at the tops of the pieces from K downwards, and return the start's.

    The level never skips a piece on its way down, so U_j = G_j·U_{j+1} + g_j.
    """
    pieces, size = rungs.pieces, descent.size
    upper, lower = descent.stretch(rungs.floor, pieces), descent.stretch(1 - rungs.floor, pieces)
    whole = compose(upper, lower, pieces)
    upper[0, :, :-1] = 0  # in the last piece, a trajectory with no jump reaches −K
    last = compose(upper, lower, pieces)
    links = np.zeros((pieces, size, size + 1))
    for j in range(pieces):
        table = whole if j < pieces - 1 else last
        back, gain = np.zeros((size, size)), table[j, :, -1] if j < len(table) else np.zeros(size)
        for c in range(min(j, len(table) - 1), 0, -1):
            through = back @ links[j - c]
            back, gain = through[:, :-1] + table[c, :, :-1], gain + through[:, -1]
        links[j] = np.linalg.solve(np.eye(size) - back, np.column_stack([table[0, :, :-1], gain]))
    U: Floats = np.zeros((pieces + 1, size))
    for j in reversed(range(pieces)):
        U[j] = links[j, :, :-1] @ U[j + 1] + links[j, :, -1]
    U = U[1:]
    if rungs.starts_above_floor:
        U = apply(lower, U)
        U[-1] = 0
    return apply(descent.stretch(rungs.first_stretch, pieces), U)[int(rungs.K)]


def _iterate(descent: Descent, rungs: Ladder) -> tuple[Floats, float]:
    """The same by GMRES, which never forms a dense table. Also returns the largest residual."""
    shape = (rungs.pieces, descent.size)

    def advance(U: Floats, length: float, gain: float) -> Floats:
        return descent.advance(U.T[..., None].copy(), length, 1e-16, gain)[..., 0].T

    def from_floor(U: Floats, gain: float) -> Floats:
        values = advance(_below(U), 1 - rungs.floor, gain)
        values[-1] = 0
        return values

    def sweep(U: Floats, gain: float) -> Floats:
        return advance(from_floor(U.reshape(shape), gain), rungs.floor, gain).ravel()

    gains = sweep(np.zeros(shape), 1.0)
    system = LinearOperator((gains.size,) * 2, lambda U: U - sweep(U, 0.0), dtype=float)
    U, _ = gmres(system, gains, rtol=1e-13, restart=20 * rungs.pieces, maxiter=2)
    residual = float(np.abs(sweep(U, 1.0) - U).max())
    U = U.reshape(shape)
    U = from_floor(U, 1.0) if rungs.starts_above_floor else _below(U)
    return advance(U, rungs.first_stretch, 1.0)[int(rungs.K)], residual
