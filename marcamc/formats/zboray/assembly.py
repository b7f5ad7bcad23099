"""Make a record of a row's entries and its part of the overflow. Worker processes can do this."""

from __future__ import annotations

import marshal
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.frames import Frame
from marcamc.core.record import Record, RowId
from marcamc.formats.zboray import overflow, typed
from marcamc.formats.zboray.layout import OVERFLOW, Slot
from marcamc.formats.zboray.notation import A, Entry, Notation
from marcamc.formats.zboray.overflow import Entries, Stored


class Gathered(NamedTuple):
    """All that the tables hold of one record."""

    number: int
    origin: int
    """The row's number when we wrote it."""
    is_intact: bool
    """Whether its own cells are as we wrote them."""
    columns: list[tuple[int, list[Entry]]]
    """Entries, under the index of their column."""
    memo: str | None
    """Its part of the overflow, if it has one."""
    rows: list[RowId]
    overflow_rows: list[RowId]


@dataclass
class Assembler:
    file: str
    """The main table, which findings name even if the input was its folder."""
    slots: list[Slot]
    notation: Notation
    numbered: list[str]
    """The columns whose dependent rows are linked by record number."""
    by_position: dict[str, str]
    """The table of each column that is tied to its record by nothing but a row's number."""
    thesaurus: str
    now: datetime
    dialect: str | None
    lost_overflow: bool
    """We wrote these tables, so a row without overflow is not one that was typed by hand."""

    def __call__(self, frame: Frame, log: Log) -> Record:
        try:
            return self._record(Gathered(*marshal.loads(frame.raw)), log)
        except Rejected as rejection:
            rejection.diagnostic = rejection.diagnostic._replace(file=self.file)
            raise
        finally:
            log.entries[:] = [found._replace(file=found.file or self.file) for found in log.entries]

    def _record(self, row: Gathered, log: Log) -> Record:
        entries = [(self.slots[index], found) for index, found in row.columns]
        try:
            stored = None if row.memo is None else Stored.parse(row.memo)
        except ValueError:
            log.add("ZBO023", f"its row in {OVERFLOW}.DBF is missing or damaged; it is read from its cells.")
            stored = None
        if stored and overflow.cell_sums(entries) == stored.cells:
            record = Record(stored.leader, stored.unchanged_fields(entries, self.notation))
        elif stored and self._is_same_record(row, stored, entries, log):
            log.count("rows", "edited since they were written")
            record = Record(stored.leader, stored.edited_fields(entries, self.notation, log))
        else:
            if stored and (left := self._left_behind(stored, entries)):
                tables = ", ".join(sorted(left)[:5]) + " …" * (len(left) > 5)
                log.add(
                    "ZBO023",
                    f"the rows for its number in {tables} are the former record's, and are left out.",
                )
                entries = [entry for entry in entries if self.by_position.get(entry[0].name) not in left]
                row = row._replace(rows=[used for used in row.rows if used[0] not in left])
            record, stored = self._from_cells(entries, log), None
        if stored and stored.accents_apart:
            record.pairs = [(tag, self.notation.decomposed(body)) for tag, body in record.pairs]
        record.rows = row.rows + row.overflow_rows if stored else row.rows
        return record

    def _left_behind(self, stored: Stored, entries: Entries) -> set[str]:
        """The tables that still hold, untouched, what was written for the record that had this number."""
        changed, same = stored.changed_columns(entries)
        tables = self.by_position
        return {tables[name] for name in same if name in tables} - {
            tables[name] for name in changed if name in tables
        }

    def _is_same_record(self, row: Gathered, stored: Stored, entries: Entries, log: Log) -> bool:
        """Whether a row that has changed is still the record that the overflow was written for."""
        changed, same = stored.changed_columns(entries)
        if row.origin != row.number and (moved := [name for name in self.numbered if name in changed]):
            rows = f"the rows for that number in {', '.join(moved[:5])}"
            problem = f"this row was number {row.origin}, and {rows} have changed, so they may be another's."
            raise Rejected("ZBO022", problem)
        if row.is_intact or any(slot.tag == "001" and slot.name in same for slot, _ in entries):
            return True
        if len(changed) > 1 and any(slot.name not in self.by_position for slot, _ in entries):
            same -= self.by_position.keys()  # a new row in this place would have found them too
        if len(same) >= 2 * len(changed) or (len(changed) == 1 and same):
            edited = ", ".join(sorted(changed))
            log.add("ZBO025", f"it is taken to be row {row.origin} as written, with {edited} edited.")
            return True
        log.add("ZBO023", f"it is too unlike row {row.origin} as written; it is read from its cells.")
        return False

    def _from_cells(self, entries: Entries, log: Log) -> Record:
        fields = [
            self.notation.read(slot, part)
            for slot, found in entries
            for entry in found
            for part in ([entry] if self.lost_overflow else typed.typed_entries(slot, entry, log))
        ]
        fields = [field for field in fields if field[1][2:] != A]  # a note's tag with nothing after it
        if not fields:
            raise Rejected("ZBO017", "the row is empty.")
        if self.lost_overflow:
            pairs = typed.in_order([(tag, body) for tag, body, _ in fields])
            return Record(typed.new_leader(pairs), pairs)
        from marcamc.cataloguing.dialects.upgrade import upgrade

        log.count("rows", "typed by hand")
        record = typed.typed_record(fields, self.notation, self.thesaurus, self.now, log)
        return record if self.dialect == "amc" else upgrade(record, log)
