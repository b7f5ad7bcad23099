"""Invert personal names, and split a cell that names several persons."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.life_dates import split_life_dates
from marcamc.cataloguing.name_kinds import NameKind, is_family, judge_name
from marcamc.cataloguing.name_words import is_forename, is_listed

__all__ = [
    "Inversion",
    "NameKind",
    "couple",
    "inversion",
    "invert",
    "is_direct",
    "name_indicator",
    "name_kind",
    "people",
    "split_life_dates",
    "split_title",
]

_SEVERAL = re.compile(r" (?:and|&|et|und|relating to|-|/) |;", re.IGNORECASE)
_COUPLE = re.compile(r"(\S+(?: \w\.)?) (?:and|&|et|und|y) (\S+(?: \w\.)?) (\S+(?: \S+){0,2})", re.IGNORECASE)
_SUFFIX = re.compile(
    r",?\s+((?:jr|sr)\.?|ii|iii|iv|esq\.?|m\.d\.|ph\. ?d\.|jun\.|sen\.|fils|père|filho|hijo)$", re.IGNORECASE
)
_REGNAL = re.compile(r"\S+ [IVX]+")
_TWO_WORDS = re.compile(r"([A-Z][a-z]{2,}(?: [A-Z]\.)?) ([A-Z][a-z]{4,})")
_QUALIFIER = re.compile(r" \([^()]*\)$")


class Inversion(NamedTuple):
    """A name with its surname first, in the parts that MARC keeps apart."""

    name: str
    title: str = ""
    dates: str = ""
    doubt: str = ""
    """Why the result may be wrong, if it may."""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.name, self.title, self.dates)))


def name_kind(name: str) -> NameKind:
    """Return the kind of a name that is a person's unless a word such as `Society` marks it otherwise."""
    verdict = judge_name(name)
    return verdict.kind if verdict.marked else "person"


def is_direct(name: str) -> bool:
    """A personal name with the forename first."""
    bare = split_life_dates(name)[0]
    is_uninverted = "," not in re.sub(r", (?:Jr|Sr)\.?$", "", bare) and " " in bare
    return is_uninverted and judge_name(name).kind == "person"


def people(text: str) -> list[str]:
    """`Ada Voss, Per Lund` as two names. Only whole names in direct order are split at commas."""
    parts = [part.strip() for part in text.split(",")]
    if len(parts) < 2:
        return [text]
    others = [part for part in parts if not is_direct(part)]
    # Among several persons, a name that only may be a body's is one more.
    are_few = len(others) * 2 < len(parts)
    return parts if are_few and all(" " in part and not judge_name(part).sure for part in others) else [text]


def couple(text: str) -> list[str]:
    """Split two persons who share a surname: `Per and Ada Voss` gives `Per Voss` and `Ada Voss`."""
    found = _COUPLE.fullmatch(text) if len(text) < 100 and "," not in text else None
    if not found:
        return [text]
    first, second, surname = found.groups()
    are_forenames = all(is_forename(fold(name.split()[0])) for name in (first, second))
    if not are_forenames or judge_name(text).kind != "person" or re.search(r"[\d(]", surname):
        return [text]
    opening = fold(surname.split()[0])
    if " " in surname and is_forename(opening) and not is_listed(opening, "particles"):
        return [text]  # a middle name, which is not shared, or the first of two surnames, which is
    return [f"{first} {surname}", f"{second} {surname}"]


def split_title(name: str) -> tuple[str, str]:
    """Split `Sir Edwin Varlow` into the title, which may be empty, and the name."""
    words = name.split()
    count = 0
    for word in words[:-1]:
        key, following = fold(word).rstrip("."), len(words) - count - 1
        is_title = is_listed(key, "titles") or (following > 1 and is_listed(key, "doubtful_titles"))
        are_initials = len(word) == 2 and word.isupper() and not name.isupper()  # DR Voss
        if are_initials or not (is_title or (key == "the" and not count)):
            break
        count += 1
    if not count or fold(words[count - 1]) == "the":
        return "", name
    return " ".join(words[:count]), " ".join(words[count:])


def invert(name: str, *, two_surnames: bool = False) -> str:
    """`Jan van der Meer` as `van der Meer, Jan`. One with a comma, of one word, or of two people, stays."""
    return str(inversion(name, two_surnames))


