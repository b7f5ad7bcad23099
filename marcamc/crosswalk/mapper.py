"""Apply a crosswalk: from a row and its child rows, or a legacy record's elements, to a MARC record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from typing import Any

from marcamc.cataloguing.fixed_fields import new_005
from marcamc.cataloguing.notes import FIELD_LIMIT, is_note, split_note
from marcamc.core.diagnostics import Log, Rejected, nearest, quote
from marcamc.core.documents import Mistakes
from marcamc.core.record import Pair, Record
from marcamc.crosswalk.coded import CodedFields
from marcamc.crosswalk.compiler import Cells, Compiler
from marcamc.crosswalk.document import CrosswalkDocument
from marcamc.crosswalk.indicators import settle
from marcamc.crosswalk.rules import Rule
from marcamc.crosswalk.scope import RowContext, Scope, Shape
from marcamc.crosswalk.syntax import AUTOMATIC
from marcamc.crosswalk.transforms import TRANSFORMS, Transform

ChildRow = tuple[int, list[str]]
"""A child row's number, and its clean cells by slot."""


@cache
def _block(tag: str) -> str:
    """Fields stand in tag order up to 4XX. From 5XX on, each hundred keeps the crosswalk's order."""
    return tag if tag < "500" else tag[0] + "00"


def _may_be_unsorted(rules: Sequence[Rule], has_corrections: bool) -> bool:
    """Whether a rule with a choice of tags may put a field out of order. A settled name takes its own tag."""
    blocks = [sorted({_block(template.tag) for template in rule.templates}) for rule in rules]
    for rule, own in zip(rules, blocks, strict=True):
        if len(own) > 1 and (rule.has_each or has_corrections):
            return True
    in_turn = [block for own in blocks for block in own]
    return in_turn != sorted(in_turn)


