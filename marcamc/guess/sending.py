"""Send a column to a field, with the indicators and transforms that its values call for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from marcamc.cataloguing.dates import split_bulk
from marcamc.cataloguing.guide import field_guide
from marcamc.core.documents import listed
from marcamc.core.record import is_control
from marcamc.crosswalk.editor.columns import Column
from marcamc.crosswalk.editor.editor import CrosswalkEditor, keys_in
from marcamc.crosswalk.editor.rules import Condition, FieldRule, read_rule
from marcamc.crosswalk.editor.templates import new_template, with_subfield
from marcamc.crosswalk.syntax import (
    Call,
    Expression,
    FieldTemplate,
    Subfield,
    parse_expression,
    parse_field,
    spell_field,
    spell_pieces,
)
from marcamc.guess import values, words
from marcamc.guess.fields import UNTITLED
from marcamc.guess.guesses import Guess
from marcamc.guess.headings import Names, add_terms, marks_in
from marcamc.guess.plan import Plan, split_at
from marcamc.guess.profile import ColumnProfile

_MAIN_ENTRIES = ("100", "110", "111")
_NAMES = (*_MAIN_ENTRIES, "600", "610", "611", "700", "710", "711")
_TERMS = ("648", "650", "651", "653", "655", "656", "657", "690")
_DATES = ("245f", "245g", "260c", "264c", "046k", "046l")
_LANGUAGES = ("041a", "546a")
_STANDARD_NUMBERS = {"020a": ("isbn", "z"), "022a": ("issn", "y")}
"""The transform that checks each, and the subfield for a number that fails."""
_TARGETS_OF_ROLES = {
    "identifier": "001", "isbn": "020a", "issn": "022a", "title": "245a", "label": "245a", "subtitle": "245b",
    "responsibility": "245c", "form": "245k", "creator": "100a 700a", "body": "110a 710a", "surname": "100a",
    "contributor": "700a", "date": "245f 264c", "start": "245f 264c", "bulk": "245g", "extent": "300a",
    "unit": "300f", "pages": "300a", "dimensions": "300c", "publisher": "264b", "publication_place": "264a",
    "edition": "250a", "language": "546a", "subject_name": "600a 610a", "repository": "852a",
    "location": "852c", "container": "852c", "link": "856u", "relator": "700e", "level": "351c",
}  # fmt: skip
"""For the roles that have no field of their own in `columns.toml`."""


class Target(NamedTuple):
    tag: str
    code: str = ""

    def __str__(self) -> str:
        return self.tag + self.code


class Sent(NamedTuple):
    part: str
    displaced: list[Column]
    """The columns that held a place which a record has only once. A creator has become another name."""


def likely_targets(
    profile: ColumnProfile, *, is_related: bool = False, context: Sequence[str] = ()
) -> list[Target]:
    """The subfields that a column's name or values suggest, the likeliest first.

    `context` has other names that tell what a joined table's wording is: for `Name` in a code list, the
    column `Author` that holds its codes, and the table's own name.
    """
    names = [*context, profile.name] if profile.share(values.is_wording) > 0.5 else [profile.name]
    matches = [match for name in names for match in sorted(words.matches(name), key=lambda own: -own.score)]
    roles = [match.name.role for match in matches if is_related or not match.name.role.related]
    if profile.share(values.is_link) > 0.5:
        roles.insert(0, words.roles()["link"])
    found = []
    for role in roles:
        if role.marc:
            template = parse_field(role.marc.replace("{}", "{column}"))
            found += [Target(template.tag, own.code) for own in template.subfields if own.expressions]
        else:
            spelt = "700a" if role.relator else _TARGETS_OF_ROLES.get(role.name, "")
            found += [Target(target[:3], target[3:]) for target in spelt.split()]
    return list(dict.fromkeys(found))[:4]


def send_column(
    editor: CrosswalkEditor, column: Column, profile: ColumnProfile, target: Target, *, instead: bool = False
) -> Sent:
    """Publish a column in a subfield. It joins a field that the crosswalk has, where that lacks the subfield.

    With `instead`, the column leaves the fields that it was in, and takes its code list along.
    """
    return _Sender(editor, column, profile, target).send(instead)


class _Sender:
    def __init__(
        self, editor: CrosswalkEditor, column: Column, profile: ColumnProfile, target: Target
    ) -> None:
        self._editor, self._column, self._profile, self._target = editor, column, profile, target
        self._names, self._entry = editor.names, field_guide()[target.tag]
        self._table = self._names.rows_of(column)
        self._part = editor.part_of(column)
        self._child = "" if self._part else self._table
        name = self._names.spell(column, self._table)
        self._guess = Guess(profile, table=name.removesuffix(column.name).removesuffix("."))
        nulls = {word.strip().casefold() for word in listed(editor.get("source", "null"))}
        self._plan = Plan([word for word in profile.blanks if word.casefold() in nulls])
        self._carried: tuple[Call, ...] = ()
        self._displaced: list[Column] = []

    def send(self, instead: bool) -> Sent:
        editor, target = self._editor, self._target
        if instead:
            self._carried = self._code_calls()
            keeps_record = str(target) in (*_DATES, *_LANGUAGES)
            editor.unpublish(self._column, settings=() if keeps_record else ("record",))
        if target.tag in _MAIN_ENTRIES and target.code == "a":
            self._demote_creator()
        if target.tag == "001":
            self._send_to_number()
        elif not self._join_field():
            for rule in self._new_rules():
                editor.add_rule(rule, self._part)
        self._add_lists()
        is_language = str(target) in _LANGUAGES and self._profile.share(values.is_language) >= 0.3
        language = keys_in(self._part, "record", "language")
        if is_language and not self._child and "{" not in str(editor.get(*language)):
            editor.set(language, spell_pieces([Expression(self._guess.name)]))
        return Sent(self._part, [own for own in dict.fromkeys(self._displaced) if own != self._column])

    def _code_calls(self) -> tuple[Call, ...]:
        """The transforms up to the user's own code list, where the column has one now."""
        for rule in self._editor.rules(self._part):
            for own in rule.shown():
                is_ours = self._names.resolve(own.column, rule.child or self._part) == self._column
                coded = [
                    i for i, c in enumerate(own.calls, 1) if c.name == "code" and c.arguments != ("blanks",)
                ]
                if is_ours and coded:
                    return own.calls[: coded[-1]]
        return ()

    def _displace(self, expressions: list[Expression], rule: FieldRule) -> None:
        found = (self._names.resolve(own.column, rule.child or self._part) for own in expressions)
        self._displaced += filter(None, found)

    def _demote_creator(self) -> None:
        """Make the main entry an added one."""
        for index, rule in enumerate(self._editor.rules(self._part)):
            if any(tag in _MAIN_ENTRIES for tag in rule.tags):
                self._displace(list(rule.shown()), rule)
                added = rule.with_templates(
                    lambda own: own._replace(tag="7" + own.tag[1:]) if own.tag in _MAIN_ENTRIES else own
                )
                self._editor.set_rule(index, added, self._part)

    def _send_to_number(self) -> None:
        editor, part, cell = self._editor, self._part, Expression(self._guess.name)
        for index, rule in reversed(list(enumerate(editor.rules(part)))):
            if rule.tags == ["001"]:
                self._displace(list(rule.shown()), rule)
                editor.remove_rule(index, part)
        template = FieldTemplate("001", "", (Subfield("", (cell,)),))
        editor.add_rule(FieldRule(template, each=self._child or None, rows="first"), part)
        if not (self._column.table or editor.get("hierarchy")):
            fallback = FieldRule(parse_field("001 row-{@row}"), unless=(Condition(cell),))
            editor.add_rule(fallback, note="For a row without a number.")
            editor.set(("source", "unique"), [self._column.name])
            editor.set(("source", "repeats"), "number")

    def _rules_on_its_rows(self) -> list[tuple[int, FieldRule]]:
        rules = enumerate(self._editor.rules(self._part))
        return [(index, rule) for index, rule in rules if self._names.table(rule.child) == self._child]

    def _join_field(self) -> bool:
        """Add the column to a field that the crosswalk has. False if it needs a field of its own."""
        same_rows, (tag, code) = self._rules_on_its_rows(), self._target
        first = next((rule for _, rule in same_rows if tag in rule.tags), None)
        if first is None:
            return False
        is_taken = any(own.code == code for t in first.templates if t.tag == tag for own in t.subfields)
        is_leading = self._entry.usual_subfields.startswith(code)
        may_repeat = not is_leading and code in self._entry.repeatable_subfields
        if is_taken and not may_repeat and self._entry.repeatable:
            return False
        named = {own.column for own in first.shown()}
        for index, rule in same_rows:
            # One column may have two rules, as for its first name and the rest.
            is_twin = named and {own.column for own in rule.shown()} == named
            if rule is first or is_twin:
                changed = rule.with_templates(lambda own: self._with_column(own, rule, may_repeat))  # noqa: B023
                self._editor.set_rule(index, changed, self._part)
        if self._displaced and str(self._target) in _DATES:
            self._editor.set(keys_in(self._part, "record", "dates"), None)
        return True

    def _with_column(self, template: FieldTemplate, rule: FieldRule, may_repeat: bool) -> FieldTemplate:
        tag, code = self._target
        if template.tag != tag:
            theirs = field_guide()[template.tag].subfields
            alike = [own for own, name in theirs.items() if name == self._entry.subfield_name(code)]
            if not (alike and tag in _NAMES and template.tag in _NAMES):
                return template
            code = alike[0]
        if not may_repeat:
            self._displace(
                [e for own in template.subfields if own.code == code for e in own.expressions], rule
            )
            template = template._replace(
                subfields=tuple(own for own in template.subfields if own.code != code)
            )
        return with_subfield(template, Subfield(code, (self._expression(),)))

    def _expression(self) -> Expression:
        if self._carried:
            return Expression(self._guess.name, self._carried)
        return parse_expression(self._plan.expression(self._guess, *self._transforms()))

    def _transforms(self) -> list[str]:
        profile, target, code = self._profile, str(self._target), self._target.code
        if target == "245a":
            return [f"default:{UNTITLED}"]
        if target in ("245f", "245g") and any(split_bulk(value)[1] for value in profile.sample):
            return ["inclusive" if code == "f" else "bulk"]
        if target == "041a":
            return ["languages"]
        if target in _STANDARD_NUMBERS:
            return [_STANDARD_NUMBERS[target][0]]
        if profile.column.kind == "number":
            return ["number"]
        is_role = self._entry.subfield_name(code) == "Role"
        calls = split_at(marks_in(profile)) if is_role or target in ("852c", "856u") else []
        return [*calls, "lower"] if is_role and not values.are_codes(profile) else calls

    def _new_rules(self) -> list[FieldRule]:
        plan, guess, (tag, code) = self._plan, self._guess, self._target
        if code == "a" and tag in _NAMES and not tag.endswith("11") and not self._carried:
            guess.role = words.roles()["body" if tag.endswith("10") else "creator"]
            is_spanish = words.language_of(self._editor.columns.get("", ()), "") == "es"
            names = Names(plan, guess, child=self._child, spanish=is_spanish)
            if tag in _MAIN_ENTRIES:
                names.add_as_creators()
            else:
                names.add(tag[0])
        elif code == "a" and tag in _TERMS and not self._carried:
            spelt = spell_field(new_template(tag, Subfield("a", (Expression("term"),))))
            add_terms(plan, guess, spelt.replace("{term}", "{}"), child=self._child)
        else:
            return self._plain_rules()
        return [read_rule(field.spec) for field in plan.fields]

    def _plain_rules(self) -> list[FieldRule]:
        (tag, code), cell = self._target, self._expression()
        template = new_template(tag, Subfield(code, (cell,)))
        unit = words.unit_in(self._column.name)
        if str(self._target) == "300a" and unit and self._profile.share(values.is_number) > 0.7:
            template = with_subfield(template, Subfield("f", (unit,)))
        rule = FieldRule(template, each=self._child or None)
        if self._child and not self._entry.repeatable:
            rule = replace(rule, rows="first") if is_control(tag) else replace(rule, join="; ")
        if str(self._target) not in _STANDARD_NUMBERS:
            return [rule]
        as_typed = Subfield(_STANDARD_NUMBERS[str(self._target)][1], (Expression(cell.column),))
        return [rule, replace(rule, template=new_template(tag, as_typed), unless=(Condition(cell),))]

    def _add_lists(self) -> None:
        """Add the word lists that the new transforms use."""
        editor = self._editor
        for name, spec in self._plan.codes.items():
            had = editor.get("codes", name) or {}
            editor.set(("codes", name), spec | had | {"values": spec["values"] | had.get("values", {})})
        places = editor.get("subdivisions", "places") or []
        if more := sorted(self._plan.places.difference(places)):
            editor.set(("subdivisions", "places"), places + more)
