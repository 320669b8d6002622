"""The `promoters` section of a study file."""

import re
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..errors import KeyMistake, suggestion
from ..model.formula import NAME, names, parse
from .searches import GraphSearch, Parameter, Range, Search
from .values import (
    OneOrMore,
    Positive,
    Rate,
    Section,
    Signed,
    Text,
    whole,
)

MOST_STATES = 2048
MOST_SEARCHED_STATES = 144
MOST_RANGES = 100
Sites = Annotated[int, whole(1, MOST_STATES // 2 - 1)]


class SprtKeys(Section):
    """The defaults are the paper's."""

    g_plus: Positive = 0.0055
    g_minus: Positive = 0.0248
    L0: Positive = 5.32
    L1: Positive = 5.88

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.L0 >= self.L1:
            raise KeyMistake("L0", f"must be below L1, but L0 = {self.L0:g} and L1 = {self.L1:g}")
        return self


DIFFUSION_LIMIT = 0.0222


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
    parameters: dict[Text, Parameter] | None = None
    search: Any = None  # a Search, or for a graph a GraphSearch

    @field_validator("search")
    @classmethod
    def _search_of_its_kind(cls, search: Any, info: ValidationInfo) -> Search | GraphSearch:
        return (GraphSearch if info.data.get("transitions") else Search).model_validate(search)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.transitions is not None or self.transcription is not None:
            self._only("a state graph", ["transitions", "transcription"], ["parameters", "search"])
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

    def states(self) -> int:
        if self.transitions:
            return len({end for t in self.transitions for end in (t.source, t.to)})
        if self.sites:
            return self.sites + 1
        return ((self.m or 1) + 1) * ((self.n or len(self.a or self.b or [])) + 1)

    def given(self, sprt: SprtKeys, diffusion_limit: float) -> dict[str, Any]:
        """With what it inherits from the study, and nothing else of it."""
        if self.transitions:
            return {"L0": sprt.L0, "L1": sprt.L1, **self.data()}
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
        for key in sorted(self.model_fields_set.difference(required, optional)):
            raise KeyMistake(key, f"does not apply to {kind}")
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

    def _check_graph(self) -> None:
        states = dict.fromkeys(end for t in self.transitions or [] for end in (t.source, t.to))
        if not 0 < len(states) <= MOST_STATES:
            raise KeyMistake("transitions", f"has {len(states):,} states; use 2 to {MOST_STATES:,}")
        for state in self.transcription or {}:
            if state not in states:
                raise KeyMistake(
                    f"transcription.{state}", f"unknown state. {suggestion(state, states)}"
                )
        known = list(self.parameters or {})
        ranges = [name for name, x in (self.parameters or {}).items() if isinstance(x, Range)]
        if ranges and not self.search:
            raise KeyMistake("search", f"is missing, and the range of `{ranges[0]}` needs it")
        if self.search and (len(states) > MOST_SEARCHED_STATES or len(ranges) > MOST_RANGES):
            raise KeyMistake(
                "search", f"the limits are {MOST_SEARCHED_STATES} states and {MOST_RANGES} ranges"
            )
        for name in known:
            if name == "L" or not re.fullmatch(NAME, name):
                rule = "L is the concentration" if name == "L" else "use letters, digits and _"
                raise KeyMistake(f"parameters.{name}", f"cannot be a name in a formula: {rule}")
        for i, transition in enumerate(self.transitions or [], start=1):
            _check_names(f"transitions[{i}].rate", transition.rate, [*known, "L"])
        for state, rate in (self.transcription or {}).items():
            _check_names(f"transcription.{state}", rate, known)


def _check_names(key: str, rate: float | str, known: list[str]) -> None:
    for name in sorted(names(parse(rate)).difference(known) if isinstance(rate, str) else []):
        if name == "L":
            raise KeyMistake(key, "may use the parameters, but not L")
        if name.lower() in ("nan", "inf", "infinity"):
            raise KeyMistake(key, f"must be a finite number, not {name}")
        raise KeyMistake(key, f"unknown name `{name}`. {suggestion(name, known)}")
