"""Related tables indexed with all their columns, so that any rules can be tried on any rows at once."""

from __future__ import annotations

import marshal
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import closing
from copy import deepcopy
from dataclasses import astuple
from operator import attrgetter
from typing import Any

from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import Frame
from marcamc.core.scratch import Spool
from marcamc.crosswalk.assembly import RecordAssembler, Repeat
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.related.database import RelatedTables, UniqueValues
from marcamc.crosswalk.related.locate import READING_KEYS
from marcamc.crosswalk.related.tree_tables import TreeTables, rejection_of
from marcamc.tables.base import Problem, Row

_PAGE = 100


def joins_of(crosswalk: CrosswalkDocument) -> list[Any]:
    """The parts of a crosswalk that decide how tables are read and joined. Others need no new index."""
    keys = ("table", "file", "on", "from", *READING_KEYS)
    specs = [("source", "", crosswalk.source)]
    specs += [(kind, *named) for kind in ("child", "lookup") for named in crosswalk.section(kind).items()]
    return [crosswalk.nulls, *((kind, name, list(map(spec.get, keys))) for kind, name, spec in specs)]


class PagedTree:
    """The records of a hierarchy. Any row may move any other, so a new crosswalk needs a new one."""

    def __init__(self, tables: TreeTables, progress: Callable[[int], None]) -> None:
        self.tables = tables
        self._frames: Spool[tuple[str, int, bool, Frame]] = Spool(_PAGE)
        tables.build(progress)
        for unit, frame in tables.unit_frames():
            data = frame.data.diagnostic if isinstance(frame.data, Rejected) else frame.data
            self._frames.append((unit.table, unit.row, unit.is_implied, frame._replace(data=data)))

    def __len__(self) -> int:
        return len(self._frames)

    def frames(self, start: int, limit: int) -> Iterator[tuple[int, int, dict[str, str], Frame]]:
        """Yield units from position `start` on: the position, the row's number and cells, and the frame."""
        first = max(start, 1)
        page = deepcopy(self._frames[first - 1 : first - 1 + max(limit, 0)])  # steps change their records
        cells = self.tables.cells([[(table, row) for table, row, _, _ in page]], unpublished=True)
        for position, (table, row, is_implied, frame) in enumerate(page, first):
            if isinstance(frame.data, Diagnostic):
                frame = frame._replace(data=rejection_of(frame.data))
            yield position, row, {} if is_implied else cells[table, row], frame


class PagedTables:
    def __init__(self, tables: RelatedTables, progress: Callable[[int], None]) -> None:
        """Read every table. `progress` is called with the number of main rows read so far."""
        self.tables, self.joins = tables, joins_of(tables.crosswalk)
        self.rows: Spool[Row] = Spool(_PAGE)
        """The main rows that count as read."""
        tables.load([_plain] * len(tables.children))
        for row in filter(tables.main.is_live, tables.main.rows()):
            self.rows.append(row)
            if len(self.rows) % _PAGE == 0:
                progress(len(self.rows))
        self._checks: object = None
        self.use(tables.crosswalk)
        self._repeats_at(len(self.rows) - 1)  # now, so that the last page comes as quickly as the first

    def use(self, crosswalk: CrosswalkDocument) -> None:
        """Compile a crosswalk that has the same joins. Raises `CrosswalkError`."""
        main, *children = self.tables.shapes()
        self.assembler = RecordAssembler(crosswalk, main, children, self.tables.now)
        for lookup in self.tables.lookups:
            lookup.spec = crosswalk.data["lookup"][lookup.name]
        checks = crosswalk.source, crosswalk.section("lookup")
        if checks != self._checks:  # they decide which rows are rejected, and so which values repeat
            self._checks, self._search = checks, self._find_repeats(self.assembler)
            self._repeats: Spool[list[Repeat]] = Spool(_PAGE)

    def _find_repeats(self, assembler: RecordAssembler) -> Iterator[list[Repeat]]:
        """Yield each row's repeats of `unique` values, as a conversion finds them."""
        pack, *_ = self.tables.packers(assembler)
        with closing(UniqueValues(assembler)) as unique:
            if self.tables.main.include_deleted:
                unique.claim_live_rows(self.rows, pack)
            for row in self.rows:
                yield unique.claim_row(row.number, pack(row))

    def _repeats_at(self, index: int) -> list[Repeat]:
        if index < 0 or not self.assembler.main.unique:
            return []
        while len(self._repeats) <= index:
            self._repeats.append(next(self._search))
        return self._repeats[index]

    def frames(self, start: int, limit: int) -> Iterator[tuple[int, Row, Frame]]:
        """Yield main rows from row number `start` on, each with its position from 1 and its frame."""
        pack, *child_packers = self.tables.packers(self.assembler)
        first = bisect_left(self.rows, start, key=attrgetter("number"))
        for index in range(first, min(first + limit, len(self.rows))):
            row, log, stored = self.rows[index], Log(), []
            for child, pack_child in zip(self.tables.children, child_packers, strict=True):
                key = child.parent_key(row.cells)
                runs = map(marshal.loads, child.index.get(key) if key else ())
                stored.append([marshal.dumps([pack_child(_row(*plain)) for plain in run]) for run in runs])
            repeats = self._repeats_at(index)
            data = self.assembler.frame_data(pack(row), stored, log, lambda *_: repeats)  # noqa: B023
            yield index + 1, row, Frame(f"row {row.number}", b"", data, log.entries)


def _plain(row: Row) -> tuple[Any, ...]:
    """A row as marshal can store it."""
    return row.number, row.cells, row.deleted, list(map(astuple, row.problems))


def _row(number: int, cells: list[str], deleted: bool, problems: list[Any]) -> Row:
    return Row(number, cells, deleted, [Problem(*problem) for problem in problems])
