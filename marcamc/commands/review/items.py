"""The kinds of thing to check, and the corrections that settle each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from marcamc.core.corrections.entry import Correction, title_of
from marcamc.core.diagnostics import Diagnostic, entry

KINDS = {
    "rejected": "Rejected rows",
    "orphans": "Rows without a parent",
    "codes": "Unknown codes",
    "cells": "Impossible cells",
    "dates": "Dates",
    "names": "Names",
    "headings": "Variant headings",
    "other": "Other guesses and warnings",
}
_CODES = {
    "orphans": "XWK006 HIE001",
    "codes": "XWK008 XWK009 XWK010 XWK013 XWK014",
    "cells": "DBF014 DBF015 DBF016 SHT024 SHT032 XWK012 XWK016 XWK022",
    "dates": "XWK011 XWK015",
    "names": "XWK025 XWK026 XWK027 XWK028 XWK029",
}
_KIND_BY_CODE = {code: kind for kind, codes in _CODES.items() for code in codes.split()}
_OF_CORRECTIONS = ("COR003", "COR004", "COR007")
ANYWHERE = ("names", "dates")
"""The kinds whose values are settled for all columns at once."""


def kind_of(found: Diagnostic) -> str | None:
    """The kind that lists a finding. A mere note, and a finding about the corrections, have none."""
    if kind := _KIND_BY_CODE.get(found.code):
        return kind
    if found.code in _OF_CORRECTIONS or (found.severity == "info" and not entry(found.code).guess):
        return None
    return "rejected" if found.severity == "error" and found.row else "other"


class Place(NamedTuple):
    """A row that has an item's value. For an input that is no table, there is only a `location`."""

    table: str | None
    row: int | None
    column: str | None
    record: str | None
    """The 001."""
    location: str


class Variant(NamedTuple):
    """One form in a cluster of headings."""

    text: str
    fields: int
    """How many fields have it."""
    reason: str
    """How it differs from the proposed form."""
    marc: str
    rows: list[Place]
    """The first few."""


@dataclass(frozen=True)
class ReviewItem:
    """A value to check, or a cluster of headings."""

    id: str
    """A hash, which is the same in the next review."""
    kind: str
    severity: str
    value: str | None
    """As the source has it. For a cluster, the proposed form."""
    count: int
    """How many rows have it."""
    rows: list[Place]
    """The first few. `Review.rows` gives them all."""
    findings: list[Diagnostic]
    """The first finding of each code. A cluster has none."""
    table: str | None = None
    column: str | None = None
    """With `table`, where the value is stored, which for a look-up's column is not where it was met."""
    forms: tuple[Variant, ...] = ()
    """For a cluster: the proposed form, and then its variants."""
    heading_kind: str = ""
    """For a name or a cluster: `person`, `body`, `topic` and so on."""

    @property
    def result(self) -> str:
        """The heading that a name became, or the years that a date did. Otherwise empty."""
        results = {found.code: found.result for found in self.findings}
        if self.kind == "names":
            return results.get("XWK025") or results.get("XWK026") or results.get("XWK029") or self.value or ""
        return results.get("XWK015") or ""

    @property
    def is_rejected(self) -> bool:
        """Whether its rows reach no record. An empty child row without a parent is only a warning."""
        return bool(self.rows) and any(
            found.severity == "error" or found.code == "XWK006" for found in self.findings
        )

    @property
    def message(self) -> str:
        """What happened to it, in words."""
        if self.forms:
            return "; ".join(f"{form.text} ({form.fields:,}, {form.reason})" for form in self.forms[1:])
        return " ".join(found.message for found in self.findings)

    def accepted(self) -> list[Correction]:
        """The corrections that leave it as it is. An error has none."""
        if self.forms:
            kind = self.heading_kind
            return [Correction("heading", was=form.text, now=form.text, kind=kind) for form in self.forms[1:]]
        if self.severity == "error" or not title_of(self.findings[0].code):
            return []
        is_anywhere = self.kind in ANYWHERE
        return [
            Correction(
                "accept",
                found.code,
                table="" if is_anywhere else found.table or "",
                column="" if is_anywhere else found.column or "",
                was=self.value or "",
                now=found.result or "",
            )
            for found in self.findings
        ]

    def corrected(self, now: str, kind: str = "") -> list[Correction]:
        """The corrections that make it `now`: a name's form, a date's years, a heading or a column's value.

        `kind` is a name's. There are none for a `rejected` or `other` item, whose rows are mended singly.
        """
        if self.forms:
            marc = next((form.marc for form in self.forms if form.text == now), "")
            others = [form.text for form in self.forms if form.text != now]
            return [
                Correction("heading", was=was, now=now, kind=self.heading_kind, marc=marc) for was in others
            ]
        if self.value is None:
            return []
        if self.kind == "names":
            return [Correction("name", was=self.value, now=now, kind=kind or self.heading_kind)]
        if self.kind == "dates":
            return [Correction("date", was=self.value, now=now)]
        if self.kind in ("rejected", "other") or not (self.table and self.column):
            return []
        return [Correction("value", table=self.table, column=self.column, was=self.value, now=now)]
