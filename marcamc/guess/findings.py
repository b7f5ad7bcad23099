"""Tell the user of each guess."""

from __future__ import annotations

from collections.abc import Sequence

from marcamc.core.diagnostics import Details, Log, in_words, quote
from marcamc.guess.guesses import Guesses
from marcamc.guess.plan import Plan
from marcamc.guess.profile import Profile
from marcamc.tables.sheet import joined

_MATERIALS = {"archives": "archival collections"}


def material_sentence(guesses: Guesses) -> str:
    evidence = "; ".join(list(dict.fromkeys(guesses.evidence))[:3]) or "nothing says that they are books"
    return f"the rows are taken for {_MATERIALS.get(guesses.material, guesses.material)}: {evidence}."


def placeholder_sentence(word: str, columns: Sequence[str]) -> str:
    return f"{quote(word)} stands for an empty cell in {in_words(columns)}"


def about(profile: Profile, column: str | None = None) -> Details:
    """The details of a finding about a table, or about one of its columns."""
    location = f"column {column}" if column else None
    return {
        "file": profile.table.path.name,
        "table": profile.table.name,
        "column": column,
        "location": location,
    }


def report_placeholders(log: Log, profile: Profile, found: dict[str, list[str]], outcome: str) -> None:
    for word, columns in found.items():
        details = about(profile) | {"value": word, "column": columns[0] if len(columns) == 1 else None}
        details["problem"] = f"a word stands for an empty cell in {in_words(columns)}, {outcome}."
        log.add("DRF006", f"{placeholder_sentence(word, columns)}, {outcome}.", **details)


def doubt_header(log: Log, guesses: Guesses) -> None:
    """A first row of data with no figures in it passes for a header, but names nothing that we know."""
    table = guesses.profile.table
    row = table.facts.get("header_row")
    if row and not any(guess.tagged or (guess.role and guess.listed_as) for guess in guesses.all):
        names = joined([column.name for column in table.columns])
        problem = "is taken for the column names, though none is known as one."
        details = about(guesses.profile) | {"row": row, "location": f"row {row}", "value": names}
        details["problem"] = f"the row {problem}"
        log.add("DRF014", f"{quote(names)} {problem}", **details)


def report_guesses(log: Log, plan: Plan, guesses: Guesses) -> None:
    table = about(guesses.profile)
    doubt_header(log, guesses)
    log.add("DRF002", material_sentence(guesses), **table)
    for guess in guesses.all:
        column = about(guesses.profile, guess.name)
        if tags := plan.uses(guess):
            log.add("DRF001", f"it is taken for {guess.about} ({', '.join(tags)}): {guess.reason}.", **column)
        elif guess.suspected and guess.column.sample:
            log.add("DRF009", f"{guess.reason}, so it is kept in a 990.", **column)
    if language := plan.notes.get("language"):
        log.add("DRF002", f"{language}.", **(table | {"tag": "008"}))
    if not guesses.of("identifier"):
        log.add("DRF004", "no column identifies the rows, so each record's 001 is its row number.", **table)
    if not guesses.of("title") and guesses.profile.rows:
        log.add("DRF005", "no column reads like a title, so every record is called [Untitled].", **table)
