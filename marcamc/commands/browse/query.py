"""Turn plain words into a search statement."""

from __future__ import annotations

import re

from marcamc.cataloguing.filing import search_words
from marcamc.core.diagnostics import MarcamcError, quote

_PHRASE_OR_WORD = re.compile(r'["“](?P<phrase>[^"“”]*)["”]|(?P<word>[^\s"“”]+)')
_WHOLE = ("date", "number")
"""The fields whose term is all that was typed."""
_ALIASES = {"": "XXX", "subject": "6XX", "genre": "655"}
"""A statement's `subject:` and `genre:` want a whole heading, and its `any:` leaves out private fields."""


def query_for(words: str, field: str = "") -> str:
    """The statement that finds all of `words` in a field of `search`, in an address, or anywhere.

    A word finds any that begins so. Words in quotation marks must stand whole and together.

    >>> query_for('ferry "new york"', "title")
    'title:"ferry$" AND title:"new york"'
    """
    if field in _WHOLE:
        text = words.strip().replace('"', "")
        return f'date:"{text}"' if field == "date" else f'number:"{text.rstrip("$")}$"'
    terms = []
    for found in _PHRASE_OR_WORD.finditer(words):
        text = (found["word"] or found["phrase"]).replace("$", " ").strip()
        if search_words(text):
            terms.append(f'{_ALIASES.get(field, field)}:"{text}{"$" if found["word"] else ""}"')
    if not terms:
        raise MarcamcError("SRH001", f"{quote(words)} has no letter or digit to search for.", value=words)
    return " AND ".join(terms)
