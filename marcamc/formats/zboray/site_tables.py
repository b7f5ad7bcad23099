"""Put a site's own names for its dependent tables into a layout.

The paper names none of these tables. One that is not under the layout's name is looked for among the
folder's other tables, and each that is found is noted in `ZborayLayout.guesses`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from marcamc.core.diagnostics import in_words
from marcamc.formats.zboray.layout import (
    OVERFLOW,
    REFERENCES,
    LayoutColumn,
    TableGuess,
    ZborayLayout,
    match_columns,
)
from marcamc.formats.zboray.samples import TableSample
from marcamc.formats.zboray.site_codes import table_of_codes, tables_of_subfields
from marcamc.formats.zboray.site_links import Link, LinkFinder, Match

MAX_SPARE_TABLES = 200
_MAX_COLUMNS = 30


def table_names(column: LayoutColumn) -> list[str]:
    """The names under which the reader finds a column's table."""
    last = column.target.removesuffix("S") if column.kind == "codes" else column.name
    return [column.target, column.name[:8], last] if column.is_logical or column.kind == "codes" else []


def subfield_table_names(layout: ZborayLayout, column: LayoutColumn) -> list[str]:
    prefix = layout.codes[column.target].subfields
    by_prefix = [prefix + type for type in layout.tags_read_by_type(column) if prefix]
    return [*layout.subfield_tables(column).values(), *by_prefix]


def with_site_tables(layout: ZborayLayout, main: Path, tables: Mapping[str, Path]) -> ZborayLayout:
    """The layout with the tables that this main table has in its folder. It is unchanged if none is found."""
    if not any(map(table_names, layout.columns)):
        return layout
    search = _Search(layout, tables, main)
    search.find_for_main(TableSample(main))
    return search.result()


def with_subject_table(layout: ZborayLayout, subjects: Path, tables: Mapping[str, Path]) -> ZborayLayout:
    """The layout with this table as its subject table, and with that table's subfields."""
    assert layout.subjects
    search = _Search(layout, tables, subjects)
    search.take_codes(layout.subjects, TableSample(subjects))
    return search.result()


class _Search:
    def __init__(self, layout: ZborayLayout, tables: Mapping[str, Path], given: Path) -> None:
        self._layout, self._tables = layout, tables
        self._columns = {column: [column] for column in layout.all_columns}
        """Each column of the layout, and those that take its place."""
        self._codes, self._guesses = dict(layout.codes), list[TableGuess]()
        taken = {given.stem.upper(), OVERFLOW, REFERENCES, *(part.name for part in layout.parts)}
        for column in layout.columns:
            taken.update(table_names(column))
            taken.update(subfield_table_names(layout, column) if column.kind == "codes" else ())
        spare = [TableSample(path) for name, path in tables.items() if name not in taken]
        self._spare = list(filter(self._may_depend, spare[:MAX_SPARE_TABLES]))

    def _may_depend(self, table: TableSample) -> bool:
        """False for a copy of a main table, and for a table such as DONORS, which no guess may publish."""
        from marcamc.guess import privacy

        places = match_columns(self._layout.columns, table.names)
        is_main = any(c.is_logical and table.columns[index].kind == "logical" for c, index in places.items())
        return 1 < len(table.columns) <= _MAX_COLUMNS and not is_main and not privacy.of_table(table.name)

    def _named(self, column: LayoutColumn) -> TableSample | None:
        paths = (self._tables[name] for name in table_names(column) if name in self._tables)
        return next(map(TableSample, paths), None)

    def _take(self, table: TableSample, role: str, reason: str) -> None:
        self._guesses.append(TableGuess(table.path, role, reason))
        self._spare = [other for other in self._spare if other is not table]

    def find_for_main(self, main: TableSample) -> None:
        finder = LinkFinder(self._layout, main)
        lacking = []
        for column, index in finder.places.items():
            table = self._named(column)
            if column.kind == "codes" and self._spare:
                if not table and (table := table_of_codes(main.values(index), self._spare)):
                    self._take(table, f"the entries of {column.name}", "it has that column's codes")
                if table:
                    self.take_codes(column, table)
            elif column.is_logical and main.columns[index].kind == "logical":
                if not table:
                    lacking.append(column)
                elif not finder.named_link(table) and (links := finder.links(table)):
                    link = finder.best_link(column, links)
                    if link.key or self._layout.is_standard:  # a site's own file has settled a number
                        self._take_link(column, link)
        for match in finder.matches(lacking, self._spare) if lacking else ():
            self._take_match(match)

    def take_codes(self, column: LayoutColumn, table: TableSample) -> None:
        spec = self._codes.pop(column.target)
        named = dict(spec.subfield_tables)
        found = list(tables_of_subfields(table, self._spare)) if spec.has_subfields else []
        for subfields, types in found:
            for type in types:  # a type's second table needs a key of its own
                named[f"{type} {subfields.name}" if type in named else type] = subfields.name
            of_types = f" of type {in_words(sorted(types))}" if all(types) else ""
            self._take(subfields, f"the subfields of {column.name}{of_types}", "it has those entries' codes")
        name = column.target if table.name in table_names(column) else table.name
        self._codes[name] = spec._replace(subfield_tables=named)
        self._columns[column] = [replace(column, target=name)]

    def _take_match(self, match: Match) -> None:
        column, columns = match.column, list[LayoutColumn]()
        for tag, link in match.links.items():
            own = replace(column, target=link.table.name, patterns=(tag,) if tag else column.patterns)
            columns.append(replace(own, name=f"ADD{tag}", also=(), shares=column.name) if columns else own)
            self._take_link(column, link, tag)
        self._columns[column] = columns

    def _take_link(self, column: LayoutColumn, link: Link, tag: str = "") -> None:
        if not link.records:
            return
        role = f"the {f'{tag} fields' if tag else 'rows'} of {column.name}"
        self._take(link.table, role, f"{link} of records that have them")
        if link.key and not link.is_by_name:
            (key,) = self._columns[link.key]
            self._columns[link.key] = [replace(key, also=(*key.also, link.table.names[link.column]))]

    def result(self) -> ZborayLayout:
        layout = self._layout
        if not self._guesses and self._codes.keys() == layout.codes.keys():
            return layout
        parts = [
            part._replace(
                columns=[new for column in part.columns for new in self._columns[column]],
                key=part.key and self._columns[part.key][0],
            )
            for part in layout.parts
        ]
        return replace(layout, parts=parts, codes=self._codes, guesses=(*layout.guesses, *self._guesses))
