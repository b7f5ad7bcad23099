"""Read an input a second time, to find hosts that come after their parts, and the parts of a collection."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from marcamc.cataloguing import units
from marcamc.cataloguing.hierarchy import Hierarchy, ties_of
from marcamc.core.diagnostics import Unreadable
from marcamc.core.record import Record
from marcamc.core.scratch import scratch_database
from marcamc.pipeline.run import Run


def records_again(run: Run) -> Iterator[Record]:
    """Yield all records of the input in hand. A pipe gives none, nor does a command that changes records."""
    path = run.report.files[-1]["path"] if run.report.command == "convert" and run.report.files else None
    if not path or not (Path(path).is_file() or Path(path).is_dir()):
        return
    try:
        with run.separate(replace(run.options, report=None, rejects=None)) as again:
            yield from again.records(Path(path))
    except Unreadable:
        return  # the run itself reports the damage when it gets there


class Lookahead:
    """The records of one input on disk, linked as the EAD writer links them, and known by position."""

    def __init__(self, file: str | None, records: Iterable[Record]) -> None:
        self.file = file
        self._database = database = scratch_database()
        database.execute("CREATE TABLE records (position INTEGER PRIMARY KEY, is_internal, record)")
        hierarchy = Hierarchy(database)
        for record in records:
            stored = pickle.dumps((str(record.leader), record.pairs, record.place))
            row = record.position, units.is_internal(record), stored
            if database.execute("INSERT OR IGNORE INTO records VALUES (?, ?, ?)", row).rowcount:
                hierarchy.add(record.position or 0, file, ties_of(record.pairs))
        for _ in hierarchy.resolve():
            pass  # the writer reports loops
        database.executescript(
            """CREATE TABLE nested AS SELECT child, parent, min(link) FROM parts GROUP BY child;
               CREATE INDEX nested_parent ON nested (parent);
               CREATE INDEX nested_child ON nested (child);"""
        )

    def host_of(self, record: Record) -> Record | None:
        query = "SELECT position, record FROM nested JOIN records ON position = parent WHERE child = ?"
        found = self._database.execute(query, (record.position,)).fetchone()
        return self._record(*found) if found else None

    def public_parts_of(self, record: Record) -> Iterator[Record]:
        """Yield the parts at every depth, without the internal ones and what lies within those."""
        query = """WITH RECURSIVE below (id) AS (
                       SELECT ?1 UNION ALL
                       SELECT child FROM below CROSS JOIN nested ON parent = id
                       CROSS JOIN records ON position = child WHERE NOT is_internal)
                   SELECT position, record FROM below CROSS JOIN records ON position = id WHERE id != ?1"""
        for position, stored in self._database.execute(query, (record.position,)):
            yield self._record(position, stored)

    def close(self) -> None:
        self._database.close()

    def _record(self, position: int, stored: bytes) -> Record:
        leader, pairs, place = pickle.loads(stored)
        record = Record(leader, pairs)
        record.file, record.place, record.position = self.file, place, position
        return record
