import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest

import promoter_sprt
from promoter_sprt.errors import StudyError
from promoter_sprt.sheets import content, grid, read, safe_text

CLEAN = "gene,k_on,k_off\nNA,0.5,1.234\n1e5,2e-05,1200\n007,3,0.25\nT,4,5\nCafé,6,7\n"
GENES = ["NA", "1e5", "007", "T", "Café"]
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
NUMBERED = "".join(f'"{i}",{row}\n' for i, row in enumerate(ROWS.splitlines(), start=1))
SAVED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "German thousands": GERMAN.replace("1200", "1.200"),
    "French thousands": GERMAN.replace("1200", "1\u202f200,0"),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "Windows": CLEAN.replace("\n", "\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "stated separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Burst rates, fitted\n\n" + CLEAN,
    "title with other separators": "Rates, per hour, in mice\n;;\n" + GERMAN,
    "title with a stray quote": '"Burst rates\n' + CLEAN.replace("gene", '"gene"'),
    "export details": "Rows,5\nk_on,per hour\n" + CLEAN,
    "comments": "# gene,k_on,k_off\n" * 150 + CLEAN + "# the end, at last\n",
    "header as a comment": "# fitted\n# " + CLEAN,
    "units": "gene,k_on,k_off\n,1/h,1/h\n" + ROWS,
    "other case and spaces": "Gene , K_ON,k_Off \n" + ROWS.replace(",", " , "),
    "pandas": CLEAN.removeprefix("gene"),
    "R's short header": '"k_on","k_off"\n' + ROWS,
    "R's short header and tabs": ("k_on,k_off\n" + ROWS).replace(",", "\t"),
    "R's short header and semicolons": GERMAN.removeprefix("gene;"),
    "row numbers": '"","gene","k_on","k_off"\n' + NUMBERED,
    "empty rows and columns": CLEAN.replace("\n", ",,\n \n") + ",,,,\n" * 3,
    "separator after each row": "gene,k_on,k_off\n" + ROWS.replace("\n", ",\n"),
    "margin": "".join(f",{line}\n" for line in CLEAN.splitlines()),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "fits.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return path

    return save


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_a_table_gives_the_same_cells(saved, form):
    path = saved(SAVED[form])
    for wanted, optional in [(["k_on", "k_off"], []), ([], ["k_on", "k_off", "T"]), ([], ["T"])]:
        sheet = read(path, wanted, optional)
        assert len(sheet) == 5
        assert sheet.texts(None) == GENES
        assert sheet.numbers("k_on") == [0.5, 2e-5, 3, 4, 6]
        assert sheet.numbers("k_off") == [1.234, 1200, 0.25, 5, 7]
        assert not sheet.has("T")


def test_a_bad_cell_says_why_and_stops_no_other(saved):
    cells = {
        **dict.fromkeys(["", "NA", "NaN", "#N/A"], "is missing"),
        **{x: f"is not a number: {x}" for x in ["abc", "1_0", "10²", "5%", "1.2.3", "#DIV/0!"]},
        "-Inf": "is not finite: -Inf",
        "1e999": "is not finite: 1e999",
        "x" * 99: "is not a number: " + "x" * 29 + "…",
        "−2.5": -2.5,
        "+.5E1": 5,
    }
    sheet = read(saved("gene,k\n" + "".join(f"a,{cell}\n" for cell in cells)), ["k"])
    assert sheet.numbers("k") == list(cells.values())


def test_ragged_rows_are_never_read_from_the_wrong_column(saved):
    sheet = read(saved("gene,k,d\na,1\nb,1,5,2\n#3,3,4\n"), ["k", "d"])
    shifted = "is in a row of 4 cells, under a header of 3"
    assert sheet.texts("gene") == ["a", "b", "#3"]
    assert sheet.numbers("k") == [1, shifted, 3]
    assert sheet.numbers("d") == ["is missing", shifted, 4]


def test_a_place_counts_every_line_of_the_file(saved):
    sheet = read(saved('sep=,\nTitle\ngene,"Half-life\n(h)"\n\n"a,\n""b""",1\nc,2\n'), ["gene"])
    assert sheet.texts("gene") == ['a,\n"b"', "c"]
    assert sheet.numbers("Half-life (h)") == [1, 2]
    assert [sheet.place(0), sheet.place(1)] == ["line 6", "line 8"]


def test_an_unnamed_count_beside_numbers_is_still_the_first_column(saved):
    assert read(saved(",k\n0,5\n1,6\n"), ["k"]).texts(None) == ["0", "1"]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("gene,k\na,1.234\n", [1.234]),
        ("k\n1.234\n", [1.234]),
        ("gene\tk\texons\na\t1.234\t1,2\n", [1.234]),
        ("gene;k;other\na;1,234;0,5\n", [1.234]),
        ("gene;k;other\na;1.234;0.5\n", [1.234]),
        ("gene;k;other\na;1,234;0.5\nb;0,5;0.5\n", [1.234, 0.5]),
        ("gene\tk\na\t1.234\nb\t0,5\n" + "c\t0.5\n" * 20, [1.234] + [0.5] * 21),
        (
            "gene;k\na;1,234\nb;0,5\nc;0.5\n",
            ["is ambiguous among both decimal points and commas: 1,234", 0.5, 0.5],
        ),
    ],
)
def test_other_numbers_show_the_decimal_mark(saved, text, numbers):
    assert read(saved(text), ["k"]).numbers("k") == numbers


