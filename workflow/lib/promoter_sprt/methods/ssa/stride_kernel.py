"""The simulator of `kernel`, for small chains. Each round takes four events in every lane."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import float32 as f32
from numpy import float64 as f64
from numpy import int64 as i64
from numpy import uint64 as u64

from ..compiling import compiled, interrupted
from .draws import exponential, launch, random_word
from .lanes import LANES, WORDS, lane_array, lowest_bit

PAIRS = 2 * LANES
RISES, SUMS, JUMPS = 4, 8, 10  # places in a path's row


@intrinsic
def _halves(_: Any, words: Any) -> Any:
    """Words of 64 bits as twice as many of 32."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.IntType(32).as_pointer())

    return types.CPointer(types.uint32)(words), emit


@intrinsic
def _advance(_: Any, into: Any, before: Any, wait: Any, rows: Any, lane: Any, row: Any) -> Any:
    """into = before + Σ wait × (mean wait, mean rise) + (0, jumps), for one lane's time and level.

    The compiler would rather gather each number across the lanes, which takes twice as long.
    """

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        new, old, waits, table, index, start = values
        table = context.make_array(rows)(context, builder, table).data
        index = builder.add(index, index)

        def pair(pointer: Any, at: Any, more: int = 0, kind: Any = ir.DoubleType()) -> Any:  # noqa: B008
            place = builder.gep(pointer, [builder.add(at, at.type(more))], source_etype=kind)
            return builder.bitcast(place, ir.VectorType(kind, 2).as_pointer())

        def load(*place: Any) -> Any:
            return builder.load(pair(*place), align=4)

        both, fused = ir.VectorType(ir.DoubleType(), 2), ["contract"]
        early, late = (
            builder.fpext(load(waits, index, x, ir.FloatType()), both) for x in (0, PAIRS)
        )
        time, level = (
            builder.fadd(
                builder.fmul(early, load(table, start, x), flags=fused),
                builder.fmul(late, load(table, start, x + 2), flags=fused),
                flags=fused,
            )
            for x in (0, RISES)
        )
        total = builder.fadd(load(old, index), load(table, start, SUMS))
        for half in ([0, 2], [1, 3]):
            picked = ir.Constant(ir.VectorType(ir.IntType(32), 2), half)
            total = builder.fadd(total, builder.shuffle_vector(time, level, picked))
        builder.store(total, pair(new, index), align=8)

    return types.void(into, before, wait, rows, lane, row), emit


halves: Any = _halves
advance: Any = _advance


@compiled
def simulate(tables: Any, K: float, T: float, key: Any, first: int, ends: Any) -> bool:
    """As `kernel.simulate`."""
    start, column_bits, cut, target, path, rows, safe, first_level = tables
    rng, trajectory = lane_array(u64, WORDS), lane_array(i64, LANES)
    # Each lane has two waits among the first PAIRS, and its other two among the next.
    wait_words, wait, choice = (
        lane_array(u64, PAIRS),
        lane_array(f32, WORDS),
        lane_array(u64, LANES),
    )
    state, column, edge = lane_array(u64, LANES), lane_array(u64, LANES), lane_array(u64, LANES)
    now, before = lane_array(f64, PAIRS), lane_array(f64, PAIRS)  # each lane's time and level
    wait_bits, launched, finished, rounds = halves(wait_words), 0, 0, 0
    vacant, near = ~u64(0), u64(0)

    while finished < len(ends):
        while vacant:
            lane = lowest_bit(vacant)
            state[lane] = launch(rng, lane, LANES, key, first + launched, start)
            level = first_level[state[lane]]
            trajectory[lane], now[2 * lane], now[2 * lane + 1] = launched, 0.0, level
            if abs(level) >= K and launched < len(ends):  # the start decides
                ends[launched] = math.copysign(0.0, level)
                finished += 1
            else:
                vacant &= vacant - u64(1)
                near |= u64(abs(level) >= safe) << u64(lane)
            launched += 1

        for lane in range(LANES):
            wait_words[lane] = random_word(rng, lane, LANES)
            wait_words[LANES + lane] = random_word(rng, lane, LANES)
            choice[lane] = random_word(rng, lane, LANES) >> u64(32)
            column[lane] = (state[lane] << u64(column_bits)) + (
                choice[lane] >> u64(32 - column_bits)
            )
        for i in range(WORDS):
            wait[i] = exponential(wait_bits[i])
        for lane in range(LANES):
            edge[lane] = u64(2) * column[lane] + u64(i64(choice[lane]) >= cut[column[lane]])
        for i in range(PAIRS):
            before[i] = now[i]
        for lane in range(LANES):
            advance(now, before, wait, rows, lane, i64(path[edge[lane]]))
            state[lane] = target[edge[lane]]
        doubtful, near = near, u64(0)
        for lane in range(LANES):
            near |= u64((abs(now[2 * lane + 1]) >= safe) | (now[2 * lane] > T)) << u64(lane)
        doubtful |= near

        # A path that begins or ends near a boundary is taken again, event by event.
        while doubtful:
            lane = lowest_bit(doubtful)
            doubtful &= doubtful - u64(1)
            time, level, row = before[2 * lane], before[2 * lane + 1], i64(path[edge[lane]])
            for step in range(4):
                share = wait[step // 2 * PAIRS + 2 * lane + step % 2]
                mean_wait, mean_rise = rows[u64(row + step)], rows[u64(row + RISES + step)]
                time, level = time + share * mean_wait, level + share * mean_rise
                if abs(level) >= K:  # it passed a boundary between two events
                    time -= (abs(level) - K) * mean_wait / abs(mean_rise or 1.0)
                else:
                    level += rows[u64(row + JUMPS + step)]
                if abs(level) >= K or time > T:
                    vacant |= u64(1) << u64(lane)
                    if trajectory[lane] < len(ends):
                        hit = level >= K and time <= T * (1 + 1e-12)
                        ends[trajectory[lane]] = min(time, T) if hit else -min(time, T)
                        finished += 1
                    break
        near &= ~vacant
        rounds += 1
        if rounds % 16384 == 0 and interrupted():
            return False
    return True
