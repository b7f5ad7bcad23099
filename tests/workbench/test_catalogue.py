"""The pages of a catalogue in Zboray's tables, through the test client."""

import shutil

import dbfread
import pytest

import marcamc
from dbase_bridge import Column, TableWriter
from tests.catalogue.test_site_types import site_with_own_types
from tests.support import SAMPLES, codes, lines, record
from tests.workbench.forms import follow, press, value

MARKUP = '<img src=x onerror=alert(1)> "&'


@pytest.fixture
def site(tmp_path):
    return shutil.copytree(SAMPLES / "zboray-coded", tmp_path / "site")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.DB?")}


def edit_in_place(client, folder):
    page = press(client, client.open(folder), "Edit in place…")
    client.work = client.home.work(client.url.split("/")[2])
    return page


def listed(page):
    return page.html.xpath("//*[@id='list']//tbody/tr/td[1]/text()")


def stored(folder, number, *tags):
    with marcamc.Catalogue.open(folder, read_only=True) as catalogue:
        return lines(catalogue[number], *tags)


def subject_rows(folder):
    return {row["CODE"]: row["ENTRY"] for row in dbfread.DBF(folder / "SUBJECTS.DBF")}


def test_editing_in_place_is_asked_for_and_looking_changes_nothing(client, site):
    before = contents(site)
    page = edit_in_place(client, site)
    assert "in place?" in page.question and listed(page) == ["MS-101", "MS-103", "MS-104"]
    assert press(client, follow(client, page, "Edit MS-101"), "Save").status_code == 200
    press(client, client.get("catalogue"), "Close the catalogue")
    assert contents(site) == before


def test_shipped_sample_is_never_edited_itself(client):
    edit_in_place(client, SAMPLES / "zboray-flat")
    assert client.work.source.is_relative_to(client.home.folder)


def test_second_writer_is_refused_until_the_catalogue_is_closed(client, site):
    with marcamc.Catalogue.open(site):
        page = edit_in_place(client, site)
        assert "CAT002" in page.words
    assert listed(press(client, page, "Try again")) == ["MS-101", "MS-103", "MS-104"]


def test_name_with_marks_is_kept_as_typed_and_found_without_them(client, site):
    page = follow(client, edit_in_place(client, site), "Add a record")
    typed = {
        "Title": MARKUP,
        "Creator (person): Name, surname first": "[Goldman, Emma?]",
        "Summary": "Of zithers.",
    }
    page = press(client, page, "Save", typed)
    assert "MS-105 is saved" in page.words and "Add another record" in page.words
    assert stored(site, "MS-105", "100", "245") == ["100 1# $a[Goldman, Emma?]", f"245 10 $a{MARKUP}"]
    for query in "goldman, e&in=name", "zither&in=5XX", "goldman emma":
        page = client.get(f"catalogue?find={query}")
        assert listed(page) == ["MS-105"] and not page.html.xpath("//img")
    assert listed(client.get("catalogue?find=lantern&in=title")) == ["MS-103"]
    assert listed(client.get("catalogue?order=name"))[0] == "MS-105"
    assert "Changed by another program" not in page.words


def test_copy_gets_the_next_number_and_a_number_in_use_is_refused(client, site):
    edit_in_place(client, site)
    page = follow(client, client.get("catalogue/record/MS-103"), "Copy")
    form_url = client.url.partition("?")[0]
    assert value(page, "Record number") == "MS-105"
    refused = press(client, page, "Save", {"Record number": "MS-101", "Title": "More playbills"})
    assert refused.headers["X-Problem"] == "CAT004"
    page = client.get(form_url)
    assert value(page, "Title") == "More playbills"
    press(client, page, "Save", {"Record number": "A/1.."})
    assert stored(site, "A/1..", "110", "245") == [
        "110 2# $aLantern Street Players",
        "245 10 $aMore playbills",
    ]
    assert "A/1.." in follow(client, client.get("catalogue"), "More playbills").words


