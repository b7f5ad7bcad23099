"""Describe a table, and the relations among several, for `inspect`: as data and as sections to print."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from marcamc.core.diagnostics import Log, in_words
from marcamc.core.options import Options
from marcamc.core.sections import Section
from marcamc.guess.findings import material_sentence
from marcamc.guess.guesses import Guess, Guesses
from marcamc.guess.hierarchy import guess_table
from marcamc.guess.profile import Profile, profile_of
from marcamc.guess.relations import find_relations, is_own_key, kind_of, main_table, profiles_in
from marcamc.guess.words import Role
from marcamc.tables.base import Table

_IN_TREE = Role("hierarchy", "its place in the hierarchy")
_FACTS = {
    "version": "Version",
    "sheet": "Sheet",
    "separator": "Separator",
    "header_row": "Header row",
    "empty_rows": "Empty rows",
}


class ColumnSummary(NamedTuple):
    name: str
    type: str
    """`text`, `memo`, `number`, `date`, `logical` or `binary`."""
    filled: int
    distinct: int
    """An estimate, in a large table."""
    examples: list[str]
    """Its commonest values, shortened. None are given for a private column."""
    role: str | None
    """The guessed role, such as `title`, or the field that it is named for, such as `650 $a`."""
    private: bool


class TableSummary(NamedTuple):
    name: str
    rows: int
    deleted: int
    encoding: str | None
    columns: list[ColumnSummary]


class RelationSummary(NamedTuple):
    """`table.column` refers to `target.key`, which has the share `found` of its values."""

    table: str
    column: str
    target: str
    key: str
    found: float
    kind: str
    """`child` or `link` says what `table` is, and `code` what `target` is."""


@dataclass
class TablesSection(Section):
    """A section with the data that it shows."""

    tables: Sequence[TableSummary] = ()
    relations: Sequence[RelationSummary] = ()


def describe_table(table: Table, options: Options) -> list[Section]:
    """A workbook's other sheets follow, unless one was asked for."""
    profiles = [profile_of(table, include_deleted=options.include_deleted)]
    if "sheet" in table.facts and options.sheet is None:
        profiles += profiles_in(table.path, options, Log(), but=table.facts["sheet"])
    sections = [_section(profile) for profile in profiles]
    sections[0].title = table.path.name
    return [*sections, *_relations(profiles, within=True)]


def describe_folder(paths: Sequence[Path], main: Path, options: Options) -> list[Section]:
    """Describe the tables of a folder that is read as one input, the main one first."""
    ordered = sorted(paths, key=lambda path: path != main)
    profiles = [profile for path in ordered for profile in profiles_in(path, options, Log())]
    return [*map(_section, profiles), *_relations(profiles, within=True)]


def describe_relations(paths: Sequence[Path], options: Options) -> list[TablesSection]:
    profiles = [profile for path in paths for profile in profiles_in(path, options, Log())]
    return _relations(profiles, within=False)


def _section(profile: Profile) -> Section:
    table, guesses = profile.table, guess_table(profile)
    facts = {"Rows": f"{profile.rows:,}"}
    if "version" in table.facts:
        facts["Deleted rows"] = f"{profile.deleted:,}"
    if "encoding" in table.facts:
        reason = table.facts.get("encoding_reason")
        facts["Code page"] = table.facts["encoding"] + (f" ({reason})" if reason else "")
    facts |= {title: str(table.facts[name]) for name, title in _FACTS.items() if table.facts.get(name)}
    if hidden := table.facts.get("hidden_columns"):
        facts["Hidden columns"] = in_words(hidden)
    if memos := [path.name for path in table.files[1:]]:
        facts["Read with"] = ", ".join(memos)
    facts["Likely key"] = _keys(guesses)
    if guesses.evidence and guesses.of("title"):
        facts["Material"] = material_sentence(guesses).removeprefix("the rows are taken for ").rstrip(".")
    if guesses.placeholders:
        facts["Placeholders"] = "; ".join(
            f'"{w}" in {in_words(found)}' for w, found in guesses.placeholders.items()
        )
    if cut := [column for column in profile.columns if column.cut_off]:
        facts["Perhaps cut off"] = "; ".join(
            f"{c.cut_off:,} in {c.name}, at {c.column.width} characters" for c in cut
        )
    headings = ["column", "type", "filled", "", "distinct", "looks like", "sample values"]
    every = _with_tree_columns(guesses)
    rows = [_row(profile, guess) for guess in every]
    columns = [_summary(guess) for guess in every]
    summary = TableSummary(profile.name, profile.rows, profile.deleted, table.facts.get("encoding"), columns)
    return TablesSection(profile.title, facts, headings, rows, tables=[summary])


