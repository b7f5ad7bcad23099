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

_detected: WeakKeyDictionary[Source, str | None] = WeakKeyDictionary()


def _may_be_tables(source: Source) -> bool:
    return source.path is not None and (source.is_folder or source.path.suffix.lower() == ".dbf")


def format_by_layout(source: Source, options: Options) -> str | None:
    """The format of an input that `--layout` describes, whatever its tables and columns are called."""
    if not (options.layout and source.path and _may_be_tables(source)):
        return None
    from marcamc.formats.zboray.detection import layout_to_read

    found = layout_to_read(source.path, options)
    return found.layout.format if found else None


class LayoutReader(TableSetReader):
    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.zboray.row_reader import RowReader

        super().__init__(source, options)
        self._rows = RowReader(str(options.from_format), source, options, self.file_log)
        self.table_set = self._rows.tables
        self.companions += self._rows.files

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        if source not in _detected and source.path and _may_be_tables(source):
            from marcamc.formats.zboray.detection import recognise

            found = recognise(source.path, tables_elsewhere(source))
            _detected[source] = found.layout.format if found else None
        return _detected.get(source) == format

    def frames(self) -> Iterator[Frame]:
        return self._rows.frames(self.log)

    def decoder(self) -> Decoder:
        return self._rows.decoder

    def finish(self, rejects: Rejects | None) -> None:
        super().finish(rejects)
        if self.source.path and self.source.is_folder:
            self._rows.tables.report_others(self.source.path)

    def code_entries(self) -> Iterator[CodeEntry]:
        return self._rows.code_entries()

    def describe(self) -> list[Section]:
        sections, self.counts = self._rows.describe()
        return sections
