"""URBANDOC's thesaurus in print: the display, its portions, its statistics and a supplement."""

import pytest

import marcamc
from tests.support import SAMPLES, shared

THESAURUS = SAMPLES / "urbandoc-thesaurus/thesaurus.txt"
EARLIER = """\
B *HOUSING
    R ZONING
B *PARKS
B *TOLLS
B *ZONING
    R HOUSING
"""
LATER = """\
B *BUSING
    USE *PUPIL TRANSPORT
B *HOUSING
    R ZONING
B -INPUT INDEX
B *PARKS
    INCLUDES PLAYGROUNDS.
B *PUPIL TRANSPORT
    F BUSING
B *ZONING
    R HOUSING
"""


def totals(index):
    return {row["heading"]: int(row["count"]) for row in index.rows}


def test_the_display_has_the_lines_of_the_listing_and_the_portions_divide_it(made):
    whole, subject, geographic = (
        made(THESAURUS, "thesaurus", ".csv", portion=portion).rows
        for portion in (None, "subject", "geographic")
    )
    listed = [line for line in THESAURUS.read_text("utf-8").splitlines() if line[:2] in ("B ", "S ")]
    assert sorted(row["entry"].split("\n")[0] for row in whole) == sorted(listed)
    assert [row["heading"] for row in geographic if "AMITY" not in row["heading"]] == [
        "100130860",
        "SMSA-0990",
    ]
    assert len(geographic) == 5 and [row for row in whole if row not in geographic] == subject
    assert "B *PORT AMITY, OHIO./\n    USE *CITY SIZE-09" in [row["entry"] for row in geographic]


def test_a_portion_says_so_in_its_title(made):
    assert made(THESAURUS, "permuted", portion="subject").text.startswith("Permuted list: subject portion\n")


def test_the_statistics_add_up_as_the_figures_do(made):
    found = totals(made(THESAURUS, "thesaurus-counts", ".csv"))
    assert found["TOTAL THESAURUS TERMS"] == found["TOTAL DESCRIPTORS"] + found["TOTAL SUBDESCRIPTORS"] == 39
    assert found["TOTAL DESCRIPTORS"] == found["TOTAL NON-GEOGRAPHIC TERMS"] + found["TOTAL GEOGRAPHIC TERMS"]
    assert found["TERMS VALID FOR SEARCH"] == 27  # twelve terms have a USE
    assert list(found.values())[-8:] == [5, 2, 1, 1, 3, 1, 1, 1]
    assert list(found)[-1] == "GEOGRAPHICS AUTHORIZED AS CITY SIZE 9"


def test_the_manuals_listing_is_the_subject_portion_with_figure_9s_subdescriptors(made):
    found = totals(made(shared("figures/urbandoc-thesaurus.txt"), "thesaurus-counts", ".csv"))
    assert (found["SUBDESCRIPTORS VALID FOR SEARCH"], found["TOTAL GEOGRAPHIC TERMS"]) == (147, 0)


def test_a_supplement_has_the_new_and_revised_terms_with_their_dates(made, tmp_path):
    for name, text, date in ("earlier", EARLIER, "1969-01-06"), ("later", LATER, "1969-03-31"):
        (tmp_path / f"{name}.txt").write_text(text)
        marcamc.convert(tmp_path / f"{name}.txt", tmp_path / f"{name}.mrc", date=date)
    caption, *terms = made(tmp_path / "later.mrc", "supplement", since=tmp_path / "earlier.mrc").lines
    assert [" ".join(line.split()) for line in terms] == [
        "B *BUSING 03/31/69",
        "USE *PUPIL TRANSPORT",
        "B -INPUT INDEX 03/31/69",
        "B *PARKS 01/06/69 03/31/69",
        "INCLUDES PLAYGROUNDS.",
        "B *PUPIL TRANSPORT 03/31/69",
        "F BUSING",
    ]
    assert (terms[0].index("03/"), terms[3].index("03/")) == (
        caption.index("ORIGINAL"),
        caption.index("REVISED"),
    )
    typed = made(tmp_path / "later.txt", "supplement", since=tmp_path / "earlier.txt", date="1969-03-31")
    assert typed.lines[4] == f"{'B *PARKS':70}03/31/69"


@pytest.mark.parametrize(
    ("kind", "keywords", "problem"),
    [
        ("supplement", {}, "name it with --since"),
        ("supplement", {"since": SAMPLES / "biblo/references.txt"}, "needs the earlier vocabulary"),
        ("thesaurus", {"portion": "places"}, "subject or geographic"),
        ("authors", {"portion": "subject"}, "does not apply to a catalogue"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(kind, keywords, problem, made):
    with pytest.raises(marcamc.MarcamcError, match=problem):
        made(THESAURUS, kind, **keywords)
