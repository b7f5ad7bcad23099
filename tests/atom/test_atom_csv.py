"""AtoM's CSV, read and written. The files are checked with the csv module, by rules written out here."""

import csv
import io
import random
import re

import openpyxl
import pytest

import marcamc
from tests.support import ROOT, SAMPLES, codes, lines, record, shared

SAMPLE = SAMPLES / "atom-csv/descriptions.csv"
COLUMNS = """legacyId parentId identifier title levelOfDescription extentAndMedium repository archivalHistory
    acquisition scopeAndContent appraisal accruals arrangement accessConditions reproductionConditions language
    languageNote physicalCharacteristics findingAids locationOfOriginals locationOfCopies
    relatedUnitsOfDescription publicationNote generalNote subjectAccessPoints placeAccessPoints nameAccessPoints
    genreAccessPoints archivistNote publicationStatus physicalObjectName physicalObjectLocation
    physicalObjectType alternativeIdentifiers alternativeIdentifierLabels eventDates eventTypes eventStartDates
    eventEndDates eventActors eventActorHistories culture""".split()  # noqa: E501, SIM905


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        found = csv.DictReader(file, strict=True)
        return [{column: cell for column, cell in row.items() if cell} for row in found]


def sheet(tmp_path, text):
    path = tmp_path / "in.csv"
    path.write_text(text, "utf-8")
    return path


def loadable(path):
    """Check every rule of AtoM's importer that we know, and return the rows."""
    text = path.read_bytes().decode("utf-8")
    assert text.startswith(",".join(COLUMNS)) and "\r" not in text and '\\"' not in text
    rows, seen = rows_of(path), set()
    for row in rows:
        assert None not in row and (row["legacyId"], row["culture"]) not in seen
        assert "parentId" not in row or (row["parentId"], "en") in seen
        assert row["title"]
        seen.add((row["legacyId"], row["culture"]))
        assert re.fullmatch(r"[a-z]{2}(\|[a-z]{2})*", row.get("language", "en"))
        for prefix in ("event", "physicalObject", "alternativeId"):
            assert len({cell.count("|") for name, cell in row.items() if name.startswith(prefix)}) < 2
        assert all(all(cell.split("|")) for name, cell in row.items() if name.startswith("event"))
        assert ("alternativeIdentifiers" in row) == ("alternativeIdentifierLabels" in row)
        assert "physicalObjectName" in row or "physicalObjectLocation" not in row
        for date in f"{row.get('eventStartDates', 'NULL')}|{row.get('eventEndDates', 'NULL')}".split("|"):
            assert re.fullmatch(r"NULL|\d{4}(-\d\d){0,2}", date)
    return rows


def written(tmp_path, *records):
    report = marcamc.write(records, tmp_path / "out.csv", to_format="atom-csv")
    return loadable(tmp_path / "out.csv"), report


def test_sample_is_read_as_linked_units_with_every_row_accounted_for():
    reading = marcamc.read(SAMPLE)
    fonds, _, log, _ = reading
    assert lines(fonds, "110", "242", "245", "700") == [
        "110 2# $aLindqvist Ferry Company",
        "242 00 $aFonds de la Lindqvist Ferry Company$yfre$9atom title fr",
        "245 10 $aLindqvist Ferry Company fonds$f1888-1952",
        "700 1# $aAhlgren, Maja$eaccumulator",
    ]
    assert lines(log, "099", "773", "852") == ["099 ## $a1", "773 0# $tLogs$gBox 1$w2", "852 ## $cBay 6"]
    assert log["008"].data[6:15] + log["008"].data[35:38] == "i18881899swe"
    account = reading.report.tables["descriptions"]
    assert (account["read"], account["written"], account["rejected"]) == (5, 5, 0)


@pytest.mark.parametrize("saved", ["semicolons in cp1252", "tabs in utf-16", "workbook"])
def test_sheet_is_known_however_it_was_saved(saved, tmp_path):
    grid = [["legacyId", "parentId", "title", "levelOfDescription"], ["7", "", "Café Müller papers", "Fonds"]]
    path = tmp_path / ("in.xlsx" if saved == "workbook" else "in.csv")
    if saved == "workbook":
        book = openpyxl.Workbook()
        for row in grid:
            book.active.append(row)
        book.save(path)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=";" if "semi" in saved else "\t", quoting=csv.QUOTE_ALL).writerows(grid)
        path.write_bytes(text.getvalue().encode(saved.split()[-1]))
    reading = marcamc.read(path)
    assert [lines(unit, "245") for unit in reading] == [["245 00 $aCafé Müller papers"]]
    assert reading.report.files[0]["format"] == "atom-csv"


