"""The sheets in data/ are invented, and what is expected of them is model-labelled."""

from pathlib import Path

import pytest

from marcamc.guess import words
from marcamc.guess.profile import Keys
from marcamc.guess.values import VERDICTS
from tests.support import lines

DATA = Path(__file__).parent / "data"

# Each sheet's first record: Leader/06-07 and 008/06-14, some of its fields, and text that it must not have.
FIRST_RECORDS = {
    "archivesspace": (
        "pc i18901962",
        """001 rg-004
        110 2# $aPort of Tern Harbour Commission
        245 10 $aOffice of the Harbour Master records$f1890-1962$g(bulk 1910-1940)
        300 ## $a6$flinear feet
        506 ## $aNo restrictions.""",
        "jdoe",
    ),
    "atom": (
        "pc i19311988",
        """001 F-12
        041 ## $aeng$afre
        100 1# $aOsei, Marguerite
        610 24 $aTern Mission Society
        651 #4 $aTern County""",
        "Check box",
    ),
    "dublin-core": (
        "km s1908    ",
        """246 3# $aCutting ice
        650 #4 $aHorses
        700 1# $aVoss, Ada
        856 4# $uhttps://example.org/ph/1""",
        "tiff",
    ),
    "bibtex": (
        "am s1981    ",
        """020 ## $a0306406152
        100 1# $aVoss, Ada
        264 #1 $aPortland$bLedge Press$c1981
        700 1# $aLund, Per
        700 1# $aStrand, Ivo$eeditor""",
        " and Per",
    ),
    "tags": (
        "am s1961    ",
        """100 1# $aVoss, Ada$d1889-1975
        245 14 $aThe salt marsh year$ba diary
        650 #4 $aSalt marshes$xEcology
        650 #4 $aTides""",
        "264",
    ),
    "plain-words": (
        "pc i18611865",
        """100 1# $aCalloway, Ines
        245 10 $aCalloway family letters$f1861-65
        300 ## $a3$fboxes""",
        "400",
    ),
    "nameless": (
        "pc i19251960",
        """001 MS 7
        100 1# $aCalloway, Ines
        245 10 $aInes Calloway papers$f1925-1960
        300 ## $a3 boxes""",
        "Untitled",
    ),
    "ten-letters": (
        "pc i19251960",
        """001 88-12
        245 10 $aCALLOWAY PAPERS$f1925-1960
        300 ## $a1.5$fcubic ft
        520 ## $aLESSON BOOKS AND LETTERS FROM THE ISLANDS
        650 #4 $aISLANDS""",
        "ELM ST",
    ),
    "archivo": (
        "pc i19011958",
        """100 1# $aMontes Prado, Elvira
        300 ## $a12 cajas
        650 #4 $aEscuelas rurales""",
        "nieta",
    ),
    "biblioteca": (
        "am s1954    ",
        """099 ## $a860 MON esc
        100 1# $aMontes Prado, Elvira
        264 #1 $aLugo$bEdiciones Niebla$c1954
        300 ## $a210 pages
        490 0# $aLetras del norte""",
        "Juan",
    ),
    "fonds": (
        "pc i19021974",
        """001 12 J
        245 10 $aFonds Hélène Brivaud$f1902-1974
        300 ## $a2,40$fml
        653 ## $asanté""",
        "reconditionner",
    ),
    "livres": (
        "am s1968    ",
        """100 1# $aBrivaud, Hélène
        245 12 $aL'hiver des forges$bsouvenirs
        264 #1 $aNancy$bÉditions du Gué$c1968""",
        "35 F",
    ),
    "bestaende": (
        "pc i19151980",
        """100 1# $aMühlbach, Grete,$d1899-1981
        300 ## $a1,5$flfm
        545 ## $aHebamme in Nebelau seit 1922.""",
        "Schimmel",
    ),
    "buecher": (
        "am s1975    ",
        """100 1# $aMühlbach, Grete
        245 14 $aDie Hebamme von Nebelau$bErinnerungen
        264 #1 $aKassel$bFurt-Verlag$c1975
        700 1# $aMühlbach, Karl$eeditor""",
        "19,80",
    ),
}


