"""The stages of a record: a frame of input is decoded, changed by steps, and given to a task."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from marcamc.core.diagnostics import Diagnostic, Log
from marcamc.core.record import Record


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


@dataclass(frozen=True)
class BatchDecoder:
    """A decoder that has a quick way with the sound records of a batch."""

    decode: Decoder
    decode_sound: Callable[[Sequence[Frame]], list[SoundRecord | None]]
    """Gives None for each frame that it leaves to `decode`."""

    def __call__(self, frame: Frame, log: Log) -> Record:
        return self.decode(frame, log)


@dataclass(frozen=True)
class BatchEncoder:
    """A writer's task that has a quick way with sound records, and needs no `Record` made for them."""

    encode: Callable[[Record, Log], bytes]
    encode_sound: Callable[[Sequence[SoundRecord | None]], list[bytes | None]]
    """Gives None for each record that it leaves to `encode`."""

    def __call__(self, record: Record, log: Log) -> bytes:
        (encoded,) = self.encode_sound([(str(record.leader), *record.joined(), "")])
        return encoded or self.encode(record, log)
