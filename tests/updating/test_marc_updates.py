"""Updates by 001 and Leader/05."""

import io
import json

import pymarc
import pytest

import marcamc
from marcamc import update
from marcamc.cli.update import listing
from tests.decks.helpers import BIBLO
from tests.support import SAMPLES, codes, read_with_pymarc, record, shared


def titled(number, title="Old", status="n"):
    fields = [f"001 {number}"] if number else []
    return record(*fields, f"245 00 $a{title}", leader=f"00000{status}am a2200000 u 4500")


def updated(folder, master, changes, **options):
    marcamc.write(master, folder / "master.mrc")
    marcamc.write(changes, folder / "changes.xml")
    result = update(folder / "master.mrc", folder / "changes.xml", folder / "new.mrc", **options)
    new = [
        (own["001"].data if "001" in own else None, own.title) for own in read_with_pymarc(folder / "new.mrc")
    ]
    return new, result.report, list(listing(result))


def test_status_adds_replaces_and_deletes(tmp_path):
    changes = [
        titled("1", "New"),
        titled(" 5 ", "Better", "c"),
        titled("9", status="d"),
        titled("3", status="p"),
    ]
    new, report, listing = updated(tmp_path, [titled("5"), titled("9"), titled(None), titled("3")], changes)
    assert new == [(" 5 ", "Better"), (None, "Old"), ("3", "Old"), ("1", "New")] and not codes(report)
    assert "        - 245 00 $aOld" in listing and "        + 245 00 $aBetter" in listing
    assert listing[-1] == "1 added, 1 revised, 1 deleted, 1 unchanged."


def test_changes_apply_in_their_order(tmp_path):
    changes = [titled("2", "A"), titled("2", "B", "c"), titled("1", status="d"), titled("1", "Again")]
    assert updated(tmp_path, [titled("1"), titled("3")], changes)[0] == [
        ("1", "Again"),
        ("2", "B"),
        ("3", "Old"),
    ]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (titled("1", "New"), "UPD001"),
        (titled("7", "New", "c"), "UPD002"),
        (titled("7", "New", "d"), "UPD002"),
        (titled(None, "New"), "UPD004"),
        (titled("2", "New", "d"), "UPD005"),
        (titled("1", "New", "x"), "UPD006"),
    ],
)
def test_refused_change_is_reported_and_saved(change, code, tmp_path):
    master = [titled("1"), titled("2"), titled("2")]
    new, report, _ = updated(tmp_path, master, [change, titled("8")], rejects=tmp_path / "rejects.xml")
    assert [number for number, _ in new] == ["1", "2", "2", "8"] and {title for _, title in new} == {"Old"}
    assert [(d.code, d.file) for d in report.diagnostics] == [(code, "changes.xml")] and report.rejected == 1
    assert [own.title for own in read_with_pymarc(tmp_path / "rejects.xml")] == ["New"]


def test_untouched_records_stay_byte_for_byte(tmp_path):
    master = shared("corpus/marc/general/loc-books-100.mrc")
    marcamc.convert(master, tmp_path / "plain.mrc")
    marcamc.write([titled("00000002", status="d")], tmp_path / "changes.mrk")
    update(master, tmp_path / "changes.mrk", tmp_path / "new.mrc")
    assert (tmp_path / "new.mrc").read_bytes() == (tmp_path / "plain.mrc").read_bytes().partition(b"\x1d")[2]


def test_unreadable_record_of_the_master_is_an_error(tmp_path):
    (tmp_path / "master.txt").write_bytes(BIBLO.read_bytes() + b"/*\n")
    marcamc.write([titled("1001", status="d")], tmp_path / "changes.mrc")
    report = update(tmp_path / "master.txt", tmp_path / "changes.mrc", tmp_path / "new.txt").report
    assert codes(report) == ["CRD008", "UPD010"] and (report.written, report.rejected) == (35, 1)
    assert (tmp_path / "new.txt").read_text().splitlines() == BIBLO.read_text().splitlines()[5:]


def test_saved_report_has_the_listing(tmp_path):
    updated(tmp_path, [titled("1")], [titled("1", "New", "c")], report=tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text("utf-8"))
    [entry] = report["diagnostics"]
    assert entry["record"] == "1" and "+ 245 00 $aNew" in entry["message"]
    assert report["tallies"]["update"] == {"revised": 1}


def test_result_counts_the_changes_and_a_stream_takes_the_masters_format(tmp_path):
    marcamc.write([titled("1"), titled("2")], tmp_path / "master.mrc")
    marcamc.write([titled("1", "New", "c"), titled("2"), titled("3")], tmp_path / "changes.mrk")
    stream = io.BytesIO()
    result = update(str(tmp_path / "master.mrc"), str(tmp_path / "changes.mrk"), stream)
    assert (result.added, result.revised, result.deleted, result.refused) == (1, 1, 0, 1)
    assert result.changes[0] == marcamc.Change("revised", "1", "New", ("245 00 $aOld",), ("245 00 $aNew",))
    assert [(found.code, found.value) for found in result.report.diagnostics] == [("UPD001", "2")]
    assert [own.title for own in pymarc.MARCReader(stream.getvalue())] == ["New", "Old", "Old"]


def test_vocabulary_is_no_change_to_a_catalogue(tmp_path):
    with pytest.raises(marcamc.MarcamcError, match="VOC010"):
        update(BIBLO, SAMPLES / "shal/subjects.shal", tmp_path / "new.txt")


@pytest.mark.parametrize("name", ["master.shal", "master.mrc"])
def test_master_of_authority_records_is_updated_as_a_vocabulary(name, tmp_path):
    marcamc.convert(SAMPLES / "shal/subjects.shal", tmp_path / name)
    result = update(tmp_path / name, SAMPLES / "shal/changes.shal", tmp_path / "new")
    new = marcamc.read(tmp_path / "new")
    assert result.report.ok and result.deleted and "Workhouses" in "".join(map(str, new))
    assert new.report.files[0]["format"] == result.report.files[0]["format"]
