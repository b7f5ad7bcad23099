"""Hold units on disk, and give them back with each parent before its children."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from typing import Generic, TypeVar

from marcamc.cataloguing.hierarchy import Hierarchy, RecordLink
from marcamc.core.scratch import scratch_database

T = TypeVar("T")


class UnitTree(Generic[T]):
    """Units are known by ascending numbers from 1. Link them in `hierarchy`, then `resolve` and `walk`."""

    def __init__(self) -> None:
        self.database = scratch_database()
        self.database.execute("CREATE TABLE units (id INTEGER PRIMARY KEY, unit)")
        self.hierarchy = Hierarchy(self.database)
        self._last = 0

    def __setitem__(self, number: int, unit: T) -> None:
        self._last = max(self._last, number)
        self.database.execute("INSERT OR REPLACE INTO units VALUES (?, ?)", (number, pickle.dumps(unit)))

    def __getitem__(self, number: int) -> T:
        (stored,) = self.database.execute("SELECT unit FROM units WHERE id = ?", (number,)).fetchone()
        unit: T = pickle.loads(stored)
        return unit

    def resolve(self) -> Iterator[RecordLink]:
        """Choose each unit's parent, the first that was linked. Yields the links that would close a loop."""
        yield from self.hierarchy.resolve()
        self.database.executescript(
            """CREATE TABLE nested (child INTEGER PRIMARY KEY, parent, link);
               INSERT INTO nested SELECT child, parent, min(link) FROM parts GROUP BY child;
               CREATE INDEX nested_in ON nested (parent, child);"""
        )

    def walk(self) -> Iterator[tuple[int, int | None]]:
        """Yield each unit and its parent in the order given, but hold a unit back until its parent is out."""
        execute, done = self.database.execute, bytearray(self._last + 1)
        next_child = "SELECT min(child) FROM nested WHERE parent = ? AND child > ? AND child < ?"
        for number, parent in execute(
            "SELECT id, parent FROM units LEFT JOIN nested ON child = id ORDER BY id"
        ):
            if parent and not done[parent]:
                continue
            done[number] = True
            yield number, parent
            path = [(number, 0)]
            while path:
                host, previous = path.pop()
                (child,) = execute(next_child, (host, previous, number)).fetchone()
                if child:
                    done[child] = True
                    yield child, host
                    path += [(host, child), (child, 0)]

    def other_links(self, number: int, parent: int | None) -> list[tuple[str, str]]:
        """Return a unit's 773 and 774 fields that the tree does not show."""
        query = """SELECT tag, body FROM links WHERE record = ?1 AND (target IS NULL
                   OR (tag = '773' AND target IS NOT ?2)
                   OR (tag = '774' AND NOT EXISTS (
                       SELECT 1 FROM nested WHERE child = target AND parent = ?1)))"""
        return self.database.execute(query, (number, parent)).fetchall()

    def close(self) -> None:
        self.database.close()
