"""The fields that name a record's character sets are believed, and are kept true."""

import unicodedata

import pytest

import marcamc
from tests.marc.helpers import iso, read, written
from tests.support import codes, lines, read_with_pymarc, record


def unimarc(title, sets=b"0103"):
    general = b"  $a20010203d1962    m  y0czey%b    ba" % sets
    return iso(("001", b"u"), ("100", general), ("200", b"1 $a" + title), flag=b" ")


@pytest.mark.parametrize(
    ("data", "title", "found"),
    [
        (unimarc(b"\xcfCesk\xc2e \xe8\xc2od\xc2z"), "České Łódź", []),
        (unimarc(b"Cr\xe9ation du th\xe9\xe2tre \xe0 Paris"), "Création du théâtre à Paris", ["MRC015"]),
        (unimarc("Création".encode()), "Création", ["MRC014"]),
        (unimarc("Création".encode(), b"50  "), "Création", []),
    ],
)
def test_unimarc_is_read_as_declared_unless_its_bytes_forbid(data, title, found):
    (back,), report = read(data)
    assert (unicodedata.normalize("NFC", back["200"]["a"]), codes(report)) == (title, found)


@pytest.mark.parametrize("format", ["iso2709", "marcxml", "json", "aleph"])
def test_unimarc_in_utf8_declares_it(format, tmp_path):
    data, report = written(read(unimarc(b"Caf\xc2e") + unimarc(b"Plain"))[0], tmp_path, format)
    assert [back["100"]["a"][22:] for back in read(data)[0]] == ["czey50      ba", "czey0103    ba"]
    assert codes(report) == ["MRC035"]


@pytest.mark.parametrize("dialect", ["marc21", "amc"])
def test_a_dialect_says_that_it_left_unimarc_alone(dialect):
    (back,), report = read(unimarc(b"Plain"), dialect=dialect)
    assert back.pairs == read(unimarc(b"Plain"))[0][0].pairs
    assert codes(report, "warning") == ["MRC036"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["245 10 $aשלום 中文"], ["066 ## $c(2$c$1"]),
        (["066 ## $c(N", "245 10 $aМир Ωμ"], ["066 ## $c(N$c(S"]),
        (["066 ## $c(N", "245 10 $aМир"], ["066 ## $c(N"]),
        (["245 10 $aH₂O in Łódź ©Ł"], []),
    ],
)
def test_marc8_names_its_other_sets_in_066(fields, expected, tmp_path):
    marcamc.write([record("001 a", "040 ## $aXx", *fields)], tmp_path / "8.mrc", output_encoding="marc-8")
    (back,) = read_with_pymarc(tmp_path / "8.mrc")
    assert lines(back, "066") == expected
    assert [field.tag for field in back.fields] == sorted(field.tag for field in back.fields)


def test_marc8_holds_a_control_field_with_a_delimiter_before_an_accent(tmp_path):
    given = record("001 n\x1fж\x1fə", "245 10 $aMaps")
    data, report = written([given], tmp_path, "iso2709", output_encoding="marc-8")
    assert report.ok and read(data)[0][0]["245"]["a"] == "Maps"
