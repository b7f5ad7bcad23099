"""Gather the signs of a tree in a table, and tell a box list from a flat catalogue by them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

from marcamc.crosswalk import unit_words
from marcamc.crosswalk.unit_words import LEAF_LEVELS, TOP_LEVELS, level_key, level_rank
from marcamc.guess import values, words
from marcamc.guess.columns import guess_columns
from marcamc.guess.containers import ContainerColumns, cell, find_containers, is_called, without
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.nesting import Nesting, by_levels, cells_of, find_level, find_nesting
from marcamc.guess.profile import ColumnProfile, Profile

_PUBLISHED = (
    "isbn",
    "issn",
    "publisher",
    "publication_place",
    "edition",
    "dewey",
    "udc",
    "lc_class",
    "journal",
)
_NUMBER = re.compile(r"[^\W\d_]{0,5}[ ./_-]{0,2}\d[\w ./-]{0,12}|[A-Z]{1,4}(?:/[A-Z\d]+)+")


@dataclass
class _Names:
    """The columns that name the units of one level."""

    level: str
    title: ColumnProfile | None = None
    number: ColumnProfile | None = None

    @property
    def columns(self) -> list[ColumnProfile]:
        return [column for column in (self.number, self.title) if column]

    @property
    def spec(self) -> str | dict[str, str]:
        parts = {
            key: cell(column) for key, column in (("number", self.number), ("title", self.title)) if column
        }
        return parts if self.number else parts["title"]


@dataclass
class Signs:
    """All that speaks for a tree in one table."""

    flat: Guesses
    """The guesses for it as a flat catalogue."""
    containers: list[ContainerColumns]
    level: ColumnProfile | None
    names: list[_Names] = field(default_factory=list)
    nesting: Nesting | None = None
    headings: str = ""

    @property
    def types(self) -> set[str]:
        return {kind for found in self.containers for kind in found.holds}

    @property
    def container_columns(self) -> list[ColumnProfile]:
        return list(dict.fromkeys(column for found in self.containers for column in found.columns))


def has_units(profile: Profile, joined_by: ColumnProfile) -> bool:
    """Whether a table that refers to another lists folders or series, by its columns."""
    signs = signs_of(guess_columns(profile), joined_by)
    return not signs.flat.of(*_PUBLISHED) and bool(signs.containers or signs.names or signs.level)


def signs_of(flat: Guesses, joined_by: ColumnProfile | None) -> Signs:
    profile = flat.profile
    signs = Signs(flat, find_containers(profile), find_level(profile))
    signs.containers = [found for found in signs.containers if joined_by not in found.columns]
    signs.nesting = find_nesting(flat, signs.level)
    taken = [joined_by, signs.level, *signs.container_columns]
    taken += [*signs.nesting.columns, signs.nesting.key] if signs.nesting else []
    free = [column for column in profile.columns if column not in taken]
    signs.names = _naming_others(signs, _find_names(free), free)
    if joined_by:
        signs.names = [names for names in signs.names if names.level not in TOP_LEVELS]
    has_series = any(names.level not in TOP_LEVELS for names in signs.names)
    if signs.level and not (signs.nesting or has_series):
        signs.nesting = by_levels(profile, signs.level)
    if not (signs.nesting or signs.level):
        signs.headings = _headings(signs, has_series)
    return signs


def _find_names(columns: list[ColumnProfile]) -> list[_Names]:
    found: dict[str, _Names] = {}
    for column in columns:
        stem, is_resource = without(column.name, "number"), is_called(column.name, "resource")
        level = (
            "collection" if is_resource else level_key(stem or without(column.name, "title") or column.name)
        )
        if not level or level in LEAF_LEVELS or not column.sample:
            continue
        may_be_number = level in TOP_LEVELS or column.mean_length < 4
        is_number = (
            is_resource or stem is not None or (may_be_number and column.share(_NUMBER.fullmatch) > 0.9)
        )
        names = found.setdefault(level, _Names(level))
        if is_number and not names.number:
            names.number = column
        elif not names.title and not is_resource:
            names.title = column
    return sorted(found.values(), key=lambda names: (level_rank(names.level), names.level != "recordgrp"))


def _naming_others(signs: Signs, found: list[_Names], columns: list[ColumnProfile]) -> list[_Names]:
    """Leave out the columns that name the row itself, as in a table of collections or of series."""
    profile = signs.flat.profile
    own = [column for column in columns if all(column not in names.columns for names in found)]
    recurring = [names for names in found if _recurs(profile, names)]
    is_below = signs.containers and (recurring or profile.rows < 4 or "folder" in signs.types)
    if (is_below or (signs.nesting and "depth" in signs.nesting.spec)) and any(map(_may_be_title, own)):
        return found
    return recurring


def _may_be_title(column: ColumnProfile) -> bool:
    roles = {match.name.role.name for match in words.matches(column.name)}
    return is_called(column.name, "own_title") or bool(roles & {"title", "summary"})


def _recurs(profile: Profile, names: _Names) -> bool:
    return min(column.keys.distinct for column in names.columns) <= 0.75 * profile.rows


def _headings(signs: Signs, has_series: bool) -> str:
    """The value of `headings`, by the first rows."""
    profile, title = signs.flat.profile, signs.flat.first("title")
    boxes = [profile.columns.index(column) for column in signs.container_columns]
    titles = profile.columns.index(title.column) if title else 0
    unboxed = []
    for row in profile.first_rows:
        filled = list(filter(None, row))
        is_boxed = any(row[index] for index in boxes)
        if not filled or unit_words.is_total(filled):
            continue
        if _is_plain_heading(filled, row[titles], is_boxed):
            return "named"
        unboxed.append(not is_boxed)
    runs = sum(above and below for above, below in pairwise(unboxed))
    is_headed = bool(unboxed) and unboxed[0] and not unboxed[-1] and runs * 2 < sum(unboxed)
    return "unboxed" if is_headed and not has_series else ""


def _is_plain_heading(filled: list[str], title: str, is_boxed: bool) -> bool:
    if len(filled) > 1:
        return not is_boxed and unit_words.heading_level(title) not in ("", *TOP_LEVELS)
    (text,) = filled
    if unit_words.named_containers(text) or unit_words.heading_level(text) not in ("", *TOP_LEVELS):
        return True
    return is_boxed and not unit_words.is_container_number(text)


def is_tree(signs: Signs) -> bool:
    flat = signs.flat
    if any(guess.tagged for guess in flat.all):
        return False
    if signs.nesting and "parent" in signs.nesting.spec:
        return True
    if flat.of(*_PUBLISHED):
        return False
    if signs.nesting:
        is_borne_out = bool(signs.level or signs.types)
        return is_borne_out or (flat.material != "books" and not _is_grade_or_size(flat, signs.nesting))
    if _lists_collections(signs, [names for names in signs.names if _recurs(flat.profile, names)]):
        return False
    if "folder" in signs.types and len(signs.types) > 1:
        is_called_so = _is_called_box_list(flat.profile)
        return bool(signs.names or signs.headings) or is_called_so or not _is_catalogue(signs)
    return flat.material == "archives" and _is_tree_without_folders(signs)


def _is_grade_or_size(flat: Guesses, nesting: Nesting) -> bool:
    """Whether a depth stands beside a width, or only counts 1, 2, 3 again and again as course levels do."""
    if "depth" not in nesting.spec or "hierarch" in nesting.columns[0].name.lower():
        return False
    profile, title = flat.profile, flat.first("title")
    if any(is_called(column.name, "size") for column in profile.columns):
        return True
    if title and values.is_archival_title(cells_of(profile, title.column)[0]):
        return False
    depths = list(filter(None, cells_of(profile, nesting.columns[0])))
    has_siblings = any(below <= above and below != depths[0] for above, below in pairwise(depths))
    return not has_siblings and depths.count(depths[0]) > 1


def _is_tree_without_folders(signs: Signs) -> bool:
    """A library has series and boxes too, so these need more to bear them out."""
    flat, profile, types = signs.flat, signs.flat.profile, signs.types
    names = [own for own in signs.names if _recurs(profile, own) or own.level not in TOP_LEVELS]
    if any(own.level not in TOP_LEVELS and (own.title or types) for own in names):
        return bool(len(names) > 1 or (types and not flat.of("creator", "surname")) or flat.evidence)
    if signs.headings:
        return bool(types) or signs.headings == "named"
    if not types:
        return False
    box = signs.container_columns[0]
    is_in_box_order = box is profile.columns[0] and box.keys.distinct < profile.rows
    return _is_called_box_list(profile) or (bool(names or is_in_box_order) and not _is_catalogue(signs))


def _is_catalogue(signs: Signs) -> bool:
    """Whether each row could stand alone, with a creator or a number of its own."""
    return bool(signs.flat.of("creator", "surname", "body") or _own_number(signs))


def _own_number(signs: Signs) -> Guess | None:
    number = signs.flat.first("identifier")
    is_own = number and number.column not in signs.container_columns and number.column.keys.uniqueness > 0.9
    return number if is_own else None


def _lists_collections(signs: Signs, names: list[_Names]) -> bool:
    """Whether each row is a collection, whatever boxes it has."""
    flat, title = signs.flat, signs.flat.first("title")
    if signs.level:
        return signs.level.share(lambda value: level_key(value) in TOP_LEVELS) > 0.7
    if title is None or any(title.column in own.columns for own in names):
        return False
    if level_key(without(title.name, "title") or title.name) in TOP_LEVELS:
        return True
    is_described = bool(flat.of("extent", "creator") or _own_number(signs))
    is_sure = "folder" not in signs.types and (is_described or not names)
    return title.column.share(values.is_archival_title) > 0.6 and (is_sure or (is_described and not names))


def caption_of(profile: Profile) -> str:
    return profile.table.captions[0] if profile.table.captions else ""


def box_list_words() -> str:
    entries = sorted(unit_words.entries("box_lists"), key=len, reverse=True)
    return "|".join(re.escape(entry).replace(r"\ ", "[ _-]?") for entry in entries)


def _is_called_box_list(profile: Profile) -> bool:
    found = re.search(
        box_list_words(), f"{caption_of(profile)} {profile.table.name} {profile.name}", re.IGNORECASE
    )
    return found is not None and not found[0].lower().startswith("invent")  # any stock has an inventory
