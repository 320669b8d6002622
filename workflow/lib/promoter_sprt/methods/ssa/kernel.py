"""The compiled simulator. It steps many trajectories side by side, one in each vector lane."""

from typing import Any

import numpy as np
from numpy import float32 as f32
from numpy import float64 as f64
from numpy import int64 as i64
from numpy import uint32 as u32
from numpy import uint64 as u64

from ..compiling import compiled, interrupted
from .draws import exponential, launch, random_word
from .lanes import LANES, WORDS, lane_array, lowest_bit


@compiled
def simulate(tables: Any, K: float, T: float, key: Any, first: int, ends: Any) -> bool:
    """Fill in when the trajectories first, first + 1, … stop, with a minus sign for a miss.

    Returns False if Ctrl-C stopped it.
    """
    start, column_bits, cut, target, jump, mean_wait, mean_rise, moving, first_level = tables
    has_jumps = jump.any()
    rng, trajectory = lane_array(u64, WORDS), lane_array(i64, LANES)
    wait_bits, choice = lane_array(u32, LANES), lane_array(i64, LANES)
    state, column, edge = lane_array(u64, LANES), lane_array(u64, LANES), lane_array(u64, LANES)
    wait = lane_array(f32, LANES)  # in units of the state's mean wait
    time, level, before_jump = (
        lane_array(f64, LANES),
        lane_array(f64, LANES),
        lane_array(f64, LANES),
    )
    launched = finished = steps = 0
    vacant = ~u64(0)

    while finished < len(ends):
        # Lanes that start after the last trajectory run on, and their results are dropped.
        while vacant:
            lane = lowest_bit(vacant)
            state[lane] = launch(rng, lane, LANES, key, first + launched, start)
            trajectory[lane], time[lane], level[lane] = launched, 0.0, first_level[state[lane]]
            if abs(level[lane]) >= K and launched < len(ends):  # the start decides
                ends[launched] = np.copysign(0.0, level[lane])
                finished += 1
            else:
                vacant &= vacant - u64(1)
            launched += 1

        # One event in every lane. These loops have no branch, so they become vector code.
        for lane in range(LANES):
            bits = random_word(rng, lane, LANES)
            wait_bits[lane], choice[lane] = u32(bits >> u64(32)), u32(bits)
            column[lane] = (state[lane] << column_bits) + (choice[lane] >> (32 - column_bits))
        for lane in range(LANES):
            wait[lane] = exponential(wait_bits[lane])
        for lane in range(LANES):
            edge[lane] = u64(2) * column[lane] + u64(choice[lane] >= cut[column[lane]])
        for lane in range(LANES):
            time[lane] += wait[lane] * mean_wait[state[lane]]
            level[lane] += wait[lane] * mean_rise[state[lane]]
            before_jump[lane] = level[lane]
        if has_jumps:
            for lane in range(LANES):
                level[lane] += jump[edge[lane]]
        for lane in range(LANES):
            stops = (max(abs(level[lane]), abs(before_jump[lane])) >= K) | (time[lane] > T)
            vacant |= u64(stops) << u64(lane)

        stopped = vacant
        while stopped:
            lane = lowest_bit(stopped)
            stopped &= stopped - u64(1)
            if trajectory[lane] < len(ends):
                when, last, final = time[lane], state[lane], level[lane]
                if not moving[last]:
                    when, final = np.inf, -K
                elif abs(before_jump[lane]) >= K:  # it passed a boundary between two events
                    final = before_jump[lane]
                    when -= (abs(final) - K) * mean_wait[last] / abs(mean_rise[last])
                hit = final >= K and when <= T * (1 + 1e-12)
                ends[trajectory[lane]] = min(when, T) if hit else -min(when, T)
                finished += 1

        for lane in range(LANES):
            state[lane] = target[edge[lane]]
        steps += 1
        if steps % 65536 == 0 and interrupted():
            return False
    return True
