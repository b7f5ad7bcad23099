import csv

import pytest

import marcamc
from tests.support import lines


@pytest.fixture
def drafted(tmp_path):
    """Draft a crosswalk and convert with it, unedited. Gives its text and the records."""

    def drafted(path, **options):
        crosswalk = tmp_path / "draft.toml"
        marcamc.draft(path, crosswalk, **options)
        return crosswalk.read_text("utf-8"), list(marcamc.read(path, crosswalk=crosswalk, jobs=1))

    return drafted


@pytest.fixture
def fields_of(drafted, tmp_path):
    """The fields with these tags of each record that a sheet's draft gives."""

    def fields_of(columns, *tags):
        with (tmp_path / "list.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
        return [lines(record, *tags) for record in drafted(tmp_path / "list.csv")[1]]

    return fields_of
