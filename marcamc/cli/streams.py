"""Set up the command's standard streams: UTF-8 whatever the locale, and usable even when closed."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.standard_streams import is_closed_pipe, printed_to


class _Text(io.TextIOWrapper):
    """Text that is dropped once its reader, such as `head`, has gone, so that the exit status stays true."""

    def write(self, text: str) -> int:
        with self._dropping_if_unread():
            super().write(text)
        return len(text)

    def flush(self) -> None:
        with self._dropping_if_unread():
            super().flush()

    @contextmanager
    def _dropping_if_unread(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            abandon(self)
            if self is sys.stdout and not is_closed_pipe(error):
                raise


class _Closed(io.RawIOBase):
    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        raise MarcamcError("RUN005", "standard output is closed, and this command prints its result there.")


def abandon(stream: io.TextIOWrapper) -> None:
    """Send the rest to the null device. Python would otherwise try again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def set_up() -> None:
    """A closed stream gets the null device, so that no file which is opened later takes its number."""
    if sys.stdin is None:
        sys.stdin = open(os.devnull, encoding="utf-8")  # noqa: SIM115
    if sys.stdout is None:
        os.open(os.devnull, os.O_WRONLY)
        sys.stdout = io.TextIOWrapper(_Closed(), "utf-8", write_through=True)
    else:
        sys.stdout = _as_utf8(sys.stdout)
        with suppress(OSError, ValueError):
            # `>>` must not add a listing to an input. The empty file that `>` makes has nothing to spoil.
            if os.fstat(sys.stdout.fileno()).st_size:
                printed_to[:] = [sys.stdout]
    sys.stderr = _as_utf8(sys.stderr or open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115


def _as_utf8(stream: Any) -> Any:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    by_line = stream.line_buffering or stream.write_through
    return _Text(stream.detach(), "utf-8", "backslashreplace", line_buffering=by_line)
