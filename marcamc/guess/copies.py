"""Guess the columns that describe a copy, and make Koha's 952 of them. The names are in `copies.toml`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from marcamc.cataloguing.field_tables import shipped
from marcamc.core.options import Options
from marcamc.guess import words
from marcamc.guess.columns import guess_columns
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.plan import Plan, literal
from marcamc.guess.profile import Profile

_TELLING = "poc"
"""A table describes copies if it has a barcode, a call number or a location."""
_DBASE_NAME = 10


@cache
def _spellings(names: str) -> list[str]:
    return ["".join(words.words_of(name)) for name in names.split(",")]


def _is_called(name: str, names: str, prefix: str = "") -> bool:
    """Compare a name with a list, with or without its table's prefix, and as dBASE may have cut it."""
    for text in (name, words.without_prefix(name, prefix)):
        plain = "".join(words.words_of(text))
        is_cut = len(name) == _DBASE_NAME and len(plain) >= 7
        if any(listed == plain or (is_cut and listed.startswith(plain)) for listed in _spellings(names)):
            return True
    return False


def has_barcodes(profile: Profile) -> bool:
    names = shipped("words/copies")["subfield"]["p"]["names"]
    columns = [column.name for column in profile.columns]
    return any(_is_called(name, names, words.shared_prefix(columns)) for name in columns)


def lists_copies(profile: Profile) -> bool:
    return has_barcodes(profile) or _is_called(profile.name, shipped("words/copies")["tables"])


def copy_columns(guesses: Guesses) -> dict[str, Guess]:
    """The column for each subfield of 952 that has one. Empty if the table describes no copies."""
    prefix = words.shared_prefix([guess.column.name for guess in guesses.all])
    found: dict[str, Guess] = {}
    for code, entry in shipped("words/copies")["subfield"].items():
        named = [guess for guess in guesses.all if _is_called(guess.column.name, entry["names"], prefix)]
        if code not in _TELLING:
            named = [guess for guess in named if not guess.private and guess.column.sample]
        named += [guess for kind in entry.get("kinds", ()) for guess in guesses.of(kind)]
        if guess := next((guess for guess in named if guess not in found.values()), None):
            found[code] = guess
    return found if found.keys() & set(_TELLING) else {}


def add_own_copies(plan: Plan, guesses: Guesses, options: Options) -> None:
    """With --for koha, make each row a copy, unless the plan has a 952 already."""
    has_952 = any(template.startswith("952") for field in plan.fields for template in field.templates)
    if options.destination == "koha" and not has_952:
        _add_copies(plan, copy_columns(guesses), options)


def add_child_copies(plan: Plan, child: Guesses, main: Guesses, options: Options, name: str) -> bool:
    """With --for koha, make each row of a table of copies a 952. The main row may give its shelf mark."""
    columns = copy_columns(child) if options.destination == "koha" and lists_copies(child.profile) else {}
    if columns:
        shared = {code: guess for code, guess in copy_columns(main).items() if code in "oc"}
        _add_copies(
            plan, columns | {code: shared[code] for code in shared if code not in columns}, options, name
        )
    return bool(columns)


def _add_copies(plan: Plan, columns: Mapping[str, Guess], options: Options, each: str = "") -> None:
    """Add the 952: one for the row, or one for each row of the child table `each`."""
    if not columns:
        return
    given = {"a": options.library, "b": options.library, "y": options.item_type}
    parts = [f"${code}{literal(value)}" for code, value in given.items() if value]
    for code, guess in columns.items():
        about = shipped("words/copies")["subfield"][code]["about"]
        if not guess.is_placed:
            guess.role, guess.suspected, guess.private = words.Role("copy", about), None, False
            guess.reason = "its name says so"
        parts.append(f"${code}{plan.cell(guess)}")
    note = (
        "Koha makes a copy of each 952. --library and --item-type fill $a, $b and $y where they are absent."
    )
    plan.add(f"952 ## {' '.join(parts)}", *columns.values(), each=each, note=note)


def plan_child_copies(child: Profile, main: Profile, name: str) -> Plan:
    """A plan with only the 952 for a child table that is joined already. It is empty if that lists none."""
    plan, options = Plan(), Options(destination="koha")
    add_child_copies(plan, guess_columns(child, related=True), guess_columns(main), options, name)
    return plan
