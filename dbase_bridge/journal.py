"""Commit changes to several files of a folder so that, after a crash, all or none of them are there.

It is a rollback journal. `commit` writes SAVING.JNL with the old and the new bytes, changes the files, and
empties the journal, with a flush to the disk after each step. While a whole journal is there the save has
not happened, and `recover` puts the old bytes back. That needs no free space.

    dbase_bridge journal 1
    [{"name": "T.DBF", "size": 1234, "patches": [[offset, old length, new length], …]}, …]
    the old and then the new bytes of each patch
    the SHA-256 of all that is above, in hexadecimal
"""

from __future__ import annotations

import errno
import json
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from hashlib import sha256
from io import BytesIO, FileIO
from pathlib import Path
from typing import NamedTuple

from dbase_bridge.faults import Kind, TableError
from dbase_bridge.staging import Patch, StagedFile

JOURNAL = "SAVING.JNL"
VERSION = 1
_FIRST_LINE = re.compile(rb"dbase_bridge journal (\d{1,9})\n")
_DIGEST = 64


class FileChange(NamedTuple):
    name: str
    size: int
    """Before the change."""
    patches: list[Patch]


def commit(files: Iterable[StagedFile]) -> None:
    """Write the staged changes of files in one folder. After an OSError the files are as they were.

    The caller holds the folder's lock.
    """
    changed = [file for file in files if file.is_changed]
    if not changed:
        return
    folder = changed[0].path.parent
    if unfinished(folder):
        raise TableError(Kind.UNFINISHED_SAVE, f"{JOURNAL} shows that an earlier save has not finished.")
    changes = [FileChange(file.path.name, file.stored_size, list(file.patches())) for file in changed]
    with ExitStack() as stack:
        # A file that is read-only, or open in another program, stops the save before anything is written.
        handles = [stack.enter_context(FileIO(file.path, "r+")) for file in changed]
        journal = stack.enter_context(FileIO(folder / JOURNAL, "w"))
        try:
            _write(journal, 0, _encode(changes))
            os.fsync(journal.fileno())
            sync_folder(folder)
            for handle, change in zip(handles, changes, strict=True):
                for offset, _, new in change.patches:
                    _write(handle, offset, new)
            for handle in handles:
                os.fsync(handle.fileno())
            _empty(journal)
        except BaseException:
            with suppress(OSError):  # or else the journal stays, for `recover`
                _roll_back(handles, changes)
                _empty(journal)
                journal.close()
                _remove(folder)
            raise
    _remove(folder)
    for file in changed:
        file.mark_committed()


def recover(folder: Path) -> list[str]:
    """Undo a save that did not finish, and return the names of its files. The caller holds the lock.

    Raises TableError, and changes nothing, if another program has changed the same bytes since.
    """
    changes = unfinished(folder)
    with ExitStack() as stack:
        handles = [stack.enter_context(FileIO(folder / change.name, "r+")) for change in changes]
        for handle, change in zip(handles, changes, strict=True):
            if not _is_between(handle, change):
                problem = (
                    f"a save was cut short, and {change.name} has been changed by another program since."
                )
                raise TableError(Kind.JOURNAL, problem)
        if changes:
            _roll_back(handles, changes)
            _empty(stack.enter_context(FileIO(folder / JOURNAL, "r+")))
    _remove(folder)
    return [change.name for change in changes]


def unfinished(folder: Path) -> list[FileChange]:
    """Read the folder's journal. One that is cut short counts as none, since no file was touched yet."""
    try:
        data = (folder / JOURNAL).read_bytes()
    except FileNotFoundError:
        return []
    first = _FIRST_LINE.match(data)
    if first and int(first[1]) > VERSION:
        problem = f"{JOURNAL} is of version {int(first[1])}, and this program reads up to {VERSION}."
        raise TableError(Kind.JOURNAL, problem)
    if not first or sha256(data[:-_DIGEST]).hexdigest().encode() != data[-_DIGEST:]:
        return []
    stream = BytesIO(data[first.end() :])
    try:
        changes = [
            FileChange(
                each["name"],
                each["size"],
                [Patch(offset, stream.read(old), stream.read(new)) for offset, old, new in each["patches"]],
            )
            for each in json.loads(stream.readline())
        ]
        if all(_is_plain_file(folder, change.name) for change in changes):
            return changes
    except (ValueError, TypeError, KeyError):
        pass
    raise TableError(Kind.JOURNAL, f"{JOURNAL} does not describe files of this folder.")


def sync_folder(folder: Path) -> None:
    """Flush a folder's list of files. Windows cannot, and flushes the entry with the file."""
    if os.name == "nt":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # as some network drives answer
            raise
    finally:
        os.close(descriptor)


def _is_plain_file(folder: Path, name: str) -> bool:
    return Path(name).name == name and (folder / name).is_file()


def _encode(changes: Sequence[FileChange]) -> bytes:
    contents = [
        {"name": name, "size": size, "patches": [[at, len(old), len(new)] for at, old, new in patches]}
        for name, size, patches in changes
    ]
    parts = [f"dbase_bridge journal {VERSION}\n{json.dumps(contents)}\n".encode()]
    parts += [patch.old + patch.new for change in changes for patch in change.patches]
    data = b"".join(parts)
    return data + sha256(data).hexdigest().encode()


def _write(file: FileIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(file.fileno(), rest) :]


def _read(file: FileIO, offset: int, length: int) -> bytes:
    file.seek(offset)
    return file.read(length)


def _empty(journal: FileIO) -> None:
    """This is the moment of the commit. Unlike a deletion, it can be flushed on every system."""
    os.ftruncate(journal.fileno(), 0)
    os.fsync(journal.fileno())


def _remove(folder: Path) -> None:
    with suppress(OSError):  # a virus scanner may hold it, and an empty journal does no harm
        os.unlink(folder / JOURNAL)


def _roll_back(handles: Sequence[FileIO], changes: Sequence[FileChange]) -> None:
    for handle, change in zip(handles, changes, strict=True):
        if os.fstat(handle.fileno()).st_size > change.size:
            os.ftruncate(handle.fileno(), change.size)
    for handle, change in zip(handles, changes, strict=True):
        for offset, old, _ in change.patches:
            if _read(handle, offset, len(old)) != old:
                _write(handle, offset, old)
        os.fsync(handle.fileno())


def _is_between(file: FileIO, change: FileChange) -> bool:
    """Test whether each patched byte is the old or the new one. A power cut may leave NULs at the end."""
    largest = max(change.size, *[offset + len(new) for offset, _, new in change.patches])
    if not change.size <= os.fstat(file.fileno()).st_size <= largest:
        return False
    for offset, old, new in change.patches:
        found = _read(file, offset, len(new))
        bytewise = zip(found, old.ljust(len(new), b"\0"), new, strict=False)
        if found not in (old, new) and any(byte not in (before, after) for byte, before, after in bytewise):
            return False
    return True
