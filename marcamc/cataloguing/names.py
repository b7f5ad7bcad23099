"""Classify and invert names, and split off their life dates."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import Literal

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.wordlists import shipped_words

NameKind = Literal["person", "family", "body", "meeting"]

_YEAR = r"(?:(?:ca?\.|circa|approximately)\s*)?\d{3,4}\??"
_LIFE_DATES = re.compile(
    rf"(?:,\s*|\s+|(?=\())\(?((?:(?:b|d|fl|n|m)\.|born|died|active)\s*{_YEAR}(?:\s*[-–]\s*{_YEAR})?"
    rf"|{_YEAR}\s*[-–]\s*(?:{_YEAR}|\d\d|\?)?|[-–]\s*{_YEAR})\)?\.?$"
)
_DATE_ENDS = frozenset("0123456789-–?")
_FAMILY = re.compile(
    r"\b(?:family|families|familia|famille|familie)\b(?:\W*$|\s*[(,:])|^(?:familia|famille|familie) "
)
_MEETING = re.compile(
    r"\b(?:conference|convention|symposium|colloquium|seminar|workshop|exposition|festival"
    r"|conferencia|congreso|simposio|coloquio|seminario|jornadas|colloque|congres"
    r"|kongress|tagung|konferenz|congress (?:of|on|for))\b"
)
# `The Argus`, `Friends of the Earth` and `Naciones Unidas (ONU)`; but not `Earl of Lincoln` or `El Greco`.
_BODY_SHAPE = re.compile(
    r"^[Tt]he (?!Hon|Rev|Rt)|^(?:EL|LOS|LAS|LES|El|Los|Las|Les|Die) \S+ |\([A-Z]{2,8}\)| (?:of the|for) "
    r"|^Royal \S+ |\bNo\. ?\d"
)
_SEVERAL = re.compile(r" (?:and|et|und|of|relating to|-) ")
_SUFFIX = re.compile(r",?\s+((?:jr|sr)\.?|ii|iii|iv)$", re.IGNORECASE)


def split_life_dates(name: str) -> tuple[str, str]:
    """`Voss, Cordelia, 1889-1975` as the name and its dates. The dates are empty if there are none."""
    ends_in_a_date = len(name) < 300 and not _DATE_ENDS.isdisjoint(name[-3:])
    match = _LIFE_DATES.search(name) if ends_in_a_date else None
    return (name[: match.start()], match[1]) if match and match.start() else (name, "")


def is_acronym(name: str) -> bool:
    return name.isalpha() and name.isupper() and 1 < len(name) < 9 and not name.startswith("ANON")


def name_kind(name: str, *, acronyms: bool = False) -> NameKind:
    """Guess the kind of a name by its words in English, Spanish, French or German.

    With `acronyms`, one word in capitals is a body.
    """
    if acronyms and is_acronym(name):
        return "body"
    bare, dates = split_life_dates(name)
    folded = fold(bare)
    if _FAMILY.search(folded):
        return "family"
    surname, comma, rest = folded.partition(",")
    # Church, Frederic: a surname before a comma may be any word.
    words = re.findall(r"[a-z]+", rest if comma and " " not in surname.strip() else folded)
    if _MEETING.search(" ".join(words)):
        return "meeting"
    is_shaped = not comma and _BODY_SHAPE.search(bare)
    endings = tuple(shipped_words("names", "body_endings"))
    compound = any(word.endswith(endings) for word in words)
    has_body_word = not shipped_words("names", "bodies").isdisjoint(words)
    if not dates and (has_body_word or compound or "&" in folded or is_shaped):
        return "body"
    return "person"


def is_direct(name: str) -> bool:
    """A personal name with the forename first."""
    bare = split_life_dates(name)[0]
    return "," not in re.sub(r", (?:Jr|Sr)\.?$", "", bare) and " " in bare and name_kind(name) == "person"


def people(text: str) -> list[str]:
    """`Ada Voss, Per Lund` as two names. Only whole names in direct order are split at commas."""
    parts = [part.strip() for part in text.split(",")]
    return parts if len(parts) > 1 and all(map(is_direct, parts)) else [text]


def invert(name: str, *, two_surnames: bool = False) -> str:
    """`Jan van der Meer` as `van der Meer, Jan`. One with a comma, of one word, or of two people, stays."""
    name, dates = split_life_dates(name)
    suffix = _SUFFIX.search(name)
    bare = name[: suffix.start()] if suffix else name
    words = bare.split()
    capitals = len(list(takewhile(lambda word: word.isupper() and "." not in word, words)))
    if "," not in bare and 0 < capitals < len(words) and len(words[capitals - 1]) > 3 and not bare.isupper():
        name = f"{' '.join(words[:capitals])}, {' '.join(words[capitals:])}"  # the French `BRIVAUD Hélène`
    elif "," not in bare and 1 < len(words) <= 6 and not _SEVERAL.search(bare):
        if len(words[-1]) > 5 and words[-1].count(".") == 1:  # the cell's full stop, not an abbreviation's
            words[-1] = words[-1].removesuffix(".")
        start = _surname_start(words, len(words))
        earlier = fold(words[start - 1])
        is_forename = len(earlier.rstrip(".")) < 2 or earlier in shipped_words("names", "second_forenames")
        if two_surnames and start > 1 and not is_forename:
            start = _surname_start(words, start)
        name = ", ".join([" ".join(words[start:]), " ".join(words[:start]), *([suffix[1]] if suffix else [])])
    return f"{name}, {dates}" if dates else name


def _surname_start(words: list[str], end: int) -> int:
    """Find the first word, particles included, of the surname that ends just before `end`."""
    start = end - 1
    while start > 1 and fold(words[start - 1]).rstrip(".") in shipped_words("names", "particles"):
        start -= 1
    return start


def name_indicator(name: str) -> str:
    """The first indicator of an X00 field: 3 for a family, 1 for a surname first, else 0."""
    if name_kind(name) == "family":
        return "3"
    return "1" if "," in name.rstrip(", ") else "0"
