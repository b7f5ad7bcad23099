"""The Lists tab: code lists, each beside the codes that its columns hold, and the subdivisions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flask import redirect, request, url_for

from marcamc.core.documents import listed
from marcamc.workbench.pages.map.state import blueprint, editor, page, refusal, samples, saved, typed
from marcamc.workbench.pages.map.words import MISSING
from marcamc.workbench.views import Answer, migration

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.columns import Column


_MOST_CODES = 300
_ANY_CODE = "."
"""The pattern that gives any other code a meaning."""


@dataclass
class CodeLine:
    code: str
    times: int = 0
    meanings: tuple[str, ...] = ()
    """One, or the singular and the plural. An empty one leaves the code out."""


def _lists() -> dict[str, dict[str, Any]]:
    found = editor().get("codes")
    return (
        {name: own for name, own in found.items() if isinstance(own, dict)} if isinstance(found, dict) else {}
    )


def _values(name: str) -> dict[str, Any]:
    if name not in _lists():
        raise refusal("that code list is no longer there.")
    values = _lists()[name].get("values")
    return values if isinstance(values, dict) else {}


def _key(code: str) -> str:
    from marcamc.crosswalk.transforms import normal_key, plain_number

    return plain_number(normal_key(code))


@blueprint.get("/map/lists")
def lists() -> Answer:
    from marcamc.cataloguing.subjects import FORMS
    from marcamc.guess.treatments import users_of_list

    users = {name: list(map(str, users_of_list(editor(), name))) for name in _lists()}
    return page("lists", lists=_lists(), users=users, editor=editor(), usual_forms=FORMS)


def _counts(column: Column) -> dict[str, int]:
    """How often a column's commonest values come, in all its rows."""
    work = migration()
    table = next((own for own in work.tables() if own.section == column.table), None)
    if table is None:  # a table in another folder
        return dict(samples()[column].sample.most_common(_MOST_CODES))
    return {own.value: own.times for own in work.counts(table, column.name).page(1, _MOST_CODES)}


@blueprint.get("/map/list")
def code_list() -> Answer:
    from marcamc.cataloguing.codes import code_list as standard_list
    from marcamc.guess.treatments import codes_among, users_of_list

    name = request.args.get("name", "")
    if name not in _lists():  # as after Undo
        return redirect(url_for("map.lists"))
    users = users_of_list(editor(), name)
    lines = {
        _key(code): CodeLine(code, 0, tuple(map(str, listed(own)))) for code, own in _values(name).items()
    }
    nulls = {_key(str(word)) for word in listed(editor().get("source", "null"))}
    is_for_blanks = name == "blanks"  # it lists exceptions, so its columns' other values are no codes
    counts = {column: _counts(column) for column in users}
    for column, calls in users.items():
        for code, times in codes_among(counts[column], calls).items():
            if _key(code) in lines or not (is_for_blanks or _key(code) in nulls):
                lines.setdefault(_key(code), CodeLine(code)).times += times
    uses = [use for column, own in editor().uses().items() if column in users for use in own if use.tag]
    is_role = any(use.code == "e" and use.tag[0] in "167" for use in uses)
    return page(
        "list",
        marked=[use.tag for use in uses],
        name=name,
        otherwise=editor().get("codes", name, "patterns", _ANY_CODE) or "",
        example_row=next(filter(None, map(samples().example_rows.get, users)), None),
        is_cut=not is_for_blanks and any(len(own) == _MOST_CODES for own in counts.values()),
        spec=_lists()[name],
        users=list(users),
        lines=[lines[key] for key in sorted(lines)],
        has_plurals=any(len(calls[-1].arguments) > 1 for calls in users.values()),
        terms=sorted({own.name.lower() for own in standard_list("relators").values()}) if is_role else [],
    )


@blueprint.post("/map/list")
def change_list() -> Answer:
    name = request.args.get("name", "")
    values, code = _values(name), request.args.get("code", typed("code").strip())
    if "missing" in request.form:
        if typed("missing") not in MISSING:
            raise refusal("choose what becomes of other codes.")
        editor().set(("codes", name, "missing"), typed("missing"))
        return saved(f"Change the list {name}")
    if "otherwise" in request.form:
        editor().set(("codes", name, "patterns", _ANY_CODE), typed("otherwise").strip() or None)
        return saved(f"Change the list {name}")
    if not code:
        raise refusal("type the code first.")
    code = next((own for own in values if _key(own) == _key(code)), code)
    meaning, plural = typed("meaning").strip(), typed("plural").strip()
    value: str | list[str] | None = [meaning or plural, plural] if plural else meaning or None
    if request.form.get("leave_out") and values.get(code) != "":
        value = ""
    editor().set(("codes", name, "values", code), value)
    return saved(f"Say what {code} means")


@blueprint.post("/map/list/remove")
def remove_list() -> Answer:
    from marcamc.guess.treatments import users_of_list

    name = request.args.get("name", "")
    _values(name)
    if users_of_list(editor(), name):
        raise refusal("a field still uses that list. Take the list out of the field first.")
    editor().set(("codes", name), None)
    return saved(f"Remove the list {name}", url=url_for("map.lists"))
