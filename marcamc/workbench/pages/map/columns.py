"""The Columns tab: every column with where it goes, and one column's page for sending it to a field."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from flask import request, url_for

import marcamc
from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.guide import FieldGuideEntry, field_guide
from marcamc.core.diagnostics import in_words, quote
from marcamc.core.record import is_control
from marcamc.workbench.pages.map import words
from marcamc.workbench.pages.map.state import asked_column, blueprint, editor, page, refusal, samples, saved
from marcamc.workbench.views import Answer

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.columns import Column
    from marcamc.workbench.pages.map.overview import ColumnLine, Overview

_MOST_FOUND = 25
_MOST_CODES = 40
"""A column with more different values is not offered a code list on its own page."""


class Choice(NamedTuple):
    """A field to pick, with the subfields that are offered."""

    entry: FieldGuideEntry
    codes: list[str]


def _overview() -> Overview:
    from marcamc.workbench.pages.map.overview import Overview

    return Overview(editor(), samples())


def _column_url(column: Column) -> str:
    return url_for("map.column", table=column.table or None, column=column.name)


@blueprint.get("/map")
def show() -> Answer:
    overview, only = _overview(), request.args.get("only", "")
    wanted = search_words(request.args.get("find", ""))

    def is_listed(line: ColumnLine) -> bool:
        if (only == "check" and not line.doubts) or (only == "left" and not line.is_left_out):
            return False
        return not wanted or wanted in search_words(
            " ".join([str(line.column), *(p.name for p in line.places)])
        )

    tables: dict[str, list[ColumnLine]] = {}
    for line in filter(is_listed, overview.lines.values()):
        tables.setdefault(line.column.table, []).append(line)
    marked = [
        tag
        for line in overview.lines.values()
        if str(line.column) == request.args.get("at")
        for tag in line.tags
    ]
    return page("columns", marked=marked, overview=overview, tables=tables, only=only, samples=samples())


@blueprint.get("/map/column")
def column() -> Answer:
    from marcamc.guess import sending, treatments

    column, overview, sought = asked_column(), _overview(), request.args.get("find", "").strip()
    line, order = overview.lines[column], list(overview.lines)
    is_shown = any(place.is_shown and place.tags for place in line.places)
    code_lists = treatments.code_lists_of(editor(), column)
    taken = {(tag, place.code) for place in line.places for tag in place.tags}
    likely = [line.offer.target] if line.offer else []
    likely += sending.likely_targets(line.profile, is_related=bool(column.table), context=_context(column))
    return page(
        "column",
        marked=line.tags,
        line=line,
        table=samples().tables[column.table],
        neighbours=[order[i] if 0 <= i < len(order) else None for i in (line.number - 1, line.number + 1)],
        example_row=samples().example_rows.get(column),
        is_shown=is_shown,
        marks=_marks_to_split_at(line) if is_shown else [],
        code_lists=code_lists,
        may_be_coded=is_shown and not code_lists and _may_hold_codes(line),
        likely=[target for target in dict.fromkeys(likely) if target not in taken],
        choices=_found_fields(sought) if sought else _common_fields(),
    )


def _context(column: Column) -> list[str]:
    """The names that tell what a joined table is of: the columns that hold its codes, and its own."""
    joins = [join for join in editor().joins() if join.name == column.table and join.kind != "part"]
    referring = [name for join in joins if join.kind == "lookup" for name in join.on.values()]
    return referring + [join.name for join in joins]


def _marks_to_split_at(line: ColumnLine) -> list[str]:
    """The marks between several values in its cells, unless they are split already or are prose."""
    from marcamc.guess import headings, treatments

    is_split = any(call.name in treatments.SPLITTING for call in treatments.calls_on(editor(), line.column))
    is_prose = line.profile.mean_length > 120 or line.tags & {"001", "245", "520", "545"}
    return [] if is_split or is_prose else headings.marks_in(line.profile, commas=not line.has_names)


def _may_hold_codes(line: ColumnLine) -> bool:
    from marcamc.guess.values import are_codes

    profile = line.profile
    repeats = profile.variety < 0.6 and profile.mean_length < 30
    return (are_codes(profile) or repeats) and len(profile.sample) <= _MOST_CODES


def _common_fields() -> dict[str, list[Choice]]:
    guide = field_guide()
    groups = {"Most used": [entry for entry in guide if entry.on_short_form], **guide.groups}
    return {
        group: [Choice(entry, list(entry.usual_subfields) or [""]) for entry in common]
        for group, entries in groups.items()
        if (common := [entry for entry in entries if entry.help and is_offered(entry)])
    }


def _found_fields(text: str) -> dict[str, list[Choice]]:
    """The fields that a search finds, with the subfields that it finds. A lone one has all its subfields."""
    guide, wanted = field_guide(), search_words(text).split()
    found = list(filter(is_offered, [guide[text]] if re.fullmatch("[0-9]{3}", text) else guide.search(text)))
    choices = []
    for entry in found[:_MOST_FOUND]:
        names = {code: f" {search_words(name)}" for code, name in entry.subfields.items()}
        named = [code for code, name in names.items() if all(f" {word}" in name for word in wanted)]
        codes = words.codes_of(entry) if len(found) == 1 else [*entry.usual_subfields, *named]
        choices.append(Choice(entry, list(dict.fromkeys(codes)) or [""]))
    return {"Fields found": choices} if choices else {}


def is_offered(entry: FieldGuideEntry) -> bool:
    """The other control fields are made from the Record tab."""
    return not is_control(entry.tag) or entry.tag in ("001", "003")


@blueprint.post("/map/send")
def send() -> Answer:
    from marcamc.guess.sending import Target

    column, given = asked_column(), request.form.get("target", "")
    tag, code = given[:3], given[3:]
    is_tag = len(tag) == 3 and tag.isascii() and tag.isdecimal() and tag != "000"
    if not is_tag or (code != "" if is_control(tag) else code not in words.codes_of(field_guide()[tag])):
        raise refusal(f"{quote(given)} is not a field that a column can go to.")
    instead = request.form.get("how") == "instead"
    sent = marcamc.send_column(editor(), column, samples()[column], Target(tag, code), instead=instead)
    place = words.name_of_place([tag], code)
    message = f"{column} now goes to {place}."
    if displaced := [str(own) for own in sent.displaced]:
        fate = "is now among the other names" if tag.startswith("1") else "no longer goes there"
        message += f" {in_words(displaced)} {fate}."
    return saved(f"Send {column} to {place}", message, _column_url(column))


@blueprint.post("/map/unpublish")
def unpublish() -> Answer:
    column = asked_column()
    editor().unpublish(column)
    return saved(f"Stop publishing {column}", f"The values of {column} are no longer published.")


@blueprint.post("/map/take")
def take() -> Answer:
    from marcamc.guess.offers import take_offer

    column = asked_column()
    offer = _overview().lines[column].offer
    if offer is None:
        raise refusal(f"no field is suggested for {column} any more.")
    code_list = take_offer(editor(), offer, samples()[column])
    place = words.name_of_place([offer.target.tag], offer.target.code)
    if code_list:
        url = url_for("map.code_list", name=code_list)
    elif "target" in request.form:  # from the column's own page
        url = _column_url(column)
    else:
        url = url_for("map.show", at=str(column), only=request.args.get("only"))
    return saved(f"Send {column} to {place}", f"{column} now goes to {place}.", url)


@blueprint.post("/map/split")
def split() -> Answer:
    from marcamc.guess.treatments import split_column

    column = asked_column()
    if not (marks := _marks_to_split_at(_overview().lines[column])):
        raise refusal(f"there is nothing more to split in {column}.")
    split_column(editor(), column, marks)
    return saved(f"Split {column}", f"Each value in a cell of {column} now stands apart.")


@blueprint.post("/map/spell-out")
def spell_out() -> Answer:
    from marcamc.guess.treatments import spell_out_codes

    column = asked_column()
    name = spell_out_codes(editor(), column)
    return saved(f"Give {column} a code list", url=url_for("map.code_list", name=name))


@blueprint.post("/map/confirm")
def confirm() -> Answer:
    wanted = request.args.getlist("key")
    for keys in editor().doubtful():
        if list(map(str, keys)) == wanted:
            editor().confirm(*keys)
    return saved("Confirm a guess", "The guess is confirmed.")
