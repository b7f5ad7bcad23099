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

from marcamc.core.scratch import scratch_database
from marcamc.vocabulary.headings import Heading, filing_key
from marcamc.vocabulary.model import DELETED, Origin, Reference, VocabularyEntry

_BATCH = 2000
_HUBS, _HUB_BYTES = 200, 4000
_ENTRY, _LINK = range(2)
_new = tuple.__new__


class Link(NamedTuple):
    """A reference, as its target sees it: the entry of `source` has `target` as its `relation`."""

    relation: str
    source: Heading
    target: Heading
    origin: Origin


class Node(NamedTuple):
    """All that has one key, whatever its kind of heading. Both lists are in the order of adding."""

    entries: list[VocabularyEntry]
    extras: list[Any]
    """The `extra` that was added with each entry."""
    links: list[Link]


class Network:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE filed (key TEXT, role INTEGER, data BLOB)")
        self._pending: list[tuple[str, int, bytes]] = []
        self._indexed = False
        self._hubs: dict[str, list[tuple[VocabularyEntry, Any]]] = {}
        """Entries with many references, each of which may look them up in turn."""

    def add(self, entry: VocabularyEntry, extra: Any = None) -> None:
        own, origin, pending = tuple(entry.heading), tuple(entry.origin), self._pending
        references = [(relation, tuple(target), place) for relation, target, place in entry.references]
        flat = own, references, entry.notes, origin, entry[4:], extra
        pending.append((entry.heading.key, _ENTRY, pickle.dumps(flat)))
        if entry.status != DELETED:
            for reference, plain in zip(entry.references, references, strict=True):
                pending.append((reference.heading.key, _LINK, pickle.dumps((plain, own, origin))))
        if len(pending) >= _BATCH:
            self._flush()

    def _flush(self) -> None:
        self._database.executemany("INSERT INTO filed VALUES (?, ?, ?)", self._pending)
        self._pending, self._hubs = [], {}

    def _ready(self) -> None:
        if self._pending:
            self._flush()
        if not self._indexed:
            self._database.execute("CREATE INDEX by_key ON filed (key, role)")
            self._indexed = True

    def nodes(self) -> Iterator[Node]:
        """Every heading that has an entry or is named by one, in collating order."""
        self._ready()
        database = self._database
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
                    entry, extra = _entry(data)
                    node.entries.append(entry)
                    node.extras.append(extra)
                else:
                    node.links.append(_link(data))
            yield node

    def find(self, key: str) -> list[tuple[VocabularyEntry, Any]]:
        """The entries that have this key, each with what was added with it."""
        self._ready()
        if key in self._hubs:
            return self._hubs[key]
        query = "SELECT data FROM filed WHERE key = ? AND role = ? ORDER BY rowid"
        rows = [data for (data,) in self._database.execute(query, (key, _ENTRY))]
        found = list(map(_entry, rows))
        if sum(map(len, rows)) > _HUB_BYTES:
            if len(self._hubs) == _HUBS:
                del self._hubs[next(iter(self._hubs))]
            self._hubs[key] = found
        return found

    def links_to(self, key: str) -> list[Link]:
        """The references that other entries make to this key."""
        self._ready()
        query = "SELECT data FROM filed WHERE key = ? AND role = ? ORDER BY rowid"
        return [_link(data) for (data,) in self._database.execute(query, (key, _LINK))]

    def names(self, key: str) -> bool:
        """Whether any entry or reference has this key."""
        self._ready()
        return self._database.execute("SELECT 1 FROM filed WHERE key = ?", (key,)).fetchone() is not None

    def spelling(self, key: str) -> Heading:
        """A key's heading in its first entry, or else in the first reference to it."""
        if found := self.find(key):
            return found[0][0].heading
        query = "SELECT data FROM filed WHERE key = ? AND role = ? ORDER BY rowid LIMIT 1"
        return _link(self._database.execute(query, (key, _LINK)).fetchone()[0]).target

    def headings(self) -> Iterator[tuple[str, str]]:
        """The key and the text of every entry."""
        self._ready()
        for key, data in self._database.execute("SELECT key, data FROM filed WHERE role = ?", (_ENTRY,)):
            yield key, _entry(data)[0].heading.text

    def close(self) -> None:
        self._database.close()


# Rows hold plain tuples, which pickle several times as fast as named ones.


def _entry(data: bytes) -> tuple[VocabularyEntry, Any]:
    own, flat, notes, origin, rest, extra = pickle.loads(data)
    references = [
        _new(Reference, (relation, _new(Heading, target), place)) for relation, target, place in flat
    ]
    return _new(VocabularyEntry, (_new(Heading, own), references, notes, _new(Origin, origin), *rest)), extra


def _link(data: bytes) -> Link:
    (relation, target, line), source, (file, place, number, scheme) = pickle.loads(data)
    origin = _new(Origin, (file, line or place, number, scheme))
    return _new(Link, (relation, _new(Heading, source), _new(Heading, target), origin))
