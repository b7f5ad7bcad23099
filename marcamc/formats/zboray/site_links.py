"""Match a site's dependent tables to the main table's logicals, by the rows that they are linked to.

A table belongs to a logical if it has rows for those records, and only those, in which the logical is
true. Its name and its types decide between logicals that are true in the same records.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from marcamc.formats.zboray import roles
from marcamc.formats.zboray.layout import IDENTIFIERS, LayoutColumn, ZborayLayout, match_columns
from marcamc.formats.zboray.samples import TableSample

_LIKELY_NAMES = {
    "040": "CAT|SOURCE",
    "041": "LANG",
    "100": "MAIN|AUTHOR|CREATOR",
    "245": "TITL",
    "260": "PUB|IMPRINT",
    "300": "PHYS|EXTENT",
    "500": "NOTE",
    "650": "SUBJ|TOPIC",
    "700": "^ADD(?!_?TI|_?MA|R)|^AE|ENTRIES|TRACING",
}
_OF_ONE_TYPE = re.compile(r"(?:ADD|AE)?_?(\w{1,3})")
"""PN or ADD_PN holds the added entries of one type."""
_SOME, _NEARLY_ALL = 0.5, 0.9
_NAME_AND_TYPES = 3
"""The hints of a table such as ADDED.DBF with PN and CN, which holds even if nobody kept the logical up."""


class Link(NamedTuple):
    table: TableSample
    column: int
    key: LayoutColumn | None
    """The main table's column that it repeats, or None for the record number."""
    records: frozenset[int]
    """The sampled main rows that it has rows for."""
    is_by_name: bool = True
    """Whether the reader finds the link by its name alone."""

    def __str__(self) -> str:
        target = self.key.name if self.key else "record number"
        return f"its {self.table.names[self.column]} has the {target}"


class Match(NamedTuple):
    """A logical, and its table, or its tables with the tag that each holds."""

    column: LayoutColumn
    links: dict[str, Link]
    agreement: float
    hints: int

    @property
    def rank(self) -> tuple[float, int]:
        return round(self.agreement, 1), self.hints

    def competes_with(self, other: Match) -> bool:
        tables = {link.table for link in self.links.values()}
        return self.column is other.column or any(link.table in tables for link in other.links.values())