def _with_tree_columns(guesses: Guesses) -> list[Guess]:
    own = {guess.column: guess for guess in guesses.all}
    return [own.get(column) or Guess(column, _IN_TREE) for column in guesses.profile.columns]


def _keys(guesses: Guesses) -> str:
    profile, named = guesses.profile, guesses.first("identifier")
    if named is None or (named.column.keys.uniqueness < 0.9 and not profile.is_key(named.column)):
        numbers = guesses.open() + guesses.of("call_number", "other_number", "isbn")
        unique = [guess.name for guess in numbers if profile.rows > 1 and is_own_key(profile, guess.column)]
        return " or ".join(unique[:3]) or "none"
    column = named.column
    repeats = 0 if column.keys.level else column.filled - column.keys.distinct
    slips = [
        f"{count:,} {what}"
        for count, what in ((repeats, "repeated"), (profile.rows - column.filled, "empty"))
        if count
    ]
    return f"{column.name} ({', '.join(slips)})" if slips else column.name


def _summary(guess: Guess) -> ColumnSummary:
    column = guess.column
    examples = column.examples(3 if column.mean_length < 20 else 2, 30) or list(column.blanks)[:3]
    role = guess.role.name if guess.role else guess.about or None
    distinct = min(column.keys.distinct, column.filled)
    shown = [] if guess.private else examples
    return ColumnSummary(column.name, column.column.kind, column.filled, distinct, shown, role, guess.private)


def _row(profile: Profile, guess: Guess) -> list[str | int]:
    column, summary = guess.column, _summary(guess)
    kind = f"{summary.type} {column.column.width or ''}".rstrip()
    share = f"{column.filled * 100 // profile.rows}%".rjust(4) if profile.rows else ""
    distinct = f"about {summary.distinct:,}" if column.keys.level else summary.distinct
    about = "private" if guess.private else re.sub("^(?:the|an?) ", "", guess.about)
    samples = "(not shown)" if guess.private and column.filled else " | ".join(summary.examples)
    return [column.name, kind, column.filled, share, distinct, about, samples]


def _relations(profiles: list[Profile], *, within: bool) -> list[TablesSection]:
    """`within` includes those among one workbook's sheets."""
    if len(profiles) < 2:
        return []
    relations = find_relations(profiles)
    found = [
        RelationSummary(
            r.table.name, r.column.name, r.target.name, r.key.name, r.found, kind_of(r, relations)
        )
        for r in relations
        if within or r.table.table.path != r.target.table.path
    ]
    rows = [
        [
            f"{relation.table}.{relation.column}",
            f"{relation.target}.{relation.key}",
            f"{int(relation.found * 100)}%".rjust(5),
            f"{relation.target if relation.kind == 'code' else relation.table} is a {relation.kind} table",
        ]
        for relation in found
    ]
    facts = {"Main table": main_table(profiles, relations).title}
    if not found:
        facts["Relations"] = "none found" if within else "none found between the files"
    headings = ["column", "refers to", "found", ""]
    return [TablesSection("Likely relations", facts, headings, rows, relations=found)]
