"""Compiled steps of the master equation of a promoter and its mRNA, by Radau IIA collocation.

A step solves for all its stages at once. Ordered by the number of molecules, its matrix is block
tridiagonal, and a threshold only cuts off its end. So one elimination from 0 molecules upwards
serves all thresholds, each of which has a lane of probabilities of its own.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.polynomial import legendre

from ..compiling import compiled, inlined

VECTOR = 4  # a block is padded to a multiple of this many rows
STAGES = 5
# The stages' places in a step from −1 to 1. The last is its end, which makes the method L-stable.
PLACES = np.append(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real[:-1], 1.0)
# Values at the stages, times this, are the coefficients of the polynomial through them.
TO_POWERS = np.linalg.inv(np.vander(PLACES, increasing=True)).T.copy()
_THROUGH_START = np.linalg.inv(np.vander(np.append(-1, PLACES), increasing=True))
_ORDERS = np.arange(1, STAGES + 1)
# From values at the start and the stages: the slopes at the stages, for a step of length 1.
SLOPES = 2 * (_ORDERS * PLACES[:, None] ** (_ORDERS - 1)) @ _THROUGH_START[1:]
# From the same values, and from a hit density at the stages: the last Chebyshev term.
LAST_TERM = _THROUGH_START[-1] / 2 ** (STAGES - 1)
LAST_HIT_TERM = TO_POWERS[:, -1] / (STAGES * 2**STAGES)
STATE_SLACK = 3.0  # the states' last terms may be this much larger, as hits only integrate them
builtin: Any = intrinsic  # its callers leave out the first argument, which mypy cannot know


@compiled
def advance(
    chain: Any, pieces: Any, outputs: Any, tolerance: float, clock: Any, state: Any, out: Any
) -> int:
    """Take steps until the last edge or until `out` is full, and return their number.

    `clock` holds the time and the next step's length, and state[molecules, lane] the
    probabilities. Both are updated. `out` takes each step's end, and the hit density at its stages
    for each output, which is a threshold and its lane. With an infinite tolerance each piece
    between `stops` is one step.
    """
    source, target, curve, scale, decay = chain
    edges, powers, stops = pieces
    counts, lanes, active = outputs
    ends, densities, inverses, stages = out
    size, rows = state.shape[2], stages.shape[2]
    matrix, births = np.empty((rows, rows)), np.empty(rows)
    curves, known = np.empty(powers.shape[1]), np.zeros((state.shape[1], rows))
    strays = np.empty(state.shape[1])
    time, length = clock[0], clock[1]
    taken = piece = stop = 0

    while taken < len(ends) and time < stops[-1]:
        while edges[piece + 1] <= time:
            piece += 1
        while stops[stop] <= time:
            stop += 1
        end = time + max(length, 1e-15 * time)
        if end + 0.1 * length >= stops[stop]:
            end = stops[stop]
        step, width = end - time, edges[piece + 1] - edges[piece]

        # The equations of one number of molecules, times the step. A lane's row multiplies them.
        matrix.fill(0.0)
        births.fill(0.0)
        for row in range(STAGES * size, rows):
            matrix[row, row] = 1.0
        for i in range(STAGES):
            x = (2 * (time - edges[piece]) + step * (1 + PLACES[i])) / width - 1
            for c in range(len(curves)):
                value = 0.0
                for k in range(powers.shape[2] - 1, -1, -1):
                    value = value * x + powers[piece, c, k]
                curves[c] = max(value, 0.0) * step
            for j in range(STAGES):
                for s in range(size):
                    matrix[j * size + s, i * size + s] += SLOPES[i, j + 1]
            for k in range(len(source)):
                row, rate = i * size + source[k], curves[curve[k]] * scale[k]
                matrix[row, row] += rate
                if source[k] == target[k]:
                    births[row] += rate
                else:
                    matrix[row, i * size + target[k]] -= rate
        _eliminate(matrix, births, decay * step, inverses)
        _substitute(inverses, births, decay * step, active, state, known, stages)

        strays.fill(0.0)
        for n in range(len(active)):
            for lane in range(active[n]):
                for s in range(size):
                    term = LAST_TERM[0] * state[n, lane, s]
                    for i in range(STAGES):
                        term += LAST_TERM[i + 1] * stages[n, lane, i * size + s]
                    strays[lane] += abs(term)
        error = 0.0
        for k in range(len(counts)):
            term = 0.0
            for i in range(STAGES):
                hits = 0.0
                for row in range(i * size, (i + 1) * size):
                    hits += stages[counts[k] - 1, lanes[k], row] * births[row]
                densities[taken, k, i] = hits / step
                term += LAST_HIT_TERM[i] * hits
            error = max(error, abs(term), strays[lanes[k]] / STATE_SLACK)

        if tolerance < np.inf:
            factor = 0.85 * (tolerance / error) ** (1 / STAGES)
            if error > tolerance and step > 4e-15 * time + 1e-60 * stops[-1]:
                length = step * max(factor**2, 0.02)
                continue
            # A step that an edge cut short says nothing against the longer one.
            length = min(step * factor, max(6 * step, length))
        for n in range(len(active)):
            for lane in range(active[n]):
                for s in range(size):
                    value = stages[n, lane, (STAGES - 1) * size + s]
                    state[n, lane, s] = value if abs(value) > 1e-100 else 0.0
        time = ends[taken] = end
        taken += 1

    clock[0], clock[1] = time, length
    return taken


@inlined
def _eliminate(matrix: Any, births: Any, decay: float, inverses: Any) -> None:
    """Invert each diagonal block, less what returns from the block before it."""
    rows = len(births)
    for n in range(len(inverses)):
        block = inverses[n]
        for a in range(rows):
            for b in range(rows):
                block[a, b] = matrix[a, b]
            if n:
                for b in range(rows):
                    block[a, b] -= n * decay * inverses[n - 1, a, b] * births[b]
                block[a, a] += n * decay
        _invert(block)


@inlined
def _invert(block: Any) -> None:
    """Gauss–Jordan elimination in place, with the diagonal for pivots, four of them at a time."""
    rows = len(block)
    for panel in range(0, rows, VECTOR):
        for a in range(panel, panel + VECTOR):
            pivot = 1 / block[a, a]
            block[a, a] = 1.0
            for b in range(rows):
                block[a, b] *= pivot
            for other in range(panel, panel + VECTOR):
                if other != a:
                    factor, block[other, a] = block[other, a], 0.0
                    _subtract(block, other, (factor,), a)
        for other in range(rows):
            if not panel <= other < panel + VECTOR:
                a, b, c, d = panel, panel + 1, panel + 2, panel + 3
                factors = block[other, a], block[other, b], block[other, c], block[other, d]
                block[other, a] = block[other, b] = block[other, c] = block[other, d] = 0.0
                _subtract(block, other, factors, panel)


@builtin
def _subtract(_: Any, block: Any, row: Any, factors: Any, first: Any) -> Any:
    """From a row of a block, take the rows first, first + 1, …, each times its factor.

    The compiler does not vectorise rows this short by itself.
    """

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        array = context.make_array(block)(context, builder, arguments[0])
        vector, index = ir.VectorType(ir.DoubleType(), VECTOR), cgutils.intp_t
        data = builder.bitcast(array.data, vector.as_pointer())
        width = builder.udiv(builder.extract_value(array.shape, 1), index(VECTOR))
        with cgutils.for_range(builder, width) as loop:

            def place(row: Any) -> Any:
                return builder.gep(data, [builder.add(builder.mul(row, width), loop.index)])

            total = builder.load(place(arguments[1]), align=8)
            for i, factor in enumerate(cgutils.unpack_tuple(builder, arguments[2])):
                copies = vector(ir.Undefined)
                for k in range(VECTOR):
                    copies = builder.insert_element(copies, factor, index(k))
                term = builder.load(place(builder.add(arguments[3], index(i))), align=8)
                total = builder.fsub(total, builder.fmul(copies, term))
            builder.store(total, place(arguments[1]), align=8)

    return types.void(block, types.intp, factors, types.intp), generate


@inlined
def _substitute(
    inverses: Any, births: Any, decay: float, active: Any, state: Any, known: Any, stages: Any
) -> None:
    """Fill in the stages, upwards and then back. With n molecules, active[n] lanes are in use."""
    size, rows = state.shape[2], len(births)
    for n in range(len(active)):
        for lane in range(active[n]):
            for i in range(STAGES):
                for s in range(size):
                    known[lane, i * size + s] = -SLOPES[i, 0] * state[n, lane, s]
            if n:
                for row in range(rows):
                    known[lane, row] += stages[n - 1, lane, row] * births[row]
        np.dot(known[: active[n]], inverses[n if decay else 0], stages[n, : active[n]])
    if decay:
        for n in range(len(active) - 1, 0, -1):
            np.dot(stages[n, : active[n]], inverses[n - 1], known[: active[n]])
            for lane in range(active[n]):
                for row in range(rows):
                    stages[n - 1, lane, row] += n * decay * known[lane, row]
