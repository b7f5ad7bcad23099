"""One pass over a run's inputs: give their records to a job in batches, and report the outcome."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pymarc

from marcamc.core.audit import SAMPLES, Sample
from marcamc.core.diagnostics import Unreadable, finding
from marcamc.core.frames import Frame, Step
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import Record
from marcamc.core.report import CORRECTIONS_APPLIED, CORRECTIONS_STALE, Report
from marcamc.core.source import Input, Source
from marcamc.formats.base import Reader
from marcamc.pipeline.inputs import names_of, open_reader
from marcamc.pipeline.job import Batch, Job, Outcome
from marcamc.pipeline.progress import Monitor, Progress
from marcamc.pipeline.shared_numbers import SharedNumbers
from marcamc.pipeline.workers import cores, in_workers, started_early

BATCH_RECORDS = 400
BATCH_BYTES = 1 << 18
SERIAL_BATCHES = 8
"""An input of no more batches than this is not worth starting workers for."""


@dataclass
class Reading:
    job: Job
    report: Report
    monitor: Monitor
    protect: Callable[[Iterable[Path]], None]
    rejects: Rejects | None = None
    steps: Callable[[], list[Step]] = list
    """Called once there is a record, since a step may have a large file to load."""
    counted: bool = True
    """If false, only the findings, the files and the rejected records are entered in the report."""
    shared_numbers: SharedNumbers | None = None
    options: Options | None = None
    """The options to read with, if they are not the run's."""
    on_begun: Callable[[Reader], None] | None = None
    """Called with each reader once it has begun to read, before any of its records goes to the job."""
    whole_batches: bool = False
    """If true, an input gives each batch's `Outcome` in place of its results."""
    _written: int = 0
    _rejected: int = 0

    def from_records(self, records: Iterable[pymarc.Record]) -> Iterator[Any]:
        """The results for records in hand. Each is taken at once, since its owner may go on to change it."""
        job = replace(self.job, steps=self.steps())
        for position, record in enumerate(records, 1):
            outcome = job(Batch(position, [Frame(f"record {position}", b"", record)]))
            self._enter(outcome)
            if position % BATCH_RECORDS == 0:
                self.monitor.advance(Progress(job.file, position, None))
            yield from outcome.results
        self.monitor.advance(Progress(job.file, self._written + self._rejected, 1.0))

    def from_inputs(self, inputs: list[Input]) -> Iterator[Any]:
        failures = 0
        for given, name in zip(inputs, names_of(inputs), strict=True):
            self.monitor.check()
            source = Source(given)
            counts: dict[str, Any] = {"file": name, "path": source.path and str(source.path), "format": None}
            self.report.files.append(counts)
            written, rejected = self._written, self._rejected
            try:
                with open_reader(given, self.options or self.report.options) as (format, reader):
                    counts["format"] = format.name
                    yield from self._from_reader(reader, name)
            except Unreadable as failure:
                if failure.diagnostic.file in (None, source.name):
                    failure.diagnostic = failure.diagnostic._replace(file=name)
                failures += 1
                if failures == len(inputs) and not self._written:
                    raise
                self.report.append(failure.diagnostic)
            written, rejected = self._written - written, self._rejected - rejected
            counts.update(read=written + rejected, written=written, rejected=rejected)

    def _from_reader(self, reader: Reader, name: str) -> Iterator[Any]:
        stopped: list[Unreadable] = []
        samples: list[tuple[bytes, Record]] = []
        is_empty = True
        reader.on_rows = self._advance
        self.protect(reader.companions)
        entered = self._enter_file_findings(reader, name, 0)
        for outcome in self._outcomes(reader, name, _batches(reader, stopped)):
            is_empty = False
            self._enter(outcome)
            reader.written(outcome.rows)
            if self.rejects:
                for raw in outcome.rejects:
                    reader.save_reject(raw, self.rejects)
            if self.shared_numbers:
                self.shared_numbers.add(len(self.report.files), name, outcome.numbers)
            if outcome.audit:
                samples = (samples + outcome.audit.samples)[:SAMPLES]
            self._advance(name, reader.fraction_read())
            yield from [outcome] if self.whole_batches else outcome.results
        self._finish(reader, name, entered)
        self._add_samples(reader, samples)
        if stopped:
            raise stopped[0]
        if is_empty:
            self.report.append(finding("RUN013", "it holds no records.", file=name))

    def _advance(self, file: str, fraction: float | None) -> None:
        self.monitor.advance(Progress(file, self._written + self._rejected, fraction))

    def _outcomes(self, reader: Reader, name: str, batches: Iterator[Batch]) -> Iterator[Outcome]:
        workers = (self.report.options.jobs or cores()) if self.job.parallel else 1
        with started_early(reader.modules_for_workers() if workers > 1 else ()) as early:
            ahead = list(islice(batches, 1 if early else SERIAL_BATCHES + 1))
            self.protect(reader.companions)
            if self.on_begun:
                self.on_begun(reader)
            if not ahead:
                return
            job = replace(self.job, file=name, decode=reader.decoder(), steps=self.steps())
            if reader.parallel and workers > 1 and (early or len(ahead) > SERIAL_BATCHES):
                yield from in_workers(job, chain(ahead, batches), workers, early)
            else:
                yield from map(job, chain(ahead, batches))

    def _finish(self, reader: Reader, name: str, entered: int) -> None:
        report = self.report
        reader.finish(self.rejects)
        self.protect(reader.companions)
        reader.file_findings.extend(reader.log.take())
        self._enter_file_findings(reader, name, entered)
        self._add_tallies(reader.log.tallies + reader.file_log.tallies)
        if self.counted:
            for table, account in reader.tables.items():
                key = f"{table} (input {len(report.files)})" if table in report.tables else table
                report.tables[key] = account

    def _add_samples(self, reader: Reader, samples: list[tuple[bytes, Record]]) -> None:
        audit = self.report.audit
        if audit and (samples := samples[: SAMPLES - len(audit.samples)]):
            sources = reader.sources([(raw, record.rows) for raw, record in samples])
            audit.samples += map(Sample, [record for _, record in samples], sources)

    def _enter_file_findings(self, reader: Reader, name: str, start: int) -> int:
        """They go before and after the records, not among them, so their order is the same with workers."""
        for found in islice(reader.file_findings, start, None):
            is_own = found.file in (None, reader.source.name)
            self.report.append(found._replace(file=name) if is_own else found)
        return len(reader.file_findings)

    def _add_tallies(self, tallies: Mapping[tuple[str, str], int]) -> None:
        """Corrections count even in a reading that does not, or they would seem to match nothing."""
        if not self.counted:
            groups = CORRECTIONS_APPLIED, CORRECTIONS_STALE
            tallies = {(group, name): times for (group, name), times in tallies.items() if group in groups}
        self.report.add_tallies(tallies)

    def _enter(self, outcome: Outcome) -> None:
        report = self.report
        self._written += outcome.written
        self._rejected += len(outcome.rejects)
        report.rejected += len(outcome.rejects)
        report.extend(outcome.diagnostics)
        if self.counted:
            report.written += outcome.written
        self._add_tallies(outcome.tallies)
        if outcome.audit and report.audit:
            report.audit.add(outcome.audit)


def _batches(reader: Reader, stopped: list[Unreadable]) -> Iterator[Batch]:
    """The reader's frames in batches. If the input fails part way, the records before that still count."""
    frames: list[Frame] = []
    start, size, log = 1, 0, reader.log
    try:
        for frame in reader.frames():
            frames.append(frame._replace(notes=log.take()) if log.entries else frame)
            size += len(frame.raw) or reader.size_of(frame)
            if size >= BATCH_BYTES or len(frames) >= BATCH_RECORDS:
                yield Batch(start, frames)
                start, frames, size = start + len(frames), [], 0
    except Unreadable as failure:
        stopped.append(failure)
    if frames:
        yield Batch(start, frames)
