"""One document's worksheet: its cards by part, their content, and their unit numbers.

A card has the document number in columns 1-14, the unit number in 15-18, A or D in 19, and then
its *body*: the type in 20, the element number in 21-22, and the text from 23.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

NUMBER_WIDTH = 14
TEXT_WIDTH = 58
TERM_WIDTH = 35
SUBDESCRIPTOR_WIDTH = 12
HEADING_WIDTH = 26


class Part:
    """The names of a worksheet's parts. The residue stores them, so they must not change."""

    HEADER, NUMBER, NAMES, TITLE = "header", "number", "names", "title"
    FORMATS, DATES, PLACES, SUBJECTS = "formats", "dates", "places", "subjects"
    IMPRINT, PARENT, HEADINGS = "segment 21", "segment 22", "segment 99"


DESCRIPTOR_PARTS = (Part.NUMBER, Part.FORMATS, Part.DATES, Part.PLACES, Part.SUBJECTS)
TITLE_SEGMENTS = ("11", "15", "16", "17", "18")
REPEATING = frozenset([f"{segment:02}" for segment in (*range(1, 11), 25, 31, 36, 97, 99)])
"""Segments in which each card is a new entry, unless it is indented or follows a hyphen."""

PART_OF = {
    f"{segment:02}": Part.NAMES if segment <= 10 else f"segment {segment}" for segment in range(1, 100)
}
PART_OF.update(dict.fromkeys(TITLE_SEGMENTS, Part.TITLE))
"""A segment's part. Segments that share MARC fields share a part, so that an edit cannot fall between two."""

Bodies = dict[str, list[str]]
Units = dict[str, list[int]]

_TYPE = itemgetter(slice(1))
_NOT_FREE_TEXT = frozenset([Part.HEADER, *DESCRIPTOR_PARTS])
_HEADING_CODE = re.compile(r"[6-9][A-Z]")


class Worksheet(NamedTuple):
    number: str
    bodies: Bodies
    units: Units
    """The unit numbers that the cards came with. A generated card has none."""
    deletes: bool = False

    @property
    def has_title(self) -> bool:
        names = self.bodies.get(Part.NAMES, ()) if is_serial(self.number) else ()
        return bool(self.bodies.get(Part.TITLE)) or any(body[1:3] in ("02", "03") for body in names)


class CardDescriptor(NamedTuple):
    part: str
    """`number`, `formats`, `dates`, `places` or `subjects`."""
    precode: str
    term: str
    qualifiers: list[tuple[str, str]]
    """Each subdescriptor, with its number if it has one: `("PUBLICATION", "S 041969")`."""


def is_serial(number: str) -> bool:
    """A serial's yearly record has nine characters, and its title as the main entry."""
    return len(number) == 9 and number[0] in "QY"


def descriptors(bodies: Bodies) -> list[CardDescriptor]:
    found = []
    for part in DESCRIPTOR_PARTS:
        qualifiers: list[tuple[str, str]] = []
        for body in bodies.get(part, ()):
            if body[:1] == "2":
                qualifiers = []
                found.append(CardDescriptor(part, body[3:4], body[4:39].strip(), qualifiers))
            if len(body) > 39:
                qualifiers.append((body[39:51].strip(), body[51:].strip()))
    return found


def descriptor_bodies(precode: str, term: str, qualifiers: list[tuple[str, str]]) -> list[str]:
    """The type 2 card, which holds the first subdescriptor, and a type 3 card for each further one."""
    bodies, opening = [], f"2  {precode}{term}"
    for subdescriptor, number in qualifiers:
        bodies.append(f"{opening:39}{subdescriptor:12}{number}".rstrip())
        opening = f"3XXN {term[:6]}"
    return bodies or [opening]


def segments(bodies: Bodies) -> dict[str, list[str]]:
    """The entries of each free-text segment, with their cards joined."""
    found: dict[str, list[str]] = {}
    for part, cards in bodies.items():
        if part in _NOT_FREE_TEXT:
            continue
        before = ""
        for body in cards:
            segment, text = body[1:3], body[3:]
            entries = found.get(segment)
            if entries and (segment not in REPEATING or _continues(segment, before, text)):
                hyphenated = entries[-1].endswith("-") and not entries[-1].endswith((" -", "--"))
                entries[-1] += text.strip() if hyphenated else f" {text.strip()}"
            else:
                text = text[2:] if segment == "99" and _HEADING_CODE.match(text) else text
                found.setdefault(segment, []).append(text.strip())
            before = text
    return found


def _continues(segment: str, before: str, text: str) -> bool:
    if text.startswith(" ") or before.endswith("-"):
        return True
    # A document has one main entry, so a corporate one that fills its card goes on.
    return segment in ("02", "03") and _is_full(before, text)


def _is_full(card: str, following: str) -> bool:
    """Tell whether a card's text leaves no room for the next card's first word."""
    return len(card) + 1 + len(following.partition(" ")[0]) > TEXT_WIDTH


