"""A file that need not stay open between reads. Windows lets no program replace or remove an open one."""

from __future__ import annotations

import errno
import os
from pathlib import Path


class ReleasableFile:
    """A file open for reading. After `release`, the next `seek` opens it again."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = path.absolute(), path.open("rb")
        self._state = self._current_state()
        self._is_released = False

    def _current_state(self) -> tuple[int, int]:
        state = self._path.stat()
        return state.st_size, state.st_mtime_ns

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Raise OSError if the file's size or time has changed since it was first opened."""
        if self._is_released:
            if self._current_state() != self._state:
                problem = "it was changed after it was opened, so open it again"
                raise OSError(errno.EIO, problem, str(self._path))
            self._file, self._is_released = self._path.open("rb"), False
        return self._file.seek(offset, whence)

    def read(self, size: int) -> bytes:
        return self._file.read(size)

    def release(self) -> None:
        self._is_released |= not self._file.closed
        self._file.close()

    def close(self) -> None:
        self._is_released = False
        self._file.close()
