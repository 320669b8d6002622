"""Compiled simulation of rates that change in time, by thinning.

Time is cut into cells, and in each cell every rate has a ceiling. Candidates arrive at the rates of
the ceilings, and one becomes an event with the chance rate/ceiling at its own time.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy import float64 as f64
from numpy import uint32 as u32
from numpy import uint64 as u64

from ..compiling import compiled, inlined, interrupted
from .draws import exponential, launch, random_word

# Without reference counts, passing an array to a helper costs nothing.
uncounted: Any = partial(compiled, _nrt=False)
BETWEEN_CHECKS = 1 << 20  # turns of a kernel's loop, between looks for Ctrl-C


@uncounted
def count(
    chain: Any, rule: Any, key: Any, first: int, ends: Any, log: Any, budget: int, rng: Any
) -> int:
    """Fill in when the counters first, first + 1, … stop, with a minus sign for a miss.

    While `log` has room, its rows take the time and the count after each birth and decay.
    Returns the number of turns, or −1 after Ctrl-C. It gives up on passing a `budget` of turns,
    with the time that it has reached as that trajectory's end.
    """
    start, edges, _, target, total, _, _, _, _, _ = chain
    threshold, decay = rule
    turns = logged = 0
    for trajectory in range(len(ends)):
        state = launch(rng, 0, 1, key, first + trajectory, start)
        time, cell, molecules = 0.0, 0, 0
        hazard, uniform = _draw(rng)
        while molecules < threshold and cell < len(total):
            turns += 1
            if turns % BETWEEN_CHECKS == 0 and interrupted():
                return -1
            if turns > budget:
                ends[trajectory] = time
                return turns
            pace = total[cell, state] + molecules * decay
            room = pace * (edges[cell + 1] - time)
            if hazard >= room:
                hazard, time, cell = hazard - room, edges[cell + 1], cell + 1
                continue
            time += hazard / pace
            mark, change = uniform * pace, 0
            hazard, uniform = _draw(rng)
            if mark >= total[cell, state]:
                change = -1
            else:
                way = _thinned(chain, cell, state, time, mark)
                if way >= 0:
                    change, state = 1 if target[way] == state else 0, target[way]
            molecules += change
            if logged < len(log) and change:
                log[logged, 0], log[logged, 1] = time, molecules
                logged += 1
        ends[trajectory] = time if molecules >= threshold else -time
    return turns


@uncounted
def weigh(
    chain: Any, rule: Any, key: Any, first: int, ends: Any, finals: Any, budget: int, rng: Any
) -> int:
    """As `count`, for the SPRT. `finals` takes the level of each trajectory when it stops."""
    start, edges, _, target, total, _, _, _, _, _ = chain
    levels, lower, upper, side, climbs, drifts, pair, jumps, firsts, seconds = rule
    turns = 0
    for trajectory in range(len(ends)):
        state = launch(rng, 0, 1, key, first + trajectory, start)
        time, cell, level = 0.0, 0, levels[state]
        hazard, uniform = _draw(rng)
        while lower < level < upper and cell < len(total):
            turns += 1
            if turns % BETWEEN_CHECKS == 0 and interrupted():
                return -1
            if turns > budget:
                ends[trajectory] = time
                return turns
            pace, left, right = total[cell, state], edges[cell], edges[cell + 1]
            room = pace * (right - time)
            passes = hazard >= room
            later = right if passes else time + hazard / pace

            # Within a cell the drift keeps its sign, so a crossing shows at the stretch's end.
            if drifts[cell, state]:
                stretch = 2 / (right - left)
                since, until = (time - left) * stretch - 1, (later - left) * stretch - 1
                reached = level + _slope(climbs, cell, state, since, until) * (later - time)
                if not lower < reached < upper:
                    boundary = upper if reached >= upper else lower
                    time = _crossing(climbs, cell, state, edges, time, later, boundary - level)
                    level = boundary
                    break
                level = reached
            time = later
            if passes:
                hazard, cell = hazard - room, cell + 1
                continue

            mark = uniform * pace
            hazard, uniform = _draw(rng)
            way = _thinned(chain, cell, state, time, mark)
            if way >= 0:
                state, jump = target[way], jumps[cell, pair[way]]
                if np.isnan(jump):
                    x = 2 * (time - left) / (right - left) - 1
                    one = max(_value(firsts, cell, pair[way], x), 0.0)
                    other = max(_value(seconds, cell, pair[way], x), 0.0)
                    jump = np.log(other / one) if one != other else 0.0
                level += jump
        second = level >= upper or (level > lower and level > 0)
        ends[trajectory] = time if second == (side > 0) else -time
        finals[trajectory] = level
    return turns


@inlined
def _draw(rng: Any) -> tuple[float, float]:
    """An exponential number and a uniform one."""
    bits = random_word(rng, 0, 1)
    return f64(exponential(u32(bits >> u64(32)))), (u32(bits) + 0.5) * 2.0**-32


@inlined
def _thinned(chain: Any, cell: int, state: int, time: float, mark: float) -> int:
    """The transition under whose rate a mark falls, with the ceilings stacked up, or else −1."""
    _, edges, exits, _, _, bases, floors, powers, curve, scale = chain
    way = exits[state]
    for later in range(exits[state] + 1, exits[state + 1]):
        way += mark >= bases[cell, later]
    height = mark - bases[cell, way]
    if height < floors[cell, way]:
        return way
    x = 2 * (time - edges[cell]) / (edges[cell + 1] - edges[cell]) - 1
    return way if height < scale[way] * _value(powers, cell, curve[way], x) else -1


@inlined
def _value(powers: Any, cell: int, column: int, x: float) -> float:
    total = 0.0
    for k in range(powers.shape[2] - 1, -1, -1):
        total = total * x + powers[cell, column, u64(k)]
    return total


@inlined
def _slope(powers: Any, cell: int, column: int, since: float, until: float) -> float:
    """A polynomial's mean slope between two places, which may be the same. Nothing cancels."""
    value = slope = 0.0
    for k in range(powers.shape[2] - 1, -1, -1):
        slope = slope * until + value
        value = value * since + powers[cell, column, u64(k)]
    return slope


@inlined
def _crossing(
    climbs: Any, cell: int, state: int, edges: Any, time: float, later: float, needed: float
) -> float:
    """When the level has moved by what is needed, which it has by `later`.

    This is Newton's method, which bisects when a step would leave the bracket.
    """
    left, stretch = edges[cell], 2 / (edges[cell + 1] - edges[cell])
    since, early, guess = (time - left) * stretch - 1, time, later
    for _ in range(200):
        x = (guess - left) * stretch - 1
        excess = _slope(climbs, cell, state, since, x) * (guess - time) - needed
        if excess / needed >= 0:
            later = guess
        else:
            early = guess
        step = excess / _slope(climbs, cell, state, x, x)
        if min(later - early, abs(step)) <= 1e-12 * guess:
            break
        guess = guess - step if early < guess - step < later else (early + later) / 2
    return guess
