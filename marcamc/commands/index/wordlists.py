"""The small text files that a user may give: a stop list, and captions for class numbers."""

from __future__ import annotations

from pathlib import Path

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.marks import clean
from marcamc.cataloguing.wordlists import list_lines
from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError, quote


def stop_words(path: Path | None) -> frozenset[str]:
    """The words of the user's list, or of the English one. Blanks, commas or line ends separate them."""
    found = list_lines(path or data_path("schemas", "words", "stop-english.txt"))
    return frozenset(fold(word).rstrip(".") for line in found for word in line.text.replace(",", " ").split())


def captions(path: Path | None) -> dict[str, str]:
    """A class number and then its caption on each line."""
    found = {}
    for line in list_lines(path) if path else ():
        code, _, caption = clean(line.text).partition(" ")
        if not caption:
            problem = f"{quote(code)} has no caption after it."
            raise MarcamcError("IDX007", problem, file=str(path), location=f"line {line.number}")
        found[code.upper()] = caption
    return found
