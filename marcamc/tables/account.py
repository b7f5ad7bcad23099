"""Row accounts: which rows of the input's tables were read, written and rejected."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, Generic, TypeVar

from marcamc.core.diagnostics import Details
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.sections import Section
from marcamc.tables.base import Row, Table

ABSENT, READ, WRITTEN, REJECTED, UNUSED = range(5)

PROGRESS_ROWS = 2000
_ROWS_SHOWN = 30


def cell_place(file: str, table: str, row: int, column: str | None = None) -> Details:
    location = f"row {row}, column {column}" if column else f"row {row}"
    return {"file": file, "location": location, "table": table, "row": row, "column": column}


class Ledger:
    """The state of each row of a table, at one byte a row."""

    def __init__(self) -> None:
        self.states = bytearray(1)
        self.deleted = 0

    def enter(self, number: int) -> None:
        """Count a row as read. Rows come in ascending order."""
        if number > len(self.states):
            self.states += bytes(number - len(self.states))
        self.states.append(READ)

    def state(self, number: int) -> int:
        return self.states[number] if number < len(self.states) else ABSENT

    def numbers(self, *states: int) -> Iterator[int]:
        return (number for number, state in enumerate(self.states) if state in states)

    def account(self, *, lookup: bool = False) -> dict[str, int]:
        """A row that reached no written record is rejected; in a look-up table it is merely unused."""
        waiting, written, rejected, unused = map(self.states.count, (READ, WRITTEN, REJECTED, UNUSED))
        counts = {
            "read": waiting + written + rejected + unused,
            "written": written,
            "rejected": rejected,
            "deleted": self.deleted,
        }
        if lookup:
            return counts | {"unused": waiting}
        return counts | {"rejected": rejected + waiting} | ({"unused": unused} if unused else {})


class CountedTable:
    """An open table, with the account of its rows."""

    is_lookup = False
    """True for a table of codes, whose rows are not at fault if no record uses them."""
    hidden: Collection[int] = ()
    """The indexes of the columns that reach no record. The report's samples leave them out."""
    on_rows: Callable[[str, float | None], None] | None = None
    """A callback for progress, which `rows` gives its file and the share that is read."""

    def __init__(self, table: Table, include_deleted: bool, name: str | None = None) -> None:
        self.table, self.include_deleted = table, include_deleted
        self.name, self.file = name or table.name, table.path.name
        self.names = [column.name for column in table.columns]
        self.ledger = Ledger()

    def rows(self) -> Iterator[Row]:
        """Yield every row, deleted ones too, and enter it in the account. Call this once."""
        ledger, states, next_report = self.ledger, self.ledger.states, PROGRESS_ROWS
        for row in self.table.rows():
            if row.deleted:
                ledger.deleted += 1
                if self.include_deleted:
                    ledger.enter(row.number)
            elif row.number == len(states):  # nearly every row
                states.append(READ)
            else:
                ledger.enter(row.number)
            if self.on_rows and row.number >= next_report:
                self.on_rows(self.file, self.fraction_read())
                next_report = row.number + PROGRESS_ROWS
            yield row

    def is_live(self, row: Row) -> bool:
        """Whether a row counts as read."""
        return not row.deleted or self.include_deleted

    def place(self, row: int, column: str | None = None) -> Details:
        """The details of a finding about a row or cell: `log.add(code, message, **table.place(7))`."""
        return cell_place(self.file, self.name, row, column)

    def fraction_read(self) -> float | None:
        return (len(self.ledger.states) - 1) / self.table.size if self.table.size else None

    def facts(self) -> dict[str, Any]:
        """The keys that follow its counts under the report's `tables`."""
        return self.table.facts

    def cells(self, numbers: Collection[int], unpublished: bool) -> dict[int, dict[str, str]]:
        """Read some rows again, and give their cells by column. `unpublished` keeps the hidden columns."""
        last = max(numbers, default=0)
        shown = [(i, name) for i, name in enumerate(self.names) if unpublished or i not in self.hidden]
        rows = takewhile(lambda row: row.number <= last, self.table.rows())
        return {
            row.number: {name: row.cells[i] for i, name in shown} for row in rows if row.number in numbers
        }


T = TypeVar("T", bound=CountedTable)


class TableSet(Generic[T]):
    """The open tables of one input. A record is made from one row of `main`, and any rows of the others."""

    main: T

    def __init__(self) -> None:
        self.members: dict[str, T] = {}

    def add(self, member: T) -> T:
        self.members[member.name] = member
        return member

    def __iter__(self) -> Iterator[T]:
        """Iterate over the tables, the main one first."""
        return iter(sorted(self.members.values(), key=lambda member: member is not self.main))

    def written(self, rows: Iterable[RowId]) -> None:
        """Count rows as written. A negative number is a row that was rejected while its record went on."""
        states = {name: member.ledger.states for name, member in self.members.items()}
        for table, number in rows:
            if number > 0:
                states[table][number] = WRITTEN
            elif states[table][-number] == READ:
                states[table][-number] = REJECTED

    def finish(self, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        """Save the rows that reached no record, and give each table's account for the report."""
        accounts = {}
        for member in self:
            counts = member.ledger.account(lookup=member.is_lookup)
            if rejects and counts["rejected"]:
                states = (REJECTED,) if member.is_lookup else (READ, REJECTED)
                member.table.save(member.ledger.numbers(*states), rejects, beside=member is not self.main)
            accounts[member.name] = counts | member.facts()
        return accounts

    def cells(self, records: Iterable[Sequence[RowId]], unpublished: bool) -> dict[RowId, dict[str, str]]:
        """The cells of the rows that went into some records, each of which is given by its `Record.rows`."""
        wanted: dict[str, set[int]] = {}
        for rows in records:
            for table, number in rows:
                wanted.setdefault(table, set()).add(number)
        return {
            (table, number): cells
            for table, numbers in wanted.items()
            for number, cells in self.members[table].cells(numbers, unpublished).items()
        }

    def show(self, records: list[Sequence[RowId]], unpublished: bool) -> list[list[Section]]:
        """Lay out those cells for the report: each record's main row, and then a grid for each table."""
        cells = self.cells(records, unpublished)
        shown: list[list[Section]] = [[] for _ in records]
        for member in self:
            for sections, rows in zip(shown, records, strict=True):
                own = [
                    (number, cells[table, number])
                    for table, number in rows
                    if table == member.name and number > 0
                ]
                if own:
                    sections.append(self._section(member, own))
        return shown

    def _section(self, member: T, rows: list[tuple[int, dict[str, str]]]) -> Section:
        number, first = rows[0]
        if member is self.main:
            filled = {column: cell for column, cell in first.items() if cell.strip()}
            return Section(f"{member.name}, row {number}", filled)
        grid: list[list[str | int]] = [[number, *cells.values()] for number, cells in rows[:_ROWS_SHOWN]]
        return Section(member.name, columns=["Row", *first], rows=grid)

    def release(self) -> None:
        for member in self.members.values():
            member.table.release()

    def close(self) -> None:
        for member in self.members.values():
            member.table.close()