class LinkFinder:
    def __init__(self, layout: ZborayLayout, main: TableSample) -> None:
        self._layout, self._main = layout, main
        self.places = match_columns(layout.columns, main.names)
        self._keys: dict[int, LayoutColumn] = {
            index: column for column, index in self.places.items() if column.kind == "text"
        }
        for index, name in enumerate(main.names):
            if index not in self.places.values() and main.columns[index].kind != "logical":
                self._keys[index] = LayoutColumn(name, "extra", 0, ("990",))

    def flagged(self, column: LayoutColumn) -> frozenset[int]:
        index = self.places[column]
        return frozenset(row.number for row in self._main.first_rows if row.cells[index] == "true")

    def named_link(self, table: TableSample) -> tuple[int, int | None] | None:
        """The column that links a table by its name, and the main table's column unless it is RECNO()."""
        if (number := roles.index_of(table.columns, "RECNUM")) is not None:
            return number, None
        text = roles.text_index(table.columns)
        shared = [
            (index, key_at)
            for index, name in enumerate(table.names)
            for key_at, key in self._keys.items()
            if name in (key.name, *key.also) and (index != text or key.tag in IDENTIFIERS)
        ]
        identifiers = [(index, key_at) for index, key_at in shared if self._keys[key_at].tag in IDENTIFIERS]
        return next(iter(identifiers or shared), None)

    def links(self, table: TableSample) -> list[Link]:
        """The ways in which a table may be linked to the main one, the likeliest first."""
        if named := self.named_link(table):
            return [self._link(table, *named)]
        identifiers = [at for at, key in self._keys.items() if key.tag in (*IDENTIFIERS, "099")]
        narrow = [i for i, c in enumerate(table.columns) if c.kind in ("text", "number")][:3]
        pairs: list[tuple[int, int | None]] = [(index, key_at) for index in narrow for key_at in identifiers]
        if (number := roles.number_link(table.columns)) is not None:
            pairs.append((number, None))
        return [self._link(table, *pair)._replace(is_by_name=False) for pair in pairs]

    def _link(self, table: TableSample, index: int, key_at: int | None) -> Link:
        numbers = {
            str(row.number) if key_at is None else row.cells[key_at].strip().upper(): row.number
            for row in self._main.first_rows
        }
        values = (row.cells[index].strip().upper() for row in table.rows())
        if key_at is None:
            values = (value.lstrip("0") for value in values)
        records = frozenset(numbers[value] for value in values if value and value in numbers)
        return Link(table, index, None if key_at is None else self._keys[key_at], records)

    def matches(self, columns: list[LayoutColumn], tables: list[TableSample]) -> list[Match]:
        """Pair logicals off with tables. Where two pairings are equally good, neither is made."""
        links = {table: found for table in tables if (found := self.links(table))}
        likely = [match for column in columns for match in self._candidates(column, links)]
        likely = sorted(filter(self._is_likely, likely), key=lambda match: match.rank, reverse=True)
        chosen: list[Match] = []
        while likely:
            best, *likely = likely
            rivals = [match for match in likely if best.competes_with(match)]
            ties = [match for match in rivals if match.rank == best.rank]
            chosen += [] if ties else [best]
            likely = [m for m in likely if not any(m.competes_with(taken) for taken in (best, *ties))]
        return chosen

    def best_link(self, column: LayoutColumn, links: list[Link]) -> Link:
        flagged = self.flagged(column)
        return max(links, key=lambda link: _agreement(link.records, flagged))

    def _candidates(self, column: LayoutColumn, links: dict[TableSample, list[Link]]) -> Iterator[Match]:
        flagged, types = self.flagged(column), self._layout.tags_read_by_type(column)
        by_type: dict[str, Link] = {}
        for table, ways in links.items():
            link = self.best_link(column, ways)
            others = [link.column, roles.index_of(table.columns, "TYPE")]
            if roles.text_index(table.columns, others) is None or not link.records:
                continue
            typed = table.values(roles.index_of(table.columns, "TYPE"))
            named = _OF_ONE_TYPE.fullmatch(table.name)
            if named and named[1] in types and not typed:
                by_type[types[named[1]]] = link
                continue
            has_its_types = sum(type in types or type in column.tags for type in typed) * 2 > len(typed)
            if types or not self._layout.type_tags.keys() & set(typed):
                hints = has_its_types + 2 * _is_named_for(column, table)
                yield Match(column, {"": link}, _agreement(link.records, flagged), hints)
        if by_type:
            records = frozenset[int]().union(*(link.records for link in by_type.values()))
            yield Match(column, by_type, _agreement(records, flagged), 1 + (column.tag == "700"))

    def _is_likely(self, match: Match) -> bool:
        """Without a hint the rows must agree closely, which says nothing if the logical is always true."""
        if match.hints:
            return match.agreement >= _SOME or match.hints == _NAME_AND_TYPES
        return match.agreement >= _NEARLY_ALL and len(self.flagged(match.column)) < len(self._main.first_rows)


def _agreement(linked: frozenset[int], flagged: frozenset[int]) -> float:
    return len(linked & flagged) / len(linked | flagged) if flagged else 0


def _is_named_for(column: LayoutColumn, table: TableSample) -> bool:
    """Whether the name of the table, or of its text, suggests the column: F245 or TITLES for a title."""
    text = roles.text_index(table.columns)
    names = [table.name] if text is None else [table.name, table.names[text]]
    words = "|".join(filter(None, [column.tag, _LIKELY_NAMES.get(column.tag)]))
    return any(re.search(words, name) or name.startswith(column.name[:5]) for name in names)