@pytest.mark.parametrize(
    "header",
    ["legacyId,title,Donor,Shelf", "legacyId,title,acquisitionDate,culture", "id,title,culture,eventDates"],
)
def test_other_sheets_stay_plain_tables(header, tmp_path):
    report = marcamc.convert(sheet(tmp_path, f"{header}\n1,Maps,a,b\n"), tmp_path / "out.mrk")
    assert report.files[0]["format"] == "csv"


def test_faulty_parents_are_reported_and_every_unit_is_kept(tmp_path):
    text = (
        "legacyId,parentId,title\n2,1,Child\n1,,Top\n3,9,Orphan\n4,5,A\n5,4,B\n6,6,Self\n1,,Twin\n8,1,Late\n"
    )
    reading = marcamc.read(sheet(tmp_path, text))
    parents = {unit["245"]["a"]: unit.get("773") and unit["773"]["t"] for unit in reading}
    assert list(parents)[:2] == ["Top", "Child"] and len(parents) == 8
    assert [parents[title] for title in ("Child", "Orphan", "Self", "Late")] == ["Top", None, None, "Twin"]
    assert [parents["A"], parents["B"]].count(None) == 1
    found = [(d.code, d.row, d.value) for d in reading.report.diagnostics]
    assert {("ATM003", 4, "9"), ("ATM004", 8, "1"), ("ATM005", 7, "6")} < set(found) and len(found) == 4


def test_keys_that_a_script_saved_as_decimals_still_link(tmp_path):
    (tmp_path / "in.csv").write_text("legacyId,parentId,identifier,title\n2,1.0,1,Wages\n1,,F1,Mill\n")
    assert [unit["773"]["t"] for unit in marcamc.read(tmp_path / "in.csv") if "773" in unit] == ["Mill"]


def test_rejected_unit_is_saved_as_its_row(tmp_path):
    given = sheet(tmp_path, f"legacyId,parentId,title\n1,,Maps\n2,1,{'long ' * 3000}\n")
    report = marcamc.convert(given, tmp_path / "out.mrc", rejects=tmp_path / "rejects.csv")
    assert (report.tables["in"]["written"], report.tables["in"]["rejected"]) == (1, 1)
    (saved,) = tmp_path.glob("rejects*")
    assert saved.read_text("utf-8-sig").startswith("legacyId,parentId,title\n2,1,long")


def test_drafts_and_staff_notes_stay_out_of_a_finding_aid(tmp_path):
    text = "legacyId,parentId,title,archivistNote,publicationStatus,Phone\n"
    given = sheet(tmp_path, text + "1,,Open,Mouldy,Published,555-0101\n2,1,Unready,,Draft,\n")
    report = marcamc.convert(given, tmp_path / "ead", to_format="ead")
    aid = (tmp_path / "ead/1.xml").read_text("utf-8")
    assert "Open" in aid and not re.search("Mouldy|Unready|555-0101", aid)
    assert {"ATM002", "ATM007"} <= set(codes(report))
    assert "599 ## $a555-0101$9column Phone" in lines(next(iter(marcamc.read(given))))


def test_cells_that_would_stop_the_import_are_mended(tmp_path):
    given = sheet(tmp_path, "legacyId,title,language,alternativeIdentifiers\n1,Maps,swe|Elvish,A1|A2\n")
    report = marcamc.convert(given, tmp_path / "out.csv", to_format="atom-csv")
    (row,) = loadable(tmp_path / "out.csv")
    assert (row["language"], row["languageNote"], codes(report)) == ("sv", "Elvish", ["ATM006"])


