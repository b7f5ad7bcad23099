"""The tables as marcamc sees them: real ones, findings and rejects."""

from contextlib import closing

import dbfread
import pytest

from dbase_bridge import Kind
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, entry
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, Rejects
from marcamc.tables.dbase import CODES, DbaseTable
from tests.dbase_bridge.building import dbf, dbt, save
from tests.support import shared, shared_rows

TOO_LITTLE_TO_GUESS_FROM = ("hwgui/sample.dbf", "infused-dbf/dbase_83.dbf")


def read(path, encoding=None):
    log = Log()
    with closing(DbaseTable(path, Options(encoding=encoding), log)) as table:
        return table, list(table.rows()), log.entries


@pytest.mark.parametrize("listed", shared_rows("corpus/dbase/MANIFEST.tsv"), ids=lambda row: row["file"])
def test_real_tables_have_their_rows_and_their_probes(listed):
    name = listed["file"]
    table, rows, found = read(
        shared(f"corpus/dbase/{name}"), listed["encoding"] if name in TOO_LITTLE_TO_GUESS_FROM else None
    )
    assert [sum(row.deleted == state for row in rows) for state in (False, True)] == [
        int(listed["rows"]),
        int(listed["deleted"]),
    ]
    assert len(table.columns) == int(listed["columns"]) - (b"_NullFlags" in table.dbf.header.raw)
    assert not [d for d in found if d.severity == "error"]
    names = [column.name for column in table.columns]
    for probe in (probe for probe in shared_rows("corpus/dbase/probes.tsv") if probe["file"] == name):
        assert probe["text"] in rows[int(probe["row"]) - 1].cells[names.index(probe["column"])]


@pytest.mark.parametrize("name", ["COLLECT", "COLLSUBJ", "NAMES", "SERIES", "SUBJECTS"])
def test_the_county_archive_is_code_page_437_for_sure(name):
    table, rows, found = read(shared(f"corpus/county-archive/{name}.DBF"))
    assert table.facts["encoding"] == "cp437" and all(d.severity == "info" for d in found)
    assert not [problem for row in rows for problem in row.problems if problem.code.startswith("DBF02")]


@pytest.mark.parametrize(("encoding", "code"), [(None, "DBF022"), ("cp850", "DBF023")])
def test_the_rows_of_a_real_mixed_table_are_named(encoding, code):
    path = shared("corpus/dbase/janez0266-clipper/biblio3.dbf")
    raw = [b"".join(row.values()) for row in dbfread.DBF(path, raw=True)]
    _, rows, found = read(path, encoding)
    assert all(any(one.value in " ".join(row.cells) for row in rows) for one in found)
    named = {row.number for row in rows if code in [problem.code for problem in row.problems]}
    windows = {number for number, row in enumerate(raw, 1) if b"\xd1" in row or b"N\xba" in row}
    assert windows <= named and len(named) <= len(windows) + 5
    assert any("ESPAÐA" in "".join(row.cells) for row in rows) == bool(encoding)


def test_every_kind_of_fault_has_a_code_in_the_catalogue():
    assert all(entry(CODES[kind]).remedy for kind in Kind)


def test_a_guess_is_a_finding_and_a_fact(tmp_path):
    for text, code in (("Señor García Muñiz", "DBF020"), ("Več", "DBF021")):
        encoding = "cp437" if code == "DBF020" else "cp1250"
        table, _, (found,) = read(save(tmp_path, dbf([("A", "C", 20)], [b" " + text.encode(encoding)])))
        assert (found.code, found.file, entry(code).guess) == (code, "t.dbf", True)
        assert table.facts["encoding_reason"] == "worked out from the text"


def test_failures_are_clear(tmp_path):
    path = save(tmp_path, dbf([("A", "C", 2)], []))
    for encoding in ("klingon", "utf-16"):
        with pytest.raises(MarcamcError, match="RUN003"):
            read(path, encoding)
    with pytest.raises(Unreadable, match="RUN001"):
        read(tmp_path / "absent.dbf")
    with pytest.raises(Unreadable, match=r"t\.dbf: error DBF001"):
        read(save(tmp_path, b"Dear Sir,"))


def test_saved_rows_are_a_table_of_untouched_bytes_with_its_memos(tmp_path):
    rows = [b" one           1", b" tw\x82           2", b" three         1"]
    content = dbf([("A", "C", 5), ("M", "M", 10)], rows, version=0x83)[:-12]
    path = save(tmp_path, content, dbt=dbt(b"first\x1a\x1a", b"second\x1a\x1a"))
    outputs = Outputs()
    rejects = Rejects(tmp_path / "REST.DBF", outputs)
    with closing(DbaseTable(path, Options(), Log())) as table:
        table.save([2, 3], rejects, beside=False)
    outputs.commit()
    assert [p.name for p in rejects.paths] == ["REST.DBF", "REST.DBT"] and rows[1] in rejects.paths[
        0
    ].read_bytes()
    saved = dbfread.DBF(tmp_path / "REST.DBF", encoding="cp437")
    assert [list(row.values()) for row in saved] == [["twé", "second"], ["thre", None]]


def test_an_overruled_header_is_a_warning_with_both_readings_and_their_column(tmp_path):
    rows = [b" x" + text.encode("cp866") for text in ("Опись", "Письма", "Дневник")]
    _, _, (found,) = read(save(tmp_path, dbf([("A", "C", 1), ("TITLE", "C", 9)], rows, driver=0x03)))
    assert (found.code, found.severity, found.column) == ("DBF027", "warning", "TITLE")
    assert found.value in found.message and found.value not in found.problem
    assert found.value.encode("cp866").decode("cp1252", "replace") in found.message
