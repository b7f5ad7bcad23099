"""What is written is read back the same, by marcamc and by others."""

import codecs
import gzip
import json
import unicodedata

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc.core import escapes
from marcamc.formats.marc import marc8
from marcamc.pipeline import reading
from tests.marc.helpers import (
    FORMATS,
    PAPERS,
    canonical,
    canonical_fields,
    numbered,
    read,
    records,
    texts,
    titled,
    without_066,
    written,
)
from tests.support import codes, lines, read_with_pymarc, record, shared

TEXT_FORMATS = [name for name in FORMATS if name != "iso2709"]


@pytest.mark.parametrize("format", FORMATS)
@given(st.lists(records, min_size=1, max_size=3))
def test_any_records_come_back_the_same(tmp_path, format, given_records):
    data, report = written(given_records, tmp_path, format)
    assert not codes(report, "warning", "error")
    back, report = read(data)
    assert [r.pairs for r in back] == [r.pairs for r in given_records]
    assert report.files[0]["format"] in (format, "json")
    assert set(codes(report)) <= {"MRC016"}


@pytest.mark.parametrize("format", ["iso2709", "mrk"])
@given(records)
def test_any_record_comes_back_from_marc8(tmp_path, format, given_record):
    data, _ = written([given_record], tmp_path, format, output_encoding="marc-8")
    (back,), report = read(data)
    assert without_066(back) == canonical_fields(given_record)
    assert str(back.leader)[9] == " "
    assert format == "iso2709" or data.isascii()
    assert set(codes(report)) <= {"MRC016", "MRC027"}


@given(texts, st.sampled_from(["ascii", "cp437", "cp1251"]))
def test_references_carry_any_text_through_a_code_page(text, encoding):
    assert escapes.expand(escapes.escape(text, encoding).encode(encoding).decode(encoding)) == text


def test_every_character_in_the_library_of_congress_tables_goes_both_ways():
    from lxml import etree

    escapes = {"42": b"", "45": b"", "67": b"\x1bg", "62": b"\x1bb", "70": b"\x1bp", "31": b"\x1b$1"}
    checked = 0
    for table in etree.parse(str(shared("reference/codetables.xml"))).iter("characterSet"):
        name = table.get("ISOcode")
        for code in table.iter("code"):
            data = bytes.fromhex(code.findtext("marc"))
            if data[0] < 0x20:
                continue
            escape = escapes.get(name, (b"\x1b)" if data[0] > 0x7F else b"\x1b(") + bytes.fromhex(name))
            found = marc8.decode(escape + data).text
            assert found in {chr(int(value, 16)) for key in ("ucs", "alt") if (value := code.findtext(key))}
            back = marc8.encode("a" + found)
            assert canonical(marc8.decode(back).text) == canonical("a" + found) or name == "67"
            checked += 1
    assert checked > 16_000


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("Łódź", b"\xa1\xe2od\xe2z"),
        ("Việt ở", b"Vi\xf2\xe3et \xe0\xbc"),
        ("t\u0361s", b"\xebt\xecs"),
        ("©Ł", b"\xc3\x1b(B\xa1"),
        ("H₂O", b"H\x1bb2\x1bsO"),
        ("Юрий ґ", b"\x1b(N`RIJ \x1b)Q\xc0\x1b(B\x1b)E"),
        ("中 文", b"\x1b$1!04\x1b(B \x1b$1!BX\x1b(B"),
        ("ə\u0301 &#x41;", b"\xe2&#x0259; &#x0026;#x41;"),
    ],
)
def test_marc8_is_written_as_the_standard_has_it(text, data):
    assert marc8.encode(text) == data


