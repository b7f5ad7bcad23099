"""Cells and rows that are easy to misread."""

import openpyxl
import pytest

import marcamc
from marcamc.tables import ods
from marcamc.tables.xlsx.number_formats import display, text_affixes
from tests.support import codes, lines


@pytest.mark.parametrize(
    ("code", "stored", "shown"),
    [
        ('[<100]"A"00;[<1000]"B"000;"C"0', "5", "A05"),
        ('[<100]"A"00;[<1000]"B"000;"C"0', "250", "B250"),
        ('[<100]"A"00;[<1000]"B"000;"C"0', "2500", "C2500"),
        ('[=1]0" box";0" boxes"', "3", "3 boxes"),
        ("[>10]000", "4", "4"),
        ("[<10]000;0", "-4", "-4"),
        ('0;-0;"none"', "0", "none"),
        ('_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', "0", "0"),
        (";;;", "12", "12"),
        ("[$-411]ggge", "36526", "2000-01-01"),
        ("d/m/bbbb", "36526", "2000-01-01"),
        ("[$-1070000]d/m/yyyy", "36526", "2000-01-01"),
        ("[$-1010409]d/m/yyyy", "36526", "1/1/2000"),
        ("[$-413]d mmmm yyyy", "36526", "2000-01-01"),
        ("[$-40C]dddd d mmmm yyyy", "36526", "2000-01-01"),
        ("[$-40C]d mmmm yyyy;@", "36526", "1 janvier 2000"),
        ("[$-413]d-m-yyyy", "36526", "1-1-2000"),
    ],
)
def test_a_number_is_as_shown_or_plain(code, stored, shown):
    assert display(code)(stored) == shown


def test_only_a_text_section_adds_to_text():
    assert text_affixes('0;0;0;"No. "@" bis"') == ("No. ", " bis")
    assert text_affixes('"No. "0') == text_affixes("_(@_)") == ("", "")


def converted(path, text=None):
    if text:
        path.write_text(text, encoding="utf-8")
    report = marcamc.convert(path, path.with_name("out.mrc"))
    return list(marcamc.read(path.with_name("out.mrc"))), codes(report)


def test_stray_marks_in_a_tab_separated_list_swallow_no_row(tmp_path):
    text = 'ID\tTitle\nB1\t"Ebb\nB2\tFlood\nB3\tDisc, 7"\nB4\t"Two\nlines"\n'
    records, found = converted(tmp_path / "a.tsv", text)
    assert [record["001"].data for record in records] == ["B1", "B2", "B3", "B4"]
    assert "SHT020" in found


def test_a_row_of_units_is_no_record_but_a_short_title_is(tmp_path):
    records, found = converted(tmp_path / "a.csv", "ID,Title,Height\n,,(cm)\nB1,Ebb,21\nB2,Flood,30\n")
    assert len(records) == 2
    assert "SHT015" in found
    assert len(converted(tmp_path / "a.csv", "ID,Title,Height\n,M,\nB1,Ebb,21\nB2,Flood,30\n")[0]) == 3


def test_a_number_with_an_exponent_draws_a_warning(tmp_path):
    assert "SHT024" in converted(tmp_path / "a.csv", "ID,Title,ISBN\nB1,Ebb,9.78031E+12\n")[1]


def test_the_heading_rows_of_an_archivesspace_sheet_are_no_records(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Mapping", "Resource", "Basic", "Basic"])
    book.active.append(["ArchivesSpace field code (leave as it is)", "ead", "title", "unit_id"])
    book.active.append(["Field name", "EAD ID", "Title", "Component Unit Identifier"])
    book.active.append([None, "x1", "Tithe maps", "C1"])
    book.save(tmp_path / "a.xlsx")
    (record,), _ = converted(tmp_path / "a.xlsx")
    assert "Tithe maps" in lines(record, "245")[0]


@pytest.mark.parametrize(
    ("stored", "shown", "read"), [("823912", "823.912", "823912"), ("5133", "005.133", "005.133")]
)
def test_a_stop_in_a_whole_number_of_an_ods_becomes_no_comma(stored, shown, read):
    assert ods._number(stored, shown, 1) == read
