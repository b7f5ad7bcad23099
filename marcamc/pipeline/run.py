"""One run of a command: its inputs, its outputs and its report."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from contextvars import ContextVar
from dataclasses import fields, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import pymarc

from marcamc.diagnostics import Diagnostic, Log, MarcamcError, Rejected, Unreadable
from marcamc.formats import registry
from marcamc.formats.base import Frame, Reader, StreamWriter
from marcamc.options import Options
from marcamc.options.declare import WRITTEN
from marcamc.outputs import Outputs, Rejects, is_standard_output
from marcamc.pipeline.clashes import Clashes
from marcamc.pipeline.inputs import Inputs, as_list, expand, open_reader
from marcamc.pipeline.job import Job, Outcome, Step, Task
from marcamc.pipeline.steps import steps_for
from marcamc.pipeline.workers import cores, in_workers
from marcamc.record import Record, adopt
from marcamc.report import Report
from marcamc.report.files import writer_for
from marcamc.source import Input, Source

T = TypeVar("T")

BATCH_RECORDS = 400
BATCH_BYTES = 1 << 20
SERIAL_BATCHES = 6
"""An input of no more batches than this is not worth starting workers for."""

progress: ContextVar[Callable[[str, int, float | None], None] | None] = ContextVar("progress", default=None)
"""Told, after each batch, the input's name, the records read so far and the share of that input done."""


class Run:
    """Use as a context manager. Outputs and the report appear only if the block ends without an error."""

    def __init__(self, command: str, options: Options) -> None:
        self.options = replace(options, date=options.now().isoformat())
        self.report = Report(command, self.options)
        self.log = Log(self.report)
        """For findings that are not about the record in hand."""
        self.outputs = Outputs()
        self._rejects: Rejects | None = None
        self._steps: list[Step] | None = None
        self._clashes: Clashes | None = None

    def __enter__(self) -> Run:
        options = self.options
        try:
            named = [getattr(options, f.name) for f in fields(options) if f.name not in WRITTEN]
            self.protect(path for path in named if isinstance(path, Path))
            if options.report:
                self._write_report = writer_for(options.report)
                self._report_stream = self.outputs.file(options.report)
            if options.rejects:
                self._rejects = Rejects(options.rejects, self.outputs)
        except BaseException:
            self.outputs.discard()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: object) -> None:
        try:
            if error is None:
                self._commit()
        finally:
            self.outputs.discard()
        sqlite3 = sys.modules.get("sqlite3")
        disk_full = sqlite3 and isinstance(error, sqlite3.OperationalError) and "disk" in str(error)
        if disk_full or (isinstance(error, OSError) and not isinstance(error, BrokenPipeError)):
            raise MarcamcError("RUN005", f"the work stopped, and nothing was written: {error}.") from error

    def _commit(self) -> None:
        self.report.add_tallies(self.log.tallies)
        if self._rejects:
            self._rejects.close()
            self.report.rejects = self._rejects.paths
        # The HTML report reads the output back, so the output goes into place first.
        self.outputs.commit(but=self.options.report)
        if self.options.report:
            self._write_report(self.report, self._report_stream)
            self.outputs.commit()

    def protect(self, paths: Iterable[Path]) -> None:
        """Note files that the run reads, so that no output replaces them."""
        known = set(self.report.inputs)
        new = [path for path in dict.fromkeys(paths) if path not in known and path.exists()]
        self.report.inputs += new
        self.outputs.protect(new)

    def records(self, inputs: Inputs) -> Iterator[Record]:
        """The sound records of the inputs, after the steps."""
        return self.map(inputs, _itself)

    def map(self, inputs: Inputs, task: Callable[[Record, Log], T], *, parallel: bool = False) -> Iterator[T]:
        """The task's result for each sound record, in order. For `parallel`, task and results must pickle."""
        return self._read(self._listed(inputs), task, parallel, None)

    def convert(self, inputs: Inputs, output: Path | None, *, select: Task | None = None) -> None:
        """Write the inputs' records to `output`, or only those for which `select` is true."""
        listed = self._listed(inputs)
        if len(listed) > 1:
            self._clashes = Clashes()
        self._write(output, select, lambda *how: self._read(listed, *how))

    def write(self, records: Iterable[pymarc.Record], output: Path | None) -> None:
        """Write records that a program, or a command such as `update`, has in hand."""

        def results(task: Task, parallel: bool, separator: bytes | None) -> Iterator[Any]:
            job = Job("records", _adopted, self._ready_steps(), task)
            for number, record in enumerate(records, 1):
                outcome = job([Frame(f"record {number}", b"", record)])
                self._account(outcome)
                yield from outcome.results

        self._write(output, None, results)

    def _write(
        self,
        output: Path | None,
        select: Task | None,
        results: Callable[[Task, bool, bytes | None], Iterator[Any]],
    ) -> None:
        format = registry.for_output(output, self.options.to_format)
        self.report.output = None if is_standard_output(output) else output
        self.report.output_format = format.name
        with closing(format.writer_class()(output, self.options, self.outputs)) as writer:
            if isinstance(writer, StreamWriter):
                task = _Gate.before(writer.encode, format, select)
                for encoded in results(task, True, None if select else writer.separator):
                    if encoded is not None:
                        writer.write_encoded(encoded)
            else:
                for _ in results(_Gate.before(writer.write, format, select), False, None):
                    pass
            self._refuse_wrong_kind()
            writer.finish(self.log)
        if self._clashes:
            self._clashes.report(self.log)

    def _refuse_wrong_kind(self) -> None:
        """A file wholly of the wrong kind for the output is one mistake, not one for each record."""
        for kind in self.report.kinds():
            if kind.code == "RUN014" and kind.count == self.report.read:
                raise MarcamcError("RUN014", kind.examples[0].message, file=kind.examples[0].file)

    def _listed(self, inputs: Inputs) -> list[Input]:
        listed = expand(as_list(inputs), self.options)
        self.protect(path for given in listed if (path := Source(given).path))
        return listed

    def _ready_steps(self) -> list[Step]:
        if self._steps is None:
            self._steps = steps_for(self.options)
        return self._steps

    def _read(
        self, inputs: list[Input], task: Task, parallel: bool, separator: bytes | None
    ) -> Iterator[Any]:
        report, failures = self.report, 0
        for given in inputs:
            source = Source(given)
            counts: dict[str, Any] = {
                "file": source.name,
                "path": source.path and str(source.path),
                "format": None,
            }
            report.files.append(counts)
            written, rejected = report.written, report.rejected
            try:
                with open_reader(given, self.options) as (format, reader):
                    counts["format"] = format.name
                    yield from self._read_one(reader, task, parallel, separator)
            except Unreadable as failure:
                failure.diagnostic = failure.diagnostic._replace(file=failure.diagnostic.file or source.name)
                failures += 1
                if failures == len(inputs) and not report.written:
                    raise
                report.append(failure.diagnostic)
            written, rejected = report.written - written, report.rejected - rejected
            counts.update(read=written + rejected, written=written, rejected=rejected)

    def _read_one(self, reader: Reader, task: Task, parallel: bool, separator: bytes | None) -> Iterator[Any]:
        name, read_before, tell = reader.source.name, self.report.read, progress.get()
        stopped: list[Unreadable] = []
        batches = _batches(reader, stopped)
        self.protect(reader.companions)
        early = self._file_findings(reader, 0)
        ahead = list(islice(batches, SERIAL_BATCHES + 1))
        self.protect(reader.companions)
        if ahead:
            job = Job(name, reader.decoder(), self._ready_steps(), task, separator, self._clashes is not None)
            workers = self.options.jobs or cores()
            if parallel and reader.parallel and workers > 1 and len(ahead) > SERIAL_BATCHES:
                outcomes = in_workers(job, chain(ahead, batches), workers)
            else:
                outcomes = map(job, chain(ahead, batches))
            for outcome in outcomes:
                self._account(outcome, reader)
                if tell:
                    tell(name, self.report.read, reader.fraction_read())
                yield from outcome.results
        reader.finish(self._rejects)
        for diagnostic in reader.log.take():
            reader.file_log.append(diagnostic)
        self._file_findings(reader, early)
        self.report.add_tallies(reader.log.tallies + reader.file_log.tallies)
        for table, account in reader.tables.items():
            self.report.tables[
                table if table not in self.report.tables else f"{table} ({len(self.report.files)})"
            ] = account
        if stopped:
            raise stopped[0]
        if self.report.read == read_before:
            self.log.add("RUN013", "it holds no records.", file=name)

    def _file_findings(self, reader: Reader, start: int) -> int:
        found: Iterable[Diagnostic] = islice(reader.file_findings, start, None)
        self.report.extend(d if d.file else d._replace(file=reader.source.name) for d in found)
        return len(reader.file_findings)

    def _account(self, outcome: Outcome, reader: Reader | None = None) -> None:
        report = self.report
        report.written += outcome.written
        report.rejected += len(outcome.rejects)
        report.extend(outcome.diagnostics)
        report.add_tallies(outcome.tallies)
        if reader is None:
            return
        reader.written(outcome.rows)
        if self._rejects:
            for raw in outcome.rejects:
                reader.save_reject(raw, self._rejects)
        if self._clashes:
            self._clashes.add(len(report.files), reader.source.name, outcome.numbers)


