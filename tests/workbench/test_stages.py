"""The Open, Look and Export stages."""

import io
import shlex
import shutil
import zipfile
from threading import Event

import dbfread
import openpyxl
import pymarc
import pytest

import marcamc
from tests.support import SAMPLES, held_open, read_with_pymarc, run
from tests.workbench.support import Client

COUNTY = SAMPLES / "county-archive"


@pytest.fixture
def county(client):
    client.open(COUNTY)
    return client


def first_record(client):
    page = client.work.preview()
    assert page.mistakes == []
    return page.rows[0].record


def cells(answer, column):
    return [
        row.findall("td")[column].text_content() for row in answer.html.xpath("//*[@id='grid']//tbody/tr")
    ]


def test_tables_are_listed_with_their_rows_and_parts(county):
    page = county.get("open").html
    listed = {
        row.xpath("string(th/a)"): (int(row.findall("td")[0].text), row.xpath("string(.//option[@selected])"))
        for row in page.xpath("//tbody/tr")
    }
    sizes = {path.stem: dbfread.DBF(path, "cp437").header.numrecords for path in COUNTY.glob("*.DBF")}
    parts = dict.fromkeys(sizes, "Child table") | {"COLLECT": "", "SUBJECTS": "Code list"}
    assert listed == {name: (sizes[name], parts[name]) for name in sizes}


def test_table_is_dropped_joined_again_and_its_join_changed(county):
    county.post("open/part", table="NAMES", part="unused")
    assert "700" not in first_record(county)
    county.post("open/part", table="NAMES", part="child")
    assert county.work.table("NAMES").join.on == {"COLLNO": "COLLNO"}
    county.post("open/join", {"table": "NAMES", "own": ["COLLNO", "NAME"], "other": ["COLLNO", "CREATOR"]})
    assert county.work.table("NAMES").join.on == {"COLLNO": "COLLNO", "NAME": "CREATOR"}
    for _ in range(3):
        county.post("undo")
    assert first_record(county)["700"]["a"].startswith("Voss")


def test_another_main_table_asks_before_it_replaces_the_mapping(county):
    county.post("open/part", table="NAMES", part="unused")
    question = county.post("open/part", table="SERIES", part="main").html.get_element_by_id("asked").text
    assert county.work.table().name == "COLLECT"
    county.post("open/part", table="SERIES", part="main", confirmed=question)
    assert (county.work.table().name, "Camp records" in str(first_record(county))) == ("SERIES", True)
    county.post("undo")
    assert county.work.table().name == "COLLECT"


def test_rows_memos_deleted_rows_and_counts_agree_with_dbfread(county):
    table = dbfread.DBF(COUNTY / "COLLECT.DBF", "cp437", raw=False, parserclass=TolerantParser)
    assert cells(county.get("look?only=deleted"), 0) == [row["COLLNO"] for row in table.deleted]
    assert " ".join(next(iter(table))["SCOPE"].replace("ì\n", "").split()) in county.get("look?row=1").words
    top = county.get("look?column=CRTYPE").html.xpath("//ul[@class='menu']//a")[0]
    persons = [row["COLLNO"] for row in table if row["CRTYPE"] == "P"]
    assert top.text_content().split() == [f"P{len(persons)}"]
    assert cells(county.get(top.get("href")), 0) == persons
    assert len(cells(county.get("look?table=COLLSUBJ&start=101"), 0)) == 4


class TolerantParser(dbfread.FieldParser):
    def parse(self, field, data):
        try:
            return super().parse(field, data)
        except ValueError:
            return None


def test_code_page_is_picked_from_words_side_by_side(client, tmp_path):
    (tmp_path / "books.csv").write_bytes("Title,Author\nSmørrebrød,Holm\n".encode("cp850"))
    client.open(tmp_path / "books.csv")
    client.post("look/encoding", table="books", encoding="cp437")
    words = [cell.text_content() for cell in client.get("look/reading").html.xpath("//tbody/tr[1]/td")]
    assert {"Smørrebrød", "Sm¢rrebr¢d"} <= set(words)
    client.post("look/encoding", table="books", encoding="cp850")
    assert first_record(client).title == "Smørrebrød"
    assert "RUN003" in client.post("look/encoding", table="books", encoding="klingon").words


