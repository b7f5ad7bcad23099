"""The tree of linked records: parts under their hosts, and narrower headings under broader ones."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from threading import Lock
from typing import Any, NamedTuple

from marcamc.cataloguing.hierarchy import Hierarchy, Ties, control_number, ties_of
from marcamc.core.record import Record, is_authority
from marcamc.core.scratch import scratch_database
from marcamc.vocabulary.model import BROADER, NARROWER, entry_of

_LINK_TAGS = {BROADER: "773", NARROWER: "774"}


class Branch(NamedTuple):
    """A record in a tree."""

    position: int
    parts: int
    """How many records lie directly under it."""


class Tree:
    """Records by their positions. One with several hosts stands under the first. Any thread may use it."""

    def __init__(self, records: Iterable[tuple[int, Record]]) -> None:
        self._lock = Lock()
        self._database = database = scratch_database()
        weakref.finalize(self, database.close)
        hierarchy = Hierarchy(database)
        for position, record in records:
            ties = _heading_ties(record) if is_authority(record) else ties_of(record.pairs)
            hierarchy.add(position, record.file, ties)
        self.loops = sum(1 for _ in hierarchy.resolve())
        """How many links were left out because they would close a loop."""
        database.executescript(
            """CREATE TABLE tree (child INTEGER PRIMARY KEY, parent INTEGER);
               INSERT INTO tree SELECT child, min(parent) FROM parts GROUP BY child;
               INSERT OR IGNORE INTO tree SELECT DISTINCT parent, 0 FROM tree;
               CREATE INDEX tree_by_parent ON tree (parent);"""
        )
        self.units: int = database.execute("SELECT count(*) FROM tree").fetchone()[0]
        """How many records have a host or parts."""

    def count(self, parent: int | None = None) -> int:
        """How many records lie directly under `parent`; without one, how many trees there are."""
        return int(self._select("SELECT count(*) FROM tree WHERE parent = ?", (parent or 0,))[0][0])

    def parts(self, parent: int | None = None, start: int = 1, limit: int = 50) -> list[Branch]:
        """`limit` of those records in the input's order, from the `start`th on."""
        rows = self._select(
            """SELECT child, (SELECT count(*) FROM tree below WHERE below.parent = page.child)
               FROM (SELECT child FROM tree WHERE parent = ? ORDER BY child LIMIT ? OFFSET ?) page""",
            (parent or 0, limit, start - 1),
        )
        return list(map(Branch._make, rows))

    def above(self, position: int) -> list[int]:
        """The records that one lies under, from the top down."""
        path: list[int] = []
        while rows := self._select("SELECT parent FROM tree WHERE child = ? AND parent", (position,)):
            position = rows[0][0]
            path.append(position)
        return path[::-1]

    def siblings_before(self, position: int) -> int:
        """How many records come before one, of those directly under its host."""
        query = """SELECT count(*) FROM tree
                   WHERE parent = (SELECT parent FROM tree WHERE child = ?1) AND child < ?1"""
        return int(self._select(query, (position,))[0][0])

    def _select(self, query: str, values: tuple[object, ...]) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()


def _heading_ties(record: Record) -> Ties:
    """An authority record goes by its heading, and links to its broader and narrower ones."""
    entry = entry_of(record)
    if entry is None:
        return [], []
    links = [
        (place, _LINK_TAGS[reference.relation], "", [control_number(reference.heading.key, "heading")])
        for place, reference in enumerate(entry.references)
        if reference.relation in _LINK_TAGS
    ]
    return [(control_number(entry.heading.key, "heading"), True)], links
