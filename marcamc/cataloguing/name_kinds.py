"""Tell from a name's text whether it is a person's, a family's, a body's or a meeting's.

Marks are tried first: a word such as `Society`, a legal form, a subordinate unit, a qualifier. A name
without one is judged by whether its words are forenames and surnames or ordinary words.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.life_dates import split_life_dates
from marcamc.cataloguing.name_words import (
    is_also_surname,
    is_dictionary_word,
    is_english,
    is_forename,
    is_jurisdiction,
    is_listed,
    is_spanish_surname,
    ordinariness,
)
from marcamc.cataloguing.wordlists import shipped_words
from marcamc.core.diagnostics import quote

NameKind = Literal["person", "family", "body", "meeting"]

LONGEST_NAME = 400
"""Only this many characters of a name are looked at."""


class Verdict(NamedTuple):
    kind: NameKind
    reason: str
    """The evidence, worded to follow "because"."""
    sure: bool = True
    marked: bool = False
    """The evidence is a word such as `Society` or `&`, which outweighs what else is known of the name."""


NO_EVIDENCE = Verdict("person", "nothing in it shows its kind", sure=False)
_INVERTED = Verdict("person", "it has a surname, a comma and forenames")
_SEVERAL_PERSONS = Verdict("person", "it seems to name several persons", sure=False)
_FORENAME_FIRST = Verdict("person", "it begins with a forename, an initial or a title")

_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)*")
_PLAIN_DIRECT = re.compile(r"([a-z]{3,})(?: [a-z]\.| ([a-z]{3,}))? ([a-z]{3,})")
_PLAIN_INVERTED = re.compile(r"([a-z]{3,}), ([a-z]{3,})(?: [a-z]\.)?")
_REGNAL_NUMBER = re.compile(r"(?=[ivx]{2})x{0,3}(?:i[vx]|v?i{0,3})")
_QUALIFIER = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]?")
_FAMILY = re.compile(
    r"\b(?:family|families|familia|famille|familie)\b(?:\W*$|\s*[(,:])|^(?:familia|famille|familie) "
)
_MEETING = re.compile(
    r"\b(?:conference|convention|symposium|colloquium|seminar|workshop|exposition|festival"
    r"|conferencia|congreso|simposio|coloquio|seminario|jornadas|colloque|congres"
    r"|kongress|tagung|konferenz|congress (?:of|on|for))\b"
)
_LINKING_WORD = re.compile(r"(?<!\S)(?:of|the|for|on|in|at|to|against|para|por|pour|sur|fur|voor)(?= \S)")
_ARTICLE = re.compile(r"(?:the|los|las|die) \S|les \S+[sx]\b|(?:el|royal) \S+ \w\w")
_OPENING_ARTICLES = ("the", "los", "las", "die", "les", "royal")
_AND = re.compile(r" (?:and|&|et|und|y) ")
_TWO_INVERTED = re.compile(r"[^\s,]+, [^,]+,? (?:and|&|et|und|y) [^\s,]+, (?!inc|ltd)[^,]+")
_UNIT = re.compile(r"(\w{4,}|\)|\bu\.s)\. +\w\w")
_NUMBER = re.compile(r"\d")
_POSSESSIVE = re.compile(r"\w\w(?:['’]s|s['’])(?!\w)")
_LAST_ABBREVIATION = re.compile(r"(?<=[ ,])(?:[a-z]\. ?){1,3}[a-z]\.?$|(?<= )[a-z]{2,4}\.?$")
_AFTER_NAME = re.compile(r",? (?:jr|sr|ii|iii|iv|esq|et al)\b\.?")


def is_acronym(name: str) -> bool:
    return name.isalpha() and name.isupper() and 1 < len(name) < 9 and not name.startswith("ANON")


def is_family(name: str) -> bool:
    return "fam" in name.lower() and bool(_FAMILY.search(fold(split_life_dates(name[:LONGEST_NAME])[0])))


@lru_cache(maxsize=4096)
def judge_name(name: str) -> Verdict:
    """Judge the kind of a name: `Esker Liquor Industries` is a body, because of its ordinary words."""
    bare, dates = split_life_dates(name[:LONGEST_NAME].partition("--")[0].strip())
    whole = fold(bare)
    if plain := _plain_person(whole):
        return plain
    if _FAMILY.search(whole):
        return Verdict("family", "it has a word for family", marked=True)
    text = _AFTER_NAME.sub("", _QUALIFIER.sub("", whole)).strip(" ,") or whole
    qualifiers = " ".join(_QUALIFIER.findall(whole))
    head, _, rest = text.partition(",")
    if _TWO_INVERTED.fullmatch(text) and _are_forenames(_WORD.findall(_AND.split(rest)[0])):
        return _SEVERAL_PERSONS
    if rest and dates and not _has_unit(head) and not _body_word(_WORD.findall(head)[2:]):
        return _INVERTED
    if rest and _is_inverted(head, rest, qualifiers):
        return _INVERTED
    words = _WORD.findall(text)
    if marked := _by_marks(name, text, words, qualifiers):
        return marked
    verdict = _by_shape(text, words, qualifiers) or _by_words(bare, words)
    return Verdict("person", "it has life dates") if dates and not verdict.sure else verdict


def _plain_person(name: str) -> Verdict | None:
    """A shortcut for most names: forenames, and a word that can only be a surname."""
    if found := _PLAIN_DIRECT.fullmatch(name):
        first, middle, last = found.groups()
        if _is_plain_forename(first) and _is_plain_forename(middle or first) and _is_plain_surname(last):
            return None if is_jurisdiction(name) or _body_phrase(name) else _FORENAME_FIRST
    elif (found := _PLAIN_INVERTED.fullmatch(name)) and _is_plain_forename(found[2]):
        return None if _FAMILY.search(name) else _INVERTED
    return None


@lru_cache(maxsize=4096)
def _is_plain_forename(word: str) -> bool:
    is_other = is_listed(word, "greek_letters") or is_listed(word, "openers") or word in _OPENING_ARTICLES
    return is_forename(word) and _is_plain_surname(word) and not is_other


def _is_plain_surname(word: str) -> bool:
    is_marked = _is_body_word(word) or _FAMILY.match(word) or _MEETING.match(word)
    return not (is_marked or ordinariness(word))


def _is_given(word: str) -> bool:
    """Whether a word can open a person's name in direct order."""
    return len(word) == 1 or is_forename(word) or is_listed(word, "titles")


