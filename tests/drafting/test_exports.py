"""Drafts of the tables that other systems export."""

import pytest

import marcamc
from tests.support import codes


def drafted(tmp_path, text):
    path = tmp_path / "list.csv"
    path.write_text(text, encoding="utf-8")
    draft = marcamc.draft(path)
    return draft, list(marcamc.read(path, crosswalk=draft.crosswalk))


def values(record, tag, code="a"):
    return [field[code] for field in record.get_fields(tag)]


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("Donor restrictions", "506"),
        ("staff_access_conditions_note", "506"),
        ("Access", "506"),
        ("accession_use_restrictions_note", "540"),
        ("Sperrfrist Schenker", "506"),
    ],
)
def test_a_restriction_is_never_private(tmp_path, name, tag):
    _, (record,) = drafted(tmp_path, f"ID,Title,{name}\nA1,Weir papers,Ask desk@example.org first\n")
    assert values(record, tag) == ["Ask desk@example.org first"]


def test_a_suffix_hides_no_column_but_a_worth_stays_private(tmp_path):
    draft, (record, _) = drafted(tmp_path, "ID,TitleValue,Item value\nA1,Weir papers,40\nA2,Lock papers,55\n")
    assert values(record, "245") == ["Weir papers"]
    assert draft.left_out == ["Item value"]


def test_no_bar_or_null_of_atom_is_published(tmp_path):
    _, (record, _) = drafted(
        tmp_path,
        "identifier,title,eventStartDates,eventEndDates,alternativeIdentifiers,scopeIdentifier\n"
        "F1,Weir fonds,NULL|1870,NULL|1881,X1|X2,Some words that are long enough for a note\n"
        "F2,Lock fonds,1901,1902,X3,Other words that are long enough for a note\n",
    )
    assert values(record, "245", "f") == ["1870-1881"]
    assert values(record, "024") == ["X1", "X2"]
    assert values(record, "520") == []


def test_a_cell_may_repeat_its_columns_unit(tmp_path):
    _, records = drafted(
        tmp_path, "ID,Title,Cubic feet\nA1,Weir papers,3 cu. ft.\nA2,Lock papers,4\nA3,Map,1 roll\n"
    )
    assert [record["300"].value() for record in records] == ["3 cubic feet", "4 cubic feet", "1 roll"]


@pytest.mark.parametrize(("year", "is_doubted"), [(1066, True), (2975, True), (1790, False)])
def test_a_year_far_from_the_rest_is_doubted(tmp_path, year, is_doubted):
    draft, _ = drafted(tmp_path, f"ID,Title,Year\nA1,Ebb,1975\nA2,Flood,{year}\nA3,Neap,1981\n")
    assert ("DRF016" in codes(draft.report)) == is_doubted


def test_a_draft_is_not_said_to_fit_a_table_that_lacks_a_column(tmp_path):
    (tmp_path / "a.csv").write_text(
        "ID,Title,Author,Publisher,Year\nA1,Ebb,Voss,Pike,1975\nA2,Neap,Lund,Pike,1976\n"
    )
    (tmp_path / "b.csv").write_text("ID,Title,Author,Publisher\nB1,Flood,Orne,Pike\n")
    found = codes(marcamc.draft(tmp_path).report)
    assert "DRF015" in found
    assert "DRF013" not in found
