"""Zboray's four ways of keeping MARC AMC records in dBASE III.

One reader and one writer serve all four, each following its file in `crosswalks/`. Their modules
are imported late, because format detection imports this one for nearly every input.
"""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import CodeEntry
from marcamc.formats.table.base import TableSetReader
from marcamc.formats.zboray.table_pairs import tables_elsewhere

_CODED = "zboray-coded"
_detected: WeakKeyDictionary[Source, str | None] = WeakKeyDictionary()


def _may_be_tables(source: Source) -> bool:
    return source.path is not None and (source.is_folder or source.path.suffix.lower() == ".dbf")


def format_by_layout(source: Source, options: Options) -> str | None:
    """The format of an input that `--layout` describes, whatever its tables and columns are called."""
    if not (options.layout and source.path and _may_be_tables(source)):
        return None
    from marcamc.formats.zboray.detection import layout_to_read
    from marcamc.formats.zboray.subject_detection import subject_table

    if subject_table(source.path, options):
        return _CODED
    found = layout_to_read(source.path, options)
    return found.layout.format if found else None


class LayoutReader(TableSetReader):
    """Reads a database as catalogue records, or its subject table as authority records."""

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.zboray.database import open_database

        super().__init__(source, options)
        self._database = open_database(source, options, self.file_log)
        self.parallel = self._database.parallel
        self.table_set = self._database.rows.tables
        self.companions += self._database.rows.files

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        if source not in _detected and source.path and _may_be_tables(source):
            from marcamc.formats.zboray.detection import recognise
            from marcamc.formats.zboray.subject_detection import subject_table

            if found := recognise(source.path, tables_elsewhere(source)):
                _detected[source] = found.layout.format
            else:
                _detected[source] = _CODED if subject_table(source.path, Options()) else None
        return _detected.get(source) == format

    def frames(self) -> Iterator[Frame]:
        return self._database.frames(self.log)

    def decoder(self) -> Decoder:
        return self._database.decoder or super().decoder()

    def finish(self, rejects: Rejects | None) -> None:
        self._database.finish()
        super().finish(rejects)
        if self.source.path and self.source.is_folder:
            self._database.report_others(self.source.path)

    def code_entries(self) -> Iterator[CodeEntry]:
        return self._database.code_entries()

    def describe(self) -> list[Section]:
        sections, self.counts = self._database.describe()
        return sections

    def close(self) -> None:
        self._database.close()
