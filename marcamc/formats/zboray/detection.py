"""Detect a layout by its columns, and locate its tables."""

from __future__ import annotations

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dbase_bridge.faults import TableError
from dbase_bridge.header import MAX_HEADER, parse_header
from dbase_bridge.table import find_file
from marcamc.core.options import Options
from marcamc.formats.zboray.layout import FORMATS, OWN_COPY, LayoutColumn, ZborayLayout, load, shipped
from marcamc.formats.zboray.layout import match_columns as match_columns
from marcamc.formats.zboray.site_tables import with_site_tables

MADE_UP_KEY = re.compile(r"\(row \d+\)", re.IGNORECASE)

# Names that only the paper would give a column. TITLE, NOTES and LOCATION could be anyone's.
_DISTINCTIVE = re.compile(
    r"CONTR|CONTRNO|CATEG?MAT|DATA?E?LEM|SYSNUMBER|CATSOURCE|CHRONCODE|SUBCATCODE|LOCALNUMB|PERSNAME|TITLEHEAD"
    r"|UNITITLE|COL?UNITITL|TITLE?STATE|PUBLDESCR|PHYSDESCRP?|ORGANIZ[TI]N|SUBADD..|OCCUPTN|LOCSUB|ADD(?:PN|CP|CF"
    r"|UT|TTD|PUB|MAIN)|PHYSACCS|HOSTITEM|ALT?GRAPH|FORGNMARC|METYPE|TITLTYPE"
)

_FEW_TABLES = 20
"""In a folder with more tables than this, related tables are matched by name only."""

ColumnTypes = dict[str, str]
"""A table's column names, in capitals, and their type letters."""


class DetectedLayout(NamedTuple):
    layout: ZborayLayout
    main: Path
    own_copy: Path | None = None
    """The layout file that we left in the folder, if we wrote it."""


def control_column(layout: ZborayLayout) -> LayoutColumn | None:
    return next(
        (column for column in layout.parts[0].columns if column.kind == "text" and column.tag == "001"), None
    )


def tables_in(folder: Path) -> dict[str, Path]:
    """The tables of a folder, by name in capitals."""
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return {}
    tables = [path for path in paths if path.suffix.lower() == ".dbf" and path.name[0] != "."]
    return {path.stem.upper(): path for path in tables if path.is_file()}


def part_name(layout: ZborayLayout, index: int, main: Path) -> str:
    """The name of a related table: EG2 if the main one is EG1, or else the name in the layout."""
    name = main.stem.upper()
    is_numbered = name != layout.parts[0].name and name.endswith("1")
    return f"{name[:-1]}{index + 1}" if is_numbered else layout.parts[index].name


def part_path(layout: ZborayLayout, index: int, main: Path, tables: dict[str, Path]) -> Path | None:
    """A related table: the one of the expected name, or else the only one that has the other columns."""
    named = tables.get(part_name(layout, index, main))
    if named or len(layout.parts) > 2:
        return named
    others = continuations(main, tables)
    return others[0] if len(others) == 1 else None


def continuations(main: Path, tables: dict[str, Path]) -> list[Path]:
    """The tables of any name that have no title, and more of the flat layout's columns than this one."""
    if len(tables) > _FEW_TABLES or not _has_title(own := columns_of(main)):
        return []
    flat, found = shipped("zboray-flat"), []
    for path in tables.values():
        columns = columns_of(path)
        adds = any(name == "NOTES" or _DISTINCTIVE.fullmatch(name) for name in columns.keys() - own.keys())
        if adds and not _has_title(columns) and _match_count(flat, columns) * 2 > len(columns):
            found.append(path)
    return [path for path in found if _continues(main, path)]


def _has_title(columns: ColumnTypes) -> bool:
    return any(column.tag == "245" for column in match_columns(shipped("zboray-flat").columns, list(columns)))


def columns_of(path: Path) -> ColumnTypes:
    try:
        with path.open("rb") as file:
            header = parse_header(file.read(MAX_HEADER + 1))
    except (OSError, TableError):
        return {}
    return {each.name.decode("latin-1").strip().upper(): each.type for each in header.descriptors}


def _match_count(layout: ZborayLayout, columns: ColumnTypes) -> int:
    """How many of the columns the layout has, and of the right type."""
    types = list(columns.values())
    found = match_columns(layout.all_columns, list(columns))
    return sum(column.is_logical == (types[index] == "L") for column, index in found.items())


def _first_table(path: Path, tables: dict[str, Path]) -> Path:
    """MARCAMC1 for MARCAMC2, unless the two are alike, as the tables of two years would be."""
    first = tables.get(path.stem.upper()[:-1] + "1") if path.stem.endswith("2") else None
    if first and _continues(first, path):
        return first
    if len(tables) > _FEW_TABLES or _has_title(columns_of(path)):
        return path
    firsts = [other for other in tables.values() if continuations(other, tables) == [path]]
    return firsts[0] if len(firsts) == 1 else path


