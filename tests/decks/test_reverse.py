"""A crosswalk read backwards, a user's edited copy included."""

import pickle
from datetime import datetime

import pytest

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.crosswalk.loading import loads
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.reverse import ReadRule, Reverse
from marcamc.crosswalk.scope import Shape
from marcamc.formats.decks.biblo.references import BibloMapping
from tests.decks.helpers import BIBLO, URBANDOC, punch, read
from tests.support import CROSSWALKS, codes, record

CODES = '[codes.kinds]\nvalues.F = "federal"\nvalues.S = ["state", "states"]\n'


def both_ways(*rules, read_rules=()):
    text = CODES + "".join(f"[[field]]\n{rule if '=' in rule else f'marc = {rule!r}'}\n" for rule in rules)
    mapper = Mapper(
        loads(text, "test"), Shape("entry", ["A", "B"]), [Shape("G", ["X", "Y"])], datetime(1990, 1, 1)
    )
    return mapper, Reverse(mapper, read_rules=read_rules)


@pytest.mark.parametrize(
    ("rules", "elements", "rows"),
    [
        (["001 no. {a}", "245 ?? $a{B}."], {"A": "7", "B": "The end"}, []),
        (["300 ## $a{A} p., folder {B}"], {"A": "12", "B": "3"}, []),
        (["300 ## $a{A} ({B})"], {"A": "Lima"}, []),
        (["500 ## $a{A} $a{B}"], {"A": "one", "B": "two"}, []),
        (["500 ## $a{A|code:kinds}", "501 ## $a{B|replace:_,-}"], {"A": "S", "B": "a_b"}, []),
        (["100 ?# $a{A|invert|life_dates}"], {"A": "Ada van Voss, 1889-1975"}, []),
        (["650 #4 $a{A|subdivisions}"], {"A": "Mills--1900--Maps"}, []),
        (["852 ## $c{A|split}", 'each = "B|split:/"\nmarc = "653 ## $a{B}"'], {"A": "x; y", "B": "p/q"}, []),
        (["260 ## $a{A|before:','} $b{A|after:','}"], {"A": "Anaya, Madrid"}, []),
        (["041 ## $a{A|languages}", "546 ## $a{A}"], {"A": "French"}, []),
        (["090 ## $a{A|match:'[0-9]+'}", "500 ## $a{A}"], {"A": "about 1920"}, []),
        (['when = { B = "yes" }\nmarc = "500 ## $a{A}"'], {"A": "x", "B": "yes"}, []),
        (['by = "B"\nmarc.p = "100 1# $a{A}"\nmarc.c = "110 2# $a{A}"'], {"A": "x", "B": "c"}, []),
        (
            ['each = "G"\nby = "Y"\nmarc.a = "700 1# $a{X}"\nmarc.e = "700 1# $a{X} $eeditor."'],
            {},
            [{"X": "one", "Y": "e"}, {"X": "two", "Y": "a"}],
        ),
        (['each = "G"\njoin = "; "\nmarc = "500 ## $a{X}"'], {}, [{"X": "one"}, {"X": "two"}]),
        (['each = "G"\njoin = true\nmarc = "505 00 $t{X} $r{Y}"'], {}, [{"X": "t", "Y": "r"}, {"X": "u"}]),
        (['each = "G"\nmarc = "653 ## $a{X}"', 'each = "G"\nmarc = "690 ## $a{X}"'], {}, [{"X": "one"}]),
        (['each = "G"\nmarc = "774 ## $t{X} $w{A}"'], {"A": "7"}, [{"X": "one"}, {"X": "two"}]),
    ],
)
def test_what_a_rule_writes_is_read_back(rules, elements, rows):
    mapper, reverse = both_ways(*rules)
    assert reverse.read(mapper.from_elements(elements, {"G": rows}, Log())) == (elements, {"G": rows}, [])


def test_own_field_beats_a_foreign_one_and_the_loser_is_a_loss():
    _, reverse = both_ways("264 #1 $c{A}", read_rules=[ReadRule("260 ?? $c{A}")])
    assert reverse.read(record("260 ## $aLyon :$c1970,")) == ({"A": "1970"}, {"G": []}, ["260 $a"])
    entry = reverse.read(record("260 ## $c1970", "264 #4 $c1969", "264 #1 $c1971"))
    assert entry.elements == {"A": "1971"} and entry.lost == ["260 (a second a)", "264 (a second a)"]


def test_field_without_its_fixed_subfield_is_not_taken():
    _, reverse = both_ways("500 ## $3Statute $a{A}")
    assert reverse.read(record("500 ## $aA note", "500 ## $3Maps$aA note")).lost == ["500", "500"]


def test_language_that_the_format_has_no_place_for_is_a_loss():
    _, reverse = both_ways("245 00 $a{A}")
    assert reverse.read(record(f"008 {'fre':>38} d", "245 00 $aT")).lost == ["008"]


@pytest.mark.parametrize(
    ("deck", "old", "new"),
    [
        (BIBLO, "653 ## $a{TERM}", "690 #7 $aKey: {TERM} $2biblo"),
        (URBANDOC, "650 24 $a{TERM} $x{SUBDESCRIPTOR}", "690 ## $a{TERM} $b{SUBDESCRIPTOR}"),
    ],
)
def test_edited_crosswalk_works_in_both_directions(deck, old, new, tmp_path):
    format, crosswalk = deck.parent.name, tmp_path / "mine.toml"
    crosswalk.write_text((CROSSWALKS / f"{format}.toml").read_text("utf-8").replace(old, new), "utf-8")
    records, _ = read(deck, crosswalk=crosswalk)
    assert "690" in records[0] and not any("887" in own for own in records)
    cards, report = punch(records, tmp_path, format, crosswalk=crosswalk)
    assert cards == deck.read_text().splitlines() and not codes(report)
    records[0]["690"]["a"] = "Edited"
    assert any("EDITED" in card for card in punch(records, tmp_path, format, crosswalk=crosswalk)[0])
    with pytest.raises(marcamc.MarcamcError, match="RUN00"):
        marcamc.write(records, crosswalk, to_format=format, crosswalk=crosswalk)


@pytest.mark.parametrize("deck", [BIBLO, URBANDOC])
def test_element_that_the_crosswalk_leaves_out_is_kept_only_in_the_residue(deck, tmp_path):
    format, crosswalk = deck.parent.name, tmp_path / "mine.toml"
    crosswalk.write_text(f'[source]\nformat = "{format}"\n[[field]]\nmarc = "245 00 $a{{TITLE}}"\n')
    records, _ = read(deck, crosswalk=crosswalk)
    assert {field.tag for own in records for field in own.fields} == {"005", "008", "245", "887"}
    assert punch(records, tmp_path, format, crosswalk=crosswalk)[0] == deck.read_text().splitlines()


def test_mapping_reads_the_same_after_pickling():
    mapping = BibloMapping(Options(date="1990-01-01"))
    foreign = record("245 10 $aMosses", "260 ## $c1970", "300 ## $a12 p.")
    found = mapping.reverse.read(foreign)
    assert found.elements["YEAR"] == "1970"
    assert pickle.loads(pickle.dumps(mapping)).reverse.read(foreign) == found
