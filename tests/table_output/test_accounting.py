"""A table says what it leaves out or cannot show, and leaves nothing stale beside it."""

from contextlib import closing
from datetime import datetime

import dbfread
import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import marcamc
from marcamc.core import spreadsheet
from tests.support import codes, record

BOOK = record("001 b1", "245 10 $aCafé accounts /$cby A. Reed.", "650 #7 $aInns.$2fast")


def test_subfields_in_no_column_are_counted(tmp_path):
    report = marcamc.write([BOOK, BOOK], tmp_path / "out.csv")
    assert report.tallies["subfields in no column"] == {"245$c": 2, "650$2": 2}
    assert not codes(marcamc.write([BOOK], tmp_path / "all.csv", columns="001,245,650a2"))


def test_authority_records_need_columns(tmp_path):
    term = record("001 t1", "150 ## $aInns", "450 ## $aTaverns", leader="00000nz  a2200000n  4500")
    marcamc.write([term], tmp_path / "out.csv", columns="1XX,4XX")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").split() == ["1XX,4XX", "Inns,Taverns"]
    with pytest.raises(marcamc.MarcamcError, match=r"RUN014.*--columns"):
        marcamc.write([term], tmp_path / "default.csv")


def test_unimarc_in_the_default_columns_is_a_warning(tmp_path):
    french = record("001 u", "200 1# $aLes auberges")
    assert "TAB011" in codes(marcamc.write([french], tmp_path / "a.csv"), "warning")
    assert not codes(marcamc.write([french], tmp_path / "b.csv", columns="001,Title=200a"))


@pytest.mark.parametrize(("length", "found"), [(32_767, []), (32_768, ["TAB010"])])
def test_a_csv_cell_too_long_for_excel_is_whole(length, found, tmp_path):
    report = marcamc.write([record("505 0# $a" + "x" * length)], tmp_path / "out.csv", columns="505")
    assert codes(report) == found
    assert "x" * length in (tmp_path / "out.csv").read_text("utf-8")


def test_a_workbook_holds_what_xml_cannot(tmp_path):
    cells = ["a\uffffb\x07", "_x0041_", "_x0041\ufffe", spreadsheet.fitted("\x02" * 9000)]
    with closing(spreadsheet.XlsxWriter(["A\x01", "B", "C", "D"], datetime(2020, 1, 1))) as book:
        book.write(cells)
        with (tmp_path / "out.xlsx").open("wb") as file:
            book.save(file)
    headings, row = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert [unescape(cell) for cell in (headings[0], *row)] == ["A\x01", *cells]


def test_a_replaced_table_leaves_no_stale_memo_or_code_page(tmp_path):
    table = tmp_path / "T.DBF"
    marcamc.write([record("520 ## $a" + "Жук " * 99)], table, output_encoding="utf-8")
    (tmp_path / "t.fpt").write_bytes(b"old")
    report = marcamc.write([BOOK], table)
    assert [path.name for path in tmp_path.iterdir()] == ["T.DBF"]
    assert codes(report).count("TAB012") == 3
    assert next(iter(dbfread.DBF(table)))["TITLE"] == "Café accounts"
