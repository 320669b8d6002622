"""Interval arithmetic on formulas, which tells what samples of them may have missed.

An operation is tame on a piece of time if its operand covers so little ground that the result is
as smooth as the operand: `exp` of a narrow range, `log` well away from 0, `max` of two values
that do not cross. Samples show all that a tame formula does. Where an operation is not tame, its
whole range counts as hidden, and that amount is carried through the rest of the formula.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from . import polynomials
from .arrays import Floats, Ints, Mask
from .formula import Tree

TAME_RANGE = 8.0  # of the operand of exp, sin or cos, and of the logarithm of a power
TAME_RATIO = 4.0  # between the bounds of what must stay away from 0
TAME_POWERS = (0, 1, 2, 3, 4)
GRADED = 1 - 0.5 ** np.arange(12)  # places that halve the way to x = 1, again and again


class Span(NamedTuple):
    """A quantity on many pieces of time. In a constant, each field is one number."""

    samples: Any  # a row for each piece, at polynomials.NODES
    low: Any
    high: Any
    hidden: Any  # how far the quantity may stray from a tame one


def line(first: Floats, last: Floats) -> Span:
    """Straight lines, from their values at the two ends of each piece."""
    samples = first[:, None] + (last - first)[:, None] * ((1 + polynomials.NODES) / 2)
    samples[:, -1] = last
    return Span(samples, np.minimum(first, last), np.maximum(first, last), 0.0)


class Survey:
    """Evaluates formulas on pieces of time, and notes where to cut them, such as at kinks.

    `known` holds what the names stand for. Call it with NumPy's warnings turned off.
    """

    def __init__(self, known: Mapping[str, Span]) -> None:
        self.known = dict(known)
        self.cuts: list[tuple[Ints, Floats]] = []  # pieces, and the place x in each

    def span(self, tree: Tree) -> Span:
        if isinstance(tree, str):
            return self.known[tree]
        if not isinstance(tree, tuple):
            number = np.float64(tree)
            return Span(number, number, number, 0.0)
        if tree[0] == "*":
            return reduce(self._times, tree[2:], self.span(tree[1]))
        first, *others = map(self.span, tree[1:])
        match tree[0]:
            case "+":
                return _narrowed(reduce(_sum, others, first))
            case "^":
                return self._power(first, others[0])
            case "sqrt":
                return self._power(first, self.span(0.5))
            case "max":
                return reduce(self._larger, others, first)
            case "min":
                return _negative(reduce(self._larger, map(_negative, others), _negative(first)))
            case "abs":
                found = self._larger(first, _negative(first))
                return found._replace(samples=np.abs(first.samples), low=np.maximum(found.low, 0))
        return _UNARY[tree[0]](first)

    def _times(self, a: Span, factor: Tree) -> Span:
        if isinstance(factor, tuple) and factor[0] == "/":
            b = self.span(factor[1])
            return _product(a, _raised(b, -1.0))._replace(samples=a.samples / b.samples)
        return _product(a, self.span(factor))

    def _power(self, base: Span, exponent: Span) -> Span:
        if not _is_constant(exponent):
            found = _exp(_product(_log(base), exponent))
            return found._replace(samples=base.samples**exponent.samples)
        if exponent.samples not in TAME_POWERS and not _is_constant(base):
            # A power is smooth only on pieces that shrink towards a zero of its base.
            zero = np.abs(base.samples[:, [0, -1]]) < 1e-6 * np.abs(base.samples[:, [-1, 0]])
            pieces, end = np.nonzero(zero)
            self.cuts.append((pieces.repeat(len(GRADED)), np.outer(2.0 * end - 1, GRADED).ravel()))
        return _raised(base, float(exponent.samples))

    def _larger(self, a: Span, b: Span) -> Span:
        lead = _narrowed(_sum(a, _negative(b)))
        overlap = np.minimum(lead.high, -lead.low)
        if np.any(overlap > 0):
            self.cuts.append(_roots(lead.samples))
        either = np.where(lead.high <= 0, b.hidden, overlap + a.hidden + b.hidden)
        return _span(
            np.maximum(a.samples, b.samples),
            np.maximum(a.low, b.low),
            np.maximum(a.high, b.high),
            np.where(lead.low >= 0, a.hidden, either),
        )


def _span(samples: Any, low: Any, high: Any, hidden: Any, tame: Mask | bool = True) -> Span:
    """A bound that is undefined is no bound, and no more can hide than lies between the bounds."""
    low, high = np.fmax(low, -np.inf), np.fmin(high, np.inf)
    width = np.fmax(high - low, 0)
    hidden = np.fmin(hidden, width)
    return Span(samples, low, high, hidden if tame is True else np.where(tame, hidden, width))


def _is_constant(a: Span) -> bool:
    return not a.samples.ndim


def _negative(a: Span) -> Span:
    return Span(-a.samples, -a.high, -a.low, a.hidden)


def _sum(a: Span, b: Span) -> Span:
    return _span(a.samples + b.samples, a.low + b.low, a.high + b.high, a.hidden + b.hidden)


def _narrowed(a: Span) -> Span:
    """Terms that cancel leave their bounds far too wide. A fit narrows those that hold 0."""
    if _is_constant(a) or not (doubtful := np.flatnonzero((a.low < 0) & (a.high > 0))).size:
        return a
    powers, error = polynomials.fit(a.samples[doubtful])
    least, most = polynomials.bounds(powers)
    margin = error + 4 * a.hidden[doubtful] + 1e-12 * np.maximum(most, -least)
    low, high = a.low.copy(), a.high.copy()
    low[doubtful] = np.fmax(low[doubtful], least - margin)
    high[doubtful] = np.fmin(high[doubtful], most + margin)
    return Span(a.samples, low, high, a.hidden)


def _product(a: Span, b: Span) -> Span:
    if _is_constant(a):
        a, b = b, a
    if _is_constant(b) and 0 < b.low < np.inf:
        return Span(a.samples * b.low, a.low * b.low, a.high * b.low, a.hidden * b.low)
    corners = a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high
    hidden = a.hidden * np.maximum(b.high, -b.low) + b.hidden * np.maximum(a.high, -a.low)
    return _span(a.samples * b.samples, reduce(np.fmin, corners), reduce(np.fmax, corners), hidden)


def _raised(a: Span, power: float) -> Span:
    if _is_constant(a):
        number = a.samples**power
        return Span(number, number, number, 0.0)
    # Neither may be −0, whose reciprocal is −∞.
    nearest = np.abs(np.minimum(np.maximum(a.low, 0), a.high))
    farthest = np.abs(np.maximum(a.high, -a.low))
    ends = nearest**power, farthest**power
    low, high = ends if power >= 0 else ends[::-1]
    if power % 2 == 1 and (a.low < 0).any():  # an odd power keeps the sign
        below, above = a.low < 0, (a.high > 0) | (a.low >= 0)
        low, high = np.where(below, -high, low), np.where(above, high, -low)
    steepest = abs(power) * (farthest if power >= 1 else nearest) ** (power - 1)
    ratio = min(TAME_RATIO, np.exp(TAME_RANGE / max(abs(power), 1)))
    tame = power in TAME_POWERS or farthest <= ratio * nearest
    return _span(a.samples**power, low, high, a.hidden * steepest, tame)


def _exp(a: Span) -> Span:
    high, tame = np.exp(a.high), a.high - a.low <= TAME_RANGE
    return _span(np.exp(a.samples), np.exp(a.low), high, a.hidden * high, tame)


def _log(a: Span) -> Span:
    tame = a.high <= TAME_RATIO * a.low
    return _span(np.log(a.samples), np.log(a.low), np.log(a.high), a.hidden / a.low, tame)


def _wave(a: Span, function: np.ufunc, crest: float) -> Span:
    """A sine or a cosine, which is 1 at `crest`."""

    def passes(phase: float) -> Mask:
        return (phase - a.low) % (2 * np.pi) <= a.high - a.low

    ends = function(a.low), function(a.high)
    low = np.fmax(np.where(passes(crest + np.pi), -1, np.minimum(*ends)), -1)
    high = np.fmin(np.where(passes(crest), 1, np.maximum(*ends)), 1)
    return _span(function(a.samples), low, high, a.hidden, a.high - a.low <= TAME_RANGE)


def _roots(samples: Floats) -> tuple[Ints, Floats]:
    """The pieces and places where samples change sign, among those that a polynomial fits."""
    signs = samples > 0
    pieces, nodes = np.nonzero(signs[:, 1:] != signs[:, :-1])
    powers, error = polynomials.fit(samples[pieces])
    left, right = polynomials.NODES[nodes], polynomials.NODES[nodes + 1]
    at_left, at_right = samples[pieces, nodes], samples[pieces, nodes + 1]
    x = left + (right - left) * at_left / (at_left - at_right)
    if powers[:, 2:].any():
        orders = np.arange(polynomials.TERMS)
        for _ in range(4):  # Newton's method
            raised = x[:, None] ** orders
            slope = (powers[:, 1:] * orders[1:] * raised[:, :-1]).sum(axis=1)
            x = np.clip(x - (powers * raised).sum(axis=1) / slope, left, right)
    found = (error <= 1e-9 * np.abs(at_left - at_right)) & (np.abs(x) < 1 - 1e-9)
    return pieces[found], x[found]


_UNARY = {
    "-": _negative,
    "/": lambda a: _raised(a, -1.0),
    "exp": _exp,
    "log": _log,
    "ln": _log,
    "sin": lambda a: _wave(a, np.sin, np.pi / 2),
    "cos": lambda a: _wave(a, np.cos, 0.0),
}
