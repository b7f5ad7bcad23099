"""A file whose changes wait in memory, where reading sees them, until a journal commits them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

PAGE = 512


class Patch(NamedTuple):
    offset: int
    old: bytes
    """Shorter than `new` where the file grows."""
    new: bytes


class StagedFile:
    """It is opened for reading when needed, and `close` only releases the handle.

    So no file stays open between two operations, and on Windows dBASE can take its turn.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = self.stored_size = path.stat().st_size
        self._handle: IO[bytes] | None = None
        self._pages: dict[int, bytearray] = {}
        self._position = 0

    @property
    def is_changed(self) -> bool:
        return bool(self._pages)

    def seek(self, offset: int, /) -> int:
        self._position = offset
        return offset

    def read(self, length: int, /) -> bytes:
        data = self.read_at(self._position, length)
        self._position += len(data)
        return data

    def read_at(self, offset: int, length: int) -> bytes:
        length = max(min(length, self.size - offset), 0)
        if not self._pages:
            return self._stored(offset, length)
        first, last = offset // PAGE, (offset + length - 1) // PAGE
        pages = b"".join([self._page(number) for number in range(first, last + 1)])
        return pages[offset % PAGE :][:length]

    def write_at(self, offset: int, data: bytes) -> None:
        if self.read_at(offset, len(data)) == data:
            return
        self.size = max(self.size, offset + len(data))
        done = 0
        while done < len(data):
            number, start = divmod(offset + done, PAGE)
            part = data[done : done + PAGE - start]
            page = self._pages[number] = self._page(number)
            page[start : start + len(part)] = part
            done += len(part)

    def patches(self) -> Iterator[Patch]:
        """Yield each run of changed pages, from the file's end to its start, so that a header comes last."""
        numbers = sorted(self._pages)
        while numbers:
            first = last = numbers.pop()
            while numbers and numbers[-1] == first - 1:
                first = numbers.pop()
            new = b"".join([self._pages[number] for number in range(first, last + 1)])
            new = new[: self.size - first * PAGE]
            yield Patch(first * PAGE, self._stored(first * PAGE, len(new)), new)

    def mark_committed(self) -> None:
        self._pages, self.stored_size = {}, self.size

    def close(self) -> None:
        if self._handle:
            self._handle.close()
            self._handle = None

    def _page(self, number: int) -> bytearray:
        return self._pages.get(number) or bytearray(self._stored(number * PAGE, PAGE).ljust(PAGE, b"\0"))

    def _stored(self, offset: int, length: int) -> bytes:
        if offset >= self.stored_size:
            return b""
        if self._handle is None:
            self._handle = self.path.open("rb")
        self._handle.seek(offset)
        return self._handle.read(length)
