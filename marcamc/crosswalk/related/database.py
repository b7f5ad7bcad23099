"""A main table with its child and look-up tables, read through a crosswalk and accounted for row by row."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import islice, takewhile
from typing import Any

from marcamc.core.diagnostics import Log, Rejected, nearest, quote
from marcamc.core.documents import Mistake
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.scratch import Spool, scratch_database
from marcamc.core.sections import Section
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.related.assembly import Assembler
from marcamc.crosswalk.related.joins import Child, Lookup, Member, Packed, Store, repeat_message
from marcamc.crosswalk.related.orphans import report_strays
from marcamc.crosswalk.scope import ROW_NUMBER, RowContext
from marcamc.tables.account import READ, REJECTED, WRITTEN
from marcamc.tables.base import Row, Table

OpenRelated = Callable[[str, dict[str, Any]], Table]

_JOIN_BATCH = 100
_UNSEEN_USES = {"condition", "required", "unique"}
"""A column used only in these ways leaves no trace of its value in the record."""


class Database:
    """Making one checks the whole crosswalk against the tables' columns, before any row is read."""

    def __init__(
        self, table: Table, crosswalk: Crosswalk, open_related: OpenRelated, options: Options, log: Log
    ) -> None:
        self._crosswalk, self._log = crosswalk, log
        self._cleanup = ExitStack()
        self._main = Member(table.name, table, crosswalk.source, options.include_deleted)
        self._children: list[Child] = []
        self._lookups: list[Lookup] = []
        self._last_row = 0
        self._parents: Spool[tuple[int, list[str]]] = Spool()
        """Each main row's number and its key for each child table."""
        try:
            self._open(open_related, options.include_deleted)
            children = [child.shape for child in self._children]
            self._mapper = Mapper(crosswalk, self._main.shape, children, options.now())
            self.assembler = Assembler(self._mapper, table.name, [child.name for child in self._children])
            self._refuse_idle_children()
        except BaseException:
            self.close()
            raise

    @property
    def members(self) -> list[Member]:
        return [self._main, *self._children, *self._lookups]

    def _open(self, open_related: OpenRelated, include_deleted: bool) -> None:
        crosswalk = self._crosswalk
        nulls = crosswalk.nulls
        for section, kind in (("child", Child), ("lookup", Lookup)):
            for name, spec in crosswalk.section(section).items():
                with crosswalk.at(section, name):
                    if any(name.casefold() == member.name.casefold() for member in self.members):
                        raise Mistake(f"two tables are called {name}. Rename this one, and give its `file`.")
                    table = self._cleanup.enter_context(closing(open_related(name, spec)))
                member = kind(name, table, spec, include_deleted)
                owner = self._owner(member)
                with crosswalk.at(section, name, "on"):
                    member.own_key, other_key = member.link(owner, spec["on"], nulls)
                if isinstance(member, Child):
                    member.parent_key = other_key
                    self._children.append(member)
                else:
                    member.owner_key, member.owner_column = other_key, owner.keys[-1]
                    owner.lookups.append(member)
                    self._lookups.append(member)

    def _owner(self, member: Member) -> Member:
        """The table whose rows lead to this one's."""
        name = member.spec.get("from", self._main.name)
        owners = {owner.name.casefold(): owner for owner in (self._main, *self._children)}
        owners.setdefault(self._crosswalk.source.get("table", "").casefold(), self._main)
        if name.casefold() not in owners:
            hint = nearest(name, [owner.name for owner in owners.values()])
            problem = f"{quote(name)} is neither the main table nor a child table. {hint}"
            raise self._crosswalk.error(["lookup", member.name, "from"], problem)
        return owners[name.casefold()]

    def _refuse_idle_children(self) -> None:
        for child in self._children:
            if not any(rule.child == child.name.casefold() for rule in self._mapper.rules):
                problem = f'no [[field]] has each = "{child.name}", so its rows would go nowhere.'
                raise self._crosswalk.error(["child", child.name], problem)

    def _uses(self, member: Member) -> dict[str, list[str]]:
        """Where each column of a table goes."""
        uses: dict[str, list[str]] = {column.name: [] for column in member.table.columns}
        for scope in self._mapper.scopes.values():
            for (table, column), found in scope.uses.items():
                if table == member.name and column != ROW_NUMBER:
                    uses[column] += found
        return {column: found + ["key"] * (column in member.keys) for column, found in uses.items()}

    def frames(self, log: Log) -> Iterator[Frame]:
        """A frame for each live row of the main table. `log` takes the findings about that row."""
        database = self._cleanup.enter_context(closing(scratch_database()))
        keep = self._crosswalk.source.get("keep_bad_cells", False)
        for lookup in self._lookups:
            lookup.load(database, {column for column, uses in self._uses(lookup).items() if uses}, self._log)
        for child in self._children:
            child.load(database, child.packer(self._mapper.scopes[child.name.casefold()], keep))
        self._claims = Store(database)
        main, pack = self._main, self._main.packer(self._mapper.main, keep)
        if main.include_deleted and self.assembler.main.unique:
            self._claim_for_live_rows(pack)
        rows, children = main.rows(), self._children
        while batch := list(islice(rows, _JOIN_BATCH)):
            keys = [[child.parent_key(row.cells) for child in children] for row in batch]
            found = [
                child.store.get_many([row[i] for row in keys if row[i]]) for i, child in enumerate(children)
            ]
            for row, own_keys in zip(batch, keys, strict=True):
                self._last_row = row.number
                if children:
                    self._parents.append((row.number, own_keys))
                if main.is_live(row):
                    stored = [blobs.get(key, ()) for blobs, key in zip(found, own_keys, strict=True)]
                    yield Frame(f"row {row.number}", b"", self._framed(pack(row), stored, log))

    def _claim_for_live_rows(self, pack: Callable[[Row], Packed]) -> None:
        """A deleted row must not take a number from the live row that replaced it."""
        for row in self._main.table.rows():
            if not row.deleted:
                row.cells.append(str(row.number))
                context = RowContext(self._mapper.main, row.number)
                try:
                    self._claim(self.assembler.main.admit(pack(row), context), context)
                except Rejected:
                    continue  # it is reported when its turn comes

    def _framed(self, packed: Packed, stored: list[Any], log: Log) -> Any:
        context = RowContext(self._mapper.main, packed[0])
        try:
            cells = self.assembler.main.admit(packed, context)
            suffix = self._claim(cells, context)
        except Rejected as rejection:
            rejection.diagnostic = rejection.diagnostic._replace(record=self._mapper.number(packed[1]))
            return rejection
        finally:
            for diagnostic in context.findings:
                log.append(diagnostic)
        return packed[0], cells, packed[3], suffix, stored

    def _claim(self, cells: list[str], row: RowContext) -> str:
        """Hold the row to `unique`. Returns what its 001 needs to stand apart, if repeats are numbered."""
        claims = [
            (slot, value, f"{slot} {value}") for slot, value in self.assembler.main.unique_values(cells)
        ]
        numbered, suffix = self._main.spec.get("repeats") == "number", ""
        if len(claims) > 1 and not numbered:  # a row that is rejected for one value must not hold the others
            claims.sort(key=lambda claim: self._claims.get(claim[2]) in ([], [row.number]))
        for slot, value, key in claims:
            owner = row.number if self._claims.put(key, 0, row.number) else self._claims.get(key)[0]
            if owner == row.number:
                continue
            repeat = repeat_message(value, owner)
            if not numbered:
                raise row.rejection("XWK004", f"{repeat}; this row is rejected.", slot)
            suffix = f"-row{row.number}"  # not -2, which real numbers often end in
            row.warn("XWK005", f"{repeat}, so this 001 ends in {suffix}.", slot, "001")
        return suffix

    def fraction_read(self) -> float | None:
        size = self._main.table.size
        return self._last_row / size if size else None

    def written(self, rows: list[RowId]) -> None:
        states = {member.name: member.ledger.states for member in self.members}
        for table, number in rows:
            if number > 0:
                states[table][number] = WRITTEN
            elif states[table][-number] == READ:
                states[table][-number] = REJECTED

    def finish(self, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        """Report the rows that reached no record, save them, and give the account of each table."""
        for index, child in enumerate(self._children):
            if READ in child.ledger.states:
                parents = ((number, keys[index]) for number, keys in self._parents)
                report_strays(child, self._main, parents, self._log)
        accounts = {}
        for member in self.members:
            lookup, uses = isinstance(member, Lookup), self._uses(member)
            counts = member.ledger.account(lookup=lookup)
            unpublished = [column for column, found in uses.items() if not found]
            if unpublished:
                message = f"the crosswalk does not name {', '.join(unpublished)}; not published."
                self._log.add("XWK007", message, file=member.file)
            if rejects and counts["rejected"]:
                numbers = member.ledger.numbers(*((REJECTED,) if lookup else (READ, REJECTED)))
                member.table.save(numbers, rejects, beside=member is not self._main)
            facts = {"file": member.file, **member.table.facts, "columns": uses, "unpublished": unpublished}
            accounts[member.name] = counts | facts
        return accounts

    def show(self, records: list[Sequence[RowId]], unpublished: bool) -> list[list[Section]]:
        """The rows that went into each of some records."""
        shown: list[list[Section]] = [[] for _ in records]
        for member in self.members:
            wanted = [
                [number for table, number in rows if table == member.name and number > 0] for rows in records
            ]
            numbers = set().union(*wanted)
            last = max(numbers, default=0)
            rows = takewhile(lambda row: row.number <= last, member.table.rows())  # noqa: B023
            cells = {row.number: row.cells for row in rows if row.number in numbers}
            columns = [
                (i, name)
                for i, (name, uses) in enumerate(self._uses(member).items())
                if unpublished or set(uses) - _UNSEEN_USES
            ]
            for sections, own in zip(shown, wanted, strict=True):
                if member is self._main:
                    facts = {name: cells[own[0]][i] for i, name in columns if cells[own[0]][i].strip()}
                    sections.append(Section(f"{member.name}, row {own[0]}", facts))
                elif own:
                    table: list[list[str | int]] = [[n, *(cells[n][i] for i, _ in columns)] for n in own[:30]]
                    sections.append(
                        Section(member.name, columns=["Row", *(name for _, name in columns)], rows=table)
                    )
        return shown

    def close(self) -> None:
        self._cleanup.close()
