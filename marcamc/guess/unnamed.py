"""Guess by their values alone what the columns are whose names did not tell."""

from __future__ import annotations

import re
from collections.abc import Callable

from marcamc.cataloguing.names import is_direct
from marcamc.cataloguing.numbers import isbn
from marcamc.guess import values, words
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.profile import ColumnProfile, Profile


def guess_by_values(guesses: Guesses) -> None:
    profile = guesses.profile
    tags = {guess.tagged.tag for guess in guesses.all if guess.tagged}

    def take(role: str, reason: str, test: Callable[[ColumnProfile], float], *unless: str) -> None:
        """Give the role to the open column that scores best, if none has one of the roles `unless`."""
        scored = [(test(g.column), g) for g in guesses.open() if not words.mentions(g.name, "housekeeping")]
        score, guess = max(scored, key=lambda pair: pair[0], default=(0, None))
        if guess and score and not guesses.of(*unless):
            guess.role, guess.reason = words.roles()[role], reason
            guess.is_doubtful = role not in ("isbn", "language")

    def mostly(test: Callable[[str], object], fullness: float = 0.5) -> Callable[[ColumnProfile], float]:
        return lambda column: (
            (profile.fullness(column) >= fullness and column.share(test) >= 0.8) * column.filled
        )

    for guess in guesses.open():
        if guess.column.share(values.is_link) >= 0.9:
            guess.role, guess.reason = words.roles()["link"], "its values are web addresses"
    take("isbn", "its values are ISBNs", mostly(isbn, 0), "isbn")
    is_language = mostly(lambda value: len(value) > 3 and values.is_language(value), 0.3)
    take("language", "its values name languages", is_language, "language")
    if "300" not in tags:
        take("extent", "its values are amounts with units", mostly(values.is_amount), "extent", "pages")
    take(
        "date",
        "its values are years or spans of years",
        lambda c: _years(c) * profile.fullness(c),
        "date",
        "start",
    )
    take("identifier", "each row has a code of its own in it", lambda c: _code(c, profile), "identifier")
    if not tags & {"100", "110", "111"}:
        take("creator", "its values are names", _names(guesses), "creator", "surname", "body")
    take("subject", "its values are headings with subdivisions", _headings, "subject")
    if not guesses.of("title"):
        _find_title(guesses)
    take("summary", "its values are paragraphs of prose", lambda c: _prose(c, guesses), "summary", "scope")


def _years(column: ColumnProfile) -> bool:
    """Whole dates under an unknown name are more often those of the typing than of the material."""

    def is_years(value: str) -> bool:
        if value.isdecimal():
            return 1450 <= int(value[:5]) <= 2050
        is_day = re.fullmatch(r"[\d/.: -]+|.*\d:\d\d.*", value) and not values.is_range(value)
        return not is_day and len(values.tokens(value)) <= 4 and not _is_code(value) and values.is_date(value)

    is_counter = column.variety == 1 and column.share(str.isdecimal) == 1 and len(column.sample) > 20
    return column.share(is_years) >= 0.8 and not is_counter


def _is_code(value: str) -> bool:
    """Such as `MS 1900` or `ab0012`, but not `circa 1900` or `c1900`."""
    return bool(
        re.fullmatch(
            r"(?:[A-Z]{1,6}[ ./_-]{0,2}|(?!ca?\.?\d{4})[A-Za-z]{1,6}[./_-]?)\d[\w./-]{0,12}|Mss?\.? \d+",
            value,
        )
    )


def _code(column: ColumnProfile, profile: Profile) -> float:
    is_first = column is profile.columns[0] and column.share(str.isdecimal) == 1
    fits = profile.rows > 1 and profile.is_key(column) and (is_first or column.share(_is_code) >= 0.9)
    return fits * column.keys.uniqueness


def _names(guesses: Guesses) -> Callable[[ColumnProfile], float]:
    """Names under an unknown heading may be those of donors or readers, so it takes more than their shape."""
    profile, title = guesses.profile, guesses.first("title")

    def score(column: ColumnProfile) -> float:
        if profile.fullness(column) < 0.5 or column.variety <= 0.5:  # staff's names recur
            return 0
        if title and column.share(lambda value: values.is_inverted(value) or is_direct(value)) >= 0.5:
            pairs = profile.pairs(column, title.column)
            archival = [(name, text) for name, text in pairs if values.is_archival_title(text)]
            # `Voss, Ada` beside `Ada Voss papers`
            echoes = sum(set(values.tokens(name)) < set(values.tokens(text)) for name, text in archival)
            if echoes > len(pairs) / 2:
                return 2
        leads = not title or profile.columns.index(column) < profile.columns.index(title.column)
        return (leads or words.is_vague(column.name)) and column.share(values.is_inverted) >= 0.7

    return score


def _headings(column: ColumnProfile) -> bool:
    return column.share(lambda value: re.search(r"\w ?-- ?[A-Z\d]", value) and ". " not in value) >= 0.5


def _prose(column: ColumnProfile, guesses: Guesses) -> float:
    """Under an unknown heading, such as `Problems`, it may be for staff alone. A summary echoes its title."""
    profile, title = guesses.profile, guesses.first("title")
    pairs = profile.pairs(column, title.column) if title else []
    echoes = sum(
        len({*values.tokens(text)} & {*values.tokens(name)} - words.hints("small")) > 1
        for text, name in pairs
    )
    if not words.is_vague(column.name) and echoes <= len(pairs) / 2:
        return 0
    is_prose = column.mean_length >= 60 and column.share(lambda value: value.count(" ") >= 6) >= 0.7
    return (is_prose and column.variety > 0.7 and profile.fullness(column) >= 0.5) * column.mean_length


def _find_title(guesses: Guesses) -> None:
    """Every record needs a title, so the likeliest column serves, even one that was read as a summary."""
    profile = guesses.profile

    def likeness(guess: Guess) -> float:
        column = guess.column
        if column.share(values.is_wording) < 0.7 or values.are_codes(column) or column.mean_length > 150:
            return 0
        phrases = column.share(lambda value: " " in value) + column.share(values.is_archival_title)
        phrases -= column.share(values.is_personal_name)  # they may be those of donors
        return profile.fullness(column) * column.variety * (1 + phrases) * (0.7 if guess.role else 1)

    candidates = guesses.open() + guesses.of("summary", "host", "series", "journal", "other_title")
    best = max(candidates, key=likeness, default=None)
    if best and likeness(best) > 0.45:
        best.role = words.roles()["title"]
        best.reason = "no column is named as a title, and this one reads most like one"
        best.is_doubtful = True
