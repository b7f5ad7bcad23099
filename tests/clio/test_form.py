import csv

import openpyxl
import pytest

import marcamc
from tests.clio.helpers import ENTRIES, one
from tests.support import SAMPLES, codes, lines

KEYED = "XA AA326\nXB 7.\nXC Voss, Ada\nXE MILLS.\nXG Lakes Q. 1979 3(1): 1-9\nXX EDS.\nXX TEMP.\nZZ 1920.\n"
ROW = ["AA326", "7.", "Voss, Ada", "MILLS.", "Lakes Q. 1979 3(1): 1-9", "EDS.\nTEMP.", "1920."]


def sheet(path, rows, separator=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return path


def format_of(path):
    return marcamc.convert(path, path.with_suffix(".mrc")).files[0]["format"]


def same_as_keyed(path):
    return [lines(record) for record in marcamc.read(path, date="1980-09-10")] == [lines(one(KEYED))]


@pytest.mark.parametrize("name", ["entries.csv", "entries.xlsx"])
def test_the_sample_forms_hold_the_keyboarded_entries(tmp_path, name):
    marcamc.convert(SAMPLES / "clio-form" / name, tmp_path / "back.txt", to_format="clio")
    assert (tmp_path / "back.txt").read_bytes() == ENTRIES.read_bytes()


@pytest.mark.parametrize("name", ["form.csv", "form.xlsx"])
@pytest.mark.parametrize(
    "headers",
    [
        "A|B|C|E|G|X|Z",
        "xa|xb|xc|xe|xg|xx|zz",
        "Box A|Box B|Author (C)|E: Title|G. Source|X Abbreviations|Z Chronology",
        "Classification Code|Abstract Number|Author|Title of Article|Journal|Subject Headings|Chronology",
    ],
)
def test_a_form_is_told_by_its_headers(tmp_path, name, headers):
    assert same_as_keyed(sheet(tmp_path / name, [["Issue 3"], [], headers.split("|"), ROW], ";"))


def test_the_printed_forms_own_columns_are_put_together(tmp_path):
    headers = ["A", "B", "C,D", "E", "Journal", "Year", "Vol.", "Number", "Pages", "X", "X", "Z"]
    row = [*ROW[:4], "Lakes Q.", 1979, 3, "(1)", "1-9", "EDS.", "TEMP.", "1920."]
    assert same_as_keyed(sheet(tmp_path / "form.xlsx", [headers, row]))


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
@pytest.mark.parametrize(
    "headers", ["Number|Author|Title|Journal|Abstract", "A|B|C|D|E", "Class|Title|Chronology|Term|Pages"]
)
def test_another_table_is_not_taken_for_a_form(tmp_path, name, headers):
    assert format_of(sheet(tmp_path / name, [headers.split("|"), ROW[:5]])) == name.partition(".")[2]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_formulas_stay_text_and_other_columns_come_back(tmp_path, name):
    rows = [
        ["XA", "XB", "XE", "XH", "Screening"],
        ["AA1", "007", "=1+1", "-5 below", ""],
        ["AA1", "8", "Dams", "", "@b"],
    ]
    first = marcamc.convert(sheet(tmp_path / "in.csv", rows), tmp_path / "out.mrc")
    assert codes(first) == ["CLO016"]
    assert not marcamc.convert(tmp_path / "out.mrc", tmp_path / name, to_format="clio-form").diagnostics
    assert list(map(lines, marcamc.read(tmp_path / name))) == list(
        map(lines, marcamc.read(tmp_path / "in.csv"))
    )
    if name == "out.csv":
        assert ",'=1+1," in (tmp_path / name).read_text("utf-8-sig")
    else:
        assert openpyxl.load_workbook(tmp_path / name).active["E2"].data_type == "s"
    as_text = marcamc.convert(tmp_path / "out.mrc", tmp_path / "out.txt", to_format="clio")
    assert "Screening" in as_text.diagnostics[0].message


def test_a_rejected_row_is_saved_under_its_headers(tmp_path):
    path = sheet(tmp_path / "in.csv", [["XA", "XB", "XE"], ["AA1", "1", "Mills"], ["AA2", "", ""]])
    report = marcamc.convert(path, tmp_path / "out.mrc", rejects=tmp_path / "bad.csv")
    assert [(d.code, d.location) for d in report.diagnostics] == [("CLO010", "row 3")]
    assert (tmp_path / "bad.csv").read_bytes() == b"XA,XB,XE\r\nAA2,,\r\n"


def test_text_past_a_workbooks_limit_is_reported(tmp_path):
    long = one(f"{KEYED}XH {'word ' * 7000}\n")
    assert codes(marcamc.write([long], tmp_path / "out.xlsx", to_format="clio-form")) == ["REV002"]


def test_a_mark_may_span_the_lines_of_a_cell(tmp_path):
    abstract = "On <<Ada\n#Voss> and\n<<mills>."
    path = sheet(tmp_path / "in.csv", [["XA", "XB", "XE", "XH"], ["AA1", "1", "Mills", abstract]])
    assert lines(next(marcamc.read(path)), "520", "600") == [
        "520 3# $aOn Ada Voss and mills.",
        "600 14 $aVoss, Ada",
    ]
    marcamc.convert(path, tmp_path / "out.csv", to_format="clio-form")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["H Abstract"] == abstract


def test_finding_names_its_row_column_and_value(tmp_path):
    rows = [["XA", "XB", "XE", "ZZ"], ["AA1", "1.", "MILLS.", "1920."], ["AA1", "2.", "DAMS.", "Long ago."]]
    report = marcamc.convert(sheet(tmp_path / "form.csv", rows), tmp_path / "form.mrc")
    (found,) = [found for found in report.diagnostics if found.code == "CLO013"]
    assert (found.row, found.column, found.value) == (3, "ZZ", "Long ago")


def test_sheets_beside_the_chosen_one_are_named(tmp_path):
    book = openpyxl.Workbook()
    for page in book.active, book.create_sheet("Later"):
        page.append(["XA", "XB", "XC", "XE", "XG", "XX", "ZZ"])
        page.append(ROW)
    book.save(tmp_path / "form.xlsx")
    report = marcamc.convert(tmp_path / "form.xlsx", tmp_path / "out.mrc", sheet="Later")
    assert report.files[0]["format"] == "clio-form"
    (message,) = [found.message for found in report.diagnostics if found.code == "RUN031"]
    assert '"Sheet"' in message and "(1 row)" in message
