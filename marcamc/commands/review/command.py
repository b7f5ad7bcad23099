"""The public function `review`, and the sheet that it writes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from typing import BinaryIO, Unpack

from marcamc.commands.review.headings import add_clusters, placed_headings
from marcamc.commands.review.items import KINDS, Place, ReviewItem, kind_of
from marcamc.commands.review.store import ItemStore
from marcamc.commands.start import ReadOptions, start
from marcamc.core.corrections.file import Corrections
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, nearest, quote
from marcamc.core.outputs import Output, extension_of, is_standard_output
from marcamc.core.record import Record
from marcamc.core.report import Report
from marcamc.core.spreadsheet import write_sheet
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run

_COLUMNS = ("kind", "severity", "table", "column", "value", "became", "count", "rows", "what happened")
_ROWS_IN_SHEET = 100
_PAGE = 1000


class Review:
    """The result of `review`. Its items are on disk until it is closed, and it has one user at a time."""

    KINDS = KINDS
    """The title of each kind, in the order in which they are best dealt with."""

    def __init__(self, report: Report, store: ItemStore) -> None:
        self.report, self._store = report, store

    @property
    def counts(self) -> dict[str, int]:
        """How many items there are of each kind."""
        return self._store.counts()

    def count(self, kind: str, *, find: str = "") -> int:
        return self._store.count(_checked(kind), find)

    def items(self, kind: str, start: int = 1, limit: int = 100, *, find: str = "") -> list[ReviewItem]:
        """A page of one kind, from 1: the gravest first, then the commonest. `find` is text to look for."""
        return self._store.page(_checked(kind), start, limit, find)

    def item(self, id: str) -> ReviewItem | None:
        return self._store.item(id)

    def rows(self, item: ReviewItem, start: int = 1, limit: int = 100) -> list[Place]:
        """A page of an item's rows, from 1."""
        return self._store.places(item.id, start, limit)

    def __iter__(self) -> Iterator[ReviewItem]:
        for kind, count in self.counts.items():
            for first in range(1, count + 1, _PAGE):
                yield from self.items(kind, first, _PAGE)

    def settle(self, corrections: Corrections, ids: Iterable[str] = ()) -> None:
        """Hide the items that newer corrections deal with, and those with these ids, without reading again.

        Each call replaces the last. Only a new review shows what the corrections bring to light.
        """
        used = self.report.options.loaded_corrections or Corrections()
        self._store.settle([own for own in corrections if used.get(own.id) != own], ids)

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Review:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _checked(kind: str) -> str:
    if kind not in KINDS:
        raise MarcamcError(
            "RUN003", f"a review has no kind {quote(kind)}. {nearest(kind, KINDS)}", value=kind
        )
    return kind


def review(
    inputs: Inputs, output: Output = None, *, kinds: str | Iterable[str] = (), **options: Unpack[ReadOptions]
) -> Review:
    """List what there is to check: guessed names and dates, unknown codes, variant headings, rejected rows.

    With an `output`, also write the list as a sheet (.csv or .xlsx). Use the result in a `with`.
    `kinds` limits it to some of `Review.KINDS`. Without `headings`, it is much quicker.
    """
    texts = [kinds] if isinstance(kinds, str) else kinds
    wanted = {_checked(name.strip().lower()) for text in texts for name in text.split(",")} or set(KINDS)
    if extension_of(output) not in ("", ".csv", ".xlsx") and not hasattr(output, "write"):
        raise MarcamcError("RUN003", "the list is written as .csv or .xlsx.", file=str(output))
    with ExitStack() as on_failure:
        store = on_failure.enter_context(closing(ItemStore()))
        with start("review", options) as run:
            listed, stream = run.listed(inputs), None
            if output is not None:
                path = run.output_path(output)
                stream = run.outputs.file(path)
                run.report.output = None if is_standard_output(path) else path
            if "headings" in wanted:
                add_clusters(run.map(listed, placed_headings, parallel=True), run, store)
            else:
                deque(run.map(listed, _nothing, parallel=True), maxlen=0)
            store.add_findings(found for found in _until_cancelled(run) if kind_of(found) in wanted)
            store.finish({name: list(table.get("columns", ())) for name, table in run.report.tables.items()})
            result = Review(run.report, store)
            if stream:
                _write(result, stream, run, as_workbook=extension_of(output) == ".xlsx")
        on_failure.pop_all()
    return result


def _nothing(record: Record, log: Log) -> None:
    """The task of a reading that is made for its findings alone."""


def _until_cancelled(run: Run) -> Iterator[Diagnostic]:
    for found in run.report.diagnostics:
        run.monitor.check()
        yield found


def rows_in_words(places: list[Place], count: int) -> str:
    """`NAMES 4, 9; COLLECT 2 and 12 more`."""
    by_table: dict[str | None, list[str]] = {}
    for place in places:
        by_table.setdefault(place.table if place.row else None, []).append(str(place.row or place.location))
    listed = "; ".join(
        f"{table} {', '.join(own)}" if table else "; ".join(own) for table, own in by_table.items()
    )
    return f"{listed} and {count - len(places):,} more" if count > len(places) else listed


def _write(result: Review, stream: BinaryIO, run: Run, *, as_workbook: bool) -> None:
    rows = (_row(item, result.rows(item, 1, _ROWS_IN_SHEET)) for item in result)
    write_sheet(stream, _COLUMNS, rows, run.options.now(), as_workbook=as_workbook)


def _row(item: ReviewItem, places: list[Place]) -> list[str]:
    became = f"{item.result} ({item.heading_kind})" if item.kind == "names" else item.result
    where = [item.table or "", item.column or ""]
    rows = rows_in_words(places, item.count)
    return [item.kind, item.severity, *where, item.value or "", became, str(item.count), rows, item.message]
