"""The Fields tab: the crosswalk's rules, and one rule's page."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flask import redirect, request, url_for

from marcamc.workbench.pages.map import words
from marcamc.workbench.pages.map.state import (
    asked_part,
    blueprint,
    editor,
    page,
    refusal,
    samples,
    saved,
    typed,
)
from marcamc.workbench.views import Answer

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.rules import Condition, FieldRule

_MOST_VALUES = 15
"""How many of a column's values a condition offers to tick."""


@blueprint.get("/map/fields")
def fields() -> Answer:
    return page("fields", editor=editor(), samples=samples())


def _asked_rule() -> tuple[str, int, FieldRule | None]:
    part, index = asked_part(), request.args.get("index", -1, int)
    rules = editor().rules(part)
    return part, index, rules[index] if 0 <= index < len(rules) else None


def _asked_case(rule: FieldRule) -> int:
    """The position of the case in hand; -1 for the plain template, or that of any other value."""
    case = request.args.get("case", 0, int)
    return case if -1 <= case < len(rule.cases) else len(rule.cases) - 1


@blueprint.get("/map/field")
def field() -> Answer:
    from marcamc.crosswalk.editor.editor import keys_in
    from marcamc.crosswalk.editor.templates import may_be_automatic

    part, index, rule = _asked_rule()
    if rule is None:  # as after Undo
        return redirect(url_for("map.fields"))
    names, table, case = editor().names, rule.child or part, _asked_case(rule)
    reach = names.tables_in_reach(table)
    columns = {names.spell(own, table): own for own in samples() if own.table in reach}
    template = rule.template if case < 0 else list(rule.cases.values())[case]

    def spelt(name: str) -> str:
        """A column's name as the lists of columns have it."""
        column = names.resolve(name, table)
        return names.spell(column, table) if column else name

    def values_for(condition: Condition) -> list[str]:
        column = columns.get(spelt(condition.expression.column))
        seen = samples()[column].sample if column and not condition.expression.calls else {}
        listed = [*map(str, condition.values or ()), *(seen if len(seen) <= _MOST_VALUES else ()), ""]
        return sorted(
            {value.casefold(): value for value in reversed(listed)}.values(), key=lambda v: (not v, v)
        )

    keys = keys_in(part, "field", index)
    return page(
        "field",
        marked=rule.tags,
        part=part or None,
        index=index,
        keys=keys,
        rule=rule,
        case=case,
        shown=template,
        notes=editor().notes(*keys),
        columns=list(columns),
        spelt=spelt,
        values_for=values_for,
        children=[join.name for join in editor().joins() if join.kind == "child" and not part],
        code_lists=list(editor().get("codes") or ()),
        may_be_automatic=may_be_automatic,
    )


@blueprint.post("/map/field")
def change_field() -> Answer:
    from marcamc.workbench.pages.map.field_changes import FieldChange

    part, index, rule = _asked_rule()
    if rule is None or rule.mistake:
        raise refusal("that field is no longer there.")
    try:
        changed = FieldChange(rule, part, _asked_case(rule)).made()
    except (LookupError, ValueError):
        raise refusal("that choice is not open for the field as it is now.") from None
    if not changed.templates:
        raise refusal("that would leave no field for any value. To be rid of it, remove the field.")
    editor().set_rule(index, changed, part)
    return saved(f"Change {words.name_of_fields(rule.tags)}")


@blueprint.post("/map/field/remove")
def remove_field() -> Answer:
    part, index, rule = _asked_rule()
    if rule is None:
        raise refusal("that field is no longer there.")
    editor().remove_rule(index, part)
    name = words.name_of_fields(rule.tags) or "The field"
    return saved(f"Remove {name}", f"{name} is removed.", url_for("map.fields"))


@blueprint.post("/map/field/add")
def add_field() -> Answer:
    from marcamc.crosswalk.editor.rules import FieldRule
    from marcamc.crosswalk.editor.templates import new_template
    from marcamc.crosswalk.syntax import Subfield
    from marcamc.workbench.pages.map.field_changes import chosen_tag

    part, entry, text = asked_part(), words.guide()[chosen_tag()], typed("text").strip()
    if not text:
        raise refusal("type the text that every record should have.")
    template = new_template(entry.tag, Subfield(entry.usual_subfields[:1] or "a", (text,)))
    index = editor().add_rule(FieldRule(template), part)
    url = url_for("map.field", part=part or None, index=index)
    return saved(f"Add {entry.name}", f"Every record now has {entry.name}.", url)