@cache
def _body_endings() -> tuple[str, ...]:
    return tuple(shipped_words("names", "body_endings"))


def _is_body_word(word: str) -> bool:
    return is_listed(word, "bodies") or word.endswith(_body_endings())


def _body_word(words: list[str]) -> str | None:
    return next(filter(_is_body_word, words), None)


def _body_phrase(text: str) -> str | None:
    """Find two words, such as `red cross`, that mark a body only together."""
    phrases = shipped_words("names", "body_phrases")
    return next(filter(phrases.__contains__, map(" ".join, pairwise(text.split()))), None)


def _has_unit(text: str) -> bool:
    """Find the full stop before a subordinate unit, as in `Ohio. Militia`, but not that of `Capt. Voss`."""
    return any(
        not is_listed(stop[1], "titles") and not is_listed(stop[1], "short_forenames")
        for stop in _UNIT.finditer(text)
    )


def _has_legal_form(text: str) -> bool:
    """`Tejas del Norte S.A.` has one. `Voss, S.A.` and `ROSS SA` have initials."""
    found = _LAST_ABBREVIATION.search(text)
    if not found or not is_listed(re.sub("[. ]", "", found[0]), "legal_forms"):
        return False
    before = text[: found.start()].rstrip()
    words = _WORD.findall(before)
    if before.endswith(",") or len(words) == 1:
        is_long = len([word for word in words if not is_listed(word, "particles")]) > 2
        return is_long or len(found[0].replace(".", "")) > 3 or (len(words) > 1 and _is_plain_word(words[0]))
    return not is_listed(words[0], "particles") if words else False


def _is_plain_word(word: str) -> bool:
    return is_dictionary_word(word) and not is_spanish_surname(word) and not is_also_surname(word)


def _ordinary(words: list[str]) -> int:
    return sum(map(ordinariness, words))


