"""What a run does to its results folder before the first job, and after the last."""

import time
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from ..study.schema import Study
from . import folder
from .audit import Audit, Recipe
from .messages import log
from .record import Records

SUMMARY = "summary.csv"
MOST_NAMED = 6  # results, in the line that says which are not yet made


class Run:
    """One run of a study into the folder `results`.

    `targets` names the results of the whole study, and `recipe` says how each result is made.
    """

    def __init__(
        self,
        study: Study,
        results: Path,
        targets: Sequence[str],
        recipe: Callable[[str], Recipe | None],
    ) -> None:
        self.study, self.results, self.targets, self.recipe = study, results, targets, recipe
        self.audit = Audit(Records(str(results)), recipe)
        self.absolute = results.resolve()  # since Snakemake may have changed the directory
        self.started = False
        # It is called when the summary is current, while other jobs may still have to run.
        self.on_summary: Callable[[Run], None] | None = None
        # These two are known once the run has ended.
        self.current: set[str] = set()
        self.warnings: list[str] = []

    def look_again(self) -> None:
        """Forget what was known of the folder, since a job may have changed it."""
        self.audit = Audit(Records(str(self.results)), self.recipe)

    def begin(self, planned: Collection[Recipe]) -> None:
        """Prepare the folder for the jobs that are about to run."""
        self.started = True
        if folder.stored_format(self.results) == 1:
            log.warning(
                "%s has format 1, which keeps no record of what made each result. So each is "
                "computed once more.",
                self.results,
            )
            folder.migrate(self.results)
        if not planned:
            return
        folder.save_versions(self.results)
        remade = {name for recipe in planned for name in recipe.outputs}
        if not self.audit.is_current(folder.VERIFIED) or self._rests_on(folder.VERIFIED, remade):
            folder.withdraw_verdict(self.results)
        folder.describe(self.results, self.study, self.audit.current(), running=True)
        # Snakemake fails a job whose output is older than an input, as one from the future is.
        now = time.time()
        for path in {self.results / name for recipe in planned for name in recipe.inputs}:
            if path.exists() and path.stat().st_mtime > now:
                path.touch()
        if not self._rests_on(SUMMARY, remade):
            self._offer_summary()

    def after_job(self, recipe: Recipe) -> None:
        """Take note that a job has run to its end."""
        self.look_again()
        if SUMMARY in recipe.outputs:
            self._offer_summary()

    def end(self, made: Collection[Recipe]) -> None:
        """Check the folder, and describe it. `made` holds the jobs that ran to their end."""
        records = self.audit.records
        for name in (recipe.outputs[0] for recipe in made):
            if not self.audit.is_current(name) and (record := records.read(name)):
                records.write(name, {**record, "study": folder.MIXED})
        self.current = self.audit.current()
        if folder.VERIFIED not in self.current:
            folder.withdraw_verdict(self.results)
        folder.describe(self.results, self.study, self.current)
        if not folder.stored_format(self.results):
            folder.save_versions(self.results)
        found = filter(None, map(records.read, sorted(self.current)))
        self.warnings = [line for record in found for line in record["warnings"]]

    def not_yet_made(self) -> str:
        """A sentence that names the targets that are missing or stale. It is empty if none is."""
        lacking = [name for name in self.targets if name not in self.current]
        if not lacking:
            return ""
        lacking.sort(key=lambda name: "/" in name)  # first those that speak for the whole study
        text = f"Not yet made for this study: {', '.join(lacking[:MOST_NAMED])}"
        if len(lacking) > MOST_NAMED:
            text += f" and {len(lacking) - MOST_NAMED} more"
        if any((self.results / name).exists() for name in lacking):
            text += f". Any file of such a name in {self.results}/ is out of date"
        return f"{text}."

    def _offer_summary(self) -> None:
        if self.on_summary and self.audit.is_current(SUMMARY):
            self.on_summary(self)

    def _rests_on(self, name: str, others: set[str]) -> bool:
        """Whether a result is one of `others`, or is made from one, however indirectly."""
        level = {name}
        while level and level.isdisjoint(others):
            level = {each for recipe in map(self.recipe, level) if recipe for each in recipe.inputs}
        return bool(level)
