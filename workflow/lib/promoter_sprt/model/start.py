"""The state in which a promoter begins."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Mask
from .chain import Chain, reachable
from .hypotheses import Hypothesis
from .process import Process


class StartAt(NamedTuple):
    """The stationary state of one hypothesis, as in a cell just after the signal changed."""

    hypothesis: Hypothesis


Start = str | StartAt  # the text is "stationary", "empty" or the name of a state


def distribution(start: Start, chain: Chain) -> Floats | None:
    """The chance of each first state, or None for the stationary state of each hypothesis."""
    if isinstance(start, StartAt):
        rates = chain.rates(start.hypothesis)
        steady = Process(chain.source, chain.target, rates, 0 * rates, np.zeros(chain.size))
        return steady.using(rates > 0).stationary
    return None if start == "stationary" else _first_state(start, chain).astype(float)


def reached(start: Start, chain: Chain) -> Mask | None:
    """The states that a start in one state can reach, or None for any other start."""
    if isinstance(start, StartAt) or start == "stationary":
        return None
    return reachable(chain.source, chain.target, _first_state(start, chain))


def _first_state(start: str, chain: Chain) -> Mask:
    """`empty` is the first state, unless another has that name."""
    is_named = start != "empty" or "empty" in chain.states
    return np.arange(chain.size) == (chain.states.index(start) if is_named else 0)
