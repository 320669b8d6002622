"""The transform of a large chain's hit time, from a small model of the chain.

Over the whole deadline only a few slow patterns of the states matter. Repeated solves with one
matrix bring them out, and the chain is projected on them. Two such models of different sizes check
each other at every point, and where they differ the whole chain answers.
"""

import numpy as np
from scipy import sparse

from ...model.arrays import Complexes, Floats
from ...model.process import Process
from . import transforms

SIZES = (12, 18, 27, 40, 60, 90, 130)
SHIFT = 10.0  # the solves damp what is faster than this many times in the deadline
ROUGH = 1e-6  # relative; enough for a caller that names no error


class Reduced:
    """A function of s and of an error that does not matter, like `transforms.krylov`."""

    def __init__(self, process: Process, K: float, horizon: float) -> None:
        self.process, self.K = process, K
        # Orthogonality under these weights keeps the small model as stable as the chain.
        self.weights = process.occupancy(process.start, horizon).clip(1e-300)
        self.factors = process.resolvent(SHIFT * (1 / horizon + process.slope / K))
        self.loads = np.column_stack(
            [np.full(process.size, SHIFT / horizon), process.slope * SHIFT / K]
        )
        self.basis = np.ones((1, process.size))
        self.waiting = self.factors.solve(self.loads).T  # what the basis leads to, by its size
        self.models: list[tuple[Floats, Floats, Floats, Floats]] = []

    def __call__(self, s: Complexes, negligible: float) -> Complexes:
        found, pending = self._transform(0, s), np.arange(len(s))
        for level in range(1, len(SIZES)):
            rough = found[pending]
            found[pending] = self._transform(level, s[pending])
            # The series divides each value by its s.
            allowed = (
                negligible * np.abs(s / s.real)[pending] if negligible else ROUGH * np.abs(rough)
            )
            agree = np.abs(found[pending] - rough) <= allowed
            if not len(pending := pending[~agree]):
                break
        found[pending] = [
            transforms.krylov(self.process, self.K, z, negligible) for z in s[pending]
        ]
        return found

    def _transform(self, level: int, s: Complexes) -> Complexes:
        while len(self.models) <= level:
            self.models.append(self._model(SIZES[len(self.models)]))
        Q, slope, start, end = self.models[level]
        with np.errstate(all="ignore"):
            return transforms.dense(Q, slope, start, self.K, s, end, self.process.slope.max())

    def _model(self, size: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Its generator, slopes, start and constant vector. Each pattern has one slope."""
        process, weights = self.process, self.weights
        while len(self.basis) < size:
            for _ in range(2):
                self.waiting -= (self.waiting * weights) @ self.basis.T @ self.basis
            norms = np.sqrt(self.waiting**2 @ weights)
            if norms.max() < 1e-15 or len(self.basis) == process.size:
                break
            best = self.waiting[norms.argmax()].copy()
            self.basis = np.vstack([self.basis, best / norms.max()])
            self.waiting = np.vstack(
                [self.waiting, self.factors.solve(self.loads * best[:, None]).T]
            )
        slope, turn = np.linalg.eigh((self.basis * weights * process.slope) @ self.basis.T)
        patterns = turn.T @ self.basis
        flows = sparse.csr_array(
            (process.rate, (process.source, np.arange(len(process.rate)))),
            shape=(process.size, len(process.rate)),
        )
        # Differences along the transitions keep their digits beside very fast rates.
        changes = flows @ (patterns[:, process.target] - patterns[:, process.source]).T
        slope[slope < 1e-13 * slope.max()] = 0
        return (patterns * weights) @ changes, slope, patterns @ process.start, patterns @ weights
