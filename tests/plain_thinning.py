"""The readable twin of the thinning kernels. Rates are Python functions, under one ceiling."""

import math

import numpy as np


def events(source, target, rates, ceiling, state, horizon, rng):
    """The time and the index of each transition. No state's exits may add up to over `ceiling`."""
    time = 0.0
    while (time := time + rng.exponential(1 / ceiling)) < horizon:
        mark = rng.uniform(0, ceiling)
        for way, rate in enumerate(rates(time)):
            if source[way] == state and (mark := mark - rate) < 0:
                state = target[way]
                yield time, way
                break


def counter_end(counter, rates, ceiling, rng):
    """When the counter stops, with a minus sign for a miss. Each molecule draws its lifetime."""
    source, target, deaths = counter.source, counter.target, []
    state = rng.choice(len(counter.start), p=counter.start)
    for time, way in events(source, target, rates, ceiling, state, counter.T, rng):
        if source[way] == target[way]:
            deaths = [death for death in deaths if death > time]
            deaths.append(time + rng.exponential(1 / counter.decay) if counter.decay else math.inf)
            if len(deaths) == counter.count:
                return time
    return -counter.T


def sprt_end(sprt, truth, first, second, ceiling, rng):
    """As `counter_end`. The drift is summed over a fine grid, so rates must take arrays."""
    state = rng.choice(len(sprt.start), p=sprt.start)
    since, level = 0.0, sprt.levels[state]
    seen = events(sprt.source, sprt.target, truth, ceiling, state, sprt.horizon, rng)
    for time, way in [*seen, (sprt.horizon, None)]:
        times = np.linspace(since, time, 200)
        drift = (np.array(first(times)) - second(times))[sprt.source == state].sum(axis=0)
        steps = (drift[1:] + drift[:-1]) / 2 * np.diff(times)
        path = level + np.append(0, steps.cumsum())
        if (outside := (path <= sprt.lower) | (path >= sprt.upper)).any():
            return times[outside][0] * sprt.side * (1 if path[outside][0] >= sprt.upper else -1)
        if way is None:
            return time * sprt.side * (1 if path[-1] > 0 else -1)
        level = path[-1] + math.log(second(time)[way] / first(time)[way])
        since, state = time, sprt.target[way]
    raise AssertionError("the horizon ends every trajectory")
