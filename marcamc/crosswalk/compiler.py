"""Turn parsed templates into functions of a row's cells."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Mistake, Mistakes, listed
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.scope import RowContext, Scope
from marcamc.crosswalk.setting import EachValue
from marcamc.crosswalk.settled import SettledNames
from marcamc.crosswalk.syntax import Call, Expression, Text, bare_expression
from marcamc.crosswalk.transforms import (
    Function,
    Setting,
    Transform,
    Values,
    normal_key,
    plain_number,
)

Cells = Sequence[str]
Evaluate = Callable[[Cells, RowContext], Values]

# A logical cell reads as true or false, but dBASE shows it to its users in these ways.
_LOGICALS = dict.fromkeys(("T", ".T.", "Y"), "TRUE") | dict.fromkeys(("F", ".F.", "N"), "FALSE")
_RESHAPING_NAMES = ("invert", "life_dates", "relators", "subdivisions")


@lru_cache(maxsize=200, typed=True)
def choice_key(value: Any) -> str:
    """A value as `by` and `when` compare it."""
    return plain_number(normal_key(str(value)))


class Compiler:
    """Compiles the parts of one rule, and notes which slots they read."""

    def __init__(
        self,
        crosswalk: CrosswalkDocument,
        scope: Scope,
        transforms: Mapping[str, Transform],
        mistakes: Mistakes,
    ) -> None:
        self.crosswalk, self.scope, self._transforms = crosswalk, scope, transforms
        self.mistakes = mistakes
        self.slots: list[int] = []

    @cached_property
    def settled(self) -> SettledNames:
        return SettledNames(self.crosswalk.corrections)

    def slot(self, column: str, use: str) -> int:
        slot = 0  # stands for an unknown column; a crosswalk with mistakes is never run
        with self.mistakes.at():
            slot = self.scope.slot(column, use)
        if slot not in self.slots:
            self.slots.append(slot)
        return slot

    def expression(
        self, expression: Expression, use: str, tag: str | None = None, *, is_name: bool = False
    ) -> Evaluate:
        """With `is_name`, a settled name comes out as its placeholder."""
        slot = self.slot(expression.column, use)
        setting = Setting(self.crosswalk, self.scope, slot, tag, lambda column: self.slot(column, use))
        functions: list[tuple[Function, bool]] = []
        for call in expression.calls:
            if is_name and call.name in _RESHAPING_NAMES:
                functions.append((self.settled.to_placeholders, False))
                is_name = False
            with self.mistakes.at():
                functions.append((self._function(call, setting), self._transforms[call.name].fills_in))
        if is_name:
            functions.append((self.settled.to_placeholders, False))
        if not functions:
            return lambda cells, row: (cells[slot],) if cells[slot] else ()
        changes = [function.change for function, _ in functions if isinstance(function, EachValue)]
        if len(changes) == len(functions):
            return _changed_cell(slot, changes)

        def evaluate(cells: Cells, row: RowContext) -> Values:
            values: Values = (cells[slot],) if cells[slot] else ()
            for function, fills_in in functions:
                if values or fills_in:
                    values = function(values, cells, row)
            return values

        return evaluate

    def _function(self, call: Call, setting: Setting) -> Function:
        transform = self._transforms.get(call.name)
        if transform is None:
            raise Mistake(f"there is no transform {quote(call.name)}. {nearest(call.name, self._transforms)}")
        signature = inspect.signature(transform.make)
        try:
            signature.bind(setting, *call.arguments)
        except TypeError:
            wanted = ", ".join(list(signature.parameters)[1:])
            takes = f"takes these arguments: {wanted}" if wanted else "takes no arguments"
            raise Mistake(f"the transform {call.name} {takes}. It was given {len(call.arguments)}.") from None
        return transform.make(setting, *call.arguments)

    def text(self, text: Text, use: str, tag: str | None = None, *, is_name: bool = False) -> Evaluate:
        """The text once for each value of its column, or not at all if every column is empty."""
        closing = text.closing
        if not text.slots:
            return lambda cells, row: (closing,) if closing else ()
        parts = [
            (self.expression(s.expression, use, tag, is_name=is_name), s.separator, s.prefix, s.suffix)
            for s in text.slots
        ]
        if len(parts) == 1:
            evaluate, _, before, after = parts[0]
            after += closing
            if not before and not after:
                return evaluate
            return lambda cells, row: [f"{before}{value}{after}" for value in evaluate(cells, row)]

        def render(cells: Cells, row: RowContext) -> Values:
            rendered = ""
            for evaluate, separator, prefix, suffix in parts:
                if values := evaluate(cells, row):
                    rendered = f"{rendered}{separator if rendered else ''}{prefix}{'; '.join(values)}{suffix}"
            return (rendered + closing,) if rendered else ()

        return render

    def plain_slot(self, text: Text, use: str) -> int | None:
        """The slot of a text that is one column and nothing else, as most are."""
        if len(text.slots) != 1 or text.closing:
            return None
        expression, _, prefix, suffix = text.slots[0]
        return None if expression.calls or prefix or suffix else self.slot(expression.column, use)

    def condition(
        self, condition: str | Mapping[str, Any], tag: str | None
    ) -> Callable[[Cells, RowContext], bool]:
        """`"COLUMN"` holds if it has a value but false; `{COLUMN = ["A", "B"]}` if it has one of those."""
        if isinstance(condition, str):
            evaluate = self.expression(bare_expression(condition), "condition", tag)
            return lambda cells, row: any(value != "false" for value in evaluate(cells, row))
        tests = [
            (
                self.expression(bare_expression(column), "condition", tag),
                _allowed(allowed),
            )
            for column, allowed in condition.items()
        ]

        def holds(cells: Cells, row: RowContext) -> bool:
            for evaluate, allowed in tests:
                if allowed.isdisjoint(map(choice_key, evaluate(cells, row) or [""])):
                    return False
            return True

        return holds


def _changed_cell(slot: int, changes: Sequence[Callable[[str], str]]) -> Evaluate:
    """Evaluate a column whose transforms each make one value of one, with no lists in between."""

    def evaluate(cells: Cells, row: RowContext) -> Values:
        value = cells[slot]
        for change in changes:
            value = value and change(value)
        return (value,) if value else ()

    return evaluate


def _allowed(values: Any) -> set[str]:
    keys = set(map(choice_key, listed(values)))
    return keys | {_LOGICALS[key] for key in keys if key in _LOGICALS}
