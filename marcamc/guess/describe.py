"""What `inspect` shows of a table, and of the relations among several."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from marcamc.core.diagnostics import Log, in_words
from marcamc.core.options import Options
from marcamc.core.sections import Section
from marcamc.guess.findings import material_sentence
from marcamc.guess.guesses import Guess, Guesses, guess_columns
from marcamc.guess.profile import Profile, profile_of
from marcamc.guess.relations import find_relations, is_own_key, kind_of, main_table, profiles_in
from marcamc.tables.base import Table

_FACTS = {
    "version": "Version",
    "sheet": "Sheet",
    "separator": "Separator",
    "header_row": "Header row",
    "empty_rows": "Empty rows",
}
_KINDS = {"child": "child table", "link": "link table", "code": "code table"}


def describe_table(table: Table, options: Options) -> list[Section]:
    """A workbook's other sheets follow, unless one was asked for."""
    profiles = [profile_of(table, include_deleted=options.include_deleted)]
    if "sheet" in table.facts and options.sheet is None:
        profiles += profiles_in(table.path, options, Log(), but=table.facts["sheet"])
    sections = [_section(profile) for profile in profiles]
    sections[0].title = table.path.name
    return sections + (_relations(profiles, within=True) if len(profiles) > 1 else [])


def describe_relations(paths: Sequence[Path], options: Options) -> list[Section]:
    profiles = [profile for path in paths for profile in profiles_in(path, options, Log())]
    return _relations(profiles, within=False) if len(profiles) > 1 else []


def _section(profile: Profile) -> Section:
    table, guesses = profile.table, guess_columns(profile)
    facts = {"Rows": f"{profile.rows:,}"}
    if "version" in table.facts:
        facts["Deleted rows"] = f"{profile.deleted:,}"
    if "encoding" in table.facts:
        reason = table.facts.get("encoding_reason")
        facts["Code page"] = table.facts["encoding"] + f" ({reason})" * bool(reason)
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
    rows = [_row(profile, guess) for guess in guesses.all]
    return Section(profile.title, facts, headings, rows)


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
    return column.name + f" ({', '.join(slips)})" * bool(slips)


def _row(profile: Profile, guess: Guess) -> list[str | int]:
    column = guess.column
    kind = " ".join(map(str, filter(None, column.column[1:])))
    share = f"{column.filled * 100 // profile.rows}%".rjust(4) if profile.rows else ""
    distinct = (
        f"about {min(column.keys.distinct, column.filled):,}" if column.keys.level else column.keys.distinct
    )
    samples = " | ".join(column.examples(3 if column.mean_length < 20 else 2, 30) or list(column.blanks)[:3])
    about = "private" if guess.private else re.sub("^(?:the|an?) ", "", guess.about)
    return [
        column.name,
        kind,
        column.filled,
        share,
        distinct,
        about,
        "(not shown)" if guess.private and samples else samples,
    ]


def _relations(profiles: list[Profile], *, within: bool) -> list[Section]:
    """`within` includes those among one workbook's sheets."""
    relations = find_relations(profiles)
    main = main_table(profiles, relations)
    rows = [
        [
            f"{relation.table.name}.{relation.column.name}",
            f"{relation.target.name}.{relation.key.name}",
            f"{int(relation.found * 100)}%".rjust(5),
            f"{(relation.target if kind == 'code' else relation.table).name} is a {_KINDS[kind]}",
        ]
        for relation in relations
        if (kind := kind_of(relation, relations))
        and (within or relation.table.table.path != relation.target.table.path)
    ]
    facts = {"Main table": main.title} | (
        {} if rows else {"Relations": "none found" + " between the files" * (not within)}
    )
    return [Section("Likely relations", facts, ["column", "refers to", "found", ""], rows)]
