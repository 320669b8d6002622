"""The approximation of Chou (arXiv:2202.07367): a Wiener process of mean Vt and variance 2Dt."""

import math

import numpy as np
from scipy import special

from ..model.filter import Filter
from ..model.process import Detector, Process
from . import stays
from .answer import Answer


def solve(detector: Detector) -> Answer:
    V, D = of_detector(detector)
    if detector.has_deadline:
        hit_rate, time = by_deadline(V, D, detector.K, detector.T)
        stopping = hit_rate * time + (1 - hit_rate) * detector.T if hit_rate else detector.T
    else:
        hit_rate, time = between_boundaries(detector.side * V, D, detector.K)
        stopping = time  # a Wiener process takes as long to either boundary
    return Answer(hit_rate, time, stopping, drift=V, diffusivity=D)


def of_detector(detector: Detector) -> tuple[float, float]:
    """V and D."""
    if isinstance(detector := detector.simplest(), Filter):
        return stays.drift_and_diffusivity(detector)
    return drift_and_diffusivity(detector.process)


def drift_and_diffusivity(process: Process) -> tuple[float, float]:
    """V = d(mean)/dt and D = ½ d(variance)/dt of the level, in the long run.

    With h from the Poisson equation, level − Vt + h(state) is a martingale that moves on
    transitions only. Its variance grows by the sum of its squared steps.
    """
    growth = process.slope + process.by_state(process.rate * process.jump)
    V = process.stationary @ growth
    h = process.potential(growth - V)
    step = process.jump + h[process.target] - h[process.source]
    D = 0.5 * (process.stationary[process.source] * process.rate) @ step**2
    return float(V), float(D)


def between_boundaries(V: float, D: float, K: float) -> tuple[float, float]:
    """The SPRT: H = ½ + ½ tanh(VK/2D) and F = (K/V) tanh(VK/2D)."""
    if D == 0:
        return 0.0, math.nan
    x = V * K / (2 * D)
    time = K / V * math.tanh(x) if abs(x) > 1e-8 else K**2 / (2 * D)
    return float(special.expit(2 * x)), time


def by_deadline(V: float, D: float, K: float, T: float) -> tuple[float, float]:
    """The promoter: H̃ = ½ + ½ erf((ṼT − K)/√(4D̃T)), and the mean time of that distribution.

    A hit by time t has the probability Φ(z), with z = (Ṽt − K)/√(2D̃t). So the decision time
    is the mean of t(z) over a standard normal z below z(T). In that form nothing underflows.
    """
    if V <= 0 or D == 0:
        return (1.0, K / V) if V * T >= K else (0.0, math.nan)
    spread = math.sqrt(2 * D)
    last = (V * T - K) / (spread * math.sqrt(T))
    # The density peaks at `peak`, and has fallen by e⁻⁴⁰ at `below` under it and at 9 over it.
    peak = min(last, 0.0)
    below = 80 / (math.hypot(peak, math.sqrt(80)) - peak)
    offset = np.concatenate([-below * _NODES, min(last - peak, 9.0) * _NODES])
    weight = np.concatenate([below * _WEIGHTS, min(last - peak, 9.0) * _WEIGHTS])
    weight *= np.exp(-peak * offset - offset**2 / 2)
    # √t is the positive root of V·t − z·spread·√t − K; each sign of z has its stable formula.
    z = peak + offset
    radical = np.hypot(z * spread, 2 * math.sqrt(V * K)) + np.abs(z) * spread
    root = np.concatenate([2 * K / radical[: len(_NODES)], radical[len(_NODES) :] / (2 * V)])
    times = np.minimum(root, math.sqrt(T)) ** 2
    return float(special.ndtr(last)), min(T, float(weight @ times / weight.sum()))


# The tanh-sinh rule on (0, 1). Its nodes crowd at the ends, where t(z) can bend sharply.
_STEPS = np.arange(-110, 111) / 32
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.cosh(_STEPS) * _NODES * _NODES[::-1]
