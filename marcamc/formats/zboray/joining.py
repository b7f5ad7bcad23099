"""Join each row of the main table to the rows that belong to it, and find those that belong to none."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from dbase_bridge.relations import IN_DOUBT, NEW, Dependents, Fingerprint, Link, Rows, Trace, trace
from marcamc.diagnostics import Log, Rejected, Unreadable, plural, quote
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.finding import Found, control_slot, match_columns, part_path
from marcamc.formats.zboray.layout import OVERFLOW, VERSION, Layout, Part, Slot
from marcamc.formats.zboray.lookups import Dependent, key_link, whole_number
from marcamc.formats.zboray.notation import Notation
from marcamc.formats.zboray.shelf import Member, Shelf
from marcamc.spool import Spool, scratch_database
from marcamc.tables.base import Row
from marcamc.tables.ledger import READ

OVERFLOW_SOURCE = 0


class Half:
    """The main table, or one that continues it, with the place of each of the layout's columns."""

    def __init__(self, member: Member, part: Part, layout: Layout) -> None:
        self.member = member
        self.places = match_columns((slot for part in layout.parts for slot in part.slots), member.names)
        self.key: Slot | None = None
        self.trace: Trace | None = None
        written = ([part.key] if part.key else []) + part.slots
        self._as_written = itemgetter(*[self.places.get(slot, -1) for slot in written], -1)

    def checksum(self, cells: list[str]) -> int:
        return overflow.row_sum(self._as_written([*cells, ""])[:-1])

    def origin(self, number: int) -> int:
        """The number that a row had when we wrote it, or `NEW` or `IN_DOUBT`."""
        return self.trace.origins[number] if self.trace else NEW

    def link(self, number: int) -> str:
        """What joins on `RECNO()`, even after one of the tables was packed."""
        origin = self.origin(number)
        return f"was {origin}" if origin > 0 else f"row {number}"


class Joined(NamedTuple):
    """What belongs to one row."""

    rows: dict[int, Rows]
    """By source: the overflow, then the later halves, then the dependent tables."""
    origin: int


