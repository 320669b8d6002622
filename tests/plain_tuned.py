"""The tuned SPRT, written for reading. It shares no code with the package.

A transition is (from, to, rate under the first hypothesis, rate under the second).
"""

import math
import random

import numpy as np
from scipy import linalg


def stationary(transitions, hypothesis):
    Q = np.zeros((1 + max(t[0] for t in transitions),) * 2)
    for source, target, *rates in transitions:
        Q[source, target] += rates[hypothesis]
        Q[source, source] -= rates[hypothesis]
    weights = linalg.null_space(Q.T)[:, 0]
    return (weights / weights.sum()).tolist()


def log_ratio(first, second):
    return math.log(second / first) if first and second else math.copysign(math.inf, second - first)


def decisions(transitions, starts, truth, lower, upper, count, seed, horizon=math.inf):
    """Whether each run chose the second hypothesis, and when. `starts` has both distributions."""
    rng, states = random.Random(seed), range(len(starts[0]))
    exits = [[t[1:] for t in transitions if t[0] == state] for state in states]

    def one():
        state, time = rng.choices(states, starts[truth])[0], 0.0
        level = log_ratio(starts[0][state], starts[1][state])
        while lower < level < upper:
            rates = [each[1 + truth] for each in exits[state]]
            slope = sum(first - second for _, first, second in exits[state])
            wait = rng.expovariate(sum(rates)) if sum(rates) else math.inf
            crossing = ((upper if slope > 0 else lower) - level) / slope if slope else math.inf
            if horizon - time < min(wait, crossing):
                return level + slope * (horizon - time) > 0, horizon
            if crossing < wait:
                return slope > 0, time + crossing
            state, first, second = rng.choices(exits[state], rates)[0]
            time, level = time + wait, level + slope * wait + log_ratio(first, second)
        return level >= upper, time

    return np.array([one() for _ in range(count)]).T
