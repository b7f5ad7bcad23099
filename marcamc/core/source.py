"""One input: a file, a folder or standard input, compressed or not."""

from __future__ import annotations

import io
import os
import sys
import tempfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, BinaryIO

from marcamc.core.diagnostics import Unreadable

if TYPE_CHECKING:
    from dbase_bridge.textfiles import TextEncoding

HEAD_SIZE = 1 << 16
_GZIP = b"\x1f\x8b\x08"

# Limits that tell a gzip bomb from a repetitive catalogue. Deflate can reach 1,032 to 1; one record over
# and over reaches about 300, and a table of wide, blank rows about 600.
BOMB_SIZE = 32_000_000
BOMB_RATIO = 800
BOMB_PERIOD = 16
COPY_SIZE = 1_000_000_000
COPY_RATIO = 100

Input = str | os.PathLike[str] | IO[bytes]
"""A path, `-` for standard input, or an open binary file."""


class Source:
    """An open input. `head` is its first bytes, for telling its format; `stream` reads it from the start."""

    def __init__(self, given: Input) -> None:
        self.path: Path | None = None
        self.head = b""
        self.size: int | None = None
        self.encoding: TextEncoding | None = None
        """Set by `core.text`, so that detection, reading and the report's samples agree."""
        self.failure: Unreadable | None = None
        """Why `stream` ended early, if it did. Raised on leaving, so the records before the cut count."""
        self._cleanup = ExitStack()
        self._unpacked: _Unpacked | None = None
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
                if self.path and {"*", "?"} & set(self.path.name) and not os.path.lexists(self.path):
                    problem = "no file fits this name."
                raise Unreadable("RUN001", problem, file=str(self.path or self.name)) from None
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        self._cleanup.close()
        self.stream, self._unpacked = io.BytesIO(), None  # they point back here, and would keep their buffers
        if self.failure and (error is None or isinstance(error, Unreadable)):
            raise self.failure from None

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
            self._plain_path, self._unpacked = None, _Unpacked(self.stream, self.name)
            self._peek(self._unpacked)

    def _peek(self, file: Any) -> None:
        replay = _Replay(file, self)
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
                while block := self.stream.read(HEAD_SIZE):
                    copy.write(block)
                    if self._unpacked:
                        self._unpacked.refuse_past(COPY_SIZE, COPY_RATIO)
        return self._plain_path

    def release(self) -> None:
        """Close the file that `stream` reads, for a reader that uses only `seekable_path`."""
        if self.path and self._file:
            self._file.close()

    def again(self) -> Input:
        """This input for a second reader, while it is still open and before `stream` has been read."""
        if self.path and (self.is_folder or self.size is not None):
            return self.path
        return self._plain_path or self.stream

    def fraction_read(self) -> float | None:
        return self._file.tell() / self.size if self._file and self.size else None


class _Replay(io.RawIOBase):
    """Reads ahead in a stream that may not be able to seek, and gives those bytes back first."""

    def __init__(self, file: Any, source: Source) -> None:
        self.name = source.name
        # A buffered `read` that has part of its bytes sleeps on through Ctrl-C.
        self._take = getattr(file, "read1", file.read)
        self._source, self._ahead = source, b""
        self._failed, self._position = False, 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._read(size - len(self._ahead))):
            self._ahead += more
        return self._ahead

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self._ahead = self._ahead[:size] or self._read(size), self._ahead[size:]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _read(self, size: int) -> bytes:
        try:
            return b"" if self._failed else bytes(self._take(size))
        except (OSError, EOFError, zlib.error) as error:
            why = "the compressed file is cut short" if isinstance(error, EOFError) else error
            problem = f"cannot be read to its end: {why}. Check the last record that was read."
            self._failed = True
            self._source.failure = self._source.failure or Unreadable("MRC024", problem, file=self.name)
            return b""


class _Unpacked:
    """The content of a gzip stream, refused once it shows itself to be a bomb."""

    def __init__(self, packed: BinaryIO, name: str) -> None:
        import gzip

        self._packed, self._name = packed, name
        self._gzip = gzip.GzipFile(fileobj=packed, mode="rb")
        self._size = self._monotonous = 0

    def read(self, size: int) -> bytes:
        block: bytes = self._gzip.read1(size)  # `read` would drop what it had in hand at a cut
        self._size += len(block)
        self._monotonous = self._monotonous + len(block) if _is_monotonous(block) else 0
        if self._monotonous > BOMB_SIZE:
            self._refuse(f"more than {BOMB_SIZE // 10**6} MB of the same few bytes")
        self.refuse_past(BOMB_SIZE, BOMB_RATIO)
        return block

    def refuse_past(self, size: int, ratio: int) -> None:
        if self._size > size and self._size > ratio * self._packed.tell():
            self._refuse(f"more than {size // 10**6:,} MB, and more than {ratio} times its own size")

    def _refuse(self, content: str) -> None:
        problem = f"it unpacks to {content}, past the limit for a .gz. If it is sound, unpack it first."
        raise Unreadable("RUN009", problem, file=self._name)


def _is_monotonous(block: bytes) -> bool:
    """Whether a block is one short run of bytes over and over."""
    return any(block.startswith(memoryview(block)[period:]) for period in range(1, BOMB_PERIOD + 1))
