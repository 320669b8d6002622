"""What a name in a sweep's `vary`, or in a screen's `columns`, stands for."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import StudyError, suggestion

KEYS = ("half_life", "T", "error", "horizon")
CONCENTRATIONS = ("L0", "L1")
# A parameter with one of these names is written with `parameters.` in front.
FIRST = ("half_life", "error")


def target(
    name: str, parameters: Mapping[str, Any], conditions: Sequence[str], more: Sequence[str] = ()
) -> list[str]:
    """The target of a `Change`. `parameters` is plain data, and `more` adds to the suggestions.

    After a parameter's name may come a condition, and for a time course `period`.
    """
    parameter, dot, rest = name.removeprefix("parameters.").partition(".")
    if parameter in parameters and name not in FIRST:
        if dot:
            return _within(parameter, rest, parameters[parameter], conditions)
        return ["parameter", parameter]
    if name in KEYS:
        return ["key", name]
    if name in CONCENTRATIONS and not conditions:
        return ["concentration", name]
    known = [*parameters, *KEYS, *([] if conditions else CONCENTRATIONS), *more]
    raise StudyError(f"unknown name `{name}`. {suggestion(parameter, known)}")


def _within(name: str, rest: str, value: Any, conditions: Sequence[str]) -> list[str]:
    if rest in conditions:
        return ["parameter", name, rest]
    condition = rest.removesuffix(".period")
    options = [value.get(each, value) for each in conditions] if isinstance(value, Mapping) else []
    if rest == "period" and any(map(_is_course, options or [value])):
        return ["period", name]
    own = value.get(condition, value) if isinstance(value, Mapping) else value
    if condition in conditions and _is_course(own):
        return ["period", name, condition]
    if "period" in (rest, rest.rpartition(".")[2]):
        raise StudyError(f"`{name}.{rest}` names no time course, and only those have a period")
    raise StudyError(f"unknown condition `{rest}`. {suggestion(rest, conditions)}")


def _is_course(value: Any) -> bool:
    return isinstance(value, Mapping) and "times" in value
