"""Find a table of collections with the tables of their series or folders."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from marcamc.crosswalk.unit_words import TOP_LEVELS, level_key
from marcamc.guess import privacy, words
from marcamc.guess.box_lists import has_units
from marcamc.guess.columns import guess_columns
from marcamc.guess.containers import find_containers, is_called, without
from marcamc.guess.guesses import Guesses
from marcamc.guess.hierarchy import guess_table
from marcamc.guess.profile import ColumnProfile, Profile
from marcamc.guess.relations import Relation, is_own_key, name_stem


class Part(NamedTuple):
    """A `[part.NAME]`."""

    name: str
    relation: Relation
    spec: dict[str, Any]
    guesses: Guesses

    @property
    def reason(self) -> str:
        table, column, target, key, _ = self.relation
        parent = f"the row of {target.title} whose {key.name} is its {column.name}"
        return f"each row of {table.title} is a unit under {parent}"


def find_parts(profiles: Sequence[Profile], main: Profile | None = None) -> tuple[Profile, list[Part]] | None:
    """The table of collections, which must be `main` if that is given, and those below it from the top down.

    Among other related tables, a list of series with no containers is left to be a note of the collection.
    """
    filled = [profile for profile in profiles if profile.rows]
    for top in [main] if main else filled if len(filled) > 1 else []:
        relations = _below(top, filled) if lists_collections(top) else []
        is_plain = len(relations) == len(filled) - 1
        if relations and (is_plain or any(find_containers(relation.table) for relation in relations)):
            names = {top: top.table.name}
            return top, [_part(relation, top, names) for relation in relations]
    return None


def _level_in(name: str) -> str:
    """The level that a table or a key is named for."""
    stems = [
        word
        for text in (name, without(name, "number") or "", name_stem(name))
        for word in words.words_of(text)
    ]
    found = (
        level_key(stem) or level_key(re.sub("(?:e[sn]?|[sn])$", "", stem)) or level_key(stem[:-1])
        for stem in stems
    )
    return next(filter(None, found), "collection" if is_called(name, "resource") else "")


def lists_collections(profile: Profile) -> bool:
    guesses = guess_columns(profile)
    is_named = any(_level_in(name) in TOP_LEVELS for name in (profile.name, profile.columns[0].name))
    return (
        guesses.material == "archives"
        and bool(guesses.first("title"))
        and (is_named or bool(guesses.evidence))
    )


def _below(top: Profile, profiles: Sequence[Profile]) -> list[Relation]:
    """The tables that refer to the top one or to each other. One that refers to two belongs to the lower."""
    found: dict[Profile, Relation] = {}
    owners = [top]
    for owner in owners:
        for table in profiles:
            is_above = table in owners[: owners.index(owner) + 1]
            if not is_above and (relation := _relation(table, owner, is_top=owner is top)):
                found.pop(table, None)
                found[table] = relation
                owners += [] if table in owners else [table]
    return list(found.values())


def _relation(table: Profile, owner: Profile, *, is_top: bool) -> Relation | None:
    if privacy.of_table(table.name):
        return None
    candidates = [
        Relation(table, column, owner, key, column.keys.found_in(key.keys))
        for key in owner.columns
        if is_own_key(owner, key) or (is_top and _level_in(key.name) in TOP_LEVELS and owner.is_key(key))
        for column in table.columns
        if column.sample and _may_refer(column, key, owner, is_top=is_top)
    ]
    best = max(candidates, key=lambda relation: relation.found, default=None)
    if best is None or best.found < 0.5:
        return None
    is_named = _level_in(table.name) not in ("", *TOP_LEVELS)
    if not (is_named or has_units(table, best.column)):
        return None
    title = guess_table(table, best.column).first("title")
    is_title = title and (
        title.listed_as or (not words.is_vague(title.name) and title.column.mean_length > 4)
    )
    return best if is_title else None


def _may_refer(column: ColumnProfile, key: ColumnProfile, owner: Profile, *, is_top: bool) -> bool:
    level = _level_in(column.name)
    if not is_top:
        return level not in ("", *TOP_LEVELS) and level == _level_in(owner.name)
    is_namesake = words.words_of(column.name) == words.words_of(key.name) and column.keys.uniqueness < 1
    return level in TOP_LEVELS or is_namesake


def _part(relation: Relation, top: Profile, names: dict[Profile, str]) -> Part:
    table, column, owner, key, _ = relation
    name = re.sub(r"\W+", "_", table.name).strip("_") or "table"
    while name.casefold() in map(str.casefold, names.values()):
        name += "_"
    names[table] = name
    spec: dict[str, Any] = {}
    if table.table.path != top.table.path:
        spec["file"] = table.table.path.name
    if "sheet" in table.table.facts:
        spec["sheet"] = table.table.facts["sheet"]
    if owner is not top:
        spec["from"] = names[owner]
    spec["on"] = column.name if column.name.casefold() == key.name.casefold() else {column.name: key.name}
    guesses = guess_table(table, column)
    assert guesses.tree
    if _level_in(table.name) == "series" and not guesses.tree.spec.keys() & {"level", "names"}:
        guesses.tree.spec["level"] = "series"
    return Part(name, relation, spec, guesses)
