"""Join each row of the main table to the rows that belong to it, and find those that belong to none."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from dbase_bridge.relations import Dependents, Link, Rows
from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.scratch import Spool
from marcamc.formats.zboray.finding import Found, part_name, part_path
from marcamc.formats.zboray.layout import IDENTIFIERS, Slot
from marcamc.formats.zboray.lookups import Dependent, key_link, whole_number
from marcamc.formats.zboray.notation import Notation
from marcamc.formats.zboray.shelf import Shelf
from marcamc.formats.zboray.tracing import Half, OverflowTable
from marcamc.tables.base import Row

Related = dict[int, Rows]
"""The rows that belong to one row, by source: first the halves, and then the dependent tables."""

_KEY_SAMPLE = 2000


def _likely_key(main: Half, half: Half) -> Slot | None:
    """Of the columns that both tables hold, the one that best pairs off their rows, if any does."""
    shared = [slot for slot in half.places if slot in main.places and slot.kind in ("text", "extra")]
    shared = [slot for slot in shared if not half.member.is_logical(half.places[slot])]
    if not shared:
        return None
    filled = (r.cells for r in half.member.table.rows() if any(r.cells[half.places[slot]] for slot in shared))
    rows = list(islice(filled, _KEY_SAMPLE))
    keys = {slot: {cells[half.places[slot]].strip().upper() for cells in rows} - {""} for slot in shared}
    met: dict[Slot, set[str]] = {slot: set() for slot in shared}
    for row in main.member.table.rows():
        for slot in shared:
            if (key := row.cells[main.places[slot]].strip().upper()) in keys[slot]:
                met[slot].add(key)
    # A date or a location may be in both tables without being meant as their key.
    most = min(half.member.size, main.member.size, _KEY_SAMPLE)
    likely = [
        slot for slot in shared if len(met[slot]) * 2 > most or (keys[slot] and slot.tag in IDENTIFIERS)
    ]
    return max(likely, key=lambda slot: (len(met[slot]), slot.tag in IDENTIFIERS), default=None)


class Joins:
    """A link is a record number, `was N` or `row N` for `RECNO()`, or a column's name and a key."""

    def __init__(self, found: Found, shelf: Shelf, database: sqlite3.Connection, log: Log) -> None:
        self._layout, self._log, self._store = found.layout, log, Dependents(database)
        shelf.proofread = not found.own_copy
        self.overflow = OverflowTable.open(shelf, database)
        self.extras: dict[str, Slot] = {}
        self.main = Half(shelf.open(found.main), found.layout, 0, self.extras)
        self.halves = [self.main]
        self._open_halves(found, shelf)
        self.dependents: dict[Slot, tuple[int, Dependent]] = {}
        self._open_dependents(shelf)
        tables = [table for _, table in self.dependents.values()]
        self._members = [half.member for half in self.halves] + [table.member for table in tables]
        keys = {half.key.name for half in self.halves if half.key} | {table.key for table in tables}
        self._keys = {slot.name: index for slot, index in self.main.places.items() if slot.name in keys}
        self.numbered = [slot for slot, (_, table) in self.dependents.items() if not table.key]
        """The columns whose dependent rows are linked by record number."""
        self._by_position = any(not half.key for half in self.halves[1:])
        self._deleted_keys: Spool[tuple[Link, int]] = Spool()
        self._of_deleted: Counter[int] = Counter()
        """By source, the live rows whose record is deleted."""

    def _open_halves(self, found: Found, shelf: Shelf) -> None:
        for index, part in enumerate(self._layout.parts[1:], 1):
            path = part_path(self._layout, index, found.main, shelf.paths)
            name = part_name(self._layout, index, found.main)
            if path is None:
                message = f"{name}.DBF is missing, so its columns are not read."
                self._log.add("ZBO003", message, file=self.main.member.file)
                continue
            if path.stem.upper() != name:
                message = f"by its columns, it is taken to continue the rows of {found.main.name}."
                self._log.add("ZBO028", message, file=path.name)
            half = Half(shelf.open(path), self._layout, index, self.extras)
            self.halves.append(half)
            if part.key in half.places and part.key in self.main.places:
                half.key = part.key
            elif not found.own_copy:
                half.key = _likely_key(self.main, half)
                link = None if half.key else half.member.column("RECNUM")
                if link is not None and any(row.cells[link] for row in half.member.table.rows()):
                    half.record_number = link
                    half.places = {slot: column for slot, column in half.places.items() if column != link}

    def _open_dependents(self, shelf: Shelf) -> None:
        texts = [slot for slot in self.main.places if slot.kind in ("text", "extra")]
        keys = {name: slot for slot in texts for name in (*slot.also, slot.name)}
        for slot in (*self._layout.slots, *self.extras.values()):
            # A site may have kept as text a column that the layout has as a logical.
            is_logical = all(h.member.is_logical(h.places[slot]) for h in self.halves if slot in h.places)
            if (
                slot.is_logical
                and is_logical
                and (member := shelf.find(slot.target, slot.name, slot.name[:8]))
            ):
                notation = Notation(self._layout, member.table.facts["encoding"])
                table = Dependent(member, keys, notation, pieces=slot.kind == "pieces")
                self.dependents[slot] = len(self.halves) + len(self.dependents), table

    def load(self) -> None:
        if self.overflow:
            self.overflow.load(self.halves, self._log)
        main = self.main.member
        for source, half in enumerate(self.halves[1:], 1):
            self._store.add(source, self._rows_of(half))
            if not half.key and half.record_number is None and half.member.size != main.size:
                counts = f"it has {plural(half.member.size, 'row')}, but {main.file} has {main.size:,}"
                outcome = "Each is traced to its record." if self.overflow else "They are joined by number."
                self._log.add(
                    "ZBO005",
                    f"{counts}, deleted ones included. {outcome}",
                    file=half.member.file,
                    location=f"row {min(main.size, half.member.size) + 1}",
                )
        for source, table in self.dependents.values():
            self._store.add(source, table.linked_rows())

    def _rows_of(self, half: Half) -> Iterator[tuple[Link, tuple[object, ...]]]:
        """A deleted row keeps its place under `RECNO()`."""
        for row in half.member.counted():
            is_linked = half.key or half.record_number is not None
            if is_linked if row.deleted else half.member.report(row, self._log):
                continue
            key = half.key and key_link(half.key.name, row.cells[half.places[half.key]])
            if half.record_number is not None:
                key = f"row {whole_number(row.cells[half.record_number]) or 0}"
            yield key or half.link(row.number), (row.number, row.cells, row.deleted)

    def _number_link(self, number: int) -> int | None:
        """The record number that a row's dependents have, or None if that cannot be known."""
        origin, traced = self.main.origin(number), self.main.trace
        if origin > 0:
            return origin
        return None if traced and traced.renumbered and number <= traced.former_rows else number

    def _claim_by_number(self, number: int) -> list[Link]:
        links: list[Link] = [self.main.link(number)] if self._by_position else []
        if self.numbered and (link := self._number_link(number)):
            links.append(link)
        for each in links:
            self._store.claim(each, number)
        return links

    def skip(self, row: Row) -> None:
        """Note a deleted row, whose dependents are no orphans. A live row may have its key."""
        for link in self._claim_by_number(row.number):
            self._leave_out(link)
        self._deleted_keys.extend(
            (key_link(name, row.cells[index]), row.number) for name, index in self._keys.items()
        )

    def _leave_out(self, link: Link) -> None:
        for source, rows in self._store.of(link).items():
            self._of_deleted[source] += sum(not (source < len(self.halves) and row[2]) for row in rows)

    def join(self, row: Row) -> Related:
        """Raises Rejected if what belongs to the row cannot be told from what belongs to another."""
        number, cells, places = row.number, row.cells, self.main.places
        links = self._claim_by_number(number)
        if self.numbered and self._number_link(number) is None:
            flagged = [
                slot.target for slot in self.numbered if slot in places and cells[places[slot]] == "true"
            ]
            if flagged:
                tables = ", ".join(flagged[:5]) + " …" * (len(flagged) > 5)
                raise Rejected(
                    "ZBO022", f"rows were renumbered, and which rows of {tables} are its own is unknown."
                )
        for name, index in self._keys.items():
            if key := cells[index].strip():
                links.append(key_link(name, key))
                if (first := self._store.claim(links[-1], number)) != number:
                    raise Rejected(
                        "ZBO006", f"the key {quote(key)} in column {name} is that of row {first} too."
                    )
        related: Related = {}
        for link in links:
            related |= self._store.of(link)
        return related

    def report_orphans(self) -> None:
        for link, number in self._deleted_keys:
            if self._store.claim(link, number) == number:
                self._leave_out(link)
        for source, count in sorted((+self._of_deleted).items()):
            message = f"it has {plural(count, 'row')} for deleted records, left out with them."
            self._log.add("ZBO019", message, file=self._members[source].file)
        former = self.main.trace.former_rows if self.main.trace else 0
        for link, source, rows in self._store.orphans():
            name, _, value = ("row", "", str(link)) if isinstance(link, int) else link.partition(" ")
            if name == "was" or (isinstance(link, int) and 0 < link <= former):
                continue  # its record was packed away, which has been reported
            what = f"is number {value}" if name == "row" else f"has {quote(value)} in {name}"
            message = f"no row of {self.main.member.file} {what}, so this one is left out."
            for number, content, *rest in rows:
                if any(content) and not (source < len(self.halves) and rest[0]):  # neither empty nor deleted
                    self._members[source].reject("ZBO010", number, message)
