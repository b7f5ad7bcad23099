"""The marks that an entry's text carries until it is rendered.

They are control characters, which `clean` takes out of all data, so no record can forge one.
"""

from __future__ import annotations

import re
import unicodedata
from hashlib import blake2s

from marcamc.cataloguing.punctuation import add_full_stop

ITALIC, END_ITALIC = "\x01", "\x02"
BOLD, END_BOLD = "\x03", "\x04"
LINK, END_LINK = "\x05", "\x06"
DASH = "\x0e"
"""Stands between a heading and its subdivision."""
NUMBER = "\x0f"
"""Where a paragraph shows its record's number."""
DAGGER = "†"
"""Follows a heading of a vocabulary that may be subdivided by place."""

LINKED = re.compile(f"{LINK}(.{{12}})")
"""The start of a link, and its target."""

_PLAIN = {ITALIC: "", END_ITALIC: "", BOLD: "", END_BOLD: "", END_LINK: "", DASH: "--"}
_NON_SORTING = re.compile("[\x98\x9c]")  # MARC 21 puts these around a leading article
_BLANK = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def clean(text: str) -> str:
    """Data as it may be printed: composed, on one line, and without control characters."""
    if not text.isprintable() or "  " in text:
        text = _BLANK.sub(" ", _NON_SORTING.sub("", text.encode("utf-8", "replace").decode()))
    return (text if text.isascii() else unicodedata.normalize("NFC", text)).strip()


def plain(text: str) -> str:
    if LINK in text:
        text = LINKED.sub("", text)
    for mark, replacement in _PLAIN.items():
        if mark in text:
            text = text.replace(mark, replacement)
    return text


def italic(text: str) -> str:
    return text and f"{ITALIC}{text}{END_ITALIC}"


def bold(text: str) -> str:
    return text and f"{BOLD}{text}{END_BOLD}"


def target(head: str) -> str:
    """Hash a heading's key, to name it in a link."""
    return blake2s(head.encode(), digest_size=6).hexdigest()


def link(text: str, head: str) -> str:
    """Text that leads to the heading with this key, in the same section."""
    return f"{LINK}{target(head)}{text}{END_LINK}"


def closed(text: str) -> str:
    """The text with a full stop, unless it has ended already."""
    return add_full_stop(text, ignoring=f'{END_ITALIC}{END_BOLD}"”')


def sentences(*parts: str) -> str:
    return " ".join([closed(part) for part in parts if part])


def lines(*parts: str) -> str:
    return "\n".join([part for part in parts if part])
