"""Several inputs into one output."""

import pytest

import marcamc
from tests.support import codes, record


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
