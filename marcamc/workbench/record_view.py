"""A record as the pages show it: in catalogue form, with each field by its name, or as MARC."""

from __future__ import annotations

from typing import NamedTuple

import pymarc

from marcamc.cataloguing import display
from marcamc.cataloguing.guide import FieldGuideEntry, field_guide
from marcamc.cataloguing.privacy import is_nonpublic
from marcamc.core.record import make_body

_NOT_IN_CATALOGUE_FORM = ("003", "005", "006", "007", "008", "245")


class MarcLine(NamedTuple):
    tag: str
    indicators: str
    subfields: list[tuple[str, str]]
    """A control field has one, with no code."""


class Line(NamedTuple):
    text: str
    is_private: bool


class Entry(NamedTuple):
    """The fields of one tag."""

    tag: str
    label: str
    lines: list[Line]


class CatalogueForm(NamedTuple):
    title: str
    entries: list[Entry]


def marc_lines(record: pymarc.Record) -> list[MarcLine]:
    lines = [MarcLine("LDR", "", [("", str(record.leader))])]
    for field in record.fields:
        if field.control_field:
            lines.append(MarcLine(field.tag, "", [("", field.data or "")]))
        else:
            indicators = (field.indicator1 + field.indicator2).replace(" ", "#")
            lines.append(MarcLine(field.tag, indicators, [(code, value) for code, value in field.subfields]))
    return lines


def catalogue_form(record: pymarc.Record) -> CatalogueForm:
    is_authority = str(record.leader)[6:7] == "z"
    guide = field_guide("authority" if is_authority else "bibliographic")
    entries: dict[str, Entry] = {}
    for field in record.fields:
        if field.tag not in _NOT_IN_CATALOGUE_FORM and (text := _text(field, guide[field.tag])):
            label = guide[field.tag].name.removesuffix(f" {field.tag}")
            entry = entries.setdefault(field.tag, Entry(field.tag, label, []))
            body = make_body(field.indicator1 + field.indicator2, field.subfields)
            entry.lines.append(Line(text, is_nonpublic(field.tag, body)))
    if is_authority:
        title = next((entry.lines[0].text for tag, entry in entries.items() if tag.startswith("1")), "")
    else:
        marks = display.TITLE_AND_DATES | {"c": " / ", "h": " "}
        title = " ".join(display.joined(field.subfields, marks) for field in record.get_fields("245"))
    return CatalogueForm(title, list(entries.values()))


def _text(field: pymarc.Field, about: FieldGuideEntry) -> str:
    """The subfields as one phrase. Those with a digit for a code are links and sources, and are left out."""
    if field.control_field:
        return field.data or ""
    parts = [(code, value) for code, value in field.subfields if value and (code == "3" or code.isalpha())]
    if field.tag.startswith(("8", "9", "77")) and len(parts) > 1:  # places and links mean little unnamed
        return "; ".join(f"{about.subfield_name(code)}: {value}" for code, value in parts)
    has_subdivisions = field.tag.startswith(("6", "15", "45", "55"))
    text = ""
    for code, value in parts:
        if not text:
            text = value
        elif has_subdivisions and code in display.SUBDIVISIONS:
            text = f"{text} — {value}"
        elif text[-1] in ".,:;/-" or value.startswith("(") or (field.tag == "300" and code == "f"):
            text += f" {value}"
        else:
            text += f", {value}"
    return text
