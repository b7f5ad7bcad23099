"""Create a catalogue's folder, and find the folder and the layout that a caller means."""

from __future__ import annotations

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from dbase_bridge import Table, TableEditor, journal
from marcamc.commands.convert import write
from marcamc.commands.start import PathLike
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.options import Options
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.detection import tables_in
from marcamc.formats.zboray.layout import FORMATS, OVERFLOW, load


def _layout_file(layout: PathLike) -> Path | None:
    """Give the path of a layout file, or None for the name of a format."""
    if str(layout).lower() in FORMATS:
        return None
    if not Path(layout).suffix and not Path(layout).is_file():
        problem = f"there is no layout {quote(str(layout))}. {nearest(str(layout), FORMATS)}"
        raise MarcamcError("RUN003", problem, value=str(layout))
    return Path(layout)


def folder_of(given: PathLike, layout: PathLike | None, options: Options) -> tuple[Path, Options]:
    """Take a folder, or one of its tables, and add any layout file to the options."""
    path = Path(given).absolute()
    if path.suffix.lower() == ".dbf" and path.is_file():
        path = path.parent
    if not path.is_dir() or not tables_in(path):
        problem = "it has no dBASE table." if path.is_dir() else "there is no such folder."
        raise MarcamcError("CAT001", problem, file=str(given))
    return path, replace(options, layout=_layout_file(layout) if layout else None)


def create_folder(
    folder: Path, layout: PathLike, encoding: str | None, date: str | None, *, own_subjects: bool
) -> None:
    file = _layout_file(layout)
    if tables_in(folder):
        raise MarcamcError("CAT025", "this folder has dBASE tables already.", file=str(folder))
    format = load(file).format if file else str(layout).lower()
    with suppress(OSError):  # writing then says what is wrong
        folder.parent.mkdir(parents=True, exist_ok=True)
    write([], folder, to_format=format, layout=file, output_encoding=encoding, date=date, jobs=1)
    if own_subjects:
        with closing(Table(folder / f"{OVERFLOW}.DBF")) as table:
            editor = TableEditor(table)
        with closing(editor):
            *_, heading = editor.row(1).cells
            editor.update(1, {len(editor.columns) - 1: f"{heading}\n{overflow.TYPED}"})
            journal.commit(editor.files)
