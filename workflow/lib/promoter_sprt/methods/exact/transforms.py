"""Laplace transforms of the time τ at which a rising level first reaches K.

Let the level be the clock. The states that transcribe then form a chain of their own, with
the matrix A(s) = R⁻¹(Q₊₊ − s + Q₊₀(s − Q₀₀)⁻¹Q₀₊), and E[exp(−sτ)] = entry(s)·exp(K·A(s))·1.
Both forms below give this for τ − K/max(ρ), the delay after the earliest possible hit.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg

from ...model.arrays import Complexes, Floats
from ...model.process import Process

KRYLOV_TOLERANCE = 1e-11
KRYLOV_LIMIT = 240


def dense(
    Q: Floats,
    slope: Floats,
    start: Floats,
    K: float,
    s: Complexes,
    end: Floats | None = None,
    fastest: float | None = None,
) -> Complexes:
    """For small chains. A larger one's model has its own `end` for 1, and that one's top rate."""
    on, off = np.flatnonzero(slope > 0), np.flatnonzero(slope == 0)
    s, passage = s[:, None, None], K / slope[on, None]
    delay = passage - K / (fastest or slope.max())
    returns = np.linalg.solve(s * np.eye(len(off)) - Q[off[:, None], off], Q[off[:, None], on])
    moves = Q[on[:, None], on] + Q[on[:, None], off] @ returns
    entry = start[None, on] + start[None, off] @ returns
    arrivals = entry @ exponential(passage * moves - s * delay * np.eye(len(on)))
    return arrivals[:, 0] @ (np.ones(len(on)) if end is None else end[on])


def exponential(A: Complexes) -> Complexes:
    """exp(A) for a batch, by scaling and squaring.

    SciPy's takes several times as long on many small matrices. This one also squares exp − 1
    for as long as it can, which keeps slow states accurate beside very fast ones.
    """
    if A.shape[-1] == 1:
        return np.exp(A)
    squarings = max(0, math.ceil(math.log2(10 * np.abs(A).sum(axis=-1).max() + 1e-300)))
    scaled = A * 2.0**-squarings
    times: Callable[[Complexes, Complexes], Complexes] = np.matmul
    identity = np.eye(A.shape[-1])
    # For very many tiny matrices it is faster to run along the batch.
    if tiny := A.shape[-1] <= 4 and A.size > 2000:
        scaled = np.moveaxis(scaled.reshape(-1, *identity.shape), 0, -1).copy()
        times, identity = _products, identity[..., None]
    # Nine terms of the series, in powers of the cube.
    square = times(scaled, scaled)
    cube = times(square, scaled)
    growth = scaled * (1 / 5040) + square * (1 / 40320) + cube * (1 / 362880)
    growth = scaled * (1 / 24) + square * (1 / 120) + cube * (1 / 720) + times(cube, growth)
    growth = scaled + square * 0.5 + cube * (1 / 6) + times(cube, growth)
    for _ in range(squarings - 6):
        growth = 2 * growth + times(growth, growth)
    result = growth + identity
    for _ in range(min(squarings, 6)):
        result = times(result, result)
    return np.moveaxis(result, -1, 0).reshape(A.shape) if tiny else result


def _products(A: Complexes, B: Complexes) -> Complexes:
    total = A[:, 0, None] * B[0]
    for k in range(1, len(A)):
        total += A[:, k, None] * B[k]
    return total


def krylov(process: Process, K: float, s: complex, negligible: float) -> complex:
    """For large chains: exp(K·A)·1 by the shift-and-invert Arnoldi method. NaN if it stalls."""
    on, shift = process.slope > 0, 20.0
    pull = process.slope * shift / K
    factors = process.resolvent(pull + s)
    size = min(int(on.sum()), KRYLOV_LIMIT)
    # A full solution carries, beside the active states, what the idle states see of them.
    basis = np.zeros((size + 1, int(on.sum())), dtype=complex)
    seen = np.zeros(size, dtype=complex)
    H = np.zeros((size + 1, size), dtype=complex)
    basis[0] = 1 / math.sqrt(on.sum())
    load, previous = np.zeros(process.size, dtype=complex), np.zeros(size, dtype=complex)
    for m in range(1, size + 1):
        load[on] = pull[on] * basis[m - 1]
        solution = factors.solve(load)
        seen[m - 1], vector = process.start @ solution, solution[on]
        for _ in range(2):
            overlap = (basis[:m] @ vector.conj()).conj()
            vector = vector - overlap @ basis[:m]
            H[:m, m - 1] += overlap
        H[m, m - 1] = np.linalg.norm(vector)
        complete = m == on.sum() or abs(H[m, m - 1]) < 1e-14 * np.abs(H[:m, m - 1]).max()
        if complete or m % max(4, m // 32 * 4) == 0:
            inverse = np.linalg.inv(H[:m, :m])
            exponent = (shift + s * K / process.slope.max()) * np.eye(m) - shift * inverse
            with np.errstate(all="ignore"):
                weights = linalg.expm(exponent)[:, 0]
                change = np.abs(weights - previous[:m]).max()
            settled = change < KRYLOV_TOLERANCE * np.abs(weights).max() < math.inf
            # A small basis can miss the slow modes and give 0 twice; a large one does not.
            if complete or settled or (m >= 32 and change < negligible):
                return complex(math.sqrt(on.sum()) * seen[:m] @ inverse @ weights)
            previous[:m] = weights
        basis[m] = vector / H[m, m - 1]
    return complex(math.nan)


def along_ray(process: Process, K: float, t: float, s: Complexes) -> Complexes:
    """s × the transforms of P(Z(u) ≥ uK/t) and of its integral, as functions of the time u.

    At u = t these are F(t) and ∫₀ᵗF. Unlike F, they are smooth even if t is right at K/ρ for a
    state's rate ρ. They take the part of 1 that lies in the modes of C⁻¹(s − Q) that decay as
    the level rises, where C = diag(ρt/K − 1). The matrix sign function picks those modes.
    """
    lead = process.slope * t / K - 1
    # Arriving exactly at the deadline is a hit.
    lead[np.abs(lead) < 1e-12] = 1e-12
    Q, found = process.generator() * t, []
    for batch in np.array_split(s * t, math.ceil(len(s) * process.size**2 / 2**20)):
        shifted = batch[:, None, None] * np.eye(process.size) - Q
        sign = _sign(shifted / lead[:, None])
        decaying = (1 + sign.sum(axis=-1)) / 2
        if np.isnan(sign).any():
            return np.full((2, len(s)), np.nan, dtype=complex)
        system = shifted @ sign + batch[:, None, None] * np.diag(lead)
        integral = t * np.linalg.solve(system, (lead * decaying)[..., None])[..., 0]
        found.append([decaying @ process.start, integral @ process.start])
    return np.hstack(found)


def _sign(A: Complexes) -> Complexes:
    """By Newton's iteration, which needs no eigenvectors and so bears repeated eigenvalues."""
    A = A / 100
    for _ in range(120):
        try:
            A, before = (A + np.linalg.inv(A)) / 2, A
        except np.linalg.LinAlgError:
            break
        # Convergence is quadratic, so the error is now about the square of the last step.
        if np.abs(A - before).max(initial=0) < 1e-8:
            return A
    return A * np.nan
