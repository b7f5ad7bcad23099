"""The open tables of one database, and the account of their rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.sections import Section
from marcamc.formats.zboray.dependents import SHAPES, SPELLINGS
from marcamc.formats.zboray.finding import tables_in
from marcamc.tables.account import READ, REJECTED, WRITTEN, Ledger
from marcamc.tables.base import Row
from marcamc.tables.dbase import DbaseTable


class Member:
    """One table."""

    def __init__(self, table: DbaseTable, include_deleted: bool, log: Log) -> None:
        self.table, self.name, self.file = table, table.name, table.path.name
        self.names = [column.name.upper() for column in table.columns]
        self.size = len(table.dbf)
        self.ledger = Ledger()
        self.unread: list[str] = []
        self.is_lookup = False
        """Its rows are not at fault if no record uses them."""
        self._include_deleted, self._log = include_deleted, log

    def is_logical(self, column: int) -> bool:
        return self.table.columns[column].kind == "logical"

    def column(self, name: str) -> int | None:
        """The index of a column of ours: under any likely spelling, or else the only one of its shape."""
        found = [self.names.index(other) for other in SPELLINGS.get(name, (name,)) if other in self.names]
        alike = [i for i, c in enumerate(self.table.columns) if i and (c.kind, c.width) == SHAPES.get(name)]
        found += alike if len(alike) == 1 else []
        is_number = name in ("RECNUM", "FIELDNO", "PIECE")  # LINE or PART may just as well be the text
        return next((i for i in found if not is_number or (self.table.columns[i].width or 0) <= 10), None)

    def text_column(self, but: Iterable[int | None] = ()) -> int | None:
        """The column that holds the entries: by its name, or else the widest one."""
        columns, others = self.table.columns, set(but)
        texts = [i for i, column in enumerate(columns) if column.kind in ("text", "memo") and i not in others]
        named = self.column("TEXT")
        return (
            named if named in texts else max(texts, key=lambda i: columns[i].width or 1 << 16, default=None)
        )

    def reads_only(self, columns: Iterable[int | None]) -> None:
        """Name the other columns, which go into no record."""
        used = set(columns)
        self.unread = [name for index, name in enumerate(self.names) if index not in used]
        if self.unread:
            message = f"these columns are not in the layout, and are not read: {', '.join(self.unread)}."
            self._log.add("ZBO007", message, file=self.file)

    def counted(self) -> Iterator[Row]:
        """Every row, each entered in the account. `deleted` is true for those that are to be left out."""
        ledger = self.ledger
        for row in self.table.rows():
            if row.deleted:
                ledger.deleted += 1
                if not self._include_deleted:
                    yield row
                    continue
                row = row._replace(deleted=False)
            ledger.enter(row.number)
            yield row

    def live(self) -> Iterator[Row]:
        """The rows that are read, with their problems reported. A fragment is left out."""
        for row in self.counted():
            if not row.deleted and not (row.problems and self.report(row, self._log)):
                yield row

    def report(self, row: Row, log: Log) -> bool:
        """Log a row's problems, and say whether it is only a fragment."""
        for problem in row.problems:
            column = "" if problem.column is None else f", column {self.table.columns[problem.column].name}"
            log.add(problem.code, problem.message, file=self.file, location=f"row {row.number}{column}")
        return any(problem.unusable and problem.column is None for problem in row.problems)

    def add(self, code: str, row: int, message: str) -> None:
        self._log.add(code, message, file=self.file, location=f"row {row}")

    def reject(self, code: str, row: int, message: str) -> None:
        self.add(code, row, message)
        self.ledger.states[row] = REJECTED


class Shelf:
    def __init__(self, folder: Path, options: Options, log: Log) -> None:
        self.paths = tables_in(folder)
        self.members: dict[str, Member] = {}
        self.options = options
        self.proofread = True
        """False for tables that we wrote, whose code page is known."""
        self._log = log

    def open(self, path: Path) -> Member:
        options = self.options
        table = DbaseTable(path, options, self._log, proofread=self.proofread)
        self.members[table.name] = member = Member(table, options.include_deleted, self._log)
        return member

    def find(self, *names: str) -> Member | None:
        """Open the first of these tables that the folder has, and that is not open already."""
        paths = (self.paths[name] for name in names if name in self.paths)
        path = next((path for path in paths if path.stem not in self.members), None)
        return self.open(path) if path else None

    def written(self, rows: list[RowId]) -> None:
        members = self.members
        for name, number in rows:
            members[name].ledger.states[number] = WRITTEN

    def finish(self, main: Member, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        accounts = {}
        for member in sorted(self.members.values(), key=lambda member: member is not main):
            account = member.ledger.account(lookup=member.is_lookup)
            if member is main or member.table.size:
                accounts[member.name] = account | member.table.facts
            if rejects and account["rejected"]:
                states = (REJECTED,) if member.is_lookup else (READ, REJECTED)
                member.table.save(member.ledger.numbers(*states), rejects, beside=member is not main)
        return accounts

    def describe(self, main: Member) -> tuple[Section, str]:
        """A line for each table that has rows, and the share of the disk space that holds data."""
        lines: list[list[str | int]] = []
        all_used = all_bytes = empty = 0
        for member in sorted(self.members.values(), key=lambda member: member is not main):
            size = sum(path.stat().st_size for path in member.table.files)
            rows, deleted, used = member.table.dbf.usage()
            all_used, all_bytes, empty = (
                all_used + used,
                all_bytes + size,
                empty + (not rows and member is not main),
            )
            if rows or member is main:
                lines.append(
                    [member.file, len(member.names), rows - deleted, deleted, size, f"{used / size:.0%}"]
                )
        facts = {"Tables with no rows": str(empty)} if empty else {}
        columns = ["Table", "Columns", "Rows", "Deleted", "Bytes", "In use"]
        return Section("Tables", facts, columns, lines), f"{all_used / all_bytes:.0%} of {all_bytes:,} bytes"

    def close(self) -> None:
        for member in self.members.values():
            member.table.close()
