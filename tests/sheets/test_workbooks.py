import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.comments import Comment

import marcamc
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.options import Options
from marcamc.tables.xlsx import package
from marcamc.tables.xlsx.number_formats import display
from marcamc.tables.xlsx.table import XlsxTable
from tests.support import shared

ROWS = [["No", "Title"], ["A", "Papers"], ["B", "Deeds"]]


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def opened(path, **options):
    log = Log()
    table = XlsxTable(path, Options(**options), log)
    rows = list(table.rows())
    table.grid = [[column.name for column in table.columns], *[row.cells for row in rows]]
    table.numbers = [row.number for row in rows]
    table.messages = {d.code: d.message for d in [*log.entries, *(p for row in rows for p in row.problems)]}
    return table


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in parts.items():
            new.writestr(name, content)


@pytest.mark.parametrize(
    ("code", "stored", "shown"),
    [
        ("General", "1950.0", "1950"),
        ("General", "0.30000000000000004", "0.3"),
        ("General", "9.780306406157E12", "9780306406157"),
        ("@", "12", "12"),
        ("0000", "7", "0007"),
        ('"MS "000', "42", "MS 042"),
        ("00\\-000", "85012", "85-012"),
        ("0.00", "2.675", "2.68"),
        ("0.0#", "2.5", "2.5"),
        ("#,##0", "1234567", "1,234,567"),
        ("0%", "0.25", "25%"),
        ('0.0 "ft"', "-3", "-3.0 ft"),
        ('General" boxes"', "3", "3 boxes"),
        ("#,##0.00_);[Red](#,##0.00)", "-5", "(5.00)"),
        ("#,##0.00\\ [$€-407]", "12", "12.00 €"),
        ("# ?/?", "2.5", "2 1/2"),
        ("yyyy", "18325", "1950"),
        ("mmm-yy", "18325", "Mar-1950"),
        ("dd/mm/yyyy;@", "18325", "03/03/1950"),
        ("[$-40C]d mmmm yyyy", "18325", "3 mars 1950"),
        ("yyyy-mm-dd h:mm:ss", "18325", "1950-03-03"),
        ("yyyy-mm-dd hh:mm", "18325.75", "1950-03-03 18:00"),
        ("h:mm AM/PM", "0.75", "6:00 PM"),
        ("[h]:mm:ss", "1.5", "36:00:00"),
        ("yyyy-mm-dd", "1", "1900-01-01"),
        ("yyyy-mm-dd", "-365", "1898-12-30"),
        ("yyyy-mm-dd", "99999999", "99999999"),
    ],
)
def test_numbers_and_dates_read_as_displayed(code, stored, shown):
    assert display(code)(stored) == shown


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_typed_cells_read_as_text_in_either_date_system(path, epoch):
    book = book_of(
        [["Day", "Time", "Year", "Size", "Open"], [date(1950, 3, 4), datetime(1950, 3, 4), 1950, 2.5, True]]
    )
    book.epoch = epoch
    book.active["A2"].number_format = "mm-dd-yy"
    book.save(path)
    assert opened(path).grid[1] == ["1950-03-04", "1950-03-04", "1950", "2.5", "true"]


def test_table_away_from_the_corner_keeps_its_row_numbers(path):
    book_of([["Holdings"], [], *[[None, *row] for row in ROWS[:2]], [], [None, *ROWS[2]]]).save(path)
    table = opened(path)
    assert (table.grid, table.numbers, list(table.messages)) == (ROWS, [4, 6], ["SHT010"])


def test_formula_gives_its_saved_value_and_one_without_is_reported(path):
    book_of([["No", "Sum", "Other"], ["A", "=1+1", "=2+2"], ["B", "#N/A"]]).save(path)
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"1+1</f><v></v>", b"1+1</f><v>2</v>"))
    table = opened(path)
    assert table.grid[1][1] == "2"
    assert table.messages == {
        "SHT031": 'the formula "=2+2" has no saved value.',
        "SHT032": "the cell shows Excel's error #N/A.",
    }


