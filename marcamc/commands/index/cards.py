"""Set a heading and its references on 3 × 5 inch cards, as a typewriter would."""

from __future__ import annotations

import textwrap
import unicodedata
from typing import NamedTuple

from marcamc.cataloguing.marks import plain
from marcamc.commands.index.book import HeadingGroup

# Ten-point typewriter type, six lines to the inch, inside a margin of a quarter of an inch.
WIDTH, HEIGHT = 52, 15
_LABEL = 12
_HEADING_LINES = 3


class Card(NamedTuple):
    heading: list[str]
    body: list[str]


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    wide = not text.isascii() and any(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    width = len(rest) + (WIDTH - len(rest)) // 2 if wide else WIDTH
    return textwrap.wrap(text, width, initial_indent=first, subsequent_indent=rest)


def cards(group: HeadingGroup) -> list[Card]:
    """A heading's card, and further ones if it does not all fit."""
    heading = _wrapped(plain(group.heading), "", "  ")
    body = heading[_HEADING_LINES:]
    heading, last = heading[:_HEADING_LINES], ""
    for marked, _ in group.lines:
        for text in filter(None, plain(marked).split("\n")):
            label, tab, rest = text.partition("\t")
            if tab:
                first = "  " + ("" if label == last else label).ljust(_LABEL - 1) + " "
                body += _wrapped(rest, first, " " * (_LABEL + 4))
                last = label
            else:
                body += _wrapped(text, "    ", "  ")
    room = HEIGHT - len(heading) - 1
    if len(body) <= room:
        return [Card(heading, ["", *body])]
    parts = [body[start : start + room - 1] for start in range(0, len(body), room - 1)]
    return [
        Card(
            heading,
            [
                f"(card {place} of {len(parts)})".rjust(WIDTH),
                *part,
                *(["(continued on next card)".rjust(WIDTH)] if place < len(parts) else []),
            ],
        )
        for place, part in enumerate(parts, 1)
    ]
