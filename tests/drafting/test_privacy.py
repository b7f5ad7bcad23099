"""A draft is for publishing, so what looks private must stay out of its records."""

import openpyxl
import pytest

from tests.support import lines, run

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
        *("Notes (not public)", "Notes (in house)", "Work notes", "Anmerkungen (nicht öffentlich)"),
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


@pytest.mark.parametrize("name", ["Note (public)", "Public notes"])
def test_public_note_is_published(published, name):
    assert published(TITLES | {name: ["Has an index"] * 4})[0][1:] == ["500 ## $aHas an index"]


@pytest.mark.parametrize("name", ["Source", "Left with us by"])
def test_donors_are_not_taken_for_missing_titles(published, name):
    donors = ["Edna Roe", "Jo Pike", "Tom Reed", "Jens Ohm"]
    assert published({name: donors, "Description": TITLES["Title"]}) == UNPUBLISHED


def test_collection_and_not_a_name_is_the_title(published):
    records = published({"Name": ["Edna Roe", "Jo Pike"], "Collection": ["Mill papers", "Dam records"]})
    assert records == [["245 00 $aMill papers"], ["245 00 $aDam records"]]


def test_name_beside_an_address_is_a_creator_only_if_the_title_has_it(published):
    people = {"First name": ["Jo"] * 4, "Last name": ["Roe", "Pike", "Reed", "Ohm"], "Address": ["Bath"] * 4}
    assert published(people | TITLES) == UNPUBLISHED
    titles = {"Title": [f"{name} papers" for name in people["Last name"]]}
    assert published(people | titles)[0][0] == "100 1# $aRoe, Jo"


def test_hidden_notes_are_not_published_but_hidden_dates_are(drafted, tmp_path):
    book = openpyxl.Workbook()
    for row in ["Title", "Dates", "Notes"], ["Mill papers", "1900-1910", PROSE[0]]:
        book.active.append(row)
    book.active.column_dimensions.group("B", "C", hidden=True)
    book.save(tmp_path / "list.xlsx")
    text, (record,) = drafted(tmp_path / "list.xlsx")
    assert "Notes: the workbook hides it" in text
    assert lines(record, "245", "500") == ["245 00 $aMill papers$f1900-1910"]


@pytest.mark.parametrize(
    ("name", "marks", "warned"),
    [("Publish?", "yn", True), ("Private", ["x", ""], True), ("Publish", "yy", False)],
)
def test_rows_that_are_marked_draw_a_warning(tmp_path, name, marks, warned):
    (tmp_path / "list.csv").write_text(f"Title,{name}\nMill papers,{marks[0]}\nFerry logs,{marks[1]}\n")
    assert ("DRF012" in run("draft", tmp_path / "list.csv").stderr) == warned


@pytest.mark.parametrize("name", ["researchers", "accessions", "benutzungen"])
def test_table_of_the_office_is_not_joined(drafted, tmp_path, name):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "holdings.csv").write_text("Call No,Title,Dates\nMS 1,Mill papers,1900\nMS 2,Ferry logs,1910\n")
    (folder / f"{name}.csv").write_text("Call No,Topic\nMS 1,Adoption\nMS 1,Divorce\nMS 2,Debts\n")
    text, records = drafted(folder)
    assert f"{name}.csv: it looks private" in text
    assert [record.get_fields("650") for record in records] == [[], []]


@pytest.mark.parametrize("name", ["members", "list"])
def test_long_list_of_people_is_not_taken_for_the_catalogue(drafted, tmp_path, name):
    folder = tmp_path / "tables"
    folder.mkdir()
    (folder / "books.csv").write_text("Title,Year\nSalt,1961\nFerries,1975\n")
    people = "".join(f"Mr,Jo,Pike,1990,{number} Elm St,Owes a fine\n" for number in range(1, 99))
    (folder / f"{name}.csv").write_text("Title,First name,Last name,Date,Address,Notes\n" + people)
    assert [record["245"]["a"] for record in drafted(folder)[1]] == ["Salt", "Ferries"]
