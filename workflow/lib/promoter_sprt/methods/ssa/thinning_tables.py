"""The arrays that the thinning kernels read. Transitions are sorted by their source."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...errors import OutOfReach
from ...model import polynomials
from ...model.arrays import Floats, Ints
from ...model.schedule import Schedule
from ...model.varying import VaryingCounter, VaryingSprt

MOST_PARTS = 16  # cells that one piece is cut into, to lower its ceilings
MOST_NUMBERS = 100_000_000
CHECKS = polynomials.NODES[::2]  # the places in a cell at which two rates are compared
NEGLIGIBLE = 1e-12  # of a log likelihood ratio


class Ceilings(NamedTuple):
    """The true chain. Cell k lies between edges[k] and edges[k + 1]."""

    start: Floats  # cumulative
    edges: Floats
    exits: Ints  # the transitions of state s are those from exits[s] up to exits[s + 1]
    target: Ints
    total: Floats  # [cell, state]: the sum of the ceilings
    bases: Floats  # [cell, transition]: the sum of the ceilings of its state's earlier transitions
    floors: Floats  # [cell, transition]: a lower bound, which spares most evaluations
    powers: Floats  # these three are a Schedule's
    curve: Ints
    scale: Floats


class Weighing(NamedTuple):
    """What moves the SPRT's level. Transitions with the same rates share a pair."""

    levels: Floats
    lower: float
    upper: float
    side: int
    climbs: Floats  # [cell, state]: the integral of the drift over x, as a polynomial
    drifts: Ints  # [cell, state]: whether that is not constant
    pair: Ints  # [transition]
    jumps: Floats  # [cell, pair]: NaN if it changes within the cell
    firsts: Floats  # [cell, pair]: the rate under each hypothesis, as a polynomial
    seconds: Floats


def of_counter(counter: VaryingCounter) -> tuple[Ceilings, tuple[int, float]]:
    rates = counter.schedule.until(counter.T)
    chain = _ceilings(counter, rates, _cells(rates))
    return chain, (int(counter.count), float(counter.decay))


def of_sprt(sprt: VaryingSprt) -> tuple[Ceilings, Weighing]:
    truth, first, second = (x.until(sprt.horizon) for x in (sprt.truth, sprt.first, sprt.second))
    kinds = np.column_stack([first.curve, first.scale, second.curve, second.scale])
    _, examples, pair = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
    first, second, pair = first.take(examples), second.take(examples), pair.ravel()
    members = np.zeros((len(sprt.start), len(examples)))
    np.add.at(members, (sprt.source, pair), 1)

    def compared(edges: Floats) -> tuple[Floats, Floats, Floats]:
        _check_size(len(edges) * (polynomials.TERMS + 1) * (len(members) + 2 * len(examples)))
        firsts, seconds = _rates(first.on(edges), second.on(edges))
        return firsts, seconds, members @ (firsts - seconds)

    edges = np.union1d(_cells(truth), np.union1d(first.edges, second.edges))
    edges = np.union1d(edges, _sign_changes(compared(edges)[2], edges))
    firsts, seconds, drift = compared(edges)
    climbs = polynomials.antiderivative(drift)
    evidence = Weighing(
        np.array(sprt.levels, dtype=float),
        float(sprt.lower),
        float(sprt.upper),
        int(sprt.side),
        np.ascontiguousarray(climbs),
        np.array(drift.any(axis=2), dtype=np.uint8),
        pair[np.argsort(sprt.source, kind="stable")].astype(np.int64),
        _jumps(firsts, seconds),
        firsts,
        seconds,
    )
    return _ceilings(sprt, truth, edges), evidence


def _cells(rates: Schedule) -> Floats:
    """Edges that balance the cost of passing cells against that of rejected candidates."""
    low, high = polynomials.bounds(rates.powers)
    waste = ((high - low)[:, rates.curve] * rates.scale).max(axis=1, initial=0) * rates.widths
    parts = np.ceil(np.sqrt(waste)).clip(1, MOST_PARTS).astype(int)
    places = np.arange(parts.sum()) - np.repeat(parts.cumsum() - parts, parts)
    cuts = rates.edges[:-1].repeat(parts) + places * (rates.widths / parts).repeat(parts)
    return np.union1d(cuts, rates.edges)


