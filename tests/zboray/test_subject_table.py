"""The subject table as an authority file, in both directions."""

import random
import shutil
import zipfile
from pathlib import Path

import dbfread
import pymarc
import pytest

import marcamc
from marcamc.core.record import Record
from tests.support import SAMPLES, record
from tests.zboray.helpers import append, collection, delete, edit, findings, make, read, store, whole

LEADER = "00000nz  a2200000n  4500"
FIXED = "008 900430|n anznnbabn           a ana     d"
ORCHARD = "shm Apples #\nsa Cider\nng On growing them.\nxx Pears\nx Malus\nshs $ Storage\n"
PAPER = "code C(4); entry C(80); type C(2); subfields L"
DATA = Path(__file__).parent / "data"


def authority(*fields, leader=LEADER):
    return record(FIXED, *fields, leader=leader)


def table(folder, name):
    return [list(row.values()) for row in dbfread.DBF(folder / f"{name}.DBF")]


def tagged(path, first="1", **options):
    records, _ = read(path, **options)
    return [line for lines in records for line in lines[1:] if line[0] in first]


@pytest.fixture
def orchard(tmp_path):
    (tmp_path / "orchard.shal").write_text(ORCHARD)
    report = marcamc.convert(tmp_path / "orchard.shal", tmp_path / "db", to_format="zboray-coded")
    assert not findings(report)
    return tmp_path / "db"


@pytest.fixture
def typed(tmp_path):
    rows = [
        ("thea", "Theater--Russia.", "TH", False),
        ("beal", "Berkman, Alexander", "PN", True),
        ("moth", "The Masses", "UT", False),
        ("ny", "New York (N.Y.)", "GN", False),
        ("nurs", "Nurses", "OC", False),
    ]
    make(tmp_path / "site", "PN.DBF", "code C(4); dates C(12)", ("beal", "1870-1936"))
    return make(tmp_path / "site", "TERMS.DBF", PAPER, *rows) / "TERMS.DBF"


def test_a_hand_typed_table_gives_valid_authority_records(typed, tmp_path):
    for given in (typed, typed.parent):
        report = marcamc.convert(given, tmp_path / "out.mrc")
        assert findings(report) == [("ZBO037", "PN.DBF", None)] and report.tables["PN"]["written"] == 1
    assert tagged(tmp_path / "out.mrc") == [
        *("150 ## $aTheater$zRussia", "100 1# $aBerkman, Alexander$d1870-1936", "130 #4 $aThe Masses"),
        *("151 ## $aNew York (N.Y.)", "150 ## $aNurses"),
    ]
    found = list(pymarc.MARCReader((tmp_path / "out.mrc").read_bytes()))
    assert [each["001"].data for each in found] == ["thea", "beal", "moth", "ny", "nurs"]
    assert {each.leader[6] for each in found} == {"z"} and marcamc.validate(tmp_path / "out.mrc").ok


def test_codes_and_types_come_back_by_way_of_marc(typed, tmp_path):
    marcamc.convert(typed, tmp_path / "out.mrc")
    marcamc.convert(tmp_path / "out.mrc", tmp_path / "db", to_format="zboray-coded")
    assert [(code, type) for code, _, type, *_ in table(tmp_path / "db", "SUBJECTS")] == [
        *(("thea", "TH"), ("beal", "PN"), ("moth", "UT"), ("ny", "GN"), ("nurs", "OC"))
    ]


@pytest.mark.parametrize("format", ["shal", "urbandoc-thesaurus", "skos"])
def test_the_table_becomes_any_vocabulary(format, tmp_path):
    report = marcamc.convert(SAMPLES / "zboray-coded/SUBJECTS.DBF", tmp_path / "out", to_format=format)
    entries = table(SAMPLES / "zboray-coded", "SUBJECTS")
    assert report.ok and report.written == len(entries)
    text = (tmp_path / "out").read_text("utf-8").lower()
    assert all(entry.split()[0].lower().strip(",.") in text for _, entry, *_ in entries if entry.isascii())


@pytest.mark.parametrize(
    ("structure", "rows"),
    [
        ("code C(4); name C(30); state C(2)", [("0001", "Voss", "WI"), ("0002", "Roe", "NY")]),
        ("id C(4); name C(30); state C(2); paid L", [("0001", "Voss", "WI", True)]),
        ("recno N(5,0); entry C(30); type C(2)", [(1, "Voss, Ada", "PN")]),
        ("control C(15); entry C(30); type C(2)", [("MS-1", "Voss, Ada", "PN")]),
        ("code C(4); heading C(30)", [("thea", "Theater")]),
    ],
)
def test_other_tables_of_codes_stay_plain_tables(structure, rows, tmp_path):
    _, report = read(make(tmp_path, "SUBJECTS.DBF", structure, *rows) / "SUBJECTS.DBF")
    assert report.files[0]["format"] == "dbase"


