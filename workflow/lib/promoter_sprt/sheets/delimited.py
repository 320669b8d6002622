"""Split text into a header and rows, at the separator that fits it."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..errors import StudyError
from .grid import MAX_PREAMBLE, Grid, Row, check_size, width
from .header import (
    Wanted,
    candidates,
    check_header,
    column_names,
    drop_units,
    find_header,
    is_comment,
)
from .notation import is_value

SEPARATORS = "\t;,"  # among equals the first wins, since a comma has other uses
STATED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
MAX_HEADER_LINES = 20  # a quoted name may hold line breaks


def read_text(text: str, request: Wanted) -> Grid:
    """The table in a text whose lines end with \\n."""
    separators = SEPARATORS
    if stated := STATED_SEPARATOR.match(text):
        separators = stated[1]
        text = text[stated.end() - 1 :]
    # A spreadsheet may save a million rows of bare separators below the data.
    end = text.find("\n", len(text.rstrip(separators + " \n\x1a")))
    text = text[:end] if end >= 0 else text.rstrip("\x1a")
    check_size(rows=text.count("\n") - MAX_PREAMBLE, cells=max(map(text.count, separators)))
    lines = text.split("\n")

    separator, start = _layout(lines, separators, request)
    records = _records(lines, start, separator)
    position, header = next(records)
    grid = Grid(column_names(header, request), [], [], "line", separator)
    check_header(grid.names, request, f"line {position}")
    for position, row in records:
        if width(row) and not is_comment(row):
            grid.rows.append(row)
            grid.positions.append(position)
    drop_units(grid)

    if _has_row_names(grid, quoted=lines[start].startswith('"')):
        grid.names.insert(0, "")
    named = width(grid.names)
    if named == 1:
        grid.hint = "Columns must be separated by commas, semicolons or tabs."
    for index, cells in enumerate(grid.rows):
        # A separator too many, as in an unquoted 1,5, moves the cells after it to other columns.
        if len(cells) > len(grid.names) and width(cells) > named:
            grid.faults[index] = f"is in a row of {width(cells)} cells, under a header of {named}"
    return grid


def _records(
    lines: list[str], start: int, separator: str, limit: int | None = None
) -> Iterator[tuple[int, Row]]:
    """Each row's line number and cells, from the index `start` on, in at most `limit` lines."""

    def split(first: int, stop: int, strict: bool) -> Any:
        ended = (lines[index] + "\n" for index in range(first, min(stop, len(lines))))
        return csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)

    reader = split(start, len(lines) if limit is None else start + limit, strict=False)
    first = start
    try:
        for row in reader:
            stop = start + reader.line_num
            if stop > first + 1:
                # A stray quote would swallow the rows below it, so these must be well formed.
                next(split(first, stop, strict=True))
            yield first + 1, row
            first = stop
    except csv.Error:
        cause = "a quote that is not closed" if '"' in lines[first] else "a cell that is too long"
        raise StudyError(f"Line {first + 1} has {cause}.") from None


def _opening_rows(lines: list[str], separator: str) -> Iterator[tuple[int, Row]]:
    """The row that starts at each of the first lines, by index. A title's quote spoils no other."""
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        try:
            _, row = next(_records(lines, index, separator, MAX_HEADER_LINES))
        except StudyError:
            row = [line]
        yield index, row


def _layout(lines: list[str], separators: str, request: Wanted) -> tuple[str, int]:
    """The separator that gives the most names and then the most numbers, and the header's index."""
    fits = {}
    for separator in separators:
        rows = candidates(_opening_rows(lines, separator))
        start, likeness = find_header(rows, request)
        values = sum(is_value(cell) for row in rows.values() for cell in row)
        fits[separator, start] = (likeness.wanted, likeness.optional, likeness.spans, values)
    return max(fits, key=fits.__getitem__)


def _has_row_names(grid: Grid, quoted: bool) -> bool:
    """Whether the header lacks a cell for the first column, as R's write.table leaves it.

    `quoted` says whether the header is in quotes, as R's is by default.
    """
    count = len(grid.names)
    rows = [row for row in grid.rows if len(row) > 1]
    if not rows or any(len(row) <= count for row in rows):
        return False
    longer = [row for row in rows if width(row) == count + 1]
    if not longer:
        return False
    if grid.separator == "," and not quoted and all(map(_may_hold_split_number, longer)):
        other = "the numbers have decimal commas. Separate the cells with semicolons"
    elif 2 * len(longer) <= len(rows):
        other = "the last one has none. Give the last column a name"
    else:
        return True
    raise StudyError(
        "Its rows have one cell more than its header, so either the first column has no name or "
        f"{other}, or else name the first column."
    )


def _may_hold_split_number(row: Row) -> bool:
    return any(re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", f"{a},{b}") for a, b in pairwise(row))
