"""Warn when a table of copies goes to Koha without the crosswalk that would join it to its titles."""

from __future__ import annotations

from marcamc.core.diagnostics import Log, in_words
from marcamc.guess.copies import lists_copies
from marcamc.guess.findings import about
from marcamc.guess.profile import Profile
from marcamc.guess.relations import profiles_in
from marcamc.pipeline.run import Run
from marcamc.tables.registry import SUFFIXES

_MOST_TABLES = 200
_ONE_TABLE = (".csv", ".tsv", ".dbf")


def warn_of_unjoined_copies(run: Run) -> None:
    """Look among the inputs and their sheets for a table of copies beside one of another kind."""
    paths = [path for path in run.report.inputs if path.suffix.lower() in SUFFIXES and path.is_file()]
    paths = [path for path in paths if path != run.options.authority][:_MOST_TABLES]
    if run.options.crosswalk or (len(paths) == 1 and paths[0].suffix.lower() in _ONE_TABLE):
        return
    tables = [table for path in paths for table in profiles_in(path, run.options, Log(), limit=1)]
    others = [table for table in tables if not lists_copies(table)]
    for table in filter(lists_copies, tables):
        if beside := _tables_of_titles(table, others):
            problem = f"{table.title} lists copies, and was not joined to {in_words(beside)}."
            run.log.add("DST024", problem, **about(table))


def _tables_of_titles(copies: Profile, others: list[Profile]) -> list[str]:
    """Those that share a column with a table of copies; or all, if it has no titles of its own."""
    names = {column.name.casefold() for column in copies.columns}
    related = [other.title for other in others if names & {one.name.casefold() for one in other.columns}]
    if related or any("tit" in name for name in names):
        return related
    return [other.title for other in others]
