"""`marcamc.search`, called as a script would call it."""

import io

import pymarc
import pytest

import marcamc
from tests.support import record

RECORDS = [
    record("001 1", "245 00 $aMill ledgers", "650 #0 $aWool", "852 ## $aAnnex$xmouldy"),
    record("001 2", "245 00 $aLetters", "541 ## $6880-01$aQuill", "880 1# $6541-01$aКвилл"),
]


@pytest.fixture
def catalogue(tmp_path):
    marcamc.write(RECORDS, tmp_path / "catalogue.mrc")
    return tmp_path / "catalogue.mrc"


def test_with_no_output_the_hits_are_held_and_nothing_is_printed(catalogue, capfd):
    hits = marcamc.search("wool + flax", catalogue)
    assert (hits.count, hits.frequencies, hits.report.read) == (1, {"wool": 1, "flax": 0}, 2)
    assert [hit.title for hit in hits] == ["Mill ledgers"]
    assert capfd.readouterr() == ("", "")


def test_a_stream_gets_the_report_unless_a_format_is_named(catalogue):
    text, marc = io.BytesIO(), io.BytesIO()
    marcamc.search("wool", catalogue, text, title="Wool")
    marcamc.search("wool", catalogue, marc, to_format="iso2709")
    assert text.getvalue().startswith(b"Wool\n====\n")
    assert [hit.title for hit in pymarc.MARCReader(marc.getvalue())] == ["Mill ledgers"]


@pytest.mark.parametrize(("tag", "word"), [("541", "quill"), ("541", "квилл"), ("852$x", "mouldy")])
def test_private_text_is_found_only_by_its_tag_and_is_never_suggested(catalogue, tag, word):
    assert marcamc.search(f"any:{word}", catalogue).count == 0
    assert marcamc.search(f"{tag}:{word}", catalogue).count == 1
    (missed,) = marcamc.search(f"{tag}:{word}x", catalogue).report.diagnostics
    assert "Near it" not in missed.message
