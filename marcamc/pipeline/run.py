"""One run of a command: its inputs, its outputs and its report."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import pymarc

from marcamc.core.audit import Audit, ReadBack, RecordHash, hash_record
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, listed_briefly
from marcamc.core.frames import Step, Task
from marcamc.core.options import OPTIONS, WRITTEN, Options
from marcamc.core.outputs import Output, Outputs, Rejects, is_standard_output
from marcamc.core.record import Record, kind_of
from marcamc.core.report import Report
from marcamc.core.source import Input
from marcamc.core.standard_streams import OutputClosed
from marcamc.formats import registry
from marcamc.formats.base import ParallelWriter, Reader, Writer
from marcamc.formats.zboray.table_pairs import pair_tables
from marcamc.pipeline.corrections import account_for_corrections, with_corrections_loaded
from marcamc.pipeline.destination import Destination, warn_of_other_systems_options
from marcamc.pipeline.inputs import Inputs, as_list, crosswalk_of, expand, with_crosswalk_loaded
from marcamc.pipeline.job import Job, Outcome
from marcamc.pipeline.progress import Monitor
from marcamc.pipeline.reading import Reading
from marcamc.pipeline.shared_numbers import SharedNumbers
from marcamc.pipeline.unused_options import warn_of_unused_options
from marcamc.reports.files import write_html, writer_for

T = TypeVar("T")
OpenWriter = Callable[[registry.Format, Path | None, Options, Outputs], Writer]


def _is_failure_to_write(error: BaseException | None) -> bool:
    """SQLite and lxml, which write temporary files, have errors of their own for a full disk."""
    sqlite3, etree = sys.modules.get("sqlite3"), sys.modules.get("lxml.etree")
    if sqlite3 and isinstance(error, sqlite3.OperationalError):
        return str(error.sqlite_errorname).startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN"))
    return isinstance(error, OSError) or bool(etree and isinstance(error, etree.SerialisationError))


class Run:
    """Use as a context manager. Outputs and the report appear only if the block ends without an error.

    `make_steps` gives the steps that the run's options ask for, and `make_destination` the adapter of --for.
    """

    def __init__(
        self,
        command: str,
        options: Options,
        make_steps: Callable[[Run], list[Step]] | None = None,
        monitor: Monitor | None = None,
        make_destination: Callable[[Run, Output], Destination] | None = None,
    ) -> None:
        self.options = replace(
            with_corrections_loaded(with_crosswalk_loaded(options)), date=options.now().isoformat()
        )
        self.report = Report(command, self.options)
        self.log = Log(self.report)
        """For findings that are not about the record in hand."""
        self.outputs = Outputs(has_side_files=bool(options.report or options.rejects))
        self.rejects: Rejects | None = None
        self.first_steps: list[Step] = []
        """The command's own steps, which come before those of the options."""
        self.open_writer: OpenWriter = registry.Format.open_writer
        """A command may replace this, to have a writer of its own stand for the format's."""
        self.monitor = monitor or Monitor()
        self._make_steps, self._make_destination = make_steps, make_destination
        self._is_separate = False
        self._writer: Writer | None = None
        self._protected: set[str] = set()

    def __enter__(self) -> Run:
        options = self.options
        try:
            named = [getattr(options, name) for name in OPTIONS if name not in WRITTEN]
            crosswalk = crosswalk_of(options)
            named += [own.path for own in (crosswalk, options.loaded_corrections) if own is not None]
            self.protect(path for path in named if isinstance(path, Path))
            if options.report:
                self._write_report = writer_for(options.report)
                self._report_stream = self.outputs.file(options.report)
                self.report.audit = Audit() if self._write_report is write_html else None
            if options.rejects:
                self.rejects = Rejects(options.rejects, self.outputs)
        except BaseException:
            self.outputs.discard()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: object) -> None:
        try:
            if error is None:
                self._commit()
        except Exception as failure:
            self._raise_in_words(failure)
            raise
        finally:
            self.outputs.discard()
        self._raise_in_words(error)

    def _raise_in_words(self, error: BaseException | None) -> None:
        if isinstance(error, BrokenPipeError) and not (self.options.report or self.options.rejects):
            raise OutputClosed(ok=self.report.ok) from None
        if _is_failure_to_write(error):
            raise MarcamcError("RUN005", f"the work stopped, and nothing was written: {error}.") from error

    def _commit(self) -> None:
        report = self.report
        crosswalk = crosswalk_of(self.options)
        if crosswalk and crosswalk.schema_faults:  # they wait for a table's columns, and no table came
            raise crosswalk.error_class(*crosswalk.schema_faults)
        report.add_tallies(self.log.tallies)
        if not self._is_separate:
            account_for_corrections(report, self.log)
            warn_of_unused_options(report, self.log)
            warn_of_other_systems_options(self.options, self.log)
        for folder, names in self.outputs.left_in_folders():
            problem = f"it also holds what this run did not write: {listed_briefly(names)}."
            self.log.add("RUN021", problem, file=str(folder))
        if self.rejects:
            self.rejects.close()
            report.rejects = self.rejects.paths
        self.outputs.flush(but=self.options.report)
        if report.output:
            report.output_aside = self.outputs.aside(report.output)
        if self.options.report:
            if report.audit:
                self._read_back(report.audit)
            self._write_report(report, self._report_stream)
        self.monitor.check()
        self.outputs.commit()

    def protect(self, paths: Iterable[Path]) -> None:
        """Note files that the run reads, so that no output replaces them."""
        for path in paths:
            if str(path) not in self._protected and path.exists():
                self._protected.add(str(path))
                self.report.inputs.append(path)
                self.outputs.protect([path])

    def output_path(self, output: Output) -> Path | None:
        """The path to give `outputs.file`. An open file has none, and takes the place of standard output."""
        if isinstance(output, str | os.PathLike):
            return Path(output)
        if isinstance(output, io.TextIOBase):
            raise MarcamcError("RUN003", 'the output is open for text. Open it as binary, with "wb".')
        self.outputs.stream = output
        return None

    def separate(self, options: Options) -> Run:
        """A run with a report of its own, for a file that is only consulted. Cancelling stops both."""
        run = Run("read", options, self._make_steps, Monitor(cancel=self.monitor.cancel))
        run._is_separate = True
        return run

    def records(self, inputs: Inputs) -> Iterator[Record]:
        """The sound records of the inputs, after the steps."""
        return self.map(inputs, same_record)

    def map(self, inputs: Inputs, task: Callable[[Record, Log], T], *, parallel: bool = False) -> Iterator[T]:
        """The task's result for each sound record, in order. For `parallel`, task and results must pickle."""
        return self._reading(Job(task, parallel)).from_inputs(self.listed(inputs))

    def map_batches(self, inputs: Inputs, task: Task) -> Iterator[Outcome]:
        """The same a batch at a time, with the rejected records. Its input is the last of `report.files`."""
        return replace(self._reading(Job(task)), whole_batches=True).from_inputs(self.listed(inputs))

    def map_records(self, records: Iterable[pymarc.Record], task: Callable[[Record, Log], T]) -> Iterator[T]:
        """The same for records that a program has in hand."""
        return self._reading(Job(task)).from_records(records)

    def map_uncounted(
        self,
        inputs: Inputs,
        task: Callable[[Record, Log], T],
        *,
        parallel: bool = False,
        rejects: bool = False,
        options: Options | None = None,
    ) -> Iterator[T]:
        """`map` for records that are to be changed before they are written, as in an update.

        They get no steps and do not count as written. With `rejects`, rejected ones are saved.
        `options` are those to read with, if they are not the run's.
        """
        saved = self.rejects if rejects else None
        reading = Reading(
            Job(task, parallel),
            self.report,
            self.monitor,
            self.protect,
            saved,
            counted=False,
            options=options,
            on_begun=self._pass_on_codes,
        )
        return reading.from_inputs(self.listed(inputs, options))

    def convert(self, inputs: Inputs, output: Output, *, select: Task | None = None) -> None:
        """Write the inputs' records to `output`, or only those for which `select` is true."""
        listed = self.listed(inputs)

        def results(job: Job) -> Iterator[Any]:
            if len(listed) < 2:
                yield from self._reading(job).from_inputs(listed)
                return
            with closing(SharedNumbers()) as numbers:
                yield from self._reading(replace(job, wants_numbers=True), numbers).from_inputs(listed)
                numbers.report(self.log)

        self._write(output, select, results)
        tables = sum(file["format"] == "dbase" for file in self.report.files)
        if tables > 1 and not self.options.crosswalk:
            problem = f"each row of the {tables} tables became a record; none was joined to another."
            self.log.add("RUN018", problem)

    def write(self, records: Iterable[pymarc.Record], output: Output) -> None:
        """Write records that a program, or a command such as `update`, has in hand."""
        self._write(output, None, lambda job: self._reading(job).from_records(records))

    def listed(self, inputs: Inputs, options: Options | None = None) -> list[Input]:
        """The inputs with their folders opened up, all protected from the outputs."""
        listed = expand(as_list(inputs), options or self.options)
        for given in listed:
            if given == Path("-"):
                self.outputs.protect([sys.stdin.buffer] if sys.stdin else [])
            elif isinstance(given, str | os.PathLike):
                self.protect([Path(given)])
            else:
                self.outputs.protect([given])
        crosswalk, named = crosswalk_of(self.options), self.options.from_format
        if (crosswalk and crosswalk.is_for_tables) or (named and named.lower() != "zboray-split"):
            return listed
        return pair_tables(listed)

    def stop_if_all_rejected(self, code: str) -> None:
        """If every record was rejected with this code, that is one mistake, and it ends the run."""
        for kind in self.report.kinds():
            if kind.code == code and kind.count == self.report.read:
                raise MarcamcError(code, kind.examples[0].message, file=kind.examples[0].file)

    @cached_property
    def _steps(self) -> list[Step]:
        return self.first_steps + (self._make_steps(self) if self._make_steps else [])

    def _reading(self, job: Job, numbers: SharedNumbers | None = None) -> Reading:
        job = replace(job, wants_audit=self.report.audit is not None)
        return Reading(
            job,
            self.report,
            self.monitor,
            self.protect,
            self.rejects,
            lambda: self._steps,
            shared_numbers=numbers,
            on_begun=self._pass_on_codes,
        )

    def _pass_on_codes(self, reader: Reader) -> None:
        if self._writer:
            self._writer.keep_codes(reader.code_entries(), self.log)

    def _write(self, output: Output, select: Task | None, results: Callable[[Job], Iterator[Any]]) -> None:
        if self.options.destination and self._make_destination:
            with closing(self._make_destination(self, output)) as destination:
                self._write_as(destination.format, output, select, results, destination)
        else:
            self._write_as(registry.for_output(output, self.options.to_format), output, select, results)

    def _write_as(
        self,
        format: registry.Format,
        output: Output,
        select: Task | None,
        results: Callable[[Job], Iterator[Any]],
        destination: Destination | None = None,
    ) -> None:
        path = self.output_path(output)
        self.report.output = None if is_standard_output(path) else path
        self.report.output_format = format.name
        with closing(self._open_writer(format, path)) as writer:
            self._writer = writer
            if isinstance(writer, ParallelWriter) and writer.is_parallel and not destination:
                task = _Filter.before(writer.encode, format, select)
                for encoded in results(Job(task, True, None if select else writer.separator)):
                    if encoded is not None:
                        writer.write_encoded(encoded)
            else:
                write: Task = partial(destination.write, writer.write) if destination else writer.write
                for _ in results(Job(_Filter.before(write, format, select))):
                    pass
            self.stop_if_all_rejected("RUN014")
            writer.finish(self.log)

    def _open_writer(self, format: registry.Format, path: Path | None) -> Writer:
        if not self.options.split:
            return self.open_writer(format, path, self.options, self.outputs)
        from marcamc.pipeline.split import SplitWriter

        return SplitWriter(partial(self.open_writer, format), path, self.report, self.outputs)

    def _read_back(self, audit: Audit) -> None:
        """Read the finished output as any later run would, and compare it with what went in."""
        report, used = self.report, self.options
        written = [aside for aside in report.outputs.values() if aside]
        if not written or not report.output_format or report.command not in ("convert", "edit", "dedupe"):
            return
        format = registry.named(report.output_format)
        if not format.reader:
            return
        crosswalk = crosswalk_of(used)
        maps_output = crosswalk and not (format.is_table or crosswalk.is_for_tables)
        options = Options(
            from_format=format.name,
            encoding=None if format.lossless else used.output_encoding,
            crosswalk=used.crosswalk if maps_output else None,
            corrections=used.loaded_corrections and used.loaded_corrections.remove(*used.loaded_corrections),
            layout=used.layout,
            date=used.date,
            jobs=used.jobs,
        )
        try:
            with self.separate(options) as again:
                hashes = again.map(written, _hash, parallel=True)
                if format.folder and (count := audit.put_authority_last()):
                    hashes = chain(hashes, _subject_hashes(again, written[0], count))
                audit.compare(hashes)
        except MarcamcError as failure:
            audit.read_back = ReadBack(failure=failure.diagnostic.message)


