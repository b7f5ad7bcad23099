"""AMC, and whatever else MARC has made obsolete in archival records, to today's MARC 21."""

from __future__ import annotations

from functools import cache

import pymarc

from marcamc.cataloguing.codes import LANGUAGE_SUBFIELDS, code_list, unstacked
from marcamc.cataloguing.dialects.edits import (
    FORMER_PLACES,
    LOCAL_RESIDUE,
    RESIDUE,
    Parts,
    as_note,
    convert_fields,
    joined,
    merged,
    recoded,
    report_positions,
    shown,
)
from marcamc.cataloguing.dialects.undo import undo_downgrade
from marcamc.cataloguing.field_tables import schema
from marcamc.cataloguing.filing import filing_title, nonfiling
from marcamc.cataloguing.fixed_fields import former_type, material, with_positions
from marcamc.cataloguing.kinds import other_format
from marcamc.cataloguing.residue import is_residue
from marcamc.core.diagnostics import Log
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, show, subfields, values

_NOTES = "503", "512", "523", "527", "537", "570"
_VARIANTS = "870", "871", "872", "873"
_COUNTS = {"302": "pages", "303": "units", "304": "linear feet"}
_RETAGGED = {"543": "583", "840": "830"}
_ADDED_ENTRIES = "700", "710", "711", "730", "740"
# For each tag, what the obsolete values of an indicator become.
_FIRST = {
    **{tag: {"2": "1"} for tag in ("100", "600", "700", "800")},
    **{tag: {"2": "0", "3": "1"} for tag in ("240", "243")},
    "222": dict.fromkeys("0123", " "),
    "260": {"0": " ", "1": " "},
    "535": {"0": "1", "3": "1"},
}
_SECOND = {
    **{tag: {"0": " ", "1": " "} for tag in ("100", "110", "111", "130", "260")},
    **{tag: {"0": " ", "1": " ", "3": " "} for tag in _ADDED_ENTRIES},
}
_APPENDED = {
    "561": "b",
    **dict.fromkeys(("500", "515", "520", "525", "530", "546", "547", "550", "580"), "z"),
}
_RECODED = {
    **{tag: {"b": "n"} for tag in ("111", "611", "711")},
    **{tag: {"d": "n", "e": "p"} for tag in ("242", "245")},
}
_LOCATION = {"c": "e", "e": "c", "f": "j", "g": "n"}
"""851's subfields in 852."""


def upgrade(record: Record, log: Log) -> Record:
    """The record in today's MARC 21, with each change reported. Only bibliographic records change."""
    old = str(record.leader)
    if not material(old) or other_format(old, record.pairs):
        return record
    if (former := undo_downgrade(record, log)) is not record:
        record.leader, record.pairs = former.leader, sorted(former.pairs, key=lambda pair: pair[0][0])
        old = str(record.leader)
        log.add(
            "AMC006", "the entry has again the fields and codes that it had before it was written as AMC."
        )
    new = old
    if old[6] == "b":
        new = with_positions(old, 6, f"{'p' if old[7] in 'cd' else 't'}{old[7]}a")
        record.leader = pymarc.Leader(new)
        report_positions("LDR", old, new, "AMC001", log)
    record.pairs = [
        (tag, _converted_008(body, old, new, log) if tag == "008" else body) for tag, body in record.pairs
    ]
    fixed = record.first("008") or ""
    language = fixed[35:38] if len(fixed) == 40 else ""
    convert_fields(record, lambda tag, body: _converted_field(tag, body, language, log), "AMC002", log)
    _report_obsolete_codes(record, log)
    return record


def _converted_008(old: str, old_leader: str, leader: str, log: Log) -> str:
    if len(old) != 40:
        return old
    fixed, layouts = old, schema("bibliographic").layouts
    if today := former_type(old_leader, old):
        fixed = with_positions(fixed, 6, today)
    if fixed[6] == "n" and not fixed[7:15].strip(" u"):
        fixed = with_positions(fixed, 7, "u" * 8)
    if fixed[15:18] in FORMER_PLACES:
        fixed = with_positions(fixed, 15, FORMER_PLACES[fixed[15:18]])
    for place in 23, 39:
        fixed = with_positions(
            fixed, place, successor_in_008(old_leader, place, fixed[place]) or fixed[place]
        )
    for start, end, _, codes in layouts[f"008 {material(old_leader)}"].faults(fixed):
        if fixed[start:end] in codes and " " in codes and not codes[" "].obsolete:
            fixed = with_positions(fixed, start, " ")
    if leader[6] != old_leader[6] and leader[6] == "t":
        fixed = with_positions(fixed, 18, f"     {fixed[23]}     000 0 ")
    report_positions("008", old, fixed, "AMC001", log)
    return fixed


def successor_in_008(leader: str, place: int, code: str) -> str | None:
    """Return the code that has replaced an obsolete form of item or cataloguing source."""
    if place == 39 and code in ("a", "b", "n"):
        return "d"
    if place == 23 and code == "p" and material(leader) == "mixed materials":
        return "r"  # a photocopy is a reproduction in regular print
    return None


