"""A table whose columns are asked for by name, as text or as numbers."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from ..errors import StudyError
from .grid import Cell, Grid
from .header import Wanted, fold, text_of, tidy
from .notation import decimal_marks, is_value, number

CLEAR_MAJORITY = 0.9  # of the numbers that show their decimal mark, so that a typo is outvoted


class Sheet:
    """The rows of a user's table, as `read` returns them. `label` names it in messages."""

    def __init__(self, label: str, grid: Grid, request: Wanted) -> None:
        self.label = label
        self._grid = grid
        self._request = request
        for name in request.wanted:
            self._index(name)
        if not grid.rows:
            raise StudyError(f"{label}: It has no rows below its header.")

    def __len__(self) -> int:
        return len(self._grid.rows)

    @property
    def headings(self) -> list[str]:
        """The names of all columns."""
        return list(map(tidy, self._grid.names))

    def has(self, name: str, exactly: bool = False) -> bool:
        """Whether the table has this column. With `exactly`, the letter case must agree too."""
        return self._find(name, exactly) is not None

    def place(self, row: int) -> str:
        """Where the row at this index is in the file, such as "line 17"."""
        return f"{self._grid.unit} {self._grid.positions[row]}"

    def texts(self, name: str | None = None) -> list[str]:
        """A column's cells as text, without the spaces around them. None is the first column."""
        cells = self._grid.column(self._first() if name is None else self._index(name))
        return [unicodedata.normalize("NFC", text_of(cell).strip()) for cell in cells]

    def numbers(self, name: str) -> list[float | str]:
        """A column's cells as finite numbers. Any other cell gives words such as "is missing".

        A cell such as 1,234 is read as the other numbers are written. If none of them shows the
        decimal mark, this raises a StudyError.
        """
        cells = self._grid.column(self._index(name))
        found = [self._grid.faults.get(row) or number(cell) for row, cell in enumerate(cells)]
        doubtful = {row: text_of(cells[row]) for row, x in enumerate(found) if isinstance(x, dict)}
        mark = self._decimal_mark(name, cells, doubtful) if doubtful else ""
        mixed = "is ambiguous among both decimal points and commas: "
        return [
            each.get(mark, mixed + doubtful[row].strip()) if isinstance(each, dict) else each
            for row, each in enumerate(found)
        ]

    def _decimal_mark(self, name: str, cells: list[Cell], doubtful: dict[int, str]) -> str:
        """The decimal mark of a column's `doubtful` texts, or "" if other numbers disagree."""
        marks = decimal_marks(cells) or self._marks_of_requested_columns
        if not marks:
            # Semicolons are the custom where 1.234 is a thousand and more.
            if self._grid.separator != ";" and not any("," in text for text in doubtful.values()):
                return "."
            marks = self._marks_of_all_columns
        if not marks:
            row, text = next((row, text.strip()) for row, text in doubtful.items())
            raise StudyError(
                f"{self.label}: `{name}` in {self.place(row)} is {text}, and no other number "
                "shows whether that mark is decimal or groups thousands. Write it as "
                f"{text}0 if it is decimal, or else save the numbers without such marks."
            )
        mark, count = marks.most_common(1)[0]
        return mark if count >= CLEAR_MAJORITY * marks.total() else ""

    @cached_property
    def _marks_of_requested_columns(self) -> Counter[str]:
        return self._marks(self._requested_columns())

    @cached_property
    def _marks_of_all_columns(self) -> Counter[str]:
        return self._marks(range(len(self._grid.names)))

    def _marks(self, columns: Iterable[int]) -> Counter[str]:
        chosen = set(columns)
        rows = self._grid.rows
        return decimal_marks(cell for row in rows for i, cell in enumerate(row) if i in chosen)

    def _requested_columns(self) -> list[int]:
        requested = set(map(fold, self._request.names))
        return [i for i, name in enumerate(self._grid.names) if fold(name) in requested]

    def _first(self) -> int:
        """The index of the first column, past an empty margin and past pandas' or R's row count."""
        grid = self._grid
        first = next((i for i, name in enumerate(grid.names) if name.strip()), 0)
        for row in grid.rows:
            first = next((i for i, cell in enumerate(row[:first]) if str(cell).strip()), first)
        if not grid.names[first].strip():
            texts = [text_of(cell).strip() for cell in grid.column(first)]
            count = [str(each) for each in range(len(self) + 1)]
            beside = (cell for cell in grid.column(first + 1) if str(cell).strip())
            requested = first + 1 in self._requested_columns()
            if (
                texts in (count[:-1], count[1:])
                and not requested
                and not all(map(is_value, beside))
            ):
                return first + 1
        return first

    def _index(self, name: str) -> int:
        """The index of a column that must exist."""
        index = self._find(name)
        if index is not None:
            return index
        names = [tidy(each) for each in self._grid.names if each.strip()]
        likeness = {
            each: difflib.SequenceMatcher(None, fold(name), fold(each[:100])).ratio()
            for each in names
        }
        nearest = sorted(likeness, key=likeness.__getitem__, reverse=True)[:5]
        listed = ", ".join(f"`{each[:100]}`" for each in nearest) or "none"
        message = f"It has no column `{name}`. The nearest names are: {listed}. {self._grid.hint}"
        raise StudyError(f"{self.label}: {message.strip()}")

    def _find(self, name: str, exactly: bool = False) -> int | None:
        """The index of the column whose name agrees best with this one, if any does."""
        names = self._grid.names
        found = [i for i, each in enumerate(names) if each == name]
        found = found or [i for i, each in enumerate(names) if tidy(each) == tidy(name)]
        if not found and not exactly:
            # K and k may be two parameters, and then neither stands in for the other.
            twins = {tidy(each) for each in self._request.names if fold(each) == fold(name)}
            found = [
                i
                for i, each in enumerate(names)
                if fold(each) == fold(name) and tidy(each) not in twins
            ]
            rivals = sorted(twins - {tidy(name)} - set(map(tidy, names)))
            if found and rivals:
                raise StudyError(
                    f"{self.label}: The column `{tidy(names[found[0]])}` could be `{name}` or "
                    f"`{rivals[0]}`. Give it the letter case of one of them."
                )
        if len(found) > 1:
            listed = " and ".join(f"{i + 1} (`{names[i]}`)" for i in found[:3])
            raise StudyError(f"{self.label}: Columns {listed} could each be `{name}`. Rename one.")
        return found[0] if found else None


def safe_text(text: str) -> str:
    """A text for a CSV cell, with ' before it if a spreadsheet would take it for a formula."""
    if text.startswith(("\t", "\r")) or tidy(text).startswith(("=", "+", "-", "@")):
        return "'" + text
    return text