def test_another_header_row_gives_a_new_draft(client, tmp_path):
    (tmp_path / "list.csv").write_text("Kept,Here\nTitle,Date\nLetters,1901\nDiary,1902\n")
    client.open(tmp_path / "list.csv")
    client.post("look/layout", table="list", header_row="1", separator="comma")
    assert client.work.preview().total == 3
    asked = client.post("look/layout", table="list", header_row="2").html.get_element_by_id("asked").text
    client.post("look/layout", table="list", header_row="2", confirmed=asked)
    assert (client.work.preview().total, first_record(client)["245"]["a"]) == (2, "Letters")


@pytest.mark.parametrize(
    ("to", "name"), [("marc", "out.mrc"), ("archivesspace", "out.xml"), ("atom", "out.csv")]
)
def test_the_command_on_the_page_gives_the_same_bytes(county, to, name):
    moved = marcamc.Correction("value", table="COLLECT", column="LOCATION", was="Vault", now="Strong room")
    county.work.save("Correct a value", corrections=marcamc.Corrections().add(moved).text)
    county.post("export/choices", to=to)
    county.get("export")
    page = county.post("export", name="out", default_extent="1 box").html
    output = county.work.folder / "export" / name
    exported = output.read_bytes()
    assert b"Strong room" in exported
    assert county.get("export/file/0").data == exported
    output.unlink()
    run(*shlex.split(page.xpath("string(//*[@id='command']/pre)").replace("\\", "/"))[1:])
    assert output.read_bytes() == exported


def test_export_asks_before_it_replaces_and_its_account_outlasts_a_restart(county):
    county.get("export")
    county.post("export", name="out")
    output = county.work.folder / "export" / "out.mrc"
    output.write_bytes(b"mine")
    question = county.post("export", name="out").html.get_element_by_id("asked").text
    assert ("out.mrc" in question, output.read_bytes()) == (True, b"mine")
    county.post("export", name="out", confirmed=question)
    assert len(read_with_pymarc(output)) == 40
    again = Client(county.home.folder)
    assert "40 of 40 records written" in again.get("/work/county-archive/export").words
    again.post("/work/county-archive/open/part", table="NAMES", part="unused")
    assert "The work has changed since" in again.get("/work/county-archive/export").words
    again.home.close()


def test_finding_leads_back_to_its_cell(county):
    county.get("export")
    (link,) = county.post("export").html.xpath("//*[@id='findings']//a[contains(., 'row 35, column COLLNO')]")
    assert "Lempi Saarnikko rag rug patterns" in county.get(link.get("href")).text


def test_export_can_be_cancelled_and_leaves_no_file(county, monkeypatch):
    started, convert = Event(), marcamc.convert

    def held(*arguments, progress, cancel, **options):
        def wait(so_far):
            progress(so_far)
            started.set()
            cancel.wait(60)

        return convert(*arguments, progress=wait, cancel=cancel, **options)

    monkeypatch.setattr(marcamc, "convert", held)
    county.get("export")
    county.raw.post("/work/county-archive/export")
    assert started.wait(60)
    assert "<progress" in county.raw.get("/work/county-archive/export").text
    assert "No file was written" in county.post("cancel/export").words
    assert list((county.work.folder / "export").iterdir()) == []


def test_export_stays_out_of_the_source_and_names_a_folder_that_cannot_be_written(client, tmp_path):
    source = shutil.copytree(COUNTY, tmp_path / "county")
    client.open(source)
    assert "RUN004" in client.post("export/folder", place=client.place(source)).words
    (tmp_path / "stick").write_text("no folder")
    client.post("export/folder", place=client.place(tmp_path / "stick"))
    assert "stick: cannot be written" in client.post("export").words
    assert {p.name: p.read_bytes() for p in source.iterdir()} == {
        p.name: p.read_bytes() for p in COUNTY.iterdir()
    }


