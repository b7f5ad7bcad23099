"""`draft` calls `progress` and heeds `cancel`."""

from threading import Event

import pytest

import marcamc
from marcamc.core.diagnostics import Cancelled


@pytest.fixture
def table(tmp_path):
    (tmp_path / "books.csv").write_text("ID,Title\n" + "".join(f"{n},Book {n}\n" for n in range(1000)))
    return tmp_path / "books.csv"


def test_progress_counts_the_rows_of_a_table_or_a_folder(table):
    for source, counts in (table, [400, 800, 1000]), (table.parent, [1000]):
        seen = []
        marcamc.draft(source, progress=seen.append)
        assert [step.records for step in seen] == counts


def test_a_cancelled_draft_stops_early_and_writes_nothing(table, tmp_path):
    cancel, seen = Event(), []
    with pytest.raises(Cancelled):
        marcamc.draft(
            table, tmp_path / "x.toml", cancel=cancel, progress=lambda at: (seen.append(at), cancel.set())
        )
    assert len(seen) == 1 and not (tmp_path / "x.toml").exists()
