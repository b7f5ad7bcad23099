"""Guess whether a table spells a tree, and draft its `[hierarchy]`."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

from marcamc.core.diagnostics import in_words, quote
from marcamc.crosswalk import unit_words
from marcamc.crosswalk.unit_words import TOP_LEVELS, level_key
from marcamc.guess import values, words
from marcamc.guess.box_lists import Signs, box_list_words, caption_of, is_tree, signs_of
from marcamc.guess.columns import guess_columns
from marcamc.guess.containers import cell, is_called, without
from marcamc.guess.guesses import Guesses, TreeGuess
from marcamc.guess.nesting import cells_of
from marcamc.guess.plan import literal
from marcamc.guess.profile import GUESSED_ROWS, ColumnProfile, Profile


def guess_table(profile: Profile, joined_by: ColumnProfile | None = None, *, is_top: bool = False) -> Guesses:
    """The guesses about a table, with its `tree` if it is one.

    `joined_by` is the column by which a table of parts names its parents, and `is_top` marks theirs.
    """
    flat = guess_columns(profile)
    signs = signs_of(flat, joined_by)
    if is_top:
        signs.names, signs.headings = [], ""
    elif not (joined_by or is_tree(signs)):
        return flat
    tree = _tree(signs, has_top=is_top or joined_by is not None)
    if joined_by:
        tree.columns.append(joined_by)
        if joined_by.filled < profile.rows:
            tree.spec["repeat"] = [*tree.spec.get("repeat", ()), "on"]
    guesses = guess_columns(profile, skip=tree.columns)
    guesses.tree, guesses.material = tree, "archives"
    guesses.evidence = ["they form a hierarchy"]
    _choose_title(guesses)
    if tree.key is None and not joined_by and (own := guesses.first("identifier")):
        tree.key = own.column if own.column.keys.uniqueness == 1 or is_top else None
    return guesses


def _top_title(profile: Profile) -> str:
    """The line above the column names, or else the file's name, without words such as `box list`."""
    text = caption_of(profile) or profile.table.name.replace("_", " ")
    marks, named = r"[\s:,.()–—-]", f"(?:{box_list_words()})"
    bare = re.sub(rf"(?i){marks}+{named}\)?$|^{named}(?:{marks}*[:–—-]| for| of(?: the)?)\s+", "", text)
    return bare or text


def _tree(signs: Signs, *, has_top: bool) -> TreeGuess:
    nesting = signs.nesting
    tree = TreeGuess(key=nesting.key if nesting else None)
    spec, reasons = tree.spec, tree.reasons
    if names := _names_spec(signs, tree, has_top=has_top):
        spec["names"] = names
    if nesting:
        spec |= nesting.spec
        tree.columns += nesting.columns
        reasons.append(nesting.reason)
    if signs.level:
        spec["level"] = cell(signs.level)
        tree.columns.append(signs.level)
        reasons.append(f"{signs.level.name} gives the level of description")
    if signs.containers:
        spec["containers"] = {found.type: found.number for found in signs.containers}
        tree.columns += signs.container_columns
        reasons.append(f"the containers are in {in_words([c.name for c in signs.container_columns])}")
    if signs.headings:
        spec["headings"] = signs.headings
        reasons.append("some rows are headings for the rows below them")
    if signs.names or signs.containers or signs.headings:
        spec["repeat"] = _repeating(signs)
    return tree


def _names_spec(signs: Signs, tree: TreeGuess, *, has_top: bool) -> dict[str, Any]:
    """The value of `names`. Its reasons and columns are added to the tree."""
    profile, reasons = signs.flat.profile, tree.reasons
    names: dict[str, Any] = {}
    if not has_top and _needs_top(signs):
        names["collection"] = literal(title := _top_title(profile))
        source = "the line above the column names" if caption_of(profile) else "its file"
        reasons.append(f"no column names the collection, so it is called {quote(title)}, after {source}")
    for own in signs.names:
        names[own.level] = own.spec
        tree.columns += own.columns
        reasons.append(f"each row's {own.level} is named in {in_words([c.name for c in own.columns])}")
        is_only = own.number and own.number.keys.distinct == 1 and profile.rows < GUESSED_ROWS
        if own.level in TOP_LEVELS and is_only and not own.title and _is_titled(signs):
            names[own.level] |= {"title": literal(title := _top_title(profile))}
            reasons.append(f"the line above the column names gives its title, {quote(title)}")
    return names


def _is_titled(signs: Signs) -> bool:
    """Whether the line above the column names is about the collection, and not about a template."""
    is_template = signs.nesting is not None and "depth" in signs.nesting.spec
    return bool(caption_of(signs.flat.profile)) and not is_template


def _needs_top(signs: Signs) -> bool:
    """Whether no row or column gives the collection."""
    if any(names.level in TOP_LEVELS for names in signs.names):
        return False
    if signs.level and any(level_key(value) in TOP_LEVELS for value in signs.level.sample):
        return False
    if signs.nesting is None:
        return True
    if "path" in signs.nesting.spec:  # `MS 7/1` implies `MS 7`, but `1` and `1.1` imply nothing
        key = signs.nesting.key
        return (
            key is not None
            and key.share(lambda value: value[0].isdigit()) == 1
            and bool(signs.level or signs.types)
        )
    if "parent" in signs.nesting.spec or _starts_with_collection(signs):
        return False
    return bool(signs.level or signs.types)


def _starts_with_collection(signs: Signs) -> bool:
    """Whether a list of depths states no levels, and has one row at the top, as its first."""
    if signs.level or not signs.nesting:
        return False
    depths = [text for text in cells_of(signs.flat.profile, signs.nesting.columns[0]) if text]
    title = signs.flat.first("title")
    if not (depths and title and depths.count(depths[0]) == 1):
        return False
    return depths[0] == "0" or bool(values.is_archival_title(cells_of(signs.flat.profile, title.column)[0]))


def _repeating(signs: Signs) -> list[str]:
    """The names and containers whose blank cells repeat. In a list that spells all out, blank means none."""
    profile, repeating = signs.flat.profile, []
    is_spelt_out = False
    for names in signs.names:
        cells = cells_of(profile, names.columns[0])
        restated = sum(bool(above) and above == below for above, below in pairwise(cells))
        blank = sum(bool(above) and not below for above, below in pairwise(cells))
        is_lower = names.level.startswith("sub") and restated > 0
        if not (is_spelt_out and (is_lower or restated > blank)):
            repeating.append(names.level)
        is_spelt_out = restated > blank or all(cells)
    if not any("{" in found.type for found in signs.containers):
        outer = sorted(
            signs.types - {"container", *unit_words.INNER_CONTAINERS}, key=unit_words.container_rank
        )
        repeating += outer[:1] or ["box"]
        repeating += ["folder"] if {"folder", "item"} <= signs.types else []
    return repeating


def _choose_title(guesses: Guesses) -> None:
    """A box list may call its titles `Folder`, `Contents` or `Series`."""
    title, public = guesses.first("title"), [guess for guess in guesses.all if not guess.private]
    named = [guess for guess in public if is_called(guess.name, "own_title") and guess.column.sample]
    if title and (not named or title in named or title.reason == "its name says so"):
        return
    named += [
        guess
        for guess in public
        if level_key(without(guess.name, "title") or guess.name)
        and guess.column.share(values.is_wording) > 0.5
    ]
    if chosen := next(iter(named + guesses.of("summary", "scope", "contents", "subject")), None):
        if title:
            title.role = None
        chosen.role, chosen.suspected = words.roles()["title"], None
        chosen.reason, chosen.is_doubtful = "it says what each unit is", True
