"""Gillespie's direct method, written for reading. It shares no code with the package.

It takes a promoter as a user writes it, and handles molecules and fluctuation as the separate
reactions that they are.
"""

import math
import random


def xy_graph(rates):
    """X_m–Y as (from, to, rate, order) and transcription rates, over states (X bound, Y bound)."""
    m, n, transitions = rates["m"], rates["n"], []
    for x in range(m + 1):
        for y in range(n + 1):
            if x < m:
                transitions.append(((x, y), (x + 1, y), (m - x) * rates["g_plus"], 1))
                transitions.append(((x + 1, y), (x, y), (x + 1) * rates["g_minus"], 0))
            if y < n:
                transitions.append(((x, y), (x, y + 1), rates["a"][y], 1))
                transitions.append(((x, y + 1), (x, y), rates["b"][y], 0))
    return transitions, {(x, n): x * rates["r"] for x in range(m + 1)}


def _exits(transitions):
    exits = {}
    for source, *rest in transitions:
        exits.setdefault(source, []).append(rest)
    return exits


def sprt_hit_times(transitions, state, L, L0, L1, K, count, seed):
    rng, exits = random.Random(seed), _exits(transitions)

    def one(state):
        time = level = 0.0
        while level < K:
            rates = [k * L**order for _, k, order in exits[state]]
            wait = rng.expovariate(sum(rates))
            time += wait
            level -= wait * sum(k * (L1**order - L0**order) for _, k, order in exits[state])
            if level <= -K:
                return None
            state, _, order = rng.choices(exits[state], rates)[0]
            level += order * math.log(L1 / L0)
        return time

    return [one(state) for _ in range(count)]


def promoter_hit_times(transitions, transcription, state, L, K, T, count, seed):
    rng, exits = random.Random(seed), _exits(transitions)

    def one(state):
        time = level = 0.0
        while time <= T:
            rates = [k * L**order for _, k, order in exits[state]]
            wait, slope = rng.expovariate(sum(rates)), transcription.get(state, 0.0)
            if level + slope * wait >= K:
                time += (K - level) / slope
                return time if time <= T else None
            time, level = time + wait, level + slope * wait
            state = rng.choices(exits[state], rates)[0][0]
        return None

    return [one(state) for _ in range(count)]


def cell_hit_times(transitions, transcription, state, L, K, T, count, seed, **cell):
    """With `molecules`, `half_life`, `volume` and `residence_time`."""
    rng, exits = random.Random(seed), _exits(transitions)
    N, volume, residence_time = cell["molecules"], cell["volume"], cell["residence_time"]

    def one(state):
        factors, clock = 0, rng.expovariate(1)
        while clock < L * volume:  # a Poisson number
            factors, clock = factors + 1, clock + rng.expovariate(1)
        time, mrna = 0.0, 0
        while mrna < N:
            events = [
                ((to, factors, mrna), k * (factors / volume) ** o) for to, k, o in exits[state]
            ]
            events += [
                ((state, factors + 1, mrna), L * volume / residence_time),
                ((state, factors - 1, mrna), factors / residence_time),
                ((state, factors, mrna + 1), transcription.get(state, 0.0) * N / K),
                ((state, factors, mrna - 1), mrna * math.log(2) / cell["half_life"]),
            ]
            outcomes, rates = zip(*events, strict=True)
            time += rng.expovariate(sum(rates))
            if time > T:
                return None
            state, factors, mrna = rng.choices(outcomes, rates)[0]
        return time

    return [one(state) for _ in range(count)]
