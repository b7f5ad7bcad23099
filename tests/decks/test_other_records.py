"""Other catalogues' records, and edited ones, written in the legacy formats."""

import pytest

import marcamc
from tests.decks.helpers import REFERENCE, document, found, punch, read, save
from tests.support import lines, record

BOOK = "00000nam a2200000 a 4500"


def book(*fields, year="1931"):
    return record("001 0007", f"008 900430s{year}{'':24}eng d", "245 10 $aSalt roads", *fields, leader=BOOK)


def replace(own, old, new):
    own.pairs = [(tag, body.replace(old, new) if tag != "008" else body) for tag, body in own.pairs]
    return own


@pytest.mark.parametrize(
    ("field", "card"),
    [
        ("100 1# $a[Holm, Ada Lee]", "10HOLM AL"),
        ("100 1# $aHolm, [Ada]", "10HOLM A"),
        ("100 1# $a(Holm, Ada)", "10HOLM A"),
        ("260 ## $aYork :$bEbor Press,$c1931.", "40YORK: EBOR PRESS"),
        ("502 ## $bPh.D.$cUniversity of Leeds$d1931", "40PH.D., UNIVERSITY OF LEEDS"),
    ],
)
def test_biblo_card(tmp_path, field, card):
    assert f"0007{card}" in punch([book(field)], tmp_path, "biblo")[0]


@pytest.mark.parametrize(("date", "year"), [("[undated]", "1969"), ("1972", "1972")])
def test_biblo_says_which_of_two_dates_is_written(tmp_path, date, year):
    (own,), _ = read(save(tmp_path / "in.txt", REFERENCE))
    cards, report = punch([replace(own, "1969", date)], tmp_path, "biblo")
    assert f"100120{year}" in cards and len(found(report, "REV006")) == 1


def test_urbandoc_says_that_an_edited_imprint_leaves_the_publication_date(tmp_path):
    (own,), _ = read(save(tmp_path / "in.txt", document()))
    own.pairs = [(tag, body.replace("1969", "1970") if tag == "264" else body) for tag, body in own.pairs]
    cards, report = punch([own], tmp_path, "urbandoc")
    assert any("BOSTON, 1970" in card for card in cards) and found(report, "REV006")


@pytest.mark.parametrize(
    ("period", "years"),
    [("1790-99", ["L 041790", "U 041799"]), ("1895–05", ["L 041895", "U 041905"]), ("1950-06", [])],
)
def test_urbandoc_period_with_a_short_end(tmp_path, period, years):
    cards, _ = punch([book(f"648 #4 $a{period}")], tmp_path, "urbandoc")
    assert [card[-8:] for card in cards if "CONTENT" in card] == years


@pytest.mark.parametrize(
    ("issuer", "publisher"),
    [
        ("UNIV. OF ELM PRESS.", "UNIV. OF ELM PRESS"),
        ("J. HOLM PUB. CO.", "J. HOLM PUB. CO."),
        ("HOLM ASSOCIATES, INC.", "HOLM ASSOCIATES, INC."),
        ("PLANNING BD. ELMTOWN.", None),
    ],
)
def test_urbandoc_imprint_without_a_place(tmp_path, issuer, publisher):
    cards = document(put=[f"3010A521{issuer} 1967. 31P."])
    (own,), _ = read(save(tmp_path / "in.txt", cards))
    assert own["264"].get("b") == publisher
    assert punch([own], tmp_path, "urbandoc")[0] == cards
    marcamc.index(tmp_path / "in.txt", "main-listing", tmp_path / "list.txt")
    assert (tmp_path / "list.txt").read_text("utf-8").count("1967") == 1


@pytest.mark.parametrize(
    ("first", "warnings"), [("ELM COUNTY DEPARTMENT OF PARKS AND PUBLIC RECREATION", 1), ("ELM BD.", 0)]
)
def test_urbandoc_card_after_a_full_one_draws_a_warning(tmp_path, first, warnings):
    _, report = read(save(tmp_path / "in.txt", document(put=[f"1020A508{first}", "1030A508SERVICES"])))
    assert len(found(report, "URB039")) == warnings


def test_urbandoc_comparison_of_counties_comes_back_under_its_former_heading_too(tmp_path):
    cards = document(put=["0170A2  =GEO", "0181A2  *-C/"])
    (own,), _ = read(save(tmp_path / "in.txt", cards))
    assert lines(own, "651") == ["651 #4 $aCOUNTIES (COMPARATIVE)"]
    again, report = punch([replace(own, "COUNTIES", "COUNTRIES")], tmp_path, "urbandoc")
    assert again == cards and not found(report, "REV003")


def test_inverted_file_has_the_descriptors_with_the_types_of_their_cards(tmp_path):
    source = save(tmp_path / "in.txt", document(put=["0070A2  *MAPS", "0560A2  =PARKS", "1020A509ELM GREEN"]))
    marcamc.index(source, "inverted-summary", tmp_path / "list.txt")
    rows = [line.split()[:2] for line in (tmp_path / "list.txt").read_text("utf-8").splitlines()]
    assert ["MAPS", "PRECISE"] in rows and ["PARKS", "COMMON"] in rows and ["ELM", "GREEN"] not in rows


@pytest.mark.parametrize(
    ("imprint", "source"),
    [
        ("York : Ebor Press, 1933", "York : Ebor Press, 1933."),
        ("York : Ebor Press", "York : Ebor Press, 1931."),
    ],
)
def test_clio_imprint_in_one_subfield(tmp_path, imprint, source):
    assert f"00004 XG {source}" in punch([book(f"260 ## $a{imprint}")], tmp_path, "clio")[0]


def test_clio_citation_with_an_edited_year_does_not_get_the_old_one_too(tmp_path):
    article = book("084 ## $aAA100", "773 0# $tCoast Hist.$g1932 4(2): 1-19")
    keyed, report = punch([article], tmp_path, "clio")
    assert "00004 XG Coast Hist. 1932 4(2): 1-19" in keyed and found(report, "REV006")


def test_clio_form_keeps_its_unlettered_boxes_without_a_warning(tmp_path):
    rows = [
        "Copy,Country,Classification Code,Abstract Number,Title,Abstracter,Shelf",
        "2,Peru,AA1,7,SALT,Holm,B",
    ]
    (own,), report = read(save(tmp_path / "form.csv", rows))
    assert "991 ## $iCountry$aPeru" in lines(own, "991")
    assert [each.value for each in found(report, "CLO016")] == ["Shelf"]


@pytest.mark.parametrize(
    ("keyed", "printed"),
    [("“Salt Roads”.", "“Salt Roads.”"), ('"Salt" and "Tar" Roads.', "“'Salt' and 'Tar' Roads.”")],
)
def test_clio_dissertation_has_one_pair_of_quotation_marks(tmp_path, keyed, printed):
    source = save(tmp_path / "in.txt", ["XA AD100", "XB 17C:1.", f"XE {keyed}", "XG U. of Elm 1970. 99 pp."])
    marcamc.index(source, "part-c", tmp_path / "list.txt")
    assert printed in (tmp_path / "list.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("kind", "messages"),
    [("retrieval-report", ["the index withholds 2 private fields (541, 590)."]), ("by-number", [])],
)
def test_index_counts_the_private_fields_that_it_would_have_printed(tmp_path, kind, messages):
    marcamc.write([book("541 0# $aGift", "561 1# $aBought", "590 ## $aDamp")], tmp_path / "in.mrc")
    report = marcamc.index(tmp_path / "in.mrc", kind, tmp_path / "list.txt").report
    assert [each.message for each in found(report, "IDX009")] == messages
