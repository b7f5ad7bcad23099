"""Standard numbers, as MARC records them."""

from __future__ import annotations

import re

_ISBN = re.compile(r"(?<![\dA-Z])(?:97[89][- ]?)?(?:\d[- ]?){9}[\dX](?![\dA-Z])", re.IGNORECASE)
_ISSN = re.compile(r"(?<![\dA-Z])(\d{4})[- ]?(\d{3}[\dX])(?![\dA-Z])", re.IGNORECASE)


def isbn(text: str) -> str:
    """The first ISBN in the text, without hyphens. Empty if there is none, or its check digit is wrong."""
    found = _ISBN.search(text)
    number = re.sub("[- ]", "", found[0]).upper() if found else ""
    if len(number) == 13 and number.isdecimal():
        return "" if sum(int(digit) * (3 if i % 2 else 1) for i, digit in enumerate(number)) % 10 else number
    return number if len(number) == 10 and _divides_by_eleven(number) else ""


def issn(text: str) -> str:
    """The first ISSN in the text, with its hyphen. Empty if there is none, or its check digit is wrong."""
    found = _ISSN.search(text.upper())
    return f"{found[1]}-{found[2]}" if found and _divides_by_eleven(found[1] + found[2]) else ""


def _divides_by_eleven(number: str) -> bool:
    return (
        sum(weight * (10 if c == "X" else int(c)) for weight, c in enumerate(reversed(number), 1)) % 11 == 0
    )
