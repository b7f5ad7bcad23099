"""A preview takes new corrections without reading the tables again, and agrees with a conversion."""

import random

import pytest

import marcamc
from marcamc import Correction, Corrections
from tests.support import SAMPLES, codes, lines

CROSSWALK = """
[source]
required = ["TITLE"]
unique = %s
[child.LINKS]
on = %s
[lookup.TERMS]
from = "LINKS"
on = "CODE"
[[field]]
marc = "001 {ID}"
[[field]]
marc = "245 00 $a{TITLE} $n{BOX}"
[[field]]
each = "LINKS"
marc = "650 #4 $a{TERM}"
"""
CHOICES = {
    "ID": ["a", "A", "b", "c", "d", "e", ""],
    "BOX": ["1", "2", "3", "4"],
    "TITLE": ["T", "U", "V", ""],
    "CODE": ["x", "y", "z"],
    "TERM": ["Maps", "Mills"],
}
COLUMNS = {"MAIN": ["BOX", "ID", "TITLE"], "LINKS": ["BOX", "ID", "CODE"], "TERMS": ["CODE", "TERM"]}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("unique", "on"),
    [
        ('["ID"]', '"ID"'),
        ('["ID", "BOX"]', '"ID"'),
        ('[["ID", "BOX"]]', '["ID", "BOX"]'),
        ('["ID", "TITLE"]\nrepeats = "number"', '"ID"'),
    ],
)
def test_any_corrections_give_the_records_of_a_conversion(tables, unique, on):
    draw = random.Random(unique)
    rows = {
        name: [{column: draw.choice(CHOICES[column]) for column in columns} for _ in range(10)]
        for name, columns in COLUMNS.items()
    }
    texts = {
        name: "\n".join(map("|".join, [COLUMNS[name], *map(dict.values, own)])) for name, own in rows.items()
    }
    source, options = tables(CROSSWALK % (unique, on), texts.pop("MAIN"), **texts)
    corrections = Corrections()
    with marcamc.preview(source, limit=20, **options) as preview:
        for _ in range(30):
            table, index = draw.choice(list(COLUMNS)), draw.randrange(10)
            column, cells = draw.choice(COLUMNS[table]), rows[table][index]
            now = draw.choice(CHOICES[column])
            corrections = corrections.add(
                draw.choice(
                    [
                        Correction("value", table=table, column=column, was=cells[column], now=now),
                        Correction.of_cell(table, index + 2, cells, column, now),
                        Correction.of_cell(table, index + 2, cells, column, now),
                        Correction.leaving_out(table, index + 2, cells),
                    ]
                )
            )
            if len(corrections) > 5:
                corrections = corrections.remove(draw.choice(list(corrections)))
            converted = marcamc.read(source, corrections=corrections, **options)
            preview.map(corrections=corrections)
            assert list(map(lines, preview.records)) == list(map(lines, converted)), corrections.text
            repeats = [
                [str(found) for found in own if found.code == "XWK004" and found.table == "MAIN"]
                for own in (preview.findings, converted.report.diagnostics)
            ]
            assert repeats[0] == repeats[1]


def test_a_row_of_any_table_is_mended_without_reading_again():
    read = []
    with marcamc.preview(SAMPLES / "county-archive", "county-archive", progress=read.append) as preview:
        rejected, orphan = preview.row("collect", 22), preview.row("SERIES", 15)
        assert [found.code for found in rejected.findings] == ["XWK003"] and rejected.result.record is None
        assert [found.code for found in orphan.findings] == ["XWK006"] and orphan.result is None
        held = preview._tables
        preview.map(
            corrections=Corrections().add(
                Correction.of_cell("COLLECT", 22, rejected.cells, "TITLE", "Ledgers"),
                Correction.of_cell("SERIES", 15, orphan.cells, "COLLNO", "MS-021"),
            )
        )
        adopted = preview.row("SERIES", 15)
        assert preview._tables is held and not adopted.findings
        assert (adopted.cells["COLLNO"], adopted.corrected) == ("MS-200", {"COLLNO": "MS-021"})
        assert (
            adopted.result.corrected == {"TITLE": "Ledgers"}
            and orphan.cells["TITLE"] in adopted.result.record["351"]["a"]
        )
        assert preview.row("SUBJECTS", 1).cells["CODE"] == "S001"
        with pytest.raises(marcamc.MarcamcError, match="no row 19"):
            preview.row("COLLECT", 19)


def test_a_preview_takes_the_corrections_beside_its_crosswalk(tables, tmp_path):
    source, options = tables('[[field]]\nmarc = "245 00 $a{TITLE}"', "TITLE|X\nLeters|x\n")
    corrections = Corrections().add(Correction("value", column="TITLE", was="Leters", now="Letters"))
    (tmp_path / "map.corrections.toml").write_text(corrections.text, "utf-8")
    with marcamc.preview(source, **options) as preview:
        assert preview.records[0]["245"]["a"] == "Letters"
        assert preview.map(corrections=Corrections()).map(limit=1).records[0]["245"]["a"] == "Leters"
    assert "COR003" not in codes(marcamc.inspect(source, crosswalk=options["crosswalk"]).report)
