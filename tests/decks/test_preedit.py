"""URBANDOC's pre-edit: the manual's 22 errors, and the expansion of raw worksheets."""

import pytest

import marcamc
from tests.decks.helpers import DOCUMENT, document, found, punch, read, save
from tests.support import SAMPLES, codes, lines, run

WARNINGS = {1, 3, 4, 5, 7, 22}
SWAPPED = [*DOCUMENT[:6], DOCUMENT[7], DOCUMENT[6], *DOCUMENT[8:]]

# The deck, the place of the card that is named, and whether that card is left out.
FAULTS = {
    1: (document(without=["1010"]), 1, False),
    2: (document(without=["2040"]), 1, False),
    3: (document(without=["3010"]), 1, False),
    4: (document(without=["9010"]), 1, False),
    5: (document(number="BVOSSA.69TP") + document(), 11, False),
    6: (document(without=["0010"]), 1, False),
    7: (document(SWAPPED), 8, False),
    8: (document(put=["0580X2  *LOST"]), 7, True),
    9: (document(put=["0580A4  *LOST"]), 7, True),
    10: (document(put=["0020A1  LOST"]), 2, True),
    11: (document(put=["1005A2  *LOST"]), 7, True),
    12: (document(put=["0580A201*LOST"]), 7, True),
    13: (document(put=["0580A2  +LOST"]), 7, True),
    14: (document(put=[f"{'0580A2  *LOST':44}ORGANIZATIONS"]), 7, True),
    15: (document(put=["0180A2  *LOST, OHIO."]), 4, True),
    16: (document(put=["0180A2  *-LOST REGION"]), 4, True),
    17: (document(put=[f"{'0570A3  N PARKS':44}LOST"]), 7, True),
    18: (document(put=[f"{'0570A3XX* PARKS':44}LOST"]), 7, True),
    19: (document(put=[f"{'0570A3XXN TAXATI':44}LOST"]), 7, True),
    20: (document(put=[f"{'0570A3XXN PARKS':44}LOST AND FOUND"]), 7, True),
    21: (document(put=["3020A5X1LOST"]), 10, True),
    22: (document(put=["3020A505LIND, EVA"]), 10, False),
    30: (document(put=["0580A2"]), 7, True),
    31: (document(put=["0580D2  *LOST"]), 7, True),
}


@pytest.mark.parametrize("code", FAULTS)
def test_each_error_names_its_card_and_the_rest_is_accepted(code, tmp_path):
    cards, place, left_out = FAULTS[code]
    deck = save(tmp_path / "deck", cards)
    records, report = read(deck)
    [finding] = report.diagnostics
    severity = "warning" if code in WARNINGS or code == 31 else "error"
    assert (finding.code, finding.severity, finding.location) == (f"URB{code:03}", severity, f"card {place}")
    assert finding.record == "AVOSSA.69TP" and not report.rejected
    assert finding in list(marcamc.validate(deck).diagnostics)
    if left_out:
        assert cards[place - 1] in finding.message
        assert lines(records[0]) == lines(read(save(tmp_path / "clean", document()))[0][0])


def test_card_with_several_errors_has_each(tmp_path):
    _, report = read(save(tmp_path / "deck", document(put=["0350A2  *TURNKEY", "0580 "])))
    assert sorted(codes(report)) == ["URB008", "URB009", "URB015", "URB016"]


def test_subdescriptor_of_a_bad_descriptor_does_not_join_another(tmp_path):
    [own], report = read(save(tmp_path / "deck", document(put=["0520A2  *-OHIO.", "0530A2  +LEGISLATION"])))
    assert codes(report) == ["URB013", "URB019"] and "STATE" not in str(own)


def test_both_collating_sequences_are_in_sequence(tmp_path):
    for numbers in (["AB1", "ABC"], ["ABC", "AB1"]):
        cards = [card for number in numbers for card in document(number=number)]
        assert not found(read(save(tmp_path / "deck", cards))[1], "URB005")


