"""The convention for a unit of description as a MARC record."""

import doctest

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcamc.cataloguing import units
from marcamc.cataloguing.privacy import public_fields
from marcamc.cataloguing.units import Container, Parent
from marcamc.core.record import Record
from tests.support import LEADER, lines, record

BOXED = [Container("box", "1"), Container("folder", "2")]


def test_the_examples_in_docstrings_hold():
    assert doctest.testmod(units).failed == 0


def test_a_component_is_written_and_read_back():
    parent = Parent("MS7-1", "Ledgers")
    fields = units.unit_fields("MS7-2", identifier="2", level="sub-series", parent=parent, containers=BOXED)
    unit = Record(LEADER, fields)
    assert lines(unit) == [
        "001 MS7-2",
        "099 ## $a2",
        "351 ## $cSubseries",
        "773 0# $tLedgers$gBox 1, Folder 2$wMS7-1",
    ]
    assert (units.parent_of(unit), units.containers_of(unit)) == (parent, BOXED)
    assert (units.level_of(unit), units.identifier_of(unit)) == ("subseries", "2")


def test_a_collection_keeps_its_containers_in_852():
    unit = Record(LEADER, units.unit_fields("MS7", level="Box lot", containers=BOXED))
    assert lines(unit, "852") == ["852 ## $3Containers$cBox 1, Folder 2"]
    assert (units.containers_of(unit), units.parent_of(unit), units.level_of(unit)) == (
        BOXED,
        None,
        "Box lot",
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("box 12A; folder 3.", [("box", "12A"), ("folder", "3")]),
        ("Box OS 2, Oversize folder B", [("box", "OS 2"), ("oversize folder", "B")]),
        ("Box-folder 1:2", [("box-folder", "1:2")]),
        ("Vol. 3, no. 2, p. 20-25", []),
        ("1990", []),
    ],
)
def test_containers_are_parsed_as_people_type_them(text, expected):
    assert units.parse_containers(text) == expected


def test_the_citation_of_an_article_is_no_container():
    assert units.containers_of(record("773 0# $gSpring 1990", leader=LEADER[:7] + "a" + LEADER[8:])) == []


WORDS = st.lists(
    st.sampled_from(["Box", "1", "2,", "A;", '"', "x:", "3.", "é", "of"]), min_size=1, max_size=4
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(["", "box", "map case", "35mm", "v."]), WORDS.map(" ".join))))
def test_any_containers_come_back(pairs):
    assert units.parse_containers(units.format_containers(map(Container._make, pairs))) == pairs


def test_a_withheld_field_is_private_and_comes_back():
    [note] = record("520 2# $aSecret").pairs
    assert public_fields([units.withhold(note), units.INTERNAL_UNIT]) == []
    assert units.withheld_field(units.withhold(note)) == note
    assert units.is_internal(Record(LEADER, [units.INTERNAL_UNIT]))
    assert not units.is_internal(Record(LEADER, [units.withhold(note)]))
