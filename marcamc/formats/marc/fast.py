"""Decode and encode sound records of ISO 2709 and MARCXML in Python, for what the compiled core does not do.

Every function is pure and reports nothing. At any doubt it returns None, and the caller takes the slow
path, which repairs and reports.
"""

from __future__ import annotations

import re
import string
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate, product, repeat

from marcamc.cataloguing.notes import FIELD_LIMIT
from marcamc.core.record import FIELD_END, SUBFIELD, Pair, unpack

ISO2709_LIMIT = 99_999
"""Bytes in one record."""
XML_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
XML_RECORD_START = re.compile(r"<((?:[\w.-]+:)?)record(?:\s[^<>]*)?>", re.ASCII)
TAG = re.compile("(?!LDR|000)[0-9A-Za-z]{3}")

_CONTROL_TAGS = frozenset(f"{number:03}" for number in range(1, 10))
_DATA_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_FIELD_START = re.compile('[ -"$-~]{2}\x1f')
_BAD_FIELD_START = re.compile('\x1e(?![ -"$-~][ -"$-~]\x1f)')
_BAD_CODE = re.compile("\x1f[^!-~]")

_DOUBT = "\0"
"""Marks a failed look-up in text that is being built. XML cannot hold it, so no sound text has it."""
_ENTITY = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#([0-9]{1,7})|#x([0-9A-Fa-f]{1,6}));|&")
_ATTRIBUTE = re.compile(r"""\s+(tag|ind1|ind2)=(?:"([^"&\t\n]*)"|'([^'&\t\n]*)')""", re.ASCII)
_DELIMITER = re.compile("\x1f(.)")
_NEXT_SUBFIELD = {
    code: f'</subfield>\n    <subfield code="{code}">' for code in string.ascii_letters + string.digits
}


def are_sound_fields(tags: Sequence[str], text: str) -> bool:
    """Test that the tags are tags, and that the data fields in `text` have indicators and codes."""
    controls = next((place for place, tag in enumerate(tags) if tag not in _CONTROL_TAGS), 0)
    if _DATA_TAGS.issuperset(tags[controls:]):  # as usual: control fields first, and numeric tags
        return is_sound_data(text.split(FIELD_END, controls)[-1])
    data = FIELD_END.join([body for tag, body in unpack(tags, text) if tag not in _CONTROL_TAGS])
    return all(map(TAG.fullmatch, tags)) and is_sound_data(data)


def is_sound_data(text: str) -> bool:
    """Test the body of one data field, or of several joined by `FIELD_END`."""
    if not _FIELD_START.match(text) or text[-1] == SUBFIELD:
        return False
    return not (_BAD_FIELD_START.search(text) or _BAD_CODE.search(text))


def split_iso2709(raw: bytes) -> tuple[str, tuple[str, ...], bytes] | None:
    """The leader, the tags and the joined fields, if the record is just as we would have written it."""
    if len(raw) > ISO2709_LIMIT or not raw.endswith(b"\x1e\x1d"):
        return None
    start, _, data = raw[:-2].partition(b"\x1e")
    head, bodies = start.decode("latin-1"), data.split(b"\x1e")
    if len(head) != 24 + 12 * len(bodies) or len(bodies) < 2:
        return None
    leader, tags = head[:24], tuple([head[entry : entry + 3] for entry in range(24, len(head), 12)])
    return (leader, tags, data) if head == iso2709_head(leader, tags, bodies, len(raw)) else None


def iso2709_head(leader: str, tags: Sequence[str], bodies: list[bytes], length: int) -> str | None:
    """The leader and the directory of a record of `length` bytes, unless it or a field is too long."""
    sizes = [len(body) + 1 for body in bodies]
    if length > ISO2709_LIMIT or max(sizes) > FIELD_LIMIT:
        return None
    entries = [
        tag + str(size).zfill(4) + str(offset).zfill(5)
        for tag, size, offset in zip(tags, sizes, accumulate(sizes, initial=0), strict=False)
    ]
    base = 25 + 12 * len(bodies)
    return f"{length:05}{leader[5:12]}{base:05}{leader[17:]}{''.join(entries)}"


