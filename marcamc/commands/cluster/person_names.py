"""Parse a person's name into the parts that tell namesakes apart."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.name_words import is_forename, is_listed
from marcamc.commands.cluster.groups import Words, words_of

_DATE_WORD = r"(?:born|died|active|approximately|circa|ca\b\.?|fl\b\.?)"
# `b. 1870` is a date, but `Voss, Ada B. 1870-1940` has an initial.
_DATE_LETTER = r"(?:(?:(?-i:[bcd])|(?<=, )[bcd])\.?(?=\s*\d+\D*$)|(?<=, )(?-i:c)\.?)"
_DATES = re.compile(
    rf"(?:(?<=[\s,(])(?:(?:{_DATE_WORD}|{_DATE_LETTER})\s*){{1,3}})?(?:[-–]\s*)?\d.*", re.IGNORECASE
)
_LIFE = re.compile(r"(?:b|born) (\d+)|(?:d|died) (\d+)|(\d+)? ?- ?(\d+)?|(\d{4}) (\d{4})")
_DOUBT = re.compile(r"\b(?:approximately|circa|ca?)\b")
_PARENTHESIS = re.compile(r"\(([^()]*)\)?")
_RUN_OF_INITIALS = re.compile(r"\b[A-Z]{2,3}\b(?![a-z'’])")
_GENERATION = re.compile("jr|sr|junior|senior|ii|iii|iv|vii?i?|ix|xi+|xiv|xvi*|family")
_NUMERAL = re.compile("(?=.)x{0,3}(?:ix|iv|v?i{0,3})")
_MARRIED = frozenset(("mrs", "mme", "madame", "frau", "sra", "lady", "miss"))
_SAME_WORDS = {"junior": "jr", "senior": "sr"}
_SHORT_FORENAMES = {
    "wm": "william", "chas": "charles", "thos": "thomas", "geo": "george", "jas": "james", "jno": "john",
    "benj": "benjamin", "saml": "samuel", "robt": "robert", "richd": "richard", "edwd": "edward",
    "danl": "daniel", "fredk": "frederick", "alexr": "alexander", "margt": "margaret",
}  # fmt: skip


class Name(NamedTuple):
    surname: str
    """Its words run together."""
    forenames: Words
    fuller: Words = ()
    """The forenames as $q spells them out."""
    marks: Words = ()
    """Words that two forms of one name must share: Jr., Mrs., a numeral, an occupation."""
    titles: Words = ()
    """Words that one form may lack: Dr., Sir."""
    born: str = ""
    died: str = ""


class Reading(NamedTuple):
    """A name whose surname may still have to be found."""

    name: Name
    words: Words = ()
    """All the words of a name that has no comma after its surname."""


def read_name(text: str) -> Reading:
    """Parse `Voss, A. M. (Ada Mary), Mrs., 1861-1940`, or the same in direct order."""
    text, born, died = _without_dates(text)
    qualifiers = [words_of(found) for found in _PARENTHESIS.findall(text)]
    pieces = [words for piece in re.split("[,;]", _PARENTHESIS.sub(",", text)) if (words := words_of(piece))]
    first, *others = pieces or [()]
    is_inverted = bool(others) and not all(map(_is_addition, others[0])) and not _is_title(others[0], first)
    own, additions = _without_additions(others.pop(0) if is_inverted else first)
    if is_inverted and len(first) > 1 and (_GENERATION.fullmatch(first[-1]) or _NUMERAL.fullmatch(first[-1])):
        additions.append(first[-1])  # `Pius XI, Pope` or `Voss Jr., Anton`
        first = first[:-1]
    additions += [word for words in others for word in words]
    fuller = next((words for words in qualifiers if _is_fuller_form(words, own)), ())
    additions += [word for words in qualifiers if words != fuller for word in words]
    name = Name("", (), fuller, *_marks_and_titles(additions), born, died)
    return Reading(_with_words(name, first, own)) if is_inverted else Reading(name, own)


def _without_dates(text: str) -> tuple[str, str, str]:
    """The name, with a run of initials parted, and its years of birth and death."""
    dates = _DATES.search(text)
    born, died = _life(dates[0]) if dates else ("", "")
    text = text[: dates.start()] if dates else text
    return text if text.isupper() else _RUN_OF_INITIALS.sub(_as_initials, text), born, died


def _is_fuller_form(words: Words, own: Words) -> bool:
    return bool(words) and words[0][0] in [word[0] for word in own] and not _is_addition(words[0])


def _marks_and_titles(additions: list[str]) -> tuple[Words, Words]:
    titles = {word for word in additions if is_listed(word, "titles") and word not in _MARRIED}
    marks = [_SAME_WORDS.get(word, word) for word in additions if word not in titles]
    return tuple(sorted(marks)), tuple(sorted(titles))


def _as_initials(found: re.Match[str]) -> str:
    """Part `JRR`, but not a numeral or a short name in capitals."""
    word = found[0].lower()
    is_word = _GENERATION.fullmatch(word) or (len(word) == 3 and re.search("[aeiouy]", word))
    return found[0] if is_word else " ".join(found[0])


def _life(dates: str) -> tuple[str, str]:
    """The years of birth and death. Dates of any other shape count whole, as the first."""
    plain = " ".join(re.findall(r"[^\W\d]+|\d+|-", _DOUBT.sub("", fold(dates).replace("–", "-"))))
    found = _LIFE.fullmatch(plain)
    if not found:
        return f"other {plain}", "other"
    return found[1] or found[3] or found[5] or "", found[2] or found[4] or found[6] or ""


def _is_addition(word: str) -> bool:
    return bool(_GENERATION.fullmatch(word)) or is_listed(word, "titles")


def _is_title(words: Words, before: Words) -> bool:
    """Tell `Paul Voss, comte de` from `Voss Lund, Earl`."""
    return (
        len(before) > 1
        and len(words) > 1
        and is_listed(words[0], "epithets")
        and len(words[1]) > 1
        and not is_forename(words[1])
    )


def _without_additions(words: Words) -> tuple[Words, list[str]]:
    """Take titles off the start of a name, and Jr., Mrs. and their like off its end."""
    own, additions = list(words), []
    while len(own) > 1 and is_listed(own[0], "titles"):
        additions.append(own.pop(0))
    while len(own) > 1 and (_GENERATION.fullmatch(own[-1]) or own[-1] in ("mrs", "dr", "rev", "sir")):
        additions.append(own.pop())
    return tuple(own), additions


def _with_words(name: Name, surname: Words, forenames: Words) -> Name:
    """`Meer, Jan van der` has the surname of `van der Meer, Jan`."""
    while len(forenames) > 1 and len(forenames[-1]) > 1 and is_listed(forenames[-1], "particles"):
        surname, forenames = (forenames[-1], *surname), forenames[:-1]
    spelt_out = tuple(_SHORT_FORENAMES.get(word, word) for word in forenames)
    return name._replace(surname="".join(surname), forenames=spelt_out)


def settle(reading: Reading, inverted: Container[tuple[str, Words]]) -> Name:
    """Find the surname of a name without a comma, by the surnames and forenames of the `inverted` names."""
    name, words = reading
    if len(words) < 2 or "family" in name.marks:
        return _with_words(name, words, ()) if words else name
    cuts = range(1, min(len(words), 8))
    direct = [_with_words(name, words[-cut:], words[:-cut]) for cut in cuts]
    surname_first = [_with_words(name, words[:cut], words[cut:]) for cut in cuts]
    for option in direct + surname_first:
        if (option.surname, option.forenames) in inverted:
            return option
    ends_in_initial = len(words[-1]) == 1 and len(words[0]) > 1
    return surname_first[0] if ends_in_initial else direct[0]