def _batches(reader: Reader, stopped: list[Unreadable]) -> Iterator[list[Frame]]:
    """The reader's frames in batches. If the input fails part way, the records before that still count."""
    batch: list[Frame] = []
    size, log = 0, reader.log
    try:
        for frame in reader.frames():
            batch.append(frame._replace(notes=log.take()) if log.entries else frame)
            size += len(frame.raw)
            if size >= BATCH_BYTES or len(batch) >= BATCH_RECORDS:
                yield batch
                batch, size = [], 0
    except Unreadable as failure:
        stopped.append(failure)
    if batch:
        yield batch


def _itself(record: Record, log: Log) -> Record:
    return record


def _adopted(frame: Frame, log: Log) -> Record:
    if not isinstance(frame.data, pymarc.Record):
        raise Rejected("RUN020", f"it is a {type(frame.data).__name__}, not a pymarc.Record.")
    return adopt(frame.data)


class _Gate:
    """Lets through to a writer only the selected records, and only those of the kind it carries."""

    def __init__(self, write: Task, format: registry.Format, select: Task | None) -> None:
        self._write, self._format, self._select = write, format, select

    @classmethod
    def before(cls, write: Task, format: registry.Format, select: Task | None) -> Task:
        return write if format.carries == "both" and select is None else cls(write, format, select)

    def __call__(self, record: Record, log: Log) -> Any:
        if self._select and not self._select(record, log):
            return None
        kind = "authority" if str(record.leader)[6] == "z" else "bibliographic"
        name, carries = self._format.name, self._format.carries
        if carries not in ("both", kind):
            raise Rejected("RUN014", f"this is {kind} data, but {name} holds {carries} records.")
        return self._write(record, log)
