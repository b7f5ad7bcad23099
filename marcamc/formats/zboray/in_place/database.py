"""Open a layout's tables with indexes in memory, and read one record by its row number."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from hashlib import blake2s
from pathlib import Path
from typing import NamedTuple

from dbase_bridge import Column, TableEditor
from dbase_bridge.relations import IN_DOUBT, NEW
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, Rejected, quote
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.formats.zboray import detection, overflow
from marcamc.formats.zboray.database import report_guesses
from marcamc.formats.zboray.hand_typed import new_leader
from marcamc.formats.zboray.in_place.linked_tables import LinkedTable
from marcamc.formats.zboray.in_place.overflow_rows import OverflowRows
from marcamc.formats.zboray.joins import RelatedRows
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import CellEntry
from marcamc.formats.zboray.open_tables import LayoutTable
from marcamc.formats.zboray.record_encoder import MAX_RECORD
from marcamc.formats.zboray.row_decoder import JoinedRow
from marcamc.formats.zboray.row_reader import RowReader
from marcamc.tables.base import Row
from marcamc.tables.dbase import CODES


class StoredRow(NamedTuple):
    """All that the tables hold for one row of the main table."""

    joined: JoinedRow
    parts: list[Row | None]
    entries: dict[LayoutColumn, list[CellEntry]]
    findings: list[Diagnostic]

    @property
    def revision(self) -> str:
        """Hash the content. Unlike the record, it does not depend on the day on which it is read."""
        memo = self.joined.memo if self.joined.memo != overflow.TYPED else None
        content = [(column.name, found) for column, found in self.entries.items()], memo
        return blake2s(ascii(content).encode(), digest_size=10).hexdigest()


def open_reader(folder: Path, options: Options, log: Log) -> RowReader:
    found = detection.layout_to_read(folder, options) or detection.recognise(folder)
    if found is None:
        raise MarcamcError(
            "CAT001", "no table in this folder is in one of Zboray's layouts.", file=str(folder)
        )
    return RowReader(found.layout.format, Source(folder), options, log)


class Database:
    """No file stays open after `release`. After a failed change, it must be closed and opened again."""

    def __init__(self, folder: Path, options: Options, log: Log) -> None:
        self.folder, self.options = folder, options
        self.reader = reader = open_reader(folder, options, log)
        report_guesses(reader, log)
        self.layout, self.notation, self.joins = reader.layout, reader.decoder.notation, reader.joins
        self.editors: dict[str, TableEditor] = {}
        self.missing_tables: dict[str, list[Column]] = {}
        """The tables that the staged change needs, and that the folder lacks."""
        self.is_outdated = False
        """Whether the indexes do not follow the staged change, so that it must be opened again afterwards."""
        self.overflow: OverflowRows | None = None
        self._code_places = [place for place in reader.places if place.column.kind == "codes"]
        self.references = reader.references
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self._load(log)
            on_failure.pop_all()
        self.release()

    def _load(self, log: Log) -> None:
        joins = self.joins
        self.main = self.editor(joins.main.member)
        self.overflow = OverflowRows(self.editor(joins.overflow.member)) if joins.overflow else None
        if self.overflow:
            self.overflow.trace(joins.parts, self.main, log)
        self.is_live = [False, *self.main.live_flags()]
        """By row number."""
        self.linked: dict[int, LinkedTable] = {}
        """The dependent tables, and the parts that are not joined on `RECNO()`, by their source."""
        for part in joins.parts[1:]:
            if part.link_index is not None:
                editor, by_key = self.editor(part.member), part.key is not None
                self.linked[part.number] = LinkedTable(
                    editor, part.link_index, by_key=by_key, with_deleted=True
                )
        self.dependents = dict(joins.dependents.values())
        for source, each in self.dependents.items():
            self.linked[source] = LinkedTable(
                self.editor(each.member), each.link_index, by_key=bool(each.key)
            )
        self.keys = {
            column.name: LinkedTable(self.main, joins.main.places[column], by_key=True, with_deleted=True)
            for column in self.reader.keys
        }
        """The main table itself, indexed on each column that other tables are linked by."""
        self.is_renumbered = any(part.trace and part.trace.renumbered for part in joins.parts)
        self.traced = {
            part.number: {part.link(number): number for number in range(1, part.member.size + 1)}
            for part in joins.parts[1:]
            if self.is_renumbered and part.link_index is None
        }
        """After a PACK: for each part joined on `RECNO()`, its rows by their link."""

    @property
    def is_changed(self) -> bool:
        return any(file.is_changed for editor in self.editors.values() for file in editor.files)

    def editor(self, member: LayoutTable) -> TableEditor:
        if member.name not in self.editors:
            today, encoding = self.options.now().date(), self.notation.encoding
            self.editors[member.name] = TableEditor(member.table.dbf, encoding=encoding, date=today)
        return self.editors[member.name]

    @staticmethod
    def text_width(editor: TableEditor, column: int) -> int:
        """Give the room for text in a column. A date's is not its limit, since `fits` judges dates."""
        _, type, width, _ = editor.columns[column]
        return MAX_RECORD if type in "MD" else width

    def release(self) -> None:
        for member in self.reader.tables.members.values():
            member.table.close()
        for editor in self.editors.values():
            editor.close()
        if self.overflow:
            self.overflow.forget()

    def close(self) -> None:
        self.release()
        self.reader.tables.close()

    def key_owner(self, name: str, key: str) -> int | None:
        """Find the row that the dependents under a key belong to: the first live one that has it."""
        rows = self.keys[name].numbers(key)
        return next((number for number in rows if self.is_live[number]), min(rows, default=None))

    def key_name(self, source: int) -> str | None:
        """Name the main table's column that another table is linked by. None for the record number."""
        if source in self.dependents:
            return self.dependents[source].key
        column = self.joins.parts[source].key
        return column.name if column else None

    def link(self, source: int, number: int, cells: list[str]) -> int | str | None:
        """Give the link of a main row's rows in another table. None if they are another row's."""
        if (name := self.key_name(source)) is None:
            return self.joins.number_link(number) if source in self.dependents else number
        key = cells[self.keys[name].link].strip()
        return key if self.key_owner(name, key) == number else None

    def part_rows(self, number: int) -> list[Row | None]:
        """Read a main row, and the row that continues it in each other part, even a deleted one."""
        main = self._row(self.main, number)
        rows: list[Row | None] = [main]
        for part in self.joins.parts[1:]:
            editor = self.editor(part.member)
            if part.number in self.linked:
                numbers = self.linked[part.number].numbers(self.link(part.number, number, main.cells))
            elif self.is_renumbered:
                numbers = [self.traced[part.number].get(self.joins.main.link(number), 0)]
            else:
                numbers = [number]
            found = [self._row(editor, each) for each in numbers if 0 < each <= editor.count]
            rows.append(min(found, key=lambda row: row.deleted, default=None))
        return rows

    @staticmethod
    def _row(editor: TableEditor, number: int) -> Row:
        _, cells, deleted, _ = editor.row(number)
        return Row(number, cells, deleted)

    def read(self, number: int, memo: str | None = None, *, with_codes: bool = True) -> StoredRow:
        """Gather a row's entries, with staged changes. `memo` stands in for its overflow memo.

        Without `with_codes` it reads as if its cells of codes had been emptied, which is enough for a list.
        """
        log, joins, parts = Log(), self.joins, self.part_rows(number)
        main = parts[0]
        assert main
        origin = joins.main.origin(number)
        is_intact = False
        if memo is None and self.overflow and origin > 0:
            sums, memo = self.overflow.read(origin)
            checksum, _ = joins.main.fingerprint(main.cells)
            is_intact = sums.startswith(f"{checksum:08x}")
        elif origin == IN_DOUBT:
            log.add(
                "ZBO023", "it cannot be told which of the written rows this is; it is read from its cells."
            )
        related: RelatedRows = {}
        for source, table in self.dependents.items():
            if rows := self.linked[source].rows(self.link(source, number, main.cells)):
                related[source] = [(row.number, *table.cells_of([*row.cells, ""])) for row in rows]
        shown = [row if row and (main.deleted or not row.deleted) else None for row in parts]
        for place in self._code_places if not with_codes else ():
            if row := shown[place.part]:
                row.cells[place.position] = ""
        columns = self.reader.entries(shown, related, (with_codes and memo) or "", [], log)
        joined = JoinedRow(number, origin, is_intact, columns, memo, [], [])
        entries = {self.reader.places[index].column: found for index, found in columns}
        return StoredRow(joined, parts, entries, log.entries)

    def record(self, stored: StoredRow, log: Log | None = None) -> Record:
        """Decode a row as `convert` does, except that an empty row gives a record without fields."""
        decoder, own = self.reader.decoder, Log()
        try:
            if main := stored.parts[0]:
                self.joins.refuse_unlinked(main)
            return decoder.record_of(stored.joined, own)
        except Rejected as rejection:
            if rejection.diagnostic.code == "ZBO017":
                return Record(new_leader([]), [])
            found = rejection.diagnostic
            place = self.joins.main.member.place(stored.joined.number)
            raise MarcamcError(found.code, found.message, **place) from None
        finally:
            for found in [*stored.findings, *own.entries] if log else ():
                assert log
                log.append(decoder.located(found, stored.joined.number))

    def check_row(self, number: int, log: Log) -> None:
        """Log the faults of a main row's own cells, and a key that an earlier row has too."""
        row, member = self.main.row(number), self.joins.main.member
        for fault in row.faults:
            log.add(CODES[fault.kind], fault.message, **member.cell(number, fault.column, fault.value))
        for name, table in self.keys.items():
            key = row.cells[table.link].strip()
            if (owner := self.key_owner(name, key)) not in (None, number):
                message = f"the key {quote(key)} in column {name} is that of row {owner} too."
                log.add("ZBO006", message, **member.cell(number, table.link, key))

    def all_memos(self, text: str) -> Iterator[tuple[int, str]]:
        """Yield each row whose overflow has a text in its FIELD or CODES lines, with those lines."""
        stored, traced = self.overflow, self.joins.main.trace
        if stored and traced:
            rows = {origin: number for number, origin in enumerate(traced.origins) if origin > 0}
            yield from ((rows[origin], memo) for origin, memo in stored.memos_with(text) if origin in rows)

    def store_overflow(self, number: int, memo: str) -> None:
        """Stage a row's part of the overflow, with the checksums that its cells now have."""
        stored, parts = self.overflow, self.joins.parts
        assert stored
        rows = self.part_rows(number)
        prints = [
            part.fingerprint(row.cells if row else [""] * len(part.member.names))
            for part, row in zip(parts, rows, strict=True)
        ]
        _, control = prints[0]
        sums = " ".join([f"{checksum:08x}" for checksum, _ in prints])
        stored.write(number, sums, control, memo)
        if traced := self.joins.main.trace:
            traced.origins[number] = number

    def append_row(self) -> int:
        """Stage an empty row in the main table, and return its number."""
        self.is_live.append(True)
        if traced := self.joins.main.trace:
            traced.origins.append(NEW)
        return self.main.append(self.false_logicals(0))

    def false_logicals(self, part: int) -> dict[int, str]:
        table = self.joins.parts[part]
        logicals = [index for column, index in table.places.items() if column.is_logical]
        return {index: "false" for index in logicals if table.member.is_logical(index)}

    def set_deleted(self, number: int, deleted: bool) -> None:
        """Stage the mark of a record in every part. As in dBASE, its dependent rows stay as they are."""
        for part, row in zip(self.joins.parts, self.part_rows(number), strict=True):
            if row:
                self.editor(part.member).update(row.number, {}, deleted=deleted)
        self.is_live[number] = not deleted
