from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from tests.support import CROSSWALKS, codes, lines, read_with_pymarc, shared
from tests.vocabulary.helpers import (
    SUBJECTS,
    THESAURUS,
    authority,
    by_heading,
    converted,
    faults,
    messages,
    records_of,
    saved,
)

NAME = "urbandoc-thesaurus"


def relisted(text, **options):
    return converted(text, NAME, via="between.mrc", from_format=NAME, **options)[0]


def entries(text):
    """A listing of ours as the set of lines under each entry."""
    found = {}
    for line in text.rpartition("\n\nTOTAL")[0].split("\n"):
        if line[0] == " ":
            found[next(reversed(found))].add(line.strip())
        else:
            found[line] = set()
    return found


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    output = tmp_path_factory.mktemp("scan") / "scan.mrc"
    report = marcamc.convert(shared("figures/urbandoc-thesaurus.txt"), output)
    return by_heading(read_with_pymarc(output)), report, output


def test_each_code_of_the_legend_has_its_field():
    found = by_heading(marcamc.read(THESAURUS))
    assert found["HOUSING"] == [
        "450 ## $aHOUSING/RENTAL",
        "550 ## $wh$aAPARTMENTS",
        "550 ## $wh$aPUBLIC HOUSING",
        "580 ## $wr$iModifier:$xRENTAL",
        "550 ## $aURBAN RENEWAL",
        "680 ## $iUSE ONLY WHERE NO NARROWER TERM FITS.",
    ]
    assert found["LOCAL"] == [
        "580 ## $wr$iOpposite term:$xFEDERAL",
        "550 ## $wr$iProhibited with:$aLAND USE",
        "550 ## $wr$iModifies:$aLEGISLATION",
    ]
    assert "480 ## $xYEARLY" in found["ANNUAL"] and "550 ## $wg$aHOUSING" in found["APARTMENTS"]
    assert "FLATS" not in found and found["HOUSING/RENTAL"][0] == "260 ## $aHOUSING"


def test_the_sample_comes_back_line_for_line_and_validates_cleanly(tmp_path):
    assert relisted(THESAURUS.read_text()) == THESAURUS.read_text()
    assert not faults(marcamc.convert(THESAURUS, tmp_path / "out.xml"))
    assert not faults(marcamc.validate(tmp_path / "out.xml"))


def test_records_written_by_the_first_release_still_give_their_listing(tmp_path):
    marcamc.convert(Path(__file__).parent / "data" / "residue-v1.mrk", tmp_path / "out", to_format=NAME)
    assert entries((tmp_path / "out").read_text()) == {"B #AUTOS": {"USE =CARS"}, "B =CARS": {"F MOTORS"}}


def test_the_whole_scan_converts_and_every_line_is_accounted_for(scan):
    _, report, _ = scan
    counts = report.tallies["thesaurus lines"]
    assert report.ok and counts.total() == 6978 and "lines before the first entry" not in counts
    assert (counts["descriptor entries"], counts["subdescriptor entries"], counts["continuations"]) == (
        1585,
        156,
        17,
    )
    made = report.tallies["vocabulary"]
    assert made.total() == 1741 and report.written == 1741 - made["see references"] - made["entries merged"]
    assert messages(report, "THS005") == [
        "the listing counts 1,778 records, but 1,741 entries and 17 continuations were found."
    ]


def test_the_scans_records_validate_without_errors_and_read_back_the_same(scan, tmp_path):
    found, _, output = scan
    assert marcamc.validate(output).errors == 0
    assert not faults(marcamc.convert(output, tmp_path / "again.txt", to_format=NAME))
    assert by_heading(marcamc.read(tmp_path / "again.txt")) == found


def test_the_scan_is_read_as_it_stands_and_what_does_not_reciprocate_is_reported(scan):
    found, report, _ = scan
    assert "550 ## $wr$iOpposite term:$aAIRCRAFT" in found["AIR TRANSPORT"]
    assert any("AIRCRAFT" in text and "O may be a misread D" in text for text in messages(report, "VOC002"))
    assert "450 ## $aACCIDENTS" in found["SAFETY"]
    assert "550 ## $aTEMPORARY HOUSING" in found["BUILDING TECHNOLOGY"]  # from its (CONT)
    assert "550 ## $wr$iModifies:$aSTREETS" in found["COLLECTOR-DISTRIBUTOR"]  # whose own entry is lost
    assert found["CIRCULAR"] == ["550 ## $wr$iModifies:$aURBAN FORM"]  # both lines are in the margin


def test_validate_tells_each_of_the_scans_faults_once(scan):
    checked = marcamc.validate(shared("figures/urbandoc-thesaurus.txt"))
    assert Counter(faults(checked)) == Counter(faults(scan[1]))


