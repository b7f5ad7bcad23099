"""Where corrections have moved rows in an index by key, so that the index need not be built again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from marcamc.core.corrections.entry import Correction
from marcamc.crosswalk.related.joins import JoinedTable
from marcamc.tables.base import Row


class Moves:
    """For an index of a table's uncorrected rows: where else to look for the rows that now have a key.

    It may name too many, so the caller corrects each row and compares its key.
    """

    def __init__(
        self,
        table: JoinedTable,
        columns: Collection[int],
        keys_of: Callable[[Row], Iterable[str]],
        row_at: Callable[[int], Row | None],
    ) -> None:
        """`columns` are the indexes of those that make the keys. See `can_follow` for the limits."""
        self.old_keys: dict[str, set[str]] = defaultdict(set)
        self.rows: dict[str, set[int]] = defaultdict(set)
        corrector = table.corrector
        for correction in corrector.corrections if corrector else ():
            index = corrector.index_of(correction) if corrector else None
            if index is None or index not in columns:
                continue
            if correction.type == "value":
                old = set(keys_of(_row_with(table, index, correction.was)))
                for key in keys_of(_row_with(table, index, correction.now)):
                    self.old_keys[key] |= old
            elif row := row_at(correction.row):
                for key in keys_of(table.corrected(row)):
                    self.rows[key].add(row.number)

    def keys_for(self, key: str) -> set[str]:
        return {key, *self.old_keys.get(key, ())}


def value_corrections(table: JoinedTable, columns: Collection[int]) -> list[Correction]:
    values = table.corrector.values if table.corrector else {}
    return [own for index in columns if index in values for own in values[index].by_key.values()]


def can_follow(table: JoinedTable, columns: Collection[int]) -> bool:
    """Whether `Moves` serves for a key of these columns: a value that is corrected must be the whole key."""
    corrections = value_corrections(table, columns)
    if not corrections or not table.corrector:
        return True
    is_whole = len(columns) == 1 and not table.corrector.values[min(columns)].splitters
    return is_whole and all(correction.was.strip() for correction in corrections)


def _row_with(table: JoinedTable, index: int, cell: str) -> Row:
    cells = [""] * (len(table.names) + 1)
    cells[index] = cell
    return Row(0, cells)