def test_cover_sheet_is_passed_over_and_reported(path):
    book = book_of([["Read me first"]])
    book.create_sheet("Empty")
    for name in ("List", "Codes"):
        sheet = book.create_sheet(name)
        for row in [*ROWS, [name, "x"]]:
            sheet.append(row)
    book.save(path)
    assert opened(path).messages == {"SHT030": 'the sheet "List" is read, and "Sheet", "Codes" are not.'}
    for chosen in ("codes", "4"):
        table = opened(path, sheet=chosen)
        assert (table.grid[-1][0], table.messages) == ("Codes", {})
    with pytest.raises(MarcamcError, match='Did you mean "Codes"'):
        opened(path, sheet="Cods")


def test_merged_hidden_and_commented_cells_are_accounted_for(path):
    book = book_of(ROWS)
    sheet = book.active
    sheet.merge_cells("A2:A3")
    sheet.row_dimensions[3].hidden = True
    sheet["B2"].comment = Comment("Check", "A")
    book.save(path)
    table = opened(path)
    assert table.grid[1:] == [["A", "Papers"], ["A", "Deeds"]]
    assert sorted(table.messages) == ["SHT033", "SHT034", "SHT035"]


def test_shared_strings_past_the_memory_allowance_agree_with_openpyxl(monkeypatch):
    monkeypatch.setattr(package, "_STRINGS_IN_MEMORY", 2000)
    path = shared("corpus/sheets/albany-collection-list.xlsx")
    theirs = openpyxl.load_workbook(path).active.values
    assert opened(path).grid == [["" if cell is None else str(cell) for cell in row] for row in theirs]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "Excel 97-2003"),
        ("cut.xlsx", b"PK\3\4" + bytes(90), "cut short"),
    ],
)
def test_other_workbooks_are_refused_by_name(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(MarcamcError, match=words):
        marcamc.convert(tmp_path / name, tmp_path / "out.mrk")


def test_damaged_sheet_is_refused(path):
    book_of(ROWS).save(path)
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: xml[:-150])
    with pytest.raises(MarcamcError, match="SHT003"):
        opened(path)


def test_zip_bomb_is_refused_unread(path):
    book_of(ROWS).save(path)
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: b" " * 21_000_000 + xml)
    with pytest.raises(MarcamcError, match="RUN009"):
        opened(path)


def test_rejected_rows_are_saved_as_text(path, tmp_path):
    book = book_of([*ROWS, [None, "=HYPERLINK(1)"]])
    book.active["B4"].data_type = "s"
    book.save(path)
    (tmp_path / "c.toml").write_text('[source]\nrequired = ["No"]\n[[field]]\nmarc = "245 00 $a{Title}"')
    marcamc.convert(path, tmp_path / "o.mrk", crosswalk=tmp_path / "c.toml", rejects=tmp_path / "r.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "r.xlsx").active
    assert [(cell.value, cell.data_type) for cell in saved["B"]] == [("Title", "s"), ("=HYPERLINK(1)", "s")]


@pytest.mark.parametrize(
    ("upper", "lower", "names"),
    [
        (["No", "Title", "Dates"], [None, None, "From", "To"], ["No", "Title", "Dates From", "Dates To"]),
        (["No", "Donor"], [None, "Name", "Town", "Year"], ["No", "Donor Name", "Donor Town", "Donor Year"]),
        (["Our holdings", None, "Page one"], ["No", "Title", "From", "To"], ["No", "Title", "From", "To"]),
    ],
)
def test_header_of_two_rows_is_read_as_one(path, upper, lower, names):
    rows = [["A", "Papers", "1900", "1910"], ["B", "Deeds", "1850", "1860"]]
    book_of([upper, lower, *rows]).save(path)
    assert opened(path).grid == [names, *rows]
