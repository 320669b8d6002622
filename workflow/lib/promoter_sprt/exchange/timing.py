"""What a model switches at known times, as time courses and as formulas in them.

Times and values stay formulas, so they follow an edit. Only their order is that of the present
values, and a study refuses a course whose times go backwards.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import StudyError
from ..model.arrays import Floats
from ..model.formula import Tree, names
from .algebra import NotLinear, added, linear, minus, over, plain, substituted
from .definitions import Definitions, Signal, has_amounts
from .mathml import differences, holds


class Stretch(NamedTuple):
    """A formula that holds from one time to another. None is no limit."""

    start: Tree | None
    end: Tree | None
    tree: Tree


class Timeline:
    """The times at which some conditions can change. `what` names them in messages."""

    def __init__(self, definitions: Definitions, conditions: Sequence[Tree], what: str) -> None:
        self.definitions, self.what = definitions, what
        self.conditions = [definitions.expanded(each) for each in conditions]
        gaps = dict.fromkeys(x for each in self.conditions for x in differences(each))
        lines = [line_of(definitions, gap, what) for gap in gaps]
        self.clocks = {name for line in lines for name in line if name}
        signals = [definitions.signals[name] for name in self.clocks - {"t"}]
        periods = {x.period for x in signals} | ({None} if "t" in self.clocks else set())
        if len(periods) > 1:
            raise StudyError(f"{what} mixes a period with other times, which a study cannot hold")
        self.period = periods.pop() if periods else None
        self._end = definitions.present(self.period) if self.period else math.inf
        self._corners: dict[float, Tree] = {0.0: 0.0}
        for time in (time for signal in signals for time in signal.times):
            self._add(time, 0.0, self._end)
        pieces = list(pairwise([*sorted(self._corners), self._end]))
        for line in lines:
            gap = added(("*", name or 1.0, part) for name, part in line.items())
            for start, end in pieces:
                parts = linear(local(definitions, gap, _inside(start, end)), ["t"])
                if "t" in parts and definitions.present(parts["t"]):
                    self._add(over(("-", parts.get(None, 0.0)), parts["t"]), start, end)
                else:
                    definitions.number(added(parts.values()), what)
        self.times = sorted(self._corners)
        self.corners = [self._corners[time] for time in self.times]

    def middles(self) -> list[float]:
        """A time before 0, and one inside each stretch from there on."""
        inner = [_inside(*ends) for ends in pairwise([*self.times, self._end])]
        return [-inner[0], *inner]

    def first_true(self, times: Sequence[float]) -> list[int]:
        """At each time, the index of the first condition that holds, or else their number."""
        used = set().union(*map(names, self.conditions))
        values = {name: self._course(name, times) for name in used}
        first = np.full(len(times), len(self.conditions))
        for i, condition in reversed(list(enumerate(self.conditions))):
            first[np.broadcast_to(holds(condition, values), first.shape)] = i
        return list(first.tolist())

    def rises(self, starts_true: bool) -> list[Tree]:
        """The times, from 0 on, at which the one condition becomes true."""
        if self.period:
            raise StudyError(f"{self.what} repeats without end, which a study cannot hold")
        if len(self.corners) > 2:  # the result keeps too few of them to show a change of order
            self.definitions.freeze(("+", *self.corners), self.what)
        times = [x for pair in zip(self.times, self.middles()[1:], strict=True) for x in pair]
        truth = [starts_true, *(index == 0 for index in self.first_true(times))]
        return [self.corners[i // 2] for i, (was, now) in enumerate(pairwise(truth)) if now > was]

    def _add(self, time: Tree, start: float, end: float) -> None:
        """A time that is outside these limits, or that meets another, cannot follow an edit."""
        time = plain(time)
        value = float(f"{self.definitions.present(time):.14g}")
        if start < value < end:
            other = self._corners.setdefault(value, time)
        else:
            other = self._corners.get(value, (self.period if value == self._end else 0.0) or 0.0)
        if other != time:
            self.definitions.number(("+", time, other), self.what)

    def _course(self, name: str, times: Sequence[float]) -> Floats | float:
        if name not in self.definitions.signals:
            return np.array(times) if name == "t" else self.definitions.present(name)
        trees = (substituted(local(self.definitions, name, x), {"t": x}) for x in times)
        return np.array([self.definitions.present(each) for each in trees])


def line_of(definitions: Definitions, tree: Tree, what: str) -> dict[str | None, Tree]:
    """The coefficients of t and of time courses in a tree, and under None the rest."""
    tree = definitions.expanded(tree)
    if has_amounts(tree):
        raise StudyError(f"{what} depends on {definitions.cause(tree)}, which a study cannot hold")
    try:
        return linear(tree, {"t", *definitions.signals})
    except NotLinear:
        raise StudyError(f"{what} is not linear in the time, which a study cannot hold") from None


def local(definitions: Definitions, tree: Tree, time: float) -> Tree:
    """The tree near a time in the first period, with each course as the line that it is there."""
    lines: dict[str, Tree] = {}
    for name in names(tree) & definitions.signals.keys():
        times, values, period = definitions.signals[name]
        i = bisect_right(times, max(time, 0.0) if period else time, key=definitions.present)
        if i in (0, len(times)):
            lines[name] = values[max(i - 1, 0)]
        else:
            share = over(minus("t", times[i - 1]), minus(times[i], times[i - 1]))
            lines[name] = plain(("+", values[i - 1], ("*", minus(values[i], values[i - 1]), share)))
    return substituted(tree, lines)


def piecewise(
    definitions: Definitions, conditions: Sequence[Tree], branch: Callable[[int], Tree], what: str
) -> Tree:
    """The branch of the first condition that holds, at each time. One more branch is the rest."""
    timeline = Timeline(definitions, conditions, what)
    middles = timeline.middles()
    chosen = timeline.first_true(middles)
    written = {index: branch(index) for index in dict.fromkeys(chosen)}
    trees = {index: plain(tree) for index, tree in written.items()}
    if isinstance(before := trees[chosen[0]], float) and math.isnan(before):
        chosen[0] = chosen[1]  # a model need not say what holds before time 0
    if any(isinstance(trees[i], float) and trees[i] != trees[i] for i in chosen):
        raise StudyError(f"{what} leaves some times without a value")
    limits = pairwise([None, *timeline.corners, timeline.period])
    stretches = [Stretch(*ends, trees[i]) for ends, i in zip(limits, chosen, strict=True)]
    if len({each.tree for each in stretches}) == 1:
        definitions.freeze(("+", *timeline.corners), what)
        return stretches[0].tree
    if all(_is_straight(timeline, each) for each in stretches):
        lines = [  # as written, a line meets its ends with less rounding
            each._replace(tree=local(definitions, definitions.expanded(written[i]), middle))
            for each, i, middle in zip(stretches, chosen, middles, strict=True)
        ]
        return joined(definitions, lines, timeline.period)
    parts = []
    for tree in dict.fromkeys(each.tree for each in stretches if each.tree != 0):
        steps = [each._replace(tree=float(each.tree == tree)) for each in stretches]
        own = [each for each in stretches if each.tree == tree]
        if not timeline.period:
            tree = _confined(definitions, tree, own[0].start, own[-1].end)
        parts.append(("*", tree, joined(definitions, steps, timeline.period)))
    return added(parts)


def joined(definitions: Definitions, lines: Sequence[Stretch], period: Tree | None) -> Tree:
    """The time course through straight lines that follow each other, the first up to time 0."""
    points = [
        (time, plain(substituted(tree, {"t": time})))
        for *ends, tree in lines
        for time in ends
        if time is not None
    ]
    if len({value for _, value in points}) == 1:
        return points[0][1]
    kept = [x for x, after in pairwise(points) if x[0] != after[0] or plain(minus(x[1], after[1]))]
    kept.append(points[-1])
    times, values = zip(*kept, strict=True)
    return definitions.course(Signal(times, values, period))


def sawtooth(definitions: Definitions, period: Tree, first: Tree) -> Tree:
    """A course that starts at `first`, grows as the time does, and drops to 0 at `period`."""
    if first == 0:
        return definitions.course(Signal((0.0, period), (0.0, period), period))
    drop = plain(minus(period, first))
    return definitions.course(
        Signal((0.0, drop, drop, period), (first, period, 0.0, first), period)
    )


def rounded(definitions: Definitions, operator: str, operands: Sequence[Tree], what: str) -> Tree:
    """`floor`, `ceiling`, `quotient` or `rem` of what grows steadily in time."""
    ratio = over(*operands) if len(operands) == 2 else operands[0]
    line = line_of(definitions, ratio, what)
    speed, offset = line.get("t", 0.0), line.get(None, 0.0)
    is_signed = len(operands) == 2 and definitions.present(offset) < 0  # these round towards 0
    if set(line) - {"t", None} or definitions.present(speed) <= 0 or is_signed:
        raise StudyError(f"{what} depends on the time in a way that a study cannot hold")
    period = plain(over(1.0, speed))
    first = plain(("*", definitions.number(offset, what) % 1, period))
    fraction = over(sawtooth(definitions, period, first), period)
    if operator == "rem":
        return ("*", operands[1], fraction)
    return ("+", minus(ratio, fraction), float(operator == "ceiling"))


def _inside(start: float, end: float) -> float:
    return (start + end) / 2 if end < math.inf else 2 * start + 1


def _is_straight(timeline: Timeline, stretch: Stretch) -> bool:
    """Whether a course can hold a stretch: it is one line, and level if it has no end."""
    try:
        clocks = set(line_of(timeline.definitions, stretch.tree, "")) - {None}
    except StudyError:
        return False
    if stretch.end is None and "t" in clocks:
        return False
    return clocks <= timeline.clocks


def _confined(definitions: Definitions, tree: Tree, start: Tree | None, end: Tree | None) -> Tree:
    """The tree with its time kept within limits, outside which it may have no finite value."""

    def is_safe(part: Tree) -> bool:
        if not isinstance(part, tuple) or "t" not in names(part):
            return True
        return part[0] not in ("/", "^", "ln", "exp", "sqrt") and all(map(is_safe, part[1:]))

    if is_safe(whole := definitions.expanded(tree)):
        return tree
    time: Tree = "t" if end is None else ("min", "t", end)
    return substituted(whole, {"t": ("max", time, start) if start else time})
