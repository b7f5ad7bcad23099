from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.formats.clio.citation import cite
from marcamc.formats.clio.entry import TAGS, ClioEntry
from marcamc.formats.clio.keyboarded import listing, parse
from marcamc.formats.clio.mapping import EntryMapping
from tests.clio.helpers import ENTRIES, OPENING, edited, keyed, one
from tests.support import CROSSWALKS, codes, lines, read_with_pymarc, record, shared

DATA = Path(__file__).parent / "data"
BOOK = "00000nam a2200000 a 4500"
ENTRY = """\
XA AA326
XB 1A:7.
XC Ada Voss
XE <<DAMS> AND MILLS.
XG Lakes Q., 1979 3(1): 1-9
XH How <<Horace B. #Quill> ran <<The Sentinel>.
XX EDS. TEMP.
XY <<Sentinel> (newspaper).
ZZ 1920-33
"""


@pytest.mark.parametrize("middle", ["out.mrc", "out.xml", "out.mrk", "out.json"])
def test_the_sample_comes_back_byte_for_byte(tmp_path, middle):
    marcamc.convert(ENTRIES, tmp_path / middle)
    report = marcamc.convert(tmp_path / middle, tmp_path / "back.txt", to_format="clio")
    assert (tmp_path / "back.txt").read_bytes() == ENTRIES.read_bytes()
    assert not report.diagnostics


def test_the_papers_entry_comes_back_through_pymarc(tmp_path):
    figure = shared("figures/clio-fig2.txt")
    marcamc.convert(figure, tmp_path / "out.mrc")
    marcamc.write(read_with_pymarc(tmp_path / "out.mrc"), tmp_path / "back.txt", to_format="clio")
    assert (tmp_path / "back.txt").read_bytes() == figure.read_bytes()


def test_residue_of_version_1_is_still_read(tmp_path):
    assert keyed(marcamc.read(DATA / "residue-1.mrk"), tmp_path)[0] == ENTRY


def test_decomposed_accents_are_no_edit(tmp_path):
    text = f"{OPENING}XH Même <<René #Crête> a signé.\nXY Québec. Été.\n"
    back, report = keyed([one(text, normalize="nfd")], tmp_path, normalize="nfd")
    assert back.replace("e\u0301", "é").replace("e\u0302", "ê") == text
    assert not report.diagnostics


def test_an_abstract_too_long_for_one_field_comes_back_whole(tmp_path):
    text = f"{OPENING}XH {'The mill ran. ' * 1500}It was <<Holm>'s.\nXI R. Dunmore\n"
    marcamc.write([one(text)], tmp_path / "out.mrc")
    assert len(read_with_pymarc(tmp_path / "out.mrc")[0].get_fields("520")) > 1
    assert keyed(marcamc.read(tmp_path / "out.mrc"), tmp_path)[0] == text


@pytest.mark.parametrize(
    ("tag", "old", "new", "changes"),
    [
        ("245", "DAMS AND MILLS.", "Old dams.", {"<<DAMS> AND MILLS.": "Old <<dams>."}),
        ("245", "DAMS AND ", "", {"<<DAMS> AND ": "", "ZZ": "XY Dams.\nZZ"}),
        ("520", "How", "Tells how", {"How": "Tells how"}),
        ("100", "Ada", "Ida", {"Ada Voss": "Voss, Ida"}),
        ("773", "1-9", "1-19", {"Q., 1979 3(1): 1-9": "Q. 1979 3(1): 1-19"}),
        ("084", "326", "340", {"326": "340"}),
        ("001", "7", "8", {"1A:7": "1A:8"}),
        (
            "600",
            "Quill, Horace B.",
            "",
            {"<<Horace B. #Quill>": "Horace B. Quill", "EDS. ": "EDS.\nXX ", "<<Sentinel> (": "Sentinel ("},
        ),
        (
            "650",
            "Temperance Movements",
            "Prohibition",
            {"EDS. TEMP.": "EDS.", "<<Sentinel> (newspaper).": "Sentinel (newspaper).\nXY Prohibition."},
        ),
    ],
)
def test_an_edit_in_the_marc_wins_and_the_rest_stays_as_keyed(tmp_path, tag, old, new, changes):
    wanted = ENTRY
    for before, after in changes.items():
        wanted = wanted.replace(before, after)
    assert keyed([edited(one(ENTRY), old, new, tag)], tmp_path)[0] == wanted


def test_codes_that_an_edited_period_no_longer_gives_are_reported(tmp_path):
    back, report = keyed([edited(one(ENTRY), "1920-33", "1850", "648")], tmp_path)
    assert back.endswith("ZZ 1850.\n")
    assert any("coded dates" in d.message for d in report.diagnostics)


def test_without_the_residue_the_content_still_comes_back(tmp_path):
    marcamc.convert(ENTRIES, tmp_path / "bare.mrc", strip_residue=True)
    marcamc.convert(tmp_path / "bare.mrc", tmp_path / "back.txt", to_format="clio")
    assert "<<fur trade>" not in (tmp_path / "back.txt").read_text("utf-8")
    assert list(map(cite, marcamc.read(tmp_path / "back.txt"))) == list(map(cite, marcamc.read(ENTRIES)))


