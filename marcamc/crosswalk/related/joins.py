"""Child and look-up tables, found by key: in memory while they are small, and else in a scratch database."""

from __future__ import annotations

import marshal
import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, count
from operator import itemgetter
from typing import Any

from marcamc.core.diagnostics import Details, Diagnostic, Log, finding, quote
from marcamc.core.documents import Mistake, listed
from marcamc.core.scratch import DiskMap
from marcamc.crosswalk.assembly import Fault, PackedRow, repeat_message
from marcamc.crosswalk.scope import ROW_NUMBER, Scope, Shape, picker
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.tables.account import REJECTED, CountedTable, Ledger
from marcamc.tables.base import Column, Problem, Row, Table
from marcamc.tables.corrected import RowCorrector

Key = Callable[[Sequence[str]], str]
Run = tuple[str, int, bytes]
"""Neighbouring child rows of one key: the key, the last one's number, and all as a marshalled list."""

_LAST_NUMBER = itemgetter(1)
_LONGEST_RUN = 100
_RUN_OVERHEAD = 330
"""The bytes of the Python objects that hold a run in memory."""
_index_numbers = count()


@lru_cache(maxsize=64)
def key_of(indexes: tuple[int, ...], nulls: frozenset[str], numeric: bool = False) -> Key:
    """The normalised key in these cells. It is empty if they are, or hold only null words.

    Tables that are joined alike get the same function, so that a row's key need be made only once.
    """
    if len(indexes) > 1:
        keys = [key_of((index,), nulls, numeric) for index in indexes]
        return lambda cells: " + ".join(parts) if any(parts := [key(cells) for key in keys]) else ""
    (index,), null_keys = indexes, frozenset(map(normal_key, nulls))

    @lru_cache(maxsize=256)  # codes are few, and the rows of one parent stand together
    def normalized(cell: str) -> str:
        key = normal_key(cell)
        return "" if key in null_keys else plain_number(key) if numeric else key

    return lambda cells: normalized(cells[index])


class KeyIndex:
    """A multimap on disk: any number of values under each key, in the order of their numbers."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._name = database, f"index{next(_index_numbers)}"
        database.execute(
            f"CREATE TABLE {self._name} (key, number, value, PRIMARY KEY (key, number)) WITHOUT ROWID"
        )
        self._insert = f"INSERT OR IGNORE INTO {self._name} VALUES (?, ?, ?)"
        self._select = f"SELECT value FROM {self._name} WHERE key = ? ORDER BY number"
        self._cursor = database.cursor()

    def fill(self, entries: Iterator[tuple[str, int, Any]]) -> None:
        self._database.executemany(self._insert, entries)

    def get(self, key: str) -> list[Any]:
        return [value for (value,) in self._cursor.execute(self._select, (key,))]

    def get_many(self, keys: Sequence[str]) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        marks = ",".join("?" * len(keys))
        query = f"SELECT key, value FROM {self._name} WHERE key IN ({marks}) ORDER BY key, number"
        for key, value in self._cursor.execute(query, keys).fetchall():
            found.setdefault(key, []).append(value)
        return found

    def around(self, key: str, number: int) -> list[tuple[int, Any]]:
        """Up to two entries on each side of a number, with their own numbers: the nearest before it first."""
        query = f"SELECT number, value FROM {self._name} WHERE key = ? AND number"
        before = self._cursor.execute(f"{query} < ? ORDER BY number DESC LIMIT 2", (key, number)).fetchall()
        return before + self._cursor.execute(f"{query} > ? ORDER BY number LIMIT 2", (key, number)).fetchall()

    def entry_from(self, number: int) -> Any:
        """The key, number and value with the lowest number from this one on; or None."""
        self._database.execute(f"CREATE INDEX IF NOT EXISTS {self._name}_number ON {self._name} (number)")
        query = f"SELECT key, number, value FROM {self._name} WHERE number >= ? ORDER BY number LIMIT 1"
        return self._cursor.execute(query, (number,)).fetchone()

    def first_from(self, number: int) -> Any:
        """That entry's value, or None."""
        _, _, value = self.entry_from(number) or (None, None, None)
        return value

    def numbers(self, key: str) -> Iterator[int]:
        query = f"SELECT number FROM {self._name} WHERE key = ? ORDER BY number"
        return (number for (number,) in self._database.execute(query, (key,)))

    def entries(self) -> Iterator[tuple[str, int, Any]]:
        return self._database.execute(f"SELECT key, number, value FROM {self._name}")


