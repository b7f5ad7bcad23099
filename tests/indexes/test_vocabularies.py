import pytest

from marcamc import MarcamcError
from marcamc.commands.index import cards
from tests.support import SAMPLES, codes, record

LIST = """shm Beans #
sa Vegetables
ng for works on several crops
xx Soybeans
x Phaseolus
shm Alfalfa
ng A forage crop.
x Blue Lucerne
shp Alfalfa as feed
shi Alfalfa, Wild
shq Alfalfa (Dried)
shs Alfalfa - Diseases
"""
HEADING = "00000nz  a2200000n  4500"


@pytest.fixture
def vocabulary(tmp_path):
    (tmp_path / "list.shal").write_text(LIST)
    return tmp_path / "list.shal"


def about(number, *subjects):
    return record(f"001 {number}", *[f"650 #0 $a{subject}" for subject in subjects])


def test_the_printed_list_is_in_shals_order_with_every_reference_expanded(made, vocabulary):
    printed = made(vocabulary, "headings")
    assert "† may be subdivided by place" in printed.text
    assert printed.lines == [
        "Alfalfa",
        "    A forage crop.",
        "    used for    Blue Lucerne",
        "Alfalfa--Diseases",
        "Alfalfa (Dried)",
        "Alfalfa, Wild",
        "Alfalfa as feed",
        "Beans†",
        "    see also    Soybeans",
        "    see also    Vegetables",
        "    for works on several crops",
        "    used for    Phaseolus",
        "Blue Lucerne",
        "    see         Alfalfa",
        "Phaseolus",
        "    see         Beans",
        "Soybeans",
        "    see also    Beans",
        "Vegetables",
        "    linked from Beans",
    ]


def test_a_heading_that_only_a_reference_names_is_not_passed_off_as_established(made):
    beans = record("150 ## $aBeans", "550 ## $wg$aLegumes", "667 ## $aFor staff", leader=HEADING)
    assert made([beans], "headings").lines == [
        "Beans",
        "    broader     Legumes",
        "Legumes (not established)",
        "    narrower    Beans",
    ]


def test_a_long_entry_goes_on_to_further_cards_and_loses_nothing(made):
    forms = [f"450 ## $aPulse {number}" for number in range(30)]
    printed = made([record("150 ## $aBeans", "680 ## $i" + "x" * 200, *forms, leader=HEADING)], "cards")
    own = [card for card in printed.text.split("\n\n") if card.partition("\n| ")[2].startswith("Beans")]
    assert len(own) == 3
    assert all(len(card.splitlines()) == cards.HEIGHT + 2 for card in own)
    assert {len(line) for card in own for line in card.splitlines()} == {cards.WIDTH + 4}
    assert all(f"Pulse {number} " in "".join(own) for number in range(30))
    assert ["continued" in card for card in own] == [True, True, False]


def test_the_permuted_list_has_a_line_for_each_word_of_a_term_in_use(made):
    terms = [
        record(f"150 ## $a{term}", "450 ## $aMoney", leader=HEADING) for term in ("Public finance", "Finance")
    ]
    lines = made(terms, "permuted").lines
    assert [line.strip() for line in lines] == ["Finance", "Public finance", "Public finance"]
    assert lines[0].index("Finance") == lines[1].index("finance") == lines[2].index("Public")


def test_references_are_merged_in_and_those_to_absent_terms_left_out(made, vocabulary):
    records = [about(1, "Beans"), about(2, "Vegetables$zOhio")]
    assert made(records, "subjects", options={"authority": vocabulary}).lines == [
        "Beans  1",
        "    see also Vegetables",
        "Phaseolus",
        "    see Beans",
        "Vegetables--Ohio  2",
    ]
    assert made(records, "spindex", options={"authority": vocabulary}).text.splitlines() == [
        "Beans. see also Vegetables",
        "Beans. 1",
        "Phaseolus. see Beans",
        "Vegetables--Ohio. 2",
    ]


def test_a_longer_heading_does_not_count_as_the_term_that_a_reference_names(made, vocabulary):
    index = made([about(1, "Alfalfa as feed")], "leading-terms", options={"authority": vocabulary})
    assert "Lucerne" not in index.text


@pytest.mark.parametrize(
    ("path", "kind", "words"),
    [
        ("shal/subjects.shal", "kwoc", r'is a vocabulary .* "kwoc" is made from catalogue data'),
        ("clio/entries.txt", "cards", r'is catalogue data .* "cards" is made from a vocabulary'),
        ("clio/entries.txt", "kwoc,cards", r'"cards" is made from a vocabulary'),
    ],
)
def test_the_wrong_sort_of_file_is_refused_and_nothing_is_written(made, tmp_path, path, kind, words):
    with pytest.raises(MarcamcError, match=words):
        made(SAMPLES / path, kind)
    assert not list(tmp_path.iterdir())


def test_a_stray_authority_record_is_rejected_and_the_rest_are_indexed(made):
    index = made([about(1, "Beans"), record("150 ## $aPeas", leader=HEADING)], "subjects")
    assert (index.lines, codes(index.report), index.report.rejected) == (["Beans  1"], ["IDX002"], 1)


def test_a_catalogue_and_its_vocabulary_can_share_a_book(made, saved, vocabulary):
    rows = made([saved([about(1, "Beans")]), vocabulary], "subjects,headings", ".csv").rows
    assert [row["kind"] for row in rows] == ["subjects"] + ["headings"] * 10
