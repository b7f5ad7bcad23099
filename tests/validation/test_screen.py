"""The compiled screen changes no finding, and takes the usual records."""

import random

import pytest

import marcamc
from marcamc.commands.validate import screening
from tests.support import LEADER, shared
from tests.validation.agreement import check_screen
from tests.validation.records import AMC, AUTHORITY, varied

pytestmark = pytest.mark.skipif(not screening.compiled, reason="the screen is not built, or is turned off")

# Whatever a rule that has a sign searches for.
PIECES = [
    *"\0\t\n\x1e\x1f\x7f\x85\x98\xa0 ,-–019$|&;\ufffd‡ǂé٣\ud800",
    *["ï¿½", "&amp;", "&Aacute;", " $b", " |c ", ".ǂa", "‡a", "1999-", "999-100", "٢٠٠٠-", "0" * 12],
    *["\x1f2", "\x1f2lchs", "\x1f4", "\x1f4zzz", "\x1f6", "\x1f6880-01", "\x1fd1950-1850", "\x1fa ", "\x1f$"],
]
TAGS = ["001", "003", "100", "245", "500", "600", "650", "700", "800", "880", "955", "CAT", "00A", "2 5"]
SEED = varied("600 00 $aVoss, Ada,$db. 1889", "655 #7 $aMaps.$2aat", "700 1# $aLund, Per$4aut")


def mutated(chance):
    pairs = list(SEED.pairs)
    for _ in range(chance.choice([1, 1, 2, 3])):
        place, kind = chance.randrange(len(pairs)), chance.random()
        tag, body = pairs[place]
        at = chance.randrange(len(body) + 1)
        if kind < 0.15:
            pairs.append((chance.choice([tag, *TAGS[:4]]), chance.choice([body, body + "x"])))
        elif kind < 0.25:
            pairs[place] = chance.choice(TAGS), body
        elif kind < 0.35:
            pairs[place] = tag, body[: chance.randrange(6)]
        else:
            pairs[place] = tag, body[:at] + chance.choice(PIECES) + body[at + chance.choice([0, 1]) :]
    return pairs


def test_mutated_records_get_the_same_findings_on_both_paths():
    chance = random.Random(1)
    leaders = [LEADER, LEADER, AMC, AUTHORITY]
    taken = sum(check_screen(chance.choice(leaders), mutated(chance)) for _ in range(2000))
    assert 700 < taken < 1700


def test_sound_record_has_no_signs():
    *_, signs = screening.outline(varied(), *varied().joined(), frozenset(["100", "245"]))
    assert not signs


def test_field_with_too_many_subfields_is_left_to_python():
    assert check_screen(LEADER, [("505", "0 " + "\x1ftA" * 200)])
    assert not check_screen(LEADER, [("505", "0 " + "\x1ftA" * 201)])


def test_copy_among_many_fields_is_found():
    assert check_screen(LEADER, [("650", f" 0\x1faTerm {number % 150}") for number in range(151)])


def test_real_records_get_the_same_findings_on_both_paths():
    records = list(marcamc.read(shared("corpus/marc/archival/bentley.mrc")))[::5]
    assert all(check_screen(str(record.leader), record.pairs) for record in records)


def test_source_code_with_a_field_terminator_in_it_is_unknown():
    report = marcamc.validate(varied("655 #7 $aMaps.$2aat\x1ex"))
    assert "VAL104" in [found.code for found in report.diagnostics]
