"""One input: a file, a folder or standard input, compressed or not."""

from __future__ import annotations

import io
import os
import shutil
import sys
import tempfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, BinaryIO

from marcamc.diagnostics import Unreadable

HEAD_SIZE = 1 << 16
_GZIP = b"\x1f\x8b\x08"

Input = str | os.PathLike[str] | IO[bytes]
"""A path, `-` for standard input, or an open binary file."""


class Source:
    """An open input. `head` is its first bytes, for telling its format; `stream` reads it from the start."""

    def __init__(self, given: Input) -> None:
        self.path: Path | None = None
        self.head = b""
        self.size: int | None = None
        self._cleanup = ExitStack()
        self._plain_path: Path | None = None
        self._file: IO[bytes] | None = None
        self.stream: BinaryIO = io.BytesIO()
        if not isinstance(given, str | os.PathLike):
            self.name, self._file = Path(str(getattr(given, "name", "stream"))).name, given
        elif os.fspath(given) == "-":
            self.name, self._file = "standard input", sys.stdin.buffer
        else:
            self.path = Path(given)
            self.name = self.path.name or self.path.resolve().name

    @property
    def is_folder(self) -> bool:
        return self.path is not None and self.path.is_dir()

    @property
    def suffix(self) -> str:
        """The extension in lower case, with any `.gz` taken off first."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    def __enter__(self) -> Source:
        try:
            self._open()
        except BaseException as error:
            self._cleanup.close()
            if isinstance(error, OSError):
                problem = f"cannot be opened: {error.strerror or error}."
                raise Unreadable("RUN001", problem, file=str(self.path or self.name)) from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _open(self) -> None:
        if self.is_folder:
            return
        if self.path is not None:
            self._file = self._cleanup.enter_context(self.path.open("rb"))
            if self.path.is_file():
                self.size, self._plain_path = self.path.stat().st_size, self.path
        assert self._file is not None
        self._peek(self._file)
        if self.head.startswith(_GZIP):
            import gzip

            self._plain_path = None
            self._peek(gzip.GzipFile(fileobj=self.stream))

    def _peek(self, file: Any) -> None:
        replay = _Replay(file, self.name)
        self.head = replay.peek(HEAD_SIZE)
        self.stream = io.BufferedReader(replay, HEAD_SIZE)

    def seekable_path(self) -> Path:
        """A plain file with the content, for formats that must seek or read twice.

        A pipe or a `.gz` is copied to a temporary file, which uses up `stream`.
        """
        if self._plain_path is None:
            folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="marcamc-"))
            self._plain_path = Path(folder, self.name.removesuffix(".gz"))
            with self._plain_path.open("wb") as copy:
                shutil.copyfileobj(self.stream, copy)
        return self._plain_path

    def fraction_read(self) -> float | None:
        return self._file.tell() / self.size if self._file and self.size else None


class _Replay(io.RawIOBase):
    """Reads ahead in a stream that may not be able to seek, and gives those bytes back first."""

    def __init__(self, file: Any, name: str) -> None:
        self._file, self._name, self._ahead = file, name, b""

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._read(size - len(self._ahead))):
            self._ahead += more
        return self._ahead

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self._ahead = self._ahead[:size] or self._read(size), self._ahead[size:]
        buffer[: len(data)] = data
        return len(data)

    def _read(self, size: int) -> bytes:
        try:
            return bytes(self._file.read(size))
        except (OSError, EOFError, zlib.error) as error:
            raise Unreadable("RUN001", f"cannot be read to its end: {error}.", file=self._name) from None


def find_beside(path: Path, name: str) -> Path | None:
    """The file called `name` in the folder of `path`, in any letter case."""
    exact = path.parent / name
    if exact.is_file():
        return exact
    if not exact.parent.is_dir():
        return None
    wanted = exact.name.casefold()
    return next(
        (p for p in sorted(exact.parent.iterdir()) if p.name.casefold() == wanted and p.is_file()), None
    )
