"""A draft is for publishing, so what looks private must stay out of its records."""

import pytest

TITLES = {"Title": ["Mill papers", "Ferry logs", "Dam records", "Weir plans"]}
PROSE = [f"The {who} is difficult, and must not be told what we found in the second box" for who in "ABCD"]
NAMES = ["Roe, Edna", "Pike, Jo", "Reed, Tom", "Ohm, Jens"]
UNPUBLISHED = [[f"245 00 $a{title}"] for title in TITLES["Title"]]


@pytest.fixture
def published(fields_of):
    return lambda columns: [
        [f for f in fields if f[:3].isdecimal() and f >= "010"] for fields in fields_of(columns)
    ]


@pytest.mark.parametrize(
    "name",
    [
        *("Notes (internal)", "Description [staff only]", "PRIVNOTE", "INT_NOTE", "Admin notes", "Problems"),
        *("To do", "590 - Staff note", "500$a (internal)", "852$x", "952$g"),
    ],
)
def test_prose_for_staff_is_not_published(published, name):
    assert published(TITLES | {name: PROSE}) == UNPUBLISHED


@pytest.mark.parametrize("name", ["Bequeathed by", "Name (donor)", "DNRNAME", "Researcher", "Légataire"])
def test_names_under_another_heading_are_not_taken_for_creators(published, name):
    assert published(TITLES | {name: NAMES}) == UNPUBLISHED


@pytest.mark.parametrize(
    "note", ["Call her on 555-201-3344 first", "Ask edna@example.org", "Paid $400 for it", "Gift of Edna Roe"]
)
def test_one_private_value_keeps_a_general_note_out(published, note):
    assert published(TITLES | {"Notes": [note, "Has an index", "Fragile", "Partly in French"]}) == UNPUBLISHED


def test_public_lookalikes_are_published(published):
    columns = {"Notes": ["Has an index"] * 4, "856$u - Web address": ["https://example.org/1"] * 4}
    assert published(TITLES | columns)[0][1:] == ["500 ## $aHas an index", "856 4# $uhttps://example.org/1"]


def test_names_and_prose_that_echo_the_titles_are_published(published):
    columns = {
        "Title": ["Edna Roe papers", "Jo Pike diaries"],
        "Who": ["Edna Roe", "Jo Pike"],
        "Write-up": [
            f"{who} taught school on the outer islands, and wrote home every week"
            for who in ("Edna Roe", "Jo Pike")
        ],
    }
    assert [field[:20] for field in published(columns)[0]] == [
        "100 1# $aRoe, Edna",
        "245 10 $aEdna Roe pa",
        "520 ## $aEdna Roe ta",
    ]


def test_table_of_researchers_is_not_joined(drafted, tmp_path):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "holdings.csv").write_text("Call No,Title,Dates\nMS 1,Mill papers,1900\nMS 2,Ferry logs,1910\n")
    (folder / "researchers.csv").write_text("Call No,Topic\nMS 1,Adoption\nMS 1,Divorce\nMS 2,Debts\n")
    text, records = drafted(folder)
    assert "researchers.csv: it looks private" in text
    assert [record.get_fields("650") for record in records] == [[], []]


@pytest.mark.parametrize("name", ["members", "list"])
def test_long_list_of_people_is_not_taken_for_the_catalogue(drafted, tmp_path, name):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "books.csv").write_text("Title,Year\nSalt,1961\nFerries,1975\n")
    people = "".join(f"Mr,Jo,Pike,1990,{number} Elm St,Owes a fine\n" for number in range(1, 99))
    (folder / f"{name}.csv").write_text("Title,First name,Last name,Date,Address,Notes\n" + people)
    assert [record["245"]["a"] for record in drafted(folder)[1]] == ["Salt", "Ferries"]
