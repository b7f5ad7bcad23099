"""Any MARC record as ABC-Clio's publications print it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from marcamc.cataloguing.dialects.undo import undo_downgrade
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.formats.clio.elements import boxes_of, kind_of, names_in
from marcamc.formats.clio.entry import EntryType
from marcamc.formats.clio.mapping import EntryMapping, terms_of


class Review(NamedTuple):
    journal: str
    citation: str
    """Volume, date and pages; or the whole review, if it was not parsed."""
    reviewer: str


class Citation(NamedTuple):
    kind: EntryType
    classification: str
    """Such as `AA326`. The section of a record that has none is 000."""
    number: str
    authors: list[str]
    title: str
    translation: str
    source: str
    journal: str
    abstract: str
    abstracter: str
    terms: list[str]
    periods: list[str]
    reviews: list[Review]


@cache
def _mapping() -> EntryMapping:
    return EntryMapping(Options())


def cite(record: Record) -> Citation:
    """The citation in a record's fields, where the shipped crosswalk or common practice puts them."""
    record = undo_downgrade(record, Log())
    found = _mapping().found_in(record)
    box, (elements, groups, _) = boxes_of(found, record).get, found
    return Citation(
        kind_of(found, record),
        box("XA", ""),
        elements.get("NUMBER", ""),
        [row["NAME"] for row in names_in(found)],
        box("XE", ""),
        box("XF", ""),
        box("XG", ""),
        elements.get("JOURNAL", ""),
        box("XH", ""),
        box("XI", ""),
        [term.text for term in terms_of(found)],
        [row["PERIOD"].rstrip(".") for row in groups["PERIODS"]],
        [
            Review(
                row.get("JOURNAL", ""), row.get("CITATION") or row.get("REVIEW", ""), row.get("REVIEWER", "")
            )
            for row in groups["REVIEWS"]
        ],
    )