def _is_inverted(head: str, rest: str, qualifiers: str) -> bool:
    """Whether the text before and after a name's first comma are a surname and forenames."""
    surnames, forenames = _WORD.findall(head), _WORD.findall(rest.partition(",")[0])
    if _has_legal_form(f"{head},{rest}"):
        return False
    if len(surnames) == 1 and _are_forenames(_WORD.findall(rest)):
        return True
    after = _WORD.findall(f"{rest} {qualifiers}")
    if _body_word(after) or _MEETING.search(rest):
        # `Voss, Ada Church` has a middle name.
        return bool(forenames) and is_forename(forenames[0]) and is_also_surname(_body_word(after) or "")
    if _AND.search(rest):
        are_named = _are_forenames(_WORD.findall(_AND.sub(" ", rest))) and not re.search("&|,", rest)
        return are_named and _are_surnames(head, forenames)
    if not _are_surnames(head, forenames):
        return False
    if not forenames or _is_given(forenames[0]) or is_listed(forenames[0], "epithets"):
        return _ordinary(surnames) < 6
    return not _has_unit(rest) and (len(surnames) == 1 or _ordinary(surnames + forenames) < 4)


def _are_surnames(head: str, forenames: list[str]) -> bool:
    """Whether the text before a comma can be surnames. One word may be any word: `Church, Frederic`."""
    words = _WORD.findall(head)
    if len(words) > 1 and (word := _body_word(words)):
        return is_spanish_surname(word) and _are_forenames(forenames) and _ordinary(words) < 2
    if len(words) > 1 and (_MEETING.search(head) or _has_unit(head)):
        return False
    return not (_LINKING_WORD.search(head) or re.search(r"\d|&| and ", head))


def _are_forenames(words: list[str]) -> bool:
    return bool(words) and all(map(_is_given, words))


def _by_marks(name: str, text: str, words: list[str], qualifiers: str) -> Verdict | None:
    """Look for a word or a legal form that marks a body or a meeting."""
    everything = words + _WORD.findall(qualifiers)
    if found := _MEETING.search(" ".join(everything)):
        return Verdict("meeting", f"it has the word {quote(found[0])}", marked=True)
    if word := _body_word(everything):
        is_surname = words[-1:] == [word] and is_also_surname(word) and not qualifiers
        if is_surname and _are_forenames(words[:-1]) and _is_only_a_name(words[0]) and "&" not in text:
            return Verdict("person", f"{quote(word)} follows a forename, and may be a surname", sure=False)
        if is_spanish_surname(word) and is_forename(words[0] if words else "") and _ordinary(words) < 2:
            return Verdict("person", f"{quote(word)} follows a forename, and may be a surname", sure=False)
        return Verdict("body", f"it has the word {quote(word)}", marked=True)
    if phrase := _body_phrase(" ".join(words)):
        return Verdict("body", f"it has the words {quote(phrase)}", marked=True)
    if _has_legal_form(text):
        return Verdict("body", "it ends in a legal form", marked=True)
    if _has_acronym(name, words):
        return Verdict("body", "it has an acronym", marked=True)
    return None


def _has_acronym(name: str, words: list[str]) -> bool:
    """Find an acronym in parentheses. In a name all in capitals, it must be no word and no fuller name."""
    found = re.search(r"\(([A-Z]{2,8})\)", name)
    if not found or not name.isupper():
        return bool(found)
    short = found[1].lower()
    is_fuller = is_forename(short) and (len(words) < 3 or _is_given(words[0]))
    if is_fuller or ordinariness(short) == 3 or is_listed(short, "epithets"):
        return False
    return not words or words[0][0] == short[0] or not is_forename(words[0])


def _is_only_a_name(forename: str) -> bool:
    """`John Church` is a person, and `Grace Church` seldom is."""
    return not is_english(forename) or is_listed(forename, "usual_forenames")


