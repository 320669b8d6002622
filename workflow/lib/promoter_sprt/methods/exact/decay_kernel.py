"""The compiled climb through the numbers of molecules, for molecules that decay.

With n molecules present, a decay drops to n − 1, from where Gₙ₋₁ leads back. So it is one more way
to move between the states, and Gₙ follows from the elimination of `passage.absorbed`. The points s
lie along the last axis, so that each inner loop becomes vector code.
"""

from functools import partial
from typing import Any

import numpy as np
from numba import njit
from numpy import uint64 as u64

from ...model.arrays import Complexes, Floats, Ints
from ..compiling import OPTIONS, compiled

POINTS = 32  # that climb together. A cell holds their real parts, and then their imaginary ones.
CELL = 2 * POINTS
# Nothing here allocates, so arrays go uncounted.
UNCOUNTED: dict[str, Any] = {"_nrt": False}
inlined = njit(forceinline=True, **OPTIONS | UNCOUNTED)
uncounted: Any = partial(compiled, **UNCOUNTED)


def climb(
    moves: Floats,
    births: Floats,
    active: Ints,
    start: Floats,
    decay: float,
    count: int,
    s: Complexes,
) -> Complexes:
    """ln E[exp(−sτ)] for reaching `count` molecules. `active` lists the states with births."""
    size, found = len(births), np.empty(len(s), complex)
    # Rates are taken in units of the decay, so that no unit of time can make them overflow.
    losses = np.asarray(s / decay, complex)
    rows = np.empty((size, size + len(active) + 1, CELL))
    scratch = np.empty((2, size, CELL)), np.empty((3, CELL))
    _climb(moves / decay, births / decay, active, start, count, losses, found, rows, *scratch)
    return found


@inlined
def _multiply(cell: Any, by: Any) -> None:
    for p in range(u64(POINTS)):
        q = p + u64(POINTS)
        cell[p], cell[q] = cell[p] * by[p] - cell[q] * by[q], cell[p] * by[q] + cell[q] * by[p]


@inlined
def _add_product(into: Any, a: Any, b: Any) -> None:
    for p in range(u64(POINTS)):
        q = p + u64(POINTS)
        into[p], into[q] = into[p] + a[p] * b[p] - a[q] * b[q], into[q] + a[p] * b[q] + a[q] * b[p]


@inlined
def _add(into: Any, factor: float, cell: Any) -> None:
    for p in range(u64(CELL)):
        into[p] += factor * cell[p]


@inlined
def _fill(into: Any, real: float) -> None:
    for p in range(u64(POINTS)):
        into[p], into[p + u64(POINTS)] = real, 0.0


@inlined
def _eliminate(rows: Any, pivot: Any) -> None:
    size, width, _ = rows.shape
    for i in range(size):
        _fill(pivot, 0.0)
        for j in range(i + 1, width):
            _add(pivot, 1.0, rows[i, j])
        for p in range(u64(POINTS)):
            q = p + u64(POINTS)
            inverse = 1 / (pivot[p] ** 2 + pivot[q] ** 2)
            pivot[p], pivot[q] = pivot[p] * inverse, -pivot[q] * inverse
        for j in range(i + 1, width):
            _multiply(rows[i, j], pivot)
            for other in range(size):
                if other != i:
                    _add_product(rows[other, j], rows[other, i], rows[i, j])


@uncounted
def _climb(
    moves: Any,
    births: Any,
    active: Any,
    start: Any,
    count: int,
    losses: Any,
    found: Any,
    rows: Any,
    chances: Any,
    cells: Any,
) -> None:
    """Fill `found` with the transform's logarithm at each of the `losses`.

    A state's row holds its moves, then the birth in each active state, and last its loss.
    """
    size, width, _ = rows.shape
    pivot, loss, scale = cells[0], cells[1], cells[2]
    for first in range(0, len(losses), POINTS):
        for p in range(POINTS):
            point = losses[min(first + p, len(losses) - 1)]
            loss[p], loss[p + POINTS], scale[p] = point.real, point.imag, 0.0
        now, then = chances[0], chances[1]
        for i in range(size):
            _fill(now[i], start[i])
            for j in range(width):
                _fill(rows[i, j], 0.0)
        for present in range(count):
            for i in range(size):
                for j in range(size):
                    _fill(rows[i, j], moves[i, j])
                for k in range(len(active)):
                    _add(rows[i, active[k]], present, rows[i, size + k])
                    _fill(rows[i, size + k], births[i] if active[k] == i else 0.0)
                for p in range(u64(CELL)):
                    rows[i, width - 1, p] = loss[p] + present * rows[i, width - 1, p]
            _eliminate(rows, pivot)
            for i in range(size):
                _fill(then[i], 0.0)
            for k in range(len(active)):
                for i in range(size):
                    _add_product(then[active[k]], now[i], rows[i, size + k])
            now, then = then, now
            if present % 8 == 7:
                _rescale(now, scale)
        for p in range(min(POINTS, len(losses) - first)):
            total = 1e-300 + 0j
            for i in range(size):
                total += complex(now[i, p], now[i, p + POINTS])
            found[first + p] = np.log(total) + scale[p]


@inlined
def _rescale(chances: Any, scale: Any) -> None:
    """Keep the chances from underflow, and the logarithm of the factor in `scale`."""
    for p in range(POINTS):
        total = 0.0
        for i in range(len(chances)):
            total += abs(chances[i, p]) + abs(chances[i, p + POINTS])
        if 1e-300 < total < 1e-30:
            scale[p] += np.log(total)
            for i in range(len(chances)):
                chances[i, p] /= total
                chances[i, p + POINTS] /= total
