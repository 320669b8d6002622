"""Read the first sheet of an .xlsx workbook. A formula gives its saved value, and is never run."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ..errors import StudyError
from .content import ADVICE
from .grid import MAX_PREAMBLE, Cell, Grid, Row, check_size, width
from .header import (
    Wanted,
    candidates,
    check_header,
    column_names,
    drop_units,
    find_header,
    is_comment,
)

LAST_EXCEL_ROW = 2**20
FIRST_SHEET = "Only the first sheet is read."


def read_workbook(content: bytes, request: Wanted) -> Grid:
    """The table on the first visible sheet of the workbook with this content."""
    try:
        _check_archive(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            rows = dict(_filled_rows(content))
    except (StudyError, ImportError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise StudyError(f"It is a damaged workbook or ZIP archive. {ADVICE}") from error
    if not rows:
        raise StudyError(f"The sheet is empty. {FIRST_SHEET}")
    start, _ = find_header(candidates(rows.items()), request)
    names = column_names(rows[start], request)
    check_header(names, request, f"row {start}")
    positions = [each for each, row in rows.items() if each > start and not is_comment(row)]
    grid = Grid(names, [rows[each] for each in positions], positions, hint=FIRST_SHEET)
    drop_units(grid)
    return grid


def _check_archive(content: bytes) -> None:
    """Refuse another kind of archive, or too large a workbook, before the slow work of parsing."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.namelist()
        if "content.xml" in members:
            raise StudyError(f"It is an OpenDocument file, such as .ods. {ADVICE}")
        if "xl/workbook.bin" in members:
            raise StudyError(f"It is a binary .xlsb workbook. {ADVICE}")
        if not any(member.startswith("xl/") for member in members):
            raise StudyError(f"It is a ZIP archive, but no workbook. {ADVICE}")
        # zipfile never unpacks more of a member than the size that it declares.
        check_size(size=sum(member.file_size for member in archive.infolist()))
        if (first := "xl/worksheets/sheet1.xml") in members:
            xml = archive.read(first)
            # A row whose last cell has a value is certainly not empty.
            filled = xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>")
            check_size(rows=filled - MAX_PREAMBLE)


def _filled_rows(content: bytes) -> Iterator[tuple[int, Row]]:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    try:
        sheet = next(each for each in book.worksheets if each.sheet_state == "visible")
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table
        count = 0
        for position, cells in enumerate(sheet.iter_rows(), start=1):
            count += len(cells)
            check_size(rows=position if position > LAST_EXCEL_ROW else 0, cells=count)
            row = [_cell(cell) for cell in cells]
            if width(row):
                yield position, row
    finally:
        book.close()


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))  # 007 is 7 in the format 000
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
