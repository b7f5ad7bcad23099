import csv
import subprocess
import time

import dbf
import dbfread
import openpyxl
import pytest

import marcamc
from marcamc.core import spreadsheet
from marcamc.core.diagnostics import MarcamcError
from tests.support import codes, program, record, run

PAPERS = record(
    "001 MS-1",
    "008 900430i18891946wiu                 ger d",
    "100 1# $aMüller, Anna,$d1870-1946$0http://example.org/1",
    "245 10 $aPapers,$f1889-1946.",
    "520 ## $a" + "Letters. " * 40 + "End.",
    "541 0# $aA private donor",
    "650 #0 $aFarms$zWisconsin$vMaps.",
    "655 #7 $aDiaries.$2aat",
)
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "=cmd|' /C calc'!A0", "#N/A", "'=1", "\uff1d1+1"]


def rows_of(path):
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))
    if path.suffix == ".xlsx":
        return [[cell or "" for cell in row] for row in openpyxl.load_workbook(path).active.values]
    table = dbfread.DBF(path)
    return [table.field_names, *([cell or "" for cell in row.values()] for row in table)]


@pytest.fixture(params=["out.csv", "out.xlsx", "out.dbf"])
def out(request, tmp_path):
    return tmp_path / request.param


def test_the_default_columns_read_as_text_and_leave_out_what_may_be_private(out):
    report = marcamc.write([PAPERS, record("001 MS-2")], out)
    names, first, second = rows_of(out)
    cells = dict(zip(map(str.upper, names), first, strict=True))
    assert [cells[name] for name in ("ID", "CREATOR", "TITLE", "DATES", "LANGUAGE", "SUBJECTS")] == [
        *("MS-1", "Müller, Anna, 1870-1946", "Papers", "1889-1946.", "ger"),
        "Farms--Wisconsin--Maps. | Diaries.",
    ]
    assert cells["SUMMARY"].endswith("Letters. End.") and "private" not in "".join(first)
    assert "".join(second) == "MS-2"
    assert codes(report) == ["TAB001", "TAB009"]
    assert report.tallies["fields in no column"] == {"541": 1}


def test_the_user_names_the_columns(out):
    marcamc.write(PAPERS, out, columns="001, title, Who=100a+700a, 245$f, 65Xa, LDR/06-07, 008/07-10")
    names, row = rows_of(out)
    assert row == ["MS-1", "Papers", "Müller, Anna", "1889-1946.", "Farms | Diaries.", "pc", "1889"]
    given = ["001", "Title", "Who", "245$f", "65Xa", "LDR/06-07", "008/07-10"]
    assert names == (
        ["F001", "TITLE", "WHO", "F245F", "F65XA", "LDR_06_07", "F008_07_10"]
        if out.suffix == ".dbf"
        else given
    )


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("Titel", 'Did you mean "Title"'),
        ("24", "no field"),
        ("245/1", "subfields"),
        ("001a", "positions"),
        ("001,001", "two columns"),
        (",", "from 1"),
    ],
)
def test_a_mistake_in_the_columns_stops_the_run_before_any_output(out, columns, words):
    with pytest.raises(MarcamcError, match=words):
        marcamc.write(PAPERS, out, columns=columns)
    assert not list(out.parent.iterdir())


def test_no_cell_of_a_csv_runs_as_a_formula(tmp_path):
    report = marcamc.write(
        [record(f"500 ## $a{text}") for text in FORMULAS], tmp_path / "o.csv", columns="@x=500"
    )
    assert rows_of(tmp_path / "o.csv") == [
        [text if text == "#N/A" else f"'{text}"] for text in ["@x", *FORMULAS]
    ]
    assert codes(report) == ["TAB007"]


def test_every_cell_of_a_workbook_is_text_and_unchanged(tmp_path):
    marcamc.write([record(f"500 ## $a{text}") for text in FORMULAS], tmp_path / "o.xlsx", columns="500")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "o.xlsx").active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in FORMULAS]
    assert cells[0].quotePrefix


