import pickle

import dbf
import pytest
from odfdo import Document, Table

from marcamc.commands.start import start
from marcamc.core.diagnostics import Log
from marcamc.steps.authority import authority_step
from tests.support import lines, record


def applied(sheet, *fields):
    """The fields after --authority, the sheet's own findings, and those on the record."""
    run, log = start("convert", {"authority": sheet}), Log()
    step = pickle.loads(pickle.dumps(authority_step(run)))
    after = lines(step(record(*fields), log))
    return after, [(d.code, d.row) for d in run.report.diagnostics], [d.code for d in log.entries]


def sheet_of(folder, text, encoding="utf-8", name="sheet.csv"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize(
    ("variant", "preferred", "before", "after"),
    [
        (
            "Ada Voss",
            "Voss, A. (Ada), 1861-1940",
            "100 0# $aAda Voss,$eauthor.",
            "100 1# $aVoss, A.$q(Ada),$d1861-1940,$eauthor.",
        ),
        (
            "Lund, P.",
            "Lund, Per, Jr., 1901-",
            "700 1# $aLund, P.$tPoems.",
            "700 1# $aLund, Per,$cJr.,$d1901-$tPoems.",
        ),
        (
            "Olaf",
            "Olaf II, King of Norway, 995-1030",
            "600 14 $aOlaf.",
            "600 04 $aOlaf$bII,$cKing of Norway,$d995-1030.",
        ),
        ("Vosses", "Voss family", "600 14 $aVosses$vDiaries.", "600 34 $aVoss family$vDiaries."),
        ("Ohio Militia", "Ohio. Militia", "710 2# $aOhio Militia.", "710 1# $aOhio.$bMilitia."),
        ("Mill", "St. Olaf Mill. Dye House", "110 1# $aMill", "110 2# $aSt. Olaf Mill.$bDye House"),
        (
            "Fair",
            "Wool Fair (3rd : 1990 : Oslo)",
            "711 2# $aFair",
            "711 2# $aWool Fair$n(3rd :$d1990 :$cOslo)",
        ),
        (
            "Ohio mills",
            "Mills -- Ohio -- Maps",
            "650 #0 $aOhio mills$y1900.",
            "650 #0 $aMills$zOhio$vMaps$y1900.",
        ),
        ("Mills--Eskr", "Mills--Esker", "650 #0 $aMills$zEskr.$0x1", "650 #0 $aMills$zEsker.$0x1"),
        ("Mils", "Mills", "650 #4 $aMILS--Ohio", "650 #4 $aMills--Ohio"),
        ("MILLS", "Mills", "653 ## $aMILLS$aDams", "653 ## $aMills$aDams"),
        ("Voss Ada", "Voss, Ada", "700 0# $aVoss Ada", "700 1# $aVoss, Ada"),
        ("Mils", "$aMills$zEsker", "650 #4 $aMils", "650 #4 $aMills$zEsker"),
    ],
)
def test_a_variant_gets_the_right_subfields_and_indicator(tmp_path, variant, preferred, before, after):
    sheet = sheet_of(tmp_path, f'"{variant}","{preferred}"\r\n')
    assert applied(sheet, before) == ([after], [], ["VOC020"])


@pytest.mark.parametrize(
    ("text", "encoding", "name"),
    [
        ("Voss, A.;Voß, Ada\r\nLund, P.;Lund, Per\r\n", "cp1252", "s.csv"),
        ("Voss, A.\tVoß, Ada\r\n", "utf-16", "s.txt"),
        ("preferred;variant;note\r\nVoß, Ada;Voss, A.;\r\n;;\r\n", "utf-8-sig", "s.csv"),
        ('Alt,Neu\n"Voss, A.","Voß, Ada"\n', "utf-8", "s.csv"),
    ],
)
def test_a_sheet_is_read_as_people_save_it(tmp_path, text, encoding, name):
    assert applied(sheet_of(tmp_path, text, encoding, name), "100 1# $aVoss, A.")[0] == ["100 1# $aVoß, Ada"]


def test_a_dbase_table_and_an_opendocument_sheet_serve(tmp_path):
    with dbf.Table(str(tmp_path / "s.dbf"), "WAS C(20); NOW C(20)") as table:
        table.append(("Mils", "Mills"))
    book, grid = Document("spreadsheet"), Table("Names")
    grid.set_values([["Mils", "Mills"]])
    book.body.clear()
    book.body.append(grid)
    book.save(tmp_path / "s.ods")
    for name in "s.dbf", "s.ods":
        assert applied(tmp_path / name, "650 #4 $aMils")[0] == ["650 #4 $aMills"]


def test_chains_loops_conflicts_and_lost_letters_are_reported(tmp_path):
    text = "variant,preferred\nAa,Bb\nBb,Cc\nDd,Ee\nEe,Dd\nFf,Gg\nFf,Hh\nIi,Dvo?ak\nJj,\n"
    fields = [f"650 #4 $a{term}" for term in ("Aa", "Dd", "Ff", "Ii", "Jj")]
    after, faults, _ = applied(sheet_of(tmp_path, text), *fields)
    assert after == ["650 #4 $aCc", *fields[1:]]
    assert sorted(faults) == [("VOC050", 8), ("VOC051", 2), ("VOC052", 4), ("VOC052", 5), ("VOC053", 7)]


def test_a_heading_that_the_sheet_does_not_name_draws_no_finding(tmp_path):
    sheet = sheet_of(tmp_path, '"VOSS, ADA","Voss, Ada"\n"Lund, Per, 1901-","Lund, Peder, 1901-"\n')
    fields = [
        "100 1# $aVoss, Ada.",
        "700 1# $aVOSS, ADA,$d1702-1760",
        "700 1# $aLund, Per,$d-1901",
        "650 #0 $aMills",
    ]
    assert applied(sheet, *fields) == (fields, [], [])
