"""`preview`: the records of a few rows, from tables that stay open while their mapping changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple, Unpack

import pymarc

from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.corrections.entry import Correction
from marcamc.core.corrections.file import Corrections
from marcamc.core.diagnostics import Diagnostic, MarcamcError, finding, nearest, quote
from marcamc.core.documents import LineDiagnostic
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.loading import Crosswalk, CrosswalkError, load
from marcamc.crosswalk.related.joins import ChildTable, JoinedTable
from marcamc.crosswalk.related.paging import PagedTables, PagedTree, joins_of
from marcamc.crosswalk.related.tree_tables import TreeTables
from marcamc.formats.table.readers import TableReader, finished_record
from marcamc.pipeline.corrections import with_corrections_loaded
from marcamc.pipeline.inputs import as_list, expand, open_reader
from marcamc.pipeline.job import Batch, Job
from marcamc.pipeline.progress import Progress
from marcamc.pipeline.run import Run, same_record
from marcamc.steps.order import steps_for
from marcamc.tables.base import Row


class PreviewRow(NamedTuple):
    """A row and its result. A unit that the rows only imply has no cells, and the first such row's number."""

    number: int
    cells: dict[str, str]
    record: pymarc.Record | None
    """None if the row is rejected."""
    findings: list[Diagnostic]
    corrected: Mapping[str, str] = MappingProxyType({})
    """The new value of each cell that the corrections change. `cells` are the source's."""
    table: str = ""


class TableRow(NamedTuple):
    """A row of any of the tables, and the record that it belongs to."""

    table: str
    number: int
    cells: dict[str, str]
    """As the source has them."""
    corrected: dict[str, str]
    """The new value of each cell that the corrections change."""
    corrections: list[Correction]
    """Those of its values, of its cells and of the whole row that apply."""
    findings: list[Diagnostic]
    """Those about this row. For a record's own row, those about its related rows too."""
    result: PreviewRow | None
    """The record's own row and the record. None for a look-up's row, or a child row without a parent."""


