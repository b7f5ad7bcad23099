"""Find and open the tables that a crosswalk names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from dbase_bridge.table import find_file
from marcamc.core.diagnostics import nearest, quote
from marcamc.core.documents import Document, Mistake
from marcamc.core.options import Options
from marcamc.crosswalk.loading import load
from marcamc.tables.registry import SUFFIXES

READING_KEYS = ("encoding", "sheet", "separator", "header_row")


def reading_options(options: Options, spec: dict[str, Any]) -> Options:
    """The options with what a crosswalk says of reading a table. What the user passed wins."""
    return replace(options, **{k: spec[k] for k in READING_KEYS if k in spec and getattr(options, k) is None})


def find_table(beside: Path, name: str) -> Path:
    """The table of this name beside another file, in any letter case; of the same kind if there is one."""
    suffixes = sorted(SUFFIXES, key=lambda suffix: suffix != beside.suffix.lower())
    for candidate in [name] if Path(name).suffix else [name + suffix for suffix in suffixes]:
        wanted = beside.parent / candidate
        if wanted.parent.is_dir() and (path := find_file(wanted.parent, wanted.name)):
            return path
    present = [path.stem for path in beside.parent.iterdir() if path.suffix.lower() in SUFFIXES]
    raise Mistake(f"there is no table {quote(name)} in {beside.parent.resolve()}. {nearest(name, present)}")


def main_table_in(folder: Path, given: Path | Document) -> Path | None:
    """The table in a folder that a crosswalk names as its main one."""
    crosswalk = load(given)
    if "table" not in crosswalk.source:
        return None
    with crosswalk.at("source", "table"):
        return find_table(folder / "any.dbf", crosswalk.source["table"])
