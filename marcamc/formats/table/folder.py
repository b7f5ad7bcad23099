"""Read a folder that holds just a table of collections and the tables of their series or folders."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Log, Unreadable
from marcamc.core.options import Options
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.formats.table.readers import TableReader
from marcamc.tables.registry import SUFFIXES

if TYPE_CHECKING:
    from marcamc.guess.parts import Part
    from marcamc.guess.profile import Profile

_MOST_TABLES = 3
_COMPANIONS = (".dbt", ".fpt", ".ndx", ".ntx", ".mdx", ".cdx", ".cpg", ".toml", ".ini", ".db")


def _tables_in(folder: Path) -> list[Path]:
    """The folder's few tables. None at all if it holds anything else, which must then be read too."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.name[0] not in ".~" and path.suffix.lower() not in _COMPANIONS
    ]
    are_tables = all(path.suffix.lower() in SUFFIXES and path.is_file() for path in files)
    return files if are_tables and 1 < len(files) <= _MOST_TABLES else []


def _parts_in(files: list[Path], options: Options) -> tuple[Profile, list[Part]] | None:
    from marcamc.guess.parts import find_parts
    from marcamc.guess.profile import GUESSED_ROWS
    from marcamc.guess.relations import profiles_in

    profiles = [own for path in files for own in profiles_in(path, options, Log(), limit=GUESSED_ROWS)]
    found = find_parts(profiles)
    if found is None:
        return None
    top, parts = found
    used = {top.table.path, *(part.relation.table.table.path for part in parts)}
    return found if len(used) == len(files) else None


@lru_cache(maxsize=8)
def _is_hierarchy(*files: tuple[Path, int, int]) -> bool:
    """Cached by each file's size and time, since a run asks more than once."""
    return _parts_in([path for path, _, _ in files], Options()) is not None


class FolderReader(TableReader):
    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        files = _tables_in(source.path) if source.path and source.is_folder else []
        stamps = [(path.resolve(), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
        return bool(files) and _is_hierarchy(*stamps)

    def __init__(self, source: Source, options: Options) -> None:
        self._files = _tables_in(source.path) if source.path and source.is_folder else []
        found = _parts_in(self._files, options)
        if found is None:
            problem = "is not a folder of just a table of collections and the tables of their parts."
            raise Unreadable("RUN002", problem, file=source.name)
        top, parts = found
        path = top.table.path
        own = replace(options, from_format=SUFFIXES[path.suffix.lower()], sheet=top.table.facts.get("sheet"))
        with Source(path) as main:
            super().__init__(main, own)
        self.companions += self._files
        self.folder_tables = {path: path.name for path in self._files}
        self._beside, self.source, self._parts = path, source, parts

    def describe(self) -> list[Section]:
        from marcamc.guess.describe import describe_folder

        return describe_folder(self._files, self.table.path, self.options)