@lru_cache(maxsize=4096)
def inversion(written: str, two_surnames: bool = False) -> Inversion:
    """Invert a name, and say whether the result is in doubt."""
    name, dates = split_life_dates(written)
    if len(name) > 200:
        return Inversion(name, dates=dates, doubt="it is too long for one name")
    if (plain := _TWO_WORDS.fullmatch(name)) and _is_plain(written, plain[1], plain[2]):
        return Inversion(f"{plain[2]}, {plain[1]}", dates=dates)
    if _is_ruler(name):
        return Inversion(name, dates=dates)
    qualifier = _QUALIFIER.search(name)
    bare = name[: qualifier.start()] if qualifier else name
    suffix = _SUFFIX.search(bare)
    bare = bare[: suffix.start()] if suffix else bare
    if _SEVERAL.search(bare):
        return Inversion(name, dates=dates, doubt="it seems to name more than one person")
    if "," in bare or " " not in bare or _REGNAL.fullmatch(bare):
        return Inversion(name, dates=dates)
    title, bare = split_title(bare)
    words = bare.split()
    if len(words) > 6 or re.search(" (?:of|the) ", fold(bare)):
        return Inversion(name, dates=dates, doubt="no surname can be told in it")
    if title and len(words) > 1 and all(map(_is_particle, words[:-1])):
        surname, forenames, doubt = bare, "", ""  # Dr. van der Meer
    else:
        surname, forenames, doubt = _surname_and_forenames(words, two_surnames)
    verdict = judge_name(written)
    if verdict.kind != "person" or not verdict.sure:
        doubt = verdict.reason
    inverted = ", ".join(filter(None, (surname, forenames, suffix[1] if suffix else "")))
    return Inversion(inverted + (qualifier[0] if qualifier else ""), title, dates, doubt)


def _is_plain(name: str, forenames: str, surname: str) -> bool:
    """A shortcut for most names: a sure person's forename and surname, with no title and no suffix."""
    verdict, first = judge_name(name), forenames.partition(" ")[0].lower()
    is_titled = is_listed(first, "titles") or is_listed(first, "doubtful_titles")
    return verdict.kind == "person" and verdict.sure and not is_titled and surname != "Filho"


def _is_ruler(name: str) -> bool:
    """Whether a name is like `Queen Elizabeth II`, which has no surname."""
    if not name.endswith(("I", "V", "X")):
        return False
    title, _, rest = name.partition(" ")
    return bool(_REGNAL.fullmatch(rest)) and is_listed(fold(title), "rulers")


def _is_particle(word: str) -> bool:
    """`van` is one, and `Van` may be a forename."""
    return is_listed(fold(word).rstrip("."), "particles") and (word.islower() or not is_forename(fold(word)))


def _surname_and_forenames(words: list[str], two_surnames: bool) -> tuple[str, str, str]:
    """Part a name's words. The third result says why the surname may be another, if it may."""
    capitals = len(list(takewhile(lambda word: word.isupper() and "." not in word, words)))
    if 0 < capitals < len(words) and len(words[capitals - 1]) > 3 and not "".join(words).isupper():
        return " ".join(words[:capitals]), " ".join(words[capitals:]), ""  # the French `BRIVAUD Hélène`
    if len(words[-1]) > 5 and words[-1].count(".") == 1:  # the cell's full stop, not an abbreviation's
        words = [*words[:-1], words[-1].removesuffix(".")]
    start, doubt = _surname_start(words, len(words)), ""
    if start > 1:
        earlier = fold(words[start - 1]).rstrip(".")
        is_initial = len(earlier) < 2 or words[start - 1].endswith(".")
        takes_two = two_surnames or fold(words[start]) == "y"
        is_forename_here = is_listed(earlier, "second_forenames") and fold(words[start]) != "y"
        if takes_two and not is_initial and not is_forename_here:
            start = _surname_start(words, start)
        elif not (is_initial or is_forename(earlier)):
            doubt = "the surname may have more words"
    if _ends_in_initial(words):
        doubt = "it ends in an initial"
    return " ".join(words[start:]), " ".join(words[:start]), doubt


def _ends_in_initial(words: list[str]) -> bool:
    last = words[-1]
    are_capitals = len(last) < 3 and last.isupper() and not words[0].isupper()  # Voss AJ
    return len(last.rstrip(".")) < 2 or last.count(".") > 1 or are_capitals


def _surname_start(words: list[str], end: int) -> int:
    """Find the first word, particles included, of the surname that ends just before `end`.

    `St.` is a particle, but `Y.` is an initial.
    """
    start = end - 1
    while start > 1 and is_listed(fold(words[start - 1]).replace("st.", "st"), "particles"):
        start -= 1
    return start


def name_indicator(name: str, title: str = "") -> str:
    """The first indicator of an X00 field: 3 for a family, 1 for a surname first, else 0.

    `title` is its $c. One word with a title such as `Dr.` is a surname, unless it is a known forename.
    """
    if is_family(name):
        return "3"
    name = name.rstrip(", ")
    is_titled = bool(title) and is_listed(fold(title).strip(".,"), "titles")
    return "1" if "," in name or (is_titled and not is_forename(fold(name))) else "0"
