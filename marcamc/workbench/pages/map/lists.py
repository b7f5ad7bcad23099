"""The Lists tab: code lists, each beside the codes that its columns hold, and the subdivisions."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flask import redirect, request, url_for

from marcamc.cataloguing.filing import fold
from marcamc.core.documents import listed
from marcamc.workbench.pages.map.state import blueprint, editor, page, refusal, samples, saved, typed
from marcamc.workbench.pages.map.words import MISSING
from marcamc.workbench.views import Answer, migration

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.columns import Column
    from marcamc.crosswalk.syntax import Call


_MOST_CODES, _MOST_SUBDIVISIONS = 300, 120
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
    from marcamc.guess.treatments import users_of_list

    users = {name: list(map(str, users_of_list(editor(), name))) for name in _lists()}
    return page("lists", lists=_lists(), users=users, editor=editor(), subdivisions=_subdivisions())


def _subdivisions() -> list[str]:
    """The places that are listed, and the other subdivisions of the sampled headings that may be places."""
    from marcamc.cataloguing.subjects import FORMS
    from marcamc.guess.treatments import subdivided_columns

    places = editor().get("subdivisions", "places") or []
    known = set(map(fold, [*places, *(editor().get("subdivisions", "forms") or FORMS.split("; "))]))
    seen: Counter[str] = Counter()
    for column, mark in subdivided_columns(editor()).items():
        cells = samples()[column].sample if column.table in samples().tables else ()
        for heading in re.split("[;|\n]", "\n".join(cells)):
            seen.update(part.strip(" .") for part in heading.split(mark)[1:])
    worded = [part for part, _ in seen.most_common() if re.fullmatch(r"\D+", part)]
    others = [part for part in worded if fold(part) not in known]
    return sorted([*places, *others[:_MOST_SUBDIVISIONS]], key=fold)


def _counts(column: Column) -> dict[str, int]:
    """How often a column's commonest values come, in all its rows."""
    work = migration()
    table = next((own for own in work.tables() if own.section == column.table), None)
    if table is None:  # a table in another folder
        return dict(samples()[column].sample.most_common(_MOST_CODES))
    return {own.value: own.times for own in work.counts(table, column.name).page(1, _MOST_CODES)}


def _code_lines(name: str, users: dict[Column, list[Call]]) -> list[CodeLine]:
    """The list's own codes, and those that its columns hold."""
    from marcamc.guess.plan import BLANKS
    from marcamc.guess.treatments import codes_among

    lines = {_key(code): CodeLine(code, 0, tuple(listed(own))) for code, own in _values(name).items()}
    nulls = set(map(_key, listed(editor().get("source", "null"))))
    lists_exceptions = name == BLANKS  # its columns' other values are no codes
    for column, calls in users.items():
        for code, times in codes_among(_counts(column), calls).items():
            if _key(code) in lines or not (lists_exceptions or _key(code) in nulls):
                lines.setdefault(_key(code), CodeLine(code)).times += times
    return [lines[key] for key in sorted(lines)]


@blueprint.get("/map/list")
def code_list() -> Answer:
    from marcamc.cataloguing.codes import code_list as standard_list
    from marcamc.guess.treatments import users_of_list

    name = request.args.get("name", "")
    if name not in _lists():  # as after Undo
        return redirect(url_for("map.lists"))
    users, all_uses = users_of_list(editor(), name), editor().uses()
    lines = _code_lines(name, users)
    uses = [use for column in users for use in all_uses[column] if use.tag]
    is_role = any(use.code == "e" and use.tag[0] in "167" for use in uses)
    return page(
        "list",
        marked=[use.tag for use in uses],
        name=name,
        otherwise=editor().get("codes", name, "patterns", _ANY_CODE) or "",
        example_row=next(filter(None, map(samples().example_rows.get, users)), None),
        is_cut=name != "blanks" and any(len(_counts(column)) == _MOST_CODES for column in users),
        spec=_lists()[name],
        users=list(users),
        lines=lines,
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
