"""Whole files: the planted faults, a reader's findings, our own output, and odd input."""

from pathlib import Path

import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.formats import registry
from tests.support import CROSSWALKS, SAMPLES, codes, shared, tsv
from tests.validation.records import FIELDS, LEADERS, found, varied

DATA = Path(__file__).parent / "data"


def test_each_planted_fault_is_the_one_finding_on_its_record():
    report = marcamc.validate(DATA / "seeded.xml", "dacs")
    expected = [(row["id"], row["tag"], row["severity"]) for row in tsv(DATA / "seeded.tsv")]
    assert len(expected) == 24
    assert sorted((d.record, d.tag, d.severity) for d in report.diagnostics) == expected


@pytest.mark.parametrize(
    ("name", "profile"),
    [("collections.xml", "dacs"), ("collections.xml", None), ("amc-1985.xml", "amc"), ("amc-1985.xml", None)],
)
def test_clean_records_draw_no_finding(name, profile):
    report = marcamc.validate(SAMPLES / "amc" / name, profile)
    assert (report.read, list(report.diagnostics)) == (3, [])


def saved(tmp_path, suffix, old, new, *changes):
    """The sound record as a file, with some of its bytes replaced."""
    path = tmp_path / f"in.{suffix}"
    marcamc.write([varied(*changes)], path)
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new, 1))
    return path


@pytest.mark.parametrize(
    ("suffix", "old", "new", "finding"),
    [
        ("xml", b"npcaa22", b"pcaa22", "MRC028 LDR error"),
        ("xml", b"npcaa22", b"npcaa33", "MRC008 LDR error"),
        ("xml", b'tag="506"', b'tag="50"', "MRC013 050 error"),
        ("xml", b'tag="506"', b'tag="5 6"', "MRC013 XXX error"),
        ("xml", b'ind1="1" ind2="0"', b'ind1="" ind2="0"', "MRC010 245 error"),
        ("xml", b'code="f"', 'code="§"'.encode(), "MRC012 245 error"),
        ("xml", b"Open.", b"Open\x01", "VAL057 506 error"),
        ("xml", b"Open.", b"Open&#1;", "VAL057 506 error"),
        ("mrc", b"Open.", b"Open\x01", "VAL057 506 error"),
        ("mrk", b"$aOpen.", b"Quite$aOpen.", "MRC011 506 error"),
        ("mrc", b"Letters.", b"Caf\xe2es. ", "VAL058 LDR error"),
    ],
)
def test_a_readers_repair_neither_hides_a_fault_nor_doubles_it(tmp_path, suffix, old, new, finding):
    assert found(saved(tmp_path, suffix, old, new)) == [finding]


@pytest.mark.parametrize("encoding", ["utf-8", "marc-8"])
def test_a_true_encoding_is_no_finding(tmp_path, encoding):
    marcamc.write([varied("520 ## $aCafés.")], tmp_path / "in.mrc", output_encoding=encoding)
    assert found(tmp_path / "in.mrc") == []


def test_a_damaged_record_is_reported_and_the_rest_are_checked(tmp_path):
    path = tmp_path / "in.mrc"
    marcamc.write([varied("548 ## $aX"), varied("001 r2")], path)
    path.write_bytes(path.read_bytes()[:-60])
    report = marcamc.validate(path)
    assert (report.read, report.rejected, codes(report)) == (2, 1, ["VAL001", "MRC004"])


def test_iso_2709s_limits_are_a_matter_for_writing(tmp_path):
    for lines in ["505 0# $a" + "x" * 5000 + str(n) for n in range(25)], ["245 10 $a" + "x" * 10_000]:
        long = varied(*lines)
        assert found(long) == []
        assert codes(marcamc.write([long], tmp_path / "out.mrc"), "error") == ["MRC002"]
    assert codes(marcamc.write([varied("245 10 $a" + "x" * 9_900)], tmp_path / "out.mrc")) == []


