"""Activity, sharpness and entropy production, at L½. Leading axes are a batch of promoters."""

import math
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .faults import fault
from .promoter import Promoter
from .setup import Setup

NAMES = ("activity", "sharpness", "entropy_production")
STEP = 1e-4  # in ln L, for the sharpness
AROUND = np.exp([-STEP, 0, STEP])  # times L½
BALANCED = 1e-9  # a flux this close to its reverse differs from it by rounding


def of_promoter(promoter: Promoter) -> dict[str, Any]:
    """The three measures. None stands for infinity, and for a measure that has no meaning."""
    setup, chain = Setup(promoter), promoter.chain
    if not setup.has_target or promoter.births.responds:
        return dict.fromkeys(NAMES)
    L = setup.axis.target
    if not setup.has_stationary_state or any(fault(setup, x) for x in L * AROUND):
        return dict.fromkeys(NAMES)
    shares = np.array([setup.process("promoter", x).stationary for x in L * AROUND])
    shares *= np.isin(chain.states, chain.closed_classes[0])
    flux = Links(chain.source, chain.target).both_ways(shares[1, chain.source] * chain.rates(L))
    odds = log_odds(shares, setup.transcription(L))
    found = 1 / (1 + np.exp(-odds[1])), sharpness(odds), entropy_production(flux)
    return {
        name: float(x) if math.isfinite(x) else None for name, x in zip(NAMES, found, strict=True)
    }


def log_odds(shares: Floats, transcription: Floats) -> Floats:
    """ln(a/(1 − a)) at each concentration, where a is the mean transcription over the largest."""
    part = (transcription / transcription.max(axis=-1, keepdims=True))[..., None, :]
    with np.errstate(all="ignore"):
        return np.log((shares * part).sum(axis=-1) / (shares * (1 - part)).sum(axis=-1))


def sharpness(odds: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return (odds[..., 2] - odds[..., 0]) / (2 * STEP)


def entropy_production(flux: Floats) -> Floats:
    """Σ (flux − reverse)·ln(flux/reverse) over the links, in k_B for each unit of time."""
    with np.errstate(all="ignore"):
        affinity = np.log(flux[0] / flux[1])
        return np.where(np.abs(affinity) > BALANCED, (flux[0] - flux[1]) * affinity, 0).sum(axis=-1)


class Links:
    """The pairs of states that transitions join. Parallel transitions count as one."""

    def __init__(self, source: Ints, target: Ints) -> None:
        ends = np.sort([source, target], axis=0)
        self.ends, link = np.unique(ends, axis=1, return_inverse=True)
        self._slot = link.ravel() + self.ends.shape[1] * (source > target)

    def both_ways(self, of_transitions: Floats) -> Floats:
        """Sums along each link and against it, on a new first axis."""
        sums = np.zeros((2 * self.ends.shape[1], *of_transitions.shape[:-1]))
        np.add.at(sums, self._slot, np.moveaxis(of_transitions, -1, 0))
        return np.moveaxis(sums.reshape(2, self.ends.shape[1], *sums.shape[1:]), 1, -1)
