"""A parameter that is a time course, typed in a study or read from a table."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from ..errors import KeyMistake, StudyError
from ..model.course import MOST_POINTS, Course
from .values import OneOrMore, Section, number_or_formula, signed, text

Entry = Annotated[float | str, PlainValidator(lambda value: number_or_formula(value, signed))]


class CourseKeys(Section):
    """The points of a time course. Those of a table are read at once, and its name is not kept."""

    times: Annotated[list[Entry], OneOrMore]
    values: Annotated[list[Entry], OneOrMore]
    period: Entry | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "CourseKeys":
        if "table" in given:
            given = _from_table(given)
        times = given.get("times")
        if isinstance(times, list) and (count := len(times)) > MOST_POINTS:
            raise KeyMistake("times", f"has {count:,} points, and the limit is {MOST_POINTS:,}")
        return cls.model_validate(given)

    @model_validator(mode="after")
    def _is_a_course(self) -> Self:
        """A formula among the points is checked later, under each hypothesis."""
        times: list[Any] = self.times
        if any(isinstance(each, str) for each in times):
            times = list(range(len(times)))
        period = None if isinstance(self.period, str) else self.period
        Course(tuple(times), (0.0,) * len(self.values), period)
        return self

    def formulas(self) -> list[str]:
        return [each for each in (*self.times, *self.values, self.period) if isinstance(each, str)]


def _from_table(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same keys, with the table's numbers in place of the names of its columns."""
    from .. import sheets  # few studies have a table

    for key in ("times", "values"):
        if isinstance(given.get(key), list | tuple | None):
            raise KeyMistake(key, "must name a column of the `table`")
    names = [text(given[key]) for key in ("times", "values")]
    try:
        sheet = sheets.read(given["table"], names)
        times, values = map(sheet.numbers, names)
    except StudyError as error:
        raise KeyMistake("table", str(error)) from None
    # Other columns may go on further than these two.
    while times[1:] and times[-1] == values[-1] == "is missing":
        del times[-1], values[-1]
    for row, (time, value) in enumerate(zip(times, values, strict=True)):
        if isinstance(time, str):
            raise KeyMistake("times", f"{sheet.label}, {sheet.place(row)}: `{names[0]}` {time}")
        if isinstance(value, str):
            raise KeyMistake(
                "values",
                f"{sheet.label}, {sheet.place(row)}: `{names[1]}` {value} at t = {time:g}. Fill "
                "that gap, or delete its row.",
            )
    rest = {key: value for key, value in given.items() if key != "table"}
    return rest | {"times": times, "values": values}
