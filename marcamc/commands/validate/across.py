"""The checks that must see every record: shared numbers, links, and what a part inherits."""

from __future__ import annotations

from typing import NamedTuple

from marcamc.cataloguing.hierarchy import Hierarchy, Ties, storable
from marcamc.commands.validate import dacs
from marcamc.commands.validate.case import with_field
from marcamc.commands.validate.dating import shown
from marcamc.core.diagnostics import Log, quote
from marcamc.core.scratch import scratch_database

_BATCH = 1000
_UNDATED = (None,) * 5


class Facts(NamedTuple):
    """What these checks need to know of a record."""

    file: str | None
    location: str | None
    number: str | None
    organization: str
    authority: bool
    coverage: tuple[str, int, int, int, int] | None = None
    missing: int = 0
    identifier: tuple[str, str] | None = None
    ties: Ties | None = None


class AcrossRecords:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute(
            """CREATE TABLE records (id INTEGER PRIMARY KEY, file, location, number, organization, authority,
                   missing, dated_by, start_from, start_to, end_from, end_to, identified_by, identifier)"""
        )
        self._hierarchy = Hierarchy(self._database)
        self._rows: list[tuple[object, ...]] = []
        self._count = 0

    def add(self, facts: Facts) -> None:
        file, location, number, organization, authority, coverage, missing, identifier, ties = facts
        self._count += 1
        names = file and storable(file), location, number and storable(number), storable(organization)
        named_by = (identifier[0], storable(identifier[1])) if identifier else (None, None)
        self._rows.append((self._count, *names, authority, missing, *(coverage or _UNDATED), *named_by))
        if len(self._rows) == _BATCH:
            self._store()
        if ties:
            self._hierarchy.add(self._count, file, ties)

    def _store(self) -> None:
        self._database.executemany(f"INSERT INTO records VALUES (?{', ?' * 13})", self._rows)
        self._rows.clear()

    def finish(self, log: Log) -> None:
        self._log = log
        self._store()
        self._shared_numbers()
        self._shared_identifiers()
        for record, tag, body in self._hierarchy.resolve():
            self._flag(
                record, "VAL052", with_field("this link makes the record its own ancestor", tag, body), tag
            )
        for record, tag, body in self._hierarchy.unresolved():
            self._flag(record, "VAL051", with_field("$w names no record in the input", tag, body), tag)
        self._dates_of_parts()
        self._minimum()

    def close(self) -> None:
        self._database.close()

    def _flag(self, record: int, code: str, message: str, tag: str) -> None:
        query = "SELECT file, location, number FROM records WHERE id = ?"
        file, location, number = self._database.execute(query, (record,)).fetchone()
        self._log.add(code, message, file=file, location=location, record=number, tag=tag)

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
            self._flag(record, code, f"the number {quote(number)} is also used by {other}.", "001")

    def _shared_identifiers(self) -> None:
        for record, tag, identifier, file, location in self._database.execute(
            """SELECT later.id, later.identified_by, later.identifier, first.file, first.location
               FROM (SELECT id, identified_by, identifier, min(id) OVER (PARTITION BY identifier) AS earliest
                     FROM records WHERE identifier IS NOT NULL) later
               JOIN records first ON first.id = earliest WHERE earliest < later.id ORDER BY later.id"""
        ):
            message = f"the identifier {quote(identifier)} is also that of {file}, {location}."
            self._flag(record, "VAL070", message, tag)

    def _dates_of_parts(self) -> None:
        """DACS 2.4.9: the dates of a part lie within those of the whole."""
        for record, tag, start, end, host, host_start, host_end in self._database.execute(
            """SELECT part.id, part.dated_by, part.start_from, part.end_to,
                      coalesce(host.number, host.location), host.start_from, host.end_to
               FROM parts JOIN records part ON part.id = child JOIN records host ON host.id = parent
               WHERE part.start_to < host.start_from OR part.end_from > host.end_to ORDER BY part.id"""
        ):
            message = f"its dates, {shown((start, end))}, fall outside those of its host {host}"
            self._flag(record, "VAL062", f"{message}, {shown((host_start, host_end))}.", tag)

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
                    self._flag(record, "VAL063", f"{where} {element}.", element.tag)
