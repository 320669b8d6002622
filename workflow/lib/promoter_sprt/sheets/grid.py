"""The cells that every kind of source is turned into, and the limits on their number."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import StudyError

Cell = str | float  # a float where the source itself holds a number, and "" where it holds nothing
Row = Sequence[Cell]

MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
MAX_BYTES = 200_000_000  # both as saved and unpacked
MAX_PREAMBLE = 1_000  # the lines in which a header is sought


@dataclass
class Grid:
    """A table's column names, and the rows below them. A row may end early."""

    names: list[str]
    rows: list[Row]
    positions: list[int]  # of each row in its source, counted from 1
    unit: str = "row"  # what `positions` count
    separator: str = ""  # between the cells of a text file
    hint: str = ""  # why a column might not be found
    faults: dict[int, str] = field(default_factory=dict)  # why a row's numbers cannot be trusted

    def column(self, index: int) -> list[Cell]:
        """The cell of every row in the column at this index."""
        return [row[index] if index < len(row) else "" for row in self.rows]


def width(row: Row) -> int:
    """The number of cells in a row, up to the last that holds something."""
    count = len(row)
    while count and not str(row[count - 1]).strip():
        count -= 1
    return count


def check_size(*, rows: int = 0, cells: int = 0, size: int = 0) -> None:
    """Refuse a table with too many rows, cells or bytes (`size`)."""
    if size > MAX_BYTES:
        excess = f"{MAX_BYTES / 1e6:g} MB of unpacked data"
    elif rows > MAX_ROWS:
        excess = f"{MAX_ROWS:,} rows"
    elif cells > MAX_CELLS:
        excess = f"{MAX_CELLS:,} cells"
    else:
        return
    raise StudyError(f"It is past the limit of {excess}. Split it, or drop what is not needed.")
