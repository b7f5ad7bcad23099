"""Read one column of a layout for all records at once, which is much faster than record by record."""

from __future__ import annotations

from collections import defaultdict
from itertools import compress, count
from typing import NamedTuple

from marcamc.core.diagnostics import Log
from marcamc.formats.zboray.in_place.database import Database
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import split_cell
from marcamc.formats.zboray.row_reader import ColumnPlace


class ColumnEntries(NamedTuple):
    """Three lists of one length. A row may have several entries, in any order."""

    rows: list[int]
    tags: list[str]
    texts: list[str]

    def add(self, row: int, tag: str, text: str) -> None:
        self.rows.append(row)
        self.tags.append(tag)
        self.texts.append(text)


def all_entries(database: Database, column: LayoutColumn) -> ColumnEntries:
    """List the entries of a column of text, rows or pieces, in deleted records too."""
    found = ColumnEntries([], [], [])
    for place in database.reader.places:
        if place.column is column and column.is_logical and place.source >= 0:
            _add_dependents(database, place, found)
        elif place.column is column and column.kind in ("text", "memo"):
            _add_cells(database, place, found)
    return found


def all_cells(database: Database, place: ColumnPlace) -> list[str]:
    """List a column of any part, in the order of the main table's rows."""
    part, size = place.part, database.main.count
    texts = database.editor(database.joins.parts[part].member).texts(place.position)
    if part in database.linked:
        rows = database.linked[part].index.first_rows()
        return [texts[rows[link] - 1] if link and link in rows else "" for link in _all_links(database, part)]
    if part and database.is_renumbered:
        traced = (database.traced[part].get(database.joins.main.link(n)) for n in range(1, size + 1))
        return [texts[row - 1] if row else "" for row in traced]
    return texts[:size]


def _all_links(database: Database, source: int) -> list[int | str | None]:
    numbers = range(1, database.main.count + 1)
    if name := database.key_name(source):
        return [key.strip().upper() for key in database.main.texts(database.keys[name].link)]
    is_traced = database.is_renumbered and source in database.dependents
    return list(map(database.joins.number_link, numbers) if is_traced else numbers)


def _add_cells(database: Database, place: ColumnPlace, found: ColumnEntries) -> None:
    column, cells = place.column, all_cells(database, place)
    tags = [column.tag] * len(cells)
    if (typed := database.reader.type_places.get(column.name)) and typed.position >= 0:
        types = all_cells(database, typed)
        known = {type: database.reader.types[column].known(type) or column.tag for type in set(types)}
        tags[: len(types)] = map(known.__getitem__, types)
    for row, tag, cell in compress(zip(count(1), tags, cells), cells):
        texts = split_cell(column, cell) if "|" in cell or "\n" in cell else [cell]
        found.rows.extend([row] * len(texts))
        found.tags.extend([tag] * len(texts))
        found.texts.extend(texts)


def _add_dependents(database: Database, place: ColumnPlace, found: ColumnEntries) -> None:
    column, table, linked = place.column, database.dependents[place.source], database.linked[place.source]
    editor, types = linked.editor, database.reader.types[column]
    if not editor.count:
        return
    texts = editor.texts(table.text_index)
    marks = [[""] * editor.count if index is None else editor.texts(index) for index in table.marks]
    owners = {link: row for row, link in enumerate(_all_links(database, place.source), 1) if link}
    is_whole = [False] * editor.count
    if table.has_pieces:  # a first piece that no other follows is a field by itself
        _, pieces, more = marks
        is_whole = [each == ("1", "false") for each in zip(pieces, more, strict=True)]
    others = defaultdict(list)
    for link, number in linked.index.items():
        if (row := owners.get(link)) is None:
            continue
        if is_whole[number - 1] and "|" not in texts[number - 1]:
            found.add(row, column.tag, texts[number - 1])
        else:
            others[row].append((number, texts[number - 1], *[cells[number - 1] for cells in marks]))
    log = Log()
    for row, rows in others.items():
        for tag, text in table.entries(column, types, rows, log):
            found.add(row, tag, text)
