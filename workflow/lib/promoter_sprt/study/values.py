"""The kinds of value in a study file, and the messages for values that are wrong."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from ..errors import KeyMistake, StudyError, suggestion
from ..methods.answer import HIT_RATE_TOLERANCE
from ..model.formula import parse

MOST_CONCENTRATIONS = 10_000
NOTHING = ("", "~", "null", "Null", "NULL")
STATE_KEYS = ("from", "to", "start", "at")  # a state may be called null


class Section(BaseModel):
    """Refuses unknown keys, and takes a key with no value as absent."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            raise ValueError("must be keys with values, written as `key: value`")
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given:
            if key not in known:
                raise KeyMistake(str(key), f"unknown key. {suggestion(str(key), known)}")

        def absent(key: str, value: Any) -> bool:
            blanks = ("",) if key in STATE_KEYS else NOTHING
            return value is None or (isinstance(value, str) and value in blanks)

        return {key: value for key, value in given.items() if not absent(key, value)}

    def data(self, exclude: set[str] | None = None) -> dict[str, Any]:
        return self.model_dump(exclude=exclude, by_alias=True, exclude_none=True, warnings=False)


def comma_advice(number: str) -> str:
    point, digits = number.replace(",", "."), number.replace(",", "")
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3}){2,}|-?[1-9]\d{0,2},000", number):
        return f"{number} has a comma. Write {digits}"
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", number):
        return f"{number} has a decimal comma or a thousands comma. Write {point} or {digits}"
    return f"{number} has a decimal comma. Write {point}"


def _number(value: Any) -> float:
    if isinstance(value, str):
        value = value.replace("\N{MINUS SIGN}", "-")
        if re.fullmatch(r"-?\d*(,\d+)+([eE][-+]?\d+)?", value):
            raise ValueError(f"{comma_advice(value)}.")
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {str(value)[:40]}")
    return number


def positive(value: Any) -> float:
    if (number := _number(value)) <= 0:
        raise ValueError(f"must be positive, not {value}")
    if not 1e-100 <= number <= 1e100:
        raise ValueError(f"must lie between 1e-100 and 1e100, not {value}")
    return number


def positive_argument(name: str, value: Any) -> float:
    """`positive`, for the argument of a function, whose name any mistake carries."""
    try:
        return positive(value)
    except ValueError as error:
        raise KeyMistake(name, str(error)) from None


def _non_negative(value: Any) -> float:
    if (number := _number(value)) < 0:
        raise ValueError(f"must not be negative, but is {value}")
    return positive(value) if number else 0.0


def signed(value: Any) -> float:
    return math.copysign(_non_negative(abs(number := _number(value))), number) + 0.0


def number_or_formula(value: Any, check: Callable[[Any], float] = _non_negative) -> float | str:
    """A number that passes `check`, or else the text of a formula that parses."""
    numeric = r"[-+\N{MINUS SIGN}]?([\d_.,]+([eE][-+\N{MINUS SIGN}]?\d+)?|\.(inf|nan))"
    if not isinstance(value, str) or re.fullmatch(numeric, value.strip(), re.IGNORECASE):
        return check(value)
    try:
        parse(value)
    except StudyError as error:
        raise ValueError(f"the formula {error}") from None
    return " ".join(value.split())


def _rate(value: Any) -> float | str:
    if isinstance(value, Mapping):
        raise ValueError(
            "must be a number or a formula. Put values for each condition, a time course or a "
            "range under `parameters`, and use that parameter's name here."
        )
    return number_or_formula(value)


def whole(least: int, most: int) -> PlainValidator:
    def check(value: Any) -> int:
        number = _number(value)
        # Going through a float would round a long seed.
        exact = int(value) if str(value).isdecimal() else int(number)
        if not number.is_integer() or not least <= exact <= most:
            raise ValueError(f"must be a whole number from {least:,} to {most:,}, not {value}")
        return exact

    return PlainValidator(check)


