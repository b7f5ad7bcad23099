"""Streams, progress, cancelling and findings as data, through public names only."""

import io
import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import get_type_hints

import pymarc
import pytest

import marcamc
from tests.support import SAMPLES, record

PAPERS = SAMPLES / "marc" / "papers.mrc"
COUNTY = {"crosswalk": "county-archive", "date": "1990-04-30"}


def many(path, count):
    marcamc.write([record(f"001 {number}", "245 00 $aPapers") for number in range(count)], path)
    return path


def test_every_public_name_is_there():
    assert [name for name in marcamc.__all__ if getattr(marcamc, name).__name__ != name] == []


def test_typed_keywords_are_the_options():
    keywords = set(get_type_hints(marcamc.WriteOptions, localns={"Crosswalk": object, "Corrections": object}))
    assert keywords - {"progress", "cancel"} == set(vars(marcamc.Report().options))


def test_a_word_is_not_taken_for_a_switch():
    with pytest.raises(marcamc.MarcamcError, match="True or False"):
        marcamc.read(PAPERS, include_deleted="no")


@pytest.mark.parametrize("format", ["marcxml", "iso2709", "json", "csv", "xlsx", "biblo", "clio-form"])
def test_stream_gets_the_same_bytes_as_a_file_and_stays_open(format, tmp_path):
    stream = io.BytesIO()
    marcamc.convert(io.BytesIO(PAPERS.read_bytes()), stream, to_format=format, date="1990-04-30")
    marcamc.convert(PAPERS, tmp_path / "out", to_format=format, date="1990-04-30")
    assert stream.getvalue() == (tmp_path / "out").read_bytes()


def test_format_of_an_open_file_is_told_from_its_name(tmp_path):
    with open(tmp_path / "out.xml", "wb") as file:
        report = marcamc.write(marcamc.read(PAPERS), file)
    assert len(pymarc.parse_xml_to_array(str(tmp_path / "out.xml"))) == report.written > 0


@pytest.mark.parametrize(
    ("stream", "format", "words"),
    [(io.BytesIO(), None, "to_format"), (io.BytesIO(), "ead", "folder"), (io.StringIO(), "mrk", "binary")],
)
def test_stream_that_cannot_be_used_is_refused_in_words(stream, format, words):
    with pytest.raises(marcamc.MarcamcError, match=words):
        marcamc.convert(PAPERS, stream, to_format=format)


def test_reading_can_stop_early(tmp_path):
    with marcamc.read(many(tmp_path / "in.mrc", 900), report=tmp_path / "report.json") as records:
        assert next(records)["001"].data == "0"
    assert list(records) == []
    assert [path.name for path in tmp_path.iterdir()] == ["in.mrc"]


@pytest.mark.filterwarnings("ignore:.*rejected")
def test_reading_goes_on_in_another_thread(monkeypatch):
    monkeypatch.setattr("marcamc.pipeline.reading.BATCH_RECORDS", 1)
    with marcamc.read(SAMPLES / "county-archive", **COUNTY) as records, ThreadPoolExecutor(1) as pool:
        next(records)
        assert len(pool.submit(list, records).result()) == 37


def test_progress_rises_to_the_end(tmp_path):
    seen = []
    marcamc.convert(many(tmp_path / "in.mrc", 1000), tmp_path / "out.xml", progress=seen.append)
    assert [progress.records for progress in seen] == [400, 800, 1000]
    assert seen[-1] == marcamc.Progress("in.mrc", 1000, 1.0)


@pytest.mark.parametrize("jobs", [1, 2])
def test_cancelling_leaves_no_file(jobs, tmp_path):
    source, cancel = many(tmp_path / "in.mrc", 5000), threading.Event()
    options = {"progress": lambda _: cancel.set(), "cancel": cancel, "jobs": jobs}
    with pytest.raises(marcamc.Cancelled):
        marcamc.convert(source, tmp_path / "out.xml", report=tmp_path / "report.html", **options)
    assert list(tmp_path.iterdir()) == [source]


def test_report_as_a_dict_is_the_json_report(tmp_path):
    saved = tmp_path / "report.json"
    report = marcamc.convert(SAMPLES / "county-archive", tmp_path / "out.mrc", report=saved, **COUNTY)
    assert report.to_dict() == json.loads(saved.read_text("utf-8"))


def test_finding_names_its_cell(tmp_path):
    report = marcamc.convert(SAMPLES / "county-archive", tmp_path / "out.mrc", **COUNTY)
    found = next(found for found in report.diagnostics if found.code == "XWK009")
    found = pickle.loads(pickle.dumps(found))
    assert (found.file, found.table, found.row, found.column) == ("NAMES.DBF", "NAMES", 18, "ROLE")
    assert (found.tag, found.value) == ("700", "ZZZ")
