"""A heading: its subfields, when two are the same, and the order in which they file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from marcamc.cataloguing.filing import fold
from marcamc.core.record import SUBFIELD

TOPIC, PLACE, SUBDIVISION = "50", "51", "80"
"""Kinds of heading: the last two digits of their tags."""
NAMES = frozenset({"00", "10", "11", "30"})
SUBDIVISION_CODES = frozenset("vxyz")
LEVEL = "\x02"
"""Stands between a heading's levels in its key."""
PLACE_CODE = re.compile(r"\d{9}|0?SMSA-\d+|CITY SIZE-\d+", re.IGNORECASE)
"""What URBANDOC puts for a place name: its census code, its metropolitan area, or its size."""

Part = tuple[str, str]

_CLOSING = " .,;:"
_PLAIN = re.compile(r"[a-z]++(?:[ \x02-\x04][a-z]++)*+\)?")
_PLAIN_WORDS = re.compile(r"[a-z]++(?:[ \x02][a-z]++)*+")
"""Most keys are like this, and file as they stand."""
_UNFILED = re.compile(r"['.)]|(?<=\d),(?=\d)")
_BETWEEN_WORDS = re.compile(r"(?:[^\w\x02-\x04]|_)+")
_AROUND_MARK = re.compile(r" ?([\x02-\x04]) ?")
_NUMBER = re.compile(r"0*(\d+)")


class Heading(NamedTuple):
    kind: str
    parts: tuple[Part, ...]
    """Its `(code, value)` subfields, without control subfields."""
    key: str
    """The same for two spellings that differ only in letter case, blanks or closing punctuation."""
    indicators: str = "  "

    @property
    def levels(self) -> list[str]:
        """The main heading, and then each subdivision."""
        return [self.parts[0][1]] if len(self.parts) == 1 else levels_of(self.parts)

    @property
    def text(self) -> str:
        return self.parts[0][1] if len(self.parts) == 1 else "--".join(self.levels)

    @property
    def is_subdivision(self) -> bool:
        return self.kind.startswith("8")


def heading(kind: str, parts: Sequence[Part], indicators: str = "  ") -> Heading:
    return Heading(kind, tuple(parts), key_of(levels_of(parts)), indicators)


def from_levels(levels: Sequence[str], kind: str = TOPIC) -> Heading:
    """A heading whose subdivisions are all general ones."""
    main = "x" if kind == SUBDIVISION else "a", levels[0]
    parts = (main,) if len(levels) == 1 else (main, *[("x", level) for level in levels[1:]])
    return Heading(kind, parts, key_of(levels))


def from_text(text: str, kind: str = TOPIC) -> Heading | None:
    """A heading written `Alfalfa--Diseases`, as notes cite one."""
    levels = [level for level in map(str.strip, text.split("--")) if level]
    return from_levels(levels, kind) if levels else None


def in_field(tag: str, body: str) -> Heading | None:
    """The heading in a 1XX, 4XX, 5XX or 6XX, or None if it has no text."""
    indicators, *pieces = body.split(SUBFIELD)
    kind = tag[1:]
    parts = [(p[0], text) for p in pieces if is_heading_code(p[:1], kind) and (text := p[1:].strip())]
    return heading(kind, parts, indicators[:2].ljust(2)) if parts else None


def is_heading_code(code: str, kind: str) -> bool:
    """False for control subfields, relationship wording and relator terms."""
    return "a" <= code <= "z" and code not in ("wij" if kind == "11" else "wie")


def levels_of(parts: Iterable[Part]) -> list[str]:
    levels: list[str] = []
    for code, value in parts:
        if not levels or code in SUBDIVISION_CODES:
            levels.append(value)
        else:
            levels[-1] += f" {value}"
    return levels


def key_of(levels: Iterable[str]) -> str:
    key = LEVEL.join([" ".join(level.split()).rstrip(_CLOSING) for level in levels])
    return key.lower() if key.isascii() else unicodedata.normalize("NFC", key.casefold())


def loose(key: str) -> str:
    """A key as catalogue headings are matched: without accents, or any mark that may close a heading."""
    # URBANDOC opens a place with a hyphen, and puts a zero before an SMSA's own entry to make it file first.
    plain = fold(key).lstrip("- ").replace("0smsa-", "smsa-")
    return LEVEL.join([_unclosed(level) for level in plain.split(LEVEL)])


def _unclosed(level: str) -> str:
    """ISBD's / and = follow a blank. A / without one is URBANDOC's mark for a city's size, and stays."""
    return level.removesuffix(" /").removesuffix(" =").rstrip(f"{_CLOSING}?!…") or level


def filing_key(key: str) -> str:
    """Files word by word, and after the same principal words in SHAL's order.

    That is: the main heading, its subdivisions, the qualified heading, the inverted one, and phrases.
    """
    if _PLAIN_WORDS.fullmatch(key):
        return key
    text = fold(key).lstrip("(").replace(" (", "\x03").replace("(", "\x03").replace(", ", "\x04")
    if _PLAIN.fullmatch(text):
        return text.replace(")", "")
    text = _AROUND_MARK.sub(r"\1", _BETWEEN_WORDS.sub(" ", _UNFILED.sub("", text))).strip(" ")
    # A number files by its value: its length goes before it, as a character below the letters.
    return _NUMBER.sub(_by_value, text)


def _by_value(number: re.Match[str]) -> str:
    return chr(ord("0") + min(len(number[1]), 40)) + number[1]
