"""Read a dBASE table or a sheet, through the user's crosswalk or one that keeps everything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import Reader
from marcamc.tables.registry import table_class

if TYPE_CHECKING:
    from marcamc.crosswalk.loading import Crosswalk
    from marcamc.crosswalk.related.database import Database
    from marcamc.tables.base import Table


class TableReader(Reader):
    parallel = True

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        return table_class(format).detect(source)

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.crosswalk.loading import load
        from marcamc.crosswalk.related.locate import reading_options
        from marcamc.tables.registry import open_table

        super().__init__(source, options)
        assert options.from_format
        self.format = options.from_format
        self._database: Database | None = None
        self._crosswalk: Crosswalk | None = load(options.crosswalk) if options.crosswalk else None
        if self._crosswalk and not self._crosswalk.is_for_tables:
            self._crosswalk = None  # it is for the output, or for another input of the batch
        if self._crosswalk:
            self.companions += filter(None, [self._crosswalk.path])
            self.options = reading_options(options, self._crosswalk.source)
        self.table = open_table(source.seekable_path(), self.format, self.options, self.file_log)
        self.companions += self.table.files if self.table.path == source.path else []

    def _open_related(self, name: str, spec: dict[str, Any]) -> Table:
        from marcamc.crosswalk.related.locate import find_table, reading_options
        from marcamc.tables.registry import SUFFIXES, open_table

        beside = self.source.path or Path("any.dbf")
        in_same_workbook = "sheet" in spec and "file" not in spec and "sheet" in self.table.facts
        path = self.table.path if in_same_workbook else find_table(beside, spec.get("file", name))
        # Only the encoding carries over from the main table, and a table's own line overrules it.
        encoding = spec.get("encoding", self.options.encoding)
        own = replace(self.options, encoding=encoding, sheet=None, separator=None, header_row=None)
        table = open_table(
            path, SUFFIXES.get(path.suffix.lower(), self.format), reading_options(own, spec), self.file_log
        )
        self.companions += table.files
        return table

    def frames(self) -> Iterator[Frame]:
        from marcamc.crosswalk.related.database import Database

        crosswalk = self._crosswalk
        if crosswalk is None:
            from marcamc.guess import keep_everything

            crosswalk = keep_everything(self.table, self.options, self.file_log)
        self._database = Database(self.table, crosswalk, self._open_related, self.options, self.file_log)
        return self._database.frames(self.log)

    def decoder(self) -> Decoder:
        assert self._database
        return self._database.assembler

    def fraction_read(self) -> float | None:
        return self._database.fraction_read() if self._database else None

    def written(self, rows: list[RowId]) -> None:
        assert self._database
        self._database.written(rows)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """Rejected rows are saved together, as a table, by `finish`."""

    def finish(self, rejects: Rejects | None) -> None:
        if self._database:
            self.tables = self._database.finish(rejects)

    def sources(self, samples: list[tuple[bytes, Sequence[RowId]]]) -> list[list[Section]]:
        assert self._database
        return self._database.show([rows for _, rows in samples], self.options.report_unpublished)

    def describe(self) -> list[Section]:
        from marcamc.guess import describe_table

        return describe_table(self.table, self.options)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self.table.close()
