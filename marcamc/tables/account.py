"""What became of each row of a table, at one byte a row."""

from __future__ import annotations

from collections.abc import Iterator

ABSENT, READ, WRITTEN, REJECTED, UNUSED = range(5)


class Ledger:
    def __init__(self) -> None:
        self.states = bytearray(1)
        self.deleted = 0

    def enter(self, number: int) -> None:
        """Count a row as read. Rows come in ascending order."""
        if number > len(self.states):
            self.states += bytes(number - len(self.states))
        self.states.append(READ)

    def state(self, number: int) -> int:
        return self.states[number] if number < len(self.states) else ABSENT

    def numbers(self, *states: int) -> Iterator[int]:
        return (number for number, state in enumerate(self.states) if state in states)

    def account(self, *, lookup: bool = False) -> dict[str, int]:
        """A row that reached no written record is rejected; in a look-up table it is merely unused."""
        waiting, written, rejected, unused = map(self.states.count, (READ, WRITTEN, REJECTED, UNUSED))
        counts = {
            "read": waiting + written + rejected + unused,
            "written": written,
            "rejected": rejected,
            "deleted": self.deleted,
        }
        if lookup:
            return counts | {"unused": waiting}
        return counts | {"rejected": rejected + waiting} | ({"unused": unused} if unused else {})
