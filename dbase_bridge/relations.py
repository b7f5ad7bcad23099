"""Find the rows that depend on a row, and follow rows that a PACK has renumbered.

Both work in a SQLite database that the caller provides, so that memory stays flat.
"""

from __future__ import annotations

import marshal
import sqlite3
from array import array
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

Link = int | str
Rows = list[tuple[Any, ...]]


class Dependents:
    """The rows of any number of tables, filed under the link that ties each to its parent."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.executescript(
            "CREATE TABLE dependent (link, source, rows);"
            "CREATE TABLE claimed (link PRIMARY KEY, parent) WITHOUT ROWID;"
        )
        self._indexed = False

    def add(self, source: int, rows: Iterable[tuple[Link, tuple[Any, ...]]]) -> None:
        """File a table's rows, each a link and a tuple of plain values. `source` stands for the table."""
        runs = groupby(rows, itemgetter(0))
        packed = ((link, source, marshal.dumps([row for _, row in run])) for link, run in runs)
        self._database.executemany("INSERT INTO dependent VALUES (?, ?, ?)", packed)

    def of(self, link: Link) -> dict[int, Rows]:
        """The rows with this link, by source, in the order they were added."""
        if not self._indexed:
            self._database.execute("CREATE INDEX by_link ON dependent (link)")
            self._indexed = True
        found: dict[int, Rows] = {}
        query = "SELECT source, rows FROM dependent WHERE link = ? ORDER BY rowid"
        for source, rows in self._database.execute(query, (link,)):
            found.setdefault(source, []).extend(marshal.loads(rows))
        return found

    def claim(self, link: Link, parent: int) -> int:
        """Note that a parent row has this link. Returns the first parent that did."""
        if self._database.execute("INSERT OR IGNORE INTO claimed VALUES (?, ?)", (link, parent)).rowcount:
            return parent
        return int(self._database.execute("SELECT parent FROM claimed WHERE link = ?", (link,)).fetchone()[0])

    def orphans(self) -> Iterator[tuple[Link, int, Rows]]:
        """The link, source and rows of all that no parent claimed."""
        query = "SELECT * FROM dependent WHERE link NOT IN (SELECT link FROM claimed) ORDER BY rowid"
        return ((link, source, marshal.loads(rows)) for link, source, rows in self._database.execute(query))


NEW, IN_DOUBT = 0, -1

Fingerprint = tuple[int, str]
"""A checksum of a row's cells, and its key if it has one."""


class Trace(NamedTuple):
    origins: array[int]
    """By a row's present number: its former one, `NEW` or `IN_DOUBT`."""
    intact: bytearray
    """By a row's present number: whether its cells are as they were in the former row."""
    former_rows: int
    renumbered: bool


_CHANGED = """
    CREATE TABLE changed_now AS SELECT a.* FROM now a LEFT JOIN was b USING (number) WHERE a.sum IS NOT b.sum;
    CREATE TABLE changed_was AS SELECT b.* FROM was b JOIN now a USING (number) WHERE a.sum != b.sum;
"""
_ANY_MOVED = """
    SELECT EXISTS (SELECT 1 FROM changed_now WHERE sum IN (SELECT sum FROM changed_was))
        OR EXISTS (SELECT 1 FROM changed_now a LEFT JOIN was b USING (number)
                   WHERE a.key != '' AND a.key IS NOT b.key AND a.key IN (SELECT key FROM changed_was))
"""
_INTACT = "SELECT a.number FROM now a CROSS JOIN was b ON b.number = origin(a.number) WHERE +a.sum = +b.sum"
# Rows that are alike pair off in order, but only if there are as many of them as there were.
_PAIR_OFF = """
    CREATE TABLE alike AS
    SELECT side, number, value, ROW_NUMBER() OVER (same ORDER BY number) AS turn, COUNT(*) OVER same AS many
    FROM (SELECT 0 AS side, number, {0} AS value FROM now WHERE number NOT IN (SELECT now FROM pair)
          UNION ALL SELECT 1, number, {0} FROM was WHERE number NOT IN (SELECT was FROM pair))
    WHERE value != '' WINDOW same AS (PARTITION BY side, value);
    INSERT INTO pair SELECT MAX(number * (side = 0)), MAX(number * (side = 1))
    FROM alike GROUP BY value, turn, many HAVING COUNT(*) = 2;
    DROP TABLE alike;
"""


def trace(was: Iterable[Fingerprint], now: Iterable[Fingerprint], database: sqlite3.Connection) -> Trace:
    """Which former row each present row is, after any edits, appends, PACK or SORT."""
    counts = []
    for name, prints in (("was", was), ("now", now)):
        database.execute(f"CREATE TABLE {name} (number INTEGER PRIMARY KEY, sum, key)")
        counts.append(database.executemany(f"INSERT INTO {name} VALUES (NULL, ?, ?)", prints).rowcount)
    former, present = (max(count, 0) for count in counts)
    database.executescript(f"{_CHANGED} CREATE TABLE pair (now INTEGER PRIMARY KEY, was);")
    in_place = array("i", (number if number <= former else NEW for number in range(present + 1)))
    origins = in_place
    if present < former or database.execute(_ANY_MOVED).fetchone()[0]:
        database.executescript(_PAIR_OFF.format("sum") + _PAIR_OFF.format("key"))
        keyed = database.execute("SELECT EXISTS (SELECT 1 FROM was WHERE key != '')").fetchone()[0]
        origins, last = array("i", [NEW]) * (present + 1), 0
        for number, origin in database.execute("SELECT * FROM pair ORDER BY now"):
            # Without a key a checksum says little, so only what a PACK can do is believed.
            if keyed or origin >= max(last + 1, number):
                origins[number] = last = origin
        _fill_gaps(origins, former)
    intact = bytearray(present + 1)
    database.create_function("origin", 1, origins.__getitem__)
    for (number,) in database.execute(_INTACT):
        intact[number] = True
    for name in ("was", "now", "changed_now", "changed_was", "pair"):
        database.execute(f"DROP TABLE {name}")
    return Trace(origins, intact, former, present < former or origins != in_place)


def _fill_gaps(origins: array[int], former: int) -> None:
    """Rows between two known ones are the former rows between those two, if they are as many."""
    known = array("i", (number for number, origin in enumerate(origins) if origin > 0 or number == 0))
    in_order = all(origins[a] < origins[b] for a, b in pairwise(known))
    any_left = len(known) - 1 < former
    known.append(len(origins))
    for before, after in pairwise(known):
        left = (origins[after] if after < len(origins) else former + 1) - origins[before] - 1
        for step in range(1, after - before):
            if in_order and left == after - before - 1:
                origins[before + step] = origins[before] + step
            elif left if in_order else any_left:
                origins[before + step] = IN_DOUBT
