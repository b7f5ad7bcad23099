import pytest

import marcamc
from marcamc.crosswalk import timed_patterns

MATCH = """[[field]]\nmarc = '''500 ## $a{N|match:'^(a|aa)+$'}'''\n"""
CODES = """[codes.c]\npatterns.'^(a|aa)+$' = "x"\n[[field]]\nmarc = "500 ## $a{N|code:c}"\n"""
SLOW = "a" * 90 + "!"


@pytest.fixture(autouse=True)
def short_limits(monkeypatch):
    monkeypatch.setattr(timed_patterns, "TIME_LIMIT", 0.02)
    monkeypatch.setattr(timed_patterns, "ALLOWANCE", 0.2)


@pytest.mark.filterwarnings("ignore:1 error")
@pytest.mark.parametrize("crosswalk", [MATCH, CODES])
def test_a_cell_that_takes_too_long_rejects_only_its_row(convert, crosswalk):
    records, report = convert(crosswalk, f"ID|N\n1|aa\n2|{SLOW}\n3|a\n")
    (found,) = [finding for finding in report.diagnostics if finding.severity == "error"]
    assert (len(records), found.code, found.row, found.column, found.value) == (2, "XWK023", 3, "N", SLOW)
    assert '"^(a|aa)+$" in the rule for 500' in found.message


def test_a_pattern_that_is_slow_on_many_rows_stops_the_run(convert):
    with pytest.raises(marcamc.MarcamcError, match="XWK024"):
        convert(MATCH, "ID|N\n" + "".join(f"{n}|{SLOW}{n}\n" for n in range(500)))
