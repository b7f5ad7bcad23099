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

TASK = "review"
QUICK_ROWS = 1500
"""Tables of up to so many rows in all are checked again after every correction."""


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
    def is_slow(self) -> bool:
        return sum(table["read"] for table in self.review.report.tables.values()) > QUICK_ROWS

    @property
    def counts(self) -> dict[marcamc.Correction, int]:
        """How often each correction was applied."""
        listed = self.review.report.corrections
        return {own: entry["count"] for own, entry in zip(self.corrections, listed, strict=True)}

    def close(self) -> None:
        self.review.close()


def checked(patience: float = 2.5) -> Checked:
    """The review as it stands. That of large tables outlasts corrections, which only hide their items."""
    opened = migration()
    crosswalk, corrections = opened.crosswalk_text(), opened.corrections()
    version, task = (crosswalk, corrections.text), opened.tasks.get(TASK)
    if task and not task.is_running and not task.error:
        last: Checked = task.result()
        if last.is_slow and crosswalk in (last.crosswalk, *last.explained):
            version = last.crosswalk, last.corrections.text
    elif task and task.is_running:
        patience = 0
    check = partial(_check, opened.input(), crosswalk, corrections)
    result: Checked = opened.task(TASK, "Checking every row", check, version).result(patience)
    result.is_current = version == (crosswalk, corrections.text)
    result.review.settle(corrections, result.explained.get(crosswalk, ()))
    return result


def _check(source: Path, crosswalk: str, corrections: marcamc.Corrections, task: Task[Checked]) -> Checked:
    loaded = marcamc.Crosswalk.loads(crosswalk, CROSSWALK)
    return Checked(
        marcamc.review(source, crosswalk=loaded, corrections=corrections, **task.watch),
        crosswalk,
        corrections,
    )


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