class JoinedTable(CountedTable):
    """A table that a crosswalk names. `spec` is its section there."""

    def __init__(self, name: str, table: Table, spec: dict[str, Any], include_deleted: bool) -> None:
        super().__init__(table, include_deleted, name)
        self.spec = spec
        self.lookups: list[LookupTable] = []
        self.keys: list[str] = []
        """The columns that joins use."""
        self.numeric_keys: set[str] = set()
        """Those of them that are compared as numbers."""
        self.uses: dict[str, list[str]] = {}
        """For each column, where it goes: tags, or words such as `key`."""
        self.corrector: RowCorrector | None = None
        self.left_out = 0
        """How many rows are left out only because their parents are."""

    @property
    def shape(self) -> Shape:
        return Shape(self.name, self.names, self.file, [lookup.shape for lookup in self.lookups])

    @property
    def unpublished(self) -> list[str]:
        return [column for column, uses in self.uses.items() if not uses]

    def facts(self) -> dict[str, Any]:
        left_out = self.left_out + len(self.omitted)
        facts = {"file": self.file, **self.table.facts, "columns": self.uses, "unpublished": self.unpublished}
        return {"left_out": left_out} | facts if left_out else facts

    @property
    def omitted(self) -> Collection[int]:
        """The rows that the corrections have left out."""
        return self.corrector.omitted if self.corrector else ()

    def rows(self) -> Iterator[Row]:
        """Yield every row as the source has it, with its number as a last cell."""
        return with_numbers(super().rows())

    def corrected_rows(self, log: Log) -> Iterator[Row]:
        """The same after the corrections. `log` counts those, and takes the warnings of rows that changed."""
        return self.rows() if self.corrector is None else self._corrected_rows(self.corrector, log)

    def _corrected_rows(self, corrector: RowCorrector, log: Log) -> Iterator[Row]:
        for row in self.rows():
            if self.is_live(row):
                if row.number in corrector.by_row:
                    for found in self.stale_findings(row, log):
                        log.append(found)
                row = corrector(row, log.tallies)
            yield row

    def corrected(self, row: Row) -> Row:
        """One row after the corrections, which are not counted."""
        return self.corrector(row) if self.corrector else row

    def stale_findings(self, row: Row, log: Log | None = None) -> Iterator[Diagnostic]:
        """Warn of each correction that was made for another row of this number."""
        for problem in self.corrector.stale(row, log.tallies if log else None) if self.corrector else ():
            place = self.place(row.number, None if problem.column is None else self.names[problem.column])
            yield finding(
                problem.code, problem.message, **place | {"value": problem.value, "problem": problem.problem}
            )

    def _has(self, names: Iterable[str]) -> bool:
        own = {ROW_NUMBER, *map(str.casefold, self.names)}
        return all(name.casefold() in own for name in names)

    def link(self, other: JoinedTable, on: Any, nulls: frozenset[str]) -> tuple[Key, Key]:
        """This table's key and the other's. `on` names columns that both have, or maps ours to theirs."""
        pairs = on if isinstance(on, dict) else {name: name for name in listed(on)}
        if not (self._has(pairs) and other._has(pairs.values())) and (
            self._has(pairs.values()) and other._has(pairs)
        ):
            swapped = ", ".join(f'{theirs} = "{ours}"' for ours, theirs in pairs.items())
            raise Mistake(f"the column of {self.name} comes first. Write {{ {swapped} }}.")
        ours = tuple(map(self.shape.require, pairs))
        theirs = tuple(map(other.shape.require, pairs.values()))
        numeric = False
        for member, indexes in ((self, ours), (other, theirs)):
            columns = [*member.table.columns, Column(ROW_NUMBER, "number")]
            member.keys += [columns[index].name for index in indexes]
            numeric |= any(columns[index].kind == "number" for index in indexes)
        for member in (self, other) if numeric else ():
            member.numeric_keys.update(member.keys[-len(pairs) :])
        return key_of(ours, nulls, numeric), key_of(theirs, nulls, numeric)

    def packer(self, scope: Scope, keep_bad_cells: bool) -> Callable[[Row], PackedRow]:
        """The function that looks up a row's codes and takes the cells that the rules use."""
        pick, lookups = picker(scope.used), self.lookups
        slots = {index: slot for slot, index in enumerate(scope.used)}

        def pack(row: Row) -> PackedRow:
            number, cells, deleted, problems = row
            if not (problems or deleted or lookups):
                return number, pick(cells), (), ()
            used = []
            faults: list[Fault] = []
            if problems:
                cells = list(cells)
                for problem in problems:
                    faults += _faults(problem, cells, slots, keep_bad_cells)
            if deleted:
                faults.append((None, "XWK018", "the row is marked as deleted.", {}, False))
            for lookup in lookups:
                key = lookup.owner_key(row.cells)
                found_row, found = lookup.find(key)
                cells = cells + found
                if found_row:
                    used.append((lookup.name, found_row))
                elif key:
                    faults += lookup.miss(key)
            return number, pick(cells), faults, used

        return pack