def test_a_code_and_an_entry_are_enough_if_the_format_is_named(tmp_path):
    make(tmp_path, "LIST.DBF", "code C(4); heading C(30)", ("thea", "Theater"), ("THEA", "Theology"))
    records, report = read(tmp_path / "LIST.DBF", from_format="zboray-coded")
    assert records[0][-1] == "150 ## $aTheater" and findings(report) == [("ZBO012", "LIST.DBF", "row 2")]
    assert report.tables["LIST"]["rejected"] == 1


def test_an_unknown_type_is_no_topic(typed):
    append(typed.parent, "TERMS", code="bufo", entry="Buford", type="SH")
    records, report = read(typed)
    assert records[-1][-2:] == ["190 ## $aBuford", "667 ## $aIn records: 690 ## $aBuford$7Type SH"]
    assert ("ZBO014", "TERMS.DBF", "row 6") in findings(report)


def test_a_vocabulary_fills_the_papers_columns(orchard):
    assert [row[:4] for row in table(orchard, "SUBJECTS")] == [
        *(["appl", "Apples", "TH", False], ["appa", "Apples", "TH", True]),
        *(["cide", "Cider", "TH", False], ["pear", "Pears", "TH", False]),
    ]
    assert table(orchard, "SUBFTH") == [["appa", 1, "x", "Storage"]] and table(orchard, "MARCAMC") == []
    assert ["appl", "450", "Malus", False] in table(orchard, "SUBJREFS")


@pytest.mark.parametrize("sample", ["shal/subjects.shal", "urbandoc-thesaurus/thesaurus.txt"])
def test_a_vocabulary_comes_back_without_loss(sample, tmp_path):
    marcamc.convert(SAMPLES / sample, tmp_path / "db", to_format="zboray-coded", date="1990-04-30")
    expected, _ = read(SAMPLES / sample)
    for given in (tmp_path / "db", tmp_path / "db/SUBJECTS.DBF"):
        records, report = read(given)
        assert records == expected and not findings(report)


@pytest.mark.parametrize("encoding", ["cp437", "utf-8"])
def test_any_authority_record_comes_back(encoding, tmp_path):
    rng = random.Random(17)

    def text():
        words = [
            "Apples",
            "a",
            " ",
            "  ",
            "$",
            "$5",
            "#",
            "=",
            "|",
            "é",
            "e\u0301",
            "Ж",
            "&#x41;",
            "--",
            ";",
            "12",
        ]
        return "".join(rng.choices(words, k=rng.choice([0, 1, 1, 2, 4, 90])))

    def field(tag):
        parts = "".join(f"\x1f{rng.choice('aaxdwe0')}{text()}" for _ in range(rng.randint(1, 3)))
        return tag, rng.choice(["  ", "1 ", " 4", "#a"]) + parts

    records = [
        Record(
            rng.choice([LEADER, LEADER, LEADER.replace("nz", "dz")]),
            [("001", text()), field(rng.choice(["100", "130", "147", "150", "150", "151", "180", "670"]))]
            + [field(tag) for tag in rng.sample(["450", "550", "680", "035"], 2)],
        )
        for _ in range(150)
    ]
    folder = store(records, tmp_path / "db", "coded", output_encoding=encoding)
    back = marcamc.read(folder / "SUBJECTS.DBF")
    assert [(str(r.leader), r.pairs) for r in back] == [(str(r.leader), r.pairs) for r in records]
    assert not findings(back.report)


def test_edits_in_dbase_win_and_references_follow(orchard):
    edit(orchard, "SUBJECTS", 4, entry="Pyrus")
    append(orchard, "SUBJREFS", code="CIDE", tag="450", text="Scrumpy")
    append(orchard, "SUBJECTS", code="plum", entry="Plums", type="TH")
    append(orchard, "SUBJREFS", code="plum", tag="550", text="##$wg$aFruit")
    append(orchard, "SUBJREFS", code="plum", tag="x", text="Damsons")
    assert tagged(orchard, "145") == [
        *("150 ## $aApples", "450 ## $aMalus", "550 ## $aPyrus", "150 ## $aApples$xStorage"),
        *("150 ## $aCider", "450 ## $aScrumpy", "550 ## $aApples", "150 ## $aPyrus", "550 ## $aApples"),
        *("150 ## $aPlums", "550 ## $wg$aFruit"),
    ]
    assert [code for code, *_ in findings(read(orchard)[1])] == ["ZBO039", "ZBO038"]


def test_the_references_of_a_deleted_entry_are_reported(orchard):
    delete(orchard, "SUBJECTS", 3)
    records, report = read(orchard)
    assert len(records) == 3 and [found[:2] for found in findings(report)] == [("ZBO010", "SUBJREFS.DBF")]


