"""`&#xNNNN;`: MARC 21's lossless way to carry a character that an encoding lacks."""

from __future__ import annotations

import re

REFERENCE = "&#x([0-9A-Fa-f]{1,6});"
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML, and so a workbook, cannot hold."""
_REFERENCE = re.compile(REFERENCE)
_LOOKS_LIKE_ONE = re.compile("&(?=#x[0-9A-Fa-f]{1,6};)")


def reference(characters: str) -> str:
    return "".join([f"&#x{ord(character):04X};" for character in characters])


def protect(text: str) -> str:
    """Escape the `&` of text that only looks like a reference, so that `expand` gives it back."""
    return _LOOKS_LIKE_ONE.sub(reference("&"), text)


def escape(text: str, encoding: str) -> str:
    """Write a reference for each character that a code page lacks. `expand` undoes it exactly."""
    text = protect(text)
    lacking = {ord(c): reference(c) for c in set(text) if c.encode(encoding, "ignore").decode(encoding) != c}
    return text.translate(lacking) if lacking else text


def expand(text: str) -> str:
    """Unescape the references, except those that would break a record's structure."""
    return _REFERENCE.sub(_character, text) if "&#x" in text else text


def _character(match: re.Match[str]) -> str:
    code = int(match[1], 16)
    unusable = 0x1D <= code <= 0x1F or 0xD800 <= code <= 0xDFFF or code > 0x10FFFF
    return match[0] if unusable else chr(code)
