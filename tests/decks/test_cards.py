"""The card layer: every medium gives the same records, and a damaged deck says which card and why."""

import gzip
import random

import pytest

import marcamc
from marcamc.formats.decks import cards as layer
from marcamc.formats.decks.punch import punchable
from tests.decks.helpers import BIBLO, REFERENCE, URBANDOC, document, found, punch, read, save
from tests.support import codes, lines, record, run

DECKS = pytest.mark.parametrize("deck", [BIBLO, URBANDOC], ids=["biblo", "urbandoc"])
BOTH = pytest.mark.parametrize("cards", [REFERENCE, document()], ids=["biblo", "urbandoc"])


def fields(path, **options):
    records, report = read(path, **options)
    return [lines(own) for own in records], report


def text(cards, end="\n"):
    return "".join(card + end for card in cards)


def images(cards):
    return "".join(card.ljust(80) for card in cards)


MEDIA = {
    "crlf": lambda cards: text(cards, "\r\n").encode(),
    "cr": lambda cards: text(cards, "\r").encode(),
    "no last line end": lambda cards: "\n".join(cards).encode(),
    "padded": lambda cards: text(card.ljust(80) for card in cards).encode(),
    "padded past 80": lambda cards: text(card.ljust(132) for card in cards).encode(),
    "final 1A": lambda cards: text(cards, "\r\n").encode() + b"\x1a",
    "blank cards": lambda cards: text(["", *cards], "\n" + " " * 80 + "\n").encode(),
    "byte order mark": lambda cards: text(cards).encode("utf-8-sig"),
    "utf-16": lambda cards: text(cards, "\r\n").encode("utf-16"),
    "gzip": lambda cards: gzip.compress(text(cards).encode()),
    "images": lambda cards: images(cards).encode(),
    "images with a mark, a blank card and an end": lambda cards: (images(["", *cards]) + "\r\n").encode(
        "utf-8-sig"
    ),
    "ebcdic images": lambda cards: images(cards).encode("cp037"),
    "ebcdic images and 1A": lambda cards: images(cards).encode("cp500") + b"\x1a",
    "ebcdic lines": lambda cards: text(cards, "\x85").encode("cp037"),
    "ebcdic crlf": lambda cards: text(cards, "\r\n").encode("cp037"),
}


@DECKS
@pytest.mark.parametrize("medium", MEDIA)
def test_every_medium_gives_the_clean_result(deck, medium, tmp_path):
    cards = deck.read_text().splitlines()
    got, report = fields(save(tmp_path / "deck", MEDIA[medium](cards)))
    assert got == fields(deck)[0]
    assert not codes(report, "error", "warning")


@DECKS
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"output_encoding": "cp037"}, lambda cards: images(cards).encode("cp037")),
        ({"output_encoding": "ebcdic"}, lambda cards: images(cards).encode("cp037")),
        ({"output_encoding": "cp500"}, lambda cards: images(cards).encode("cp500")),
        ({"card_images": True}, lambda cards: images(cards).encode()),
        ({"output_encoding": "utf-16"}, lambda cards: text(cards).encode("utf-16")),
    ],
)
def test_deck_is_written_in_the_medium_asked_for(deck, options, expected, tmp_path):
    marcamc.convert(deck, tmp_path / "out", to_format=deck.parent.name, **options)
    assert (tmp_path / "out").read_bytes() == expected(deck.read_text().splitlines())


def test_byte_that_the_two_ebcdic_pages_differ_on_is_named(tmp_path):
    deck = save(tmp_path / "deck", images([*REFERENCE[:2], "100130FIRE!", *REFERENCE[3:]]).encode("cp500"))
    [warning] = found(read(deck)[1], "RUN016")
    assert warning.location == "card 3" and 'cp500 it is "!"' in warning.message
    records, report = read(deck, encoding="cp500")
    assert records[0].title == "FIRE!" and not codes(report)


@pytest.mark.parametrize("encoding", ["cp437", "cp1252"])
def test_code_page_of_images_is_guessed_as_for_lines(encoding, tmp_path):
    cards = [card.replace("FIRE", "Müller, Köln, Größe") for card in REFERENCE]
    [own], _ = read(save(tmp_path / "deck", images(cards).encode(encoding)))
    assert own.title.startswith("Müller, Köln, Größe")


def test_cyrillic_deck_is_not_taken_for_ebcdic(tmp_path):
    title = "ПОЖАР И ЛЕС " * 5 + "ЛЕС"
    cards = ["100110ИВАНОВ ИИ,VOSS A", "1001201969", f"100130{title}", f"100140{title}", f"100150{title}"]
    [own], _ = read(save(tmp_path / "deck", cards))
    assert (own.title, own["100"]["a"]) == (title, "ИВАНОВ, И. И.")


def test_wrong_family_of_code_page_is_refused():
    with pytest.raises(marcamc.MarcamcError, match="CRD009"):
        read(BIBLO, encoding="cp037")


