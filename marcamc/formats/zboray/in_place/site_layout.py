"""Fit a layout to the columns and widths that a folder's tables really have."""

from __future__ import annotations

from dataclasses import replace

from marcamc.formats.zboray.in_place.database import Database
from marcamc.formats.zboray.layout import LayoutColumn, LayoutPart
from marcamc.formats.zboray.row_reader import ColumnPlace


class SiteLayout:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.places: dict[LayoutColumn, list[ColumnPlace]] = {}
        """Where each column of `layout` is. The first place is written, and any other is a copy of it."""
        self.extras: dict[str, ColumnPlace] = {}
        """The columns that the layout lacks and that are read as field 990, by name."""
        fitted: dict[str, LayoutColumn] = {}
        for place in database.reader.places:
            name = place.column.name
            if place.column.kind == "extra":
                self.extras.setdefault(name, place)
                continue
            if name not in fitted:
                fitted[name] = self._fitted(place)
            self.places.setdefault(fitted[name], []).append(place)
        self.type_places = {
            name: place for name, place in database.reader.type_places.items() if place.position >= 0
        }
        columns = [*fitted.values(), *[place.column for place in self.type_places.values()]]
        self.layout = replace(database.layout, parts=[LayoutPart("", "", columns)])

    def _fitted(self, place: ColumnPlace) -> LayoutColumn:
        database, column = self._database, place.column
        if column.is_logical:
            if (table := database.dependents.get(place.source)) is None:
                return column
            return replace(column, width=database.text_width(database.editor(table.member), table.text_index))
        editor = database.editor(database.joins.parts[place.part].member)
        is_memo = editor.columns[place.position].type == "M"
        if column.kind == "memo" and is_memo:
            return column
        kind = "text" if column.kind == "memo" else column.kind
        return replace(column, kind=kind, width=database.text_width(editor, place.position))
