"""The mends that the checks of `designation` offer. Each gives None where a cataloguer must choose."""

from __future__ import annotations

import re

from marcamc.cataloguing.dialects.upgrade import successor_fields, successor_indicator, with_current_subfields
from marcamc.cataloguing.field_tables import current
from marcamc.cataloguing.fixed_fields import with_positions
from marcamc.cataloguing.linkage import relink
from marcamc.commands.validate.context import Changes, RecordContext
from marcamc.commands.validate.description import MAIN_ENTRIES, NONFILING_PLACES, certain_count
from marcamc.core.record import SUBFIELD, Pair, is_control, subfields

_WORDS = re.compile(r"\w+").findall
_LINE_BREAKS = re.compile(r"[ ]*+[\t\n\r][ \t\n\r]*+|[ ]++")
_HOLDINGS = re.compile("85[12]|8[67][3-8]").fullmatch
_SERIES_ENTRY = re.compile("8(?:00|1[01]|30|40|9[6-9])").fullmatch


def current_fields(record: RecordContext, tag: str, _: str) -> Changes | None:
    """Replace all the fields with an obsolete tag, which share one finding, and their 880s."""
    if record.authority or not record.may_upgrade or tag not in record.fields:
        return None
    if any(found.tag == tag for found in record.repairs):
        return None  # the reader doubts its text, which a 440 would hand on to two fields
    changes: Changes = {}
    for body in record.fields[tag]:
        changes[tag, body] = successor_fields(tag, body) or []
        for script in record.in_other_scripts(tag, body):
            first = (successor_fields(tag, script) or [])[:1]
            changes["880", script] = [("880", relink(new, new_tag)) for new_tag, new in first]
    return changes if all(new and _keeps_text(body, new) for (_, body), new in changes.items()) else None


def _keeps_text(old: str, new: list[Pair]) -> bool:
    def words(body: str) -> set[str]:
        return {word for code, text in subfields(body) if code != "6" for word in _WORDS(text)}

    return words(old) <= set().union(*(words(body) for _, body in new))


def current_subfields(record: RecordContext, tag: str, body: str) -> str | None:
    return with_current_subfields(tag, body) if record.may_upgrade and not record.authority else None


def first_indicator(record: RecordContext, tag: str, body: str) -> str | None:
    value = _indicator(record, tag, body, 0)
    return value and with_positions(body, 0, value)


def second_indicator(record: RecordContext, tag: str, body: str) -> str | None:
    value = _indicator(record, tag, body, 1)
    return value and with_positions(body, 1, value)


def _indicator(record: RecordContext, tag: str, body: str, place: int) -> str | None:
    """Find the one value that can take the place of an undefined or obsolete indicator."""
    rule, old = record.schema.fields[tag], body[place : place + 1]
    known = rule.second if place else rule.first
    if len(body) < 4 or (old in known and not record.may_upgrade):
        return None
    if current(known) == "#":
        return None if tag[0] == "6" and old not in known else " "  # 651 20 may well be a 610
    if record.authority:
        return None
    if successor := successor_indicator(tag, place, old):
        return successor
    if NONFILING_PLACES.get(tag) == place:
        return certain_count(record, tag, body)
    if (tag, place) == ("245", 0):
        return "0" if MAIN_ENTRIES.isdisjoint(record.fields) else "1"
    if (tag, place) == ("490", 0) and not any(map(_SERIES_ENTRY, record.fields)):
        return "0"
    if place and tag[0] == "6" and old == " " and "7" in known and f"{SUBFIELD}2" in body:
        return "7"
    return None


def source_indicator(record: RecordContext, tag: str, body: str) -> str | None:
    """Set 7 where the indicator says that no source is named. If it names another, either may be right."""
    return with_positions(body, 1, "7") if body[1:2] == "4" else None


def one_copy(tag: str, body: str) -> Changes | None:
    """Drop a field's copies. Two equal fields of holdings may stand for two copies on the shelf."""
    return None if _HOLDINGS(tag) else {(tag, body): [(tag, body)]}


def without_empty_parts(tag: str, body: str) -> str | Changes | None:
    """Drop empty subfields, and the field if nothing is left. One with a link may hold its 880's place."""
    opening, *parts = body.split(SUBFIELD)
    kept = [part for part in parts if part[1:].strip(" ")]
    if not kept and not opening[2:].strip():
        return {(tag, body): []}
    return SUBFIELD.join([opening, *kept]) if any(part[0] not in "68" for part in kept) else None


def on_one_line(tag: str, body: str) -> str:
    """Put one blank for each run of line breaks and tabs, or none at either end of a subfield."""
    if is_control(tag):
        return body
    opening, *parts = body.split(SUBFIELD)
    for place, part in enumerate(parts):
        if not part.isprintable():
            text = _LINE_BREAKS.sub(lambda run: " " if run[0].strip(" ") else run[0], part[1:]).strip(" ")
            is_broken_address = part[0] == "u" and "://" in text and " " in text
            parts[place] = part if is_broken_address else part[0] + text
    return SUBFIELD.join([opening, *parts])