class Joins:
    def __init__(self, found: Found, shelf: Shelf, log: Log) -> None:
        self._layout, self._log = found.layout, log
        layout = found.layout
        extra = self._open_overflow(found, shelf)
        main = shelf.open(found.main)
        self.notation = Notation(layout, main.table.facts["encoding"])
        self.halves = [Half(main, layout.parts[0], layout)]
        self.main = self.halves[0]
        for index, part in enumerate(layout.parts[1:], 1):
            if path := part_path(layout, index, found.main, shelf.paths):
                self.halves.append(Half(shelf.open(path), part, layout))
                self.halves[-1].key = self._key_of(self.halves[-1], part)
            else:
                log.add("ZBO003", f"{part.name}.DBF is missing, so its columns are not read.", file=main.file)
        self._part_numbers = [
            0,
            *(i for i in range(1, len(layout.parts)) if part_path(layout, i, found.main, shelf.paths)),
        ]
        self.overflow = Dependent(extra, {}, self.notation, pieces=True) if extra else None
        keys = {
            name: slot.name
            for slot in self.main.places
            if not self._is_logical(slot)
            for name in (*slot.also, slot.name)
        }
        self.dependents: dict[Slot, tuple[int, Dependent]] = {}
        for slot in filter(self._is_logical, layout.slots):
            if member := shelf.find(slot.target, slot.name, slot.name[:8]):
                table = Dependent(
                    member,
                    keys,
                    Notation(layout, member.table.facts["encoding"]),
                    pieces=slot.kind == "pieces",
                )
                self.dependents[slot] = len(self.halves) + len(self.dependents), table
        self._members = [extra, *(half.member for half in self.halves[1:])]
        self._members += [table.member for _, table in self.dependents.values()]
        by_name = {slot.name: index for slot, index in self.main.places.items()}
        names = [half.key.name for half in self.halves if half.key] + [
            t.key for _, t in self.dependents.values() if t.key
        ]
        self._keys = {name: by_name[name] for name in names}
        self._numbered = [slot for slot, (_, table) in self.dependents.items() if not table.key]
        self._by_position = any(not half.key for half in self.halves[1:])
        self._deleted_keys: Spool[tuple[Link, int]] = Spool()

    def _is_logical(self, slot: Slot) -> bool:
        """A site may have kept as text a column that the layout has as a logical."""
        kinds = (
            half.member.table.columns[half.places[slot]].kind for half in self.halves if slot in half.places
        )
        return slot.is_logical and next(kinds, "logical") == "logical"

    def _open_overflow(self, found: Found, shelf: Shelf) -> Member | None:
        """Its first row gives the version and the code page of all the tables."""
        shelf.proofread = not found.own_copy
        path = shelf.paths.get(OVERFLOW)
        if path is None:
            return None
        shelf.proofread, was = False, shelf.proofread
        member = shelf.open(path)
        first = next(member.table.rows(), None)
        word, version, encoding, *_ = (first.cells[-1].split() if first else []) + [""] * 3
        shelf.members.pop(member.name).table.close()
        if member.names[:4] != ["RECNUM", "FIELDNO", "PIECE", "MORE"]:
            shelf.proofread = was
            return None
        if word == "VERSION" and (whole_number(version) or 0) > VERSION:
            problem = f"it is of version {version}, and this marcamc reads up to {VERSION}."
            raise Unreadable("ZBO004", problem, file=path.name)
        if word == "VERSION" and encoding and not shelf.options.encoding:
            shelf.options = replace(shelf.options, encoding=encoding)
        member = shelf.open(path)
        member.is_lookup = True
        return member

    def _key_of(self, half: Half, part: Part) -> Slot | None:
        """The column that both tables hold, if it is in use. Without one they are joined on `RECNO()`."""
        shared = [slot for slot in half.places if slot in self.main.places and slot.kind == "text"]
        if part.key in shared:
            return part.key
        for slot in shared:
            if any(row.cells[half.places[slot]] for row in half.member.table.rows()):
                return slot
        return None

    def load(self, database: sqlite3.Connection) -> None:
        self._store = store = Dependents(database)
        if self.overflow:
            store.add(OVERFLOW_SOURCE, self._trace_from(self.overflow, database))
            self._trace(database)
        for source, half in enumerate(self.halves[1:], 1):
            store.add(source, self._rows_of(half))
            sizes = self.main.member.table.size, half.member.table.size
            if not half.key and sizes[0] != sizes[1]:
                outcome = (
                    "Each row is traced to its record." if self.overflow else "Rows are joined by number."
                )
                counts = (
                    f"it has {plural(sizes[1] or 0, 'row')}, but {self.main.member.file} has {sizes[0]:,}"
                )
                self._log.add("ZBO005", f"{counts}, deleted ones included. {outcome}", file=half.member.file)
        for source, table in self.dependents.values():
            store.add(source, table.linked_rows())

    def _trace_from(
        self, table: Dependent, database: sqlite3.Connection
    ) -> Iterator[tuple[Link, tuple[object, ...]]]:
        """The overflow's rows, noting on the way what each record's rows were like when they were written."""
        self._former: Spool[tuple[int, str]] = Spool()
        for link, row in table.linked_rows():
            text = str(row[1])
            if isinstance(link, int) and row[3] == "1" and text.startswith("ROW "):
                self._former.append((link, text[4:]))
            if link != 0:
                yield f"stored {link}", row

    def _former_prints(self, part: int, database: sqlite3.Connection) -> Iterator[Fingerprint]:
        expected = 1
        for number, text in database.execute("SELECT * FROM former ORDER BY number"):
            yield from ((-gap, "") for gap in range(expected, min(number, expected + 10_000)))
            sums, _, key = text.partition(" ")
            checksum = "".join(sums.split(",")[part : part + 1])
            yield (
                int(checksum, 16) if checksum.isalnum() and max(checksum) <= "f" else -number,
                "" if part else key,
            )
            expected = number + 1

    def _trace(self, database: sqlite3.Connection) -> None:
        database.execute("CREATE TABLE former (number INTEGER PRIMARY KEY, text)")
        database.executemany("INSERT OR IGNORE INTO former VALUES (?, ?)", self._former)
        control = control_slot(self._layout)
        for part, half in zip(self._part_numbers, self.halves, strict=True):
            if half.key:
                continue
            key = half.places.get(control) if control and half is self.main else None
            now = (
                (half.checksum(cells), "" if key is None else cells[key])
                for _, cells, _, _ in half.member.table.rows()
            )
            with closing(scratch_database()) as scratch:
                half.trace = traced = trace(self._former_prints(part, database), now, scratch)
            if traced.renumbered:
                counts = f"{plural(traced.former_rows, 'row')} were written and {len(traced.origins) - 1:,} are here"
                message = (
                    f"rows were removed or renumbered, as by PACK: {counts}. Each is traced by its content."
                )
                self._log.add("ZBO020", message, file=half.member.file)
                self._follow_main(half, traced)

    def _follow_main(self, half: Half, traced: Trace) -> None:
        """If both tables were packed alike, a row that cannot be traced goes with the main row of its number."""
        main = self.main.trace
        if main and half is not self.main and len(main.origins) == len(traced.origins):
            taken = bytearray(traced.former_rows + 1)
            for origin in traced.origins:
                taken[max(origin, 0)] = True
            for number, origin in enumerate(main.origins):
                if traced.origins[number] == IN_DOUBT and (origin <= 0 or not taken[origin]):
                    traced.origins[number] = origin

    def _rows_of(self, half: Half) -> Iterator[tuple[Link, tuple[object, ...]]]:
        for row in half.member.counted():
            if row.deleted and half.key:
                continue
            if row.deleted or not half.member.report(row, self._log):
                link = (
                    key_link(half.key.name, row.cells[half.places[half.key]])
                    if half.key
                    else half.link(row.number)
                )
                yield link, (row.number, row.cells, row.deleted)

    def _number_link(self, number: int) -> int | None:
        """The record number that a row's dependents have, or None if that cannot be known."""
        origin, traced = self.main.origin(number), self.main.trace
        if origin > 0:
            return origin
        return None if traced and traced.renumbered and number <= traced.former_rows else number

    def _plain_links(self, number: int) -> list[Link]:
        links: list[Link | None] = [self._number_link(number)] if self._numbered else []
        links += [self.main.link(number)] if self._by_position else []
        return [link for link in links if link is not None]

    def skip(self, row: Row) -> None:
        """Note a deleted row, whose dependents are no orphans."""
        for link in self._plain_links(row.number):
            self._store.claim(link, -row.number)
        self._deleted_keys.extend(
            (key_link(name, row.cells[i]), -row.number) for name, i in self._keys.items()
        )

    def join(self, row: Row) -> Joined:
        """Raises Rejected if what belongs to the row cannot be told from what belongs to another."""
        number, origin = row.number, self.main.origin(row.number)
        links = self._plain_links(number)
        for link in links:
            self._store.claim(link, number)
        if self._numbered and self._number_link(number) is None:
            flagged = [
                s.name
                for s in self._numbered
                if s in self.main.places and row.cells[self.main.places[s]] == "true"
            ]
            if flagged:
                problem = (
                    f"rows were renumbered, and it cannot be told which rows of {', '.join(flagged[:5])}"
                )
                raise Rejected("ZBO022", f"{problem}{' …' * (len(flagged) > 5)} belong to this one.")
        for name, index in self._keys.items():
            if cell := row.cells[index].strip():
                links.append(key_link(name, cell))
                if (first := self._store.claim(links[-1], number)) != number:
                    raise Rejected(
                        "ZBO006", f"the key {quote(cell)} in column {name} is that of row {first} too."
                    )
        rows: dict[int, Rows] = {}
        for link in [*links, *([f"stored {origin}"] if origin > 0 else [])]:
            rows |= self._store.of(link)
        return Joined(rows, origin)

    def report_orphans(self) -> None:
        if len(self._members) == 1:
            return
        for link, parent in self._deleted_keys:
            self._store.claim(link, parent)
        traced = self.main.trace
        former = traced.former_rows if traced else 0
        for link, source, rows in self._store.orphans():
            member = self._members[source]
            name, _, value = str(link).rpartition(" ") if isinstance(link, int) else link.partition(" ")
            if member is None or name in ("stored", "was") or (isinstance(link, int) and 0 < link <= former):
                continue  # its record was packed away, which has been reported
            what = f"is number {value}" if name in ("", "row") else f"has {quote(value)} in {name}"
            for row in rows:
                if member.ledger.states[row[0] : row[0] + 1] == bytes([READ]) and any(row[1]):
                    member.reject(
                        "ZBO010",
                        row[0],
                        f"no row of {self.main.member.file} {what}, so this one is left out.",
                    )
