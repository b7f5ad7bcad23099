"""File and match text: leading articles, sort keys, and the forms in which two texts are compared.

Filing is word by word. Case, accents and punctuation do not count, numbers stand in numeric order
before letters, and a heading's subdivisions come before any longer heading.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING
from zlib import crc32

from marcamc.cataloguing.marks import DASH
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.cataloguing.wordlists import shipped_lists

if TYPE_CHECKING:
    from difflib import SequenceMatcher

KEY_LENGTH = 250
"""Filing looks at this many characters."""
END = "\x01"
"""Ends the words of a sort key."""
LEVEL = "\x02"
"""Stands between a heading and its subdivision in a key."""
_QUALIFIED, _INVERTED = "\x10", "\x11"

_WORDS = shipped_lists("articles")
ARTICLES = {language: frozenset(words.split()) for language, words in _WORDS["articles"].items()}
_NO_ARTICLE = re.compile(rf"\W*(?:{'|'.join(_WORDS['exceptions'])})", re.IGNORECASE)
_OPENING = re.compile(r"""([\s"“‘'«¿¡(\[]*?)('[tn](?= )|[^\W\d_]{1,4}['’]?)([\s"“‘'«¿¡(\[.]*)(?=\w)""")
_LETTERS = str.maketrans("øđðłı’", "oddli'", "ʻʼ") | str.maketrans({"æ": "ae", "œ": "oe", "þ": "th"})
_FIRST_TEXT = re.compile("\x1f[a-hj-z]([^\x1f]*)").search
_THOUSANDS = re.compile(r"(?<![\d,])\d{1,3}(?:,\d{3})+(?![\d,])")
_DIGITS = re.compile(r"[0-9]+")
_POINT = re.compile(r"(?<=[0-9])\.(?=[0-9])")
_CLASS_LETTERS = re.compile(r"^([a-z]+) (?=[0-9])")
_AROUND_MARK = re.compile(f" ?([{LEVEL}{_QUALIFIED}{_INVERTED}]) ?")
_PLAIN_WORDS = re.compile(f"[a-z]++(?:[ {LEVEL}][a-z]++)*+")
_CLOSING = " .,;:"


class _WordCharacters(dict[int, str]):
    """A table for `str.translate` that keeps letters and digits, and makes a blank of what it does not list.

    With `split_cjk`, each Chinese or Japanese character is a word, since they are written without blanks.
    """

    def __init__(self, listed: dict[str, str], *, split_cjk: bool = False) -> None:
        super().__init__({ord(character): result for character, result in listed.items()})
        self._split_cjk = split_cjk

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if unicodedata.category(character)[0] not in "LMN":
            character = " "
        elif self._split_cjk and unicodedata.name(character, "").startswith(("CJK", "HIRAGANA", "KATAKANA")):
            character = f" {character} "
        self[code] = character
        return character


_UNFILED = "'[]"
_FILED = _WordCharacters(
    {DASH: LEVEL, _QUALIFIED: _QUALIFIED, _INVERTED: _INVERTED} | dict.fromkeys(_UNFILED, "")
)
_ASCII_FILED = bytes([ord(_FILED[code] or " ") for code in range(256)])
_SEARCHED = _WordCharacters({mark: mark for mark in "'+#"}, split_cjk=True)  # as in O'Brien, C++ and C#


def nonfiling(title: str, language: str | None = None) -> int:
    """How many characters of a title filing skips: its article, and the marks and blanks around that.

    Without a language, or with an undetermined one, the title is taken to be English.
    """
    if title[:5].isalpha():  # most titles: no article is so long
        return 0
    known = language and language.strip(" |") not in ("", "und", "mul", "zxx")
    articles = ARTICLES.get(language if known and language else "eng")
    match = _OPENING.match(title)
    if not articles or not match or match.end() > 9:
        return 0
    word, after = match[2].lower().replace("’", "'"), match[3]
    if word in articles and (word.endswith("'") or after[:1].isspace()) and not _NO_ARTICLE.match(title):
        return match.end()
    return 0


def fold(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    return "".join([letter for letter in decomposed if not unicodedata.combining(letter)])


def filing_title(body: str) -> str:
    """The text that a non-filing count applies to."""
    found = _FIRST_TEXT(body)
    return found[1] if found else ""


def _by_size(number: re.Match[str]) -> str:
    """A number behind its length, which is written with digits too so that it files before letters."""
    digits = number[0].lstrip("0") or "0"
    return f"{'9' * (len(digits) // 9)}{len(digits) % 9}{digits}"


def filing(text: str, *, decimal: bool = False, shal: bool = False) -> str:
    """Return the text as it files, so that plain string order is the order of a catalogue.

    With `decimal`, only the first number is a whole one, as in Dewey and LC. With `shal`, the text is a
    `match_key`, and headings that begin alike stand in SHAL's order: `Art`, `Art--History`, `Art (Logic)`,
    `Art, Greek`, `Art objects`.
    """
    text = fold(text[: 2 * KEY_LENGTH])
    if shal:
        if _PLAIN_WORDS.fullmatch(text):  # most headings
            return text[:KEY_LENGTH]
        text = text.lstrip("(").replace(LEVEL, DASH).replace("(", _QUALIFIED).replace(", ", _INVERTED)
    if decimal:  # QA 76 is QA76, and all of its cutters, such as QA76.Z9, come before QA76.5
        text = _POINT.sub("z", _CLASS_LETTERS.sub(r"\1", text), 1)
    if "," in text:
        text = _THOUSANDS.sub(lambda number: number[0].replace(",", ""), text)
    if text.isascii():  # bytes translate several times as fast
        text = text.encode().translate(_ASCII_FILED, _UNFILED.encode()).decode()
    else:
        text = text.translate(_FILED)
    text = " ".join(text.split())
    if not text.isprintable():
        text = _AROUND_MARK.sub(r"\1", text)
    return _DIGITS.sub(_by_size, text, 1 if decimal else 0)[:KEY_LENGTH]


def fingerprint(text: str) -> str:
    """Hash a text, to keep apart those that file alike, such as Muller and Müller. Case does not count."""
    return f"{END}{crc32(text.rstrip('.').casefold().encode()):08x}"


@lru_cache(maxsize=1 << 15)
def sort_key(text: str, skip: int | None = None) -> str:
    """The key of a heading, without its first `skip` characters or, by default, its English article."""
    return filing(text[nonfiling(text) if skip is None else skip :]) + fingerprint(text)


def guide_letter(first: str) -> str:
    """The guide letter for keys that begin with this character."""
    if first.isdigit():
        return "0–9"
    return first.upper() if first.upper() != first else "…"


def match_key(levels: Iterable[str]) -> str:
    """The key of a heading and its subdivisions. Letter case, blanks and closing marks do not count."""
    key = LEVEL.join([" ".join(level.split()).rstrip(_CLOSING) for level in levels])
    return key.lower() if key.isascii() else unicodedata.normalize("NFC", key.casefold())


def loose_key(key: str) -> str:
    """A `match_key` without accents, or any mark that may close a heading, to look up a catalogue's by."""
    # URBANDOC opens a place with a hyphen, and puts a zero before an SMSA's own entry to make it file first.
    plain = fold(key).lstrip("- ").replace("0smsa-", "smsa-")
    levels = []
    for level in plain.split(LEVEL):
        # ISBD's / follows a blank. One that does not is URBANDOC's mark for a city's size, and stays.
        is_size = level.endswith("/") and not level.endswith(" /")
        levels.append(level if is_size else strip_closing(level).rstrip(f"{_CLOSING}?!…") or level)
    return LEVEL.join(levels)


def search_words(text: str, *, apostrophes: bool = False) -> str:
    """The words of a text as a search compares them: `O'Brien & Co.` is `obrien co`."""
    folded = fold(text) if apostrophes else fold(text).replace("'", "")
    return " ".join(folded.translate(_SEARCHED).split())


def similarity(matcher: SequenceMatcher[str], text: str, floor: float) -> float:
    """How like the matcher's own text another is, from 0 to 1. It is 0 if it cannot reach `floor`."""
    matcher.set_seq1(text)
    if matcher.real_quick_ratio() < floor or matcher.quick_ratio() < floor:
        return 0
    return matcher.ratio()
