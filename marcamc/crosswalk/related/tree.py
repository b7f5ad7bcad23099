"""A tree of units that is built in any order, and then walked from the top down."""

from __future__ import annotations

import pickle
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from marcamc.cataloguing.units import Container
from marcamc.core.diagnostics import Diagnostic
from marcamc.core.record import Pair, RowId
from marcamc.core.scratch import scratch_database

NO_PARENT = 0


@dataclass
class Unit:
    """A row's record before it has its place, or a unit that the rows only imply."""

    table: str
    row: int
    """For an implied unit, the first row that names it."""
    is_implied: bool = False
    title: str = ""
    identifier: str = ""
    level: str = ""
    number: str = ""
    """Its 001, if the crosswalk gives one."""
    containers: Sequence[Container] = ()
    leader: str = ""
    """Empty if no fields were mapped."""
    pairs: list[Pair] = field(default_factory=list)
    rows: Sequence[RowId] = ()
    findings: list[Diagnostic] = field(default_factory=list)
    rejection: Diagnostic | None = None


class Tree:
    """Units are numbered from 1. They are stored on disk, and only their links are held in memory."""

    def __init__(self) -> None:
        self.parents = array("i", [NO_PARENT])
        self._database = scratch_database()
        self._execute = self._database.cursor().execute
        self._execute("CREATE TABLE units (id INTEGER PRIMARY KEY, unit)")

    def add(self, unit: Unit, parent: int) -> int:
        self.parents.append(parent)
        self[len(self.parents) - 1] = unit
        return len(self.parents) - 1

    def __setitem__(self, id: int, unit: Unit) -> None:
        self._execute("INSERT OR REPLACE INTO units VALUES (?, ?)", (id, pickle.dumps(unit)))

    def __getitem__(self, id: int) -> Unit:
        (stored,) = self._execute("SELECT unit FROM units WHERE id = ?", (id,)).fetchone()
        unit: Unit = pickle.loads(stored)
        return unit

    def add_finding(self, id: int, found: Diagnostic) -> None:
        unit = self[id]
        unit.findings.append(found)
        self[id] = unit

    def break_loops(self) -> Iterator[int]:
        """Take its parent from the first unit of each loop, and yield that unit."""
        parents = self.parents
        reached_from = array("i", [0]) * len(parents)
        for start in range(1, len(parents)):
            id = start
            while id and not reached_from[id]:
                reached_from[id], id = start, parents[id]
            if id and reached_from[id] == start:
                first, other = id, parents[id]
                while other != id:
                    first, other = min(first, other), parents[other]
                parents[first] = NO_PARENT
                yield first

    def walk(self) -> Iterator[tuple[int, int, bool]]:
        """Yield each unit's id, its depth from 0, and whether it has children. Parents come first."""
        parents = self.parents
        first_child, next_sibling = array("i", [0]) * len(parents), array("i", [0]) * len(parents)
        for id in range(len(parents) - 1, 0, -1):
            next_sibling[id], first_child[parents[id]] = first_child[parents[id]], id
        id, depth = first_child[NO_PARENT], 0
        while id:
            yield id, depth, bool(first_child[id])
            if first_child[id]:
                id, depth = first_child[id], depth + 1
                continue
            while id and not next_sibling[id]:
                id, depth = parents[id], depth - 1
            id = next_sibling[id]

    def close(self) -> None:
        self._database.close()
