"""Make one input of the two tables of a split database, which the paper keeps on two disks."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from marcamc.core.source import Input, Source


@dataclass(frozen=True)
class TablePair(os.PathLike[str]):
    """An input with a first table, and the table that continues its rows."""

    first: Path
    second: Path

    def __fspath__(self) -> str:
        return str(self.first)

    __str__ = __fspath__


class PairSource(Source):
    def __init__(self, pair: TablePair) -> None:
        super().__init__(pair)
        self.second = pair.second


def open_source(given: Input) -> Source:
    return PairSource(given) if isinstance(given, TablePair) else Source(given)


def tables_elsewhere(source: Source) -> dict[str, Path]:
    """The tables that were named as part of an input, by name in capitals."""
    return {source.second.stem.upper(): source.second} if isinstance(source, PairSource) else {}


def pair_tables(inputs: list[Input]) -> list[Input]:
    """Replace EG1 and EG2, or folders that hold them, by one input if the second continues the first."""
    if len(inputs) < 2:
        return inputs
    by_name: dict[str, list[tuple[int, Path]]] = defaultdict(list)
    for index, given in enumerate(inputs):
        for table in _numbered_tables(given):
            by_name[table.stem.upper()].append((index, table))
    paired = dict(enumerate(inputs))
    for name, firsts in by_name.items():
        seconds = by_name.get(name[:-1] + "2", []) if name.endswith("1") else []
        beside = {table.parent: (index, table) for index, table in seconds}
        for index, first in firsts:
            is_only_pair = len(firsts) == len(seconds) == 1
            other, second = seconds[0] if is_only_pair else beside.get(first.parent, (index, first))
            if other != index and index in paired and other in paired and _is_pair(first, second):
                paired[index] = TablePair(Path(str(inputs[index])), second)
                del paired[other]
    return list(paired.values())


def _numbered_tables(given: Input) -> list[Path]:
    """The tables of an input whose names end in 1 or 2."""
    if not isinstance(given, Path):
        return []
    paths = sorted(given.glob("*")) if given.is_dir() else [given]
    tables = [path for path in paths if path.suffix.lower() == ".dbf"]
    # A folder that gives a second table is not read itself, so it must hold no other.
    endings = ("1", "2") if len(tables) == 1 else ("1",)
    return [table for table in tables if table.stem.endswith(endings)]


def _is_pair(first: Path, second: Path) -> bool:
    from marcamc.formats.zboray.detection import recognise, tables_in

    name = second.stem.upper()
    if tables_in(first.parent).get(name, second).resolve() != second.resolve():
        return False  # it has a second table of its own
    found = recognise(first, {name: second})
    return found is not None and len(found.layout.parts) == 2
