"""Check a row and its child rows against the crosswalk's conditions, and have them mapped."""

from __future__ import annotations

import marshal
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from marcamc.core.diagnostics import Details, Log, Rejected, finding, quote
from marcamc.core.documents import Keys, Mistakes, listed
from marcamc.core.frames import BatchStage, Frame
from marcamc.core.record import Record, RowId
from marcamc.core.report import CORRECTIONS_APPLIED
from marcamc.crosswalk.compiler import Cells, Compiler
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.mapper import ChildRow, MappedRow, Mapper
from marcamc.crosswalk.scope import RowContext, Scope, Shape, Where
from marcamc.crosswalk.transforms import as_number, normal_key
from marcamc.crosswalk.unit_rules import UnitRules

# These are plain tuples because marshal, which stores them, takes no named ones. Unpack them by name.
Fault = tuple[Where | None, str, str, Details, bool]
"""A slot, a code, a message, the finding's details, and whether the row must be rejected."""
PackedRow = tuple[int, Sequence[str], Sequence[Fault], Sequence[RowId]]
"""A row on its way to the mapper: its number, cells by slot, faults and the look-up rows it used."""
Stored = Sequence[Sequence[bytes]]
"""A main row's marshalled rows of each child table."""
Repeat = tuple[str, str, int]
"""A `unique` column, its value, and the row that had that value first."""
FindRepeats = Callable[[int, Sequence[str]], Iterable[Repeat]]
"""Takes a main row's number and clean cells."""

LEFT_OUT = ("COR005", "COR006")
"""The codes of a record's row, and of a related row, that the corrections leave out. They are no fault."""
_ONCE = {"001": ("001",), "1XX": ("100", "110", "111", "130"), "245": ("245",)}


def repeat_message(value: str, earlier: int) -> str:
    return f"{quote(value)} is already used by row {earlier}"


def _rejection(code: str, message: str, details: Details) -> Rejected:
    rejection = Rejected(code, message, **details)
    if code in LEFT_OUT:
        rejection.diagnostic = rejection.diagnostic._replace(severity="info")
    return rejection


class RowChecks:
    """One table's `required`, `unique` and `order`."""

    def __init__(self, keys: Keys, spec: dict[str, Any], scope: Scope, mistakes: Mistakes) -> None:
        self.scope = scope

        def slots(key: str, names: Any) -> list[int]:
            found = []
            for name in listed(names):
                with mistakes.at(*keys, key):
                    found.append(scope.slot(name, key))
            return found

        self.required = slots("required", spec.get("required"))
        self.unique = [slots("unique", group) for group in listed(spec.get("unique"))]
        self.order = slots("order", spec.get("order"))

    def admit(self, packed: PackedRow, row: RowContext) -> list[str]:
        """The row's clean cells. Raises `Rejected` if it cannot be used."""
        row.scope = self.scope
        row.number, raw, faults, _ = packed
        for where, code, message, details, fatal in faults:
            if fatal:
                raise _rejection(code, message, row.place(where) | details)
            row.findings[finding(code, message, **row.place(where) | details)] = None
        cells = self.scope.clean(raw, row)
        for slot in self.required:
            if not cells[slot]:
                written = raw[slot].strip()
                problem = f"{quote(written)} counts as empty" if written else "the cell is empty"
                message = f"{problem}, and the column is required; the row is rejected."
                raise row.rejection("XWK003", message, slot, written)
        return cells

    def unique_values(self, cells: Sequence[str]) -> list[tuple[int, str]]:
        """For each `unique` that the row has a value for: its first slot, and the value."""
        values = []
        for group in self.unique:
            value = normal_key(cells[group[0]])
            for slot in group[1:]:
                value += f" + {normal_key(cells[slot])}"
            if value.strip(" +"):
                values.append((group[0], value))
        return values

    def sort_key(self, child: ChildRow) -> Any:
        """Numbers sort as numbers, even within text, and empty cells last."""
        _, cells = child
        if len(self.order) == 1:
            return _natural(cells[self.order[0]])
        return list(map(_natural, map(cells.__getitem__, self.order)))


@lru_cache(maxsize=256)
def _natural(text: str) -> tuple[Any, ...]:
    if text.isdecimal() and len(text) < 30:
        return 0, "", int(text), ""
    if text.startswith("-") and (number := as_number(text)) is not None:
        return 0, "", number, ""
    parts = re.split(
        r"(\d{1,30}(?:\.\d{1,30}(?![\d.]))?)" if text.count(".") == 1 else r"(\d{1,30})", text.casefold()
    )
    return (0 if text else 1, *[float(part) if index % 2 else part for index, part in enumerate(parts)])


