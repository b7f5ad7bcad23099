"""`review` lists each value once, and its items give the corrections that settle them."""

import csv
import threading

import pytest

import marcamc
from marcamc import Corrections
from marcamc.commands.review import headings
from tests.support import SAMPLES, lines

COUNTY = SAMPLES / "county-archive"
CROSSWALK = """
[[field]]
each = "WHO|split"
by = "WHO|name_kind"
marc.person = "700 ?# $a{WHO|invert}"
marc.body = "710 2# $a{WHO}"
[[field]]
marc = "245 00 $aPapers $f{DATES}"
[[field]]
marc = "650 #4 $a{TOPIC}"
"""
MAIN = """WHO|DATES|TOPIC
Ada Voss|1900|Agriculture
Ada Voss; Ana Ruiz Soto|192O|Agriculture
Esker Society|1903-07|Agricultre
Ada Voss|192O|Mills
"""


def test_the_planted_faults_of_the_county_archive_are_listed(tmp_path):
    with marcamc.review(COUNTY, tmp_path / "list.csv", crosswalk="county-archive") as review:
        assert [count for count in review.counts.values() if count] == [4, 7, 6, 3]
        assert {item.value for item in review.items("codes")} == {"S099", "SO17", "S052", "X", "ZZZ", ""}
        (role,) = review.items("codes", find="zzz")
        assert (role.table, role.column, role.findings[0].code_list) == ("NAMES", "ROLE", ("codes", "roles"))
        assert [(place.row, place.record) for place in role.rows] == [(18, role.findings[0].record)]
    with (tmp_path / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 20 and ("orphans", "MS-018", "2", "COLLSUBJ 45, 46") in [
        (row["kind"], row["value"], row["count"], row["rows"]) for row in rows
    ]


def test_each_value_stands_once_with_what_it_became_and_the_doubtful_first(tables):
    source, options = tables(CROSSWALK, MAIN)
    with marcamc.review(source, **options) as review:
        listed = [
            (item.value, item.result, item.heading_kind, [place.row for place in item.rows])
            for item in review
        ]
        assert review.items("names", 2, 1) == review.items("names")[1:2]
    assert listed == [
        ("192O", "", "", [3, 5]),
        ("1903-07", "1903-1907", "", [4]),
        ("Ana Ruiz Soto", "Soto, Ana Ruiz", "person", [3]),
        ("Ada Voss", "Voss, Ada", "person", [2, 3, 5]),
        ("Esker Society", "Esker Society", "body", [4]),
        ("Agriculture", "", "topic", [2, 3, 4]),
    ]


def test_accepting_everything_changes_no_record_and_leaves_nothing_to_check(tables):
    source, options = tables(CROSSWALK, MAIN)
    with marcamc.review(source, **options) as review:
        corrections = Corrections().add(*(own for item in review for own in item.accepted()))
        review.settle(corrections)
        assert not list(review)
        review.settle(Corrections())
        assert len(list(review)) == 6
    with marcamc.review(source, corrections=corrections, **options) as again:
        assert not list(again) and not again.report.warnings
    before, after = (
        list(map(lines, marcamc.read(source, corrections=own, **options))) for own in (None, corrections)
    )
    assert before == after


def test_a_value_of_a_lookup_is_corrected_in_the_lookup(tables):
    crosswalk = (
        '[lookup.BOOKS]\non = "ID"\n[[field]]\nmarc = "020 ## $a{ISBN|isbn}"\n[[field]]\nmarc = "001 {ID}"'
    )
    source, options = tables(crosswalk, "ID|X\n1|x\n", BOOKS="ID|ISBN\n1|0306406153\n")
    with marcamc.review(source, **options) as review:
        (item,) = review
    (record,) = marcamc.read(source, corrections=Corrections().add(*item.corrected("0306406152")), **options)
    assert record["020"]["a"] == "0306406152"


def test_records_of_any_format_have_their_variants_listed(monkeypatch):
    letters = SAMPLES / "variants" / "letters.mrk"
    with marcamc.review(letters) as review:
        found = {item.value: [form.text for form in item.forms[1:]] for item in review}
        assert all(place.location.startswith("letters.mrk, ") for item in review for place in item.rows)
    assert found == {
        own.preferred.text: [form.text for form in own.variants] for own in marcamc.cluster(letters).clusters
    }
    monkeypatch.setattr(headings, "MAX_HEADINGS", 3)
    with marcamc.review(letters) as review:
        assert [item.findings[0].code for item in review] == ["COR008"]


def test_a_cancelled_review_writes_no_sheet(tmp_path):
    cancel = threading.Event()
    with pytest.raises(marcamc.Cancelled):
        marcamc.review(
            COUNTY,
            tmp_path / "list.csv",
            crosswalk="county-archive",
            progress=lambda _: cancel.set(),
            cancel=cancel,
        )
    assert not list(tmp_path.iterdir())


def test_a_guess_about_a_whole_box_list_can_be_accepted():
    box_list = SAMPLES / "box-list" / "tarn-ferry.csv"
    with marcamc.review(box_list) as review:
        assert "HIE011" in [item.findings[0].code for item in review.items("other") if item.value is None]
        corrections = Corrections().add(*(own for item in review for own in item.accepted()))
        review.settle(corrections)
        assert not list(review)
    with marcamc.review(box_list, corrections=corrections) as again:
        assert not list(again) and not again.report.warnings
