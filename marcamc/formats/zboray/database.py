"""Gather, for each row of a layout's main table, the entries that the tables hold for it."""

from __future__ import annotations

import marshal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from dbase_bridge.relations import IN_DOUBT
from marcamc.core.diagnostics import Log, Rejected, Unreadable, quote
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.record import RowId
from marcamc.core.scratch import scratch_database
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.zboray import finding, overflow
from marcamc.formats.zboray.assembly import Assembler, Gathered
from marcamc.formats.zboray.joining import Joins, Related
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, OVERFLOW, Slot, shipped
from marcamc.formats.zboray.lookups import CodeTable, Types
from marcamc.formats.zboray.notation import Entry, Notation, split_cell
from marcamc.formats.zboray.shelf import Shelf
from marcamc.tables.base import Row


class _Place(NamedTuple):
    """Where a column of the layout is in these tables."""

    slot: Slot
    half: int
    column: int
    """-1 if no table has it."""
    source: int
    """Of its dependent rows."""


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
        self._row_number = 0
        with ExitStack() as self._open:
            self.tables = Shelf(found.main.parent, options, log)
            self._open.callback(self.tables.close)
            self._scratch = scratch_database()
            self._open.callback(self._scratch.close)
            self._joins = Joins(found, self.tables, self._scratch, log)
            self.main = self._joins.main.member
            self._place_columns()
            self._open = self._open.pop_all()
        lost_overflow = bool(found.own_copy and not self._joins.overflow)
        slots, numbered = [place.slot for place in self._places], [slot.name for slot in self._joins.numbered]
        notation = Notation(found.layout, self.main.table.facts["encoding"])
        # In tables of ours, plain text means the usual indicators in every row, whoever typed it.
        thesaurus = "0" if found.own_copy or self._joins.overflow else found.layout.typed_thesaurus
        self.assembler = Assembler(
            self.main.file,
            slots,
            notation,
            numbered,
            self._by_position(),
            thesaurus,
            options.now(),
            options.dialect,
            lost_overflow,
        )
        self.files = [path for member in self.tables.members.values() for path in member.table.files]
        self.files += filter(None, [found.own_copy])
        paths = self.tables.paths
        beside = paths.values() if source.is_folder else finding.continuations(found.main, paths)
        if others := [path.name for path in beside if path not in self.files]:
            log.add(
                "ZBO008", f"these tables are no part of the layout, and are not read: {', '.join(others)}."
            )
        if lost_overflow:
            message = f"{OVERFLOW}.DBF is missing, so the records lack what the columns could not hold."
            log.add("ZBO009", message)

    def _place_columns(self) -> None:
        layout, joins = self._layout, self._joins
        self._types = {slot: Types(slot, layout) for slot in (*layout.slots, *joins.extras.values())}
        self._places: list[_Place] = []
        self._type_places: dict[str, _Place] = {}
        self._codes: dict[Slot, CodeTable | None] = {}
        # A column that a user's own layout file does not name is not published, as with a crosswalk.
        keeps_all = self._found.own_copy or layout is shipped(layout.format)
        extras = list(joins.extras.values()) if keeps_all else []
        for slot in [slot for part in layout.parts for slot in part.slots] + extras:
            half = next((number for number, each in enumerate(joins.halves) if slot in each.places), None)
            holder = joins.halves[half or 0]
            source = joins.dependents[slot][0] if slot in joins.dependents else -1
            place = _Place(slot, half or 0, holder.places.get(slot, -1), source)
            if half is not None and slot.is_logical and not holder.member.is_logical(place.column):
                place = place._replace(slot=replace(slot, kind="text"))
            if slot.kind == "type":
                self._type_places[slot.target] = place
            elif half is not None or source >= 0:
                self._places.append(place)
            if slot.kind in ("text", "memo", "extra"):  # it may be in a later table too
                later = [
                    (n, each) for n, each in enumerate(joins.halves) if n > place.half and slot in each.places
                ]
                self._places += [
                    _Place(slot, n, each.places[slot], -1) for n, each in later if each.key is not slot
                ]
            if half is not None and slot.kind == "codes":
                member = self.tables.find(slot.target, slot.name[:8], slot.target.removesuffix("S"))
                self._codes[slot] = (
                    CodeTable(slot, layout, self.tables, member, self._scratch) if member else None
                )
        if all(slot.kind == "extra" for half in joins.halves for slot in half.places):
            problem = f"it has none of the columns of {layout.format}."
            raise Unreadable("ZBO002", problem, file=self.main.file)
        self._keys = {half.key for half in joins.halves}
        self._no_cells = [""] * max(len(half.member.names) + 1 for half in joins.halves)
        for holder in joins.halves:
            read = [i for slot, i in holder.places.items() if extras or slot.kind != "extra"]
            holder.member.reads_only([*read, holder.record_number])
            if kept := ", ".join(
                slot.name for slot in extras if slot.kind == "extra" and slot in holder.places
            ):
                message = f"these columns are not in the layout, and are kept in field 990: {kept}."
                self._log.add("ZBO018", message, file=holder.member.file)

    def _by_position(self) -> dict[str, str]:
        halves, dependents = self._joins.halves, self._joins.dependents
        later = [place for place in self._places if place.half and not halves[place.half].key]
        found = {place.slot.name: halves[place.half].member.name for place in later}
        return found | {slot.name: dependents[slot][1].member.name for slot in self._joins.numbered}

    def close(self) -> None:
        self._open.close()

    def fraction_read(self) -> float | None:
        return self._row_number / self.main.table.size if self.main.table.size else None

    def frames(self, log: Log) -> Iterator[Frame]:
        self._joins.load()
        for table in filter(None, self._codes.values()):
            table.load(self._log)
        for row in self.main.counted():
            self._row_number = row.number
            if row.deleted:
                self._joins.skip(row)
                continue
            place = f"row {row.number}"
            try:
                # As bytes it is compact, and the pipeline keeps its batches small however large a record is.
                frame = Frame(place, marshal.dumps(tuple(self._gather(row, log))))
            except Rejected as rejection:
                column = self._joins.main.control
                number = None if column is None else row.cells[column].strip()
                rejection.diagnostic = rejection.diagnostic._replace(
                    file=self.main.file, record=number or None
                )
                frame = Frame(place, b"", rejection)
            log.entries[:] = [found._replace(file=found.file or self.main.file) for found in log.entries]
            yield frame
        self._joins.report_orphans()

    def _gather(self, row: Row, log: Log) -> Gathered:
        for problem in row.problems:
            if problem.unusable and problem.column is None:
                raise Rejected(problem.code, problem.message)
        self.main.report(row, log)
        joins = self._joins
        related, origin = joins.join(row), joins.main.origin(row.number)
        used: list[RowId] = [(self.main.name, row.number)]
        spilled, memo = joins.overflow.items(origin) if joins.overflow and origin > 0 else (None, None)
        if origin == IN_DOUBT:
            log.add(
                "ZBO023", "it cannot be told which of the written rows this is; it is read from its cells."
            )
        columns = self._entries(self._halves(row, related, used, log), related, memo or "", used, log)
        own = [(joins.overflow.member.name, spilled)] if joins.overflow and spilled else []
        return Gathered(row.number, origin, joins.main.is_intact(row.number), columns, memo, used, own)

    def _halves(self, row: Row, related: Related, used: list[RowId], log: Log) -> list[Row | None]:
        """The row, and the one that continues it in each related table."""
        found: list[Row | None] = [row]
        for source, half in enumerate(self._joins.halves[1:], 1):
            rows = [Row(*other) for other in related.get(source, ())]
            found.append(rows[0] if rows and not rows[0].deleted else None)
            if found[-1]:
                used.append((half.member.name, rows[0].number))
            if len(rows) == 1 and found[-1]:
                continue
            key = half.key and f"{quote(row.cells[self._joins.main.places[half.key]])} in {half.key.name}"
            if not found[-1]:
                why = (
                    f"no row has {key}"
                    if key
                    else f"row {rows[0].number} is deleted"
                    if rows
                    else "it has no row"
                )
                log.add("ZBO016", f"in {half.member.file}, {why}, so the record lacks that table's columns.")
            for other in rows[1:]:
                half.member.reject(
                    "ZBO006", other.number, f"row {rows[0].number} has {key} too, and is the one read."
                )
        return found

    def _entries(
        self, rows: list[Row | None], related: Related, memo: str, used: list[RowId], log: Log
    ) -> list[tuple[int, list[Entry]]]:
        entries: list[tuple[int, list[Entry]]] = []
        cells = [[*row.cells, ""] if row else self._no_cells for row in rows]
        for index, (slot, half, column, source) in enumerate(self._places):
            cell, kind = cells[half][column], slot.kind
            if not cell and kind == "text":
                continue
            if kind == "codes":
                found = self._coded_entries(slot, cell, overflow.more_codes(memo, slot.name), used, log)
            elif kind in ("rows", "pieces"):
                if cell != "true" and source not in related:
                    continue
                found = self._dependent_entries(slot, cell if column >= 0 else "true", related, used, log)
            elif not cell or (slot in self._keys and finding.MADE_UP_KEY.fullmatch(cell)):
                continue
            else:
                tag = self._tag(slot, rows, log) if slot.name in self._type_places else slot.tag
                if "|" in cell or "\n" in cell or cell[0] in " \t" or cell[-1] in " \t":
                    found = [(tag, text) for text in split_cell(slot, cell)]
                else:
                    found = [(tag, cell)]
            if half and entries and self._places[entries[-1][0]].slot is slot:
                self._merge(entries[-1][1], found, slot, half, log)
            elif found:
                entries.append((index, found))
        return entries

    def _merge(self, first: list[Entry], later: list[Entry], slot: Slot, half: int, log: Log) -> None:
        """Add what a later table has in the same column, unless the first has it too."""
        other = [entry for entry in later if entry not in first]
        if other and (slot.tag in ONE_TO_A_CELL or "100" <= slot.tag <= "245"):
            there = f"{quote(other[0][1])} in {self._joins.halves[half].member.file}"
            log.add("ZBO027", f"{slot.name} is {quote(first[0][1])}, which is read, but {there}.")
        else:
            first += other

    def _tag(self, slot: Slot, rows: list[Row | None], log: Log) -> str:
        _, half, index, _ = self._type_places[slot.name]
        if index < 0 or (row := rows[half]) is None:
            return slot.tag
        return self._types[slot].tag(row.cells[index], self._joins.halves[half].member, row.number, log)

    def _dependent_entries(
        self, slot: Slot, flag: str, related: Related, used: list[RowId], log: Log
    ) -> list[Entry]:
        if slot not in self._joins.dependents:
            log.add("ZBO003", f"{slot.name} is true, but {slot.target}.DBF is missing.")
            return []
        source, table = self._joins.dependents[slot]
        name, file = table.member.name, table.member.file
        if source not in related:
            log.add("ZBO011", f"{slot.name} is true, but {file} has no row for this record.")
            return []
        if flag != "true":
            log.add("ZBO011", f"{slot.name} is false, but {file} has rows for this record. They are read.")
        used += [(name, row[0]) for row in related[source]]
        return table.entries(slot, self._types[slot], related[source], log)

    def _coded_entries(
        self, slot: Slot, cell: str, more: list[str], used: list[RowId], log: Log
    ) -> list[Entry]:
        table, entries = self._codes[slot], []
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

    def show(self, records: list[Sequence[RowId]]) -> list[list[Section]]:
        """The cells that went into some records. Those of the overflow are left out."""
        wanted = {row for rows in records for row in rows if row[0].upper() != OVERFLOW}
        shown: dict[RowId, Section] = {}
        for name in {name for name, _ in wanted}:
            member, last = self.tables.members[name], max(number for other, number in wanted if other == name)
            hidden = () if self._options.report_unpublished else member.unread
            for number, cells, _, _ in islice(member.table.rows(), last):
                if (name, number) in wanted:
                    facts = {
                        c: v
                        for c, v in zip(member.names, cells, strict=True)
                        if v not in ("", "false") and c not in hidden
                    }
                    shown[name, number] = Section(f"{name}, row {number}", facts)
        return [[shown[row] for row in dict.fromkeys(rows) if row in shown] for rows in records]

    def describe(self) -> list[Section]:
        """The tables, after a reading of every row for its findings."""
        log, records = Log(), 0
        for frame in self.frames(log):
            records += 1
            try:
                if isinstance(frame.data, Rejected):
                    raise frame.data
                self.assembler(frame, log)
            except Rejected as rejection:
                log.append(rejection.diagnostic)
            for found in log.take():
                if found.code[:3] in ("ZBO", "DBF"):
                    file, place = found.file or self.main.file, found.location or frame.location
                    self._log.append(found._replace(file=file, location=place))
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
