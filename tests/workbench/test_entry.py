"""The entry form on a MARC file, and the editor of a SHAL list."""

import json
import shutil

import pymarc
import pytest

import marcamc
from tests.support import SAMPLES, lines, record
from tests.workbench.forms import control, follow, press, value
from tests.workbench.support import Client

FIXED = "008 870914i18931941xx                  eng d"
MARKUP = '<script>alert(1)</script> "&'


@pytest.fixture
def faulty(tmp_path):
    records = [
        record("001 A", FIXED, "245 00 $aSound papers"),
        record(
            "001 B",
            FIXED,
            f"245 00 $aThe ferry {MARKUP}",
            "650 #4 $aFine",
            "650 #8 $aFerries",
            "949 ## $qlocal",
        ),
    ]
    marcamc.write(records, tmp_path / "faulty.mrc")
    return tmp_path / "faulty.mrc"


def save_as(client, url, path):
    return client.post(url, place=client.place(path.parent), name=path.name)


def test_finding_leads_to_its_field_and_the_mended_record_goes_into_a_new_file(client, faulty, tmp_path):
    before = faulty.read_bytes()
    client.open(faulty)
    page = client.get("correct/2?tag=650")
    assert page.html.get_element_by_id("entry").get("data-focus") == "f4.p0"
    assert "indicator" in page.html.get_element_by_id("f4-findings").text_content()
    assert value(page, "Title") == f"The ferry {MARKUP}" and not page.html.xpath("//main//script")
    page = press(client, page, "Save", {"Record number": "C"})
    assert "Not saved" in page.words and not client.work.text("corrected-records.json")
    page = press(client, page, "Mend what has one right answer", {"f4.second": "4"})
    assert "Record 2 is corrected" in press(client, page, "Save").words
    assert "1 record is corrected, and not yet saved" in client.get("records").words

    assert (
        "2 records written, with 1 corrected" in save_as(client, "corrected/save", tmp_path / "new.mrc").words
    )
    written = (tmp_path / "new.mrc").read_bytes()
    assert lines(list(pymarc.MARCReader(written))[1], "245", "650", "949") == [
        f"245 04 $aThe ferry {MARKUP}",
        "650 #4 $aFine",
        "650 #4 $aFerries",
        "949 ## $qlocal",
    ]
    assert written.split(b"\x1d")[0] == before.split(b"\x1d")[0] and faulty.read_bytes() == before
    assert "corrected, and saved in" in client.get("records").words


def test_record_with_errors_is_saved_when_asked_and_undo_takes_it_back(client, faulty):
    client.open(faulty)
    page = press(client, client.get("correct/2"), "Save", {"Summary": "Typed."})
    page = press(client, page, "Save anyway")
    assert "Saved." in page.words and page.html.xpath("//*[contains(@id, '-findings')]")
    assert "Now Summary: Typed." in client.get("corrected").words
    assert "No record is corrected yet" in client.post("undo").words


def test_field_that_a_profile_wants_gets_an_empty_box(client, faulty):
    client.open(faulty)
    client.work.remember(profile="dacs")
    page = client.get("correct/1?tag=264&subfield=c")
    focus = page.html.get_element_by_id("entry").get("data-focus")
    assert control(page, focus).get("aria-label") == "Production or publication: Date"
    assert "DACS 3.1" in next(control(page, "Summary").iterancestors("div")).getparent().text_content()


def test_finding_calls_subfields_by_their_names(client, faulty):
    client.open(faulty)
    page = press(client, client.get("correct/1"), "part:2", {"f2.add": "g"})
    page = press(client, page, "Check", {"Title: Bulk dates": "1900-1910"})
    assert "There are bulk dates in “Bulk dates”, but no inclusive dates in “Dates”" in page.words


def test_draft_outlasts_a_restart_and_a_change_of_form(client, faulty, tmp_path):
    client.open(faulty)
    page = press(client, client.get("correct/1"), "Cataloguing source")
    page = press(client, page, "Short form", {"Cataloguing source: Made by": "XxTa", "Summary": "One\n\nTwo"})
    assert "Made by" not in page.words
    again = Client(tmp_path / "home")
    page = follow(again, again.open(faulty), "Sound papers")
    page = press(again, page, "All fields")
    assert (value(page, "Summary"), value(page, "Cataloguing source: Made by")) == ("One\n\nTwo", "XxTa")
    assert "Discard what you have typed" in press(again, page, "Cancel").question
    assert value(again.get("correct/1"), "Summary") == ""
    again.home.close()


