"""Filing keys: strings whose plain order is the order of a catalogue.

Filing is word by word. Case, accents and punctuation do not count, numbers stand in numeric order
before letters, and a heading's subdivisions come before any longer heading.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from zlib import crc32

from marcamc.cataloguing.filing import fold, nonfiling
from marcamc.cataloguing.marks import DASH

KEY_LENGTH = 250
"""Filing looks at this many characters."""
END, SUBDIVISION = "\x01", "\x02"

_THOUSANDS = re.compile(r"(?<![\d,])\d{1,3}(?:,\d{3})+(?![\d,])")
_DIGITS = re.compile(r"[0-9]+")
_POINT = re.compile(r"(?<=[0-9])\.(?=[0-9])")
_CLASS_LETTERS = re.compile(r"^([a-z]+) (?=[0-9])")


class _Filed(dict[int, str]):
    """What each character files as: itself, a blank or nothing."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        self[code] = filed = character if unicodedata.category(character)[0] in "LMN" else " "
        return filed


_UNFILED = "'[]"
_FILED = _Filed({ord(DASH): SUBDIVISION} | dict.fromkeys(map(ord, _UNFILED), ""))
_ASCII_FILED = bytes([ord(_FILED[code] or " ") for code in range(256)])


def _by_size(number: re.Match[str]) -> str:
    """A number behind its length, which is written with digits too so that it files before letters."""
    digits = number[0].lstrip("0") or "0"
    return f"{'9' * (len(digits) // 9)}{len(digits) % 9}{digits}"


def filing(text: str, *, decimal: bool = False) -> str:
    """The text as it files. With `decimal`, only the first number is a whole one, as in Dewey and LC."""
    text = fold(text[: 2 * KEY_LENGTH])
    if decimal:  # QA 76 is QA76, and all of its cutters, such as QA76.Z9, come before QA76.5
        text = _POINT.sub("z", _CLASS_LETTERS.sub(r"\1", text), 1)
    if "," in text:
        text = _THOUSANDS.sub(lambda number: number[0].replace(",", ""), text)
    if text.isascii():  # bytes translate several times as fast
        text = text.encode().translate(_ASCII_FILED, _UNFILED.encode()).decode()
    else:
        text = text.translate(_FILED)
    text = (
        " ".join(text.split()).replace(f" {SUBDIVISION}", SUBDIVISION).replace(f"{SUBDIVISION} ", SUBDIVISION)
    )
    return _DIGITS.sub(_by_size, text, 1 if decimal else 0)[:KEY_LENGTH]


def fingerprint(text: str) -> str:
    """The end of a key. It keeps apart texts that file alike, such as Muller and Müller, but not cases."""
    return f"{END}{crc32(text.rstrip('.').casefold().encode()):08x}"


@lru_cache(maxsize=1 << 15)
def key(text: str, skip: int | None = None) -> str:
    """The key of a heading, without its first `skip` characters or, by default, its English article."""
    return filing(text[nonfiling(text) if skip is None else skip :]) + fingerprint(text)


def letter(first: str) -> str:
    """The guide letter for keys that begin with this character."""
    if first.isdigit():
        return "0–9"
    return first.upper() if first.upper() != first else "…"
