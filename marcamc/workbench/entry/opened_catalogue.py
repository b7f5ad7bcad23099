"""The catalogue that a piece of work has open for editing, and its subjects as terms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast
from urllib.parse import quote, unquote

from flask import abort

import marcamc
from marcamc.core.record import Pair
from marcamc.workbench.tasks import Task
from marcamc.workbench.work import Work

_KEY, SEARCH = "catalogue", "catalogue-search"
"""The keys of the tasks that open the catalogue and search it."""


def catalogue(work: Work) -> marcamc.Catalogue:
    """Open the catalogue once, and hold its lock until `release`. Its own saves must not make it reopen."""
    if work.kind != "catalogue":
        abort(404)
    if _KEY not in work.tasks:
        options = work.settings.get("reading", {})
        work.tasks[_KEY] = Task(
            _KEY,
            "Opening the catalogue",
            lambda _: marcamc.Catalogue.open(work.source, dialect="amc", **options),
        )
    return cast(marcamc.Catalogue, work.tasks[_KEY].result(patience=4))


def release(work: Work) -> None:
    work.forget(SEARCH)
    work.forget(_KEY)


@contextmanager
def changing(work: Work) -> Iterator[marcamc.Catalogue]:
    """Change the catalogue, so that the change is not taken for another program's."""
    work.forget(SEARCH)
    yield catalogue(work)
    work.accept_source()


def to_token(text: str) -> str:
    """Escape a record's number or a heading for one step of an address, whatever characters it has."""
    escaped = quote(text, safe="", errors="surrogatepass").replace("~", "%7E").replace(".", "%2E")
    return escaped.replace("%", "~")


def from_token(token: str) -> str:
    return unquote(token.replace("~", "%"))


class CatalogueHeadings:
    def __init__(self, catalogue: marcamc.Catalogue) -> None:
        self._catalogue = catalogue

    def find(self, text: str = "", start: int = 1, limit: int = 50) -> list[marcamc.Term]:
        """Leave out what only a see-also reference led to, since each term names those itself."""
        found = self._catalogue.subjects(text, start - 1 + limit)
        headings = {subject.heading for subject in found}
        return [term_of(subject) for subject in found if subject.referred_from not in headings][start - 1 :]


def term_of(subject: marcamc.Subject) -> marcamc.Term:
    return marcamc.Term(
        subject.heading,
        (subject.tag, subject.body),
        used_for=tuple(subject.see_from),
        see_also=tuple(subject.see_also),
        code=subject.code,
        uses=subject.count,
        via=subject.referred_from,
    )


def code_proposed_for(catalogue: marcamc.Catalogue, field: Pair) -> str:
    """Propose a mnemonic code. It is empty if there is no subject table, or that cannot take the heading."""
    try:
        return catalogue.propose_code(field)
    except marcamc.MarcamcError:
        return ""


def opening_findings(catalogue: marcamc.Catalogue) -> list[marcamc.Diagnostic]:
    """List what was wrong or guessed on opening, but not the other tables (ZBO008), which are for look-up."""
    return [found for found in catalogue.findings if found.severity != "info" and found.code != "ZBO008"]