def _ceilings(detector: VaryingCounter | VaryingSprt, rates: Schedule, edges: Floats) -> Ceilings:
    size, order = len(detector.start), np.argsort(detector.source, kind="stable")
    _check_size(len(edges) * (3 * len(order) + size + rates.powers[0].size))
    rates = rates.take(order).on(edges)
    floors, ceilings = (
        np.ascontiguousarray(np.maximum(bound, 0)[:, rates.curve] * rates.scale)
        for bound in polynomials.bounds(rates.powers)
    )
    total, bases = np.zeros((len(edges) - 1, size)), np.empty_like(ceilings)
    for way, state in enumerate(detector.source[order]):
        bases[:, way] = total[:, state]
        total[:, state] += ceilings[:, way]
    start = np.cumsum(detector.start, dtype=float)
    return Ceilings(
        start / start[-1],
        edges,
        np.searchsorted(detector.source[order], np.arange(size + 1)).astype(np.int64),
        detector.target[order].astype(np.int64),
        total,
        bases,
        floors,
        np.ascontiguousarray(rates.powers),
        rates.curve.astype(np.int64),
        rates.scale.astype(float),
    )


def _rates(first: Schedule, second: Schedule) -> tuple[Floats, Floats]:
    """The polynomial of each rate under each hypothesis, on the same edges.

    Those that differ by no more than their fits' errors are made equal. Otherwise that noise would
    decide at the horizon, where a level of exactly 0 should.
    """
    terms = max(first.powers.shape[2], second.powers.shape[2])
    firsts, seconds = np.zeros((2, len(first.widths), len(first), terms))
    for rates, each in ((firsts, first), (seconds, second)):
        rates[..., : each.powers.shape[2]] = each.powers[:, each.curve] * each.scale[:, None]
    apart = np.abs(polynomials.value((firsts - seconds)[:, :, None], CHECKS)).max(axis=2)
    doubt = sum(each.doubt[:, each.curve] * each.scale for each in (first, second))
    rounding = 4e-16 * np.abs(firsts[..., 0]) + 1e-13 * np.abs(firsts[..., 1:]).sum(axis=2)
    same = apart <= 2 * doubt + rounding
    same &= firsts.any(axis=2) & seconds.any(axis=2)
    seconds[same] = firsts[same]
    return firsts, seconds


def _jumps(firsts: Floats, seconds: Floats) -> Floats:
    """The log ratio of the rates where they are proportional, and NaN elsewhere."""
    one, other = np.abs(firsts).max(axis=2), np.abs(seconds).max(axis=2)
    with np.errstate(all="ignore"):
        apart = np.abs(firsts / one[..., None] - seconds / other[..., None]).max(axis=2)
        jumps = np.where(one == other, 0.0, np.log(other / one))
    return np.where(apart > 1e-13, np.nan, jumps)


def _sign_changes(drift: Floats, edges: Floats) -> Floats:
    """The times at which the drift of some state may change its sign."""
    low, high = polynomials.bounds(drift)
    widths, found = np.diff(edges), [np.empty(0)]
    for cell, state in np.argwhere(np.minimum(high, -low) * widths[:, None] > NEGLIGIBLE):
        powers = drift[cell, state]
        roots = polynomial.polyroots(polynomial.polytrim(powers, 1e-13 * np.abs(powers).max()))
        # Rounding can turn two close roots into a complex pair.
        x = roots.real[(np.abs(roots.real) < 1) & (np.abs(roots.imag) < 1e-3)]
        found.append(np.minimum(edges[cell] + widths[cell] * (1 + x) / 2, edges[cell + 1]))
    return np.concatenate(found)


def _check_size(numbers: int) -> None:
    if numbers > MOST_NUMBERS:
        raise OutOfReach("the signal has too many pieces to simulate a chain this large")