def _by_shape(text: str, words: list[str], qualifiers: str) -> Verdict | None:
    """Look for what a person's name does not have: units, numbers, linking words, a qualifier."""
    if not re.search("[a-z]", text):
        return NO_EVIDENCE
    if _has_unit(text):
        return Verdict("body", "it has a subordinate unit", marked=bool(_LINKING_WORD.search(text)))
    if _NUMBER.search(text) and not (_is_given(words[0]) and _ordinary(words) < 3):
        return Verdict("body", "it has a number", marked="no." in text)
    if _AND.search(text) and (joined := _by_conjunction(text, qualifiers)):
        return joined
    if found := _LINKING_WORD.search(text) or _ARTICLE.match(text):
        if _is_styled_person(text, words):
            return Verdict("person", 'it may be a body\'s, with its "of" or "the"', sure=False)
        return Verdict("body", f"it has the word {quote(found[0].split()[0])}", marked=True)
    if _POSSESSIVE.search(text):
        return Verdict("body", "it has a possessive")
    if qualifiers and not _describes_person(words, _WORD.findall(qualifiers)):
        return Verdict("body", "it has a qualifier", sure=not _is_given(words[0]))
    return None


def _by_conjunction(text: str, qualifiers: str) -> Verdict | None:
    """Tell `Tom and Ida Varlow` from `Quenby and Leake`. None for `José Ortega y Gasset`."""
    parts = [_WORD.findall(part) for part in _AND.split(text)]
    if not all(parts) or (" y " in text and _is_given(parts[0][0]) and len(parts[-1]) < 3):
        return None
    are_named = all(_is_given(part[0]) and _ordinary(part) < 3 for part in parts)
    if are_named and len(parts[-1]) > 1 and not qualifiers:
        return _SEVERAL_PERSONS
    return Verdict("body", "it joins names as a firm does", sure="&" in text, marked="&" in text)


def _is_styled_person(text: str, words: list[str]) -> bool:
    """`Earl of Lincoln`, `Catherine of Siena`, `Peter the Great` or `The Hon. Ada Voss`."""
    if words[0] == "the":
        return len(words) > 2 and is_listed(words[1], "titles")
    found = re.fullmatch(r"(.+?) (of|the) (\S+(?: \S+)?)", text)
    before = _WORD.findall(found[1]) if found else []
    if not found or not before or _LINKING_WORD.search(f"{found[1]} {found[2]}"):
        return False
    if is_listed(before[-1], "epithets"):
        return True
    is_named = _is_given(before[0]) and not _ordinary(before)
    return is_named and (found[2] == "the" or _ordinary(_WORD.findall(found[3])) < 3)


def _describes_person(words: list[str], qualifier: list[str]) -> bool:
    """Whether a qualifier is a fuller form, a nickname or an occupation."""
    if not qualifier:
        return _is_given(words[0])
    if is_listed(qualifier[-1], "epithets") or qualifier[0] in ("nee", "wife", "son", "daughter"):
        return True
    is_place = is_jurisdiction(" ".join(qualifier)) or is_jurisdiction(qualifier[-1])
    is_named = len(words) > 1 and _is_given(words[0]) and _ordinary(words) < 3
    is_fuller = qualifier[0][0] == words[0][0] and len(words[0]) == 1
    return is_named and not is_place and (is_fuller or _are_forenames(qualifier))


def _by_words(bare: str, words: list[str]) -> Verdict:
    """Weigh the ordinary words of a name against its forenames."""
    if is_jurisdiction(" ".join(words)):
        return Verdict("body", "it is the name of a jurisdiction", sure=False)
    if all(is_listed(word, "greek_letters") for word in words[:3]) and len(words) > 1:
        return Verdict("body", "it is made of Greek letters")
    if len(words) == 1:
        return _by_one_word(bare, words[0])
    while len(words) > 2 and is_listed(words[0], "doubtful_titles") and _is_given(words[1]):
        words = words[1:]
    first, weights = words[0], [ordinariness(word) for word in words]
    if is_listed(first, "openers"):
        return Verdict("body", f"it begins with {quote(first)}", sure=False)
    if is_listed(first, "titles") and weights[-1] < 3:
        return _FORENAME_FIRST
    if is_listed(first, "rulers") and _REGNAL_NUMBER.fullmatch(words[-1]):
        return Verdict("person", "it has a ruler's title and number")
    if _is_given(first):
        return _after_forename(words, weights)
    return _without_forename(bare, words, weights)