def test_subjects_are_added_by_codes_or_new_and_are_alphabetized(client, site):
    page = follow(client, edit_in_place(client, site), "Add a record")
    codes = {entry: code for code, entry in subject_rows(site).items()}
    page = press(client, page, "Find", {"Title": "Papers", "subject": f"thea {codes['Account books']}"})
    page = press(client, page, "Save", {"subject": "Berkman, Alexander"})
    assert "Not saved" in page.words and "MS-105" not in listed(client.get("catalogue"))
    page = follow(client, client.get("catalogue"), "Papers")
    page = press(client, page, "Find", {"subject_kind": "600"})
    assert page.html.get_element_by_id("subject_code").get("placeholder") == "beal"
    assert press(client, page, "Add new subject", {"subject_code": "thea"}).headers["X-Problem"] == "CAT011"
    press(client, press(client, page, "Add new subject"), "Save")
    row = list(dbfread.DBF(site / "MARCAMC.DBF"))[-1]
    assert row["SUBJECTS"].split() == [codes["Account books"], "beal", "thea"]


def test_references_lead_to_the_heading_and_one_change_reaches_every_record(client, site):
    edit_in_place(client, site)
    typed = {"Heading": "Drama", "Used for": "Plays", "See also": "Opera"}
    assert press(client, client.get("subjects/new"), "Save", typed).headers["X-Problem"] == "CAT013"
    press(client, client.get("subjects/new"), "Save", {"See also": "Theater"})
    page = client.get("subjects/edit/thea")
    assert value(page, "See also") == "Drama" and "MS-103" in page.words
    assert "in 1 record" in press(client, page, "Save", {"Subject (topic)": "Theatre"}).question
    assert (subject_rows(site)["thea"], stored(site, "MS-103", "650")) == ("Theatre", ["650 #4 $aTheatre"])
    page = press(client, client.get("catalogue/record/MS-104/edit"), "Find", {"subject": "play"})
    assert "Plays: see Drama" in page.words and "See also Theatre" in page.words
    press(client, client.get("subjects/edit/dram"), "Delete")
    assert "dram" not in subject_rows(site) and value(client.get("subjects/edit/thea"), "See also") == ""


def test_subject_is_changed_in_every_record_of_a_layout_without_codes(client, tmp_path):
    site = shutil.copytree(SAMPLES / "zboray-flat", tmp_path / "site")
    edit_in_place(client, site)
    press(
        client,
        follow(client, client.get("subjects"), "Theater"),
        "Save",
        {"Subject (topic)": "Theatre--Ohio"},
    )
    assert stored(site, "MS-103", "650") == ["650 #4 $aTheatre$zOhio"]


def test_save_over_a_record_that_changed_meanwhile_is_refused_and_keeps_the_typing(client, site):
    edit_in_place(client, site)
    mine = client.get("catalogue/record/MS-104/edit")
    press(client, client.get("catalogue/record/MS-104/edit"), "Save", {"Title": "Their letters"})
    page = press(client, mine, "Save", {"Summary": "Mine."})
    assert "changed elsewhere" in page.words and "Now: Title: Their letters" in page.words
    assert value(page, "Summary") == "Mine." and "Mine." not in stored(site, "MS-104", "520")[0]
    press(client, page, "Save mine over it")
    assert stored(site, "MS-104", "520") == ["520 ## $aMine."]


def test_value_from_a_table_of_the_site_goes_into_the_record(client, site):
    columns = [Column("NAME", "C", 30), Column("LIFE", "C", 60)]
    with TableWriter(site / "BIOGRAPH.DBF", columns) as table:
        table.append(["Berkman, Alexander", "Editor of The Blast."])
        table.append(["Voss", ""])
    (site / "MARCAMC.NDX").write_bytes(b"")
    edit_in_place(client, site)
    assert "Editor of The Blast" in client.get("catalogue/tables?table=BIOGRAPH&find=berk").words
    page = press(client, client.get("catalogue/record/MS-103/edit"), "Look up")
    page = press(client, page, "keep", {"source": "BIOGRAPH", "look_for": "berk"})
    assert "Voss" not in page.html.get_element_by_id("entry-side").text_content()
    press(client, press(client, page, "Editor of The Blast.", {"use_as": "545"}), "Save")
    assert stored(site, "MS-103", "545") == ["545 ## $aEditor of The Blast."]
    assert "index files are out of date: MARCAMC.NDX" in client.get("catalogue").words


def test_catalogue_is_created_in_a_chosen_folder_but_not_over_another(client, site, tmp_path):
    answer = client.post("/new-catalogue/zboray-flat", place=client.place(tmp_path), name="site")
    assert answer.headers["X-Problem"] == "CAT025"
    page = client.post("/new-catalogue/zboray-flat", place=client.place(tmp_path), name="new")
    assert "The catalogue is empty" in page.words and (tmp_path / "new" / "MARCAMC.DBF").exists()


