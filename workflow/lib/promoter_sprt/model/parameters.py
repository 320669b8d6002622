"""A promoter's parameters, and the values that they take under a hypothesis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ..errors import KeyMistake
from .arrays import Floats
from .formula import Formula, evaluate, formula
from .hypotheses import CONCENTRATION, Hypothesis, meaning


@dataclass(frozen=True, eq=False)
class Parameters:
    """Names with values. A value is a number, a `Formula`, or a dict of those by condition."""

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
        """The value of every name that a formula may use."""
        L, condition = meaning(hypothesis)
        values = {**self.fixed, CONCENTRATION: L}
        for name, value in self.in_order(condition).items():
            if name not in values:
                values[name] = _evaluated(value, values)
        return values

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
        """The values that are the same under every hypothesis."""
        values: dict[str, Any] = {}
        shared = {name: x for name, x in self.given.items() if not isinstance(x, dict)}
        for name, value in _sorted(shared).items():
            if _uses(value) <= values.keys():
                values[name] = _evaluated(value, values)
        return values

    def varies(self, rate: Formula) -> bool:
        """Whether a formula's value may depend on the hypothesis."""
        return not rate.names <= self.fixed.keys()

    @cached_property
    def _orders(self) -> dict[str | None, dict[str, Any]]:
        return {}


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
    return value.names if isinstance(value, Formula) else frozenset()


def _evaluated(value: Any, values: Mapping[str, Any]) -> Any:
    return evaluate(value.tree, values) if isinstance(value, Formula) else value


def _parsed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {condition: _parsed(each) for condition, each in value.items()}
    return formula(value) if isinstance(value, str) else value


def _written(value: Any) -> Any:
    if isinstance(value, dict):
        return {condition: _written(each) for condition, each in value.items()}
    return value.text if isinstance(value, Formula) else value