def successor_fields(tag: str, body: str) -> list[Pair] | None:
    """Return the fields that replace an obsolete one, unless the choice of them is our own convention."""
    return None if tag in _VARIANTS else _replacement(tag, body)


def successor_indicator(tag: str, place: int, value: str) -> str | None:
    """Return the value that has replaced an obsolete one in indicator 0 or 1, unless it is a guess."""
    if (tag, place, value) == ("535", 0, "3"):
        return None
    return (_SECOND if place else _FIRST).get(tag, {}).get(value)


def with_current_subfields(tag: str, body: str) -> str:
    """Move the text of obsolete subfields to the ones that have replaced them."""
    if tag in _APPENDED and SUBFIELD + _APPENDED[tag] in body:
        return make_body(body[:2], merged(subfields(body), "a", _APPENDED[tag]))
    if tag in _RECODED:
        return make_body(body[:2], recoded(subfields(body), _RECODED[tag]))
    return body


def with_languages_apart(body: str) -> str:
    """Give each language code of an 041 a subfield of its own."""
    apart = [
        (code, one)
        for code, value in subfields(body)
        for one in (unstacked(value) if code in LANGUAGE_SUBFIELDS else [value])
    ]
    return make_body(body[:2], apart)


def _converted_field(tag: str, body: str, language: str, log: Log) -> list[Pair]:
    if tag not in _changed_tags():
        return [(tag, body)]
    fields = [] if tag in ("002", "039") else _replacement(tag, body)
    if fields is None:
        return [(tag, _amended(tag, body, language, log))]
    if not fields:
        log.add("AMC003", f"the field {shown(tag, body)} was dropped.", tag=tag, value=show(tag, body))
    return fields


@cache
def _changed_tags() -> frozenset[str]:
    tables = _NOTES, _VARIANTS, _COUNTS, _RETAGGED, _FIRST, _SECOND, _APPENDED, _RECODED
    return frozenset(("002", "039", "041", "265", "440", "630", "755", "851", LOCAL_RESIDUE)).union(*tables)


def _replacement(tag: str, body: str) -> list[Pair] | None:
    """The fields that take an obsolete field's place; None for a field that is still current."""
    parts = subfields(body)
    if tag == "851":
        return [("852", make_body("  ", merged(recoded(parts, _LOCATION), "e", "d", ", ")))]
    if tag == "755":
        return [("655", make_body(" 7" if values(body, "2") else " 4", parts))]
    if tag == "265":
        return [("037", make_body("  ", merged(parts, "b", "a")))]
    if tag == "440":
        statement = [part for part in parts if part[0] not in "w0"]
        traced = [part for part in parts if part[0] != "6"]
        return [
            ("490", make_body("1 ", merged(statement, "a", "np"))),
            ("830", make_body(" " + body[1:2], traced)),
        ]
    if tag in _COUNTS:
        return [("300", make_body("  ", _with_unit(parts, _COUNTS[tag])))]
    if tag in _NOTES:
        return as_note("500", body)
    if tag in _VARIANTS:
        # $j only says which field this is a variant of.
        return as_note("500", body, "Variant title" if tag == "873" else "Variant name", without="j")
    if tag in _RETAGGED:
        return [(_RETAGGED[tag], body)]
    if is_residue(tag, body):
        return [(RESIDUE, body)]
    return None


def _with_unit(parts: Parts, unit: str) -> Parts:
    """Add to a bare number the unit that the obsolete tag implied."""
    for place, (code, value) in enumerate(parts):
        if code == "a" and not any(map(str.isalpha, value)):
            parts[place] = code, joined([value.rstrip(". "), unit])
    return parts


def _amended(tag: str, body: str, language: str, log: Log) -> str:
    first, second = body[:1], body[1:2]
    if tag == "535" and first == "3":
        problem = "first indicator 3 (holder of oral tapes) is taken as 1 (holder of originals)"
        log.add("AMC004", f"{problem} in {shown(tag, body)}.", tag=tag, value=show(tag, body))
    if tag in ("130", "630", "730", "740") and first == " ":
        first = str(nonfiling(filing_title(body), language))
    indicators = _FIRST.get(tag, {}).get(first, first) + _SECOND.get(tag, {}).get(second, second)
    if tag == "041" and second == " ":
        return with_languages_apart(body)
    return with_current_subfields(tag, indicators + body[2:])


def _report_obsolete_codes(record: Record, log: Log) -> None:
    """Report obsolete codes. They have no single successor, so a cataloguer must choose."""
    used = []
    for tag, body in record.pairs:
        if tag == "008" and len(body) == 40:
            used += [(tag, "countries", body[15:18].rstrip()), (tag, "languages", body[35:38])]
        elif tag == "041" and body[1:2] == " ":
            used += [(tag, "languages", code) for code in values(body, LANGUAGE_SUBFIELDS)]
        elif tag == "043":
            used += [(tag, "geographic-areas", code) for code in values(body, "a")]
    for tag, name, code in dict.fromkeys(used):
        if (known := code_list(name).get(code)) and known.obsolete:
            log.add(
                "AMC005", f"the code {code} ({known.name}) is obsolete, and was kept.", tag=tag, value=code
            )
