"""The compiled filter. It simulates the true chain, and updates both beliefs at each switch.

It keeps the ratio of the two likelihoods, so the level is that ratio's logarithm. A belief lies in
a flat array: first that under L₀, and `room` places on that under L₁.
"""

from functools import partial
from typing import Any

import numpy as np
from numba import njit
from numpy import uint32 as u32
from numpy import uint64 as u64

from ..compiling import OPTIONS, compiled, interrupted
from .draws import exponential, launch, random_word

# Sums may be reordered, so that they vectorise. Nothing here allocates, so arrays go uncounted.
SUMMING: dict[str, Any] = {"fastmath": {"contract", "reassoc"}, "_nrt": False}
helper = njit(**OPTIONS | SUMMING)
inlined = njit(forceinline=True, **OPTIONS | SUMMING)
summing: Any = partial(compiled, **SUMMING)
ZERO, ONE, TWO, FOUR = u64(0), u64(1), u64(2), u64(4)
PROBE = u64(6)  # numbers for each state


@inlined
def multiply(
    cells: Any, first: Any, last: Any, work: Any, source: Any, into: Any, size: Any, room: Any
) -> None:
    """Both beliefs times a sparse matrix."""
    for j in range(size):
        work[into + j] = work[into + room + j] = 0.0
    for k in range(first, last):
        row, column = source + u64(cells[k].row), into + u64(cells[k].column)
        work[column] += work[row] * cells[k].low
        work[column + room] += work[row + room] * cells[k].high


@helper
def advance(view: Any, cells: Any, matrices: Any, work: Any, room: Any, time: float) -> Any:
    """The beliefs at the start of `work` after a stay of this length. Returns where they lie."""
    size, ticks = view.size, u64(time / view.tick)
    rest, short = time - ticks * view.tick, ticks < u64(32)
    here, there, spare = ZERO, TWO * room, FOUR * room
    for digit in range(view.digits):
        value = (ticks >> (digit * view.bits)) & ((ONE << view.bits) - ONE)
        if value:
            at = view.matrices + ((digit << view.bits) + value) * TWO * size * size
            for j in range(size):
                low = high = 0.0
                for i in range(size):
                    low += work[here + i] * matrices[at + j * size + i]
                    high += work[here + room + i] * matrices[at + (size + j) * size + i]
                work[there + j], work[there + room + j] = low, high
            here, there, spare = there, spare, there
    # The series, by Horner's rule. A very short stay needs a term for each state on its way out.
    inner, one, other = here, u64(6) * room, u64(8) * room
    for k in range(np.int64(view.terms + (min(size, u64(24)) if short else ZERO)), 0, -1):
        multiply(cells, view.cells, view.last_cell, work, inner, one, size, room)
        share = rest / k
        for j in range(size):
            work[one + j] = work[here + j] + share * work[one + j]
            work[one + room + j] = work[here + room + j] + share * work[one + room + j]
        inner, one, other = one, other, one
    return inner


@inlined
def probe(
    probes: Any, at: Any, work: Any, where: Any, size: Any, room: Any
) -> tuple[float, float, float]:
    """Both chances that a stay lasts so long, and the level's slope then, times both."""
    low = high = low_fall = high_fall = 0.0
    for i in range(size):
        one, other, k = work[where + i], work[where + room + i], at + PROBE * i
        low, high = low + one * probes[k], high + other * probes[k + ONE]
        low_fall, high_fall = (
            low_fall + one * probes[k + TWO],
            high_fall + other * probes[k + u64(3)],
        )
    return low, high, low_fall * high - high_fall * low


@inlined
def stays_within(
    view: Any, nodes: Any, probes: Any, work: Any, room: Any, span: float, floor: float, top: float
) -> bool:
    """A quick proof. A ratio of two sums lies between the ratios of their terms."""
    node = ZERO
    for k in range(view.nodes, view.last_node):
        node += u64(nodes[k] < span)
    at, inside = view.probes + PROBE * node * view.size, True
    for i in range(view.size):
        low, high, k = work[i], work[room + i], at + PROBE * i
        inside &= (high * probes[k + FOUR] >= floor * low) & (
            high * probes[k + u64(5)] <= top * low
        )
        inside &= probes[k] > 1e-100
    return inside


@helper
def look(view: Any, tables: Any, work: Any, room: Any, time: float) -> tuple[float, float]:
    """The likelihood ratio of a stay that has lasted this long, and the level's slope."""
    where = advance(view, tables[2], tables[4], work, room, time)
    low, high, lean = probe(tables[6], view.probes, work, where, view.size, room)
    return high / low, lean / (low * high)