def test_stored_drafts_and_corrections_of_version_1_are_read(client, faulty):
    client.open(faulty)
    before = {"leader": "00000npcaa2200000 u 4500", "fields": [["245", "00\x1faOld"]]}
    after = before | {"fields": [["245", "00\x1faNew"]]}
    stored = {"version": 1, "records": [{"position": 2, "before": before, "after": after}]}
    (client.work.folder / "corrected-records.json").write_text(json.dumps(stored))
    values = {"base": json.dumps(before), "version": "", "f0.p0": "Typed"}
    (client.work.folder / "drafts").mkdir()
    draft = {"version": 1, "title": "Typed", "page": "/correct/1", "values": values}
    (client.work.folder / "drafts" / "record-1.json").write_text(json.dumps(draft))
    assert "Before Title: Old Now Title: New" in client.get("corrected").words
    assert value(client.get("correct/1"), "Title") == "Typed"


def test_subjects_are_looked_up_in_any_vocabulary(client, faulty):
    client.open(faulty)
    back = f"/work/{client.work.name}/correct/1"
    page = client.post(f"vocabulary?back={back}", place=client.place(SAMPLES / "shal" / "subjects.shal"))
    page = press(client, page, "Find", {"subject": "lumb"})
    assert "Lumbering: see Logging" in page.words and "See also Sawmills" in page.words
    page = press(client, press(client, page, "Sawmills"), "Sawmills")
    page = press(client, page, "Find", {"subject": "almshouses"})
    assert page.html.xpath("//input[@aria-label='Subject (topic)']/@value") == ["Sawmills", "Poorhouses"]


def test_authority_record_has_a_form_of_its_own(client, tmp_path):
    marcamc.convert(SAMPLES / "shal" / "subjects.shal", tmp_path / "subjects.xml")
    client.open(tmp_path / "subjects.xml")
    page = press(client, client.get("correct/1"), "Used for (person)")
    assert value(page, "Heading (topic)") == "Account books"
    page = press(client, page, "Save", {"Used for (person): Name, surname first": "Pacioli, Luca"})
    assert "Now Used for (person): Pacioli, Luca" in page.words


def test_shal_list_is_edited_with_its_references_whole_and_saved_as_a_new_file(client, tmp_path):
    source = tmp_path / "subjects.shal"
    shutil.copyfile(SAMPLES / "shal" / "subjects.shal", source)
    page = press(client, client.open(source), "Edit the headings")
    client.work = client.home.work(client.url.split("/")[2])
    typed = {"Heading": "Quarries", "See also": "Stone carving", "Used for": "Stone pits", "Notes": MARKUP}
    page = press(client, follow(client, page, "Add a heading"), "Save", typed)
    page = press(client, follow(client, page, "Poorhouses"), "Save", {"Heading": "Workhouses"})
    page = press(client, follow(client, page, "Sawmills"), "Delete")
    for heading, code in ("quarries", "ENT005"), ("x" * 101, "SHA002"):
        refused = press(client, client.get("subjects/new"), "Save", {"Heading": heading})
        assert refused.headers["X-Problem"] == code
        assert value(client.get("subjects/new"), "Heading") == heading
    save_as(client, "subjects/save", tmp_path / "new.shal")
    text = (tmp_path / "new.shal").read_text("utf-8")
    assert f"shm Quarries\nng {MARKUP}\nxx Stone carving\nx Stone pits\n" in text
    assert "shm Stone carving\nxx Quarries\n" in text and "shm Poorhouses\nxr Workhouses\n" in text
    assert "Sawmills" not in text and source.read_bytes() == (SAMPLES / "shal" / "subjects.shal").read_bytes()
    client.get("subjects")
    assert "Sawmills" in client.post("undo").html.get_element_by_id("headings").text_content()


def test_shal_list_can_be_begun_from_nothing_and_emptied(client):
    page = press(client, client.get("/"), "begin a list of subject headings")
    page = press(
        client, follow(client, page, "Add a heading"), "Save", {"Heading": "Beans", "Used for": "Phaseolus"}
    )
    page = press(client, follow(client, page, "Beans"), "Delete")
    assert "There are no headings yet" in page.words
