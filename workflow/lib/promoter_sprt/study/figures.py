"""The kinds of figure, and the results that each is drawn from."""

from typing import Annotated, Self

from pydantic import model_validator

from ..errors import KeyMistake
from .values import OneOrMore, Section, Text, one_of, whole

_RESULTS = ("tables", "curves", "matching", "promoters")
# For each kind of figure: the kinds of result that it is given for each of its experiments.
FROM_EXPERIMENTS = {
    "hit_rate": _RESULTS,
    "decision_time": _RESULTS,
    "summary": _RESULTS,
    "wiener_error": ("curves", "promoters"),
    "hit_times": ("hit_times", "promoters"),
    "decision": ("hit_times", "cells", "signals", "matching", "promoters"),
    "sensitivity": ("sensitivity", "matching"),
    "accuracy": ("accuracy", "matching"),
    "detector": ("traces", "matching"),
    "drift": ("analytic", "matching"),
    "sprt_vd": ("analytic", "promoters"),
    "promoter_vd": ("analytic",),
    "single_rate": ("analytic", "promoters"),
    "slope_ratio": ("matching",),
    "trade_off": ("matching", "promoters"),
}
# The key that each of the other kinds needs.
FROM_ELSEWHERE = {
    "binding_trace": "sites",
    "sweep": "sweep",
    "race": None,
    "graph": "promoters",
    "screen": "screen",
}
WITH_CONDITIONS = ("decision", "accuracy", "sweep", "graph", "screen", "sensitivity")
# The kinds that show the paper's analysis around L½.
AROUND_TARGET = ("detector", "drift", "sprt_vd", "promoter_vd", "single_rate", "slope_ratio")
MOST_DRAWN_STATES = 32
# The methods that a kind's experiments must have.
METHODS = {"wiener_error": {"wiener", "exact"}, "hit_times": {"exact"}, "trade_off": {"exact"}}


class FigureKeys(Section):
    plot: Annotated[str, one_of(*FROM_EXPERIMENTS, *FROM_ELSEWHERE)]
    experiments: Annotated[list[Text], OneOrMore] = []
    promoters: Annotated[list[Text], OneOrMore] = []
    sweep: Annotated[list[Text], OneOrMore] = []
    screen: Text | None = None
    sites: Annotated[int, whole(1, 20)] | None = None
    marker: bool = False
    caption: Text = ""

    @model_validator(mode="after")
    def _has_its_source(self) -> Self:
        key = FROM_ELSEWHERE.get(self.plot, "experiments")
        if key and not getattr(self, key):
            raise KeyMistake(key, f"is missing, and a {self.plot} plot needs it")
        return self
