import pytest

import marcamc
from marcamc.core.diagnostics import entry
from marcamc.crosswalk.name_transforms import direct_order
from tests.support import lines

NAMES = """
[[field]]
each = "N|couples"
by = "N|name_kind"
marc.body = "710 2# $a{N}"
otherwise = "700 ?# $a{N|invert|life_dates}"
missing = "ignore"
"""


def test_each_guess_is_a_finding_with_its_cell(convert):
    cells = [
        "Ada Voss",
        "Voss, Ada",
        "Ada Voss",
        "Ohio. Militia",
        "Zorbu Quenby",
        "Iberdrola",
        "Per and Ada Voss",
    ]
    _, report = convert(NAMES, "ID|N\n" + "".join(f"{n}|{cell}\n" for n, cell in enumerate(cells)))
    found = [finding for finding in report.diagnostics if entry(finding.code).guess]
    assert [(finding.row, finding.code, finding.severity, finding.value) for finding in found] == [
        (2, "XWK025", "info", "Ada Voss"),
        (4, "XWK025", "info", "Ada Voss"),
        (5, "XWK027", "info", "Ohio. Militia"),
        (6, "XWK026", "warning", "Zorbu Quenby"),
        (7, "XWK028", "warning", "Iberdrola"),
        (8, "XWK029", "info", "Per and Ada Voss"),
        (8, "XWK025", "info", "Per Voss"),
        (8, "XWK025", "info", "Ada Voss"),
    ]
    assert {(finding.table, finding.column) for finding in found} == {("MAIN", "N")}
    assert found[0].message == '"Ada Voss" became "Voss, Ada".'


def test_a_title_goes_to_its_subfield_before_the_dates(convert):
    records, _ = convert(NAMES, "ID|N\n1|Dame Ada Voss (1889-1975)\n2|Dr. Quenby\n")
    assert records[0][-1].endswith("$aVoss, Ada,$cDame,$d1889-1975")
    assert records[1][-1].startswith("700 1") and records[1][-1].endswith("$aQuenby,$cDr.")


def test_a_title_goes_back_before_the_name():
    assert direct_order("Voss, Ada, Dame") == "Dame Ada Voss"
    assert direct_order("King, Martin, Jr.") == "Martin King, Jr."


@pytest.mark.parametrize(
    ("others", "tag"), [("Ohio. Militia;Esker Society;Tern Mills Ltd", "110"), ("Ada Voss;Per Lund", "100")]
)
def test_a_name_without_evidence_follows_its_column(tmp_path, others, tag):
    rows = [f"Letters {n},{name}\n" for n, name in enumerate(["Zorbu Quenby", *others.split(";")])]
    (tmp_path / "in.csv").write_text("Title,Creator\n" + "".join(rows), "utf-8")
    first, *_ = marcamc.read(tmp_path / "in.csv")
    assert [line[:3] for line in lines(first) if line[0] == "1"] == [tag]
