"""The work done on each frame. It is the same in this process and in a worker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from marcamc.diagnostics import Diagnostic, Log, Rejected
from marcamc.formats.base import Decoder, Frame
from marcamc.record import Record, RowId

Step = Callable[[Record, Log], Record]
Task = Callable[[Record, Log], Any]


@dataclass
class Outcome:
    """What became of a batch of frames."""

    written: int = 0
    results: list[Any] = field(default_factory=list)
    rejects: list[bytes] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    tallies: Counter[tuple[str, str]] = field(default_factory=Counter)
    rows: list[RowId] = field(default_factory=list)
    numbers: list[tuple[str, str]] = field(default_factory=list)
    """The 001 and location of each written record, if the job asks for them."""


@dataclass
class Job:
    file: str
    decode: Decoder
    steps: Sequence[Step]
    task: Task
    separator: bytes | None = None
    """If given, a batch's results are bytes and are joined by it into one."""
    wants_numbers: bool = False

    def __call__(self, frames: Iterable[Frame]) -> Outcome:
        log = Log()
        outcome = Outcome(tallies=log.tallies)
        for frame in frames:
            record = None
            if frame.notes:
                log.entries.extend(frame.notes)
            try:
                if isinstance(frame.data, Rejected):
                    raise frame.data
                record = self.decode(frame, log)
                record.file, record.place, rows = self.file, frame.location, record.rows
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
            if log.entries:
                outcome.diagnostics += self._placed(log.take(), frame, record)
        if self.separator is not None and outcome.results:
            outcome.results = [self.separator.join(outcome.results)]
        return outcome

    def _placed(self, found: list[Diagnostic], frame: Frame, record: Record | None) -> list[Diagnostic]:
        number = (
            next((d.record for d in reversed(found) if d.record), None) if record is None else record.number
        )
        return [
            d._replace(
                file=d.file or self.file, location=d.location or frame.location, record=d.record or number
            )
            for d in found
        ]
