"""Read AtoM's CSV, or a workbook with its columns, as linked MARC records."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from marcamc.cataloguing import units
from marcamc.cataloguing.hierarchy import storable, ties_of
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, Unreadable, listed_briefly, plural, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.record import make_body
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.core.text import head_text
from marcamc.crosswalk.unit_words import whole_number
from marcamc.formats.atom.mapping import DEFAULT_CULTURE, NULL, Cells, is_draft, mapping
from marcamc.formats.atom.records import Unit, decode, one_line
from marcamc.formats.atom.tree import UnitTree
from marcamc.formats.table.readers import TableReader
from marcamc.tables.account import CountedTable, TableSet
from marcamc.tables.base import Row
from marcamc.tables.registry import detect_table, open_table

_MARC_DELIMITERS = re.compile("[\x1d-\x1f]")


def _is_atom_workbook(source: Source) -> bool:
    """Reading a workbook is slow, so it is read only if `legacyId` is among its first texts."""
    import zipfile
    import zlib

    if (format := detect_table(source)) is None:
        return False
    try:
        with zipfile.ZipFile(source.seekable_path()) as package:
            names = [name for name in package.namelist() if name.endswith(".xml")][:40]
            if not any(b"legacyid" in package.open(name).read(50_000).lower() for name in names):
                return False
        with closing(open_table(source.seekable_path(), format, Options(), Log(Spool()))) as table:
            return mapping().is_header([column.name for column in table.columns])
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, MarcamcError):
        return False  # the reader of workbooks says what is wrong with it


class AtomReader(TableReader):
    """Reads every row into a scratch database first, since a parent or a translation may come later.

    It is a `TableReader`, so `draft`, `preview` and `inspect` still see the sheet's columns.
    """

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        if source.head.startswith(b"PK\x03\x04"):
            return _is_atom_workbook(source)
        lines = [line for line in head_text(source)[:10_000].splitlines()[:12] if "legacyid" in line.lower()]
        return any(mapping().is_header(line.split(mark)) for line in lines for mark in ",;\t")

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, replace(options, from_format=detect_table(source) or "csv", crosswalk=None))
        table = self._table = CountedTable(self.table, include_deleted=False)
        self._columns: list[str | None] = []
        for name in table.names:
            column = mapping().column_named(name)
            self._columns.append(None if column in self._columns else column)
        table.hidden = [index for index, column in enumerate(self._columns) if _is_for_staff(column)]
        self._tree: UnitTree[Unit] = UnitTree()
        self._execute = self._tree.database.execute
        self._execute("CREATE TABLE keys (id INTEGER PRIMARY KEY, key TEXT, parent TEXT, number, title)")
        self._execute("CREATE INDEX by_key ON keys (key, id)")
        self._numbers = units.UnitNumbers()
        self._drafts = self._published = self._units = self._units_out = 0

    def frames(self) -> Iterator[Frame]:
        self._check_columns()
        tables: Any = TableSet[CountedTable]()  # the account needs none of a crosswalk's joins
        tables.main = tables.add(self._table)
        self.table_set = tables
        for row in self._table.rows():
            if problem := self._problem(row):
                yield Frame(f"row {row.number}", b"", problem)
            else:
                self._store(row)
        self._link()
        self._report_drafts()
        for number, parent in self._tree.walk():
            unit = self._tree[number]
            if parent:
                found = self._execute("SELECT number, title FROM keys WHERE id = ?", (parent,)).fetchone()
                unit.parent = units.Parent(*found)
            elif "parentId" in unit.rows[""]:
                unit.others["parentId"] = unit.rows[""]["parentId"]
            unit.is_internal = bool(self._published) and is_draft(unit.rows[""])
            self._units_out += 1
            yield Frame(f"row {number}", b"", unit)

    def decoder(self) -> Decoder:
        return partial(decode, self.options.now())

    def fraction_read(self) -> float | None:
        return self._units_out / self._units if self._units else None

    def close(self) -> None:
        self._tree.close()
        self._numbers.close()
        super().close()

    def _check_columns(self) -> None:
        names = self._table.names
        if "title" not in self._columns and "legacyId" not in self._columns:
            problem = f"none of its columns, {quote(', '.join(names))}, is AtoM's legacyId or title."
            raise Unreadable("ATM001", problem, value=", ".join(names))
        if others := [name for name, column in zip(names, self._columns, strict=True) if not column]:
            problem = f"AtoM has no column {listed_briefly(list(map(quote, others)))}; kept in a local field."
            self.file_log.add("ATM002", problem, table=self._table.name, value=", ".join(others))

    def _problem(self, row: Row) -> Rejected | None:
        """Report what is wrong with a row. Returns why it cannot be used, if it cannot."""
        for found in row.problems:
            column = None if found.column is None else self._table.names[found.column]
            place = self._table.place(row.number, column)
            place["value"] = found.value
            if column is None and found.unusable:
                return Rejected(found.code, found.message, **place)
            self.file_log.add(
                found.code, found.message, severity="warning" if found.unusable else None, **place
            )
        return None

    def _store(self, row: Row) -> None:
        cells, others = {}, {}
        for name, column, cell in zip(self._table.names, self._columns, row.cells, strict=True):
            if not cell.strip() or (cell == NULL and column not in mapping().group_of):
                continue
            text = _MARC_DELIMITERS.sub(" ", cell)
            if column:
                cells[column] = text
            else:
                others[name] = text
            if not column or column in mapping().kept:
                self.file_log.count("AtoM cells kept in local fields", name)
        if "culture" not in self._columns:
            cells["culture"] = DEFAULT_CULTURE
        key = storable(whole_number(cells.get("legacyId", "").strip()))
        if key and self._add_translation(key, row.number, cells, others):
            return
        number = self._numbers.unique(one_line(key)[:200] or f"row-{row.number}")
        self._tree[row.number] = Unit({"": cells}, [(self._table.name, row.number)], number, others=others)
        parent, title = (
            storable(whole_number(cells.get("parentId", "").strip())),
            storable(one_line(cells.get("title", ""))),
        )
        self._execute("INSERT INTO keys VALUES (?, ?, ?, ?, ?)", (row.number, key, parent, number, title))
        self._units += 1
        if is_draft(cells):
            self._drafts += 1
        elif "publicationStatus" in cells:
            self._published += 1

    def _add_translation(self, key: str, row: int, cells: Cells, others: Cells) -> bool:
        """Join a row to the last one with its legacyId, if its culture is new. Else report the repeat."""
        (earlier,) = self._execute("SELECT max(id) FROM keys WHERE key = ?", (key,)).fetchone()
        if earlier is None:
            return False
        unit, culture = self._tree[earlier], _culture(cells)
        if culture == _culture(unit.rows[""]) or culture in unit.rows:
            problem = f"{quote(key)} is also the legacyId of row {earlier}; both units are kept."
            self._report("ATM004", problem, row, "legacyId", key)
            return False
        unit.rows[culture] = cells | {"culture": culture}
        unit.others |= {f"{name} ({culture})": cell for name, cell in others.items()}
        unit.row_ids.append((self._table.name, row))
        self._tree[earlier] = unit
        self.file_log.count("AtoM rows", "translations")
        return True

    def _link(self) -> None:
        """Find each row's parent: the nearest row above with that legacyId, or else the first below."""
        query = """SELECT id, parent, coalesce(
                       (SELECT max(id) FROM keys WHERE key = own.parent AND id < own.id),
                       (SELECT min(id) FROM keys WHERE key = own.parent AND id > own.id),
                       (SELECT id FROM keys WHERE key = own.parent))
                   FROM keys own WHERE key != '' OR parent != ''"""
        for row, key, parent in self._execute(query):
            pairs = [("001", str(row))]
            if key and parent:
                pairs.append(("773", make_body("0 ", [("w", str(parent))])))
            elif key:
                problem = f"no row has the legacyId {quote(key)}; the unit is kept without a parent."
                self._report("ATM003", problem, row, "parentId", key)
            self._tree.hierarchy.add(row, None, ties_of(pairs))
        for link in self._tree.resolve():
            key = self._tree[link.record].rows[""]["parentId"]
            problem = f"{quote(key)} would make the unit its own ancestor; it is kept without a parent."
            self._report("ATM005", problem, link.record, "parentId", key)

    def _report_drafts(self) -> None:
        if not self._drafts:
            return
        if self._published:
            outcome = "Others are published, so each draft is marked as not public."
        else:
            outcome = "None is published, as in a sheet made for import, so none is marked as not public."
        problem = f"the status is Draft in {plural(self._drafts, 'row')}. {outcome}"
        self.file_log.add("ATM007", problem, table=self._table.name, column="publicationStatus")

    def _report(self, code: str, message: str, row: int, column: str, value: str) -> None:
        place = self._table.place(row, column)
        place["value"] = value
        self.file_log.add(code, message, **place)


def _culture(cells: Cells) -> str:
    return one_line(cells.get("culture", DEFAULT_CULTURE))[:20]


def _is_for_staff(column: str | None) -> bool:
    return column in (None, "archivistNote", "accruals")
