"""An entry of an index, and the description of a kind of index."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from marcamc.cataloguing.filing import sort_key
from marcamc.commands.index.edition import Edition
from marcamc.commands.index.parts import RecordParts


class IndexEntry(NamedTuple):
    """One line of an index. Entries with equal `head` and `order` share it, except in a listing."""

    head: str
    """The key that the heading files by."""
    heading: str
    order: str = ""
    """The key that the text files by, under the heading."""
    text: str = ""
    principal: bool = False
    omit: tuple[int, int] = (0, 0)
    """A slice to leave out of `text`, so that the entries of a record can share one long text."""


def entry(heading: str, *, skip: int | None = None) -> IndexEntry:
    """An entry that files as it reads. `skip` counts the heading's nonfiling characters, if known."""
    return IndexEntry(sort_key(heading, skip), heading)


LayoutName = Literal[
    "index",
    "numbered",
    "strings",
    "counts",
    "listing",
    "paragraphs",
    "deck",
    "terms",
    "cards",
    "permuted",
    "coded",
    "totals",
]
"""How a kind's lines are set.

index       a heading and its numbers, then any indented lines with theirs
numbered    as index, but in plain text a line for each number, with the number first
strings     every line begins with the heading
counts      a table of headings and how many records have each
listing     a record at a time, with its number in the margin
paragraphs  a record at a time, run on
deck        a record at a time, in fixed columns
terms       a vocabulary's headings, each with its references
cards       the same, a card to a heading
permuted    terms lined up on one of their words
coded       a vocabulary's terms, in fixed columns
totals      a table of labels, each with a figure
"""


class IndexKind(NamedTuple):
    name: str
    title: str
    layout: LayoutName
    from_record: Callable[[RecordParts], Iterable[IndexEntry]] | None = None
    columns: int = 1
    """On a printed page."""
    subjects: bool = False
    """Its headings are subjects, so `--authority` adds references to it."""
    complete: bool = False
    """It lists every record, so the other kinds' numbers can link to it."""
    lettered: bool = True
    """It is in alphabetical order, and so has guide letters."""
    captions: tuple[str, ...] = ()
    """Of a table's columns."""
    from_vocabulary: Callable[[Edition], Iterable[IndexEntry]] | None = None
    """Takes the place of `from_record` in a kind that prints a vocabulary."""
    spaced: bool = False
    """It has a blank line between headings."""
    cites_part_c: bool = False
    """A record's number in ABC-Clio's Part C follows its own."""

    @property
    def of_vocabulary(self) -> bool:
        return self.from_vocabulary is not None

    @property
    def is_listing(self) -> bool:
        return self.layout in ("listing", "paragraphs", "deck")
