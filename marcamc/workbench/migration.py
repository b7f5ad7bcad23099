"""A migration: tables on their way to MARC, with their crosswalk, corrections and preview."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import marcamc
from marcamc.workbench.tables import UsedTable, joined_beside, used_tables
from marcamc.workbench.tasks import Task
from marcamc.workbench.work import Work, companions_of

if TYPE_CHECKING:
    from marcamc.commands.identify import TableFile
    from marcamc.commands.preview import PreviewRow
    from marcamc.core.documents import LineDiagnostic
    from marcamc.guess.profile import Profile

T = TypeVar("T")

CROSSWALK, CORRECTIONS = "crosswalk.toml", "crosswalk.corrections.toml"
_DRAFTING = "Studying the columns"
_MOST_COUNTS = 4
"""How many other columns keep their counts. Each takes up to 16 MB."""


class PreviewPage(NamedTuple):
    rows: list[PreviewRow]
    mistakes: list[LineDiagnostic]
    """With any, there are no rows."""
    total: int


class Migration(Work):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.crosswalk_path = folder / CROSSWALK
        self._tables: tuple[object, list[UsedTable]] = None, []
        self._corrections: tuple[str, marcamc.Corrections] | None = None
        self._preview: marcamc.Preview | None = None
        self._preview_of: object = None
        self._preview_lock = Lock()

    def source_files(self) -> Iterable[Path]:
        """A table that was opened alone may be joined to those of its kind beside it."""
        if self.source.suffix.lower() != ".dbf":
            return [*super().source_files(), *(table.path for table in self._joined_beside())]
        return companions_of([path for path in self.source.parent.iterdir() if path.suffix.lower() == ".dbf"])

    def _joined_beside(self) -> list[TableFile]:
        """Those beside a sheet that was opened alone. A folder or a dBASE table lists all of its own."""
        is_sheet = self.source.is_file() and self.source.suffix.lower() != ".dbf"
        return joined_beside(self.source, self.text(CROSSWALK)) if is_sheet else []

    # ---- The crosswalk and the corrections

    def drafting(self) -> Task[None] | None:
        """The task that drafts the crosswalk, while it runs or if it failed."""
        task = self.tasks.get("draft")
        if task and (task.is_running or (task.error and task.version == (None, self.source_version))):
            return task
        self.forget("draft")
        if self.crosswalk_path.exists():
            return None
        return self.task("draft", _DRAFTING, partial(self._draft, self.source, {}, None))

    def draft_again(self, table: UsedTable, reading: dict[str, Any], label: str) -> None:
        """Replace the crosswalk by a draft with this main table, as a step that can be undone."""
        self.forget("draft")
        self.task("draft", _DRAFTING, partial(self._draft, table.file.path, reading, label))

    def _draft(self, source: Path, reading: dict[str, Any], label: str | None, task: Task[None]) -> None:
        text = marcamc.draft(source, **reading, **task.watch).text
        is_first = label is None and not self.history.status().undo
        self.history.save(label or "First draft", {CROSSWALK: text}, first=is_first)

    def crosswalk_text(self) -> str:
        """The crosswalk as it stands, mistakes and all. Raises `NotReady` while a draft is being made."""
        task = self.drafting()
        if task and (task.is_running or not self.crosswalk_path.exists()):
            task.result()
        return self.text(CROSSWALK)

    def editor(self) -> marcamc.CrosswalkEditor:
        """An editor of the crosswalk that knows each table's columns. Save its `text` afterwards."""
        text, columns, main_name = self.crosswalk_text(), {}, ""
        for table in self.tables():
            if table.section is not None:
                columns[table.section] = [column.name for column in self.view(table).columns]
                main_name = table.file.name if table.part == "main" else main_name
        return marcamc.CrosswalkEditor(text, columns, name=CROSSWALK, main_name=main_name)

    def corrections_text(self) -> str:
        return self.text(CORRECTIONS)

    def corrections(self) -> marcamc.Corrections:
        """The saved corrections, parsed once. Raises `CorrectionsError` if their file has mistakes."""
        text = self.corrections_text()
        if self._corrections is None or self._corrections[0] != text:
            self._corrections = text, marcamc.Corrections.loads(text, CORRECTIONS)
        return self._corrections[1]

    def save_corrections(
        self, label: str, corrections: marcamc.Corrections, *, crosswalk: str | None = None
    ) -> None:
        self.save(label, crosswalk=crosswalk, corrections=corrections.text)
        self._corrections = corrections.text, corrections

    def save(self, label: str, *, crosswalk: str | None = None, corrections: str | None = None) -> None:
        """Write either text or both at once, as one step that Undo names by `label`."""
        texts = {CROSSWALK: crosswalk, CORRECTIONS: corrections}
        self.save_documents(label, {name: text for name, text in texts.items() if text is not None})

    # ---- The tables

    def tables(self) -> list[UsedTable]:
        """Every table, the main one first. None has a part while there is no crosswalk that is TOML."""
        files = self.result("files", "Listing the tables", lambda _: marcamc.identify(self.source).tables)
        files = files + [table for table in self._joined_beside() if table not in files]
        version = self.text(CROSSWALK), files
        if self._tables[0] != version:
            editor = None
            with suppress(marcamc.CrosswalkError):
                editor = marcamc.CrosswalkEditor(version[0]) if version[0] else None
            self._tables = version, used_tables(files, self.source, editor)
        return self._tables[1]

    def table(self, name: str | None = None) -> UsedTable:
        """The table of this name, or else the first."""
        tables = self.tables()
        if not tables:
            raise marcamc.MarcamcError("RUN002", "holds no table any more.", file=str(self.source))
        return next(
            (table for table in tables if table.name.casefold() == (name or "").casefold()), tables[0]
        )

    def input(self) -> Path:
        """What `convert` is given: the folder that was opened, or else the main table."""
        return self.source if self.source.is_dir() else self.table().file.path

    def view_task(self, table: UsedTable) -> Task[marcamc.TableView]:
        def open_view(task: Task[marcamc.TableView]) -> marcamc.TableView:
            return marcamc.view_table(table.file.path, **table.reading)

        key = f"view {table.file.path.name} {table.file.sheet}"
        return self.task(key, f"Reading {table.file.path.name}", open_view, repr(table.reading))

    def view(self, table: UsedTable) -> marcamc.TableView:
        """The table as it stands in its file, with no corrections."""
        return self.view_task(table).result()

    def profile(self, table: UsedTable) -> Profile:
        """The statistics of a table's first rows, worked out once."""
        view = self.view(table)
        task = self.task(f"profile {table.name}", "Reading the first rows", lambda _: view.profile(), view)
        task.wait(30)
        return task.result()

    def counts_task(self, table: UsedTable, column: str) -> Task[marcamc.ValueCounts]:
        view, key = self.view(table), f"counts {table.name} {column}"
        counted = [own for own in self.tasks if own.startswith("counts ") and own != key]
        for own in counted[:-_MOST_COUNTS]:
            self.forget(own)
        return self.task(key, "Counting the values", lambda task: view.counts(column, **task.watch), view)

    def counts(self, table: UsedTable, column: str) -> marcamc.ValueCounts:
        return self.counts_task(table, column).result()

    # ---- The preview

    def preview(self, start: int = 1, limit: int = 1) -> PreviewPage:
        """The records of some rows, under the saved crosswalk. Raises `NotReady` while tables are indexed."""

        def page(preview: marcamc.Preview) -> PreviewPage:
            preview.map(start=start, limit=limit)
            return PreviewPage(preview.rows, [], preview.total)

        found = self.from_preview(("page", start, limit), page)
        return PreviewPage([], found.mistakes, 0) if isinstance(found, marcamc.CrosswalkError) else found

    def row(self, table: str, number: int) -> marcamc.TableRow:
        """One row with its findings and its record. `table` is named as findings name it."""
        found = self.from_preview(("row", table, number), lambda preview: preview.row(table, number))
        if isinstance(found, marcamc.CrosswalkError):
            raise found
        return found

    def from_preview(self, key: Hashable, take: Callable[[marcamc.Preview], T]) -> T | marcamc.CrosswalkError:
        """Call `take` with the preview of the saved documents. `key` tells it from other such calls."""
        texts = self.crosswalk_text(), self.corrections_text()
        source = self.input(), self.source_version
        version = texts, source, key
        task = self.tasks.get("preview")
        if task is None or task.version != version:
            # An earlier task is left to run: the index that it is making serves this one too.
            task = Task(
                "preview", "Joining the tables", partial(self._map, source, self.corrections(), take), version
            )
            self.tasks["preview"] = task
        found: T | marcamc.CrosswalkError = task.result()
        return found

    def _map(
        self,
        source: tuple[Path, str],
        corrections: marcamc.Corrections,
        take: Callable[[marcamc.Preview], T],
        task: Task[Any],
    ) -> T | marcamc.CrosswalkError:
        """`source` is the input with its files' sizes and times."""
        with self._preview_lock:
            if task.cancel.is_set():
                raise marcamc.Cancelled
            if self._preview_of != source:
                self._close_preview()
                self._preview_of = source
            try:
                crosswalk = marcamc.Crosswalk.load(self.crosswalk_path)
            except marcamc.CrosswalkError as error:
                return error
            if self._preview is None:
                self._preview = marcamc.preview(
                    source[0], crosswalk, 0, corrections=corrections, progress=self._advance
                )
            else:
                self._preview.map(crosswalk, limit=0, corrections=corrections)
            mistakes = self._preview.mistakes
            return marcamc.CrosswalkError(*mistakes) if mistakes else take(self._preview)

    def _advance(self, progress: marcamc.Progress) -> None:
        task: Task[Any] | None = self.tasks.get("preview")
        if task:
            task.advance(progress)

    def _close_preview(self) -> None:
        if self._preview:
            self._preview.close()
        self._preview = None

    def close(self) -> None:
        super().close()
        with self._preview_lock:
            self._close_preview()
