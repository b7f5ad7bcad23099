"""Tests of a column's values, which tell whether they bear out its name."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from marcamc.cataloguing.dates import parse_dates
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.languages import language_code, language_names
from marcamc.cataloguing.names import is_direct, split_life_dates
from marcamc.cataloguing.numbers import isbn
from marcamc.guess import words
from marcamc.guess.profile import ColumnProfile

REFUTED, POSSIBLE, CONFIRMED = 0, 1, 2

_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")
_YEAR = re.compile(r"(?<!\d)(?:1[0-9]|20)\d\d(?!\d)")
_LINK = re.compile(r"(?:https?://|ftp://|www\.)\S+", re.IGNORECASE)
_FILE = re.compile(r"\S*[/\\]\S*\.\w{2,4}|\S+\.(?:jpe?g|tiff?|png|gif|pdf|docx?|xml|html?)", re.IGNORECASE)
_INVERTED = re.compile(r"[^\W\d][^\d,;:]{1,30}, [^\W\d][^\d,;:]{0,30}")
_RECENT = r"(?:19[89]|20\d)\d"
_RECENT_DAY = re.compile(rf"{_RECENT}-\d\d-\d\d|\d\d?[-/.]\w{{1,3}}[-/.]{_RECENT}")
_YES_OR_NO = frozenset(["true", "false", "yes", "no", "y", "n", "x", "si", "oui", "non", "ja", "nein"])


def tokens(value: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", fold(value))


def is_number(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value))


def is_link(value: str) -> bool:
    return bool(_LINK.match(value))


def has_digit(value: str) -> bool:
    return any(map(str.isdigit, value))


def is_wording(value: str) -> bool:
    """Words, and not a number, a link, a file's name or a yes."""
    letters = sum(map(str.isalpha, value[:40]))
    is_address = _LINK.fullmatch(value) or _FILE.fullmatch(value)
    return letters * 2 > len(value[:40]) and not is_address and fold(value) not in _YES_OR_NO


@lru_cache(maxsize=4096)
def is_date(value: str) -> bool:
    """A text that gives years and little else, or says that there are none."""
    if len(value) > 80 or is_link(value):
        return False
    dates = parse_dates(value)
    return dates is not None and (dates.first or 1000) >= 1000 and (dates.first or 0) <= 2100


def is_range(value: str) -> bool:
    dates = parse_dates(value)
    return bool(dates and dates.first != dates.last and not dates.vague)


def is_amount(value: str, *hints: str) -> bool:
    """A number and then a unit, as in `3 boxes`."""
    if not re.match(r"(?:\w{1,6}\.?,? )?[\d.]", value):
        return False
    first = set(tokens(value)[:3])
    return any(first & words.hints(hint) for hint in hints or ("archival_units", "other_units"))


def is_archival_title(title: str) -> bool:
    """Such as `Voss family papers` or `Fonds Dupont`."""
    found = tokens(title)
    return not words.hints("archival").isdisjoint(found[:1] + found[-2:])


def is_language(value: str) -> bool:
    return len(value) < 80 and any(map(language_code, language_names(value)))


def is_inverted(value: str) -> bool:
    return bool(_INVERTED.fullmatch(split_life_dates(value)[0])) and value[0].isupper()


def is_personal_name(value: str) -> bool:
    """A few capitalised words that are no body's name and no collection's title."""
    is_short = value.istitle() and value.count(" ") < 4 and not is_archival_title(value)
    return is_short and (is_direct(value) or is_inverted(value))


def is_recent_day(value: str) -> bool:
    """A whole date from the years in which catalogues were typed into computers."""
    return bool(_RECENT_DAY.match(value))


def are_codes(column: ColumnProfile) -> bool:
    """Whether it holds a few short codes, which would mean nothing in a record."""

    def is_code(value: str) -> bool:
        parts = re.split(r"[;,] ?", value)
        return all(
            len(part) <= 2 or (len(part) == 3 and part.isupper()) or part.isdecimal() for part in parts
        )

    return column.share(is_code) > 0.8 or column.share(lambda value: fold(value) in _YES_OR_NO) > 0.8


def _graded(share: float, possible: float = 0.3, confirmed: float = 0.7) -> int:
    return CONFIRMED if share >= confirmed else POSSIBLE if share >= possible else REFUTED


