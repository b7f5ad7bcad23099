"""The public `CrosswalkEditor`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.documents import Mistake
from marcamc.crosswalk.editor.blocks import Keys
from marcamc.crosswalk.editor.columns import Column, Join, Kind, Names, join_spec, read_joins
from marcamc.crosswalk.editor.notes import (
    Notes,
    Suggestion,
    comment,
    doubt_line,
    read_notes,
    read_suggestion,
    without_doubts,
    without_guesses,
)
from marcamc.crosswalk.editor.rules import (
    KEYS,
    FieldRule,
    changed_pieces,
    column_argument,
    columns_of,
    read_rule,
    rule_spec,
    without_column,
)
from marcamc.crosswalk.editor.toml_text import TomlText
from marcamc.crosswalk.related.locate import READING_KEYS
from marcamc.crosswalk.syntax import Expression, Subfield, parse_pieces, spell_pieces

_SETTINGS = ("record", "hierarchy")


class Use(NamedTuple):
    """A place in the crosswalk that names a column."""

    keys: Keys
    """Such as `("field", 3)`, `("record", "dates")` or `("hierarchy", "names", "series")`."""
    tag: str = ""
    code: str = ""
    """With `tag`, the subfield that shows its value. A column that only decides has neither."""


class CrosswalkEditor:
    """A crosswalk's text as rules that can be changed. `text` has each change at once, and keeps all else.

    >>> editor = CrosswalkEditor('[[field]]  # ours\\nmarc = "245 00 $a{TITLE}"\\n')
    >>> editor.set_reading("encoding", "cp850")
    >>> editor.text.splitlines()[:4]
    ['[source]', 'encoding = "cp850"', '', '[[field]]  # ours']
    """

    def __init__(
        self,
        text: str,
        columns: Mapping[str, Sequence[str]] | None = None,
        *,
        name: str = "crosswalk",
        main_name: str = "",
    ) -> None:
        """Raises `CrosswalkError` only if the text is not TOML.

        `columns` has each table's columns, by its section's name, and the main table's under `""`. Without
        them, only a name such as `SUBJECTS.HEADING` is known to be a look-up's.
        """
        self._toml = TomlText(text, name)
        self.columns = dict(columns or {})
        self._main_name = main_name or PurePath(str(self.get("source", "table") or "")).stem

    @property
    def text(self) -> str:
        return self._toml.text

    # ---- Any key

    def get(self, *keys: str | int) -> Any:
        """A copy of the value or table at these keys, such as `"record", "place"`. None if there is none."""
        return deepcopy(self._toml.get(keys))

    def set(self, keys: Sequence[str | int], value: Any) -> None:
        """Set a value, or a whole table as a dict. None removes it."""
        self._toml.set(tuple(keys), value)

    def notes(self, *keys: str | int) -> Notes:
        """The reasons and doubts in the comments above a section, such as `"field", 3` or `"record"`."""
        block = self._toml.block(keys)
        return read_notes(block.comments if block else [])

    def doubtful(self) -> list[Keys]:
        """The keys of the sections that wait to be confirmed."""
        return [b.keys for b in self._toml.blocks if b.keys and without_doubts(b.comments) != b.comments]

    def confirm(self, *keys: str | int) -> None:
        """Remove the marks of doubt from a section."""
        if block := self._toml.block(keys):
            self._toml.set_comments(block, without_doubts(block.comments))

    def _refusal(self, problem: str) -> MarcamcError:
        return MarcamcError("XWK031", problem, file=self._toml.name)

    # ---- Tables

    @property
    def names(self) -> Names:
        return Names(self.joins(), self.columns, self._main_name)

    def joins(self) -> list[Join]:
        """The tables that are joined to the main one."""
        return read_joins(self._toml.data)

    def _join(self, name: str) -> Join:
        joins = {join.name.casefold(): join for join in self.joins()}
        if name.casefold() not in joins:
            hint = nearest(name, [join.name for join in joins.values()])
            raise self._refusal(f"no table {quote(name)} is joined. {hint}".strip())
        return joins[name.casefold()]

    def join_table(
        self,
        name: str,
        kind: Kind,
        on: str | Mapping[str, str],
        *,
        parent: str = "",
        file: str | None = None,
        sheet: str | None = None,
    ) -> None:
        """Join a table, or change its kind or its join. The rules that name it are made to fit.

        `on` is the column that both tables have, or this table's columns with those that they match.
        `parent` is the child table that has a look-up's codes, or the part above a part.
        """
        name, pairs = self.names.table(name), {on: on} if isinstance(on, str) else dict(on)
        old = next((join for join in self.joins() if join.name == name), None)
        new = Join(
            name,
            kind,
            pairs,
            "" if kind == "child" else parent,
            file or "",
            {"sheet": sheet} if sheet else {},
        )
        spec = join_spec(self.get(old.kind, name) if old else {}, old, new)
        if old and (old.kind, old.parent) != (kind, new.parent):
            self._refit_rules(old, kind, new.parent)
        if old and old.kind != kind:
            self.set((old.kind, name), None)
        self.set((kind, name), spec)
        self._mark_unused_children()
        if old and (old.on, old.parent) != (new.on, new.parent):
            self._drop_reason_for_join(new)

    def explain_join(self, name: str, reason: str, doubt: str = "") -> None:
        """Say in the comments how well a join fits, in place of an earlier such comment."""
        join = self._join(name)
        self._drop_reason_for_join(join)
        if block := self._toml.block((join.kind, join.name)):
            lines = [*comment(reason), *([doubt_line(doubt)] if doubt else [])]
            self._toml.set_comments(block, [*block.comments, *(f"{line}\n" for line in lines)])

    def _drop_reason_for_join(self, join: Join) -> None:
        """Remove the draft's comment, which is about another join. The user's own stays."""
        if block := self._toml.block((join.kind, join.name)):
            is_drafts = any("of the values of" in reason for reason in read_notes(block.comments).reasons)
            self._toml.set_comments(block, [] if is_drafts else without_doubts(block.comments))

    def _refit_rules(self, old: Join, kind: Kind, parent: str) -> None:
        """Make the rules that name a table run on the rows that will have its columns."""
        if "part" in (old.kind, kind):
            if old.kind != kind:
                self._drop_rules(old)
            return
        for join in self.joins():
            if join.parent == old.name:
                self.drop_table(join.name)
        names, rows = self.names, old.name if kind == "child" else parent
        for index, rule in reversed(list(enumerate(self.rules()))):
            own = [names.resolve(name, rule.child) for name in _named_columns(rule)]
            if names.table(rule.child) != old.name and not any(c and c.table == old.name for c in own):
                continue

            def qualified(expression: Expression, table: str = rule.child) -> Expression:
                column = names.resolve(expression.column, table)
                is_own = column and column.table == old.name
                return expression._replace(column=str(column)) if is_own else expression

            changed = rule.with_expressions(qualified)
            if rows or rule.child:
                changed = replace(changed, each=rows or None)
            self.set_rule(index, changed)
        if rows:  # the leader and 008 cannot come from a child's rows
            self._drop_from_settings("", lambda name: _is_of(names.resolve(name, ""), old.name))

    def drop_table(self, name: str) -> None:
        """Remove a joined table, the tables joined to it, and all that the rules take from them."""
        join = self._join(name)
        self._drop_rules(join)
        self.set((join.kind, join.name), None)

    def _drop_rules(self, join: Join) -> None:
        for other in self.joins():
            if other.parent == join.name != other.name:
                self.drop_table(other.name)
        if join.kind == "lookup":
            self._drop_columns("", lambda column: column.table == join.name)
        for index, rule in reversed(list(enumerate(self.rules()))):
            if rule.child.casefold() == join.name.casefold():
                self.remove_rule(index)

    def set_reading(self, key: str, value: str | int | None, table: str = "") -> None:
        """Set `encoding`, `sheet`, `separator` or `header_row` of the main or a joined table. None clears."""
        if key not in READING_KEYS:
            raise ValueError(f"{key!r} is not one of {', '.join(READING_KEYS)}")
        join = self._join(table) if table else None
        self.set((join.kind, join.name, key) if join else ("source", key), None if value == "" else value)

    # ---- Fields

    def rules(self, part: str = "") -> list[FieldRule]:
        """Each `[[field]]` of the main table, or of a `[part]`, in the order of the file."""
        specs = self._toml.get(keys_in(part, "field"))
        return list(map(read_rule, specs)) if isinstance(specs, list) else []

    def _rule(self, index: int, part: str) -> FieldRule:
        spec = self._toml.get(keys_in(part, "field", index))
        if spec is None:
            raise self._refusal(f"it has no field number {index + 1}.")
        return read_rule(spec)

    def set_rule(self, index: int, rule: FieldRule, part: str = "") -> None:
        """Change a rule, which confirms it. What is the same keeps its spelling."""
        keys, old = keys_in(part, "field", index), self._rule(index, part)
        if rule == old:
            return
        written = self.get(*keys)
        spec = _keeping_spelling(written, rule_spec(old), rule_spec(rule))
        self.set(keys, spec | {key: value for key, value in written.items() if key not in KEYS})
        if block := self._toml.block(keys):
            named = {name.casefold().rpartition(".")[2] for name in _named_columns(rule)}
            is_moved = not {*old.tags} & {*rule.tags}
            kept = without_guesses(
                without_doubts(block.comments),
                lambda name: is_moved or name.casefold().rpartition(".")[2] not in named,
            )
            self._toml.set_comments(block, kept)
        self._mark_unused_children()

    def add_rule(self, rule: FieldRule, part: str = "", note: str = "") -> int:
        """Add a rule in the order of the tags, with `note` as its comment. Returns its index."""
        tag = min(rule.tags, default="")
        earlier = [i for i, own in enumerate(self.rules(part), 1) if min(own.tags, default="") <= tag]
        index = max(earlier, default=0)
        self._toml.insert(keys_in(part, "field", index), rule_spec(rule))
        if note and (block := self._toml.block(keys_in(part, "field", index))):
            self._toml.set_comments(block, [f"{line}\n" for line in comment(note)])
        self._mark_unused_children()
        return index

    def remove_rule(self, index: int, part: str = "") -> None:
        """Remove a rule, with the comments right above it."""
        self._rule(index, part)
        self.set(keys_in(part, "field", index), None)
        self._mark_unused_children()

    def _mark_unused_children(self) -> None:
        """Say `unused` of each child table that no rule maps, or the crosswalk would not run."""
        rules = self.rules()
        used = {rule.child.casefold() for rule in rules}
        for join in self.joins() if not any(rule.mistake for rule in rules) else ():
            if join.kind == "child":
                self.set(("child", join.name, "unused"), None if join.name.casefold() in used else True)

    def suggestions(self) -> list[Suggestion]:
        """The fields that are commented out."""
        paragraphs = enumerate(block for block in self._toml.blocks if block.keys is None)
        return [found for number, block in paragraphs if (found := read_suggestion(number, block.comments))]

    def remove_suggestion(self, suggestion: Suggestion) -> None:
        paragraphs = [block for block in self._toml.blocks if block.keys is None]
        self._toml.set_comments(paragraphs[suggestion.number], [])

    # ---- Columns

    def parts(self) -> list[str]:
        """The tables that have fields of their own: `""` for the main one, and each `[part]`."""
        return ["", *(join.name for join in self.joins() if join.kind == "part")]

    def part_of(self, column: Column) -> str:
        return column.table if column.table in self.parts() else ""

    def uses(self) -> dict[Column, list[Use]]:
        """Where each column goes. One that is absent is not published. It needs `columns`."""
        names = self.names
        found: dict[Column, list[Use]] = {}
        for table, expression, use in self.expressions():
            counts = [column_argument(call) for call in expression.calls if call.name == "code"]
            for name in columns_of(expression):
                own = Use(use.keys) if name in counts else use  # a count only chooses singular or plural
                if (column := names.resolve(name, table)) and own not in found.setdefault(column, []):
                    found[column].append(own)
        return found

    def expressions(self) -> Iterator[tuple[str, Expression, Use]]:
        """Yield each expression, with the table whose rows it runs on."""
        for part in self.parts():
            yield from self._expressions(part)

    def _expressions(self, part: str) -> Iterator[tuple[str, Expression, Use]]:
        for index, rule in enumerate(self.rules(part)):
            keys, table = keys_in(part, "field", index), rule.child or part
            for template in rule.templates:
                for subfield in template.subfields:
                    yield from (
                        (table, own, Use(keys, template.tag, subfield.code)) for own in subfield.expressions
                    )
            yield from ((table, own, Use(keys)) for own in rule.deciding())
        for keys, text in self._settings(part):
            yield from ((part, own, Use(keys)) for own in text.expressions)

    def _settings(self, part: str, sections: Sequence[str] = _SETTINGS) -> Iterator[tuple[Keys, Subfield]]:
        """Yield each text under `[record]` and `[hierarchy]` that parses, with its keys."""
        for section in sections:
            for keys, text in _texts(keys_in(part, section), self._toml.get(keys_in(part, section))):
                try:
                    yield keys, Subfield("", parse_pieces(text))
                except Mistake:
                    continue

    def unpublish(self, column: Column, settings: Sequence[str] = _SETTINGS) -> None:
        """Take a column's values out of every field, and out of those sections that `settings` names.

        A field left with no column goes. The column may still decide which rows get another column's field.
        """
        self._drop_columns(self.part_of(column), lambda own: own == column, settings, may_decide=True)

    def _drop_columns(
        self,
        part: str,
        is_gone: Callable[[Column], bool],
        settings: Sequence[str] = _SETTINGS,
        *,
        may_decide: bool = False,
    ) -> None:
        names = self.names

        def is_named(name: str, table: str = part) -> bool:
            column = names.resolve(name, table)
            return column is not None and is_gone(column)

        for index, rule in reversed(list(enumerate(self.rules(part)))):
            change = partial(without_column, is_gone=partial(is_named, table=rule.child or part))
            stripped = rule.with_expressions(change)
            changed = stripped
            if may_decide and rule.tags != ["001"]:  # a row's fallback number now serves for all
                changed = replace(rule.with_shown(change), each=stripped.each)
            # Fixed texts that a column chooses among tell its value, as its own text would.
            is_told = rule.by is not None and stripped.by is None and not any(changed.shown())
            if is_told or (rule.templates and not changed.templates):
                self.remove_rule(index, part)
            else:
                self.set_rule(index, changed, part)
        self._drop_from_settings(part, is_named, settings)

    def _drop_from_settings(
        self, part: str, is_gone: Callable[[str], bool], settings: Sequence[str] = _SETTINGS
    ) -> None:
        for keys, text in list(self._settings(part, settings)):
            changed = changed_pieces(text, lambda own: without_column(own, is_gone))
            if changed != text:
                self.set(keys, spell_pieces(changed.pieces) if changed else None)
        keys = keys_in(part, "hierarchy")
        if isinstance(spec := self.get(*keys), dict):
            self.set(keys, consistent_hierarchy(spec))


def keys_in(part: str, *keys: str | int) -> Keys:
    """The keys of a section of the main table, or of a `[part]`."""
    return ("part", part, *keys) if part else keys


def consistent_hierarchy(spec: dict[str, Any]) -> dict[str, Any]:
    """A `[hierarchy]` without the keys that depend on one that is gone."""
    needs = {"key": "parent", "parent": "key", "path_separator": "path"}
    kept = {key: value for key, value in spec.items() if needs.get(key, key) in spec and value != {}}
    if isinstance(kept.get("names"), dict):
        kept["names"] = {level: name for level, name in kept["names"].items() if name}
    if isinstance(kept.get("repeat"), list):
        known = [*kept.get("names", ()), *kept.get("containers", ()), "on", "box"]
        kept["repeat"] = [name for name in kept["repeat"] if name in known]
    return kept


def _is_of(column: Column | None, table: str) -> bool:
    return column is not None and column.table == table


def _named_columns(rule: FieldRule) -> list[str]:
    return [name for own in (*rule.shown(), *rule.deciding()) for name in columns_of(own)]


def _texts(keys: Keys, value: Any) -> Iterator[tuple[Keys, str]]:
    if isinstance(value, str):
        yield keys, value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _texts((*keys, key), item)


def _keeping_spelling(written: dict[str, Any], old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """The new keys, but as they are written wherever they mean the same as the old."""
    spec = {}
    for key, value in new.items():
        if key in written and value == old.get(key):
            spec[key] = written[key]
        elif key == "marc" and isinstance(value, dict) and isinstance(old.get(key), dict):
            spec[key] = _keeping_spelling(written[key], old[key], value)
        else:
            spec[key] = value
    return spec
