"""The rules for an edited sheet: match each row, and put back the cells that differ from the master's."""

from __future__ import annotations

from contextlib import closing, suppress
from dataclasses import replace

from marcamc.commands.update.cells.damage import Damage, is_as_written
from marcamc.commands.update.cells.evidence import Evidence
from marcamc.commands.update.cells.header import Header, read_header, without_repeat
from marcamc.commands.update.cells.matching import RowMatcher, column_of
from marcamc.commands.update.cells.put_back import put_back
from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.commands.update.changes import ChangeFile, lines_of, title_of
from marcamc.commands.update.settings import Settings
from marcamc.commands.update.store import RecordStore, number_of
from marcamc.core.diagnostics import Details, Log, MarcamcError, Rejected, listed_briefly, quote
from marcamc.core.record import Record
from marcamc.core.scratch import DiskMap, Spool
from marcamc.core.source import Source
from marcamc.pipeline.progress import Progress
from marcamc.tables.base import Row, Table
from marcamc.tables.registry import detect_table, open_table

_ROWS_BETWEEN_PROGRESS = 200
_SHIFTED = ("SHT021", "SHT022")
"""The findings which say that a row's cells may stand under the wrong headings."""
_HANDLED = ("SHT016", "SHT024")
"""A last row of one cell and a number with an exponent, of which these rules say more."""


def apply(store: RecordStore, changes: ChangeFile, settings: Settings) -> None:
    run = changes.run
    with Source(changes.path) as source:
        if not (format := detect_table(source)):
            problem = (
                "with --cells, this must be a sheet or a table that convert exported, and it is neither."
            )
            raise MarcamcError("UPD021", problem, file=changes.path.name)
        table, header = _open(source, format, changes, settings)
        with closing(table), closing(_CellRules(store, changes, settings, table, header)) as rules:
            run.protect(table.files)
            read = rules.apply()
            if run.rejects and rules.refused_rows:
                table.save(rules.refused_rows, run.rejects, beside=False)
    refused = len(rules.refused_rows)
    run.report.rejected += refused
    counts = {"read": read, "written": read - refused, "rejected": refused}
    run.report.files.append(
        {"file": changes.path.name, "path": str(changes.path), "format": format, **counts}
    )


def _open(source: Source, format: str, changes: ChangeFile, settings: Settings) -> tuple[Table, Header]:
    """Open the sheet. A header of tags can look like a row of data, so its first row is tried too."""
    options, headings = changes.options, []
    for header_row in dict.fromkeys([options.header_row, options.header_row or 1]):
        log = Log()
        table = open_table(source.seekable_path(), format, replace(options, header_row=header_row), log)
        headings = [column.name for column in table.columns]
        header = read_header(headings, options.columns)
        if header and (settings.match or column_of(header.columns, "001") is not None):
            changes.log.entries += [found for found in log.entries if found.code not in _HANDLED]
            for place, name in enumerate(headings):
                if place not in header.places:
                    problem = f"the column {quote(name)} is no address, default column or name in --columns."
                    if read_header([without_repeat(name)], options.columns):
                        problem = (
                            f"the column {quote(name)} is left out, since another stands for its fields."
                        )
                    changes.log.add("UPD022", problem, table=table.name, column=name, value=name)
            changes.report_findings()
            return table, header
        table.close()
    wanted = "a field's address" if settings.match else "the 001, by which rows are matched"
    problem = f"none of its columns ({listed_briefly(headings)}) is known to hold {wanted}."
    raise MarcamcError("UPD021", problem, file=changes.path.name, value=", ".join(headings))


