"""Write to standard output or a caller's stream, which may be a terminal or a pipe that closes early."""

from __future__ import annotations

import codecs
import errno
import io
import re
import sys
from typing import Any

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)")

printed_to: list[Any] = []
"""Open files that the program prints to by itself. A run refuses to have one of them as an input."""


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that data cannot drive a terminal."""
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def is_closed_pipe(error: BaseException | None) -> bool:
    """Whether a write failed because its reader, such as `head`, has gone. Windows calls that EINVAL."""
    if isinstance(error, BrokenPipeError):
        return True
    return sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL


class OutputClosed(BrokenPipeError):
    """The reader of the output wanted no more, so the run stopped. `ok` is the report's, up to there."""

    def __init__(self, *, ok: bool) -> None:
        super().__init__(errno.EPIPE, "the output was closed early")
        self.ok = ok


class OutputStream(io.RawIOBase):
    """A stream that is not ours to close. On a terminal, control characters are spelt out.

    With `outlive_reader`, what is written after the pipe has closed is dropped, and the run goes on.
    """

    def __init__(self, stream: Any, *, outlive_reader: bool) -> None:
        self._stream, self._outlive_reader = stream, outlive_reader
        self._is_terminal = hasattr(stream, "isatty") and stream.isatty()
        self._decode = codecs.getincrementaldecoder("utf-8")("backslashreplace").decode
        self.dropping = False

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._is_terminal

    def write(self, data: Any) -> int:
        if self.dropping:
            return len(data)
        try:
            self._send(printable(self._decode(data)).encode() if self._is_terminal else bytes(data))
        except OSError as error:
            self.dropping = True
            if not is_closed_pipe(error):
                raise
            if not self._outlive_reader:
                raise BrokenPipeError(*error.args) from None
        return len(data)

    def _send(self, data: bytes) -> None:
        while data:  # an unbuffered stream may take only a part
            taken = self._stream.write(data)
            data = data[taken:] if isinstance(taken, int) else b""
        if hasattr(self._stream, "flush"):
            self._stream.flush()
