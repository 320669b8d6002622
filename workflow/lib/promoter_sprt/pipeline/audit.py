"""Check results, and all that they were made from, against their records and the study.

The check does not ask which jobs Snakemake ran or left out, so it holds however a run ends.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from .record import Records


@dataclass(frozen=True, eq=False)
class Recipe:
    """How the study that was asked makes some results. Files are named as `Records` names them."""

    rule: str
    outputs: list[str]
    inputs: list[str]
    settings: Any
    code: str


class Audit:
    """The state of a results folder at one moment. Make a new audit once a job has run.

    `recipe` gives the recipe for a file's name, or None if no rule of ours makes that file.
    """

    def __init__(self, records: Records, recipe: Callable[[str], Recipe | None]) -> None:
        self.records, self.recipe = records, recipe
        self.objection, self.is_current = cache(self._objection), cache(self._is_current)

    def current(self) -> set[str]:
        """The names of all current results but the shards, which are too many to list."""
        recipes = (self.recipe(name) for name in self.records.recorded() if self.is_current(name))
        return {name for recipe in recipes if recipe for name in recipe.outputs}

    def within_reach(self, targets: Iterable[str], rules: Collection[str]) -> set[str]:
        """The results on the way to `targets` that `rules` alone can make from current ones."""
        found: set[str] = set()

        @cache
        def can_have(name: str) -> bool:
            if (recipe := self.recipe(name)) is None:
                return True
            inputs = [can_have(each) for each in recipe.inputs]
            if recipe.rule in rules and all(inputs):
                found.add(name)
            return name in found or self.is_current(name)

        for target in targets:
            can_have(target)
        return found

    def _objection(self, recipe: Recipe) -> str | None:
        """Why this one job must run again, given its inputs as they are. None if it need not."""
        return self.records.objection(recipe.outputs, recipe.inputs, recipe.settings, recipe.code)

    def _is_current(self, name: str) -> bool:
        """Whether a result is what a run of the whole study in a new folder would make."""
        recipe = self.recipe(name)
        if recipe is None or self.objection(recipe):
            return False
        return all(self.is_current(each) for each in recipe.inputs if self.recipe(each))
