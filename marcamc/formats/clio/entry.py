"""An entry's tags and text, the same for keyboarded text and for the form."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

from marcamc.cataloguing.punctuation import add_full_stop
from marcamc.core.diagnostics import Log, quote

EntryType = Literal["article", "book", "dissertation", "profile"]

TAGS = ("XA", "XB", "XC", "XD", "XE", "XF", "XG", "XH", "XI", "XR", "XX", "XY", "ZZ")
"""The tags in order. The second letter is the form's box. XR, for a book's reviews, is ours."""

TYPE_LETTERS: dict[str, EntryType] = {"A": "article", "B": "book", "D": "dissertation", "J": "profile"}
"""The second letter of a classification code. The paper shows only A."""

ENTRY_LIMIT = 1_000_000
"""Characters in one entry."""


class ClioEntry(NamedTuple):
    lines: list[tuple[str, str]]
    """Each tag and its text, with continuation lines joined."""
    others: Sequence[tuple[str, str]] = ()
    """A form's columns that are no box: each one's name and text."""


ended = partial(add_full_stop, ignoring="")
"""Add a final full stop. Here it follows a closing quotation mark too, as stored residue expects."""


def encodable(text: str, encoding: str, log: Log) -> str:
    """The text with `?` for each character that the encoding lacks."""
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        composed = unicodedata.normalize("NFC", text)
        text = composed.encode(encoding, "replace").decode(encoding)
        if missing := "".join(sorted(set(composed) - set(text))):
            log.add("CLO020", f'{encoding} has no {quote(missing)}; "?" stands for each.', value=missing)
    return text
