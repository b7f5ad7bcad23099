"""The Record and Rows tabs: the kind of record, the repository, and which cells and rows count."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from flask import request

from marcamc.core.documents import Mistake, listed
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
    from marcamc.crosswalk.editor.blocks import Keys
    from marcamc.crosswalk.editor.rules import FieldRule

_RECORD_KEYS = ("type", "level", "dates", "place", "language")
_CHOICES: dict[str, dict[str, Any]] = {
    "archival": {"": None, "yes": True, "no": False},
    "split_notes": {"": None, "yes": True},
    "keep_bad_cells": {"": None, "yes": True},
    "repeats": {"reject": None, "number": "number"},
    "missing": {"warn": None, "reject": "reject", "ignore": "ignore"},
}
"""For each key that is chosen from a few, the value that each choice stores."""


class Source(NamedTuple):
    """A setting that is fixed text or comes from a column, as its controls show it."""

    text: str = ""
    column: str = ""
    written: str = ""
    """The template in words, if it is more than either."""


def source_of(value: Any, part: str) -> Source:
    from marcamc.crosswalk.syntax import parse_pieces
    from marcamc.workbench.pages.map.words import text_of

    try:
        pieces = parse_pieces(value) if isinstance(value, str) else ()
    except Mistake:
        return Source(written=value)
    if all(isinstance(piece, str) for piece in pieces):
        return Source(text=text_of(pieces))
    first = pieces[0]
    if len(pieces) == 1 and not isinstance(first, str) and not first.calls:
        names = editor().names
        if column := names.resolve(first.column, part):
            return Source(column=names.spell(column, part))
    return Source(written=text_of(pieces))


def chosen_source(current: Any) -> str | None:
    """The template for a form's choice: `column:NAME`, `text:WORDS`, `keep`, or typed `text`."""
    from marcamc.crosswalk.syntax import Expression, literal, spell_pieces

    kind, _, value = request.form.get("source", "").replace("\r\n", "\n").partition(":")
    if kind == "keep":
        return current if isinstance(current, str) else None
    if kind == "column" and value:
        return spell_pieces([Expression(value)])
    return literal(value or typed("text").strip()) or None


def columns_for(part: str) -> list[str]:
    """The columns that a setting of the main table or of a part can name."""
    names = editor().names
    return [names.spell(own, part) for own in samples() if own.table in names.tables_in_reach(part)]


def _location_rule() -> tuple[int, FieldRule] | None:
    """The main table's plain 852, which holds the repository's name."""
    for index, rule in enumerate(editor().rules()):
        if rule.tags == ["852"] and not (rule.by or rule.each or rule.when or rule.unless):
            return index, rule
    return None


@cache
def _languages() -> dict[str, str]:
    """Each language's name, under the text that sets it: that name, or its code if the name is ambiguous."""
    from marcamc.cataloguing.codes import code_list
    from marcamc.cataloguing.languages import language_code, language_names

    names = {code: own.name for code, own in code_list("languages").items() if not own.obsolete}
    return {
        name if list(map(language_code, language_names(name))) == [code] else code: name
        for code, name in sorted(names.items(), key=lambda pair: pair[1])
    }


@blueprint.get("/map/record")
def record() -> Answer:
    from marcamc.cataloguing.codes import code_list
    from marcamc.cataloguing.fixed_fields import LEVELS, TYPES

    _, rule = _location_rule() or (0, None)
    named = [own for t in (rule.templates if rule else ()) for own in t.subfields if own.code == "a"]
    return page(
        "record",
        marked=["LDR", "008"],
        editor=editor(),
        samples=samples(),
        source_of=source_of,
        columns_for=columns_for,
        types=[name for name in TYPES if name != "authority"] + ["authority"],
        levels=list(LEVELS),
        places=sorted(own.name for own in code_list("countries").values() if not own.obsolete),
        languages=_languages(),
        repository=named[0] if named else None,
    )


@blueprint.post("/map/record")
def change_record() -> Answer:
    from marcamc.crosswalk.editor.editor import keys_in

    key = request.args.get("key", "")
    keys = keys_in(asked_part(), "record", key)
    if key in _RECORD_KEYS:
        editor().set(keys, chosen_source(editor().get(*keys)))
    else:
        _set_choice(keys, ("archival", "split_notes"))
    if key == "type":
        editor().confirm(*keys[:-1])
    return saved("Change the kind of record")


def _set_choice(keys: Keys, allowed: tuple[str, ...]) -> None:
    if keys[-1] not in allowed or typed() not in _CHOICES[str(keys[-1])]:
        raise refusal("that is not one of the choices.")
    editor().set(keys, _CHOICES[str(keys[-1])][typed()])


@blueprint.post("/map/repository")
def change_repository() -> Answer:
    from marcamc.crosswalk.editor.rules import FieldRule
    from marcamc.crosswalk.editor.templates import new_template
    from marcamc.crosswalk.syntax import Subfield

    name, found = typed().strip(), _location_rule()
    named = [Subfield("a", (name,))] if name else []
    if found:
        index, rule = found
        (template,) = rule.templates
        if subfields := (*named, *(own for own in template.subfields if own.code != "a")):
            editor().set_rule(
                index, replace(rule, template=template._replace(subfields=subfields), always=bool(name))
            )
        else:
            editor().remove_rule(index)
    elif named:
        editor().add_rule(FieldRule(new_template("852", named[0]), always=True))
    return saved("Name the repository")


def _section_of(table: str) -> Keys:
    if not table:
        return ("source",)
    for join in editor().joins():
        if join.name == table:
            return join.kind, join.name
    raise refusal("that table is no longer joined.")


@blueprint.get("/map/rows")
def rows() -> Answer:
    sections = {table: _section_of(table) for table in samples().tables}
    return page("rows", editor=editor(), samples=samples(), sections=sections, listed=listed)


@blueprint.post("/map/rows")
def change_rows() -> Answer:
    key = request.args.get("key", "")
    keys = (*_section_of(request.args.get("table", "")), key)
    if key not in ("required", "unique", "order"):
        _set_choice(keys, ("repeats", "missing", "keep_bad_cells"))
        return saved("Change which rows count")
    columns = listed(editor().get(*keys))
    if "remove" in request.form:
        columns = [own for position, own in enumerate(columns) if str(position) != typed("remove")]
    elif not request.form.get("column"):
        raise refusal("choose a column first.")
    elif (column := request.form["column"].replace("\r\n", "\n")) not in columns:
        columns.append(column)
    editor().set(keys, columns or None)
    return saved("Change which rows count")


@blueprint.post("/map/words")
def change_words() -> Answer:
    """Set a list of words, which the form has ticked, or one to a line."""
    places = {"null": "source", "places": "subdivisions", "forms": "subdivisions"}
    key = request.args.get("key", "")
    if key not in places:
        raise refusal("there is no such list of words.")
    lines = [line.strip() for text in request.form.getlist("value") for line in text.splitlines()]
    editor().set((places[key], key), list(dict.fromkeys(filter(None, lines))) or None)
    return saved("Change a list of words")
