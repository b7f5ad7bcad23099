"""Give a record the shape that every serialization needs, and say what was changed.

Readers use this on what they find, and writers on what programs hand them. Only structure is
repaired. An indicator, code or tag that can be stored but is not defined is a matter for validation.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import FIELD_END, SUBFIELD, Packed, Pair, is_control, join
from marcamc.formats.marc.fast import TAG, are_sound_fields, is_sound_data

UNKNOWN_TAG = "XXX"
LEADER_TAGS = ("LDR", "000")
DEFAULT_LEADER = "00000nam a2200000uu 4500"

_SOUND_LEADER = re.compile(r"[0-9 ]{5}[ -~]{5}22[0-9 ]{5}[ -~]{3}4500")
# The text around the fixed parts of a leader that has lost or gained characters.
_LEADER_PARTS = re.compile(r"[0-9 ]*+(.{2,6}?)22[0-9 ]{4,5}(.{0,4}?)450[0 ]?")
_NOT_PRINTABLE = re.compile("[^ -~]")
_NOT_INDICATOR = re.compile("[^ -~]|#")
_INDICATORS = re.compile("[ 0-9#\xa0]{2}")
_STAND_INS = str.maketrans("^#\xa0", "   ")


def is_unimarc(pairs: list[Pair]) -> bool:
    return are_unimarc_tags([tag for tag, _ in pairs])


def are_unimarc_tags(tags: Sequence[str]) -> bool:
    """UNIMARC has its title in 200, and no 008 or 245."""
    return "200" in tags and "008" not in tags and "245" not in tags


def blanks_restored(text: str, tag: str, log: Log) -> str:
    """The leader or a 006-008 with blanks for the signs that some systems export in their place."""
    if "^" not in text and "#" not in text and "\xa0" not in text:
        return text
    log.add("MRC009", f"{quote(text)} has ^, # or no-break spaces; they are now blanks.", tag=tag, value=text)
    return text.translate(_STAND_INS)


def sound_leader(leader: str | None, tags: Sequence[str], log: Log) -> str:
    """A leader of 24 printable characters, with `22` and `4500` in their places."""
    if leader is None or not leader.strip():
        log.add("MRC028", f"there is no leader; {quote(DEFAULT_LEADER)} was supplied.", tag="LDR")
        return DEFAULT_LEADER
    if _SOUND_LEADER.fullmatch(leader):
        return leader
    new = _NOT_PRINTABLE.sub(" ", leader if len(leader) == 24 else _resized(leader))
    length, base = (n if re.fullmatch("[0-9 ]+", n) else "00000" for n in (new[:5], new[12:17]))
    entry_map = "450 " if new[20:] == "450 " and are_unimarc_tags(tags) else "4500"
    new = f"{length}{new[5:10]}22{base}{new[17:20]}{entry_map}"
    if new != leader:
        fault = "is malformed" if len(leader) == 24 else f"has {len(leader):,} characters, not 24"
        code = "MRC008" if len(leader) == 24 else "MRC028"
        log.add(code, f"the leader {quote(leader)} {fault}; it is now {quote(new)}.", tag="LDR", value=leader)
    return new


def _resized(leader: str) -> str:
    parts = _LEADER_PARTS.fullmatch(leader.strip())
    if not parts:
        return leader.strip("\r\n\t").ljust(24)[:24]
    kind, form = parts.groups()
    if len(form) < 3 and form[:1] in ("a", "c", "i"):  # these are codes of Leader/18, and none of /17
        form = " " + form
    return f"00000{kind:5.5}2200000{form:3.3}4500"


def pack(pairs: list[Pair], log: Log) -> Packed:
    """The fields, each with a tag, two indicators and coded subfields."""
    tags, text = join(pairs)
    if text.count(FIELD_END) == len(tags) - 1 and are_sound_fields(tags, text):
        return tags, text
    return join([_sound_field(tag, body, log) for tag, body in pairs])


def _sound_field(tag: str, body: str, log: Log) -> Pair:
    tag = _sound_tag(tag, log)
    if FIELD_END in body:
        log.add("MRC003", "a field terminator (1E) in the text was replaced by U+FFFD.", tag=tag)
        body = body.replace(FIELD_END, "\ufffd")
    if is_control(tag) or is_sound_data(body):
        return tag, body
    head, *parts = body.split(SUBFIELD)
    if len(head) > (3 if parts else 2):
        head, text = (head[:2], head[2:]) if _INDICATORS.match(head) else ("  ", head)
        if text.strip():
            parts.insert(0, "a" + uncoded(text, tag, log))
        elif text:
            log.add("MRC010", "there were blanks after the indicators; they were removed.", tag=tag)
    indicators = _NOT_INDICATOR.sub(" ", head[:2].ljust(2))
    if indicators != head:
        _report_indicators(head, indicators, tag, log)
    if "" in parts:
        log.add("MRC012", "a subfield delimiter with no code and no text was removed.", tag=tag)
    return tag, SUBFIELD.join([indicators, *[_coded(part, tag, log) for part in parts if part]])


def _sound_tag(tag: str, log: Log) -> str:
    if TAG.fullmatch(tag):
        return tag
    # A spreadsheet or a script that takes tags for numbers drops their zeros.
    new = tag.zfill(3) if re.fullmatch("0?[1-9]|[1-9][0-9]", tag) else UNKNOWN_TAG
    log.add("MRC013", f"{quote(tag)} is not a field's tag; the field is kept as {new}.", tag=new, value=tag)
    return new


def uncoded(text: str, tag: str, log: Log) -> str:
    """Report text that stands in a data field outside any subfield, and give it back."""
    message = f"{quote(text, 40)} has no subfield code; it is kept as $a."
    log.add("MRC011", message, tag=tag, subfield="a", value=text)
    return text


def _report_indicators(old: str, new: str, tag: str, log: Log) -> None:
    log.add("MRC010", f"the indicators {quote(old)} are now {quote(new)}.", tag=tag, value=old)


def _coded(part: str, tag: str, log: Log) -> str:
    """A subfield that opens with a usable code. A character that may be text stays in the text."""
    code = part[0]
    if "!" <= code <= "~":
        return part
    letter = unicodedata.normalize("NFD", code)[0]
    new = letter + part[1:] if "a" <= letter <= "z" else "a" + (part[1:] if code <= " " else part)
    _report_code(code, new[0], new[1:], tag, log)
    return new


def _report_code(old: str, new: str, value: str, tag: str, log: Log) -> None:
    message = f"{quote(old)} is not a subfield code; {quote(value, 40)} is kept as ${new}."
    log.add("MRC012", message, tag=tag, subfield=new, value=value)


def assemble(tag: str, ind1: str, ind2: str, parts: Iterable[tuple[str, str]], log: Log) -> str:
    """The body of a data field from XML or JSON, where indicators and codes may have any length."""
    pieces = [ind1 + ind2]
    if len(ind1) != 1 or len(ind2) != 1 or SUBFIELD in pieces[0]:
        pieces[0] = "".join([indicator.strip()[:1] or " " for indicator in (ind1, ind2)])
        _report_indicators(f"{ind1}, {ind2}", pieces[0], tag, log)
    for code, value in parts:
        if len(code) != 1 or code == SUBFIELD:
            # A word for a code is a local habit, and $9 is the subfield that MARC leaves to local use.
            old, code = code, "9" if len(code.strip()) > 1 else code.strip() or "a"
            _report_code(old, code, value, tag, log)
        if SUBFIELD in value:
            problem = f"a subfield delimiter (1F) inside ${code} was replaced by U+FFFD."
            log.add("MRC003", problem, tag=tag, subfield=code)
            value = value.replace(SUBFIELD, "\ufffd")
        pieces.append(code + value)
    return SUBFIELD.join(pieces)


def as_control_field(tag: str, text: str, log: Log) -> str:
    """The body for what XML or JSON gives as a control field. Aleph's FMT comes that way."""
    if is_control(tag):
        return text
    return assemble(tag, " ", " ", [("a", uncoded(text, tag, log))] if text else [], log)