def test_edit_to_the_marc_wins_over_the_residue(tmp_path):
    (unit,) = marcamc.read(
        sheet(tmp_path, "legacyId,title,acquisition,scopeAndContent\n1,Maps,A  gift,a  b\n")
    )
    unit.pairs = [(tag, "0" + body[1:] if tag == "541" else body) for tag, body in unit.pairs]
    (row,), _ = written(tmp_path, unit)
    assert "acquisition" not in row and row["scopeAndContent"] == "a  b"


def test_parent_is_written_first_and_a_missing_one_becomes_a_note(tmp_path):
    rows, report = written(
        tmp_path,
        record("001 c", "245 00 $aFolder", "773 0# $gBox 2, Folder 4$wb", "852 ## $cVault"),
        record("001 b", "245 00 $aMinutes", "351 ## $csub-series", "773 0# $wa"),
        record("001 a", "245 00 $aClub records"),
        record("001 d", "245 00 $aStray", "773 0# $tLost papers$wz"),
    )
    assert [row["legacyId"] for row in rows] == ["a", "b", "c", "d"]
    assert rows[1]["levelOfDescription"] == "Subseries"
    assert (rows[2]["physicalObjectName"], rows[2]["physicalObjectLocation"]) == (
        "Box 2|Folder 4",
        "Vault|Vault",
    )
    assert rows[3]["generalNote"] == "Part of: Lost papers" and codes(report) == ["ATM015"]


def test_fields_reach_their_columns_or_are_counted(tmp_path):
    (row,), report = written(
        tmp_path,
        record(
            "001 MS-4",
            "041 ## $aswe$ahaw",
            "043 ## $an-us-oh",
            "100 1# $aOrr, Una,$d1850-1920.",
            "245 10 $aPapers,$f1870-1915.",
            "250 ## $aRevised.",
            "506 ## $aClosed until 2050.",
            "506 ## $aFilm is open.",
            "520 ## $a=SUM(A1)",
            "544 ## $nSee, C:\\",
            "600 10 $aOrr, Una$vDiaries.",
            "650 #7 $aEither|or$2local",
            "710 2# $aOrr Mill,$ecollector.",
        ),
    )
    assert (row["language"], row["languageNote"]) == ("sv", "Hawaiian")
    assert row["accessConditions"] == "Closed until 2050.\n\nFilm is open."
    assert row["eventActors"] == "Orr, Una, 1850-1920|Orr Mill"
    assert (row["eventTypes"], row["eventEndDates"]) == ("Creation|Collection", "1915|NULL")
    assert (row["nameAccessPoints"], row["subjectAccessPoints"]) == (
        "Orr, Una",
        "Orr, Una--Diaries|Either¦or",
    )
    assert row["generalNote"].endswith(": Revised.") and row["scopeAndContent"] == "'=SUM(A1)"
    assert report.tallies["fields left out of AtoM"] == {"043": 1}
    assert report.tallies["subfields left out of AtoM"] == {"650 $2": 1}
    assert sorted(codes(report)) == ["ATM012", "ATM013", "ATM014", "ATM014"]


def test_nothing_private_is_written(tmp_path):
    private = ["541 ## $aSECRET", "584 ## $aSECRET", "590 ## $aSECRET", "852 ## $aHall$xSECRET"]
    rows, report = written(
        tmp_path,
        record("001 a", "245 00 $aOpen", *private),
        record("001 b", "245 00 $aSECRET", "599 ## $aNot public.$9internal", "773 0# $wa"),
        record("001 c", "245 00 $aSECRET", "773 0# $wb"),
    )
    assert len(rows) == 1 and "SECRET" not in str(rows) and rows[0]["repository"] == "Hall"
    assert report.tallies["withheld from AtoM"] == {
        "541": 1,
        "584": 1,
        "590": 1,
        "852 $x": 1,
        "whole units": 2,
    }


