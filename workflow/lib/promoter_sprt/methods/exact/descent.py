"""The SPRT's level as its own clock: it descends at unit speed, and jumps up by whole steps.

Piece j holds the levels between j and j + 1 steps below K. A value U[state, j] is what a
trajectory in that state and piece goes on to gain. Descending within the pieces is a linear
equation with constant coefficients, dU_j = Σₖ A_k·U_{j−k} + Σ_{k>j} b_k, whose last term holds
the jumps that pass K.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import sparse, special

from ...errors import OutOfReach
from ...model.arrays import Floats, Ints
from ...model.process import Process

# From values U[piece, state], a length of descent and the gain of a hit, to the new values.
Advance = Callable[[Floats, float, float], Floats]

# Series are cut here. The time of rare hits needs far more of them than a hit rate does.
NEGLIGIBLE, NEGLIGIBLE_UNTIMED = 1e-32, 1e-15
FINEST_DIVISION = 12  # of the smallest jump, in the search for a step common to all jumps


def common_step(jumps: Floats) -> tuple[float, Ints]:
    """The largest step of which every jump is a whole multiple, and those multiples."""
    smallest = jumps[jumps > 0].min()
    ratios = np.unique(jumps) / smallest
    parts = math.lcm(*(Fraction(r).limit_denominator(FINEST_DIVISION).denominator for r in ratios))
    multiples = jumps / smallest * parts
    if np.abs(multiples - multiples.round()).max() > 1e-9:
        raise OutOfReach("its bindings have orders that are not multiples of one step")
    return float(smallest / parts), multiples.round().astype(int)


@dataclass(frozen=True)
class Descent:
    """The equation above, uniformised: at each tick of a clock U_j ← Σₖ moves[k]·U_{j−k} + hits."""

    clock: float  # ticks for each step of descent
    moves: dict[int, Floats | sparse.csr_array]
    hits: dict[int, Floats]
    certain: Floats  # the values at a boundary that counts: a probability of 1, and no time
    readout: Floats  # by start: turns the values of the descending states into the results
    negligible: float

    @classmethod
    def of(cls, process: Process, time_unit: float | None, starts: Floats) -> "Descent":
        """With a time unit, a second copy of each state holds E[τ; hit] in that unit.

        Each row of `starts` holds the chances of the first states that share a starting level.
        """
        step, multiples = common_step(process.jump)
        copies = 2 if time_unit else 1
        alive = np.tile(process.can_move(), copies)
        speed = np.tile(-process.slope, copies) / step
        falling, idle = np.flatnonzero(speed > 0), np.flatnonzero(alive & (speed == 0))

        def rates(k: int) -> Floats:
            chosen, size = multiples == k, process.size
            matrix = np.zeros((len(speed),) * 2)
            for first in range(0, len(speed), size):
                cells = first + process.source[chosen], first + process.target[chosen]
                np.add.at(matrix, cells, process.rate[chosen])
            if k == 0:
                matrix[np.diag_indices_from(matrix)] -= np.tile(process.exit_rate, copies)
            if k == 0 and time_unit:
                matrix[size + np.arange(size), np.arange(size)] = 1 / time_unit
            return matrix

        # An idle state has no slope and no binding. It takes the values of where it leads.
        lift, on_hit = np.eye(len(speed))[:, falling], 1.0 * (np.arange(len(speed)) < process.size)
        A, hits = {}, {}
        for k in np.union1d(multiples, [0]).tolist():
            matrix = rates(k)
            if k == 0:
                lift[idle] = np.linalg.solve(
                    -matrix[np.ix_(idle, idle)], matrix[np.ix_(idle, falling)]
                ).clip(0)
            rows = _compact(matrix[falling] / speed[falling, None])
            A[k], hits[k] = rows @ lift, rows @ on_hit
        clock = float(-A[0].diagonal().min())
        A[0] += clock * np.eye(len(falling))
        return cls(
            clock,
            {k: _compact(matrix / clock) for k, matrix in A.items()},
            {k: hit / clock for k, hit in hits.items() if k},
            on_hit[falling],
            np.stack([starts @ part for part in np.split(lift, copies)], axis=1),
            NEGLIGIBLE if time_unit else NEGLIGIBLE_UNTIMED,
        )

    @property
    def size(self) -> int:
        return self.readout.shape[-1]

    def advance(self, U: Floats, length: float, negligible: float, gain: float = 1.0) -> Floats:
        """Values U[state, piece, column] after `length` steps of descent.

        A hit adds `gain` to the last column.
        """
        pieces, total = U.shape[1], np.zeros_like(U)
        for weight in _poisson(self.clock * length, negligible):
            total += weight * U
            before, U = U.reshape(self.size, -1), np.zeros_like(U)
            for k, move in self.moves.items():
                if k < pieces:
                    U[:, k:] += (move @ before).reshape(U.shape)[:, : pieces - k]
            for k, hit in self.hits.items():
                U[:, :k, -1] += gain * hit[:, None]
        return total

    def stretch(self, length: float, pieces: int) -> Floats:
        """What `advance` does, as a table M, built by repeated doubling so that it bears stiffness.

        M[c, :, :−1] weighs the values c pieces higher up, and M[j, :, −1] is the gain from hits
        for a start in piece j. Rows that are negligible are left off.
        """
        doublings = math.ceil(math.log2(max(1.0, self.clock * length)))
        jumps = len(_poisson(1.0, self.negligible)) + 1
        identity = np.zeros((self.size, min(pieces, jumps * max(self.moves)), self.size + 1))
        identity[:, 0, :-1] = np.eye(self.size)
        table = (
            self.advance(identity, length / 2**doublings, self.negligible).transpose(1, 0, 2).copy()
        )
        for _ in range(doublings):
            table = compose(table, table, pieces, self.negligible)
        return table


def compose(first: Floats, then: Floats, pieces: int, negligible: float) -> Floats:
    """The table of two stretches of descent, one after the other."""
    both = np.zeros((min(pieces, len(first) + len(then)), *first.shape[1:]))
    both[: len(first), :, -1] = first[:, :, -1]
    # With the pieces side by side, each piece of `first` takes one large product.
    size = first.shape[1]
    wide, sums = then.transpose(1, 0, 2).reshape(size, -1), np.zeros((size, len(both) * (size + 1)))
    for c, weights in enumerate(first[:, :, :-1]):
        part = sums[:, c * (size + 1) :][:, : wide.shape[1]]
        part += weights @ wide[:, : part.shape[1]]
    both += sums.reshape(size, -1, size + 1).transpose(1, 0, 2)
    matters = np.flatnonzero(both.max(axis=(1, 2)) > negligible)
    return both[: matters.max(initial=0) + 1]


def apply(table: Floats, U: Floats) -> Floats:
    """The values U[piece, state, exit] after the descent that a table describes."""
    result = np.zeros_like(U)
    result[: len(table), :, 0] = table[:, :, -1]
    for c, weights in enumerate(table[:, :, :-1]):
        result[c:] += weights @ U[: len(U) - c]
    return result


@lru_cache(maxsize=16)
def _poisson(mean: float, negligible: float) -> Floats:
    ticks = np.arange(int(mean + 13 * math.sqrt(mean) + 32))
    ticks = ticks[: np.argmax(special.pdtrc(ticks, mean) < negligible) + 1]
    return special.softmax(special.xlogy(ticks, mean) - special.gammaln(ticks + 1))


def _compact(matrix: Floats) -> Floats | sparse.csr_array:
    thin = np.count_nonzero(matrix) < matrix.size / 20 and len(matrix) > 32
    return sparse.csr_array(matrix) if thin else matrix
