"""Turn the names that a user gives into open readers."""

from __future__ import annotations

import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from marcamc.core.data import own_or_sample
from marcamc.core.diagnostics import MarcamcError, Unreadable
from marcamc.core.options import Options
from marcamc.core.source import Input, Source
from marcamc.formats import registry
from marcamc.formats.base import Reader
from marcamc.formats.table.base import TableSetReader
from marcamc.formats.zboray.table_pairs import open_source
from marcamc.tables.registry import SUFFIXES

if TYPE_CHECKING:
    from marcamc.crosswalk.loading import Crosswalk

Inputs = Input | Iterable[Input]

_MEMOS = {".dbt", ".fpt"}
# Files that belong to a table, or to an earlier run, and hold no records of their own.
_COMPANIONS = _MEMOS | {".ndx", ".ntx", ".mdx", ".cdx", ".idx", ".cpg", ".prg", ".fmt", ".toml"}
# What Windows, Office and macOS leave in a folder.
_LITTER = re.compile(
    r"(?i)\..*|~\$.*|~.*\.tmp|(?:eh)?thumbs\.db|desktop\.ini"
    r"|\$recycle\.bin|system volume information|__macosx"
)


@dataclass
class _MainTable(os.PathLike[str]):
    """The table that a crosswalk picks from a folder. Its reader accounts for the folder's other tables."""

    path: Path
    folder_tables: dict[Path, str]

    def __fspath__(self) -> str:
        return str(self.path)

    __str__ = __fspath__


def as_list(inputs: Inputs) -> list[Input]:
    is_one = isinstance(inputs, str | bytes | bytearray | os.PathLike) or hasattr(inputs, "read")
    several = inputs if isinstance(inputs, Iterable) and not is_one else [inputs]
    return [_checked(given) for given in several]


def _checked(given: object) -> Input:
    if isinstance(given, str | os.PathLike):
        return own_or_sample(Path(given))
    if isinstance(given, io.TextIOBase):
        raise MarcamcError("RUN003", 'the input is open for text. Open it as binary, with "rb".')
    if not hasattr(given, "read"):
        raise TypeError(
            f"An input is a path or an open binary file, not {type(given).__name__}. "
            "Wrap bytes in io.BytesIO, and give records to marcamc.write."
        )
    return cast(Input, given)


def expand(inputs: list[Input], options: Options) -> list[Input]:
    """The inputs, with each plain folder replaced by the files in it that hold records.

    `*` in a shell names the tables' companions too. They are passed over, as they are in a folder.
    """
    found: list[Input] = []
    with_tables = {s.path.parent for s in map(Source, inputs) if s.path and s.suffix == ".dbf"}
    for given in inputs:
        source = Source(given)
        if source.path and source.suffix in _COMPANIONS and source.path.parent in with_tables:
            continue
        if len(inputs) > 1 and source.path and _is_litter(source.path) and source.path.name[0] != ".":
            continue
        if source.path is None or not source.is_folder or _is_one_database(source, options):
            found.append(given)
        elif main := _main_table(source.path, inputs, options):
            found.append(main)
        elif files := list(_files_in(source.path, options)):
            found += files
        else:
            raise Unreadable("RUN002", "is a folder with no files to read.", file=str(source.path))
    return found


def names_of(inputs: list[Input]) -> Iterator[str]:
    """How findings call each input: by its file name, or by its path if two have the same name."""
    times = Counter(source.name for source in map(Source, inputs))
    for source in map(Source, inputs):
        name = source.path.as_posix() if source.path and times[source.name] > 1 else source.name
        yield os.fsencode(name).decode("utf-8", "backslashreplace")  # an old disk's names may not be UTF-8


def with_crosswalk_loaded(options: Options) -> Options:
    """Read the crosswalk's file, once for the run. If it is a Zboray layout, it becomes `layout`."""
    if not isinstance(options.crosswalk, Path):
        return options
    from marcamc.core.documents import read_toml
    from marcamc.crosswalk.loading import load, locate

    data, _ = read_toml(locate(options.crosswalk))
    if "layout" not in data or "field" in data:
        return replace(options, crosswalk=load(options.crosswalk))
    if options.layout:
        raise MarcamcError("RUN003", "--crosswalk and --layout both name a layout file. Give only one.")
    return replace(options, layout=options.crosswalk, crosswalk=None)


