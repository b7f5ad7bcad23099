"""Fields and their parts by name, for the menus of a search and of a rule."""

from __future__ import annotations

import re
from functools import cache
from typing import cast

from flask import g

import marcamc
from marcamc.cataloguing.addresses import has_positions
from marcamc.workbench import opened_file
from marcamc.workbench.views import work

Choices = dict[str, str]
"""A menu's labels, by their values."""

SETS = {
    "XXX": "Any field",
    "5XX": "All notes",
    "6XX": "All subjects",
    "7XX": "All added names and links",
    "9XX": "All local fields",
}
SEARCH_FIELDS = {
    "": "Any field",
    "title": "Title",
    "author": "Names of creators",
    "subject": "Subjects",
    "date": "Dates, as 1900-1950",
    "number": "Record number",
}
_POSITIONS = {
    "LDR": {
        "/05": "Record status",
        "/06": "Type of record",
        "/07": "Bibliographic level",
        "/08": "Type of control",
        "/17": "Encoding level",
        "/18": "Cataloguing rules",
    },
    "008": {
        "/06": "Type of date",
        "/07-10": "First year",
        "/11-14": "Second year",
        "/15-17": "Country code",
        "/35-37": "Language code",
    },
}
_TAG = re.compile(r"[0-9A-Za-z]{3}")


def guide() -> marcamc.FieldGuide:
    """The guide for the source's kind of record. It is cached for the request."""
    if "field_guide" not in g:
        g.field_guide = marcamc.field_guide(
            "authority" if opened_file.is_vocabulary(work()) else "bibliographic"
        )
    return cast(marcamc.FieldGuide, g.field_guide)


def field_name(tag: str) -> str:
    """`Summary (520)`."""
    if tag == "LDR":
        return "Leader"
    return f"{SETS.get(tag.upper()) or guide()[tag].name.removesuffix(f' {tag}')} ({tag})"


def in_file() -> Choices:
    """The fields that the source has. A damaged tag cannot be named in a rule or a search."""
    return {tag: field_name(tag) for tag in opened_file.browser(work()).tags if _TAG.fullmatch(tag)}


def sets_of_fields() -> Choices:
    return {"XXX": field_name("XXX")} if guide().kind == "authority" else {t: field_name(t) for t in SETS}


def search_menu() -> dict[str, Choices]:
    named = SEARCH_FIELDS
    if guide().kind == "authority":
        named = {"": "Any field", "1XX": "Heading", "4XX": "Terms not used", "number": "Record number"}
    return {"": named, "Fields in these records": {t: name for t, name in in_file().items() if t.isdigit()}}


@cache
def _by_group(kind: str) -> dict[str, Choices]:
    return {
        group: {entry.tag: f"{entry.name} ({entry.tag})" for entry in entries}
        for group, entries in marcamc.field_guide(kind).groups.items()
    }


def every_field() -> dict[str, Choices]:
    return _by_group(guide().kind)


def subfields(tag: str) -> Choices:
    """A field's subfields, as the ends of their addresses: `$a`."""
    if has_positions(tag):
        return {}
    return {f"${code}": f"{name} (${code})" for code, name in guide()[tag].subfields.items()}


def coded_parts(tag: str) -> Choices:
    """A field's positions or indicators, as the ends of their addresses: `/35-37`, `/ind2`."""
    if has_positions(tag):
        named = _POSITIONS.get(tag, {}) if guide().kind == "bibliographic" or tag == "LDR" else {}
        return {part: f"{name} ({part})" for part, name in named.items()}
    entry, labels = guide()[tag], {}
    for part, place, indicator in (("/ind1", "First", entry.first), ("/ind2", "Second", entry.second)):
        plain = f"{place} indicator"
        labels[part] = f"{plain}: {indicator.label}" if indicator and indicator.label != plain else plain
    return labels


def indicator_values(tag: str, part: str) -> Choices:
    """An indicator's values by name, with `#` for a blank. Empty for any other part."""
    indicator = {"/ind1": guide()[tag].first, "/ind2": guide()[tag].second}.get(part)
    return {code.replace(" ", "#"): name for code, name in indicator.values.items()} if indicator else {}


def address_name(address: str) -> str:
    """`Title (245), Dates ($f)`."""
    tag, part = address[:3].upper(), address[3:]
    if not part:
        return field_name(tag)
    return f"{field_name(tag)}, {(subfields(tag) | coded_parts(tag)).get(part, part)}"
