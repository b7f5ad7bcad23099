"""The tree of linked records, cut to a readable size, for `inspect` and the HTML report."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from marcamc.cataloguing import units
from marcamc.cataloguing.hierarchy import Hierarchy, ties_of
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.audit import Linking
from marcamc.core.record import Record, values
from marcamc.core.scratch import scratch_database

MAX_LINES = 60
_WIDTHS = (12, 8, 5, 3, 2)
"""How many children of each unit are shown: the first of these with which the tree fits."""
_MAX_DEPTH = 8
_LONGEST_TITLE = 90


class OutlineLine(NamedTuple):
    """A unit; or, if `more` is not 0, that many siblings that are not shown."""

    depth: int
    title: str = ""
    number: str = ""
    level: str = ""
    containers: str = ""
    below: int = 0
    """How many units lie under it, at any depth."""
    more: int = 0


class Outline(NamedTuple):
    tops: int
    """How many records have parts and no parent."""
    units: int
    """How many records are in those trees."""
    depth: int
    """How many levels the deepest has."""
    lines: list[OutlineLine]


def outline_of(records: Sequence[Linking]) -> Outline | None:
    """None if no record is part of another."""
    if not any(tag in ("773", "774") for record in records for tag, _ in record.pairs):
        return None
    parents = array("i", [0]) * (len(records) + 1)
    with closing(scratch_database()) as database:
        hierarchy = Hierarchy(database)
        for id, record in enumerate(records, 1):
            hierarchy.add(id, record.file, ties_of(record.pairs))
        for _ in hierarchy.resolve():
            pass
        for child, parent in database.execute("SELECT child, min(parent) FROM parts GROUP BY child"):
            parents[child] = parent
    return _Outliner(records, parents).outline() if any(parents) else None


class _Outliner:
    """Records are numbered from 1, and 0 stands above the tops."""

    def __init__(self, records: Sequence[Linking], parents: array[int]) -> None:
        self._records, size = records, len(parents)
        self._first, self._next = array("i", [0]) * size, array("i", [0]) * size
        for id in range(size - 1, 0, -1):
            if parents[id]:
                self._next[id], self._first[parents[id]] = self._first[parents[id]], id
        for id in range(size - 1, 0, -1):
            if self._first[id] and not parents[id]:
                self._next[id], self._first[0] = self._first[0], id
        order, depths = array("i", [0]), array("i", [0]) * size
        for id in order:
            for child in self._children(id):
                order.append(child)
                depths[child] = depths[id] + 1
        self._depth, self._below = max(depths), array("i", [0]) * size
        for id in reversed(order[1:]):
            self._below[parents[id]] += self._below[id] + 1

    def _children(self, id: int) -> array[int]:
        found, child = array("i"), self._first[id]
        while child:
            found.append(child)
            child = self._next[child]
        return found

    def outline(self) -> Outline:
        """Show fewer children of each unit, and then fewer levels, until the tree fits."""
        shapes = [(width, _MAX_DEPTH) for width in (MAX_LINES, *_WIDTHS)]
        shapes += [(_WIDTHS[-1], depth) for depth in range(_MAX_DEPTH - 1, 0, -1)]
        for width, depth in shapes:
            shown: list[tuple[int, int, int]] = []
            self._gather(0, 0, width, depth, shown)
            if len(shown) <= MAX_LINES:
                break
        lines = [OutlineLine(at, more=more) if more else self._line(id, at) for id, at, more in shown]
        return Outline(len(self._children(0)), self._below[0], self._depth, lines)

    def _gather(self, id: int, depth: int, width: int, limit: int, shown: list[tuple[int, int, int]]) -> None:
        children = self._children(id)
        cut = len(children) if len(children) == width + 1 else width
        for child in children[:cut]:
            if len(shown) <= MAX_LINES:
                shown.append((child, depth, 0))
                if depth + 1 < limit:
                    self._gather(child, depth + 1, width, limit, shown)
        if len(children) > cut:
            shown.append((0, depth, len(children) - cut))

    def _line(self, id: int, depth: int) -> OutlineLine:
        linking = self._records[id - 1]
        record = Record(linking.leader, linking.pairs)
        title = strip_closing(" ".join(values(record.first("245") or "", "abk")))
        if len(title) > _LONGEST_TITLE:
            title = title[: _LONGEST_TITLE - 1].rstrip() + "…"
        level, containers = units.level_of(record), units.format_containers(units.containers_of(record))
        return OutlineLine(
            depth, title, record.number or "", units.LEVELS.get(level, level), containers, self._below[id]
        )
