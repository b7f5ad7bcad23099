"""Leading articles, and text as it is compared."""

from __future__ import annotations

import re
import unicodedata

# Words that are as often a numeral or a pronoun (German "einer", Spanish "uno") are left out.
ARTICLES = {
    "eng": "a an the",
    "fre": "l' la le les un une",
    "ger": "das dem den der des die ein eine",
    "spa": "el la las lo los un una",
    "ita": "gl' gli i il l' la le lo un un' una uno",
    "por": "a as o os um uma",
    "cat": "el els l' la les un una",
    "dut": "'t de een het",
    "afr": "'n die",
    "swe": "de den det en ett",
    "nor": "de den det ei en et",
    "dan": "de den det en et",
    "hun": "a az egy",
    "wel": "y yr",
}
_ARTICLES = {language: frozenset(words.split()) for language, words in ARTICLES.items()}
_OPENING = re.compile(r"""([\s"“‘'«¿¡(\[]*?)('[tn](?= )|[^\W\d_]{1,4}['’]?)([\s"“‘'«¿¡(\[.]*)(?=\w)""")
# Names that begin with what is elsewhere an article, and letters used as letters.
_NO_ARTICLE = re.compile(
    r"\W*(?:los angeles|los alamos|las vegas|el paso|el salvador"
    r"|la paz|la plata|la haye|le havre|le mans|den haag"
    r"|a (?:to z|b c|is for|la |priori|posteriori|cappella|&|and [b-z]\b))",
    re.IGNORECASE,
)
_LETTERS = str.maketrans(
    {
        "ø": "o",
        "đ": "d",
        "ð": "d",
        "ł": "l",
        "æ": "ae",
        "œ": "oe",
        "þ": "th",
        "ı": "i",
        "’": "'",
        "ʻ": "",
        "ʼ": "",
    }
)


def nonfiling(title: str, language: str | None = None) -> int:
    """How many characters of a title filing skips: its article, and the marks and blanks around that.

    Without a language, or with an undetermined one, the title is taken to be English.
    """
    known = language and language.strip(" |") not in ("", "und", "mul", "zxx")
    articles = _ARTICLES.get(language if known and language else "eng")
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


_FIRST_TEXT = re.compile("\x1f[a-hj-z]([^\x1f]*)").search


def filing_title(body: str) -> str:
    """The text that a non-filing count applies to."""
    found = _FIRST_TEXT(body)
    return found[1] if found else ""
