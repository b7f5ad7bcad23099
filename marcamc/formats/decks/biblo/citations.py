"""Parse a citation card, which may name a journal, a book's publisher or a thesis's university.

The card does not say which. Without evidence of a book or a thesis, it names a host item.
"""

from __future__ import annotations

import re

from marcamc.cataloguing.wordlists import shipped_words
from marcamc.formats.decks.urbandoc.imprints import known_place, without_closing_mark

_ARTICLE = re.compile(
    r"(.*?[^\d\s]) +((?:(?:VOL|NO|V)\.? ?)?\d{1,4}[A-Z]?(?: ?\([^()]{1,20}\))?"
    r"[ ,:]+(?:PP?\.? ?)?\d+(?: ?- ?\d+)?\.?)",
    re.IGNORECASE,
)
_OF_A_PART = re.compile(r"(?:^|[.,(] ?)IN\b|^J\b|\bIN PRESS\b|\d ?- ?\d|\bPP?\.? ?\d", re.IGNORECASE)
# Before a book's imprint: a series with its number, or an edition. After it: a year, or a count of pages.
_BEFORE = re.compile(
    r"(?:(?P<series>.*\bNO\.? ?\d+)|\d+(?:ST|ND|RD|TH) ED(?:N|ITION)?)[.,;]* +", re.IGNORECASE
)
_AFTER = re.compile(r"(?:[ ,;]+(?:(?:[IVXL]+ ?[+,] ?)?\d+ ?PP?|[12]\d{3})\.?){1,2}$", re.IGNORECASE)
_MARK = re.compile(r" ?[:,;] ?")
_MARK_OR_STOP = re.compile(rf"{_MARK.pattern}|(?<=\w{{4}})\. ")
_TOWN = r"[^\W\d_]+(?:[ '-][^\W\d_]+){0,2}"
_LONGEST = 500


def host_item(citation: str) -> dict[str, str]:
    """Split off the volume and pages, where they can be told."""
    split = _ARTICLE.fullmatch(citation) if len(citation) < _LONGEST else None
    journal, pages = split.groups() if split else (citation, "")
    return {"JOURNAL": journal.rstrip(","), "PAGES": pages}


def imprint(citation: str) -> dict[str, str]:
    """Give the elements of a book's or a thesis's citation, and none for any other.

    >>> imprint("WILEY, NEW YORK.")
    {'PLACE': 'NEW YORK', 'PUBLISHER': 'WILEY'}
    """
    if len(citation) >= _LONGEST or _has_word(citation, "hosts") or _OF_A_PART.search(citation):
        return {}
    before = _BEFORE.match(citation)
    core = _AFTER.sub("", citation[before.end() if before else 0 :])
    if re.search(r"\d", core):  # perhaps a volume
        return {}
    if _has_word(core, "theses"):
        return {"THESIS": citation, **_university(core)}
    found = _place_and_publisher(core)
    in_series = before and before["series"] and _has_word(core, "bodies")
    if not found and (in_series or _has_word(core, "publishers")):
        found = {"PUBLISHER": without_closing_mark(core)}
    return {**found, "IMPRINT": citation} if found and core != citation else found


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+(?:-[^\W_]+)*", text.upper())


def _has_word(text: str, *lists: str) -> bool:
    return any(not shipped_words("imprints", name).isdisjoint(_words(text)) for name in lists)


def _is_place(text: str) -> bool:
    """Tell a known city, alone or with its state or country, or any town with a known state."""
    city = re.sub(r", (?:\w\.? ?){2,3}$", "", text)
    return city.upper().rstrip(".") in shipped_words("imprints", "places") or any(
        map(known_place, (city, text))
    )


def _may_be_place(text: str) -> bool:
    """Tell a few words with no abbreviation, which is how a town differs from a journal or a body."""
    plain = re.fullmatch(rf"{_TOWN}(?:, {_TOWN})?\.?", text)
    return bool(plain) and not _has_word(text, "publishers", "bodies")


def _splits(text: str, marks: re.Pattern[str]) -> list[tuple[str, str]]:
    """List the splits into place and name: a closing place before an opening one, and the longest first."""
    halves = [(text[: mark.start()], text[mark.end() :]) for mark in marks.finditer(text)]
    return [*[(last, first) for first, last in halves], *reversed(halves)]


def _place_and_publisher(text: str) -> dict[str, str]:
    """Split at a mark that has a known place on one side, or else a publisher and a likely place."""
    known = [
        (place, name)
        for place, name in _splits(text, _MARK_OR_STOP)
        if _is_place(place) and not _is_place(name)
    ]
    likely = [
        (place, name)
        for place, name in _splits(text, _MARK)
        if _may_be_place(place) and _has_word(name, "publishers", "bodies")
    ]
    for place, name in known + likely:
        if name.strip(" ."):
            return {"PLACE": without_closing_mark(place), "PUBLISHER": without_closing_mark(name)}
    return {}


def _university(text: str) -> dict[str, str]:
    """Give the imprint of a thesis: the body that follows its degree, and any place."""
    words = "|".join(sorted(shipped_words("imprints", "theses")))
    rest = re.sub(rf"(?i)^.*\b(?:{words})\b[^,.;:]*[,.;:]?", "", text).strip(" .,;:")
    if not _has_word(rest, "bodies"):
        return {}
    return _place_and_publisher(rest) or {"PUBLISHER": rest}
