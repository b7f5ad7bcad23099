"""Decode each frame of a batch, apply the steps and run the task: the same here as in a worker process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, repeat
from typing import Any, NamedTuple

import pymarc

from marcamc.core.audit import BatchAudit
from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.frames import (
    BatchDecoder,
    BatchEncoder,
    BatchStage,
    Decoder,
    Frame,
    SoundRecord,
    Step,
    Task,
    apply_stage,
)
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


@dataclass(slots=True)
class _Item:
    """A frame on its way through the stages."""

    position: int
    frame: Frame
    log: Log
    value: Any
    """What the latest stage made of it, which may be a `Rejected`."""
    record: Record | None = None
    """The latest record that was made of it."""
    rows: Sequence[RowId] = ()


def _advance(items: list[_Item], stage: Callable[[Any, Log], Any]) -> list[_Item]:
    """Take the items through a stage, and give those that it did not reject."""
    results = apply_stage(stage, [item.value for item in items], [item.log for item in items])
    for item, result in zip(items, results, strict=True):
        item.value = result
    return [item for item in items if not isinstance(item.value, Rejected)]


def _record_of(sound: SoundRecord, log: Log) -> Record:
    leader, tags, text, encoding = sound
    log.tallies["encodings", encoding] += 1
    return packed_record(leader, tags, text)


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

    @cached_property
    def _has_batch_stage(self) -> bool:
        return not self.is_direct and any(isinstance(stage, BatchStage) for stage in (self.decode, self.task))

    def __call__(self, batch: Batch) -> Outcome:
        log = Log()
        outcome = Outcome(tallies=log.tallies, audit=BatchAudit() if self.wants_audit else None)
        each = zip(count(batch.start), batch.frames, *self._sound_records(batch.frames))
        if self._has_batch_stage and len(batch.frames) > 1:
            self._process_in_stages(outcome, [(position, frame, sound) for position, frame, sound, _ in each])
        else:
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
        """Take one frame through all the stages. That is the quicker way where none is a `BatchStage`."""
        record: Record | None = None
        rows: Sequence[RowId] = ()
        if frame.notes:
            log.entries += frame.notes
        try:
            if isinstance(frame.data, Rejected):
                raise frame.data
            record = _record_of(sound, log) if sound else self.decode(frame, log)
            record.file, record.place, record.position = self.file, frame.location, position
            record.raw, rows = frame.raw, record.rows
            for step in self.steps:
                record = step(record, log)
            result = self.task(record, log)
        except Rejected as rejection:
            result = rejection.with_traceback(None)  # or its frames would keep the whole batch in a cycle
        self._enter(outcome, position, frame, record, rows, result, log)

    def _process_in_stages(self, outcome: Outcome, each: list[tuple[int, Frame, SoundRecord | None]]) -> None:
        """Take all the frames through one stage before the next, as a `BatchStage` needs."""
        items, undecoded = [], []
        for position, frame, sound in each:
            items.append(item := _Item(position, frame, Log(tallies=outcome.tallies), frame))
            item.log.entries += frame.notes
            if isinstance(frame.data, Rejected):
                item.value = frame.data
            elif sound:
                item.value = _record_of(sound, item.log)
            else:
                undecoded.append(item)
        _advance(undecoded, self.decode)
        going = [item for item in items if not isinstance(item.value, Rejected)]
        for item in going:
            item.record = record = item.value
            record.file, record.place, record.position = self.file, item.frame.location, item.position
            record.raw, item.rows = item.frame.raw, record.rows
        for step in self.steps:
            going = _advance(going, step)
            for item in going:
                item.record = item.value
        _advance(going, self.task)
        for item in items:
            self._enter(outcome, item.position, item.frame, item.record, item.rows, item.value, item.log)

    def _enter(
        self,
        outcome: Outcome,
        position: int,
        frame: Frame,
        record: Record | None,
        rows: Sequence[RowId],
        result: Any,
        log: Log,
    ) -> None:
        if record is None or isinstance(result, Rejected):
            log.append(result.diagnostic)
            outcome.rejects.append(frame.raw)
        else:
            outcome.results.append(result)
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