def test_a_name_matches_exactly_before_it_matches_loosely(saved):
    sheet = read(saved("gene,K, k,t,µ\na,1,2,3,4\n"), ["K", "k"])
    assert [sheet.numbers(name) for name in ("K", "k", "T", "μ")] == [[1], [2], [3], [4]]
    assert sheet.has("T")
    assert not sheet.has("T", exactly=True)
    assert not read(saved("gene,k\na,1\n"), [], ["K", "k"]).has("K")
    with pytest.raises(StudyError, match="`KD` could be `Kd` or `kd`"):
        read(saved("gene,KD\na,1\n"), ["Kd"], ["kd"])


REFUSED = [
    ("gene;k\na;2\nb;1,234\n", "`k` in line 3 is 1,234, and no other number shows"),
    ("gene;k\na;1.234\n", "`k` in line 2 is 1.234, and no other number shows"),
    ("gene,k\na,1,5\nb,2,5\n", "or the numbers have decimal commas"),
    ("k\n1,5\n2,5\n", "or the numbers have decimal commas"),
    ("gene;k\na;1;\nb;2;\nc;3;note\n", "Give the last column a name"),
    ("gene,k,k\na,1,2\n", r"Columns 2 \(`k`\) and 3 \(`k`\) could each be `k`"),
    ("gene,K,K \na,1,2\n", "could each be `k`"),
    ("Title\ngene,size,k1\na,1,2\n", "no column `k`. The nearest names are: `k1`, "),
    ("# gene,k,size\ngene,size,k1\na,1,2\n", "no column `k`"),
    ("gene k\na 1\n", "must be separated by commas"),
    ("a,1\nb,2\n", "no header: line 1 holds numbers"),
    ('gene,k\n"a,1\nb,2\n"c",3\n', "Line 2 has a quote that is not closed"),
    ("gene,k\n" + "a" * 200_000 + ",1\n", "Line 2 has a cell that is too long"),
    ("gene,k\n", "no rows"),
    (" \n,,\n", "is empty"),
    ("", "is empty"),
    (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old \.xls workbook"),
    ("<html><table>", "HTML"),
    (random.Random(1).randbytes(2000), "binary"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_the_file_and_the_cause(saved, text, cause):
    with pytest.raises(StudyError, match=rf"fits\.csv: .*{cause}"):
        read(saved(text), ["k"], ["gene"]).numbers("k")


def test_a_source_that_is_no_file_is_refused(tmp_path):
    for source, cause in [(tmp_path / "x", "no such file"), (tmp_path, "not a file"), ([], "list")]:
        with pytest.raises(StudyError, match=cause):
            read(source, [])


def test_the_limits_hold_also_for_gzip(saved, monkeypatch):
    with pytest.raises(StudyError, match="limit of 1,000,000 rows"):
        read(saved("k\n" + "1\n" * 1_100_000), ["k"])
    monkeypatch.setattr(grid, "MAX_ROWS", 5)
    assert len(read(saved(CLEAN + ",,\n" * 2000), [])) == 5
    with pytest.raises(StudyError, match="limit of 5 rows"):
        read(saved(CLEAN + "a,1,2\n"), [])
    monkeypatch.setattr(grid, "MAX_CELLS", 10)
    with pytest.raises(StudyError, match="limit of 10 cells"):
        read(saved(CLEAN), [])
    for module in (grid, content):
        monkeypatch.setattr(module, "MAX_BYTES", 1000)
    # The damaged end shows that unpacking stops at the limit.
    for packed in (CLEAN * 100, gzip.compress(CLEAN.encode() * 1000)[:-9]):
        with pytest.raises(StudyError, match="limit of 0.001 MB"):
            read(saved(packed), [])


def test_only_a_name_that_could_run_is_changed():
    for name in ["=SUM(A1)", "+x", "-x", "@x", " =x", "\tx"]:
        assert safe_text(name) == "'" + name
    for name in [*GENES, "", "a=b", "HLA-A", "'x"]:
        assert safe_text(name) == name


def test_reading_text_loads_no_heavy_library(saved):
    code = (
        "import sys; from promoter_sprt.sheets import read; read(sys.argv[1], []);"
        "print({'pandas', 'numpy', 'openpyxl'} & set(sys.modules))"
    )
    library = Path(promoter_sprt.__file__).parent.parent
    output = subprocess.check_output([sys.executable, "-c", code, saved(CLEAN)], cwd=library)
    assert output == b"set()\n"
