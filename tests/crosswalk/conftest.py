import pytest

import marcamc
from tests.support import lines


@pytest.fixture
def convert(tmp_path):
    """Convert CSV tables through a crosswalk. Gives each record's lines, less 005, and the report."""

    def convert(crosswalk, main, **others):
        for name, text in {"MAIN": main, **others}.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\t"), "utf-8")
        (tmp_path / "map.toml").write_text(crosswalk, "utf-8")
        records = marcamc.read(
            tmp_path / "MAIN.csv", crosswalk=tmp_path / "map.toml", from_format="csv", date="1990-04-30"
        )
        return [
            [f"LDR {r.leader}", *(line for line in lines(r) if line[:3] != "005")] for r in records
        ], records.report

    return convert
