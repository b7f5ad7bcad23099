"""Check a row and its child rows against the crosswalk's conditions, and have them mapped."""

from __future__ import annotations

import marshal
import re
from collections.abc import Sequence
from typing import Any

from marcamc.core.diagnostics import Log, Rejected, quote
from marcamc.core.documents import listed
from marcamc.core.frames import Frame
from marcamc.core.record import Record
from marcamc.crosswalk.loading import Crosswalk
from marcamc.crosswalk.mapper import ChildRow, Mapper
from marcamc.crosswalk.related.joins import Packed, repeat_message
from marcamc.crosswalk.scope import RowContext, Scope
from marcamc.crosswalk.transforms import as_number, normal_key

_ONCE = {"001": ("001",), "1XX": ("100", "110", "111", "130"), "245": ("245",)}


class Checks:
    """One table's `required`, `unique` and `order`."""

    def __init__(self, crosswalk: Crosswalk, keys: Sequence[str], spec: dict[str, Any], scope: Scope) -> None:
        self.scope = scope

        def slots(key: str, names: Any) -> list[int]:
            with crosswalk.at(*keys, key):
                return [scope.slot(name, key) for name in listed(names)]

        self.required = slots("required", spec.get("required"))
        self.unique = [slots("unique", group) for group in listed(spec.get("unique"))]
        self.order = slots("order", spec.get("order"))

    def admit(self, packed: Packed, row: RowContext) -> list[str]:
        """The row's clean cells. Raises `Rejected` if it cannot be used."""
        row.scope, row.number = self.scope, packed[0]
        for slot, code, message, fatal in packed[2]:
            if fatal:
                raise row.rejection(code, message, slot)
            row.warn(code, message, slot)
        cells = self.scope.clean(packed[1], row)
        for slot in self.required:
            if not cells[slot]:
                written = packed[1][slot].strip()
                problem = f"{quote(written)} counts as empty" if written else "the cell is empty"
                raise row.rejection(
                    "XWK003", f"{problem}, and the column is required; the row is rejected.", slot
                )
        return cells

    def unique_values(self, cells: Sequence[str]) -> list[tuple[int, str]]:
        """For each `unique` that the row has a value for: its first slot, and the value."""
        values = []
        for group in self.unique:
            value = " + ".join(map(normal_key, map(cells.__getitem__, group)))
            if value.strip(" +"):
                values.append((group[0], value))
        return values

    def sort_key(self, child: ChildRow) -> list[Any]:
        """Numbers sort as numbers, even within text, and empty cells last."""
        return [_natural(child[1][slot]) for slot in self.order]


def _natural(text: str) -> tuple[Any, ...]:
    if text.isdecimal() and len(text) < 30:
        return 0, "", int(text), ""
    if text.startswith("-") and (number := as_number(text)) is not None:
        return 0, "", number, ""
    parts = re.split(
        r"(\d{1,30}(?:\.\d{1,30}(?![\d.]))?)" if text.count(".") == 1 else r"(\d{1,30})", text.casefold()
    )
    return (0 if text else 1, *[float(part) if index % 2 else part for index, part in enumerate(parts)])


class Assembler:
    """The decoder of a table's frames."""

    def __init__(self, mapper: Mapper, name: str, children: Sequence[str]) -> None:
        self._arguments = mapper, name, children
        self._mapper, self._name, crosswalk = mapper, name, mapper.crosswalk
        self._may_repeat = [(name, tags) for name, tags in _ONCE.items() if mapper.may_repeat(tags)]
        self.main = Checks(crosswalk, ["source"], crosswalk.source, mapper.main)
        self.children = [
            (
                child,
                child.casefold(),
                Checks(
                    crosswalk,
                    ["child", child],
                    crosswalk.data["child"][child],
                    mapper.scopes[child.casefold()],
                ),
            )
            for child in children
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Assembler, self._arguments

    def __call__(self, frame: Frame, log: Log) -> Record:
        number, cells, used, suffix, stored = frame.data
        row = RowContext(self._mapper.main, number)
        children, lookups = {}, {}
        for (_, name, checks), blobs in zip(self.children, stored, strict=True):
            if blobs:
                children[name], lookups[name] = _admitted(checks, blobs, row)
        row.scope, row.number = self._mapper.main, number
        try:
            record = self._mapper.record(cells, children, row)
            if len(record.pairs) == 2:  # only the 005 and 008 that every record gets
                raise row.rejection(
                    "XWK019", "every column that the crosswalk names is empty; the row is rejected."
                )
            for name, tags in self._may_repeat:
                if (count := sum(tag in tags for tag, _ in record.pairs)) > 1:
                    row.warn("XWK021", f"the record has {count} {name} fields, and MARC allows one.")
        except Rejected as rejection:
            rejection.diagnostic = rejection.diagnostic._replace(record=self._mapper.number(cells))
            raise
        finally:
            for diagnostic in row.findings:
                log.append(diagnostic)
        if suffix:
            record.pairs = [(tag, body + suffix if tag == "001" else body) for tag, body in record.pairs]
        rows = [(self._name, number), *used]
        for table, name, _ in self.children:
            if name in children:
                waiting = lookups[name]
                for child, _cells in children[name]:
                    looked_up = waiting.pop(child)
                    if (name, child) in row.placed:
                        rows.append((table, child))
                        rows += looked_up
                if waiting:  # rejected for faults of their own, which a negative number tells the ledger
                    rows += [(table, -child) for child in waiting]
        record.rows = rows
        return record


def _admitted(checks: Checks, blobs: list[bytes], row: RowContext) -> tuple[list[ChildRow], dict[int, Any]]:
    """One record's usable rows of a child table, in order, and the look-up rows of each, usable or not."""
    rows, lookups = [], {}
    seen: dict[tuple[int, str], int] = {}
    stored: list[Packed] = []
    for blob in blobs:
        stored += marshal.loads(blob)
    for packed in stored:
        lookups[packed[0]] = packed[3]
        try:
            cells = checks.admit(packed, row)
            for claim in checks.unique_values(cells) if checks.unique and len(stored) > 1 else ():
                if seen.setdefault(claim, packed[0]) != packed[0]:
                    problem = (
                        f"{repeat_message(claim[1], seen[claim])} for the same record; this row is rejected."
                    )
                    raise row.rejection("XWK004", problem, claim[0])
        except Rejected as rejection:
            row.findings[rejection.diagnostic] = None
        else:
            rows.append((packed[0], cells))
    if checks.order and len(rows) > 1:
        rows.sort(key=checks.sort_key)
    return rows, lookups
