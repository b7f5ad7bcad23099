"""The stages of a record: a frame of input is decoded, changed by steps, and given to a task."""

from __future__ import annotations

from collections.abc import Callable, Sequence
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
