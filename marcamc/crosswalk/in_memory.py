"""Check a crosswalk, or map one row through it, with no tables open."""

from __future__ import annotations

import marshal
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import pymarc

from marcamc.core.diagnostics import Diagnostic, Log, Rejected, nearest
from marcamc.core.frames import Frame
from marcamc.crosswalk.assembly import PackedRow, RecordAssembler
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.scope import ROW_NUMBER, Scope, Shape
from marcamc.crosswalk.transforms import TRANSFORMS, UNCHANGED, Transform

Cells = Mapping[str, str]

_FORMATS_OWN = Transform(lambda setting, *arguments: lambda values, cells, row: values, UNCHANGED)
"""Stands for a transform that only a legacy format's reader has."""


class Mapped(NamedTuple):
    record: pymarc.Record | None
    """None if the row was rejected."""
    findings: list[Diagnostic]


def check_rules(crosswalk: CrosswalkDocument, own_transforms: Iterable[str]) -> None:
    """Compile the rules for tables that have any column. Raises `CrosswalkError`."""
    if crosswalk.is_for_tables:
        for part in (crosswalk, *map(crosswalk.part, crosswalk.section("part"))):
            _assembler(part, {}, {}, datetime.min)
        return
    groups = {spec["each"] for spec in crosswalk.data["field"] if "|" not in spec.get("each", "|")}
    own = {name: _FORMATS_OWN for name in own_transforms if name not in TRANSFORMS}
    Mapper(crosswalk, Shape.unknown(""), list(map(Shape.unknown, groups)), datetime.min, own)


def map_row(
    crosswalk: CrosswalkDocument, row: Cells, children: Mapping[str, Sequence[Cells]], now: datetime
) -> Mapped:
    if not crosswalk.is_for_tables:
        raise crosswalk.error(
            ["source", "format"], f"it maps {crosswalk.format} entries, not rows of tables."
        )
    known = {name.casefold(): name for name in crosswalk.section("child")}
    for name in children:
        if name.casefold() not in known:
            raise crosswalk.error([], f"there is no [child.{name}]. {nearest(name, known.values())}")
    children = {known[name.casefold()]: rows for name, rows in children.items()}
    assembler, log = _assembler(crosswalk, row, children, now), Log()
    stored = []
    for name, _, checks in assembler.children:
        packed = [_packed(checks.scope, *numbered) for numbered in enumerate(children.get(name, ()), 1)]
        stored.append([marshal.dumps(packed)])
    record = None
    try:
        data = assembler.frame_data(_packed(assembler.main.scope, 1, row), stored, log, lambda *_: ())
        if isinstance(data, Rejected):
            raise data
        record = assembler(Frame("row 1", b"", data), log)
    except Rejected as rejection:
        log.append(rejection.diagnostic)
    return Mapped(record, log.entries)


def _assembler(
    crosswalk: CrosswalkDocument, row: Cells, children: Mapping[str, Sequence[Cells]], now: datetime
) -> RecordAssembler:
    def shape(name: str, rows: Sequence[Cells]) -> Shape:
        """A table with the columns that these rows have. Those named `LOOKUP.COLUMN` are a look-up's."""
        lookups: dict[str, list[str]] = {lookup.casefold(): [] for lookup in crosswalk.section("lookup")}
        own = []
        for key in dict.fromkeys(key for cells in rows for key in cells):
            table, dot, column = key.partition(".")
            if dot and table.casefold() in lookups:
                lookups[table.casefold()].append(column)
            else:
                own.append(key)
        shapes = [Shape(table, lookups[table.casefold()]) for table in crosswalk.section("lookup")]
        return Shape(name, own, name, shapes, complete=False)

    shapes = [shape(name, children.get(name, ())) for name in crosswalk.section("child")]
    return RecordAssembler(crosswalk, shape(crosswalk.source.get("table", "main"), [row]), shapes, now)


def _packed(scope: Scope, number: int, row: Cells) -> PackedRow:
    cells = {key.casefold(): "" if cell is None else str(cell) for key, cell in row.items()}
    cells.setdefault(ROW_NUMBER, str(number))
    return (
        number,
        [cells.get(scope.column_name(slot).casefold(), "") for slot in range(len(scope.used))],
        (),
        (),
    )
