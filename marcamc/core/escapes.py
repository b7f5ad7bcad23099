"""`&#xNNNN;`: MARC 21's lossless way to carry a character that an encoding lacks."""

from __future__ import annotations

import re

REFERENCE = "&#x([0-9A-Fa-f]{1,6});"
_REFERENCE = re.compile(REFERENCE)
_LOOKS_LIKE_ONE = re.compile("&(?=#x[0-9A-Fa-f]{1,6};)")


def reference(characters: str) -> str:
    return "".join([f"&#x{ord(character):04X};" for character in characters])


def protect(text: str) -> str:
    """The text with anything that only looks like a reference made safe from `expand`."""
    return _LOOKS_LIKE_ONE.sub(reference("&"), text)


def escape(text: str, encoding: str) -> str:
    """The text with a reference for each character that a code page lacks. `expand` undoes it exactly."""
    text = protect(text)
    lacking = {ord(c): reference(c) for c in set(text) if c.encode(encoding, "ignore").decode(encoding) != c}
    return text.translate(lacking) if lacking else text


def expand(text: str) -> str:
    """The text with its references made characters, but for those that would break a record's structure."""
    return _REFERENCE.sub(_character, text) if "&#x" in text else text


def _character(match: re.Match[str]) -> str:
    code = int(match[1], 16)
    unusable = 0x1D <= code <= 0x1F or 0xD800 <= code <= 0xDFFF or code > 0x10FFFF
    return match[0] if unusable else chr(code)
