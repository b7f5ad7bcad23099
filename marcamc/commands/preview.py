"""`preview`: the records of a few rows, from tables that stay open while the crosswalk changes."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

import pymarc

from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.diagnostics import Diagnostic, MarcamcError
from marcamc.core.documents import LineDiagnostic
from marcamc.crosswalk.loading import Crosswalk, CrosswalkError, load
from marcamc.crosswalk.related.paging import PagedTables, PagedTree, joins_of
from marcamc.crosswalk.related.tree_tables import TreeTables
from marcamc.formats.table.readers import TableReader, finished_record
from marcamc.pipeline.inputs import as_list, expand, open_reader
from marcamc.pipeline.job import Batch, Job
from marcamc.pipeline.progress import Progress
from marcamc.pipeline.run import Run, same_record
from marcamc.steps.order import steps_for


class PreviewRow(NamedTuple):
    """A row and its result. A unit that the rows only imply has no cells, and the first such row's number."""

    number: int
    cells: dict[str, str]
    record: pymarc.Record | None
    """None if the row is rejected."""
    findings: list[Diagnostic]


class Preview:
    """One page of rows under the current crosswalk. It may change threads, but has one user at a time."""

    def __init__(
        self, source: PathLike, crosswalk: PathLike | Crosswalk | None, limit: int, run: Run
    ) -> None:
        self._source, self._crosswalk, self._run = source, crosswalk, run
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

    def map(
        self,
        crosswalk: PathLike | Crosswalk | None = None,
        *,
        start: int | None = None,
        limit: int | None = None,
    ) -> Preview:
        """Map `limit` rows from row number `start` on. An argument that is left out stays as it was."""
        self._crosswalk = crosswalk or self._crosswalk
        self.start = self.start if start is None else start
        self.limit = self.limit if limit is None else limit
        self.rows, self.mistakes = [], []
        try:
            paged = self._paged_tables()
        except CrosswalkError as error:
            self.mistakes = error.mistakes
            return self
        if isinstance(paged, PagedTree):
            return self._map_units(paged)
        main, self.total = paged.tables.main, len(paged.rows)
        job = Job(same_record, steps=self._steps, file=main.file, decode=paged.assembler)
        for position, row, frame in paged.frames(self.start, self.limit):
            outcome = job(Batch(position, [frame]))
            cells = dict(zip(main.names, row.cells, strict=False))
            self.rows.append(
                PreviewRow(row.number, cells, next(iter(outcome.results), None), outcome.diagnostics)
            )
        return self

    def _map_units(self, paged: PagedTree) -> Preview:
        self.total = len(paged)
        job = Job(same_record, steps=self._steps, file=paged.tables.main.file, decode=finished_record)
        for position, number, cells, frame in paged.frames(self.start, self.limit):
            outcome = job(Batch(position, [frame]))
            self.rows.append(
                PreviewRow(number, cells, next(iter(outcome.results), None), outcome.diagnostics)
            )
        return self

    def _paged_tables(self) -> PagedTables | PagedTree:
        """The tables under the current crosswalk. They are read again only if its joins have changed."""
        given = self._crosswalk
        crosswalk = given if given is None or isinstance(given, Crosswalk) else load(Path(given))
        if crosswalk and not crosswalk.is_for_tables:
            raise crosswalk.error(
                ["source", "format"], f"it maps {crosswalk.format} entries, not rows of tables."
            )
        held = self._tables
        if held is not None and crosswalk is None:
            return held
        if isinstance(held, PagedTree) and crosswalk == held.tables.crosswalk:
            return held
        is_flat = crosswalk is not None and not crosswalk.has_hierarchy
        if isinstance(held, PagedTables) and crosswalk and is_flat and joins_of(crosswalk) == held.joins:
            held.use(crosswalk)
            return held
        options, monitor = replace(self._run.options, crosswalk=crosswalk), self._run.monitor
        first, *others = expand(as_list(self._source), options)
        with ExitStack() as opened:
            _, reader = opened.enter_context(open_reader(first, options))
            if others or not isinstance(reader, TableReader):
                problem = "a preview needs one plain table, or a folder whose crosswalk names its main table."
                raise MarcamcError("RUN003", problem, file=str(self._source))

            def advance(rows: int) -> None:
                monitor.advance(Progress(reader.source.name, rows, reader.fraction_read()))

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


def preview(  # type: ignore[misc]  # `crosswalk` is a read option too
    source: PathLike,
    crosswalk: PathLike | Crosswalk | None = None,
    limit: int = 10,
    **options: Unpack[ReadOptions],
) -> Preview:
    """Open a table and those joined to it, and map its first rows as `convert` would. Use it in a `with`."""
    if options.get("report") or options.get("rejects"):
        raise MarcamcError("RUN003", "a preview writes no files, so it takes neither report nor rejects.")
    return Preview(source, crosswalk, limit, start("preview", options))
