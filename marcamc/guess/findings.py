"""Tell the user of each guess."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from marcamc.core.diagnostics import Details, Log, in_words, plural, quote
from marcamc.guess.guesses import Guesses
from marcamc.guess.plan import Plan
from marcamc.guess.profile import Profile
from marcamc.guess.restrictions import has_unclear_codes
from marcamc.tables.sheet import joined

_YEARS_APART = 300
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


def doubt_years(log: Log, guesses: Guesses) -> None:
    """Warn of the few years that lie centuries from the rest of their column, as a slip or a filler does."""
    for guess in guesses.of("date", "start", "end"):
        years = {int(year): times for year, times in guess.column.years.items() if int(year)}
        total = sum(years.values())
        groups: list[list[int]] = []
        for year in sorted(years):
            if not groups or year - groups[-1][-1] > _YEARS_APART:
                groups.append([])
            groups[-1].append(year)
        strays = [group for group in groups if sum(years[year] for year in group) <= max(1, total // 20)]
        if total < 3 or len(strays) == len(groups):
            continue
        for year in chain.from_iterable(strays):
            problem = f"is more than {_YEARS_APART} years from the rest of the column."
            details = about(guesses.profile, guess.name)
            details |= {"value": f"{year:04}", "problem": f"a year {problem}"}
            log.add("DRF016", f"the year {year:04}, in {plural(years[year], 'row')}, {problem}", **details)


def doubt_codes(log: Log, guesses: Guesses) -> None:
    for guess in guesses.of("access", "rights"):
        if has_unclear_codes(guess):
            problem = "the meaning of its codes is not plain, so the note gives its name and the code."
            log.add("DRF030", problem, **about(guesses.profile, guess.name))


def report_tree(log: Log, guesses: Guesses) -> None:
    for reason in guesses.tree.reasons if guesses.tree else ():
        log.add("HIE010", f"{reason}.", **about(guesses.profile))


def report_guesses(log: Log, plan: Plan, guesses: Guesses) -> None:
    table = about(guesses.profile)
    doubt_header(log, guesses)
    doubt_years(log, guesses)
    doubt_codes(log, guesses)
    log.add("DRF002", material_sentence(guesses), **table)
    for guess in guesses.all:
        column = about(guesses.profile, guess.name)
        if tags := plan.uses(guess):
            log.add("DRF001", f"it is taken for {guess.about} ({', '.join(tags)}): {guess.reason}.", **column)
        elif guess.suspected and guess.column.sample:
            log.add("DRF009", f"{guess.reason}, so it is kept in a 990.", **column)
    if language := plan.notes.get("language"):
        log.add("DRF002", f"{language}.", **(table | {"tag": "008"}))
    report_tree(log, guesses)
    if not guesses.of("identifier") and not guesses.tree:
        log.add("DRF004", "no column identifies the rows, so each record's 001 is its row number.", **table)
    if not guesses.of("title") and guesses.profile.rows:
        log.add("DRF005", "no column reads like a title, so every record is called [Untitled].", **table)
