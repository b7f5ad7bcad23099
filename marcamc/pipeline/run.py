"""One run of a command: its inputs, its outputs and its report."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pymarc

from marcamc.diagnostics import Log, MarcamcError, Rejected
from marcamc.formats import registry
from marcamc.formats.base import StreamWriter
from marcamc.options import Options
from marcamc.options.declare import WRITTEN
from marcamc.outputs import Outputs, Rejects, is_standard_output
from marcamc.pipeline.clashes import Clashes
from marcamc.pipeline.inputs import Inputs, as_list, expand, with_layout_apart
from marcamc.pipeline.job import Task
from marcamc.pipeline.reading import Feed, Work
from marcamc.record import Record
from marcamc.report import Report
from marcamc.report.evidence import Evidence, Print, ReadBack, fingerprint
from marcamc.report.files import write_html, writer_for
from marcamc.source import Input, Source

T = TypeVar("T")


class Run:
    """Use as a context manager. Outputs and the report appear only if the block ends without an error."""

    def __init__(self, command: str, options: Options) -> None:
        self.options = replace(with_layout_apart(options), date=options.now().isoformat())
        self.report = Report(command, self.options)
        self.log = Log(self.report)
        """For findings that are not about the record in hand."""
        self.outputs = Outputs()
        self.rejects: Rejects | None = None

    def __enter__(self) -> Run:
        options = self.options
        try:
            named = [getattr(options, f.name) for f in fields(options) if f.name not in WRITTEN]
            self.protect(path for path in named if isinstance(path, Path))
            if options.report:
                self._write_report = writer_for(options.report)
                self._report_stream = self.outputs.file(options.report)
                self.report.evidence = Evidence() if self._write_report is write_html else None
            if options.rejects:
                self.rejects = Rejects(options.rejects, self.outputs)
        except BaseException:
            self.outputs.discard()
            raise
        self._feed = Feed(self.report, self.rejects, self.protect)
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
        report = self.report
        report.add_tallies(self.log.tallies)
        if self.rejects:
            self.rejects.close()
            report.rejects = self.rejects.paths
        self.outputs.flush(but=self.options.report)
        if report.output:
            report.output_aside = self.outputs.aside(report.output)
        if self.options.report:
            if report.evidence:
                _read_back(report, report.evidence)
            self._write_report(report, self._report_stream)
        self.outputs.commit()

    def protect(self, paths: Iterable[Path]) -> None:
        """Note files that the run reads, so that no output replaces them."""
        new = [path for path in dict.fromkeys(paths) if path not in self.report.inputs and path.exists()]
        self.report.inputs += new
        self.outputs.protect(new)

    def records(self, inputs: Inputs) -> Iterator[Record]:
        """The sound records of the inputs, after the steps."""
        return self.map(inputs, _itself)

    def map(self, inputs: Inputs, task: Callable[[Record, Log], T], *, parallel: bool = False) -> Iterator[T]:
        """The task's result for each sound record, in order. For `parallel`, task and results must pickle."""
        return self._feed.from_inputs(self._listed(inputs), Work(task, parallel))

    def map_records(self, records: Iterable[pymarc.Record], task: Callable[[Record, Log], T]) -> Iterator[T]:
        """The same for records that a program has in hand."""
        return self._feed.from_records(records, Work(task))

    def convert(self, inputs: Inputs, output: Path | None, *, select: Task | None = None) -> None:
        """Write the inputs' records to `output`, or only those for which `select` is true."""
        listed = self._listed(inputs)
        clashes = self._feed.clashes = Clashes() if len(listed) > 1 else None
        self._write(output, select, partial(self._feed.from_inputs, listed))
        if clashes:
            clashes.report(self.log)
        self._warn_of_idle_crosswalk()
        tables = sum(file["format"] == "dbase" for file in self.report.files)
        if tables > 1 and not self.options.crosswalk:
            self.log.add(
                "RUN018", f"each row of the {tables} tables became a record; none was joined to another."
            )

    def write(self, records: Iterable[pymarc.Record], output: Path | None) -> None:
        """Write records that a program, or a command such as `update`, has in hand."""
        self._write(output, None, partial(self._feed.from_records, records))

    def _write(
        self, output: Path | None, select: Task | None, results: Callable[[Work], Iterator[Any]]
    ) -> None:
        format = registry.for_output(output, self.options.to_format)
        self.report.output = None if is_standard_output(output) else output
        self.report.output_format = format.name
        with closing(format.writer_class()(output, self.options, self.outputs)) as writer:
            if isinstance(writer, StreamWriter):
                task = _Gate.before(writer.encode, format, select)
                for encoded in results(Work(task, True, None if select else writer.separator)):
                    if encoded is not None:
                        writer.write_encoded(encoded)
            else:
                for _ in results(Work(_Gate.before(writer.write, format, select))):
                    pass
            self._refuse_wrong_kind()
            writer.finish(self.log)

    def _refuse_wrong_kind(self) -> None:
        """A file wholly of the wrong kind for the output is one mistake, not one for each record."""
        for kind in self.report.kinds():
            if kind.code == "RUN014" and kind.count == self.report.read:
                raise MarcamcError("RUN014", kind.examples[0].message, file=kind.examples[0].file)

    def _warn_of_idle_crosswalk(self) -> None:
        """Whoever gives a crosswalk expects it to decide what is published."""
        if not self.options.crosswalk or self.options.authority:
            return
        from marcamc.crosswalk.loading import load

        crosswalk, target = load(self.options.crosswalk), self.report.output_format or ""
        read = sorted({file["format"] for file in self.report.files if file["format"]})
        if not (crosswalk.maps(target, writing=True) or any(crosswalk.maps(f, writing=False) for f in read)):
            problem = (
                f"it was not used: it has no part in reading {' or '.join(read)}, nor in writing {target}."
            )
            self.log.add("RUN012", problem, file=crosswalk.name)

    def _listed(self, inputs: Inputs) -> list[Input]:
        listed = expand(as_list(inputs), self.options)
        self.protect(path for given in listed if (path := Source(given).path))
        return listed


def _read_back(report: Report, evidence: Evidence) -> None:
    """Read the finished output as any later run would, and compare it with what went in."""
    if not report.output_aside or not report.output_format or report.command != "convert":
        return
    format, used = registry.named(report.output_format), report.options
    if not format.reader:
        return
    options = Options(
        from_format=format.name,
        encoding=None if format.carries == "both" or format.folder else used.output_encoding,
        crosswalk=None if format.name in ("dbase", "csv", "xlsx") else used.crosswalk,
        layout=used.layout,
        date=used.date,
        jobs=used.jobs,
    )
    try:
        with Run("read", options) as again:
            evidence.compare(again.map(report.output_aside, _fingerprint, parallel=True))
    except MarcamcError as failure:
        evidence.read_back = ReadBack(failure=failure.diagnostic.message)


def _itself(record: Record, log: Log) -> Record:
    return record


def _fingerprint(record: Record, log: Log) -> Print:
    return fingerprint(record)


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
