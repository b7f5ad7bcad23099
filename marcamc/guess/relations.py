"""Find which tables of a folder or workbook refer to which, and which of them is the catalogue."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Unreadable
from marcamc.core.options import Options
from marcamc.core.source import Source
from marcamc.guess import privacy, values, words
from marcamc.guess.columns import guess_columns
from marcamc.guess.guesses import Guesses
from marcamc.guess.profile import ColumnProfile, Profile, profile_of
from marcamc.tables.registry import detect_table, open_table, table_class

_KEY_WORDS = frozenset(
    ["id", "code", "cod", "codigo", "no", "nr", "num", "number", "key", "ref", "fk", "nummer"]
)


class Relation(NamedTuple):
    """A column whose values are another table's keys."""

    table: Profile
    column: ColumnProfile
    target: Profile
    key: ColumnProfile
    found: float
    """The share of its distinct values that the other table has."""


def profiles_in(
    path: Path, options: Options, log: Log, *, but: str | None = None, limit: int | None = None
) -> Iterator[Profile]:
    """The profile of a table, or of each sheet of a workbook `but` one. Unreadable ones are logged."""
    try:
        with Source(path) as source:
            format = detect_table(source)
        for sheet in table_class(format).sheet_names(path) if format else []:
            if format and (sheet is None or sheet != but):
                own = replace(options, sheet=sheet, separator=None, header_row=None)
                with closing(open_table(path, format, own, log)) as table:
                    yield profile_of(table, include_deleted=options.include_deleted, limit=limit)
    except Unreadable as failure:
        log.append(failure.diagnostic._replace(severity="warning"))


def find_relations(profiles: Sequence[Profile]) -> list[Relation]:
    """For each column that refers to another table, the key that it fits best."""
    keys = [(target, key) for target in profiles for key in target.columns if is_own_key(target, key)]
    relations = []
    for table in profiles:
        for column in table.columns:
            if column.sample and column.column.kind in ("text", "number") and column.mean_length <= 40:
                candidates = (
                    Relation(table, column, target, key, column.keys.found_in(key.keys))
                    for target, key in keys
                    if target is not table and not are_twins(table, target)
                )
                if best := max(filter(_is_likely, candidates), key=_merit, default=None):
                    relations.append(best)
    return [relation for relation in relations if not _is_backwards(relation, relations)]


def likeliest_relation(pairs: Iterable[tuple[Profile, Profile]]) -> Relation:
    """The best way in which a table refers to its target, over all the pairs, however poorly it fits.

    It is for a join that the user asks for. Row counters share their values by chance, so a column
    that is its own table's key loses to any other that fits.
    """

    def merit(relation: Relation) -> tuple[bool | float, ...]:
        table, column, target, key, found = relation
        fits, is_unique = found >= 0.5, key.keys.uniqueness >= 0.9
        return (
            fits and is_unique,
            fits and _is_likely(relation),
            fits and not is_own_key(table, column),
            is_own_key(target, key),
            _names_agree(relation),
            round(found * key.keys.found_in(column.keys), 1),
            _shape(column) == _shape(key),
        )

    return max(
        (
            Relation(table, column, target, key, column.keys.found_in(key.keys))
            for table, target in pairs
            for column in table.columns
            for key in target.columns
        ),
        key=merit,
    )


def _shape(column: ColumnProfile) -> tuple[bool, bool]:
    """Whether its values mostly have digits, and whether they mostly have letters."""
    digits = column.share(lambda value: any(map(str.isdigit, value)))
    return digits > 0.5, column.share(lambda value: any(map(str.isalpha, value))) > 0.5


def _is_backwards(relation: Relation, relations: Sequence[Relation]) -> bool:
    """Where two columns hold each other's values, the key is that of the table that describes more."""
    is_mutual = any(other.column is relation.key and other.key is relation.column for other in relations)
    return is_mutual and _describes(relation.table) > _describes(relation.target)


def are_twins(one: Profile, other: Profile) -> bool:
    """Tables of the same columns are copies or instalments, not relatives."""
    ours, theirs = ({column.name.casefold() for column in table.columns} for table in (one, other))
    return len(ours & theirs) >= 0.8 * len(ours | theirs)


def is_own_key(table: Profile, column: ColumnProfile) -> bool:
    """In a small table many columns are unique by chance, so a key must come first or be named as one."""
    if not table.rows or not table.is_key(column):
        is_namesake = len(table.name) > 4 and table.name[:-1].lower() in column.name.lower()
        return is_namesake and column.keys.uniqueness >= 0.95 and table.fullness(column) > 0.7
    is_named = any(match.name.role.name == "identifier" for match in words.matches(column.name))
    is_named = is_named or name_stem(column.name) != "".join(words.words_of(column.name))
    are_codes = table.rows >= 10 and column.share(lambda value: " " in value or values.is_number(value)) < 0.1
    return is_named or column is table.columns[0] or are_codes