def test_koha_gets_copies_from_a_child_table(client, tmp_path):
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "books.csv").write_text(
        "BookID,Title,Author\nB1,Mills,Voss\nB2,Lights,Quill\nB3,Ice,Lund\n"
    )
    (tmp_path / "library" / "copies.csv").write_text(
        "BookID,Barcode\nB1,31001\nB1,31002\nB2,31003\nB3,31004\n"
    )
    client.open(tmp_path / "library")
    client.post("export/choices", to="koha")
    assert "copies from Barcode" in client.get("export").words
    unticked = client.post("export/choices", name="out", offers_copies="yes").html
    assert not unticked.get_element_by_id("copies").checked
    client.post("export", name="out", library="MAIN", item_type="BK", copies="on")
    first = next(pymarc.MARCReader((client.work.folder / "export" / "out.mrc").read_bytes()))
    assert [(copy["a"], copy["p"]) for copy in first.get_fields("952")] == [
        ("MAIN", "31001"),
        ("MAIN", "31002"),
    ]


def test_box_list_goes_to_archivesspace_as_a_finding_aid(client):
    client.open(SAMPLES / "box-list" / "tarn-ferry.csv")
    client.post("export/choices", to="archivesspace")
    client.get("export")
    assert "import type EAD" in client.post("export").words
    with zipfile.ZipFile(io.BytesIO(client.get("export/file/0").data)) as files:
        assert b'<container type="folder">' in files.read(files.namelist()[0])
    report = client.get("export/report")
    assert report.headers["Content-Security-Policy"].startswith("sandbox allow-scripts allow-modals;")
    assert "Sign-off" in report.words


@pytest.fixture
def workbook(client, tmp_path):
    """Its keys are small numbers under names that tell nothing, so the draft joins nothing."""
    sheets = {
        "Ouvrages": [["N°", "Titre", "Auteur"], [1, "Germinal", 2], [2, "Nana", 2], [3, "La peste", 1]],
        "Gens de lettres": [["Réf", "Nom"], [1, "Camus, Albert"], [2, "Zola, Émile"], [3, "Sand, George"]],
        "Fonds": [["Rang", "Livre", "Code-barres"], [1, 3, "B31"], [2, 1, "B32"], [3, 1, "B33"]],
    }
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "livres.xlsx")
    client.open(tmp_path / "livres.xlsx")
    assert client.work.editor().joins() == []
    return client


def test_join_that_the_user_asks_for_is_found_by_its_values_and_waits_to_be_checked(workbook):
    page = workbook.post("open/part", table="Gens de lettres", part="lookup").words
    assert workbook.work.table("Gens_de_lettres").join.on == {"Réf": "Auteur"}
    assert "3 of the values of Ouvrages.Auteur, out of 3" in page and "Does Ouvrages.Auteur refer" in page
    page = workbook.post("open/join", table="Gens_de_lettres", own="Réf", other="Titre").words
    assert "0 of the values of Ouvrages.Titre" in page and 'that is not is "Germinal"' in page
    page = workbook.post("open/join", table="Gens_de_lettres", own="Réf", other="Auteur").words
    assert "Ouvrages.Titre" not in page and "refer to" not in page
    choices = workbook.get("map/column?table=Gens_de_lettres&column=Nom").html.xpath("//*[@name='target']")
    assert choices[0].get("value") == "100a"


def test_koha_gets_copies_from_a_table_that_the_user_joined(workbook):
    workbook.post("open/part", table="Fonds", part="child")
    workbook.post("export/choices", to="koha")
    assert "copies from Code-barres" in workbook.get("export").words
    workbook.post("export", name="out", library="MAIN", item_type="BK", copies="on")
    records = pymarc.MARCReader((workbook.work.folder / "export" / "out.mrc").read_bytes())
    barcodes = [[copy["p"] for copy in record.get_fields("952")] for record in records]
    assert barcodes == [["B32", "B33"], [], ["B31"]]