class _CellRules:
    def __init__(
        self, store: RecordStore, changes: ChangeFile, settings: Settings, table: Table, header: Header
    ) -> None:
        self._store, self._changes, self._settings = store, changes, settings
        self._table, self._header, self._columns = table, header, header.columns
        self._damage = Damage(table.facts.get("encoding"))
        self._matcher = RowMatcher(store, header.columns, settings.match, self._damage)
        self._first_rows = DiskMap[int]()
        """By a record's id, the row that revised it."""
        self._evidence = {column: Evidence(self._columns.names[column]) for column in header.unconfirmed}
        self.refused_rows: Spool[int] = Spool()

    def close(self) -> None:
        self._matcher.close()
        self._first_rows.close()

    def apply(self) -> int:
        """Apply every row, and return how many there were."""
        self._survey()
        read, changes = 0, self._changes
        for row in self._table.rows():
            if row.deleted:
                continue
            read += 1
            cells = self._cells(row)
            try:
                is_whole = self._apply_row(row, cells)
            except Rejected as rejection:
                key, found = self._matcher.key(cells), rejection.diagnostic
                changes.add("refused", key, f"row {row.number}: {found.message}")
                changes.log.append(found._replace(table=self._table.name, row=row.number))
                changes.report_findings(f"row {row.number}")
                is_whole = False
            if not is_whole:
                self.refused_rows.append(row.number)
            if read % _ROWS_BETWEEN_PROGRESS == 0:
                changes.run.monitor.advance(Progress(changes.path.name, read, None))
        return read

    def _cells(self, row: Row) -> list[str]:
        return [row.cells[place] for place in self._header.places]

    def _survey(self) -> None:
        """Look at the sheet as a whole, before any cell is believed."""
        matcher, name = self._matcher, self._changes.path.name
        if (column := matcher.number_column) is not None:
            numbers = (self._cells(row)[column].strip() for row in self._table.rows())
            matcher.has_leading_zeros = any(n.isdigit() and n[0] == "0" and n != "0" for n in numbers)
        match = self._settings.match
        if match and not any(matcher.key(self._cells(row)) for row in self._table.rows()):
            raise MarcamcError("UPD021", f"no row has the {match.text} that --match names.", file=name)
        for row in self._table.rows() if self._evidence else ():
            with suppress(Rejected):
                if not row.deleted and (id := matcher.find(self._cells(row), lambda record: False)):
                    self._add_evidence(self._store[id], self._cells(row))

    def _add_evidence(self, record: Record, cells: list[str]) -> None:
        exported = self._columns.row(record)
        edited = self._edited(exported, cells)
        for column, evidence in self._evidence.items():
            evidence.add(record, exported[column], cells[column], is_edited=column in edited)

    def _edited(self, exported: list[str], cells: list[str]) -> list[int]:
        return [
            column
            for column, (old, cell) in enumerate(zip(exported, cells, strict=True))
            if old != cell and not self._damage.explains(old, cell)
        ]

    def _apply_row(self, row: Row, cells: list[str]) -> bool:
        """Put back a row's edited cells. Return whether none was refused."""
        changes = self._changes
        id = self._matcher.find(cells, lambda record: not self._edited(self._columns.row(record), cells))
        if id is None:
            changes.log.count("update", "unchanged")
            return True
        record = old = self._store[id]
        exported = self._columns.row(old)
        edited = self._edited(exported, cells)
        if edited:
            self._refuse_if_unsound(row, id)
        self._note_damage(row, exported, cells, edited)
        refusals = []
        for column in edited:
            try:
                record = self._put_back(record, row, column, exported[column])
            except CellRefused as refusal:
                refusals.append(f"row {row.number}, column {self._header.headings[column]}: {refusal}")
                problem = f"{quote(cells[column])} is not put back: {refusal}"
                changes.log.add("UPD020", problem, **self._about(row, column))
        if record.pairs != old.pairs or str(record.leader) != str(old.leader):
            self._store.put(id, record)
            self._first_rows.add(str(id), row.number)
            changes.add("revised", number_of(old), title_of(record), _lines(old), _lines(record))
        elif not refusals:
            changes.log.count("update", "unchanged")
        for reason in refusals:
            changes.add("refused", number_of(old), reason)
        changes.report_findings(number=number_of(old))
        return not refusals

    def _refuse_if_unsound(self, row: Row, id: int) -> None:
        for problem in row.problems:
            if problem.column is None and (problem.unusable or problem.code in _SHIFTED):
                raise Rejected(
                    problem.code, f"{problem.message} The row is not applied.", value=problem.value
                )
        if first := self._first_rows.get(str(id)):
            number = number_of(self._store[id])
            message = f"row {first} has revised {quote(number)} already, so this row is not applied."
            raise Rejected("UPD012", message, record=number, value=number)

    def _note_damage(self, row: Row, exported: list[str], cells: list[str], edited: list[int]) -> None:
        for column, (old, cell) in enumerate(zip(exported, cells, strict=True)):
            is_key = column == self._matcher.number_column
            if old != cell and column not in edited and not is_key and not is_as_written(old, cell):
                self._warn_not_applied(row, column, old, cell)

    def _warn_not_applied(self, row: Row, column: int, old: str, cell: str) -> None:
        problem = f"{quote(cell)} is taken for a spreadsheet's form of {quote(old)}, which stays."
        self._changes.log.add("UPD023", problem, **self._about(row, column))

    def _put_back(self, record: Record, row: Row, column: int, exported: str) -> Record:
        place = self._header.places[column]
        cell, now = row.cells[place], self._columns.row(record)[column]
        for problem in row.problems:
            if problem.column == place and problem.unusable:
                raise CellRefused(f"{problem.message} Type the value itself.")
        if now != exported:
            if self._damage.explains(now, cell):
                return record
            raise CellRefused(
                "another cell of the row has changed the same data. Make the edit in one of them."
            )
        new, notes, not_applied = put_back(record, self._columns, column, cell, self._damage)
        if evidence := self._evidence.get(column):
            evidence.refuse_if_doubtful(record, new, exported, cell)
        if number_of(new) != number_of(record):
            raise CellRefused("other records may link to the 001. Change it with marcamc edit.")
        for text, address in self._settings.keep.items():
            if address.values(new) != address.values(record):
                raise CellRefused(
                    f"it would change {text}, which --keep protects. Undo the edit, or drop that."
                )
        for old, piece in not_applied:
            self._warn_not_applied(row, column, old, piece)
        for note in notes:
            self._changes.log.add("UPD024", note, **self._about(row, column))
        return new

    def _about(self, row: Row, column: int) -> Details:
        heading = self._header.headings[column]
        return {
            "location": f"row {row.number}, column {heading}",
            "table": self._table.name,
            "row": row.number,
            "column": heading,
            "value": row.cells[self._header.places[column]],
        }


def _lines(record: Record) -> list[str]:
    """A cell can change the status and 005 too, which the listing of a whole replacement leaves out."""
    return [
        *lines_of(record),
        f"LDR/05 {record.leader[5]}",
        *(f"005 {body}" for body in record.bodies("005")),
    ]
