"""The listing of what an update changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from marcamc.core.diagnostics import Log
from marcamc.core.scratch import Spool

Action = Literal["added", "revised", "deleted", "unchanged", "refused"]


class Change(NamedTuple):
    action: Action
    number: str
    """The document number, the 001 or the heading."""
    label: str
    """Its title, or why it was refused."""
    removed: tuple[str, ...]
    added: tuple[str, ...]


class Listing:
    """Each change in order. The counts go to the report's tallies too."""

    def __init__(self, log: Log) -> None:
        self.changes: Spool[Change] = Spool()
        self.counts: Counter[Action] = Counter()
        self._log = log

    def add(
        self,
        action: Action,
        number: str,
        label: str = "",
        removed: Iterable[str] = (),
        added: Iterable[str] = (),
    ) -> None:
        """`removed` and `added` are the cards, fields or references that a revision took out and put in."""
        self.changes.append(Change(action, number, label, tuple(removed), tuple(added)))
        self.counts[action] += 1
        self._log.count("update", action)

    def lines(self) -> Iterator[str]:
        for change in self.changes:
            yield f"{change.action:9} {change.number}  {change.label}".rstrip()
            yield from (f"        - {line}" for line in change.removed)
            yield from (f"        + {line}" for line in change.added)
        rare: list[Action] = ["unchanged", "refused"]
        shown: list[Action] = [
            "added",
            "revised",
            "deleted",
            *(action for action in rare if self.counts[action]),
        ]
        yield ", ".join(f"{self.counts[action]:,} {action}" for action in shown) + "."
