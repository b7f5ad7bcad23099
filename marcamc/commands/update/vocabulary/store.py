"""The store of a vocabulary, whose records are also found by heading and by reference."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from marcamc.cataloguing.filing import LEVEL
from marcamc.commands.update.store import RecordStore, unpacked
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.record import SUBFIELD, Record, is_authority, values
from marcamc.vocabulary.headings import TOPIC, Heading, from_text
from marcamc.vocabulary.model import CITING, ESTABLISHED, SEE_FROM, VocabularyEntry, entry_of


class VocabularyStore(RecordStore):
    """The first change to a record saves its old state and the reason, for the list of changes."""

    collations = ()

    def __init__(self) -> None:
        super().__init__()
        self._database.executescript(
            """CREATE TABLE headings (id INTEGER PRIMARY KEY, key TEXT, kind TEXT, status TEXT);
            CREATE TABLE mentions (key TEXT, relation TEXT, id INTEGER);
            CREATE TABLE history (turn INTEGER PRIMARY KEY, id INTEGER UNIQUE, why TEXT, data BLOB)"""
        )
        self.relations: Counter[tuple[str, str]] = Counter()
        """By scheme and relation, before the update."""
        self.model: Record | None = None
        """Its first record, whose source and thesaurus new records take."""
        self.links_by_number = False
        """Whether its 5XX carry their target's number in `$0`."""

    def load(self, records: Iterable[Record]) -> None:
        super().load(map(self._survey, records))
        self._database.executescript(
            """CREATE INDEX by_key ON headings (key);
            CREATE INDEX by_target ON mentions (key); CREATE INDEX by_source ON mentions (id)"""
        )

    def _survey(self, record: Record) -> Record:
        """Index the record that is to be loaded next, and note the conventions that it follows."""
        require_authority(record, "this is a bibliographic record, but the rest of MASTER")
        self.model = self.model or record
        if entry := self._index(self._last_id + 1, record):
            self.relations.update((entry.origin.scheme, reference.relation) for reference in entry.references)
        if any(tag[0] == "5" and f"{SUBFIELD}0(" in body for tag, body in record.pairs):
            self.links_by_number = True
        return record

    def _index(self, id: int, record: Record) -> VocabularyEntry | None:
        cited = (from_text(text) for body in record.bodies(*CITING) for text in values(body, "a"))
        mentions = [(heading.key, "cited", id) for heading in cited if heading]
        if entry := entry_of(record):
            row = id, entry.heading.key, entry.heading.kind, entry.status
            self._execute("INSERT INTO headings VALUES (?, ?, ?, ?)", row)
            mentions += [(reference.heading.key, reference.relation, id) for reference in entry.references]
        self._database.executemany("INSERT INTO mentions VALUES (?, ?, ?)", mentions)
        return entry

    def put(self, id: int, record: Record | None, why: str = "", *, overrule: bool = False) -> None:
        """Replace a record, or delete it. The first reason given stands, unless a later one overrules it."""
        old = "(SELECT data FROM records WHERE id = ?1)"
        self._execute(f"INSERT OR IGNORE INTO history VALUES (NULL, ?1, ?2, {old})", (id, why))
        if overrule:
            self._execute("UPDATE history SET why = ? WHERE id = ?", (why, id))
        self._execute("DELETE FROM headings WHERE id = ?", (id,))
        self._execute("DELETE FROM mentions WHERE id = ?", (id,))
        super().put(id, record)
        if record is not None:
            self._index(id, record)

    def entry(self, id: int) -> VocabularyEntry:
        entry = entry_of(self[id])
        assert entry
        return entry

    def find(self, heading: Heading, status: str = ESTABLISHED, *, any_kind: bool = True) -> int | None:
        """The record for a heading: one of its own kind if there is a choice."""
        query = "SELECT id, kind FROM headings WHERE key = ? AND status = ? ORDER BY kind != ?, kind != ?, id"
        row = self._execute(query, (heading.key, status, heading.kind, TOPIC)).fetchone()
        return int(row[0]) if row and (any_kind or row[1] == heading.kind) else None

    def mentioning(self, key: str) -> list[int]:
        return self._ids("SELECT DISTINCT id FROM mentions WHERE key = ? ORDER BY id", key)

    def tracing(self, key: str) -> list[int]:
        """The established headings that have this see-from."""
        query = """SELECT DISTINCT id FROM mentions JOIN headings USING (id)
            WHERE mentions.key = ? AND relation = ? AND status = ? ORDER BY id"""
        return self._ids(query, key, SEE_FROM, ESTABLISHED)

    def subdivided(self, key: str) -> list[int]:
        """The established headings that are this one with subdivisions."""
        query = "SELECT id FROM headings WHERE key > ? AND key < ? AND status = ? ORDER BY id"
        return self._ids(query, key + LEVEL, key + chr(ord(LEVEL) + 1), ESTABLISHED)

    def history(self) -> Iterator[tuple[int, str, Record | None]]:
        """The id of each record that was put, the reason, and its old state if it had one."""
        for id, why, data in self._execute("SELECT id, why, data FROM history ORDER BY turn"):
            yield id, why, unpacked(data) if data else None


def require_authority(record: Record, contrast: str) -> None:
    if not is_authority(record):
        problem = f"{contrast} is a vocabulary of authority records."
        raise MarcamcError("VOC010", problem, file=record.file, location=record.place)
