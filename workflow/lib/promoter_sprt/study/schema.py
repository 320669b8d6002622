"""The study file. docs/study-file.md describes each key."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from ..errors import KeyMistake, suggestion
from ..model.hypotheses import Hypotheses, of_data
from .experiments import ExperimentKeys
from .figures import METHODS as NEEDED_METHODS
from .figures import MOST_DRAWN_STATES, WITH_CONDITIONS, FigureKeys
from .promoters import DIFFUSION_LIMIT, ConditionNames, PromoterKeys, SprtKeys
from .screens import ScreenKeys
from .sweeps import Sweep, Variant
from .values import (
    Positive,
    Section,
    Seed,
    SpanKeys,
    Text,
    check_names,
    one_of,
    whole,
)

# The keys of `claims` that name a sweep.
SWEEP_PARTS = (
    "molecules",
    "half_life",
    "fluctuation",
    "sees_all",
    "sees_activity",
    "ignoring",
    "informed",
)
MOST_SHARDS = 100_000
Trajectories = Annotated[int, whole(1, 10**12)]


class Simulation(Section):
    trajectories: Trajectories = 100_000
    shard_size: Trajectories = 100_000
    max_events: Positive = 2e10

    @model_validator(mode="after")
    def _few_enough_shards(self) -> Self:
        if self.trajectories > MOST_SHARDS * self.shard_size:
            least = -(-self.trajectories // MOST_SHARDS)
            raise KeyMistake(
                "shard_size", f"must be at least {least}: the limit is {MOST_SHARDS:,} shards"
            )
        return self


class Gradients(Section):
    experiment: Text
    first: SpanKeys
    second: SpanKeys | None = None
    shape: Annotated[str, one_of("exponential", "linear")] = "exponential"
    cells: Annotated[int, whole(2, 1000)] = 21
    trajectories: Annotated[int, whole(1, 10**7)] = 20_000


class Claims(Section):
    """Which experiment, promoter or sweep plays which part in the paper."""

    promoter1: Text
    promoter2: Text
    promoter3: Text
    mismatch: Text
    tail: Text
    beside_promoter3: Text
    all_sites: Text
    single_rate: Text
    free_searches: list[Text]
    limited_searches: list[Text]
    wider_searches: list[Text]
    molecules: Text
    half_life: Text
    fluctuation: Text
    sees_all: Text | None = None
    sees_activity: Text | None = None
    ignoring: Text | None = None
    informed: Text | None = None


class UnitKeys(Section):
    """Names for figures and messages. Nothing is converted."""

    time: Text = "s"
    concentration: Text = "µm⁻³"


class Seeded(Section):
    seed: Seed = 1


class Study(Seeded):
    units: UnitKeys = UnitKeys()
    sprt: SprtKeys = SprtKeys()
    conditions: ConditionNames | None = None
    diffusion_limit: Positive = DIFFUSION_LIMIT
    simulation: Simulation = Simulation()
    promoters: dict[Text, PromoterKeys] = {}
    experiments: dict[Text, ExperimentKeys] = {}
    gradients: Gradients | None = None
    sweeps: dict[Text, Sweep] = {}
    screens: dict[Text, ScreenKeys] = {}
    figures: dict[Text, FigureKeys] = {}
    claims: Claims | None = None

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for section in ("promoters", "experiments", "sweeps", "screens", "figures"):
            check_names(section, getattr(self, section))
        if not self.promoters:
            raise KeyMistake(
                "promoters", "is missing or empty. A study inherits none from the paper."
            )
        for name, experiment in self.experiments.items():
            _known(
                f"experiments.{name}.promoter", [experiment.promoter], "promoter", self.promoters
            )
        if self.gradients:
            _known(
                "gradients.experiment", [self.gradients.experiment], "experiment", self.experiments
            )
        for name, sweep in self.sweeps.items():
            _known(f"sweeps.{name}.experiment", [sweep.experiment], "experiment", self.experiments)
        for name, screen in self.screens.items():
            self._with_error(f"screens.{name}.experiment", screen.experiment)
        for name, experiment in self.experiments.items():
            if experiment.sensitivity:
                self._with_error(f"experiments.{name}.sensitivity", name)
        for name, figure in self.figures.items():
            self._check_figure(f"figures.{name}", figure)
            if not name.startswith("fig_"):
                raise KeyMistake(f"figures.{name}", "a figure's name must start with fig_")
        for part, names in (self.claims.data() if self.claims else {}).items():
            if isinstance(names, list):
                self._searched(f"claims.{part}", names)
            elif part in SWEEP_PARTS:
                _known(f"claims.{part}", [names], "sweep", self.sweeps)
            else:
                self._with_methods(f"claims.{part}", [names], {"wiener", "exact"})
        return self

    @model_validator(mode="after")
    def _starts_are_spelt_out(self) -> Self:
        """So that no job's settings depend on whether the default start was typed."""
        for name, experiment in self.experiments.items():
            if experiment.start is None:
                search = self.promoters[experiment.promoter].search
                start = getattr(search, "start", None) or "stationary"
                self.experiments[name] = experiment.model_copy(update={"start": start})
        return self

    @model_validator(mode="after")
    def _conditions_stand_alone(self) -> Self:
        if not self.conditions:
            return self
        if given := sorted(self.sprt.model_fields_set & {"L0", "L1"}):
            raise KeyMistake(
                f"sprt.{given[0]}", "and `conditions` both name the hypotheses. Leave out one."
            )
        if self.gradients:
            raise KeyMistake("gradients", "needs a concentration, and `conditions` have none")
        for name, figure in self.figures.items():
            if figure.plot not in WITH_CONDITIONS:
                raise KeyMistake(
                    f"figures.{name}.plot",
                    f"{figure.plot} needs a concentration. With `conditions`, choose from "
                    f"{', '.join(WITH_CONDITIONS)}.",
                )
        return self

    def data(self, exclude: set[str] | None = None) -> dict[str, Any]:
        """With `conditions`, the settings of a concentration are left out."""
        unused = {"sprt", "diffusion_limit"} if self.conditions else set()
        unused |= set() if self.screens else {"screens"}
        return super().data(unused | (exclude or set()))

    @property
    def hypotheses(self) -> Hypotheses:
        return of_data({"conditions": self.conditions} if self.conditions else self.sprt.data())

    def given(self, promoter: PromoterKeys) -> dict[str, Any]:
        """A promoter's keys, with what it inherits from this study."""
        return promoter.given(self.sprt, self.diffusion_limit, self.conditions)

    def cases(self, name: str) -> list[Variant]:
        """A sweep's promoter and experiment at each of its values."""
        experiment = self.experiments[self.sweeps[name].experiment]
        promoter = self.promoters[experiment.promoter]
        return self.sweeps[name].cases(promoter, experiment, self.conditions or [])

    def has_error(self, experiment: ExperimentKeys) -> bool:
        """Whether an experiment asks for an error, or takes that of its promoter's design."""
        promoter = self.promoters[experiment.promoter]
        is_free = not (experiment.K or experiment.T or experiment.threshold)
        return bool(experiment.error or (promoter.search and promoter.is_graph and is_free))

    def describe_sprt(self, name: str, sees_births: bool = False) -> str:
        """What an experiment's SPRT sees, in words that can follow its name."""
        experiment = self.experiments[name]
        promoter = self.promoters[experiment.promoter]
        whole = promoter.is_graph or promoter.sites or experiment.observe == "all"
        seen = "every transition" if whole else "the X sites"
        seen = "only the transcription rate" if experiment.observe == "activity" else seen
        if sees_births:
            seen = "every transition and mRNA" if promoter.transitions else "every mRNA"
        unaware = experiment.fluctuation and not experiment.fluctuation.known
        if unaware:
            return f"which sees {seen} and takes L for steady"
        return f"which sees {seen}"

    def _check_figure(self, key: str, figure: FigureKeys) -> None:
        self._with_methods(
            f"{key}.experiments", figure.experiments, NEEDED_METHODS.get(figure.plot, set())
        )
        if figure.plot == "graph":
            small = {n: p for n, p in self.promoters.items() if p.states() <= MOST_DRAWN_STATES}
            _known(
                f"{key}.promoters",
                figure.promoters,
                f"promoter of up to {MOST_DRAWN_STATES} states",
                small,
            )
        else:
            self._searched(f"{key}.promoters", figure.promoters)
        _known(f"{key}.sweep", figure.sweep, "sweep", self.sweeps)
        if len({self.sweeps[name].vary for name in figure.sweep}) > 1:
            raise KeyMistake(f"{key}.sweep", "the sweeps of one figure must vary the same thing")
        _known(f"{key}.screen", filter(None, [figure.screen]), "screen", self.screens)
        if figure.plot == "sensitivity" and not self.experiments[figure.experiments[0]].sensitivity:
            raise KeyMistake(f"{key}.experiments", "needs `sensitivity: true` in that experiment")
        if figure.plot == "race" and not self.gradients:
            raise KeyMistake(f"{key}.plot", "a race needs a `gradients` section")

    def _with_error(self, key: str, name: str) -> None:
        _known(key, [name], "experiment", self.experiments)
        if not self.has_error(self.experiments[name]):
            raise KeyMistake(key, f"needs an `error` in the experiment `{name}`")

    def _with_methods(self, key: str, names: list[str], methods: set[str]) -> None:
        _known(key, names, "experiment", self.experiments)
        for name in names:
            if missing := sorted(methods.difference(self.experiments[name].methods)):
                raise KeyMistake(key, f"needs the {missing[0]} method in the experiment `{name}`")

    def _searched(self, key: str, names: list[str]) -> None:
        _known(
            key,
            names,
            "searched promoter",
            {n: p for n, p in self.promoters.items() if p.search and not p.is_graph},
        )


def _known(key: str, names: Iterable[str], what: str, known: Mapping[str, Any]) -> None:
    for name in names:
        if name not in known:
            raise KeyMistake(key, f"unknown {what} `{name}`. {suggestion(name, known)}")
