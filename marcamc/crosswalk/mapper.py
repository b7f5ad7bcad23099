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


class MappedRow(RowContext):
    """A main row with its child rows, while its record is being made."""

    def __init__(self, scope: Scope, number: int, cells: Cells = ()) -> None:
        super().__init__(scope, number)
        self.cells = cells
        """The main row's clean cells, by slot."""
        self.children: dict[str, list[ChildRow]] = {}
        """By their table's name in lower case. Mapping takes out the rows that cannot be used."""
        self.leader = self.language = ""
        self.pairs: list[Pair] = []
        self.placed: set[tuple[str, int]] = set()
        """The child rows that gave a field, by their table's name and their number."""
        self.unlisted: list[tuple[str, ChildRow]] = []
        """The child rows that have data which a rule's `by` has no choice for."""
        self.failure: Rejected | None = None
        """Why the row gives no record."""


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
        row = MappedRow(self.main, 0)

        def rows(key: str, group: Sequence[Mapping[str, str]]) -> list[ChildRow]:
            names = self._elements[key]
            cells = self.scopes[key].clean([named.get(name, "") for named in group for name in names], row)
            width = len(names)
            return [(index + 1, cells[index * width : (index + 1) * width]) for index in range(len(group))]

        row.children = {name.casefold(): rows(name.casefold(), own) for name, own in children.items() if own}
        ((_, row.cells),) = rows("", [elements])
        self.map([row])
        for diagnostic in row.findings:
            log.append(diagnostic)
        if row.failure:
            raise row.failure
        return Record(row.leader, row.pairs)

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

    def map(self, rows: Sequence[MappedRow]) -> None:
        """Give each row its leader and fields, or its failure. `BatchStage` says why it goes rule by rule."""
        waiting = list(rows)
        while waiting:
            waiting = self._make_fields(waiting)
        for row in rows:
            if not row.failure:
                try:
                    self._add_coded_fields(row)
                except Rejected as rejection:
                    row.failure = rejection.with_traceback(None)
        rows = [row for row in rows if not row.failure]
        if self._automatic:
            for row in rows:
                self._settle_indicators(row)
        if self._split_notes:
            for row in rows:
                if max([len(body) for _, body in row.pairs]) * 4 >= FIELD_LIMIT:
                    row.pairs = _with_notes_split(row.pairs, row)

    def _settle_indicators(self, row: MappedRow) -> None:
        pairs = row.pairs
        for index, (tag, body) in enumerate(pairs):
            if tag in self._automatic and AUTOMATIC in body[:2]:
                pairs[index] = tag, settle(tag, body, pairs, row.language)

    def _add_coded_fields(self, row: MappedRow) -> None:
        """Make the leader, 005 and 008."""
        pairs = row.pairs
        if self._unsorted:
            pairs.sort(key=lambda pair: _block(pair[0]))
        row.leader, fixed = self._coded.make(row.cells, row, pairs)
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
        row.language = fixed[35:38]

    def _make_fields(self, rows: list[MappedRow]) -> list[MappedRow]:
        """Apply the rules. Give the rows that lost a child row, and must be done again without it."""
        again: list[MappedRow] = []
        for rule in self.rules:
            if rule.child:
                stopped = self._apply_to_children(rule, rows)
                again += stopped
            else:
                stopped = _apply(rule, rows)
            if stopped:
                rows = [row for row in rows if row not in stopped]
        for row in rows:
            for name, child in row.unlisted:
                if (name, child[0]) not in row.placed and child in row.children[name]:
                    row.children[name].remove(child)
        for row in again:
            row.pairs, row.placed, row.unlisted = [], set(), []
        return again

    def _apply_to_children(self, rule: Rule, rows: list[MappedRow]) -> list[MappedRow]:
        """Add a rule's fields to the rows, and give those of which it rejected a child row."""
        name, scope, stopped = rule.child, self.scopes[rule.child], []
        for row in rows:
            if not (children := row.children.get(name)):
                continue
            number, row.scope, made = row.number, scope, []
            for child in children[rule.rows]:
                row.number, own = child
                try:
                    fields = rule.fields([*own, *reversed(row.cells)] if rule.needs_parent else own, row)
                except Rejected as rejection:
                    row.findings[rejection.diagnostic] = None
                    children.remove(child)
                    stopped.append(row)
                    break
                if fields is None:
                    row.unlisted.append((name, child))
                elif fields:
                    made += fields
                    row.placed.add((name, row.number))
            row.pairs += rule.joined(made) if rule.join else made
            row.scope, row.number = self.main, number
        return stopped


def _apply(rule: Rule, rows: list[MappedRow]) -> list[MappedRow]:
    """Add a rule's fields to the rows, and give those that it rejected."""
    rejected = []
    for row in rows:
        try:
            row.pairs += rule.fields(row.cells, row) or ()
        except Rejected as rejection:
            row.failure = rejection.with_traceback(None)
            rejected.append(row)
    return rejected


def _with_notes_split(pairs: list[Pair], row: RowContext) -> list[Pair]:
    split: list[Pair] = []
    for tag, body in pairs:
        bodies = split_note(body) if len(body) * 4 >= FIELD_LIMIT and is_note(tag) else [body]
        if len(bodies) > 1:
            size = f"{len(body.encode()):,} bytes, and a field holds {FIELD_LIMIT:,}"
            row.warn("XWK017", f"the note has {size}; it is now {len(bodies)} fields.", tag=tag)
        split += [(tag, part) for part in bodies]
    return split
