"""Decode each frame of a batch, apply the steps and run the task: the same here as in a worker process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pymarc

from marcamc.core.audit import BatchAudit
from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import Decoder, Frame, Step, Task
from marcamc.core.record import Record, RowId, adopt


class Batch(NamedTuple):
    start: int
    """The position of the first frame in its input, from 1."""
    frames: list[Frame]


@dataclass
class Outcome:
    """The results of a batch."""

    written: int = 0
    results: list[Any] = field(default_factory=list)
    rejects: list[bytes] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    tallies: Counter[tuple[str, str]] = field(default_factory=Counter)
    rows: list[RowId] = field(default_factory=list)
    numbers: list[tuple[str, str]] = field(default_factory=list)
    """The 001 and location of each written record, if the job asks for them."""
    audit: BatchAudit | None = None


def _copy_record(frame: Frame, log: Log) -> Record:
    """The decoder for records that a program has in hand."""
    if not isinstance(frame.data, pymarc.Record):
        raise Rejected("RUN020", f"it is a {type(frame.data).__name__}, not a pymarc.Record.")
    return adopt(frame.data)


@dataclass(frozen=True)
class Job:
    task: Task
    parallel: bool = False
    """Whether the task and its results pickle, so that workers can run it."""
    separator: bytes | None = None
    """If given, a batch's results are bytes and are joined by it into one."""
    wants_numbers: bool = False
    wants_audit: bool = False
    steps: Sequence[Step] = ()
    file: str = "records"
    decode: Decoder = _copy_record

    def __call__(self, batch: Batch) -> Outcome:
        log = Log()
        outcome = Outcome(tallies=log.tallies, audit=BatchAudit() if self.wants_audit else None)
        for position, frame in enumerate(batch.frames, batch.start):
            record = None
            if frame.notes:
                log.entries.extend(frame.notes)
            try:
                if isinstance(frame.data, Rejected):
                    raise frame.data
                record = self.decode(frame, log)
                record.file, record.place, record.position = self.file, frame.location, position
                record.raw, rows = frame.raw, record.rows
                for step in self.steps:
                    record = step(record, log)
                outcome.results.append(self.task(record, log))
            except Rejected as rejection:
                rejection.__traceback__ = None  # or the frame that holds it keeps the whole batch in a cycle
                log.append(rejection.diagnostic)
                outcome.rejects.append(frame.raw)
            else:
                outcome.written += 1
                outcome.rows += rows
                if self.wants_numbers and record.number:
                    outcome.numbers.append((record.number, frame.location))
                if outcome.audit:
                    warned = any(found.severity != "info" for found in log.entries)
                    outcome.audit.add(frame.raw, record, warned=warned)
            if log.entries:
                outcome.diagnostics += self._placed(log.take(), frame, position, record)
        if self.separator is not None and outcome.results:
            outcome.results = [self.separator.join(outcome.results)]
        return outcome

    def _placed(
        self, findings: list[Diagnostic], frame: Frame, position: int, record: Record | None
    ) -> list[Diagnostic]:
        """The findings, with what they leave out of their place filled in."""
        if record is None:
            number = next((found.record for found in reversed(findings) if found.record), None)
        else:
            number = record.number
        # A finding with no place of its own is about the main row that the record was made from.
        table, row = record.rows[0] if record is not None and record.rows else (None, None)
        placed = []
        for found in findings:
            changes = {
                "file": found.file or self.file,
                "record": found.record or number,
                "position": position,
            }
            if not found.location:
                changes |= {
                    "location": frame.location,
                    "table": found.table or table,
                    "row": found.row or row,
                }
            placed.append(found._replace(**changes))
        return placed
