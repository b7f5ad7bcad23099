"""The four parts of ABC-Clio's *America: History and Life*, as Falk's Figures 3 and 5 show them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from marcamc.cataloguing.filing import sort_key
from marcamc.cataloguing.marks import NUMBER, clean, closed, italic, lines, plain, sentences
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.commands.index.entries import IndexEntry, entry
from marcamc.commands.index.kinds.general import classified
from marcamc.commands.index.parts import RecordParts

if TYPE_CHECKING:
    from marcamc.formats.clio.citation import Citation

_CLASS = re.compile(r"[A-Z]{2} ?(\d+)")
"""A letter for the publication and one for the type of entry; the section is the same in all parts."""
_QUOTED = re.compile(r'["“]((?:[^"“”]|(?<= )["“][^"“”]*["”])*)["”][.,]?')
_SINGLE_QUOTES = str.maketrans('"“”', "'‘’")


@lru_cache(maxsize=1)
def _cited(record: RecordParts) -> Citation:
    """ABC-Clio had no type for a collection or a manuscript. One stands with the articles."""
    from marcamc.formats.clio.citation import cite

    cited, leader = cite(record.record), str(record.record.leader)
    if cited.kind == "book" and (leader[6] != "a" or leader[7] in "cd"):
        return cited._replace(kind="article", title=record.title, source=plain(record.imprint))
    return cited


def _for_quoting(title: str) -> str:
    """Remove the quotation marks around a whole title, and make those within it single."""
    if whole := _QUOTED.fullmatch(title):
        title = whole[1]
    return title.translate(_SINGLE_QUOTES)


def _citation(record: RecordParts) -> str:
    cited = _cited(record)
    title, source, journal = clean(cited.title) or record.title, clean(cited.source), clean(cited.journal)
    if cited.kind == "dissertation":
        title = _for_quoting(title)
    if cited.translation:
        title = f"{strip_closing(title)} [{strip_closing(clean(cited.translation))}]"
    if cited.kind == "book":
        title = italic(closed(title))
    elif cited.kind == "dissertation":
        title = f"“{closed(title)}”"
    if journal and source.startswith(journal):
        source = italic(journal) + source.removeprefix(journal)
    # The added names of a collection are its correspondents, not its authors.
    names = [record.author] if str(record.record.leader)[7] in "cd" else [name.text for name in record.names]
    credit = " and ".join(names) if len(names) < 3 else f"{'; '.join(names[:-1])}; and {names[-1]}"
    return sentences(credit, title, source)


def _in_section(record: RecordParts, text: str) -> IndexEntry:
    number, decimal = record.classification
    section = _CLASS.fullmatch(number)
    return classified(record, section[1] if section else number, text, decimal=decimal)


def part_a(record: RecordParts) -> Iterator[IndexEntry]:
    cited = _cited(record)
    if cited.kind not in ("book", "dissertation"):
        text = sentences(NUMBER, _citation(record), clean(cited.abstract))
        # Within a section by number, which is what the indexes cite.
        yield _in_section(record, f"{text} {clean(cited.abstracter)}".rstrip())._replace(order="")


def part_b(record: RecordParts) -> Iterator[IndexEntry]:
    cited = _cited(record)
    if cited.kind == "book":
        reviews = [
            sentences(
                f"{italic(clean(review.journal))} {clean(review.citation)}".strip(), clean(review.reviewer)
            )
            for review in cited.reviews
        ]
        text = lines(NUMBER, _citation(record), *reviews)
        yield IndexEntry(record.main_key, "", sort_key(record.title, record.title_skip), text)


def part_c(record: RecordParts) -> Iterator[IndexEntry]:
    """A dissertation stands only here, under its own number. The others end with theirs in Part A or B."""
    text = _citation(record)
    yield _in_section(
        record, f"{NUMBER}. {text}" if _cited(record).kind == "dissertation" else f"{text} {NUMBER}."
    )


def authors(record: RecordParts) -> Iterator[IndexEntry]:
    return (entry(name.text, skip=name.skip) for name in record.names)


def book_titles(record: RecordParts) -> Iterator[IndexEntry]:
    if _cited(record).kind == "book" and record.title:
        yield IndexEntry(sort_key(record.title, record.title_skip), italic(record.title))


def reviewers(record: RecordParts) -> Iterator[IndexEntry]:
    names = (strip_closing(clean(review.reviewer)) for review in _cited(record).reviews)
    return (entry(name, skip=0) for name in names if name)


def periodicals(record: RecordParts) -> Iterator[IndexEntry]:
    """Those that articles and reviews are from, and those that have a profile."""
    cited = _cited(record)
    titles = [cited.journal, *[review.journal for review in cited.reviews]]
    for title in filter(None, map(clean, [*titles, record.title if cited.kind == "profile" else ""])):
        yield IndexEntry(sort_key(title), italic(title))
