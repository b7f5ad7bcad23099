"""The checks that must see every record: shared numbers, links, and what a part inherits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from marcamc.cataloguing.hierarchy import Hierarchy, Ties, storable, ties_of
from marcamc.commands.validate import dacs
from marcamc.commands.validate.context import RecordContext, about_field
from marcamc.commands.validate.dating import coverage, shown
from marcamc.core.diagnostics import Details, Log, quote
from marcamc.core.scratch import scratch_database

_BATCH = 1000
_UNDATED = "", 0, 0, 0, 0
"""The `coverage` of a record with no dates. No tag dates it."""

# Plain tuples pass between processes much faster than named ones, and SQLite binds None and bool slowly.
Row = tuple[str | None, int | None, str, str, int, int, str, int, int, int, int]
"""The columns of the table `records` from `location` on. A missing 001 is empty."""
RecordSummary = tuple[str | None, Row, tuple[str, str] | None, Ties | None]
"""The little that these checks keep of a record: its file, row, identifier and ties."""


def summary_of(record: RecordContext) -> RecordSummary:
    given, ties = record.given, None
    names = storable(record.first("001")), storable(record.first("003")), int(record.authority)
    if record.authority:
        dates = _UNDATED
    else:
        dates = coverage(record) or _UNDATED
        # Only a 774 needs its place among all the fields.
        tied = record.pairs if "774" in record.fields else record.each("001", "003", "010", "035", "773")
        ties = ties_of(tied)
    return given.file, (given.place, given.position, *names, record.missing, *dates), record.identifier, ties


class AcrossRecords:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.executescript(
            """CREATE TABLE records (id INTEGER PRIMARY KEY, file, location, position, number, organization,
                   authority, missing, dated_by, start_from, start_to, end_from, end_to);
               CREATE TABLE identifiers (id INTEGER PRIMARY KEY, tag, identifier);
               CREATE TABLE catalogues (organization TEXT PRIMARY KEY);"""
        )
        self._hierarchy = Hierarchy(self._database)
        self._waiting: list[RecordSummary] = []
        self._count = 0

    def add(self, summary: RecordSummary) -> None:
        self._waiting.append(summary)
        if len(self._waiting) == _BATCH:
            self._store()

    def _store(self) -> None:
        rows, identifiers, organizations = [], [], set()
        for id, (file, row, identifier, ties) in enumerate(self._waiting, self._count + 1):
            rows.append((id, file and storable(file), *row))
            if identifier:
                identifiers.append((id, *map(storable, identifier)))
            if ties:
                self._hierarchy.add(id, file, ties)
                aliases, _ = ties
                for number, _ in aliases:
                    organization, _ = number
                    organizations.add((organization,))
        self._count += len(rows)
        self._waiting.clear()
        self._database.executemany(f"INSERT INTO records VALUES (?{', ?' * 12})", rows)
        self._database.executemany("INSERT INTO identifiers VALUES (?, ?, ?)", identifiers)
        self._database.executemany("INSERT OR IGNORE INTO catalogues VALUES (?)", organizations)

    def finish(self, log: Log) -> None:
        self._log = log
        self._store()
        self._shared_numbers()
        self._shared_identifiers()
        for record, tag, body in self._hierarchy.resolve():
            self._flag(record, "VAL052", "this link makes the record its own ancestor", tag, body)
        for record, tag, body in self._broken_links():
            self._flag(record, "VAL051", "$w names no record in the input", tag, body, subfield="w")
        self._dates_of_parts()
        self._minimum()

    def close(self) -> None:
        self._database.close()

    def _flag(self, id: int, code: str, problem: str, tag: str, body: str | None = None, **part: str) -> None:
        query = "SELECT file, location, position, nullif(number, '') FROM records WHERE id = ?"
        file, location, position, number = self._database.execute(query, (id,)).fetchone()
        message, details = about_field(problem, tag, body)
        details |= Details(file=file, location=location, position=position, record=number)
        self._log.add(code, message, **cast(Details, details | part))

    def _broken_links(self) -> Iterator[tuple[int, str, str]]:
        """Find the links that lead nowhere, but for those to a catalogue that the input has nothing from."""
        return self._database.execute(
            """SELECT record, tag, body FROM links WHERE target IS NULL AND rowid IN (
                   SELECT link FROM named WHERE organization = '' OR organization IN (
                       SELECT organization FROM catalogues
                       UNION
                       SELECT organization FROM named JOIN links ON links.rowid = link
                       WHERE target IS NOT NULL))
               ORDER BY rowid"""
        )

    def _shared_numbers(self) -> None:
        """Within an input this is an error. Separate inputs may well come from separate systems."""
        for record, number, same_file, file, location in self._database.execute(
            """SELECT later.id, later.number, first.file IS later.file, first.file, first.location
               FROM (SELECT id, file, number,
                            min(id) OVER (PARTITION BY number, organization, authority) AS anywhere,
                            min(id) OVER (PARTITION BY number, organization, authority, file) AS here
                     FROM records WHERE number IN (
                         SELECT number FROM records WHERE trim(number) != '' GROUP BY 1 HAVING count(*) > 1
                     )) later
               JOIN records first ON first.id = CASE WHEN here < later.id THEN here ELSE anywhere END
               WHERE first.id < later.id ORDER BY later.id"""
        ):
            code, other = ("VAL060", location) if same_file else ("RUN015", f"{file}, {location}")
            problem = f"the number {quote(number)} is also used by {other}"
            self._flag(record, code, problem, "001", value=number)

    def _shared_identifiers(self) -> None:
        for record, tag, identifier, file, location in self._database.execute(
            """SELECT later.id, later.tag, later.identifier, first.file, first.location
               FROM (SELECT *, min(id) OVER (PARTITION BY identifier) AS earliest FROM identifiers) later
               JOIN records first ON first.id = earliest WHERE earliest < later.id ORDER BY later.id"""
        ):
            message = f"the identifier {quote(identifier)} is also that of {file}, {location}"
            self._flag(record, "VAL070", message, tag, value=identifier)

    def _dates_of_parts(self) -> None:
        """DACS 2.4.9: the dates of a part lie within those of the whole."""
        for record, tag, start, end, host, host_start, host_end in self._database.execute(
            """SELECT part.id, part.dated_by, part.start_from, part.end_to,
                      coalesce(nullif(host.number, ''), host.location), host.start_from, host.end_to
               FROM parts JOIN records part ON part.id = child JOIN records host ON host.id = parent
               WHERE part.dated_by != '' AND host.dated_by != ''
                 AND (part.start_to < host.start_from OR part.end_from > host.end_to) ORDER BY part.id"""
        ):
            message = f"its dates, {shown((start, end))}, fall outside those of its host {host}"
            self._flag(record, "VAL062", f"{message}, {shown((host_start, host_end))}", tag)

    def _minimum(self) -> None:
        """A part need not repeat what a record above it says."""
        database = self._database
        if not database.execute("SELECT 1 FROM records WHERE missing").fetchone():
            return
        database.executescript(
            """CREATE TABLE inherited AS
               WITH RECURSIVE handed (record, missing) AS (
                   SELECT child, missing FROM parts JOIN records ON id = parent
                   UNION
                   SELECT child, missing FROM handed JOIN parts ON parent = record)
               SELECT * FROM handed;
               CREATE INDEX by_heir ON inherited (record);"""
        )
        for record, missing in database.execute("SELECT id, missing FROM records WHERE missing"):
            ancestors = database.execute(
                "SELECT missing FROM inherited WHERE record = ?", (record,)
            ).fetchall()
            for (also_missing,) in ancestors:
                missing &= also_missing
            for bit, element in enumerate(dacs.ELEMENTS):
                if missing >> bit & 1:
                    where = "neither it nor its host has a" if ancestors else "there is no"
                    self._flag(record, element.code, f"{where} {element}", element.tag)
