"""A promoter's parameters, and the values that they take under a hypothesis."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from ..errors import KeyMistake
from .arrays import Floats
from .course import Course
from .formula import Formula, evaluate, formula
from .hypotheses import CONCENTRATION, Hypothesis, described, meaning

TIME = "t"  # its name in a formula, unless a parameter has that name


@dataclass(frozen=True)
class Points:
    """A time course as it was given. Any of its numbers may be a formula that holds no time."""

    times: tuple[float | Formula, ...]
    values: tuple[float | Formula, ...]
    period: float | Formula | None = None

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset().union(*map(_uses, (*self.times, *self.values, self.period)))

    def course(self, known: Mapping[str, Any]) -> Course:
        """The course that the `known` values make of it."""
        return self._evaluated(known) if self.names else self._plain

    @cached_property
    def _plain(self) -> Course:
        return self._evaluated({})

    def _evaluated(self, known: Mapping[str, Any]) -> Course:
        times, values = (
            tuple(float(_evaluated(each, known)) for each in part)
            for part in (self.times, self.values)
        )
        period = None if self.period is None else float(_evaluated(self.period, known))
        return Course(times, values, period)


@dataclass(frozen=True, eq=False)
class Parameters:
    """Names with values: a number, a `Formula`, `Points`, or a dict of those by condition."""

    given: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "Parameters":
        """From the `parameters` of a study."""
        return cls({name: _parsed(value) for name, value in data.items()})

    def as_data(self) -> dict[str, Any]:
        return {name: _written(value) for name, value in self.given.items()}

    def replaced(self, changes: Mapping[str, Any]) -> "Parameters":
        """The same parameters with some new values, which may be arrays. Nothing is parsed."""
        return Parameters({**self.given, **changes})

    def at(self, hypothesis: Hypothesis | Floats) -> dict[str, Any]:
        """The value of every name that a formula may use, just before time 0.

        Only constant rates are asked for at many concentrations at once, so the values for an
        array leave out the names that change in time.
        """
        L, condition = meaning(hypothesis)
        values = {**self.fixed, CONCENTRATION: L}
        if TIME not in self.given:
            values[TIME] = 0.0
        for name, value in self.in_order(condition).items():
            if isinstance(L, np.ndarray) and name in self.timed:
                continue
            if isinstance(value, Points):
                values[name] = _course(name, value, values, hypothesis).before
            elif name not in values:
                values[name] = _evaluated(value, values)
        return values

    def in_time(self, hypothesis: Hypothesis) -> dict[str, Any]:
        """Each name as a number, a `Course` or a formula's tree, after those that it uses."""
        known = self.at(hypothesis)
        found: dict[str, Any] = {CONCENTRATION: float(known[CONCENTRATION])}
        for name, value in self.in_order(meaning(hypothesis).condition).items():
            if isinstance(value, Points):
                found[name] = _course(name, value, known, hypothesis)
            elif isinstance(value, Formula) and name in self.timed:
                found[name] = value.tree
            else:
                found[name] = float(known[name])
        return found

    def in_order(self, condition: str | None) -> dict[str, Any]:
        """Each parameter as it is in a condition, after those that it uses."""
        if condition not in self._orders:
            own = {
                name: value[condition] if isinstance(value, dict) else value
                for name, value in self.given.items()
            }
            self._orders[condition] = _sorted(own)
        return self._orders[condition]

    @cached_property
    def fixed(self) -> Mapping[str, Any]:
        """The values that are the same under every hypothesis, and at every time."""
        values: dict[str, Any] = {}
        shared = {name: x for name, x in self.given.items() if not isinstance(x, dict | Points)}
        for name, value in _sorted(shared).items():
            if _uses(value) <= values.keys():
                values[name] = _evaluated(value, values)
        return values

    @cached_property
    def timed(self) -> frozenset[str]:
        """The names whose values change in time under some hypothesis, with that of time itself."""
        options = [
            (name, each)
            for name, value in self.given.items()
            for each in (value.values() if isinstance(value, dict) else [value])
            if isinstance(each, Formula | Points)
        ]
        found = {name for name, each in options if isinstance(each, Points)}
        found |= {TIME} - self.given.keys()
        while more := {name for name, each in options if each.names & found} - found:
            found |= more
        for name, each in options:
            if isinstance(each, Points) and (moving := sorted(each.names & found)):
                raise KeyMistake(
                    f"parameters.{name}",
                    f"is a time course whose points use `{moving[0]}`, which changes in time too",
                )
        return frozenset(found)

    def varies(self, rate: Formula) -> bool:
        """Whether a formula's value may depend on the hypothesis, or on time."""
        return not rate.names <= self.fixed.keys()

    def is_timed(self, names: Collection[str]) -> bool:
        """Whether a formula in these names changes in time."""
        return not self.timed.isdisjoint(names)

    @cached_property
    def _orders(self) -> dict[str | None, dict[str, Any]]:
        return {}


def flattened(data: Mapping[str, Any]) -> dict[str, Any]:
    """The plain data of parameters, with names such as `k_on.stem` for values by condition."""
    found: dict[str, Any] = {}
    for name, value in data.items():
        if isinstance(value, Mapping) and not {"from", "times"} & value.keys():
            found |= {f"{name}.{condition}": each for condition, each in value.items()}
        else:
            found[name] = value
    return found


def _course(name: str, points: Points, known: Mapping[str, Any], hypothesis: Any) -> Course:
    try:
        return points.course(known)
    except KeyMistake as mistake:
        cause = f"{mistake.cause}, at {described(hypothesis)}"
        raise KeyMistake(f"parameters.{name}.{mistake.key}", cause) from None


def _sorted(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, each after those that it uses. A cycle is refused."""
    uses = {name: sorted(_uses(value) & values.keys()) for name, value in values.items()}
    if not any(uses.values()):
        return dict(values)
    try:
        return {name: values[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise KeyMistake(
            f"parameters.{cycle[0]}",
            f"depends on itself, by the cycle {' → '.join(cycle)}. Give one of these a number.",
        ) from None


def _uses(value: Any) -> frozenset[str]:
    return value.names if isinstance(value, Formula | Points) else frozenset()


def _evaluated(value: Any, values: Mapping[str, Any]) -> Any:
    return evaluate(value.tree, values) if isinstance(value, Formula) else value


def _parsed(value: Any) -> Any:
    if isinstance(value, Mapping) and "times" in value:
        times, values = (tuple(map(_parsed, value[key])) for key in ("times", "values"))
        return Points(times, values, _parsed(value.get("period")))
    if isinstance(value, Mapping):
        return {condition: _parsed(each) for condition, each in value.items()}
    return formula(value) if isinstance(value, str) else value


def _written(value: Any) -> Any:
    if isinstance(value, Points):
        found = {key: list(map(_written, getattr(value, key))) for key in ("times", "values")}
        return found if value.period is None else {**found, "period": _written(value.period)}
    if isinstance(value, dict):
        return {condition: _written(each) for condition, each in value.items()}
    return value.text if isinstance(value, Formula) else value
