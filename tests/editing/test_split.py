import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from tests.support import SAMPLES, codes, read_with_pymarc, record

PAPERS = SAMPLES / "marc" / "papers.mrc"


def numbers_in(report):
    return [[found["001"].data for found in read_with_pymarc(path)] for path in report.parts]


def test_parts_joined_are_the_whole(tmp_path):
    report = marcamc.convert([PAPERS] * 3, tmp_path / "out.mrc", split=1000)
    assert [path.name for path in report.parts] == ["out-0001.mrc"]
    marcamc.write([record(f"001 {number}") for number in range(7)], tmp_path / "in.mrc")
    report = marcamc.convert(tmp_path / "in.mrc", tmp_path / "part.mrc", split=3)
    assert list(map(len, numbers_in(report))) == [3, 3, 1]
    assert b"".join(path.read_bytes() for path in report.parts) == (tmp_path / "in.mrc").read_bytes()


@given(st.lists(st.none() | st.integers(0, 14), min_size=1, max_size=12), st.integers(1, 5))
def test_no_record_is_parted_from_its_host(hosts, limit):
    records = [record(f"001 {n}", *([] if h is None else [f"773 0# $w{h}"])) for n, h in enumerate(hosts)]
    with tempfile.TemporaryDirectory() as folder:
        report = marcamc.write(records, Path(folder, "out.xml"), split=limit)
        parts = numbers_in(report)
    part_of = {int(number): index for index, part in enumerate(parts) for number in part}
    assert sorted(int(number) for part in parts for number in part) == list(range(len(hosts)))
    assert all(part_of[number] == part_of[host] for number, host in enumerate(hosts) if host in part_of)
    assert sum(len(part) > limit for part in parts) == codes(report).count("RUN022")


@pytest.mark.parametrize(("name", "format"), [("o.csv", None), ("o.json.gz", None), ("o", "zboray-flat")])
def test_any_format_can_be_split(name, format, tmp_path):
    records = [record(f"001 {number}", "245 00 $aPapers") for number in range(5)]
    report = marcamc.write(records, tmp_path / name, to_format=format, split=2)
    assert sorted(tmp_path.iterdir()) == [tmp_path / name.replace("o", f"o-000{n}", 1) for n in (1, 2, 3)]
    assert [len(list(marcamc.read(path))) for path in report.parts] == [2, 2, 1]


def test_parts_are_read_back_for_the_report_and_older_ones_are_named(tmp_path):
    fields = [["001 a"], ["001 b"], ["001 c", "773 0# $wa"]]
    marcamc.write([record(*own) for own in fields], tmp_path / "in.xml")
    (tmp_path / "out-0003.mrc").write_bytes(b"older")
    report = marcamc.convert(tmp_path / "in.xml", tmp_path / "out.mrc", split=2, report=tmp_path / "r.html")
    assert (numbers_in(report), codes(report)) == ([["a", "c"], ["b"]], ["RUN021"])
    assert report.audit.read_back.identical == 3


def test_standard_output_cannot_be_split():
    with pytest.raises(marcamc.MarcamcError, match="-o"):
        marcamc.convert(PAPERS, split=2)
