"""The study file. docs/study-file.md describes each key."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from ..errors import KeyMistake
from .figures import METHODS as NEEDED_METHODS
from .figures import Figure
from .promoters import DIFFUSION_LIMIT, PromoterKeys, Sprt
from .values import (
    OneOrMore,
    Positive,
    Section,
    Seed,
    Span,
    Text,
    Values,
    check_names,
    one_of,
    suggestion,
    whole,
)

METHODS = ("wiener", "exact", "ssa")
SWEEP_PARTS = ("molecules", "half_life", "fluctuation")  # of `claims`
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


class Fluctuation(Section):
    volume: Positive
    residence_time: Positive


class Conditions(Section):
    """How an experiment's detectors are built."""

    start: Text = "stationary"
    observe: Annotated[str, one_of("x", "all")] = "x"
    molecules: Annotated[int, whole(1, 100_000)] | None = None
    half_life: Positive | None = None
    fluctuation: Fluctuation | None = None

    @model_validator(mode="after")
    def _decay_needs_molecules(self) -> Self:
        if self.half_life and not self.molecules:
            raise KeyMistake("half_life", "needs `molecules`, since whole molecules decay")
        return self

    def conditions(self) -> dict[str, Any]:
        return {key: value for key, value in self.data().items() if key in Conditions.model_fields}


class Experiment(Conditions):
    promoter: Text
    K: Annotated[float | str, one_of("slope", "best", or_number=True)] | None = None
    T: Annotated[float | str, one_of("best", or_number=True)] | None = None
    L: Values | None = None
    methods: Annotated[list[Annotated[str, one_of(*METHODS)]], OneOrMore] = list(METHODS)
    label: Text | None = None

    @model_validator(mode="after")
    def _has_a_method(self) -> Self:
        if not self.methods:
            raise KeyMistake("methods", f"is empty. Choose from {', '.join(METHODS)}.")
        return self


class Gradients(Section):
    experiment: Text
    first: Span
    second: Span | None = None
    shape: Annotated[str, one_of("exponential", "linear")] = "exponential"
    cells: Annotated[int, whole(2, 1000)] = 21
    trajectories: Annotated[int, whole(1, 10**7)] = 20_000


class Sweep(Section):
    experiment: Text
    vary: Annotated[str, one_of("molecules", "half_life", "volume", "residence_time")]
    values: Values
    molecules: Annotated[int, whole(1, 100_000)] | None = None
    half_life: Positive | None = None
    volume: Positive | None = None
    residence_time: Positive | None = None

    def cases(self, experiment: Experiment) -> list[dict[str, Any]]:
        """The experiment's conditions at each value."""
        base = experiment.conditions()
        base |= base.pop("fluctuation", {})
        base |= {k: v for k, v in self.data().items() if k not in ("experiment", "vary", "values")}
        cases = []
        for value in self.values:
            case = {**base, self.vary: value}
            signal = {key: case.pop(key) for key in Fluctuation.model_fields if key in case}
            cases.append(Conditions.model_validate({**case, "fluctuation": signal or None}).data())
        return cases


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


class Seeded(Section):
    seed: Seed = 1


class Study(Seeded):
    sprt: Sprt = Sprt()
    diffusion_limit: Positive = DIFFUSION_LIMIT
    simulation: Simulation = Simulation()
    promoters: dict[Text, PromoterKeys] = {}
    experiments: dict[Text, Experiment] = {}
    gradients: Gradients | None = None
    sweeps: dict[Text, Sweep] = {}
    figures: dict[Text, Figure] = {}
    claims: Claims | None = None

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for section in ("promoters", "experiments", "sweeps", "figures"):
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

    def _check_figure(self, key: str, figure: Figure) -> None:
        self._with_methods(
            f"{key}.experiments", figure.experiments, NEEDED_METHODS.get(figure.plot, set())
        )
        self._searched(f"{key}.promoters", figure.promoters)
        _known(f"{key}.sweep", [figure.sweep] if figure.sweep else [], "sweep", self.sweeps)
        if figure.plot == "race" and not self.gradients:
            raise KeyMistake(f"{key}.plot", "a race needs a `gradients` section")

    def _with_methods(self, key: str, names: list[str], methods: set[str]) -> None:
        _known(key, names, "experiment", self.experiments)
        for name in names:
            for method in sorted(methods.difference(self.experiments[name].methods)):
                raise KeyMistake(key, f"needs the {method} method in the experiment `{name}`")

    def _searched(self, key: str, names: list[str]) -> None:
        _known(
            key, names, "searched promoter", {n: p for n, p in self.promoters.items() if p.search}
        )


def _known(key: str, names: Iterable[str], what: str, known: Mapping[str, Any]) -> None:
    for name in names:
        if name not in known:
            raise KeyMistake(key, f"unknown {what} `{name}`. {suggestion(name, known)}")
