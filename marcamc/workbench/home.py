"""The folder that holds all the user's work, a subfolder for each thing that was opened."""

from __future__ import annotations

import os
import re
import secrets
from contextlib import suppress
from itertools import count
from pathlib import Path
from threading import RLock

from platformdirs import user_documents_path

from marcamc.core.diagnostics import MarcamcError, quote
from marcamc.core.renames import is_device_name
from marcamc.workbench.files import make_folder, read_json, write_json
from marcamc.workbench.migration import Migration
from marcamc.workbench.work import FILE, Work

_KEY_FILE = "workbench.json"
_NOT_IN_NAMES = re.compile(r"[^\w-]+")


def default_folder() -> Path:
    return Path(os.environ.get("MARCAMC_HOME") or user_documents_path() / "marcamc").absolute()


class Home:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._open: dict[str, Work] = {}
        self._lock = RLock()

    def signing_key(self) -> str:
        """The key that signs paths in addresses. It is kept, so that an address works after a restart."""
        path, key = self.folder / _KEY_FILE, secrets.token_hex(16)
        with suppress(MarcamcError):  # a folder that cannot be written is reported when it is needed
            if path.exists():
                return str(read_json(path).get("key", key))
            make_folder(self.folder)
            write_json(path, {"key": key})
        return key

    def recent(self) -> list[Work]:
        """All the work that can be read, the latest first."""
        files = sorted(self.folder.glob(f"*/{FILE}"), key=lambda file: -file.parent.stat().st_mtime_ns)
        found = []
        for file in files:
            with suppress(MarcamcError):
                found.append(self.work(file.parent.name))
        return found

    def work(self, name: str) -> Work:
        with self._lock:
            folder = self.folder / name
            if _NOT_IN_NAMES.search(name) or not (folder / FILE).is_file():
                raise MarcamcError("WBN004", f"there is no work called {quote(name)} in {self.folder}.")
            if name not in self._open:
                is_migration = read_json(folder / FILE).get("kind") == "migration"
                self._open[name] = Migration(folder) if is_migration else Work(folder)
            return self._open[name]

    def open(self, source: Path, kind: str) -> Work:
        """The work of this kind on a file or folder. It is begun if there is none."""
        with self._lock:
            for work in self.recent():
                if (work.source, work.kind) == (source, kind):
                    return work
            return self.begin(self.new_folder(source.stem or source.name), source, kind)

    def new_folder(self, title: str) -> Path:
        name = _NOT_IN_NAMES.sub("-", title).strip("-")[:60]
        if not name or is_device_name(name):
            name = "work"
        with self._lock:
            names = (name if number == 1 else f"{name}-{number}" for number in count(1))
            folder = next(self.folder / name for name in names if not (self.folder / name).exists())
            make_folder(folder)
            return folder

    def begin(self, folder: Path, source: Path, kind: str) -> Work:
        stored = source.relative_to(folder) if source.is_relative_to(folder) else source
        write_json(folder / FILE, {"kind": kind, "source": str(stored)})
        work = self.work(folder.name)
        work.accept_source()
        return work

    def close(self) -> None:
        with self._lock:
            while self._open:
                self._open.popitem()[1].close()