@DECKS
def test_dropped_deck_is_put_back_in_order(deck, tmp_path):
    cards = deck.read_text().splitlines()
    random.Random(1).shuffle(cards)
    back, report = punch(save(tmp_path / "deck", cards), tmp_path, deck.parent.name)
    assert back == deck.read_text().splitlines()
    assert report.ok and "dropped deck" in found(report, "CRD001")[0].message


@BOTH
def test_one_entry_shuffled_names_the_cards(cards, tmp_path):
    got, report = fields(save(tmp_path / "deck", cards[::-1]))
    assert got == fields(save(tmp_path / "clean", cards))[0]
    assert report.ok and report.diagnostics[0].location == "card 2"


def test_references_in_any_order_stay_in_it(tmp_path):
    cards = [number + card[4:] for number in ("2094", "1234", "1470") for card in REFERENCE]
    back, report = punch(save(tmp_path / "deck", cards), tmp_path, "biblo")
    assert back == cards and not codes(report)


@BOTH
def test_duplicated_card_is_read_once(cards, tmp_path):
    got, report = fields(save(tmp_path / "deck", [*cards[:3], *cards[2:]]))
    assert got == fields(save(tmp_path / "clean", cards))[0]
    [warning] = report.diagnostics
    assert (warning.code, warning.location) == ("CRD006", "card 4") and "of card 3" in warning.message


@BOTH
def test_entry_punched_twice_over_is_read_once(cards, tmp_path):
    records, report = read(save(tmp_path / "deck", cards * 2))
    assert len(records) == 1 and set(codes(report)) == {"CRD006"}


@BOTH
def test_two_entries_with_one_number_are_both_kept(cards, tmp_path):
    second = [card.replace("FIRE", "RAIN").replace("TOWN PARKS", "CITY PARKS") for card in cards]
    records, report = read(save(tmp_path / "deck", cards + second))
    assert len({own.title for own in records}) == 2
    assert found(report, "CRD002")[0].location == f"card {len(cards) + 1}"


def test_decks_run_together_are_not_taken_for_a_dropped_one(tmp_path):
    records, report = read(save(tmp_path / "deck", BIBLO.read_bytes() * 2))
    assert [own.number for own in records] == [own.number for own in read(BIBLO)[0]] * 2
    assert set(codes(report)) == {"CRD002"}


def test_tabs_go_to_the_next_stop_and_are_named(tmp_path):
    cards = document(put=["0530A2  *LEGISLATION\t\t\t  FEDERAL"])
    got, report = fields(save(tmp_path / "deck", cards))
    assert got == fields(save(tmp_path / "clean", document()))[0]
    assert [(d.code, d.location) for d in report.diagnostics] == [("CRD004", "card 4")]


def test_cards_that_tabs_put_out_of_their_columns_are_named(tmp_path):
    _, report = read(save(tmp_path / "deck", [card.replace("   ", "\t", 1) for card in document()]))
    first = report.diagnostics[0]
    assert (first.code, first.location) == ("CRD008", "card 1") and "tabs" in first.message


@BOTH
@pytest.mark.parametrize("mark", ["\ufeff", "\x1a", "\f"])
def test_mark_left_by_joining_files_or_by_a_page_is_no_column(cards, mark, tmp_path):
    records, report = fields(save(tmp_path / "joined", [*cards[:2], mark + cards[2], mark, *cards[3:]]))
    assert records == fields(save(tmp_path / "clean", cards))[0] and not codes(report)


def test_control_character_becomes_a_blank(tmp_path):
    records, report = read(save(tmp_path / "deck", [card.replace("E AND", "E\x1fAND") for card in REFERENCE]))
    assert records[0].title == "FIRE AND GRASS COVER"
    assert "column 11" in found(report, "CRD004")[0].message


def test_long_card_keeps_its_text_and_is_named(tmp_path):
    title = "GRASS " * 15 + "END"
    deck = save(tmp_path / "deck", [*REFERENCE[:2], f"100130{title}", *REFERENCE[3:]])
    records, report = read(deck)
    assert records[0].title == title and found(report, "CRD005")[0].location == "card 3"
    assert punch(deck, tmp_path, "biblo")[0][2:4] == [f"100130{title[:74]}", f"100131{title[74:]}"]


@BOTH
def test_stray_card_is_rejected_and_its_neighbours_are_read(cards, tmp_path):
    deck = save(tmp_path / "deck", [*cards[:2], "/*", *cards[2:]])
    got, report = fields(deck, rejects=tmp_path / "rejects")
    assert got == fields(save(tmp_path / "clean", cards))[0]
    assert [(d.code, d.location) for d in report.diagnostics] == [("CRD008", "card 3")]
    assert (tmp_path / "rejects").read_bytes() == b"/*\n"


def test_short_last_image_is_named(tmp_path):
    _, report = read(save(tmp_path / "deck", images(REFERENCE)[:-30].encode("cp037")))
    assert found(report, "CRD007")[0].location == "card 5"


def test_entry_past_the_limit_is_rejected_and_the_next_is_read(tmp_path):
    flood = [f"100050WORD{number}" for number in range(layer.MOST_CARDS)]
    records, report = read(save(tmp_path / "deck", flood + REFERENCE), from_format="biblo")
    assert [own.number for own in records] == ["1001"] and codes(report) == ["RUN009"]


