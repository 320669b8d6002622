"""Open a table of any kind."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import StudyError
from .content import ZIP, decoded, unpacked
from .delimited import read_text
from .frame import read_frame
from .grid import Grid, check_size
from .header import Wanted
from .sheet import Sheet
from .workbook import read_workbook


def read(source: Any, wanted: Iterable[str], optional: Iterable[str] = ()) -> Sheet:
    """Read the table in `source`, which is a path or a pandas DataFrame.

    `wanted` names the columns that the table must have, and `optional` those that it may have.
    Both help to find the header below a title or comments. A table that cannot be read, has no
    rows or lacks a wanted column raises a StudyError that names the file.
    """
    request = Wanted(tuple(wanted), tuple(optional))
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not (hasattr(source, "iloc") and hasattr(source, "columns")):
        raise StudyError(f"A table is a path or a pandas DataFrame, not {type(source).__name__}.")
    label = os.fspath(source) if is_path else "The DataFrame"
    try:
        grid = _read_file(Path(source), request) if is_path else read_frame(source)
        check_size(rows=len(grid.rows))
    except StudyError as error:
        raise StudyError(f"{label}: {error}") from error.__cause__
    return Sheet(label, grid, request)


def _read_file(path: Path, request: Wanted) -> Grid:
    content = unpacked(path)
    if content.startswith(ZIP):
        return read_workbook(content, request)
    return read_text(decoded(content), request)
