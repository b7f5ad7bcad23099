"""Outline a record for the rules: its fields by tag, its shapes, and the signs that call for a rule.

The compiled screen looks for every sign in one pass. Without it, or at any doubt, a record is taken to
have them all, and each rule does its own search.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from dbase_bridge.compiled import load
from marcamc.core.record import Pair, Record

SIGNS = (
    "$2",
    "$4",
    "$6",
    "repeat",  # a field stands twice, or a tag that may stand once
    "forename",  # an X00 has first indicator 0
    "life dates",  # the numbers in $d of an X00 are out of order
    "mark",  # a character that a bad conversion leaves, or a delimiter or escape typed as text
    "odd text",  # an empty field or subfield, or a control character; the screen takes no such record
)

Shape = str
"""A field's tag and indicators, a 1E, and its subfield codes."""
Outline = tuple[list[str], dict[str, list[str]], list[Shape], Collection[str]]
"""The bodies in order; the same by tag; each field's shape; and the record's `SIGNS`."""

compiled = load("marcamc.commands.validate._screen")

_HEADS = re.compile("\x1e([^\x1e]{0,5})").findall
_CODES = re.compile("\x1f([^\x1f])").findall


def outline(record: Record, tags: Sequence[str], text: str, single_tags: frozenset[str]) -> Outline:
    """`tags` and `text` are from `record.joined`. `single_tags` are the tags that may stand only once."""
    screened: Outline | None = compiled and compiled.screen(tags, text, single_tags)
    if screened:
        return screened
    pairs, fields = record.pairs, dict[str, list[str]]()
    for tag, body in pairs:
        if tag in fields:
            fields[tag].append(body)
        else:
            fields[tag] = [body]
    whole = as_text(pairs)
    # With a delimiter before each 1E, one search finds the codes and the ends of the fields.
    codes = "".join(_CODES(whole.replace("\x1e", "\x1f\x1e"))).split("\x1e")[1:-1]
    shapes = list(map("\x1e".join, zip(_HEADS(whole)[:-1], codes, strict=True)))
    return [body for _, body in pairs], fields, shapes, SIGNS


def shape_of(tag: str, body: str) -> Shape:
    return f"{tag}{body[:2]}\x1e" + "".join(_CODES(body)).replace("\x1e", "\x1d")


def as_text(pairs: list[Pair]) -> str:
    """Each tag and body after a 1E."""
    text = "\x1e".join(["", *map("".join, pairs), ""])
    if text.count("\x1e") > len(pairs) + 1:  # a 1E in the data; 1D is as much a control character
        return as_text([(tag.replace("\x1e", "\x1d"), body.replace("\x1e", "\x1d")) for tag, body in pairs])
    return text