def test_026_deck_is_noticed_translated_and_written_again(tmp_path):
    punched = [card.replace("(", "%").replace(")", "<").replace("&", "-") for card in REFERENCE]
    deck = save(tmp_path / "deck", punched)
    records, report = read(deck)
    assert "%2<" in str(records[0]["773"]) and found(report, "CRD003")[0].location == "card 4"
    assert not codes(read(deck, keypunch="029")[1])
    records, report = read(deck, keypunch="026")
    assert records[0]["773"]["g"] == "12 (2), 101-118." and not codes(report)
    assert punch(records, tmp_path, "biblo", output_keypunch="026")[0] == punched


def test_percent_sign_alone_is_no_026(tmp_path):
    cards = [card.replace("FIRE", "10% FIRE").replace("(2), ", "") for card in REFERENCE]
    assert not codes(read(save(tmp_path / "deck", cards))[1])


def test_character_that_an_026_lacks_is_reported(tmp_path):
    _, report = punch(save(tmp_path / "deck", REFERENCE), tmp_path, "biblo", output_keypunch="026")
    assert 'no "&"' in found(report, "CRD012")[0].message


@pytest.mark.parametrize(
    ("given", "punched"),
    [
        ("Été à Łódź", "ETE A LODZ"),
        ("E\u0301te\u0301", "ETE"),
        ("Straße, Œuvres", "STRASSE, OEUVRES"),
        ("“It’s [so]” — ©", '"IT\'S (SO)" - (C)'),
        ("Мир\tx", "??? X"),
    ],
)
def test_text_is_folded_to_the_card_alphabet(given, punched):
    assert punchable(given) == punched


@pytest.mark.parametrize("format", ["biblo", "urbandoc"])
def test_folding_is_reported(format, tmp_path):
    cards, report = punch([record("001 0001", "245 00 $aÉté 東")], tmp_path, format)
    assert any(card.endswith("ETE ?") for card in cards)
    assert '"É"' in found(report, "CRD010")[0].message and '"東"' in found(report, "CRD011")[0].message


def test_accents_of_a_retyped_deck_come_back_unless_the_code_page_lacks_them(tmp_path):
    cards = [card.replace("FIRE", "Łódź") for card in REFERENCE]
    deck = save(tmp_path / "deck", cards)
    back, report = punch(deck, tmp_path, "biblo")
    assert back == cards and not codes(report)
    report = marcamc.convert(deck, tmp_path / "out", to_format="biblo", card_images=True)
    assert b"LOdZ AND" in (tmp_path / "out").read_bytes() and codes(report) == ["CRD010"]


def test_edit_to_letters_that_cards_lack_still_wins(tmp_path):
    [own], _ = read(save(tmp_path / "deck", [card.replace("FIRE", "МИР") for card in REFERENCE]))
    own["245"]["a"] = own["245"]["a"].replace("МИР", "ЛЕС")
    cards, report = punch([own], tmp_path, "biblo")
    assert cards[2] == "100130??? AND GRASS COVER" and codes(report) == ["REV003", "CRD011"]


def test_separate_accents_and_no_break_spaces_do_not_move_the_columns(tmp_path):
    cards = document(put=[f"{'0560A2  *CAFÉS':44}STATE"])
    retyped = [card.replace("É", "E\u0301").replace(" ", "\xa0") for card in cards]
    got, report = fields(save(tmp_path / "deck", retyped))
    assert got == fields(save(tmp_path / "clean", cards))[0] and not codes(report)


def test_report_shows_ebcdic_cards_beside_their_record(tmp_path):
    deck = save(tmp_path / "deck", images(REFERENCE).encode("cp037"))
    marcamc.convert(deck, tmp_path / "out.mrc", report=tmp_path / "report.html")
    assert REFERENCE[2] in (tmp_path / "report.html").read_text("utf-8")


def test_deck_is_read_from_standard_input():
    done = run("convert", "-", input=images(REFERENCE).encode("cp037"))
    assert done.returncode == 0 and "$aALDERMERE, K. T." in done.stdout


@pytest.mark.parametrize(
    "content",
    [
        "100010,Smith,Papers\n100020,Jones,Letters\n100030,Voss,Diaries\n",
        "10001 Smith\tPapers of the Smith family\n10002 Jones\tLetters to her sister\n10003 Voss\tDiaries\n",
    ],
)
def test_table_of_numbers_is_not_taken_for_a_deck(content, tmp_path):
    report = marcamc.convert(save(tmp_path / "table.csv", content.encode()), tmp_path / "out.mrc")
    assert report.files[0]["format"] == "csv"


def test_cards_that_lie_apart_are_named(tmp_path):
    other = [f"1002{card[4:]}" for card in REFERENCE]
    _, report = read(save(tmp_path / "deck", REFERENCE[:4] + other + REFERENCE[4:]))
    assert [finding.location for finding in found(report, "CRD001")] == ["card 10"]
