"""From the Laplace transform of a hit time back to its distribution, by a Fourier series."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from ...model.arrays import Complexes, Floats

PERIOD = 3  # of the series, in units of the last time that is asked for
DAMPING = 7.0  # the least Re(s) × that time; later periods leak in by exp(−PERIOD × DAMPING)
GROWTH = 1.5
TERMS = (48, 72, 108, 162, 243, 365, 548)


def nodes(damping: float | Floats, horizon: float | Floats, terms: int) -> Complexes:
    """The points s of the series."""
    return (damping + 2j * np.pi * np.arange(terms) / PERIOD) / horizon


def taper(terms: int, cut: float, sharpness: float = 10) -> Floats:
    """Weights that fade out smoothly by the term `cut`.

    A series that is cut off sharply rings everywhere if the distribution has a jump anywhere.
    With this fade it converges fast at every time that is not close to the jump.
    """
    weights = special.erfc(sharpness * (np.arange(terms) / cut - 0.5)) / PERIOD
    weights[0] /= 2
    return weights


def refine(
    transform: Callable[[Complexes], Complexes], times: Floats, damping: float, noise: float
) -> Iterator[tuple[Floats, Floats]]:
    """Ever better values of F(t) and of ∫₀ᵗF, as two rows, each time with their errors.

    `transform` gives s × the transforms of those two. Its relative rounding error is `noise`.
    """
    horizon = times.max()
    samples = np.zeros((2, 0), dtype=complex)
    for terms in TERMS:
        s = nodes(damping, horizon, terms)
        fresh = s[samples.shape[1] :]
        samples = np.hstack([samples, transform(fresh) / fresh])
        waves = np.exp(np.outer(s, times)) / horizon
        weights = taper(terms, terms)
        # The last band of terms, by its modulus. Its real part alone vanishes right at a jump.
        band = np.abs((samples * (weights - taper(terms, terms / GROWTH))) @ waves)
        rounding = noise * np.outer(np.abs(samples[:, 0]), waves[0].real) * (1 + damping)
        leak = math.exp(-PERIOD * damping) * np.array([[1.0], [(PERIOD + 1) * horizon]])
        yield ((samples * weights) @ waves).real, 10 * band + rounding + leak
