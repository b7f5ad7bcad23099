"""The typed results of `Catalogue`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pymarc

from marcamc.core.diagnostics import Diagnostic
from marcamc.core.record import Record


class CatalogueRecord(Record):
    """A pymarc record as a catalogue gave it. Saving it is refused if the stored one has changed since."""

    revision = ""
    """A token for the stored content, which a page can carry. It stays valid across restarts."""
    findings: Sequence[Diagnostic] = ()
    """Anything that was wrong with its rows, or was guessed in reading them."""
    read_from: tuple[Path, str] | None = None
    """The catalogue's folder, and the record's number there."""


@dataclass(frozen=True)
class Saved:
    """The result of `Catalogue.save`."""

    number: str
    revision: str
    is_new: bool
    findings: Sequence[Diagnostic] = ()


@dataclass(frozen=True)
class RecordSummary:
    """A record's line in a list. Name and title are as they were typed, with brackets and question marks."""

    number: str
    """The 001. A row without one, or with that of an earlier row, is called `(row 12)`."""
    name: str
    title: str
    dates: str
    deleted: bool


@dataclass(frozen=True)
class Page:
    """Part of a list of records. Iterate over it for its `records`."""

    total: int
    """How many records the whole list has."""
    start: int
    """The place of the first of these in it, from 0."""
    records: Sequence[RecordSummary]

    def __iter__(self) -> Iterator[RecordSummary]:
        return iter(self.records)


@dataclass(frozen=True)
class Subject:
    """An entry of the subject table or, in a layout without one, a heading that records have."""

    code: str
    """Empty in a layout without a subject table."""
    tag: str
    body: str
    """The field's indicators and subfields, as in `Record.pairs`."""
    heading: str
    """As it is printed: `Theater--History`."""
    count: int = 0
    """How many records have it, deleted ones apart."""
    see_from: Sequence[str] = ()
    """The forms that are not used, and lead to it."""
    see_also: Sequence[str] = ()
    referred_from: str = ""
    """In the result of a look-up: the form or the other heading whose reference led here, if one did."""

    @property
    def field(self) -> pymarc.Field:
        """Make the field to add to a record."""
        return Record(pairs=[(self.tag, self.body)]).fields[0]


@dataclass(frozen=True)
class TableRows:
    """The result of `Catalogue.look_up`."""

    table: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: int
    """How many rows match, of which `rows` are the first."""


@dataclass(frozen=True)
class UnknownEntryType:
    """A site's code for a type of entry that the layout lacks. `[types]` in a layout file gives it a tag."""

    type: str
    table: str
    count: int
    example: str
    tags: Sequence[str]
    """The tags that it may mean there."""
