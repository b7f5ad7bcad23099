"""Progress is reported, and a cancel is heeded, while tables are read ahead of the first record."""

import io
from threading import Event

import pytest

import marcamc
from marcamc.core.diagnostics import Cancelled
from tests.support import SAMPLES

COUNTY = SAMPLES / "county-archive" / "COLLECT.DBF"
COMMANDS = {
    "convert": lambda table, **options: marcamc.convert(table, io.BytesIO(), to_format="iso2709", **options),
    "review": lambda table, **options: marcamc.review(table, **options).close(),
    "preview": lambda table, **options: marcamc.preview(table, **options).close(),
}
TREE = '[hierarchy]\nkey = "{ID}"\nparent = "{PARENT}"\n[[field]]\nmarc = "245 00 $a{TITLE}"'


@pytest.fixture(autouse=True)
def _every_ten_rows(monkeypatch):
    monkeypatch.setattr("marcamc.tables.account.PROGRESS_ROWS", 10)


def reports_until_cancelled(command, table, crosswalk):
    """Cancel at the first report, and give all the reports."""
    seen, cancel = [], Event()
    with pytest.raises(Cancelled):
        command(table, crosswalk=crosswalk, cancel=cancel, progress=lambda p: (seen.append(p), cancel.set()))
    return seen


@pytest.mark.parametrize("name", COMMANDS)
def test_child_and_lookup_tables_report_their_progress(name):
    seen = []
    COMMANDS[name](COUNTY, crosswalk="county-archive", progress=seen.append)
    assert {"SUBJECTS.DBF", "SERIES.DBF", "NAMES.DBF", "COLLSUBJ.DBF"} <= {report.file for report in seen}
    shares = [report.fraction for report in seen if report.file == "COLLSUBJ.DBF"]
    assert len(shares) == 10 and shares == sorted(shares) and 0.9 < shares[-1] <= 1


@pytest.mark.parametrize("name", COMMANDS)
def test_cancel_stops_the_reading_of_a_related_table(name):
    (report,) = reports_until_cancelled(COMMANDS[name], COUNTY, "county-archive")
    assert report.file != "COLLECT.DBF" and report.records == 0 and report.fraction < 1


@pytest.mark.parametrize("name", COMMANDS)
def test_cancel_stops_the_building_of_a_hierarchy(name, tmp_path):
    table = tmp_path / "units.csv"
    table.write_text("ID,PARENT,TITLE\n1,,Papers\n" + "".join(f"{n},1,Folder {n}\n" for n in range(2, 60)))
    (report,) = reports_until_cancelled(COMMANDS[name], table, marcamc.Crosswalk.loads(TREE))
    assert (report.file, report.records) == ("units.csv", 0)
