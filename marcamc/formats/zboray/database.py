"""Make a record of each row of a layout's main table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from dbase_bridge.relations import IN_DOUBT
from marcamc.diagnostics import Log, Rejected, Unreadable, quote
from marcamc.formats.base import Frame, Section
from marcamc.formats.zboray import finding, overflow, typed
from marcamc.formats.zboray.joining import OVERFLOW_SOURCE, Joined, Joins
from marcamc.formats.zboray.layout import OVERFLOW, Slot, shipped
from marcamc.formats.zboray.lookups import CodeTable, Types
from marcamc.formats.zboray.notation import Entry, split_cell
from marcamc.formats.zboray.overflow import Entries, Stored
from marcamc.formats.zboray.shelf import Shelf
from marcamc.options import Options
from marcamc.record import Record, RowId
from marcamc.source import Source
from marcamc.spool import scratch_database
from marcamc.tables.base import Row


class _Place(NamedTuple):
    """Where a column of the layout is in these tables."""

    slot: Slot
    half: int
    column: int
    """-1 if no table has it."""


def _find(format: str, source: Source, options: Options) -> finding.Found:
    path = source.path
    if path is None or path.suffix.lower() == ".gz":
        raise Unreadable("ZBO002", f"{format} is a folder of tables: name the folder, or its main table.")
    for found in (finding.layout_to_read(path, options), finding.recognise(path)):
        if found and found.layout.format == format:
            return found
    if found := finding.with_layout(path, shipped(format)):
        return found
    if not source.is_folder:
        return finding.Found(shipped(format), path)
    raise Unreadable("ZBO002", f"no table in this folder has the columns of {format}.")


class Database:
    def __init__(self, format: str, source: Source, options: Options, log: Log) -> None:
        self._found = found = _find(format, source, options)
        self._layout, self._options, self._log = found.layout, options, log
        self._now, self._row_number = options.now(), 0
        with ExitStack() as self._open:
            self.tables = Shelf(found.main.parent, options, log)
            self._open.callback(self.tables.close)
            self._scratch = scratch_database()
            self._open.callback(self._scratch.close)
            self._joins = Joins(found, self.tables, log)
            self.main = self._joins.main.member
            self._place_columns()
            self._open = self._open.pop_all()
        self.files = [path for member in self.tables.members.values() for path in member.table.files]
        self.files += filter(None, [found.own_copy])
        if source.is_folder and (
            others := [p.name for p in self.tables.paths.values() if p not in self.files]
        ):
            log.add(
                "ZBO008", f"these tables are no part of the layout, and are not read: {', '.join(others)}."
            )
        if found.own_copy and not self._joins.overflow:
            message = f"{OVERFLOW}.DBF is missing, so the records lack what the columns could not hold."
            log.add("ZBO009", message)

    def _place_columns(self) -> None:
        layout, joins = self._layout, self._joins
        self._types = {slot: Types(slot, layout) for slot in layout.slots}
        self._places: list[_Place] = []
        self._type_places: dict[str, _Place] = {}
        self._codes: dict[Slot, CodeTable | None] = {}
        for slot in (slot for part in layout.parts for slot in part.slots):
            holders = (number for number, half in enumerate(joins.halves) if slot in half.places)
            half = next(holders, None)
            place = _Place(slot, half or 0, -1 if half is None else joins.halves[half].places[slot])
            if slot.kind == "type":
                self._type_places[slot.target] = place
                continue
            if half is not None and slot.is_logical != (
                joins.halves[half].member.table.columns[place.column].kind == "logical"
            ):
                if not slot.is_logical:
                    del joins.halves[half].places[slot]
                    continue
                place = place._replace(slot=replace(slot, kind="text"))
            if half is not None or slot in joins.dependents:
                self._places.append(place)
            if half is not None and slot.kind == "codes":
                member = self.tables.find(slot.target, slot.name[:8], slot.target.removesuffix("S"))
                self._codes[slot] = (
                    CodeTable(slot, layout, self.tables, member, self._scratch) if member else None
                )
        if not any(half.places for half in joins.halves):
            problem = f"it has none of the columns of {layout.format}."
            raise Unreadable("ZBO002", problem, file=self.main.file)
        self._sources = {source: slot for slot, (source, _) in joins.dependents.items()}
        self._keys = {half.key for half in joins.halves}
        self._control = next((place for place in self._places if place.slot.tag == "001"), None)
        for holder in joins.halves:
            known = set(holder.places.values())
            if extra := [name for index, name in enumerate(holder.member.names) if index not in known]:
                message = f"these columns are not in the layout, and are not read: {', '.join(extra)}."
                self._log.add("ZBO007", message, file=holder.member.file)

    def close(self) -> None:
        self._open.close()

    def fraction_read(self) -> float | None:
        return self._row_number / self.main.table.size if self.main.table.size else None

    def frames(self, log: Log) -> Iterator[Frame]:
        self._joins.load(self._scratch)
        for table in filter(None, self._codes.values()):
            table.load(self._log)
        file = self.main.file
        for row in self.main.counted():
            self._row_number = row.number
            if row.deleted:
                self._joins.skip(row)
                continue
            data: Record | Rejected
            try:
                data = self._record(row, log)
            except Rejected as rejection:
                data = rejection
                control = self._control
                is_text = control and control.half == 0 and control.slot.kind == "text"
                number = row.cells[control.column].strip() if control and is_text else None
                data.diagnostic = data.diagnostic._replace(file=file, record=number or None)
            if log.entries:
                log.entries[:] = [found._replace(file=found.file or file) for found in log.entries]
            yield Frame(f"row {row.number}", b"", data)
        self._joins.report_orphans()

    def _record(self, row: Row, log: Log) -> Record:
        if fragment := next((p for p in row.problems if p.unusable and p.column is None), None):
            raise Rejected(fragment.code, fragment.message)
        self.main.report(row, log)
        joined = self._joins.join(row)
        used: list[RowId] = [(self.main.name, row.number)]
        stored = self._stored(joined, log)
        entries = self._entries(self._halves(row, joined, used, log), joined, stored, used, log)
        notation = self._joins.notation
        if stored and overflow.cell_sums(entries) == stored.cells:
            record = Record(stored.leader, stored.unchanged_fields(entries, notation))
        elif stored and self._is_same_record(row, joined, stored, entries, log):
            log.count("rows", "edited since they were written")
            record = Record(stored.leader, stored.edited_fields(entries, notation, log))
        else:
            record, stored = self._from_cells(entries, log), None
        if stored and self._joins.overflow:
            name = self._joins.overflow.member.name
            used += [(name, piece[0]) for piece in joined.rows[OVERFLOW_SOURCE]]
        record.rows = used
        return record

    def _stored(self, joined: Joined, log: Log) -> Stored | None:
        table = self._joins.overflow
        if joined.origin == IN_DOUBT:
            log.add(
                "ZBO023", "it cannot be told which of the written rows this is; it is read from its cells."
            )
        if table is None or joined.origin <= 0:
            return None
        try:
            return Stored.parse(table.texts(joined.rows.get(OVERFLOW_SOURCE, []), log))
        except ValueError:
            log.add("ZBO023", f"its rows in {table.member.file} are damaged; it is read from its cells.")
            return None

    def _halves(self, row: Row, joined: Joined, used: list[RowId], log: Log) -> list[Row | None]:
        """The row, and the one that continues it in each related table."""
        found: list[Row | None] = [row]
        for source, half in enumerate(self._joins.halves[1:], 1):
            others = [Row(*other) for other in joined.rows.get(source, ())]
            first = others.pop(0) if others else None
            key = half.key and f"{quote(row.cells[self._joins.main.places[half.key]])} in {half.key.name}"
            if first is None or first.deleted:
                why = (
                    f"row {first.number} is deleted"
                    if first
                    else f"no row has {key}"
                    if key
                    else "it has no row"
                )
                log.add("ZBO016", f"in {half.member.file}, {why}, so the record lacks that table's columns.")
            else:
                used.append((half.member.name, first.number))
            for other in others:
                problem = f"an earlier row has {key} too, and is the one that is read."
                half.member.reject("ZBO006", other.number, problem)
            found.append(None if first is None or first.deleted else first)
        return found

    def _entries(
        self, rows: list[Row | None], joined: Joined, stored: Stored | None, used: list[RowId], log: Log
    ) -> Entries:
        entries: Entries = []
        present = {self._sources.get(source) for source in joined.rows}
        cells = [[*row.cells, ""] if row else None for row in rows]
        for place in self._places:
            slot, half, index = place
            cell = "" if (own := cells[half]) is None else own[index]
            if slot.kind == "text" and not cell:
                continue
            if slot.kind in ("rows", "pieces"):
                if cell != "true" and slot not in present:
                    continue
                found = self._dependent_entries(place, cell, joined, used, log)
            elif slot.kind == "codes":
                found = self._coded_entries(slot, cell, stored, used, log)
            elif not cell or (slot in self._keys and finding.MADE_UP_KEY.fullmatch(cell)):
                continue
            else:
                tag = self._tag(slot, rows, log) if slot.name in self._type_places else slot.tag
                found = [(tag, text) for text in split_cell(slot, cell)]
            if found:
                entries.append((slot, found))
        return entries

    def _tag(self, slot: Slot, rows: list[Row | None], log: Log) -> str:
        _, half, index = self._type_places[slot.name]
        if index < 0 or (row := rows[half]) is None:
            return slot.tag
        return self._types[slot].tag(row.cells[index], self._joins.halves[half].member, row.number, log)

    def _dependent_entries(
        self, place: _Place, cell: str, joined: Joined, used: list[RowId], log: Log
    ) -> list[Entry]:
        slot = place.slot
        source, table = self._joins.dependents.get(slot, (-1, None))
        rows = joined.rows.get(source)
        if not rows or not table:
            if cell == "true" and table:
                log.add("ZBO011", f"{slot.name} is true, but {table.member.file} has no row for this record.")
            elif cell == "true":
                log.add("ZBO003", f"{slot.name} is true, but {slot.target}.DBF is missing.")
            return []
        if cell != "true" and place.column >= 0:
            log.add(
                "ZBO011",
                f"{slot.name} is false, but {table.member.file} has rows for this record. They are read.",
            )
        name = table.member.name
        used += [(name, row[0]) for row in rows]
        return table.entries(slot, self._types[slot], rows, log)

    def _coded_entries(
        self, slot: Slot, cell: str, stored: Stored | None, used: list[RowId], log: Log
    ) -> list[Entry]:
        table, entries = self._codes[slot], []
        more = stored.codes.get(slot.name, "").split() if stored else []
        if table is None:
            if cell:
                log.add("ZBO003", f"{slot.name} has {quote(cell)}, but {slot.target}.DBF is missing.")
            return []
        for code in (table.codes_in(cell) if cell else []) + more:
            if coded := table.find(code):
                entries.append(coded.entry)
                used += coded.rows
            else:
                message = f"the code {quote(code)} is not in {table.member.file}, and is left out."
                log.add("ZBO013", message, location=f"row {self._row_number}, column {slot.name}")
        return entries

    def _is_same_record(self, row: Row, joined: Joined, stored: Stored, entries: Entries, log: Log) -> bool:
        """Whether a row that has changed is still the record that the overflow was written for."""
        changed, same = stored.changed_columns(entries)
        moved = [s.name for s, (_, t) in self._joins.dependents.items() if s.name in changed and not t.key]
        if joined.origin != row.number and moved:
            problem = (
                f"this row was number {joined.origin}, and the rows for that number in {', '.join(moved[:5])}"
            )
            raise Rejected("ZBO022", f"{problem} have changed, so they may be another record's.")
        has_control = self._control is not None and self._control.slot.name in same
        if has_control or self._joins.main.checksum(row.cells) == stored.row_sums[0]:
            return True
        if len(same) >= 2 * len(changed) or (len(changed) == 1 and same):
            message = (
                f"it is taken to be row {joined.origin} as written, with {', '.join(sorted(changed))} edited."
            )
            log.add("ZBO025", message)
            return True
        log.add("ZBO023", f"it is too unlike row {joined.origin} as written; it is read from its cells.")
        return False

    def _from_cells(self, entries: Entries, log: Log) -> Record:
        notation = self._joins.notation
        fields = [notation.read(slot, entry) for slot, found in entries for entry in found]
        if not fields:
            raise Rejected("ZBO017", "the row is empty.")
        if self._found.own_copy and not self._joins.overflow:
            pairs = [(tag, body) for tag, body, _ in fields]
            return Record(typed.new_leader(pairs), pairs)
        log.count("rows", "typed by hand")
        record = typed.typed_record(fields, notation, self._now, log)
        if self._options.dialect == "amc":
            return record
        from marcamc.dialects import upgrade

        return upgrade(record, log)

    def describe(self) -> list[Section]:
        """The tables, after a reading of every row for its findings."""
        log, records = Log(), 0
        for frame in self.frames(log):
            records += 1
            for found in [
                *log.take(),
                *([frame.data.diagnostic] if isinstance(frame.data, Rejected) else []),
            ]:
                if found.code[:3] in ("ZBO", "DBF"):
                    self._log.append(found._replace(location=found.location or frame.location))
        tables, share = self.tables.describe(self.main)
        facts = {
            "Main table": self.main.file,
            "Records": f"{records:,}",
            "Code page": self.main.table.facts["encoding"],
        }
        for half in self._joins.halves[1:]:
            facts[f"{half.member.file} joined on"] = half.key.name if half.key else "RECNO()"
        facts |= {
            f"Rows {name}": f"{count:,}" for (group, name), count in log.tallies.items() if group == "rows"
        }
        facts["Disk in use"] = share
        return [Section("Layout", facts), tables]
