"""A migration: tables on their way to MARC, with their crosswalk, corrections and preview."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple

import marcamc
from marcamc.workbench.tasks import Task
from marcamc.workbench.work import Work, companions_of

if TYPE_CHECKING:
    from marcamc.commands.preview import PreviewRow
    from marcamc.core.documents import LineDiagnostic

CROSSWALK, CORRECTIONS = "crosswalk.toml", "crosswalk.corrections.toml"


class PreviewPage(NamedTuple):
    rows: list[PreviewRow]
    mistakes: list[LineDiagnostic]
    """With any, there are no rows."""
    total: int


class Migration(Work):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.crosswalk_path, self.corrections_path = folder / CROSSWALK, folder / CORRECTIONS
        self._preview: marcamc.Preview | None = None
        self._preview_stamps = self.stamps()
        self._preview_lock = Lock()

    def source_files(self) -> Iterable[Path]:
        """A table that was opened alone may be joined to those of its kind beside it."""
        if self.source.suffix.lower() != ".dbf":
            return super().source_files()
        return companions_of([path for path in self.source.parent.iterdir() if path.suffix.lower() == ".dbf"])

    def drafting(self) -> Task[None] | None:
        """The task that writes the first crosswalk, while there is none."""
        if self.crosswalk_path.exists():
            return None
        return self.task("draft", "Studying the columns", self._draft)

    def _draft(self, task: Task[None]) -> None:
        text = marcamc.draft(self.source, **task.watch).text
        self.history.save("First draft", {CROSSWALK: text}, first=True)

    def crosswalk_text(self) -> str:
        """The crosswalk as it stands, mistakes and all. Raises `NotReady` until the first draft is made."""
        if task := self.drafting():
            task.result()
            self.forget(task.key)
        return self.text(CROSSWALK)

    def corrections_text(self) -> str:
        return self.text(CORRECTIONS)

    def save(self, label: str, *, crosswalk: str | None = None, corrections: str | None = None) -> None:
        """Write either text or both at once, as one step that Undo names by `label`."""
        texts = {CROSSWALK: crosswalk, CORRECTIONS: corrections}
        self.save_documents(label, {name: text for name, text in texts.items() if text is not None})

    def preview(self, start: int = 1, limit: int = 1) -> PreviewPage:
        """The records of some rows, under the saved crosswalk. Raises `NotReady` while tables are indexed."""
        version = self.crosswalk_text(), self.corrections_text(), start, limit, repr(self.stamps())
        task = self.tasks.get("preview")
        if task is None or task.version != version:
            # An earlier task is left to run: the index that it is making serves this one too.
            task = Task("preview", "Joining the tables", lambda task: self._map(task, start, limit), version)
            self.tasks["preview"] = task
        page: PreviewPage = task.result()
        return page

    def _map(self, task: Task[PreviewPage], start: int, limit: int) -> PreviewPage:
        with self._preview_lock:
            if task.cancel.is_set() or self.tasks.get("preview", task) is not task:
                raise marcamc.Cancelled
            if self._preview_stamps != (stamps := self.stamps()):
                self._close_preview()
                self._preview_stamps = stamps
            try:
                crosswalk = marcamc.Crosswalk.load(self.crosswalk_path)
            except marcamc.CrosswalkError as error:
                return PreviewPage([], error.mistakes, 0)
            if self._preview is None:
                self._preview = marcamc.preview(self.source, crosswalk, 0, progress=self._advance)
            mapped = self._preview.map(crosswalk, start=start, limit=limit)
            return PreviewPage(mapped.rows, mapped.mistakes, mapped.total)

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
