"""Resolve the hierarchy of records from the record numbers in 773 $w (the host) and 774 $w (a constituent).

The validator and the EAD writer share this. Records are known by a number that the caller gives.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from marcamc.core.record import Pair, values
from marcamc.core.scratch import Spool

if TYPE_CHECKING:
    import sqlite3

_TAGS = frozenset(("001", "003", "010", "035", "773", "774"))
_HASHES = 1 << 20
# Exports name the two networks by their initials as often as by their MARC organization codes.
_NETWORKS = {"rlin": "cstrlin", "rlg": "cstrlin", "oclc": "ocolc"}

Number = tuple[str, str]
"""An organization's code, which may be empty, and the number that it gave."""

Aliases = list[tuple[Number, bool]]
"""The numbers that a record goes by, each with whether it is the 001."""
Ties = tuple[Aliases, list[tuple[int, str, str, list[Number]]]]
"""A record's aliases; and for each 773 and 774 with a $w, its place, tag, body and the numbers it names."""


class RecordLink(NamedTuple):
    record: int
    tag: str
    body: str


class SharedNumber(NamedTuple):
    record: int
    """The record that links to the number were taken to mean."""
    links: int


def storable(text: str) -> str:
    """Replace lone surrogates, which JSON can carry and SQLite refuses."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def control_number(text: str, organization: str = "") -> Number:
    """Normalize a record's number for matching: `(OCoLC)ocm00012345` gives `("ocolc", "12345")`."""
    number = storable(text).replace(" ", "").strip().rstrip(".").casefold()
    if number.startswith("(") and ")" in number:
        organization, _, number = number[1:].partition(")")
    elif organization:
        organization = storable(organization).strip().casefold()
    organization = _NETWORKS.get(organization, organization)
    if organization == "ocolc" or (not organization and number.startswith(("ocm", "ocn"))):
        return "ocolc", number.lstrip("oclmn").lstrip("0")
    return organization, number


def ties_of(pairs: list[Pair]) -> Ties:
    aliases, links, own, organization = [], [], None, ""
    for place, (tag, body) in enumerate(pairs):
        if tag not in _TAGS:
            continue
        if tag == "001":
            own = own or body
        elif tag == "003":
            organization = body
        elif tag in ("010", "035"):
            for text in values(body, "a"):
                aliases.append((control_number(text, "DLC" if tag == "010" else ""), False))
        elif named := [control_number(text) for text in values(body, "w") if text.strip()]:
            links.append((place, tag, storable(body), named))
    if own:
        aliases.append((control_number(own, organization), True))
    return aliases, links


