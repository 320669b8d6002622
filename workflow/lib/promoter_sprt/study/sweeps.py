"""The `sweeps` section of a study file."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from ..matching.changes import Change
from . import targets
from .experiments import ExperimentKeys, FluctuationKeys, MoleculesKey, Observed
from .mistakes import at_value, under
from .promoters import PromoterKeys
from .searches import Require
from .values import AnyValues, OneOrMore, Positive, Section, Text, one_of, signed, whole

EXPERIMENT_KEYS = ("molecules", "half_life", "volume", "residence_time", "error")
REQUIREMENTS = [
    f"require.{name}{end}" for name in Require.model_fields for end in ("", ".min", ".max")
]


class Variant(NamedTuple):
    """A sweep's experiment at one of its values."""

    value: float
    promoter: PromoterKeys | None  # a search that is to be repeated
    experiment: ExperimentKeys
    changes: list[Change]  # to a promoter that is given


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
        required = REQUIREMENTS if promoter.search and promoter.is_graph else []
        parameters = promoter.data().get("parameters", {})
        if vary in required:
            target = ["search", *vary.split(".")]
        elif vary in EXPERIMENT_KEYS and (vary == self.vary or self.vary not in parameters):
            target = ["key", vary]
        else:
            with under("vary"):
                more = [*EXPERIMENT_KEYS, *required]
                target = targets.target(self.vary, parameters, conditions, more)
        cases = []
        for value in self.values:
            keys = {**base, target[1]: value} if target[0] == "key" else dict(base)
            signal = {key: keys.pop(key) for key in FluctuationKeys.model_fields if key in keys}
            with at_value(value):
                asked = ExperimentKeys.model_validate({**keys, "fluctuation": signal or None})
                if target[0] == "key":
                    cases.append(Variant(value, None, asked, []))
                elif promoter.search and target[0] in ("search", "parameter"):
                    redesign = _redesign(promoter, target, value, conditions)
                    cases.append(Variant(value, redesign, asked, []))
                else:
                    cases.append(Variant(value, None, asked, [Change(target, signed(value))]))
        return cases


def _redesign(
    promoter: PromoterKeys, target: list[str], value: float, conditions: Sequence[str]
) -> PromoterKeys:
    """The same search, with one parameter or one requirement held at a value."""
    section: Any = (keys := promoter.data())
    path = ["parameters", *target[1:]] if target[0] == "parameter" else target
    is_in_condition = path[0] == "parameters" and len(path) > 2
    if is_in_condition and not isinstance((promoter.parameters or {})[path[1]], dict):
        keys["parameters"][path[1]] = dict.fromkeys(conditions, keys["parameters"][path[1]])
    for key in path[:-1]:
        section[key] = section[key] if isinstance(section.get(key), dict) else {}
        section = section[key]
    section[path[-1]] = value
    return PromoterKeys.model_validate(keys)
