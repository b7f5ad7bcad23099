"""`--for archivesspace` with parts before their hosts, and with collections that only their parts date."""

from itertools import permutations
from xml.etree import ElementTree

import pytest

import marcamc
from tests.destinations.sheet import EAD, check_ead
from tests.destinations.test_archivesspace import FOR, papers, part
from tests.support import codes


def converted(tmp_path, records, output="ead", **options):
    marcamc.write(records, tmp_path / "in.mrc")
    return marcamc.convert(tmp_path / "in.mrc", tmp_path / output, **FOR, **options)


def texts(tmp_path, path):
    (file,) = (tmp_path / "ead").iterdir()
    return [node.text for node in ElementTree.parse(file).iterfind(path.replace("~", EAD))]


@pytest.mark.parametrize("records", list(permutations([papers(), part("s1", "MS 1"), part("f1", "s1")])))
def test_parts_are_components_in_any_order(tmp_path, records):
    report = converted(tmp_path, records, default_extent="1 collection", report=tmp_path / "report.json")
    assert (report.written, check_ead(tmp_path / "ead")) == (3, 1)
    assert texts(tmp_path, ".//~extent") == ["2 boxes"]
    assert texts(tmp_path, ".//~c/~c/~did/~unitid") == ["f1"]


def test_a_later_host_may_name_its_part(tmp_path):
    report = converted(tmp_path, [papers(number="s1", extent=""), papers("774 0# $ws1")])
    assert (report.written, check_ead(tmp_path / "ead")) == (2, 1)


def test_a_part_goes_with_a_later_host_that_is_rejected(tmp_path):
    report = converted(tmp_path, [part("s1", "MS 1"), papers(number="2"), papers(extent="")])
    assert (codes(report, "error"), check_ead(tmp_path / "ead")) == (["DST014", "DST010"], 1)


def test_a_later_host_keeps_its_identifier_from_a_record_between(tmp_path):
    records = [part("s1", "MS 1"), papers("099 ## $aA 1", number="2"), papers("099 ## $aA 1")]
    report = converted(tmp_path, records)
    assert (codes(report, "error"), check_ead(tmp_path / "ead")) == (["DST012"], 1)


def test_a_loop_of_links_still_has_a_complete_top(tmp_path):
    converted(tmp_path, [part("a", "b"), part("b", "a")], default_extent="1 box", default_date="undated")
    assert check_ead(tmp_path / "ead") == 1


def test_a_part_before_its_host_is_no_resource_in_marcxml(tmp_path):
    report = converted(tmp_path, [papers("773 0# $wMS 1", number="s1"), papers()], "out.xml")
    assert codes(report, "error") == ["DST013"]


def test_a_collection_is_dated_by_its_public_parts(tmp_path):
    def dated(number, host, date, *fields):
        return papers(f"773 0# $w{host}", *fields, number=number, title=f"$aFile$f{date}", extent="")

    records = [
        papers(title="$aMill records"),
        dated("1", "MS 1", "1921-1930"),
        dated("2", "1", "4 May 1908"),
        dated("3", "MS 1", "undated"),
        dated("4", "MS 1", "1999", "599 ## $aNot public.$9internal"),
        dated("5", "4", "1850"),
    ]
    report = converted(tmp_path, records, default_date="undated")
    assert texts(tmp_path, "~archdesc/~did/~unitdate") == ["1908-1930"]
    assert "DST006" in codes(report)


def test_one_rejection_names_all_that_a_box_list_lacks(tmp_path):
    (tmp_path / "list.csv").write_text("Box,Folder,Title\n1,1,Letters\n1,2,Deeds\n")
    report = marcamc.convert(tmp_path / "list.csv", tmp_path / "ead", **FOR)
    (kind,) = [kind for kind in report.kinds() if kind.code == "DST010"]
    assert "--default-date" in kind.examples[0].message