def same_record(record: Record, log: Log) -> Record:
    """The task that gives each record as it is."""
    return record


def _hash(record: Record, log: Log) -> RecordHash:
    return hash_record(record)


def _subject_hashes(run: Run, folder: Path, count: int) -> Iterator[RecordHash]:
    """Hash the authority records written to a catalogue's subject table. Its other entries follow them."""
    from marcamc.formats.zboray.subject_detection import subject_table_of

    if found := subject_table_of(folder, run.options):
        yield from (each for number, each in enumerate(run.map(found.path, _hash)) if number < count)


class _Filter:
    """Lets through to a writer only the selected records, and only those of the kind it carries."""

    def __init__(self, write: Task, format: registry.Format, select: Task | None) -> None:
        self._write, self._format, self._select = write, format, select

    @classmethod
    def before(cls, write: Task, format: registry.Format, select: Task | None) -> Task:
        return write if format.carries == "both" and select is None else cls(write, format, select)

    def __call__(self, record: Record, log: Log) -> Any:
        if self._select and not self._select(record, log):
            return None
        kind, name, carries = kind_of(record), self._format.name, self._format.carries
        if carries not in ("both", kind):
            raise Rejected("RUN014", f"this is {kind} data, but {name} holds {carries} records.")
        return self._write(record, log)
