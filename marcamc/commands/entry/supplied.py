"""The parts of a record that the program supplies, so that nobody has to type a code."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from marcamc.cataloguing import display
from marcamc.cataloguing.dates import parse_dates
from marcamc.cataloguing.filing import sort_key
from marcamc.cataloguing.fixed_fields import dates_008
from marcamc.cataloguing.guide import AUTOMATIC, FieldGuideEntry
from marcamc.cataloguing.languages import language_code
from marcamc.cataloguing.life_dates import split_life_dates
from marcamc.cataloguing.subjects import forms_and_places, subdivide
from marcamc.core.record import SUBFIELD, Pair, is_control, subfields, values
from marcamc.crosswalk.indicators import settle

SUBDIVISIONS = frozenset(display.SUBDIVISIONS)


class Piece(NamedTuple):
    """A subfield on its way into a record."""

    code: str
    text: str
    is_typed: bool
    """False if it is the record's own, and so must stay as it is."""


def takes_subdivisions(guide: FieldGuideEntry) -> bool:
    return guide.subfields.get("y") == "Period"


def _is_person(guide: FieldGuideEntry) -> bool:
    return guide.tag.endswith("00") and "q" in guide.subfields and "d" in guide.subfields


def complete(guide: FieldGuideEntry, pieces: list[Piece], *, is_new: bool) -> list[tuple[str, str]]:
    """Turn what was typed into subfields.

    `Voss, Ada, 1870-1931--Diaries` in a person's name gives `$aVoss, Ada,$d1870-1931$vDiaries`.
    """
    if takes_subdivisions(guide):
        pieces = _subdivided(pieces)
    if _is_person(guide):
        pieces = _punctuated(_with_dates_apart(pieces))
    parts = [(code, text) for code, text, _ in pieces]
    if guide.tag == "041":
        parts = [(code, (is_typed and language_code(text)) or text) for code, text, is_typed in pieces]
    present = {code for code, _ in parts}
    return parts + [(code, text) for code, text in guide.supplies.items() if is_new and code not in present]


def _subdivided(pieces: list[Piece]) -> list[Piece]:
    """Split a heading at its dashes. The subdivisions follow the rest of the name, such as its dates."""
    main, added = [], []
    for piece in pieces:
        if piece.is_typed and piece.code == "a":
            text, mark, rest = subdivide(piece.text, forms_and_places()).partition(SUBFIELD)
            added += [Piece(code, value, True) for code, value in subfields(mark + rest)]
            piece = piece._replace(text=text or piece.text)
        main.append(piece)
    name = [n for n, piece in enumerate(main, 1) if piece.code.isalpha() and piece.code not in SUBDIVISIONS]
    end = max(name, default=0)
    return main[:end] + added + main[end:]


def _with_dates_apart(pieces: list[Piece]) -> list[Piece]:
    if any(piece.code == "d" for piece in pieces):
        return pieces
    result = []
    for piece in pieces:
        name, dates = split_life_dates(piece.text) if piece.is_typed and piece.code == "a" else ("", "")
        result += [piece._replace(text=name), Piece("d", dates, True)] if dates else [piece]
    return result


def _punctuated(pieces: list[Piece]) -> list[Piece]:
    """Put the comma before a person's title, dates or role, where either side of it was typed."""
    result = list(pieces)
    for n, (piece, following) in enumerate(itertools.pairwise(pieces)):
        wants_comma = following.code in "cde" and piece.code.isalpha() and not following.text.startswith("(")
        if wants_comma and (piece.is_typed or following.is_typed) and not piece.text.endswith((",", "-")):
            result[n] = piece._replace(text=f"{piece.text},")
    return result


def with_indicators(guide: FieldGuideEntry, body: str, pairs: list[Pair], language: str) -> str:
    """Work out each indicator that is `?` and that the guide has as automatic."""
    if is_control(guide.tag) or AUTOMATIC not in body[:2] or AUTOMATIC not in guide.default_indicators:
        return body
    if "".join(values(body, "a")).startswith("The "):  # an archivist's title for papers in another language
        language = "eng"
    settled = settle("100" if _is_person(guide) else guide.tag, body, pairs, language)
    signs = [settled[n] if guide.default_indicators[n] == AUTOMATIC else body[n] for n in (0, 1)]
    return "".join(signs) + body[2:]


def automatic_indicators(guide: FieldGuideEntry, body: str, pairs: list[Pair], language: str) -> str:
    """Return a field's indicators, with `?` for each that follows from its text and so follows an edit."""
    own = body[:2].ljust(2)
    if AUTOMATIC in own or AUTOMATIC not in guide.default_indicators:
        return own
    worked_out = with_indicators(guide, guide.default_indicators + body[2:], pairs, language)
    return "".join(
        AUTOMATIC if default == AUTOMATIC and worked_out[n] == own[n] else own[n]
        for n, default in enumerate(guide.default_indicators)
    )


def date_text(pairs: list[Pair]) -> str:
    """Return the dates of the materials as they are worded: the title's, or else the imprint's."""
    for tags, codes in ((("245",), "f"), (("260", "264"), "c"), (("245",), "g")):
        for tag, body in pairs:
            if tag in tags and (found := values(body, codes)):
                return found[0]
    return ""


def coded_dates(text: str, level: str) -> str | None:
    """Return 008/06-14 for dates in words, or None if they cannot be read."""
    dates = parse_dates(text) if text else None
    return dates_008(dates, level) if dates or not text else None


def is_subject(tag: str) -> bool:
    return tag.startswith("6")


def subject_key(tag: str, body: str) -> str:
    """Return the key that a subject files by. Brackets and question marks do not count."""
    headings = display.headings(tag, body)
    text = display.subdivided(headings[0]) if headings else ""
    return sort_key(text, display.heading_skip(tag, body, text))
