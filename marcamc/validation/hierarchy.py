"""Which record is part of which, by the record numbers in 773 $w (the host) and 774 $w (a constituent).

The validator and the EAD writer share this. Records are known by a number that the caller gives.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from marcamc.record import Pair, values

if TYPE_CHECKING:
    import sqlite3

_NUMBER = re.compile(r"(?:\(([^)]*)\))?(.*)", re.DOTALL)
_OCLC_PREFIX = re.compile(r"^(?:ocm|ocn|on|ocl7)?0*")

Number = tuple[str, str]
"""An organization's code, which may be empty, and the number that it gave."""


class Ties(NamedTuple):
    """The numbers that a record goes by, and the links that it makes."""

    numbers: list[tuple[str, str, bool]]
    """Each with whether it is the record's own, from 001."""
    links: list[tuple[int, str, str, list[Number]]]
    """For each 773 and 774 with a $w: its place in the record, its tag, its body and the numbers."""


class Link(NamedTuple):
    record: int
    tag: str
    body: str


def storable(text: str) -> str:
    """SQLite refuses a lone surrogate, which JSON can carry."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def _number(text: str, organization: str = "") -> Number:
    match = _NUMBER.fullmatch(storable("".join(text.split())).casefold())
    assert match
    organization, number = match[1] or storable(organization).strip().casefold(), match[2].rstrip(".")
    if organization == "ocolc" or (not organization and re.fullmatch(r"oc[mn]\d+", number)):
        return "ocolc", _OCLC_PREFIX.sub("", number)
    return organization, number


def ties_of(pairs: list[Pair]) -> Ties:
    ties, own, organization = Ties([], []), None, ""
    for place, (tag, body) in enumerate(pairs):
        if tag == "001" and own is None:
            own = body
        elif tag == "003":
            organization = body
        elif tag in ("010", "035"):
            ties.numbers.extend(
                (*_number(text, "DLC" if tag == "010" else ""), False) for text in values(body, "a")
            )
        elif tag in ("773", "774") and (
            named := [_number(text) for text in values(body, "w") if text.strip()]
        ):
            ties.links.append((place, tag, storable(body), named))
    if own:
        ties.numbers.append((*_number(own, organization), True))
    return ties


class Hierarchy:
    """After `resolve`, the table `parts (parent, child, place)` holds the links, and has no loop."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.executescript(
            """CREATE TABLE numbers (number TEXT, organization TEXT, own, record INTEGER, input);
               CREATE TABLE links (record INTEGER, input, place INTEGER, tag, body, target INTEGER);
               CREATE TABLE named (link INTEGER, organization TEXT, number TEXT);
               CREATE TABLE parts (parent INTEGER, child INTEGER, place, link, PRIMARY KEY (child, parent));
               CREATE TABLE visited (record INTEGER PRIMARY KEY);"""
        )
        self._linked = False

    def add(self, record: int, input: str | None, ties: Ties) -> None:
        database, input = self._database, storable(input or "")
        rows = [(number, organization, own, record, input) for organization, number, own in ties.numbers]
        database.executemany("INSERT INTO numbers VALUES (?, ?, ?, ?, ?)", rows)
        for place, tag, body, named in ties.links:
            self._linked = True
            row = record, input, place, tag, body
            link = database.execute("INSERT INTO links VALUES (?, ?, ?, ?, ?, NULL)", row).lastrowid
            database.executemany("INSERT INTO named VALUES (?, ?, ?)", [(link, *number) for number in named])

    def resolve(self) -> Iterator[Link]:
        """Match the links to records. Yields each link that would close a loop, and leaves it out."""
        database = self._database
        if not self._linked:
            return
        database.executescript(
            """CREATE INDEX by_number ON numbers (number, own DESC, record);
               CREATE INDEX by_link ON named (link);
               CREATE INDEX by_record ON links (record, place);
               CREATE INDEX by_parent ON parts (parent);"""
        )
        for link, record, input, place, tag in database.execute(
            "SELECT rowid, record, input, place, tag FROM links"
        ):
            target = self._target(link, record, input)
            if target is not None:
                database.execute("UPDATE links SET target = ? WHERE rowid = ?", (target, link))
                database.execute(
                    """INSERT INTO parts VALUES (?, ?, ?, ?)
                       ON CONFLICT (child, parent) DO UPDATE SET place = coalesce(place, excluded.place)""",
                    (target, record, None, link) if tag == "773" else (record, target, place, link),
                )
        yield from self._break_loops()

    def _target(self, link: int, record: int, input: str) -> int | None:
        """The best match: in the same input, then by the same organization, then by 001, then the first.

        A part often carries its host's 035, so only its 001 can link a record to itself.
        """
        found = self._database.execute(
            """SELECT record FROM named JOIN numbers USING (number)
               WHERE link = ? AND (own OR record != ?)
                 AND (numbers.organization = named.organization OR named.organization = ''
                      OR (own AND numbers.organization = ''))
               ORDER BY input != ?, numbers.organization != named.organization, own DESC, record LIMIT 1""",
            (link, record, input),
        ).fetchone()
        return found[0] if found else None

    def _break_loops(self) -> Iterator[Link]:
        """Walk upwards, depth first, from each record that is both a part and a host."""
        database = self._database

        def upwards(record: int) -> Iterator[tuple[int, int]]:
            if not database.execute("INSERT OR IGNORE INTO visited VALUES (?)", (record,)).rowcount:
                return iter(())
            return iter(
                database.execute("SELECT parent, link FROM parts WHERE child = ?", (record,)).fetchall()
            )

        database.execute("CREATE TABLE inner_ AS SELECT child FROM parts INTERSECT SELECT parent FROM parts")
        for (start,) in database.execute("SELECT child FROM inner_ ORDER BY child"):
            path = {start: upwards(start)}
            while path:
                child = next(reversed(path))
                parent, link = next(path[child], (None, None))
                if parent is None:
                    path.popitem()
                elif parent in path:
                    database.execute("DELETE FROM parts WHERE child = ? AND parent = ?", (child, parent))
                    yield Link(
                        *database.execute(
                            "SELECT record, tag, body FROM links WHERE rowid = ?", (link,)
                        ).fetchone()
                    )
                else:
                    path[parent] = upwards(parent)

    def unresolved(self) -> Iterator[Link]:
        return map(
            Link._make, self._database.execute("SELECT record, tag, body FROM links WHERE target IS NULL")
        )