def test_control_characters_are_written_as_references(out):
    report = marcamc.write(record("500 ## $aa\x1a\0b"), out, columns="500")
    assert rows_of(out)[1] == ["a&#x001A;&#x0000;b"] and codes(report) == ["TAB003"]


def test_a_workbook_is_reproducible_cuts_long_cells_and_goes_on_to_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_SHEET_ROWS", 3)
    records = [record("500 ## $a" + "𝄞" * 20_000)] * 3
    report = marcamc.write(records, tmp_path / "a.xlsx", columns="500", date="1990-04-30")
    monkeypatch.setattr(time, "time", lambda: 2e9)
    marcamc.write(records, tmp_path / "b.xlsx", columns="500", date="1990-04-30")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [sheet.max_row for sheet in book] == [3, 2] and book.active["A2"].value == "𝄞" * 16_383
    assert codes(report) == ["TAB002"] * 3


def test_a_dbase_table_opens_elsewhere_and_keeps_within_the_row_limit(tmp_path):
    path = tmp_path / "WIDE.DBF"
    marcamc.write(
        record("500 ## $a" + "x" * 250), path, columns=",".join(f"Long note {n}=500" for n in range(100, 120))
    )
    assert rows_of(path)[1] == ["x" * 250] * 20 and dbfread.DBF(path).header.recordlen <= 4000
    with dbf.Table(str(path)) as table:
        assert len(set(table.field_names)) == 20
    subprocess.run([program("pgdbf"), "-m", path.with_suffix(".DBT"), path], capture_output=True, check=True)


def test_the_code_page_is_chosen_and_what_it_lacks_is_reported(tmp_path):
    russian = record("245 00 $aПисьма é")
    for name in ("o.dbf", "o.csv"):
        report = marcamc.write(russian, tmp_path / name, columns="245", output_encoding="cp866")
        assert "Письма &#x00E9;".encode("cp866") in (tmp_path / name).read_bytes() and codes(report) == [
            "TAB003"
        ]
    assert rows_of(tmp_path / "o.dbf")[1] == ["Письма &#x00E9;"]


def test_an_accent_that_stands_apart_is_joined_to_its_letter_in_a_code_page(tmp_path):
    report = marcamc.write([record("245 00 $aLe\u0301gendes")], tmp_path / "out.dbf", columns="245")
    assert rows_of(tmp_path / "out.dbf")[1] == ["Légendes"] and not codes(report)


def test_a_long_file_name_is_written_with_a_warning(tmp_path):
    assert codes(marcamc.write(record("001 1"), tmp_path / "my catalogue.dbf")) == ["TAB004"]


def test_memos_cannot_go_to_standard_output(tmp_path):
    marcamc.write(PAPERS, tmp_path / "in.mrc")
    done = run("convert", tmp_path / "in.mrc", "--to", "dbase")
    assert (done.returncode, done.data) == (2, b"") and ".DBT file beside it" in done.stderr


@pytest.mark.parametrize(
    ("columns", "cell", "is_reported"),
    [(None, "Vault", True), ("Location", "Vault", True), ("852", "Vault Key under mat", False)],
)
def test_a_nonpublic_note_is_given_only_by_its_address(tmp_path, columns, cell, is_reported):
    report = marcamc.write([record("852 ## $aVault$xKey under mat")], tmp_path / "t.csv", columns=columns)
    assert cell in rows_of(tmp_path / "t.csv")[1]
    assert ("TAB008" in codes(report)) == is_reported


def test_columns_take_indicators_and_letter_tags(tmp_path):
    marcamc.write([record("650 #7 $aFarms", "OWN ## $aMain")], tmp_path / "t.csv", columns="650/ind2,OWN")
    assert rows_of(tmp_path / "t.csv")[1] == ["7", "Main"]