def _text(column: ColumnProfile) -> int:
    if are_codes(column) or column.share(is_wording) < 0.5:
        return REFUTED
    return CONFIRMED if column.mean_length >= 20 else POSSIBLE


def _term(column: ColumnProfile) -> int:
    if not _text(column):
        return REFUTED
    return (
        CONFIRMED
        if column.mean_length >= 4 and column.share(lambda v: len(v.split()) > 25) < 0.3
        else POSSIBLE
    )


def _genre(column: ColumnProfile) -> int:
    are_files = column.share(lambda value: words.hints("file_formats") & set(tokens(value))) > 0.5
    return REFUTED if are_files else _term(column)


def _title(column: ColumnProfile) -> int:
    if column.share(lambda value: fold(value).rstrip(".") in words.hints("honorifics")) > 0.7:
        return REFUTED
    if column.share(is_wording) < 0.3:
        return POSSIBLE if column.share(is_number) < 0.9 and column.share(is_link) < 0.5 else REFUTED
    return CONFIRMED if column.variety > 0.5 and column.mean_length < 200 else POSSIBLE


def _name(column: ColumnProfile) -> int:
    if column.share(is_wording) < 0.5 or column.mean_length < 2:
        return REFUTED
    is_sentence = column.share(lambda value: sum(word.islower() for word in value.split()) > 4)
    return REFUTED if is_sentence > 0.7 else POSSIBLE if is_sentence > 0.3 else CONFIRMED


def _place(column: ColumnProfile) -> int:
    return min(_term(column), CONFIRMED if column.share(has_digit) < 0.2 else POSSIBLE)


def _date(column: ColumnProfile) -> int:
    """A column of dates that cannot be read is one all the same, if they have digits."""
    if column.share(is_date) >= 0.6:
        return CONFIRMED
    dated = column.share(lambda v: is_date(v) or _YEAR.search(v) or (has_digit(v) and not is_number(v)))
    return POSSIBLE if dated >= 0.2 else REFUTED


def _extent(column: ColumnProfile) -> int:
    if column.column.kind == "date" or column.share(is_link) > 0.5:
        return REFUTED
    if column.share(is_amount) >= 0.6:
        return CONFIRMED
    return POSSIBLE if column.share(has_digit) >= 0.2 or _text(column) else REFUTED


def _unit(column: ColumnProfile) -> int:
    units = words.hints("archival_units") | words.hints("other_units")
    if column.share(lambda value: units.intersection(tokens(value))) >= 0.5:
        return CONFIRMED
    return POSSIBLE if column.share(has_digit) < 0.3 and column.mean_length < 20 else REFUTED


def _short(column: ColumnProfile) -> int:
    if column.column.kind in ("date", "logical") or column.mean_length > 80:
        return REFUTED
    return CONFIRMED if column.share(has_digit) > 0.7 else POSSIBLE


def _key(column: ColumnProfile) -> int:
    if not _short(column) or column.keys.uniqueness < 0.6:
        return REFUTED
    return CONFIRMED if column.keys.uniqueness >= 0.8 else POSSIBLE


def _listed(test: Callable[[str], object], possible: float = 0.3) -> Callable[[ColumnProfile], int]:
    return lambda column: _graded(column.share(test), possible)


VERDICTS: dict[str, Callable[[ColumnProfile], int]] = {
    "text": _text,
    "term": _term,
    "genre": _genre,
    "title": _title,
    "name": _name,
    "place": _place,
    "date": _date,
    "extent": _extent,
    "unit": _unit,
    "short": _short,
    "key": _key,
    "number": _listed(has_digit),
    "integer": _listed(str.isdecimal, 0.7),
    "link": _listed(is_link, 0.5),
    "language": lambda column: _graded(column.share(is_language)) or min(_text(column), POSSIBLE),
    "isbn": lambda column: _graded(column.share(isbn)) or min(_short(column), POSSIBLE),
    "edition": lambda column: POSSIBLE if column.share(_YEAR.fullmatch) < 0.5 and _short(column) else REFUTED,
    "form": _listed(lambda value: fold(value) in words.hints("archival")),
    "level": _listed(lambda value: fold(value) in words.meanings("levels"), 0.5),
    "few": lambda column: CONFIRMED if len(column.sample) <= 15 else REFUTED,
}
"""For each `values` of `columns.toml`: whether a column's values refute, allow or confirm it."""
