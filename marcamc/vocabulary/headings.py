"""A heading of a vocabulary: its kind, its subfields and its key."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from marcamc.cataloguing import filing
from marcamc.core.record import SUBFIELD

TOPIC, PLACE, SUBDIVISION = "50", "51", "80"
"""Kinds of heading: the last two digits of their tags."""
NAMES = frozenset({"00", "10", "11", "30"})
SUBDIVISION_CODES = frozenset("vxyz")
PLACE_CODE = re.compile(r"\d{9}|0?SMSA-\d+|CITY SIZE-\d+", re.IGNORECASE)
"""URBANDOC's substitute for a place name: its census code, its metropolitan area, or its size."""

Part = tuple[str, str]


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
    return Heading(kind, tuple(parts), filing.match_key(levels_of(parts)), indicators)


def from_levels(levels: Sequence[str], kind: str = TOPIC) -> Heading:
    """A heading whose subdivisions are all general ones."""
    main = "x" if kind == SUBDIVISION else "a", levels[0]
    return Heading(kind, (main, *[("x", level) for level in levels[1:]]), filing.match_key(levels))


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


def filing_key(key: str) -> str:
    """Where a heading's key files in a vocabulary."""
    return filing.filing(key, shal=True)
