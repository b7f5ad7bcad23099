"""Find the columns of a table that hold containers, and match column names against box lists' words."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from marcamc.crosswalk import unit_words
from marcamc.crosswalk.syntax import quote_name
from marcamc.crosswalk.unit_words import container_rank, container_type
from marcamc.guess import words
from marcamc.guess.profile import ColumnProfile, Profile


class ContainerColumns(NamedTuple):
    type: str
    """A key of `containers`: a type, or the template that gives it."""
    number: str
    columns: list[ColumnProfile]
    holds: frozenset[str]
    """The types of container that were seen."""


def cell(column: ColumnProfile, *calls: str) -> str:
    return "{" + "|".join([quote_name(column.name), *calls]) + "}"


@cache
def _listed(kind: str) -> frozenset[str]:
    return frozenset(_spelling(entry, kind) for entry in unit_words.entries("columns", kind)) - {""}


def _spelling(name: str, kind: str) -> str:
    """Small words count in some lists: `EAD ID` is not `ID`, nor `Part of` a `Part`."""
    return unit_words.plain(name) if kind in ("resource", "parent") else "".join(words.words_of(name))


def is_called(name: str, kind: str) -> bool:
    """Whether a name is one of a list under `[columns]` in `hierarchy.toml`."""
    return _spelling(name, kind) in _listed(kind)


def without(name: str, kind: str) -> str | None:
    """A name less a word of such a list: `series` of `Series no.` or `Serientitel`. None if it has none."""
    found = words.words_of(name)
    if len(rest := [word for word in found if word not in _listed(kind)]) < len(found):
        return " ".join(rest)
    text = "".join(found)
    ends = [end for end in _listed(kind) if len(end) > 1 and text.endswith(end)]
    stem = text.removesuffix(max(ends, key=len)) if ends else ""
    stems = (stem, stem.removesuffix("s"), stem.removesuffix("n"))
    return next((own for own in stems if unit_words.level_key(own) or container_type(own)), None)


def _holds_numbers(profile: Profile, column: ColumnProfile) -> bool:
    """A cell that is alone in its row may be a heading, and does not count."""
    index = profile.columns.index(column)
    cells = [row[index] for row in profile.first_rows if row[index] and sum(map(bool, row)) > 1]
    cells = [
        text for text in cells or column.sample if not unit_words.is_ditto(text) and text not in column.blanks
    ]
    numbers = sum(
        bool(unit_words.named_containers(text)) or (unit_words.is_container_number(text) and len(text) < 16)
        for text in cells
    )
    return numbers > 0.55 * len(cells)


def _types_in(column: ColumnProfile) -> frozenset[str]:
    return frozenset(kind for value in column.sample for kind, _ in unit_words.named_containers(value))


def find_containers(profile: Profile) -> list[ContainerColumns]:
    """From the outside in."""
    found = _pairs(profile)
    paired = [column for pair in found for column in pair.columns]
    single: list[ContainerColumns] = []
    for column in profile.columns:
        if column.sample and column not in paired and not words.is_count(column.name):
            single += [
                own for own in _single(profile, column) if own.type not in [other.type for other in single]
            ]
    return found + sorted(single, key=lambda own: container_rank(own.type))


def _single(profile: Profile, column: ColumnProfile) -> list[ContainerColumns]:
    stem = without(column.name, "number") or " ".join(words.words_of(column.name))
    kinds = [container_type(word) for word in stem.split()]
    if (kind := container_type(stem)) and _holds_numbers(profile, column):
        return [ContainerColumns(kind, cell(column), [column], _types_in(column) | {kind})]
    is_named = is_called(stem, "container") or (len(kinds) > 1 and all(kinds))
    if column.share(unit_words.named_containers) > 0.6 and (is_named or is_called(stem, "location")):
        return [ContainerColumns("container", cell(column), [column], _types_in(column))]
    for mark in "/.:-" if len(kinds) == 2 and all(kinds) else "":
        if column.share(re.compile(rf"\w+ ?{re.escape(mark)} ?[\w-]+").fullmatch) > 0.6:
            return [
                ContainerColumns(kind, cell(column, f"{side}:{mark}"), [column], frozenset([kind]))
                for kind, side in zip(kinds, ("before", "after"), strict=True)
            ]
    if is_named and _holds_numbers(profile, column):
        return [ContainerColumns("container", cell(column), [column], frozenset(["container"]))]
    return []


def _pairs(profile: Profile) -> list[ContainerColumns]:
    """Columns of types and of numbers, such as `type_1` and `indicator_1`."""
    found = []
    for column in profile.columns:
        stem = "" if is_called(column.name, "container") else without(column.name, "type")
        if stem is None or not column.sample:
            continue
        are_types = column.share(lambda value: container_type(value.split("|")[0])) >= 0.6
        if (are_types or is_called(stem, "container")) and (number := _number_for(profile, column, stem)):
            holds = frozenset(container_type(value) or "container" for value in column.sample)
            found.append(ContainerColumns(cell(column), cell(number), [column, number], holds))
    return found


def _number_for(profile: Profile, types: ColumnProfile, stem: str) -> ColumnProfile | None:
    """The column of numbers has the same name but for one word, or else it comes next."""
    namesakes = [
        other
        for other in profile.columns
        if stem and stem in (without(other.name, "number"), without(other.name, "title"))
        if re.findall(r"\d", other.name) == re.findall(r"\d", types.name)
    ]
    following = [
        other
        for other in profile.columns[profile.columns.index(types) + 1 :][:1]
        if without(other.name, "number") is not None or is_called(other.name, "container")
    ]
    return next((other for other in namesakes + following if _holds_numbers(profile, other)), None)
