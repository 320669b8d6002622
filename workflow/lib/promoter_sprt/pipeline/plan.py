"""What a study asks the workflow to make, and the settings that each job depends on.

A job gets only the settings that it uses, in a form that does not depend on how they were
typed. Its result is out of date when they change.
"""

import json
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from ..study.experiments import METHODS
from ..study.figures import FROM_EXPERIMENTS, MOST_DRAWN_STATES, FigureKeys
from ..study.load import Checked
from ..study.schema import SWEEP_PARTS, Simulation
from ..study.survey import has_accuracy
from .lists import Lists
from .paths import RACE, RESULTS, SUMMARY, part, ranges, result

LIGHT_PART = 8  # values of a sweep in one job, unless each is heavy


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint that matches just these names."""
    return "|".join(re.escape(name) for name in names) or "(?!)"


def canonical(**settings: Any) -> Any:
    return json.loads(json.dumps(settings, sort_keys=True))


def named(wanted: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Inputs by kind and name, as `inputs.gathered` reads them."""
    return {f"{kind}:{name}": result(kind, name) for kind, name in wanted}


class Plan:
    def __init__(self, checked: Checked) -> None:
        self.study, self.sizes, self.lists = checked.study, checked.sizes, Lists(checked)
        study = self.study
        self.searched = [name for name, p in study.promoters.items() if p.search]
        self.given = [name for name, p in study.promoters.items() if not p.search]
        self.with_accuracy = [n for n in study.experiments if has_accuracy(study, self.sizes, n)]
        self.figures = {**self._implied_figures(), **study.figures}
        # Any small promoter can be drawn. One with parameters, as a design or an import has, is.
        self.on_demand = [result("hit_times", name) for name in study.experiments]
        for name, promoter in study.promoters.items():
            if (
                promoter.states() <= MOST_DRAWN_STATES
                and (key := f"fig_graph_{name}") not in self.figures
            ):
                self.figures[key] = FigureKeys(
                    plot="graph", promoters=[name], caption=f"The states of {name}."
                )
                if not promoter.parameters:
                    self.on_demand.append(f"{RESULTS}/{key}.pdf")
        self.verifiable = bool(study.gradients or self.lists.checked) or any(
            self.trajectories(name) and ("exact" in each.methods or each.is_filter)
            for name, each in study.experiments.items()
        )
        # Snakemake asks for these once for each of what may be 100,000 shards.
        self.simulation, self.cases = cache(self._simulation), cache(study.cases)

    def targets(self) -> list[str]:
        study = self.study
        return [
            *(result("promoters", name) for name in study.promoters),
            *(result("tables", name) for name in study.experiments),
            *self.lists.targets(),
            *(f"{RESULTS}/figures/{name}.pdf" for name in study.experiments),
            *(f for name in self.figures if (f := f"{RESULTS}/{name}.pdf") not in self.on_demand),
            *([f"{RESULTS}/claims.md"] if study.claims else []),
            *([f"{RESULTS}/verified.txt"] if self.verifiable else []),
            *([SUMMARY, f"{RESULTS}/tables.html"] if study.experiments else []),
        ]

    def promoter(self, name: str) -> Any:
        return canonical(**self.study.given(self.study.promoters[name]))

    def promoter_of(self, experiment: str) -> str:
        return result("promoters", self.study.experiments[experiment].promoter)

    def question(self, name: str) -> Any:
        return canonical(**self.study.experiments[name].question())

    def plain(self, name: str) -> Any:
        """The keys that matter under the paper's assumptions."""
        return {key: self.question(name)[key] for key in ("start", "observe")}

    def assessment(self, name: str) -> Any:
        return {"question": self.question(name), "exact": bool(self.methods(name, "exact"))}

    def theory(self, name: str) -> Any:
        L = self.study.experiments[name].L
        return {"L": L, "methods": self.methods(name, "wiener", "exact")}

    def methods(self, name: str, *among: str) -> list[str]:
        return [m for m in METHODS if m in among and m in self.study.experiments[name].methods]

    def trajectories(self, name: str) -> int:
        return self.sizes[f"experiments.{name}"].trajectories

    def _simulation(self, name: str) -> Any:
        experiment, simulation = self.study.experiments[name], self.study.simulation
        settings = {"L": experiment.L, "seed": self.study.seed}
        # The limit changes a result only where it may cut the simulation down.
        may_cut = not experiment.asked_methods and self.study.has_error(experiment)
        if may_cut and simulation.max_events != Simulation().max_events:
            return settings | {"max_events": simulation.max_events}
        return settings

    def allowance(self, name: str) -> Any:
        """What a shard may spend. `planned` lets it cut down a simulation that is not asked for."""
        planned = None if self.study.experiments[name].asked_methods else self.trajectories(name)
        return {"max_events": self.study.simulation.max_events, "planned": planned}

    def shards(self, name: str) -> list[str]:
        """Named by their trajectories, so that full shards outlast a change in their number."""
        cut = ranges(self.trajectories(name), self.study.simulation.shard_size)
        return [part("shards", name, each) for each in cut]

    def aggregation(self, name: str) -> Any:
        wanted = self.study.simulation.trajectories if self.methods(name, "ssa") else 0
        return {"trajectories": wanted}

    def sample(self) -> Any:
        """For a summary's cells that have no exact answer."""
        return {"trajectories": self.study.simulation.trajectories, "seed": self.study.seed}

    def summary_inputs(self) -> dict[str, str]:
        kinds = ("decisions", "detectors")
        return named((kind, name) for name in sorted(self.study.experiments) for kind in kinds)

    def verification_inputs(self) -> dict[str, str]:
        """Even the tables with nothing to compare, since any new table withdraws the verdict."""
        names = sorted(self.study.experiments)
        tables = [(kind, name) for name in names for kind in ("tables", "checks")]
        tables += [("spot_checks", name) for name in sorted(self.lists.checked)]
        return named(tables + ([("race", "fates")] if self.study.gradients else []))

    def race(self) -> Any:
        assert self.study.gradients
        return canonical(gradients=self.study.gradients.data(), seed=self.study.seed)

    def has_error(self, name: str) -> bool:
        """Whether a sweep solves for an error at each value."""
        return self.study.has_error(self.cases(name)[0].experiment)

    def redesigns(self, name: str) -> bool:
        """Whether a sweep repeats a search at each value."""
        return bool((changed := self.cases(name)[0].promoter) and changed.search)

    def _measure(self, name: str) -> list[str]:
        asked = self.study.sweeps[name].measure
        if not self.has_error(name):
            return sorted(set(asked or ["gap"]))
        with_gap = "gap" in asked if asked else "exact" in self.cases(name)[0].experiment.methods
        return ["errors", "gap"] if with_gap else ["errors"]

    def sweep_parts(self, name: str) -> list[str]:
        cases = self.cases(name)
        heavy = cases[0].experiment.fluctuation and "gap" in self._measure(name)
        size = 1 if heavy or self.redesigns(name) else LIGHT_PART
        return [part("parts", name, each) for each in ranges(len(cases), size)]

    def sweep_part(self, name: str, items: range) -> Any:
        study, sweep = self.study, self.study.sweeps[name]
        chosen = self.cases(name)[items.start : items.stop]
        measure = self._measure(name)
        cases = [
            {
                "value": case.value,
                "promoter": case.promoter and study.given(case.promoter),
                "question": case.experiment.question(),
                "changes": case.changes,
            }
            for case in chosen
        ]
        sample = self.sample() | (
            {"trajectories": sweep.trajectories} if sweep.trajectories else {}
        )
        more = {"experiment": sweep.experiment, "sample": sample} if "errors" in measure else {}
        return canonical(cases=cases, measure=measure, **more)

    def own_figure(self, name: str) -> FigureKeys:
        if self.study.conditions or self.sizes[f"experiments.{name}"].is_timed:
            caption = "The share of cells that have hit by each time, and a few cells' mRNA."
            return FigureKeys(plot="decision", experiments=[name], caption=caption)
        caption = "Hit rates and decision times of the promoter and of the SPRT."
        return FigureKeys(plot="summary", experiments=[name], caption=caption)

    def figure_inputs(self, figure: FigureKeys) -> dict[str, str]:
        wanted = [("promoters", name) for name in figure.promoters]
        for name in figure.experiments:
            for kind in FROM_EXPERIMENTS.get(figure.plot, ()):
                wanted.append(self._of_experiment(kind, name))
        elsewhere = {
            "binding_trace": [("binding", str(figure.sites))],
            "sweep": [("sweeps", name) for name in figure.sweep],
            "screen": [("screens", str(figure.screen))],
            "race": [("race", name) for name in RACE],
        }
        return named(wanted + elsewhere.get(figure.plot, []))

    def figure(self, figure: FigureKeys) -> Any:
        experiments = [
            {"name": name, "promoter": each.promoter, "label": each.label, "observe": each.observe}
            for name in figure.experiments
            for each in [self.study.experiments[name]]
        ]
        sweeps = [
            {
                "name": name,
                "vary": each.varied,
                "label": each.label,
                "error": self.has_error(name),
                "trajectories": each.trajectories,
            }
            for name in figure.sweep
            for each in [self.study.sweeps[name]]
        ]
        more: dict[str, Any] = {"experiments": experiments, "sweeps": sweeps}
        more["units"] = self.study.units.data()
        if figure.plot == "screen" and figure.screen:
            more["by"] = self.lists.ranked_by("screens", figure.screen)
            more["hypotheses"] = self.study.conditions or ["L0", "L1"]
        elif figure.plot == "sensitivity":
            more["by"] = self.lists.ranked_by("sensitivity", figure.experiments[0])
        return canonical(**figure.data() | more)

    def claim_inputs(self) -> dict[str, str]:
        wanted = []
        for role, names in (self.study.claims.data() if self.study.claims else {}).items():
            if isinstance(names, list):
                wanted += [("promoters", name) for name in names]
            elif role in SWEEP_PARTS:
                wanted.append(("sweeps", names))
            else:
                kinds = ("promoters", "matching", "analytic", "tables", "curves")
                wanted += [self._of_experiment(kind, names) for kind in kinds]
        return named(wanted)

    def claims(self) -> Any:
        assert self.study.claims
        parts = self.study.claims.data()
        used = [n for role, n in parts.items() if isinstance(n, str) and role not in SWEEP_PARTS]
        return canonical(
            parts=parts, promoters={n: self.study.experiments[n].promoter for n in used}
        )

    def _of_experiment(self, kind: str, name: str) -> tuple[str, str]:
        return kind, self.study.experiments[name].promoter if kind == "promoters" else name

    def _implied_figures(self) -> dict[str, FigureKeys]:
        """The figures that come unasked. A race or a sweep gets none if the study gives it one."""
        figures = self.study.figures.values()
        drawn = {name for figure in figures if figure.plot == "sweep" for name in figure.sweep}
        implied = {
            f"fig_gap_{name}": FigureKeys(plot="sweep", sweep=[name], caption=f"The sweep {name}.")
            for name in self.study.sweeps
            if name not in drawn
        }
        for name in self.with_accuracy:
            caption = f"The least error of {name} by each deadline."
            implied[f"fig_accuracy_{name}"] = FigureKeys(
                plot="accuracy", experiments=[name], caption=caption
            )
        for name in self.lists.names["sensitivity"]:
            caption = f"What halving and doubling each rate does to {name}."
            implied[f"fig_sensitivity_{name}"] = FigureKeys(
                plot="sensitivity", experiments=[name], caption=caption
            )
        for name in self.study.screens:
            caption = f"The genes of the screen {name}."
            implied[f"fig_screen_{name}"] = FigureKeys(plot="screen", screen=name, caption=caption)
        if self.study.gradients and all(figure.plot != "race" for figure in figures):
            implied["fig_two_tf"] = FigureKeys(plot="race", caption="Two genes in a race.")
        return implied
