"""The Clean stage's blueprint, its review of the tables, and the saving of corrections."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import marcamc
from marcamc.core.diagnostics import quote
from marcamc.workbench.migration import CROSSWALK
from marcamc.workbench.tables import UsedTable
from marcamc.workbench.tasks import Task
from marcamc.workbench.views import migration, work_blueprint

blueprint = work_blueprint("clean")

TASK, VARIANTS_TASK = "review", "review-variants"
QUICK_ROWS = 1500
"""Tables of up to so many rows in all are checked again after every correction."""
VARIANTS_APART_ROWS = 20_000
"""With more rows, variant headings are looked for only when their list is opened, since that is slow."""


@dataclass
class Checked:
    """A review, with the documents that it was made under."""

    review: marcamc.Review
    crosswalk: str
    corrections: marcamc.Corrections
    explained: dict[str, set[str]] = field(default_factory=dict)
    """For each later crosswalk that only gives codes a meaning, the ids of those items."""
    is_current: bool = True

    @property
    def counts(self) -> dict[marcamc.Correction, int]:
        """How often each correction was applied."""
        listed = self.review.report.corrections
        return {own: entry["count"] for own, entry in zip(self.corrections, listed, strict=True)}

    def close(self) -> None:
        self.review.close()


def _size() -> int:
    """How many rows the tables that are used have in all."""
    opened = migration()
    return sum(opened.view(table).size for table in opened.tables() if table.section is not None)


def are_variants_apart() -> bool:
    return _size() > VARIANTS_APART_ROWS


def checked(kind: str = "") -> Checked:
    """The review that lists a kind. That of large tables outlasts corrections, which only hide its items."""
    opened, key, kinds = migration(), TASK, list(marcamc.Review.KINDS)
    crosswalk, corrections = opened.crosswalk_text(), opened.corrections()
    if are_variants_apart():
        kinds.remove("headings")
        key, kinds = (VARIANTS_TASK, ["headings"]) if kind == "headings" else (TASK, kinds)
    last, is_quick = _finished(key), _size() <= QUICK_ROWS
    if is_quick:
        version = crosswalk, corrections.text
    else:
        version = last.crosswalk if last and crosswalk in last.explained else crosswalk, ""
    label = "Checking every row" if key == TASK else "Comparing the headings"
    check, earlier = partial(_check, opened.input(), crosswalk, corrections, kinds), opened.tasks.get(key)
    task = opened.task(key, label, check, version)
    result: Checked = task.result(0 if task is earlier else 2.5 if is_quick else 0.7)
    result.is_current = (result.crosswalk, result.corrections.text) == (crosswalk, corrections.text)
    result.review.settle(corrections, result.explained.get(crosswalk, ()))
    return result


def _finished(key: str) -> Checked | None:
    task = migration().tasks.get(key)
    return task.result() if task and not task.is_running and not task.error else None


def counts_of(state: Checked) -> dict[str, int | None]:
    """How many items each list has. It is None for one that has not been made under this crosswalk."""
    if not are_variants_apart():
        return dict(state.review.counts)
    counts, crosswalk = dict[str, int | None].fromkeys(marcamc.Review.KINDS), migration().crosswalk_text()
    for key in TASK, VARIANTS_TASK:
        if (own := _finished(key)) and crosswalk in (own.crosswalk, *own.explained):
            own.review.settle(migration().corrections(), own.explained.get(crosswalk, ()))
            counts |= {
                kind: count
                for kind, count in own.review.counts.items()
                if (kind == "headings") == (key != TASK)
            }
    return counts


def _check(
    source: Path, crosswalk: str, corrections: marcamc.Corrections, kinds: list[str], task: Task[Checked]
) -> Checked:
    loaded = marcamc.Crosswalk.loads(crosswalk, CROSSWALK)
    review = marcamc.review(source, kinds=kinds, crosswalk=loaded, corrections=corrections, **task.watch)
    return Checked(review, crosswalk, corrections)


def save(
    label: str,
    added: Iterable[marcamc.Correction] = (),
    removed: Iterable[marcamc.Correction] = (),
    crosswalk: str | None = None,
) -> None:
    """Change the corrections, as one step for Undo."""
    opened = migration()
    try:
        corrections = opened.corrections().remove(*removed).add(*added)
    except marcamc.CorrectionsError as error:  # its line is of no use to one who typed into a box
        raise marcamc.MarcamcError("RUN003", error.diagnostic.message) from None
    opened.save_corrections(label, corrections, crosswalk=crosswalk)


def used_table(name: str) -> UsedTable:
    """The table that findings call by this name. The main one goes by its file, even if a sheet."""
    used = [table for table in migration().tables() if table.section is not None]
    for table in sorted(used, key=lambda table: table.part == "main"):
        if name.casefold() in (table.name.casefold(), (table.section or table.file.path.stem).casefold()):
            return table
    problem = f"the records are not made from a table {quote(name)}. Give it a part in Open first."
    raise marcamc.MarcamcError("WBN004", problem, value=name)


def name_in_findings(table: UsedTable) -> str:
    return table.section or table.file.path.stem


def source_cells(table: str, number: int) -> dict[str, str]:
    """A row's cells as the source has them."""
    view = migration().view(used_table(table))
    rows = [row for row in view.page(view.position_of(number), 1) if row.number == number]
    if not rows:
        raise marcamc.MarcamcError("WBN004", f"{table} has no row {number}.")
    return {column.name: cell for column, cell in zip(view.columns, rows[0].cells, strict=False)}
