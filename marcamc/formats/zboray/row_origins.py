"""Match the rows of the overflow table to those of the main tables, even after a PACK renumbered them."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from operator import itemgetter

from dbase_bridge.relations import IN_DOUBT, NEW, Fingerprint, Trace, trace
from marcamc.core.diagnostics import Log, Unreadable, plural
from marcamc.core.scratch import scratch_database
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.detection import columns_of, control_column, match_columns
from marcamc.formats.zboray.layout import OVERFLOW, VERSION, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.lookups import whole_number
from marcamc.formats.zboray.open_tables import LayoutTable, LayoutTables
from marcamc.tables.account import WRITTEN
from marcamc.tables.dbase import DbaseTable

# The paper's Approach IV may be read as one logical for all the notes, where we write one for each tag.
_NOTES = LayoutColumn("NOTES", "pieces", 68, ("5XX",), target="NOTES")

StoredSums = tuple[int, str, str]
"""A record's number when it was written, the checksums of its rows, and its control number."""


class PartTable:
    """The main table, or one that continues it, with the place of each of the layout's columns."""

    def __init__(
        self, member: LayoutTable, layout: ZborayLayout, part: int, extras: dict[str, LayoutColumn]
    ) -> None:
        """`extras` gathers, by name, the columns of all the parts that the layout lacks."""
        self.member, self.number = member, part
        matched = match_columns(layout.all_columns, member.names)
        self.places = {
            column: i for column, i in matched.items() if column.is_logical or not member.is_logical(i)
        }
        for index in sorted(set(range(len(member.names))) - set(self.places.values())):
            name = member.names[index].replace(" ", "_")
            is_notes = name == _NOTES.name and member.is_logical(index) and layout.is_standard
            column = _NOTES if is_notes else LayoutColumn(name, "extra", 0, ("990",))
            self.places[extras.setdefault(name, column)] = index
        self.record_number: int | None = None
        """The index of a column that gives the number of the main row, if it is joined on that."""
        self.key: LayoutColumn | None = None
        """The column that it is joined on, if it is not joined on `RECNO()`."""
        self.trace: Trace | None = None
        control = control_column(layout)
        self.control = self.places.get(control) if control and part == 0 else None
        """The index of the column with the control number."""
        self._as_written = itemgetter(*[self.places.get(c, -1) for c in layout.parts[part].columns], -1)

    @property
    def link_index(self) -> int | None:
        """The index of the column that it is joined on, if there is one."""
        return self.places[self.key] if self.key else self.record_number

    def fingerprints(self) -> Iterator[Fingerprint]:
        return (self.fingerprint(cells) for _, cells, _, _ in self.member.table.rows())

    def fingerprint(self, cells: list[str]) -> Fingerprint:
        """Hash a row's cells, and give its control number."""
        control = "" if self.control is None else cells[self.control]
        return overflow.row_sum(self._as_written([*cells, ""])[:-1]), control

    def origin(self, number: int) -> int:
        """The number that a row had when we wrote it, or `NEW` or `IN_DOUBT`."""
        return self.trace.origins[number] if self.trace else NEW

    def is_intact(self, number: int) -> bool:
        return bool(self.trace and self.trace.intact[number])

    def link(self, number: int) -> str:
        """The link for a join on `RECNO()`. It holds even after one of the tables was packed."""
        origin = self.origin(number)
        return f"was {origin}" if origin > 0 else f"row {number}"


class OverflowTable:
    def __init__(self, member: LayoutTable, database: sqlite3.Connection, is_typed: bool) -> None:
        self.member, self._database = member, database
        self.is_typed = is_typed
        """Whether it was added to a site's own tables, when a record was first saved in them."""
        member.is_lookup = True

    @classmethod
    def open(cls, folder: LayoutTables) -> OverflowTable | None:
        """The folder's overflow, if it has one of ours. Its first row gives all the tables' code page."""
        path = folder.paths.get(OVERFLOW)
        if path is None or list(columns_of(path)) != list(overflow.COLUMN_NAMES):
            return None
        folder.proofread = False
        with closing(DbaseTable(path, folder.options, Log(), proofread=False)) as table:
            first = next(table.rows(), None)
        if stated := first and re.fullmatch(r"VERSION (\d{1,9}) (\S+).*", first.cells[-1], re.DOTALL):
            if int(stated[1]) > VERSION:
                problem = f"it is of version {stated[1]}, and this marcamc reads up to {VERSION}."
                raise Unreadable("ZBO004", problem, file=path.name)
            folder.options = replace(folder.options, encoding=folder.options.encoding or stated[2])
        is_typed = first is not None and overflow.TYPED in first.cells[-1].split("\n")[1:]
        return cls(folder.open(path), folder.scratch, is_typed)

    def load(self, parts: list[PartTable], log: Log) -> None:
        self._database.execute("CREATE TABLE stored (number INTEGER PRIMARY KEY, row, sums, key, memo)")
        self._database.executemany("INSERT OR IGNORE INTO stored VALUES (?, ?, ?, ?, ?)", self._rows())
        query = "SELECT number, sums, key FROM stored ORDER BY 1"
        trace_parts(parts, lambda: self._database.execute(query), log)

    def _rows(self) -> Iterator[tuple[int, int, str, str, str]]:
        for row, (number, sums, key, memo), _, _ in self.member.live():
            if record := whole_number(number):
                yield record, row, sums, key, memo
            elif record == 0:
                self.member.ledger.states[row] = WRITTEN

    def memo_of(self, origin: int) -> tuple[int | None, str]:
        """The number of a record's row here, and its memo."""
        found = self._database.execute("SELECT row, memo FROM stored WHERE number = ?", (origin,)).fetchone()
        return found or (None, "")


def trace_parts(parts: list[PartTable], stored: Callable[[], Iterable[StoredSums]], log: Log) -> None:
    """Trace each part that is joined on `RECNO()` and is not traced yet. `stored` gives rows in order."""
    for part in (part for part in parts if part.link_index is None and part.trace is None):
        with closing(scratch_database()) as scratch:
            part.trace = traced = trace(_fingerprints(stored(), part.number), part.fingerprints(), scratch)
        if traced.renumbered:
            counts = f"of {plural(traced.former_rows, 'row')} written, it has {len(traced.origins) - 1:,}"
            message = f"rows were removed or renumbered, as by PACK: {counts}. Each is traced by its cells."
            log.add("ZBO020", message, file=part.member.file, table=part.member.name)
            if part is not parts[0] and parts[0].trace:
                _follow(parts[0].trace, traced)


def _fingerprints(stored: Iterable[StoredSums], part: int) -> Iterator[Fingerprint]:
    """Yield each written row's checksum and key. A gap gets a checksum that matches nothing."""
    expected = 1
    for number, sums, key in stored:
        yield from ((-gap, "") for gap in range(expected, number))
        checksum = re.fullmatch("[0-9a-f]{8}", sums[9 * part : 9 * part + 8])
        yield int(checksum[0], 16) if checksum else -number, "" if part else key
        expected = number + 1


def _follow(main: Trace, other: Trace) -> None:
    """If both tables were packed alike, a row that cannot be traced goes with the main row of its number."""
    if len(main.origins) != len(other.origins):
        return
    taken = bytearray(other.former_rows + 1)
    for origin in other.origins:
        taken[max(origin, 0)] = True
    for number, origin in enumerate(main.origins):
        if other.origins[number] == IN_DOUBT and (origin <= 0 or not taken[origin]):
            other.origins[number] = origin
