"""Find any one row's repeats of `unique` values as a conversion would, without a pass over the rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from heapq import merge

from marcamc.core.diagnostics import Rejected
from marcamc.core.scratch import scratch_database
from marcamc.crosswalk.assembly import PackedRow, RecordAssembler, Repeat
from marcamc.crosswalk.related.joins import JoinedTable, KeyIndex
from marcamc.crosswalk.related.moves import Moves, can_follow
from marcamc.crosswalk.scope import RowContext
from marcamc.tables.base import Row


class RepeatIndex:
    """The main rows by their `unique` values. It is built again only if those are made in another way."""

    def __init__(self, table: JoinedTable, rows: Iterable[Row], row_at: Callable[[int], Row | None]) -> None:
        self._table, self._rows, self._row_at = table, rows, row_at
        self._database = scratch_database()
        self._built_for: object = None

    def use(self, assembler: RecordAssembler, pack: Callable[[Row], PackedRow]) -> None:
        """Take the current crosswalk, and the table's current corrections."""
        self._checks, self._numbers_repeats, self._pack = assembler.main, assembler.numbers_repeats, pack
        self._known: dict[int, list[Repeat]] = {}
        if not self._checks.unique:
            return
        table, crosswalk, used = self._table, assembler.mapper.crosswalk, self._checks.scope.used
        groups = [{used[slot] for slot in group} for group in self._checks.unique]
        columns = set().union(*groups)
        is_own = max(columns) <= len(table.names)  # or else a look-up's column is among them
        can_move = is_own and all(can_follow(table, group) for group in groups)
        spec = [crosswalk.source.get(key) for key in ("unique", "keep_bad_cells")]
        wanted = spec, None if can_move else crosswalk.corrections or ()
        if wanted != self._built_for:
            self._database.close()
            self._database = scratch_database()
            self._index, self._built_for = KeyIndex(self._database), wanted
            rows = self._rows if can_move else map(table.corrected, self._rows)
            self._index.fill((key, row.number, None) for row in rows for key in self._keys(row))
        self._moves = Moves(table, columns if can_move else (), self._keys, self._row_at)

    def _keys(self, row: Row) -> list[str]:
        number, raw, _, _ = self._pack(row)
        scope = self._checks.scope
        return list(self._claims(scope.clean(raw, RowContext(scope, number))))

    def _claims(self, cells: list[str]) -> dict[str, tuple[str, str]]:
        named = [
            (self._checks.scope.column_name(slot), value) for slot, value in self._checks.unique_values(cells)
        ]
        return {f"{column} {value}": (column, value) for column, value in named}

    def _admitted_claims(self, row: Row) -> dict[str, tuple[str, str]]:
        """A row that is rejected for another fault claims nothing."""
        try:
            packed = self._pack(self._table.corrected(row))
            return self._claims(self._checks.admit(packed, RowContext(self._checks.scope, row.number)))
        except Rejected:
            return {}

    def repeats(self, row: Row) -> list[Repeat]:
        if not self._checks.unique:
            return []
        self._known.clear()
        waiting = [row]
        while waiting:  # a chain of rows may be too long for recursion
            if earlier := self._settle(waiting[-1]):
                waiting.append(earlier)
            else:
                waiting.pop()
        return self._known[row.number]

    def _settle(self, row: Row) -> Row | None:
        """Work out a row's repeats, or else return an earlier row whose own must be known first."""
        repeats: list[Repeat] = []
        for key, (column, value) in self._admitted_claims(row).items():
            for other in self._earlier(key, row):
                claims = self._admitted_claims(other)
                if key not in claims:
                    continue
                if len(claims) > 1 and not self._numbers_repeats:  # it holds none if one is another's
                    if other.number not in self._known:
                        return other
                    if self._known[other.number]:
                        continue
                repeats.append((column, value, other.number))
                break
        self._known[row.number] = repeats if self._numbers_repeats else repeats[:1]
        return None

    def _earlier(self, key: str, row: Row) -> Iterator[Row]:
        """The rows that may have a value and claim it before this one. Deleted rows claim last."""
        for deleted in (False, True) if row.deleted else (False,):
            numbers = merge(
                sorted(self._moves.rows.get(key, ())), *map(self._index.numbers, self._moves.keys_for(key))
            )
            for number in numbers:
                if deleted == row.deleted and number >= row.number:
                    break
                if (other := self._row_at(number)) and other.deleted == deleted:
                    yield other

    def close(self) -> None:
        self._database.close()
