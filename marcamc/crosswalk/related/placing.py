"""Find the parent of each row of one table, by its names, its parent's key, its depth or its path."""

from __future__ import annotations

import re
from contextlib import closing
from dataclasses import replace

from marcamc.cataloguing.units import Container
from marcamc.core.diagnostics import Diagnostic, finding, quote
from marcamc.core.record import make_body
from marcamc.core.scratch import DiskMap, Spool, scratch_database
from marcamc.crosswalk import unit_words
from marcamc.crosswalk.compiler import Cells
from marcamc.crosswalk.related.carrying import CarriedCells, Name
from marcamc.crosswalk.related.joins import JoinedTable, KeyIndex
from marcamc.crosswalk.related.tree import NO_PARENT, Tree, Unit
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.transforms import normal_key
from marcamc.crosswalk.unit_rules import UnitRules, Value
from marcamc.crosswalk.unit_words import LEAF_LEVELS, TOP_LEVELS, level_key, level_rank

_EMPTY_ROW = "XWK019"
_MAX_PATH = 100
"""How many parts of a path are looked at."""


def _key(text: str) -> str:
    return normal_key(unit_words.whole_number(text)).encode("utf-8", "replace").decode()


class Placer:
    """Adds a table's rows to a tree. `finish` links those whose parent may have come later."""

    def __init__(self, tree: Tree, table: JoinedTable, rules: UnitRules, row: RowContext) -> None:
        self._tree, self._table, self._rules, self._row = tree, table, rules, row
        self.carried = CarriedCells(rules)
        self._groups = DiskMap[int]()
        """The unit for each name, under its parent."""
        self._last_groups: dict[str, tuple[str, str, int]] = {}
        """Cache of each level's last key, title and unit."""
        self._open: list[tuple[int, int]] = []
        """The depth and id of each unit that the next row may lie under."""
        self._group = NO_PARENT
        self._keys: Spool[tuple[str, int, int]] = Spool()
        self._wanted: Spool[tuple[int, str, str]] = Spool()
        """Each unit that names its parent or its path: its id, that text, and its level."""

    def is_box_heading(self, filled: list[str]) -> bool:
        """Take a row that only says `Box 2` as the container of the rows below it."""
        boxes = unit_words.named_containers(filled[0]) if self._rules.headings and len(filled) == 1 else []
        if not boxes or boxes[-1].type in unit_words.INNER_CONTAINERS:
            return False
        self.carried.containers(boxes, may_be_bare=False)
        return True

    def add(self, unit: Unit, cells: Cells, filled: list[str], owner: int) -> int:
        """Place a row's unit, and give its id. `filled` has the row's filled cells, mapped or not."""
        rules, row = self._rules, self._row
        row.number, row.findings = unit.row, {}
        names, stated = self.carried.names(cells, row), self.carried.stated_containers(cells, row)
        unit.level = rules.level.of(cells, row) or unit.level
        depth, path = rules.depth.of(cells, row), rules.path.of(cells, row)
        key, parent = path or rules.key.of(cells, row), path or rules.parent.of(cells, row)
        described = _described(unit, names, stated, is_free=not rules.spelling)
        heading = "" if described else self._heading(unit, filled, stated)
        is_leaf = level_key(unit.level) in LEAF_LEVELS or not (unit.level or rules.spelling)
        if not (heading and len(filled) == 1):
            unit.containers = self.carried.containers(stated, may_be_bare=is_leaf and not described)
        unit.findings += row.findings
        group = self._enter_group(names, described, unit, owner)
        if described and self._describe(group, unit):
            id = group
        else:
            id = self._tree.add(unit, group)
            self._nest(id, heading or depth, is_nested=bool(heading) or rules.spelling == "depth")
        if key:
            self._keys.append((self._path_key(key) if path else _key(key), id, unit.row))
        if parent and not (described and path):
            self._wanted.append((id, parent, level_key(unit.level)))
        return id

    def _enter_group(self, names: list[Name], described: Name | None, unit: Unit, owner: int) -> int:
        """The lowest unit that a row names. A row that is itself a collection lies in no other."""
        if described:
            names = names[: names.index(described) + 1]
        elif level_key(unit.level) in TOP_LEVELS:
            names = [name for name in names if name.is_stated and name.level in TOP_LEVELS]
        group = owner
        for name in names:
            group = self.group(name, group, unit)
        if group != self._group:
            self._group, self._open = group, []
        return group

    def group(self, name: Name, parent: int, unit: Unit) -> int:
        """The unit of this name under a parent. It is made when a row first names it."""
        key = f"{parent} {name.level} {name.key}"
        last_key, last_title, id = self._last_groups.get(name.level, ("", "", NO_PARENT))
        if key == last_key and name.title in (last_title, ""):
            return id
        if not (id := self._groups.get(key) or NO_PARENT):
            implied = Unit(unit.table, unit.row, True, name.title, name.number, name.level)
            self._groups.add(key, id := self._tree.add(implied, parent))
        elif name.number and name.title:
            self._retitle(id, name, unit)
        self._last_groups[name.level] = key, name.title, id
        return id

    def _retitle(self, id: int, name: Name, unit: Unit) -> None:
        group = self._tree[id]
        if not group.title:
            self._tree[id] = replace(group, title=name.title)
        elif group.is_implied and normal_key(group.title) != normal_key(name.title):
            problem = f"{quote(name.number)} is called {quote(name.title)} here, but keeps the title "
            problem += f"{quote(group.title)} from row {group.row}."
            unit.findings.append(
                finding("HIE007", problem, **self._table.place(unit.row) | {"value": name.title})
            )

    def _describe(self, group: int, unit: Unit) -> bool:
        """Let a row be the unit that it names, unless another row already is or this one is rejected."""
        implied = self._tree[group]
        if not implied.is_implied or (unit.rejection and unit.rejection.code != _EMPTY_ROW):
            return False
        unit.rejection, unit.level = None, unit.level or implied.level
        unit.identifier = unit.identifier or implied.identifier
        if unit.title and implied.title and _key(implied.title) not in _key(unit.title):
            unit.identifier = unit.identifier or implied.title
        unit.title = unit.title or implied.title
        self._tree[group] = unit
        return True

    def _heading(self, unit: Unit, filled: list[str], stated: list[Container]) -> str:
        """The level of a row that heads the rows below it, or nothing. The unit is changed to suit."""
        if not self._rules.headings or unit.level:
            return ""
        is_alone = len(filled) == 1 and not unit_words.is_container_number(filled[0])
        if stated and not is_alone:
            return ""
        text = " ".join(filled[0].split()) if is_alone else unit.title
        level = unit_words.heading_level(text)
        # Text that stands alone outside the title's column can be nothing else.
        if not level and text and (self._rules.headings == "unboxed" or text != unit.title):
            level = "series"
        if not level or level in TOP_LEVELS or (unit.rejection and unit.rejection.code != _EMPTY_ROW):
            return ""
        if text != unit.title:
            unit.title, unit.identifier, unit.number, unit.leader, unit.pairs = text, "", "", "", []
            unit.findings, unit.rejection = [], None
        unit.level = level
        problem = f"{quote(text)} is taken for the heading of a {unit_words.level_wording(level).lower()}."
        unit.findings.append(finding("HIE012", problem, **self._table.place(unit.row) | {"value": text}))
        return level

    def _nest(self, id: int, written: str, *, is_nested: bool) -> None:
        """Put a unit under the last one that is less deep. A depth is a number or a level.

        A unit that has no depth to be `is_nested` by goes under the last heading.
        """
        if not is_nested:
            if self._open:
                self._tree.parents[id] = self._open[-1][1]
            return
        number = unit_words.whole_number(written).lower().removeprefix("c")
        is_number = number.isdecimal() and len(number) < 9
        depth, open_units = int(number) if is_number else level_rank(written), self._open
        if depth is None:
            problem = f"{quote(written) if written else 'an empty cell'} is no depth, so the unit stands "
            self._warn(id, "HIE005", f"{problem}beside the one above.", self._rules.depth, written)
            depth = open_units[-1][0] if open_units else 1
        while open_units and open_units[-1][0] >= depth:
            open_units.pop()
        above = open_units[-1][0] if open_units else 0
        if is_number and depth > above + 1:
            problem = f"the depth is {depth}, but no unit of depth {depth - 1} stands above it."
            self._warn(id, "HIE005", problem, self._rules.depth, written)
        if open_units:
            self._tree.parents[id] = open_units[-1][1]
        open_units.append((depth, id))

    def finish(self) -> None:
        with closing(scratch_database()) as database:
            index = KeyIndex(database)
            index.fill(iter(self._keys))
            for id, text, level in self._wanted:
                if self._rules.spelling == "path":
                    self._link_path(index, id, text, level)
                elif not self._link(index, id, _key(text), text, self._rules.parent):
                    self._keep_without_parent(id, text)

    def _link(self, index: KeyIndex, id: int, key: str, text: str, source: Value) -> bool:
        """Link a unit to the one with this key: of several, the nearest above it, or else below."""
        found = index.around(key, id)
        if not found and (found := index.around(key, id + 1)):
            self._warn(id, "HIE004", f"{quote(text)} is the unit itself, so it has no parent.", source, text)
        elif found:
            (parent, row), *others = found
            self._tree.parents[id] = parent
            if others:
                problem = f"several rows are {quote(text)}, such as {row} and {others[0][1]}; "
                self._warn(id, "HIE002", f"{problem}row {row} is taken for the parent.", source, text)
        return bool(found)

    def _keep_without_parent(self, id: int, key: str) -> None:
        if key == "0":  # as databases mark the top
            return
        unit = self._tree[id]
        unit.pairs.append(("773", make_body("0 ", [("o", key)])))
        self._tree[id] = unit
        problem = f"no row is {quote(key)}, so the unit is kept without that parent."
        self._warn(id, "HIE001", problem, self._rules.parent, key)

    def _path_parts(self, path: str) -> list[str]:
        separator = self._rules.separator
        return [part.strip() for part in path.strip(separator + " ").split(separator, _MAX_PATH)]

    def _path_key(self, path: str) -> str:
        """`MS 7/01` and `ms7 / 1` are one path."""
        parts = (part.lstrip("0") or part for part in self._path_parts(path))
        return _key("/".join(parts)).replace(" ", "")

    def _link_path(self, index: KeyIndex, id: int, path: str, level: str) -> None:
        parts, separator, source = self._path_parts(path), self._rules.separator, self._rules.path
        direct = separator.join(parts[:-1])
        for size in range(len(parts) - 1, 0, -1):
            above = separator.join(parts[:size])
            if self._link(index, id, self._path_key(above), above, source):
                if above != direct:
                    problem = f"no row is {quote(direct)}, so the unit is kept under {quote(above)}."
                    self._warn(id, "HIE001", problem, source, direct)
                return
        stem = parts[0].rpartition(" ")[0]  # `12 J 1` lies in `12 J`
        if re.search(r"\d", stem) and self._link(index, id, self._path_key(stem), stem, source):
            if direct:
                problem = f"no row is {quote(direct)}, so the unit is kept under {quote(stem)}."
                self._warn(id, "HIE001", problem, source, direct)
            return
        top = separator.join(_top_of(parts))
        is_number = re.search(r"\d", top) and not top.isdecimal()
        if top and not self._tree.parents[id] and level not in TOP_LEVELS and (level or is_number):
            self._tree.parents[id] = self.group(Name("collection", "", top, True), NO_PARENT, self._tree[id])
            if top != direct:
                problem = f"no row is {quote(direct)}, so the unit is kept under {quote(top)}."
                self._warn(id, "HIE001", problem, source, direct)

    def _warn(self, id: int, code: str, message: str, source: Value, value: str) -> None:
        self._row.number = self._tree[id].row
        found: Diagnostic = finding(code, message, **self._row.place(source.slot) | {"value": value})
        self._tree.add_finding(id, found)

    def close(self) -> None:
        self._groups.close()


def _top_of(parts: list[str]) -> list[str]:
    """The start of a path that names its collection: `D/QM` of `D/QM/1/3`."""
    size = next((index for index, part in enumerate(parts) if index and part.isdecimal()), len(parts) - 1)
    return parts[:size]


def _described(unit: Unit, names: list[Name], stated: list[Container], *, is_free: bool) -> Name | None:
    """The name whose unit a row describes, as a series' own row above its folders does.

    `is_free` says that nothing but the names places the row.
    """
    if level := level_key(unit.level):
        same = (name for name in names if level_rank(name.level) == level_rank(level))
        return next((name for name in same if name.is_stated or name.level in TOP_LEVELS), None)
    if not (names and is_free and names[-1].is_stated) or stated:
        return None
    title = _key(unit.title)
    is_own_title = title and title not in (_key(names[-1].title), _key(names[-1].number))
    return None if is_own_title and not unit_words.heading_level(unit.title) else names[-1]
