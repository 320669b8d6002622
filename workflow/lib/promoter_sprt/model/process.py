"""The one type that every method solves: a Markov chain that drives a level to a boundary."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import SuperLU, splu

from .arrays import Complexes, Floats, Ints, Mask
from .chain import reachable

DENSE_STATES = 12  # up to here, a sparse matrix takes longer to set up than to factorise


class DenseLU:
    """The factors of a small matrix whose rows are diagonally dominant, used as SuperLU's are."""

    def __init__(self, matrix: Floats) -> None:
        # The columns of the transpose are dominant, so LAPACK has no cause to swap its rows.
        *self.factors, singular = lapack.dgetrf(matrix.T)
        if singular:
            raise RuntimeError("Factor is exactly singular")

    def solve(self, load: Complexes, trans: str = "N") -> Any:
        return lapack.dgetrs(*self.factors, load, trans=int(trans == "N"))[0]


@dataclass(frozen=True, eq=False)
class Process:
    """A level that starts at 0, has a slope in each state and jumps on each transition."""

    source: Ints
    target: Ints
    rate: Floats
    jump: Floats
    slope: Floats
    initial: Floats | None = None  # the distribution of the first state; None is stationary

    @property
    def size(self) -> int:
        return len(self.slope)

    def by_state(self, of_transitions: Floats) -> Floats:
        """Sum a quantity over each state's exits."""
        return np.bincount(self.source, of_transitions, minlength=self.size).astype(float)

    @cached_property
    def exit_rate(self) -> Floats:
        return self.by_state(self.rate)

    @property
    def start(self) -> Floats:
        return self.stationary if self.initial is None else self.initial

    @cached_property
    def moves(self) -> Floats:
        """The rate from each state to each other one, as a dense matrix."""
        cells = np.bincount(self.source * self.size + self.target, self.rate, self.size**2)
        return cells.reshape(self.size, self.size) * (1 - np.eye(self.size))

    def generator(self) -> Floats:
        """Q, dense: row i holds the rates out of state i."""
        Q = np.diag(-self.exit_rate)
        np.add.at(Q, (self.source, self.target), self.rate)
        return Q

    def resolvent(self, diagonal: complex | Complexes) -> "SuperLU | DenseLU":
        """The LU factors of diag(diagonal) − Q.

        The matrix is diagonally dominant, so it needs no pivoting. Without pivoting, solving
        for a positive vector adds positive terms only, which keeps tiny probabilities accurate.
        """
        if self.size <= DENSE_STATES and not np.iscomplexobj(diagonal):
            matrix = -self.moves
            matrix.flat[:: self.size + 1] = self.moves.sum(axis=1) + diagonal
            return DenseLU(matrix)
        slot, rows, starts = self._pattern
        values = np.concatenate([-self.rate, self.exit_rate + diagonal])
        cells = np.zeros(len(rows), values.dtype)
        np.add.at(cells, slot, values)
        matrix = sparse.csc_array((cells, rows, starts), shape=(self.size, self.size))
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints, Ints]:
        """Q by columns: each transition's and state's cell, the rows, and the columns' starts."""
        size, states = self.size, np.arange(self.size)
        places = np.append(self.target, states) * size + np.append(self.source, states)
        cells, slot = np.unique(places, return_inverse=True)
        starts = np.searchsorted(cells, np.arange(size + 1) * size)
        return slot, (cells % size).astype(np.int32), starts.astype(np.int32)

    def occupancy(self, start: Floats, duration: float = math.inf) -> Floats:
        """The share of time in each state, over a random span of about this duration."""
        leak = max(1 / duration, 1e-13 * self.exit_rate.max()) or 1.0  # any will do if none moves
        shares = self.resolvent(leak).solve(start, "T")
        return shares / shares.sum()

    @cached_property
    def _anchored(self) -> tuple[Floats, "SuperLU | DenseLU"]:
        """Q made invertible by a leak from its likeliest state, which loses the fewest digits."""
        shares = self.occupancy(np.ones(self.size))
        likeliest = shares.argmax()
        # A chain may linger for ages in states that it leaves in the end. None of those will do.
        while True:
            ahead = reachable(self.source, self.target, self._only(likeliest))
            beyond = ahead & ~reachable(self.target, self.source, self._only(likeliest))
            if not beyond.any():
                break
            likeliest = np.where(beyond, shares, -1).argmax()
        leak = np.zeros(self.size)
        leak[likeliest] = self.exit_rate[likeliest] or self.exit_rate.max() or 1.0
        # Those states leak too. They have no weight, and rounding might hide their way out.
        return leak, self.resolvent(leak + self.exit_rate * ~ahead)

    def _only(self, state: int | np.integer) -> Mask:
        return np.arange(self.size) == state

    @cached_property
    def stationary(self) -> Floats:
        """π, for a chain with one closed class."""
        leak, factors = self._anchored
        weights = factors.solve(leak, "T")
        return weights / weights.sum()

    def potential(self, excess: Floats) -> Floats:
        """A solution h of −Q·h = excess, where the excess averages 0 under π."""
        return self._anchored[1].solve(excess)

    def can_move(self) -> Mask:
        """The states from which the level can ever change again."""
        moves = (self.slope != 0) | (self.by_state(self.rate * (self.jump != 0)) > 0)
        return reachable(self.target, self.source, moves)

    def can_stall(self) -> bool:
        """Whether the level may come to rest for good, so that only a deadline would stop it."""
        return bool(reachable(self.source, self.target, self.start > 0)[~self.can_move()].any())

    def using(self, used: Mask) -> "Process":
        """The same process with only these transitions."""
        if used.all():
            return self
        kept = {name: getattr(self, name)[used] for name in ("source", "target", "rate", "jump")}
        return replace(self, **kept)

    def mirrored(self) -> "Process":
        return replace(self, jump=-self.jump, slope=-self.slope)


