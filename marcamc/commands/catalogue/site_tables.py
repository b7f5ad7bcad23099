"""Look up the tables that a site keeps beside its catalogue, such as biographies or institutions."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from marcamc.cataloguing.filing import search_words
from marcamc.commands.catalogue.results import TableRows
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.tables.dbase import DbaseTable


def matching_rows(path: Path, text: str, limit: int, options: Options) -> TableRows:
    """Find the live rows in which each word of a text begins a word of some cell or memo."""
    wanted = [f" {word}" for word in search_words(text).split()]
    rows, total = [], 0
    with closing(DbaseTable(path, options, Log())) as table:
        for row in table.rows():
            words = " " + search_words(" ".join(row.cells))
            if not row.deleted and all(word in words for word in wanted):
                total += 1
                if total <= limit:
                    rows.append(row.cells)
        return TableRows(path.stem, [column.name for column in table.columns], rows, total)