def parse_marcxml(text: str) -> tuple[str, list[Pair]] | None:
    """The leader and the fields of a record with nothing else in it. `text` has no control characters."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not (opening := XML_RECORD_START.match(text)):
        return None
    leader_pattern, field_pattern, subfield_pattern = _patterns(opening[1])
    before, *pieces = field_pattern.split(text)  # each field gives its six groups and the text after it
    leader = leader_pattern.fullmatch(before, opening.end())
    if not leader or not pieces or pieces[-1] != f"</{opening[1]}record>" or any(pieces[6:-1:7]):
        return None
    pairs = []
    each = iter(pieces)
    for attributes, code, value, others, tag, body, _ in zip(*[each] * 7, strict=True):
        if attributes is not None:
            if not (parsed := _parse_attributes(attributes)):
                return None
            tag, start = parsed
            body = f"{start}{code}{value}"
            if others:
                body = SUBFIELD.join([body, *map("".join, subfield_pattern.findall(others))])
        if "&" in body and _DOUBT in (body := _ENTITY.sub(_expand_entity, body)):
            return None
        pairs.append((tag, body))
    return leader[1], pairs


@lru_cache(maxsize=32)
def _patterns(prefix: str) -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """The leader, a field with its first subfield apart from the rest, and one subfield."""
    p = re.escape(prefix)
    subfield = rf'<{p}subfield code="([!#-%\'-;=-~])">([^<]*)</{p}subfield>\s*'
    others = subfield.replace("(", "(?:")
    field = (
        rf"<{p}(?:datafield([^<>]*)>\s*{subfield}((?:{others})*)</{p}datafield>"
        rf'|controlfield tag="(00[0-9])">([^<]*)</{p}controlfield>)\s*'
    )
    leader = rf"\s*<{p}leader>([^<&]*)</{p}leader>\s*"
    return re.compile(leader, re.ASCII), re.compile(field, re.ASCII), re.compile(subfield, re.ASCII)


@lru_cache(maxsize=5000)
def _parse_attributes(attributes: str) -> tuple[str, str] | None:
    """A data field's tag, and the start of its body."""
    found = {name: double or single for name, double, single in _ATTRIBUTE.findall(attributes)}
    if len(found) != 3 or _ATTRIBUTE.sub("", attributes, 3).strip():
        return None
    ind1, ind2 = found["ind1"], found["ind2"]
    return (found["tag"], ind1 + ind2 + SUBFIELD) if len(ind1) == len(ind2) == 1 else None


def _expand_entity(match: re.Match[str]) -> str:
    if match[1]:
        return XML_ENTITIES[match[1]]
    code = int(match[2]) if match[2] else int(match[3] or "0", 16)
    return chr(code) if is_xml_character(code) else _DOUBT


def is_xml_character(code: int) -> bool:
    if code < 0x20:
        return chr(code) in "\t\n\r"
    return code < 0xD800 or 0xE000 <= code < 0xFFFE or 0xFFFF < code <= 0x10FFFF


def escape_xml(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def marcxml_fields(tags: Sequence[str], text: str) -> str | None:
    """The markup of sound fields, if indicators are digits or blanks, and codes are letters or digits.

    It writes each field with its first subfield, and then replaces all the other delimiters at once. A loop
    over the subfields would make a whole conversion a third longer.
    """
    start_of = _field_starts().get
    fields = [
        f'  <datafield tag="{tag}{start_of(body[:4], _DOUBT)}{body[4:]}</subfield>\n  </datafield>\n'
        if tag >= "010"
        else f'  <controlfield tag="{tag}">{body.replace(SUBFIELD, _DOUBT)}</controlfield>\n'
        for tag, body in unpack(tags, escape_xml(text))
    ]
    pieces = _DELIMITER.split("".join(fields))
    pieces[1::2] = map(_NEXT_SUBFIELD.get, pieces[1::2], repeat(_DOUBT))
    markup = "".join(pieces)
    return None if _DOUBT in markup else markup


@cache
def _field_starts() -> dict[str, str]:
    """The markup from a data field's tag to its first text, by the first four characters of its body."""
    return {
        f"{ind1}{ind2}{SUBFIELD}{code}": f'" ind1="{ind1}" ind2="{ind2}">\n    <subfield code="{code}">'
        for ind1, ind2, code in product(" 0123456789", " 0123456789", string.ascii_lowercase + string.digits)
    }
