"""Join a table at the user's word: guess the columns if none are named, and say how well they match."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import marcamc
from marcamc.core.diagnostics import quote
from marcamc.core.documents import listed
from marcamc.workbench.migration import Migration
from marcamc.workbench.tables import UsedTable

if TYPE_CHECKING:
    from marcamc.crosswalk.editor.columns import Kind


def join_table(
    work: Migration, table: UsedTable, kind: Kind, parent: str | None = None, on: dict[str, str] | None = None
) -> str:
    """The crosswalk's text with the table joined. `parent` and `on` are guessed where they are not given."""
    editor, is_guess = work.editor(), not on
    used = {own.section: own for own in work.tables() if own.section is not None and own.name != table.name}
    if parent is not None and parent not in used:
        raise marcamc.MarcamcError("XWK031", f"the table that {table.name} is to be joined to is not there.")
    if not on or parent is None:
        parts = ("main", "child") if kind == "lookup" else ("main",)
        parents = [used[parent]] if parent is not None else [t for t in used.values() if t.part in parts]
        parent, on = _guess(work, table, kind, parents)
    name, file, main = _section_name(table, editor), table.file, work.table().file
    is_found_by_name = file.path.stem == name and file.path.suffix == main.path.suffix
    needs_file = table.join is None and file.path != main.path and (file.sheet or not is_found_by_name)
    file_name = file.path.name if needs_file else None
    editor.join_table(name, kind, on, parent=parent, file=file_name, sheet=file.sheet)
    if "@row" not in (*on, *on.values()):
        reason, question, fits = _describe_fit(work, table, used[parent], kind, on)
        editor.explain_join(name, reason, question if is_guess or not fits else "")
    return editor.text


def _describe_fit(
    work: Migration, table: UsedTable, parent: UsedTable, kind: Kind, on: dict[str, str]
) -> tuple[str, str, bool]:
    """A sentence on how many rows match, the question that confirms the join, and whether nearly all do."""
    referring, keyed = table, parent
    if kind == "lookup":
        referring, keyed, on = parent, table, {theirs: ours for ours, theirs in on.items()}
    nulls = map(str, listed(work.editor().get("source", "null")))
    match = work.view(referring).match(work.view(keyed), on, nulls)
    ours, theirs = f"{referring.name}.{' + '.join(on)}", f"{keyed.name}.{' + '.join(on.values())}"
    reason = f"{match.found:,} of the values of {ours}, out of {match.rows:,}, are in {theirs}."
    if match.missing:
        reason += f" The first that is not is {quote(match.missing)}."
    return reason, f"Does {ours} refer to {theirs}?", match.found >= 0.9 * match.rows


def _guess(
    work: Migration, table: UsedTable, kind: Kind, parents: list[UsedTable]
) -> tuple[str, dict[str, str]]:
    """The section of the likeliest parent, and the table's column with the one that it matches there."""
    from marcamc.guess.relations import likeliest_relation

    if not parents:
        raise marcamc.MarcamcError("XWK031", "there is no main table to join it to. Choose one first.")
    own = work.profile(table)
    sections = {work.profile(parent): parent.section or "" for parent in parents}
    if kind == "lookup":
        best = likeliest_relation((other, own) for other in sections)
        return sections[best.table], {best.key.name: best.column.name}
    best = likeliest_relation((own, other) for other in sections)
    return sections[best.target], {best.column.name: best.key.name}


def _section_name(table: UsedTable, editor: marcamc.CrosswalkEditor) -> str:
    """A name that a rule can put before a column's, and that no other section has."""
    if table.join:
        return table.join.name
    name = re.sub(r"\W+", "_", table.name).strip("_") or "table"
    while name.casefold() in (join.name.casefold() for join in editor.joins()):
        name += "_"
    return name
