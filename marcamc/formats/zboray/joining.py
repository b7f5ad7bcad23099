"""Join each row of the main table to the rows that belong to it, and find those that belong to none."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator

from dbase_bridge.relations import Dependents, Link, Rows
from marcamc.diagnostics import Log, Rejected, plural, quote
from marcamc.formats.zboray.finding import Found, part_path
from marcamc.formats.zboray.layout import Slot
from marcamc.formats.zboray.lookups import Dependent, key_link
from marcamc.formats.zboray.notation import Notation
from marcamc.formats.zboray.shelf import Shelf
from marcamc.formats.zboray.tracing import Half, OverflowTable
from marcamc.spool import Spool
from marcamc.tables.base import Row

Related = dict[int, Rows]
"""The rows that belong to one row, by source: first the halves, and then the dependent tables."""


class Joins:
    """A link is a record number, `was N` or `row N` for `RECNO()`, or a column's name and a key."""

    def __init__(self, found: Found, shelf: Shelf, database: sqlite3.Connection, log: Log) -> None:
        self._layout, self._log, self._store = found.layout, log, Dependents(database)
        shelf.proofread = not found.own_copy
        self.overflow = OverflowTable.open(shelf, database)
        self.main = Half(shelf.open(found.main), found.layout, 0)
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
        self._deleted_keys: Spool[Link] = Spool()

    def _open_halves(self, found: Found, shelf: Shelf) -> None:
        for index, part in enumerate(self._layout.parts[1:], 1):
            path = part_path(self._layout, index, found.main, shelf.paths)
            if path is None:
                message = f"{part.name}.DBF is missing, so its columns are not read."
                self._log.add("ZBO003", message, file=self.main.member.file)
                continue
            half = Half(shelf.open(path), self._layout, index)
            self.halves.append(half)
            # Any column that both tables hold is their key, if it is in use.
            shared = [slot for slot in half.places if slot in self.main.places and slot.kind == "text"]
            used = (s for s in shared if any(row.cells[half.places[s]] for row in half.member.table.rows()))
            half.key = part.key if part.key in shared else next(used, None)

    def _open_dependents(self, shelf: Shelf) -> None:
        texts = [slot for slot in self.main.places if slot.kind == "text"]
        keys = {name: slot.name for slot in texts for name in (*slot.also, slot.name)}
        for slot in self._layout.slots:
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
            if not half.key and half.member.size != main.size:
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
            if half.key if row.deleted else half.member.report(row, self._log):
                continue
            key = half.key and key_link(half.key.name, row.cells[half.places[half.key]])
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
        self._claim_by_number(row.number)
        self._deleted_keys.extend(key_link(name, row.cells[index]) for name, index in self._keys.items())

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
        for link in self._deleted_keys:
            self._store.claim(link, 0)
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
