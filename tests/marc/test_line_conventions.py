"""Comments, mnemonics and continued lines, as other programs write mrk and Aleph."""

import unicodedata

import pytest

import marcamc
from tests.marc.helpers import PAPERS, read, written
from tests.support import codes, lines, record

LEADER = "=LDR  00000nam  2200000 a 4500\n"


def test_comments_are_counted_and_never_become_records_or_text():
    text = (
        f"# export = May\n{LEADER}=001  a\n#{LEADER}=245  10$aOne\n\n#{LEADER}#=001  x\n\n{LEADER}=001  b\n"
    )
    records, report = read(text.encode(), from_format="mrk")
    assert [lines(r) for r in records] == [["001 a", "245 10 $aOne"], ["001 b"]]
    assert codes(report) == codes(report, "info") == ["MRC037"] * 4


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("{lt}b{gt} {tcommab}ar{abreve} {ayn}Ali", "<b> țară ʻAli"),
        ("Müller H{esc}b2{esc}sO {macr}ü &#x0259;", "Müller H₂O ǖ ə"),
        ("{esc}(NMIR é{eacute}{esc}(B", "мир éé"),
    ],
)
def test_mnemonics_escapes_and_typed_letters_mix(typed, text):
    (back,), report = read(f"{LEADER}=245  10$a{typed}\n".encode())
    assert (unicodedata.normalize("NFC", back["245"]["a"]), codes(report)) == (text, [])


def test_an_unknown_mnemonic_is_kept_with_a_warning():
    (back,), report = read(f"{LEADER}=245  10$aA {{zhcy}} {{1914}}\n".encode())
    assert back["245"]["a"] == "A {zhcy} {1914}"
    assert [(d.code, d.tag, d.value) for d in report.diagnostics] == [("MRC038", "245", "{zhcy}")]


@pytest.mark.parametrize(
    "text",
    [
        f"{LEADER}=001  a\n=000  1\\$aReed, Al\n",
        "000000001 LDR   L 00000nam^^2200000^a^4500\n000000001 001   L a\n000000001 0001  L $$aReed, Al\n",
    ],
)
def test_a_data_field_tagged_000_stays_in_its_record(text):
    assert [lines(r) for r in read(text.encode())[0]] == [["001 a", "XXX 1# $aReed, Al"]]


@pytest.mark.parametrize("format", ["mrk", "aleph"])
def test_stray_markup_does_not_make_a_file_xml(format, tmp_path):
    data, _ = written(read(PAPERS)[0], tmp_path, format)
    assert [r.number for r in read(b"<?xml \n" + data)[0]] == ["MS-201", "MS-202", "PH-17"]


def test_mrk8_is_mrk(tmp_path):
    assert marcamc.convert(PAPERS, tmp_path / "out.MRK8").output_format == "mrk"


@pytest.mark.parametrize(
    ("contents", "field"),
    [
        (["$$tDawn --^", "$$9^^$$tNoon", "$$9^$$tDusk"], "$tDawn -- Noon$tDusk"),
        (["$$aOne.", "$$9^$$aTwo.", "$$9^^$$uhttp://x"], "$aOne. Two.$uhttp://x"),
    ],
)
def test_aleph_continuation_lines_make_one_field(contents, field):
    found = ["LDR   L 00000nam^^2200000^a^4500", *[f"5050  L {content}" for content in contents]]
    (back,), report = read("".join(f"000000001 {line}\n" for line in found).encode())
    assert (lines(back), codes(report)) == ([f"505 0# {field}"], ["MRC039"] * 2)


@pytest.mark.parametrize(("kind", "code"), [("am", "BK"), ("as", "SE"), ("pc", "MX"), ("z ", "AU")])
def test_aleph_opens_with_a_format_line_that_adds_no_field(kind, code, tmp_path):
    given = record("010 ## $an 1 ", "500 ## $aA", "500 ## $9^$aB", leader=f"00000n{kind} a2200000 a 4500")
    data, _ = written([given], tmp_path, "aleph")
    assert data.split()[:4] == [b"000000001", b"FMT", b"L", code.encode()]
    assert read(data)[0][0].pairs == given.pairs
