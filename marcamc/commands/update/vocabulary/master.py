"""The master vocabulary during an update: its records on disk, found by heading, number or reference."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Iterator

from marcamc.core.record import SUBFIELD, Record, values
from marcamc.core.scratch import scratch_database
from marcamc.vocabulary.headings import LEVEL, TOPIC, Heading, from_text
from marcamc.vocabulary.model import CITING, ESTABLISHED, SEE_FROM, Entry, entry_of

_CITED = "cited"


class Master:
    """Records are known by a row number. The first change to one keeps its old state, for the listing."""

    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.executescript(
            """CREATE TABLE record
                (id INTEGER PRIMARY KEY, key TEXT, kind TEXT, status TEXT, number TEXT, data BLOB);
            CREATE TABLE mention (key TEXT, relation TEXT, id INTEGER);
            CREATE TABLE touched (turn INTEGER PRIMARY KEY, id INTEGER UNIQUE, why TEXT, data BLOB)"""
        )
        self.relations: Counter[tuple[str, str]] = Counter()
        """By scheme and relation, before the update."""
        self.model: Record | None = None
        """Its first record, whose source and thesaurus new records take."""
        self.links_by_number = False
        """Whether its 5XX carry their target's number in `$0`."""
        self._size = 0

    def close(self) -> None:
        self._database.close()

    def load(self, record: Record) -> None:
        self._size += 1
        self.model = self.model or record
        if entry := self._store(self._size, record):
            self.relations.update((entry.origin.scheme, reference.relation) for reference in entry.references)
        if not self.links_by_number:
            self.links_by_number = any(
                tag[0] == "5" and f"{SUBFIELD}0(" in body for tag, body in record.pairs
            )

    def loaded(self) -> None:
        self._database.executescript(
            """CREATE INDEX by_key ON record (key); CREATE INDEX by_number ON record (number);
            CREATE INDEX by_target ON mention (key); CREATE INDEX by_source ON mention (id)"""
        )

    def _store(self, id: int, record: Record) -> Entry | None:
        entry = entry_of(record)
        facts = (entry.heading.key, entry.heading.kind, entry.status) if entry else (None, None, None)
        row = id, *facts, (record.number or "").strip() or None, pickle.dumps(record)
        self._database.execute("INSERT OR REPLACE INTO record VALUES (?, ?, ?, ?, ?, ?)", row)
        mentions = [(r.heading.key, r.relation, id) for r in entry.references] if entry else []
        cited = (from_text(text) for body in record.bodies(*CITING) for text in values(body, "a"))
        mentions += [(heading.key, _CITED, id) for heading in cited if heading]
        self._database.executemany("INSERT INTO mention VALUES (?, ?, ?)", mentions)
        return entry

    def add(self, record: Record, why: str) -> int:
        self._size += 1
        self.put(self._size, record, why)
        return self._size

    def put(self, id: int, record: Record | None, why: str = "", *, overrule: bool = False) -> None:
        """Replace a record, or delete it. The first reason given stands, unless a later one overrules it."""
        run = self._database.execute
        keep_old = (
            "INSERT OR IGNORE INTO touched VALUES (NULL, ?1, ?2, (SELECT data FROM record WHERE id = ?1))"
        )
        run(keep_old, (id, why))
        if overrule:
            run("UPDATE touched SET why = ? WHERE id = ?", (why, id))
        run("DELETE FROM mention WHERE id = ?", (id,))
        if record is None:
            run("DELETE FROM record WHERE id = ?", (id,))
        else:
            self._store(id, record)

    def get(self, id: int) -> Record | None:
        row = self._database.execute("SELECT data FROM record WHERE id = ?", (id,)).fetchone()
        return _record(row and row[0])

    def __getitem__(self, id: int) -> Record:
        record = self.get(id)
        assert record is not None
        return record

    def entry(self, id: int) -> Entry:
        entry = entry_of(self[id])
        assert entry
        return entry

    def _ids(self, query: str, *arguments: str) -> list[int]:
        return [id for (id,) in self._database.execute(query, arguments)]

    def find(self, heading: Heading, status: str = ESTABLISHED, *, any_kind: bool = True) -> int | None:
        """The record for a heading: one of its own kind if there is a choice."""
        query = "SELECT id, kind FROM record WHERE key = ? AND status = ? ORDER BY kind != ?, kind != ?, id"
        row = self._database.execute(query, (heading.key, status, heading.kind, TOPIC)).fetchone()
        return int(row[0]) if row and (any_kind or row[1] == heading.kind) else None

    def numbered(self, number: str | None) -> int | None:
        return next(iter(self._ids("SELECT id FROM record WHERE number = ?", (number or "").strip())), None)

    def mentioning(self, key: str) -> list[int]:
        return self._ids("SELECT DISTINCT id FROM mention WHERE key = ? ORDER BY id", key)

    def tracing(self, key: str) -> list[int]:
        """The established headings that have this see-from."""
        query = (
            "SELECT DISTINCT id FROM mention JOIN record USING (id) WHERE mention.key = ? AND relation = ?"
        )
        return self._ids(f"{query} AND status = ? ORDER BY id", key, SEE_FROM, ESTABLISHED)

    def subdivided(self, key: str) -> list[int]:
        """The established headings that are this one with subdivisions."""
        query = "SELECT id FROM record WHERE key > ? AND key < ? AND status = ? ORDER BY id"
        return self._ids(query, key + LEVEL, key + chr(ord(LEVEL) + 1), ESTABLISHED)

    def touched(self) -> Iterator[tuple[int, str, Record | None]]:
        """Each record that was put, with the reason and its old state."""
        for id, why, data in self._database.execute("SELECT id, why, data FROM touched ORDER BY turn"):
            yield id, why, _record(data)

    def records(self) -> Iterator[tuple[Record, bool]]:
        """The records in their order, new ones last, and whether each may have been revised."""
        query = "SELECT record.data, touched.data FROM record LEFT JOIN touched USING (id) ORDER BY id"
        for data, old in self._database.execute(query):
            record, before = pickle.loads(data), _record(old)
            yield record, before is not None and before.pairs != record.pairs


def _record(data: bytes | None) -> Record | None:
    return pickle.loads(data) if data else None
