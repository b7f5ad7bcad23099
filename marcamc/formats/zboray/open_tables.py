"""Open the tables of a layout's folder, and find their columns under any likely name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from marcamc.core.diagnostics import Details, Log
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.scratch import scratch_database
from marcamc.core.sections import Section
from marcamc.formats.zboray import roles
from marcamc.formats.zboray.detection import tables_in
from marcamc.formats.zboray.layout import OVERFLOW
from marcamc.tables.account import REJECTED, CountedTable, TableSet
from marcamc.tables.base import Row
from marcamc.tables.dbase import DbaseTable
from marcamc.tables.left_out import LeftOut, left_out_of, report_left_out

_TABLE_SUFFIXES = (".dbf", ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")


class LayoutTable(CountedTable):
    table: DbaseTable

    def __init__(self, table: DbaseTable, include_deleted: bool, log: Log) -> None:
        super().__init__(table, include_deleted)
        self.names = [name.upper() for name in self.names]
        self.size, self._log = len(table.dbf), log

    def is_logical(self, column: int) -> bool:
        return self.table.columns[column].kind == "logical"

    def index_of(self, name: str) -> int | None:
        return roles.index_of(self.table.columns, name)

    def text_column(self, but: Iterable[int | None] = ()) -> int | None:
        return roles.text_index(self.table.columns, but)

    def reads_only(self, columns: Iterable[int | None]) -> None:
        """Report the other columns, which go into no record."""
        self.hidden = sorted(set(range(len(self.names))).difference(columns))
        if unread := ", ".join(self.names[index] for index in self.hidden):
            message = f"these columns are not in the layout, and are not read: {unread}."
            self._log.add("ZBO007", message, file=self.file, table=self.name)

    def live(self) -> Iterator[Row]:
        """The rows that are read, with their problems reported. A fragment is left out."""
        for row in self.rows():
            if self.is_live(row) and not (row.problems and self.report(row, self._log)):
                yield row

    def report(self, row: Row, log: Log) -> bool:
        """Log a row's problems, and say whether it is only a fragment."""
        for problem in row.problems:
            column = None if problem.column is None else self.table.columns[problem.column].name
            log.add(
                problem.code, problem.message, **self.place(row.number, column) | {"value": problem.value}
            )
        return any(problem.unusable and problem.column is None for problem in row.problems)

    def cell(self, row: int, index: int | None, value: str | None = None) -> Details:
        """The details of a finding that is located at a row, and is about one of its cells."""
        return self.place(row) | {"column": None if index is None else self.names[index], "value": value}

    def reject(self, code: str, message: str, row: int, index: int | None, value: str | None) -> None:
        self._log.add(code, message, **self.cell(row, index, value))
        self.ledger.states[row] = REJECTED


class LayoutTables(TableSet[LayoutTable]):
    def __init__(self, folder: Path, options: Options, log: Log) -> None:
        super().__init__()
        self.paths, self.options, self._log = tables_in(folder), options, log
        self.scratch = scratch_database()
        self.proofread = True
        """False for tables that we wrote, whose code page is known."""

    def open(self, path: Path) -> LayoutTable:
        table = DbaseTable(path, self.options, self._log, proofread=self.proofread)
        return self.add(LayoutTable(table, self.options.include_deleted, self._log))

    def find(self, *names: str) -> LayoutTable | None:
        """Open the first of these tables that the folder has, and that is not open already."""
        paths = (self.paths[name] for name in names if name in self.paths)
        path = next((path for path in paths if path.stem not in self.members), None)
        return self.open(path) if path else None

    def finish(self, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        """Leave the empty tables out of the account: a layout may have dozens."""
        accounts = super().finish(rejects)
        return {each.name: accounts[each.name] for each in self if each is self.main or each.table.size}

    def report_others(self, folder: Path, but: Iterable[Path] = ()) -> None:
        """Name and count the tables and sheets in a folder and its subfolders that were not read."""
        read = {member.table.path for member in self}.union(but)
        others: list[LeftOut] = []
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            is_litter = any(part.startswith((".", "~$")) for part in name.parts)
            if (
                path.suffix.lower() in _TABLE_SUFFIXES
                and path not in read
                and not is_litter
                and path.is_file()
            ):
                others += left_out_of(path, name.as_posix(), [])
        report_left_out(others, self._log, is_known=False)

    def show(self, records: list[Sequence[RowId]], unpublished: bool) -> list[list[Section]]:
        """Give a section to each row, with its filled cells. The overflow is left out."""
        sections = {}
        for (table, number), cells in self.cells(records, unpublished).items():
            if table.upper() != OVERFLOW:
                filled = {name: cell for name, cell in cells.items() if cell not in ("", "false")}
                sections[table, number] = Section(f"{table}, row {number}", filled)
        return [[sections[row] for row in dict.fromkeys(rows) if row in sections] for rows in records]

    def describe(self) -> tuple[Section, str]:
        """A line for each table that has rows, and the share of the disk space that holds data."""
        lines: list[list[str | int]] = []
        all_used = all_bytes = 0
        for member in self:
            size = sum(path.stat().st_size for path in member.table.files)
            rows, deleted, used = member.table.dbf.usage()
            all_used, all_bytes = all_used + used, all_bytes + size
            if rows or member is self.main:
                share = f"{used / size:.0%}"
                lines.append([member.file, len(member.names), rows - deleted, deleted, size, share])
        empty = len(self.members) - len(lines)
        facts = {"Tables with no rows": str(empty)} if empty else {}
        columns = ["Table", "Columns", "Rows", "Deleted", "Bytes", "In use"]
        return Section("Tables", facts, columns, lines), f"{all_used / all_bytes:.0%} of {all_bytes:,} bytes"

    def close(self) -> None:
        self.scratch.close()
        super().close()
