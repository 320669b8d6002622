"""Identical copies of a gene as one chain, whose state is how many copies are in each state."""

import math
from collections import Counter
from itertools import combinations_with_replacement

import numpy as np

from .chain import Chain

MOST_STATES = 2048  # of a promoter, with all its copies


def lumped_size(states: int, copies: int) -> int:
    """The number of ways to spread the copies over the states."""
    return math.comb(states + copies - 1, states - 1)


def lumped(chain: Chain, copies: int) -> Chain:
    """The chain of all copies. A state in which they all agree keeps its name."""
    if copies == 1:
        return chain
    spreads = list(combinations_with_replacement(range(chain.size), copies))
    index = {spread: i for i, spread in enumerate(spreads)}
    exits = [np.flatnonzero(chain.source == state).tolist() for state in range(chain.size)]
    steps = []  # each has its two ends, the transition of one copy, and how many could take it
    for i, spread in enumerate(spreads):
        for state, count in Counter(spread).items():
            place = spread.index(state)
            for each in exits[state]:
                after = sorted([*spread[:place], int(chain.target[each]), *spread[place + 1 :]])
                steps.append((i, index[tuple(after)], each, count))
    source, target, single, counts = np.array(steps, dtype=int).reshape(-1, 4).T
    return Chain(
        tuple(_name(chain, spread) for spread in spreads),
        source,
        target,
        chain.constant[single] * counts,
        chain.order[single],
        {i: chain.laws[each] for i, each in enumerate(single.tolist()) if each in chain.laws},
        chain.parameters,
    )


def _name(chain: Chain, spread: tuple[int, ...]) -> str:
    if len(counts := Counter(spread)) == 1:
        return chain.states[spread[0]]
    return " + ".join(f"{count} {chain.states[state]}" for state, count in counts.items())
