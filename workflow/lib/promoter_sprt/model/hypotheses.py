"""The kinds of hypothesis. A hypothesis is a way to give a promoter's transitions their rates.

Nothing else asks which kind it holds, so a new kind changes this file alone.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import StudyError, suggestion
from .arrays import Floats

Hypothesis = float | str  # a concentration, or the name of a condition
CONCENTRATION = "L"  # its name in a formula, and its column in a table
CONDITION = "condition"  # its column


class Meaning(NamedTuple):
    """What a hypothesis tells a promoter's formulas."""

    concentration: Any  # a number, or an array of them; 1 where there is none to raise to an order
    condition: str | None


def meaning(hypothesis: Hypothesis | Floats) -> Meaning:
    """The meaning of one hypothesis, or of an array of concentrations at once."""
    return Meaning(1.0, hypothesis) if isinstance(hypothesis, str) else Meaning(hypothesis, None)


def described(hypothesis: Hypothesis) -> str:
    """A hypothesis in words that can follow "at"."""
    return f"`{hypothesis}`" if isinstance(hypothesis, str) else f"L = {hypothesis:g}"


def label(hypothesis: Hypothesis) -> str:
    """Text that differs between any two hypotheses, and is the same on every machine."""
    return repr(hypothesis if isinstance(hypothesis, str) else float(hypothesis))


def cells(hypothesis: Hypothesis) -> dict[str, Any]:
    """The cells that name a hypothesis in a row of a table."""
    if isinstance(hypothesis, str):
        return {CONCENTRATION: math.nan, CONDITION: hypothesis}
    return {CONCENTRATION: hypothesis, CONDITION: None}


def of_row(row: Mapping[str, Any]) -> Hypothesis:
    """The hypothesis that a row of a table names."""
    return str(row[CONDITION]) if math.isnan(row[CONCENTRATION]) else row[CONCENTRATION]


def rank(hypothesis: Hypothesis) -> float:
    """A key that sorts concentrations, and leaves conditions in their order."""
    return 0.0 if isinstance(hypothesis, str) else hypothesis


@dataclass(frozen=True)
class Concentrations:
    """The two concentrations between which the SPRT decides."""

    L0: float
    L1: float

    @property
    def both(self) -> tuple[Hypothesis, Hypothesis]:
        return self.L0, self.L1

    @property
    def axis(self) -> "Concentrations | None":
        """These hypotheses, if there are concentrations between and beyond them."""
        return self

    @property
    def has_target(self) -> bool:
        """Whether there is an L½, around which the paper's formulas work."""
        return self.L0 > 0

    @property
    def typical(self) -> Hypothesis:
        """A hypothesis at which to judge the pace of a promoter."""
        return self.target if self.has_target else self.L1

    @property
    def anywhere(self) -> list[Any]:
        """Hypotheses so varied that a rate which is 0 under them all is never anything else."""
        return [np.outer([self.L0, self.L1], np.logspace(-6, 6, 25)).reshape(-1, 1)]

    @property
    def jump(self) -> float:
        """J = ln(L₁/L₀), by which a binding raises the log-likelihood ratio."""
        return math.log1p((self.L1 - self.L0) / self.L0) if self.L0 else math.inf

    @property
    def target(self) -> float:
        """L½ = (L₁ − L₀)/J, at which the log-likelihood ratio has no drift."""
        return (self.L1 - self.L0) / self.jump

    def named(self, given: Any) -> Hypothesis:
        """The hypothesis that a user means by a value."""
        try:
            L = float(given)
        except (TypeError, ValueError):
            L = math.nan
        if not (L == 0 or 1e-100 <= L <= 1e100):
            raise StudyError(f"must be a concentration, 0 or from 1e-100 to 1e100, not {given}")
        return L

    def as_data(self) -> dict[str, Any]:
        return {"L0": self.L0, "L1": self.L1}


@dataclass(frozen=True)
class Conditions:
    """Two named conditions, in each of which the parameters have their own values."""

    both: tuple[str, str]
    axis = None
    has_target = False
    jump = 0.0  # since no concentration differs

    @property
    def typical(self) -> Hypothesis:
        return self.both[1]

    @property
    def anywhere(self) -> list[Any]:
        return list(self.both)

    def named(self, given: Any) -> Hypothesis:
        if (name := str(given)) not in self.both:
            raise StudyError(f"unknown condition `{name}`. {suggestion(name, self.both)}")
        return name

    def as_data(self) -> dict[str, Any]:
        return {"conditions": list(self.both)}


Hypotheses = Concentrations | Conditions


def of_data(data: Mapping[str, Any]) -> Hypotheses:
    """The two hypotheses that the plain data of a promoter names."""
    if "conditions" in data:
        return Conditions(tuple(data["conditions"]))
    return Concentrations(data["L0"], data["L1"])