def test_pymarc_reads_each_serialization(tmp_path):
    original = [lines(r) for r in read_with_pymarc(PAPERS)]
    for name in "out.mrc", "out.xml", "out.json":
        marcamc.convert(PAPERS, tmp_path / name)
    assert [lines(r) for r in read_with_pymarc(tmp_path / "out.mrc")] == original
    assert [lines(r) for r in read_with_pymarc(tmp_path / "out.xml")] == original
    assert [lines(r) for r in pymarc.JSONReader((tmp_path / "out.json").read_text("utf-8"))] == original
    marcamc.convert(PAPERS, tmp_path / "8.mrc", output_encoding="MARC8")
    for ours, theirs in zip(read(PAPERS)[0], read_with_pymarc(tmp_path / "8.mrc"), strict=True):
        assert [canonical(line) for line in lines(theirs) if line[:3] != "066"] == [
            canonical(line) for line in lines(ours)
        ]


def test_what_pymarc_writes_is_read(tmp_path):
    theirs = read_with_pymarc(PAPERS)
    forms = [
        b"<collection>%b</collection>" % b"".join(map(pymarc.record_to_xml, theirs)),
        json.dumps([r.as_dict() for r in theirs], indent=2).encode(),
        "\n".join(r.as_json(indent=1) for r in theirs).encode(),
    ]
    for data in forms:
        back, report = read(data)
        assert [lines(r) for r in back] == [lines(r) for r in theirs]
        assert not codes(report)


@pytest.mark.parametrize("format", FORMATS)
def test_the_samples_are_the_same_records(format, tmp_path):
    marcamc.convert(PAPERS.with_suffix(f".{FORMATS[format]}"), tmp_path / "out.mrc")
    assert (tmp_path / "out.mrc").read_bytes() == PAPERS.read_bytes()


SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "final 1A": lambda text: text.encode() + b"\x1a",
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "trailing blanks": lambda text: text.replace("\n", "  \n").encode(),
    "double-spaced": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("format", TEXT_FORMATS)
@pytest.mark.parametrize("way", SAVED_AS)
def test_text_reads_the_same_however_it_was_saved(format, way):
    text = PAPERS.with_suffix(f".{FORMATS[format]}").read_text("utf-8")
    back, report = read(SAVED_AS[way](text))
    assert [r.pairs for r in back] == [r.pairs for r in read(PAPERS)[0]]
    assert not codes(report)


@pytest.mark.parametrize("format", TEXT_FORMATS)
def test_text_saved_as_windows_1252_is_read_with_a_warning(format, tmp_path):
    original = record("001 1", "245 10 $aCafé “Müller”")
    (back,), report = read(written([original], tmp_path, format)[0].decode().encode("cp1252"))
    assert back.pairs == original.pairs
    assert codes(report) == ["MRC015"]


def test_text_keeps_its_unicode_form_unless_asked():
    data = titled("é e\u0301".encode())
    assert read(data)[0][0].title == "é e\u0301"
    for form in "NFC", "NFD":
        assert read(data, normalize=form)[0][0].title == unicodedata.normalize(form, "é é")


@pytest.mark.parametrize("format", ["iso2709", "marcxml", "json"])
def test_workers_give_the_same_output_and_report(format, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "BATCH_RECORDS", 5)
    data = written(numbered(200), tmp_path, format)[0].replace(b"Title 7", b'\xff\x1e<"7')
    (tmp_path / "in").write_bytes(data)
    found = []
    for jobs in 1, 3:
        report = marcamc.convert(tmp_path / "in", tmp_path / "out.json", jobs=jobs, rejects=tmp_path / "r")
        outputs = [(tmp_path / name).read_bytes() for name in ("out.json", "r")]
        found.append((outputs, list(report.diagnostics), report.tallies))
    assert found[0] == found[1]
    assert found[0][1]


@pytest.mark.parametrize("format", FORMATS)
def test_records_are_found_across_the_edges_of_blocks(format, tmp_path, monkeypatch):
    from marcamc.formats.marc import window

    data = written(numbered(30), tmp_path, format)[0]
    for size in 211, 256, 997:
        monkeypatch.setattr(window, "_BLOCK", size)
        back, report = read(data)
        assert [r.pairs for r in back] == [r.pairs for r in numbered(30)]
        assert not codes(report)
