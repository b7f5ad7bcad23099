"""Apply the corrections of values and cells to a table's rows as they are read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field

from marcamc.core.corrections.entry import Correction, comparable, row_check
from marcamc.core.diagnostics import quote
from marcamc.core.report import CORRECTIONS_APPLIED, CORRECTIONS_STALE
from marcamc.tables.base import Problem, Row, Splitter

Tallies = Counter[tuple[str, str]]


@dataclass
class ColumnValues:
    """The corrections of one column's values."""

    key: Callable[[str], str] = comparable
    """The form in which values are compared."""
    splitters: Collection[Splitter] = ()
    by_key: dict[str, Correction] = field(default_factory=dict)

    def corrected(self, text: str, applied: list[Correction]) -> str:
        """Correct a cell, or else its pieces. What a correction puts in is not corrected again."""
        if correction := self.by_key.get(self.key(text)):
            applied.append(correction)
            return correction.now
        for split in self.splitters:
            pieces = [piece for piece in map(str.strip, split(text)) if piece]
            if pieces and pieces != [text.strip()]:
                return self._in_pieces(text, pieces, applied)
        return text

    def _in_pieces(self, text: str, pieces: list[str], applied: list[Correction]) -> str:
        parts: list[str] = []
        position = 0
        for piece in pieces:
            start, before = text.index(piece, position), len(applied)
            between, new = text[position:start], self.corrected(piece, applied)
            position = start + len(piece)
            if new or len(applied) == before:  # a piece that is emptied takes its mark with it
                parts += [between if parts or piece is pieces[0] else "", new]
        return "".join([*parts, text[position:]]) if parts else ""


class RowCorrector:
    """The `value`, `cell` and `omit` corrections of one table."""

    def __init__(
        self,
        corrections: Iterable[Correction],
        columns: Sequence[str],
        column_values: Callable[[str], ColumnValues],
        omit_code: str,
    ) -> None:
        """`column_values` says how a column is compared and split. `omit_code` reports an omitted row."""
        self.corrections = list(corrections)
        self._width, self._omit_code = len(columns), omit_code
        self._indexes = {name.casefold(): index for index, name in enumerate(columns)}
        self.values: dict[int, ColumnValues] = {}
        """By the column's index."""
        self.by_row: dict[int, list[Correction]] = {}
        self.omitted: set[int] = set()
        """The rows that have been left out so far."""
        for correction in self.corrections:
            index = self.index_of(correction)
            if correction.type == "value" and index is not None:
                values = self.values.setdefault(index, column_values(columns[index]))
                values.by_key[values.key(correction.was)] = correction
            elif correction.type == "omit" or index is not None:
                self.by_row.setdefault(correction.row, []).append(correction)

    def index_of(self, correction: Correction) -> int | None:
        return self._indexes.get(correction.column.casefold())

    def __call__(self, row: Row, tallies: Tallies | None = None) -> Row:
        """The corrected row, or the same one if nothing applies. The given row is never changed."""
        changes, applied = self.changes(row)
        if not applied:
            return row
        if tallies is not None:
            tallies.update((CORRECTIONS_APPLIED, correction.id) for correction in applied)
        cells = [changes.get(index, cell) for index, cell in enumerate(row.cells)]
        problems = [problem for problem in row.problems if problem.column not in changes]
        if any(correction.type == "omit" for correction in applied):
            self.omitted.add(row.number)
            problems = [Problem(None, self._omit_code, "the row is left out on purpose.", unusable=True)]
        return Row(row.number, cells, row.deleted, problems)

    def changes(self, row: Row) -> tuple[dict[int, str], list[Correction]]:
        """The new cells by index, and the corrections that apply. A cell's own outranks its value's."""
        changes: dict[int, str] = {}
        applied: list[Correction] = []
        for correction in self.by_row.get(row.number, ()):
            if not self._difference(correction, row):
                applied.append(correction)
                if (index := self.index_of(correction)) is not None and correction.type == "cell":
                    changes[index] = correction.now
        for index, values in self.values.items():
            if index not in changes:
                before = len(applied)
                cell = values.corrected(row.cells[index], applied)
                if len(applied) > before:
                    changes[index] = cell
        return changes, applied

    def stale(self, row: Row, tallies: Tallies | None = None) -> list[Problem]:
        """A problem for each correction of this row number that was made for other cells than these."""
        problems = []
        for correction in self.by_row.get(row.number, ()):
            if problem := self._difference(correction, row):
                problems.append(problem)
                if tallies is not None:
                    tallies[CORRECTIONS_STALE, correction.id] += 1
        return problems

    def _difference(self, correction: Correction, row: Row) -> Problem | None:
        own = {correction.column: correction.was} if correction.type == "cell" else {}
        outcome = f"{correction.column} is not corrected" if own else "the row is not left out"
        plain = f"its cells are not as they were, so {outcome}."
        for column, was in [*own.items(), *correction.where.items()]:
            index = self._indexes.get(column.casefold())
            if index is None:
                return Problem(None, "COR004", f"the row has no column {quote(column)}, so {outcome}.")
            if (cell := comparable(row.cells[index])) != comparable(was):
                message = f"the cell was {quote(was)} and is {quote(cell)} now, so {outcome}."
                return Problem(index, "COR004", message, value=cell, problem=plain)
        if correction.check and correction.check != row_check(row.cells[: self._width]):
            return Problem(None, "COR004", plain)
        return None