@pytest.mark.parametrize("name", FIRST_RECORDS)
def test_sheets_of_many_habits_give_the_right_fields(drafted, name):
    coded, fields, absent = FIRST_RECORDS[name]
    first = drafted(DATA / f"{name}.csv")[1][0]
    assert f"{str(first.leader)[6:8]} {first['008'].data[6:15]}" == coded
    assert [line.strip() for line in fields.splitlines() if line.strip() not in lines(first)] == []
    assert absent not in "\n".join(line for line in lines(first) if line[:3] not in ("005", "008"))


TITLES = {"Title": ["Mill papers", "Ferry logs"]}


def test_values_veto_a_name(fields_of):
    columns = TITLES | {
        "Date": ["Ada", "Per"],
        "Subject": ["12", "7"],
        "Author": ["3", "4"],
        "URL": ["y", "n"],
    }
    assert fields_of(columns, "100", "245", "650", "856")[0] == ["245 00 $aMill papers"]


def test_values_choose_between_the_meanings_of_a_name(fields_of):
    assert fields_of(TITLES | {"Copyright": ["1950", "1961"]}, "245", "540")[0] == [
        "245 00 $aMill papers$f1950"
    ]
    assert fields_of(TITLES | {"Copyright": ["Held by the heirs.", ""]}, "540")[0] == [
        "540 ## $aHeld by the heirs."
    ]


def test_one_odd_word_in_unlike_columns_is_a_placeholder(fields_of):
    columns = {
        "Title": ["Mill", "Ferry", "Weir", "Dam"],
        "Dates": ["1900", "later", "later", "1910"],
        "Creator": ["Voss, Ada", "later", "later", "Lund, Per"],
        "Extent": ["2 boxes", "later", "later", "1 box"],
    }
    assert fields_of(columns, "100", "245", "300")[1] == ["245 00 $aFerry"]


def test_a_name_that_two_columns_share_is_no_placeholder(fields_of):
    columns = {
        "Title": ["Mill", "Ferry", "Weir"],
        "Creator": ["Voss, Ada", "Voss, Ada", "Lund, Per"],
        "People": ["Voss, Ada", "Voss, Ada", "Ohm, Jens"],
    }
    assert fields_of(columns, "100")[0] == ["100 1# $aVoss, Ada"]


def test_year_pairs_with_gaps_and_repeats(fields_of):
    columns = {"Title": list("ABC"), "From": ["1900", "1910", "1920"], "To": ["1905", "1910", ""]}
    assert [fields[0].partition("$f")[2] for fields in fields_of(columns, "245")] == [
        "1900-1905",
        "1910",
        "1920",
    ]


def test_years_that_a_script_exported_as_decimals(fields_of):
    assert fields_of(TITLES | {"Year": ["1900.0", ""]}, "245")[0] == ["245 00 $aMill papers$f1900"]


def test_and_in_the_name_of_a_body_does_not_part_it(fields_of):
    columns = TITLES | {"Creator": ["Fish and Game Commission", "Ada Voss"]}
    assert fields_of(columns, "100", "110", "700", "710")[0] == ["110 2# $aFish and Game Commission"]


@pytest.mark.parametrize(
    ("name", "private"),
    [
        *(
            (name, True)
            for name in ["DONORNAME", "DonorAddr", "ACQ_PRICE", "STAFFNOTE", "Kaufpreis", "LOANDATE"]
        ),
        *((name, True) for name in ("Teléfono", "Internal note", "Donor notes", "Prix d'achat", "E-mail")),
        *(
            (name, False)
            for name in ("Costume", "Hotel", "London", "Rehoused", "Process", "Telegram", "Interviewer")
        ),
    ],
)
def test_private_words_are_found_in_names_but_not_in_their_lookalikes(name, private):
    assert bool(words.mentions(name, "private")) == private


