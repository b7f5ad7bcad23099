"""Read a dBASE table or a sheet, through the user's crosswalk or one that keeps everything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core.diagnostics import Diagnostic, Log
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import Record
from marcamc.core.scratch import Spool
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.table.base import TableSetReader
from marcamc.tables.registry import table_class

if TYPE_CHECKING:
    from marcamc.crosswalk.loading import Crosswalk
    from marcamc.crosswalk.related.database import RelatedTables
    from marcamc.crosswalk.related.tree_tables import TreeTables
    from marcamc.guess.parts import Part
    from marcamc.tables.base import Table

LARGE_TABLE = 5000
"""Rows. Such a table is sure to be worth a worker process."""


def finished_record(frame: Frame, log: Log) -> Record:
    """The decoder for a hierarchy, whose frames hold their records."""
    assert isinstance(frame.data, Record)
    return frame.data


class TableReader(TableSetReader):
    table_set: RelatedTables | TreeTables | None = None

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        return table_class(format).detect(source)

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.crosswalk.loading import load
        from marcamc.crosswalk.related.locate import reading_options

        super().__init__(source, options)
        assert options.from_format
        self.format = options.from_format
        self._beside = source.path or Path("any.dbf")
        self._is_sheet_chosen = options.sheet is not None
        self._crosswalk: Crosswalk | None = load(options.crosswalk) if options.crosswalk else None
        if self._crosswalk and not self._crosswalk.is_for_tables:
            self._crosswalk = None  # it is for the output, or for another input of the batch
        if self._crosswalk:
            self.companions += filter(None, [self._crosswalk.path])
            self.options = reading_options(options, self._crosswalk.source)
        self._parts: list[Part] = []
        self.table = self._open_main(source.seekable_path())
        source.release()
        self.companions += self.table.files if self.table.path == source.path else []

    def _open_main(self, path: Path) -> Table:
        """Open the table. If other sheets hold its parts, they are not reported as left out (SHT030)."""
        from marcamc.tables.registry import open_table

        held: Spool[Diagnostic] = Spool()
        if self._crosswalk or self._is_sheet_chosen or self.format not in ("xlsx", "ods"):
            return open_table(path, self.format, self.options, self.file_log)
        from marcamc.guess.default_crosswalk import parts_in_workbook

        table = open_table(path, self.format, self.options, Log(held))
        self._parts = parts_in_workbook(table, self.options)
        self.file_findings.extend(found for found in held if not (self._parts and found.code == "SHT030"))
        return table

    def open_related(self, name: str, spec: dict[str, Any]) -> Table:
        """Open the table of a crosswalk's `[child]`, `[lookup]` or `[part]`."""
        from marcamc.crosswalk.related.locate import find_table, reading_options
        from marcamc.tables.registry import SUFFIXES, open_table

        in_same_workbook = "sheet" in spec and "file" not in spec and "sheet" in self.table.facts
        path = self.table.path if in_same_workbook else find_table(self._beside, spec.get("file", name))
        # Only the encoding carries over from the main table, and a table's own line overrules it.
        encoding = spec.get("encoding", self.options.encoding)
        own = replace(self.options, encoding=encoding, sheet=None, separator=None, header_row=None)
        table = open_table(
            path, SUFFIXES.get(path.suffix.lower(), self.format), reading_options(own, spec), self.file_log
        )
        self.companions += table.files
        return table

    def join_tables(self) -> RelatedTables | TreeTables:
        """Open the other tables, and check the crosswalk against them all."""
        crosswalk = self._crosswalk or self._built_in_crosswalk()
        if corrections := self.options.loaded_corrections:
            crosswalk = replace(crosswalk, corrections=corrections)
        arguments = self.table, crosswalk, self.open_related, self.options, self.file_log
        if crosswalk.has_hierarchy:
            from marcamc.crosswalk.related.tree_tables import TreeTables

            self.table_set = TreeTables(*arguments)
        else:
            from marcamc.crosswalk.related.database import RelatedTables

            self.table_set = RelatedTables(*arguments)
        self.parallel = not crosswalk.has_hierarchy  # its rows are mapped before the first frame
        for member in self.table_set:
            if crosswalk.has_hierarchy or member is not self.table_set.main:
                member.on_rows = self.on_rows
        return self.table_set

    def _built_in_crosswalk(self) -> Crosswalk:
        from marcamc.guess import keep_everything

        return keep_everything(self.table, self.options, self.file_log, self._parts)

    def has_hierarchy(self) -> bool:
        """Whether its rows would be read as a tree."""
        from marcamc.guess.default_crosswalk import is_hierarchy

        if self._crosswalk:
            return self._crosswalk.has_hierarchy
        return bool(self._parts) or is_hierarchy(self.table, self.options)

    def frames(self) -> Iterator[Frame]:
        return self.join_tables().frames(self.log)

    def size_of(self, frame: Frame) -> int:
        if not isinstance(frame.data, tuple):  # a rejection, or a hierarchy's finished record
            return 0
        _, cells, _, _, stored = frame.data
        return sum(map(len, chain(cells, *stored)))

    def modules_for_workers(self) -> Sequence[str]:
        """The child tables are read before the first frame."""
        is_flat = self._crosswalk is not None and not self._crosswalk.has_hierarchy
        is_large = (self.table.size or 0) >= LARGE_TABLE
        return ["marcamc.crosswalk.assembly", "marcamc.crosswalk.loading"] if is_flat and is_large else ()

    def decoder(self) -> Decoder:
        from marcamc.crosswalk.related.database import RelatedTables

        return self.table_set.assembler if isinstance(self.table_set, RelatedTables) else finished_record

    def finish(self, rejects: Rejects | None) -> None:
        from marcamc.tables.left_out import left_out_of, report_left_out

        super().finish(rejects)
        used = [member.table for member in self.table_set or ()]
        files = self.folder_tables or {self.table.path: self.source.name}
        left = [table for path, name in files.items() for table in left_out_of(path, name, used)]
        was_warned = self.options.sheet is None and not self._parts  # by SHT030
        is_known = not self.folder_tables and (self._is_sheet_chosen or was_warned)
        report_left_out(left if self.table_set else [], self.file_log, is_known=is_known)

    def describe(self) -> list[Section]:
        from marcamc.guess import describe_table

        if self._crosswalk and self._crosswalk.schema_faults:
            self.join_tables()  # raises them, with the unknown columns
        return describe_table(self.table, self.options)

    def close(self) -> None:
        super().close()
        self.table.close()
