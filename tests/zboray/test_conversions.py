"""Conversions into a layout: AMC columns for later fields, a site's codes, and a database written over."""

import dbfread
import pytest

import marcamc
from tests.support import codes, lines, record
from tests.zboray.helpers import collection, each_layout, edit, findings, make, read, store, whole

LATER = record(
    "001 B-7",
    "050 00 $aQK495$b.C9",
    "245 00 $aSedges",
    "246 3# $iCover:$aRushes",
    "264 #1 $aSelwyn :$bReed,$c1988",
    "653 #0 $aWetlands",
    "690 ## $aBasin",
    "720 2# $aReed Club",
    "852 8# $6880-01$aSelwyn Library$bVault$hQK495$iC9$xDamp",
)


def rows(folder, name):
    return list(dbfread.DBF(folder / f"{name}.DBF"))


def texts(folder):
    tables = [path.stem for path in folder.glob("*.DBF") if path.stem != "OVERFLOW"]
    return " ".join(str(cell) for name in tables for row in rows(folder, name) for cell in row.values())


@each_layout
def test_later_fields_show_in_the_tables_and_come_back_as_they_were(tmp_path, layout):
    folder = store([LATER], tmp_path / "db", layout)
    shown = texts(folder)
    assert all(
        text in shown for text in ("QK495", "Rushes", "1988", "Wetlands", "Reed Club", "Selwyn Library")
    )
    assert "Damp" not in shown
    assert read(folder)[0] == whole([LATER])


def test_each_later_field_is_in_the_column_of_its_counterpart(tmp_path):
    [row] = rows(store([LATER], tmp_path / "db", "flat"), "MARCAMC")
    assert row["PUBLDESCR"] == "Selwyn :$bReed,$c1988"
    assert row["LOCSUB"] == "Basin | Wetlands"
    assert row["LOCATION"] == "Selwyn Library$bVault$fQK495$fC9"
    assert (row["LOCALNUMB"], row["ADDTTD"], row["ADDCP"]) == ("QK495$b.C9", "Rushes", "Reed Club")


def test_an_edited_stand_in_keeps_its_tag_and_what_the_cell_did_not_show(tmp_path):
    folder = store([LATER], tmp_path / "db", "flat")
    edit(folder, "MARCAMC", 1, LOCATION="Annex$cMain St$fQK496$fC9", LOCSUB="Basin | Bogs", ADDTTD="")
    [fields], report = read(folder)
    assert "852 8# $6880-01$aAnnex$eMain St$hQK496$iC9$xDamp" in fields
    assert "653 #0 $aBogs" in fields and "264 #1 $aSelwyn :$bReed,$c1988" in fields
    assert not any(field[:3] in ("246", "740", "851") for field in fields) and not findings(report)


def test_a_corrected_stand_in_that_was_cut_keeps_its_end(tmp_path):
    name = "Teh " + "very " * 20 + "long press"
    folder = store([record("001 1", f"264 #2 $a{name}$c1990")], tmp_path / "db", "flat")
    edit(folder, "MARCAMC", 1, PUBLDESCR=rows(folder, "MARCAMC")[0]["PUBLDESCR"].replace("Teh", "The"))
    assert read(folder)[0][0][-1] == f"264 #2 $a{name.replace('Teh', 'The')}$c1990"


def site(folder, subjects, cell, location="VAULT-2"):
    main = "CONTROL C(15); TITLE C(150); TITLTYPE C(2); METYPE C(2); SUBJECTS C(150); LOCATION C(10)"
    make(folder, "MARCAMC.DBF", main, (folder.name, "Minutes", "TS", "", cell, location))
    make(folder, "LOCATION.DBF", "CODE C(10); ENTRY C(80)", (location, "Town Hall"))
    return make(folder, "SUBJECTS.DBF", "CODE C(6); ENTRY C(200); TYPE C(2)", *subjects)


SUBJECTS = [
    ("zz01", "Mills--Ohio--History", "TH"),
    ("KROP", "Kropotkin, Petr, 1842-1921", "PN"),
    ("ferr", "Boats", "TH"),
    ("act", "Actors", "OC"),
]


def subject_codes(folder):
    return [row["CODE"] for row in rows(folder, "SUBJECTS")]


