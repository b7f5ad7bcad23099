"""Common changes to a column that is already published: split its cells, or spell out its codes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.guide import field_guide
from marcamc.crosswalk.editor.columns import Column
from marcamc.crosswalk.editor.editor import CrosswalkEditor, keys_in
from marcamc.crosswalk.editor.rules import FieldRule
from marcamc.crosswalk.syntax import Call, Expression, FieldTemplate, Subfield, parse_expression
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.guess.plan import BLANKS, split_at
from marcamc.guess.profile import ColumnProfile
from marcamc.guess.values import are_codes

SPLITTING = ("split", "lines", "people", "couples")
"""The transforms that make several values of one cell."""


def _rules_showing(editor: CrosswalkEditor, column: Column) -> Iterator[tuple[int, FieldRule, set[str]]]:
    """Yield each rule that shows a column, with its index and the names that it has for the column."""
    names, part = editor.names, editor.part_of(column)
    for index, rule in enumerate(editor.rules(part)):
        spelt = {
            own.column for own in rule.shown() if names.resolve(own.column, rule.child or part) == column
        }
        if spelt:
            yield index, rule, spelt


def calls_on(editor: CrosswalkEditor, column: Column) -> list[Call]:
    """The transforms that a column goes through in the fields that show it."""
    return [
        call
        for _, rule, spelt in _rules_showing(editor, column)
        for own in (*rule.shown(), *rule.deciding())
        if own.column in spelt
        for call in own.calls
    ]


def code_lists_of(editor: CrosswalkEditor, column: Column) -> list[str]:
    """The names of the lists that spell out its codes."""
    named = [call.arguments[0] for call in calls_on(editor, column) if call.name == "code" and call.arguments]
    return [name for name in dict.fromkeys(named) if name != BLANKS]


def split_column(editor: CrosswalkEditor, column: Column, marks: Sequence[str]) -> None:
    """Cut a column's cells at these marks. Each value gets its own field, or else its own subfield."""
    calls = parse_expression("|".join(["column", *split_at(marks)])).calls
    for index, rule, spelt in list(_rules_showing(editor, column)):
        template = rule.templates[0]
        is_leading = any(own.column in spelt for own in template.subfields[0].expressions)
        is_alone = all(own.column in spelt for own in rule.shown())
        is_heading = template.tag[0] in "67"
        is_one_each = is_leading and (is_heading or (is_alone and template.tag != "852"))
        if is_one_each and not rule.each and field_guide()[template.tag].repeatable:
            changed = replace(rule, each=Expression(min(spelt), calls))
        else:
            changed = rule.with_shown(
                lambda own: own._replace(calls=calls + own.calls) if own.column in spelt else own  # noqa: B023
            )
        editor.set_rule(index, changed, editor.part_of(column))


def new_code_list(editor: CrosswalkEditor, label: str, missing: str = "keep") -> str:
    """Add an empty `[codes]` list. Returns its name."""
    base = re.sub(r"\W+", "_", fold(label), flags=re.ASCII).strip("_") or "list"
    name, number = base, 1
    while name == BLANKS or editor.get("codes", name) is not None:
        number += 1
        name = f"{base}_{number}"
    editor.set(("codes", name), {"missing": missing})
    return name


def spell_out_codes(editor: CrosswalkEditor, column: Column, missing: str = "keep") -> str:
    """Put a column through a new code list wherever it is shown. Returns the list's name.

    The column's name, which a draft writes before a bare code, goes. A code that gave no field gives none.
    """
    name = new_code_list(editor, column.name, missing)
    for index, rule, spelt in list(_rules_showing(editor, column)):
        if len(rule.unless) == 1 and rule.unless[0].expression.column in spelt and rule.unless[0].values:
            editor.set(("codes", name, "values"), {str(value): "" for value in rule.unless[0].values})
            rule = replace(rule, unless=())
        changed = rule.with_templates(lambda own: _coded(own, spelt, name))  # noqa: B023
        editor.set_rule(index, changed, editor.part_of(column))
    return name


def _coded(template: FieldTemplate, spelt: set[str], name: str) -> FieldTemplate:
    subfields = []
    for code, pieces in template.subfields:
        changed = [
            _with_list(own, name) if isinstance(own, Expression) and own.column in spelt else own
            for own in pieces
        ]
        is_labelled = len(pieces) == 2 and isinstance(pieces[0], str) and pieces[0].endswith(": ")
        if is_labelled and template.tag in ("506", "540") and changed[1] != pieces[1]:
            del changed[0]
        subfields.append(Subfield(code, tuple(changed)))
    return template._replace(subfields=tuple(subfields))


def _with_list(expression: Expression, name: str) -> Expression:
    calls = list(expression.calls)
    after_splits = max((i for i, call in enumerate(calls, 1) if call.name in SPLITTING), default=0)
    calls.insert(after_splits, Call("code", (name,)))
    return expression._replace(calls=tuple(calls))


def users_of_list(editor: CrosswalkEditor, name: str) -> dict[Column, list[Call]]:
    """The columns that go through a code list, each with the transforms up to and including it."""
    found: dict[Column, list[Call]] = {}
    names = editor.names
    splits = {
        keys_in(part, "field", index): rule.each
        for part in editor.parts()
        for index, rule in enumerate(editor.rules(part))
        if isinstance(rule.each, Expression)
    }
    for table, expression, use in editor.expressions():
        column, calls, each = (
            names.resolve(expression.column, table),
            list(expression.calls),
            splits.get(use.keys),
        )
        if each and each.column == expression.column and each != expression:
            calls[:0] = each.calls
        for position, call in enumerate(calls, 1):
            if column and call.name == "code" and call.arguments[:1] == (name,):
                found.setdefault(column, calls[:position])
    return found


def codes_among(counts: Mapping[str, int], calls: Sequence[Call]) -> Counter[str]:
    """Count the codes in a column's values, once these transforms have cut them, in any letter case."""
    marks = [mark for call in calls if call.name == "split" for mark in call.arguments or (";",) if mark]
    marks += ["\n" for call in calls if call.name == "lines"]
    between = re.compile("|".join(map(re.escape, marks)) or "(?!)")
    spellings: dict[str, str] = {}
    codes: Counter[str] = Counter()
    for value, times in Counter(counts).most_common():
        for code in filter(None, map(str.strip, between.split(value))):
            codes[spellings.setdefault(normal_key(code), code)] += times
    return codes


def subdivided_columns(editor: CrosswalkEditor) -> dict[Column, str]:
    """The columns of headings with subdivisions, each with the mark between those."""
    names = editor.names
    return {
        column: "".join(call.arguments[:1]) or "--"
        for table, expression, _ in editor.expressions()
        for call in expression.calls
        if call.name == "subdivisions" and (column := names.resolve(expression.column, table))
    }


def unexplained_codes(
    editor: CrosswalkEditor, name: str, calls: Sequence[Call], profile: ColumnProfile
) -> list[str]:
    """A column's sampled codes that a list has no meaning for, and would publish as they are."""
    spec = editor.get("codes", name)
    if name == BLANKS or spec.get("missing") != "keep" or spec.get("patterns") or not are_codes(profile):
        return []
    known = {plain_number(normal_key(code)) for code in spec.get("values", ())}
    return [
        code for code in codes_among(profile.sample, calls) if plain_number(normal_key(code)) not in known
    ]