class Preview:
    """One page of rows under the current crosswalk. It may change threads, but has one user at a time."""

    def __init__(
        self,
        source: PathLike,
        crosswalk: PathLike | Crosswalk | None,
        limit: int,
        run: Run,
        has_corrections: bool = False,
    ) -> None:
        self._source, self._crosswalk, self._run = source, crosswalk, run
        self._are_corrections_given = has_corrections
        self.corrections = run.options.loaded_corrections or Corrections()
        self._steps = steps_for(run)
        self._open = ExitStack()
        self._tables: PagedTables | PagedTree | None = None
        self.start, self.limit = 1, limit
        self.rows: list[PreviewRow] = []
        self.mistakes: list[LineDiagnostic] = []
        """The crosswalk's mistakes, unknown tables and columns included. With any, there are no rows."""
        self.total = 0
        """How many rows of the main table a conversion would read; in a hierarchy, how many units."""
        self.map()

    @property
    def records(self) -> list[pymarc.Record]:
        return [row.record for row in self.rows if row.record is not None]

    @property
    def findings(self) -> list[Diagnostic]:
        return [found for row in self.rows for found in row.findings]

    @property
    def tables(self) -> dict[str, list[str]]:
        """The columns of each table, the main one first. Empty if no table could be opened."""
        return {table.name: table.names for table in self._tables.tables} if self._tables is not None else {}

    def map(
        self,
        crosswalk: PathLike | Crosswalk | None = None,
        *,
        start: int | None = None,
        limit: int | None = None,
        corrections: PathLike | Corrections | None = None,
    ) -> Preview:
        """Map `limit` rows from row number `start` on. An argument that is left out stays as it was."""
        self._crosswalk = crosswalk or self._crosswalk
        self.start = self.start if start is None else start
        self.limit = self.limit if limit is None else limit
        self.rows, self.mistakes = [], []
        try:
            given = self._crosswalk
            loaded = given if given is None or isinstance(given, Crosswalk) else load(Path(given))
            self._take_corrections(corrections, loaded)
            paged = self._paged_tables(loaded)
            self.total = len(paged) if isinstance(paged, PagedTree) else len(paged.rows)
            self.rows = list(self._page(paged, self.start, self.limit))
        except CrosswalkError as error:
            self.mistakes = error.mistakes
        finally:
            self._release()
        return self

    def row(self, table: str, number: int) -> TableRow:
        """One row of the main table or of any other, with its findings and its record. The page stays."""
        try:
            return self._row(table, number)
        finally:
            self._release()

    def _release(self) -> None:
        """Between calls, the tables' files are free for other programs."""
        if self._tables is not None:
            self._tables.tables.release()

    def _row(self, table: str, number: int) -> TableRow:
        paged, member = self._table_named(table)
        row = paged.row_at(member, number)
        if row is None and isinstance(paged, PagedTree):  # a total or a box's heading, which is no unit
            lines = (own for own in member.table.rows() if own.number == number and member.is_live(own))
            row = next((own._replace(cells=[*own.cells, str(number)]) for own in lines), None)
        if row is None:
            problem = f"{member.name} has no row {number} that is read. It may be deleted, or be a header."
            raise MarcamcError("RUN003", problem, file=member.file)
        start = paged.start_for(member, row)
        result = None if start is None else next(self._page(paged, start, 1), None)
        findings = list(member.stale_findings(row))
        if result and (result.table, result.number) == (member.name, number):
            findings += result.findings
        elif result and result.record is not None:
            findings += [
                found for found in result.findings if (found.table, found.row) == (member.name, number)
            ]
        else:
            findings += _findings_without_record(member, member.corrected(row), result, paged.tables.main)
        cells = dict(zip(member.names, row.cells, strict=False))
        _, applied = member.corrector.changes(row) if member.corrector else ({}, [])
        corrected, findings = _changes(member, number, cells), self._unaccepted(findings)
        return TableRow(member.name, number, cells, corrected, list(dict.fromkeys(applied)), findings, result)

    def corrected(self, table: str, number: int, cells: Mapping[str, str]) -> dict[str, str]:
        """The cells of a source row that the corrections change, with their new values. No table is read."""
        members = self._tables.tables if self._tables is not None else ()
        member = next((own for own in members if own.name.casefold() == table.casefold()), None)
        return _changes(member, number, cells) if member else {}

    def _table_named(self, name: str) -> tuple[PagedTables | PagedTree, JoinedTable]:
        if self.mistakes:
            raise CrosswalkError(*self.mistakes)
        if self._tables is None:
            raise MarcamcError("RUN003", "the preview is closed.")
        for member in self._tables.tables:
            if member.name.casefold() == name.casefold():
                return self._tables, member
        problem = f"the crosswalk reads no table {quote(name)}. {nearest(name, self.tables)}"
        raise MarcamcError("RUN003", problem, value=name)

    def _take_corrections(self, given: PathLike | Corrections | None, crosswalk: Crosswalk | None) -> None:
        """Until some are given, they are those beside the crosswalk, as in a conversion."""
        if given is None and self._are_corrections_given:
            return
        own = given if given is None or isinstance(given, Corrections) else Path(given)
        options = with_corrections_loaded(replace(self._run.options, crosswalk=crosswalk, corrections=own))
        self._are_corrections_given = given is not None
        old, self.corrections = self.corrections, options.loaded_corrections or Corrections()
        self._run.options = replace(self._run.options, corrections=self.corrections)
        if old is not self.corrections and old.of_type("heading") != self.corrections.of_type("heading"):
            self._steps = steps_for(self._run)

    def _page(self, paged: PagedTables | PagedTree, start: int, limit: int) -> Iterator[PreviewRow]:
        main = paged.tables.main
        if isinstance(paged, PagedTree):
            job = Job(same_record, steps=self._steps, file=main.file, decode=finished_record)
            frames = paged.frames(start, limit)
        else:
            job = Job(same_record, steps=self._steps, file=main.file, decode=paged.assembler)
            frames = (
                (position, main, row.number, dict(zip(main.names, row.cells, strict=False)), frame)
                for position, row, frame in paged.frames(start, limit)
            )
        for position, table, number, cells, frame in frames:
            outcome = job(Batch(position, [frame]))
            record, findings = next(iter(outcome.results), None), self._unaccepted(outcome.diagnostics)
            yield PreviewRow(number, cells, record, findings, _changes(table, number, cells), table.name)

    def _unaccepted(self, findings: list[Diagnostic]) -> list[Diagnostic]:
        """The findings that the corrections do not accept, each once."""
        distinct = {
            (found.code, found.file, found.location, found.tag, found.message): found for found in findings
        }
        return [found for found in distinct.values() if not self.corrections.accepting(found)]

    def _paged_tables(self, crosswalk: Crosswalk | None) -> PagedTables | PagedTree:
        """The tables under the current crosswalk. They are read again only if its joins have changed."""
        if crosswalk and not crosswalk.is_for_tables:
            raise crosswalk.error(
                ["source", "format"], f"it maps {crosswalk.format} entries, not rows of tables."
            )
        held, corrections = self._tables, self.corrections or None
        if held is not None:
            wanted = replace(crosswalk or held.tables.crosswalk, corrections=corrections)
            if isinstance(held, PagedTree) and _maps_alike(wanted, held.tables.crosswalk):
                return held
            if isinstance(held, PagedTables) and not wanted.has_hierarchy and joins_of(wanted) == held.joins:
                if not _maps_alike(wanted, held.assembler.mapper.crosswalk):
                    held.use(wanted)
                return held
        options, monitor = replace(self._run.options, crosswalk=crosswalk), self._run.monitor
        first, *others = expand(as_list(self._source), options)
        with ExitStack() as opened:
            _, reader = opened.enter_context(open_reader(first, options))
            if others or not isinstance(reader, TableReader):
                problem = "a preview needs one plain table, or a folder whose crosswalk names its main table."
                raise MarcamcError("RUN003", problem, file=str(self._source))

            so_far = 0

            def advance(rows: int) -> None:
                nonlocal so_far
                so_far = rows
                monitor.advance(Progress(reader.source.name, rows, reader.fraction_read()))

            reader.on_rows = lambda file, fraction: monitor.advance(Progress(file, so_far, fraction))
            joined = reader.join_tables()
            tables = (
                PagedTree(joined, advance) if isinstance(joined, TreeTables) else PagedTables(joined, advance)
            )
            self.close()
            self._open, self._tables = opened.pop_all(), tables
        return tables

    def close(self) -> None:
        """Release the tables."""
        self._open.close()
        self._tables = None

    def __enter__(self) -> Preview:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _maps_alike(first: CrosswalkDocument, second: CrosswalkDocument) -> bool:
    """Whether two crosswalks give the same records. Headings and accepted guesses come afterwards."""
    if first.corrections is second.corrections:
        return first == second
    ours, theirs = (
        own.corrections.of_type("value", "cell", "omit", "name", "date") if own.corrections else []
        for own in (first, second)
    )
    return ours == theirs and replace(first, corrections=None) == replace(second, corrections=None)


