"""The SPRT that cannot see every state, written for reading. It shares no code with the package.

It looks at the level on a fine grid of times, where the kernel finds crossings exactly.
"""

import numpy as np
from scipy import linalg


def generator(transitions, states, L):
    Q = np.zeros((len(states), len(states)))
    for source, target, rate, order in transitions:
        Q[states.index(source), states.index(target)] += rate * L**order
    return Q - np.diag(Q.sum(axis=1))


def stopping_times(transitions, transcription, L, L0, L1, K, tick, count, seed):
    """With a minus sign for a miss."""
    rng, states = np.random.default_rng(seed), sorted({t[0] for t in transitions})
    truth, *beliefs = (generator(transitions, states, x) for x in (L, L0, L1))
    seen = np.array([transcription.get(state, 0) for state in states])
    alike = seen[:, None] == seen
    # While nothing shows, a belief loses what would have shown.
    waiting = np.array([Q * alike for Q in beliefs])
    one_tick = linalg.expm(waiting * tick)

    def stationary(Q):
        weights = linalg.null_space(Q.T)[:, 0]
        return weights / weights.sum()

    def level(p):
        return np.log(p[1].sum() / p[0].sum())

    def one():
        state, time = rng.choice(len(states), p=stationary(truth)), 0.0
        p = np.array([stationary(Q) * alike[state] for Q in beliefs])[:, None, :]
        p /= p.sum(axis=2, keepdims=True)
        while True:
            before, stay = state, 0.0
            while alike[before, state]:
                stay += rng.exponential(-1 / truth[state, state])
                state = rng.choice(len(states), p=truth[state].clip(0) / -truth[state, state])
            while stay > tick:
                p, time, stay = p @ one_tick, time + tick, stay - tick
                if abs(level(p)) >= K:
                    return np.copysign(time, level(p))
            p, time = p @ linalg.expm(waiting * stay), time + stay
            if abs(level(p)) < K:
                p = p @ np.array(beliefs) * alike[state]
                p /= p[0].sum()
            if abs(level(p)) >= K:
                return np.copysign(time, level(p))

    return np.array([one() for _ in range(count)])
