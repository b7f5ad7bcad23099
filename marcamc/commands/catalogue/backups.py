"""Back up a database's files as a zip file in its own folder."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from dbase_bridge.journal import sync_folder

KEPT = 10
"""The newest backups that are kept, beside the first of all."""

_NAME = re.compile(r"BACKUP-(\d{4,})-[\d-]+\.zip")
_UNFINISHED = "BACKUP.TMP"


def back_up(folder: Path, files: Iterable[Path]) -> Path:
    """Write a file such as BACKUP-0003-1990-04-30-1415.zip, whole or not at all, and remove old ones."""
    earlier = sorted(
        (int(match[1]), path) for path in folder.iterdir() if (match := _NAME.fullmatch(path.name))
    )
    number = max((number for number, _ in earlier), default=0) + 1
    target, unfinished = (
        folder / f"BACKUP-{number:04}-{datetime.now():%Y-%m-%d-%H%M}.zip",
        folder / _UNFINISHED,
    )
    try:
        with unfinished.open("wb") as stream:
            with zipfile.ZipFile(
                stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as zipped:
                for path in files:
                    zipped.write(path, path.name)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(unfinished, target)
    finally:
        with suppress(OSError):
            unfinished.unlink()
    sync_folder(folder)
    for _, path in earlier[1 : 1 - KEPT]:
        with suppress(OSError):
            path.unlink()
    return target
