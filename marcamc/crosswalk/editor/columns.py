"""The tables that a crosswalk joins, and which table's column a name in a rule means."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from marcamc.crosswalk.related.locate import READING_KEYS

Kind = Literal["child", "lookup", "part"]
KINDS: tuple[Kind, ...] = ("child", "lookup", "part")
_KEYS_OF_KIND = {
    "child": ("unused", "order", "required", "unique"),
    "lookup": ("missing",),
    "part": ("required", "unique", "hierarchy", "record", "field"),
}


class Column(NamedTuple):
    table: str
    """The name of its section; empty for the main table."""
    name: str

    def __str__(self) -> str:
        return f"{self.table}.{self.name}" if self.table else self.name


class Join(NamedTuple):
    """A `[child.NAME]`, `[lookup.NAME]` or `[part.NAME]`."""

    name: str
    kind: Kind
    on: dict[str, str]
    """Each of its own key columns, with the column that it matches in the other table."""
    parent: str
    """That other table; empty for the main one."""
    file: str
    """Empty if the file is named as the section is, or the table is a sheet of the main table's workbook."""
    reading: dict[str, Any]
    """Those of `encoding`, `sheet`, `separator` and `header_row` that are set."""


def read_joins(data: Mapping[str, Any]) -> list[Join]:
    specs = [
        (kind, name, spec)
        for kind in KINDS
        if isinstance(data.get(kind), dict)
        for name, spec in data[kind].items()
        if isinstance(spec, dict)
    ]
    names = {name.casefold(): name for _, name, _ in specs}
    joins = []
    for kind, name, spec in specs:
        on = spec.get("on", {})
        if not isinstance(on, dict):
            on = {str(column): str(column) for column in (on if isinstance(on, list) else [on])}
        parent = names.get(str(spec.get("from", "")).casefold(), "")
        reading = {key: spec[key] for key in READING_KEYS if key in spec}
        joins.append(Join(name, kind, on, parent, str(spec.get("file", "")), reading))
    return joins


def join_spec(written: dict[str, Any], old: Join | None, new: Join) -> dict[str, Any]:
    """A join's keys. Those `written` for the old join stay, as far as they still apply."""
    lost = set(_KEYS_OF_KIND[old.kind]) - set(_KEYS_OF_KIND[new.kind]) if old else set()
    spec = {key: value for key, value in written.items() if key not in lost}
    if new.file:
        spec["file"] = new.file
    spec |= new.reading
    if old is None or old.parent != new.parent or new.kind == "child":
        spec.pop("from", None)
        if new.parent:
            spec["from"] = new.parent
    if old is None or old.on != new.on:
        (own, other), *more = new.on.items()
        spec["on"] = own if own == other and not more else new.on
    if new.kind == "part":
        spec.setdefault("field", [{"marc": "245 00 $a[Untitled]"}])
    return spec


class Names:
    """Resolves the names in rules as the engine does: own table, its look-ups, main table, its look-ups."""

    def __init__(self, joins: Sequence[Join], columns: Mapping[str, Sequence[str]], main_name: str) -> None:
        self._joins, self._main_name = joins, main_name
        self._columns = {table: {c.casefold(): c for c in reversed(own)} for table, own in columns.items()}

    def table(self, name: str) -> str:
        """A joined table's name as its section spells it."""
        return next((join.name for join in self._joins if join.name.casefold() == name.casefold()), name)

    def tables_in_reach(self, table: str) -> list[str]:
        """The tables whose columns a rule on this table's rows can name."""
        table = self.table(table)
        if any(join.name == table and join.kind == "part" for join in self._joins):
            return [table]
        reach = []
        for owner in dict.fromkeys([table, ""]):
            reach += [owner, *(j.name for j in self._joins if j.kind == "lookup" and j.parent == owner)]
        return reach

    def resolve(self, name: str, table: str) -> Column | None:
        """The column that a rule on `table` means by a name. None if no known table has it."""
        wanted = name.casefold()
        for own in self.tables_in_reach(table):
            prefix, known = f"{own or self._main_name}.".casefold(), self._columns.get(own)
            for candidate in (wanted, wanted.removeprefix(prefix)):
                if known and candidate in known:
                    return Column(own, known[candidate])
            if known is None and wanted.startswith(prefix):
                return Column(own, name[len(prefix) :])
        return None

    def spell(self, column: Column, table: str) -> str:
        """The name by which a rule on `table` means a column. That of a look-up always has its table's."""
        is_lookup = any(join.name == column.table and join.kind == "lookup" for join in self._joins)
        if not is_lookup and self.resolve(column.name, table) in (column, None):
            return column.name
        return f"{column.table or self._main_name}.{column.name}"

    def rows_of(self, column: Column) -> str:
        """The child table or part whose rows a rule must map to name this column; empty for the main one."""
        join = next((join for join in self._joins if join.name == column.table), None)
        return join.parent if join and join.kind == "lookup" else column.table