def test_raw_worksheet_is_expanded(tmp_path):
    cards, report = punch(SAMPLES / "urbandoc/worksheets.txt", tmp_path, "urbandoc")
    raw = (SAMPLES / "urbandoc/worksheets.txt").read_text().splitlines()
    assert not codes(report)
    assert [card[14:58].rstrip() if card[19] == "2" else card[14:] for card in cards if card not in raw] == [
        "0030A2  --KOHIOPAPD69BR",
        "0180A2  *-PORT AMITY, OHIO.",
        "0182A2  *-PORT AMITY, OHIO.*",
        "0184A2  *-PORT AMITY, OHIO./",
        "0530A2  *BICYCLING",
        "0550A2  *RECREATIONAL FACILITIES",
        "9010A5996ABICYCLING",
        "9020A5996BRECREATIONAL FACILITIES",
        "0030A2  --KOHIOPAPD69BRA",
        "0530A2  *BRIDGES",
        "3020A522PORT AMITY, OHIO. PARKS DEPT. BICYCLE ROUTES ALONG THE",
        "3030A522HARBOR. 1969. 34P.",
        "9010A5996ABRIDGES",
    ]


def test_long_heading_is_cut_on_its_card_only(tmp_path):
    term = "NEIGHBORHOOD DEVELOPMENT PROGRAMS"
    deck = save(tmp_path / "deck", document(put=[f"0580A2SH*{term}"]))
    [own], report = read(deck)
    assert f"650 14 $a{term}" in lines(own) and codes(report) == ["URB032"]
    assert punch(deck, tmp_path, "urbandoc")[0][-1].endswith(f"9020A5996B{term[:26]}")


def test_commands_report_the_manuals_digits(tmp_path):
    deck = save(tmp_path / "deck.txt", FAULTS[15][0])
    for command in "convert", "validate":
        done = run(command, deck)
        said = " ".join((done.stdout + done.stderr).replace(":", "").split())
        assert done.returncode == 1 and "card 4 (001 AVOSSA.69TP) error URB015" in said


@pytest.mark.parametrize("code", FAULTS)
def test_rejects_has_exactly_the_cards_that_were_left_out(code, tmp_path):
    cards, place, left_out = FAULTS[code]
    rejects = tmp_path / "rejects"
    marcamc.convert(save(tmp_path / "deck", cards), tmp_path / "out.mrc", rejects=rejects)
    assert rejects.read_text().splitlines() == ([cards[place - 1]] if left_out else [])


def test_bad_card_of_a_dropped_ebcdic_deck_is_saved_as_its_image(tmp_path):
    first, second = document(put=["0580A2  +LOST"]), document(number="BVOSSA.69TP")
    images = [card.ljust(80).encode("cp037") for card in first[:3] + second + first[3:]]
    rejects = tmp_path / "rejects"
    marcamc.convert(save(tmp_path / "deck", b"".join(images)), tmp_path / "out.mrc", rejects=rejects)
    assert rejects.read_bytes() == first[6].ljust(80).encode("cp037")


def test_rejected_last_line_does_not_run_into_a_bad_card(tmp_path):
    cards, rejects = document(put=["0580A2  +LOST"]), tmp_path / "rejects"
    deck = save(tmp_path / "deck", "\n".join([*cards, "/*"]).encode())
    marcamc.convert(deck, tmp_path / "out.mrc", rejects=rejects)
    assert rejects.read_text().splitlines() == ["/*", cards[6]]


def test_unit_used_twice_is_called_so(tmp_path):
    _, report = read(save(tmp_path / "deck", document([*DOCUMENT[:6], "0560A2  *TREES", *DOCUMENT[6:]])))
    [finding] = report.diagnostics
    assert (finding.code, finding.location) == ("URB007", "card 7") and "a second time" in finding.message
