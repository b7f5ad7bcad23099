"""Bring together, for each heading, its own entries and the references that name it.

A reference is filed a second time under its target. One sort on disk then puts both ends of every
reference in the same `Node`, so that nothing else needs the whole vocabulary at hand.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from marcamc.spool import scratch_database
from marcamc.vocabulary.headings import LEVEL, Heading, filing_key
from marcamc.vocabulary.model import DELETED, Entry, Origin

_BATCH = 2000
_ENTRY, _LINK = range(2)


class Link(NamedTuple):
    """A reference, as its target sees it: the entry of `source` has `target` as its `relation`."""

    relation: str
    source: Heading
    target: Heading
    origin: Origin


class Node(NamedTuple):
    """All that has one key, whatever its kind of heading. Both lists are in the order of adding."""

    entries: list[Entry]
    extras: list[Any]
    """What was added with each entry."""
    links: list[Link]


class Network:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE filed (key TEXT, role INTEGER, levels TEXT, data BLOB)")
        self._pending: list[tuple[str, int, str, bytes]] = []
        self._indexed = False

    def add(self, entry: Entry, extra: Any = None) -> None:
        own, pending, dump = entry.heading, self._pending, pickle.dumps
        pending.append((own.key, _ENTRY, _levels(own), dump((entry, extra))))
        for relation, target, place in entry.references if entry.status != DELETED else ():
            origin = entry.origin._replace(place=place) if place else entry.origin
            link = relation, tuple(own), tuple(target), tuple(origin)
            pending.append((target.key, _LINK, _levels(target), dump(link)))
        if len(pending) >= _BATCH:
            self._flush()

    def _flush(self) -> None:
        self._database.executemany("INSERT INTO filed VALUES (?, ?, ?, ?)", self._pending)
        self._pending = []

    def _ready(self) -> None:
        if self._pending:
            self._flush()
        if not self._indexed:
            self._database.execute("CREATE INDEX by_key ON filed (key, role)")
            self._indexed = True

    def nodes(self) -> Iterator[Node]:
        """Every heading that has an entry or is named by one, in collating order."""
        self._ready()
        database, load, new = self._database, pickle.loads, tuple.__new__
        database.create_function("filing", 1, filing_key, deterministic=True)
        database.executescript(
            """DROP TABLE IF EXISTS keys;
            CREATE TABLE keys AS SELECT key FROM (SELECT DISTINCT key FROM filed) ORDER BY filing(key), key"""
        )
        rows = database.execute(
            "SELECT keys.rowid, role, data FROM keys CROSS JOIN filed USING (key) "
            "ORDER BY keys.rowid, role, filed.rowid"
        )
        for _, group in groupby(rows, itemgetter(0)):
            node = Node([], [], [])
            for _, role, data in group:
                if role == _ENTRY:
                    entry, extra = load(data)
                    node.entries.append(entry)
                    node.extras.append(extra)
                else:
                    relation, source, target, origin = load(data)
                    node.links.append(
                        Link(relation, new(Heading, source), new(Heading, target), new(Origin, origin))
                    )
            yield node

    def find(self, key: str) -> list[tuple[Entry, Any]]:
        """The entries that have this key, each with what was added with it."""
        self._ready()
        query = "SELECT data FROM filed WHERE key = ? AND role = ? ORDER BY rowid"
        return [pickle.loads(data) for (data,) in self._database.execute(query, (key, _ENTRY))]

    def names(self, key: str) -> bool:
        """Whether any entry or reference has this key."""
        self._ready()
        return self._database.execute("SELECT 1 FROM filed WHERE key = ?", (key,)).fetchone() is not None

    def spelling(self, key: str) -> list[str]:
        """A key's levels in its first entry, or else in the first reference to it."""
        self._ready()
        query = "SELECT levels FROM filed WHERE key = ? ORDER BY role, rowid LIMIT 1"
        return str(self._database.execute(query, (key,)).fetchone()[0]).split(LEVEL)

    def headings(self) -> Iterator[tuple[str, str]]:
        """The key and the text of every entry."""
        self._ready()
        query = "SELECT key, replace(levels, ?, '--') FROM filed WHERE role = ?"
        return self._database.execute(query, (LEVEL, _ENTRY))

    def close(self) -> None:
        self._database.close()


def _levels(heading: Heading) -> str:
    return heading.parts[0][1] if len(heading.parts) == 1 else LEVEL.join(heading.levels)
