"""An experiment's result files, read when a figure first needs them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..files import read_csv, read_json
from .style import literal

Rows = Sequence[Mapping[str, Any]]
Settings = Mapping[str, Any]


def select(rows: Rows, **wanted: Any) -> Rows:
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def column(rows: Rows, name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], dtype=float)


@dataclass
class Experiment:
    settings: Settings

    @property
    def label(self) -> str:
        return literal(self.settings["label"] or self.settings["promoter"])

    def rows(self, folder: str) -> Rows:
        return read_csv(f"results/{folder}/{self.settings['name']}.csv")

    @cached_property
    def rates(self) -> Any:
        return read_json(f"results/promoters/{self.settings['promoter']}.json")

    @cached_property
    def matching(self) -> Any:
        return read_json(f"results/matching/{self.settings['name']}.json")

    @cached_property
    def analytic(self) -> Any:
        return read_json(f"results/analytic/{self.settings['name']}.json")

    def curve(self, name: str) -> np.ndarray:
        """V or D against L. Empty if the graph has no single stationary state."""
        return np.array(self.analytic["curves"].get(name, []))

    @property
    def sprt_label(self) -> str:
        if "transitions" in self.rates or self.settings["conditions"]["observe"] == "all":
            return "SPRT, all sites"
        return f"SPRT, $m$ = {self.rates['m']}"


def experiments(settings: Settings) -> list[Experiment]:
    return [Experiment(each) for each in settings["experiments"]]