def possible_run_ons(bodies: Bodies) -> Iterator[str]:
    """Yield each card that is read as a new entry of its segment, though the card before it is full."""
    for part, cards in bodies.items():
        if len(cards) > 1 and part not in _NOT_FREE_TEXT and part != Part.HEADINGS:
            for before, body in pairwise(cards):
                segment, above, text = body[1:3], before[3:], body[3:]
                repeats = segment == before[1:3] and segment in REPEATING
                if repeats and _is_full(above, text) and not _continues(segment, above, text):
                    yield body


def segment_bodies(segment: str, text: str) -> list[str]:
    """The cards for one entry. An abstract's first line is indented, and so are a name's later ones."""
    if segment in REPEATING:
        text = text.rstrip("- ")
    elif segment == "23":
        text = f"   {text}"
    if len(text) <= TEXT_WIDTH:
        return [f"5{segment}{text}"] if text.strip() else []
    bodies, indent = [], "  " if segment in REPEATING else ""
    while len(text) > TEXT_WIDTH:
        cut = text.rfind(" ", 4, TEXT_WIDTH + 1)
        while cut > 0 and text[cut - 1] == "-" and text[cut - 2] not in " -":
            cut = text.rfind(" ", 4, cut)  # the blank after a closing hyphen would not come back
        if cut < 0:
            cut = text.rfind("-", 4, TEXT_WIDTH) + 1 or TEXT_WIDTH
        bodies.append(f"5{segment}{text[:cut].rstrip()}")
        text = indent + text[cut:].lstrip()
    return [*bodies, f"5{segment}{text}"] if text.strip() else bodies


@lru_cache(maxsize=10_000)
def heading_body(index: int, heading: str) -> str:
    """A document's subject headings are coded 6A, 6B and so on."""
    return f"599{6 + index // 26}{chr(ord('A') + index % 26)}{heading[:HEADING_WIDTH].rstrip('- ')}"


class Band(NamedTuple):
    """The unit numbers that a part may have, and where the worksheet starts it."""

    low: int
    start: int
    high: int


_BANDS = {
    Part.HEADER: Band(10, 10, 29),
    Part.NUMBER: Band(30, 30, 39),
    Part.FORMATS: Band(40, 70, 134),
    Part.DATES: Band(135, 135, 169),
    Part.PLACES: Band(170, 170, 529),
    Part.SUBJECTS: Band(530, 530, 1000),
    Part.NAMES: Band(1001, 1010, 1999),
    Part.HEADINGS: Band(9000, 9010, 9999),
}
_TITLES, _OTHER_TEXT = Band(2000, 2040, 2999), Band(3000, 3010, 8999)


@lru_cache(maxsize=200)
def band(part: str) -> Band:
    return _BANDS.get(part) or (_TITLES if part == Part.TITLE or part <= "segment 20" else _OTHER_TEXT)


def usual_units(bodies: Bodies) -> Units:
    """Unit numbers as the worksheet spaces them, or closer where a band would run out. Do not change them."""
    # Subjects leave a line free for a subdescriptor, and a place's variants follow it closely.
    subjects = "".join(map(_TYPE, bodies.get(Part.SUBJECTS, ())))
    places = [
        body[0] == "3" or body[:39].rstrip().endswith((".*", "./")) for body in bodies.get(Part.PLACES, ())
    ]
    return _units(tuple(bodies), tuple(map(len, bodies.values())), subjects, tuple(places))


@lru_cache(maxsize=5000)
def _units(
    parts: tuple[str, ...], sizes: tuple[int, ...], subjects: str, variants: tuple[bool, ...]
) -> Units:
    size_of, units = dict(zip(parts, sizes, strict=True)), {}
    for own, members in groupby(sorted(parts, key=lambda part: (band(part), part != Part.TITLE, part)), band):
        names = list(members)
        numbers = [own.start]
        for index in range(1, sum([size_of[part] for part in names])):
            if names == [Part.SUBJECTS]:
                step = 20 if subjects[index] == "2" else 10
            elif names == [Part.PLACES]:
                step = 2 if variants[index] else 10 - numbers[-1] % 10
            else:
                step = 5 if names == [Part.DATES] else 10
            numbers.append(numbers[-1] + step)
        if numbers[-1] > own.high:
            numbers = list(range(own.low, own.low + len(numbers)))
        for part in names:
            units[part], numbers = numbers[: size_of[part]], numbers[size_of[part] :]
    return units


def cards(sheet: Worksheet) -> list[str]:
    """Columns 15 to 80 of every card, in order. A card keeps its unit number; a new one gets a free one."""
    usual, entry = usual_units(sheet.bodies), "D" if sheet.deletes else "A"
    own = {part: sheet.units.get(part, [])[: len(bodies)] for part, bodies in sheet.bodies.items()}
    if any(own.values()):
        taken = {unit for units in own.values() for unit in units}
        for part, units in own.items():
            for wanted in usual[part][len(units) :]:
                start = max(wanted, units[-1] + 1) if units else wanted
                units.append(next(unit for unit in count(start) if unit not in taken))
                taken.add(units[-1])
                if units[-1] > band(part).high:
                    return cards(sheet._replace(units={}))
        usual = own
    numbered = [
        pair for part, bodies in sheet.bodies.items() for pair in zip(usual[part], bodies, strict=True)
    ]
    numbered.sort(key=itemgetter(0))
    return [f"{unit:04}{entry}{body}" for unit, body in numbered]
