"""What a figure is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files import Found
from .style import Units, literal

Rows = Sequence[Mapping[str, Any]]
Settings = Mapping[str, Any]


def select(rows: Rows, **wanted: Any) -> Rows:
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def column(rows: Rows, name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], dtype=float)


@dataclass
class Plotted:
    """One experiment of a figure, with its results."""

    settings: Settings
    found: Found

    @property
    def label(self) -> str:
        return literal(self.settings["label"] or self.settings["promoter"])

    def result(self, kind: str) -> Any:
        return self.found[kind][self.settings["name"]]

    @property
    def rates(self) -> Any:
        return self.found["promoters"][self.settings["promoter"]]

    @property
    def matching(self) -> Any:
        return self.result("matching")

    def curve(self, name: str) -> np.ndarray:
        """V or D against L. Empty or NaN where there is no single drift."""
        curves = self.result("analytic")["curves"]
        return np.array(curves.get(name, [np.nan] * len(curves.get("L", []))), dtype=float)

    @property
    def sprt_label(self) -> str:
        if self.settings["observe"] == "activity":
            return "SPRT, activity"
        if "transitions" in self.rates or self.settings["observe"] == "all":
            return "SPRT, all sites"
        return f"SPRT, m = {self.rates['m']}"


@dataclass
class Source:
    """A figure's settings, and the results that it is given."""

    settings: Settings
    found: Found

    @property
    def experiments(self) -> list[Plotted]:
        return [Plotted(each, self.found) for each in self.settings["experiments"]]

    @property
    def units(self) -> Units:
        return Units(**self.settings["units"])
