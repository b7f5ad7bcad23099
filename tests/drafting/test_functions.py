"""`inspect` and `draft` as functions, and the data in their findings."""

import io

import marcamc
from tests.support import SAMPLES

LIBRARY = SAMPLES / "sheets/library.xlsx"


def test_inspection_gives_tables_columns_and_relations_as_data():
    inspection = marcamc.inspect(SAMPLES / "county-archive")
    (collect,) = [found for found in inspection.inputs if found.name == "COLLECT.DBF"]
    assert (collect.format, collect.encoding, collect.records) == ("dbase", "cp437", 40)
    columns = {column.name: column for column in collect.tables[0].columns}
    assert columns["EXTUNIT"] == ("EXTUNIT", "text", 39, 5, ["VOL", "LF", "IT"], "unit", False)
    assert (columns["DONOR"].private, columns["DONOR"].examples) == (True, [])
    assert ("NAMES", "COLLECT", "child") in [(r.table, r.target, r.kind) for r in inspection.relations]


def test_inspection_counts_records_and_tags():
    (found,) = marcamc.inspect(SAMPLES / "marc/papers-marc8.mrc").inputs
    assert (found.encoding, found.records, found.tags["110"]) == ("MARC-8", 3, 2)


def test_draft_prints_nothing_and_its_crosswalk_converts(capfd):
    draft = marcamc.draft(LIBRARY)
    assert capfd.readouterr() == ("", "")
    assert (draft.table, len(draft.placed), len(draft.joined)) == ("library.xlsx, sheet Books", 6, 3)
    assert "Bought" in draft.left_out
    assert next(marcamc.read(LIBRARY, crosswalk=draft.crosswalk))["001"].data == "B001"


def test_draft_reads_and_writes_streams():
    output = io.BytesIO()
    draft = marcamc.draft(io.BytesIO(b"No,Title\nA1,Voss papers\nA2,Mill records\n"), output)
    assert output.getvalue() == draft.text.encode()
    assert draft.placed == ["No", "Title"]


def test_finding_that_quotes_a_row_has_it_as_its_value(tmp_path):
    (tmp_path / "a.csv").write_text("Gift of {Voss}\n\nNo,Title,Date\nA1,Papers,1900\nA2,Deeds,1901\n")
    (kind,) = marcamc.inspect(tmp_path / "a.csv").report.kinds()
    (found,) = kind.examples
    assert (found.code, found.table, found.row, found.value) == ("SHT010", "a", 1, "Gift of {Voss}")
    assert "Voss" not in found.problem
