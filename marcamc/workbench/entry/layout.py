"""Arrange a record's form for the page: its groups, and the fields that each shows or offers."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import marcamc
from marcamc.cataloguing.fixed_fields import LEVELS, TYPES
from marcamc.cataloguing.residue import is_residue

if TYPE_CHECKING:
    from marcamc.commands.entry.fields import FormField

SUBJECTS = "Subjects"
CODES = "Numbers and codes"

TYPE_NAMES = {"b": "Archives and manuscripts (AMC)"} | {
    code: name.capitalize() for name, code in TYPES.items() if code != "z"
}
LEVEL_NAMES = {code: name.capitalize() for name, code in LEVELS.items()} | {
    "d": "Part of a collection",
    "m": "Single item",
    "a": "Article or chapter",
    "i": "Updated in place",
}


class Group(NamedTuple):
    name: str
    fields: list[FormField]
    offered: list[marcamc.FieldGuideEntry]
    """The fields that can be added to it by name."""


class Layout(NamedTuple):
    number: FormField | None
    """The 001, which stands at the top."""
    groups: list[Group]
    hidden: list[FormField]
    others: list[marcamc.FieldGuideEntry]
    """The fields that no group offers."""


def arrange(form: marcamc.RecordForm, *, is_full: bool) -> Layout:
    """The short form offers no fields, and hides numbers and codes unless a finding is about one."""
    number = next((field for field in form.fields if field.tag == "001"), None)
    rest = [field for field in form.fields if field is not number]
    hidden = [field for field in rest if _is_hidden(field, is_full)]
    shown = [field for field in rest if not _is_hidden(field, is_full)]
    groups = []
    for name in form.guide.groups:
        group = Group(name, _in_group(form, name, shown), _offered(form, name) if is_full else [])
        if group.fields or group.offered or name == SUBJECTS or (is_full and name == CODES):
            groups.append(group)
    others = [entry for entry in form.guide if not _is_usual(form, entry)]
    return Layout(number, groups, hidden, sorted(others, key=lambda entry: entry.name))


def _in_group(form: marcamc.RecordForm, name: str, fields: list[FormField]) -> list[FormField]:
    """Subjects stand in the record's order, and other fields in the guide's."""
    own = [field for field in fields if field.guide.group == name]
    ranks = {entry.tag: rank for rank, entry in enumerate(form.guide.groups[name])}
    return own if name == SUBJECTS else sorted(own, key=lambda field: ranks.get(field.tag, len(ranks)))


def _offered(form: marcamc.RecordForm, name: str) -> list[marcamc.FieldGuideEntry]:
    needless = {field.tag for field in form.fields if field.is_empty or not field.guide.repeatable}
    return [
        entry for entry in form.guide.groups[name] if _is_usual(form, entry) and entry.tag not in needless
    ]


def _is_usual(form: marcamc.RecordForm, entry: marcamc.FieldGuideEntry) -> bool:
    return bool(entry.help) and (entry.in_amc if form.is_amc else not entry.obsolete)


def _is_hidden(field: FormField, is_full: bool) -> bool:
    if field.findings:
        return False
    if field.original and is_residue(*field.original):
        return True
    return not is_full and field.guide.group == CODES
