"""The stages of a record: a frame of input is decoded, changed by steps, and given to a task."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from marcamc.core.diagnostics import Diagnostic, Log, Rejected
from marcamc.core.record import Record

Given = TypeVar("Given")
Result = TypeVar("Result")


class Frame(NamedTuple):
    """One input record, found but not yet decoded."""

    location: str
    """Its place, such as `record 7` or `row 12`."""
    raw: bytes
    """Its bytes as they stand in the input, for `--rejects`."""
    data: Any = None
    """What the decoder needs beside `raw`, or the finished `Record`, or the `Rejected` that stands for it."""
    notes: Sequence[Diagnostic] = ()
    """Filled by the pipeline from the reader's `log`."""


Decoder = Callable[[Frame, Log], Record]
"""Makes a record of a frame, or raises `Rejected`."""
Step = Callable[[Record, Log], Record]
"""Changes a record. It must pickle, for worker processes."""
Task = Callable[[Record, Log], Any]
"""Uses a finished record: writes, checks or indexes it."""

SoundRecord = tuple[str, Sequence[str], str, str]
"""The leader, the tags, the bodies joined by 1E, and the input's encoding, of a record with no findings."""


class BatchStage(ABC, Generic[Given, Result]):
    """A decoder, step or task that does each part of its work for a whole batch before the next part.

    A short loop stays in the processor's caches, which saves about a sixth of the time.
    """

    @abstractmethod
    def apply(self, batch: Sequence[Given], logs: Sequence[Log]) -> list[Result | Rejected]:
        """Give each one's result or rejection. Each has its own log."""

    def __call__(self, given: Given, log: Log) -> Result:
        (result,) = self.apply([given], [log])
        if isinstance(result, Rejected):
            raise result
        return result


def apply_stage(
    stage: Callable[[Given, Log], Result], batch: Sequence[Given], logs: Sequence[Log]
) -> list[Result | Rejected]:
    """Apply any decoder, step or task as `BatchStage.apply` does."""
    if isinstance(stage, BatchStage):
        return stage.apply(batch, logs)
    return [_attempt(stage, given, log) for given, log in zip(batch, logs, strict=True)]


def _attempt(stage: Callable[[Given, Log], Result], given: Given, log: Log) -> Result | Rejected:
    try:
        return stage(given, log)
    except Rejected as rejection:
        return rejection.with_traceback(None)  # or its frames would keep the whole batch in a cycle


@dataclass(frozen=True)
class BatchDecoder:
    """A decoder that has a quick way with the sound records of a batch."""

    decode: Decoder
    decode_sound: Callable[[Sequence[Frame]], list[SoundRecord | None]]
    """Gives None for each frame that it leaves to `decode`."""

    def __call__(self, frame: Frame, log: Log) -> Record:
        return self.decode(frame, log)


@dataclass(frozen=True)
class BatchEncoder(BatchStage[Record, bytes]):
    """A writer's task that has a quick way with sound records, and needs no `Record` made for them."""

    encode: Callable[[Record, Log], bytes]
    encode_sound: Callable[[Sequence[SoundRecord | None]], list[bytes | None]]
    """Gives None for each record that it leaves to `encode`."""

    def __call__(self, record: Record, log: Log) -> bytes:
        (encoded,) = self.encode_sound([_as_sound(record)])
        return encoded or self.encode(record, log)

    def apply(self, batch: Sequence[Record], logs: Sequence[Log]) -> list[bytes | Rejected]:
        encoded = self.encode_sound([_as_sound(record) for record in batch])
        each = zip(encoded, batch, logs, strict=True)
        return [done or _attempt(self.encode, record, log) for done, record, log in each]


def _as_sound(record: Record) -> SoundRecord | None:
    try:
        return str(record.leader), *record.joined(), ""
    except Rejected:  # a program gave it a field that MARC cannot hold, which `encode` will find too
        return None
