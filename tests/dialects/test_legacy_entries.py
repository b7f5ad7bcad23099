"""The legacy formats hold across conversions: through AMC, through Zboray's layouts, and to each other."""

import pytest

import marcamc
from tests.support import SAMPLES, lines

LEGACY = {
    "biblo": SAMPLES / "biblo/references.txt",
    "urbandoc": SAMPLES / "urbandoc/documents.txt",
    "clio": SAMPLES / "clio/entries.txt",
    "clio-form": SAMPLES / "clio-form/entries.csv",
}
ENTRY = """XA AA118
XB 17A:88.
XC Holm, Ada.
XE SALT ROADS.
XG Coast Hist. 1975 4(2): 1-19
ZZ 1790-99.
"""


def written(source, folder, format):
    report = marcamc.convert(source, folder / "out.txt", to_format=format)
    return (folder / "out.txt").read_text("utf-8"), report


@pytest.mark.parametrize("format", LEGACY)
def test_entries_come_back_from_amc_and_after_an_upgrade(tmp_path, format):
    direct, _ = written(LEGACY[format], tmp_path, format)
    marcamc.convert(LEGACY[format], tmp_path / "amc.mrc", dialect="amc")
    assert {record.leader[6] for record in marcamc.read(tmp_path / "amc.mrc")} == {"b"}
    marcamc.convert(tmp_path / "amc.mrc", tmp_path / "today.mrc", dialect="marc21")
    assert b"marcamc-amc" not in (tmp_path / "today.mrc").read_bytes()
    for name in "amc.mrc", "today.mrc":
        again, report = written(tmp_path / name, tmp_path, format)
        assert again == direct
        assert not [found for found in report.diagnostics if found.code in ("REV001", "REV003")]


@pytest.mark.parametrize("format", ["biblo", "urbandoc", "clio"])
@pytest.mark.parametrize(("layout", "dialect"), [("zboray-flat", None), ("zboray-coded", "amc")])
def test_entries_come_back_from_zborays_layouts(tmp_path, format, layout, dialect):
    marcamc.convert(LEGACY[format], tmp_path / "site", to_format=layout, dialect=dialect)
    assert written(tmp_path / "site", tmp_path, format)[0] == written(LEGACY[format], tmp_path, format)[0]


def edited_in_amc(source, folder, *edits):
    marcamc.convert(source, folder / "amc.mrk", dialect="amc")
    text = (folder / "amc.mrk").read_text("utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / "amc.mrk").write_text(text, "utf-8")
    return folder / "amc.mrk"


def test_edit_to_a_local_amc_field_reaches_its_box(tmp_path):
    (tmp_path / "in.txt").write_text(ENTRY)
    edited = edited_in_amc(tmp_path / "in.txt", tmp_path, ("$aAA118", "$aAA119"), ("$a1790-99", "$a1790-98"))
    text, _ = written(edited, tmp_path, "clio")
    assert "XA AA119\n" in text and "ZZ 1790-98.\n" in text


def test_edit_to_an_amc_note_reaches_its_segment(tmp_path):
    cards = ["0010A1  ENTRY 02/68", "1010A501HOLM, ADA", "2040A511SALT ROADS", "2050A513PAPER 7"]
    (tmp_path / "in.txt").write_text("".join(f"AHOLMA.68SR   {card}\n" for card in cards))
    edited = edited_in_amc(tmp_path / "in.txt", tmp_path, (": PAPER 7", ": PAPER 8"))
    text, _ = written(edited, tmp_path, "urbandoc")
    assert "A513PAPER 8\n" in text and "A521" not in text


def test_amc_residue_of_version_1_restores_the_fields(tmp_path):
    specimen = SAMPLES.parent / "tests/dialects/data/amc-residue-1.mrk"
    (record,) = marcamc.read(specimen, dialect="marc21")
    assert record.leader[6:8] == "aa"
    assert lines(record, "084", "648", "098", "690", "987") == ["084 ## $aAA118", "648 #4 $a1790-99"]


def test_what_amc_drops_is_not_kept_in_the_residue(tmp_path):
    (tmp_path / "in.txt").write_text(ENTRY)
    (record,) = marcamc.read(tmp_path / "in.txt")
    record.pairs = [*record.pairs, ("852", "  \x1faVault\x1fxCombination")]
    marcamc.write([record], tmp_path / "amc.mrk", dialect="amc")
    assert "Combination" not in (tmp_path / "amc.mrk").read_text("utf-8")
