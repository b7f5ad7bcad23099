import io
import json

import pytest

import marcamc
from tests.support import SAMPLES, codes, lines, read_with_pymarc, record, run

PAPERS = SAMPLES / "marc" / "papers.mrc"


def deduped(tmp_path, records, **options):
    marcamc.write([record(*fields) for fields in records], tmp_path / "in.xml")
    result = marcamc.dedupe(tmp_path / "in.xml", tmp_path / "out.mrc", **options)
    return read_with_pymarc(tmp_path / "out.mrc"), result


def numbers(records):
    return "".join(found["001"].data for found in records)


@pytest.mark.parametrize("name", ["papers.mrc", "papers-marc8.mrc"])
def test_a_file_twice_over_gives_itself_and_its_dropped_copy_byte_for_byte(name, tmp_path):
    once = (SAMPLES / "marc" / name).read_bytes()
    options = "-o", "out.mrc", "--rejects", "dropped.mrc", "--report", "r.json"
    done = run("dedupe", "-", *options, input=once * 2, cwd=tmp_path)
    assert (done.returncode, (tmp_path / "out.mrc").read_bytes()) == (0, once)
    assert (tmp_path / "dropped.mrc").read_bytes() == once
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))
    assert report["written"] == report["rejected"] == report["duplicates"] == once.count(b"\x1d")


def test_each_dropped_record_names_its_survivor_in_any_format():
    result = marcamc.dedupe([PAPERS, PAPERS.with_suffix(".xml")], io.BytesIO(), to_format="mrk", keep="last")
    pairs = [(d.file, d.record, d.survivor.file, d.survivor.number) for d in result.duplicates]
    assert pairs == [
        ("papers.mrc", r["001"].data, "papers.xml", r["001"].data) for r in read_with_pymarc(PAPERS)
    ]
    assert result.report.ok


@pytest.mark.parametrize(("ignore", "kept"), [((), "12"), ("001,005", "1")])
def test_identical_means_every_field_but_those_ignored(ignore, kept, tmp_path):
    records = [
        ["001 1", "245 00 $aCafé"],
        ["001 1", "245 00 $aCafe\u0301"],
        ["001 2", "005 1", "245 00 $aCafé"],
    ]
    assert numbers(deduped(tmp_path, records, ignore=ignore)[0]) == kept


@pytest.mark.parametrize(
    ("match", "one", "same", "other"),
    [
        ("isbn", "020 ## $a0-306-40615-2 (pbk.)", "020 ## $a9780306406157", "020 ## $z9780306406157"),
        ("lccn", "010 ## $a   85-2 //r86", "010 ## $a85000002", "010 ## $an 85000002"),
        ("035$a", "035 ## $a(OCoLC)ocm00012345", "035 ## $a(OCoLC)12345", "035 ## $a(XxHa)12345"),
        ("245ab", "245 00 $aMills :$ba history /$cX", "245 10 $aMILLS$bA history.", "245 00 $aMills"),
        ("260$b,260$c", "260 ## $bP,$c1900", "260 ## $aQ$bP$c1900.", "260 ## $bP$c1901"),
    ],
)
def test_key(match, one, same, other, tmp_path):
    records = [["001 1", one], ["001 2", same], ["001 3", other], ["001 4"], ["001 5"]]
    assert numbers(deduped(tmp_path, records, match=match)[0]) == "1345"


def test_001_goes_with_its_003(tmp_path):
    records = [["001 1", "003 A"], ["001 1", "003 B"], ["001 1", "003 A", "500 ## $aX"]]
    assert [found["003"].data for found in deduped(tmp_path, records, match="001")[0]] == ["A", "B"]


@pytest.mark.parametrize(("keep", "kept"), [("first", "14"), ("last", "34"), ("fullest", "24")])
def test_which_is_kept(keep, kept, tmp_path):
    records = [
        ["001 1", "099 ## $aA"],
        ["001 2", "099 ## $aA", "500 ## $aX"],
        ["001 3", "099 ## $aA"],
        ["001 4"],
    ]
    found, result = deduped(tmp_path, records, match="099$a", keep=keep)
    assert (numbers(found), result.dropped, result.without_key) == (kept, 2, 1)


def test_no_record_is_dropped_through_a_chain(tmp_path):
    records = [["001 1", "099 ## $aA"], ["001 2", "099 ## $aA$aB"], ["001 3", "099 ## $aB"]]
    assert numbers(deduped(tmp_path, records, match="099$a")[0]) == "13"


def test_fields_are_carried_over_once_with_their_880s(tmp_path):
    own = ["001 1", "099 ## $aA", "245 00 $6880-01$aT", "852 ## $aHere", "880 00 $6245-01$aТ"]
    other = [
        "001 2",
        "099 ## $aA",
        "245 00 $aU",
        "852 ## $aHere",
        "852 ## $6880-01$aThere",
        "880 ## $6852-01$aТам",
    ]
    (found,), result = deduped(tmp_path, [own, other, other], match="099$a", carry="852")
    assert lines(found) == [*own[:4], "852 ## $6880-02$aThere", own[4], "880 ## $6852-02$aТам"]
    assert codes(result.report, "warning") == ["DUP002", "DUP002"]


def test_damaged_records_are_still_errors_and_shift_nothing():
    damaged, output = SAMPLES / "marc" / "damaged.mrc", io.BytesIO()
    once = marcamc.convert(damaged, io.BytesIO(), to_format="mrk")
    report = marcamc.dedupe([damaged, damaged], output, to_format="mrk").report
    assert (report.written, report.duplicates, report.errors) == (once.written, once.written, 2 * once.errors)
    assert not report.ok


@pytest.mark.parametrize(
    "options", [{"match": "isnb"}, {"keep": "best"}, {"carry": "852$a"}, {"match": "isbn", "ignore": "005"}]
)
def test_wrong_option_is_refused(options):
    with pytest.raises(marcamc.MarcamcError, match="RUN003"):
        marcamc.dedupe(PAPERS, io.BytesIO(), to_format="mrk", **options)
