"""Tables that are joined in memory and tables that spill to disk give the same records and findings."""

import io

import pytest

import marcamc
from marcamc.core.diagnostics import Unreadable
from marcamc.core.scratch import DiskMap
from marcamc.crosswalk.related import database, joins
from tests.support import SAMPLES

COUNTY = SAMPLES / "county-archive"


def converted(**options):
    output = io.BytesIO()
    report = marcamc.convert(
        COUNTY / "COLLECT.DBF",
        output,
        crosswalk="county-archive",
        to_format="iso2709",
        date="1990-04-30",
        **options,
    )
    return output.getvalue(), report.to_dict()


@pytest.fixture
def spilled(monkeypatch):
    """Collect the names of the child tables that went to disk."""
    names, load = [], joins.ChildTable.load

    def noting(child, *arguments):
        room = load(child, *arguments)
        names.extend([child.name] if child.index.entry_from(0) else [])
        return room

    monkeypatch.setattr(joins.ChildTable, "load", noting)
    return names


@pytest.mark.parametrize("include_deleted", [False, True])
@pytest.mark.parametrize(("room", "on_disk"), [(0, ["SERIES", "NAMES", "COLLSUBJ"]), (15_000, ["COLLSUBJ"])])
def test_tables_past_the_limit_give_the_same_result(monkeypatch, spilled, room, on_disk, include_deleted):
    expected = converted(include_deleted=include_deleted)
    assert spilled == []
    monkeypatch.setattr(database, "CHILD_BYTES_IN_MEMORY", room)
    monkeypatch.setattr(database, "UNIQUE_VALUES_IN_MEMORY", room // 1000)
    assert converted(include_deleted=include_deleted) == expected
    assert spilled == on_disk


def test_child_table_that_fails_part_way_ends_with_its_own_error(monkeypatch):
    load = joins.ChildTable.load

    def failing(rows):
        yield next(rows)
        raise Unreadable("RUN001", "cannot be read to its end.")

    monkeypatch.setattr(
        joins.ChildTable, "load", lambda child, db, rows, *rest: load(child, db, failing(rows), *rest)
    )
    with pytest.raises(marcamc.MarcamcError, match="RUN001"):
        converted()


def test_map_keeps_first_values_in_memory_and_past_it():
    seen, keys = DiskMap[int](in_memory=2), ["a", "long" * 50, "b", "c", "\ud800"]
    assert all(seen.add(key, number) for number, key in enumerate(keys))
    assert not any(seen.add(key, 9) for key in keys)
    assert list(map(seen.get, keys)) == [0, 1, 2, 3, 4]
    assert all(key in seen for key in keys) and "d" not in seen
    seen.close()
