"""Remove the tables that a database leaves behind when `--force` writes another over it."""

from __future__ import annotations

from pathlib import Path

from marcamc.core.diagnostics import Log, MarcamcError, listed_briefly
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.source import Source
from marcamc.formats.zboray.detection import recognise
from marcamc.formats.zboray.row_reader import RowReader


def remove_replaced_tables(folder: Path, new_files: Path, outputs: Outputs, log: Log) -> None:
    """Remove the files that reading `folder` would open, and that the folder `new_files` lacks.

    A database counts as replaced only if its main table or its LAYOUT.TXT is written over.
    """
    new = {path.name.casefold() for path in new_files.iterdir()}
    try:
        old = recognise(folder) if folder.is_dir() else None
        if old is None or not (old.own_copy or old.main.name.casefold() in new):
            return
        reader = RowReader(old.layout.format, Source(folder), Options(), Log())
    except MarcamcError:
        return  # it cannot be told which tables are its own; the run warns of all that stay
    reader.tables.close()
    guessed = {guess.path.stem for guess in reader.layout.guesses}
    own = [path for path in reader.files if path.stem not in guessed]
    stale = sorted(path for path in own if path.name.casefold() not in new)
    for path in stale:
        outputs.remove(path)
    if stale:
        names = listed_briefly([path.name for path in stale])
        message = f"these files of the {old.layout.format} database that it held are removed: {names}."
        log.add("ZBO036", message, file=str(folder))