def test_codes_and_unused_entries_are_kept_through_two_conversions(tmp_path):
    source = site(tmp_path / "site", SUBJECTS, "act zz01 KROP")
    expected, _ = read(source)
    for name in ("once", "twice"):
        report = marcamc.convert(source, tmp_path / name, to_format="zboray-coded", date="1990-04-30")
        source = tmp_path / name
        assert not findings(report) and read(source)[0] == expected
        assert subject_codes(source) == ["zz01", "KROP", "ferr", "act"]
        [row] = rows(source, "MARCAMC")
        assert (row["SUBJECTS"], row["LOCATION"]) == ("act zz01 KROP", "VAULT-2")


def test_an_update_gives_a_new_heading_a_code_that_the_site_has_not(tmp_path):
    marcamc.write([record("001 N", "650 #0 $aFerries", "650 #4 $aBoats")], tmp_path / "new.mrc")
    result = marcamc.update(site(tmp_path / "site", SUBJECTS, "zz01"), tmp_path / "new.mrc", tmp_path / "out")
    assert not findings(result.report)
    assert subject_codes(tmp_path / "out") == ["zz01", "KROP", "ferr", "act", "fera"]
    assert {row["SUBJECTS"] for row in rows(tmp_path / "out", "MARCAMC")} == {"zz01", "fera ferr"}


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (("toolng", "Canals", "TH"), 'becomes "cana"'),
        (("boat", "Boats", "TH"), 'records get "ferr"'),
        (("both", "Canals; Locks", "TH"), "several headings"),
        (("long", "Canal " * 30, "TH"), "is cut"),
    ],
)
def test_a_code_that_cannot_be_kept_is_a_warning(tmp_path, entry, words):
    source = site(tmp_path / "site", [*SUBJECTS, entry], entry[0])
    report = marcamc.convert(source, tmp_path / "out", to_format="zboray-coded", date="1990-04-30")
    [found] = [each for each in report.diagnostics if each.code == "ZBO034"]
    assert words in found.message and (found.table, found.row, found.value) == ("SUBJECTS", 5, entry[0])
    assert read(tmp_path / "out")[0] == read(source)[0]


def test_two_sites_with_one_code_for_different_entries_keep_their_headings(tmp_path):
    sites = [site(tmp_path / name, [("ferr", name, "TH")], "ferr") for name in ("Boats", "Iron")]
    report = marcamc.convert(sites, tmp_path / "out", to_format="zboray-coded")
    assert codes(report).count("ZBO034") == 1 and subject_codes(tmp_path / "out") == ["ferr", "iron"]
    assert [each["650"]["a"] for each in marcamc.read(tmp_path / "out")] == ["Boats", "Iron"]


def test_a_step_that_changes_coded_headings_is_a_warning(tmp_path):
    source = site(tmp_path / "site", [("wmil", "Mills--Maps", "TH")], "wmil")
    marcamc.convert(source, tmp_path / "ours", to_format="zboray-coded")
    report = marcamc.convert(tmp_path / "ours", tmp_path / "out", to_format="zboray-coded", dialect="amc")
    assert "ZBO035" in codes(report) and subject_codes(tmp_path / "out") == ["wmil", "mill"]


@each_layout
def test_a_database_that_is_written_over_leaves_no_table_behind(tmp_path, layout):
    folder = store([collection(1)], tmp_path / "db", layout)
    make(folder, "DONORS.DBF", "NAME C(10)", ("Voss",))
    new = "split" if layout == "flat" else "flat"
    report = marcamc.write([collection(2)], folder, to_format=f"zboray-{new}", force=True)
    fresh = store([collection(2)], tmp_path / "fresh", new)
    assert {p.name for p in folder.glob("*.DB?")} == {p.name for p in fresh.glob("*.DB?")} | {"DONORS.DBF"}
    assert "ZBO036" in codes(report) and read(folder)[0] == whole([collection(2)])


def test_a_database_of_another_name_in_the_folder_is_left_alone(tmp_path):
    folder = make(tmp_path / "db", "EG.DBF", "CONTR C(15); TITLESTATE C(120)", ("1", "Papers"))
    report = marcamc.write([collection(2)], folder, to_format="zboray-flat", force=True)
    assert (folder / "EG.DBF").exists() and "ZBO036" not in codes(report)


def typed(tmp_path, column, cell):
    make(tmp_path, "MARCAMC.DBF", f"CONTR C(15); SYSNUMBER C(9); {column} C(120)", ("1", "", cell))
    [found] = marcamc.read(tmp_path)
    return found


