"""Turn the names that a user gives into open readers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from marcamc.data import own_or_sample
from marcamc.diagnostics import Unreadable
from marcamc.formats import registry
from marcamc.formats.base import Reader
from marcamc.options import Options
from marcamc.source import Input, Source

Inputs = Input | Iterable[Input]

# Files that belong to a table, or to an earlier run, and hold no records of their own.
_COMPANIONS = {".dbt", ".fpt", ".ndx", ".ntx", ".mdx", ".cdx", ".idx", ".cpg", ".prg", ".fmt", ".toml"}


def as_list(inputs: Inputs) -> list[Input]:
    if isinstance(inputs, str | os.PathLike) or hasattr(inputs, "read"):
        inputs = [inputs]  # type: ignore[list-item]
    return [own_or_sample(Path(given)) if isinstance(given, str | os.PathLike) else given for given in inputs]


def expand(inputs: list[Input], options: Options) -> list[Input]:
    """The inputs, with each plain folder replaced by the files in it that hold records."""
    found: list[Input] = []
    for given in inputs:
        source = Source(given)
        if source.path is None or not source.is_folder or _is_one_database(source, options):
            found.append(given)
        elif files := list(_files_in(source.path, options)):
            found += files
        else:
            raise Unreadable("RUN002", "is a folder with no files to read.", file=str(source.path))
    return found


def _is_one_database(folder: Source, options: Options) -> bool:
    if options.from_format:
        return registry.named(options.from_format).folder
    return registry.detect(folder) is not None


def _files_in(folder: Path, options: Options) -> Iterator[Path]:
    if options.crosswalk:
        from marcamc.tables.opening import main_table_in

        if table := main_table_in(folder, options.crosswalk):
            yield table
            return
    for path in sorted(folder.iterdir(), key=lambda path: path.name.casefold()):
        if path.name.startswith(".") or path.suffix.lower() in _COMPANIONS:
            continue
        if path.is_dir():
            yield from [path] if _is_one_database(Source(path), options) else _files_in(path, options)
        elif path.is_file():
            yield path


@contextmanager
def open_reader(given: Input, options: Options) -> Iterator[tuple[registry.Format, Reader]]:
    with Source(given) as source:
        format = registry.named(options.from_format) if options.from_format else registry.detect(source)
        if format is None:
            raise Unreadable("RUN002", _why_unknown(source), file=source.name)
        with closing(format.reader_class()(source, options)) as reader:
            yield format, reader


def _why_unknown(source: Source) -> str:
    if not source.head.strip():
        return "is empty."
    claimed = next((format for format in registry.FORMATS if source.suffix in format.extensions), None)
    despite = f"is not {claimed.name}, despite its name, and " if claimed else ""
    return f"{despite}is in no format that marcamc knows. It begins {repr(source.head[:24])[1:]}."
