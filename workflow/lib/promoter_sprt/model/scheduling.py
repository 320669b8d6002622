"""From formulas and time courses to a Schedule, by splitting time until polynomials fit."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import KeyMistake, StudyError
from . import polynomials
from .arrays import Floats, Ints, Mask
from .course import Course
from .formula import Tree, evaluate, names
from .intervals import Span, Survey, line
from .schedule import Schedule

TOLERANCE = 1e-9  # of a rate's largest value on a piece
MOST_PIECES = 100_000
MOST_NUMBERS = 30_000_000  # in the polynomials of all distinct rates
NEGLIGIBLE = 1e-12  # events: an error that adds fewer to a piece does not matter
ROUNDING = 1e-12  # of a rate's largest value: a rate that is less far below 0 counts as 0
LARGEST = 1e290  # a larger rate counts as infinite, since its fit would overflow
BATCH = 2048  # pieces whose samples are in memory at once


class RateFault(StudyError):
    """The rate with this `index` first fails at this `time`. `cause` can follow the rate's name."""

    def __init__(self, index: int, time: float, what: str) -> None:
        self.index, self.time, self.what = index, time, what
        self.cause = f"{what} at t = {time:.6g}"
        super().__init__(f"rate {index + 1} {self.cause}")


def schedule(
    rates: Sequence[Tree],
    values: Mapping[str, float | Course | Tree],
    horizon: float,
    scale: Floats | float = 1.0,
) -> Schedule:
    """The rates from 0 to the horizon: formulas in `t` and the names of `values`, times `scale`.

    A value is a number, a time course, or a formula in `t` and earlier names. One that is named
    `t` hides the time. A rate that fails raises a RateFault, and a time course with too many
    points a KeyMistake, whose key is the name of that course.
    """
    formulas = _Formulas(rates, values, horizon)
    before = formulas.before()
    scale, weight = scale * np.ones(len(rates)), np.zeros(len(formulas.curves))
    np.maximum.at(weight, formulas.curve, np.nan_to_num(scale, posinf=1.0))
    left, powers, doubt = _Fitting(formulas, weight).run()
    if not (sound := (before >= -ROUNDING * np.abs(powers[0, :, 0])) & (before < LARGEST)).all():
        curve = int(sound.argmin())
        raise RateFault(formulas.first_rate(curve), 0.0, _failing(before[curve]))
    terms = 1 + np.flatnonzero(powers.any(axis=(0, 1))).max(initial=0)
    return Schedule(
        np.append(left, horizon),
        np.ascontiguousarray(powers[..., :terms]),
        doubt,
        formulas.curve,
        scale,
        np.maximum(before, 0)[formulas.curve] * scale,
    )


class _Formulas:
    """The distinct rates, called curves, and what they need, with all constants worked out."""

    def __init__(
        self, rates: Sequence[Tree], values: Mapping[str, float | Course | Tree], horizon: float
    ) -> None:
        if not 0 < horizon < math.inf:
            raise KeyMistake("horizon", f"must be a finite number above 0, but is {horizon:g}")
        self.horizon = float(horizon)
        needed = set().union(*map(names, set(rates)))
        for name, value in reversed(list(values.items())):
            if name in needed and not isinstance(value, Course):
                needed |= names(value)
        self.numbers: dict[str, float] = {}
        self.trees: dict[str, Tree] = {}
        self.courses = {} if "t" in values else {"t": Course((0, horizon), (0, horizon))}
        for name, value in values.items():
            if name not in needed:
                continue
            if isinstance(value, Course):
                self.courses[name] = value
            elif isinstance(tree := self._folded(value), float):
                self.numbers[name] = tree
            else:
                self.trees[name] = tree
        places: dict[Tree, int] = {}
        folded = {rate: self._folded(rate) for rate in dict.fromkeys(rates)}
        curve = [places.setdefault(folded[rate], len(places)) for rate in rates]
        self.curve, self.curves = np.array(curve, dtype=int), list(places) or [0.0]
        self.points = {name: self._points(name) for name in self.courses}

    def _folded(self, tree: Tree) -> Tree:
        if not isinstance(tree, tuple):
            return self.numbers.get(tree, tree) if isinstance(tree, str) else float(tree)
        folded = (tree[0], *map(self._folded, tree[1:]))
        # A divisor stays one, as its reciprocal would be rounded.
        return folded if tree[0] == "/" or names(folded) else float(evaluate(folded, {}))

    def _points(self, name: str) -> tuple[Floats, Floats]:
        try:
            return self.courses[name].points(self.horizon)
        except StudyError as error:
            raise KeyMistake(name, str(error)) from None

    def first_rate(self, curve: int) -> int:
        return int(np.argmax(self.curve == curve))

    def corners(self) -> Floats:
        times = (times for times, _ in self.points.values())
        return np.unique(np.concatenate([[0, self.horizon], *times]))

    def before(self) -> Floats:
        known = {name: course.before for name, course in self.courses.items()}
        for name, tree in self.trees.items():
            known[name] = evaluate(tree, known)
        return np.array([evaluate(tree, known) for tree in self.curves])

    def survey(self, left: Floats, right: Floats) -> tuple[Span, list[tuple[Ints, Floats]]]:
        """The curves, along the second axis, and where to cut, on pieces that hold no corner."""
        lines = {}
        for name, (times, values) in self.points.items():
            i = np.searchsorted(times, left, side="right")
            shares = (np.array([left, right]) - times[i - 1]) / (times[i] - times[i - 1])
            ends = values[i - 1] + shares * (values[i] - values[i - 1])
            lines[name] = line(*np.where(shares == 1, values[i], ends))
        survey = Survey(lines)
        for name, tree in self.trees.items():
            survey.known[name] = survey.span(tree)
        shape = len(left), len(self.curves)
        found = Span(np.empty((*shape, len(polynomials.NODES))), *np.empty((3, *shape)))
        for curve, tree in enumerate(self.curves):
            for whole, column in zip(found, survey.span(tree), strict=True):
                whole[:, curve] = column
        return found, survey.cuts


