"""`--for atom` and `--profile atom`."""

import pytest

import marcamc
from tests.support import codes, record

PAPERS = record(
    "001 1", "245 00 $aPapers", "506 ## $aClosed until 2050", "541 0# $aSecret", "590 ## $aSecret"
)


@pytest.mark.parametrize(("output", "format"), [("atom", "ead"), ("atom.csv", "atom-csv")])
def test_nothing_private_is_written_even_on_request(tmp_path, output, format):
    report = marcamc.write([PAPERS], tmp_path / output, destination="atom", include_private=True)
    (text,) = [path.read_text("utf-8") for path in tmp_path.rglob("*.*")]
    assert report.output_format == format
    assert "Closed until 2050" in text and "Secret" not in text
    assert not [code for code in codes(marcamc.validate(tmp_path / output, "atom")) if code[:3] == "DST"]


def test_the_profile_names_what_would_not_arrive():
    report = marcamc.validate([PAPERS, record("001 2")], "atom")
    found = [(found.code, found.tag) for found in report.diagnostics if found.code[:3] == "DST"]
    assert found == [("DST031", "541"), ("DST031", "590"), ("DST030", "245")]