class Mapper:
    """A crosswalk bound to the columns of a source. Making one raises `CrosswalkError` for its mistakes."""

    def __init__(
        self,
        crosswalk: CrosswalkDocument,
        main: Shape,
        children: Sequence[Shape],
        now: datetime,
        transforms: Mapping[str, Transform] | None = None,
        mistakes: Mistakes | None = None,
    ) -> None:
        """`transforms` adds a format's own. They must pickle if its reader is parallel.

        A caller with more to check passes `mistakes`, and raises them itself.
        """
        self._arguments = crosswalk, main, children, now, transforms
        self.crosswalk = crosswalk
        self.transforms = {**TRANSFORMS, **(transforms or {})}
        self._mistakes, nulls = mistakes or Mistakes(crosswalk, crosswalk.schema_faults), crosswalk.nulls
        self.main = Scope(main, nulls)
        self.scopes = {"": self.main} | {
            child.name.casefold(): Scope(child, nulls, self.main) for child in children
        }
        self.main.children = [scope for name, scope in self.scopes.items() if name]
        rules = [self._rule(index, spec) for index, spec in enumerate(crosswalk.data["field"])]
        self.rules = sorted(rules, key=lambda rule: _block(rule.templates[0].tag) if rule.templates else "")
        self._coded = CodedFields(Compiler(crosswalk, self.main, self.transforms, self._mistakes), now)
        if mistakes is None:
            self._mistakes.raise_if_any()
        templates = [template for rule in rules for template in rule.templates]
        self._automatic = {template.tag for template in templates if AUTOMATIC in template.indicators}
        self._unsorted = _may_be_unsorted(self.rules, has_corrections=bool(crosswalk.corrections))
        self._split_notes = crosswalk.section("record").get("split_notes", False)
        self._005 = new_005(now)
        self._elements = {
            key: [scope.columns[i][1] for i in scope.used] for key, scope in self.scopes.items()
        }

    def _rule(self, index: int, spec: dict[str, Any]) -> Rule:
        each = spec.get("each", "")
        if each.casefold() not in self.scopes and "|" not in each:
            hint = nearest(each, [scope.shape.name for scope in self.main.children])
            problem = f'{quote(each)} is neither a child table nor a split column ("NAMES|split"). {hint}'
            self._mistakes.add(["field", index, "each"], problem)
        scope = self.scopes.get(each.casefold(), self.main)
        if self._mistakes.under("field", index):  # its table is in doubt, so its columns cannot be judged
            scope = Scope(Shape.unknown(each), scope.nulls, scope.parent)
        return Rule(index, Compiler(self.crosswalk, scope, self.transforms, self._mistakes))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mapper, self._arguments

    def from_elements(
        self, elements: Mapping[str, str], children: Mapping[str, Sequence[Mapping[str, str]]], log: Log
    ) -> Record:
        """The record for a legacy entry: its single elements, and a list for each group that repeats."""
        row = RowContext(self.main, 0)

        def rows(key: str, group: Sequence[Mapping[str, str]]) -> list[ChildRow]:
            names = self._elements[key]
            cells = self.scopes[key].clean([named.get(name, "") for named in group for name in names], row)
            width = len(names)
            return [(index + 1, cells[index * width : (index + 1) * width]) for index in range(len(group))]

        groups = {name.casefold(): rows(name.casefold(), group) for name, group in children.items() if group}
        try:
            return self.record(rows("", [elements])[0][1], groups, row)
        finally:
            for diagnostic in row.findings:
                log.append(diagnostic)

    def may_repeat(self, tags: Sequence[str]) -> bool:
        """Whether a record could get more than one field with these tags."""
        rules = [rule for rule in self.rules if any(template.tag in tags for template in rule.templates)]
        return len(rules) > 1 or any(rule.repeats for rule in rules)

    def number(self, cells: Cells) -> str | None:
        """The 001 that a row would have had, for naming it when it is rejected."""
        row = RowContext(self.main, 0)
        for rule in self.rules:
            if not rule.child and any(template.tag == "001" for template in rule.templates):
                with suppress(Rejected):
                    return dict(rule.fields(self.main.clean(cells, row), row) or ()).get("001")
        return None

    def record(self, cells: list[str], children: dict[str, list[ChildRow]], row: RowContext) -> Record:
        """The record for a row's clean cells. Child rows that cannot be used are taken out of `children`."""
        number = row.number
        while (pairs := self._fields(cells, children, row, number)) is None:
            pass
        if self._unsorted:
            pairs.sort(key=lambda pair: _block(pair[0]))
        leader, fixed = self._coded.make(cells, row, pairs)
        controls = 0
        while controls < len(pairs) and pairs[controls][0] < "010":
            controls += 1
        added = [("005", self._005), ("008", fixed)]
        if controls and pairs[controls - 1][0] >= "005":  # the crosswalk's own stand in place of ours
            own = dict(pairs[:controls])
            fixed = own.get("008", fixed)
            if len(fixed) != 40:
                row.warn("XWK021", f"the 008 has a length of {len(fixed)}, and MARC asks for 40.", tag="008")
            added = [pair for pair in added if pair[0] not in own]
            pairs[:controls] = sorted(pairs[:controls] + added, key=lambda pair: pair[0])
        else:
            pairs[controls:controls] = added
        for index, (tag, body) in enumerate(pairs if self._automatic else ()):
            if tag in self._automatic and AUTOMATIC in body[:2]:
                pairs[index] = tag, settle(tag, body, pairs, fixed[35:38])
        if self._split_notes and max([len(body) for _, body in pairs]) * 4 >= FIELD_LIMIT:
            pairs = _with_notes_split(pairs, row)
        return Record(leader, pairs)

    def _fields(
        self, cells: Cells, children: dict[str, list[ChildRow]], row: RowContext, number: int
    ) -> list[Pair] | None:
        """The fields; or None if a child row was rejected, and the work must be done again without it."""
        pairs: list[Pair] = []
        unlisted: list[tuple[str, ChildRow]] = []
        placed = row.placed = set()
        row.scope, row.number = self.main, number
        for rule in self.rules:
            if not rule.child:
                if own_fields := rule.fields(cells, row):
                    pairs += own_fields
            elif rows := children.get(rule.child):
                row.scope, made = self.scopes[rule.child], []
                for child in rows[rule.rows]:
                    row.number, own = child
                    try:
                        fields = rule.fields([*own, *reversed(cells)] if rule.needs_parent else own, row)
                    except Rejected as rejection:
                        row.findings[rejection.diagnostic] = None
                        rows.remove(child)
                        return None
                    if fields is None:
                        unlisted.append((rule.child, child))
                    elif fields:
                        made += fields
                        placed.add((rule.child, row.number))
                pairs += rule.joined(made) if rule.join else made
                row.scope, row.number = self.main, number
        for name, (child_number, own) in unlisted:
            if (name, child_number) not in placed and (child_number, own) in children[name]:
                children[name].remove((child_number, own))
        return pairs


def _with_notes_split(pairs: list[Pair], row: RowContext) -> list[Pair]:
    split: list[Pair] = []
    for tag, body in pairs:
        bodies = split_note(body) if len(body) * 4 >= FIELD_LIMIT and is_note(tag) else [body]
        if len(bodies) > 1:
            size = f"{len(body.encode()):,} bytes, and a field holds {FIELD_LIMIT:,}"
            row.warn("XWK017", f"the note has {size}; it is now {len(bodies)} fields.", tag=tag)
        split += [(tag, part) for part in bodies]
    return split
