"""Name and count the tables of a folder, and the sheets of a workbook, that a run did not read."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from marcamc.core.diagnostics import Log, MarcamcError, in_words, plural, quote
from marcamc.core.options import Options
from marcamc.core.source import Source
from marcamc.tables.base import Table
from marcamc.tables.registry import detect_table, open_table, table_class


class LeftOut(NamedTuple):
    title: str
    rows: int | None
    """None if it cannot be read."""

    def __str__(self) -> str:
        return f"{self.title} ({'unreadable' if self.rows is None else plural(self.rows, 'row')})"


def left_out_of(path: Path, name: str, used: Iterable[Table]) -> Iterator[LeftOut]:
    """Yield the tables of a file, which is called `name`, that are not among those used."""
    read = {table.facts.get("sheet") for table in used if table.path.samefile(path)}
    if None in read:
        return
    try:
        with Source(path) as source:
            format = detect_table(source)
        sheets = table_class(format).sheet_names(path) if format else [None]
    except MarcamcError:
        format, sheets = None, [None]
    for sheet in sheets:
        if sheet not in read:
            title = name if sheet is None else f"the sheet {quote(sheet)} of {name}"
            yield LeftOut(title, _count_rows(path, format, sheet) if format else None)


def _count_rows(path: Path, format: str, sheet: str | None) -> int | None:
    try:
        with closing(open_table(path, format, Options(sheet=sheet), Log(deque(maxlen=0)))) as table:
            return sum(not row.deleted for row in table.rows())
    except MarcamcError:
        return None


def report_left_out(tables: list[LeftOut], log: Log, *, is_known: bool) -> None:
    """List them all in one finding. If the user chose so, or has been warned, it `is_known`."""
    names = in_words([str(table) for table in tables]) if tables else ""
    if any(table.rows != 0 for table in tables):
        log.add("RUN031" if is_known else "RUN030", f"no record was made from {names}.")
    elif tables:
        log.add("RUN032", f"there is nothing to read in {names}.")
