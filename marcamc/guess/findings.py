"""Tell the user of each guess."""

from __future__ import annotations

from collections.abc import Sequence

from marcamc.core.diagnostics import Log, in_words, quote
from marcamc.guess.guesses import Guesses
from marcamc.guess.plan import Plan
from marcamc.tables.sheet import shown

_MATERIALS = {"archives": "archival collections"}


def material_sentence(guesses: Guesses) -> str:
    evidence = "; ".join(list(dict.fromkeys(guesses.evidence))[:3]) or "nothing says that they are books"
    return f"the rows are taken for {_MATERIALS.get(guesses.material, guesses.material)}: {evidence}."


def placeholder_sentence(word: str, columns: Sequence[str]) -> str:
    return f"{quote(word)} stands for an empty cell in {in_words(columns)}"


def doubt_header(log: Log, guesses: Guesses) -> None:
    """A first row of data with no figures in it passes for a header, but names nothing that we know."""
    table = guesses.profile.table
    row = table.facts.get("header_row")
    if row and not any(guess.tagged or (guess.role and guess.listed_as) for guess in guesses.all):
        names = shown([column.name for column in table.columns])
        message = f"{names} is taken for the column names, though none is known as one."
        log.add("DRF014", message, file=table.path.name, location=f"row {row}")


def report_guesses(log: Log, plan: Plan, guesses: Guesses) -> None:
    file = guesses.profile.table.path.name
    doubt_header(log, guesses)
    log.add("DRF002", material_sentence(guesses), file=file)
    for guess in guesses.all:
        if tags := plan.uses(guess):
            message = f"it is taken for {guess.about} ({', '.join(tags)}): {guess.reason}."
            log.add("DRF001", message, file=file, location=f"column {guess.name}")
        elif guess.suspected and guess.column.sample:
            log.add(
                "DRF009",
                f"{guess.reason}, so it is kept in a 990.",
                file=file,
                location=f"column {guess.name}",
            )
    if language := plan.notes.get("language"):
        log.add("DRF002", f"{language}.", file=file, tag="008")
    if not guesses.of("identifier"):
        log.add("DRF004", "no column identifies the rows, so each record's 001 is its row number.", file=file)
    if not guesses.of("title") and guesses.profile.rows:
        log.add("DRF005", "no column reads like a title, so every record is called [Untitled].", file=file)
