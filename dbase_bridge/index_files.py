"""Find the index files that are older than their tables. They are never written here."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

_KEY_OFFSETS = {".ndx": 24, ".ntx": 22, ".idx": 16, ".mdx": None, ".cdx": None}
"""Where the header has the key expression. A file of several indexes has its table's name."""


class StaleIndex(NamedTuple):
    path: Path
    tables: list[Path]
    """The changed tables that it may belong to."""


def stale_indexes(folder: Path, columns: Mapping[Path, Collection[str]]) -> list[StaleIndex]:
    """List the folder's index files that need rebuilding, given each table with its column names.

    An index belongs to the table of its name, or else to those that have the most columns of its key.
    """
    found = []
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _KEY_OFFSETS and path.is_file():
            built = path.stat().st_mtime_ns
            if newer := [table for table in _owners(path, columns) if table.stat().st_mtime_ns > built]:
                found.append(StaleIndex(path, newer))
    return found


def _owners(index: Path, columns: Mapping[Path, Collection[str]]) -> list[Path]:
    if named := [table for table in columns if table.stem.upper() == index.stem.upper()]:
        return named
    words: set[str] = set()
    if (offset := _KEY_OFFSETS[index.suffix.lower()]) is not None:
        with index.open("rb") as file:
            key = file.read(512)[offset:].partition(b"\0")[0].decode("latin-1")
        words = set(re.findall(r"\w+", key.upper()))
    shared = {table: len(words.intersection(names)) for table, names in columns.items()}
    return [table for table in columns if shared[table] == max(shared.values())]
