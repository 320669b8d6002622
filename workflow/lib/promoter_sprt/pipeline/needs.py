"""The memory and time that a job asks of a cluster, from the size of its work."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from .plan import LIGHT_PART, Plan

BASE_MEGABYTES = 700  # a cluster job holds two Snakemake processes beside the script
BASE_MINUTES = 5
SLOW_NODE = 5  # the time limit, over the estimate
SHORT = 30  # seconds, up to which the jobs of a rule share a cluster job
SECONDS_AN_EVENT = 4e-9
# Exact points, for a gap and for a search along K, T or an error.
GAP, SEARCH = 60, 1000


class Needs:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        self.workflow, self.plan, self.work = workflow, plan, cache(self._work)

    def resources(self, rule: str) -> dict[str, Callable[..., int]]:
        """Each doubles with each attempt."""

        def mem_mb(wildcards: Any, attempt: int) -> int:
            return int(BASE_MEGABYTES + self._of(rule, wildcards)[1]) << (attempt - 1)

        def runtime(wildcards: Any, attempt: int) -> int:
            return int(BASE_MINUTES + SLOW_NODE * self._of(rule, wildcards)[0] / 60) << (
                attempt - 1
            )

        return {"mem_mb": _signed(mem_mb), "runtime": _signed(runtime)}

    def group(self, rule: str) -> Callable[[Any], str | None]:
        """A group for each rule, since jobs of one rule never wait for one another."""

        def group(wildcards: Any) -> str | None:
            # It is of use only where a profile says how many jobs to put in one.
            settings, name = self.workflow.group_settings, f"short_{rule}"
            wanted = settings and name in settings.group_components
            return name if wanted and self._of(rule, wildcards)[0] < SHORT else None

        return _signed(group)

    def is_short(self, rule: str) -> bool:
        """For every experiment. Snakemake lets only a whole rule be local."""
        return all(self.work(rule, name)[0] < SHORT for name in self.plan.study.experiments)

    def _of(self, rule: str, wildcards: Any) -> tuple[float, float]:
        if rule == "rows":
            lists, place = self.plan.lists, (wildcards.kind, wildcards.name)
            size = self.plan.sizes[f"experiments.{lists.experiment(*place)}"]
            # A row may be far harder than the experiment that it changes.
            return 10 * lists.part_size(*place) * lists.seconds(*place), 200 + size.megabytes
        names = (getattr(wildcards, key, None) for key in ("experiment", "sweep", "promoter"))
        return self.work(rule, next(filter(None, names), ""))

    def _work(self, rule: str, name: str) -> tuple[float, float]:
        """Seconds and megabytes."""
        study, sizes = self.plan.study, self.plan.sizes
        if rule == "search":
            return self._search(name), 200
        if rule in ("claims", "summary"):
            return 20 * (rule == "claims") + 2 * len(study.experiments), 200
        if rule == "sweep_part":
            size = sizes[f"sweeps.{name}"]
            searching = (
                self._search(study.cases(name)[0].experiment.promoter)
                if self.plan.redesigns(name)
                else 0
            )
            return searching + LIGHT_PART * 2 * GAP * size.seconds, size.megabytes
        name = name or (study.gradients.experiment if study.gradients else "")
        size, asked = sizes[f"experiments.{name}"], study.experiments[name]
        if rule == "simulate":
            count = min(study.simulation.shard_size, size.trajectories)
            return count * size.events * SECONDS_AN_EVENT, 100 + min(size.megabytes, 1000)
        searching = "best" in (asked.K, asked.T)
        points = {
            "analytic": 2,  # V and D at 81 concentrations
            "match": SEARCH if searching or size.is_timed else GAP if asked.error else 0,
            "assess": GAP + 4,
            "accuracy": 4 * GAP,
            "theory": max(size.points, 41),
            "hit_times": 5 * size.points,
            "race": 20 * (study.gradients.cells if study.gradients else 0),
        }[rule]
        return points * size.seconds, size.megabytes

    def _search(self, name: str) -> float:
        promoter = self.plan.study.promoters[name]
        return promoter.search.starts * max(1.0, (promoter.states() / 20) ** 2)


def _signed(function: Any) -> Any:
    """Snakemake works out a function's signature several times a job, unless it is stored."""
    function.__signature__ = inspect.signature(function)
    return function
