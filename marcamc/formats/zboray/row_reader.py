"""Read the rows of a layout's main table, each with the entries that all the tables hold for it."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from dbase_bridge.file_states import changed_files, file_states
from dbase_bridge.relations import IN_DOUBT
from marcamc.core.diagnostics import Log, Rejected, Unreadable, quote
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.record import RowId
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import CodeEntry, RecordCounts
from marcamc.formats.zboray import detection, overflow
from marcamc.formats.zboray.joins import LayoutJoins, RelatedRows
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, OVERFLOW, REFERENCES, LayoutColumn, shipped
from marcamc.formats.zboray.lookups import CodeTableReader, EntryTypes
from marcamc.formats.zboray.notation import CellEntry, CellNotation, split_cell
from marcamc.formats.zboray.open_tables import LayoutTables
from marcamc.formats.zboray.row_decoder import JoinedRow, RowDecoder
from marcamc.formats.zboray.row_origins import PartTable
from marcamc.formats.zboray.table_pairs import tables_elsewhere
from marcamc.tables.base import Row


class ColumnPlace(NamedTuple):
    """Where a column of the layout is in these tables."""

    column: LayoutColumn
    part: int
    position: int
    """Its index in that part's table, or -1 if no table has it."""
    source: int
    """The key of its dependent rows in `RelatedRows`, or -1."""


def _find(format: str, source: Source, options: Options) -> detection.DetectedLayout:
    path = source.path
    if path is None or path.suffix.lower() == ".gz":
        raise Unreadable("ZBO002", f"{format} is a folder of tables: name the folder, or its main table.")
    by_layout = detection.layout_to_read(path, options)
    for found in (by_layout, detection.recognise(path, tables_elsewhere(source))):
        if found and found.layout.format == format:
            return found
    if found := detection.with_layout(path, shipped(format)):
        return found
    if not source.is_folder:
        return detection.DetectedLayout(shipped(format), path)
    raise Unreadable("ZBO002", f"no table in this folder has the columns of {format}.")


