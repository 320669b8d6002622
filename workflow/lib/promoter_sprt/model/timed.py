"""The detectors of a promoter whose rates change in time."""

import math
from typing import TYPE_CHECKING

import numpy as np

from . import start
from .arrays import Floats
from .hypotheses import Hypothesis
from .process import Process
from .varying import VaryingCounter, VaryingSprt

if TYPE_CHECKING:
    from .setup import Setup


def counter(setup: "Setup", hypothesis: Hypothesis, count: int, T: float) -> VaryingCounter:
    """The promoter under one hypothesis, with a threshold of `count` and the deadline T."""
    chain, first = setup.events, first_state(setup, hypothesis)
    decay = math.log(2) / setup.half_life if setup.half_life else 0.0
    rates = setup.schedule(hypothesis)
    return VaryingCounter(chain.source, chain.target, rates, first, count, decay, T)


def sprt(setup: "Setup", hypothesis: Hypothesis, K: float) -> VaryingSprt:
    """Wald's SPRT under one hypothesis. It leaves out births at a fixed rate, which say nothing."""
    chain = setup.events
    has_law = np.isin(np.arange(len(chain.source)), list(chain.laws))
    seen = np.flatnonzero(has_law | (chain.source != chain.target))
    truth, first, second = (
        setup.schedule(each).take(seen) for each in (hypothesis, *setup.hypotheses.both)
    )
    return VaryingSprt(
        chain.source[seen],
        chain.target[seen],
        truth,
        first,
        second,
        first_state(setup, hypothesis),
        np.zeros(chain.size),
        -K,
        K,
        truth.horizon,
        setup.side,
    )


def first_state(setup: "Setup", hypothesis: Hypothesis) -> Floats:
    """The chance of each first state. A stationary start is that of the rates before time 0."""
    asked = start.StartAt(hypothesis) if setup.start == "stationary" else setup.start
    found = start.distribution(asked, setup.chain("promoter"))
    assert found is not None
    return found.clip(0)


def averaged(setup: "Setup", hypothesis: Hypothesis) -> Process:
    """Continuous mRNA at each rate's mean up to the horizon. It serves only to guess sizes."""
    chain, rates = setup.events, setup.schedule(hypothesis)
    means, born = rates.integral(rates.horizon) / rates.horizon, chain.source == chain.target
    made = np.bincount(chain.source, means * born, chain.size).astype(float)
    first = first_state(setup, hypothesis)
    return Process(chain.source, chain.target, means, 0 * means, made, first).using(
        ~born & (means > 0)
    )
