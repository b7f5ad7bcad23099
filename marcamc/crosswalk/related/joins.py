"""Child and look-up tables, held in a scratch database and found by key."""

from __future__ import annotations

import marshal
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

from marcamc.core.diagnostics import Log, quote
from marcamc.core.documents import Mistake, listed
from marcamc.core.record import RowId
from marcamc.crosswalk.scope import ROW_NUMBER, Scope, Shape, Where, picker
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.tables.account import REJECTED, Ledger
from marcamc.tables.base import Problem, Row, Table

Key = Callable[[Sequence[str]], str]

Fault = tuple[Where | None, str, str, bool]
"""A slot, a code, a message, and whether the row must be rejected."""
Packed = tuple[int, Sequence[str], Sequence[Fault], Sequence[RowId]]
"""A row on its way to the mapper: its number, cells by slot, faults and the look-up rows it used."""

_LONGEST_RUN = 100
_store_numbers = count()


def key_of(indexes: Sequence[int], nulls: frozenset[str], numeric: bool = False) -> Key:
    """The normalised key in these cells. It is empty if they are, or hold only null words."""

    null_keys = frozenset(map(normal_key, nulls))

    @lru_cache(maxsize=4096)
    def part(cell: str) -> str:
        key = normal_key(cell)
        return "" if key in null_keys else plain_number(key) if numeric else key

    if len(indexes) == 1:
        index = indexes[0]
        return lambda cells: part(cells[index])
    return lambda cells: " + ".join(parts) if any(parts := [part(cells[index]) for index in indexes]) else ""


def repeat_message(value: str, earlier: int) -> str:
    return f"{quote(value)} is already used by row {earlier}"