class Hierarchy:
    """After `resolve`, the table `parts (parent, child, place)` holds the links, and has no loop."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.executescript(
            """CREATE TABLE numbers (organization TEXT, number TEXT, own, record INTEGER, input);
               CREATE TABLE links (record INTEGER, input, place INTEGER, tag, body, target INTEGER);
               CREATE TABLE named (link INTEGER, organization TEXT, number TEXT);
               CREATE TABLE parts (parent INTEGER, child INTEGER, place, link, PRIMARY KEY (child, parent));
               CREATE TABLE visited (record INTEGER PRIMARY KEY);"""
        )
        self._linked = False
        self._numbers: Spool[tuple[int, str | None, Aliases]] = Spool()
        """Most files have no links, so numbers wait here until they are needed."""

    def add(self, record: int, input: str | None, ties: Ties) -> None:
        database, (aliases, links) = self._database, ties
        self._numbers.append((record, input, aliases))
        for place, tag, body, named in links:
            self._linked = True
            row = record, storable(input or ""), place, tag, body
            link = database.execute("INSERT INTO links VALUES (?, ?, ?, ?, ?, NULL)", row).lastrowid
            database.executemany("INSERT INTO named VALUES (?, ?, ?)", [(link, *number) for number in named])

    def resolve(self) -> Iterator[RecordLink]:
        """Match the links to records. Yields each link that would close a loop, and leaves it out."""
        database = self._database
        if not self._linked:
            return
        database.execute("CREATE INDEX by_name ON named (number)")
        database.executemany(
            """INSERT INTO numbers SELECT ?1, ?2, ?3, ?4, ?5
               WHERE EXISTS (SELECT 1 FROM named WHERE number = ?2)""",
            self._linked_numbers(),
        )
        database.executescript(
            """-- A part often carries its host's 035. That makes it neither its own host nor its siblings'.
               DELETE FROM numbers WHERE NOT own AND (record, number) IN (
                   SELECT record, number FROM named JOIN links ON links.rowid = link);
               CREATE TABLE shared AS SELECT min(record) AS record FROM numbers WHERE own
                   GROUP BY number, organization, input HAVING count(*) > 1;
               DELETE FROM numbers WHERE rowid NOT IN (
                   SELECT min(rowid) FROM numbers GROUP BY number, organization, own, input);
               CREATE INDEX by_number ON numbers (number);
               CREATE INDEX by_link ON named (link);
               CREATE INDEX by_record ON links (record, place);
               CREATE INDEX by_parent ON parts (parent);"""
        )
        for link, record, input, place, tag in database.execute(
            "SELECT rowid, record, input, place, tag FROM links"
        ):
            target = self._target(link, input)
            if target is not None:
                database.execute("UPDATE links SET target = ? WHERE rowid = ?", (target, link))
                database.execute(
                    """INSERT INTO parts VALUES (?, ?, ?, ?)
                       ON CONFLICT (child, parent) DO UPDATE SET place = coalesce(place, excluded.place)""",
                    (target, record, None, link) if tag == "773" else (record, target, place, link),
                )
        yield from self._break_loops()

    def _linked_numbers(self) -> Iterator[tuple[str, str, bool, int, str]]:
        """Yield the rows for `numbers`, less most of those that no link names.

        A table of hashes filters them in fixed memory. The caller's query drops the few that slip through.
        """
        is_named = bytearray(_HASHES)
        for (number,) in self._database.execute("SELECT number FROM named"):
            is_named[hash(number) % _HASHES] = True
        for record, input, aliases in self._numbers:
            for (organization, number), own in aliases:
                if is_named[hash(number) % _HASHES]:
                    yield organization, number, own, record, storable(input or "")

    def _target(self, link: int, input: str) -> int | None:
        """The best match: in the same input, then by the same organization, then by 001, then the first."""
        found = self._database.execute(
            """SELECT record FROM named JOIN numbers USING (number)
               WHERE link = ?
                 AND (numbers.organization = named.organization OR named.organization = ''
                      OR (own AND numbers.organization = ''))
               ORDER BY input != ?, numbers.organization != named.organization, own DESC, record LIMIT 1""",
            (link, input),
        ).fetchone()
        return found[0] if found else None

    def _break_loops(self) -> Iterator[RecordLink]:
        """Walk upwards, depth first, from each record that is both a part and a host."""
        database = self._database

        def upwards(record: int) -> Iterator[tuple[int, int]]:
            if not database.execute("INSERT OR IGNORE INTO visited VALUES (?)", (record,)).rowcount:
                return iter(())
            query = "SELECT parent, link FROM parts WHERE child = ?"
            return iter(database.execute(query, (record,)).fetchall())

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
                    query = "SELECT record, tag, body FROM links WHERE rowid = ?"
                    yield RecordLink(*database.execute(query, (link,)).fetchone())
                else:
                    path[parent] = upwards(parent)

    def ambiguous(self) -> Iterator[SharedNumber]:
        """Find the linked records that share their 001 with another that a link could as well mean."""
        if not self._linked:
            return iter(())
        query = """SELECT target, count(*) FROM links WHERE target IN shared
                   GROUP BY target
                   UNION ALL
                   SELECT target, count(*) FROM numbers chosen JOIN links ON target = chosen.record
                   WHERE chosen.own AND links.input != chosen.input AND target NOT IN shared AND EXISTS (
                       SELECT 1 FROM numbers other WHERE other.own AND other.number = chosen.number
                       AND other.organization = chosen.organization AND other.record != chosen.record)
                   GROUP BY target"""
        self._database.execute("CREATE INDEX IF NOT EXISTS by_target ON links (target)")
        return map(SharedNumber._make, self._database.execute(query))

    def unresolved(self) -> Iterator[RecordLink]:
        query = "SELECT record, tag, body FROM links WHERE target IS NULL"
        return map(RecordLink._make, self._database.execute(query))