def test_it_serves_as_the_authority(orchard, tmp_path):
    marcamc.write([record("001 1", "245 00 $aT", "650 #4 $aMalus")], tmp_path / "in.mrc")
    for given in (orchard, orchard / "SUBJECTS.DBF"):
        assert tagged(tmp_path / "in.mrc", "6", authority=given) == ["650 #4 $aApples"]


def test_a_catalogue_keeps_its_codes_and_then_its_references(tmp_path):
    site = make(tmp_path / "site", "SUBJECTS.DBF", PAPER, ("a1", "Apples.", "TH", False))
    make(site, "MARCAMC.DBF", "control C(9); metype C(2); title C(40); subjects C(150)", ("1", "", "T", "a1"))
    (tmp_path / "orchard.shal").write_text(ORCHARD)
    marcamc.convert([tmp_path / "orchard.shal", site], tmp_path / "both", to_format="zboray-coded")
    assert [code for code, *_ in table(tmp_path / "both", "SUBJECTS")] == ["a1", "appl", "cide", "pear"]
    records, report = read(tmp_path / "both")
    assert [lines[3:] for lines in records] == [["245 00 $aT", "650 #4 $aApples."]]
    assert not findings(report) and "ZBO041" in [found.code for found in report.diagnostics]
    report = marcamc.convert(tmp_path / "both", tmp_path / "again", to_format="zboray-coded")
    assert not findings(report) and table(tmp_path / "again", "SUBJREFS") == table(
        tmp_path / "both", "SUBJREFS"
    )
    marcamc.write([record("001 2", "245 00 $aU", "650 #4 $aMalus")], tmp_path / "in.mrc")
    assert tagged(tmp_path / "in.mrc", "6", authority=tmp_path / "again") == ["650 #4 $aApples"]


def test_a_given_record_replaces_the_one_that_the_database_has(tmp_path):
    store([collection(1), authority("150 ## $aTheater", "450 ## $aStage")], tmp_path / "db", "coded")
    marcamc.write([authority("150 ## $aTheater", "450 ## $aDrama")], tmp_path / "new.mrc")
    marcamc.convert([tmp_path / "db", tmp_path / "new.mrc"], tmp_path / "out", to_format="zboray-coded")
    assert tagged(tmp_path / "out/SUBJECTS.DBF", "4") == ["450 ## $aDrama"]
    assert read(tmp_path / "out")[0] == whole([collection(1)])


def test_the_report_reads_back_both_kinds_of_record(tmp_path):
    marcamc.write(
        [authority("150 ## $aOpera"), collection(1), authority("150 ## $aTheater")], tmp_path / "in.mrc"
    )
    report = marcamc.convert(
        tmp_path / "in.mrc", tmp_path / "db", to_format="zboray-coded", report=tmp_path / "r.html"
    )
    assert (report.audit.read_back.records, report.audit.read_back.identical) == (3, 3)


def test_a_vocabulary_is_updated_with_its_codes(orchard, tmp_path):
    edit(orchard, "SUBJECTS", 2, code="stor")
    edit(orchard, "SUBFTH", 1, code="stor")
    for row, (code, *_) in enumerate(table(orchard, "SUBJREFS"), 1):
        if code == "appa":
            edit(orchard, "SUBJREFS", row, code="stor")
    marcamc.write([authority("001 n1", "150 ## $aPlums")], tmp_path / "add.mrc")
    marcamc.update(orchard, tmp_path / "add.mrc", tmp_path / "out")
    assert {code for code, *_ in table(tmp_path / "out", "SUBJECTS")} == {
        "appl",
        "stor",
        "cide",
        "pear",
        "plum",
    }


def test_references_leave_with_a_database_that_is_replaced(orchard):
    store([collection(1)], orchard, "coded", force=True)
    assert not (orchard / "SUBJREFS.DBF").exists()


def test_other_layouts_refuse_a_vocabulary(orchard, tmp_path):
    with pytest.raises(marcamc.MarcamcError, match="RUN014"):
        marcamc.convert(orchard, tmp_path / "flat", to_format="zboray-flat")


def test_references_of_version_1_open_and_later_ones_are_refused(tmp_path):
    with zipfile.ZipFile(DATA / "references-1.zip") as specimen:
        specimen.extractall(tmp_path)
    assert read(tmp_path / "SUBJECTS.DBF")[0] == read(shutil.copy(DATA / "references-1.mrk", tmp_path))[0]
    edit(tmp_path, "SUBJREFS", 1, text="2")
    with pytest.raises(marcamc.MarcamcError, match="ZBO004"):
        read(tmp_path / "SUBJECTS.DBF")
