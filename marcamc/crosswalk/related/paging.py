"""Related tables indexed with all their columns, so that any rules can be tried on any rows at once.

The rows are stored as the source has them, and are corrected as a page is made.
"""

from __future__ import annotations

import marshal
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import closing
from copy import deepcopy
from dataclasses import astuple
from operator import attrgetter
from typing import Any

from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import Frame
from marcamc.core.scratch import DiskMap, Spool, scratch_database
from marcamc.crosswalk.assembly import RecordAssembler
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.related.database import RelatedTables
from marcamc.crosswalk.related.joins import ChildTable, JoinedTable, Key, KeyIndex, LookupTable
from marcamc.crosswalk.related.locate import READING_KEYS
from marcamc.crosswalk.related.moves import Moves, can_follow
from marcamc.crosswalk.related.repeats import RepeatIndex
from marcamc.crosswalk.related.tree_tables import TreeTables, rejection_of
from marcamc.tables.base import Problem, Row

_PAGE = 100


def joins_of(crosswalk: CrosswalkDocument) -> list[Any]:
    """The parts of a crosswalk that decide how tables are read and joined. Others need no new index."""
    keys = ("table", "file", "on", "from", *READING_KEYS)
    specs = [("source", "", crosswalk.source)]
    specs += [(kind, *named) for kind in ("child", "lookup") for named in crosswalk.section(kind).items()]
    return [crosswalk.nulls, *((kind, name, list(map(spec.get, keys))) for kind, name, spec in specs)]


def _read_again(table: JoinedTable, number: int) -> Row | None:
    """Fetch a row of a table that is not stored, if it was read."""
    rows = table.table.rows() if number > 0 and table.ledger.state(number) else ()
    row = next((row for row in rows if row.number == number), None)
    return row and row._replace(cells=[*row.cells, str(number)])


class PagedTree:
    """The records of a hierarchy. Any row may move any other, so a new crosswalk needs a new one."""

    def __init__(self, tables: TreeTables, progress: Callable[[int], None]) -> None:
        self.tables = tables
        self._frames: Spool[tuple[str, int, bool, Frame]] = Spool(_PAGE)
        tables.build(progress)
        self._positions = {table.name: array("i", [0]) * len(table.ledger.states) for table in tables}
        """For each row, the position of the first unit that it went into."""
        for position, (unit, frame) in enumerate(tables.unit_frames(), 1):
            data = frame.data.diagnostic if isinstance(frame.data, Rejected) else frame.data
            self._frames.append((unit.table, unit.row, unit.is_implied, frame._replace(data=data)))
            for table, number in () if unit.is_implied else unit.rows:
                if table in self._positions and not self._positions[table][abs(number)]:
                    self._positions[table][abs(number)] = position

    def __len__(self) -> int:
        return len(self._frames)

    def frames(self, start: int, limit: int) -> Iterator[tuple[int, JoinedTable, int, dict[str, str], Frame]]:
        """Yield units from position `start` on: the position, table, row number, cells and frame."""
        first = max(start, 1)
        page = deepcopy(self._frames[first - 1 : first - 1 + max(limit, 0)])  # steps change their records
        cells = self.tables.cells([[(table, row) for table, row, _, _ in page]], unpublished=True)
        for position, (table, row, is_implied, frame) in enumerate(page, first):
            if isinstance(frame.data, Diagnostic):
                frame = frame._replace(data=rejection_of(frame.data))
            yield position, self.tables.members[table], row, {} if is_implied else cells[table, row], frame

    def row_at(self, table: JoinedTable, number: int) -> Row | None:
        return _read_again(table, number)

    def start_for(self, table: JoinedTable, row: Row) -> int | None:
        """The `start` of the page that begins with the record which a row goes into."""
        return self._positions[table.name][row.number] or None


