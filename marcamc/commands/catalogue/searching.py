"""Search a catalogue with the statements of `search`, over a cache of its decoded records."""

from __future__ import annotations

import marshal
from contextlib import closing, suppress

from marcamc.cataloguing.filing import fold, search_words
from marcamc.commands.search.statement import Statement, parse
from marcamc.commands.search.terms import SearchedRecord
from marcamc.core.diagnostics import Log, Rejected
from marcamc.core.record import Record
from marcamc.core.scratch import scratch_database
from marcamc.formats.zboray.in_place.database import Database, open_reader
from marcamc.pipeline.progress import Monitor, Progress

_PROGRESS_STEP = 200


def statement_for(query: str, field: str | None) -> Statement:
    """Parse a statement. With a field, it is plain words: `lake dia` is `any:"lake$" AND any:"dia$"`."""
    if field is None:
        return parse(query)
    return parse(" AND ".join([f'{field}:"{word}$"' for word in search_words(query).split()]))


class RecordCache:
    """Every live record, decoded once and kept in a temporary file, since decoding is most of a search."""

    def __init__(self, database: Database, monitor: Monitor) -> None:
        self._cache = scratch_database()
        self._cache.execute("CREATE TABLE record (row INTEGER PRIMARY KEY, folded, content)")
        self._rows: set[int] = set()
        try:
            self._fill(database, monitor)
        except BaseException:
            self.close()
            raise

    def _fill(self, database: Database, monitor: Monitor) -> None:
        """Read the records in order, which is faster than reading each row. Unreadable ones are left out."""
        reader, log = open_reader(database.folder, database.options, Log()), Log()
        total = max(sum(database.is_live), 1)
        with closing(reader.tables):
            for done, frame in enumerate(reader.frames(log)):
                if done % _PROGRESS_STEP == 0:
                    monitor.advance(Progress(database.folder.name, done, done / total))
                if not isinstance(frame.data, Rejected):
                    with suppress(Rejected):
                        record = reader.decoder(frame, log)
                        _, row = record.rows[0]
                        self.put(row, record)
                log.take()

    def put(self, row: int, record: Record) -> None:
        folded = " ".join([fold(body) for _, body in record.pairs]).replace("'", "")
        content = marshal.dumps((str(record.leader), record.pairs))
        self._cache.execute(
            "REPLACE INTO record VALUES (?, ?, ?)", (row, folded.encode(errors="replace"), content)
        )
        self._rows.add(row)

    def forget(self, row: int) -> None:
        self._rows.discard(row)

    def lacks(self, row: int) -> bool:
        return row not in self._rows

    def hits(self, statement: Statement, words: str) -> set[int]:
        """Test every record that has the longest of these words. Private data counts: this is for staff."""
        longest = max(search_words(words).split(), key=len, default="").encode()
        query = "SELECT row, content FROM record WHERE ? OR instr(folded, ?)"
        found = set()
        for row, content in self._cache.execute(query, (not longest, longest)):
            searched = SearchedRecord(Record(*marshal.loads(content)))
            if statement.holds(
                [term.is_in(searched) or term.is_in_private_data(searched) for term in statement.terms]
            ):
                found.add(row)
        return found

    def close(self) -> None:
        self._cache.close()