def with_numbers(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        row.cells.append(str(row.number))
        yield row


def _faults(problem: Problem, cells: list[str], slots: dict[int, int], keep_bad_cells: bool) -> list[Fault]:
    details: Details = {"value": problem.value, "problem": problem.problem}
    if problem.column is None:
        return [(None, problem.code, problem.message, details, problem.unusable)]
    if problem.column not in slots:
        return []  # a column that is not published has nothing to lose, and its values stay out of the report
    message = problem.message
    if problem.unusable and keep_bad_cells:
        message += " It is kept as it stands."
    elif problem.unusable:
        cells[problem.column], message = "", f"{message} It is left out."
    return [(slots[problem.column], problem.code, message, details, False)]


class LookupTable(JoinedTable):
    """A table of codes. Its row's cells follow those of each row that has its code."""

    is_lookup = True
    own_key: Key
    owner_key: Key
    owner_column: str

    def load(self, store: DiskMap[Any], log: Log) -> None:
        """Index the rows by code. With --include-deleted, a deleted row has its code if no live row does."""
        self._store, self.ledger = store, Ledger()
        unpublished = self.unpublished
        slots = {index: index for index, name in enumerate(self.names) if name not in unpublished}
        for row in self.corrected_rows(log):
            key = self.own_key(row.cells)
            if row.deleted:
                store.add(f"deleted {key}", row.number)
            if self.is_live(row) and self._is_usable(row, key, slots, log) and key:
                stored = marshal.dumps((row.number, row.cells))
                store.add(f"included {key}" if row.deleted else f"live {key}", stored)
        self.find = lru_cache(maxsize=5000)(self._find)

    def _is_usable(self, row: Row, key: str, slots: dict[int, int], log: Log) -> bool:
        """Report a row's faults, and reject it if one is fatal."""
        faults = [fault for problem in row.problems for fault in _faults(problem, row.cells, slots, False)]
        if not row.deleted and row.number not in self.omitted and (stored := self._store.get(f"live {key}")):
            earlier, _ = marshal.loads(stored)
            faults.append(
                (
                    None,
                    "XWK004",
                    f"{repeat_message(key, earlier)}; this row is rejected.",
                    {"value": key},
                    True,
                )
            )
        for index, code, message, details, fatal in faults:
            place = self.place(row.number, self.names[index] if isinstance(index, int) else None)
            log.add(code, message, **place | details)
            if fatal:
                self.ledger.states[row.number] = REJECTED
        return self.ledger.states[row.number] != REJECTED

    def _find(self, key: str) -> tuple[int, list[str]]:
        """The number and cells of a code's row; 0 and empty cells if it has none."""
        stored = self._store.get(f"live {key}") or self._store.get(f"included {key}")
        return marshal.loads(stored) if stored else (0, [""] * (len(self.names) + 1))

    def miss(self, key: str) -> list[Fault]:
        """The fault of a row whose code is not here, as `missing` has it."""
        policy, deleted = self.spec.get("missing", "warn"), self._store.get(f"deleted {key}")
        where = f"deleted from {self.file} (row {deleted})" if deleted else f"not in {self.file}"
        problem, column = f"{quote(key)} is {where}", self.owner_column
        details: Details = {"value": key, "code_list": ("lookup", self.name)}
        if policy == "reject":
            return [(column, "XWK008", f"{problem}; the row is rejected.", details, True)]
        if policy == "warn":
            return [(column, "XWK009", f"{problem}, so what it stands for is left out.", details, False)]
        return []


class ChildTable(JoinedTable):
    """A table with any number of rows for each row of the main one."""

    own_key: Key
    parent_key: Key
    index: KeyIndex
    """The runs by key, unless they are held in memory."""

    def load(
        self, database: sqlite3.Connection, rows: Iterable[Row], pack: Callable[[Row], Any], room: int = 0
    ) -> int:
        """Index the rows by key: in memory if they fit in `room` bytes. Give the room that is left."""
        self.index = KeyIndex(database)
        self._held: list[Run] = []
        self._by_key: dict[str, list[bytes]] = {}
        runs, size = self._runs(rows, pack), 0
        for run in runs:
            key, _, stored = run
            self._held.append(run)
            self._by_key.setdefault(key, []).append(stored)
            size += _RUN_OVERHEAD + len(key) + len(stored)
            if size > room:
                first_runs, self._held, self._by_key = self._held, [], {}
                self.index.fill(chain(first_runs, runs))
                return room
        return room - size

    def _runs(self, rows: Iterable[Row], pack: Callable[[Row], Any]) -> Iterator[Run]:
        run: list[Any] = []
        run_key, last, own_key = "", 0, self.own_key
        for row in rows:
            if row.deleted and not self.include_deleted:
                continue
            key = own_key(row.cells)
            if run and (key != run_key or len(run) == _LONGEST_RUN):
                yield run_key, last, marshal.dumps(run)
                run = []
            run.append(pack(row))
            run_key, last = key, row.number
        if run:
            yield run_key, last, marshal.dumps(run)

    def stored_under(self, keys: Sequence[str]) -> list[Sequence[bytes]]:
        """The marshalled rows of each key. An empty key has none."""
        found = self._by_key or self.index.get_many(list(filter(None, keys)))
        return [found.get(key, ()) if key else () for key in keys]

    def runs_with(self, state: int) -> Iterator[Run]:
        """Yield, in the table's order, each run that has a row in this state."""
        last = 0
        while (number := self.ledger.states.find(state, last + 1)) > 0:
            place = bisect_left(self._held, number, key=_LAST_NUMBER)
            run = self._held[place] if place < len(self._held) else self.index.entry_from(number)
            if run is None:  # the table could not be read to its end
                return
            _, last, _ = run
            yield run