class Store:
    """Values under keys, in the order they were put."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._name = database, f"store{next(_store_numbers)}"
        database.execute(
            f"CREATE TABLE {self._name} (key, number, value, PRIMARY KEY (key, number)) WITHOUT ROWID"
        )
        self._insert = f"INSERT OR IGNORE INTO {self._name} VALUES (?, ?, ?)"
        self._select = f"SELECT value FROM {self._name} WHERE key = ? ORDER BY number"
        self._cursor = database.cursor()

    def fill(self, entries: Iterator[tuple[str, int, Any]]) -> None:
        self._database.executemany(self._insert, entries)

    def put(self, key: str, number: int, value: Any) -> bool:
        """False if that key and number were taken already."""
        return self._cursor.execute(self._insert, (key, number, value)).rowcount > 0

    def get(self, key: str) -> list[Any]:
        return [value for (value,) in self._cursor.execute(self._select, (key,))]

    def get_many(self, keys: Sequence[str]) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        marks = ",".join("?" * len(keys))
        query = f"SELECT key, value FROM {self._name} WHERE key IN ({marks}) ORDER BY key, number"
        for key, value in self._cursor.execute(query, keys).fetchall():
            found.setdefault(key, []).append(value)
        return found

    def entries(self) -> Iterator[tuple[str, int, Any]]:
        return self._database.execute(f"SELECT key, number, value FROM {self._name}")


class Member:
    """A table that takes part in a conversion, with its ledger."""

    def __init__(self, name: str, table: Table, spec: dict[str, Any], include_deleted: bool) -> None:
        self.name, self.table, self.spec = name, table, spec
        self.file = table.path.name
        self.ledger = Ledger()
        self.lookups: list[Lookup] = []
        self.include_deleted = include_deleted
        self.keys: list[str] = []
        """The columns that joins use."""

    @property
    def shape(self) -> Shape:
        columns = [column.name for column in self.table.columns]
        return Shape(self.name, columns, self.file, [lookup.shape for lookup in self.lookups])

    def rows(self) -> Iterator[Row]:
        """Every row, with its number as a last cell. Those that count as read are entered in the ledger."""
        ledger, enter = self.ledger, self.ledger.enter
        for row in self.table.rows():
            number, cells, deleted, _ = row
            cells.append(str(number))
            if deleted:
                ledger.deleted += 1
            if not deleted or self.include_deleted:
                enter(number)
            yield row

    def is_live(self, row: Row) -> bool:
        return not row.deleted or self.include_deleted

    def _has(self, names: Iterable[str]) -> bool:
        own = {ROW_NUMBER, *(column.name.casefold() for column in self.table.columns)}
        return all(name.casefold() in own for name in names)

    def link(self, other: Member, on: Any, nulls: frozenset[str]) -> tuple[Key, Key]:
        """This table's key and the other's. `on` names columns that both have, or maps ours to theirs."""
        pairs = on if isinstance(on, dict) else {name: name for name in listed(on)}
        if not (self._has(pairs) and other._has(pairs.values())) and (
            self._has(pairs.values()) and other._has(pairs)
        ):
            swapped = ", ".join(f'{theirs} = "{ours}"' for ours, theirs in pairs.items())
            raise Mistake(f"the column of {self.name} comes first. Write {{ {swapped} }}.")
        sides = [
            (self, [self.shape.require(name) for name in pairs]),
            (other, [other.shape.require(name) for name in pairs.values()]),
        ]
        numeric = False
        for member, indexes in sides:
            columns = [*member.table.columns, None]
            member.keys += [column.name if (column := columns[i]) else ROW_NUMBER for i in indexes]
            numeric |= any(
                column is None or column.kind == "number" for column in (columns[i] for i in indexes)
            )
        return key_of(sides[0][1], nulls, numeric), key_of(sides[1][1], nulls, numeric)

    def packer(self, scope: Scope, keep_bad_cells: bool) -> Callable[[Row], Packed]:
        """What makes a row ready for the mapper: looks up its codes and takes the cells that rules use."""
        pick, lookups, slots = (
            picker(scope.used),
            self.lookups,
            {i: slot for slot, i in enumerate(scope.used)},
        )

        def pack(row: Row) -> Packed:
            cells, used = row.cells, []
            faults: list[Fault] = []
            if row.problems:
                cells = list(cells)
                for problem in row.problems:
                    faults += _faults(problem, cells, slots, keep_bad_cells)
            if row.deleted:
                faults.append((None, "XWK018", "the row is marked as deleted.", False))
            for lookup in lookups:
                number, found = lookup.find(lookup.owner_key(row.cells))
                cells = cells + found
                if number:
                    used.append((lookup.name, number))
                elif key := lookup.owner_key(row.cells):
                    faults += lookup.miss(key)
            return row.number, pick(cells), faults, used

        return pack


def _faults(problem: Problem, cells: list[str], slots: dict[int, int], keep_bad_cells: bool) -> list[Fault]:
    if problem.column is None:
        return [(None, problem.code, problem.message, problem.unusable)]
    if problem.column not in slots:
        return []  # a column that is not published has nothing to lose, and its values stay out of the report
    message = problem.message
    if problem.unusable and keep_bad_cells:
        message += " It is kept as it stands."
    elif problem.unusable:
        cells[problem.column], message = "", f"{message} It is left out."
    return [(slots[problem.column], problem.code, message, False)]


class Lookup(Member):
    """A table of codes. Its row's cells follow those of each row that has its code."""

    own_key: Key
    owner_key: Key
    owner_column: str

    def load(self, database: sqlite3.Connection, wanted: set[str], log: Log) -> None:
        store, self._deleted = Store(database), Store(database)
        columns = self.table.columns
        slots = {index: index for index, column in enumerate(columns) if column.name in wanted}
        # Deleted rows come second, so that with --include-deleted a live row still wins its code.
        for row in self.rows():
            key = self.own_key(row.cells)
            if row.deleted:
                self._deleted.put(key, row.number, row.number)
            if not self.is_live(row):
                continue
            faults = [
                fault for problem in row.problems for fault in _faults(problem, row.cells, slots, False)
            ]
            if key and not row.deleted and (earlier := store.get(key)):
                problem = f"{repeat_message(key, marshal.loads(earlier[0])[0])}; this row is rejected."
                faults.append((None, "XWK004", problem, True))
            for index, code, message, _ in faults:
                column = f", column {columns[index].name}" if isinstance(index, int) else ""
                log.add(code, message, file=self.file, location=f"row {row.number}{column}")
            if any(fault[-1] for fault in faults):
                self.ledger.states[row.number] = REJECTED
            elif key:
                store.put(key, row.number + (row.deleted << 40), marshal.dumps((row.number, row.cells)))
        nothing = (0, [""] * (len(columns) + 1))
        self.find: Callable[[str], tuple[int, list[str]]] = lru_cache(maxsize=5000)(
            lambda key: marshal.loads(found[0]) if (found := store.get(key)) else nothing
        )

    def miss(self, key: str) -> list[Fault]:
        policy, deleted = self.spec.get("missing", "warn"), self._deleted.get(key)
        where = f"deleted from {self.file} (row {deleted[0]})" if deleted else f"not in {self.file}"
        problem = f"{quote(key)} is {where}"
        if policy == "reject":
            return [(self.owner_column, "XWK008", f"{problem}; the row is rejected.", True)]
        return (
            [(self.owner_column, "XWK009", f"{problem}, so what it stands for is left out.", False)]
            if policy == "warn"
            else []
        )


class Child(Member):
    """A table with any number of rows for each row of the main one."""

    own_key: Key
    parent_key: Key

    def load(self, database: sqlite3.Connection, pack: Callable[[Row], Packed]) -> None:
        """Neighbouring rows of one key are stored together, as a marshalled list."""
        self.store = Store(database)
        self.store.fill(self._runs(pack))

    def _runs(self, pack: Callable[[Row], Packed]) -> Iterator[tuple[str, int, bytes]]:
        run: list[Any] = []
        run_key, own_key = "", self.own_key
        for row in filter(self.is_live, self.rows()):
            key = own_key(row.cells)
            if run and (key != run_key or len(run) == _LONGEST_RUN):
                yield run_key, run[0][0], marshal.dumps(run)
                run = []
            run.append(pack(row))
            run_key = key
        if run:
            yield run_key, run[0][0], marshal.dumps(run)
