"""Convert between an entry of the subject table and the heading of an authority record."""

from __future__ import annotations

import re
from datetime import datetime

from marcamc.cataloguing import fixed_fields as fixed
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.record import Pair, Record, make_body, show, subfields, values
from marcamc.formats.zboray.lookups import UNKNOWN_TYPE
from marcamc.vocabulary.headings import NAMES, in_field
from marcamc.vocabulary.model import ESTABLISHED, entry_of

UNKNOWN_HEADING = "190"
"""The local tag of a heading whose type is unknown."""

_HEADING_TAGS = {f"6{kind}": f"1{kind}" for kind in (*NAMES, "47", "48", "51", "55")} | {"691": "151"}
"""Any other subject, such as an occupation, is established as a topic."""
_SUBJECT_TAGS = {f"1{kind}": f"6{kind}" for kind in (*NAMES, "50", "51", "55")}
"""Any other heading, such as an event, is a local subject."""
_THESAURI = {"0": "a", "1": "b", "2": "c", "3": "d", "5": "k", "6": "v"}
"""008/11 by second indicator."""
_OWN_NUMBER = re.compile(r"\(zboray\)(6\d\d)/(.+)")


def heading_field(subject: Pair) -> Pair | None:
    """The 1XX for a subject: `600 14 $aVoss, Ada.$2local` gives `100 1# $aVoss, Ada`."""
    tag, body = subject
    if (heading := in_field(tag, body)) is None:
        return None
    *parts, (code, last) = heading.parts
    is_unknown = any(note.startswith(UNKNOWN_TYPE) for note in values(body, "7"))
    own = UNKNOWN_HEADING if is_unknown else _HEADING_TAGS.get(tag, "150")
    indicators = " " + body[0] if own == "130" else body[0] + " " if own[1:] in NAMES else "  "
    return own, make_body(indicators, [*parts, (code, strip_closing(last) or last)])


def heading_key(field: Pair) -> str:
    """Identify the heading of a 1XX or 5XX, whatever its letter case and closing punctuation."""
    heading = in_field(*field)
    return f"{heading.kind} {heading.key}" if heading else ""


def subject_key(subject: Pair) -> str:
    heading = heading_field(subject)
    return heading_key(heading) if heading else ""


def authority_record(code: str, subject: Pair, now: datetime) -> Record | None:
    """Make the record of an entry that has none stored. Its 035 keeps the tag and the code."""
    tag, body = subject
    if (heading := heading_field(subject)) is None:
        return None
    leader = fixed.new_leader("z")
    data = fixed.with_positions(fixed.new_008(leader, now), 11, _thesaurus(subject))
    data = fixed.with_positions(data, 29, "n")
    if heading[0] == "100":
        data = fixed.with_positions(data, 32, "n" if body[0] == "3" else "a")
    pairs = [("001", code), ("008", data), ("035", make_body("  ", [("a", f"(zboray){tag}/{code}")]))]
    pairs += [("040", make_body("  ", [("f", source)])) for source in values(body, "2")[:1]]
    pairs.append(heading)
    if sum(mark != "2" for mark, _ in subfields(body)) > len(subfields(heading[1])):
        pairs.append(("667", make_body("  ", [("a", f"In records: {show(tag, body)}")])))
    return Record(leader, pairs)


def _thesaurus(subject: Pair) -> str:
    _, body = subject
    return _THESAURI.get(body[1:2], "z")


def own_code(record: Record) -> str | None:
    """The code that a record had in the subject table that it was read from."""
    found = _own_number(record)
    return found[2] if found else None


def _own_number(record: Record) -> re.Match[str] | None:
    numbers = (number for tag, body in record.pairs if tag == "035" for number in values(body, "a"))
    return next(filter(None, map(_OWN_NUMBER.fullmatch, numbers)), None)


def subject_field(record: Record) -> Pair | None:
    """The 6XX that a catalogue record would use. A reference, a subdivision or a deleted heading has none."""
    entry = entry_of(record)
    if entry is None or entry.status != ESTABLISHED or entry.heading.is_subdivision:
        return None
    heading = entry.heading
    tag = _SUBJECT_TAGS.get(f"1{heading.kind}", "690")
    if (own := _own_number(record)) and _HEADING_TAGS.get(own[1], "150") == f"1{heading.kind}":
        tag = own[1]
    if tag in ("656", "657"):
        return tag, make_body(" 7", [*heading.parts, ("2", entry.origin.scheme or "local")])
    if tag not in _SUBJECT_TAGS.values():
        return tag, make_body("  ", heading.parts)
    first = heading.indicators[1 if tag == "630" else 0] if heading.kind in NAMES else " "
    indicators = {letter: indicator for indicator, letter in _THESAURI.items()}
    return tag, make_body(first + indicators.get((record.first("008") or "")[11:12], "4"), heading.parts)
