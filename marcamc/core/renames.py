"""Rename several files into place as one change."""

from __future__ import annotations

import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from marcamc.core.diagnostics import MarcamcError

Move = tuple[Path | None, Path]
"""A finished file or folder and its final name. With None, the file of that name is to be removed."""

_IN_USE = (5, 32)
"""Windows' errors for a rename that an open file prevents: access denied, and a sharing violation."""
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


def is_device_name(name: str) -> bool:
    """Test for a name that Windows keeps for a device, such as `NUL` or `com1.xml`."""
    return bool(re.match(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)", name, re.IGNORECASE))


def refuse_name_that_windows_forbids(path: Path) -> None:
    """`a:b.xml` is the worst of them: it would be a hidden stream of the file `a`."""
    if mark := re.search(r'[<>:"|?*]', path.name):
        problem = f"Windows allows no {mark[0]} in a name. Choose another."
    elif is_device_name(path.name) and path.name.upper() not in ("NUL", "CON"):
        problem = "Windows keeps this name for a device. Choose another."
    else:
        return
    raise MarcamcError("RUN003", problem, file=str(path))


def cannot_write(path: Path | str, error: OSError) -> MarcamcError:
    problem = f"cannot be written: {error.strerror or error}."
    if isinstance(error, PermissionError) and os.path.isfile(path):
        problem += " Another program may have it open." if os.access(path, os.W_OK) else " It is read-only."
    return MarcamcError("RUN005", problem, file=str(path))


def temporary_name(target: Path, prefix: str = ".part") -> Path:
    """A free name beside the target, which ends as it does and is short enough for any file system."""
    ending = os.fsencode(target.name)[-100:].decode("utf-8", "ignore")
    return target.with_name(f"{prefix}-{os.urandom(4).hex()}-{ending}")


def remove(path: Path) -> None:
    """Remove a temporary file or folder, if that can be done."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            if sys.platform == "win32" and not path.is_symlink():  # a read-only file cannot be removed there
                path.chmod(stat.S_IWRITE)
            path.unlink()


def _replace(source: Path, target: Path) -> None:
    """Rename, and retry for a second if the file is in use: a virus scanner opens each new one briefly."""
    for pause in _PAUSES:
        try:
            return os.replace(source, target)
        except OSError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
    return os.replace(source, target)


def move_all(moves: Sequence[Move]) -> None:
    """Make every move. If one fails or is interrupted, undo the others, so that the old files are all back.

    Old files are first renamed aside. That is also where Windows refuses one that is open in a program.
    """
    done: list[tuple[Path, Path]] = []
    backups: list[Path] = []

    def rename(source: Path, target: Path) -> None:
        done.append((source, target))  # first, since an interruption may come at any time
        _replace(source, target)

    # One rename alone is whole or not at all. A removal is always a rename aside.
    needs_backups = len(moves) > 1 or any(source is None for source, _ in moves)
    try:
        for _, target in moves if needs_backups else ():
            if os.path.isfile(target) or os.path.islink(target):
                backups.append(temporary_name(target, ".old"))
                rename(target, backups[-1])
        for source, target in moves:
            if source:
                rename(source, target)
    except BaseException as error:
        for old_name, new_name in reversed(done):
            if needs_backups and not os.path.lexists(old_name):
                with suppress(OSError):
                    _replace(new_name, old_name)
        if isinstance(error, OSError):
            raise cannot_write(target, error) from None
        raise
    for backup in backups:
        remove(backup)
