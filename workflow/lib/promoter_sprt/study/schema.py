"""The study file. docs/study-file.md describes each key."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from ..errors import KeyMistake
from .figures import METHODS as NEEDED_METHODS
from .figures import Figure
from .promoters import DIFFUSION_LIMIT, PromoterKeys, Sprt
from .values import (
    ERROR_RATE,
    POSITIVE,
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
Molecules = Annotated[int | str, one_of("actual", number=whole(1, 100_000))]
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
    detects: Annotated[str, one_of("high", "low")] | None = None
    molecules: Molecules | None = None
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
    K: Annotated[float | str, one_of("slope", "best", number=POSITIVE)] | None = None
    T: Annotated[float | str, one_of("best", number=POSITIVE)] | None = None
    threshold: Positive | None = None
    error: Annotated[float | str, one_of("best", number=ERROR_RATE)] | None = None
    L: Values | None = None
    methods: Annotated[list[Annotated[str, one_of(*METHODS)]], OneOrMore] = list(METHODS)
    label: Text | None = None

    @model_validator(mode="after")
    def _has_a_method(self) -> Self:
        if not self.methods:
            raise KeyMistake("methods", f"is empty. Choose from {', '.join(METHODS)}.")
        return self

    @model_validator(mode="after")
    def _error_settles_the_rest(self) -> Self:
        if self.error == "best" and not isinstance(self.T, float):
            raise KeyMistake("T", "must be a number, the deadline for `error: best`")
        for key in ("K", "threshold") if self.error == "best" else ("K", "threshold", "T"):
            if self.error and getattr(self, key):
                advice = ", or write `error: best`" if key == "T" else ""
                raise KeyMistake(key, f"follows from `error`. Leave out one of the two{advice}.")
        return self

    def question(self) -> dict[str, Any]:
        """The keys that decide the detectors."""
        return self.data(exclude={"promoter", "L", "methods", "label"})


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
    label: Text | None = None
    molecules: Molecules | None = None
    half_life: Positive | None = None
    volume: Positive | None = None
    residence_time: Positive | None = None

    def cases(self, experiment: Experiment) -> list[Experiment]:
        """The experiment at each value."""
        base = experiment.data()
        base |= base.pop("fluctuation", {})
        base |= self.data(exclude={"experiment", "vary", "values", "label"})
        cases = []
        for value in self.values:
            case = {**base, self.vary: value}
            signal = {key: case.pop(key) for key in Fluctuation.model_fields if key in case}
            cases.append(Experiment.model_validate({**case, "fluctuation": signal or None}))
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


class Units(Section):
    """Names for figures and messages. Nothing is converted."""

    time: Text = "s"
    concentration: Text = "µm⁻³"


class Seeded(Section):
    seed: Seed = 1


class Study(Seeded):
    units: Units = Units()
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

    def sees(self, name: str) -> str:
        """What an experiment's SPRT watches, in words."""
        experiment = self.experiments[name]
        promoter = self.promoters[experiment.promoter]
        whole = promoter.transitions or promoter.sites or experiment.observe == "all"
        return "every transition" if whole else "the X sites"

    def _check_figure(self, key: str, figure: Figure) -> None:
        self._with_methods(
            f"{key}.experiments", figure.experiments, NEEDED_METHODS.get(figure.plot, set())
        )
        self._searched(f"{key}.promoters", figure.promoters)
        _known(f"{key}.sweep", figure.sweep, "sweep", self.sweeps)
        if len({self.sweeps[name].vary for name in figure.sweep}) > 1:
            raise KeyMistake(f"{key}.sweep", "the sweeps of one figure must vary the same thing")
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
