"""The jobs of screens and of sensitivity tables. Each is a list of changes, cut into parts."""

from typing import Any

from ..results.table import SENSITIVITY_COLUMNS, screen_columns
from ..study.load import Checked
from .paths import part, ranges, result

MOST_PARTS = 2000
SECONDS = 2.0  # that a part should take, where it can


class Lists:
    """A list has a `kind`, which is its folder, and the `name` of its screen or its experiment."""

    def __init__(self, checked: Checked) -> None:
        self.study, self.sizes, self.tables = checked
        experiments = self.study.experiments
        self.names = {
            "screens": list(self.study.screens),
            "sensitivity": [name for name in experiments if experiments[name].sensitivity],
        }
        self.checked = [
            name
            for name, screen in self.study.screens.items()
            if "ssa" in experiments[screen.experiment].methods
        ]

    def targets(self) -> list[str]:
        return [result(kind, name) for kind, names in self.names.items() for name in names]

    def experiment(self, kind: str, name: str) -> str:
        return self.study.screens[name].experiment if kind == "screens" else name

    def promoter(self, kind: str, name: str) -> str:
        return result("promoters", self.study.experiments[self.experiment(kind, name)].promoter)

    def ranked_by(self, kind: str, name: str) -> str:
        return self.study.experiments[self.experiment(kind, name)].ranked_by

    def seconds(self, kind: str, name: str) -> float:
        """Roughly how long a row takes. It sets the cut, so it must not depend on the machine."""
        experiment = self.experiment(kind, name)
        size = self.sizes[f"experiments.{experiment}"]
        if kind == "screens" and self.study.screens[name].sprt:
            return max(1.0, 20 * size.seconds)
        if size.is_timed or not size.is_counted:
            return max(0.1, 10 * size.seconds)
        return size.seconds * (0.5 if self.ranked_by(kind, name) == "error" else 4)

    def part_size(self, kind: str, name: str) -> int:
        """A power of 2, so that a small change in the study seldom moves the cut."""
        rows = max(1, int(SECONDS / self.seconds(kind, name)), self._rows(kind, name) // MOST_PARTS)
        return 1 << (rows.bit_length() - 1)

    def parts(self, kind: str, name: str) -> list[str]:
        cut = ranges(self._rows(kind, name), self.part_size(kind, name))
        return [part(f"rows/{kind}", name, each) for each in cut]

    def part(self, kind: str, name: str, items: range) -> dict[str, Any]:
        """A part's settings hold its rows of the table, so only their content decides a rerun."""
        settings = {"question": self.study.experiments[self.experiment(kind, name)].question()}
        if kind == "sensitivity":
            return settings
        sample = self._sample() if self.study.screens[name].sprt else None
        return {**settings, "entries": self.tables[name].entries(items), "sample": sample}

    def columns(self, kind: str, name: str) -> list[str]:
        if kind == "sensitivity":
            return list(SENSITIVITY_COLUMNS)
        return screen_columns(self.study.screens[name].sprt)

    def check(self, name: str) -> dict[str, Any]:
        question = self.study.experiments[self.experiment("screens", name)].question()
        return {"question": question, **self._sample()}

    def _sample(self) -> dict[str, int]:
        return {"trajectories": self.study.simulation.trajectories, "seed": self.study.seed}

    def _rows(self, kind: str, name: str) -> int:
        if kind == "screens":
            return len(self.tables[name].names)
        return 2 * self.sizes[f"experiments.{name}"].rates