class PagedTables:
    def __init__(self, tables: RelatedTables, progress: Callable[[int], None]) -> None:
        """Read every table. `progress` is called with the number of main rows read so far."""
        self.tables, self.joins = tables, joins_of(tables.crosswalk)
        self.rows: Spool[Row] = Spool(_PAGE)
        """The main rows that count as read."""
        self._numbers = array("I")
        self._database = tables.cleanup.enter_context(closing(scratch_database()))
        self._lookups: dict[str, tuple[object, DiskMap[Any]]] = {}
        """For each look-up, the corrections that it was loaded with, and its store."""
        self._rekeyed: dict[str, tuple[object, KeyIndex]] = {}
        """The indexes of row numbers by corrected key that had to be built, with their corrections."""
        for child in tables.children:
            child.load(self._database, child.rows(), _plain)
        for row in filter(tables.main.is_live, tables.main.rows()):
            self.rows.append(row)
            self._numbers.append(row.number)
            if len(self.rows) % _PAGE == 0:
                progress(len(self.rows))
        self._repeats = tables.cleanup.enter_context(
            closing(RepeatIndex(tables.main, self.rows, self._main_row))
        )
        self.use(tables.crosswalk)

    def use(self, crosswalk: CrosswalkDocument) -> None:
        """Compile a crosswalk that has the same joins, with its corrections. Raises `CrosswalkError`."""
        tables = self.tables
        main, *children = tables.shapes()
        self.assembler = RecordAssembler(crosswalk, main, children, tables.now)
        tables.use_corrections(self.assembler)
        for lookup in tables.lookups:
            lookup.spec = crosswalk.data["lookup"][lookup.name]
            self._load(lookup)
        self._moves = {
            child.name: self._moves_in(child, child.own_key, child.keys) for child in tables.children
        }
        pack, *_ = tables.packers(self.assembler)
        self._repeats.use(self.assembler, pack)

    def _load(self, lookup: LookupTable) -> None:
        """Index a look-up, and do so again when its own corrections change."""
        corrections, store = self._lookups.get(lookup.name, (None, None))
        if store is None or corrections != _state_of(lookup):
            if store is not None:
                store.close()
            self._lookups[lookup.name] = _state_of(lookup), self.tables.load_lookup(lookup)

    def _moves_in(self, table: JoinedTable, key: Key, names: list[str]) -> Moves | None:
        """None if the corrections of these key columns cannot be followed without a new index."""
        columns = {index for index, name in enumerate(table.names) if name in names}
        if not can_follow(table, columns):
            return None
        return Moves(table, columns, lambda row: [key(row.cells)], lambda number: self.row_at(table, number))

    def _main_row(self, number: int) -> Row | None:
        index = bisect_left(self._numbers, number)
        return self.rows[index] if index < len(self._numbers) and self._numbers[index] == number else None

    def row_at(self, table: JoinedTable, number: int) -> Row | None:
        """A row that counts as read, as the source has it."""
        if table is self.tables.main:
            return self._main_row(number)
        if not isinstance(table, ChildTable):
            return _read_again(table, number)
        run = table.index.first_from(number) if number < len(table.ledger.states) else None
        return next((row for row in _rows_in(run) if row.number == number), None) if run else None

    def _numbers_by_key(self, name: str, table: JoinedTable, rows: Iterator[Row], key: Key) -> KeyIndex:
        """Index the rows' numbers by their corrected keys, unless that is done for these corrections."""
        state = _state_of(table, table.keys)
        if name not in self._rekeyed or self._rekeyed[name][0] != state:
            index = KeyIndex(self._database)
            index.fill((key(table.corrected(row).cells), row.number, None) for row in rows)
            self._rekeyed[name] = state, index
        return self._rekeyed[name][1]

    def _children(self, child: ChildTable, key: str) -> list[Row]:
        """The corrected rows that have a key."""
        if child.corrector is None:
            return [row for run in child.index.get(key) for row in _rows_in(run)]
        if moves := self._moves[child.name]:
            runs = [run for old in moves.keys_for(key) for run in child.index.get(old)]
            rows, numbers = (
                {row.number: row for run in runs for row in _rows_in(run)},
                moves.rows.get(key, ()),
            )
        else:
            index = self._numbers_by_key(child.name, child, _all_rows(child), child.own_key)
            rows, numbers = {}, set(index.numbers(key))
        rows |= {number: row for number in numbers if (row := self.row_at(child, number))}
        corrected = map(child.corrected, sorted(rows.values(), key=attrgetter("number")))
        return [row for row in corrected if child.own_key(row.cells) == key]

    def start_for(self, table: JoinedTable, row: Row) -> int | None:
        """The `start` of the page that begins with the record which a row goes into."""
        main = self.tables.main
        if table is main:
            return row.number
        if not isinstance(table, ChildTable) or not (key := table.own_key(table.corrected(row).cells)):
            return None
        index = self._numbers_by_key(f"parents of {table.name}", main, iter(self.rows), table.parent_key)
        return next(index.numbers(key), None)

    def frames(self, start: int, limit: int) -> Iterator[tuple[int, Row, Frame]]:
        """Yield main rows from row number `start` on, each with its position from 1 and its frame."""
        main = self.tables.main
        pack, *child_packers = self.tables.packers(self.assembler)
        first = bisect_left(self._numbers, start)
        for index in range(first, min(first + limit, len(self.rows))):
            source, log, stored = self.rows[index], Log(), []
            row = main.corrected(source)
            log.entries += main.stale_findings(source)
            for child, pack_child in zip(self.tables.children, child_packers, strict=True):
                key = child.parent_key(row.cells)
                rows = self._children(child, key) if key else []
                stored.append([marshal.dumps(list(map(pack_child, rows)))] if rows else [])
            repeats = self._repeats.repeats(source)
            data = self.assembler.frame_data(pack(row), stored, log, lambda *_: repeats)  # noqa: B023
            yield index + 1, source, Frame(f"row {row.number}", b"", data, log.entries)


def _state_of(table: JoinedTable, columns: list[str] | None = None) -> object:
    """The corrections of a table, or of some of its columns, for telling whether they have changed."""
    names = [name.casefold() for name in columns or ()]
    corrections = table.corrector.corrections if table.corrector else []
    own = [each for each in corrections if columns is None or each.column.casefold() in names]
    values = table.corrector.values.values() if own and table.corrector else ()
    return own, [list(column.splitters) for column in values if column.splitters]


def _plain(row: Row) -> tuple[Any, ...]:
    """A row as marshal can store it."""
    return row.number, row.cells, row.deleted, list(map(astuple, row.problems))


def _rows_in(run: bytes) -> Iterator[Row]:
    for number, cells, deleted, problems in marshal.loads(run):
        yield Row(number, cells, deleted, [Problem(*problem) for problem in problems])


def _all_rows(child: ChildTable) -> Iterator[Row]:
    for _, _, run in child.index.entries():
        yield from _rows_in(run)