@dataclass(frozen=True)
class Detector:
    """A process and its stopping rule. A hit is the level reaching side × K.

    A promoter's K is its threshold, and it has a deadline T. The SPRT has no deadline, and stops
    at the opposite boundary too. Its level starts at 0, or else at the `head_start` of its first
    state. From a start at or beyond a boundary, it decides at time 0.
    """

    process: Process
    K: float
    T: float = math.inf
    side: int = 1
    head_start: Floats | None = None

    @property
    def first_levels(self) -> Floats:
        """The level at time 0, for each first state."""
        return np.zeros(self.process.size) if self.head_start is None else self.head_start

    @property
    def decided(self) -> Floats:
        """The chances that the level starts at or beyond +K, and at or beyond −K."""
        return (np.outer([1, -1], self.first_levels) >= self.K) @ self.process.start

    @property
    def undecided(self) -> Floats:
        """The chance of each first state, or 0 if its level starts at or beyond a boundary."""
        return self.process.start * (np.abs(self.first_levels) < self.K)

    def mirrored(self) -> "Detector":
        """The same test, with its level upside down."""
        return Detector(self.process.mirrored(), self.K, self.T, -self.side, -self.first_levels)

    @property
    def has_deadline(self) -> bool:
        return math.isfinite(self.T)

    def simplest(self) -> "Detector":
        """The same detector, of the plainest type that can hold it, and with finite jumps."""
        jump = self.process.jump
        if np.isfinite(jump).all():
            return self
        # Any jump across both boundaries will do. A multiple of another keeps their common step.
        unit = np.abs(jump[jump != 0]).min()
        unit = unit if math.isfinite(unit) else self.K
        span = unit * (math.ceil(2 * self.K / unit) + 1)
        jump = np.nan_to_num(jump, posinf=span, neginf=-span)
        return replace(self, process=replace(self.process, jump=jump))
