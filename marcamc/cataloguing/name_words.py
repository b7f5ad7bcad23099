"""Look up what a word of a name can be: a forename, a surname, an ordinary word or a jurisdiction.

Words are given folded: in lower case and without accents.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.wordlists import shipped_words
from marcamc.core.data import data_path


@cache
def _sections() -> dict[str, frozenset[str]]:
    text = data_path("schemas", "words", "name-evidence.txt").read_text("ascii")
    parts = (section.partition("]") for section in text.split("\n[")[1:])
    return {title: frozenset(words.split()) for title, _, words in parts}


def is_listed(word: str, key: str) -> bool:
    """Whether a word is in a list of `schemas/words/names.toml`."""
    return word in shipped_words("names", key)


def is_forename(word: str) -> bool:
    return word in _sections()["forenames"] or is_listed(word, "short_forenames")


def is_english(word: str) -> bool:
    """Whether a word is in the English dictionary, though it may be a name too."""
    sections = _sections()
    return (
        word in sections["english"] or word in sections["english and rare surnames"] or is_also_surname(word)
    )


def is_also_surname(word: str) -> bool:
    """Whether an English word is a common surname too, as `church` is."""
    return word in _sections()["english and common surnames"]


@lru_cache(maxsize=8192)
def ordinariness(word: str) -> int:
    """Rate how strongly a word speaks against a personal name, from 0 to 3.

    `bakery` has 3, the Spanish `fluviales` 2, the rare surname `lodge` 1, and `baker` and `quenby` 0.
    """
    sections = _sections()
    if word in sections["english and common surnames"] or word in _never_ordinary():
        return 0
    if is_listed(word, "regions"):
        return 3
    if word in sections["english"]:
        return 1 if word in sections["forenames"] else 3
    if word in sections["english and rare surnames"]:
        return 1
    if word in sections["forenames"]:
        return 0
    if word in sections["spanish and surnames"]:
        return 0
    is_word = not sections["spanish"].isdisjoint(_singulars(word))
    return 2 if is_word or word[3:].endswith(_ordinary_endings()) or _is_cognate(word) else 0


@cache
def _ordinary_endings() -> tuple[str, ...]:
    return tuple(shipped_words("names", "ordinary_endings"))


@cache
def _never_ordinary() -> frozenset[str]:
    return shipped_words("names", "particles") | shipped_words("names", "usual_forenames")


def _is_cognate(word: str) -> bool:
    """Whether a long word is an English one with another ending, as `nationale` and `electricite` are."""
    if not word.endswith(("a", "e", "o", "s")):
        return False
    stems = [stem for stem in (word[:-1], word[:-2]) if len(stem) > 6]
    return any(is_english(stem) or is_english(stem + "y") for stem in stems)


def is_spanish_surname(word: str) -> bool:
    """Whether a Spanish word is a surname too, as `iglesia` is."""
    return word in _sections()["spanish and surnames"]


def is_dictionary_word(word: str) -> bool:
    """Whether a word is in the English or the Spanish dictionary, though it may be a name too."""
    return is_english(word) or ordinariness(word) > 0 or any(map(is_spanish_surname, _singulars(word)))


def _singulars(word: str) -> tuple[str, ...]:
    """The forms under which a Spanish dictionary may have a word."""
    singular = word if word.endswith("is") else word.removesuffix("s")  # Nebis is a forename, not a plural
    masculine = singular[:-1] + "o" if singular.endswith("a") else word
    return word, singular, word.removesuffix("es"), masculine


@cache
def _jurisdictions() -> frozenset[str]:
    names = {fold(re.sub(r" \(.*", "", entry.name)) for entry in code_list("countries").values()}
    return frozenset(names) | shipped_words("names", "jurisdictions")


def is_jurisdiction(words: str) -> bool:
    """Whether these words are a country, state or province of the MARC code list."""
    return words in _jurisdictions()
