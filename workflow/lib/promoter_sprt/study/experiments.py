"""The `experiments` section of a study file."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from ..errors import KeyMistake
from .values import (
    ERROR_RATE,
    POSITIVE,
    OneOrMore,
    Positive,
    Section,
    Text,
    Values,
    one_of,
    text,
    whole,
)

METHODS = ("wiener", "exact", "ssa")
MoleculesKey = Annotated[int | str, one_of("actual", "continuous", number=whole(1, 100_000))]
Methods = Annotated[list[Annotated[str, one_of(*METHODS)]], OneOrMore]
Observed = Annotated[str, one_of("x", "all", "activity")]


class FluctuationKeys(Section):
    volume: Positive
    residence_time: Positive
    known: bool = False


class StartAtKeys(Section):
    at: Text  # a concentration or a condition, which only the promoter can tell apart


def _start(value: Any) -> Any:
    return StartAtKeys.model_validate(value) if isinstance(value, Mapping) else text(value)


StartKey = Annotated[Any, PlainValidator(_start)]


class SetupKeys(Section):
    """How an experiment's detectors are built."""

    start: StartKey = None  # a design's own, or else stationary
    observe: Observed = "x"
    detects: Annotated[str, one_of("high", "low")] | None = None
    molecules: MoleculesKey | None = None
    half_life: Positive | None = None
    fluctuation: FluctuationKeys | None = None


class ExperimentKeys(SetupKeys):
    promoter: Text
    K: Annotated[float | str, one_of("slope", "best", number=POSITIVE)] | None = None
    T: Annotated[float | str, one_of("best", number=POSITIVE)] | None = None
    threshold: Positive | None = None
    error: Annotated[float | str, one_of("best", number=ERROR_RATE)] | None = None
    horizon: Positive | None = None
    L: Values | None = None
    asked_methods: Methods | None = Field(None, alias="methods")
    label: Text | None = None
    sensitivity: bool | None = None

    @model_validator(mode="after")
    def _has_a_method(self) -> Self:
        if not self.methods:
            raise KeyMistake("methods", f"is empty. Choose from {', '.join(METHODS)}.")
        return self

    @model_validator(mode="after")
    def _error_settles_the_rest(self) -> Self:
        if self.error == "best" and not isinstance(self.T, float):
            raise KeyMistake("T", "must be a number, the deadline for `error: best`")
        if isinstance(self.T, float) and self.error and (self.horizon or self.T) < self.T:
            raise KeyMistake("T", f"is later than the `horizon` of {self.horizon:g}")
        for key in ("K", "threshold") if self.error == "best" else ("K", "threshold", "T"):
            if self.error and getattr(self, key):
                advice = ", or write `error: best`" if key == "T" else ""
                raise KeyMistake(key, f"follows from `error`. Leave out one of the two{advice}.")
        return self

    @property
    def methods(self) -> list[str]:
        """All methods, unless the experiment names some."""
        return list(METHODS) if self.asked_methods is None else self.asked_methods

    @property
    def ranked_by(self) -> str:
        """The result in which less is better."""
        return "error" if self.error == "best" else "T"

    @property
    def is_filter(self) -> bool:
        return self.observe == "activity" or bool(self.fluctuation and self.fluctuation.known)

    def question(self) -> dict[str, Any]:
        """The keys that decide the detectors."""
        return self.data(exclude={"promoter", "L", "asked_methods", "label", "sensitivity"})
