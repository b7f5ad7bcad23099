"""The leader, 005 and 008 of a new record."""

from __future__ import annotations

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
    """An 008 that states what is known. What is not known of the material is the fill character."""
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
        return (
            f"c{first}{OPEN}"
            if dates.last == OPEN
            else f"u{first}uuuu"
            if first == last
            else f"d{first}{last}"
        )
    if first == last:
        return f"s{first}    "
    for unknown in (1, 2):
        if dates.vague and first == last[:-unknown] + "0" * unknown and last.endswith("9" * unknown):
            return f"s{first[:-unknown]}{'u' * unknown}    "
    return ("q" if dates.vague or "uuuu" in (first, last) else "m") + first + last


def with_positions(fixed: str, start: int, text: str) -> str:
    """A leader or fixed field with `text` put in from position `start`."""
    return fixed[:start] + text + fixed[start + len(text) :]
