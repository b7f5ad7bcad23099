"""Notice that another program has changed a folder's tables."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

_WATCHED = (".dbf", ".dbt", ".fpt", ".cpg", ".jnl")

FileStates = dict[str, tuple[int, int]]
"""The size of each file and the time of its last change, by its name."""


def file_states(folder: Path) -> FileStates:
    states = {}
    for name in os.listdir(folder):
        if name.lower().endswith(_WATCHED):
            with suppress(FileNotFoundError):
                state = os.stat(
                    os.path.join(folder, name)
                )  # on Windows, a listing's own figures may be stale
                states[name] = state.st_size, state.st_mtime_ns
    return states


def changed_files(folder: Path, earlier: FileStates) -> list[str]:
    """Name the tables, memo files and journals that were changed, added or removed."""
    return sorted({name for name, _ in file_states(folder).items() ^ earlier.items()})