def _without_forename(bare: str, words: list[str], weights: list[int]) -> Verdict:
    """Judge a name whose first word is no known forename: `Orla Quenby`, but `Aguas de Tormes`."""
    first = words[0]
    if is_listed(words[1], "particles") and not is_english(first):
        if is_dictionary_word(first):
            return Verdict("body", "it begins with an ordinary word and a preposition", sure=False)
        if is_jurisdiction(words[-1]) or _has_small_word(bare):
            return Verdict("body", "it has a preposition and no forename", sure=False)
        if len(words) == 3:
            return NO_EVIDENCE
    if is_listed(words[-1], "legal_forms") and not is_english(first):
        return Verdict("body", "it may end in a legal form", sure=False)
    if len(words[-1]) == 1 and sum(weights[1:]) < 3:
        return Verdict("person", "it ends in an initial", sure=False)
    has_middle_name = any(_is_given(word) and not is_listed(word, "particles") for word in words[1:-1])
    if has_middle_name and sum(weights[1:]) < 3 and not is_english(words[-1]):
        return Verdict("person", "its first word is no known forename", sure=weights[0] < 2)
    if len(words) == 2 and is_english(first) and _is_proper(words[1]):
        return NO_EVIDENCE  # an English body's name ends in its noun
    return _by_weight(bare, words, weights)


def _by_weight(bare: str, words: list[str], weights: list[int]) -> Verdict:
    """Add up the ordinary words of a name, and the other signs of a body."""
    first = words[0]
    signs = [
        # An unknown forename is seldom a dictionary word, so `Iron Hill` is not like `Ruan Hill`.
        is_dictionary_word(first),
        all(map(is_dictionary_word, words)),
        len(bare.split()) > 3,
        any(map(is_jurisdiction, words[1:])),
    ]
    weight = sum(weights) + sum(signs)
    if len(bare.split()) > 5 or _has_small_word(bare):
        weight += 2
    if weight >= 3 or is_jurisdiction(first) or is_jurisdiction(" ".join(words[:2])):
        return Verdict("body", "it has ordinary words and no forename", sure=weight >= 6)
    return NO_EVIDENCE


def _is_proper(word: str) -> bool:
    return not is_dictionary_word(word) and not is_jurisdiction(word)


def _has_small_word(name: str) -> bool:
    """Find a long word without a capital, as French, Italian and Slavic bodies have after their first."""
    words = [word for word in name.split() if len(word) > 4 and word.isalpha()]
    return name[0].isupper() and any(map(str.islower, words))


def _after_forename(words: list[str], weights: list[int]) -> Verdict:
    """Judge a name whose first word may be a forename: `Ada Voss`, but `Ada Voss Bakery`."""
    if len(words) == 3 and is_listed(words[1], "particles") and not weights[0]:
        return _FORENAME_FIRST
    if len(words) > 2 and is_listed(words[-1], "regions"):
        return Verdict("body", "it ends in a word for a region or a people", sure=False)
    english = weights[1:].count(3)
    is_word = len(words[0]) > 1 and (weights[0] > 0 or is_jurisdiction(words[0]))
    has_surname_before = len(words) > 2 and not _is_given(words[-2]) and weights[-1] == 3
    if english > 1 or (english and (is_word or has_surname_before)) or sum(weights) > 5:
        return Verdict("body", "it has ordinary words where a surname would be", sure=english > 1)
    if english or weights[-1] == 1 or (is_word and sum(weights) > 1):
        return Verdict("person", "it has an ordinary word beside the forename", sure=False)
    return _FORENAME_FIRST


def _by_one_word(bare: str, word: str) -> Verdict:
    if is_forename(word) or word.startswith(("anon", "unknown", "various", "varios", "desconocid")):
        return NO_EVIDENCE
    is_mixed = bare[1:2].isupper() and not bare.isupper()
    if ordinariness(word) == 3 or is_mixed or (word.isascii() and not re.search("[aeiouy]", word)):
        return Verdict("body", "it is one ordinary word or an abbreviation", sure=False)
    return NO_EVIDENCE
