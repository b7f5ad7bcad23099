"""Render a book as plain text. Lines are wrapped only if a width is given."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import BinaryIO

from marcamc.cataloguing.marks import NUMBER, closed, plain
from marcamc.commands.index import cards
from marcamc.commands.index.book import Book, BookSection, Locator, counted

_COLUMN = 24
"""A column is as wide as its longest value, up to this."""
_PERMUTED = 36

Pieces = Iterator[str]


def write(book: Book, stream: BinaryIO, width: int | None = None) -> None:
    pieces = _book(book)
    if width:
        pieces = _wrapped(pieces, width)
    while block := list(islice(pieces, 200)):
        stream.write("".join(block).encode())


def _wrapped(pieces: Pieces, width: int) -> Pieces:
    """Each line folded with a hanging indent."""
    held: list[str] = []
    for piece in pieces:
        held.append(piece)
        if piece.endswith("\n"):
            for line in "".join(held)[:-1].split("\n"):
                indent = " " * min(len(line) - len(line.lstrip()) or 4, width // 2)
                folded = textwrap.wrap(line, width, subsequent_indent=indent, break_on_hyphens=False)
                yield "\n".join(folded) + "\n"
            held = []


def _front_matter(rows: list[tuple[str, str]]) -> Pieces:
    if rows:
        column = min(max(len(label) for label, _ in rows), 2 * _COLUMN)
        yield "".join([f"{label.ljust(column)}  {value}\n" for label, value in rows]) + "\n"


def _book(book: Book) -> Pieces:
    if book.title:
        yield f"{book.title}\n{'=' * len(book.title)}\n\n"
    yield from _front_matter(book.front_matter)
    alone = len(book.sections) == 1
    for place, section in enumerate(book.sections):
        kind, legend = section.kind, book.legend(section)
        if place:
            yield "\n\n"
        # On its own, a SPIndex is nothing but its strings, and a report is named by its title.
        if not (alone and ((kind.layout == "strings" and not legend) or book.title == kind.title)):
            yield f"{kind.title.upper()}\n" + (f"({legend})\n\n" if legend else "\n")
        yield from _front_matter(section.front_matter)
        yield from _LAYOUTS[kind.layout](book, section) if section.size else ["(no entries)\n"]


def _number(locator: Locator) -> str:
    _, number, principal, new = locator
    return number + ("*" if principal else "") + ("+" if new else "")


def _with_numbers(
    book: Book, section: BookSection, text: str, gap: str, locators: Iterable[Locator]
) -> Pieces:
    yield text
    for locator in locators:
        yield gap + _number(locator)
        if book.second_numbers and (second := book.second_number(section, locator[0])):
            yield f" {second}"
        gap = ", "
    yield "\n"


def _index(book: Book, section: BookSection) -> Pieces:
    for count, group in enumerate(section.groups()):
        if count and section.kind.spaced:
            yield "\n"
        heading = plain(group.heading)
        for place, (marked, locators) in enumerate(group.lines):
            if marked and not place:
                yield f"{heading}\n"
            yield from _with_numbers(
                book, section, f"    {plain(marked)}" if marked else heading, "  ", locators
            )


def _numbered(book: Book, section: BookSection) -> Pieces:
    """Morris's Figures 2 and 3."""
    numbers = min(book.number_width, _COLUMN) + bool(book.new_records)
    headings = min(section.heading_width, _COLUMN)
    for group in section.groups():
        for marked, locators in group.lines:
            text = plain(f"{group.heading.ljust(headings)} {marked}" if marked else group.heading)
            for _, number, principal, new in locators:
                marked_number = f"{number}+" if new else number
                yield f"{marked_number.ljust(numbers)} {text}{' *' if principal else ''}\n"


def _strings(book: Book, section: BookSection) -> Pieces:
    for group in section.groups():
        heading = closed(plain(group.heading))
        for marked, locators in group.lines:
            yield from _with_numbers(book, section, f"{heading} {plain(marked)}".rstrip(), " ", locators)


def _counts(book: Book, section: BookSection) -> Pieces:
    first, *middle, last = section.kind.captions
    width = min(max(section.heading_width + 2, len(first)), 2 * _COLUMN)

    def row(heading: str, cells: Iterable[str], count: str) -> str:
        return (
            f"{heading.ljust(width)}  {''.join([cell.ljust(12) for cell in cells])}{count:>7}".rstrip() + "\n"
        )

    yield row(first.upper(), map(str.upper, middle), last.upper())
    for group in section.groups():
        if section.kind.spaced:
            yield "\n"
        cells, count, references = counted(group)
        yield row(plain(group.heading), cells or [""] * len(middle), str(count or ""))
        for reference in references:
            yield f"    {plain(reference)}\n"


def _listing(book: Book, section: BookSection) -> Pieces:
    """A record at a time, under its heading if it has one. Morris's Figure 4 sets the numbered form."""
    margin = min(book.number_width, _COLUMN) + bool(book.new_records) + 1
    layout, gap = section.kind.layout, ""
    for group in section.groups():
        if group.heading:
            yield f"{gap}-- {plain(group.heading)} --\n"
            gap = "\n"
        for marked, locators in group.lines:
            locator = next(locators)
            text, number = plain(marked), _number(locator)
            if second := book.second_number(section, locator[0]):
                text = f"{second}. {text}"
            if layout == "listing":
                text = f"{number} ".ljust(margin) + text.replace("\n", "\n" + " " * margin)
            yield f"{gap}{text.replace(NUMBER, number).rstrip(' ')}\n"
            gap = "\n" if marked else ""


def _terms(book: Book, section: BookSection) -> Pieces:
    for place, group in enumerate(section.groups()):
        yield ("\n" if place else "") + f"{plain(group.heading)}\n"
        for marked, _ in group.lines:
            for text in filter(None, plain(marked).split("\n")):
                label, tab, rest = text.partition("\t")
                yield f"    {label:<11} {rest}\n" if tab else f"    {text}\n"


def _cards(book: Book, section: BookSection) -> Pieces:
    edge = f"+{'-' * (cards.WIDTH + 2)}+\n"
    for group in section.groups():
        for card in cards.cards(group):
            typed = [*card.heading, *card.body]
            typed += [""] * (cards.HEIGHT - len(typed))
            yield edge + "".join([f"| {line.ljust(cards.WIDTH)} |\n" for line in typed]) + edge + "\n"


def _permuted(book: Book, section: BookSection) -> Pieces:
    for group in section.groups():
        for marked, _ in group.lines:
            before, _, rest = plain(marked).partition("\t")
            yield f"{before.rjust(_PERMUTED)}{rest}\n"


def _coded(book: Book, section: BookSection) -> Pieces:
    yield from (f"{caption}\n" for caption in section.kind.captions)
    for group in section.groups():
        yield from (f"{plain(marked)}\n" for marked, _ in group.lines)


def _totals(book: Book, section: BookSection) -> Pieces:
    for group in section.groups():
        yield from (f"{figure:>7} {group.heading}\n" for figure, _ in group.lines)


_LAYOUTS: dict[str, Callable[[Book, BookSection], Pieces]] = {
    "index": _index,
    "numbered": _numbered,
    "strings": _strings,
    "counts": _counts,
    "listing": _listing,
    "paragraphs": _listing,
    "deck": _listing,
    "terms": _terms,
    "cards": _cards,
    "permuted": _permuted,
    "coded": _coded,
    "totals": _totals,
}
