"""The `screens` section of a study file, and the changes that the rows of a table stand for."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator

from .. import sheets
from ..errors import StudyError
from ..methods.answer import HIT_RATE_TOLERANCE
from . import targets
from .mistakes import under
from .values import Section, Text, text

log = logging.getLogger(__name__)

# A column with one of these names is likely meant for that key. One called `error` or `T` is not.
TELLING_KEYS = ("half_life", "horizon", "L0", "L1")


def _column(value: Any) -> str | dict[str, str]:
    if isinstance(value, Mapping):
        return {text(condition): text(each) for condition, each in value.items()}
    return text(value)


class ColumnKeys(Section):
    """Which columns of a table a screen reads, and how much it computes."""

    name: Text | None = None
    columns: dict[Text, Annotated[Any, PlainValidator(_column)]] = {}
    sprt: bool = False


class ScreenKeys(ColumnKeys):
    experiment: Text
    table: Text


@dataclass(frozen=True)
class Screened:
    """A table's rows. Each of `values` is a column of numbers, or of why a cell has none."""

    names: list[str]
    labels: list[str]  # of the columns
    targets: list[list[str]]
    values: list[list[float | str]]

    def entries(self, chosen: range) -> list[dict[str, Any]]:
        """For each row, its cells so far, and its changes if it has numbers that can be used."""
        return [self._entry(row) for row in chosen]

    def _entry(self, row: int) -> dict[str, Any]:
        cells, changes = {"name": self.names[row]}, []
        for label, target, column in zip(self.labels, self.targets, self.values, strict=True):
            value = column[row]
            if why := value.partition(":")[0] if isinstance(value, str) else _unfit(target, value):
                return {"cells": cells | {"status": f"{label} {why}"}}
            changes.append([target, value])
        return {"cells": cells, "changes": changes}


def read(
    source: Any,
    asked: ColumnKeys,
    parameters: Mapping[str, Any],
    conditions: Sequence[str],
    is_best: bool,
) -> Screened:
    """Read a table for an experiment whose promoter has these `parameters`, as plain data.

    `is_best` says whether the experiment has `error: best`.
    """
    mapped: dict[tuple[str, ...], str] = {}
    for name, column in asked.columns.items():
        each = column if isinstance(column, dict) else {None: column}
        for condition, label in each.items():
            whole = name if condition is None else f"{name}.{condition}"
            with under(f"columns.{whole}"):
                found = targets.target(whole, parameters, conditions)
                _check_key(found, is_best)
            mapped[tuple(found)] = label
    taken = {target[1] for target in mapped if target[0] == "parameter"}
    free = [name for name in parameters if name not in taken]
    with under("table"):
        wanted = [*mapped.values(), *([] if asked.name is None else [asked.name])]
        sheet = sheets.read(source, wanted, free)
        mapped |= {("parameter", name): name for name in free if sheet.has(name)}
        if not mapped:
            raise StudyError(
                f"{sheet.label} has no column with a parameter's name, so every row would be the "
                "same. Say under `columns` which column holds what."
            )
        unset = [name for name in free if ("parameter", name) not in mapped]
        unset += [key for key in TELLING_KEYS if ("key", key) not in mapped]
        _warn_of_spare_columns(sheet, unset, [*mapped.values(), *parameters])
        # The order in which the study lists its columns must not change a job's settings.
        mapped = dict(sorted(mapped.items()))
        values = [sheet.numbers(label) for label in mapped.values()]
        return Screened(sheet.texts(asked.name), [*mapped.values()], [*map(list, mapped)], values)


def _warn_of_spare_columns(sheet: sheets.Sheet, unset: Sequence[str], taken: Sequence[str]) -> None:
    """Warn of each column whose name is not `taken`, and looks like that of an `unset` value."""
    known = set(map(sheets.fold, taken))
    for label in dict.fromkeys(sheet.headings):
        for name in unset:
            if _letters(label) == _letters(name) and sheets.fold(label) not in known:
                log.warning(
                    "%s has a column `%s`, which is not used. If it holds `%s`, say so under "
                    "`columns`.",
                    sheet.label,
                    label,
                    name,
                )


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _check_key(target: Sequence[str], is_best: bool) -> None:
    if list(target) == ["key", "T"] and not is_best:
        raise StudyError("follows from `error`. Only an experiment with `error: best` takes a T.")
    if list(target) == ["key", "error"] and is_best:
        raise StudyError("is what `error: best` finds. Give the experiment a number for it.")


def _unfit(target: Sequence[str], value: float) -> str | None:
    """Why a number cannot stand at its target, in words that can follow its column's name."""
    if value and not 1e-100 <= abs(value) <= 1e100:
        return "is absurd"
    if target[0] == "parameter":
        return None
    if value < 0 or (value == 0 and target[1] != "L0"):
        return "is not positive"
    if list(target) == ["key", "error"] and not HIT_RATE_TOLERANCE <= value < 0.5:
        return "is not from 1e-6 to below 0.5"
    return None
