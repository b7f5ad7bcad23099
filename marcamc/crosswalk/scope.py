"""The columns that a rule can name, and the row that it is working on."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from dbase_bridge.compiled import load
from marcamc.core.diagnostics import Details, Diagnostic, Rejected, finding, nearest, quote
from marcamc.core.documents import Mistake
from marcamc.tables.account import cell_place
from marcamc.tables.base import Splitter

ROW_NUMBER = "@row"
"""A column that every table has after its own: the row's physical number."""

Where = int | str
"""A slot, or the name of a column that has none."""

compiled = load("marcamc.crosswalk._cells")

_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Shape(NamedTuple):
    """A table's name and columns. For a legacy format, the columns are its elements."""

    name: str
    columns: Sequence[str]
    file: str | None = None
    """None for what is not a table of its own, so that findings take the record's place."""
    lookups: Sequence[Shape] = ()
    """Tables whose columns follow this one's in each row."""
    complete: bool = True
    """If false, rules may name columns that are not listed."""

    @classmethod
    def unknown(cls, name: str) -> Shape:
        """A table whose columns are not known, for checking all else in a rule."""
        return cls(name, (), complete=False)

    def require(self, name: str) -> int:
        """A column's index."""
        for index, column in enumerate([*self.columns, ROW_NUMBER]):
            if column.casefold() == name.casefold():
                return index
        raise Mistake(f"{self.name} has no column {quote(name)}. {nearest(name, self.columns)}")


def picker(indexes: Sequence[int]) -> Callable[[Sequence[Any]], Sequence[Any]]:
    """A function that takes these items of a sequence."""
    if len(indexes) > 1:
        return itemgetter(*indexes)
    return itemgetter(slice(indexes[0], indexes[0] + 1 or None) if indexes else slice(0))


class Scope:
    """Gives each column that rules name a slot, so that only those cells are cleaned and carried.

    A child table's rules may name its parent's columns too. Those get negative slots, and such a rule
    is given the child's cells followed by the parent's in reverse.
    """

    def __init__(self, shape: Shape, nulls: frozenset[str], parent: Scope | None = None) -> None:
        self.shape, self.parent = shape, parent
        self.children: list[Scope] = []
        self.columns = [(t.name, c) for t in (shape, *shape.lookups) for c in (*t.columns, ROW_NUMBER)]
        self.used: list[int] = []
        """For each slot, its index in `columns`."""
        self.uses: dict[tuple[str, str], list[str]] = {}
        """For each table and column, where it goes: tags, or words such as `key`."""
        self.splitters: dict[tuple[str, str], dict[object, Splitter]] = {}
        """For each table and column, the ways in which rules split it. Corrections reach the pieces."""
        self.nulls = nulls
        self._longest_null = max(map(len, self.nulls), default=0)

    def _matches(self, name: str) -> list[int]:
        wanted = name.casefold()
        return [
            index
            for index, (table, column) in enumerate(self.columns)
            if wanted in (column.casefold(), f"{table}.{column}".casefold())
        ]

    def slot(self, name: str, use: str) -> int:
        matches = self._matches(name)
        if not matches:
            if self.parent and self.parent._matches(name):
                return -1 - self.parent.slot(name, use)
            if self.shape.complete and (self.parent or self).shape.complete:
                raise Mistake(f"{self.shape.name} has no column {quote(name)}. {self._hint(name)}")
            matches = [len(self.columns)]
            self.columns.append((self.shape.name, name))
        index = matches[0]
        if len(matches) > 1 and self.columns[index][0] != self.shape.name:
            choices = " or ".join(".".join(self.columns[i]) for i in matches)
            raise Mistake(f"several look-up tables have a column {quote(name)}. Write {choices}.")
        if use not in (uses := self.uses.setdefault(self.columns[index], [])):
            uses.append(use)
        if index not in self.used:
            self.used.append(index)
        return self.used.index(index)

    def note_splitter(self, slot: int, key: object, splitter: Splitter) -> None:
        """Note a way in which a slot's column is split. `key` is the same for the same way."""
        if slot < 0 and self.parent:
            self.parent.note_splitter(-1 - slot, key, splitter)
        elif slot < len(self.used):  # or else the column is unknown, which is a mistake of its own
            self.splitters.setdefault(self.columns[self.used[slot]], {})[key] = splitter

    def _hint(self, name: str) -> str:
        for child in self.children:
            if child._matches(name):
                return f'A [[field]] with each = "{child.shape.name}" can name it.'
        columns = self.columns + (self.parent.columns if self.parent else [])
        names = [f"{t}.{column}" if "." in name else column for t, column in columns if column != ROW_NUMBER]
        return nearest(name, names)

    def column_name(self, slot: Where) -> str:
        if isinstance(slot, str):
            return slot
        if slot < 0 and self.parent:
            return f"{self.parent.shape.name}.{self.parent.column_name(-1 - slot)}"
        table, column = self.columns[self.used[slot]]
        return column if table == self.shape.name else f"{table}.{column}"

    def clean(self, cells: Sequence[str], row: RowContext) -> list[str]:
        """The slots' cells without outer blanks, null words and control characters."""
        cleaned: list[str] | None = compiled and compiled.clean(cells, self.nulls, self._longest_null)
        if cleaned:
            return cleaned
        cleaned = list(map(str.strip, cells))
        if not "".join(cleaned).isprintable():
            for slot, cell in enumerate(cleaned):
                if found := _CONTROLS.search(cell):
                    row.warn(
                        "XWK016",
                        f"the control character {ord(found[0]):02X} became a blank.",
                        slot,
                        value=cell,
                    )
                    cleaned[slot] = _CONTROLS.sub(" ", cell).strip()
        if longest := self._longest_null:
            nulls = self.nulls
            return [cell if len(cell) > longest or cell.casefold() not in nulls else "" for cell in cleaned]
        return cleaned


