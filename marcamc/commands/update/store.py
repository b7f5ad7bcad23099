"""The master's records, kept on disk while the changes are applied to them."""

from __future__ import annotations

import marshal
from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from operator import itemgetter

from marcamc.core.diagnostics import Rejected, quote
from marcamc.core.record import Record
from marcamc.core.scratch import scratch_database


class RecordStore:
    """Records by id, which counts from 1 in the order of their arrival, and by number (001 and 003)."""

    collations: tuple[str, ...] = ("utf-8", "cp037")
    """The encodings in which the master is in order of number: as a PC sorts, or as a mainframe did."""

    def __init__(self) -> None:
        self._database = scratch_database()
        self._execute = self._database.execute
        self._execute("CREATE TABLE records (id INTEGER PRIMARY KEY, number, agency, data, is_edited)")
        self._last_id = self._last_loaded = 0

    def close(self) -> None:
        self._database.close()

    def load(self, records: Iterable[Record]) -> None:
        previous = ""
        for id, record in enumerate(records, 1):
            number = number_of(record)
            self.collations = tuple(
                name for name in self.collations if _encoded(previous, name) <= _encoded(number, name)
            )
            self._write(id, record, is_edited=False)
            previous, self._last_id, self._last_loaded = number, id, id
        self._execute("CREATE INDEX by_number ON records (number, agency)")

    def _write(self, id: int, record: Record, *, is_edited: bool = True) -> None:
        number, agency = _encoded(number_of(record)) or None, _encoded(agency_of(record).casefold())
        row = id, number, agency, marshal.dumps((str(record.leader), record.pairs)), is_edited
        self._execute("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?)", row)

    def add(self, record: Record, why: str = "") -> int:
        self._last_id += 1
        self.put(self._last_id, record, why)
        return self._last_id

    def put(self, id: int, record: Record | None, why: str = "") -> None:
        """Replace a record, or with None delete it. `why` is for a store that keeps a history."""
        if record is None:
            self._execute("DELETE FROM records WHERE id = ?", (id,))
        else:
            self._write(id, record)

    def __contains__(self, id: int) -> bool:
        return bool(self._ids("SELECT id FROM records WHERE id = ?", id))

    def __getitem__(self, id: int) -> Record:
        """A copy of the record. A change to it is stored only by `put`."""
        return unpacked(self._execute("SELECT data FROM records WHERE id = ?", (id,)).fetchone()[0])

    def _ids(self, query: str, *arguments: object) -> list[int]:
        return [id for (id,) in self._execute(query, arguments)]

    def numbered(self, number: str, agency: str = "") -> list[int]:
        """The ids of the first two records with this number.

        Given an agency, they are that agency's, or else of none. They are never another agency's.
        """
        if not agency:
            return self._ids("SELECT id FROM records WHERE number = ? LIMIT 2", _encoded(number))
        query, key = "SELECT id FROM records WHERE number = ? AND agency = ? LIMIT 2", _encoded(number)
        return self._ids(query, key, _encoded(agency.casefold())) or self._ids(query, key, b"")

    def only(self, number: str, verb: str, agency: str = "") -> int:
        """The id of the one record with this number. If there is none, or several, the change is refused."""
        ids = self.numbered(number, agency)
        if not ids and (others := self.numbered(number)):
            whose = f"is a record of {quote(agency_of(self[others[0]]))}, not of {quote(agency)} (003)"
            problem = f"the master's {quote(number)} {whose}, so it is not {verb}."
            raise Rejected("UPD002", problem, record=number, tag="003", value=agency)
        if not ids:
            problem = f"{quote(number)} is not in the master, so it cannot be {verb}."
            raise Rejected("UPD002", problem, record=number, value=number)
        if len(ids) > 1:
            problem = f"several records of the master have the number {quote(number)}, so none is {verb}."
            raise Rejected("UPD005", problem, record=number, value=number)
        return ids[0]

    def refuse_if_present(self, number: str, agency: str = "") -> None:
        if self.numbered(number, agency):
            problem = f"{quote(number)} is already in the master, so it is not added."
            raise Rejected("UPD001", problem, record=number, value=number)

    def items(self) -> Iterator[tuple[int, Record]]:
        return ((id, unpacked(data)) for id, data in self._execute("SELECT id, data FROM records"))

    def __iter__(self) -> Iterator[Record]:
        return (record for _, record in self.in_order())

    def in_order(self) -> Iterator[tuple[int, Record]]:
        """The new master, with ids. Additions come last, unless the old one was in order of number."""
        self._database.create_function("sort_key", 1, self._sort_key)
        query = "SELECT sort_key(number) AS key, id, data, is_edited FROM records WHERE"
        old = self._execute(f"{query} id <= ? ORDER BY id", (self._last_loaded,))
        new = self._execute(f"{query} id > ? ORDER BY key, id", (self._last_loaded,))
        for _, id, data, is_edited in merge(old, new, key=itemgetter(0)):
            record = unpacked(data)
            record.is_edited = bool(is_edited)
            yield id, record

    def _sort_key(self, number: bytes | None) -> bytes:
        return _encoded(number.decode(), self.collations[0]) if number and self.collations else b""


class KeyIndex:
    """The ids of a store's records by any other keys, on disk."""

    def __init__(self, store: RecordStore, keys_of: Callable[[Record], list[str]]) -> None:
        self._keys_of, self._database = keys_of, scratch_database()
        self._database.execute("CREATE TABLE keys (key, id, PRIMARY KEY (key, id)) WITHOUT ROWID")
        for id, record in store.items():
            self.add(id, record)

    def add(self, id: int, record: Record) -> None:
        rows = [(_encoded(key), id) for key in self._keys_of(record)]
        self._database.executemany("INSERT OR IGNORE INTO keys VALUES (?, ?)", rows)

    def remove(self, id: int, record: Record) -> None:
        rows = [(_encoded(key), id) for key in self._keys_of(record)]
        self._database.executemany("DELETE FROM keys WHERE key = ? AND id = ?", rows)

    def find(self, keys: Iterable[str], most: int = 50) -> list[int]:
        """The records that have any of these keys: at most `most` for each key."""
        query, execute = "SELECT id FROM keys WHERE key = ? LIMIT ?", self._database.execute
        return sorted({id for key in keys for (id,) in execute(query, (_encoded(key), most))})

    def close(self) -> None:
        self._database.close()


def number_of(record: Record) -> str:
    return (record.number or "").strip()


def agency_of(record: Record) -> str:
    return (record.first("003") or "").strip()


def unpacked(data: bytes) -> Record:
    return Record(*marshal.loads(data))


def _encoded(number: str, encoding: str = "utf-8") -> bytes:
    return number.encode(encoding, "replace")
