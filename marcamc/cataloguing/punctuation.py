"""Remove and add the punctuation that closes a field or a subfield."""

from __future__ import annotations

import re

from marcamc.cataloguing.wordlists import shipped_words

_SEPARATORS = " ,;:/="
_BEFORE_WORD = re.compile(r"[-(\[/]")


def strip_closing(text: str, *, keep_stop: bool = False) -> str:
    """Remove ISBD's separators and the final full stop, unless that ends an abbreviation or an initial.

    `Papers.` and `Papers :` become `Papers`. `Salem, Mass.`, `3 vols.` and `Quill, O.` stay as they are.
    """
    text = text.rstrip(_SEPARATORS)
    if text.endswith(" +"):  # before accompanying material; C++ keeps its signs
        text = text[:-1].rstrip(_SEPARATORS)
    if keep_stop or text[-1:] != "." or _ends_in_abbreviation(text):
        return text
    return text[:-1].rstrip()


def _ends_in_abbreviation(text: str) -> bool:
    word = text[text.rfind(" ") + 1 : -1].lower()
    if not word.isalnum():
        word = _BEFORE_WORD.split(word)[-1]
    if not word[-1:].isalpha():
        return word.endswith("..")
    if len(word) == 1 or "." in word[-5:] or word in shipped_words("abbreviations", "anywhere"):
        return True
    return word in shipped_words("abbreviations", "units") and any(map(str.isdigit, text))


def add_full_stop(text: str, *, ignoring: str = '"”') -> str:
    """End a text with a full stop, unless it ends in one, `?` or `!` before any characters of `ignoring`."""
    return text if not text or text.rstrip(ignoring).endswith((".", "?", "!")) else f"{text}."
