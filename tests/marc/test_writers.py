"""A writer never emits a corrupt record, whatever a program hands it."""

import subprocess

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import marcamc
from tests.marc.helpers import FORMATS, PAPERS, read, titled, without_066, written
from tests.support import codes, lines, program, read_with_pymarc, record, shared

_AWKWARD = 'a1 0#$é中\n\r\0\x1b\x1d\x1e\x1f\ud800\uffff<&"='
_odd = st.text(st.sampled_from(_AWKWARD), max_size=4)
_sign = st.sampled_from(_AWKWARD)


@st.composite
def odd_records(draw):
    made = pymarc.Record()
    made.leader = draw(st.text(st.sampled_from(_AWKWARD), max_size=26) | st.just(made.leader))
    for _ in range(draw(st.integers(0, 3))):
        field = pymarc.Field("245", pymarc.Indicators(draw(_sign), draw(_sign)))
        field.subfields = [pymarc.Subfield(draw(_sign), draw(_odd)) for _ in range(draw(st.integers(0, 2)))]
        field = draw(st.sampled_from([field, pymarc.Field("001", data=draw(_odd))]))
        field.tag = draw(st.sampled_from([field.tag, field.tag, "LDR", "000", "001", "500"]) | _odd)
        made.fields.append(field)
    return made


@pytest.mark.parametrize(
    ("format", "encoding"), [*[(name, "utf-8") for name in FORMATS], ("iso2709", "marc-8"), ("mrk", "marc-8")]
)
@given(odd_records())
def test_any_record_is_written_soundly_or_rejected(tmp_path, format, encoding, odd):
    sound = record("001 next", "245 10 $aPapers")
    data, report = written([odd, sound], tmp_path, format, output_encoding=encoding)
    back, reading = read(data, from_format=format)
    assert len(back) == report.written and back[-1].pairs == sound.pairs
    assert set(codes(reading)) <= {"MRC009"}
    assert report.rejected or len(without_066(back[0])) == len(odd.fields)
    if format == "marcxml":
        etree.fromstring(data)
    if format == "iso2709":
        assert None not in list(pymarc.MARCReader(data, to_unicode=False))


@pytest.mark.parametrize("format", FORMATS)
def test_leader_09_says_what_was_written(format, tmp_path):
    data, _ = written(read(titled(b"Caf\xe2e", flag=b" "))[0], tmp_path, format)
    assert str(read(data)[0][0].leader)[9] == "a"


@pytest.mark.parametrize(
    ("name", "encoding"), [("a.mrc", "cp850"), ("a.xml", "marc-8"), ("a.json", "marc-8"), ("a.seq", "utf-16")]
)
def test_an_encoding_that_cannot_be_honoured_is_refused(name, encoding, tmp_path):
    with pytest.raises(marcamc.MarcamcError, match=f"RUN003.*{encoding}"):
        marcamc.convert(PAPERS, tmp_path / name, output_encoding=encoding)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "marc-8"])
def test_a_long_note_is_split_between_sentences(encoding, tmp_path):
    note = " ".join(f"Sentence {n} of the café." for n in range(1000))
    _, report = written([record("001 1", f"520 2# $a{note}")], tmp_path, "iso2709", output_encoding=encoding)
    parts = [field["a"] for field in read_with_pymarc(tmp_path / "out.mrc")[0].get_fields("520")]
    assert len(parts) == 3 and " ".join(parts) == note
    assert codes(report) == ["MRC001"]


@pytest.mark.parametrize(
    ("fields", "code"),
    [(["245 10 $a" + "x" * 9_995], "MRC002"), (["500 ## $a" + "x" * 9_000] * 12, "MRC002"), ([], "MRC023")],
)
def test_what_iso2709_cannot_hold_is_rejected(fields, code, tmp_path):
    data, report = written([record(*fields)], tmp_path, "iso2709")
    assert (data, codes(report)) == (b"", [code])


def test_the_longest_field_is_written_whole_and_yaz_reads_it(tmp_path):
    written([record("001 1", "245 10 $a" + "x" * 9_994)], tmp_path, "iso2709")
    done = subprocess.run([program("yaz-marcdump"), tmp_path / "out.mrc"], capture_output=True, check=True)
    assert done.stdout.splitlines()[2] == b"245 10 $a " + b"x" * 9_994


def test_a_control_character_is_replaced_in_xml_and_the_warning_names_the_field(tmp_path):
    data, report = written([record("001 1", "245 10 $aA\x07B\r\n")], tmp_path, "marcxml")
    assert etree.fromstring(data).findtext(".//{*}subfield") == "A\ufffdB\r\n"
    assert [(d.code, d.tag) for d in report.diagnostics] == [("MRC003", "245")]


def test_marcxml_is_valid_against_the_schema(tmp_path):
    schema = etree.XMLSchema(etree.parse(str(shared("reference/MARC21slim.xsd"))))
    names = "marc4j-control-chars.mrc", "marc4j-leader-bytes.mrc", "yale-bom.xml", "princeton-no-tag.xml"
    inputs = [
        PAPERS,
        shared("corpus/marc/formats/ghent-aleph.seq"),
        *[shared(f"corpus/marc/messy/{n}") for n in names],
    ]
    marcamc.convert(inputs, tmp_path / "out.xml")
    schema.assertValid(etree.parse(str(tmp_path / "out.xml")))


def test_an_edit_made_after_reading_is_written(tmp_path):
    first, second, third = read(PAPERS)[0]
    first["245"]["a"] = "Edited"
    second.pairs.append(("5 0", "  \x1faAdded"))
    third.fields = [pymarc.Field("001", data="only")]
    back = read(written([first, second, third], tmp_path, "iso2709")[0])[0]
    assert (back[0]["245"]["a"], lines(back[1])[-1], lines(back[2])) == (
        "Edited",
        "XXX ## $aAdded",
        ["001 only"],
    )
