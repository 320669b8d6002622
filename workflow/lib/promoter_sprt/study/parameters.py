"""The `parameters` of a promoter in a study file, and the names that its formulas use."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import PlainValidator

from ..errors import KeyMistake, suggestion
from ..model.formula import NAME, formula
from ..model.hypotheses import CONCENTRATION
from .courses import CourseKeys
from .mistakes import under
from .searches import Range
from .values import Text, number_or_formula, signed

# A mapping with one of these keys is no value by condition, so no condition may have these names.
RANGE_KEYS, COURSE_KEYS = {"from", "to"}, {"times", "values", "table", "period"}
RESERVED = RANGE_KEYS | COURSE_KEYS


def _value(value: Any, by_condition: bool = True) -> Any:
    """A number, a formula's text, a `Range`, `CourseKeys`, or a dict of those by condition."""
    if isinstance(value, list | tuple) and len(value) == 2:
        value = {"from": value[0], "to": value[1]}
    if not isinstance(value, Mapping):
        return number_or_formula(value, signed)
    if COURSE_KEYS & value.keys():
        return CourseKeys.of(value)
    if not by_condition or RANGE_KEYS & value.keys():
        found = Range.model_validate(value)
        return found if found.from_ < found.to else found.to
    values = {}
    for condition, each in value.items():
        with under(str(condition)):
            values[str(condition)] = _value(each, by_condition=False)
    return values


ParameterKeys = dict[Text, Annotated[Any, PlainValidator(_value)]]


def leaves(parameters: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each value with its key, such as `parameters.k_on.stem` for a value in one condition."""
    for name, value in parameters.items():
        if isinstance(value, dict):
            yield from ((f"parameters.{name}.{key}", each) for key, each in value.items())
        else:
            yield f"parameters.{name}", value


def check_names(parameters: Mapping[str, Any]) -> None:
    """Refuse a parameter that no formula could name."""
    for name in parameters:
        if name == CONCENTRATION:
            rule = "L is the concentration"
        elif name[:1].isdecimal():
            rule = "a name cannot start with a digit"
        elif not re.fullmatch(NAME, name):
            rule = "use letters, digits and _"
        else:
            continue
        raise KeyMistake(f"parameters.{name}", f"cannot be a name in a formula: {rule}")


def check_conditions(parameters: Mapping[str, Any], conditions: Sequence[str] | None) -> None:
    """Refuse a value by condition that does not name exactly these conditions."""
    for name, value in parameters.items():
        key = f"parameters.{name}"
        if not isinstance(value, dict):
            continue
        if not conditions:
            raise KeyMistake(
                key,
                "has values by condition, but no `conditions` are named. Name two, as in "
                f"`conditions: [{', '.join([*value, 'control', 'treated'][:2])}]`; or for a range "
                "write `from` and `to`.",
            )
        for given in value:
            if given not in conditions:
                advice = suggestion(given, conditions)
                raise KeyMistake(f"{key}.{given}", f"unknown condition. {advice}")
        for condition in conditions:
            if condition not in value:
                raise KeyMistake(
                    key, f"has no value for `{condition}`. Add one, or give one value for both."
                )


def check_formula(key: str, text: str, known: Sequence[str]) -> None:
    """Refuse a formula that uses a name which is not among the `known` ones."""
    for name in sorted(formula(text).names.difference(known)):
        if name == CONCENTRATION:
            raise KeyMistake(
                key,
                "uses L, but with `conditions` there is no concentration. Use a parameter that "
                "has a value for each condition.",
            )
        if name.lower() in ("nan", "inf", "infinity"):
            raise KeyMistake(key, f"must be a finite number, not {name}")
        raise KeyMistake(key, f"unknown name `{name}`. {suggestion(name, known)}")
