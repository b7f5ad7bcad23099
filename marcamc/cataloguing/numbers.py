"""Standard numbers, as MARC records them."""

from __future__ import annotations

import re

from marcamc.core.diagnostics import in_words, plural

_ISBN = re.compile(r"(?<![\dA-Z])(?:97[89][- ]?)?(?:\d[- ]?){9}[\dX](?![\dA-Z])", re.IGNORECASE)
_ISSN = re.compile(r"(?<![\dA-Z])(\d{4})[- ]?(\d{3}[\dX])(?![\dA-Z])", re.IGNORECASE)
# A prefix, a year of two or four digits, a serial number, a supplement number, and suffixes.
_LCCN = re.compile(r"[a-z]{0,3} *(?:(?:[0-9]{2}|20[0-9]{2})(?:[0-9]{6}|-[0-9]{1,6}))(?: [0-9]?)? *(?:/.*)?")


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


def is_lccn(text: str) -> bool:
    """Tell whether the text has the form of a Library of Congress control number, however it is padded."""
    return bool(_LCCN.fullmatch(text.replace("^", " ").strip()))  # Aleph exports a blank as ^


def number_fault(kind: str, number: str) -> str | None:
    """Say what is wrong with an ISBN, ISSN, ISMN, EAN, UPC, ISNI or ORCID, or return None if nothing is."""
    if (kind == "ISBN" and isbn(number) == number.replace("-", "")) or (
        kind == "ISSN" and issn(number) == number
    ):
        return None
    return _stdnum_fault(kind, number)


def _stdnum_fault(kind: str, number: str) -> str | None:
    from stdnum import ean, exceptions, isbn, ismn, isni, issn  # slow to import, and seldom needed

    validate, lengths = {
        "ISBN": (isbn.validate, (10, 13)),
        "ISSN": (issn.validate, (8,)),
        "ISMN": (ismn.validate, (10, 13)),
        "EAN": (ean.validate, (8, 13, 14)),
        "UPC": (ean.validate, (12,)),
        "ISNI": (isni.validate, (16,)),
        "ORCID": (isni.validate, (16,)),
    }[kind]
    length = sum(map(str.isalnum, number))
    if length not in lengths:
        return f"it has {plural(length, 'character')}, not {in_words(list(map(str, lengths)), 'or')}"
    try:
        validate(number)
    except exceptions.InvalidChecksum:
        return "its check digit is wrong"
    except exceptions.ValidationError:
        return "it has a wrong prefix or character"
    return None
