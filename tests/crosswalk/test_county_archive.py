"""The county archive's acceptance case. Its expectations, in data/, are model-labelled."""

import json
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import dbfread
import pytest
from lxml import etree

import marcamc
from tests.support import CROSSWALKS, SAMPLES, codes, lines, program, read_with_pymarc, run, shared, tsv

DATA = Path(__file__).parent / "data"
COLLECT = SAMPLES / "county-archive" / "COLLECT.DBF"
CROSSWALK = CROSSWALKS / "county-archive.toml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("county")
    done = run(
        "convert",
        COLLECT,
        "--crosswalk",
        CROSSWALK,
        "-o",
        "out.xml",
        "--report",
        "r.json",
        "--rejects",
        "rej.dbf",
        cwd=folder,
    )
    assert (done.returncode, done.stdout) == (1, "")
    marcamc.convert(COLLECT, folder / "out.mrc", crosswalk=CROSSWALK, date="1990-04-30")
    return folder


@pytest.fixture(scope="module", params=["out.xml", "out.mrc"])
def fields(folder, request):
    """For each collection, its fields as (tag, indicators and subfields)."""
    return {
        record["001"].data: [
            (line[:3], line[4:] if line < "010" else line[4:6] + line[7:]) for line in lines(record)
        ]
        for record in read_with_pymarc(folder / request.param)
    }


@pytest.fixture(scope="module")
def report(folder):
    return json.loads((folder / "r.json").read_text("utf-8"))


def test_every_expected_field_is_there(fields):
    for row in tsv(DATA / "expected.tsv"):
        found = [text for tag, text in fields[row["collection"]] if tag == row["tag"]]
        if row["nth"]:
            found = [found[int(row["nth"]) - 1]]
        assert any(row["text"] in text for text in found), (row, found)


def test_nothing_private_deleted_or_empty_is_published(fields):
    for row in tsv(DATA / "absent.tsv"):
        for number in fields if row["collection"] == "*" else [row["collection"]]:
            assert not [t for tag, t in fields[number] if row["tag"] in ("*", tag) and row["text"] in t], row


def test_fields_and_rows_add_up(fields, report):
    tags = Counter(tag for record in fields.values() for tag, _ in record)
    for row in tsv(DATA / "counts.tsv"):
        found = (
            tags[row["name"]] if row["measure"] == "fields" else report["tables"][row["name"]][row["measure"]]
        )
        assert found == int(row["count"]), row
    assert (report["read"], report["written"], report["rejected"]) == (40, 38, 2)


def test_each_planted_fault_is_reported_once_with_its_table_and_row(report):
    def places(severity):
        found = [d for d in report["diagnostics"] if d["severity"] == severity]
        return sorted((d["file"][:-4], int(re.match(r"row (\d+), column", d["location"])[1])) for d in found)

    assert places("error") == [
        *[("COLLECT", row) for row in (22, 35)],
        *[("COLLSUBJ", row) for row in (45, 46, 60, 61, 99, 100, 101, 102, 103)],
        *[("NAMES", row) for row in (10, 14, 17, 23)],
        ("SERIES", 15),
    ]
    assert places("warning") == [*[("COLLECT", row) for row in (13, 24, 30, 42, 42)], ("NAMES", 18)]
    assert report["tables"]["COLLECT"]["unpublished"] == ["REMARKS"]


def test_long_note_is_split_between_sentences_and_loses_nothing(fields):
    parts = [text[4:] for tag, text in fields["MS-010"] if tag == "520"]
    memo = next(
        r for r in dbfread.DBF(COLLECT, encoding="cp437", raw=True) if r["COLLNO"].startswith(b"MS-010")
    )
    start = int(memo["SCOPE"]) * 512
    original = COLLECT.with_suffix(".DBT").read_bytes()[start:].partition(b"\x1a")[0]
    assert len(parts) == 2 and parts[0].endswith(".")
    assert " ".join(parts).split() == original.replace(b"\x8d\n", b" ").decode("cp437").split()


def test_rejected_rows_are_saved_untouched_as_tables(folder):
    def raw(path):
        return list(dbfread.DBF(path, raw=True, ignore_missing_memofile=True))

    for name, saved, count in (
        ("COLLECT", "rej.dbf", 2),
        ("NAMES", "rej.NAMES.dbf", 4),
        ("COLLSUBJ", "rej.COLLSUBJ.dbf", 9),
    ):
        rows, original = raw(folder / saved), raw(COLLECT.with_stem(name))
        assert len(rows) == count and all(row in original for row in rows)


def test_yaz_reads_both_outputs_without_complaint(folder):
    for form, name in (("marc", "out.mrc"), ("marcxml", "out.xml")):
        done = subprocess.run(
            [program("yaz-marcdump"), "-i", form, "-o", "line", folder / name], capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")
        assert done.stdout.count(b"\n001 MS-") == 38 and b"\n(" not in done.stdout


def test_xml_is_valid(folder):
    etree.XMLSchema(file=str(shared("reference/MARC21slim.xsd"))).assertValid(etree.parse(folder / "out.xml"))


def test_tables_are_found_in_any_letter_case_from_their_folder(folder, tmp_path):
    (tmp_path / "in").mkdir()
    for path in COLLECT.parent.iterdir():
        shutil.copy(path, tmp_path / "in" / path.name.capitalize())
    marcamc.convert(tmp_path / "in", tmp_path / "out.mrc", crosswalk="county-archive", date="1990-04-30")
    assert (tmp_path / "out.mrc").read_bytes() == (folder / "out.mrc").read_bytes()


def test_crosswalk_of_version_1_keeps_opening(tmp_path):
    report = marcamc.convert(COLLECT, tmp_path / "out.mrc", crosswalk=DATA / "version-1.toml")
    assert report.written == 38
    assert "300 ## $a12.5$flinear feet" in lines(read_with_pymarc(tmp_path / "out.mrc")[0])


def test_deleted_rows_come_on_request_but_never_displace_a_live_one(tmp_path):
    report = marcamc.convert(COLLECT, tmp_path / "out.mrc", crosswalk=CROSSWALK, include_deleted=True)
    records = {record["001"].data: record for record in read_with_pymarc(tmp_path / "out.mrc")}
    assert (report.read, report.written, report.tables["COLLECT"]["deleted"]) == (42, 39, 2)
    assert "Fenniwick" in str(records["MS-018"])
    assert records["MS-006"]["245"]["a"] == "Halvor Kvistad Civil War letters"
    assert "XWK018" in codes(report)


def test_real_library_converts_whole(tmp_path):
    library = shared("corpus/dbase/janez0266-clipper/biblio3.dbf")
    report = marcamc.convert(library, tmp_path / "out.mrc", crosswalk="clipper-library")
    records = read_with_pymarc(tmp_path / "out.mrc")
    assert report.ok and len({record["001"].data for record in records}) == 2056
    assert lines(records[0], "100", "264") == [
        "100 1# $aFOSTER, GEORGE",
        "264 #1 $aMEXICO$bFONDO DE CULTURA ECONOMICA$c1986",
    ]
    assert "reajuste económico" in records[0]["520"]["a"]
    # Nearly every row of introduc has an empty memo.
    assert [report.tables["introduc"][count] for count in ("written", "unused", "rejected")] == [7, 1571, 11]
