"""Keep things on disk once there are too many for memory."""

from __future__ import annotations

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, TYPE_CHECKING, Any, Generic, TypeVar, overload

if TYPE_CHECKING:
    import sqlite3

T = TypeVar("T")

_LONGEST_HELD_KEY = 60


class Spool(Sequence[T]):
    """An append-only list that holds one page in memory and the rest in a temporary file."""

    def __init__(self, page_size: int = 2000) -> None:
        self._page_size = page_size
        self._tail: list[T] = []
        self._offsets: list[int] = []
        self._file: IO[bytes] | None = None
        self._cached: tuple[int, list[T]] = (-1, [])

    def append(self, item: T) -> None:
        self._tail.append(item)
        if len(self._tail) == self._page_size:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the spool)
                weakref.finalize(self, self._file.close)
            self._offsets.append(self._file.seek(0, 2))
            pickle.dump(self._tail, self._file, pickle.HIGHEST_PROTOCOL)
            self._tail = []

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self.append(item)

    def _page(self, number: int) -> list[T]:
        if self._file is None or number == len(self._offsets):
            return self._tail
        if self._cached[0] != number:
            self._file.seek(self._offsets[number])
            self._cached = (number, pickle.load(self._file))
        return self._cached[1]

    def __len__(self) -> int:
        return len(self._offsets) * self._page_size + len(self._tail)

    def __iter__(self) -> Iterator[T]:
        for number in range(len(self._offsets) + 1):
            yield from self._page(number)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        page, place = divmod(range(len(self))[index], self._page_size)
        return self._page(page)[place]

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, Spool | list):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return repr(self._tail) if not self._offsets else f"<{len(self):,} items>"


def scratch_database() -> sqlite3.Connection:
    """A private SQLite database for joins and sorts. It spills to disk and vanishes when closed."""
    import sqlite3

    database = sqlite3.connect("", check_same_thread=False)  # one thread at a time uses it
    database.executescript("PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF; PRAGMA cache_size=-16000;")
    return database


class DiskMap(Generic[T]):
    """A dictionary on disk from text to text, numbers or bytes. A key keeps its first value.

    >>> seen = DiskMap[int]()
    >>> seen.add("MS-1", 7), seen.add("MS-1", 9), seen.get("MS-1")
    (True, False, 7)
    """

    def __init__(self, in_memory: int = 0) -> None:
        """The first `in_memory` keys that are short stay in memory, which is quicker."""
        self._held: dict[str, T | None] = {}
        self._most_held = in_memory
        self._database = scratch_database()
        self._execute = self._database.cursor().execute
        self._execute("CREATE TABLE map (key PRIMARY KEY, value) WITHOUT ROWID")

    def add(self, key: str, value: T | None = None) -> bool:
        """Store the value, unless the key is there already. True if it is new."""
        if key in self._held:
            return False
        if len(self._held) < self._most_held and len(key) <= _LONGEST_HELD_KEY:
            self._held[key] = value
            return True
        return self._execute("INSERT OR IGNORE INTO map VALUES (?, ?)", (_stored(key), value)).rowcount > 0

    def get(self, key: str) -> T | None:
        if key in self._held:
            return self._held[key]
        row = self._execute("SELECT value FROM map WHERE key = ?", (_stored(key),)).fetchone()
        return row[0] if row else None

    def __contains__(self, key: str) -> bool:
        if key in self._held:
            return True
        return self._execute("SELECT 1 FROM map WHERE key = ?", (_stored(key),)).fetchone() is not None

    def close(self) -> None:
        self._database.close()


def _stored(key: str) -> bytes:
    """SQLite refuses text that has a lone surrogate, as damaged input may."""
    return key.encode("utf-8", "surrogatepass")
