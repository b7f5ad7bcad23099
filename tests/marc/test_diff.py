"""`diff` as a function, the addresses that it ignores, and its output in a pipe."""

import subprocess
import sys

import pytest

import marcamc
from tests.marc.helpers import PAPERS
from tests.support import record

FIELDS = ["001 a1", "008 990101s1999", "245 10 $aMaps$cby Ames", "650 #0 $aMaps", "659 ## $aLocal"]


def compared(folder, first, second, **options):
    marcamc.write(first, folder / "a.mrc")
    marcamc.write(second, folder / "b.mrc")
    return marcamc.diff(folder / "a.mrc", str(folder / "b.mrc"), **options)


def test_result_has_counts_and_typed_differences():
    result = marcamc.diff(PAPERS, PAPERS.with_name("papers-edited.mrk"), ignore="005")
    assert (result.same, result.different, result.only_first, result.only_second) == (1, 1, 1, 0)
    changed, missing = result.differences
    assert changed.fields[0] == ("first", "300", "300 ## $a2.5$flinear feet")
    assert (missing.first.number, missing.second, result.equal) == ("PH-17", None, False)
    assert marcamc.diff(PAPERS, PAPERS.with_suffix(".xml")).equal


@pytest.mark.parametrize(
    ("old", "new", "address", "neighbour"),
    [
        ("by Ames", "by Bell", "245$c", "245$a"),
        ("$cby Ames", "", "245 $c, 005", "246$c"),
        ("Maps$cby Ames", "Plans", "245ac", "245a"),
        ("990101", "000101", "008/00-05", "008/01-05"),
        ("650 #0", "650 #4", "650/ind2", "650/ind1"),
        ("Local", "Ours", "XX9", "XX0"),
        ("001 a1", "001 b1", "001/00", "001/01"),
    ],
)
def test_an_address_hides_its_own_part_only(old, new, address, neighbour, tmp_path):
    records = [record(*FIELDS)], [record(*[field.replace(old, new) for field in FIELDS])]
    assert compared(tmp_path, *records, ignore=address).equal
    assert not compared(tmp_path, *records, ignore=neighbour).equal


def test_leader_position_and_field_of_ignored_subfields_alone_do_not_count(tmp_path):
    first = record(*FIELDS, "500 ## $5XxHa", leader="00000nam a2200000 u 4500")
    second = record(*FIELDS, leader="00000cam a2200000 u 4500")
    assert compared(tmp_path, [first], [second], ignore=["LDR/05", "XXX$5"]).equal
    assert compared(tmp_path, [first], [second], ignore=["LDR/06", "XXX$5"]).different == 1


def test_exit_status_is_1_when_the_reader_stops_early(tmp_path):
    marcamc.write([record(f"001 {number}", "245 00 $aA title") for number in range(3000)], tmp_path / "a.mrc")
    command = [sys.executable, "-m", "marcamc", "diff", tmp_path / "a.mrc", PAPERS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"3,000 only in" in process.stderr.read()
        assert process.wait() == 1


def test_a_copy_in_marc8_is_equal_despite_its_066(tmp_path):
    original, copy = tmp_path / "a.mrc", tmp_path / "b.mrc"
    marcamc.write([record("001 a1", "245 00 $aМосква")], original)
    marcamc.convert(original, copy, output_encoding="marc-8")
    assert ["066" in found for found in marcamc.read(copy)] == [True]
    assert marcamc.diff(original, copy).equal