@pytest.mark.parametrize(
    ("title", "years"),
    [
        ("Telegram, 3 March 1921, to the mayor", "1921"),
        ("Diary, Oct. 4, 1863 at sea", "1863"),
        ("[Postcard] 1908 [Paris to] Ada Voss", "1908"),
        ("Minutes, 1901-1905, of the guild", "19011905"),
        ("Report on the 1919 strike", "uuuu"),
        ("Letter of 1917 June 15 on the fire of 1906 in town", "uuuu"),
    ],
)
def test_the_one_plain_date_inside_a_title_goes_to_008(tmp_path, title, years):
    assert typed(tmp_path, "TITLESTATE", title)["008"].data[7:].startswith(years)


@pytest.mark.parametrize(
    ("column", "cell", "field"),
    [
        ("SUBADDTH", "Mills--New York (State)--Maps", "650 #4 $aMills$zNew York (State)$vMaps"),
        ("SUBADDTH", "Jews--Soviet Union.", "650 #4 $aJews$zSoviet Union."),
        ("SUBADDTH", "Ohio--Floods", "650 #4 $aOhio$xFloods"),
        ("ADDPUB", "France--Lyon", "752 ## $aFrance$dLyon"),
        ("ADDPUB", "Canada--Ontario", "752 ## $aCanada$bOntario"),
        ("ADDPUB", "U.S.--Ohio--Lucas County--Toledo", "752 ## $aU.S.$bOhio$cLucas County$dToledo"),
    ],
)
def test_places_typed_with_dashes_get_their_subfields(tmp_path, column, cell, field):
    assert field in lines(typed(tmp_path, column, cell))


def test_a_stored_place_with_dashes_is_not_split_after_an_edit(tmp_path):
    folder = store([record("001 1", "245 00 $aA", "752 ## $aPeru--Lima")], tmp_path / "db", "flat")
    edit(folder, "MARCAMC", 1, ADDPUB=rows(folder, "MARCAMC")[0]["ADDPUB"].replace("Lima", "Ica"))
    assert read(folder)[0][0][-1] == "752 ## $aPeru--Ica"


def test_a_tag_after_a_short_piece_opens_a_note_but_a_wrapped_number_does_not(tmp_path):
    make(tmp_path, "MARCAMC.DBF", "TITLESTATE L; PERSNAME L; NOTES L", (False, False, True))
    pieces = ["520 Diaries and, in a tin trunk that came much later on, about", "500 letters", "506 Closed"]
    make(tmp_path, "NOTES.DBF", "RECNO N(7,0); TEXT C(68)", *[(1, piece) for piece in pieces])
    [found] = marcamc.read(tmp_path, from_format="zboray-chunked")
    assert found["520"]["a"].endswith("about 500 letters") and found["506"]["a"] == "Closed"


def two_disks(tmp_path, second="B"):
    make(tmp_path / "A", "EG1.DBF", "CONTR C(15); TITLESTATE C(120)", ("1", "Deeds"), ("2", "Maps"))
    make(tmp_path / second, "EG2.DBF", "SUBADDTH C(80); ADDPN C(80)", ("Land", ""), ("Roads", ""))


@pytest.mark.parametrize(
    "names", ["A/EG1.DBF B/EG2.DBF", "B/EG2.DBF A/EG1.DBF", "A B", "A/EG1.DBF A/EG2.DBF"]
)
def test_the_two_tables_of_a_split_database_are_one_input_wherever_they_lie(tmp_path, names):
    two_disks(tmp_path, "B" if names.count("A") == 1 else "A")
    records = marcamc.read([tmp_path / name for name in names.split()])
    assert [(each["245"]["a"], each["650"]["a"]) for each in records] == [
        ("Deeds", "Land"),
        ("Maps", "Roads"),
    ]
    assert not findings(records.report)


def test_a_written_split_database_reads_whole_with_its_second_table_moved(tmp_path):
    folder = store([collection(1), collection(2)], tmp_path / "db", "split")
    moved = (folder / "MARCAMC2.DBF").rename(tmp_path / "MARCAMC2.DBF")
    assert read([folder, moved])[0] == whole([collection(1), collection(2)])


def test_whole_databases_whose_names_end_in_1_and_2_are_not_joined(tmp_path):
    for name in ("Y1", "Y2"):
        make(tmp_path / name, f"{name}.DBF", "CONTR C(15); TITLESTATE C(120)", (name, "Deeds"))
    assert [each["001"].data for each in marcamc.read([tmp_path / "Y1", tmp_path / "Y2"])] == ["Y1", "Y2"]
