"""A hit time's distribution around one time, from the logarithm of its transform φ.

A Fourier series with the period P and the damping a gives F(t) + Σ exp(−a·jP)·F(t + jP), over all
whole j but 0. For any real b, Chernoff's bound F(t) ≤ exp(bt)·φ(b) limits that sum. So a few
real probes show how short the period may be, and a sharp distribution needs no more terms than a
wide one.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from scipy import special

from ...model.arrays import Complexes, Floats

LogTransform = Callable[[Complexes], Complexes]
Probes = list[tuple[float, float]]  # each real point b, with ln φ(b)

TERMS = (64, 96, 144, 216, 324, 486, 729, 1094, 1641)
LEAK = 23.0  # the other periods leak in by exp(−LEAK) of the result
GAIN = 11.5  # and rounding may be magnified by exp(GAIN)
WIDE_STEPS = 200  # a hit that needs no more steps than this is seldom sharply timed


class Expansion:
    """The transform's logarithms at the points s, and at real probes of which the first is 0.

    `noise` is the transform's relative error, and t the time for which the points were chosen.
    """

    def __init__(
        self, s: Complexes, logarithms: Complexes, probes: Probes, noise: float, t: float
    ) -> None:
        self.s, self.probes = s, probes
        self.damping, self.period = float(s[0].real), 2 * math.pi / float(s[1].imag)
        self.scale = float(logarithms[0].real)
        terms = np.exp(logarithms - self.scale) / (s * self.period)
        both, self.frequencies = np.array([terms, terms / s]), s - self.damping
        self.terms = (_weights(len(s))[:, None] * both).reshape(4, -1)
        self.rounding = (np.abs(both) @ (noise + 4e-16 * t * np.abs(s))).tolist()

    def at(self, t: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """F(t) and ∫₀ᵗF, and their errors."""
        F, integral, *bands = (self.terms @ np.exp(self.frequencies * t)).tolist()
        size, span = _exp(self.scale + self.damping * t), t + self.period
        bound = later = earlier = math.inf
        for b, logarithm in self.probes:
            bound = min(bound, here := logarithm + b * t)
            if b < self.damping:
                later = min(later, here - (self.damping - b) * self.period)
            elif b > self.damping:
                earlier = min(earlier, here - (b - self.damping) * self.period)
        leak = 1.1 * (_exp(later) + (_exp(earlier) if t >= self.period else 0.0))
        F_error, integral_error = (
            size * (10 * abs(band) + rounding)
            for band, rounding in zip(bands, self.rounding, strict=True)
        )
        if not F_error + leak < (bound := _exp(bound)):  # hits are too rare for the series
            return (0.0, 0.0), (bound, bound * t)
        return (size * F.real, size * integral.real), (F_error + leak, integral_error + leak * span)


def _exp(x: float) -> float:
    return math.exp(min(x, 700.0))


def refine(transform: LogTransform, t: float, steps: float, noise: float) -> Iterator[Expansion]:
    """Ever better series for the time t. A hit takes at most this many random `steps`."""
    if steps <= WIDE_STEPS:
        s = _nodes(LEAK / (2 * t), 2 * t, TERMS[0])
        yield Expansion(s, transform(s), [(0.0, 0.0)], noise, t)
    probes = 0.4 / t * 1.5 ** np.arange(math.log(200 + 100 * math.sqrt(steps), 1.5))
    probes, probed = np.append(0, probes), np.append(0, transform(probes).real)
    damping, period = _window(probes, probed + probes * t, t)
    logarithms = np.zeros(0, complex)
    for terms in TERMS:
        s = _nodes(damping, period, terms)
        logarithms = np.append(logarithms, transform(s[len(logarithms) :]))
        yield Expansion(s, logarithms, np.column_stack([probes, probed]).tolist(), noise, t)


def _window(probes: Floats, bounds: Floats, t: float) -> tuple[float, float]:
    """The damping, among the probes, that allows the shortest period; and that period."""
    excess, apart = bounds - bounds.min(), probes[1:, None] - probes
    needed = (excess + LEAK) / np.where(apart, np.abs(apart), np.nan)
    later = np.where(apart > 0, needed, np.inf).min(axis=1)
    earlier = np.where(apart < 0, needed, np.inf).min(axis=1)
    # The series converges fastest when the start of the hits lies half a period away.
    periods = np.maximum(later, 2 * np.minimum(earlier, t))
    best = np.where(excess[1:] <= GAIN, periods, np.inf).argmin()
    return float(probes[1 + best]), float(periods[best])


def _nodes(damping: float, period: float, terms: int) -> Complexes:
    return damping + 2j * math.pi / period * np.arange(terms)


@cache
def _weights(terms: int) -> Complexes:
    """A smooth fade, and the band by which it differs from one of two thirds the length."""
    fine, rough = (special.erfc(11 * (np.arange(terms) * x / terms - 0.5)) for x in (1, 1.5))
    weights = np.array([fine, fine - rough], complex)
    weights[:, 0] /= 2
    return weights
