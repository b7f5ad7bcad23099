"""Reduce entries to the words by which they are sought, many thousands at a time.

`[Goldman, Emma?],$d1869-1940` is `goldman emma 1869 1940`. The texts are joined and go through each step
together, which is about five times as fast as taking them one by one.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from marcamc.cataloguing.filing import ARTICLES, search_words
from marcamc.core.escapes import expand

_OPENING = re.compile(r"\n(?:\d{3} +)?[0-9#_\\]{1,2} *(?=\$[a-zA-Z\d])")
_MARK = re.compile(r"\$(?:[a-zA-Z]|\d(?![\d.,;)\n])[^$\n]*)")
"""A subfield's mark. A subfield with a digit, such as `$2local`, goes whole."""
_ESCAPE = re.compile(r"&#x[0-9A-Fa-f]+;")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_ANY_ARTICLE = "|".join(sorted({re.escape(word) for words in ARTICLES.values() for word in words}))
_ARTICLE = re.compile(rf"""\n[ "'(\[]*+(?=\S{{1,4}}[ '])(?:{_ANY_ARTICLE})(?:(?<=')| )""", re.IGNORECASE)
_BLANKED = bytes(
    [byte if byte > 0x7F or chr(byte).isalnum() or byte == 0x0A else 0x20 for byte in range(256)]
)


@lru_cache(maxsize=1 << 14)
def _folded(character: str) -> str:
    """Fold a letter, drop an accent or an apostrophe, and make a blank of any other sign."""
    return search_words(f"a{character}a")[1:-1]


def _unescaped(match: re.Match[str]) -> str:
    return expand(match[0]).replace("\n", " ")


def words_of(texts: Sequence[str], *, without_article: bool = False) -> list[str]:
    """Take away tags, indicators, subfield marks, case, accents and punctuation, and perhaps an article."""
    joined = "\n" + "\n".join(texts)
    if joined.count("\n") > len(texts):
        joined = "\n" + "\n".join([text.replace("\n", " ") for text in texts])
    joined = _ESCAPE.sub(_unescaped, _MARK.sub(" ", _OPENING.sub("\n", joined)))
    if without_article:
        joined = _ARTICLE.sub("\n", joined)
    if not joined.isascii():
        joined = _NOT_ASCII.sub(lambda match: _folded(match[0]), joined)
    data = joined.encode(errors="replace").lower().translate(_BLANKED, b"'[]")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return list(map(str.strip, data.decode().split("\n")))[1 : len(texts) + 1]


def entry_words(text: str) -> str:
    return words_of([text])[0]
