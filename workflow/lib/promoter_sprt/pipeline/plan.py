"""What a study asks the workflow to make, and the settings that each job depends on.

A job gets only the settings that it uses, in a form that does not depend on how they were
typed. Snakemake reruns it when they change, and at no other time.
"""

import json
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from ..study.checks import planned_events
from ..study.figures import FROM_EXPERIMENTS, Figure
from ..study.schema import METHODS, SWEEP_PARTS, Study

SECONDS_AN_EVENT = 15e-9  # for time limits; about four times what the kernel takes
JSON_FOLDERS = ("promoters", "analytic", "matching")


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint that matches just these names."""
    return "|".join(re.escape(name) for name in names) or "(?!)"


def result(folder: str, name: str) -> str:
    return f"results/{folder}/{name}.{'json' if folder in JSON_FOLDERS else 'csv'}"


def canonical(**settings: Any) -> Any:
    return json.loads(json.dumps(settings, sort_keys=True))


class Plan:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.searched = [name for name, p in study.promoters.items() if p.search]
        self.given = [name for name, p in study.promoters.items() if not p.search]
        self.figures = {**self._implied_figures(), **study.figures}
        self.verified = sorted(
            name for name, e in study.experiments.items() if {"exact", "ssa"} <= set(e.methods)
        )
        # Snakemake asks for these once for each of what may be 100,000 shards.
        self.simulation = cache(self._simulation)
        self.shard_minutes = cache(self._shard_minutes)

    def targets(self) -> list[str]:
        study = self.study
        return [
            *(result("promoters", name) for name in study.promoters),
            *(result("tables", name) for name in study.experiments),
            *(f"results/figures/{name}.pdf" for name in study.experiments),
            *(f"results/{name}.pdf" for name in self.figures),
            *["results/claims.md", "results/claims.csv"] * bool(study.claims),
            *["results/verified.txt"] * bool(self.verified or study.gradients),
            *["results/tables.html"] * bool(study.experiments),
        ]

    def promoter(self, name: str) -> Any:
        return canonical(
            **self.study.promoters[name].given(self.study.sprt, self.study.diffusion_limit)
        )

    def sources(self, name: str) -> dict[str, str]:
        """The files from which an experiment's detectors are built."""
        promoter = self.study.experiments[name].promoter
        return {"promoter": result("promoters", promoter), "matching": result("matching", name)}

    def experiment(self, name: str, /, *keys: str, **more: Any) -> Any:
        """An experiment's conditions, and these other keys of it."""
        experiment = self.study.experiments[name]
        chosen = {key: getattr(experiment, key) for key in keys}
        return canonical(conditions=experiment.conditions(), **chosen, **more)

    def methods(self, name: str, *among: str) -> list[str]:
        return [m for m in METHODS if m in among and m in self.study.experiments[name].methods]

    def _simulation(self, name: str) -> Any:
        return self.experiment(name, "L", name=name, seed=self.study.seed)

    def shards(self, name: str) -> list[str]:
        """Named by their trajectories, so that full shards outlast a change in their number."""
        total, size = self.study.simulation.trajectories, self.study.simulation.shard_size
        firsts = range(0, total, size) if self.methods(name, "ssa") else []
        return [f"results/shards/{name}/{i + 1}-{min(i + size, total)}.json" for i in firsts]

    def _shard_minutes(self, name: str) -> float:
        simulation = self.study.simulation
        size = min(simulation.shard_size, simulation.trajectories)
        return 5 + size * planned_events(self.study, name) * SECONDS_AN_EVENT / 60

    def race(self) -> Any:
        assert self.study.gradients
        name = self.study.gradients.experiment
        return self.experiment(name, gradients=self.study.gradients.data(), seed=self.study.seed)

    def sweep(self, name: str) -> Any:
        sweep = self.study.sweeps[name]
        return canonical(
            values=sweep.values, cases=sweep.cases(self.study.experiments[sweep.experiment])
        )

    def summary(self, name: str) -> Figure:
        caption = "Hit rates and decision times of the promoter and of the SPRT."
        return Figure(plot="summary", experiments=[name], caption=caption)

    def figure_inputs(self, figure: Figure) -> list[str]:
        files = [result("promoters", name) for name in figure.promoters]
        for name in figure.experiments:
            for folder in FROM_EXPERIMENTS.get(figure.plot, ()):
                files.append(
                    self.sources(name)["promoter"]
                    if folder == "promoters"
                    else result(folder, name)
                )
        elsewhere = {
            "binding_trace": [f"results/binding/{figure.sites}.csv"],
            "sweep": [f"results/sweeps/{figure.sweep}.csv"],
            "race": ["results/race.csv", "results/race.json"],
        }
        return list(dict.fromkeys(files + elsewhere.get(figure.plot, [])))

    def figure(self, figure: Figure) -> Any:
        experiments = [
            self.experiment(name, "promoter", "label", name=name) for name in figure.experiments
        ]
        vary = self.study.sweeps[figure.sweep].vary if figure.sweep else None
        return canonical(**{**figure.data(), "experiments": experiments, "vary": vary})

    def claim_inputs(self) -> list[str]:
        files = []
        for part, names in (self.study.claims.data() if self.study.claims else {}).items():
            if isinstance(names, list):
                files += [result("promoters", name) for name in names]
            elif part in SWEEP_PARTS:
                files.append(result("sweeps", names))
            else:
                files += [
                    *self.sources(names).values(),
                    *(result(f, names) for f in ("analytic", "tables", "curves")),
                ]
        return sorted(set(files))

    def claims(self) -> Any:
        assert self.study.claims
        parts = self.study.claims.data()
        used = [n for part, n in parts.items() if isinstance(n, str) and part not in SWEEP_PARTS]
        return canonical(
            parts=parts, promoters={n: self.study.experiments[n].promoter for n in used}
        )

    def _implied_figures(self) -> dict[str, Figure]:
        """A race or a sweep gets a figure, unless the study gives it one."""
        drawn = {(figure.plot, figure.sweep) for figure in self.study.figures.values()}
        implied = {
            f"fig_gap_{name}": Figure(plot="sweep", sweep=name, caption="The gap along a sweep.")
            for name in self.study.sweeps
            if ("sweep", name) not in drawn
        }
        if self.study.gradients and ("race", None) not in drawn:
            implied["fig_two_tf"] = Figure(plot="race", caption="Two genes in a race.")
        return implied