def test_every_kind_of_column_names_a_known_test_and_partner():
    for role in words.roles().values():
        assert role.values in VERDICTS
        assert not role.needs or role.needs in words.roles()


def test_many_keys_are_counted_and_compared_in_bounded_room():
    parent, child = Keys(1000), Keys(4000)
    parent.add(f"MS {n}" for n in range(40_000))
    child.add(f"ms  {n}" for n in range(20_000, 60_000))
    assert len(parent.counts) <= 1000
    assert parent.distinct == pytest.approx(40_000, rel=0.15)
    assert child.found_in(parent) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("AUTHNAME", "creator"),
        ("Verfasser/in", "creator"),
        ("PUBLISHR", "publisher"),
        ("YEARPUB", "date"),
        ("FECHA_INI", "start"),
        ("DATEFIN", "end"),
        ("Coll #", "identifier"),
        ("No. of Boxes", "extent"),
        ("SCOPECONT", "scope"),
        ("Schlagwoerter", "subject"),
    ],
)
def test_shortened_and_respelt_names_are_known(name, role):
    best = max(match.score for match in words.matches(name))
    assert role in {match.name.role.name for match in words.matches(name) if match.score == best}


def test_column_named_for_the_donor_field_is_not_published(fields_of):
    assert fields_of({"245$a": ["Deeds"], "541$a": ["Per Lund"]}, "245", "541") == [["245 00 $aDeeds"]]


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Boxes", "boxes"),
        ("Box count", "boxes"),
        ("Total boxes", "boxes"),
        ("LF", "linear feet"),
        ("Nº de cajas", "cajas"),
        ("Métrage linéaire", "mètres linéaires"),
        ("Umfang in lfm", "lfm"),
    ],
)
def test_numbers_under_the_name_of_a_unit_are_the_extent(fields_of, name, unit):
    assert fields_of(TITLES | {name: ["3", "12"]}, "300", "852")[0] == [f"300 ## $a3$f{unit}"]


def test_numbers_of_boxes_are_no_extent(fields_of):
    assert fields_of(TITLES | {"Box no.": ["3", "12"]}, "300", "852")[0] == ["852 ## $cBox 3"]


@pytest.mark.parametrize(("name", "first"), [("Linear feet", "2$flinear feet"), ("Pages", "2 pages")])
def test_unit_of_the_column_goes_only_to_bare_numbers(fields_of, name, first):
    found = fields_of({"Title": list("ABCD"), name: ["2", "3", "4", "1 folder"]}, "300")
    assert (found[0], found[3]) == ([f"300 ## $a{first}"], ["300 ## $a1 folder"])


def test_placeholder_in_a_packed_list_is_no_name(fields_of):
    columns = TITLES | {
        "eventActors": ["Voss, Ada|NULL", "Lund, Per"],
        "eventActorHistories": ["NULL|NULL", "A pilot."],
    }
    assert fields_of(columns, "100", "545", "700")[0] == ["100 1# $aVoss, Ada"]


def test_odd_name_among_inverted_ones_keeps_its_order(fields_of):
    names = ["Green Cross", "Voss, Ada", "Lund, Per", "Ohm, Jens", "Roe, Edna"]
    assert fields_of({"Title": list("ABCDE"), "Creator": names}, "100")[0] == ["100 0# $aGreen Cross"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Provenienz": ["Voss, Ada", "Lund, Per"], "Laufzeit": ["1900", "1910"]},
        {"Dublin Core:Creator": ["Ada Voss", "Per Lund"]},
        {"agent_name_primary_name": ["Voss", "Lund"], "agent_name_rest_of_name": ["Ada", "Per"]},
    ],
)
def test_creators_of_exports_and_of_german_archives(fields_of, columns):
    assert fields_of(TITLES | columns, "100", "561")[0] == ["100 1# $aVoss, Ada"]


