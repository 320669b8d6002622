import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest

from promoter_sprt.errors import StudyError
from promoter_sprt.sheets import grid, read, workbook

SHEET = "xl/worksheets/sheet1.xml"


def saved(folder, rows, *edits):
    """A workbook with these rows, in whose XML each (old, new) pair of `edits` is replaced."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.create_sheet().append(["other", "sheet"])
    book.save(folder / "draft.xlsx")
    path = folder / "fits.csv"  # the suffix does not count
    with zipfile.ZipFile(folder / "draft.xlsx") as draft, zipfile.ZipFile(path, "w") as archive:
        members = {name: draft.read(name).decode() for name in draft.namelist()}
        for old, new in edits:
            assert old in members[SHEET]
            members[SHEET] = members[SHEET].replace(old, new)
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def test_a_sheet_is_read_below_its_title_and_beside_its_margin(tmp_path):
    cells = [
        ("NA", 1.234),
        ("1e5", "2,5"),
        ("007", "#N/A"),
        ("SEPT2", True),
        (12345, 3),
        (datetime.datetime(2020, 9, 2), datetime.datetime(2020, 1, 5)),
    ]
    rows = [["Rates"], [], [None, "Gene", "K "], [None, None, "1/h"]]
    rows += [[None, *row] for row in cells] + [[], [None, "last", None, None, "a note"], [""]]
    for wanted in (["k"], []):
        sheet = read(saved(tmp_path, rows), wanted)
        assert sheet.texts(None) == ["NA", "1e5", "007", "SEPT2", "12345", "2020-09-02", "last"]
        assert sheet.numbers("k") == [
            *(1.234, 2.5, "is missing", "is not a number: TRUE", 3),
            *("is not a number: 2020-01-05", "is missing"),
        ]
        assert [sheet.place(0), sheet.place(6)] == ["row 5", "row 12"]


def test_a_hidden_sheet_is_passed_over_and_leading_zeros_stay(tmp_path):
    book = openpyxl.Workbook()
    shown = book.create_sheet()
    book.worksheets[0].sheet_state = "hidden"
    shown.append(["gene", "k"])
    shown.append([7, 1])
    shown["A2"].number_format = "000"
    book.save(tmp_path / "fits.xlsx")
    assert read(tmp_path / "fits.xlsx", ["k"]).texts(None) == ["007"]


def test_a_formula_gives_its_saved_value_and_a_wrong_size_cuts_nothing(tmp_path):
    rows = [["gene", "k"], ["a", 41], ["b", "=1+1"]]
    edits = [("<v>41</v>", "<f>1+1</f><v>41</v>"), ('ref="A1:B3"', 'ref="A1"')]
    assert read(saved(tmp_path, rows, *edits), ["k"]).numbers("k") == [41, "is missing"]


def test_a_bad_workbook_is_refused(tmp_path):
    rows = [["gene", "k"], ["a", 1]]
    with pytest.raises(StudyError, match=r"fits\.csv: .*no column `other`.*Only the first sheet"):
        read(saved(tmp_path, rows), ["other"])
    with pytest.raises(StudyError, match="sheet is empty"):
        read(saved(tmp_path, []), [])
    with pytest.raises(StudyError, match="damaged workbook"):
        read(saved(tmp_path, rows, ("</sheetData>", "")), [])


@pytest.mark.parametrize(
    ("member", "cause"),
    [("content.xml", r"\.ods"), ("xl/workbook.bin", r"\.xlsb"), ("fits.csv", "no workbook")],
)
def test_another_archive_is_refused(tmp_path, member, cause):
    with zipfile.ZipFile(tmp_path / "fits.xlsx", "w") as archive:
        archive.writestr(member, "")
    with pytest.raises(StudyError, match=cause):
        read(tmp_path / "fits.xlsx", [])


def test_too_large_a_workbook_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    path = saved(tmp_path, [["gene", "k"], *[["a", 1]] * 9])
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    monkeypatch.setattr(workbook, "MAX_PREAMBLE", 1)
    monkeypatch.setattr(grid, "MAX_ROWS", 5)
    with pytest.raises(StudyError, match="limit of 5 rows"):
        read(path, [])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", " " * 200_000)
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    with pytest.raises(StudyError, match="limit of 0.1 MB"):
        read(path, [])


def test_a_frame_keeps_every_row():
    frame = pd.DataFrame(
        {
            "gene": ["NA", "007", None],
            "K": [1.234, float("inf"), float("nan")],
            "n": pd.array([1, 2, None], dtype="Int64"),
        }
    )
    sheet = read(frame, ["k"])
    assert sheet.texts(None) == ["NA", "007", ""]
    assert sheet.numbers("k") == [1.234, "is not finite: inf", "is missing"]
    assert sheet.numbers("n") == [1, 2, "is missing"]
    assert sheet.place(2) == "row 3"
    with pytest.raises(StudyError, match="DataFrame: It has no column `genes`.*: `gene`"):
        read(frame, ["genes"])


def test_an_index_is_the_first_column_unless_it_is_a_plain_range():
    frame = pd.DataFrame({"gene": ["a", "b"], "id": ["x", "y"], "k": [1, 2]})
    assert read(frame[1:], []).texts(None) == ["b"]
    assert read(frame.set_index("id"), []).texts(None) == ["x", "y"]
    assert read(frame.set_index("id").rename_axis(None), []).texts(None) == ["x", "y"]
    assert read(frame.set_index(["id", "gene"]), []).texts("gene") == ["a", "b"]
    assert read(frame.rename_axis("minutes"), ["minutes"]).numbers("minutes") == [0, 1]
