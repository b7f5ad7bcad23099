import json

import pytest
from jsonschema import Draft202012Validator

import marcamc
from marcamc.crosswalk.transforms import TRANSFORMS
from tests.support import ROOT, SAMPLES

COLLECT = SAMPLES / "county-archive" / "COLLECT.DBF"
FIRST = '[[field]]\nmarc = "001 {COLLNO}"\n\n'


@pytest.mark.parametrize(
    ("rest", "line", "words"),
    [
        ('[[field]]\nmarc = "245 10 $a{TITEL}"', 5, 'Did you mean "TITLE"?'),
        ('[[field]]\nmarc = "245 10 $a{TITLE|uper}"', 5, 'Did you mean "upper"?'),
        ('[[field]]\nmarc = "245 10 $a{TITLE|upper:x}"', 5, "takes no arguments"),
        ('[[field]]\nmarc = "245 10 $a{TITLE|match:(}"', 5, "not a regular expression"),
        ('[[field]]\nmarc = "245 10 $a{TITLE|code:units}"', 5, "no [codes.units]"),
        ('[[field]]\nmarc = "245 10 $a{TITLE"', 5, "has no partner"),
        ('[[field]]\nmarc = "245 $a{TITLE}"', 5, "needs two indicators"),
        ('[[field]]\nmarc = "245 10 {TITLE}"', 5, "needs two indicators"),
        ('[[field]]\nmarc = "24 10 $a{TITLE}"', 5, "three-character tag"),
        ('[[field]]\nmarc = "245 10 $A{TITLE}"', 5, "no subfield code"),
        ('[[field]]\nmarc = "500 ?# $a{TITLE}"', 5, "cannot be ?"),
        ('[[field]]\nmarc = "003 $a{TITLE}"', 5, "cannot have subfields"),
        ('[[field]]\nmarc = "009 {TITLE}"\neach = "TITLE|split"\njoin = " "', 5, 'cannot have "join"'),
        ('[record]\n"LDR/09" = "#"', 5, "worked out when the record is written"),
        ('[[field]]\nmark = "245 10 $a{TITLE}"', 5, 'Did you mean "marc"?'),
        (
            '[[field]]\nby = "CRTYPE"\nmarc.P = "100 1# $a{CREATOR}"\nmarc.C = "110 2# $a{CRATOR}"',
            7,
            '"CREATOR"',
        ),
        ('[[field]]\nby = "CRTYPE"\nmarc = "100 1# $a{CREATOR}"', 6, "marc.VALUE"),
        ('[[field]]\nmarc = "500 ## $a{TITLE}"\nwhen = "DONER"', 6, '"DONOR"'),
        ('[[field]]\neach = "NAMES"\nmarc = "700 1# $a{TITLE}"', 5, "neither a child table"),
        ("[[field]]\nmarc = 245", 5, "text in quotation marks"),
        ("[[field]]\nmarc = “245 10 $a{TITLE}”", 5, "straight quotation marks"),
        ('[sorce]\nencoding = "cp850"', 4, 'Did you mean "source"?'),
        ('[source]\nrequired = ["TITL"]', 5, 'Did you mean "TITLE"?'),
        ('[source]\nencoding = "cp9999"', 5, "cp9999"),
        ('[source]\nrepeats = "numbers"', 5, 'Did you mean "number"?'),
        ('[record]\ntype = "mixed material"', 5, 'Did you mean "mixed materials"?'),
        ('[record]\n"008/41" = "a"', 5, "not a place"),
        ('[child.NAME]\non = "COLLNO"', 4, 'Did you mean "NAMES"?'),
        ('[child.NAMES]\non = "COLNO"', 5, 'Did you mean "COLLNO"?'),
        ('[child.NAMES]\non = "COLLNO"', 4, "would go nowhere"),
        ('[lookup.SUBJECTS]\non = "CODE"\nfrom = "COLLSUBJ"', 6, "neither the main table"),
    ],
)
def test_mistake_is_named_with_its_line_before_any_output(tmp_path, capfd, rest, line, words):
    (tmp_path / "map.toml").write_text(FIRST + rest, "utf-8")
    with pytest.raises(marcamc.MarcamcError) as caught:
        marcamc.convert(
            COLLECT, crosswalk=tmp_path / "map.toml", to_format="marcxml", report=tmp_path / "r.json"
        )
    assert str(caught.value).startswith((f"map.toml, line {line},", f"map.toml, line {line}:"))
    assert words in str(caught.value)
    assert capfd.readouterr().out == ""
    assert [path.name for path in tmp_path.iterdir()] == ["map.toml"]


def test_newer_version_is_refused_by_name(tmp_path):
    (tmp_path / "map.toml").write_text("version = 2\nfuture = true\n" + FIRST)
    with pytest.raises(marcamc.MarcamcError, match="version 2"):
        marcamc.convert(COLLECT, tmp_path / "out.mrc", crosswalk=tmp_path / "map.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_crosswalk_saved_by_notepad_reads_the_same(tmp_path, encoding):
    (tmp_path / "map.toml").write_text(
        FIRST + '[[field]]\nmarc = "500 ## $aÅ {TITLE}"', encoding, newline="\r\n"
    )
    assert next(marcamc.read(COLLECT, crosswalk=tmp_path / "map.toml"))["500"]["a"].startswith("Å Augustus")


def test_reference_covers_every_key_and_transform():
    schema = json.loads((ROOT / "schemas" / "crosswalk.schema.json").read_text("utf-8"))
    Draft202012Validator.check_schema(schema)
    page = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("crosswalks.md", "hierarchy.md"))
    sections = [
        part.get("items") or part.get("additionalProperties") or part
        for part in schema["properties"].values()
    ]
    names = [*TRANSFORMS, *(key for section in sections for key in section.get("properties", ()))]
    assert [name for name in names if f"`{name}" not in page] == []
