"""The nine sample statements of URBANDOC's General Manual, on a deck of cards."""

import pytest

from marcamc.commands.search.command import search

RELATIONS, FACILITIES = "INTERGOVERNMENTAL RELATIONS", "RECREATIONAL FACILITIES"
# Each document's descriptors. A tuple is a descriptor and its subdescriptors.
DOCUMENTS = {
    "AAIR...69AA": ["AIR RESOURCES PLANS"],
    "ABOTH..69AA": ["AIR RESOURCES PLANS", "COUNCILS OF GOVERNMENT"],
    "ACOUN..69AA": ["COUNCILS OF GOVERNMENT"],
    "BACTI..69AA": ["ACTION PROGRAMS"],
    "BBOTH..69AA": ["ACTION PROGRAMS", "POVERTY PROGRAMS"],
    "BNEAR..69AA": ["ACTION PROGRAMS EVALUATION"],
    "BPOVE..69AA": ["POVERTY PROGRAMS"],
    "CBARE..69AA": ["GEO", "ZONING"],
    "CLOCA..69AA": ["GEO", "-MIAMI, FLA.", "ZONING"],
    "CZONI..69AA": ["ZONING"],
    "DFIVE..69AA": ["RENEWAL PLANNING", "CITY SIZE-05"],
    "DFOUR..69AA": ["RENEWAL PLANNING", "CITY SIZE-04"],
    "DSIX...69AA": ["RENEWAL PLANNING", "CITY SIZE-06"],
    "DSIZE..69AA": ["CITY SIZE-04"],
    "GBOTH..69AA": [(RELATIONS, "FEDERAL-STAT", "FEDERAL-CITY")],
    "GCITY..69AA": [(RELATIONS, "FEDERAL-CITY")],
    "GELSE..69AA": [RELATIONS, ("GRANTS", "FEDERAL-CITY")],
    "GMUNI..69AA": [(RELATIONS, "STATE-MUNIC")],
    "GSTAT..69AA": [(RELATIONS, "FEDERAL-STAT")],
    "HBOTH..69AA": [(FACILITIES, "INVENTORY", "BY-COUNTY")],
    "HONE...69AA": [(FACILITIES, "INVENTORY"), ("PARKS", "BY-COUNTY")],
    "OBALTRP68WM": ["WASTE MANAGEMENT"],
    "OCONNCR68RR": ["ROADS"],
    "PWAST..69AA": ["WASTE MANAGEMENT"],
}


def cards(number, descriptors):
    yield f"{number:14}0010A1  ENTRY 07/69"
    unit = 530
    for descriptor in descriptors:
        term, *modifiers = (descriptor, "") if isinstance(descriptor, str) else descriptor
        if term == "GEO" or term.startswith("-"):
            yield f"{number:14}" + ("0170A2  =GEO" if term == "GEO" else f"0180A2  *{term}")
            continue
        for place, modifier in enumerate(modifiers):
            opening = f"3XXN {term[:6]}" if place else f"2  *{term}"
            yield f"{number:14}{unit:04}A{opening:39}{modifier}".rstrip()
            unit += 10
    yield f"{number:14}2040A511A TITLE"


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    path = tmp_path_factory.mktemp("manual") / "deck.txt"
    path.write_text("".join(f"{card}\n" for document in DOCUMENTS.items() for card in cards(*document)))
    return path


@pytest.mark.parametrize(
    ("statement", "terms", "hits", "misses"),
    [
        ("A*B", ["air resources plans", "councils of government"], "ABOTH", "AAIR ACOUN"),
        ("A+B", ["action programs", "poverty programs"], "BACTI BBOTH BPOVE", "BNEAR"),
        ("A/B", ["zoning", "geo"], "CZONI", "CBARE CLOCA"),
        ("A*(B+C)", ["renewal planning", "city size 04", "city size 05"], "DFIVE DFOUR", "DSIX DSIZE"),
        ("A", [f"{RELATIONS} E federal-city"], "GBOTH GCITY", "GELSE GMUNI GSTAT"),
        ("A", [f"{RELATIONS} N federal-city"], "GELSE GMUNI GSTAT", "GBOTH GCITY"),
        (
            "A+B",
            [f"{RELATIONS} E federal-state", f"{RELATIONS} E federal-city"],
            "GBOTH GCITY GSTAT",
            "GELSE GMUNI",
        ),
        ("A*B", [f"{FACILITIES} E inventory", f"{FACILITIES} E by-county"], "HBOTH", "HONE"),
        ("A*B", ["waste management", "O$"], "OBALT", "OCONN PWAST"),
    ],
    ids=[
        "and",
        "or",
        "not",
        "and-or",
        "modified",
        "not-modified",
        "modified-or",
        "modified-and",
        "truncation",
    ],
)
def test_a_sample_statement_finds_the_same_by_letters_and_written_out(
    deck, tmp_path, statement, terms, hits, misses
):
    letters = dict(zip("ABC", terms, strict=False))
    written = "".join(letters.get(character, character) for character in statement)
    assert set(misses.split()) <= {number[:5].rstrip(".") for number in DOCUMENTS} - set(hits.split())
    for query, definitions in (
        (statement, [f"{letter}={term}" for letter, term in letters.items()]),
        (written, []),
    ):
        assert [hit.number[:5].rstrip(".") for hit in search(query, deck, terms=definitions)] == hits.split()