def _continues(first: Path, second: Path) -> bool:
    one, two = columns_of(first), columns_of(second)
    flat = shipped("zboray-flat")
    return (
        _match_count(flat, two) > 0
        and _match_count(flat, one) > 0
        and len(one.keys() & two.keys()) * 2 <= len(two) + 1
    )


def _by_columns(path: Path, tables: dict[str, Path]) -> DetectedLayout | None:
    columns = columns_of(path)
    if not any(map(_DISTINCTIVE.fullmatch, columns)):
        return None
    main, split = _first_table(path, tables), shipped("zboray-split")
    second = part_path(split, 1, main, tables)
    is_related = second and (main.stem.endswith("1") or second in continuations(main, tables))
    if second and is_related and second != main and _continues(main, second):
        best, columns = split, columns_of(main) | columns_of(second)
    else:
        layouts = [shipped(format) for format in FORMATS if format != split.format]
        best, main = max(layouts, key=lambda layout: _match_count(layout, columns)), path
        has_subjects = any(name.startswith("SUBADD") for name in columns)
        if best.format == "zboray-flat" and path.stem.upper() == split.parts[0].name and not has_subjects:
            best = split
    score = sum(_DISTINCTIVE.fullmatch(name) is not None for name in columns)
    score += main.stem.upper() == best.parts[0].name
    return (
        DetectedLayout(best, main) if score >= 2 and _match_count(best, columns) * 2 >= len(columns) else None
    )


def _located(found: DetectedLayout | None) -> DetectedLayout | None:
    """Give the layout the site's own names for its dependent tables."""
    if found is None:
        return None
    try:
        stats = [(path, path.stat()) for path in tables_in(found.main.parent).values()]
    except OSError:
        return found
    stamps = tuple((path, stat.st_mtime_ns, stat.st_size) for path, stat in stats)
    return found._replace(layout=_cached_site_layout(found.layout, found.main, stamps))


@lru_cache(maxsize=4)
def _cached_site_layout(
    layout: ZborayLayout, main: Path, stamps: tuple[tuple[Path, int, int], ...]
) -> ZborayLayout:
    """One run detects its input several times, and finding a site's tables reads their rows."""
    return with_site_tables(layout, main, {path.stem.upper(): path for path, _, _ in stamps})


def with_layout(
    path: Path, layout: ZborayLayout, own_copy: Path | None = None, share: float = 0.5
) -> DetectedLayout | None:
    """The main table of a folder or a table, if the layout has its name or over `share` of its columns."""
    tables = tables_in(path if path.is_dir() else path.parent)
    named = tables.get(layout.parts[0].name)
    if named and (path.is_dir() or any(path.stem.upper() == part.name for part in layout.parts)):
        return _located(DetectedLayout(layout, named, own_copy))
    candidates = tables.values() if path.is_dir() else [path]
    fits = {table: _match_count(layout, columns_of(table)) for table in candidates}
    best = max(fits, key=fits.__getitem__, default=None)
    if best is None or fits[best] <= share * len(columns_of(best)):
        return None
    return _located(
        DetectedLayout(layout, _first_table(best, tables) if layout.parts[1:] else best, own_copy)
    )


def own_copy_in(folder: Path) -> Path | None:
    copy = find_file(folder, OWN_COPY) if folder.is_dir() else None
    if copy is None:
        return None
    with copy.open("rb") as file:
        return copy if re.search(rb"(?m)^\s*layout\s*=\s*.zboray-", file.read(1 << 16)) else None


def recognise(path: Path, elsewhere: dict[str, Path] | None = None) -> DetectedLayout | None:
    """The layout of a folder or a table, by the layout file beside it or else by its columns.

    `elsewhere` has tables of other folders that count as this one's.
    """
    folder = path if path.is_dir() else path.parent
    if (copy := own_copy_in(folder)) and (found := with_layout(path, load(copy), copy)):
        return found
    tables = tables_in(folder) | (elsewhere or {})
    if not path.is_dir():
        return _located(_by_columns(path, tables))
    mains = {found.main: found for table in tables.values() if (found := _by_columns(table, tables))}
    named = [found for main, found in mains.items() if main.stem.upper() == found.layout.parts[0].name]
    candidates = list(mains.values()) if len(mains) == 1 else named
    return _located(candidates[0]) if len(candidates) == 1 else None


def database_in(path: Path, options: Options) -> DetectedLayout | None:
    """The database that a folder or a main table is, by `--layout` or else by itself."""
    return layout_to_read(path, options) or recognise(path)


def layout_to_read(path: Path, options: Options) -> DetectedLayout | None:
    """Apply `--layout` to an input. If the option is for the output, a known input keeps its own layout."""
    if not options.layout:
        return None
    layout = load(options.layout)
    copy = own_copy_in(path if path.is_dir() else path.parent)
    is_for_output = (options.to_format or "").lower() == layout.format
    found = with_layout(path, layout, copy, 0.5 if is_for_output else 0)
    if is_for_output and (known := recognise(path)):
        columns = columns_of(known.main)
        if known.own_copy or not found or _match_count(known.layout, columns) > _match_count(layout, columns):
            return known
    return found