def _changes(table: JoinedTable, number: int, cells: Mapping[str, str]) -> dict[str, str]:
    if not table.corrector or not cells:
        return {}
    changes, _ = table.corrector.changes(Row(number, [cells.get(name, "") for name in table.names]))
    return {table.names[index]: cell for index, cell in changes.items()}


def _findings_without_record(
    table: JoinedTable, row: Row, parent: PreviewRow | None, main: JoinedTable
) -> Iterator[Diagnostic]:
    """The faults of a look-up's row, or of a child row that is in no record."""
    for problem in row.problems:
        column = None if problem.column is None else table.names[problem.column]
        yield finding(
            problem.code, problem.message, **table.place(row.number, column) | {"value": problem.value}
        )
    if not isinstance(table, ChildTable) or any(problem.code == "COR006" for problem in row.problems):
        return
    key = table.own_key(row.cells)
    details = table.place(row.number, table.keys[0]) | {"value": key}
    if parent and any(found.code == "COR005" for found in parent.findings):
        yield finding("COR006", f"the row is left out with its parent, {quote(key)}.", **details)
    elif parent:
        problem_text = f"its parent {quote(key)}, row {parent.number} of {main.file}, was rejected"
        yield finding("XWK006", f"{problem_text}; the row is rejected.", **details)
    else:
        reason = f"no live row of {main.file} has the key {quote(key)}" if key else "its key is empty"
        yield finding("XWK006", f"{reason}; the row is rejected.", **details)


def preview(  # type: ignore[misc]  # `crosswalk` is a read option too
    source: PathLike,
    crosswalk: PathLike | Crosswalk | None = None,
    limit: int = 10,
    **options: Unpack[ReadOptions],
) -> Preview:
    """Open a table and those joined to it, and map its first rows as `convert` would. Use it in a `with`."""
    if options.get("report") or options.get("rejects"):
        raise MarcamcError("RUN003", "a preview writes no files, so it takes neither report nor rejects.")
    return Preview(
        source, crosswalk, limit, start("preview", options), options.get("corrections") is not None
    )