class RowReader:
    def __init__(self, format: str, source: Source, options: Options, log: Log) -> None:
        found = _find(format, source, options)
        self.layout, self._log = found.layout, log
        self.places: list[ColumnPlace] = []
        self.type_places: dict[str, ColumnPlace] = {}
        self.codes: dict[LayoutColumn, CodeTableReader | None] = {}
        self._folder, self._states = found.main.parent, file_states(found.main.parent)
        self.tables = LayoutTables(found.main.parent, options, log)
        self.tables.paths |= tables_elsewhere(source)
        with ExitStack() as on_failure:
            on_failure.callback(self.tables.close)
            self.joins = LayoutJoins(found, self.tables, log)
            self.main = self.tables.main = self.joins.main.member
            # A column that a user's own layout file does not name is not published, as with a crosswalk.
            self._place_columns(keep_extras=bool(found.own_copy) or found.layout.is_standard)
            self.references = self.tables.find(REFERENCES) if self.layout.subjects else None
            """The table of the subjects' references, which go into no catalogue record."""
            if self.references:
                self.references.is_lookup = True
            on_failure.pop_all()
        stored = self.joins.overflow
        lost_overflow = bool(found.own_copy and not stored)
        self.is_typed = stored.is_typed if stored else not found.own_copy
        """Whether the tables are a site's own, and not ones that we wrote."""
        # In tables of ours, plain text means the usual indicators in every row, whoever typed it.
        thesaurus = found.layout.typed_thesaurus if self.is_typed else "0"
        encoding = self.main.table.facts["encoding"]
        self.decoder = RowDecoder(
            file=self.main.file,
            table=self.main.name,
            columns=[place.column for place in self.places],
            notation=CellNotation(found.layout, encoding, is_typed=self.is_typed and bool(stored)),
            numbered=[column.name for column in self.joins.numbered],
            by_position=self._by_position(),
            thesaurus=thesaurus,
            now=options.now(),
            dialect=options.dialect,
            lost_overflow=lost_overflow,
        )
        self.files = [path for member in self.tables.members.values() for path in member.table.files]
        self.files += filter(None, [found.own_copy])
        paths = self.tables.paths
        beside = paths.values() if source.is_folder else detection.continuations(found.main, paths)
        if others := ", ".join(path.name for path in beside if path not in self.files):
            log.add("ZBO008", f"these tables are no part of the layout, and are not read: {others}.")
        if lost_overflow:
            message = f"{OVERFLOW}.DBF is missing, so the records lack what the columns could not hold."
            log.add("ZBO009", message)

    def _place_columns(self, keep_extras: bool) -> None:
        layout, parts, extras = self.layout, self.joins.parts, self.joins.extras.values()
        self.types = {column: EntryTypes(column, layout) for column in (*layout.columns, *extras)}
        kept = list(extras) if keep_extras else []
        for column in layout.all_columns + kept:
            self._place_column(column)
        if all(column.kind == "extra" for part in parts for column in part.places):
            raise Unreadable("ZBO002", f"it has none of the columns of {layout.format}.", file=self.main.file)
        self.keys = self._linking_columns()
        """The columns of the main table that other tables are linked by."""
        self._no_cells = [""] * max(len(part.member.names) + 1 for part in parts)
        for part in parts:
            read = [index for column, index in part.places.items() if kept or column.kind != "extra"]
            part.member.reads_only([*read, part.record_number])
            if names := ", ".join(
                column.name for column in kept if column.kind == "extra" and column in part.places
            ):
                message = f"these columns are not in the layout, and are kept in field 990: {names}."
                self._log.add("ZBO018", message, file=part.member.file, table=part.member.name, tag="990")

    def _linking_columns(self) -> set[LayoutColumn]:
        linked = {table.key for _, table in self.joins.dependents.values()}
        of_parts = {part.key for part in self.joins.parts if part.key}
        return of_parts | {column for column in self.joins.main.places if column.name in linked}

    def _place_column(self, column: LayoutColumn) -> None:
        """Note which tables have a column of the layout, and open its table of codes."""
        parts = self.joins.parts
        holders = [number for number, part in enumerate(parts) if column in part.places]
        first = min(holders, default=0)
        source, _ = self.joins.dependents.get(column, (-1, None))
        place = ColumnPlace(column, first, parts[first].places.get(column, -1), source)
        if holders and column.is_logical and not parts[first].member.is_logical(place.position):
            place = place._replace(column=replace(column, kind="text"))
        if column.kind == "type":
            self.type_places[column.target] = place
        elif holders or source >= 0:
            self.places.append(place)
        if column.kind in ("text", "memo", "extra"):  # it may be in a later table too
            later = [number for number in holders[1:] if parts[number].key is not column]
            self.places += [ColumnPlace(column, number, parts[number].places[column], -1) for number in later]
        if holders and column.kind == "codes":
            member = self.tables.find(column.target, column.name[:8], column.target.removesuffix("S"))
            self.codes[column] = CodeTableReader(column, self.layout, self.tables, member) if member else None

    def _by_position(self) -> dict[str, str]:
        parts, dependents = self.joins.parts, self.joins.dependents
        later = [place for place in self.places if place.part and not parts[place.part].key]
        found = {place.column.name: parts[place.part].member.name for place in later}
        return found | {
            column.name: table.member.name for column, (_, table) in dependents.items() if not table.key
        }

    def frames(self, log: Log) -> Iterator[Frame]:
        self.joins.load()
        for table in filter(None, self.codes.values()):
            table.load(self._log)
        for row in self.main.rows():
            if not self.main.is_live(row):
                self.joins.skip(row)
                continue
            place = f"row {row.number}"
            try:
                # As bytes it is compact, and the pipeline keeps its batches small however large a record is.
                frame = Frame(place, marshal.dumps(tuple(self._joined_row(row, log))))
            except Rejected as rejection:
                control = self.joins.main.control
                number = None if control is None else row.cells[control].strip() or None
                located = self.decoder.located(rejection.diagnostic, row.number)
                rejection.diagnostic = located._replace(record=number)
                frame = Frame(place, b"", rejection)
            log.entries[:] = [self.decoder.located(found, row.number) for found in log.entries]
            yield frame
        self.joins.report_orphans()
        read = {path.name for path in self.files}
        if changed := [name for name in changed_files(self._folder, self._states) if name in read]:
            message = (
                f"{', '.join(changed)} changed while being read, so a record may be part old and part new."
            )
            self._log.add("CAT026", message)

    def code_entries(self) -> Iterator[CodeEntry]:
        """Yield every entry of the tables of codes, used or not."""
        for column, table in self.codes.items():
            if table is None:
                continue
            for row, code, entry in table.all_entries():
                fields = self.decoder.fields_of(column, entry, is_typed=self.is_typed)
                as_typed, _ = self.decoder.notation.read(column, entry)
                field = fields[0] if len(fields) == 1 else as_typed
                yield CodeEntry(code, field, len(fields) > 1, table.member.file, table.member.name, row)

    def _joined_row(self, row: Row, log: Log) -> JoinedRow:
        for problem in row.problems:
            if problem.unusable and problem.column is None:
                raise Rejected(problem.code, problem.message, value=problem.value)
        self.main.report(row, log)
        joins = self.joins
        related, origin = joins.join(row), joins.main.origin(row.number)
        used: list[RowId] = [(self.main.name, row.number)]
        spilled, memo = joins.overflow.memo_of(origin) if joins.overflow and origin > 0 else (None, None)
        if origin == IN_DOUBT:
            message = "it cannot be told which of the written rows this is; it is read from its cells."
            log.add("ZBO023", message)
        entries = self.entries(self._part_rows(row, related, used, log), related, memo or "", used, log)
        own = [(joins.overflow.member.name, spilled)] if joins.overflow and spilled else []
        return JoinedRow(row.number, origin, joins.main.is_intact(row.number), entries, memo, used, own)

    def _part_rows(self, row: Row, related: RelatedRows, used: list[RowId], log: Log) -> list[Row | None]:
        """The row, and the one that continues it in each related table."""
        found: list[Row | None] = [row]
        for source, part in enumerate(self.joins.parts[1:], 1):
            rows = [Row(*other) for other in related.get(source, ())]
            first = rows[0] if rows and not rows[0].deleted else None
            found.append(first)
            if first:
                used.append((part.member.name, first.number))
            if len(rows) > 1 or not first:
                self._report_mismatch(row, part, rows, log)
        return found

    def _report_mismatch(self, row: Row, part: PartTable, rows: list[Row], log: Log) -> None:
        """Report that a related table has no live row for a main row, or several."""
        name = part.key.name if part.key else None
        value = row.cells[self.joins.main.places[part.key]] if part.key else None
        key = None if value is None else f"{quote(value)} in {name}"
        if not rows or rows[0].deleted:
            why = f"row {rows[0].number} is deleted" if rows else "it has no row"
            why = f"no row has {key}" if key else why
            message = f"in {part.member.file}, {why}, so the record lacks that table's columns."
            log.add("ZBO016", message, column=name, value=value)
        for other in rows[1:]:
            message = f"row {rows[0].number} has {key} too, and is the one read."
            part.member.reject("ZBO006", message, other.number, part.link_index, value)

    def entries(
        self, rows: list[Row | None], related: RelatedRows, memo: str, used: list[RowId], log: Log
    ) -> list[tuple[int, list[CellEntry]]]:
        """Gather a record's entries from its row in each part, by the index of their column in `places`."""
        self._row_number = rows[0].number if rows[0] else 0
        entries: list[tuple[int, list[CellEntry]]] = []
        previous = None
        cells = [[*row.cells, ""] if row else self._no_cells for row in rows]
        for index, (column, part, position, source) in enumerate(self.places):
            cell, kind = cells[part][position], column.kind
            if not cell and kind == "text":
                continue
            if kind == "codes":
                found = self._coded_entries(column, cell, overflow.more_codes(memo, column.name), used, log)
            elif kind in ("rows", "pieces"):
                if cell != "true" and source not in related:
                    continue
                found = self._dependent_entries(column, cell if position >= 0 else "true", related, used, log)
            else:
                found = self._text_entries(column, cell, rows, log)
            if part and column is previous:
                _, first = entries[-1]
                self._merge(first, found, column, part, log)
            elif found:
                entries.append((index, found))
                previous = column
        return entries

    def _text_entries(
        self, column: LayoutColumn, cell: str, rows: list[Row | None], log: Log
    ) -> list[CellEntry]:
        if not cell or (column in self.keys and detection.MADE_UP_KEY.fullmatch(cell)):
            return []
        tag, typed = column.tag, self.type_places.get(column.name)
        if typed and typed.position >= 0 and (row := rows[typed.part]):
            member = self.joins.parts[typed.part].member
            tag = self.types[column].tag(row.cells[typed.position], member, row.number, typed.position, log)
        if "|" in cell or "\n" in cell or cell[0] in " \t" or cell[-1] in " \t":
            return [(tag, text) for text in split_cell(column, cell)]
        return [(tag, cell)]

    def _merge(
        self, first: list[CellEntry], later: list[CellEntry], column: LayoutColumn, part: int, log: Log
    ) -> None:
        """Add a later table's entries for the same column, unless the field cannot repeat."""
        other = [entry for entry in later if entry not in first]
        if other and (column.tag in ONE_TO_A_CELL or "100" <= column.tag <= "245"):
            (_, kept), (tag, dropped) = first[0], other[0]
            there = f"{quote(dropped)} in {self.joins.parts[part].member.file}"
            message = f"{column.name} is {quote(kept)}, which is read, but {there}."
            log.add("ZBO027", message, column=column.name, tag=tag, value=dropped)
        else:
            first += other

    def _dependent_entries(
        self, column: LayoutColumn, flag: str, related: RelatedRows, used: list[RowId], log: Log
    ) -> list[CellEntry]:
        source, table = self.joins.dependents.get(column, (-1, None))
        if table is None or source not in related:
            if any(c.shares == column.name and at in related for c, (at, _) in self.joins.dependents.items()):
                return []  # its entries are in the table of another type
            code, lack = "ZBO003", f"{column.target}.DBF is missing"
            if table:
                code, lack = "ZBO011", f"{table.member.file} has no row for this record"
            log.add(code, f"{column.name} is true, but {lack}.", column=column.name)
            return []
        name, file = table.member.name, table.member.file
        if flag != "true":
            message = f"{column.name} is false, but {file} has rows for this record. They are read."
            log.add("ZBO011", message, column=column.name)
        used += [(name, number) for number, *_ in related[source]]
        return table.entries(column, self.types[column], related[source], log)

    def _coded_entries(
        self, column: LayoutColumn, cell: str, more: list[str], used: list[RowId], log: Log
    ) -> list[CellEntry]:
        table, entries = self.codes[column], []
        if table is None:
            if cell:
                message = f"{column.name} has {quote(cell)}, but {column.target}.DBF is missing."
                log.add("ZBO003", message, column=column.name, value=cell)
            return []
        for code in (table.codes_in(cell) if cell else []) + more:
            if coded := table.find(code):
                entries.append(coded.entry)
                used += coded.rows
            else:
                message = f"the code {quote(code)} is not in {table.member.file}, and is left out."
                log.add("ZBO013", message, **self.main.place(self._row_number, column.name) | {"value": code})
        return entries

    def describe(self) -> tuple[list[Section], RecordCounts]:
        """Describe the tables and count the records, after reading every row for its findings."""
        log, records, rejected = Log(), 0, 0
        for frame in self.frames(log):
            records += 1
            try:
                if isinstance(frame.data, Rejected):
                    raise frame.data
                self.decoder(frame, log)
            except Rejected as rejection:
                log.append(rejection.diagnostic)
                rejected += 1
            for found in log.take():
                if found.code[:3] in ("ZBO", "DBF"):
                    self._log.append(found._replace(location=found.location or frame.location))
        tables, share = self.tables.describe()
        facts = {
            "Main table": self.main.file,
            "Records": f"{records:,}",
            "Code page": self.main.table.facts["encoding"],
        }
        for part in self.joins.parts[1:]:
            facts[f"{part.member.file} joined on"] = part.key.name if part.key else "RECNO()"
        facts |= {f"Rows {name}": f"{n:,}" for (group, name), n in log.tallies.items() if group == "rows"}
        facts["Disk in use"] = share
        return [Section("Layout", facts), tables], RecordCounts(records - rejected, rejected)
