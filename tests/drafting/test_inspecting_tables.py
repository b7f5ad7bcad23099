from contextlib import closing

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.guess import describe_relations, describe_table
from marcamc.tables.registry import SUFFIXES, open_table
from tests.support import SAMPLES, shared


def described(path):
    with closing(open_table(path, SUFFIXES[path.suffix.lower()], Options(), Log())) as table:
        return describe_table(table, Options())


def test_table_shows_its_counts_key_and_columns():
    (section,) = described(SAMPLES / "county-archive/COLLECT.DBF")
    assert (section.facts["Rows"], section.facts["Deleted rows"]) == ("40", "2")
    assert section.facts["Code page"].startswith("cp437")
    assert section.facts["Likely key"] == "COLLNO (1 repeated)"
    rows = {row[0]: row[2:] for row in section.rows}
    assert rows["EXTUNIT"] == [39, " 97%", 5, "unit of the extent", "VOL | LF | IT"]
    assert rows["DONOR"][-2:] == ["private", "(not shown)"]


def test_text_table_shows_how_it_was_read(tmp_path):
    (tmp_path / "a.csv").write_bytes(
        "List\n\nTítulo;Año\nMontaña y río;1900\n\nCanción;1901\n".encode("cp1252")
    )
    facts = described(tmp_path / "a.csv")[0].facts
    names = ("Rows", "Code page", "Separator", "Header row", "Empty rows")
    assert [facts[name] for name in names] == ["2", "cp1252", "semicolon", "3", "1"]


def test_values_that_fill_a_column_are_counted_but_codes_are_not():
    cut = described(shared("corpus/dbase/janez0266-clipper/biblio3.dbf"))[0].facts["Perhaps cut off"]
    assert "300 in TITULO, at 70 characters" in cut
    assert "CODIGO" not in cut


def test_folder_shows_its_child_link_and_code_tables():
    (section,) = describe_relations(sorted((SAMPLES / "county-archive").glob("*.DBF")), Options())
    assert section.facts == {"Main table": "COLLECT.DBF"}
    assert [(row[0], row[1], row[3]) for row in section.rows] == [
        ("COLLSUBJ.COLLNO", "COLLECT.COLLNO", "COLLSUBJ is a link table"),
        ("COLLSUBJ.CODE", "SUBJECTS.CODE", "SUBJECTS is a code table"),
        ("NAMES.COLLNO", "COLLECT.COLLNO", "NAMES is a child table"),
        ("SERIES.COLLNO", "COLLECT.COLLNO", "SERIES is a child table"),
    ]


def test_workbook_shows_every_sheet_and_their_relations():
    *sheets, relations = described(SAMPLES / "sheets/library.xlsx")
    assert [sheet.facts["Sheet"] for sheet in sheets] == ["Books", "Publishers", "Authors", "Book authors"]
    assert len(relations.rows) == 3


def test_child_tables_have_no_key():
    for name in "NAMES", "SERIES":
        assert described(SAMPLES / f"county-archive/{name}.DBF")[0].facts["Likely key"] == "none"


def test_inspect_counts_the_records_of_zborays_tables(tmp_path):
    (tmp_path / "in.csv").write_text("id,title\n1,Maps\n2,Deeds\n")
    marcamc.convert(tmp_path / "in.csv", tmp_path / "site", to_format="zboray-coded")
    assert marcamc.inspect(tmp_path / "site").inputs[0].records == 2
