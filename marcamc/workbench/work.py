"""One thing that the user has opened, with the folder where the work on it is kept."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

from marcamc.workbench.files import read_document, read_json, write_json
from marcamc.workbench.history import History
from marcamc.workbench.tasks import Task

T = TypeVar("T")

FILE = "work.json"

Stamps = dict[str, list[int]]
"""The size and time of each file, by its name."""


class Work:
    """A request holds `lock` from start to end. A task's thread never takes it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name
        self.settings: dict[str, Any] = read_json(folder / FILE)
        """What it is, and choices that need no undo, such as those of the last export."""
        self.kind: str = self.settings["kind"]
        """`migration`, `records` or `catalogue`."""
        self.source: Path = folder / self.settings["source"]
        """The user's file or folder. One that was dropped on the page is kept inside `folder`."""
        self.history = History(folder)
        self.lock = RLock()
        self.tasks: dict[str, Task[Any]] = {}

    @property
    def source_version(self) -> str:
        """It differs whenever a file of the source does."""
        return repr(self.stamps)

    def look_at_source(self) -> None:
        vars(self).pop("stamps", None)

    def remember(self, **settings: Any) -> None:
        write_json(self.folder / FILE, self.settings | settings)
        self.settings |= settings

    def text(self, name: str) -> str:
        """A document of the work folder, such as `crosswalk.toml`. Empty if there is none."""
        return read_document(self.folder / name)

    def save_documents(self, label: str, texts: Mapping[str, str]) -> None:
        """Write these documents at once, as one step that Undo names by `label`."""
        self.history.save(label, texts)

    def task(
        self, key: str, label: str, function: Callable[[Task[T]], T], version: Hashable = None
    ) -> Task[T]:
        """The task of this key. It is started if there is none, or if `version` or the source has changed.

        `label` is shown while the user waits, as in "Checking the records".
        """
        version = version, self.source_version
        if key not in self.tasks or self.tasks[key].version != version:
            self.forget(key)
            self.tasks[key] = Task(key, label, function, version)
        return self.tasks[key]

    def result(self, key: str, label: str, function: Callable[[Task[T]], T], version: Hashable = None) -> T:
        """The cached result of `task`. Until there is one, the page shows progress and Cancel."""
        return self.task(key, label, function, version).result()

    def forget(self, key: str) -> None:
        if task := self.tasks.pop(key, None):
            task.discard()

    def source_files(self) -> Iterable[Path]:
        """A folder's files; or a file with its companions, such as a memo file."""
        if self.source.is_dir():
            return [path for path in self.source.iterdir() if path.name[0] not in ".~"]
        return companions_of([self.source])

    @cached_property
    def stamps(self) -> Stamps:
        """As they were at the first use after `look_at_source`."""
        stamps = {}
        for path in sorted(self.source_files() if self.source.exists() else ()):
            if path.is_file():
                facts = path.stat()
                stamps[path.name] = [facts.st_size, facts.st_mtime_ns]
        return stamps

    def accept_source(self) -> None:
        """Note the source's files as the user has now seen them."""
        self.look_at_source()
        self.remember(stamps=self.stamps)

    def changed_files(self) -> list[str]:
        """The source's files that are not as they were when the user last saw them."""
        before, now = self.settings.get("stamps", {}), self.stamps
        return [name for name in before if before[name] != now.get(name)]

    def close(self) -> None:
        """Stop the tasks, so that none leaves a half-written file."""
        tasks = list(self.tasks.values())
        for task in tasks:
            task.cancel.set()
        for task in tasks:
            task.wait(10)
            self.forget(task.key)


def companions_of(files: list[Path]) -> list[Path]:
    """These files of one folder, with the memo and code page files of the same names."""
    stems = {file.stem.casefold() for file in files}
    beside = files[0].parent.iterdir() if files else ()
    return files + [
        path
        for path in beside
        if path.stem.casefold() in stems and path.suffix.lower() in (".dbt", ".fpt", ".cpg")
    ]