def one_of(*words: str, number: PlainValidator | None = None) -> PlainValidator:
    """One of these words, or else a number if there is a check for one."""

    def check(value: Any) -> Any:
        word = str(value).strip().lower()
        if word in words:
            return word
        if number and not (
            isinstance(value, str) and word.isalpha() and word not in ("inf", "nan")
        ):
            return number.func(value)  # type: ignore[call-arg]
        choices = ", ".join(["a number"] * bool(number) + list(words))
        raise ValueError(f"must be one of: {choices}; not {value}")

    return PlainValidator(check)


def _error_rate(value: Any) -> float:
    if isinstance(value, str) and value.endswith("%"):
        raise ValueError(f"must be a fraction, such as 0.05 for 5%, not {value}")
    if not 0 < (number := _number(value)) < 0.5:
        raise ValueError(f"must lie between 0 and 0.5, such as 0.05 for 5%, not {value}")
    if number < HIT_RATE_TOLERANCE:
        raise ValueError(f"must be at least {HIT_RATE_TOLERANCE:g}, the exact method's tolerance")
    return number


def text(value: Any) -> str:
    breaks = {"Cc", "Cs", "Zl", "Zp"}  # control characters, broken pairs and line ends
    if isinstance(value, Mapping | list) or breaks & set(map(unicodedata.category, str(value))):
        raise ValueError("must be text on one line")
    if unsafe := re.search("</script|<!--", str(value), re.IGNORECASE):
        raise ValueError(f"must not hold `{unsafe[0]}`, which would break Snakemake's report")
    return str(value)


def check_names(section: str, names: Iterable[str]) -> None:
    """These names become file names."""
    seen: dict[str, str] = {}
    for name in names:
        if not re.fullmatch(r"\w([\w .+-]*[\w+])?", name) or len(name.encode()) > 100:
            raise KeyMistake(
                f"{section}.{name}",
                "this name becomes a file name. Use up to 100 letters, digits and _, with spaces "
                "or . + - between them.",
            )
        if seen.setdefault(name.casefold(), name) != name:
            raise KeyMistake(
                f"{section}.{name}",
                f"differs from `{seen[name.casefold()]}` only in case, so their files would "
                "collide on some disks.",
            )


def _listed(value: Any) -> Any:
    """One value stands for a list of one."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, list | tuple | range) else [value]


POSITIVE, ERROR_RATE = PlainValidator(positive), PlainValidator(_error_rate)
Positive = Annotated[float, POSITIVE]
NonNegative = Annotated[float, PlainValidator(_non_negative)]
Signed = Annotated[float, PlainValidator(signed)]
Rate = Annotated[float | str, PlainValidator(_rate)]
Text = Annotated[str, PlainValidator(text)]
Seed = Annotated[int, whole(0, 2**128)]
OneOrMore = BeforeValidator(_listed)


class SpanKeys(Section):
    from_: Positive = Field(alias="from")
    to: Positive


class GridKeys(Section):
    from_: Signed = Field(alias="from")
    to: Signed
    points: Annotated[int, whole(1, MOST_CONCENTRATIONS)] = 21


def unbounded(value: Any) -> float:
    """Any number, or infinity as YAML or JSON writes it."""
    endless = re.fullmatch(r"(-?)\+?\.?inf(inity)?", str(value), re.IGNORECASE)
    return float(f"{endless[1]}inf") if endless else signed(value)


def _values(value: Any, check: Callable[[Any], float]) -> list[float]:
    if isinstance(value, Mapping):
        grid = GridKeys.model_validate(value)
        step = (grid.to - grid.from_) / max(1, grid.points - 1)
        # Rounded, so that 5.6 in a range is the 5.6 of a list, with the same random numbers.
        value = [grid.from_ + i * step for i in range(grid.points)]
        value = [
            float(f"{x:.12g}") * (abs(x) > 1e-12 * abs(step) or x == grid.from_) for x in value
        ]
    values = sorted({check(each) for each in _listed(value)})
    if not 1 <= len(values) <= MOST_CONCENTRATIONS:
        raise ValueError(f"must have from 1 to {MOST_CONCENTRATIONS:,} values")
    return values


Values = Annotated[list[float], PlainValidator(lambda value: _values(value, _non_negative))]
AnyValues = Annotated[list[float], PlainValidator(lambda value: _values(value, unbounded))]
