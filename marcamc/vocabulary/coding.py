"""Split a heading that is typed as one text into its subfields, and choose its first indicator."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from marcamc.cataloguing.filing import fold, nonfiling, search_words
from marcamc.cataloguing.name_words import is_jurisdiction, is_listed
from marcamc.cataloguing.names import name_indicator, split_life_dates
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.cataloguing.subjects import forms_and_places, well_known_places
from marcamc.vocabulary.access_points import BODY, MEETING, PERSON, TITLE
from marcamc.vocabulary.headings import SUBDIVISION_CODES, Part

_OTHER_DATES = re.compile(r"(?<=, )(?:(?:active|approximately|fl\.|ca\.|[bd]\.) )*-?\d[^,]*$")
_NUMERAL = re.compile(r"(.+) ([IVX]+,?)")
_PARENTHESIS = re.compile(r"(.+?) (\([^()]+\),?)(?: (.+))?")
_STOP_BEFORE_UNIT = re.compile(r"(?<=\.) (?![^()]*\))(?=\w)")
_SESSION = re.compile(r"(.+?) (\((?:\d+\w{0,3}\.? ?: ?)?\d{4}\b[^()]*\)\.?)")
_SESSION_PART = re.compile(r"[^:]+:?")


class Coded(NamedTuple):
    parts: list[Part]
    name_type: str = " "
    """The first indicator of a name, or the non-filing count of a title."""


def coded(text: str, kind: str, old: Coded) -> Coded:
    """Code a heading. The `old` one that it replaces settles what its text leaves open.

    `Voss, A. (Ada), 1861-1940--Diaries` gives `$aVoss, A.$q(Ada),$d1861-1940$vDiaries`.
    """
    main, *subdivisions = [level for level in text.split("--") if level] or [text]
    if text.startswith(f"{main}---"):  # an open date, as in `1950---Diaries`
        main, subdivisions[0] = f"{main}-", subdivisions[0][1:]
    if kind == PERSON:
        head = _person(main)
    elif kind == BODY:
        head = _body(main, old)
    elif kind == MEETING:
        head = Coded(_with_session("a", main), "2")
    elif kind == TITLE:
        head = Coded(_units(main, old, "p", only_known=True), str(nonfiling(main)))
    else:
        head = Coded([("a", main)])
    return Coded(head.parts + _subdivisions(subdivisions, old.parts), head.name_type)


def _subdivisions(levels: list[str], old: Sequence[Part]) -> list[Part]:
    before = [(code, value) for code, value in old if code in SUBDIVISION_CODES]
    codes = {search_words(value): code for code, value in before}
    parts: list[Part] = []
    for index, level in enumerate(levels):
        code = codes.get(search_words(level))
        if not code and len(before) == len(levels) and _is_alike(level, before[index][1]):
            code = before[index][0]
        code = code or forms_and_places().get(fold(level)) or ("y" if re.search(r"\d", level) else "x")
        if code == "x" and parts and parts[-1][0] == "z" and before[index:] and before[index][0] == "z":
            code = "z"
        parts.append((code, level))
    return parts


def _is_alike(first: str, second: str) -> bool:
    first, second = search_words(first), search_words(second)
    return first.startswith(second) or SequenceMatcher(None, first, second).ratio() > 0.75


def _person(text: str) -> Coded:
    name, dates = split_life_dates(text)
    if found := _OTHER_DATES.search(name if not dates else ""):
        name, dates = text[: found.start()], found[0]
    name = name.rstrip(", ")
    if dates:
        dates = text[len(name) :].lstrip(", ")
        name += "," if text[len(name)] == "," else ""
    later: list[Part] = []
    if found := _PARENTHESIS.fullmatch(name):
        name = found[1]
        openings = {word[0] for word in search_words(name).split()}
        is_fuller_form = "." in name or ", " in name
        later = [("q" if is_fuller_form and fold(found[2][1]) in openings else "c", found[2])]
        later += [("c", found[3])] if found[3] else []
    parts = _name_and_titles(name)
    titles = " ".join(value for code, value in parts if code == "c")
    return Coded([*parts, *later, *([("d", dates)] if dates else [])], name_indicator(parts[0][1], titles))


def _name_and_titles(name: str) -> list[Part]:
    """Split `Voss, Ada, Mrs.` or `Henry VIII, King of England` into $a, $b and $c."""
    first, *others = re.split(r"(?<=,) ", name)
    numbered = _NUMERAL.fullmatch(first)
    opening = search_words(others[0]).split() if others else []
    is_styled = bool(opening) and (
        opening[0] in ("of", "the", "saint", "pope")
        or ("of" in opening and is_listed(opening[0], "epithets"))
    )
    if numbered and (is_styled or not others):
        head = [("a", numbered[1]), ("b", numbered[2])]
    elif is_styled or not others:
        head = [("a", first)]
    else:
        head = [("a", f"{first} {others.pop(0)}")]
    return [*head, ("c", " ".join(others))] if others else head


def _body(text: str, old: Coded) -> Coded:
    *parts, (code, last) = _units(text, old, "b")
    parts += _with_session(code, last) if parts else [(code, last)]
    name = fold(strip_closing(parts[0][1]))
    was_one = old.name_type == "1" and SequenceMatcher(None, name, fold(old.parts[0][1])).ratio() > 0.75
    return Coded(parts, "1" if was_one or is_jurisdiction(name) or name in well_known_places() else "2")


def _units(text: str, old: Coded, code: str, *, only_known: bool = False) -> list[Part]:
    """Split at full stops. After an abbreviation, only where the old heading had that subfield."""
    known = {search_words(value): own for own, value in old.parts[1:]}
    first, *pieces = _STOP_BEFORE_UNIT.split(text)
    parts = [("a", first)]
    for piece in pieces:
        last_code, last = parts[-1]
        if own := known.get(search_words(piece)):
            parts.append((own, piece))
        elif not only_known and strip_closing(last) != last:
            parts.append((code, piece))
        else:
            parts[-1] = last_code, f"{last} {piece}"
    return parts


def _with_session(code: str, text: str) -> list[Part]:
    """Put a meeting's `(3rd : 1990 : Oslo)` in $n, $d and $c."""
    found = _SESSION.fullmatch(text)
    if not found:
        return [(code, text)]
    pieces = [piece.strip() for piece in _SESSION_PART.findall(found[2])]
    codes = "dc" if re.match(r"\(\d{4}\b", pieces[0]) else "ndc"
    return [(code, found[1]), *[(codes[min(n, len(codes) - 1)], piece) for n, piece in enumerate(pieces)]]