@helper
def crossing(
    view: Any,
    tables: Any,
    work: Any,
    room: Any,
    early: float,
    late: float,
    floor: float,
    top: float,
    turns: bool,
) -> tuple[float, bool]:
    """When the ratio first leaves (floor, top) between two times, and whether upwards; else −1."""
    if turns:  # the level has a peak or a trough in between, which bisection finds
        left, right, rising = early, late, look(view, tables, work, room, early)[1] > 0
        for _ in range(24):
            middle = (left + right) / 2
            ratio, slope = look(view, tables, work, room, middle)
            if not floor < ratio < top:
                late = middle
                break
            left, right = (middle, right) if (slope > 0) == rising else (left, middle)
    ratio, slope = look(view, tables, work, room, late)
    if floor < ratio < top:
        return -1.0, False
    upwards, time = ratio >= top, late
    # Newton's method, kept within the bracket.
    for _ in range(60):
        excess = np.log(ratio / (top if upwards else floor))
        early, late = (early, time) if (excess >= 0) == upwards else (time, late)
        guess = time - excess / slope
        if abs(guess - time) <= 1e-4 * time and early <= guess <= late:
            return guess, upwards
        time = guess if early < guess < late else (early + late) / 2
        ratio, slope = look(view, tables, work, room, time)
    return time, upwards


@summing
def simulate(
    truth: Any,
    tables: Any,
    K: float,
    key: Any,
    first: int,
    ends: Any,
    ratios: Any,
    work: Any,
    rng: Any,
) -> bool:
    """Fill in when each trajectory stops, with a minus sign unless at +K, and its last ratio.

    `work` has ten times the room for a belief. Returns False if Ctrl-C stopped it.
    """
    start, column_bits, cut, target, signal_of, mean_wait, view_of, can_show, first_ratio = truth
    views, signals, cells, firsts, matrices, nodes, probes = tables
    room, highest, lowest, effort = u64(len(work) // 10), np.exp(K), np.exp(-K), 0
    for trajectory in range(len(ends)):
        state = u64(launch(rng, 0, 1, key, first + trajectory, start))
        view = views[view_of[state]]
        for i in range(view.size):
            work[i], work[room + i] = firsts[view.first + i], firsts[view.first + view.size + i]
        time, ratio, end, left, signal = 0.0, first_ratio[state], np.nan, 0.0, 0
        if not lowest < ratio < highest:  # the start decides
            end = 0.0 if ratio >= highest else -0.0

        while np.isnan(end):
            # The true chain runs until it shows. `left` is the part of that stay not yet taken.
            while not signal and left < np.inf and (effort := effort + 1) % 2**22:
                bits = random_word(rng, 0, 1)
                left += (
                    exponential(u32(bits >> u64(32))) * mean_wait[state]
                    if can_show[state]
                    else np.inf
                )
                column = (state << u64(column_bits)) + (u64(u32(bits)) >> u64(32 - column_bits))
                edge = TWO * column + u64(np.int64(u32(bits)) >= cut[column])
                state, signal = target[edge], signal_of[edge]
            effort += np.int64(view.size * view.size)  # type: ignore[assignment]
            if effort >= 2**22:
                effort = 0
                if interrupted():
                    return False
                if not signal and left < np.inf:
                    continue

            # Follow the level through the nodes of this span, and then to its end.
            span, top, floor = (
                min(left, nodes[view.last_node - ONE]),
                highest / ratio,
                lowest / ratio,
            )
            node, at, before = view.nodes, view.probes, 0.0
            where = ZERO
            if stays_within(view, nodes, probes, work, room, span, floor, top):
                where, before = advance(view, cells, matrices, work, room, span), span
            low, high, lean = probe(probes, at, work, where, view.size, room)
            while before < span and np.isnan(end):
                node, at, earlier = node + ONE, at + PROBE * view.size, (low, high, lean)
                now = min(nodes[node], span)
                if now < span:
                    low, high, lean = probe(probes, at, work, ZERO, view.size, room)
                    span = now if min(low, high) < 1e-100 else span
                if now == span:
                    where = advance(view, cells, matrices, work, room, span)
                    low, high, lean = probe(probes, view.probes, work, where, view.size, room)
                turns = False
                if lean * np.sign(earlier[2]) < 0:
                    # A turn lies no further out than twice what the steeper end would give.
                    steep = max(
                        abs(lean) / (low * high), abs(earlier[2]) / (earlier[0] * earlier[1])
                    )
                    reach = np.exp(2 * steep * (now - before))
                    turns = not floor * reach < high / low < top / reach
                if turns or not floor * low < high < top * low:
                    when, upwards = crossing(
                        view, tables, work, room, before, now, floor, top, turns
                    )
                    if when >= 0:
                        end, ratio = (time + when, highest) if upwards else (-time - when, lowest)
                    elif now == span:
                        where = advance(view, cells, matrices, work, room, span)
                before = now
            if not np.isnan(end):
                break

            time, left = time + span, left - span
            if left == np.inf and abs(high / low - 1) < 1e-13:
                end = -np.inf  # nothing more will show, and the level has come to rest
            if left == 0:
                seen, into = signals[signal - 1], u64(2 if where != TWO * room else 4) * room
                view, signal = views[seen.enters], 0
                multiply(cells, seen.cells, seen.last_cell, work, where, into, view.size, room)
                where, low, high = into, 0.0, 0.0
                for i in range(view.size):
                    low, high = low + work[where + i], high + work[where + room + i]
            ratio, low, high = ratio * high / low, 1 / low, 1 / high
            for i in range(view.size):
                work[i], work[room + i] = work[where + i] * low, work[where + room + i] * high
            if not lowest < ratio < highest:
                end = time if ratio >= highest else -time
        ends[trajectory], ratios[trajectory] = end, ratio
    return True