def name_stem(name: str) -> str:
    """`author` for `AuthorID`, `ID_AUTHOR` and `AUTHORCODE`."""
    stem = "".join(word for word in words.words_of(name) if word not in _KEY_WORDS)
    ending = next((end for end in ("codigo", "code", "id", "no", "nr") if stem.endswith(end)), "")
    return stem.removesuffix(ending) if len(stem) > len(ending) + 2 else stem


def _names_agree(relation: Relation) -> bool:
    ours, theirs = relation.column.name, relation.key.name
    if words.words_of(ours) == words.words_of(theirs):
        return True
    stem, table = name_stem(ours), "".join(words.words_of(relation.target.name))
    if len(stem) > 2 and (
        stem == name_stem(theirs) or stem[:-1] in table or table[:-1] in stem or stem in table
    ):
        return len(table) > 2
    role = theme_of(ours)
    if role and role.values == "name" and words.is_listed(relation.target.name, "names"):
        return True
    return role is not None and role == theme_of(relation.target.name)


def _is_likely(relation: Relation) -> bool:
    column, key = relation.column, relation.key
    is_numeric = column.share(values.is_number) > 0.8
    if relation.found < 0.6:
        return False
    if not _names_agree(relation):
        return relation.found >= 0.9 and not is_numeric and column.keys.distinct >= 3
    # Two tables that each count their own rows in a column `ID` have nothing to do with each other.
    is_counter = is_numeric and all(
        int(v[:9]) < 1000 + 2 * column.filled for v in column.sample if v.isdecimal()
    )
    is_generic = not name_stem(column.name) and not name_stem(key.name)
    return not (is_counter and is_generic and column.keys.uniqueness > 0.95)


def _merit(relation: Relation) -> tuple[bool, float, int]:
    """Of tables that all have the keys, the owner is the one that says the most about them."""
    return _names_agree(relation), round(relation.found, 1), len(relation.target.columns)


def theme_of(name: str) -> words.Role | None:
    """Guess the role of a table, or of a column of codes, from its name."""
    found = [match for text in (name, name_stem(name)) for match in words.matches(text)]
    firm = [
        match
        for match in found
        if not match.name.role.related and match.name.role.values not in ("key", "title", "few", "form")
        if not match.name.weak or match.name.role.name in ("subject", "keyword", "genre")
    ]
    return max(firm, key=lambda match: match.score).name.role if firm else None


def _is_titled(guesses: Guesses) -> bool:
    title = guesses.first("title")
    named = [match.name for match in words.matches(title.name)] if title else []
    return any(name.role.name == "title" and not name.weak for name in named)


def _lists_people(profile: Profile) -> bool:
    """A library's members may outnumber its books, and their names and dates would pass for a catalogue's."""
    guesses = guess_columns(profile)
    has_surnames = any(words.roles()["surname"] in (guess.role, guess.suspected) for guess in guesses.all)
    has_contacts = has_surnames and any(guess.private for guess in guesses.all)
    return bool(privacy.of_table(profile.name) or has_contacts) and not _is_titled(guesses)


def _describes(profile: Profile) -> int:
    """How much of a catalogue record a table's columns give."""
    if profile.describes is None:
        guesses = guess_columns(profile)
        profile.describes = len({g.role or g.tagged for g in guesses.all if g.is_placed}) + 2 * _is_titled(
            guesses
        )
    return profile.describes


def _weight(profile: Profile) -> float:
    return _describes(profile) + 2 * math.log10(profile.rows + 0.001)


def main_table(profiles: Sequence[Profile], relations: Sequence[Relation]) -> Profile:
    """The catalogue itself: the table that describes the most, and that others refer to."""

    def merit(profile: Profile) -> tuple[bool, float]:
        referred = any(r.target is profile and kind_of(r, relations) != "code" for r in relations)
        return not _lists_people(profile), _weight(profile) + 2 * referred

    return max(profiles, key=merit)


def kind_of(relation: Relation, relations: Sequence[Relation]) -> str:
    """`child` or `link` if its rows belong to the other table's, and `code` if the other explains them."""
    targets = [other.target for other in relations if other.table is relation.table]
    is_owned = relation.target is max(targets, key=_weight) and _describes(relation.target) > _describes(
        relation.table
    )
    return "code" if not is_owned else "link" if len(set(targets)) > 1 else "child"
