"""Several searches in one pass, and the options of the Retrieval Report."""

import io
from pathlib import Path

import pytest

import marcamc
from tests.support import SAMPLES, codes, record

SPECIMEN = Path(__file__).parent / "data/requests-1.toml"
DOCUMENTS = SAMPLES / "urbandoc/documents.txt"


def reported(search, query, source=DOCUMENTS, **keywords):
    stream = io.BytesIO()
    search(query, source, stream, **keywords)
    return stream.getvalue().decode()


def test_a_batch_reads_a_stream_once_and_finds_what_each_search_finds_alone():
    queries = ["zoning + new towns", "new towns / geo", "hous$", "zonning"]
    batch = marcamc.search_batch(queries, io.BytesIO(DOCUMENTS.read_bytes()))
    assert batch.report.read == 30 and codes(batch.report, "warning") == ["SRH002"]
    for query, hits in zip(queries, batch.hits, strict=True):
        alone = marcamc.search(query, DOCUMENTS)
        assert (hits.count, hits.frequencies) == (alone.count, alone.frequencies)
        assert [own["001"].data for own in hits] == [own["001"].data for own in alone]


def test_each_request_of_a_file_gets_its_own_report():
    _, first, second, third = reported(marcamc.search_batch, SPECIMEN, requester="Library").split("REQUEST ")
    assert (
        first.startswith("1: DESIGN OF PUBLIC HOUSING") and "Planning Board" in first and "Library" in second
    )
    assert "PUBLIC HOUSING--DESIGN* [A]" in first and "Names:" in first
    numbers = sorted(own["001"].data for own in marcamc.search("zoning + new towns", DOCUMENTS))
    assert sorted(second.split("\n\n")[2].split()) == numbers
    assert "NEW TOWNS*" in third and "Names:" not in third


@pytest.mark.parametrize(
    ("show", "expected"),
    [
        ("numbers", "1"),
        ("subjects", "1 Subjects: Wool*"),
        ("description", "1 Ledgers Names: Voss, Ada Summary: Accounts."),
        (["names,subjects"], "1 Subjects: Wool* Names: Voss, Ada"),
    ],
)
def test_show_chooses_the_parts_of_a_hit(show, expected, tmp_path):
    own = record("001 1", "100 1# $aVoss, Ada", "245 10 $aLedgers", "520 ## $aAccounts.", "650 #0 $aWool")
    marcamc.write([own], tmp_path / "in.mrc")
    text = reported(marcamc.search, "wool", tmp_path / "in.mrc", show=show)
    assert " ".join(text.split("\n\n")[-1].split()) == expected


def test_the_reports_options_are_not_passed_over_in_silence(tmp_path):
    assert "RUN019" in codes(
        marcamc.search("zoning", DOCUMENTS, tmp_path / "hits.mrc", show="numbers").report
    )
    with pytest.raises(marcamc.MarcamcError, match="run it alone"):
        marcamc.search_batch(["zoning"], DOCUMENTS, tmp_path / "hits.xml")


def test_every_faulty_request_is_named_before_any_is_run(tmp_path):
    requests = [
        'query = "a * (b"',
        'query = "a"\nshow = "titel"',
        'query = "A*B"\nterms = {A = "x"}',
        'qeury = "a"',
    ]
    (tmp_path / "own.toml").write_text("version = 1\n" + "".join(f"[[request]]\n{own}\n" for own in requests))
    with pytest.raises(marcamc.MarcamcError) as raised:
        marcamc.search_batch(tmp_path / "own.toml", DOCUMENTS)
    assert [(own.line, own.code) for own in raised.value.mistakes] == [(n, "SRH008") for n in (3, 6, 8, 11)]
    assert "never closed" in str(raised.value) and "--term" not in str(raised.value)
