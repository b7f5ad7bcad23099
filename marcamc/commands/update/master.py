"""The master file's records, on disk while the changes are applied to them."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import merge

from marcamc.commands.update.listing import Listing
from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.record import Record, show, values
from marcamc.core.scratch import scratch_database

_COLLATIONS = ("utf-8", "cp037")
"""A master may be in order of number as a PC sorts, or as the machine that made it did."""


def number_of(record: Record) -> str:
    return (record.number or "").strip()


def title_of(record: Record) -> str:
    return " ".join(values(record.first("245") or "", "ab"))


def difference(before: Iterable[str], after: Iterable[str]) -> tuple[list[str], list[str]]:
    """The lines that went, and those that came."""
    old, new = Counter(before), Counter(after)
    return list((old - new).elements()), list((new - old).elements())


def _key(number: str) -> bytes:
    return number.encode("utf-8", "replace")


class Master:
    def __init__(self, records: Iterable[Record]) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE records (number, added, record)")
        self._collations = list(_COLLATIONS)
        self._database.executemany("INSERT INTO records VALUES (?, NULL, ?)", self._rows(records))
        self._database.execute("CREATE INDEX by_number ON records (number)")

    def _rows(self, records: Iterable[Record]) -> Iterator[tuple[bytes, bytes]]:
        before = ""
        for record in records:
            number = number_of(record)
            self._collations = [
                name
                for name in self._collations
                if before.encode(name, "replace") <= number.encode(name, "replace")
            ]
            before = number
            yield _key(number), pickle.dumps(record)

    def close(self) -> None:
        self._database.close()

    def _rows_of(self, number: str) -> list[tuple[bytes]]:
        return self._database.execute(
            "SELECT record FROM records WHERE number = ? LIMIT 2", (_key(number),)
        ).fetchall()

    def find(self, number: str) -> Record | None:
        """The first record with this number."""
        rows = self._rows_of(number)
        return pickle.loads(rows[0][0]) if rows else None

    def existing(self, number: str, verb: str) -> Record:
        """The one record that a change is about."""
        rows = self._rows_of(number)
        if not rows:
            raise Rejected(
                "UPD002", f"{quote(number)} is not in the master, so it cannot be {verb}.", record=number
            )
        if len(rows) > 1:
            problem = f"several records of the master have the number {quote(number)}, so none is {verb}."
            raise Rejected("UPD005", problem, record=number)
        record: Record = pickle.loads(rows[0][0])
        return record

    def refuse_if_present(self, number: str) -> None:
        if self._rows_of(number):
            raise Rejected(
                "UPD001", f"{quote(number)} is already in the master, so it is not added.", record=number
            )

    def add(self, record: Record) -> None:
        number = number_of(record)
        place = number.encode(self._collations[0], "replace") if self._collations else b""
        self._database.execute(
            "INSERT INTO records VALUES (?, ?, ?)", (_key(number), place, pickle.dumps(record))
        )

    def replace(self, number: str, record: Record) -> None:
        self._database.execute(
            "UPDATE records SET record = ? WHERE number = ?", (pickle.dumps(record), _key(number))
        )

    def delete(self, number: str) -> None:
        self._database.execute("DELETE FROM records WHERE number = ?", (_key(number),))

    def records(self) -> Iterator[Record]:
        """The new master. Additions come last, unless the old one was in order of number."""
        old, new = (
            (
                pickle.loads(row[0])
                for row in self._database.execute(f"SELECT record FROM records WHERE {which}")
            )
            for which in ("added IS NULL ORDER BY rowid", "added IS NOT NULL ORDER BY added, rowid")
        )
        if self._collations:
            yield from merge(
                old, new, key=lambda record: number_of(record).encode(self._collations[0], "replace")
            )
        else:
            yield from old
            yield from new

    def apply(self, listing: Listing, record: Record, log: Log) -> None:
        """Apply one MARC record, as its Leader/05 says."""
        number, status = number_of(record), record.leader[5]
        try:
            if not number:
                raise Rejected("UPD004", f"{quote(title_of(record))} has no 001, so it is not applied.")
            if status == "n":
                self.refuse_if_present(number)
                self.add(record)
                listing.add("added", number, title_of(record))
            elif status == "d":
                listing.add("deleted", number, title_of(self.existing(number, "deleted")))
                self.delete(number)
            elif status in "acp":
                removed, added = difference(_lines(self.existing(number, "revised")), _lines(record))
                self.replace(number, record)
                listing.add(
                    "revised" if removed or added else "unchanged", number, title_of(record), removed, added
                )
            else:
                raise Rejected(
                    "UPD006", f"Leader/05 is {quote(status)}, so the record is not applied.", tag="LDR"
                )
        except Rejected as refusal:
            listing.add("refused", number, refusal.diagnostic.message)
            raise


def _lines(record: Record) -> list[str]:
    """A record's content, without what every revision changes: its status, lengths and 005."""
    leader = str(record.leader)
    return [
        f"LDR/06-08,17-19 {leader[6:9]} {leader[17:20]}",
        *(show(*pair) for pair in record.pairs if pair[0] != "005"),
    ]