def test_pymarc_records_are_checked_as_their_file_is(tmp_path):
    marcamc.convert(DATA / "seeded.xml", tmp_path / "in.mrc")
    expected = found(tmp_path / "in.mrc")
    with (tmp_path / "in.mrc").open("rb") as file:
        assert found(pymarc.MARCReader(file)) == expected
        file.seek(0)
        assert found(file) == expected
    assert found(marcamc.read(tmp_path / "in.mrc")) == expected
    assert found([]) == []


def test_worker_processes_find_the_same(tmp_path):
    records = [
        varied(f"001 n{n % 2990}", f"773 0# $wn{n // 2 + 2000}", f"52{n % 9} ## $aX") for n in range(3000)
    ]
    marcamc.write(records, tmp_path / "in.mrc")
    one, two = (marcamc.validate(tmp_path / "in.mrc", DATA / "profile-v1.toml", jobs=n) for n in (1, 2))
    assert one.diagnostics == two.diagnostics
    assert {"VAL001", "VAL051", "VAL060"} <= set(codes(one))


def sample_inputs():
    """Every sample that is in a format of ours: a folder that is one database, or else each file."""
    for path in sorted(SAMPLES.rglob("*")):
        with Source(path) as source:
            format = registry.detect(source)
        # A deck of changes holds parts of records.
        if (
            format
            and path.stem != "changes"
            and not (path.is_file() and registry.detect(Source(path.parent)))
        ):
            yield pytest.param(path, id=f"{path.relative_to(SAMPLES).as_posix()}")


def is_for_a_sample_table(crosswalk):
    return "[source]\ntable" in crosswalk.read_text("utf-8") and (SAMPLES / crosswalk.stem).is_dir()


def errors_in_records(path, **options):
    """Errors in the MARC that is made of a sample. What its reader says of planted faults is not counted."""
    records = marcamc.read(path, **options)
    report = marcamc.validate(records)
    assert report.read == records.report.written
    return [str(d) for d in report.diagnostics if d.severity == "error"]


@pytest.mark.filterwarnings("ignore:.*rejected")
@pytest.mark.parametrize("path", list(sample_inputs()))
def test_what_we_make_of_each_sample_has_no_errors(path):
    assert errors_in_records(path) == []


@pytest.mark.filterwarnings("ignore:.*rejected")
@pytest.mark.parametrize("dialect", [None, "amc"])
@pytest.mark.parametrize("name", [p.stem for p in CROSSWALKS.glob("*.toml") if is_for_a_sample_table(p)])
def test_what_each_table_crosswalk_makes_of_its_sample_has_no_errors(name, dialect):
    assert errors_in_records(SAMPLES / name, crosswalk=name, dialect=dialect) == []


@pytest.mark.parametrize(
    "name",
    [
        "archival/unc-lurcy-papers.mrc",
        "archival/ncsu-matsumoto-papers.xml",
        "authority/mrtermer-subjects.xml",
    ],
)
def test_sound_real_records_draw_no_error(name):
    assert codes(marcamc.validate(shared(f"corpus/marc/{name}")), "error") == []


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.builds(Record, LEADERS, st.lists(FIELDS, max_size=12)), max_size=3),
    st.sampled_from([None, "amc", "marc21"]),
)
def test_any_record_gets_findings_and_never_a_crash(records, dialect):
    for profile in "dacs", "archivesspace":
        report = marcamc.validate(records, profile, dialect=dialect)
        assert report.read == len(records)
        assert all(d.message.endswith(".") and d.tag for d in report.diagnostics)


@pytest.mark.filterwarnings("ignore:.*rejected")
@pytest.mark.parametrize(
    "name", [format.name for format in registry.FORMATS if format.reader and format.writer]
)
def test_sound_records_written_in_each_format_come_back_without_errors(tmp_path, name):
    format = registry.named(name)
    sources = (
        ["shal/subjects.shal"]
        if format.carries == "authority"
        else ["amc", "biblo", "clio", "urbandoc/documents.txt"]
    )
    path = tmp_path / f"out{format.extensions[0] if format.extensions else ''}"
    assert marcamc.convert([SAMPLES / source for source in sources], path, to_format=name).written
    assert [error for error in errors_in_records(path, from_format=name) if "VAL060" not in error] == []
