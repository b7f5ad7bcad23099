"""Notice records of different inputs that share a number."""

from __future__ import annotations

from marcamc.core.diagnostics import Log, quote
from marcamc.core.scratch import scratch_database


class SharedNumbers:
    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE seen (number, input, file, location)")

    def add(self, input: int, file: str, numbers: list[tuple[str, str]]) -> None:
        rows = [(number.encode("utf-8", "replace"), input, file, location) for number, location in numbers]
        self._database.executemany("INSERT INTO seen VALUES (?, ?, ?, ?)", rows)

    def report(self, log: Log) -> None:
        self._database.execute("CREATE INDEX by_number ON seen (number)")
        for number, file, location, first_file, first_location in self._database.execute(
            """SELECT this.number, this.file, this.location, first.file, first.location
               FROM seen this JOIN seen first
                 ON first.rowid = (SELECT min(rowid) FROM seen WHERE number = this.number)
               WHERE first.input != this.input ORDER BY this.rowid"""
        ):
            number = number.decode()
            message = f"the number {quote(number)} is also used by {first_file}, {first_location}."
            log.add("RUN015", message, file=file, location=location, record=number, tag="001", value=number)

    def close(self) -> None:
        self._database.close()