def test_table_that_is_gone_is_named_and_can_be_left_out(client, tmp_path):
    folder = shutil.copytree(SAMPLES / "harbor-museum", tmp_path / "museum")
    client.open(folder)
    main, joined, *_ = client.work.tables()
    joined.file.path.unlink()
    assert f"The table {joined.name} is not there" in client.get("open").words
    assert "is not there" not in client.post("open/drop", table=joined.name).words
    assert first_record(client).title
    main.file.path.unlink()
    assert f"The main table, {main.name}, is not there" in client.get("open").words


def test_folder_with_only_a_damaged_table_names_the_damage(client, tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "NAMES.DBF").write_bytes((COUNTY / "NAMES.DBF").read_bytes()[:50])
    page = client.open(tmp_path / "old").words
    assert page.count("ends inside its header") == 1 and "no table in it" not in page


@pytest.mark.parametrize(("name", "code"), [("empty.xlsx", "SHT004"), ("", "SHT002")])
def test_empty_workbook_and_folder_of_old_excel_files_are_refused_at_once(client, tmp_path, name, code):
    (tmp_path / "in").mkdir()
    if name:
        openpyxl.Workbook().save(tmp_path / "in" / name)
    else:
        (tmp_path / "in" / "old.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600))
    assert code in client.open(tmp_path / "in" / name).words
    assert client.home.recent() == []


def test_sheet_opened_alone_lists_the_tables_that_its_draft_joins(client, tmp_path):
    (tmp_path / "books.csv").write_text("BookID,Title,Author\nB1,Mills,Voss\nB2,Lights,Quill\nB3,Ice,Lund\n")
    (tmp_path / "subjects.csv").write_text("BookID,Subject\nB1,Milling\nB1,Rivers\nB3,Glaciers\n")
    (tmp_path / "shopping.csv").write_text("What,Where\nTea,Market\n")
    client.open(tmp_path / "books.csv")
    assert "is not there" not in client.get("open").words
    assert [(own.name, own.part) for own in client.work.tables()] == [
        ("books", "main"),
        ("subjects", "child"),
    ]
    assert first_record(client)["650"]["a"] == "Milling"
    (tmp_path / "subjects.csv").write_text("BookID,Subject\nB1,Flour\n")
    client.get("open")
    assert first_record(client)["650"]["a"] == "Flour"


@pytest.mark.parametrize("lost", [0, 40])
def test_table_that_is_cut_short_says_so_when_it_is_opened(client, tmp_path, lost):
    header = dbfread.DBF(COUNTY / "NAMES.DBF", "cp437").header
    size = header.headerlen + 3 * header.recordlen - lost
    (tmp_path / "NAMES.DBF").write_bytes((COUNTY / "NAMES.DBF").read_bytes()[:size])
    assert f"the header counts {header.numrecords} rows" in client.open(tmp_path / "NAMES.DBF").words


def test_export_clears_old_rejects_but_never_the_table_that_it_reads(client, tmp_path):
    source, old = tmp_path / "out-rejected.NAMES.csv", tmp_path / "out-rejected.OLD.csv"
    source.write_text("Title,Date\nLetters,1901\n")
    old.write_text("Title\n")
    client.open(source)
    client.post("export/folder", place=client.place(tmp_path))
    question = client.post("export", name="out").html.get_element_by_id("asked").text
    client.post("export", name="out", confirmed=question)
    assert (source.exists(), old.exists(), (tmp_path / "out.mrc").exists()) == (True, False, True)


@pytest.mark.parametrize("sample", ["county-archive", "sheets/library.xlsx", "marc/papers.mrc"])
def test_source_is_free_for_other_programs_between_pages(client, sample, tmp_path):
    source, folder = SAMPLES / sample, tmp_path / "mine"
    if source.is_dir():
        client.open(shutil.copytree(source, folder))
    else:
        folder.mkdir()
        client.open(shutil.copy(source, folder))
    stages = ["records"] if source.suffix == ".mrc" else ["open", "look", "map", "clean"]
    for stage in *stages, "export":
        assert client.get(stage).status_code == 200
    for task in list(client.work.tasks.values()):
        task.wait(60)
    assert held_open(folder) == []
