"""Zboray's four ways of keeping MARC AMC records in dBASE III.

One reader and one writer serve all four, each following its file in `crosswalks/`. They are
imported late, because every input's format is tested against these classes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from marcamc.core.diagnostics import Log
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, Rejects
from marcamc.core.record import Record, RowId
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import ParallelWriter, Reader

if TYPE_CHECKING:
    from marcamc.formats.zboray.database import Database

_detected: WeakKeyDictionary[Source, str | None] = WeakKeyDictionary()


def _may_be_tables(source: Source) -> bool:
    return source.path is not None and (source.is_folder or source.path.suffix.lower() == ".dbf")


def _detect(source: Source) -> str | None:
    if source not in _detected and source.path and _may_be_tables(source):
        from marcamc.formats.zboray.finding import recognise

        found = recognise(source.path)
        _detected[source] = found.layout.format if found else None
    return _detected.get(source)


def format_by_layout(source: Source, options: Options) -> str | None:
    """The format of an input that `--layout` describes, whatever its tables and columns are called."""
    if not (options.layout and source.path and _may_be_tables(source)):
        return None
    from marcamc.formats.zboray.finding import layout_to_read

    found = layout_to_read(source.path, options)
    return found.layout.format if found else None


class LayoutReader(Reader):
    parallel = True

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.zboray.database import Database

        super().__init__(source, options)
        self._database: Database = Database(str(options.from_format), source, options, self.file_log)
        self.companions += self._database.files

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        return _detect(source) == format

    def frames(self) -> Iterator[Frame]:
        return self._database.frames(self.log)

    def decoder(self) -> Decoder:
        return self._database.assembler

    def sources(self, samples: list[tuple[bytes, Sequence[RowId]]]) -> list[list[Section]]:
        return self._database.show([rows for _, rows in samples])

    def fraction_read(self) -> float | None:
        return self._database.fraction_read()

    def written(self, rows: list[RowId]) -> None:
        self._database.tables.written(rows)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """Rejected rows are saved together, as tables, by `finish`."""

    def finish(self, rejects: Rejects | None) -> None:
        self.tables = self._database.tables.finish(self._database.main, rejects)

    def describe(self) -> list[Section]:
        return self._database.describe()

    def close(self) -> None:
        self._database.close()


class LayoutWriter(ParallelWriter[bytes]):
    """Worker processes can word the cells; rows, codes and keys are given out here, in order."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from marcamc.formats.zboray.storing import Store

        super().__init__(path, options, outputs)
        self._store = Store(str(options.to_format), self.open_folder(), str(path), options)

    def encoder(self) -> Callable[[Record, Log], bytes]:
        return self._store.renderer

    def write_encoded(self, records: bytes) -> None:
        self._store.add(records)

    def finish(self, log: Log) -> None:
        self._store.finish(log)

    def close(self) -> None:
        self._store.close()