class _Fitting:
    """Pieces wait in the order of time. Each is kept with its fit, or else replaced by parts."""

    def __init__(self, formulas: _Formulas, weight: Floats) -> None:
        self.formulas = formulas
        self.weight = weight  # the largest factor that turns each curve into a rate
        self.size = np.zeros(len(formulas.curves))  # the largest value seen of each curve
        self.kept: list[tuple[Floats, Floats, Floats]] = []
        self.fault: RateFault | None = None  # the earliest so far
        self.roughest = 0  # the curve that last called for the most splits

    def run(self) -> tuple[Floats, Floats, Floats]:
        """The left edge of each piece, with its polynomials and their doubts."""
        corners = self.formulas.corners()
        waiting = np.column_stack([corners[:-1], corners[1:]])
        most = min(MOST_PIECES, MOST_NUMBERS // (polynomials.TERMS * len(self.size)))
        while len(waiting):
            if len(waiting) + sum(len(left) for left, _, _ in self.kept) > most:
                what = f"needs more than {most:,} smooth pieces, the limit, to reach the horizon"
                raise self.fault or self._fault(self.roughest, self.formulas.horizon, what)
            with np.errstate(all="ignore"):
                parts = self._examine(*waiting[:BATCH].T)
            waiting = np.concatenate([parts, waiting[BATCH:]])
            if self.fault:
                waiting = waiting[waiting[:, 0] < self.fault.time]
        if self.fault:
            raise self.fault
        left, powers, doubt = map(np.concatenate, zip(*self.kept, strict=True))
        order = left.argsort()
        return left[order], powers[order], doubt[order]

    def _examine(self, left: Floats, right: Floats) -> Floats:
        """Keep the pieces that fit, and return the two edges of each part of the others."""
        curves, cuts = self.formulas.survey(left, right)
        samples, width = curves.samples, right - left
        powers, error = polynomials.fit(samples)
        highest, lowest = samples.max(axis=2), samples.min(axis=2)
        self.size = np.maximum(self.size, np.where(highest < LARGEST, highest, 0).max(axis=0))

        # Time itself is rounded, which shows in the samples of a steep rate.
        grain = np.spacing(right) + 1e-40 * self.formulas.horizon
        noise = (16 * grain / width)[:, None] * (highest - lowest)
        dip = np.maximum(-np.fmax(curves.low, polynomials.bounds(powers)[0]), 0)
        misfit = np.maximum(error - noise, 0) + np.maximum(dip - ROUNDING * self.size, 0)
        events = (misfit + curves.hidden - TOLERANCE * highest) * width[:, None] * self.weight
        in_all = self.size * self.weight * self.formulas.horizon
        rough = ~(events <= NEGLIGIBLE * np.minimum(1, in_all))

        narrow, split = width <= 8 * grain, rough.any(axis=1)
        failed = ~((samples >= -ROUNDING * self.size[:, None]) & (samples < LARGEST))
        if failed.any():
            piece, node, curve = np.argwhere(failed.transpose(0, 2, 1))[0]
            # The fault begins between this sample and the one before, so those two become edges.
            x = polynomials.NODES[[max(node - 1, 0), node]]
            time = left[piece] + (not narrow[piece]) * width[piece] * (1 + x[1]) / 2
            self._note(curve, time, _failing(samples[piece, curve, node]))
            cuts.append((np.array([piece, piece]), x))
            split[piece] = True
        if (unresolved := narrow[:, None] & ~(events <= 1e6 * NEGLIGIBLE)).any():
            piece, curve = np.argwhere(unresolved)[0]
            bounded = curves.high[piece, curve] < LARGEST
            what = "changes faster than time can be resolved" if bounded else "is infinite"
            self._note(curve, right[piece], what)

        split &= ~narrow
        self.kept.append((left[~split], powers[~split], (error + noise)[~split]))
        if split.any():
            self.roughest = int(rough.sum(axis=0).argmax())
        return _parts(left, right, split, cuts)

    def _fault(self, curve: int, time: float, what: str) -> RateFault:
        return RateFault(self.formulas.first_rate(curve), float(time), what)

    def _note(self, curve: int, time: float, what: str) -> None:
        if not self.fault or time < self.fault.time:
            self.fault = self._fault(curve, time, what)


def _parts(left: Floats, right: Floats, split: Mask, cuts: list[tuple[Ints, Floats]]) -> Floats:
    """The parts of the pieces to split: between their cuts, or else their quarters."""
    edges, uncut = [left[split], right[split]], split.copy()
    for piece, x in cuts:
        times = left[piece] + (right - left)[piece] * (1 + x) / 2
        inside = split[piece] & (times > left[piece]) & (times < right[piece])
        edges.append(times[inside])
        uncut[piece[inside]] = False
    edges += [left[uncut] + share * (right - left)[uncut] for share in (0.25, 0.5, 0.75)]
    times = np.unique(np.concatenate(edges))
    whole = np.searchsorted(left, times[:-1], side="right") - 1
    return np.column_stack([times[:-1], times[1:]])[split[whole] & (times[:-1] < right[whole])]


def _failing(no_rate: float) -> str:
    return "turns negative" if no_rate < 0 else "is infinite" if no_rate > 0 else "is undefined"
