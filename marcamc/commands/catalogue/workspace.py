"""A catalogue's tables as they were when they were last read, with all the indexes on them."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from marcamc.commands.catalogue.listing import Listing
from marcamc.commands.catalogue.searching import RecordCache
from marcamc.commands.catalogue.subjects import CodedSubjects, SubjectIndex, UsedSubjects
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.formats.zboray.in_place.database import Database, StoredRow
from marcamc.formats.zboray.in_place.saving import RecordSaver
from marcamc.pipeline.progress import Monitor


class Workspace:
    """It is thrown away, and made again, when the tables change underneath or a change fails."""

    def __init__(self, folder: Path, options: Options, log: Log) -> None:
        self.database = database = Database(folder, options, log)
        self._cache: RecordCache | None = None
        self.may_have_unknown_types = True
        """False once none was found, since no save adds one."""
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self.saver = RecordSaver(database, log)
            self.listing = Listing(database)
            column = database.layout.subjects
            codes = self.saver.code_lists.get(column.name) if column else None
            self._subjects: SubjectIndex | None = CodedSubjects(database, codes) if codes else None
            on_failure.pop_all()

    @property
    def has_subject_codes(self) -> bool:
        return isinstance(self._subjects, CodedSubjects)

    @property
    def subjects(self) -> SubjectIndex:
        """Without a subject table, the headings of all records are gathered on first use."""
        self._subjects = self._subjects or UsedSubjects(self.database, self.listing)
        return self._subjects

    def stage(self, record: Record, row: int | None, log: Log) -> StoredRow:
        """Stage a record in a row, or in a new one, and index it."""
        before = self.database.read(row) if row and self._subjects else None
        stored = self.saver.stage(record, row, log)
        self.listing.update(stored.joined.number, (record.number or "").strip(), stored)
        if self._subjects:
            self._subjects.update(before, stored)
        self.forget_records([stored.joined.number])
        return stored

    def forget_records(self, rows: Iterable[int]) -> None:
        """Drop rows from the cache of records, since they now read otherwise."""
        if self._cache:
            for row in rows:
                self._cache.forget(row)

    def cache(self, monitor: Monitor) -> RecordCache:
        """Give the cache of records, which is filled on first use."""
        self._cache = self._cache or RecordCache(self.database, monitor)
        for row in filter(self._cache.lacks, self.listing.in_order("entered")):
            self._cache.put(row, self.listing.record_or_blank(row))
        return self._cache

    def close(self) -> None:
        self.database.close()
        if self._cache:
            self._cache.close()
