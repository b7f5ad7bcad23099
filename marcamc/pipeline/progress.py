"""Tell the caller how far a run has come, and let the caller cancel it."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event
from typing import NamedTuple

from marcamc.core.diagnostics import Cancelled


class Progress(NamedTuple):
    file: str
    """The input that is being read, or a table that a crosswalk joins to it."""
    records: int
    """Records read so far, from all inputs."""
    fraction: float | None
    """The share of this file that is done, if its size is known."""


class Monitor(NamedTuple):
    """The `progress` and `cancel` that a caller gave."""

    progress: Callable[[Progress], object] | None = None
    cancel: Event | None = None

    def check(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled

    def advance(self, progress: Progress) -> None:
        if self.progress is not None:
            self.progress(progress)
        self.check()
