"""The Columns tab: every column with where it goes, and one column's page for sending it to a field."""

from __future__ import annotations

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
    from marcamc.guess import headings, sending, treatments, values

    column, overview = asked_column(), _overview()
    line, order = overview.lines[column], list(overview.lines)
    profile, position = line.profile, order.index(column)
    is_shown = any(place.is_shown and place.tags for place in line.places)
    is_split = any(call.name in treatments.SPLITTING for call in treatments.calls_on(editor(), column))
    is_prose = profile.mean_length > 120 or line.tags & {"001", "245", "520", "545"}
    code_lists = treatments.code_lists_of(editor(), column)
    has_codes = values.are_codes(profile) or (profile.variety < 0.6 and profile.mean_length < 30)
    taken = {(tag, place.code) for place in line.places for tag in place.tags}
    likely = [line.offer.target] if line.offer else []
    likely += sending.likely_targets(profile, is_related=bool(column.table))
    return page(
        "column",
        marked=line.tags,
        line=line,
        table=samples().tables[column.table],
        neighbours=[order[i] if 0 <= i < len(order) else None for i in (position - 1, position + 1)],
        example_row=samples().example_rows.get(column),
        is_shown=is_shown,
        marks=headings.marks_in(profile, commas=True) if is_shown and not (is_split or is_prose) else [],
        code_lists=code_lists,
        may_be_coded=is_shown and has_codes and not code_lists and len(profile.sample) <= _MOST_CODES,
        likely=[target for target in dict.fromkeys(likely) if target not in taken],
        choices=_choices(request.args.get("find", "").strip()),
    )


def _choices(text: str) -> dict[str, list[Choice]]:
    """The common fields by group; or those that a search finds, with the subfields that it finds."""
    guide = field_guide()
    if not text:
        groups = {"Most used": [entry for entry in guide if entry.on_short_form], **guide.groups}
        return {
            group: [Choice(entry, list(entry.usual_subfields) or [""]) for entry in common]
            for group, entries in groups.items()
            if (common := [entry for entry in entries if entry.help and is_offered(entry)])
        }
    wanted = search_words(text).split()
    found = [guide[text]] if len(text) == 3 and text.isascii() and text.isdecimal() else guide.search(text)
    choices = []
    for entry in [entry for entry in found if is_offered(entry)][:_MOST_FOUND]:
        names = {code: f" {search_words(name)}" for code, name in entry.subfields.items()}
        named = [code for code, name in names.items() if all(f" {word}" in name for word in wanted)]
        codes = list(entry.subfields) if len(found) == 1 else [*entry.usual_subfields, *named]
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
    if not is_tag or (code != "" if is_control(tag) else code not in field_guide()[tag].subfields):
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
    from marcamc.guess import headings, treatments

    column = asked_column()
    treatments.split_column(editor(), column, headings.marks_in(samples()[column], commas=True) or [";"])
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
