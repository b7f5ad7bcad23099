"""Decode a row's entries and its overflow memo into a record. It runs in worker processes."""

from __future__ import annotations

import marshal
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import Frame
from marcamc.core.record import Pair, Record, RowId
from marcamc.formats.zboray import hand_typed, overflow
from marcamc.formats.zboray.layout import OVERFLOW, LayoutColumn
from marcamc.formats.zboray.notation import A, CellEntry, CellNotation
from marcamc.formats.zboray.overflow import ColumnEntries, OverflowMemo


class JoinedRow(NamedTuple):
    """A row of the main table, with the entries that all the tables hold for it."""

    number: int
    origin: int
    """The row's number when we wrote it."""
    is_intact: bool
    """Whether its own cells are as we wrote them."""
    columns: list[tuple[int, list[CellEntry]]]
    """Entries, under the index of their column."""
    memo: str | None
    """Its part of the overflow, if it has one."""
    rows: list[RowId]
    overflow_rows: list[RowId]


def first_five(names: list[str]) -> str:
    return ", ".join(names[:5]) + (" …" if len(names) > 5 else "")


def _parsed(memo: str | None, log: Log) -> OverflowMemo | None:
    try:
        return None if memo is None else OverflowMemo.parse(memo)
    except ValueError:
        log.add("ZBO023", f"its row in {OVERFLOW}.DBF is missing or damaged; it is read from its cells.")
        return None


@dataclass
class RowDecoder:
    file: str
    """The main table's file, which findings name even if the input was its folder."""
    table: str
    columns: list[LayoutColumn]
    notation: CellNotation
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
        row = JoinedRow(*marshal.loads(frame.raw))
        try:
            return self.record_of(row, log)
        except Rejected as rejection:
            rejection.diagnostic = self.located(rejection.diagnostic, row.number)
            raise
        finally:
            log.entries[:] = [self.located(found, row.number) for found in log.entries]

    def located(self, found: Diagnostic, row: int) -> Diagnostic:
        """Place a finding that names no file at a row of the main table."""
        return found if found.file else found._replace(file=self.file, table=self.table, row=row)

    def record_of(self, row: JoinedRow, log: Log) -> Record:
        entries = [(self.columns[index], found) for index, found in row.columns]
        if row.memo == overflow.TYPED:
            self._refuse_moved(row, [column.name for column, _ in entries], "may have been renumbered too")
            row = row._replace(memo=None)
        stored = _parsed(row.memo, log)
        sums = overflow.cell_sums(entries) if stored else ""
        if stored and sums != stored.cells:
            stored.use_names_of(self.columns)
        if stored and sums == stored.cells:
            record = Record(stored.leader, stored.unchanged_fields(entries, self.notation))
        elif stored and self._is_same_record(row, stored, entries, log):
            log.count("rows", "edited since they were written")
            record = Record(stored.leader, stored.edited_fields(entries, self.notation, log))
        else:
            if stored:
                row, entries = self._without_former_rows(row, stored, entries, log)
            record, stored = self._from_cells(entries, log), None
        if stored and stored.accents_apart:
            record.pairs = [(tag, self.notation.decomposed(body)) for tag, body in record.pairs]
        record.rows = row.rows + row.overflow_rows if stored else row.rows
        return record

    def _without_former_rows(
        self, row: JoinedRow, stored: OverflowMemo, entries: ColumnEntries, log: Log
    ) -> tuple[JoinedRow, ColumnEntries]:
        """Leave out the rows that belong to the record which had this row's number before."""
        if not (left := self._left_behind(stored, entries)):
            return row, entries
        rows = f"the rows for its number in {first_five(sorted(left))}"
        log.add("ZBO023", f"{rows} are the former record's, and are left out.")
        stale = {name for name, table in self.by_position.items() if table in left}
        own = [(table, number) for table, number in row.rows if table not in left]
        return row._replace(rows=own), [
            (column, found) for column, found in entries if column.name not in stale
        ]

    def _left_behind(self, stored: OverflowMemo, entries: ColumnEntries) -> set[str]:
        """The tables that still hold, untouched, what was written for the record that had this number."""
        changed, same = stored.changed_columns(entries)
        tables = self.by_position.items()
        edited = {table for name, table in tables if name in changed}
        return {table for name, table in tables if name in same} - edited

    def _refuse_moved(self, row: JoinedRow, doubtful: Collection[str], why: str) -> None:
        """Reject a renumbered row if any of the doubtful columns is linked by record number."""
        if row.origin != row.number and (moved := [name for name in self.numbered if name in doubtful]):
            rows = f"the rows for that number in {', '.join(moved[:5])}"
            problem = f"this row was number {row.origin}, and {rows} {why}, so they may be another's."
            raise Rejected("ZBO022", problem)

    def _is_same_record(self, row: JoinedRow, stored: OverflowMemo, entries: ColumnEntries, log: Log) -> bool:
        """Whether a row that has changed is still the record that the overflow was written for."""
        changed, same = stored.changed_columns(entries)
        self._refuse_moved(row, changed, "have changed")
        if row.is_intact or any(column.tag == "001" and column.name in same for column, _ in entries):
            return True
        if len(changed) > 1 and any(column.name not in self.by_position for column, _ in entries):
            same -= self.by_position.keys()  # a new row in this place would have found them too
        if len(same) >= 2 * len(changed) or (len(changed) == 1 and same):
            edited = ", ".join(sorted(changed))
            log.add("ZBO025", f"it is taken to be row {row.origin} as written, with {edited} edited.")
            return True
        log.add("ZBO023", f"it is too unlike row {row.origin} as written; it is read from its cells.")
        return False

    def fields_of(self, column: LayoutColumn, entry: CellEntry, *, is_typed: bool) -> list[Pair]:
        """Decode one entry of a table of codes as it is decoded in a record."""
        if not is_typed:
            return hand_typed.with_all_indicators(self.notation, [self.notation.read(column, entry)], "")
        try:
            record = self._from_cells([(column, [entry])], Log())
        except Rejected:
            return []
        return [(tag, body) for tag, body in record.pairs if tag != "008"]

    def _from_cells(self, entries: ColumnEntries, log: Log) -> Record:
        fields = [
            self.notation.read(column, part)
            for column, found in entries
            for entry in found
            for part in ([entry] if self.lost_overflow else hand_typed.typed_entries(column, entry, log))
        ]
        fields = [((tag, body), unsaid) for (tag, body), unsaid in fields if body[2:] != A]  # not a bare tag
        if not fields:
            raise Rejected("ZBO017", "the row is empty.")
        if self.lost_overflow:
            pairs = [pair for pair, _ in hand_typed.in_order(fields)]
            return Record(hand_typed.new_leader(pairs), pairs)
        from marcamc.cataloguing.dialects.upgrade import upgrade

        log.count("rows", "typed by hand")
        record = hand_typed.typed_record(fields, self.notation, self.thesaurus, self.now, log)
        return record if self.dialect == "amc" else upgrade(record, log)
