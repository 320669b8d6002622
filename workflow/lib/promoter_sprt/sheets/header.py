"""Tell a table's header from the titles and comments above it, and match names against it."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from ..errors import StudyError
from .grid import Cell, Grid, Row, width
from .notation import is_value

MAX_CANDIDATES = 100  # rows that might be the header, besides comments and empty rows
MAX_CANDIDATE_CELLS = 50_000  # a very wide table has fewer candidates, or the search is slow


@dataclass(frozen=True)
class Wanted:
    """The names of the columns that a table must have, and of those that it may have."""

    wanted: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.wanted + self.optional


class Likeness(NamedTuple):
    """How much a row looks like the header. The greatest is the header."""

    wanted: int  # how many wanted names it holds
    optional: int  # how many optional names it holds
    spans: bool  # whether it is mostly words and as wide as the data, or one cell short as in R
    outside_comment: bool


def tidy(name: str) -> str:
    """A name in one Unicode form, without the spaces around it."""
    return " ".join(unicodedata.normalize("NFKC", name).split())


def fold(name: str) -> str:
    """A tidy name in one letter case."""
    return tidy(name).casefold()


def text_of(cell: Cell) -> str:
    """A cell as text. A whole number has no decimal point, as a spreadsheet shows it."""
    if isinstance(cell, str):
        return cell
    return str(cell).removesuffix(".0")


def is_comment(row: Row) -> bool:
    """Whether a row starts with # and holds no number. A gene's name may start with # too."""
    return bool(row) and str(row[0]).lstrip().startswith("#") and not any(map(is_value, row))


def column_names(row: Row, request: Wanted) -> list[str]:
    """The names in a header, without the # that NumPy and others put before it."""
    names = [text_of(cell) for cell in row]
    if names and fold(names[0]) not in map(fold, request.names):
        names[0] = names[0].lstrip("#")
    return names


def candidates(rows: Iterable[tuple[int, Row]]) -> dict[int, Row]:
    """The first rows that hold something, among which the header is, by their positions."""
    found = {}
    count = cells = 0
    for position, row in rows:
        if width(row):
            found[position] = row
            count += not is_comment(row)
            cells += len(row)
        if count == MAX_CANDIDATES or (cells > MAX_CANDIDATE_CELLS and count > 10):
            break
    if not found:
        raise StudyError("It is empty.")
    return found


def find_header(rows: dict[int, Row], request: Wanted) -> tuple[int, Likeness]:
    """The position of the header among the `candidates`, and how much it looks like one."""
    values = {position: sum(map(is_value, row)) for position, row in rows.items()}
    data = [row for position, row in rows.items() if values[position]]
    data_width = Counter(map(width, data or rows.values())).most_common(1)[0][0]
    wanted, optional = set(map(fold, request.wanted)), set(map(fold, request.optional))
    names = {position: set(map(fold, column_names(row, request))) for position, row in rows.items()}
    # A comment may list the columns, but it is the header only if no plain row names any.
    named_plainly = any(
        names[position] & (wanted | optional) and not values[position] and not is_comment(row)
        for position, row in rows.items()
        if width(row) >= max(2, data_width - 1)
    )
    likeness = {}
    for position, below in zip_longest(rows, list(rows)[1:]):
        row = rows[position]
        held, offered = len(names[position] & wanted), len(names[position] & optional)
        if is_comment(row) and named_plainly:
            held = offered = 0
        if offered <= values[position] or width(row) < min(2, data_width - 1):
            offered = 0  # a gene called T is not the column T
        above_data = below is not None and values[below] > 0 and width(rows[below]) == data_width
        wide = width(row) >= data_width > 1 or (width(row) == data_width - 1 and above_data)
        spans = wide and 2 * values[position] < width(row)
        likeness[position] = Likeness(held, offered, spans, not is_comment(row))
    best = max(likeness, key=likeness.__getitem__)
    return best, likeness[best]


def check_header(names: Sequence[str], request: Wanted, place: str) -> None:
    """Refuse a header that is really a row of data. `place` says where it is."""
    filled = [name for name in names if name.strip()]
    known = set(map(fold, filled)) & set(map(fold, request.names))
    if not known and 2 * sum(map(is_value, filled)) >= len(filled):
        raise StudyError(f"It has no header: {place} holds numbers. Add a row of column names.")


def drop_units(grid: Grid) -> None:
    """Drop a row of units below the header. It has no number, and no name as the next row has."""
    if len(grid.rows) < 2 or any(map(is_value, grid.rows[0])):
        return
    units, below = ([bool(str(cell).strip()) for cell in row].index(True) for row in grid.rows[:2])
    if units > below:
        del grid.rows[0], grid.positions[0]
