"""`diff` and `inspect`."""

import gzip
import json
import shutil

import pytest

import marcamc
from tests.marc.helpers import PAPERS, titled
from tests.support import record, run


def differences(folder, first, second, **rules):
    """For each difference, the places of the two records and the changes as they are shown."""
    marcamc.write(first, folder / "a.mrc")
    marcamc.write(second, folder / "b.xml")
    signs = {"first": "-", "second": "+"}
    return [
        (
            d.first and d.first.place,
            d.second and d.second.place,
            [f"{signs[field.only_in]} {field.text}" for field in d.fields]
            + (["order"] if d.reordered else []),
        )
        for d in marcamc.diff(folder / "a.mrc", folder / "b.xml", **rules).differences
    ]


def titles(*pairs):
    return [record(*([f"001 {number}"] if number else []), f"245 10 $a{title}") for number, title in pairs]


def test_records_are_matched_by_001_in_any_order(tmp_path):
    first, second = titles((1, "A"), (2, "B"), (3, "C")), titles((4, "D"), (2, "b "), (1, "A"))
    assert differences(tmp_path, first, second) == [
        ("record 2", "record 2", ["- 245 10 $aB", "+ 245 10 $ab␣"]),
        ("record 3", None, []),
        (None, "record 1", []),
    ]


def test_records_that_share_a_001_are_matched_with_their_like_first(tmp_path):
    first, second = titles((1, "A"), (1, "B"), (1, "C"), (1, "C")), titles((1, "C"), (1, "a"), (1, "B"))
    assert [found[:2] for found in differences(tmp_path, first, second)] == [
        ("record 1", "record 2"),
        ("record 4", None),
    ]


def test_records_without_a_001_are_matched_by_position(tmp_path):
    first, second = titles((None, "A"), (None, "B"), (None, "C")), titles((None, "A"), (7, "B"), (None, "c"))
    assert differences(tmp_path, first, second) == [
        ("record 2", "record 2", ["+ 001 7"]),
        ("record 3", "record 3", ["- 245 10 $aC", "+ 245 10 $ac"]),
    ]


def test_order_repeats_and_the_leaders_meaning_count(tmp_path):
    one, two, three = "500 ## $a1", "500 ## $a2", "500 ## $a3"
    assert differences(tmp_path, [record(one, two)], [record(two, one)])[0][2] == ["order"]
    assert differences(tmp_path, [record(one, three, one)], [record(three, one)])[0][2] == [f"- {one}"]
    changes = differences(tmp_path, [record(one)], [record(one, leader="00000dpcaa2200000 u 4500")])[0][2]
    assert [change[:5] for change in changes] == ["- LDR", "+ LDR"]


def test_ignored_tags_and_unicode_forms_do_not_count_unless_asked(tmp_path):
    first = [record("001 1", "005 1", "245 10 $aé t\u0361s", "949 ## $a1")]
    second = [record("001 2", "005 2", "245 10 $ae\u0301 t\ufe20s\ufe21")]
    assert differences(tmp_path, first, second, ignore=["005,9xx", "001"]) == []
    assert len(differences(tmp_path, first, second, ignore=["001 005 9XX"], exact=True)[0][2]) == 2
    with pytest.raises(marcamc.MarcamcError, match="RUN003"):
        differences(tmp_path, first, second, ignore=["title"])


def test_the_exit_status_tells_same_from_different_from_unreadable(tmp_path):
    same = run(
        "diff", PAPERS.with_name("papers-marc8.mrc"), "-", input=PAPERS.with_suffix(".json").read_bytes()
    )
    assert (same.returncode, same.stdout) == (0, "")
    different = run("diff", PAPERS, PAPERS.with_name("papers-edited.mrk"), "--report", tmp_path / "r.json")
    assert different.returncode == 1
    assert "- 300 ## $a2.5$flinear feet\n+ 300 ## $a3$flinear feet\n" in different.stdout
    found = json.loads((tmp_path / "r.json").read_text("utf-8"))["diagnostics"]
    assert {(d["code"], d["record"], d["tag"]) for d in found} == {
        ("DIF001", "MS-201", "005"),
        ("DIF001", "MS-201", "300"),
        ("DIF002", "PH-17", None),
    }
    missing = run("diff", PAPERS, tmp_path / "missing.mrc")
    assert (missing.returncode, missing.stdout) == (2, "")


def test_inspect_counts_encodings_kinds_tags_and_subfields():
    sections = marcamc.inspect([PAPERS, PAPERS.with_name("papers-marc8.mrc")]).sections
    assert [section.facts["Encodings"] for section in sections[::3]] == ["UTF-8 (3)", "MARC-8 (3)"]
    for kinds, fields in sections[1:3], sections[4:6]:
        assert [row[:2] for row in kinds.rows] == [("pc", 2), ("kc", 1)]
        assert ("110", 2, 2, "$a 2  $6 1") in fields.rows


def test_inspect_reads_a_compressed_pipe_and_reports_what_it_cannot_read():
    done = run("inspect", "-", input=gzip.compress(titled(b"A") * 2 + titled(b"B")[:-9]))
    assert done.returncode == 1
    assert "2, and 1 that cannot be read" in done.stdout and "MRC004" in done.stderr


def test_inspect_describes_each_file_of_a_folder_and_passes_over_a_picture(tmp_path):
    shutil.copy(PAPERS, tmp_path)
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    done = run("inspect", tmp_path)
    assert done.returncode == 0
    assert "papers.mrc\n  Format:" in done.stdout and "photo.png\n  Not read:" in done.stdout