def test_bare_size_of_a_collection_is_its_extent(fields_of):
    assert fields_of(TITLES | {"Size": ["2.5", "4"]}, "300", "340")[0] == ["300 ## $a2.5"]


def test_numbers_before_a_unit_are_the_extent(fields_of):
    columns = TITLES | {"number": ["2", "2"], "extent_type": ["folders", "volumes"]}
    assert fields_of(columns, "300")[0] == ["300 ## $a2$ffolders"]


TWO_TITLES = {"Title": ["Mill papers", "Dam records"]}
DAYS = ["2001-03-11", "14/5/1998"]


@pytest.mark.parametrize(
    ("columns", "dates"),
    [
        ({"Date logged": DAYS}, ""),
        ({"Record created": DAYS}, ""),
        ({"Life dates": ["1850-1930", "1861-1940"]}, ""),
        ({"Creator dates": ["1850-1930", "1861-1940"]}, ""),
        ({"Date": DAYS, "Dates of material": ["1900-1910", "1920"]}, "$f1900-1910"),
        ({"Date": DAYS}, "$f2001-03-11"),
        ({"Interview date": DAYS}, "$f2001-03-11"),
        ({"Date sealed": ["1901-03-11", "1898-05-14"]}, "$f1901-03-11"),
    ],
)
def test_only_the_dates_of_the_material_are_taken(fields_of, columns, dates):
    assert fields_of(TWO_TITLES | columns, "245")[0] == [f"245 00 $aMill papers{dates}"]


@pytest.mark.parametrize(
    ("name", "unit"), [("Leaves", "leaves"), ("Nº de folios", "folios"), ("Blattzahl", "Blatt")]
)
def test_count_of_leaves_is_an_extent(fields_of, name, unit):
    assert fields_of(TWO_TITLES | {name: ["12", "7"]}, "300")[0] == [f"300 ## $a12$f{unit}"]


def test_interviewee_is_the_creator_where_there_is_no_other(fields_of):
    columns = TWO_TITLES | {"Interviewee": ["Roe, Edna", "Pike, Jo"]}
    assert fields_of(columns, "100", "700")[0] == ["100 1# $aRoe, Edna"]
    columns |= {"Creator": ["Ohm, Jens", "Reed, Tom"]}
    assert fields_of(columns, "700")[0] == ["700 1# $aRoe, Edna$einterviewee"]


def test_ditto_is_no_name(fields_of):
    assert fields_of(TWO_TITLES | {"Creator": ["Roe, Edna", "ditto"]}, "100")[1] == []


def test_rough_amount_keeps_its_unit_and_a_formula_error_is_no_amount(fields_of):
    columns = {"Title": ["Mill papers", "Logs", "Deeds"], "Linear feet": ["ca. 2.5", "3 boxes", "#REF!"]}
    assert fields_of(columns, "300") == [["300 ## $aca. 2.5$flinear feet"], ["300 ## $a3 boxes"], []]


@pytest.mark.parametrize(
    ("authors", "last"),
    [
        (["Voss, Ada", "Lund, Per", "UNESCO"], ["110 2# $aUNESCO"]),
        (["TERN MISSION SOCIETY", "VOSS, ADA", "UNESCO"], ["110 2# $aUNESCO"]),
        (["VOSS, ADA", "LUND, PER", "VOLTAIRE"], ["100 0# $aVOLTAIRE"]),
        (["Ada Voss, Per Lund", "Voss, Ada", "Ruiz Soto, Ana María"], ["100 1# $aRuiz Soto, Ana María"]),
        (
            ["Tern Mission Society", "Ada Voss, Per Lund, Ivo Strand", "Ivo Strand, Ada Voss"],
            ["100 1# $aStrand, Ivo", "700 1# $aVoss, Ada"],
        ),
    ],
)
def test_the_other_names_of_a_column_tell_what_a_doubtful_one_is(fields_of, authors, last):
    columns = {"Title": ["Tides", "Mills", "Ferries"], "Author": authors}
    assert fields_of(columns, "100", "110", "700")[-1] == last
