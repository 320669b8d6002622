"""The descent of a large, stiff chain, in implicit steps that cost the same at any clock."""

from functools import cache

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import SuperLU, splu

from ...model.arrays import Floats
from .descent import Advance, Descent

DEGREE = 6


def _partial_fractions() -> list[tuple[complex, complex]]:
    """exp(z) ≈ Re Σ weight/(z − pole): the Padé approximant that damps all fast modes."""
    k = np.arange(DEGREE, -1, -1)
    scale = special.factorial(2 * DEGREE - 1 - k)
    above, below = special.comb(DEGREE - 1, k) * scale, special.comb(DEGREE, k) * scale * (-1) ** k
    poles = np.roots(below)
    poles = poles[poles.imag > 0]
    weights = np.polyval(above, poles) / np.polyval(np.polyder(below), poles)
    # Scaling to 1 at z = 0 counts the conjugate poles, and keeps rounding from leaking probability.
    return list(zip(weights / -(weights / poles).real.sum(), poles, strict=True))


def stepper(descent: Descent, steps: int) -> Advance:
    """A function that does for values U[piece, state] what `Descent.advance` does."""
    identity, fractions = sparse.eye_array(descent.size), _partial_fractions()
    staying = sparse.csc_array(descent.moves[0]) - identity
    jumping = {k: move for k, move in descent.moves.items() if k}

    @cache
    def factors(shift: complex) -> SuperLU:
        return splu(sparse.csc_array(staying - shift * identity))

    def advance(U: Floats, length: float, gain: float) -> Floats:
        ticks = descent.clock * length / steps
        if ticks < 1e-100:
            return U.copy()
        hits = np.zeros_like(U)
        for k, hit in descent.hits.items():
            hits[:k] += gain * hit
        for _ in range(steps):
            total = np.zeros_like(U)
            for weight, pole in fractions:
                # Each piece depends only on those above it, so one factorisation serves all.
                X = U / ticks + hits / pole
                for j in range(len(U)):
                    above = sum(move @ X[j - k] for k, move in jumping.items() if k <= j)
                    X[j] = factors(pole / ticks).solve(X[j] - above)
                total += (weight * X).real
            U = total
        return U

    return advance
