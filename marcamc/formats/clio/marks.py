"""Terms tagged in a title or abstract: `<<Ku Klux Klan>`, with `#` before the word to file under."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

MARK = re.compile(r"<<([^<>]+)>>?")
_FILING = re.compile(r"#(?=[^\W\d])")
"""Before a digit, as in `Local #5`, the sign is text."""


class Mark(NamedTuple):
    offset: int
    """The position in the text without its marks."""
    keyed: str
    """The term with its marks."""

    @property
    def words(self) -> tuple[str, str]:
        """The text before the word to file under, and the rest. Without `#`, all is the rest."""
        inside = self.keyed[2:].rstrip(">")
        if "#" not in inside:
            return "", inside
        *before, rest = _FILING.split(inside, 1)
        return "".join(before), rest


def unmarked(text: str) -> tuple[str, list[Mark]]:
    """The text without its marks, and the marks."""
    if "<<" not in text:
        return text, []
    plain, marks, position = "", [], 0
    for found in MARK.finditer(text):
        plain += text[position : found.start()]
        marks.append(mark := Mark(len(plain), found[0]))
        plain += "".join(mark.words)
        position = found.end()
    return plain + text[position:], marks


def marked(text: str, marks: list[Mark]) -> tuple[str, list[Mark]]:
    """The text with the marks put back, though it may have been edited; and those whose words are gone."""
    places, gone = _unmoved(text, marks), []
    if len(places) < len(marks):
        places = []
        for mark in marks:
            if place := _place(text, mark, places):
                places.append(place)
            else:
                gone.append(mark)
        places.sort()
    whole, position = "", 0
    for start, end, keyed in places:
        whole += text[position:start] + keyed
        position = end
    return whole + text[position:], gone


def _unmoved(text: str, marks: list[Mark]) -> list[tuple[int, int, str]]:
    """The start, end and marked text of each mark whose words are still at its offset."""
    places, position = [], 0
    for mark in marks:
        words = "".join(mark.words)
        if mark.offset >= position and text.startswith(words, mark.offset):
            position = mark.offset + len(words)
            places.append((mark.offset, position, mark.keyed))
    return places


def _place(text: str, mark: Mark, taken: list[tuple[int, int, str]]) -> tuple[int, int, str] | None:
    """Find the mark's words, in any letter case. Returns their start, end and marked text."""

    def is_free(start: int, end: int) -> bool:
        return all(end <= other[0] or other[1] <= start for other in taken)

    for form in ("NFC", "NFD"):
        before, rest = (re.escape(unicodedata.normalize(form, part)) for part in mark.words)
        matches = re.finditer(rf"(?<!\w)({before})({rest})(?!\w)", text, re.IGNORECASE)
        if free := [found for found in matches if is_free(*found.span())]:
            found = min(free, key=lambda found: abs(found.start() - mark.offset))
            sign = "#" if _FILING.search(mark.keyed) else ""
            return *found.span(), f"<<{found[1]}{sign}{found[2]}>"
    return None
