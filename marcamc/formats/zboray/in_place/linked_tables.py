"""Find and replace the rows that belong to one record, in a table that is linked to the main one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from dbase_bridge import Row, TableEditor
from marcamc.formats.zboray.in_place.row_index import RowIndex
from marcamc.formats.zboray.lookups import whole_number

Cells = Mapping[int, Any]
"""Values by the index of their column."""


def read_rows(editor: TableEditor, numbers: Sequence[int]) -> list[Row]:
    """Read rows given in ascending order: at once if they follow each other, as they mostly do."""
    if numbers and numbers[-1] - numbers[0] == len(numbers) - 1:
        return editor.rows(numbers[0], len(numbers))
    return list(map(editor.row, numbers))


def type_cell(editor: TableEditor, column: int, tag: str, type: str) -> str:
    """Choose what to write for a type of entry: its letters, or the tag if the site's first row has one."""
    first = editor.row(1).cells[column] if editor.count else ""
    return tag[-len(first) :] if first.isdigit() and len(first) > 1 else type


def rewrite_rows(
    editor: TableEditor, old: Sequence[int], new: Sequence[Cells], link: int, text: int
) -> list[int]:
    """Write new rows over old ones, append the rest, and return their numbers.

    A row left over is deleted and loses its link and text, so that no RECALL gives it back to its record.
    A site's further columns stay with their entry, or with the new text that takes its place.
    """
    before = [editor.row(number).cells for number in old]
    by_text = {cells[text]: cells for cells in before}
    numbers = []
    for place, (number, cells) in enumerate(zip_longest(old, new)):
        if cells is None:
            editor.update(number, {link: "", text: ""}, deleted=True)
            continue
        is_moved = place >= len(old) or any(before[place][text] == other[text] for other in new)
        same_place = None if is_moved else before[place]
        former = by_text.get(cells[text], same_place) or [""] * len(editor.columns)
        whole = {index: cell for index, cell in enumerate(former) if editor.fits(index, cell)} | dict(cells)
        if number is None:
            number = editor.append(whole)
        else:
            editor.update(number, whole)
        numbers.append(number)
    return numbers


class LinkedTable:
    """A table with an index on its link, which is a record number or a key of the main table."""

    def __init__(self, editor: TableEditor, link: int, *, by_key: bool, with_deleted: bool = False) -> None:
        self.editor, self.link, self.by_key = editor, link, by_key
        links: list[int | str]
        if by_key:
            links = list(map(str.upper, map(str.strip, editor.texts(link))))
        else:
            cells = editor.raw_cells(link)
            try:
                links = list(map(int, cells))
            except ValueError:  # some are blank, or are not whole numbers
                links = list(map({cell: self._normal(cell) for cell in set(cells)}.__getitem__, cells))
        self.index: RowIndex[Any] = RowIndex(links, () if with_deleted else editor.live_flags())

    def _normal(self, link: int | str | bytes) -> int | str:
        if self.by_key:
            return str(link).strip().upper()
        if isinstance(link, bytes):
            return int(link) if link.strip().isdigit() else self._normal(link.strip(b"\0").decode("latin-1"))
        return link if isinstance(link, int) else whole_number(link) or 0

    def numbers(self, link: int | str | None) -> list[int]:
        return self.index.get(key) if link and (key := self._normal(link)) else []

    def rows(self, link: int | str | None) -> list[Row]:
        return read_rows(self.editor, self.numbers(link))

    def replace(self, former: int | str | None, link: int | str, new: Sequence[Cells], text: int) -> None:
        """Stage these rows under a link, in place of those under the former link."""
        old = self.numbers(former)
        linked = [{**cells, self.link: str(link)} for cells in new]
        self._reindex(former, old, link, rewrite_rows(self.editor, old, linked, self.link, text))

    def relink(self, former: int | str | None, link: int | str) -> None:
        rows = self.numbers(former)
        if rows and former and self._normal(former) != self._normal(link):
            for number in rows:
                self.editor.update(number, {self.link: str(link)})
            self._reindex(former, rows, link, rows)

    def append(self, link: int | str, cells: Cells | None = None) -> int:
        number = self.editor.append({**(cells or {}), self.link: str(link)})
        self.index.add(self._normal(link), number)
        return number

    def delete(self, link: int | str) -> list[int]:
        """Mark the rows under a link as deleted, and return their numbers."""
        rows = self.numbers(link)
        for number in rows:
            self.editor.update(number, {}, deleted=True)
        self._reindex(link, rows, link, [])
        return rows

    def _reindex(self, former: int | str | None, old: list[int], link: int | str, new: list[int]) -> None:
        for number in old if former else ():
            self.index.remove(self._normal(former or 0), number)
        for number in new:
            self.index.add(self._normal(link), number)
