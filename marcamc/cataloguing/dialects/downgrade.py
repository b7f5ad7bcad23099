"""Today's MARC 21 to the 1985 AMC format. Text that AMC has no field for goes into a note."""

from __future__ import annotations

import re

import pymarc

from marcamc.cataloguing.dialects.edits import (
    FORMER_PLACES,
    LOCAL_RESIDUE,
    as_note,
    convert_fields,
    merged,
    recoded,
    report_positions,
    shown,
)
from marcamc.cataloguing.dialects.undo import FieldChange, coded_positions, keep_undo, needs_undo
from marcamc.cataloguing.field_tables import amc_tags, is_local, schema
from marcamc.cataloguing.fixed_fields import former_type, material, with_positions
from marcamc.cataloguing.kinds import other_format
from marcamc.cataloguing.privacy import NONPUBLIC_NOTES, is_marked_private, is_nonpublic
from marcamc.cataloguing.residue import is_residue
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Pair, Record, is_control, make_body, show, subfields, values

_LEVELS = {"a": "d", "b": "d", "i": "c", "s": "c"}
_DATE_TYPES = {"t": "c", "e": "d", "c": "i", "d": "i", "u": "i"}
_PLACES = {today: former for former, today in FORMER_PLACES.items()}
_RETAGGED = {
    "050": "090",
    "060": "096",
    "080": "098",
    "082": "092",
    "084": "098",
    **dict.fromkeys(("647", "648", "653", "654", "658", "662", "688"), "690"),
}
"""To AMC's local fields for call numbers and subjects."""
_NOTES = {"361": "561", "542": "540", "563": "562", "845": "540"}
_TITLES = "210", "222", "246", "247"
_CODED = re.compile(r"00.|03[1348]|04[2478]|33[4-8]|88[2-57]")
"""Fields of codes, which would mean nothing in a note."""
_LINKS = re.compile(r"7[678].")
_BLANK_FIRST = "506", "541", "544", "545", "561", "583"
_LATER_INDICATORS = {("520", "2"), ("520", "3"), ("520", "4"), ("260", "2"), ("260", "3")}
_LOCATION = {"e": "c", "c": "e", "n": "g"}
"""852's subfields in 851."""


def downgrade(record: Record, log: Log) -> Record:
    """The record in AMC, with each change reported. Only bibliographic records change."""
    old = str(record.leader)
    if not material(old) or other_format(old, record.pairs):
        return record
    positions = coded_positions(record) if needs_undo(record) else None
    new = with_positions(old, 6, f"b{_LEVELS.get(old[7], old[7])} ")
    new = with_positions(new, 18, "a " if old[18] == "a" else "  ")
    record.leader = pymarc.Leader(new)
    report_positions("LDR", old, new, "AMC010", log)
    if old[6] != "b":
        record.pairs = [
            (tag, _converted_008(body, old, log) if tag == "008" else body) for tag, body in record.pairs
        ]
    number = record.number
    changes: list[FieldChange] = []

    def convert(tag: str, body: str) -> list[Pair]:
        fields = _converted_field(tag, body, number, log)
        if positions and _is_reversible(tag, body, fields):
            changes.append(FieldChange((tag, body), fields[0]))
        return fields

    convert_fields(record, convert, "AMC011", log)
    if positions:
        keep_undo(record, positions, changes)
    return record


def _is_reversible(tag: str, body: str, fields: list[Pair]) -> bool:
    """Tell whether a field became one other with all its text. The residue must not hold what was dropped."""
    if len(fields) != 1 or fields == [(tag, body)] or is_control(tag) or is_residue(tag, body):
        return False
    return not _dropped_subfields(body, fields)


def _converted_008(old: str, leader: str, log: Log) -> str:
    if len(old) != 40:
        return old
    form = old[29] if material(leader) in ("maps", "visual materials") else old[23]
    kind = former_type(leader, old) or old[6]
    fixed = with_positions(old, 6, _DATE_TYPES.get(kind, kind))
    fixed = with_positions(fixed, 15, _PLACES.get(old[15:18], old[15:18]))
    fixed = with_positions(fixed, 18, f"     {form if form in 'abcdfghijprtz' else ' '}".ljust(17))
    report_positions("008", old, fixed, "AMC010", log)
    return fixed


