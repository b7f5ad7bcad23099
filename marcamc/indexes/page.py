"""Render a book as one HTML file that needs no other, and no script."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import BinaryIO

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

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
    templates.filters.update(css=_css_string, closed=marks.closed)
    host = next((section for section in book.sections if section.kind.complete), None)
    page = templates.get_template("book.html").stream(
        book=book,
        title=book.title or (book.sections[0].kind.title if len(book.sections) == 1 else "Index"),
        host=host,
        styled=_styled,
        anchor=_anchor,
        number=partial(_number, host),
        plural=plural,
        counted=counted,
        cards=cards,
        NUMBER=marks.NUMBER,
    )
    page.enable_buffering(200)
    for block in page:
        stream.write(block.encode())


def _anchor(section: Section, head: str) -> str:
    return f"{section.kind.name}-{marks.target(head)}"


def _styled(section: Section, text: str) -> Markup:
    """Marked text as HTML. The data is escaped first, so the only tags are those that the marks stand for."""
    html = str(escape(text))
    if marks.LINK in html:
        html = marks.LINKED.sub(rf'<a href="#{section.kind.name}-\1">', html)
    for mark, tag in _TAGS.items():
        if mark in html:
            html = html.replace(mark, tag)
    return Markup(html)


def _number(host: Section | None, section: Section, citation: Citation) -> Markup:
    """A record's number, which links to the record unless this is the record itself."""
    html = str(escape(citation.number))
    if citation.principal:
        html = f"<b>{html}*</b>"
    if citation.new:
        html = f"<mark>{html}+</mark>"
    if host is None or host is section:
        return Markup(f'<span class="n">{html}</span>')
    return Markup(f'<a class="n" href="#r{citation.record}">{html}</a>')


def _css_string(text: str) -> Markup:
    """A CSS string in which no character can end the string or the style sheet."""
    return Markup('"' + "".join([c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in text]) + '"')
