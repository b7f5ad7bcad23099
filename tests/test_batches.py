"""Several inputs into one output."""

import pytest

import marcamc
from tests.support import SAMPLES, codes, record


def test_files_of_one_name_in_two_folders_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year in "1969", "1970":
        (tmp_path / "decks" / year).mkdir(parents=True)
        marcamc.write([record("001 1", "245 00 $aPapers")], f"decks/{year}/deck.mrc")
    report = marcamc.convert("decks", "all.xml")
    assert [file["file"] for file in report.files] == ["decks/1969/deck.mrc", "decks/1970/deck.mrc"]
    [clash] = report.diagnostics
    assert clash.file == "decks/1970/deck.mrc" and "decks/1969/deck.mrc, record 1" in clash.message


@pytest.mark.parametrize("suffix", [".mrc", ".xml", ".mrk", ".json", ".jsonl", ".seq"])
def test_output_with_no_records_reads_back_as_none_with_a_warning(tmp_path, suffix):
    marcamc.write([], tmp_path / f"none{suffix}")
    report = marcamc.convert(tmp_path / f"none{suffix}", tmp_path / "out.mrc")
    assert (report.read, codes(report)) == (0, ["RUN013"])


def test_memo_files_that_a_wildcard_names_are_passed_over_and_unjoined_tables_are_noted(tmp_path):
    report = marcamc.convert(sorted((SAMPLES / "harbor-museum").iterdir()), tmp_path / "out.mrc")
    assert [file["file"] for file in report.files] == ["PAPERS.DBF", "PAPRSUBJ.DBF", "SUBJECTS.DBF"]
    assert report.ok and "RUN018" in codes(report)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("PAPERS.DBT", bytes(512), "is a table's memo file"),
        ("list.ttl", b"@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n", "only written"),
        ("deck.txt", b"", "is empty"),
    ],
)
def test_file_that_holds_no_records_is_called_what_it_is(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(marcamc.MarcamcError, match=words):
        marcamc.convert(tmp_path / name, tmp_path / "out.mrc")