class RowContext:
    """The row being mapped, and its record's findings. Each is kept once, however many rules meet it."""

    corrections: frozenset[tuple[str, str, int]] = frozenset()
    """The id of each correction of a name or date that was applied, with the table and the row."""
    is_kind_settled = False
    """Whether the last `name_kind` took its answer from the corrections."""

    def __init__(self, scope: Scope, number: int) -> None:
        self.scope, self.number = scope, number
        self.findings: dict[Diagnostic, None] = {}
        self.warnings = 0
        """Counts repeats too, so that a rule can tell whether it drew one."""

    def place(self, slot: Where | None) -> Details:
        """The details of a finding about a cell of this row, or about the whole row."""
        shape = self.scope.shape
        if shape.file is None:
            return {}
        column = None if slot is None else self.scope.column_name(slot)
        return cell_place(shape.file, shape.name, self.number, column)

    def warn(
        self,
        code: str,
        message: str,
        slot: Where | None = None,
        tag: str | None = None,
        value: str | None = None,
        result: str | None = None,
        problem: str | None = None,
        code_list: tuple[str | int, ...] | None = None,
    ) -> None:
        self.warnings += 1
        details = self.place(slot) | {
            "tag": tag,
            "value": value,
            "result": result,
            "problem": problem,
            "code_list": code_list,
        }
        self.findings[finding(code, message, **details)] = None

    def note_correction(self, id: str) -> None:
        self.warnings += 1  # so that the rule does not cache its fields, and each row is counted
        self.corrections |= {(id, self.scope.shape.name, self.number)}

    def rejection(
        self,
        code: str,
        message: str,
        slot: Where | None = None,
        value: str | None = None,
        code_list: tuple[str | int, ...] | None = None,
    ) -> Rejected:
        return Rejected(code, message, **self.place(slot) | {"value": value, "code_list": code_list})
