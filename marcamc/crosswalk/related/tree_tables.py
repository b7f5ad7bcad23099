"""The tables of a hierarchy. Every row is mapped and placed before any record goes out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeVar

from marcamc.cataloguing import units
from marcamc.core.diagnostics import Diagnostic, Log, Rejected, finding, in_words, nearest, plural, quote
from marcamc.core.documents import Mistake
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.scratch import DiskMap
from marcamc.core.sections import Section
from marcamc.crosswalk import unit_words
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.related import unit_records
from marcamc.crosswalk.related.carrying import Name
from marcamc.crosswalk.related.database import OpenRelated, RelatedTables
from marcamc.crosswalk.related.joins import JoinedTable, Key
from marcamc.crosswalk.related.placing import Placer
from marcamc.crosswalk.related.tree import NO_PARENT, Tree, Unit
from marcamc.crosswalk.related.unit_records import Ancestor
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.unit_rules import PART_KEY
from marcamc.tables.account import ABSENT, TableSet
from marcamc.tables.base import Row, Table
from marcamc.tables.sheet import joined

_UNIT, _IMPLIED = "\0unit", "\0implied"
"""Stand for a table in `Record.rows`, before a unit's id. An implied unit's follows the row that names it."""
_SENT, _WRITTEN = 1, 2
_Resource = TypeVar("_Resource", Tree, units.UnitNumbers, DiskMap[int], Table, RelatedTables)


@dataclass
class _Source:
    """A table whose rows are units."""

    tables: RelatedTables
    owner: _Source | None = None
    """For a part: the table that has its parents."""
    own_key: Key | None = None
    parts: dict[str, Key] = field(default_factory=dict)
    """For each table below it, the key that its rows go by there."""


class TreeTables(TableSet[JoinedTable]):
    """Making one checks the whole crosswalk against the tables' columns, before any row is read."""

    def __init__(
        self,
        table: Table,
        crosswalk: CrosswalkDocument,
        open_related: OpenRelated,
        options: Options,
        log: Log,
    ) -> None:
        super().__init__()
        self.crosswalk, self.log, self._now = crosswalk, log, options.now()
        self._implied: Counter[tuple[str, str]] = Counter()
        """How many units each table implies, by their level."""
        self._implied_written: Counter[str] = Counter()
        self._states = bytearray()
        self._sources: dict[str, _Source] = {}
        with ExitStack() as self._cleanup:
            self._tree = self._closed(Tree())
            self._numbers, self._owners = self._closed(units.UnitNumbers()), self._closed(DiskMap[int]())
            first = self._add_source(RelatedTables(table, crosswalk, open_related, options, log))
            self.main = first.tables.main
            for name, spec in crosswalk.section("part").items():
                with crosswalk.at("part", name):
                    if name.casefold() in map(str.casefold, self.members):
                        raise Mistake(f"two tables are called {name}. Rename this one, and give its `file`.")
                    own = self._closed(open_related(name, spec))
                tables = RelatedTables(own, crosswalk.part(name), open_related, options, log, name)
                self._link(self._add_source(tables), first, spec)
            self._cleanup = self._cleanup.pop_all()

    def _closed(self, resource: _Resource) -> _Resource:
        return self._cleanup.enter_context(closing(resource))

    def _add_source(self, tables: RelatedTables) -> _Source:
        self.members |= self._closed(tables).members
        source = self._sources[tables.main.name] = _Source(tables)
        return source

    def _link(self, part: _Source, first: _Source, spec: dict[str, Any]) -> None:
        table = part.tables.main
        earlier = {name: source for name, source in self._sources.items() if source is not part}
        with self.crosswalk.at("part", table.name, "from"):
            if (name := spec.get("from", self.main.name)) not in earlier:
                raise Mistake(
                    f"{quote(name)} is neither the main table nor an earlier part. {nearest(name, earlier)}"
                )
        owner = part.owner = earlier.get(name, first)
        with self.crosswalk.at("part", table.name, "on"):
            part.own_key, owner.parts[table.name] = table.link(
                owner.tables.main, spec["on"], self.crosswalk.nulls
            )

    def build(self, progress: Callable[[int], None] = lambda rows: None) -> None:
        """Read, map and place every row. `progress` is called with the number of units so far."""
        for source in self._sources.values():
            assembler = source.tables.assembler
            context = RowContext(assembler.mapper.main, 0)
            with closing(Placer(self._tree, source.tables.main, assembler.units, context)) as placer:
                self._read(source, placer, progress)
                placer.finish()
                self._report_repeats(source.tables.main, placer.carried.repeated)
        for id in self._tree.break_loops():
            self._warn(id, "HIE004", "its parents lead back to itself, so it is kept without a parent.")
        self._states = bytearray(len(self._tree.parents))

    def _read(self, source: _Source, placer: Placer, progress: Callable[[int], None]) -> None:
        table, assembler, log = source.tables.main, source.tables.assembler, Log()
        owner_key = ""
        for row, packed, frame in source.tables.framed_rows(log):
            if row.number % 100 == 0:
                progress(len(self._tree.parents) - 1)
            _, raw, _, _ = packed
            filled = [cell.strip() for cell in row.cells[:-1] if cell.strip()]
            if self._is_no_unit(table, row, filled, placer):
                log.take()
                continue
            unit, owner = self._mapped(source, row, frame, log), NO_PARENT
            if source.own_key:
                key = source.own_key(row.cells) or (owner_key if PART_KEY in assembler.units.repeat else "")
                if key != owner_key:
                    placer.carried.reset()
                owner_key, owner = key, self._owner(source, key, unit, placer)
            scope = assembler.mapper.main
            id = placer.add(unit, scope.clean(raw, RowContext(scope, row.number)), filled, owner)
            for part, key_of in source.parts.items():
                if (key := key_of(row.cells)) and not self._owners.add(f"{part}\0{key}", id):
                    self._owners.add(f"{part}\0{key}\0again", row.number)
        self.log.tallies.update(log.tallies)

    def _is_no_unit(self, table: JoinedTable, row: Row, filled: list[str], placer: Placer) -> bool:
        """Pass over a total or a box's heading. Like a header, it does not count as read."""
        if filled and unit_words.is_total(filled):
            what = "is a total"
        elif placer.is_box_heading(filled):
            what = "names the container of the rows below it"
        else:
            return False
        table.ledger.states[row.number] = ABSENT
        text, problem = joined(filled), f"{what}, and is not read as a record."
        details = table.place(row.number) | {"value": text, "problem": f"the row {problem}"}
        self.log.add("HIE013", f"{quote(text)} {problem}", **details)
        return True

    def _mapped(self, source: _Source, row: Row, frame: Frame, log: Log) -> Unit:
        table = source.tables.main
        unit = Unit(table.name, row.number, rows=[(table.name, row.number)])
        try:
            if isinstance(frame.data, Rejected):
                raise frame.data
            record = source.tables.assembler(frame, log)
        except Rejected as rejection:
            unit.rejection = rejection.diagnostic
        else:
            unit.leader, unit.pairs, unit.rows = str(record.leader), record.pairs, record.rows
            unit.title, unit.level = unit_records.title_of(record), units.level_of(record)
            unit.identifier, unit.number = units.identifier_of(record), record.number or ""
        unit.findings = log.take()
        if wanted := unit.number:
            unit.number = self._numbers.unique(wanted)
            if unit.number != wanted:
                problem = (
                    f"{quote(wanted)} cannot be this record's own number, so its 001 is {quote(unit.number)}."
                )
                details = table.place(row.number) | {"tag": "001", "value": wanted}
                unit.findings.append(finding("HIE006", problem, **details))
        return unit

    def _owner(self, source: _Source, key: str, unit: Unit, placer: Placer) -> int:
        """The unit that a part's row belongs to. Rows that share a key which no unit has stay together."""
        assert source.owner
        table, file = source.tables.main, source.owner.tables.main.file
        details = table.place(unit.row, table.keys[0]) | {"value": key}
        if owner := self._owners.get(f"{table.name}\0{key}"):
            if again := self._owners.get(f"{table.name}\0{key}\0again"):
                problem = (
                    f"row {again} of {file} is {quote(key)} too; the first such row is taken for the parent."
                )
                unit.findings.append(finding("HIE002", problem, **details))
            return owner
        if not key:
            unit.findings.append(finding("HIE001", "the key is empty, so the unit has no parent.", **details))
            return NO_PARENT
        problem = f"no row of {file} is {quote(key)}, so the unit is kept under a collection of that number."
        unit.findings.append(finding("HIE001", problem, **details))
        return placer.group(Name("collection", "", key, True), NO_PARENT, unit)

    def _report_repeats(self, table: JoinedTable, repeated: Counter[str]) -> None:
        for what, times in repeated.items():
            problem = f"a blank {what} is taken to repeat the one above, in {plural(times, 'row')}."
            self.log.add("HIE011", problem, file=table.file, table=table.name)

    def _warn(self, id: int, code: str, message: str) -> None:
        unit = self._tree[id]
        self._tree.add_finding(id, finding(code, message, **self.members[unit.table].place(unit.row)))

    def frames(self, log: Log) -> Iterator[Frame]:
        self.build()
        for _, frame in self.unit_frames():
            yield frame

    def unit_frames(self) -> Iterator[tuple[Unit, Frame]]:
        """Yield every unit, parents first, with its record or its rejection. Call this once."""
        above: list[tuple[Ancestor | None, Unit]] = []
        """At each depth, the unit there and the nearest kept one from there up."""
        by_place: Counter[str] = Counter()
        for id, depth, has_children in self._tree.walk():
            unit = self._tree[id]
            del above[depth:]
            parent, direct = above[-1] if above else (None, unit)
            table = self.members[unit.table]
            location = f"row {unit.row}" if table is self.main else f"{table.file}, row {unit.row}"
            if unit.rejection:
                above.append((parent, unit))
                yield unit, Frame(location, b"", rejection_of(unit.rejection), unit.findings)
                continue
            if direct.rejection:
                unit.findings.append(self._lost_parent(unit, direct, parent))
            level = unit.level or unit_records.level_by_place(unit, parent, has_children=has_children)
            if not unit.level:
                by_place[level] += 1
            number = unit.number or self._numbers.unique(unit_records.made_number(unit, parent))
            own = Ancestor(number, unit_records.shown_title(unit), level, parent.top if parent else number)
            above.append((own, unit))
            if unit.is_implied:
                self._implied[unit.table, unit_words.level_wording(level).lower()] += 1
                unit.rows = [(unit.table, unit.row), (_IMPLIED, id)]
            unit.rows, self._states[id] = [*unit.rows, (_UNIT, id)], _SENT
            record = unit_records.unit_record(unit, own, parent, self._now)
            yield unit, Frame(location, b"", record, unit.findings)
        if by_place:
            problem = f"units that state no level get one from their place: {_counted(by_place)}."
            self.log.add("HIE014", problem)

    def _lost_parent(self, unit: Unit, rejected: Unit, kept: Ancestor | None) -> Diagnostic:
        outcome = f"under {quote(kept.number)}" if kept else "without a parent"
        where = f"row {rejected.row} of {self.members[rejected.table].file}"
        problem = f"its parent, {where}, was rejected, so the unit is kept {outcome}."
        return finding("HIE003", problem, **self.members[unit.table].place(unit.row))

    def written(self, rows: Iterable[RowId]) -> None:
        own = []
        for (table, number), (following, _) in pairwise([*rows, ("", 0)]):
            if table == _UNIT:
                self._states[number] = _WRITTEN
            elif following == _IMPLIED:
                self._implied_written[table] += 1
            elif table != _IMPLIED:
                own.append((table, number))
        super().written(own)

    def show(self, records: list[Any], unpublished: bool) -> list[list[Section]]:
        real = [[(table, number) for table, number in rows if table in self.members] for rows in records]
        return super().show(list(real), unpublished)

    def finish(self, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        """Give the accounts. A table's implied units stand under its `implied`, apart from its rows."""
        for id, parent in enumerate(self._tree.parents if _SENT in self._states else ()):
            if self._states[id] == _WRITTEN and self._states[parent] == _SENT:
                unit, lost = self._tree[id], self._tree[parent]
                problem = f"its parent, from row {lost.row}, was rejected by the output; the unit is kept."
                self.log.add("HIE003", problem, **self.members[unit.table].place(unit.row))
        for source in self._sources.values():
            source.tables.report_unused()
        accounts = super().finish(rejects)
        for name in self._sources:
            levels = Counter(
                {level: times for (table, level), times in self._implied.items() if table == name}
            )
            if made := levels.total():
                written = self._implied_written[name]
                accounts[name]["implied"] = {"read": made, "written": written, "rejected": made - written}
                rows = plural(accounts[name]["read"], "row")
                problem = f"beside its {rows}, it implies {plural(made, 'record')}: {_counted(levels)}."
                self.log.add("HIE015", problem, file=self.members[name].file, table=name)
        return accounts

    def close(self) -> None:
        """Close all but the main table, which is the caller's."""
        self._cleanup.close()


def rejection_of(found: Diagnostic) -> Rejected:
    rejection = Rejected(found.code, found.message)
    rejection.diagnostic = found
    return rejection


def _counted(levels: Counter[str]) -> str:
    return in_words(
        [plural(times, level, level if level.endswith("s") else None) for level, times in levels.items()]
    )
