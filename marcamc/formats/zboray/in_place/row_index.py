"""An index in memory from keys to row numbers."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=int | str)


class RowIndex(Generic[Key]):
    """Two lists in the order of the keys, which take less memory than a dictionary of lists."""

    def __init__(self, keys: list[Key], is_indexed: Sequence[bool] = ()) -> None:
        """Take the key of every row from row 1 on, and perhaps whether each is to be in the index."""
        places = list(range(len(keys)) if all(is_indexed) else compress(count(), is_indexed))
        places.sort(key=keys.__getitem__)
        self.rows = array("i", map((1).__add__, places))
        self._keys: list[Key] = list(map(keys.__getitem__, places))

    def get(self, key: Key) -> list[int]:
        return self.between(key, key)

    def between(self, first: Key, last: Key) -> list[int]:
        return self.rows[bisect_left(self._keys, first) : bisect_right(self._keys, last)].tolist()

    def items(self) -> Iterator[tuple[Key, int]]:
        return zip(self._keys, self.rows, strict=True)

    def first_rows(self) -> dict[Key, int]:
        return dict(zip(reversed(self._keys), reversed(self.rows), strict=True))

    def add(self, key: Key, row: int) -> None:
        place = self._place(key, row)
        self._keys.insert(place, key)
        self.rows.insert(place, row)

    def remove(self, key: Key, row: int) -> None:
        place = self._place(key, row)
        if self._keys[place : place + 1] == [key] and self.rows[place] == row:
            del self._keys[place], self.rows[place]

    def _place(self, key: Key, row: int) -> int:
        return bisect_left(self.rows, row, bisect_left(self._keys, key), bisect_right(self._keys, key))
