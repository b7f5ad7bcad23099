"""Find the column by which rows name one another: a parent's key, a depth, or a path in the number."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from marcamc.crosswalk import unit_words
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.guess import words
from marcamc.guess.containers import cell, is_called, without
from marcamc.guess.guesses import Guesses
from marcamc.guess.profile import ColumnProfile, Profile

_NUMBERS = ("identifier", "call_number", "other_number")
_CLASS_NUMBER = re.compile(r"\d{3}(?:\.\d+)?(?: .*)?")


class Nesting(NamedTuple):
    spec: dict[str, str]
    """Keys of `[hierarchy]`."""
    columns: list[ColumnProfile]
    reason: str
    key: ColumnProfile | None = None
    """The column that gives the 001."""


def cells_of(profile: Profile, column: ColumnProfile) -> list[str]:
    """The column's cells in the first rows."""
    index = profile.columns.index(column)
    return [row[index] for row in profile.first_rows]


def find_level(profile: Profile) -> ColumnProfile | None:
    named = [c for c in profile.columns if is_called(c.name, "level") and c.share(unit_words.level_key) > 0.6]
    return max(named, key=lambda column: column.share(unit_words.level_key), default=None)


def find_nesting(guesses: Guesses, level: ColumnProfile | None) -> Nesting | None:
    return _by_parent(guesses) or _by_depth(guesses.profile) or _by_path(guesses, level)


def _by_parent(guesses: Guesses) -> Nesting | None:
    profile = guesses.profile
    for parent in profile.columns:
        name = " ".join(words.words_of(parent.name))
        is_named = is_called(parent.name, "parent") or without(name, "parent") is not None
        if not parent.sample or not (is_named or re.match("parent|ubergeordn|eltern", name)):
            continue
        keys = [key for key in profile.columns if key is not parent and key.keys.uniqueness > 0.5]

        def merit(key: ColumnProfile, parent: ColumnProfile = parent) -> tuple[float, bool, float]:
            own = sum(one == other for one, other in profile.pairs(parent, key))
            counts = parent.keys.counts
            found = parent.keys.found_in(key.keys) * len(counts) / max(len(counts) - ("0" in counts), 1)
            is_legacy = words.words_of(key.name) == ("legacy", "id")
            if own * 2 > len(profile.pairs(parent, key)):
                found = 0
            return (
                (2 if is_legacy else round(found, 1)),
                without(key.name, "number") is not None,
                key.keys.uniqueness,
            )

        if (key := max(keys, key=merit, default=None)) and merit(key) >= (0.5,):
            reason = f"{parent.name} names each row's parent by its {key.name}"
            return Nesting({"key": cell(key), "parent": cell(parent)}, [parent], reason, key)
    return None


def _by_depth(profile: Profile) -> Nesting | None:
    """A depth starts at the top and goes down a step at a time, which a reading level or a floor does not."""
    for column in profile.columns:
        texts = [
            unit_words.whole_number(text).lower().removeprefix("c") for text in cells_of(profile, column)
        ]
        depths = [int(text) for text in texts if text.isdecimal() and len(text) < 3]
        if not is_called(column.name, "depth") or not depths or len(depths) < 0.8 * len(texts):
            continue
        skips = sum(below > above + 1 for above, below in pairwise(depths))
        is_sure = "hierarch" in column.name.lower()
        is_stepped = depths[0] == min(depths) <= 1 and depths[1:2] != depths[:1] and len(set(depths)) > 1
        if is_sure or (is_stepped and skips <= max(1, len(depths) // 50)):
            return Nesting({"depth": cell(column)}, [column], f"{column.name} gives each row's depth")
    return None


def by_levels(profile: Profile, level: ColumnProfile) -> Nesting | None:
    """Levels alone nest the rows if they run from the top down, with series over files or items."""
    ranks = [rank for text in cells_of(profile, level) if (rank := unit_words.level_rank(text)) is not None]
    series, leaf = unit_words.level_rank("series"), unit_words.level_rank("file") or 0
    has_series = any(above == series and below > above for above, below in pairwise(ranks))
    if not (has_series and ranks[0] == min(ranks) and max(ranks) >= leaf):
        return None
    return Nesting({"depth": cell(level)}, [], f"each row lies under the last one of a higher {level.name}")


def _by_path(guesses: Guesses, level: ColumnProfile | None) -> Nesting | None:
    profile = guesses.profile
    has_levels = level is not None and len({unit_words.level_rank(value) for value in level.sample}) > 1
    for guess in guesses.all:
        column = guess.column
        is_named = guess in guesses.of(*_NUMBERS) or without(column.name, "number") is not None
        is_first = column is profile.columns[0] and not guess.role
        if not (is_named or is_first) or guess in guesses.of("dewey", "udc", "lc_class", "date"):
            continue
        if column.keys.uniqueness < 0.6 or profile.fullness(column) < 0.7:
            continue
        for mark in "/.-" if has_levels else "/.":
            if _are_paths(column, mark, has_levels):
                spec = {"path": cell(column)} | ({} if mark == "/" else {"path_separator": mark})
                return Nesting(spec, [], f"the numbers in {column.name} extend one another", column)
    return None


def _are_paths(column: ColumnProfile, mark: str, has_levels: bool) -> bool:
    paths = [value.strip(mark).split(mark) for value in column.sample]
    if mark == "." and not has_levels and _are_decimals(column, paths):
        return False

    def has_ancestor(parts: list[str]) -> bool:
        starts = (mark.join(parts[:size]) for size in range(1, len(parts)))
        return any(plain_number(normal_key(start)) in column.keys.counts for start in starts)

    below = sum(map(has_ancestor, paths))
    return below >= 0.2 * len(paths) if has_levels else below >= max(2, 0.45 * len(paths))


def _are_decimals(column: ColumnProfile, paths: list[list[str]]) -> bool:
    """Tell `973`, `973.7` and `2`, `2.5` from an outline, whose parts count from 1."""
    if column.share(_CLASS_NUMBER.fullmatch) > 0.8:
        return True
    if not all(len(parts) <= 2 and all(map(str.isdecimal, parts)) for parts in paths):
        return False
    known = {tuple(map(int, (part[:9] for part in parts))) for parts in paths}
    below = [parts for parts in known if len(parts) == 2]
    counted = sum(last == 1 or (first, last - 1) in known for first, last in below)
    return counted < 0.8 * len(below)
