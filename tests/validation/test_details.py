"""A finding gives its field, subfield, value and position as data."""

import marcamc
from tests.support import record

AUTHORITY = "00000nz  a2200000n  4500"


def only(code, *records):
    (found,) = [found for found in marcamc.validate(records).diagnostics if found.code == code]
    return found


def test_a_finding_has_the_whole_value_that_its_message_cuts_short():
    address = "no scheme " * 12
    found = only("VAL054", record("001 1"), record("001 2", f"856 40 $u{address}"))
    assert (found.position, found.tag, found.subfield, found.value) == (2, "856", "u", address)
    assert found.field.startswith("856 40 $uno scheme")
    assert found.message == f'{found.problem[:-1]}: "{found.field}".'


def test_findings_across_records_have_their_records_position():
    records = record("001 1"), record("001 1"), record("001 3", "773 0# $wnone")
    shared, blind = only("VAL060", *records), only("VAL051", *records)
    assert (shared.position, shared.value) == (2, "1")
    assert (blind.position, blind.subfield, blind.field) == (3, "w", "773 0# $wnone")


def test_a_blind_reference_has_the_position_of_the_record_that_makes_it():
    wool = record("001 1", "150 ## $aWool", leader=AUTHORITY)
    found = only("VOC001", wool, record("001 2", "150 ## $aFlax", "550 ## $aLinen", leader=AUTHORITY))
    assert (found.position, found.tag, found.value) == (2, "550", "Linen")
