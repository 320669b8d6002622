"""The `sweeps` section of a study file."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from ..errors import KeyMistake, suggestion
from .experiments import ExperimentKeys, FluctuationKeys, MoleculesKey, Observed
from .mistakes import at_value
from .promoters import PromoterKeys
from .searches import Require
from .values import AnyValues, OneOrMore, Positive, Section, Text, one_of, whole

EXPERIMENT_KEYS = ("molecules", "half_life", "volume", "residence_time", "error")
REQUIREMENTS = [
    f"require.{name}{end}" for name in Require.model_fields for end in ("", ".min", ".max")
]


class Variant(NamedTuple):
    value: float
    promoter: PromoterKeys | None  # None if the sweep leaves it as it is
    experiment: ExperimentKeys


class Sweep(Section):
    experiment: Text
    vary: Text
    values: AnyValues
    measure: Annotated[list[Annotated[str, one_of("gap", "errors")]], OneOrMore] | None = None
    trajectories: Annotated[int, whole(1, 10**7)] | None = None
    label: Text | None = None
    # These replace the experiment's own.
    observe: Observed | None = None
    molecules: MoleculesKey | None = None
    half_life: Positive | None = None
    volume: Positive | None = None
    residence_time: Positive | None = None
    known: bool | None = None

    @property
    def varied(self) -> str:
        return self.vary.lower() if self.vary.lower() in EXPERIMENT_KEYS else self.vary

    def cases(
        self, promoter: PromoterKeys, experiment: ExperimentKeys, conditions: Sequence[str]
    ) -> list[Variant]:
        base, vary = experiment.data(), self.varied
        base |= base.pop("fluctuation", {})
        base |= self.data(
            exclude={"experiment", "vary", "values", "measure", "trajectories", "label"}
        )
        if vary == "error":
            base = {key: base[key] for key in base if key not in ("K", "T", "threshold")}
        # A parameter may have the name of an experiment's key, in any letter case.
        parameter = self.vary.removeprefix("parameters.")
        name, dot, condition = parameter.partition(".")
        own = name in (promoter.parameters or {}) and self.vary not in EXPERIMENT_KEYS
        path = ["parameters", name] if own else None
        if path and dot:
            if condition not in conditions:
                advice = suggestion(condition, conditions)
                raise KeyMistake("vary", f"unknown condition `{condition}`. {advice}")
            promoter, path = _by_condition(promoter, name, conditions), [*path, condition]
        required = REQUIREMENTS if promoter.search and promoter.is_graph else []
        if vary in required:
            path = ["search", *vary.split(".")]
        if not path and vary not in EXPERIMENT_KEYS:
            known = [*EXPERIMENT_KEYS, *(promoter.parameters or {}), *required]
            raise KeyMistake("vary", f"unknown name `{self.vary}`. {suggestion(parameter, known)}")
        cases = []
        for value in self.values:
            keys = dict(base) if path else {**base, vary: value}
            signal = {key: keys.pop(key) for key in FluctuationKeys.model_fields if key in keys}
            with at_value(value):
                changed = _with(promoter, path, value) if path else None
                asked = ExperimentKeys.model_validate({**keys, "fluctuation": signal or None})
            cases.append(Variant(value, changed, asked))
        return cases


def _by_condition(promoter: PromoterKeys, name: str, conditions: Sequence[str]) -> PromoterKeys:
    """The same promoter, in which a parameter has its value once for each condition."""
    assert promoter.parameters
    if isinstance(promoter.parameters[name], dict):
        return promoter
    value = promoter.data()["parameters"][name]
    return _with(promoter, ["parameters", name], dict.fromkeys(conditions, value))


def _with(promoter: PromoterKeys, path: list[str], value: Any) -> PromoterKeys:
    section: Any = (keys := promoter.data())
    for key in path[:-1]:
        section[key] = section[key] if isinstance(section.get(key), dict) else {}
        section = section[key]
    section[path[-1]] = value
    return PromoterKeys.model_validate(keys)
