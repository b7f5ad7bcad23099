import pytest

import marcamc
from tests.support import lines


@pytest.fixture
def tables(tmp_path):
    """Write CSV tables, with `|` between cells, and a crosswalk. Gives the main table and the options."""

    def tables(crosswalk, main, **others):
        for name, text in {"MAIN": main, **others}.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\t"), "utf-8")
        (tmp_path / "map.toml").write_text(crosswalk, "utf-8")
        return tmp_path / "MAIN.csv", {
            "crosswalk": tmp_path / "map.toml",
            "from_format": "csv",
            "date": "1990-04-30",
        }

    return tables


@pytest.fixture
def corrected(tables, recwarn):
    """Convert with corrections. Gives the lines of each record, less 005 and 008, and the report."""

    def corrected(corrections, crosswalk, main, **others):
        source, options = tables(crosswalk, main, **others)
        records = marcamc.read(source, corrections=marcamc.Corrections().add(*corrections), **options)
        shown = [[line for line in lines(r) if line[:3] not in ("005", "008")] for r in records]
        return shown, records.report

    return corrected
