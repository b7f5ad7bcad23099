import csv
import re
import tomllib

import pytest

import marcamc
from marcamc.core.diagnostics import MarcamcError
from tests.support import SAMPLES, lines, run, shared

# The county archive has planted faults, of which `marcamc.read` warns.
pytestmark = pytest.mark.filterwarnings("ignore:.*XWK006")
HOLDINGS = SAMPLES / "sheets/holdings.csv"


def write(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


@pytest.mark.parametrize("given", ["county-archive", "county-archive/COLLECT.DBF"])
def test_county_draft_finds_the_subject_and_name_joins(drafted, given):
    text, records = drafted(SAMPLES / given)
    crosswalk = tomllib.loads(text)
    assert set(crosswalk["child"]) == {"COLLSUBJ", "NAMES", "SERIES"}
    assert crosswalk["lookup"] == {"SUBJECTS": {"from": "COLLSUBJ", "on": "CODE"}}
    assert len(records) == 40
    assert {
        "100 1# $aThrapwell, Augustus J.,$d1851-1927",
        "650 #4 $aLumbering$zWisconsin$zWenlock County",
        "700 1# $aVoss, Cordelia Thrapwell,$d1889-1975",
        "710 2# $aEsker River Boom Company",
    } <= set(lines(records[0]))


def test_private_values_are_in_neither_the_draft_nor_the_records(drafted):
    text, records = drafted(HOLDINGS)
    assert '# marc = "541 0# $a{Donor}"' in text
    assert not re.search("Tamsin|Strand|Niece|900", text + "".join(map(str, records)))


def test_every_commented_field_runs_once_it_is_uncommented(drafted, tmp_path):
    text, _ = drafted(SAMPLES / "county-archive")
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^# (?=\[|marc =|each =|values\.)", "", text), "utf-8")
    first = next(iter(marcamc.read(SAMPLES / "county-archive", crosswalk=tmp_path / "all.toml")))
    assert {"541 0# $aCordelia Thrapwell Voss", "506 ## $aRestrict: O"} <= set(lines(first))


def test_workbook_is_joined_through_its_link_and_code_sheets(drafted):
    assert lines(drafted(SAMPLES / "sheets/library.xlsx")[1][3], "001", "100", "264", "700") == [
        "001 B004",
        "100 1# $aThéberge, Lucie",
        "264 #1 $bWrackline Books$c1996",
        "700 1# $aStrand, Ivo",
    ]


def test_tables_that_number_their_own_rows_are_joined_by_the_right_columns(drafted, tmp_path):
    folder = write(
        tmp_path / "db",
        collections="id,title,dates,access_code\n1,Mill papers,1900,A\n2,Ferry logs,1920,B\n3,Deeds,1800,A\n",
        topics="id,term\n1,Mills\n2,Ferries\n3,Fog\n",
        collection_topics="id,collection_id,topic_id\n1,2,2\n2,2,3\n3,1,1\n",
        access="code,meaning\nA,Open to all.\nB,Ask first.\n",
        notes="id,collection_id,text\n1,3,Water damage on the first leaves.\n2,2,Pencil only.\n",
        loans="id,collection_id,name\n1,2,Jens Ohm\n2,2,Jens Ohm\n",
    )
    text, records = drafted(folder)
    assert lines(records[1], "500", "506", "650", "700") == [
        "500 ## $aPencil only.",
        "506 ## $aAsk first.",
        "650 #4 $aFerries",
        "650 #4 $aFog",
    ]
    assert "loans.csv: it looks private" in text
    assert "Ohm" not in text


def test_copies_and_strangers_beside_a_sheet_are_not_joined(drafted, tmp_path):
    ours = "ID,Title,Language\nMS 1,Mill papers,en\nMS 2,Ferry logs,fr\n"
    folder = write(
        tmp_path / "downloads",
        ours=ours,
        copy=ours,
        older="ID,Title,Colour,Size\nMS 1,Mill,red,1\nMS 2,Ferry,blue,2\n",
        other="No,Title,Language\n1,Weirs,en\n2,Dams,fr\n",
    )
    assert not {"child", "lookup"} & set(tomllib.loads(drafted(folder / "ours.csv")[0]))


def test_data_stays_text_in_the_toml(drafted, tmp_path):
    odd = ['a"\n[[field]]\nmarc = "999 ## $ax', "b\\u0000\x7f\x0b\u2028 '''", "{@row}|$c"]
    with (tmp_path / "odd.csv").open("w", newline="", encoding="utf-8") as file:
        names = ["Title \"{x}|$y' #", "Subject", "@row", "a\n[source]\x01"]
        csv.writer(file).writerows([names, *[[f"Papers {value}", value, value, value] for value in odd]])
    text, records = drafted(tmp_path / "odd.csv")
    assert set(tomllib.loads(text)) == {"version", "source", "record", "field"}
    assert [record["001"].data for record in records] == ["2", "3", "4"]
    assert records[2]["245"]["a"] == "Papers {@row}|$c"
    assert not any(record.get_fields("999") for record in records)


def test_reading_options_are_written_into_the_draft(drafted, tmp_path):
    (tmp_path / "a.csv").write_bytes("x y\nTitle Year\nMu\xf1oz 1900\n".encode("cp850"))
    _, records = drafted(tmp_path / "a.csv", separator="space", header_row=2, encoding="cp850")
    assert lines(records[0], "245") == ["245 00 $aMuñoz$f1900"]


def test_only_an_untouched_draft_is_replaced_without_force(drafted, tmp_path):
    drafted(SAMPLES / "sheets/library.xlsx")
    edited = drafted(HOLDINGS)[0].replace("520 2#", "520 3#")
    (tmp_path / "draft.toml").write_text(edited, "utf-8")
    refused = run("draft", HOLDINGS, "-o", tmp_path / "draft.toml")
    assert (refused.returncode, "DRF011" in refused.stderr) == (2, True)
    assert (tmp_path / "draft.toml").read_text("utf-8") == edited
    assert run("draft", HOLDINGS, "-o", tmp_path / "draft.toml", "--force").returncode == 0
    assert "520 2#" in (tmp_path / "draft.toml").read_text("utf-8")


def test_draft_never_replaces_its_input(tmp_path):
    path = write(tmp_path, a="Title,Year\nDeeds,1800\n") / "a.csv"
    assert "RUN004" in run("draft", path, "-o", path, "--force").stderr


def test_what_is_no_table_is_refused(drafted, tmp_path):
    marcamc.convert(HOLDINGS, tmp_path / "a.mrc")
    for given in (tmp_path / "a.mrc", tmp_path):
        with pytest.raises(MarcamcError, match="DRF010"):
            drafted(given)


@pytest.mark.parametrize(
    ("name", "count", "number", "years", "fields"),
    [
        (
            "sheets/albany-collection-list.xlsx",
            173,
            "apap005",
            "19361989",
            ["245 00 $aNewspaper Guild of Albany, Local 34$kRecords$f1936-1989", "300 ## $a3$fcubic ft."],
        ),
        ("sheets/idaho-special-collections.csv", 1519, "spec00003", "19161944", ["650 #4 $awomen"]),
        (
            "sheets/nla-finding-aids.csv",
            2337,
            "MS 6938",
            "19201970",
            ["100 1# $aKentley, Margaret", "300 ## $a0.15 metres (1 ms box)"],
        ),
        ("dbase/janez0266-clipper", 2056, "09199", "1988    ", ["650 #4 $aHISTORIA"]),
        ("dbase/bitacora", 7, "0000000006", "2001    ", ["100 1# $aKrug, Steve", "300 ## $a189 pages"]),
        ("dbase/libreoffice-biblio/biblio.dbf", 20, "GRM03", "2011    ", ["100 1# $aGris, Myriam"]),
        ("dbase/infused-dbf/dbase_30.dbf", 34, "2000.3.2", "1860    ", ["245 00 $aArmin Carter"]),
        ("dbase/javadbf/books.dbf", 10, "4", "1994    ", ["264 #1 $bRamona Publishing$c1994"]),
    ],
)
def test_real_catalogues_convert_through_their_unedited_drafts(drafted, name, count, number, years, fields):
    records = {record["001"].data: record for record in drafted(shared(f"corpus/{name}"))[1]}
    assert len(records) == count
    assert records[number]["008"].data[7:15] == years
    assert set(fields) <= set(lines(records[number]))
    assert not any(value == "ead" for r in records.values() for f in r for _, value in f.subfields or ())


def test_options_for_one_table_are_refused_for_a_folder(drafted):
    with pytest.raises(MarcamcError, match="are for one table"):
        drafted(SAMPLES / "sheets", header_row=3)


def test_numbers_of_creators_lead_to_a_table_of_people(drafted, tmp_path):
    folder = write(
        tmp_path / "tables",
        holdings="Call No,Title,Dates,CreatorID\nMS 1,Mill papers,1900,2\nMS 2,Ferry logs,1910,1\n",
        people="PersonID,LastName,FirstName,Phone\n1,Roe,Edna,555-201-3344\n2,Pike,Jo,555-201-3345\n",
    )
    assert lines(drafted(folder)[1][0], "100") == ["100 1# $aPike, Jo"]


def test_untitled_rows_and_a_second_instalment_draw_warnings(tmp_path):
    head = "Box,Title,Dates\n"
    folder = write(
        tmp_path / "tables",
        a=f"{head}1,,1899\n1,Mill papers,1900\n1,Deeds,1901\n",
        b=f"{head}2,Logs,1910\n",
    )
    messages = run("draft", folder).stderr
    assert "DRF005: 1 row without a title" in messages
    assert "DRF013: the same columns are in b.csv" in messages


def test_draft_says_how_much_of_a_column_is_placeholders(drafted, tmp_path):
    folder = write(tmp_path / "tables", a="Title,Dates\nMill papers,1900\nDeeds,N/A\n")
    assert "2 of 2 rows (50% of them placeholders or zeros)" in drafted(folder)[0]
