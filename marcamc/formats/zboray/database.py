"""Read an input as a catalogue or as a subject table, and report what a site's own tables leave open."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Generic, TypeVar

from marcamc.core.diagnostics import Log
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.base import CodeEntry, RecordCounts
from marcamc.formats.zboray.detection import own_copy_in
from marcamc.formats.zboray.layout import OVERFLOW, REFERENCES
from marcamc.formats.zboray.row_reader import RowReader
from marcamc.formats.zboray.samples import TableSample
from marcamc.formats.zboray.subject_detection import FORMAT, SubjectTable, subject_table
from marcamc.formats.zboray.subject_reader import SubjectReader
from marcamc.formats.zboray.subject_records import UNKNOWN_HEADING
from marcamc.formats.zboray.unknown_types import UnknownTypes
from marcamc.tables.account import WRITTEN

R = TypeVar("R", RowReader, SubjectReader)


def open_database(source: Source, options: Options, log: Log) -> CatalogueTables | SubjectTables:
    format, unknown = str(options.from_format), UnknownTypes(log)
    path = source.path if source.is_folder or source.suffix == ".dbf" else None
    if format == FORMAT and path and (found := subject_table(path, options, is_named=True)):
        return SubjectTables(SubjectReader(found, options, Log(unknown)), unknown, log)
    return CatalogueTables(RowReader(format, source, options, Log(unknown)), unknown, log)


def report_guesses(rows: RowReader | SubjectReader, log: Log, code: str = "ZBO037") -> None:
    """Say what each table under another name than the layout's was taken for."""
    for table, role, reason in rows.layout.guesses:
        if table in rows.files:
            log.add(code, f"it is taken to hold {role}, since {reason}.", file=table.name, table=table.stem)


class _Tables(Generic[R]):
    unknown_tag: str | None = None

    def __init__(self, rows: R, unknown: UnknownTypes, log: Log) -> None:
        self.rows: R = rows
        self._unknown, self._log = unknown, log
        report_guesses(rows, log)

    def frames(self, log: Log) -> Iterator[Frame]:
        for frame in self.rows.frames(log):
            if log.entries:
                log.entries[:] = [found for found in log.entries if not self._unknown.takes(found)]
            yield frame
        self._unknown.report(self.unknown_tag)

    def describe(self) -> tuple[list[Section], RecordCounts]:
        described = self.rows.describe()
        self._unknown.report(self.unknown_tag)
        return described


class SubjectTables(_Tables[SubjectReader]):
    parallel, decoder, unknown_tag = False, None, UNKNOWN_HEADING

    def code_entries(self) -> Iterator[CodeEntry]:
        return self.rows.code_entries()

    def finish(self) -> None:
        """Nothing is left to report."""

    def report_others(self, folder: Path) -> None:
        """Report the folder's other tables. The overflow of a catalogue with no records holds nothing."""
        paths = self.rows.tables.paths.items()
        empty = [path for name, path in paths if name == OVERFLOW or not TableSample(path).has_rows]
        self.rows.tables.report_others(folder, but=empty)

    def close(self) -> None:
        self.rows.close()


class CatalogueTables(_Tables[RowReader]):
    parallel = True

    def __init__(self, rows: RowReader, unknown: UnknownTypes, log: Log) -> None:
        super().__init__(rows, unknown, log)
        self._has_passed_references = False

    @property
    def decoder(self) -> Decoder:
        return self.rows.decoder

    def code_entries(self) -> Iterator[CodeEntry]:
        """Yield the entries, and then the authority records that SUBJREFS.DBF keeps for them."""
        yield from self.rows.code_entries()
        layout, references = self.rows.layout, self.rows.references
        subjects = self.rows.codes.get(layout.subjects) if layout.subjects else None
        if references is None or subjects is None:
            return
        path, log = subjects.member.table.path, Log()
        found = SubjectTable(layout, path, own_copy_in(path.parent))
        deque(references.rows(), maxlen=0)  # to enter them in the account
        with closing(SubjectReader(found, self.rows.tables.options, log)) as reader:
            for code, record in reader.stored_records():
                own = [(name, row) for name, row in record.rows if name == references.name]
                self.rows.tables.written(own)
                _, row = own[0]
                yield CodeEntry(code, ("", ""), False, references.file, references.name, row, record)
        self._has_passed_references = True
        references.ledger.states[1:2] = [WRITTEN] if references.size else []  # its version
        for finding in log.entries:
            if finding.file == references.file or finding.code == "ZBO038":
                self._log.append(finding)

    def finish(self) -> None:
        references = self.rows.references
        if references and not self._has_passed_references:
            deque(references.rows(), maxlen=0)
            message = "it holds the references and notes of the subjects, which are not in these records."
            self._log.add("ZBO041", message, file=references.file, table=REFERENCES)

    def report_others(self, folder: Path) -> None:
        self.rows.tables.report_others(folder)

    def close(self) -> None:
        self.rows.tables.close()
