"""Feed inputs through a task, in batches, and enter everything that happens in the report."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import pymarc

from marcamc.diagnostics import Log, Rejected, Unreadable, finding
from marcamc.formats.base import Frame, Reader
from marcamc.outputs import Rejects
from marcamc.pipeline.clashes import Clashes
from marcamc.pipeline.inputs import names_of, open_reader
from marcamc.pipeline.job import Job, Outcome, Step, Task
from marcamc.pipeline.steps import steps_for
from marcamc.pipeline.witness import Testimony, Witness
from marcamc.pipeline.workers import cores, in_workers
from marcamc.record import Record, adopt
from marcamc.report import Report
from marcamc.report.evidence import SAMPLES, Sample
from marcamc.source import Input, Source

BATCH_RECORDS = 400
BATCH_BYTES = 1 << 18
SERIAL_BATCHES = 8
"""An input of no more batches than this is not worth starting workers for."""

progress: ContextVar[Callable[[str, int, float | None], None] | None] = ContextVar("progress", default=None)
"""Told, after each batch, the input's name, the records read so far and the share of that input done."""


class Work(NamedTuple):
    """What is to be done with each record."""

    task: Task
    parallel: bool = False
    """Whether the task and its results pickle, so that workers can run it."""
    separator: bytes | None = None


class Feed:
    def __init__(
        self, report: Report, rejects: Rejects | None, protect: Callable[[Iterable[Path]], None]
    ) -> None:
        self._report, self._rejects, self._protect = report, rejects, protect
        self.clashes: Clashes | None = None

    @cached_property
    def _steps(self) -> list[Step]:
        return steps_for(self._report.options, Log(self._report))

    def from_records(self, records: Iterable[pymarc.Record], work: Work) -> Iterator[Any]:
        """The results for records in hand. Each is taken at once, since its owner may go on to change it."""
        job = Witness(
            Job("records", _adopted, self._steps, work.task), wanted=self._report.evidence is not None
        )
        for number, record in enumerate(records, 1):
            outcome, testimony = job([Frame(f"record {number}", b"", record)])
            self._enter(outcome, testimony)
            yield from outcome.results

    def from_inputs(self, inputs: list[Input], work: Work) -> Iterator[Any]:
        report, failures = self._report, 0
        for given, name in zip(inputs, names_of(inputs), strict=True):
            source = Source(given)
            counts: dict[str, Any] = {
                "file": name,
                "path": source.path and str(source.path),
                "format": None,
            }
            report.files.append(counts)
            written, rejected = report.written, report.rejected
            try:
                with open_reader(given, report.options) as (format, reader):
                    counts["format"] = format.name
                    yield from self._from_reader(reader, name, work)
            except Unreadable as failure:
                file = name if failure.diagnostic.file in (None, source.name) else failure.diagnostic.file
                failure.diagnostic = failure.diagnostic._replace(file=file)
                failures += 1
                if failures == len(inputs) and not report.written:
                    raise
                report.append(failure.diagnostic)
            written, rejected = report.written - written, report.rejected - rejected
            counts.update(read=written + rejected, written=written, rejected=rejected)

    def _from_reader(self, reader: Reader, name: str, work: Work) -> Iterator[Any]:
        report, tell = self._report, progress.get()
        read_before, stopped, samples = report.read, list[Unreadable](), list[tuple[bytes, Record]]()
        self._protect(reader.companions)
        entered = self._enter_file_findings(reader, name, 0)
        for outcome, testimony in self._outcomes(reader, name, _batches(reader, stopped), work):
            self._enter(outcome, testimony)
            reader.written(outcome.rows)
            if self._rejects:
                for raw in outcome.rejects:
                    reader.save_reject(raw, self._rejects)
            if self.clashes:
                self.clashes.add(len(report.files), name, outcome.numbers)
            if testimony:
                samples = (samples + testimony.samples)[:SAMPLES]
            if tell:
                tell(name, report.read, reader.fraction_read())
            yield from outcome.results
        self._finish(reader, name, entered)
        if report.evidence and (samples := samples[: max(SAMPLES - len(report.evidence.samples), 0)]):
            sources = reader.sources([(raw, record.rows) for raw, record in samples])
            report.evidence.samples += map(Sample, [record for _, record in samples], sources)
        if stopped:
            raise stopped[0]
        if report.read == read_before:
            report.append(finding("RUN013", "it holds no records.", file=name))

    def _outcomes(
        self, reader: Reader, name: str, batches: Iterator[list[Frame]], work: Work
    ) -> Iterator[tuple[Outcome, Testimony | None]]:
        ahead = list(islice(batches, SERIAL_BATCHES + 1))
        self._protect(reader.companions)
        if not ahead:
            return iter(())
        job = Job(name, reader.decoder(), self._steps, work.task, work.separator, bool(self.clashes))
        witness = Witness(job, wanted=self._report.evidence is not None)
        workers = self._report.options.jobs or cores()
        if work.parallel and reader.parallel and workers > 1 and len(ahead) > SERIAL_BATCHES:
            return in_workers(witness, chain(ahead, batches), workers)
        return map(witness, chain(ahead, batches))

    def _finish(self, reader: Reader, name: str, entered: int) -> None:
        report = self._report
        reader.finish(self._rejects)
        self._protect(reader.companions)
        reader.file_findings.extend(reader.log.take())
        self._enter_file_findings(reader, name, entered)
        report.add_tallies(reader.log.tallies + reader.file_log.tallies)
        for table, account in reader.tables.items():
            report.tables[f"{table} (input {len(report.files)})" if table in report.tables else table] = (
                account
            )

    def _enter_file_findings(self, reader: Reader, name: str, start: int) -> int:
        """They go before and after the records, not among them, so their order is the same with workers."""
        found = islice(reader.file_findings, start, None)
        self._report.extend(
            d._replace(file=name) if d.file in (None, reader.source.name) else d for d in found
        )
        return len(reader.file_findings)

    def _enter(self, outcome: Outcome, testimony: Testimony | None) -> None:
        report = self._report
        report.written += outcome.written
        report.rejected += len(outcome.rejects)
        report.extend(outcome.diagnostics)
        report.add_tallies(outcome.tallies)
        if testimony and report.evidence:
            report.evidence.tags += testimony.tags
            report.evidence.decades += testimony.decades
            report.evidence.prints.extend(testimony.prints)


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


def _adopted(frame: Frame, log: Log) -> Record:
    if not isinstance(frame.data, pymarc.Record):
        raise Rejected("RUN020", f"it is a {type(frame.data).__name__}, not a pymarc.Record.")
    return adopt(frame.data)
