import csv
import json

import marcamc
from tests.support import SAMPLES


def test_json_and_csv_list_the_same_findings(tmp_path):
    for name in "r.json", "r.csv":
        report = marcamc.convert(
            SAMPLES / "county-archive",
            tmp_path / "out.mrc",
            crosswalk="county-archive",
            report=tmp_path / name,
        )
    listed = json.loads((tmp_path / "r.json").read_text("utf-8"))["diagnostics"]
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (
        [row["message"] for row in rows]
        == [d["message"] for d in listed]
        == [d.message for d in report.diagnostics]
    )
    assert {
        "code": "XWK009",
        "severity": "warning",
        "file": "NAMES.DBF",
        "location": "row 18, column ROLE",
        "record": "MS-024",
        "tag": "700",
        "message": '"ZZZ" is not in [codes.roles], so it is left out.',
    }.items() <= next(d for d in listed if d["code"] == "XWK009").items()


def test_no_cell_of_the_csv_report_is_a_formula(tmp_path):
    (tmp_path / "in.csv").write_text("ID,DATES\n=1+1,some day\n")
    (tmp_path / "map.toml").write_text('record.dates = "{DATES}"\n[[field]]\nmarc = "001 {ID}"')
    marcamc.convert(
        tmp_path / "in.csv", tmp_path / "out.mrc", crosswalk=tmp_path / "map.toml", report=tmp_path / "r.csv"
    )
    assert ",'=1+1," in (tmp_path / "r.csv").read_text("utf-8")
