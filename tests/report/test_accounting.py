"""Everything in the input is accounted for, and a file is what its name says."""

import gzip

import openpyxl
import pytest

import marcamc
from marcamc.core.diagnostics import MarcamcError
from tests.support import codes

CROSSWALK = """version = 1
[source]
table = "maps.csv"
required = ["Title"]
[[field]]
marc = "001 {ID}"
[[field]]
marc = "245 00 $a{Title}"
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in" / "old").mkdir(parents=True)
    (tmp_path / "in" / "maps.csv").write_text("ID,Title\nM1,Estuary\nM2,Moor\n")
    return tmp_path / "in"


def convert(source, folder, **options):
    return marcamc.convert(
        source, folder.parent / "out.mrc", crosswalk=marcamc.Crosswalk.loads(CROSSWALK), **options
    )


def test_each_table_left_out_of_a_folder_is_named_with_its_rows(folder):
    (folder / "old" / "plans.csv").write_text("ID,Title\nP1,Mill\nP2,Weir\nP3,Lock\n")
    (folder / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    page = folder.parent / "report.html"
    (found,) = convert(folder, folder, report=page).diagnostics
    assert found.message == "no record was made from broken.xlsx (unreadable) and old/plans.csv (3 rows)."
    assert "2 records written, but part of the input was left out" in page.read_text("utf-8")


def test_a_table_that_is_an_input_too_is_not_left_out(folder):
    (folder / "plans.csv").write_text("ID,Title\nP1,Mill\n")
    assert codes(convert([folder, folder / "plans.csv"], folder)) == []


def test_the_other_sheets_are_named_even_if_one_was_chosen(folder):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Plans")):
        sheet.append(["ID", "Title"])
        sheet.append(["P1", "Mill"])
    book.save(folder / "a.xlsx")
    (found,) = convert(folder / "a.xlsx", folder, sheet="Sheet").diagnostics
    assert found.message == 'no record was made from the sheet "Plans" of a.xlsx (1 row).'


def test_what_windows_leaves_in_a_folder_is_no_input(folder):
    for name in ("THUMBS.DB", "Desktop.ini", "~$maps.xlsx", "old/~WRL0001.tmp"):
        (folder / name).write_bytes(b"\x05\0\0")
    report = marcamc.convert(folder, folder.parent / "out.mrc")
    assert [file["file"] for file in report.files] == ["maps.csv"]


@pytest.mark.parametrize("name", ["r.dbf", "r.MRC", "r.tsv", "r.xml.gz"])
def test_rejects_are_refused_a_name_of_another_format(folder, name):
    (folder / "maps.csv").write_text("ID,Title\nM1,Estuary\nM2,\n")
    with pytest.raises(MarcamcError, match=r"Name the file r\.csv"):
        convert(folder, folder, rejects=folder.parent / name)
    assert list(folder.parent.iterdir()) == [folder]


@pytest.mark.parametrize("name", ["r.csv", "r.bin", "r", "r.csv.gz"])
def test_rejects_take_a_true_or_a_neutral_name(folder, name):
    (folder / "maps.csv").write_bytes(b"ID,Title\nM1,Estuary\nM2,\n")
    convert(folder, folder, rejects=folder.parent / name)
    saved = (folder.parent / name).read_bytes()
    assert (gzip.decompress(saved) if name.endswith(".gz") else saved) == b"ID,Title\nM2,\n"
