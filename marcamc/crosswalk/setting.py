"""The arguments that a transform is made from, and the function that it makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.scope import RowContext, Scope

Values = Sequence[str]
Function = Callable[[Values, Sequence[str], RowContext], Values]
"""From the values so far, the row's cells and its context, to the next values."""


class EachValue:
    """A `Function` that changes each value by itself, and drops an empty result."""

    def __init__(self, change: Callable[[str], str]) -> None:
        self.change = change

    def __call__(self, values: Values, cells: Sequence[str], row: RowContext) -> Values:
        return list(filter(None, map(self.change, values)))


class Setting(NamedTuple):
    """The place of a transform in its crosswalk."""

    crosswalk: CrosswalkDocument
    scope: Scope
    slot: int
    tag: str | None
    slot_of: Callable[[str], int]
    """Finds another column that the transform needs."""
