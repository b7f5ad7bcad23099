"""BIBLO references: what they become in MARC, and what any MARC becomes on cards."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc.core.data import data_path
from marcamc.formats.decks import biblo
from tests.decks.helpers import BIBLO, REFERENCE, found, punch, read, save
from tests.support import codes, lines, read_with_pymarc, record, shared

DATA = Path(__file__).parent / "data"


def changed(*cards):
    types = {card[4] for card in cards}
    return sorted(
        [card for card in REFERENCE if card[4] not in types] + list(cards), key=lambda card: card[:6]
    )


def one(cards, folder):
    [own], report = read(save(folder / "deck", cards), from_format="biblo")
    return own, report


@pytest.mark.parametrize("name", ["biblo-fig1.txt", "biblo-fig1.ebcdic"])
def test_the_papers_figure_converts_validates_and_comes_back(name, tmp_path):
    report = marcamc.convert(shared(f"figures/{name}"), tmp_path / "out.mrc")
    first, second, third = read_with_pymarc(tmp_path / "out.mrc")
    assert not report.warnings and marcamc.validate(tmp_path / "out.mrc").ok
    assert (first["001"].data, first.leader[7], first["008"].data[6:11]) == ("1234", "a", "s1971")
    assert (first["100"]["a"], first["700"]["a"]) == ("ROSS, J. H.", "MORRIS, J. W.")
    assert first.title.endswith(" IN NATAL") and first["773"]["g"] == "10 (3), 437-450."
    assert (second.leader[7], second["264"]["b"], second.get("773")) == (
        "m",
        "UNIVERSITY OF NOTTINGHAM",
        None,
    )
    assert second["500"]["a"].endswith("SOCIAL SCIENCES NO. 10 UNIVERSITY OF NOTTINGHAM.")
    assert len(first.get_fields("653")) == 2 and not third.get_fields("653", "887")
    back, _ = punch(tmp_path / "out.mrc", tmp_path, "biblo")
    assert back == shared("figures/biblo-fig1.txt").read_text().splitlines()


def test_reference_becomes_a_catalogue_record(tmp_path):
    assert lines(one(REFERENCE, tmp_path)[0]) == [
        "001 1001",
        "005 19900430000000.0",
        "008 900430s1969    xx            ||| | und d",
        "100 1# $aALDERMERE, K. T.",
        "245 10 $aFIRE AND GRASS COVER",
        "264 #1 $c1969",
        "653 ## $aBURNING",
        "653 ## $aLONG TERM PLOTS",
        "700 1# $aVOSLOO, P. J.",
        "773 0# $tJ. UPLAND ECOL.$g12 (2), 101-118.",
    ]


def test_sample_is_valid_and_needs_no_residue(tmp_path):
    records, report = read(BIBLO)
    assert len(records) == 36 and not codes(report) and not any(own.get("887") for own in records)
    assert not codes(marcamc.validate(BIBLO), "error")


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("DO THINHUNG M", ["100 1# $aDO THINHUNG, M."]),
        ("ACOCKS JPH, DE WET", ["100 1# $aACOCKS, J. P. H.", "700 1# $aDE WET"]),
        ("ROSS J.H.,LI W", ["100 1# $aROSS, J. H.", "700 1# $aLI, W."]),
        ("ROSS, JH", ["100 1# $aROSS, J. H."]),
        ("ROSS J H JR", ["100 1# $aROSS, J. H., JR"]),
        ("ROSS JH ET AL", ["100 1# $aROSS, J. H."]),
        ("CHURCH AH", ["100 1# $aCHURCH, A. H."]),
        ("ESKER SEED CO,Voss A", ["110 2# $aESKER SEED CO", "700 1# $aVoss, A."]),
        ("ANON", []),
    ],
)
def test_authors_are_inverted_and_typed(card, expected, tmp_path):
    cards = changed(f"100110{card}")
    own, _ = one(cards, tmp_path)
    assert lines(own, "100", "110", "700", "710") == expected
    assert own["245"].indicator1 == ("1" if expected else "0")
    assert punch([own], tmp_path, "biblo")[0] == cards


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("COASTAL BOT 50,787-802", "$tCOASTAL BOT$g50,787-802"),
        ("ACAD SCI,ARTS AND LETT 54,283-293", "$tACAD SCI,ARTS AND LETT$g54,283-293"),
        ("FIELD NOTES, VOL. 3, PP. 4-9.", "$tFIELD NOTES$gVOL. 3, PP. 4-9."),
        ("OCCASIONAL PAPER NO. 4.", "$tOCCASIONAL PAPER NO. 4."),
        ("REPORT FOR 1968-69", "$tREPORT FOR 1968-69"),
    ],
)
def test_citation_is_taken_apart_only_where_that_is_safe(card, expected, tmp_path):
    assert lines(one(changed(f"100140{card}"), tmp_path)[0], "773") == [f"773 0# {expected}"]


def test_continuation_joins_by_column(tmp_path):
    own, _ = one(changed("100130" + "A" * 72 + "NA", "100131TAL", "100140SHORT", "100141NEXT"), tmp_path)
    assert own.title == "A" * 72 + "NATAL" and own["773"]["t"] == "SHORT NEXT"


@pytest.mark.parametrize(
    ("cards", "code", "place"),
    [
        ([*REFERENCE, "100170MORE"], "BIB001", "card 6"),
        ([*REFERENCE, "1001"], "BIB001", "card 6"),
        ([*REFERENCE[:2], "10013FIRE"], "BIB001", "card 3"),
        ([*REFERENCE[:3], "100130ANOTHER TITLE", *REFERENCE[3:]], "BIB002", "card 4"),
    ],
)
def test_reference_that_cannot_be_understood_is_rejected_whole(cards, code, place, tmp_path):
    deck = save(tmp_path / "deck", [*cards, *(f"1002{card[4:]}" for card in REFERENCE)])
    records, report = read(deck, rejects=tmp_path / "rejects")
    assert [own.number for own in records] == ["1002"]
    assert [(d.code, d.location, d.record) for d in report.diagnostics] == [(code, place, "1001")]
    assert (tmp_path / "rejects").read_text().splitlines() == cards


def test_extra_key_word_card_is_added_with_a_warning(tmp_path):
    own, report = one([*REFERENCE, "100150GRAZING"], tmp_path)
    assert lines(own, "653")[-1] == "653 ## $aGRAZING" and codes(report) == ["BIB003"]


@pytest.mark.parametrize(
    ("type", "expected"), [("1", ["BIB004"]), ("2", ["BIB004"]), ("3", ["BIB005"]), ("5", [])]
)
def test_missing_card_is_reported_and_stays_missing(type, expected, tmp_path):
    cards = [card for card in REFERENCE if card[4] != type]
    own, report = one(cards, tmp_path)
    assert codes(report) == expected and punch([own], tmp_path, "biblo")[0] == cards


TEXT = "ABEIORSTabé 0123456789.,-&()'/$={}\\:;"


@st.composite
def decks(draw):
    cards = []
    for number in draw(st.lists(st.integers(0, 9999), min_size=1, max_size=4, unique=True)):
        mark = draw(st.sampled_from("0 "))
        for type, size in zip("12345", (74, 6, 148, 148, 74), strict=True):
            text = draw(st.text(TEXT, max_size=size)) + draw(
                st.sampled_from(["", " 12 (3), 4-5.", "ROSS JH," * 9])
            )
            text = ("T" + text if type == "3" else text)[:size].rstrip()
            if type == "3" or text or draw(st.booleans()):
                cards.append(f"{number:04}{type}{mark}{text[:74]}".rstrip())
            if text[74:]:
                cards.append(f"{number:04}{type}1{text[74:]}")
    return cards


@given(decks())
def test_any_deck_comes_back_card_for_card(tmp_path, cards):
    marcamc.convert(save(tmp_path / "deck", cards), tmp_path / "out.mrc", from_format="biblo")
    assert punch(tmp_path / "out.mrc", tmp_path, "biblo")[0] == cards


def test_foreign_record_is_folded_onto_cards_and_its_losses_are_counted(tmp_path):
    book = record(
        "001 ocm123",
        "020 ## $a0123456789",
        "100 1# $aÉtienne, Jean-Paul,$d1900-1980.",
        "245 14 $aThe river :$ba history /$cby J.-P. Étienne.",
        "260 ## $aLyon :$bEsker,$cc1971.",
        "500 ## $aOne.",
        "500 ## $aTwo.",
        "650 #0 $aInland navigation$zFrance.",
        "710 2# $aRiver Society.$bArchives.",
    )
    cards, report = punch([book, book], tmp_path, "biblo")
    assert cards[:5] == [
        "000110ETIENNE JP,RIVER SOCIETY. ARCHIVES",
        "0001201971",
        "000130THE RIVER : A HISTORY",
        "000140LYON: ESKER",
        "000150INLAND&NAVIGATION FRANCE",
    ]
    lost = {"020": 2, "100 $d": 2, "245 $c": 2, "500": 4, "forenames (only initials)": 2}
    assert report.tallies["left out of biblo"] == lost
    assert "500 (2 times)" in found(report, "REV001")[0].message


def test_what_does_not_fit_is_cut_and_quoted(tmp_path):
    names = [f"700 1# $aLongersurname{letter}, A." for letter in "ABCDEF"]
    cards, report = punch([record("001 0001", f"245 00 $a{'X' * 148}REST", *names)], tmp_path, "biblo")
    assert cards[0].endswith("LONGERSURNAMED A") and max(map(len, cards)) == 80
    authors, title = found(report, "REV002")
    assert '"LONGERSURNAMEE A,LONGERSURNAMEF A"' in authors.message and '"REST"' in title.message


def test_free_numbers_are_kept_and_new_ones_are_listed(tmp_path):
    given = ["MS-1", "7", "0001", "0001", "0007", None, "12"]
    records = [record(*([f"001 {number}"] if number else []), "245 00 $aT") for number in given]
    cards, report = punch(records, tmp_path, "biblo")
    assert [card[:4] for card in cards[::5]] == ["0002", "0003", "0001", "0004", "0007", "0005", "0012"]
    pairs = [(d.record, d.message[-5:-1]) for d in found(report, "BIB006")]
    assert pairs == [("MS-1", "0002"), ("7", "0003"), ("0001", "0004"), (None, "0005"), ("12", "0012")]


def test_full_deck_rejects_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(biblo, "NUMBERS", 3)
    cards, report = punch([record("245 00 $aT")] * 4, tmp_path, "biblo")
    assert (report.written, codes(report, "error")) == (3, ["BIB007"])
    assert {card[:4] for card in cards} == {"0000", "0001", "0002"}


@pytest.mark.parametrize("year", ["1968-1969", "N.D."])
def test_year_that_comes_back_is_no_loss(year, tmp_path):
    cards = [REFERENCE[0], f"100120{year}", *REFERENCE[2:]]
    again, report = punch(read(save(tmp_path / "deck", cards))[0], tmp_path, "biblo")
    assert again == cards and not codes(report)


@pytest.mark.parametrize(("date", "loss"), [("1968-1969", "a second year"), ("[19--]", "not a year")])
def test_date_that_the_card_cannot_hold_is_a_loss(date, loss, tmp_path):
    _, report = punch([record("001 1001", "245 00 $aFire", f"260 ## $c{date}")], tmp_path, "biblo")
    assert loss in found(report, "REV001")[0].message


def test_continued_card_that_is_far_from_full_is_named(tmp_path):
    [own], report = read(save(tmp_path / "deck", changed("100130FIRE AND GR", "100131VER")))
    assert own.title == "FIRE AND GR VER"
    assert [(d.code, d.location) for d in report.diagnostics] == [("BIB008", "card 3")]


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("PORT AMITY, ESKER PRESS.", ["264 #1 $aPORT AMITY$bESKER PRESS$c1969"]),
        ("OLIVER AND BOYD,EDINBURGH", ["264 #1 $aEDINBURGH$bOLIVER AND BOYD$c1969"]),
        ("WEXMOOR: MUS. OF NORLAND", ["264 #1 $aWEXMOOR$bMUS. OF NORLAND$c1969"]),
        ("ESKER AND CO., SELWYN, N.J.", ["264 #1 $aSELWYN, N.J.$bESKER AND CO.$c1969"]),
        ("ESKER BOOKS, WEXMOOR, UK", ["264 #1 $aWEXMOOR, UK$bESKER BOOKS$c1969"]),
        ("HARROW, WASHINGTON, DC", ["264 #1 $aWASHINGTON, DC$bHARROW$c1969"]),
        ("ESKER UNIV. PRESS", ["264 #1 $bESKER UNIV. PRESS$c1969"]),
        (
            "2ND ED. WILEY, NEW YORK. 286 PP.",
            ["264 #1 $aNEW YORK$bWILEY$c1969", "500 ## $3Imprint$a2ND ED. WILEY, NEW YORK. 286 PP."],
        ),
        (
            "PH.D. THESIS, UNIV. OF SKARN, WEXMOOR",
            ["264 #1 $aWEXMOOR$bUNIV. OF SKARN$c1969", "502 ## $aPH.D. THESIS, UNIV. OF SKARN, WEXMOOR"],
        ),
        ("UNPUBLISHED M.SC. THESIS.", ["264 #1 $c1969", "502 ## $aUNPUBLISHED M.SC. THESIS."]),
    ],
)
def test_a_book_or_a_thesis_gets_an_imprint_and_comes_back_as_punched(card, expected, tmp_path):
    cards = changed(f"100140{card}")
    own, report = one(cards, tmp_path)
    assert lines(own, "264", "500", "502", "773") == expected and own.leader[7] == "m"
    assert sum(report.tallies["biblo citations"].values()) == 1
    back, report = punch([own], tmp_path, "biblo")
    assert back == cards and not codes(report)


@pytest.mark.parametrize(
    "card",
    [
        "NATURE, LONDON 225, 12",
        "J. UPLAND ECOL., IN PRESS",
        "COASTAL BOT. (IN PRESS)",
        "UNIV. SKARN SCI. BULL.",
        "IN VOSS A, GRASSLANDS. WILEY, NEW YORK.",
        "PROC. THIRD SYMP., LONDON",
        "DISS. ABSTR. 31, 4401",
        "LINNEAN SOCIETY",
    ],
)
def test_a_citation_that_may_be_of_a_part_stays_a_host_item(card, tmp_path):
    own, _ = one(changed(f"100140{card}"), tmp_path)
    assert own.leader[7] == "a" and own.get("773") and lines(own, "264") == ["264 #1 $c1969"]


def test_an_edited_publisher_wins_over_the_card(tmp_path):
    own, _ = one(changed("100140WILEY, NEW YORK"), tmp_path)
    own["264"]["b"] = "METHUEN"
    assert "100140NEW YORK, METHUEN." in punch([own], tmp_path, "biblo")[0]


def test_books_that_an_earlier_version_made_host_items_go_back(tmp_path):
    cards, report = punch(DATA / "biblo-books-773.mrk", tmp_path, "biblo")
    assert not codes(report)
    assert [card[6:] for card in cards if card[4] == "4"] == ["WILEY,  NEW YORK", "THESIS, UNIV. OF SKARN."]


def test_a_crosswalk_with_no_field_for_a_publisher_keeps_the_citation_in_773(tmp_path):
    shipped = data_path("crosswalks", "biblo.toml").read_text("utf-8")
    (tmp_path / "own.toml").write_text(shipped.replace("$a{PLACE} $b{PUBLISHER} ", ""), "utf-8")
    [own], _ = read(
        save(tmp_path / "deck", changed("100140WILEY, NEW YORK")), crosswalk=tmp_path / "own.toml"
    )
    assert lines(own, "773") == ["773 0# $tWILEY, NEW YORK"]
