"""Render a book as one HTML file that needs no other, and no script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from html import escape
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from marcamc.diagnostics import plural
from marcamc.indexes import marks
from marcamc.indexes.book import Book, Citation, Section, counted
from marcamc.indexes.cards import cards

_TAGS = {
    marks.ITALIC: "<i>",
    marks.END_ITALIC: "</i>",
    marks.BOLD: "<b>",
    marks.END_BOLD: "</b>",
    marks.END_LINK: "</a>",
    marks.DASH: "—",
}


def write(book: Book, stream: BinaryIO) -> None:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    host = next((section for section in book.sections if section.kind.complete), None)
    templates.filters.update(
        anchor=_anchor,
        styled=_styled,
        numbers=partial(_numbers, host),
        closed=marks.closed,
        counted=counted,
        cards=cards,
        plural=plural,
        css=_css_string,
    )
    title = book.title or (book.sections[0].kind.title if len(book.sections) == 1 else "Index")
    page = templates.get_template("book.html").stream(book=book, title=title, host=host, NUMBER=marks.NUMBER)
    page.enable_buffering(200)
    for block in page:
        stream.write(block.encode())


def _anchor(head: str, section: Section) -> str:
    return f"{section.kind.name}-{marks.target(head)}"


def _styled(text: str, section: Section) -> Markup:
    """Marked text as HTML. The data is escaped first, so the only tags are those that the marks stand for."""
    html = escape(text, quote=False)
    if marks.LINK in html:
        html = marks.LINKED.sub(rf'<a href="#{section.kind.name}-\1">', html)
    for mark, tag in _TAGS.items():
        if mark in html:
            html = html.replace(mark, tag)
    return Markup(html)


def _numbers(host: Section | None, citations: Iterable[Citation], section: Section) -> Iterator[Markup]:
    """A line's numbers, some at a time. Each links to its record, unless this is the record itself."""
    links, gap = host is not None and host is not section, ""
    remaining = iter(citations)
    while some := list(islice(remaining, 500)):
        parts = []
        for record, number, principal, new in some:
            html = escape(number, quote=False)
            if principal:
                html = f"<b>{html}*</b>"
            if new:
                html = f"<mark>{html}+</mark>"
            parts.append(
                f'<a class="n" href="#r{record}">{html}</a>' if links else f'<span class="n">{html}</span>'
            )
        yield Markup(gap + ", ".join(parts))
        gap = ", "


def _css_string(text: str) -> Markup:
    """A CSS string in which no character can end the string or the style sheet."""
    return Markup('"' + "".join([c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in text]) + '"')
