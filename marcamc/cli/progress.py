"""The progress bar that long work shows on a terminal."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from marcamc.core.diagnostics import plural
from marcamc.core.standard_streams import printable

if TYPE_CHECKING:
    from marcamc import Progress

_QUIET_SECONDS = 0.5


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None] | None]:
    """The `progress` callback that draws the bar. The bar goes for good once output appears on the screen."""
    if not sys.stderr.isatty():
        yield None
        return
    with ExitStack() as cleanup:
        bar = _Bar()
        cleanup.callback(bar.stop)
        if sys.stdout.isatty():
            screen = io.BufferedWriter(_Screen(sys.stdout.buffer, bar.stop))
            text = io.TextIOWrapper(screen, "utf-8", "backslashreplace", line_buffering=True)
            cleanup.enter_context(redirect_stdout(cleanup.enter_context(text)))
        yield bar.update


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS
        self._shown: Any = None

    def update(self, progress: Progress) -> None:
        name, records, fraction = progress
        if time.monotonic() < self._due:
            return
        if self._shown is None:
            self._shown = _rich_bar()
            self._shown.add_task("", total=None)
            self._shown.start()
        text = f"{printable(name)}: {plural(records, 'record')}"
        self._shown.update(
            0, description=text, total=None if fraction is None else 1, completed=fraction or 0
        )

    def stop(self) -> None:
        if self._shown:
            self._shown.stop()
        self._due, self._shown = float("inf"), None


def _rich_bar() -> Any:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    return progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


class _Screen(io.RawIOBase):
    """Standard output on a terminal, which is cleared of the bar before anything is written."""

    def __init__(self, stream: Any, clear: Callable[[], None]) -> None:
        self._stream, self._clear = stream, clear

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._clear()
        self._stream.write(data)
        self._stream.flush()
        return len(data)
