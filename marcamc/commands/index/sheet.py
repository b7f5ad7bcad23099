"""Render a book as CSV: a row for each reference to a record, in the order of the printed index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from marcamc.cataloguing.marks import NUMBER, plain
from marcamc.commands.index.book import Book, BookSection, HeadingGroup, counted
from marcamc.core.spreadsheet import CsvWriter

COLUMNS = ("kind", "heading", "entry", "number", "count", "principal", "new", "author", "title", "year")


def write(book: Book, stream: BinaryIO) -> None:
    sheet = CsvWriter(stream)
    columns = (*COLUMNS, "part_c") if book.second_numbers else COLUMNS
    sheet.write(columns)
    for section in book.sections:
        for group in section.groups():
            for cells in _rows(book, section, group):
                row = [section.kind.name, plain(group.heading), *cells]
                sheet.write(row + [""] * (len(columns) - len(row)))


def _rows(book: Book, section: BookSection, group: HeadingGroup) -> Iterator[Sequence[str | int]]:
    if section.kind.layout == "counts":
        cells, count, references = counted(group)
        if count:
            yield [" ".join(cells).strip(), "", count]
        yield from ([plain(reference)] for reference in references)
        return
    if section.kind.layout == "totals":
        for figure, _ in group.lines:
            yield ["", "", int(figure)]
        return
    for marked, locators in group.lines:
        text, cited = plain(marked).replace("\t", "" if section.kind.layout == "permuted" else " "), False
        for record, number, principal, new in locators:
            marks = ["yes" if mark else "" for mark in (principal, new)]
            row = [text.replace(NUMBER, number), number, "", *marks, *book.brief(record)]
            yield [*row, book.second_number(section, record)] if book.second_numbers else row
            cited = True
        if not cited:
            yield [text]
