import csv
import unicodedata
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.core.diagnostics import Log, entry
from marcamc.core.options import Options
from marcamc.tables.registry import SUFFIXES, open_table
from tests.support import SAMPLES, codes, lines, read_with_pymarc, shared, shared_rows

NEEDS_ENCODING = ("mazovia.dbf", "dbase_83.dbf", "hwgui/sample.dbf")


def flat(text):
    return " ".join(unicodedata.normalize("NFC", text).split())


def text_of(record):
    return flat(" ".join(f.data if f.is_control_field() else " ".join(s.value for s in f) for f in record))


def assert_nothing_is_lost(path, records, **options):
    with closing(open_table(path, SUFFIXES[path.suffix.lower()], Options(**options), Log())) as table:
        rows = [row for row in table.rows() if not row.deleted]
    assert len({record["001"].data for record in records}) == len(records) == len(rows)
    for row, record in zip(rows, records, strict=True):
        text = text_of(record)
        assert [cell for cell in row.cells if flat(cell).isprintable() and flat(cell) not in text] == []
    return {row.number: record for row, record in zip(rows, records, strict=True)}


def sheet(tmp_path, *rows):
    with (tmp_path / "list.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return tmp_path / "list.csv"


@pytest.mark.parametrize("table", shared_rows("corpus/dbase/MANIFEST.tsv"), ids=lambda table: table["file"])
def test_real_table_keeps_every_cell_and_validates(table, tmp_path):
    path = shared(f"corpus/dbase/{table['file']}")
    options = {"encoding": table["encoding"]} if table["file"].endswith(NEEDS_ENCODING) else {}
    report = marcamc.convert(path, tmp_path / "out.xml", jobs=1, **options)
    assert (report.read, report.written, report.errors) == (int(table["rows"]), int(table["rows"]), 0)
    by_row = assert_nothing_is_lost(path, read_with_pymarc(tmp_path / "out.xml"), **options)
    for probe in shared_rows("corpus/dbase/probes.tsv"):
        if probe["file"] == table["file"] and int(probe["row"]) in by_row:
            assert flat(probe["text"]) in text_of(by_row[int(probe["row"])])
    assert codes(marcamc.validate(tmp_path / "out.xml", jobs=1), "error") == []


@pytest.mark.parametrize("name", ["county-archive/COLLECT.DBF", "sheets/holdings.csv", "sheets/library.xlsx"])
def test_sample_keeps_every_cell(name):
    assert_nothing_is_lost(SAMPLES / name, list(marcamc.read(SAMPLES / name)))


NAMES = "ID Title Author Dates Start End Extent Unit Subjects Language ISBN Donor Pages 650$a a{b}|'c Level"
VALUES = (
    "|0|N/A|3.50|LF|1900|1890-1925 (bulk 1900-10)|Ada Voss; Per Lund|Voss, Ada, 1889-1975|Mills--Ohio|eng"
    "|German and Latin|0-306-40615-2|MS 1|Esker Boom Company|series|http://a.example"
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.data())
def test_no_mix_of_names_and_values_loses_a_cell(tmp_path_factory, data):
    names = data.draw(st.lists(st.sampled_from(NAMES.split()), min_size=2, max_size=8, unique=True))
    row = st.lists(st.sampled_from(VALUES.split("|")), min_size=len(names), max_size=len(names))
    path = sheet(tmp_path_factory.getbasetemp(), names, *data.draw(st.lists(row, min_size=1, max_size=4)))
    options = {"header_row": 1, "separator": ","}
    assert_nothing_is_lost(path, list(marcamc.read(path, **options)), **options)


def test_values_that_come_after_the_rows_that_were_looked_at_are_kept(tmp_path):
    rows = [[f"MS {n}", "Papers", "Voss, Ada", "1900", "English", ""] for n in range(5600)]
    rows.append(["MS 1", "", "Per Lund; Esker Boom Company", "some day", "Elvish", "late"])
    path = sheet(tmp_path, ["ID", "Title", "Creator", "Dates", "Language", "Notes"], *rows)
    *_, last = marcamc.read(path, jobs=1)
    assert last["001"].data == "MS 1-row5602"
    assert [cell for cell in rows[-1] if cell not in text_of(last)] == []


def test_column_called_dates_feeds_the_008(tmp_path):
    path = sheet(tmp_path, ["Dates"], ["ca. 1890-1925 (bulk 1900-10)"], ["1920s"], ["undated"])
    assert [record["008"].data[6:15] for record in marcamc.read(path)] == [
        "i18901925",
        "i19201929",
        "nuuuuuuuu",
    ]


def test_known_columns_are_mapped_once_and_the_others_are_labelled(tmp_path):
    path = sheet(
        tmp_path,
        ["ID", "Title", "Creator", "Colour", "Donor"],
        ["MS 1", "The mill papers", "Voss, Ada", "red", "Per Lund"],
        ["", "", "Unknown", "", ""],
    )
    first, second = marcamc.read(path)
    assert [line for line in lines(first) if line[:3] not in ("005", "008")] == [
        "001 MS 1",
        "100 1# $aVoss, Ada",
        "245 14 $aThe mill papers",
        "541 0# $aPer Lund",
        "990 ## $iColour$ared",
    ]
    assert lines(second, "001", "100", "245", "990") == [
        "001 row-3",
        "245 00 $a[Untitled]",
        "990 ## $iCreator$aUnknown",
    ]


def test_private_columns_are_named_and_each_guess_is_reported(tmp_path):
    path = sheet(
        tmp_path, ["Title", "Donor Address", "Price", "Who"], ["Papers", "1 Elm St", "4", "a@b.example"]
    )
    report = marcamc.convert(path, tmp_path / "out.mrc")
    (warning,) = [d for d in report.diagnostics if d.severity == "warning"]
    assert warning.message.startswith("Donor Address, Price and Who look private")
    guesses = [d for d in report.diagnostics if entry(d.code).guess]
    assert {d.severity for d in guesses} == {"info"}
    assert [d.location for d in guesses if d.code == "DRF001"] == ["column Title"]


@pytest.mark.parametrize(("header", "doubted"), [("", True), ("Title,Who,About\n", False)])
def test_first_row_that_may_be_a_record_is_not_dropped_silently(tmp_path, header, doubted):
    rows = 'Ada Voss papers,"Voss, Ada",Letters and diaries\nPer Lund papers,"Lund, Per",Ledgers of a mill\n'
    (tmp_path / "list.csv").write_text(header + rows, "utf-8")
    report = marcamc.convert(tmp_path / "list.csv", tmp_path / "out.mrc")
    assert ("DRF014" in [found.code for found in report.diagnostics]) == doubted
