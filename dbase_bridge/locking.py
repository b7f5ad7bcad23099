"""Let one program at a time change a folder's tables."""

from __future__ import annotations

from pathlib import Path

from filelock import FileLock, Timeout

LOCK = "EDITING.LCK"


class FolderLock:
    """A lock that the operating system holds, so that it ends with the process. dBASE does not know of it."""

    def __init__(self, folder: Path) -> None:
        self._lock = FileLock(folder / LOCK, thread_local=False)

    @property
    def is_held(self) -> bool:
        return self._lock.is_locked

    def acquire(self) -> bool:
        """Take the lock without waiting. False if another writer has it."""
        try:
            if not self.is_held:
                self._lock.acquire(timeout=0)
        except Timeout:
            return False
        return True

    def release(self) -> None:
        self._lock.release(force=True)
