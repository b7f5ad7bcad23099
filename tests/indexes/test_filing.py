from hypothesis import given, settings
from hypothesis import strategies as st

from marcamc.cataloguing.filing import filing, match_key, sort_key
from marcamc.cataloguing.marks import DASH
from tests.support import record

BOOK = "00000nam a2200000 a 4500"


def test_filing_is_word_by_word_and_ignores_case_accents_punctuation_and_articles():
    filed = [
        "4-H clubs",
        "45 rpm",
        "100 men",
        "1,000 lakes",
        "20000 leagues",
        "Åkervall",
        "apple",
        "The Banner",
        "Box 2",
        "Box 10",
        "Émile",
        "Łódź",
        "Michigan",
        f"Michigan{DASH}History",
        "Michigan City",
        "New York",
        "Newark",
        "O'Brien",
        "Ørsted",
        "Zebra",
        "Москва",
    ]
    assert sorted(set(filed), key=sort_key) == filed


@settings(derandomize=True, max_examples=100, database=None)
@given(st.lists(st.integers(0, 10**30), unique=True))
def test_numbers_of_any_length_file_by_value(numbers):
    assert sorted(numbers, key=lambda number: sort_key(f"Box {number}")) == sorted(numbers)


def test_titles_skip_the_article_that_the_indicator_or_the_language_gives(made):
    def book(number, title, language="eng"):
        return record(f"001 {number}", "008 " + language.rjust(38) + "  ", f"245 {title}", leader=BOOK)

    books = [
        book(1, "04 $aThe zoo."),
        book(2, "00 $aDie Chronik", "ger"),
        book(3, "00 $aDie sinkers"),
        book(4, "02 $aL'été"),
        book(5, "03 $aMaps"),  # a wrong indicator
        book(6, "00 $aAn atlas /$cby a lady."),
    ]
    assert made(books, "titles").lines == [
        "An atlas  6",
        "Die Chronik  2",
        "Die sinkers  3",
        "L'été  4",
        "Maps  5",
        "The zoo  1",
    ]


def test_headings_merge_across_case_closing_stop_and_composition_but_not_across_accents(made):
    names = ["Müller, Eva.", "MÜLLER, EVA", "Mu\u0308ller, Eva", "Muller, Eva"]
    records = [record(f"001 {number}", f"600 10 $a{name}") for number, name in enumerate(names, 8)]
    assert sorted(made(records, "subjects").lines) == ["Muller, Eva  11", "Müller, Eva  8, 9, 10"]


def test_dewey_and_lc_numbers_file_as_decimals_and_box_numbers_as_whole_numbers(made):
    for field, numbers in {
        "082 04 $a": ["92", "621.39", "621.4"],
        "050 00 $a": ["F9.5", "F 90", "F572", "F572.W39", "F572.W4", "F572.5", "F572.5.A1", "FA1"],
        "852 8# $h": ["Box 4.9", "Box 4.10", "Box 39"],
    }.items():
        records = [record("001 1")] + [record(f"001 {n}", field + n) for n in reversed(numbers)]
        headings = [row["heading"] for row in made(records, "by-class", ".csv").rows]
        assert headings == [*numbers, "Not classified"]


def test_the_marks_that_segment_a_dewey_number_do_not_count(made):
    numbers = ["363.17/998", "363.171", "363'.17998"]
    records = [record(f"001 {place}", f"082 04 $a{number}") for place, number in enumerate(numbers)]
    headings = [row["heading"] for row in made(records, "by-class", ".csv").rows]
    assert headings == ["363.171", "363.17998", "363.17998"]


def test_a_vocabulary_files_in_shals_order_and_otherwise_as_an_index_does():
    filed = ["Art", "Art--History", "Art (Logic)", "Art, Greek", "Art objects", "U.S. Army", "Uganda"]
    assert sorted(set(filed), key=lambda text: filing(match_key(text.split("--")), shal=True)) == filed
    assert sort_key("U.S. Army") < sort_key("Uganda")
