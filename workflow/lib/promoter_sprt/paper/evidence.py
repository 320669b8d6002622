"""The results that claims are decided from, and the form of a claim."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..files import Found
from ..model.arrays import Floats
from ..model.build import build
from ..model.setup import Setup

GOOD_MATCH = 0.05  # the gap up to which two hit-rate curves count as matched


@dataclass(frozen=True)
class Claim:
    id: str
    paper: str
    computed: str
    rule: str
    verdict: str


def claim(name: str, paper: str, computed: str, rule: str, holds: Any) -> Claim:
    return Claim(name, paper, computed, rule, "holds" if holds else "fails")


def listed(values: Iterable[float], style: str = ".4g") -> str:
    return ", ".join(format(value, style) for value in values)


class Case:
    """One experiment's results."""

    def __init__(self, found: Found, experiment: str, promoter: str) -> None:
        self.rates = found["promoters"][promoter]
        self.analytic, self.matching, self.table, self._curves = (
            found[kind][experiment] for kind in ("analytic", "matching", "tables", "curves")
        )
        self.K, self.T, self.gap = (self.matching[key] for key in ("K", "T", "gap"))
        self.at_target, self.target = self.analytic["at_target"], self.analytic["target"]

    @cached_property
    def setup(self) -> Setup:
        return Setup(build(self.rates))

    def curve(self, column: str, detector: str, method: str = "exact") -> Floats:
        return np.array(
            [r[column] for r in self._curves if (r["detector"], r["method"]) == (detector, method)]
        )

    @property
    def L(self) -> Floats:
        return self.curve("L", "sprt")

    def at(self, L: float | Floats, column: str, detector: str, method: str = "exact") -> Any:
        return np.interp(L, self.L, self.curve(column, detector, method))


class Evidence:
    def __init__(
        self, found: Found, parts: Mapping[str, Any], promoters: Mapping[str, str]
    ) -> None:
        self._found, self._parts = found, parts
        self._cases = {name: Case(found, name, promoter) for name, promoter in promoters.items()}

    def __getitem__(self, part: str) -> Case:
        return self._cases[self._parts[part]]

    def has(self, *parts: str) -> bool:
        return set(parts) <= set(self._parts)

    def papers_promoters(self) -> list[Case]:
        return [self[f"promoter{i}"] for i in (1, 2, 3)]

    def searches(self, part: str) -> list[Any]:
        return [self._found["promoters"][name] for name in self._parts[part]]

    def sweep(self, part: str) -> list[Any]:
        return self._found["sweeps"][self._parts[part]]


def markdown(sections: Mapping[str, list[Claim]]) -> str:
    lines = [
        "# The claims of Chou (arXiv:2202.07367)",
        "",
        "Each verdict is computed from this run's results, by the rule beside it. Times are in "
        "seconds and concentrations in µm⁻³.",
    ]
    for title, claims in filter(lambda section: section[1], sections.items()):
        lines += [
            "",
            f"## {title}",
            "",
            "| Claim | The paper | Computed | Rule | Verdict |",
            "|---" * 5 + "|",
        ]
        lines += [
            f"| `{c.id}` | {c.paper} | {c.computed} | {c.rule} | **{c.verdict}** |" for c in claims
        ]
    return "\n".join(lines) + "\n"
