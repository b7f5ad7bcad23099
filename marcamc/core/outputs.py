"""Write files whole or not at all, and never over an input.

Everything is written aside under a temporary name, and renamed only when the run has succeeded.
"""

from __future__ import annotations

import io
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO, ClassVar, NamedTuple

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.renames import (
    Move,
    cannot_write,
    move_all,
    refuse_name_that_windows_forbids,
    remove,
    temporary_name,
)
from marcamc.core.standard_streams import OutputStream, printed_to

_BUFFER = 1 << 18

Output = str | os.PathLike[str] | IO[bytes] | None
"""A path, an open binary file, or None or `-` for standard output."""


def is_standard_output(path: Path | None) -> bool:
    return path is None or str(path) == "-"


def extension_of(output: Output) -> str:
    """The extension of a path or of an open file's name, in lower case and with any `.gz` taken off first."""
    name = os.fspath(output) if isinstance(output, str | os.PathLike) else str(getattr(output, "name", ""))
    return Path(name.lower().removesuffix(".gz")).suffix


FileId = tuple[int, int] | str


def file_id(file: Path | IO[bytes]) -> FileId | None:
    """The same for every name and open handle of one file or folder. None for a pipe, a device or nothing."""
    try:
        found = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
    except (OSError, AttributeError, ValueError):
        return None
    if not (stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode)):
        return None
    if found.st_ino:
        return found.st_dev, found.st_ino
    # Some network drives do not number their files.
    return os.path.normcase(_real(file)) if isinstance(file, Path) else None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


class _File(io.FileIO):
    """A file whose write errors give the name that the user knows it by."""

    def __init__(self, path: Path, mode: str, shown: Path) -> None:
        self._shown = shown
        super().__init__(path, mode)

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write(self._shown, error) from None


class _Pending(NamedTuple):
    aside: Path | None
    """Its temporary name. None for a device or a pipe, such as /dev/null, which is written directly."""
    streams: ExitStack
    force: bool = False


class Outputs:
    """The files and folders that one run writes."""

    def __init__(self, *, has_side_files: bool = False) -> None:
        """With `has_side_files`, such as a report, the run goes on if its standard output is closed early."""
        self.stream: Any = None
        """The caller's own open file, which takes the place of standard output."""
        self._has_side_files = has_side_files
        self._inputs: set[FileId] = set()
        self._replaced: dict[FileId, str] = {}
        """The name of each existing file that an output is to replace or add to."""
        self._pending: dict[Path, _Pending] = {}
        self._claimed: set[str] = set()
        self._stale: list[Path] = []
        self._standard: tuple[OutputStream, io.BufferedWriter] | None = None
        for stream in printed_to:
            self._guard(stream, "standard output")

    def protect(self, files: Iterable[Path | IO[bytes]]) -> None:
        """Refuse any output, opened already or later, that would replace or add to one of these inputs."""
        for found in filter(None, map(file_id, files)):
            self._inputs.add(found)
            if found in self._replaced:
                raise _is_input(self._replaced[found])

    def file(self, path: Path | None) -> BinaryIO:
        """Open a file to write. None or `-` is standard output, and a `.gz` is compressed."""
        if path is None or is_standard_output(path):
            return self._standard_output()
        self._claim(path)
        streams = ExitStack()
        try:
            aside = None if path.exists() and not path.is_file() else temporary_name(_real(path))
            self._pending[path] = _Pending(aside, streams)
            raw = _File(aside or path, "xb" if aside else "wb", path)
            stream: Any = streams.enter_context(io.BufferedWriter(raw, _BUFFER))
            if aside and path.exists():
                shutil.copymode(path, aside)
        except OSError as error:
            raise cannot_write(path, error) from None
        if path.suffix.lower() == ".gz":
            import gzip

            stream = streams.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        return stream  # type: ignore[no-any-return]

    def _standard_output(self) -> BinaryIO:
        if self._standard is None:
            if self.stream is None and sys.stdout is None:
                raise MarcamcError("RUN005", "standard output is closed. Name a file with -o.")
            stream = sys.stdout.buffer if self.stream is None else self.stream
            self._guard(stream, "standard output" if self.stream is None else "the output")
            raw = OutputStream(stream, outlive_reader=self._has_side_files)
            self._standard = raw, io.BufferedWriter(raw, _BUFFER)
        return self._standard[1]

    def folder(self, path: Path, *, force: bool) -> Path:
        """A new, empty folder whose files will appear in `path`."""
        self._claim(path)
        try:
            self._refuse_occupied(path, force)
            aside = temporary_name(_real(path))
            self._pending[path] = _Pending(aside, ExitStack(), force)
            aside.mkdir()
        except OSError as error:
            raise cannot_write(path, error) from None
        return aside

    def remove(self, path: Path) -> None:
        """Have a file of an earlier output removed when the new ones are put in place."""
        self._guard(path, str(path))
        self._stale.append(path)

    def left_in_folders(self) -> Iterator[tuple[Path, list[str]]]:
        """Each output folder that has files which this run does not replace, with their names."""
        ours = {_real(path) for path in (*self._pending, *self._stale)}
        for path, (aside, _, _) in self._pending.items():
            if aside and aside.is_dir() and path.is_dir():
                new = {file.name.casefold() for file in aside.iterdir()}
                old = [file for file in self._files_in(path) if _real(file) not in ours]
                if left := sorted(file.name for file in old if file.name.casefold() not in new):
                    yield path, left

    def flush(self, *, but: Path | None = None) -> None:
        """Finish writing every file, except `but`."""
        if self._standard:
            self._standard[1].flush()
        for path, pending in self._pending.items():
            if path != but:
                pending.streams.close()

    def close(self, path: Path) -> None:
        """Finish writing one file."""
        self._pending[path].streams.close()

    def aside(self, path: Path) -> Path | None:
        """Where an output stands until it is put in place. None for a device or a pipe."""
        return self._pending[path].aside if path in self._pending else None

    def commit(self) -> None:
        """Put everything in place, or else nothing."""
        self.flush()
        moves: list[Move] = [(None, path) for path in self._stale]
        for path, (aside, _, force) in self._pending.items():
            if aside and aside.is_dir() and path.is_dir():
                self._refuse_occupied(path, force)  # another run may have filled it since
                moves += self._moves_into(aside, path)
            elif aside:
                moves.append((aside, _real(path)))
        move_all(moves)
        self.discard()

    def discard(self) -> None:
        """Remove what has not been put in place."""
        if self._standard:
            self._standard[0].dropping = True
        while self._pending:
            _, (aside, streams, _) = self._pending.popitem()
            with suppress(OSError, MarcamcError):
                streams.close()
            if aside:
                remove(aside)

    def _files_in(self, folder: Path) -> list[Path]:
        """The files of a folder, but for this run's own temporary ones."""
        ours = {pending.aside.name for pending in self._pending.values() if pending.aside}
        return [path for path in folder.iterdir() if path.name not in ours]

    def _refuse_occupied(self, folder: Path, force: bool) -> None:
        if folder.exists() and self._files_in(folder) and not force:
            raise MarcamcError("RUN006", "is a folder that already holds files.", file=str(folder))

    def _moves_into(self, aside: Path, folder: Path) -> list[Move]:
        present = {path.name.casefold(): path for path in folder.iterdir()}
        moves: list[Move] = []
        for new in sorted(aside.iterdir()):
            target = present.get(new.name.casefold(), folder / new.name)
            self._guard(target, str(target))
            self._refuse_second_use(target)
            moves.append((new, target))
        return moves

    def _claim(self, path: Path) -> None:
        if sys.platform == "win32":
            refuse_name_that_windows_forbids(path)
        self._guard(path, str(path))
        if not path.exists() or path.is_file():
            self._refuse_second_use(path)
        self._claimed.add(os.path.normcase(_real(path)))

    def _refuse_second_use(self, path: Path) -> None:
        if os.path.normcase(_real(path)) in self._claimed:
            raise MarcamcError("RUN004", "is named for two outputs of this run.", file=str(path))

    def _guard(self, target: Path | IO[bytes], name: str) -> None:
        if found := file_id(target):
            if found in self._inputs:
                raise _is_input(name)
            self._replaced[found] = name


