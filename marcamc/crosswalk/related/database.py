"""A main table with the child and look-up tables that a crosswalk joins to it, read from start to end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import chain, islice
from typing import Any

from marcamc.core.diagnostics import Log, Rejected, nearest, quote
from marcamc.core.documents import Mistake, Mistakes
from marcamc.core.frames import Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.scratch import DiskMap, Spool, scratch_database
from marcamc.crosswalk.assembly import PackedRow, RecordAssembler, Repeat
from marcamc.crosswalk.compiler import choice_key
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.related.joins import ChildTable, JoinedTable, LookupTable, with_numbers
from marcamc.crosswalk.related.links import OwnLinks, link_rules
from marcamc.crosswalk.related.orphans import report_orphans
from marcamc.crosswalk.scope import ROW_NUMBER, RowContext, Shape
from marcamc.crosswalk.transforms import normal_key
from marcamc.tables.account import READ, TableSet
from marcamc.tables.base import Row, Splitter, Table
from marcamc.tables.corrected import ColumnValues, RowCorrector

OpenRelated = Callable[[str, dict[str, Any]], Table]

CHILD_BYTES_IN_MEMORY = 24 << 20
"""For all child tables together. One that does not fit goes to a scratch database."""
UNIQUE_VALUES_IN_MEMORY = 50_000

_JOIN_BATCH = 100
_UNSEEN_USES = {"condition", "required", "unique"}
"""A column used only in these ways leaves no trace of its value in the record."""


class RelatedTables(TableSet[JoinedTable]):
    """Making one checks the whole crosswalk against the tables' columns, before any row is read."""

    def __init__(
        self,
        table: Table,
        crosswalk: CrosswalkDocument,
        open_related: OpenRelated,
        options: Options,
        log: Log,
        name: str | None = None,
    ) -> None:
        super().__init__()
        self.crosswalk, self.log, self.now = crosswalk, log, options.now()
        self.main = self.add(
            JoinedTable(name or table.name, table, crosswalk.source, options.include_deleted)
        )
        self._main_names = {"", crosswalk.source.get("table", "").casefold()} if name is None else set()
        """Other names by which corrections may call the main table. A part has none."""
        self.children: list[ChildTable] = []
        self.lookups: list[LookupTable] = []
        self._parents: Spool[tuple[list[int], list[list[str]]]] = Spool(20)
        """For each batch of main rows: their numbers, and their keys for each child table."""
        mistakes = Mistakes(crosswalk, crosswalk.schema_faults)
        with ExitStack() as self.cleanup:
            for section in ("child", "lookup"):
                for name in crosswalk.section(section):
                    with mistakes.at(section, name):
                        self._join(section, name, open_related, mistakes)
            main, *children = self.shapes()
            self.assembler = RecordAssembler(crosswalk, main, children, self.now, mistakes)
            self.cleanup = self.cleanup.pop_all()

    def _join(self, section: str, name: str, open_related: OpenRelated, mistakes: Mistakes) -> None:
        spec = self.crosswalk.data[section][name]
        if name.casefold() in map(str.casefold, self.members):
            raise Mistake(f"two tables are called {name}. Rename this one, and give its `file`.")
        table = self.cleanup.enter_context(closing(open_related(name, spec)))
        nulls, include_deleted = self.crosswalk.nulls, self.main.include_deleted
        if section == "child":
            child = ChildTable(name, table, spec, include_deleted)
            self.children.append(child)
            self.add(child)
            with mistakes.at(section, name, "on"):
                child.own_key, child.parent_key = child.link(self.main, spec["on"], nulls)
        elif owner := self._owner(name, spec, mistakes):
            lookup = LookupTable(name, table, spec, include_deleted)
            self.lookups.append(lookup)
            self.add(lookup)
            with mistakes.at(section, name, "on"):
                lookup.own_key, lookup.owner_key = lookup.link(owner, spec["on"], nulls)
                lookup.owner_column = owner.keys[-1]
            owner.lookups.append(lookup)

    def _owner(self, lookup: str, spec: dict[str, Any], mistakes: Mistakes) -> JoinedTable | None:
        """The table whose rows have a look-up's codes."""
        name = spec.get("from", self.main.name)
        owners = {owner.name.casefold(): owner for owner in (self.main, *self.children)}
        owners.setdefault(self.crosswalk.source.get("table", "").casefold(), self.main)
        if name.casefold() not in (*owners, *map(str.casefold, self.crosswalk.section("child"))):
            hint = nearest(name, [owner.name for owner in owners.values()])
            problem = f"{quote(name)} is neither the main table nor a child table. {hint}"
            mistakes.add(["lookup", lookup, "from"], problem)
        return owners.get(name.casefold())

    def shapes(self) -> list[Shape]:
        """The main table and each child. If a table could not be opened, any column may be its own."""
        opened = {child.name: child.shape for child in self.children}
        children = [opened.get(name) or Shape.unknown(name) for name in self.crosswalk.section("child")]
        has_lookups = len(self.lookups) == len(self.crosswalk.section("lookup"))
        return [self.main.shape._replace(complete=has_lookups), *children]

    def _note_uses(self) -> None:
        for member in self:
            member.uses = {name: [] for name in member.names}
        for scope in self.assembler.mapper.scopes.values():
            for (table, column), uses in scope.uses.items():
                if column != ROW_NUMBER:
                    self.members[table].uses[column] += uses
        for member in self:
            for column in set(member.keys) - {ROW_NUMBER}:
                member.uses[column].append("key")
            member.hidden = {i for i, uses in enumerate(member.uses.values()) if set(uses) <= _UNSEEN_USES}

    def use_corrections(self, assembler: RecordAssembler) -> None:
        """Give each table its share of the corrections that came with the assembler's crosswalk."""
        corrections = assembler.mapper.crosswalk.corrections
        of_rows = corrections.of_type("value", "cell", "omit") if corrections else []
        for member in self:
            is_main = member is self.main
            names = {member.name.casefold(), *(self._main_names if is_main else ())}
            own = [correction for correction in of_rows if correction.table.casefold() in names]
            values = partial(_column_values, member, assembler)
            code = "COR005" if is_main else "COR006"
            member.corrector = RowCorrector(own, member.names, values, code) if own else None

    def load_lookup(self, lookup: LookupTable) -> DiskMap[Any]:
        store = self.cleanup.enter_context(closing(DiskMap[Any]()))
        lookup.load(store, self.log)
        return store

    def _load(self, packers: Sequence[Callable[[Row], Any]]) -> None:
        """Index the other tables. Each child table's rows are stored as its packer gives them."""
        database = self.cleanup.enter_context(closing(scratch_database()))
        for lookup in self.lookups:
            self.load_lookup(lookup)
        room = CHILD_BYTES_IN_MEMORY
        for child, pack in zip(self.children, packers, strict=True):
            room = child.load(database, child.corrected_rows(self.log), pack, room)

    def packers(self, assembler: RecordAssembler) -> list[Callable[[Row], PackedRow]]:
        """The packer of the main table and of each child."""
        mapper = assembler.mapper
        keep = mapper.crosswalk.source.get("keep_bad_cells", False)
        tables = zip([self.main, *self.children], mapper.scopes.values(), strict=True)
        return [table.packer(scope, keep) for table, scope in tables]

    def frames(self, log: Log) -> Iterator[Frame]:
        """Yield a frame for each live row of the main table. `log` takes the findings about that row."""
        mapper, links = self.assembler.mapper, None
        if link_rules(mapper) and not self.assembler.numbers_repeats:
            links = self.cleanup.enter_context(closing(OwnLinks(mapper)))
        for row, (_, raw, _, _), frame in self.framed_rows(log):
            if links and not isinstance(frame.data, Rejected):
                links.add(row.number, mapper.main.clean(raw, RowContext(mapper.main, row.number)))
            yield frame
        if links:
            links.report(self.main, self.log)

    def framed_rows(self, log: Log) -> Iterator[tuple[Row, PackedRow, Frame]]:
        """The same, with the row that each frame was made of."""
        self._note_uses()
        main, assembler = self.main, self.assembler
        pack, *child_packers = self.packers(assembler)
        self.use_corrections(assembler)
        self._load(child_packers)
        unique = self.cleanup.enter_context(closing(UniqueValues(assembler)))
        if main.include_deleted and assembler.main.unique:
            unique.claim_live_rows(map(main.corrected, with_numbers(main.table.rows())), pack)
        rows = main.corrected_rows(self.log)
        while batch := list(islice(rows, _JOIN_BATCH)):
            for row, *stored in zip(batch, *self._children_of(batch), strict=True):
                if main.is_live(row):
                    packed = pack(row)
                    data = assembler.frame_data(packed, stored, log, unique.claim)
                    yield row, packed, Frame(f"row {row.number}", b"", data)

    def _children_of(self, rows: list[Row]) -> list[list[Sequence[bytes]]]:
        """For each child table, the stored rows of each of these main rows."""
        functions = {child.parent_key for child in self.children}
        keys = {function: [function(row.cells) for row in rows] for function in functions}
        if self.children:
            self._parents.append(([row.number for row in rows], [keys[c.parent_key] for c in self.children]))
        return [child.stored_under(keys[child.parent_key]) for child in self.children]

    def finish(self, rejects: Rejects | None) -> dict[str, dict[str, Any]]:
        self.report_unused()
        return super().finish(rejects)

    def report_unused(self) -> None:
        """Report the child rows and the columns that reached no record."""
        for index, child in enumerate(self.children):
            if READ in child.ledger.states:
                batches = (zip(numbers, keys[index], strict=True) for numbers, keys in self._parents)
                report_orphans(child, self.main, chain.from_iterable(batches), self.log)
        for member in self:
            if member.unpublished:
                message = f"the crosswalk does not name {', '.join(member.unpublished)}; not published."
                self.log.add("XWK007", message, file=member.file, table=member.name)

    def close(self) -> None:
        """Close all but the main table, which is the caller's."""
        self.cleanup.close()


