"""Real exports, sound and damaged."""

import subprocess
import unicodedata

import pymarc
import pytest

import marcamc
from tests.marc.helpers import FORMATS, canonical, canonical_fields, read, without_066
from tests.support import codes, program, shared, shared_rows

MANIFEST = shared_rows("corpus/marc/MANIFEST.tsv")
PROBES = shared_rows("corpus/marc/probes.tsv")


def corpus(name):
    return shared(f"corpus/marc/{name}")


@pytest.mark.parametrize("row", MANIFEST, ids=lambda row: row["file"])
def test_every_record_reaches_marcxml_with_its_text(row, tmp_path):
    report = marcamc.convert(corpus(row["file"]), tmp_path / "out.xml", jobs=1)
    records = pymarc.parse_xml_to_array(str(tmp_path / "out.xml"), strict=True)
    assert len(records) == report.written == int(row["records"])
    assert report.rejected == ("truncated" in row["file"])
    for probe in PROBES:
        if probe["file"] == row["file"]:
            fields = records[int(probe["record"]) - 1].get_fields(probe["tag"])
            texts = [unicodedata.normalize("NFC", part.value) for field in fields for part in field.subfields]
            assert any(probe["text"] in text for text in texts)
    if row["file"].startswith("messy/"):
        assert codes(report, "warning", "error")
    elif row["file"].startswith("marc8/"):
        assert set(codes(report)) <= {"MRC009"}


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "iso2709"])
def test_archival_records_come_back_byte_for_byte(format, tmp_path):
    original, middle = corpus("archival/bentley.mrc"), tmp_path / f"middle.{FORMATS[format]}"
    assert not marcamc.convert(original, middle, jobs=1).diagnostics
    assert not marcamc.convert(middle, tmp_path / "back.mrc", jobs=1).diagnostics
    assert (tmp_path / "back.mrc").read_bytes() == original.read_bytes()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("marc8/marc4j-brkrtest.mrc", "marc8/marc4j-brkrtest.utf8.mrc"),
        ("formats/marc4j-brkrtest.mrk", "marc8/marc4j-brkrtest.utf8.mrc"),
        ("marc8/pymarc-tournier.mrc", "marc8/pymarc-tournier.utf8.mrc"),
        ("marc8/uva-mixed.mrc", "marc8/uva-mixed.utf8.xml"),
        ("marc8/yaz-880.mrc", "marc8/yaz-880.utf8.xml"),
        ("marc8/yaz-superscripts.mrc", "marc8/yaz-superscripts.utf8.xml"),
        ("general/traject-scripts.mrc", "formats/traject-scripts.xml"),
        ("general/traject-scripts.mrc", "formats/traject-scripts.ndjson"),
    ],
)
def test_twins_hold_the_same_text(one, other):
    first, second = [[canonical_fields(r) for r in read(corpus(name))[0]] for name in (one, other)]
    assert first == second


@pytest.mark.parametrize(
    "name",
    [
        "general/traject-scripts.mrc",
        "general/yaz-880-collection.mrc",
        "messy/evergreen-russian-unflagged.mrc",
        "marc8/marc4j-brkrtest.utf8.mrc",
        "marc8/uva-mixed.utf8.xml",
    ],
)
def test_yaz_and_marcamc_read_our_marc8(name, tmp_path):
    original = [without_066(record) for record in read(corpus(name))[0]]
    marcamc.convert(corpus(name), tmp_path / "8.mrc", output_encoding="marc-8")
    ours, report = read(tmp_path / "8.mrc")
    assert [without_066(record) for record in ours] == original
    assert not codes(report)
    command = [program("yaz-marcdump"), "-f", "marc8", "-t", "utf8", "-l", "9=97", "-o", "marc"]
    theirs = read(subprocess.run([*command, tmp_path / "8.mrc"], capture_output=True, check=True).stdout)[0]
    for found, wanted in zip(theirs, map(canonical_fields, ours), strict=True):
        for (tag, body), field in zip(found.pairs, wanted, strict=True):
            if "#x" not in body:  # yaz does not expand references
                assert (tag, canonical(body)) == field


def test_a_national_code_page_is_guessed_with_a_warning_or_named_without_one():
    path = corpus("messy/pymarc-cp1251.mrc")
    for options, warnings in ({}, {"MRC015"}), ({"encoding": "windows-1251"}, set()):
        records, report = read(path, **options)
        assert records[0]["100"]["a"] == "Ильина, Татьяна Николаевна"
        assert set(codes(report)) == warnings


def test_each_record_of_a_mixed_file_gets_its_own_encoding():
    records = read(corpus("messy/marc4j-pride-errors.mrc"))[0]
    wanted = {93: "Östersund", 275: "Åland", 290: "préjugés", 297: "Hélène", 312: "傲慢與偏見", 321: "Świat"}
    for number, word in wanted.items():
        assert word in unicodedata.normalize("NFC", str(records[number - 1]))


def test_aleph_comes_back_line_for_line(tmp_path):
    original = corpus("formats/ghent-aleph.seq")
    marcamc.convert(original, tmp_path / "out.seq")
    before, after = [
        [line for line in path.read_text("utf-8").split("\n") if line[10:13] != "LDR"]
        for path in (original, tmp_path / "out.seq")
    ]
    assert after == before