class RecordAssembler(BatchStage[Frame, Record]):
    """Makes a record of a main row and its child rows. Making one raises the crosswalk's mistakes."""

    def __init__(
        self,
        crosswalk: CrosswalkDocument,
        main: Shape,
        children: Sequence[Shape],
        now: datetime,
        mistakes: Mistakes | None = None,
    ) -> None:
        """`mistakes` has those that were found in opening the tables."""
        self._arguments, self._name = (crosswalk, main, children, now), main.name
        mistakes = mistakes or Mistakes(crosswalk, crosswalk.schema_faults)
        self.mapper = mapper = Mapper(crosswalk, main, children, now, mistakes=mistakes)
        self.units = UnitRules(Compiler(crosswalk, mapper.main, mapper.transforms, mistakes))
        self.numbers_repeats = crosswalk.source.get("repeats") == "number"
        self._may_repeat = [(name, tags) for name, tags in _ONCE.items() if mapper.may_repeat(tags)]
        self.main = RowChecks(["source"], crosswalk.source, mapper.main, mistakes)
        self.children: list[tuple[str, str, RowChecks]] = []
        """Each child table's name, that name in lower case, and its checks."""
        in_doubt = mistakes.under("field")  # a faulty rule may be meant for any child
        for name in (child.name for child in children):
            key, keys = name.casefold(), ("child", name)
            spec, is_used = crosswalk.data["child"][name], any(rule.child == key for rule in mapper.rules)
            if not (in_doubt or mistakes.under(*keys) or is_used or spec.get("unused")):
                mistakes.add(keys, f'no [[field]] has each = "{name}", so its rows would go nowhere.')
            checks = RowChecks(keys, spec, mapper.scopes[key], mistakes)
            self.children.append((name, key, checks))
        mistakes.raise_if_any()

    def __reduce__(self) -> tuple[Any, ...]:
        return RecordAssembler, self._arguments

    def frame_data(self, packed: PackedRow, stored: Stored, log: Log, repeats: FindRepeats) -> Any:
        """Check a main row, and give its `Frame.data`."""
        number, raw, _, used = packed
        row, suffix = RowContext(self.mapper.main, number), ""
        try:
            cells = self.main.admit(packed, row)
            for column, value, earlier in repeats(number, cells):
                repeat = repeat_message(value, earlier)
                if not self.numbers_repeats:
                    raise row.rejection("XWK004", f"{repeat}; this row is rejected.", column, value)
                suffix = f"-row{number}"  # not -2, which real numbers often end in
                row.warn("XWK005", f"{repeat}, so this 001 ends in {suffix}.", column, "001", value)
        except Rejected as rejection:
            rejection.diagnostic = rejection.diagnostic._replace(record=self.mapper.number(raw))
            return rejection.with_traceback(None)
        finally:
            for diagnostic in row.findings:
                log.append(diagnostic)
        return number, cells, used, suffix, stored

    def apply(self, batch: Sequence[Frame], logs: Sequence[Log]) -> list[Record | Rejected]:
        main, rows = self.mapper.main, [_JoinedRow(self.mapper.main, *frame.data) for frame in batch]
        for index, (_, name, checks) in enumerate(self.children):
            for row in rows:
                if blobs := row.stored[index]:
                    number = row.number
                    row.children[name], row.lookups[name] = _admitted(checks, blobs, row)
                    row.scope, row.number = main, number
        self.mapper.map(rows)
        results = [self._record(row) for row in rows]
        for row, log in zip(rows, logs, strict=True):
            for diagnostic in row.findings:
                log.append(diagnostic)
            for id, _, _ in row.corrections:
                log.count(CORRECTIONS_APPLIED, id)
        return results

    def _record(self, row: _JoinedRow) -> Record | Rejected:
        pairs, rejection = row.pairs, row.failure
        if not rejection and len(pairs) == 2:  # only the 005 and 008 that every record gets
            problem = "every column that the crosswalk names is empty; the row is rejected."
            rejection = row.rejection("XWK019", problem)
        if rejection:
            rejection.diagnostic = rejection.diagnostic._replace(record=self.mapper.number(row.cells))
            return rejection
        for name, tags in self._may_repeat:
            if (count := sum(tag in tags for tag, _ in pairs)) > 1:
                row.warn("XWK021", f"the record has {count} {name} fields, and MARC allows one.")
        if row.suffix:
            pairs = [(tag, body + row.suffix if tag == "001" else body) for tag, body in pairs]
        record = Record(row.leader, pairs)
        record.rows = self._rows_used(row)
        return record

    def _rows_used(self, row: _JoinedRow) -> list[RowId]:
        rows = [(self._name, row.number), *row.used]
        for table, name, _ in self.children:
            if name in row.children:
                waiting = row.lookups[name]
                for child, _cells in row.children[name]:
                    looked_up = waiting.pop(child)
                    if (name, child) in row.placed:
                        rows.append((table, child))
                        rows += looked_up
                if waiting:  # rejected for faults of their own, which a negative number tells the account
                    rows += [(table, -child) for child in waiting]
        return rows


class _JoinedRow(MappedRow):
    """A row as `frame_data` gives it."""

    def __init__(
        self, scope: Scope, number: int, cells: Cells, used: Sequence[RowId], suffix: str, stored: Stored
    ) -> None:
        super().__init__(scope, number, cells)
        self.used, self.suffix, self.stored = used, suffix, stored
        self.lookups: dict[str, dict[int, Sequence[RowId]]] = {}
        """For each child table and each of its rows, the look-up rows that it used."""


def _admitted(
    checks: RowChecks, blobs: Sequence[bytes], row: RowContext
) -> tuple[list[ChildRow], dict[int, Any]]:
    """One record's usable rows of a child table, in order, and the look-up rows of each, usable or not."""
    rows, lookups = [], {}
    seen: dict[tuple[int, str], int] = {}
    stored: list[PackedRow] = []
    for blob in blobs:
        stored += marshal.loads(blob)
    for packed in stored:
        number, _, _, used = packed
        lookups[number] = used
        try:
            cells = checks.admit(packed, row)
            for slot, value in checks.unique_values(cells) if checks.unique and len(stored) > 1 else ():
                if (earlier := seen.setdefault((slot, value), number)) != number:
                    problem = f"{repeat_message(value, earlier)} for the same record; this row is rejected."
                    raise row.rejection("XWK004", problem, slot, value)
        except Rejected as rejection:
            row.findings[rejection.diagnostic] = None
        else:
            rows.append((number, cells))
    if checks.order and len(rows) > 1:
        rows.sort(key=checks.sort_key)
    return rows, lookups
