"""The `promoters` section of a study file."""

from collections.abc import Sequence
from itertools import count
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from ..errors import KeyMistake, suggestion
from ..model.copies import MOST_STATES, lumped_size
from ..model.hypotheses import CONCENTRATION
from ..model.parameters import TIME
from . import parameters
from .courses import CourseKeys
from .parameters import ParameterKeys
from .searches import GraphSearch, Range, Search
from .values import (
    NonNegative,
    OneOrMore,
    Positive,
    Rate,
    Section,
    Signed,
    Text,
    whole,
)

MOST_SEARCHED_STATES = 144
MOST_RANGES = 100
Sites = Annotated[int, whole(1, MOST_STATES // 2 - 1)]


class SprtKeys(Section):
    """The defaults are the paper's."""

    g_plus: Positive = 0.0055
    g_minus: Positive = 0.0248
    L0: NonNegative = 5.32
    L1: Positive = 5.88

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.L0 >= self.L1:
            raise KeyMistake("L0", f"must be below L1, but L0 = {self.L0:g} and L1 = {self.L1:g}")
        return self


DIFFUSION_LIMIT = 0.0222


def _conditions(names: list[str]) -> list[str]:
    if len(names) != 2 or names[0] == names[1] or not all(names):
        raise ValueError("must be two different names, as in [control, treated]")
    if taken := sorted(set(names).intersection(parameters.RESERVED)):
        raise ValueError(f"`{taken[0]}` is a key of a parameter's value. Choose another name.")
    return names


ConditionNames = Annotated[list[Text], OneOrMore, AfterValidator(_conditions)]


class Transition(Section):
    source: Text = Field(alias="from")
    to: Text
    rate: Rate
    order: Signed = 0.0

    @model_validator(mode="after")
    def _leads_away(self) -> Self:
        if self.source == self.to:
            raise KeyMistake("to", f"must differ from `from`, but both are {self.to}")
        if abs(self.order) > 20:
            raise KeyMistake("order", f"must lie between -20 and 20, not {self.order:g}")
        return self


class PromoterKeys(Section):
    m: Sites | None = None
    n: Sites | None = None
    a: Annotated[list[Positive], OneOrMore] | None = None
    b: Annotated[list[Positive], OneOrMore] | None = None
    g_plus: Positive | None = None
    g_minus: Positive | None = None
    sites: Annotated[int, whole(1, 32)] | None = None
    transitions: list[Transition] | None = None
    transcription: dict[Text, Rate] | None = None
    parameters: ParameterKeys | None = None
    copies: Annotated[int, whole(1, 10**6)] | None = None
    search: Any = None  # a Search, or for a graph a GraphSearch

    @field_validator("search")
    @classmethod
    def _search_of_its_kind(cls, search: Any, info: ValidationInfo) -> Search | GraphSearch:
        return (GraphSearch if info.data.get("transcription") else Search).model_validate(search)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.transitions is not None or self.transcription is not None:
            self._only(
                "a state graph",
                ["transcription"],
                ["transitions", "parameters", "copies", "search"],
            )
            self._check_graph()
        elif self.search and self.search.vary == "single_rate":
            self._only("a single-rate search", ["sites"], ["search", "m", "g_plus", "g_minus"])
        elif self.search:
            self._only("a search", ["m", "n"], ["search", "g_plus", "g_minus"])
            self._check_size(self.n or 0, MOST_SEARCHED_STATES)
        else:
            self._only("X_m–Y", ["m"], ["n", "a", "b", "g_plus", "g_minus"])
            self._check_ladder()
        return self

    @property
    def is_graph(self) -> bool:
        return self.transcription is not None

    def states(self) -> int:
        """The number of states of one copy."""
        if self.is_graph:
            return len(self._state_names())
        if self.sites:
            return self.sites + 1
        return ((self.m or 1) + 1) * ((self.n or len(self.a or self.b or [])) + 1)

    def given(
        self, sprt: SprtKeys, diffusion_limit: float, conditions: Sequence[str] | None = None
    ) -> dict[str, Any]:
        """Its keys with what it inherits from the study, and nothing else of that."""
        if self.is_graph:
            self._check_formulas(conditions)
            own = {"conditions": list(conditions)} if conditions else {"L0": sprt.L0, "L1": sprt.L1}
            keys = self.data()
            if self.search and not conditions:  # neither of two conditions is the higher
                keys["search"].setdefault("detects", "high")
            return own | keys
        if conditions or not sprt.L0:
            raise KeyMistake(
                "m",
                "X_m–Y is built for two concentrations above 0. With `conditions` or an L0 of 0, "
                "give `transitions` and `transcription`.",
            )
        given = {"m": 1, **sprt.data(), "diffusion_limit": diffusion_limit, **self.data()}
        fixed_sites = self.search and self.search.vary == "rates" and self.search.diffusion_limited
        if fixed_sites and given["g_plus"] > diffusion_limit:
            raise KeyMistake(
                "search.diffusion_limited",
                f"cannot hold, as g_plus = {given['g_plus']:g} is over the limit of "
                f"{diffusion_limit:g} and `vary: rates` keeps it.",
            )
        return given

    def _only(self, kind: str, required: list[str], optional: list[str]) -> None:
        if foreign := sorted(self.model_fields_set.difference(required, optional)):
            raise KeyMistake(foreign[0], f"does not apply to {kind}")
        for key in required:
            if key not in self.model_fields_set:
                raise KeyMistake(key, f"is missing, and {kind} needs it")

    def _check_ladder(self) -> None:
        steps = self.a or self.b
        if not steps:
            raise KeyMistake("b", "is missing. Give a, b or both, or a search.")
        for key, rates in (("a", self.a), ("b", self.b)):
            if rates is not None and len(rates) != (self.n or len(steps)):
                raise KeyMistake(key, f"has {len(rates)} rates, but n is {self.n or len(steps)}")
        self._check_size(len(steps), MOST_STATES)

    def _check_size(self, n: int, most: int) -> None:
        if (states := ((self.m or 0) + 1) * (n + 1)) > most:
            raise KeyMistake(
                "m", f"gives (m + 1)(n + 1) = {states:,} states; the limit is {most:,}"
            )

    def _state_names(self) -> list[str]:
        ends = [end for each in self.transitions or [] for end in (each.source, each.to)]
        return list(dict.fromkeys(ends or self.transcription or []))

    def _check_graph(self) -> None:
        states, copies = self._state_names(), self.copies or 1
        if not self.transitions and len(states) != 1:
            raise KeyMistake("transitions", "is missing. Only a promoter with one state has none.")
        if len(states) > MOST_STATES:
            raise KeyMistake(
                "transitions", f"has {len(states):,} states; use up to {MOST_STATES:,}"
            )
        if lumped_size(len(states), copies) > MOST_STATES:
            most = next(n for n in count(1) if lumped_size(len(states), n + 1) > MOST_STATES)
            raise KeyMistake(
                "copies",
                f"{copies:,} copies of {len(states)} states are over the limit of {MOST_STATES:,} "
                f"joint states. Use at most {most:,}.",
            )
        for state in self.transcription or {}:
            if state not in states:
                raise KeyMistake(
                    f"transcription.{state}", f"unknown state. {suggestion(state, states)}"
                )
        parameters.check_names(self.parameters or {})
        ranges = [
            key for key, x in parameters.leaves(self.parameters or {}) if isinstance(x, Range)
        ]
        if ranges and not self.search:
            name = ranges[0].removeprefix("parameters.")
            raise KeyMistake("search", f"is missing, and the range of `{name}` needs it")
        joint = lumped_size(len(states), copies)
        if self.search and (joint > MOST_SEARCHED_STATES or len(ranges) > MOST_RANGES):
            raise KeyMistake(
                "search",
                f"the limits are {MOST_SEARCHED_STATES} states, of all copies together, and "
                f"{MOST_RANGES} ranges",
            )

    def _check_formulas(self, conditions: Sequence[str] | None) -> None:
        given = self.parameters or {}
        parameters.check_conditions(given, conditions)
        values = dict(parameters.leaves(given))
        for i, transition in enumerate(self.transitions or [], start=1):
            values[f"transitions[{i}].rate"] = transition.rate
            if conditions and transition.order:
                raise KeyMistake(
                    f"transitions[{i}].order",
                    "is a power of L, and with `conditions` there is no concentration. Use a "
                    "parameter that has a value for each condition.",
                )
        values |= {f"transcription.{key}": x for key, x in (self.transcription or {}).items()}
        known = [*given, TIME] if conditions else [*given, TIME, CONCENTRATION]
        for key, value in values.items():
            for each in value.formulas() if isinstance(value, CourseKeys) else [value]:
                if isinstance(each, str):
                    parameters.check_formula(key, each, known)