def _column_values(table: JoinedTable, assembler: RecordAssembler, column: str) -> ColumnValues:
    """How a column's values are corrected: a key as joins compare it, and in the pieces that rules take."""
    splitters: dict[object, Splitter] = {}
    for scope in assembler.mapper.scopes.values():
        splitters |= scope.splitters.get((table.name, column), {})
    # A list of persons or languages is what is left between the marks, so it is split last.
    ordered = sorted(splitters, key=lambda way: way in ("people", "languages"))
    values = ColumnValues(splitters=[splitters[way] for way in ordered])
    if column in table.keys:
        values.key = choice_key if column in table.numeric_keys else normal_key
    return values


class UniqueValues:
    """The row of the main table that first had each value of the `unique` columns."""

    def __init__(self, assembler: RecordAssembler) -> None:
        self._checks, self._numbers_repeats = assembler.main, assembler.numbers_repeats
        self._owners = DiskMap[int](UNIQUE_VALUES_IN_MEMORY)

    def claim(self, number: int, cells: Sequence[str]) -> list[Repeat]:
        """Take a row's values for it, and give those that another row has."""
        owners, repeats = self._owners, []
        claims = self._checks.unique_values(cells)
        if len(claims) > 1:  # a row that is rejected for one value must not hold the others
            claims = sorted(dict.fromkeys(claims), key=lambda claim: self._is_free(claim, number))
        for slot, value in claims:
            key = f"{slot} {value}"
            if not owners.add(key, number) and (owner := owners.get(key)) and owner != number:
                repeats.append((self._checks.scope.column_name(slot), value, owner))
                if not self._numbers_repeats:
                    break
        return repeats

    def _is_free(self, claim: tuple[int, str], number: int) -> bool:
        slot, value = claim
        return self._numbers_repeats or self._owners.get(f"{slot} {value}") in (None, number)

    def claim_row(self, number: int, packed: PackedRow) -> list[Repeat]:
        """The same for a row that has not been checked. A rejected row takes nothing."""
        with suppress(Rejected):
            return self.claim(number, self._checks.admit(packed, RowContext(self._checks.scope, number)))
        return []

    def claim_live_rows(self, rows: Iterable[Row], pack: Callable[[Row], PackedRow]) -> None:
        """Claim for these first: a deleted row must not take a number from the row that replaced it."""
        for row in rows:
            if not row.deleted:
                self.claim_row(row.number, pack(row))

    def close(self) -> None:
        self._owners.close()
