"""Render a book as one HTML file that needs no other, and no script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import BinaryIO

from markupsafe import Markup

from marcamc.cataloguing import marks
from marcamc.commands.index.book import Book, BookSection, HeadingGroup, Locator, counted
from marcamc.commands.index.cards import cards
from marcamc.reports.environment import environment

_TAGS = {
    marks.ITALIC: "<i>",
    marks.END_ITALIC: "</i>",
    marks.BOLD: "<b>",
    marks.END_BOLD: "</b>",
    marks.END_LINK: "</a>",
    marks.DASH: "—",
}

Pieces = Iterator[str]


def write(book: Book, stream: BinaryIO) -> None:
    templates = environment(Path(__file__).parent / "templates")
    templates.filters.update(
        anchor=_anchor,
        styled=lambda text, section: Markup(_escaped(text, section)),
        counted=counted,
        cards=cards,
        css=_css_string,
    )
    title = book.title or (book.sections[0].kind.title if len(book.sections) == 1 else "Index")
    page = templates.get_template("book.html").stream(book=book, title=title, long_layouts=_LONG_LAYOUTS)
    page.enable_buffering(200)
    for block in page:
        html = block.encode()
        for mark, tag in _TAGS.items():
            html = html.replace(mark.encode(), tag.encode())
        stream.write(html)


def _anchor(head: str, section: BookSection) -> str:
    return f"{section.kind.name}-{marks.target(head)}"


def _escaped(text: str, section: BookSection) -> str:
    """Marked text as HTML. Its marks, but for the start of a link, become tags as the page is written."""
    html = escape(text, quote=False)
    return marks.LINKED.sub(rf'<a href="#{section.kind.name}-\1">', html) if marks.LINK in html else html


def _number(locator: Locator, linked: bool) -> str:
    record, number, principal, new = locator
    html = escape(number, quote=False)
    if principal:
        html = f"<b>{html}*</b>"
    if new:
        html = f"<mark>{html}+</mark>"
    return f'<a class="n" href="#r{record}">{html}</a>' if linked else f'<span class="n">{html}</span>'


def _second_number(book: Book, section: BookSection, record: int) -> str:
    """A number in Part C, after a blank. It links to the entry there, if the book has that part."""
    if not (number := book.second_number(section, record)):
        return ""
    if any(other.kind.name == "part-c" for other in book.sections):
        return f' <a class="n second" href="#c{record}">{number}</a>'
    return f' <span class="n">{number}</span>'


def _with_numbers(book: Book, section: BookSection, before: str, locators: Iterable[Locator]) -> Pieces:
    gap = " "
    for locator in locators:
        yield before + gap + _number(locator, True)
        if book.second_numbers:
            yield _second_number(book, section, locator[0])
        before, gap = "", ", "
    if before:
        yield before


def _index(book: Book, section: BookSection, groups: Iterable[HeadingGroup]) -> Pieces:
    for group in groups:
        heading = _escaped(group.heading, section)
        yield f'<div id="{_anchor(group.head, section)}"><p class="heading"><span>{heading}</span>'
        for marked, locators in group.lines:
            yield from _with_numbers(
                book, section, marked and f'</p>\n<p class="under">{_escaped(marked, section)}', locators
            )
        yield "</p></div>\n"


def _strings(book: Book, section: BookSection, groups: Iterable[HeadingGroup]) -> Pieces:
    for group in groups:
        lead = _escaped(marks.closed(group.heading), section)
        before = f'<div id="{_anchor(group.head, section)}">'
        for marked, locators in group.lines:
            yield from _with_numbers(
                book, section, f"{before}\n<p><b>{lead}</b> {_escaped(marked, section)}", locators
            )
            before = "</p>"
        yield "</p></div>\n"


def _listing(book: Book, section: BookSection, groups: Iterable[HeadingGroup]) -> Pieces:
    for group in groups:
        if group.heading:
            yield f"<h3>{_escaped(group.heading, section)}</h3>\n"
        for marked, locators in group.lines:
            locator = next(locators)
            home = book.home(locator[0])
            number = _number(locator, home is not None and home is not section)
            anchor = f' id="r{locator[0]}"' if home is section else ""
            margin = number if section.kind.layout == "listing" else ""
            text = _escaped(marked, section).replace("\n", "</p>\n<p>").replace(marks.NUMBER, number)
            if second := book.second_number(section, locator[0]):
                text = f'<span class="n" id="c{locator[0]}">{second}</span>. {text}'
            yield f"<article{anchor}>{margin}<div><p>{text}</p></div></article>\n"


_LONG_LAYOUTS = {
    "index": _index,
    "numbered": _index,
    "strings": _strings,
    "listing": _listing,
    "paragraphs": _listing,
    "deck": _listing,
}
"""These may run to millions of lines, which a template sets too slowly. The others are in layouts.html."""


def _css_string(text: str) -> Markup:
    """A CSS string in which no character can end the string or the style sheet."""
    return Markup('"' + "".join([c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in text]) + '"')
