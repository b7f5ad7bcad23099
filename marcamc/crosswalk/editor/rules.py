"""A crosswalk's `[[field]]` as data, and back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from marcamc.core.documents import Mistake, listed
from marcamc.crosswalk.syntax import (
    Call,
    Expression,
    FieldTemplate,
    Subfield,
    bare_expression,
    parse_field,
    spell_expression,
    spell_field,
)

KEYS = ("each", "rows", "join", "when", "unless", "always", "by", "marc", "otherwise", "missing")
_COLUMN_ARGUMENTS = {"or": 0, "with": 0, "through": 0, "code": 1}
"""The transforms that name a second column, with the position of that argument."""

_cached_field = lru_cache(maxsize=1000)(parse_field)

Change = Callable[[Expression], Expression | None]


class Condition(NamedTuple):
    expression: Expression
    values: tuple[str | float | bool, ...] | None = None
    """The column has one of these. None: it has any value but a logical false."""


@dataclass(frozen=True)
class FieldRule:
    """One `[[field]]`. Use `dataclasses.replace` to make a changed one."""

    template: FieldTemplate | None = None
    """With `by`, that of `otherwise`."""
    by: Expression | None = None
    cases: Mapping[str, FieldTemplate | None] = field(default_factory=dict)
    """The template for each value of `by`. None is no field."""
    missing: str = "warn"
    each: str | Expression | None = None
    """A child table's name, or a split column."""
    rows: str = "all"
    join: str | bool = False
    always: bool = False
    when: tuple[Condition, ...] = ()
    unless: tuple[Condition, ...] = ()
    mistake: str = ""
    """Why it cannot be shown as data. Such a rule can only be removed, or mended in the text."""

    @property
    def templates(self) -> list[FieldTemplate]:
        return [template for template in (*self.cases.values(), self.template) if template]

    @property
    def tags(self) -> list[str]:
        return sorted({template.tag for template in self.templates})

    @property
    def child(self) -> str:
        """The child table whose rows it maps, if any."""
        return self.each if isinstance(self.each, str) else ""

    def shown(self) -> Iterator[Expression]:
        """Yield the columns of its templates."""
        for template in self.templates:
            for subfield in template.subfields:
                yield from subfield.expressions

    def deciding(self) -> Iterator[Expression]:
        """Yield the columns of `by`, `each`, `when` and `unless`."""
        yield from (own for own in (self.by, self.each) if isinstance(own, Expression))
        yield from (condition.expression for condition in (*self.when, *self.unless))

    def with_templates(self, change: Callable[[FieldTemplate], FieldTemplate | None]) -> FieldRule:
        cases = {value: template and change(template) for value, template in self.cases.items()}
        return replace(self, template=self.template and change(self.template), cases=cases)

    def with_shown(self, change: Change) -> FieldRule:
        """The rule with its templates' columns changed. One that becomes None goes, with its wording."""
        return self.with_templates(lambda template: _changed_template(template, change))

    def with_expressions(self, change: Change) -> FieldRule:
        """The same for all its columns."""
        rule = self.with_shown(change)
        rule = replace(
            rule, when=_changed_tests(self.when, change), unless=_changed_tests(self.unless, change)
        )
        if self.by and (by := change(self.by)):
            rule = replace(rule, by=by)
        elif self.by:
            rule = replace(rule, by=None, cases={}, missing="warn")
        if isinstance(self.each, Expression):
            each = change(self.each)
            rule = replace(rule, each=each) if each else replace(rule, each=None, rows="all", join=False)
        return rule


def columns_of(expression: Expression) -> list[str]:
    """An expression's column, and those that its transforms name."""
    return [expression.column, *filter(None, map(column_argument, expression.calls))]


def column_argument(call: Call) -> str:
    position = _COLUMN_ARGUMENTS.get(call.name, len(call.arguments))
    return call.arguments[position] if position < len(call.arguments) else ""


def without_column(expression: Expression, is_gone: Callable[[str], bool]) -> Expression | None:
    """The expression without the transforms that name a column.

    If it is that column itself, a second column that it takes values from stands in; or else it is None.
    """
    if is_gone(expression.column):
        for after, call in enumerate(expression.calls, 1):
            if call.name != "code" and column_argument(call):
                return without_column(Expression(column_argument(call), expression.calls[after:]), is_gone)
        return None
    calls = []
    for call in expression.calls:
        if not (column_argument(call) and is_gone(column_argument(call))):
            calls.append(call)
        elif call.name == "code":
            calls.append(Call("code", call.arguments[:1]))
    return Expression(expression.column, tuple(calls))