def random_rows(seed):
    choose = random.Random(seed)
    words = [
        "mill",
        "Åsa",
        "Orr, Una",
        "1901",
        "a.",
        '"so"',
        "x;y",
        "$5",
        "Tern Society",
        "a--b",
        "(c)",
        "日記",
    ]

    def text(between=(" ", " ", "  ", "\n", "\n\n", "|")):
        return (
            "".join(choose.choice(words) + choose.choice(between) for _ in range(choose.randrange(4))) + "z"
        )

    def several(count, make):
        return "|".join(make() for _ in range(count))

    def short():
        return text((" ",))

    rows = []
    for number in range(1, 16):
        free = [*COLUMNS[2:15], *COLUMNS[16:29], "radNoteCast", "radEdition", "rules", "digitalObjectURI"]
        row = {column: text() for column in choose.sample(free, 12)}
        row |= {"legacyId": f"k{number}", "title": text(), "culture": "en"}
        row["publicationStatus"] = choose.choice(["Draft", "Published"])
        row["language"] = choose.choice(["en", "sv|de", "pt_BR|en"])
        if number > 1 and choose.random() < 0.8:
            row["parentId"] = f"k{choose.randrange(1, number)}"
        count = choose.randrange(1, 4)
        for column in ("physicalObjectName", "physicalObjectType", *COLUMNS[33:35]):
            row[column] = several(count, short)
        for column in ("eventDates", "eventActors", "eventActorHistories", "eventPlaces"):
            row[column] = several(count, lambda: choose.choice(["NULL", short(), "1900-1910"]))
        row["eventTypes"] = several(count, lambda: choose.choice(["Creation", "Custody", "Filming", "NULL"]))
        row["eventStartDates"] = several(count, lambda: choose.choice(["1899", "1901-02-03", "NULL"]))
        rows.append(row)
        if choose.random() < 0.3:
            translated = {column: text() for column in choose.sample(free, 3)}
            rows.append(translated | {"legacyId": f"k{number}", "title": text(), "culture": "fr"})
    return rows


@pytest.mark.parametrize("seed", range(8))
def test_cells_come_back_from_marc_as_they_were(seed, tmp_path):
    rows, middle = random_rows(seed), tmp_path / f"middle.{['mrc', 'xml', 'mrk', 'json'][seed % 4]}"
    with (tmp_path / "in.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, sorted({column for row in rows for column in row}))
        table.writeheader()
        table.writerows(rows)
    assert marcamc.convert(tmp_path / "in.csv", middle).ok
    assert marcamc.convert(middle, tmp_path / "out.csv", to_format="atom-csv").ok
    assert rows_of(tmp_path / "out.csv") == rows


@pytest.mark.parametrize(
    "sample",
    [
        "county-archive",
        "amc/collections.xml",
        "amc/amc-1985.xml",
        "marc/papers.mrc",
        "ead",
        "sheets/library.xlsx",
    ],
)
def test_samples_give_files_that_load(sample, tmp_path):
    options = {"crosswalk": ROOT / "crosswalks/county-archive.toml"} if sample == "county-archive" else {}
    report = marcamc.convert(SAMPLES / sample, tmp_path / "out.csv", to_format="atom-csv", **options)
    withheld = report.tallies.get("withheld from AtoM", {}).get("whole units", 0)
    assert len(loadable(tmp_path / "out.csv")) == report.written - withheld > 0


def test_real_finding_aids_give_files_that_load(tmp_path):
    aids = [aid for aid in shared("corpus/ead").rglob("*.xml") if aid.stat().st_size < 100_000]
    assert aids
    for aid in aids:
        report = marcamc.convert(aid, tmp_path / "out.csv", to_format="atom-csv", force=True)
        withheld = report.tallies.get("withheld from AtoM", {}).get("whole units", 0)
        assert len(loadable(tmp_path / "out.csv")) == report.read - withheld, aid.name


@pytest.mark.parametrize(
    ("column", "typed", "written"),
    [
        ("culture", "French", "fr"),
        ("culture", "eng", "en"),
        ("culture", "EN", "en"),
        ("eventStartDates", "1/2/1900", "1/2/1900"),
    ],
)
def test_a_culture_or_date_that_is_not_in_atoms_form_draws_a_warning(tmp_path, column, typed, written):
    sheet, out = tmp_path / "in.csv", tmp_path / "out.csv"
    sheet.write_text(f"legacyId,title,{column}\n1,Deeds,{typed}\n")
    report = marcamc.convert(sheet, out, from_format="atom-csv", to_format="atom-csv")
    [found] = [each for each in report.diagnostics if each.code == "ATM016"]
    [row] = csv.DictReader(out.read_text().splitlines())
    assert (found.column, found.value, row[column]) == (column, typed, written)
