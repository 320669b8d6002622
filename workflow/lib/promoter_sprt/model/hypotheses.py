"""The kinds of hypothesis. A hypothesis is a way to give a promoter's transitions their rates.

Nothing else asks which kind it holds, so a new kind changes this file alone.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats

Hypothesis = float  # a concentration
CONCENTRATION = "L"  # its name in a formula, and its column in a table


class Meaning(NamedTuple):
    """What a hypothesis tells a promoter's formulas."""

    concentration: Any  # a number, or an array of them


def meaning(hypothesis: Hypothesis | Floats) -> Meaning:
    """The meaning of one hypothesis, or of an array of concentrations at once."""
    return Meaning(hypothesis)


def described(hypothesis: Hypothesis) -> str:
    """A hypothesis in words that can follow "at"."""
    return f"L = {hypothesis:g}"


def label(hypothesis: Hypothesis) -> str:
    """Text that differs between any two hypotheses, and is the same on every machine."""
    return repr(float(hypothesis))


def cells(hypothesis: Hypothesis) -> dict[str, Any]:
    """The cells that name a hypothesis in a row of a table."""
    return {CONCENTRATION: hypothesis}


def of_row(row: Mapping[str, Any]) -> Hypothesis:
    """The hypothesis that a row of a table names."""
    return row[CONCENTRATION]


@dataclass(frozen=True)
class Concentrations:
    """The two concentrations between which the SPRT decides."""

    L0: float
    L1: float

    @property
    def both(self) -> tuple[Hypothesis, Hypothesis]:
        return self.L0, self.L1

    @property
    def typical(self) -> Hypothesis:
        """A hypothesis at which to judge the pace of a promoter."""
        return self.target

    @property
    def anywhere(self) -> list[Any]:
        """Hypotheses so varied that a rate which is 0 under them all is never anything else."""
        return [np.outer(self.both, np.logspace(-6, 6, 25)).reshape(-1, 1)]

    @property
    def jump(self) -> float:
        """J = ln(L₁/L₀), by which a binding raises the log-likelihood ratio."""
        return math.log1p((self.L1 - self.L0) / self.L0)

    @property
    def target(self) -> float:
        """L½ = (L₁ − L₀)/J, at which the log-likelihood ratio has no drift."""
        return (self.L1 - self.L0) / self.jump

    def as_data(self) -> dict[str, Any]:
        return {"L0": self.L0, "L1": self.L1}


Hypotheses = Concentrations


def of_data(data: Mapping[str, Any]) -> Hypotheses:
    """The two hypotheses that the plain data of a promoter names."""
    return Concentrations(data["L0"], data["L1"])
