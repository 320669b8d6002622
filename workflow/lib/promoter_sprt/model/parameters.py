"""A promoter's parameters, and the values that they take under a hypothesis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .arrays import Floats
from .formula import Formula
from .hypotheses import CONCENTRATION, Hypothesis, meaning


@dataclass(frozen=True, eq=False)
class Parameters:
    """Named numbers, which formulas may use beside the concentration."""

    given: Mapping[str, Any] = field(default_factory=dict)

    def replaced(self, changes: Mapping[str, Any]) -> "Parameters":
        """The same parameters with some new numbers, or arrays of them. Nothing is parsed."""
        return Parameters({**self.given, **changes})

    def at(self, hypothesis: Hypothesis | Floats) -> dict[str, Any]:
        """The value of every name that a formula may use."""
        return {**self.given, CONCENTRATION: meaning(hypothesis).concentration}

    @property
    def fixed(self) -> Mapping[str, Any]:
        """The values that are the same under every hypothesis."""
        return self.given

    def varies(self, formula: Formula) -> bool:
        """Whether a formula's value may depend on the hypothesis."""
        return not formula.names <= self.fixed.keys()

    def as_data(self) -> dict[str, Any]:
        return dict(self.given)