def _changed_tests(conditions: tuple[Condition, ...], change: Change) -> tuple[Condition, ...]:
    return tuple(Condition(new, own.values) for own in conditions if (new := change(own.expression)))


def changed_pieces(subfield: Subfield, change: Change) -> Subfield | None:
    """The subfield with each column changed. A column that goes takes the text before it along."""
    pieces: list[str | Expression] = []
    drops_next_text = False
    for piece in subfield.pieces:
        if isinstance(piece, str):
            if not drops_next_text:
                pieces.append(piece)
        elif new := change(piece):
            pieces.append(new)
            drops_next_text = False
        else:
            if pieces and isinstance(pieces[-1], str):
                pieces.pop()
            drops_next_text = not pieces
    changed = Subfield(subfield.code, tuple(pieces))
    return changed if changed.expressions or not subfield.expressions else None


def _changed_template(template: FieldTemplate, change: Change) -> FieldTemplate | None:
    subfields = tuple(new for own in template.subfields if (new := changed_pieces(own, change)))
    had_columns = any(own.expressions for own in template.subfields)
    if had_columns and not any(own.expressions for own in subfields):
        return None
    return template._replace(subfields=subfields)


def read_rule(spec: Any) -> FieldRule:
    try:
        return _read_rule(spec)
    except Mistake as mistake:
        return FieldRule(mistake=str(mistake))


def _read_rule(spec: Any) -> FieldRule:
    if not isinstance(spec, dict) or "marc" not in spec:
        raise Mistake('it has no line marc = "…".')
    if isinstance(spec["marc"], dict) != ("by" in spec):
        raise Mistake('"by" goes with one marc.VALUE = "…" line for each value of its column.')
    has_cases = "by" in spec
    each = _text(spec.get("each", ""))
    join = spec.get("join", False)
    return FieldRule(
        template=_template(spec.get("otherwise", "") if has_cases else spec["marc"]),
        by=bare_expression(_text(spec["by"])) if has_cases else None,
        cases={value: _template(text) for value, text in spec["marc"].items()} if has_cases else {},
        missing=_text(spec.get("missing", "warn")),
        each=bare_expression(each) if "|" in each else each or None,
        rows=_text(spec.get("rows", "all")),
        join=join if isinstance(join, bool) else _text(join),
        always=spec.get("always") is True,
        when=_conditions(spec.get("when", {})),
        unless=_conditions(spec.get("unless", {})),
    )


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise Mistake("one of its values should be text in quotation marks.")
    return value


def _template(text: Any) -> FieldTemplate | None:
    return _cached_field(text) if _text(text) else None


def _conditions(spec: Any) -> tuple[Condition, ...]:
    if isinstance(spec, dict):
        return tuple(Condition(bare_expression(name), tuple(listed(own))) for name, own in spec.items())
    return (Condition(bare_expression(_text(spec))),)


def rule_spec(rule: FieldRule) -> dict[str, Any]:
    """The rule as the keys of a `[[field]]`, without those that have their default."""
    spec: dict[str, Any] = {}
    if rule.each:
        spec["each"] = rule.each if isinstance(rule.each, str) else spell_expression(rule.each)
        if rule.rows != "all":
            spec["rows"] = rule.rows
        if rule.join:
            spec["join"] = rule.join
    for key, conditions in (("when", rule.when), ("unless", rule.unless)):
        if conditions:
            spec[key] = _condition_spec(conditions)
    if rule.always:
        spec["always"] = True
    if rule.by is None or not rule.cases:
        return spec | {"marc": _spelt(rule.template)}
    spec["by"] = spell_expression(rule.by)
    spec["marc"] = {value: _spelt(template) for value, template in rule.cases.items()}
    if rule.template:
        spec["otherwise"] = spell_field(rule.template)
    if rule.missing != "warn":
        spec["missing"] = rule.missing
    return spec


def _spelt(template: FieldTemplate | None) -> str:
    return spell_field(template) if template else ""


def _condition_spec(conditions: tuple[Condition, ...]) -> str | dict[str, list[Any]]:
    if len(conditions) == 1 and conditions[0].values is None:
        return spell_expression(conditions[0].expression)
    if any(condition.values is None for condition in conditions):
        raise ValueError("a condition without values must be the only one under `when` or `unless`")
    return {spell_expression(own.expression): list(own.values or ()) for own in conditions}
