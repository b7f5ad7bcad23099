"""The leader, 005 and 008 of a new record."""

from __future__ import annotations

import re
from datetime import datetime
from functools import lru_cache

from marcamc.cataloguing.dates import OPEN, Dates

TYPES = {
    "text": "a",
    "notated music": "c",
    "manuscript music": "d",
    "map": "e",
    "manuscript map": "f",
    "film": "g",
    "spoken recording": "i",
    "music recording": "j",
    "picture": "k",
    "computer file": "m",
    "kit": "o",
    "mixed materials": "p",
    "object": "r",
    "manuscript": "t",
    "authority": "z",
}
"""Leader/06."""
LEVELS = {
    "part": "a",
    "serial part": "b",
    "collection": "c",
    "subunit": "d",
    "integrating": "i",
    "item": "m",
    "serial": "s",
}
"""Leader/07."""

NO_DATES = "nuuuuuuuu"


def new_leader(type: str = "p", level: str = "c", *, archival: bool | None = None) -> str:
    """A leader for a new Unicode record whose encoding level and rules of description are unknown."""
    if type == "z":
        return "00000nz  a2200000n  4500"
    if archival is None:
        archival = type in "pt" or level in "cd"
    return f"00000n{type}{level}{'a' if archival else ' '}a2200000uu 4500"


def new_005(now: datetime) -> str:
    return f"{now.year:04}{now:%m%d%H%M%S}.0"


def new_008(
    leader: str, now: datetime, *, dates: str = NO_DATES, place: str = "xx", language: str = "und"
) -> str:
    """Make an 008, with the fill character in the positions that are not known."""
    if leader[6] == "z":
        return f"{now:%y%m%d}|n anznnbabn           a ana     d"
    if leader[6] == "p":
        material = " " * 17
    elif leader[6] == "t" or (leader[6] == "a" and leader[7] not in "bis"):
        material = "           ||| | "
    else:
        material = "|" * 17
    return f"{now:%y%m%d}{dates}{place:3}{material}{language:3} d"


@lru_cache(maxsize=1024)
def dates_008(dates: Dates | None, level: str = "c") -> str:
    """008/06-14 for a record of this bibliographic level."""
    if dates is None or (dates.first is None and dates.last is None):
        return NO_DATES
    first, last = (f"{year:04}" if year else "uuuu" for year in (dates.first, dates.last))
    if level in "cd":
        return ("k" if dates.bulk_only else "i") + first + last
    if level in "is":
        if dates.last == OPEN:
            return f"c{first}{OPEN}"
        return f"u{first}uuuu" if first == last else f"d{first}{last}"
    if first == last:
        return f"s{first}    "
    for unknown in (1, 2):
        if dates.vague and first == last[:-unknown] + "0" * unknown and last.endswith("9" * unknown):
            return f"s{first[:-unknown]}{'u' * unknown}    "
    return ("q" if dates.vague or "uuuu" in (first, last) else "m") + first + last


def with_positions(fixed: str, start: int, text: str) -> str:
    """A leader or fixed field with `text` put in from position `start`."""
    return fixed[:start] + text + fixed[start + len(text) :]


MATERIALS = {
    **dict.fromkeys("at", "books"),
    **dict.fromkeys("bp", "mixed materials"),
    **dict.fromkeys("cdij", "music"),
    **dict.fromkeys("ef", "maps"),
    **dict.fromkeys("gkor", "visual materials"),
    "m": "computer files",
}
SERIAL = "continuing resources"


def material(leader: str) -> str | None:
    """The name of the layout that 008/18-34 follow."""
    return SERIAL if leader[6] == "a" and leader[7] in "bis" else MATERIALS.get(leader[6])


YEAR_PATTERN = "[0-9u]{4}"
_BLANK = " {4}"
_TWO_YEARS = YEAR_PATTERN, YEAR_PATTERN, "a year in both dates"
# For each type of date: Date 1, Date 2, and the same in words.
DATE_FORMS = {
    "b": (_BLANK, _BLANK, "both dates blank"),
    "c": (YEAR_PATTERN, "9999", "a year and 9999"),
    "e": (
        YEAR_PATTERN,
        "(?:0[1-9]|1[0-2]|[01u]u)(?:0[1-9]|[12][0-9]|3[01]|[0-3u]u|  )",
        "a year, then month and day",
    ),
    "n": ("uuuu", "uuuu", "uuuu in both dates"),
    "s": (YEAR_PATTERN, _BLANK, "a year and a blank Date 2"),
    "u": (YEAR_PATTERN, "uuuu", "a year and uuuu"),
    **dict.fromkeys("dikmpqrt", _TWO_YEARS),
}
FITS_DATE_TYPE = {
    kind: re.compile(rf"(?:{one}|\|{{4}})(?:{two}|\|{{4}})").fullmatch
    for kind, (one, two, _) in DATE_FORMS.items()
}


def former_type(leader: str, fixed: str) -> str | None:
    """Today's 008/06 for a `c` (copyright date) or `d` (detailed date) from before serials took both."""
    if leader[7] in "bis" or fixed[6] not in "cd" or fixed[11:15] == "9999":
        return None
    return "t" if fixed[6] == "c" else "e" if FITS_DATE_TYPE["e"](fixed[7:15]) else None
