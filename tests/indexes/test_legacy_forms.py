"""The outputs of BIBLO, ABC-Clio and URBANDOC."""

import re

from tests.support import SAMPLES, record, shared

ENTRIES = SAMPLES / "clio/entries.txt"
DOCUMENTS = SAMPLES / "urbandoc/documents.txt"
ARTICLE = "00000naa a2200000 u 4500"


def cited(index):
    """Each heading of a CSV index, with its numbers."""
    found = {}
    for row in index.rows:
        found.setdefault(row["heading"], []).append(row["number"])
    return found


def test_falks_figure_2_gives_its_six_spindex_entries_and_nothing_else(made):
    terms = [
        "American Mercury (periodical).",
        "Editors and Editing.",
        "Ku Klux Klan.",
        "Mencken, H. L.",
        "Methodist Episcopal Church (South).",
        "Temperance Movements.",
    ]
    expected = [" ".join([lead, *[t for t in terms if t != lead], "1910-33. 18A:4201"]) for lead in terms]
    assert made(shared("figures/clio-fig2.txt"), "spindex").text.splitlines() == expected


def test_morriss_figure_1_gives_indexes_in_the_form_of_his_figures_2_to_4(made):
    deck = shared("figures/biblo-fig1.txt")
    authors = made(deck, "principal-authors").text
    assert authors == "PRINCIPAL AUTHORS\n\n1470 MATHER PM\n2094 ROHLF FJ\n1234 ROSS JH\n"
    words = [" ".join(line.split()) for line in made(deck, "kwoc").lines]
    assert words[:3] == ["1234 ACACIA ROSS JH", "1470 ANALYSIS MATHER PM", "1234 ANALYSIS ROSS JH"]
    assert "1234 NUMERICAL-TAXONOMY ROSS JH" in words
    assert len(words) == 20
    first, _, citation, key_words = (line.strip() for line in made(deck, "by-author").lines[-4:])
    assert first == "1234 1971 ROSS JH, MORRIS JW"
    assert citation == "BOTHALIA 10 (3), 437-450."
    assert key_words == "KEY WORDS * NUMERICAL-TAXONOMY PCA"


def test_a_biblo_deck_lists_anon_and_does_not_print_the_joining_character(made, tmp_path):
    cards = ["100110ANON", "1001201970", "100130DUNES", "100150SAND&DRIFT"]
    cards += ["100210DE VRIES AB,OAKES C", "1002201971", "100230FENS"]
    (tmp_path / "deck.txt").write_text("\n".join(cards))
    assert made(tmp_path / "deck.txt", "authors").lines == [
        "1001 ANON *",
        "1002 DE VRIES AB *",
        "1002 OAKES C",
    ]
    assert made(tmp_path / "deck.txt", "kwoc").lines[-1] == "1001 SAND DRIFT ANON"


def test_other_records_with_four_digit_numbers_are_not_given_biblos_forms(made):
    records = [
        record("001 1001", "245 00 $aPARISH PAPERS", leader="00000npc a2200000 u 4500"),
        record("001 1002", "245 00 $aVestry minutes", leader=ARTICLE),
        record("001 1003", "100 1# $aROSS, J. H.", "245 10 $aFENS", "651 #0 $aELY", leader=ARTICLE),
        record("001 1004", "100 1# $aOAKES, C.", "245 10 $aDUNES", leader=ARTICLE),
    ]
    assert made(records, "principal-authors").lines == ["1004 OAKES C", "1003 ROSS, J. H."]


def test_only_the_users_own_stop_list_leaves_out_a_key_word(made, tmp_path):
    records = [record("001 1", "245 00 $aThe nurse who came", "653 ## $aWHO")]
    assert [row["heading"] for row in made(records, "kwoc", ".csv").rows] == ["CAME", "NURSE", "WHO"]
    (tmp_path / "stop.txt").write_text("the who came")
    assert list(cited(made(records, "kwoc", ".csv", stop_list=tmp_path / "stop.txt"))) == ["NURSE"]


def test_parts_a_and_b_divide_what_part_c_merges(made):
    a, b, c = (
        {row["number"]: row["entry"] for row in made(ENTRIES, f"part-{p}", ".csv").rows} for p in "abc"
    )
    assert {number[2] for number in a} == {"A"}
    assert {number[2] for number in b} == {"B"}
    assert len(c) == 36
    assert {number[2] for number in c.keys() - a.keys() - b.keys()} == {"C"}
    citation = "Imrie, Douglas. THREE CENTURIES OF LAKE CHARTS. Inland Mariner 1978 34(4): 222-240."
    assert re.fullmatch(rf"18A:119\. {re.escape(citation)} Shows how .* 9 maps\. T\. Sayre", a["18A:119"])
    assert c["18A:119"] == f"{citation} 18A:119."
    assert b["18B:201"].splitlines()[2] == "Lakes Hist. Q. 31 (Spr 79) 70-71. Imrie, Douglas."
    assert c["18B:201"].endswith("1978. 312 pp. 18B:201.")
    assert c["18C:301"].startswith("18C:301. Holmgren, Eva Marie. “")