def crosswalk_of(options: Options) -> Crosswalk | None:
    if options.crosswalk is None:
        return None
    from marcamc.crosswalk.loading import load

    return load(options.crosswalk)


def format_of(source: Source, options: Options) -> registry.Format | None:
    """The format that the options give an input, or else the one that its content does."""
    if options.from_format:
        return registry.named(options.from_format)
    if options.layout:
        from marcamc.formats.zboray import format_by_layout

        if name := format_by_layout(source, options):
            return registry.named(name)
    # A table that comes with a crosswalk for tables is read through it, whatever else it looks like.
    if (crosswalk := crosswalk_of(options)) and crosswalk.is_for_tables:
        return registry.detect(source, [format for format in registry.FORMATS if not format.in_tables])
    return registry.detect(source)


def _is_one_database(folder: Source, options: Options) -> bool:
    format = format_of(folder, options)
    return format is not None and format.folder and format.in_tables


def _is_litter(path: Path) -> bool:
    return bool(_LITTER.fullmatch(path.name))


def _main_table(folder: Path, inputs: list[Input], options: Options) -> _MainTable | None:
    if not options.crosswalk:
        return None
    from marcamc.crosswalk.related.locate import main_table_in

    main = main_table_in(folder, options.crosswalk)
    if main is None:
        return None
    named = {source.path.resolve() for source in map(Source, inputs) if source.path}
    tables = {path: path.relative_to(folder).as_posix() for path in _tables_under(folder, named)}
    return _MainTable(main, tables)


def _tables_under(folder: Path, named: set[Path]) -> Iterator[Path]:
    """Find the tables in a folder and its subfolders, but for those that are `named` as inputs too."""
    for path in sorted(folder.glob("*"), key=lambda path: path.name.casefold()):
        if _is_litter(path) or path.resolve() in named:
            continue
        if path.is_dir() and not path.is_symlink():
            yield from _tables_under(path, named)
        elif path.suffix.lower() in (*SUFFIXES, ".xls", ".xlsm", ".tab") and path.is_file():
            yield path


def _files_in(folder: Path, options: Options) -> Iterator[Path]:
    for path in sorted(folder.iterdir(), key=lambda path: path.name.casefold()):
        if _is_litter(path) or path.suffix.lower() in _COMPANIONS:
            continue
        if path.is_dir():
            yield from [path] if _is_one_database(Source(path), options) else _files_in(path, options)
        elif path.is_file():
            yield path


@contextmanager
def open_reader(given: Input, options: Options) -> Iterator[tuple[registry.Format, Reader]]:
    with open_source(given) as source:
        format = format_of(source, options)
        if format is None and not source.head.strip() and not source.is_folder:
            format = next(
                (f for f in registry.FORMATS if f.may_be_empty and source.suffix in f.extensions),
                None,
            )
            if format is None:
                raise Unreadable("RUN017", "is empty.", file=source.name)
        if format is None:
            raise Unreadable("RUN002", _why_unknown(source), file=source.name)
        with closing(format.open_reader(source, options)) as reader:
            if isinstance(given, _MainTable) and isinstance(reader, TableSetReader):
                reader.folder_tables = given.folder_tables
            yield format, reader


def _why_unknown(source: Source) -> str:
    if source.suffix in _MEMOS:
        return "is a table's memo file. Name the .dbf that it belongs to, and both are read."
    claimed = next((format for format in registry.FORMATS if source.suffix in format.extensions), None)
    if claimed and not claimed.reader:
        return f"is named as {claimed.name}, which is only written, not read."
    despite = f"is not {claimed.name}, despite its name, and " if claimed else ""
    return f"{despite}is in no format that marcamc knows. It begins {repr(source.head[:24])[1:]}."
