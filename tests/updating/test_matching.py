"""Which record a change is for, and which input a crosswalk is for."""

import pytest

import marcamc
from tests.support import codes, record


def numbered(agency, title, status="n"):
    fields = ["001 77", *([f"003 {agency}"] if agency else []), f"245 00 $a{title}"]
    return record(*fields, leader=f"00000{status}am a2200000 i 4500")


@pytest.mark.parametrize(
    ("agencies", "change", "titles", "found"),
    [
        (["XxA"], ("XxB", "c"), ["Old XxA"], ["UPD002"]),
        (["XxA"], ("XxB", "d"), ["Old XxA"], ["UPD002"]),
        (["XxA"], ("XxB", "n"), ["Old XxA", "New"], []),
        (["XxA"], ("xxa", "n"), ["Old XxA"], ["UPD001"]),
        (["XxA", "XxB", "XxC"], ("XxC", "c"), ["Old XxA", "Old XxB", "New"], []),
        (["XxA", "XxB"], ("", "d"), ["Old XxA", "Old XxB"], ["UPD005"]),
        (["XxA"], ("", "c"), ["New"], []),
        ([""], ("XxB", "c"), ["New"], ["UPD011"]),
    ],
)
def test_a_number_is_the_001_with_its_003(tmp_path, agencies, change, titles, found):
    master, changes, out = (tmp_path / f"{name}.mrc" for name in ("master", "changes", "out"))
    agency, status = change
    marcamc.write([numbered(each, f"Old {each}") for each in agencies], master)
    marcamc.write([numbered(agency, "New", status)], changes)
    assert codes(marcamc.update(master, changes, out).report) == found
    assert [each["245"]["a"] for each in marcamc.read(out)] == titles


@pytest.mark.parametrize("order", [("db", "sheet.csv"), ("db/MARCAMC.DBF", "sheet.csv"), ("sheet.csv", "db")])
def test_a_crosswalk_applies_to_the_input_that_needs_it(tmp_path, order):
    marcamc.write([numbered("", "Deeds")], tmp_path / "db", to_format="zboray-coded")
    (tmp_path / "sheet.csv").write_text("Number,Title\nA 9,Ledgers\n")
    marcamc.draft(tmp_path / "sheet.csv", tmp_path / "sheet.toml")
    master, changes = (tmp_path / name for name in order)
    result = marcamc.update(master, changes, tmp_path / "out.mrc", crosswalk=tmp_path / "sheet.toml")
    assert result.report.ok and result.added == 1
    assert {each["245"]["a"].rstrip(".") for each in marcamc.read(tmp_path / "out.mrc")} == {
        "Deeds",
        "Ledgers",
    }
