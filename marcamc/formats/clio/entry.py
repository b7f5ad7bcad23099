"""An entry as both of its media hold it, and what their readers share."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

from marcamc.core.diagnostics import Log, quote
from marcamc.core.options import Options
from marcamc.core.scratch import scratch_database
from marcamc.core.source import Source
from marcamc.core.text import codec
from marcamc.formats.base import Reader

Kind = Literal["article", "book", "dissertation", "profile"]

TAGS = ("XA", "XB", "XC", "XD", "XE", "XF", "XG", "XH", "XI", "XR", "XX", "XY", "ZZ")
"""In their usual order. The second letter is the box on the form. XR, for a book's reviews, is ours."""

TYPE_LETTERS: dict[str, Kind] = {"A": "article", "B": "book", "D": "dissertation", "J": "profile"}
"""The second letter of a classification code. The paper shows only A."""

ENTRY_LIMIT = 1_000_000
"""Characters in one entry."""


class Entry(NamedTuple):
    lines: list[tuple[str, str]]
    """Each tag and its text, with continuation lines joined."""
    others: Sequence[tuple[str, str]] = ()
    """A form's columns that are no box: each one's name and text."""


def ended(text: str) -> str:
    """The text with a final full stop."""
    return text if not text or text[-1] in ".?!" else text + "."


def output_encoding(options: Options) -> str:
    return codec(options.output_encoding, "--output-encoding") if options.output_encoding else "utf-8"


def encodable(text: str, encoding: str, log: Log) -> str:
    """The text with `?` for each character that the encoding lacks."""
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        composed = unicodedata.normalize("NFC", text)
        text = composed.encode(encoding, "replace").decode(encoding)
        if missing := "".join(sorted(set(composed) - set(text))):
            log.add("CLO020", f'{encoding} has no {quote(missing)}; "?" stands for each.')
    return text


class ClioReader(Reader):
    parallel = True

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.clio.mapping import EntryMapping

        super().__init__(source, options)
        self.mapping = EntryMapping(options)
        self.companions += self.mapping.files
        self._numbers = scratch_database()
        self._numbers.execute("CREATE TABLE seen (number TEXT PRIMARY KEY, place TEXT) WITHOUT ROWID")

    def check_number(self, number: str, place: str) -> None:
        """Report an entry number that an earlier entry has."""
        number = number.strip(" .")
        if (
            number
            and not self._numbers.execute(
                "INSERT OR IGNORE INTO seen VALUES (?, ?)", (number, place)
            ).rowcount
        ):
            (first,) = self._numbers.execute("SELECT place FROM seen WHERE number = ?", (number,)).fetchone()
            self.log.add(
                "CLO005", f"{quote(number)} is also the number of the entry at {first}; both are kept."
            )

    def close(self) -> None:
        self._numbers.close()
