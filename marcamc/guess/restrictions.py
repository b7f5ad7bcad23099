"""Restrictions that a column holds as codes or dates, such as `Restricted` with Y and N."""

from __future__ import annotations

import re

from marcamc.cataloguing.filing import fold
from marcamc.crosswalk.syntax import quote_name
from marcamc.guess import values, words
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.plan import Plan, literal
from marcamc.guess.profile import ColumnProfile

_DATE = re.compile(r"\d{4}|\d{8}|\d{1,4}[./-]\d{1,4}(?:[./-]\d{2,4})?(?:[ T][\d:]+)?")
_CHOICES = re.compile(r"[ _?]*\(?(?<![^\W_])(?:y[/_]?n|yes/no|[jso]/n|t/f|flag)\)?\??$", re.IGNORECASE)
"""The end of a name such as `Restricted (Y/N)`."""


def find_coded_restrictions(guesses: Guesses) -> None:
    """Give a role to each restriction whose values would mean nothing without the column's name."""
    for guess in guesses.all:
        column = guess.column
        if guess.tagged or not column.sample or column.column.kind == "binary":
            continue
        role = _role_by_name(column)
        if role is None or guess.role not in (None, role):
            continue
        is_unplaced = guess.role is None and role.name == "access"
        if is_unplaced or (_is_coded(column) and (guess.role or words.restriction_in(column.name))):
            guess.role, guess.suspected, guess.private, guess.is_coded = role, None, False, True
            guess.reason = "its name says so"


def _role_by_name(column: ColumnProfile) -> words.Role | None:
    for match in words.matches(column.name):
        if match.is_whole and not match.name.weak and match.name.role.name in ("access", "rights"):
            return match.name.role
    if restriction := words.restriction_in(column.name):
        return restriction.name.role
    # With dates, `Closed` tells when a file was last added to.
    is_flag = _is_flag(column) and column.share(_is_yes_or_no) > 0.5
    is_grade = words.is_listed(_label(column), "access_grades") and all(
        _is_status(value) or _is_yes_or_no(value) or len(value) == 1 for value in column.sample
    )
    return words.roles()["access"] if is_flag or is_grade else None


def _label(column: ColumnProfile) -> str:
    label = " ".join(_CHOICES.sub("", column.name).replace("_", " ").strip(" ?:").split())
    return label.capitalize() if label.isupper() or label.islower() else label


def _is_flag(column: ColumnProfile) -> bool:
    """Whether a yes in this column means that the row is restricted."""
    return words.is_listed(_label(column), "restriction_flags")


def _is_plain_flag(column: ColumnProfile) -> bool:
    """Among other letters, an `X` or an `N` is just one more code."""
    return _is_flag(column) and all(_is_yes_or_no(value) for value in column.sample if len(value) <= 2)


def _is_yes_or_no(value: str) -> bool:
    return fold(value) in words.hints("yes") or fold(value) in words.hints("no")


def _is_status(value: str) -> bool:
    return fold(value) in words.hints("open") or fold(value) in words.hints("closed")


def _is_coded(column: ColumnProfile) -> bool:
    is_bare = column.share(lambda value: _is_yes_or_no(value) or _DATE.fullmatch(value)) > 0.3
    return is_bare or values.are_codes(column) or column.share(_is_status) == 1


def _among(column: ColumnProfile, hint: str) -> list[str]:
    return [value for value in (*column.sample, *column.blanks) if fold(value) in words.hints(hint)]


def _unrestricted(column: ColumnProfile) -> list[str]:
    """The values that mark a row as not restricted. Under `Access`, a no or a 0 may mean either."""
    found = _among(column, "open") + [word for word in column.blanks if word.strip("0.")]
    if _is_plain_flag(column) or column.share(_DATE.fullmatch) > 0.5:
        found += [*_among(column, "no"), *column.blanks]
    if set(map(fold, column.sample)) in ({"o", "r"}, {"o", "c"}, {"o", "r", "c"}):
        found += [value for value in column.sample if fold(value) == "o"]
    return list(dict.fromkeys(found))


def _restricted(column: ColumnProfile) -> list[str]:
    return _among(column, "yes") if _is_plain_flag(column) else []


def has_unclear_codes(guess: Guess) -> bool:
    """Whether some of its values are codes whose meaning only the archive knows."""
    column = guess.column
    if not guess.is_coded:
        return False
    plain = {*_unrestricted(column), *_restricted(column)}
    others = [value for value in column.sample if value not in plain and not _DATE.fullmatch(value)]
    return any(len(value) <= 3 or _is_yes_or_no(value) for value in others)


def add_coded_restriction(plan: Plan, guess: Guess) -> None:
    """Add the column's name for a yes, nothing for a no, and the name with any other value."""
    assert guess.role
    column, tag, name = guess.column, guess.role.marc[:3], quote_name(guess.name)
    label, restricted = literal(_label(column)), _restricted(column)
    if restricted:
        plan.add(f"{tag} {'1#' if tag == '506' else '##'} $a{label}", guess, when={name: restricted})
    known = restricted + _unrestricted(column)
    doubt = (
        f"What do the codes in {guess.name} mean? Say it in words, in a code list."
        if has_unclear_codes(guess)
        else ""
    )
    plan.add(f"{tag} ## $a{label}: {{{name}}}", guess, unless=known and {name: known}, doubt=doubt)