def _converted_field(tag: str, body: str, number: str | None, log: Log) -> list[Pair]:
    if is_local(tag):
        return [(tag, body)]
    if is_residue(tag, body):
        return [(LOCAL_RESIDUE, body)]
    if tag == "003" and number:
        return [("035", make_body("  ", [("a", f"({body}){number}")]))]
    if is_control(tag):
        fields = [(tag, body)] if tag in amc_tags() and (tag != "007" or body.startswith("h")) else []
    else:
        kept, lost = _without_later_subfields(tag, body)
        if tag in amc_tags():
            fields = [(tag, _amended(tag, kept))]
        else:
            fields = [(new, _amended(new, text)) for new, text in _replacement(tag, kept)]
            lost += _dropped_subfields(kept, fields)
        fields = [field for field in fields if len(field[1]) > 2]
        if fields and lost:
            problem = f"AMC has no place for {', '.join(lost)} of {tag}; dropped."
            log.add("AMC012", problem, tag=tag, value=show(tag, body))
    if not fields:
        log.add("AMC012", f"the field {shown(tag, body)} was dropped.", tag=tag, value=show(tag, body))
    elif is_marked_private(tag, body):
        problem = f"an AMC system may not read that this note is private: {shown(tag, body)}."
        log.add("VAL059", problem, tag=tag, value=show(tag, body))
    return fields


def _without_later_subfields(tag: str, body: str) -> tuple[str, list[str]]:
    """The field without the control subfields that came after 1985, and those subfields."""
    later = "" if tag == "886" else "0158" if tag == "773" else "01578"
    if tag in NONPUBLIC_NOTES and tag != "583":
        later += "x"  # it would become public in a note
    parts = subfields(body)
    lost = [f"${code} {quote(value, 200)}" for code, value in parts if code in later]
    return make_body(body[:2], [part for part in parts if part[0] not in later]), lost


def _dropped_subfields(body: str, fields: list[Pair]) -> list[str]:
    kept = "".join(text for _, text in fields)
    return [f"${code} {quote(value, 200)}" for code, value in subfields(body) if value.strip() not in kept]


def _amended(tag: str, body: str) -> str:
    """Give a field that AMC has the indicators and subfields of 1985."""
    first, second, parts = body[:1], body[1:2], subfields(body)
    if (tag in _BLANK_FIRST and not is_marked_private(tag, body)) or (tag, first) in _LATER_INDICATORS:
        first = " "
    if tag[0] == "6":
        parts = recoded(parts, {"v": "x"})  # form subdivisions were general ones until 1999
    elif tag[0] == "5" and not is_local(tag) and values(body, "u"):
        parts = merged(parts, "a", "u")
    elif tag == "041" and second == " ":
        for code in dict.fromkeys(code for code, _ in parts if code.isalpha()):
            parts = merged(parts, code, separator="")
    return make_body(first + second, parts)


def _replacement(tag: str, body: str) -> list[Pair]:
    """Convert a field that came after 1985 to AMC fields."""
    parts = subfields(body)
    if _CODED.fullmatch(tag):
        return []
    if tag == "852":
        return _location(body)
    if tag == "264":
        return [("260", make_body("  ", parts))]
    if tag in _RETAGGED:
        return [(_RETAGGED[tag], make_body("  ", parts))]
    if tag in _TITLES:
        title = merged([part for part in parts if part[0] in "6abhnp"], "a", "b")
        return [("740", make_body(f"{body[1] if tag == '222' else '0'} ", title))]
    if tag == "720":
        name = [part for part in parts if part[0] in "6ae4"]
        return [("710", make_body("2 ", name))] if body[0] == "2" else [("700", make_body("1 ", name))]
    return _note(tag, body)


def _note(tag: str, body: str) -> list[Pair]:
    """Put a later field's text in an AMC note. A private one goes to a note that is private too."""
    rule = schema("bibliographic").fields.get(tag)
    if tag in ("361", "542") and is_nonpublic(tag, body):
        indicators = "0 " if is_marked_private(tag, body) else "  "
        return as_note("561" if tag == "361" else "583", body, indicators=indicators)
    if tag in _NOTES:
        return as_note(_NOTES[tag], body)
    if tag == "856":
        finding_aid = "finding aid" in body.lower()
        return as_note("555" if finding_aid else "530", body, "Online")
    if _LINKS.fullmatch(tag) and rule:
        return as_note("580", body, rule.name.removesuffix(" entry"))
    return as_note("500", body, rule.name.removesuffix(" note") if rule else f"Field {tag}")


def _location(body: str) -> list[Pair]:
    parts = recoded([part for part in subfields(body) if part[0] in "36abcenhijkm"], _LOCATION)
    parts = merged(parts, "f", "hijkm")
    for code in "bce":
        parts = merged(parts, code, separator=", ")
    notes = [("500", make_body("  ", [("a", note)])) for note in values(body, "z")]
    return [("851", make_body("  ", parts)), *notes]
