"""The changes that the controls of a field's page make to its rule. Each control sends one."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from flask import request

from marcamc.core.diagnostics import quote
from marcamc.core.record import is_control
from marcamc.crosswalk.editor.rules import Condition, FieldRule
from marcamc.crosswalk.editor.templates import with_subfield, with_tag
from marcamc.crosswalk.syntax import Call, Expression, FieldTemplate, Piece, Subfield
from marcamc.crosswalk.transforms import normal_key
from marcamc.guess import headings, treatments
from marcamc.guess.profile import ColumnProfile
from marcamc.workbench.pages.map import words
from marcamc.workbench.pages.map.state import editor, refusal, samples, typed

T = TypeVar("T")

MOST_CASES = 20
OTHERWISE = -1
"""The case for any other value."""


class FieldChange:
    """One change. The address says which (`do`) and where; the form has the `value`."""

    def __init__(self, rule: FieldRule, part: str, case: int) -> None:
        self.rule, self.part, self.case = rule, part, case

    def made(self) -> FieldRule:
        of_rule: dict[str, Callable[[], FieldRule]] = {
            "each": self._each, "rows": self._rows, "join": self._join, "always": self._always,
            "add-condition": self._add_condition, "remove-condition": self._remove_condition,
            "condition-values": self._condition_values, "by": self._by, "no-by": self._no_by,
            "add-case": self._add_case, "remove-case": self._remove_case, "case-field": self._case_field,
            "missing": self._missing, "between": self._between,
        }  # fmt: skip
        of_template: dict[str, Callable[[FieldTemplate], FieldTemplate]] = {
            "tag": _tag, "indicator": _indicator, "code": _code, "text": _text, "add-part": _add_part,
            "remove-part": _remove_part, "move-part": _move_part, "add-column": _add_column,
            "remove-column": _remove_column,
        }  # fmt: skip
        of_expression: dict[str, Callable[[Expression], Expression]] = {
            "column": _column, "add-call": _add_call, "remove-call": _remove_call, "argument": _argument,
        }  # fmt: skip
        action = request.args.get("do", "")
        if action in of_rule:
            return of_rule[action]()
        if action in of_template:
            return self._with_template(of_template[action](self._template()))
        return self._with_expression(of_expression[action])

    # ---- Where

    def _template(self) -> FieldTemplate:
        template = self.rule.template if self.case == OTHERWISE else list(self.rule.cases.values())[self.case]
        if template is None:
            raise refusal("this value has no field.")
        return template

    def _with_template(self, template: FieldTemplate | None) -> FieldRule:
        if self.case == OTHERWISE:
            return replace(self.rule, template=template)
        return replace(self.rule, cases={**self.rule.cases, list(self.rule.cases)[self.case]: template})

    def _with_expression(self, change: Callable[[Expression], Expression]) -> FieldRule:
        rule, place = self.rule, request.args.get("of", "")
        if place == "by" and rule.by:
            return replace(rule, by=change(rule.by))
        if place == "each" and isinstance(rule.each, Expression):
            each = change(rule.each)
            return replace(rule, each=each if each.calls else None)
        if place in ("when", "unless"):
            return self._with_condition(lambda own: own._replace(expression=change(own.expression)))
        subfield = self._template().subfields[_at("subfield")]
        changed = change(subfield.expressions[_at("column")])
        pieces = _put(subfield.pieces, _column_positions(subfield.pieces)[_at("column")], changed)
        return self._with_template(_with_pieces(self._template(), pieces))

    # ---- How many fields

    def _each(self) -> FieldRule:
        kind, _, name = typed().partition(":")
        names, old_table = editor().names, self.rule.child or self.part
        table = name if kind == "table" else self.part

        def respelt(own: Expression) -> Expression:
            column = names.resolve(own.column, old_table)
            if column and column.table not in names.tables_in_reach(table):
                raise refusal(
                    f"this field names {column}, so it needs the rows of {old_table}. Take that out first."
                )
            return own._replace(column=names.spell(column, table)) if column else own

        rule = self.rule.with_expressions(respelt) if table != old_table else self.rule
        if kind == "split":
            profile = self._profile(name)
            marks = (
                [mark for mark in headings.marks_in(profile, commas=True) if mark != "\n"] if profile else []
            )
            return replace(
                rule, each=Expression(name, (Call("split", tuple(marks) if marks != [";"] else ()),))
            )
        return replace(rule, each=name or None)

    def _rows(self) -> FieldRule:
        return replace(self.rule, rows=_one_of("all", "first", "rest"))

    def _join(self) -> FieldRule:
        joins: dict[str, str | bool] = {"apart": False, "text": "; ", "parts": True}
        return replace(self.rule, join=joins[typed()])

    def _between(self) -> FieldRule:
        return replace(self.rule, join=typed() or " ")

    def _always(self) -> FieldRule:
        return replace(self.rule, always=bool(typed()))

    # ---- Conditions

    def _with_conditions(self, key: str, conditions: tuple[Condition, ...]) -> FieldRule:
        return replace(self.rule, when=conditions) if key == "when" else replace(self.rule, unless=conditions)

    def _with_condition(self, change: Callable[[Condition], Condition | None]) -> FieldRule:
        key = request.args["of"]
        conditions = self.rule.when if key == "when" else self.rule.unless
        changed = change(conditions[_at("condition")])
        if changed and changed.values is None and len(conditions) > 1:
            raise refusal("beside another condition, this one needs at least one value.")
        return self._with_conditions(key, _put(conditions, _at("condition"), changed))

    def _add_condition(self) -> FieldRule:
        return self._with_conditions(_one_of("when", "unless"), (Condition(_chosen_column()),))

    def _remove_condition(self) -> FieldRule:
        return self._with_condition(lambda own: None)

    def _condition_values(self) -> FieldRule:
        values = [*request.form.getlist("value"), *filter(None, [typed("another").strip()])]
        return self._with_condition(lambda own: own._replace(values=tuple(dict.fromkeys(values)) or None))

    # ---- One field for each kind

    def _profile(self, name: str) -> ColumnProfile | None:
        column = editor().names.resolve(name, self.rule.child or self.part)
        return samples()[column] if column and column.table in samples().tables else None

    def _by(self) -> FieldRule:
        by = _chosen_column()
        profile = self._profile(by.column)
        codes = treatments.codes_among(profile.sample if profile else {}, ()).most_common(MOST_CASES)
        if not codes:
            raise refusal(f"{by.column} has no values to choose by.")
        cases = dict.fromkeys(sorted(code for code, _ in codes), self.rule.template)
        return replace(self.rule, by=by, cases=cases, missing="ignore")

    def _no_by(self) -> FieldRule:
        return replace(self.rule, by=None, cases={}, template=self.rule.template or self.rule.templates[0])

    def _add_case(self) -> FieldRule:
        value = typed().strip()
        if normal_key(value) in map(normal_key, self.rule.cases):
            raise refusal(f"{quote(value)} is in the list already.")
        return replace(self.rule, cases={**self.rule.cases, value: self.rule.templates[-1]})

    def _remove_case(self) -> FieldRule:
        gone = list(self.rule.cases)[self.case]
        return replace(
            self.rule, cases={value: own for value, own in self.rule.cases.items() if value != gone}
        )

    def _case_field(self) -> FieldRule:
        return self._with_template(self.rule.templates[0] if typed() else None)

    def _missing(self) -> FieldRule:
        return replace(self.rule, missing=_one_of("warn", "ignore", "reject"))


def _at(name: str) -> int:
    return int(request.args.get(name, ""))


def _character(name: str) -> str:
    """An indicator or a subfield code."""
    if not re.fullmatch("[0-9a-z#?]", typed(name)):
        raise ValueError(name)
    return typed(name)


def _one_of(*allowed: str) -> str:
    return allowed[allowed.index(typed())]


def _put(items: tuple[T, ...], index: int, item: T | None) -> tuple[T, ...]:
    """Replace an item. None removes it."""
    changed = list(items)
    if item is None:
        del changed[index]
    else:
        changed[index] = item
    return tuple(changed)


def _chosen_column() -> Expression:
    if not request.form.get("column"):
        raise refusal("choose a column first.")
    # A browser sends the line break in a column's name as CR LF.
    return Expression(request.form["column"].replace("\r\n", "\n"))


def chosen_tag() -> str:
    tag = typed("tag")
    if not (len(tag) == 3 and tag.isascii() and tag.isalnum()):
        raise refusal("choose a field first.")
    return tag


# ---- A template


def _tag(template: FieldTemplate) -> FieldTemplate:
    return with_tag(template, chosen_tag())


def _indicator(template: FieldTemplate) -> FieldTemplate:
    indicator = _character("value").replace("#", " ")
    return template._replace(indicators="".join(_put(tuple(template.indicators), _at("position"), indicator)))


def _column_positions(pieces: Sequence[Piece]) -> list[int]:
    return [index for index, piece in enumerate(pieces) if isinstance(piece, Expression)]


def _with_pieces(template: FieldTemplate, pieces: tuple[Piece, ...]) -> FieldTemplate:
    index = _at("subfield")
    if not any(isinstance(piece, Expression) or piece.strip() for piece in pieces):
        return _remove_part(template)
    return template._replace(
        subfields=_put(template.subfields, index, Subfield(template.subfields[index].code, pieces))
    )


def _code(template: FieldTemplate) -> FieldTemplate:
    code, index = _character("value"), _at("subfield")
    return template._replace(
        subfields=_put(template.subfields, index, template.subfields[index]._replace(code=code))
    )


def _text(template: FieldTemplate) -> FieldTemplate:
    """Set the fixed text before a column; or after the last, if its number is one too high."""
    pieces = list(template.subfields[_at("subfield")].pieces)
    index = [*_column_positions(pieces), len(pieces)][_at("column")]
    has_text = index > 0 and isinstance(pieces[index - 1], str)
    pieces[index - 1 if has_text else index : index] = filter(None, [typed()])
    return _with_pieces(template, tuple(pieces))


def _add_part(template: FieldTemplate) -> FieldTemplate:
    pieces: list[Piece] = list(filter(None, [typed("text").lstrip()]))
    if request.form.get("column"):
        pieces.append(_chosen_column())
    if not pieces or is_control(template.tag):
        raise refusal("choose a column for the new part, or type its text.")
    code = _character("code")
    return with_subfield(template, Subfield(code, tuple(pieces)))


def _remove_part(template: FieldTemplate) -> FieldTemplate:
    if len(template.subfields) == 1:
        raise refusal("a field needs one part with something in it. To be rid of it, remove the field.")
    return template._replace(subfields=_put(template.subfields, _at("subfield"), None))


def _move_part(template: FieldTemplate) -> FieldTemplate:
    subfields, index = list(template.subfields), _at("subfield")
    subfields.insert(max(index - 1, 0), subfields.pop(index))
    return template._replace(subfields=tuple(subfields))


def _add_column(template: FieldTemplate) -> FieldTemplate:
    pieces = template.subfields[_at("subfield")].pieces
    between = ", " if isinstance(pieces[-1], Expression) else " "
    return _with_pieces(template, (*pieces, between, _chosen_column()))


def _remove_column(template: FieldTemplate) -> FieldTemplate:
    """The text between it and the column beside it goes too."""
    pieces, position = list(template.subfields[_at("subfield")].pieces), _at("column")
    columns = _column_positions(pieces)
    index = columns[position]
    if position:
        del pieces[columns[position - 1] + 1 : index + 1]
    else:
        del pieces[index : columns[1] if len(columns) > 1 else index + 1]
    return _with_pieces(template, tuple(pieces))


# ---- A column and its transforms


def _column(expression: Expression) -> Expression:
    return expression._replace(column=_chosen_column().column)


def _add_call(expression: Expression) -> Expression:
    name = typed()
    if not any(name in group for group in words.TREATMENTS.values()):
        raise refusal("choose a treatment first.")
    arguments = []
    for argument in words.treatment(name).arguments:
        if argument.kind == "list":
            arguments.append(treatments.new_code_list(editor(), expression.column.rpartition(".")[2]))
        elif not argument.is_optional:
            arguments.append(expression.column if argument.kind == "column" else argument.default)
    calls = list(expression.calls)
    # A cell is cut before anything is done to its values.
    is_first = name in ("split", "lines") and not any(
        call.name in ("replace", "or", "with") for call in calls
    )
    calls.insert(0 if is_first else len(calls), Call(name, tuple(arguments)))
    return expression._replace(calls=tuple(calls))


def _remove_call(expression: Expression) -> Expression:
    return expression._replace(calls=_put(expression.calls, _at("call"), None))


def _argument(expression: Expression) -> Expression:
    call = expression.calls[_at("call")]
    shown = words.arguments_shown(call)
    values = _put(tuple(value for _, value in shown), _at("argument"), request.form.get("column") or typed())
    arguments = [
        value
        for (argument, _), value in zip(shown, values, strict=True)
        if value or argument.kind == "text" or not argument.is_optional
    ]
    return expression._replace(calls=_put(expression.calls, _at("call"), Call(call.name, tuple(arguments))))
