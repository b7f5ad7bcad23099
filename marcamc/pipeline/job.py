"""Decode each frame of a batch, apply the steps and run the task: the same here as in a worker process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count, repeat
from typing import Any, NamedTuple

import pymarc

from marcamc.core.audit import BatchAudit
from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import BatchDecoder, BatchEncoder, Decoder, Frame, SoundRecord, Step, Task
from marcamc.core.record import Record, RowId, adopt, packed_record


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
    direct: int = 0
    """How many records the compiled core took all the way from input to output."""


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

    @property
    def is_direct(self) -> bool:
        """Whether a sound record can go from the decoder to the encoder with no `Record` made for it."""
        is_batched = isinstance(self.decode, BatchDecoder) and isinstance(self.task, BatchEncoder)
        return is_batched and not (self.steps or self.wants_audit)

    def __call__(self, batch: Batch) -> Outcome:
        log = Log()
        outcome = Outcome(tallies=log.tallies, audit=BatchAudit() if self.wants_audit else None)
        each = zip(count(batch.start), batch.frames, *self._sound_records(batch.frames))
        for position, frame, sound, encoded in each:
            if sound and encoded and not frame.notes:
                self._enter_direct(outcome, frame, sound, encoded)
            else:
                self._process(outcome, position, frame, sound, log)
        if self.separator is not None and outcome.results:
            outcome.results = [self.separator.join(outcome.results)]
        return outcome

    def _sound_records(
        self, frames: list[Frame]
    ) -> tuple[Iterable[SoundRecord | None], Iterable[bytes | None]]:
        """For each frame, what the compiled core decodes it to and what it encodes that to, or None."""
        if not isinstance(self.decode, BatchDecoder):
            return repeat(None), repeat(None)
        decoded = self.decode.decode_sound(frames)
        if self.is_direct and isinstance(self.task, BatchEncoder):
            return decoded, self.task.encode_sound(decoded)
        return decoded, repeat(None)

    def _enter_direct(self, outcome: Outcome, frame: Frame, sound: SoundRecord, encoded: bytes) -> None:
        leader, tags, text, encoding = sound
        outcome.results.append(encoded)
        outcome.tallies["encodings", encoding] += 1
        outcome.written += 1
        outcome.direct += 1
        if self.wants_numbers and (number := packed_record(leader, tags, text).number):
            outcome.numbers.append((number, frame.location))

    def _process(
        self, outcome: Outcome, position: int, frame: Frame, sound: SoundRecord | None, log: Log
    ) -> None:
        record = None
        if frame.notes:
            log.entries.extend(frame.notes)
        try:
            if isinstance(frame.data, Rejected):
                raise frame.data
            if sound:
                leader, tags, text, encoding = sound
                record = packed_record(leader, tags, text)
                log.tallies["encodings", encoding] += 1
            else:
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
