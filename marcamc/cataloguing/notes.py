"""Split a note that is too long for one ISO 2709 field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from marcamc.core.record import make_body, subfields

FIELD_LIMIT = 9_999
"""Bytes in a field, its terminator included."""

_SENTENCE_END = re.compile(r"(?:(?<![^\w][A-Z])[.!?…]+[\"'”’)\]]*\s+(?=[^\sa-z])|[。！？]+)")
_WEAKER_ENDS = (re.compile(r"(?:[.!?;]|--)\s+"), re.compile(r"\s+"))
_LABELS = "3i"
_NOT_REPEATABLE = {"507", "514"}


def is_note(tag: str) -> bool:
    """Whether a field is a repeatable note or a local one, and so may be split."""
    return (tag[:1] in ("5", "9") and tag not in _NOT_REPEATABLE) or tag in ("351", "680", "678", "667")


def _utf8_size(text: str) -> int:
    return len(text.encode("utf-8", "replace"))


def split_note(body: str, size: Callable[[str], int] = _utf8_size) -> list[str]:
    """The bodies of fields that each fit and together hold the whole note. `size` counts bytes.

    Cuts fall between sentences; failing that, between words. Only the blanks at a cut are dropped.
    A label that opens the field ($3 or $i) opens each part.
    """
    if size(body) < FIELD_LIMIT:
        return [body]
    parts = subfields(body)
    label = parts[:1] if parts and parts[0][0] in _LABELS and size(parts[0][1]) < 500 else []
    opening = make_body(body[:2], label)
    bodies: list[str] = []
    current = opening
    for code, value in parts[len(label) :]:
        marker = make_body("", [(code, "")])
        while size(current + marker + value[:FIELD_LIMIT]) >= FIELD_LIMIT:
            if current == opening or size(opening + marker + value[:FIELD_LIMIT]) >= FIELD_LIMIT:
                room = FIELD_LIMIT - 1 - size(current + marker)
                if room >= 1000:
                    cut = _cut(value, room, size)
                    current, value = current + marker + value[:cut].rstrip(), value[cut:]
            bodies.append(current)
            current = opening
        current += marker + value
    return [*bodies, current]


def _cut(text: str, room: int, size: Callable[[str], int]) -> int:
    """Find where to cut a text so that its first part has at most `room` bytes."""
    low, high = 1, min(room, len(text) - 1)
    likely = high - max(size(text[:high]) - room, 0)  # right if what is cut off has one byte a character
    if likely > low and size(text[:likely]) <= room:
        low = likely
        high = likely if size(text[: likely + 1]) > room else high
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if size(text[:middle]) <= room else (low, middle - 1)
    for pattern in (_SENTENCE_END, *_WEAKER_ENDS):
        for start in (max(low - 500, 1), 1):  # the last end is nearly always close by
            if ends := [
                match.end() for match in pattern.finditer(text, start, low + 1) if match.end() <= low
            ]:
                return ends[-1]
    while low > 1 and unicodedata.combining(text[low]):
        low -= 1
    return low
