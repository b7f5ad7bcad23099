"""The residue: small, exact, beaten by an edit, and never trusted when it is damaged."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log
from tests.decks.helpers import document, found, punch, read, save
from tests.support import codes, lines, record

DATA = Path(__file__).parent / "data"
ODD = {
    "biblo": [
        "10011 Ross J.H., ET AL",
        "10012 1971A",
        "10013 Cafés at $2  {or} \\less &#x41;",
        "10014 BOTHALIA, 10 (3), 437-450.",
    ],
    "urbandoc": document(
        put=["0100A2  *UPAP REPORT", "1040A508O'Brien & Cía. $2", "2050A511AND   GARDENS", "9020A5996BZONING"]
    ),
}
FORMATS = pytest.mark.parametrize("format", ODD)


def odd(format, folder):
    [own], _ = read(save(folder / "odd.txt", ODD[format]))
    assert "887" in own
    return own


def restored(original, rebuilt, now=None):
    own, log = record("001 1"), Log()
    residue.keep(own, "test", original, rebuilt)
    return residue.restore(own, "test", now or rebuilt, log), own, log


PARTS = st.dictionaries(
    st.text(max_size=4), st.text(min_size=1) | st.text("ab (1,2)%+;:\n", min_size=1, max_size=80)
)


@given(PARTS, PARTS, st.text(min_size=30))
def test_any_parts_are_restored(original, rebuilt, common):
    original["both"], rebuilt["both"] = f"<{common}>{common[9:]}", common
    parts, own, log = restored(original, rebuilt)
    assert {name: text for name, text in parts.items() if text} == original and not log.entries
    assert all(
        field["a"].isascii() and not set(field["a"]) & set(" $\\{}&|#") for field in own.get_fields("887")
    )


def test_only_the_difference_is_kept():
    text = " ".join(f"word{number}" for number in range(500))
    _, own, _ = restored({"a": text.replace("word250", "<<word250>"), "b": "same"}, {"a": text, "b": "same"})
    assert len(own["887"]["a"]) < 60
    assert "887" not in restored({"a": text, "b": ""}, {"a": text})[1]


def test_long_residue_is_split_to_fit_iso_2709(tmp_path):
    original = {"a": "é" * 5000}
    marcamc.write([restored(original, {})[1]], tmp_path / "out.mrc")
    [own] = marcamc.read(tmp_path / "out.mrc")
    assert len(own.get_fields("887")) > 3 and residue.restore(own, "test", {}, Log()) == original
    own.remove_field(own.get_fields("887")[1])
    log = Log()
    assert residue.restore(own, "test", {}, log) == {} and log.entries[0].code == "REV004"


def test_another_unicode_form_is_no_edit():
    assert restored({"a": "<café noir>"}, {"a": "café noir"}, {"a": "cafe\u0301 noir"})[0] == {
        "a": "<café noir>"
    }


def test_authority_record_has_it_in_a_local_field():
    own = record("150 ## $aParks", leader="00000nz  a2200000n  4500")
    residue.keep(own, "test", {"a": "x"}, {})
    assert [tag for tag, _ in own.pairs] == ["150", "987"]
    assert residue.restore(own, "test", {}, Log()) == {"a": "x"}
    assert lines(residue.strip_residue(own, Log())) == ["150 ## $aParks"]


@FORMATS
@pytest.mark.parametrize(
    ("through", "options"),
    [
        *[(name, {}) for name in ("iso2709", "marcxml", "mrk", "json", "jsonl", "aleph")],
        *[(f"zboray-{name}", {}) for name in ("flat", "split", "coded", "chunked")],
        ("iso2709", {"output_encoding": "marc-8"}),
        ("iso2709", {"normalize": "nfd"}),
    ],
)
def test_residue_survives_every_store_of_marc(format, through, options, tmp_path):
    marcamc.convert(save(tmp_path / "odd.txt", ODD[format]), tmp_path / "store", to_format=through, **options)
    cards, report = punch(tmp_path / "store", tmp_path, format)
    assert cards == ODD[format] and not [code for code in codes(report) if code.startswith("REV")]


@FORMATS
def test_edited_title_wins_and_the_rest_stays_as_read(format, tmp_path):
    own = odd(format, tmp_path)
    own["245"]["a"] = "A new title"
    cards, report = punch([own], tmp_path, format)
    [new] = [card for card in cards if card not in ODD[format]]
    assert new.endswith("A NEW TITLE") and '"title"' in found(report, "REV003")[0].message
    gone = [card for card in ODD[format] if card not in cards]
    assert all("Caf" in card or card[19:22] == "511" for card in gone)


def test_deleted_field_stays_deleted(tmp_path):
    own = odd("urbandoc", tmp_path)
    own.remove_fields("710", "655")
    cards, _ = punch([own], tmp_path, "urbandoc")
    assert cards == [card for card in ODD["urbandoc"] if card[14:18] not in ("0100", "1040")]


@FORMATS
@pytest.mark.parametrize(
    ("subfield", "change", "code"),
    [
        ("a", lambda text: text[:-1], "REV004"),
        ("a", lambda text: "", "REV004"),
        ("2", lambda text: text[:-1] + "2", "REV005"),
    ],
)
def test_damaged_or_newer_residue_is_reported_and_not_used(format, subfield, change, code, tmp_path):
    own = odd(format, tmp_path)
    plain, _ = punch([own], tmp_path, format, strip_residue=True)
    own["887"][subfield] = change(own["887"][subfield])
    cards, report = punch([own], tmp_path, format)
    assert cards == plain != ODD[format] and code in codes(report, "warning")


def test_recipe_that_reaches_past_its_text_is_damage():
    text = f"a:{residue._check('abc')}:(0,99)"
    own, log = record(f"887 ## $a{residue._check(text)};{text}$2marcamc-test/1"), Log()
    assert residue.restore(own, "test", {"a": "abc"}, log) == {"a": "abc"} and log.entries[0].code == "REV004"


def test_stripping_leaves_other_peoples_887():
    own = record("887 ## $ax$2marcamc-clio/1", "887 ## $a<x/>$2other")
    assert lines(residue.strip_residue(own, Log())) == ["887 ## $a<x/>$2other"]


@FORMATS
def test_version_1_records_still_give_their_cards(format, tmp_path):
    cards, report = punch(DATA / f"{format}-residue-1.mrk", tmp_path, format)
    assert cards == ODD[format] and not codes(report)


def test_long_part_that_nearly_matches_is_kept_in_little_room():
    text = " ".join(map(str, range(20_000)))
    own, original = record("001 1"), {"text": text.replace(" 15000 ", "  15000 ")}
    residue.keep(own, "biblo", original, {"text": text})
    assert len(own.first("887")) < 600 and residue.restore(own, "biblo", {"text": text}, Log()) == original
