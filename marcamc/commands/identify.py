"""`identify`: tell what a file or folder is, and which tables it holds, without reading its records."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from marcamc.commands.start import PathLike
from marcamc.core.diagnostics import Unreadable
from marcamc.core.options import Options
from marcamc.core.source import Source
from marcamc.formats.registry import FORMATS
from marcamc.pipeline.inputs import as_list, expand, format_of, open_reader
from marcamc.tables.registry import SUFFIXES, detect_table, table_class


class TableFile(NamedTuple):
    path: Path
    sheet: str | None = None

    @property
    def name(self) -> str:
        """As reports and crosswalks call it."""
        return self.sheet or self.path.stem


class Identity(NamedTuple):
    format: str | None
    """None for a folder of files that are read one by one."""
    tables: list[TableFile]
    """The plain tables for a crosswalk: a folder's, a workbook's, or those beside a dBASE table."""


def identify(source: PathLike) -> Identity:
    """Raises `MarcamcError` for an input that no command could read."""
    (given,), options = as_list(source), Options()
    with Source(given) as opened:
        format, path = format_of(opened, options), Path(str(given))
        is_plain = format is not None and (format.is_table or format.name == "collection-tables")
        if opened.is_folder:
            tables = tables_in(path) if is_plain or (format is None and _is_mostly_tables(path)) else []
        elif is_plain and opened.suffix == ".dbf":
            tables = _sheets_of(path) + [
                table for table in tables_in(path.parent, ".dbf") if table.path != path
            ]
        else:
            tables = _sheets_of(path) if is_plain else []
    if (format is None or is_plain) and not tables:
        _refuse_unless_readable(path, options)
    return Identity(format.name if format else None, tables)


def _is_mostly_tables(folder: Path) -> bool:
    """A spreadsheet among many finding aids or MARC files is taken for a list of them."""
    others = {suffix for format in FORMATS if format.lossless for suffix in format.extensions}
    suffixes = [path.suffix.lower() for path in folder.iterdir()]
    return ".dbf" in suffixes or len(table_files(folder)) >= sum(suffix in others for suffix in suffixes)


def _refuse_unless_readable(path: Path, options: Options) -> None:
    """Raise the reader's own message, as for an empty folder or workbook, a memo file or old Excel files."""
    files = expand([path], options)
    if files == [path] or {Source(file).suffix for file in files} == {".xls"}:
        with open_reader(files[0], options):
            pass


def table_files(folder: Path) -> list[Path]:
    """The files that are named as tables. Excel's lock files, whose names begin with `~$`, are none."""
    found = (
        path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES and path.name[0] not in ".~"
    )
    return sorted(filter(Path.is_file, found), key=lambda path: path.name.casefold())


def tables_in(folder: Path, suffix: str = "") -> list[TableFile]:
    files = [path for path in table_files(folder) if path.name.lower().endswith(suffix)]
    return [table for path in files for table in _sheets_of(path)]


def _sheets_of(path: Path) -> list[TableFile]:
    """A damaged file is listed too. Opening it tells what is wrong."""
    try:
        with Source(path) as source:
            format = detect_table(source)
            sheets = table_class(format).sheet_names(source.seekable_path()) if format else [None]
    except Unreadable:
        sheets = [None]
    return [TableFile(path, sheet) for sheet in sheets]