def test_the_users_list_is_not_needed_on_the_way_back(tmp_path):
    (tmp_path / "own.txt").write_text("LUMB = Lumber\n")
    text = f"{OPENING}XX LUMB (pine).\n"
    assert keyed([one(text, abbreviations=tmp_path / "own.txt")], tmp_path)[0] == text


def test_foreign_marc_becomes_an_entry_and_each_loss_is_named(tmp_path):
    foreign = record(
        "001 77",
        "008 770101s1977    nyu           000 0 fre d",
        "020 ## $a0123456789",
        "100 1# $aVoss, Ada B.$q(Ada Belle),$d1889-1975,$ephotographer.",
        "245 14 $aThe mills :$ba <<short>>\nhistory /$cby Ada Voss.",
        "260 ## $aNew York :$bHarrow,$cc1977.",
        "300 ## $a207 p. ;$c24 cm.",
        "600 10 $aHolm, Anders,$d1850-1901$xDiaries.",
        "600 10 $aOkonek, Tadeusz.",
        "650 #0 $aEditors and Editing.",
        "650 #0 $aMills$zOhio$y19th century.",
        "610 20 $aEsker College.$bLibrary.",
        "700 0# $aTiny Tim",
        "710 2# $aGreen Cross.",
        leader=BOOK,
    )
    back, report = keyed([foreign], tmp_path)
    assert back.splitlines() == [
        "XA AB000",
        "XB 77.",
        "XC Voss, Ada B., 1889-1975",
        "XD Tiny Tim (forename)",
        "XD Green Cross. (body)",
        "XE The mills : a «short» history",
        "XG New York: Harrow, c1977. 207 p.",
        "XX EDS.",
        "XY <<Anders #Holm, 1850-1901--Diaries>.",
        "XY Okonek, Tadeusz.",
        "XY Mills--Ohio--19th century.",
        "XY <<Esker College. Library>.",
    ]
    assert codes(report) == ["CLO021", "REV001"]
    assert "for 008, 020, 100 $q, 245 $c, 300 $c, relator;" in report.diagnostics[1].message


@pytest.mark.parametrize("name", ["out.txt", "out.csv", "out.xlsx"])
def test_a_hundred_real_books_read_back_as_a_hundred(tmp_path, name):
    books = shared("corpus/marc/general/loc-books-100.mrc")
    report = marcamc.convert(books, tmp_path / name, to_format="clio" if name == "out.txt" else "clio-form")
    assert (report.written, codes(report)) == (100, ["REV001"] * 100)
    back = marcamc.read(tmp_path / name)
    for before, after in zip(read_with_pymarc(books), back, strict=True):
        assert after["001"].data == before["001"].data.strip()
        assert after["245"]["a"].startswith(before["245"]["a"].strip(" /:;,="))
        assert len(cite(after).authors) == len(before.get_fields("100", "110", "111", "700", "710", "711"))
    assert not codes(back.report, "error", "warning")
    assert not codes(marcamc.validate(tmp_path / name), "error")


def test_what_the_output_encoding_lacks_is_reported(tmp_path):
    titled = record("001 1", "245 00 $aŁódź e\u0301", leader=BOOK)
    report = marcamc.write([titled], tmp_path / "out.txt", to_format="clio", output_encoding="cp1252")
    assert b"XE ?\xf3d? \xe9\n" in (tmp_path / "out.txt").read_bytes()
    assert codes(report) == ["CLO020"]


def test_utf_16_has_one_byte_order_mark(tmp_path):
    marcamc.convert(ENTRIES, tmp_path / "out.txt", to_format="clio", output_encoding="utf-16")
    assert (tmp_path / "out.txt").read_text("utf-16") == ENTRIES.read_text("utf-8")


PIECES = """<<Ada #Voss>|<<mills>|<<The Sun>>|<<|>|#|EDS.|METHEP (South).|Voss, Ada B.|Ada Voss|ed.|1889-1975
and|Lakes Q.|1979|3(1):|1-9|Lima:|Sol,|1970.|207 pp.|DAI|65 (June 78)|Quarterly.|17c-19c.|Series.|n.p.,
XI|XA|12345||é|$a|=|/|;|,|.|(body)|(forename)"""
WORDS = [*PIECES.replace("\n", "|").split("|"), "|", "x" * 85]
TEXTS = st.lists(st.sampled_from(WORDS), max_size=9).map(lambda words: " ".join(words).strip())
GENERATED = st.builds(
    lambda code, number, rest: ClioEntry([("XA", code), ("XB", number), *rest]),
    st.sampled_from(["AA326", "AB1", "AD20", "HJ3", "ab 7", "?", ""]),
    st.sampled_from(["18A:4201.", "7", "."]),
    st.lists(st.tuples(st.sampled_from([*TAGS[2:], "XE", "XG"]), TEXTS), max_size=9),
)
SHIPPED = EntryMapping(Options(date="1980-09-10"))
COPIED = EntryMapping(Options(date="1980-09-10", crosswalk=CROSSWALKS / "clio.toml"))


@settings(max_examples=400, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(GENERATED)
def test_any_entry_comes_back_with_its_tags_text_and_marks(entry):
    assert parse(1, listing(entry), Log()) == entry
    made = SHIPPED.record(entry, Log())
    assert lines(made) == lines(COPIED.record(entry, Log()))  # which takes no short cut to the residue
    assert SHIPPED.entry(made, "clio", Log()).lines == entry.lines