def _is_input(name: str) -> MarcamcError:
    return MarcamcError("RUN004", "is an input of this run, so it is not replaced.", file=name)


class Rejects:
    """The `--rejects` file. Input that cannot share it, such as a second table, goes to a file beside it.

    Rejected input keeps its own format, so it never goes into a file whose name promises another.
    """

    _SYNONYMS: ClassVar = {
        ".marc": ".mrc", ".iso": ".mrc", ".marcxml": ".xml", ".ndjson": ".jsonl", ".tab": ".tsv",
    }  # fmt: skip
    _FORMAT_SUFFIXES = (
        ".mrc", ".xml", ".mrk", ".json", ".jsonl", ".seq", ".dbf", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls",
        ".ods", ".html", ".htm", ".pdf", ".docx", ".zip", ".ttl", ".rdf",
    )  # fmt: skip

    def __init__(self, path: Path, outputs: Outputs) -> None:
        self.outputs = outputs
        self.paths: list[Path] = []
        self._path = path
        self._first = outputs.file(path)
        self._streams: dict[str, tuple[BinaryIO, bytes]] = {}
        self._suffix = Path(path.name.lower().removesuffix(".gz")).suffix
        self._needed_suffix: str | None = None

    def _name_fits(self, suffixes: Iterable[str]) -> bool:
        named, *fitting = (self._SYNONYMS.get(s.lower(), s.lower()) for s in (self._suffix, *suffixes))
        return named in fitting or named not in self._FORMAT_SUFFIXES

    def open(
        self, label: str, suffix: str = "", *, beside: bool = False, fitting: tuple[str, ...] = ()
    ) -> tuple[Path, BinaryIO]:
        """A file of its own: the one the user named if it is free and fits, else `NAME.label.suffix`.

        `fitting` has the format's extensions, if they are other than `suffix` or the end of `label`.
        """
        if not beside and self._path not in self.paths:
            fitting = fitting or (suffix or "." + label.rpartition(".")[2],)
            if self._name_fits(fitting):
                self.paths.append(self._path)
                return self._path, self._first
            self._needed_suffix = ".txt" if fitting[0] == ".rest" else fitting[0]
        path, copy = self._path.with_name(f"{self._path.stem}.{label}{suffix}"), 1
        while path in self.paths:
            copy += 1
            path = self._path.with_name(f"{self._path.stem}.{label}-{copy}{suffix}")
        self.paths.append(path)
        return path, self.outputs.file(path)

    def append(
        self, label: str, raw: bytes, *, head: bytes = b"", separator: bytes = b"", tail: bytes = b""
    ) -> None:
        """Add a record to the file shared by inputs with this label, which `head` and `tail` enclose."""
        if label not in self._streams:
            stream = self.open(label)[1]
            stream.write(head)
            self._streams[label] = stream, tail
        else:
            self._streams[label][0].write(separator)
        self._streams[label][0].write(raw)

    def close(self) -> None:
        if self._needed_suffix and self._path not in self.paths:
            better = self._path.name.partition(".")[0] + self._needed_suffix
            problem = f"rejected input keeps its own format, which is not {self._suffix}."
            raise MarcamcError("RUN003", f"--rejects {self._path.name}: {problem} Name the file {better}.")
        for stream, tail in self._streams.values():
            stream.write(tail)
