"""The records that an address chooses: all, the hits of a search, the rejected, or those with a finding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flask import request

import marcamc
from marcamc.core.diagnostics import Diagnostic
from marcamc.workbench import opened_file
from marcamc.workbench.pages.records.validation import validation
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import work

STATEMENT = "statement"
"""The choice of field that takes the words as a search statement."""
_ARGUMENTS = ("words", "field", "only", "code", "severity")


class SearchResult(NamedTuple):
    positions: Sequence[int]
    advice: list[Diagnostic]
    """Why nothing was found, with the nearest terms that occur."""


def arguments() -> dict[str, str]:
    """The arguments that a link passes on, to stay within the same records."""
    return {name: request.args[name] for name in _ARGUMENTS if request.args.get(name)}


def query() -> str:
    """The search statement. Empty if there is no search."""
    words, field = request.args.get("words", "").strip(), request.args.get("field", "")
    return words if field == STATEMENT or not words else marcamc.query_for(words, field)


def search() -> SearchResult:
    opened, statement = opened_file.browser(work()), query()
    source, options = work().source, opened_file.reading_options(work())
    wants_advice = request.args.get("field") == STATEMENT and not opened_file.is_vocabulary(work())

    def run(task: Task[SearchResult]) -> SearchResult:
        hits = opened.search(statement, **task.watch)
        if hits or not wants_advice:
            return SearchResult(hits, [])
        found = marcamc.search(statement, source, **options, **task.watch).report.diagnostics
        return SearchResult(hits, [one for one in found if one.code in ("SRH002", "SRH005", "SRH007")])

    return opened_file.task(work(), "search", "Searching", run, statement).result()


def positions() -> Sequence[int]:
    """In rising order. Raises `NotReady` while a search or a check is running."""
    opened = opened_file.browser(work())
    if query():
        return search().positions
    if request.args.get("only") == "rejected":
        return opened.rejected()
    if code := request.args.get("code"):
        return validation().result().positions(code, request.args.get("severity", ""), 1, opened.count)
    return range(1, opened.count + 1)