def test_a_scans_damage_is_read_with_a_word_on_each_guess():
    text = """- B •ACCESS
 - U FORMS (CONT B)
- S AERIAL
- S ACCESS
- USE FOR PICTURES
FROM THE AIR

A10
- R *ALLEYS
 - G STREETS
- B #FORMS
 - D ACCESS
- B *FCRMS (CCNT)
 - M AERIAL
TOTAL TAPE RECORDS PRINTED 5
"""
    records, report = records_of(text)
    assert by_heading(records) == {
        "ACCESS": ["550 ## $wg$aFORMS"],
        "AERIAL": ["550 ## $wr$iModifies:$aACCESS", "680 ## $iUSE FOR PICTURES FROM THE AIR"],
        "ALLEYS": ["680 ## $iG STREETS"],
        "FORMS": ["550 ## $wh$aACCESS", "580 ## $wr$iModifier:$xAERIAL"],
    }
    told = {(d.location, d.code) for d in report.diagnostics if d.code.startswith("THS") and d.location}
    expected = {1: "THS004", 2: "THS004", 4: "THS002", 8: "THS004", 9: "THS001", 10: "THS003", 13: "THS001"}
    assert told == {(f"line {number}", code) for number, code in expected.items()}
    assert "THS005" not in codes(report)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("B *A\n  USE *B\nB *B\n", [("THS010", "line 2")]),
        ("B *B\n  F A\n", [("THS010", "line 2")]),
        ("B *A\n  USE *GONE\n", [("VOC001", "line 2")]),
        ("B *A\n  U B\nB *B\n  O A\n", [("VOC002", "line 2")]),
        ("B *A\n  U B\nB *B\n", [("VOC002", "line 2")]),
        ("B *A\n  F B\nB *B\n", [("VOC003", "line 2")]),
        ("B *A\nB *A\n", [("THS007", "line 2")]),
        ("  R B\nB *A\n", [("THS006", "line 1")]),
        ("B *COSTS\n  M COSTS\nS COSTS\n  S COSTS\n", []),
    ],
)
def test_each_fault_gives_one_finding_at_its_line(tmp_path, text, found):
    assert faults(marcamc.validate(saved(tmp_path / "list.txt", text))) == found


def test_an_edit_to_the_marc_shows_in_the_listing(tmp_path):
    records, _ = records_of("B #AUTOS\n    USE =CARS\nB =CARS\n    F AUTOS\n")
    records[0]["450"]["a"] = "MOTORS"
    marcamc.write(records, tmp_path / "out", to_format=NAME)
    assert entries((tmp_path / "out").read_text()) == {"B =CARS": {"F MOTORS"}, "B *MOTORS": {"USE *CARS"}}


def test_an_edited_crosswalk_changes_the_records_and_is_read_backwards(tmp_path):
    text = (CROSSWALKS / f"{NAME}.toml").read_text().replace("680 ## $i", "667 ## $a")
    own = saved(tmp_path / "own.toml", text.replace("Modifier:", "Takes:"))
    assert any(lines(r, "667") for r in marcamc.read(THESAURUS, crosswalk=own))
    assert relisted(THESAURUS.read_text(), crosswalk=own) == THESAURUS.read_text()


def test_links_that_other_vocabularies_store_once_are_listed_at_both_ends(tmp_path):
    records = [
        authority(1, "150 ## $aDogs", "550 ## $wg$aPets", "680 ## $iU turns"),
        authority(2, "150 ## $aPets"),
    ]
    marcamc.write(records, tmp_path / "out", to_format=NAME)
    assert by_heading(marcamc.read(tmp_path / "out")) == {
        "Dogs": ["550 ## $wg$aPets", "680 ## $iU turns"],
        "Pets": ["550 ## $wh$aDogs"],
    }
    marcamc.convert(SUBJECTS, tmp_path / "subjects", to_format=NAME)
    assert not faults(marcamc.validate(tmp_path / "subjects"))


TERMS = ["AB", "AB, C", "B-C", "CITY SIZE-01", "N.Y.*", "N.Y./", "ÄB", "USE VALUE"]
NOTES = ["USE ONLY HERE", "A PLAIN NOTE.", "&#x0055; TURNS", "&#x0041;10", "1966 GLOSSARY"]


@st.composite
def listings(draw):
    """Entries as we print them, whether or not their references are sound."""
    found = {}
    for term in draw(st.lists(st.sampled_from(TERMS), min_size=1, unique=True)):
        others = st.sampled_from([other for other in TERMS if other != term])
        opening = draw(st.sampled_from(["B *", "B *", "B #", "B =", "B -", "S "]))
        cited = draw(st.lists(st.builds("{} {}".format, st.sampled_from("FUDRCMSOP"), others), max_size=3))
        use = draw(st.lists(st.builds("USE {}{}".format, st.sampled_from("*#"), others), max_size=1))
        found[opening + term] = [*use, *cited, *draw(st.lists(st.sampled_from(NOTES), max_size=1))]
    return found


@given(listings())
def test_any_listing_comes_back_through_marc_with_the_same_lines(listing):
    text = "".join(
        f"{entry}\n" + "".join(f"    {line}\n" for line in rest) for entry, rest in listing.items()
    )
    assert entries(relisted(text)) == {entry: set(rest) for entry, rest in listing.items()}


def test_a_modifier_opens_its_entry_in_a_list_with_neither_order_nor_margin():
    records, report = records_of("B *HOUSES\nM RENTAL\nB *BARNS\nS RENTAL\nS HOUSES\nB *PARKS\n")
    found = by_heading(records)
    assert (found["BARNS"], found["RENTAL"]) == ([], ["550 ## $wr$iModifies:$aHOUSES"])
    assert faults(report) == []
