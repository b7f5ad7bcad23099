"""Join each row of the main table to the rows that belong to it, and find those that belong to none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from dbase_bridge.relations import Dependents, Link, Rows
from marcamc.core.diagnostics import Log, Rejected, plural, quote
from marcamc.core.scratch import Spool
from marcamc.formats.zboray.detection import DetectedLayout, part_name, part_path
from marcamc.formats.zboray.layout import IDENTIFIERS, LayoutColumn
from marcamc.formats.zboray.lookups import DependentTable, key_link, whole_number
from marcamc.formats.zboray.notation import CellNotation
from marcamc.formats.zboray.open_tables import LayoutTables
from marcamc.formats.zboray.row_decoder import first_five
from marcamc.formats.zboray.row_origins import OverflowTable, PartTable
from marcamc.tables.base import Row

RelatedRows = dict[int, Rows]
"""The rows that belong to one row, by source: first the parts, and then the dependent tables."""

_KEY_SAMPLE = 2000


def _likely_key(main: PartTable, part: PartTable) -> LayoutColumn | None:
    """Of the columns that both tables hold, the one that best pairs off their rows, if any does."""
    shared = [column for column in part.places if column in main.places and column.kind in ("text", "extra")]
    shared = [column for column in shared if not part.member.is_logical(part.places[column])]
    if not shared:
        return None
    indexes = list(map(part.places.__getitem__, shared))
    filled = (row.cells for row in part.member.table.rows() if any(row.cells[i] for i in indexes))
    rows = list(islice(filled, _KEY_SAMPLE))
    keys = {
        column: {cells[part.places[column]].strip().upper() for cells in rows} - {""} for column in shared
    }
    met: dict[LayoutColumn, set[str]] = {column: set() for column in shared}
    for row in main.member.table.rows():
        for column in shared:
            if (key := row.cells[main.places[column]].strip().upper()) in keys[column]:
                met[column].add(key)
    # A date or a location may be in both tables without being meant as their key.
    most = min(part.member.size, main.member.size, _KEY_SAMPLE)
    likely = [
        column
        for column in shared
        if len(met[column]) * 2 > most or (keys[column] and column.tag in IDENTIFIERS)
    ]
    return max(likely, key=lambda column: (len(met[column]), column.tag in IDENTIFIERS), default=None)


class LayoutJoins:
    """A link is a record number, `was N` or `row N` for `RECNO()`, or a column's name and a key."""

    def __init__(self, found: DetectedLayout, folder: LayoutTables, log: Log) -> None:
        self._layout, self._log, self._store = found.layout, log, Dependents(folder.scratch)
        folder.proofread = not found.own_copy
        self.overflow = OverflowTable.open(folder)
        self.extras: dict[str, LayoutColumn] = {}
        self.main = PartTable(folder.open(found.main), found.layout, 0, self.extras)
        self.parts = [self.main]
        self._open_parts(found, folder)
        self.dependents: dict[LayoutColumn, tuple[int, DependentTable]] = {}
        self._open_dependents(folder)
        tables = [table for _, table in self.dependents.values()]
        self._sources: list[PartTable | DependentTable] = [*self.parts, *tables]
        keys = {part.key.name for part in self.parts if part.key} | {table.key for table in tables}
        self._keys = {column.name: index for column, index in self.main.places.items() if column.name in keys}
        self.numbered = [column for column, (_, table) in self.dependents.items() if not table.key]
        """The columns whose dependent rows are linked by record number."""
        self._by_position = any(not part.key for part in self.parts[1:])
        self._deleted_keys: Spool[tuple[Link, int]] = Spool()
        self._of_deleted: Counter[int] = Counter()
        """By source, the live rows whose record is deleted."""

    def _open_parts(self, found: DetectedLayout, folder: LayoutTables) -> None:
        for index, spec in enumerate(self._layout.parts[1:], 1):
            path = part_path(self._layout, index, found.main, folder.paths)
            name = part_name(self._layout, index, found.main)
            if path is None:
                message = f"{name}.DBF is missing, so its columns are not read."
                self._log.add("ZBO003", message, file=self.main.member.file, table=self.main.member.name)
                continue
            if path.stem.upper() != name:
                message = f"by its columns, it is taken to continue the rows of {found.main.name}."
                self._log.add("ZBO028", message, file=path.name, table=path.stem)
            part = PartTable(folder.open(path), self._layout, index, self.extras)
            self.parts.append(part)
            if spec.key in part.places and spec.key in self.main.places:
                part.key = spec.key
            elif not found.own_copy:
                part.key = _likely_key(self.main, part)
                link = None if part.key else part.member.index_of("RECNUM")
                if link is not None and any(row.cells[link] for row in part.member.table.rows()):
                    part.record_number = link
                    part.places = {column: i for column, i in part.places.items() if i != link}

    def _open_dependents(self, folder: LayoutTables) -> None:
        texts = [column for column in self.main.places if column.kind in ("text", "extra")]
        keys = {name: column for column in texts for name in (*column.also, column.name)}
        for column in (*self._layout.columns, *self.extras.values()):
            # A site may have kept as text a column that the layout has as a logical.
            is_logical = all(h.member.is_logical(h.places[column]) for h in self.parts if column in h.places)
            names = column.target, column.name, column.name[:8]
            if column.is_logical and is_logical and (member := folder.find(*names)):
                notation = CellNotation(self._layout, member.table.facts["encoding"])
                table = DependentTable(member, keys, notation, pieces=column.kind == "pieces")
                self.dependents[column] = len(self.parts) + len(self.dependents), table

    def load(self) -> None:
        if self.overflow:
            self.overflow.load(self.parts, self._log)
        main = self.main.member
        for source, part in enumerate(self.parts[1:], 1):
            self._store.add(source, self._rows_of(part))
            if not part.key and part.record_number is None and part.member.size != main.size:
                counts = f"it has {plural(part.member.size, 'row')}, but {main.file} has {main.size:,}"
                outcome = "Each is traced to its record." if self.overflow else "They are joined by number."
                place = part.member.place(min(main.size, part.member.size) + 1)
                self._log.add("ZBO005", f"{counts}, deleted ones included. {outcome}", **place)
        for source, table in self.dependents.values():
            self._store.add(source, table.linked_rows())

    def _rows_of(self, part: PartTable) -> Iterator[tuple[Link, tuple[object, ...]]]:
        """Yield each row with its link. A deleted row keeps its place under `RECNO()`."""
        for row in part.member.rows():
            deleted = not part.member.is_live(row)
            is_fragment = not deleted and part.member.report(row, self._log)
            if is_fragment or (deleted and part.link_index is not None):
                continue
            key = part.key and key_link(part.key.name, row.cells[part.places[part.key]])
            if part.record_number is not None:
                number = whole_number(row.cells[part.record_number]) or 0
                key = self.main.link(number) if number <= self.main.member.size else f"row {number}"
            yield key or part.link(row.number), (row.number, row.cells, deleted)

    def number_link(self, number: int) -> int | None:
        """The record number that a row's dependents have, or None if that cannot be known."""
        origin, traced = self.main.origin(number), self.main.trace
        if origin > 0:
            return origin
        return None if traced and traced.renumbered and number <= traced.former_rows else number

    def _claim_by_number(self, number: int) -> list[Link]:
        links: list[Link] = [self.main.link(number)] if self._by_position else []
        if self.numbered and (link := self.number_link(number)):
            links.append(link)
        for each in links:
            self._store.claim(each, number)
        return links

    def skip(self, row: Row) -> None:
        """Note a deleted row, whose dependents are no orphans. A live row may have its key."""
        for link in self._claim_by_number(row.number):
            self._leave_out(link)
        self._deleted_keys.extend(
            (key_link(name, row.cells[index]), row.number) for name, index in self._keys.items()
        )

    def _leave_out(self, link: Link) -> None:
        for source, rows in self._store.of(link).items():
            self._of_deleted[source] += len(self._live(source, rows))

    def _live(self, source: int, rows: Rows) -> Rows:
        return [row for row in rows if not Row(*row).deleted] if source < len(self.parts) else rows

    def refuse_unlinked(self, row: Row) -> None:
        """Raise Rejected if a main row has dependent rows, but after a PACK their link is unknown."""
        if self.numbered and self.number_link(row.number) is None:
            places = self.main.places
            flagged = [each for each in self.numbered if each in places and row.cells[places[each]] == "true"]
            if tables := first_five([column.target for column in flagged]):
                message = f"rows were renumbered, and which rows of {tables} are its own is unknown."
                raise Rejected("ZBO022", message)

    def join(self, row: Row) -> RelatedRows:
        """Fetch a main row's related rows. Raises Rejected if they may be another row's."""
        number, cells = row.number, row.cells
        links = self._claim_by_number(number)
        self.refuse_unlinked(row)
        for name, index in self._keys.items():
            if key := cells[index].strip():
                links.append(key_link(name, key))
                if (first := self._store.claim(links[-1], number)) != number:
                    message = f"the key {quote(key)} in column {name} is that of row {first} too."
                    raise Rejected("ZBO006", message, column=name, value=key)
        related: RelatedRows = {}
        for link in links:
            related |= self._store.of(link)
        return related

    def report_orphans(self) -> None:
        for link, number in self._deleted_keys:
            if self._store.claim(link, number) == number:
                self._leave_out(link)
        for source, count in sorted((+self._of_deleted).items()):
            message = f"it has {plural(count, 'row')} for deleted records, left out with them."
            member = self._sources[source].member
            self._log.add("ZBO019", message, file=member.file, table=member.name)
        former = self.main.trace.former_rows if self.main.trace else 0
        for link, source, rows in self._store.orphans():
            name, _, value = ("row", "", str(link)) if isinstance(link, int) else link.partition(" ")
            if name == "was" or (isinstance(link, int) and 0 < link <= former):
                continue  # its record was packed away, which has been reported
            what = f"is number {value}" if name == "row" else f"has {quote(value)} in {name}"
            message = f"no row of {self.main.member.file} {what}, so this one is left out."
            table = self._sources[source]
            for number, content, *_ in self._live(source, rows):
                if any(content):
                    table.member.reject("ZBO010", message, number, table.link_index, value)