def test_part_c_merges_the_types_of_entry_by_section(made):
    sections = cited(made(ENTRIES, "part-c", ".csv"))
    assert list(sections) == sorted(sections)
    assert {"18A:119", "18B:207"} <= set(sections["020"])


def test_an_archival_collection_stands_in_part_a_with_its_summary(made):
    papers = record(
        "001 7", "100 1# $aVoss, Ada.", "245 10 $aPapers$f1900", "300 ## $a1 box", "520 ## $aLetters"
    )
    assert made([papers], "part-a").lines[1] == "7. Voss, Ada. Papers, 1900. 1 box. Letters."
    assert made([papers], "part-b").lines == ["(no entries)"]


def test_part_d_is_a_book_of_five_indexes(made):
    rows = {(row["kind"], row["heading"], row["number"]) for row in made(ENTRIES, "part-d", ".csv").rows}
    assert {
        ("spindex", "Archives", "18B:207"),
        ("author-index", "Aldous, Marian K.", "18B:201"),
        ("book-titles", "A Guide to the County's Records", "18B:207"),
        ("reviewers", "Sayre, Thomas, Jr.", "18B:201"),
        ("periodicals", "Lakes Hist. Q.", "18B:201"),
        ("periodicals", "Inland Mariner", "18A:119"),
    } <= rows
    assert {number[2] for kind, _, number in rows if kind in ("book-titles", "reviewers")} == {"B"}


def test_the_input_index_has_two_listings_and_seven_indexes_that_each_take_their_own_segments(made):
    found = {}
    for row in made(DOCUMENTS, "input-index", ".csv").rows:
        found.setdefault(row["kind"], {}).setdefault(row["heading"], []).append(row["number"])
    assert len(found) == 9
    assert found["main-listing"]["O Metropolitan and regional agencies"] == ["OESKERC68TP", "OESKERC69AS"]
    assert found["major-subjects"]["CBD"] == ["AALDEKT68WS", "YCIVQ-A68..PB"]
    assert "AALDEKT68WS" not in found["major-subjects"].get("PARKING", [])  # only a descriptor there
    assert found["personal-names"]["THERIAULT, CLAIRE"] == ["ABRANE.69NT"]
    assert "ROPEWALK RENEWAL AREA" in found["corporate-names"]
    assert "CIVIC QUARTERLY" not in found["corporate-names"]  # an unsigned article's periodical
    assert "NAKASHIRO ASSOCIATES" in found["consultants"].keys() - found["corporate-names"].keys()
    assert "VILLES NOUVELLES DE CINQ PAYS" in found["significant-titles"]
    assert "PROCEEDINGS, ANNUAL CONFERENCE, 1968" not in found["significant-titles"]
    assert found["project-numbers"]["OHIO P-887"] == ["LOHIOSEPC67SW"]
    assert found["places"]["OHIO--SELWYN CO."] == ["LOHIOSEPC67SW"]
    assert found["statutes"]["VERMONT. SCENIC ROADS ACT OF 1967"] == ["GVERMPO69ZS"]


def test_the_inverted_file_in_summary_counts_what_it_lists_in_detail(made):
    detail, summary = (
        cited(made(DOCUMENTS, "inverted-detail", ".csv")),
        made(DOCUMENTS, "inverted-summary", ".csv"),
    )
    assert {row["heading"]: int(row["count"]) for row in summary.rows} == {
        t: len(n) for t, n in detail.items()
    }
    assert len(detail["GEO"]) == DOCUMENTS.read_text().count("=GEO")
    entries = {row["heading"]: row["entry"] for row in summary.rows}
    assert (entries["CBD"], entries["ARTICLES"]) == ("PRECISE 1969-07", "COMMON 1969-10")


def test_counts_by_segment_agree_with_the_cards(made):
    cards = DOCUMENTS.read_text().splitlines()
    punched = {(card[20:22], card[:14]) for card in cards if card[19] == "5"}
    counts = {row["entry"]: int(row["count"]) for row in made(DOCUMENTS, "segment-counts", ".csv").rows}
    assert counts[""] == 30
    for segment in ("01", "02", "05", "07", "11", "21", "31", "97"):
        assert counts[segment] == sum(own == segment for own, _ in punched) > 0


def test_the_formatted_listing_has_every_card_of_figure_15(made):
    deck = shared("figures/urbandoc-fig15.txt")
    listed = made(deck, "deck-listing").lines
    assert listed[0] == "*** ARUTHH.69TN    0010 A1    ENTRY 07/69 ***"
    assert [line.replace(" ", "") for line in listed[1:]] == [
        card.replace(" ", "") for card in deck.read_text().splitlines()[1:]
    ]


def test_urbandocs_kinds_work_on_other_records(made):
    other = record("001 7", "100 1# $aVoss, Ada.", "245 10 $aMaps", "651 #0 $aOhio$xHistory.", leader=ARTICLE)
    assert made([other], "major-subjects").lines == ["Ohio--History", "    Voss, Ada. Maps.  7"]
    assert made([other], "places").lines == ["Ohio  7"]
    assert made([other], "main-listing").lines[0] == "7 Voss, Ada"
