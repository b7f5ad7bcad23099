"""`identify` and `view_table`: a table as it stands."""

from collections import Counter

import pytest

import dbase_bridge
import marcamc
from tests.support import SAMPLES, shared


def check_columns_and_pages(path):
    with dbase_bridge.Table(path) as table:
        rows = list(table.rows())
        whole = [
            row
            for row in rows
            if not row.deleted and not any(f.column is None and f.unusable for f in row.faults)
        ]
        for index in range(len(table.columns)):
            assert list(table.column(index)) == [(row.number, row.cells[index]) for row in whole]
        assert list(table.deleted()) == [row.number for row in rows if row.deleted]
        for start in 1, len(rows) // 2 + 1, len(rows) + 1:
            assert [row.cells for row in table.rows(start, 3)] == [
                row.cells for row in rows[start - 1 : start + 2]
            ]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("county-archive/*.DBF")), ids=lambda path: path.stem)
def test_a_column_or_a_page_has_the_cells_of_the_whole_rows(path):
    check_columns_and_pages(path)


def test_so_it_has_in_real_tables():
    paths = [path for path in shared("corpus/dbase").rglob("*") if path.suffix.lower() == ".dbf"]
    assert len(paths) > 20
    for path in paths:
        check_columns_and_pages(path)


def test_counts_tell_long_values_apart_and_lead_to_their_rows(tmp_path):
    notes = ["x" * 300 + "a", "short", "x" * 300 + "b", " short", "x" * 300 + "a", "short"]
    (tmp_path / "t.csv").write_text("Title,Note\n\n" + "".join(f"Letters,{note}\n" for note in notes))
    with marcamc.view_table(tmp_path / "t.csv") as view:
        counts = view.counts("note")
        assert [found.times for found in counts.page()] == sorted(Counter(map(str.strip, notes)).values())[
            ::-1
        ]
        assert list(view.rows_like("Note", counts.page()[0].row)) == [4, 6, 8]
        assert (view.size, view.row(4).cells, view.row(2)) == (6, ["Letters", "short"], None)
        with pytest.raises(marcamc.MarcamcError, match='Did you mean "Note"'):
            view.counts("Nose")


def test_identify_tells_tables_from_records():
    assert [table.name for table in marcamc.identify(SAMPLES / "harbor-museum/SUBJECTS.DBF").tables] == [
        "SUBJECTS",
        "PAPERS",
        "PAPRSUBJ",
    ]
    assert marcamc.identify(SAMPLES / "zboray-coded") == ("zboray-coded", [])
    assert marcamc.identify(SAMPLES / "marc") == (None, [])
    with pytest.raises(marcamc.MarcamcError, match="memo file"):
        marcamc.identify(SAMPLES / "harbor-museum/PAPERS.DBT")


def test_comparison_shows_that_no_one_code_page_fits_a_mixed_table(tmp_path):
    titles = ["Años de España", "Canción del niño", "Educación pública", "Geografía económica"]
    rows = [f"{title},{n}\n".encode("cp850") for n in range(9) for title in titles]
    rows += [f"{title},10\n".encode("cp1252") for title in ["Crónica de Bogotá", "Señales del Perú"]]
    (tmp_path / "t.csv").write_bytes(b"Titulo,Tomo\n" + b"".join(rows))
    compared = marcamc.compare_code_pages(tmp_path / "t.csv", encoding="cp866")
    assert (compared.encoding, compared.is_mixed) == ("cp850", True)
    assert set(compared.words) <= set(" ".join([*titles, "Crónica Bogotá Señales Perú"]).split())
    assert {"cp1252", "cp866"} <= set(compared.readings)
    assert compared.words not in compared.readings.values()


@pytest.mark.parametrize(("encoding", "words"), [("utf-8", ["Muñiz"]), ("utf-8-sig", []), ("utf-16", [])])
def test_table_that_states_its_encoding_has_nothing_to_compare(tmp_path, encoding, words):
    (tmp_path / "t.csv").write_text("Title,Author\nLetters,Muñiz\n", encoding)
    compared = marcamc.compare_code_pages(tmp_path / "t.csv")
    assert (compared.words, compared.is_mixed) == (words, False)


def test_a_list_among_finding_aids_does_not_make_their_folder_one_of_tables(tmp_path):
    (tmp_path / "list.csv").write_text("File,Title\na.xml,Letters\n")
    (tmp_path / "a.xml").write_text("<ead/>")
    assert [table.name for table in marcamc.identify(tmp_path).tables] == ["list"]
    (tmp_path / "b.xml").write_text("<ead/>")
    assert marcamc.identify(tmp_path).tables == []
