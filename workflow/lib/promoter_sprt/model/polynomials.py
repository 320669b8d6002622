"""Many polynomials at once, each on −1 ≤ x ≤ 1. The last axis holds the powers, lowest first."""

from functools import cache
from math import comb

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from .arrays import Floats

TERMS = 12  # of a fit
NODES = chebyshev.chebpts2(17)  # where a fit takes its samples, both ends included
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(row), (0, TERMS - 1 - k)) for k, row in enumerate(np.eye(TERMS))]
)


def fit(samples: Floats) -> tuple[Floats, Floats]:
    """Polynomials through samples at NODES, and their errors, judged by the terms left out.

    Terms that are mere rounding are dropped, so a constant or a straight line stays one.
    """
    middle = samples[..., len(NODES) // 2, None]
    series = (samples - middle) @ _TO_CHEBYSHEV
    series[..., :1] += middle
    sizes = np.abs(series)
    series[sizes < 1e-16 * sizes[..., :1] + 4e-15 * sizes[..., 1:2]] = 0
    return series[..., :TERMS] @ _TO_POWERS, 2 * sizes[..., TERMS:].sum(axis=-1)


def value(powers: Floats, x: Floats | float) -> Floats:
    """Each polynomial at its own x."""
    total = np.zeros(powers.shape[:-1])
    for k in reversed(range(powers.shape[-1])):
        total = total * x + powers[..., k]
    return total


def bounds(powers: Floats) -> tuple[Floats, Floats]:
    """Lower and upper bounds, from Bernstein's coefficients. They are exact at the two ends."""
    hull = powers @ _to_bernstein(powers.shape[-1])
    return hull.min(axis=-1), hull.max(axis=-1)


def antiderivative(powers: Floats) -> Floats:
    """The integrals from −1 to x."""
    found = np.zeros((*powers.shape[:-1], powers.shape[-1] + 1))
    found[..., 1:] = powers / np.arange(1, powers.shape[-1] + 1)
    found[..., 0] = -found @ (-1.0) ** np.arange(found.shape[-1])
    return found


def part(powers: Floats, middle: Floats, radius: Floats) -> Floats:
    """The polynomials between middle − radius and middle + radius, stretched to −1 ≤ x ≤ 1."""
    found = np.zeros_like(powers)
    for k in reversed(range(powers.shape[-1])):
        raised = found[..., :-1] * radius[..., None]
        found *= middle[..., None]
        found[..., 1:] += raised
        found[..., 0] += powers[..., k]
    return found


@cache
def _to_bernstein(terms: int) -> Floats:
    """Row k expands x^k = (v − u)^k (v + u)^(n − k), where u = (1 − x)/2 and v = (1 + x)/2."""
    n = terms - 1
    rows = [
        np.convolve(polynomial.polypow([-1, 1], k, n), polynomial.polypow([1, 1], n - k, n))
        for k in range(terms)
    ]
    return np.array(rows) / [comb(n, j) for j in range(terms)]