def test_row_typed_in_dbase_keeps_its_columns_and_is_checked_as_amc(client, tmp_path):
    names = "CONTR", "PERSNAME", "TITLESTATE", "SUBADDTH", "PHYSDESCRP", "LOCATION"
    (tmp_path / "site").mkdir()
    with TableWriter(tmp_path / "site" / "MARCAMC.DBF", [Column(name, "C", 40) for name in names]) as table:
        table.append(["EG1", "Goldman, Emma", "Leters", "Anarchism", "2 boxes", "Berkeley"])
    page = follow(client, edit_in_place(client, tmp_path / "site"), "Edit EG1")
    assert "EG1 is saved. The checks found nothing" in press(client, page, "Save", {"Title": "Letters"}).words
    (row,) = dbfread.DBF(tmp_path / "site" / "MARCAMC.DBF")
    assert list(row.values()) == ["EG1", "Goldman, Emma", "Letters", "Anarchism", "2 boxes", "Berkeley"]


def exported(client, **typed):
    press(client, client.get("export"), "Export", typed)
    (path,) = (client.work.folder / "export").glob("*.mrc")
    return path


def test_unknown_types_are_asked_about_and_the_tables_keep_their_codes(client, tmp_path):
    site = site_with_own_types(tmp_path / "site")
    before = contents(site)
    page = follow(client, edit_in_place(client, site), "Say what they mean")
    assert "ADDED.DBF: it is taken to hold" in page.words
    page = press(client, page, "Use these answers", {"SUBJ.DBF:GE": "651", "ADDED.DBF:QQ": "710"})
    assert "“GE”" not in page.words
    page = press(client, page, "Use these answers", {"MARCAMC.DBF:FA": "100"})
    assert "What do these types mean" not in page.words and "layout.toml" in page.words
    first, second = marcamc.read(exported(client))
    assert lines(first, "651", "710") == ["651 #4 $aChicgo", "710 2# $aGuild"]
    assert lines(second, "100") == ["100 3# $aVoss family"] and contents(site) == before
    assert "“GE”" in press(client, client.get("catalogue/tables"), "Do not use it").words


def test_tables_that_only_a_layout_file_explains_can_be_edited(client, tmp_path):
    layout, site = tmp_path / "ours.toml", tmp_path / "site"
    columns = '{ name = "NR", tag = "001", width = 9 }, { name = "WHAT", tag = "245", width = 60 }'
    layout.write_text(
        f'version = 1\nlayout = "zboray-flat"\n[[table]]\nname = "BOXES"\ncolumns = [{columns}]\n'
    )
    layout.write_text(layout.read_text() + '[indicators]\n"??" = "245"\n')
    site.mkdir()
    with TableWriter(site / "BOXES.DBF", [Column("NR", "C", 9), Column("WHAT", "C", 60)]) as table:
        table.append(["B-1", "Ledgers"])
    page = client.post("/edit-in-place", place=client.place(site))
    assert "Choose a layout file" in page.words
    then, chosen = client.url, {"place": client.place(layout)}
    question = client.post(then, chosen).html.get_element_by_id("asked").text
    page = client.post(then, chosen | {"confirmed": question})
    press(client, follow(client, page, "Edit B-1"), "Save", {"Title": "Cash books"})
    assert [row["WHAT"] for row in dbfread.DBF(site / "BOXES.DBF")] == ["Cash books"]


@pytest.mark.parametrize("is_in_place", [True, False])
def test_amc_records_are_exported_as_todays_marc_unless_amc_is_chosen(client, tmp_path, is_in_place):
    form = marcamc.RecordForm.new("amc")
    for tag, body in record("001 1", "245 00 $aPapers", "851 ## $aVault").pairs:
        form.add_field(tag, body)
    with marcamc.Catalogue.create(tmp_path / "site") as catalogue:
        catalogue.save(form.record())
    if is_in_place:
        edit_in_place(client, tmp_path / "site")
    else:
        client.open(tmp_path / "site")
    (today,) = marcamc.read(exported(client))
    assert (today.leader[6], lines(today, "851", "852")) == ("p", ["852 ## $aVault"])
    (amc,) = marcamc.read(path := exported(client, edition="amc"))
    assert (amc.leader[6], lines(amc, "851", "852")) == ("b", ["851 ## $aVault"])
    assert codes(marcamc.validate(path, "amc")) == []
