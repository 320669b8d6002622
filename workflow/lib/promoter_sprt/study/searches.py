"""What a promoter asks of a search."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from ..errors import KeyMistake
from .experiments import MoleculesKey, StartKey
from .values import ERROR_RATE, Positive, Section, Seed, Signed, one_of, signed, unbounded, whole


class Search(Section):
    """Over X_m–Y, for the least gap."""

    K: Positive
    vary: Annotated[str, one_of("rates", "sites", "all", "single_rate")] = "rates"
    diffusion_limited: bool = True
    max_gap: Positive | None = None
    starts: Annotated[int, whole(1, 1000)] = 12
    seed: Seed = 1


class Range(Section):
    from_: Signed = Field(alias="from")
    to: Signed

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.from_ > self.to:
            raise KeyMistake("to", f"must not be below `from`, but {self.to:g} < {self.from_:g}")
        return self


def _requirement(least: float, most: float) -> PlainValidator:
    """A number or {min, max}, for a measure that lies between these two."""

    def check(value: Any) -> float | dict[str, float]:
        if isinstance(value, Mapping):
            bounds = _Bounds.model_validate(value)
            low, high = bounds.min, bounds.max
        else:
            low = high = signed(value)
        if low > high:
            raise KeyMistake("min", f"must not be above `max`, but {low:g} > {high:g}")
        # Of the ends of the measures' ranges, only equilibrium can be reached.
        if low >= most or high < least or (high == least and most < math.inf):
            raise ValueError(f"must lie between {least:g} and {most:g}")
        finite = {
            key: x
            for key, x in (("min", low), ("max", high))
            if least <= x < most and x > -math.inf
        }
        return finite if isinstance(value, Mapping) else low

    return PlainValidator(check)


class _Bounds(Section):
    min: Annotated[float, PlainValidator(unbounded)] = -math.inf
    max: Annotated[float, PlainValidator(unbounded)] = math.inf


class Require(Section):
    activity: Annotated[Any, _requirement(0, 1)] = None
    sharpness: Annotated[Any, _requirement(-math.inf, math.inf)] = None
    entropy_production: Annotated[Any, _requirement(0, math.inf)] = None


class GraphSearch(Section):
    """Over a graph's parameters, for the shortest deadline."""

    error: Annotated[float, ERROR_RATE]
    detects: Annotated[str, one_of("high", "low")] | None = None
    molecules: MoleculesKey | None = None
    half_life: Positive | None = None
    start: StartKey = None
    horizon: Positive | None = None
    require: Require | None = None
    starts: Annotated[int, whole(1, 1000)] = 24
    seed: Seed = 1
