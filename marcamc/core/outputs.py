"""Write files whole or not at all, and never over an input.

Everything is written aside under a temporary name, and renamed only when the run has succeeded.
"""

from __future__ import annotations

import io
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO

from marcamc.core.diagnostics import MarcamcError

Output = str | os.PathLike[str] | IO[bytes] | None
"""A path, an open binary file, or None or `-` for standard output."""


def is_standard_output(path: Path | None) -> bool:
    return path is None or str(path) == "-"


def extension_of(output: Output) -> str:
    """The extension of a path or of an open file's name, in lower case and with any `.gz` taken off first."""
    name = os.fspath(output) if isinstance(output, str | os.PathLike) else str(getattr(output, "name", ""))
    return Path(name.lower().removesuffix(".gz")).suffix


def _cannot_write(path: Path | str, error: OSError) -> MarcamcError:
    return MarcamcError("RUN005", f"cannot be written: {error.strerror or error}.", file=str(path))


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one.resolve() == other.resolve()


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
            raise _cannot_write(self._shown, error) from None


class Outputs:
    """The files and folders that one run writes."""

    def __init__(self) -> None:
        self.stream: Any = None
        """The caller's own open file, which takes the place of standard output."""
        self._inputs: list[Path] = []
        self._targets: list[Path] = []
        self._pending: dict[Path, tuple[Path | None, ExitStack]] = {}

    def protect(self, paths: Iterable[Path]) -> None:
        """Refuse any output, opened already or later, that would replace one of these inputs."""
        for path in paths:
            self._inputs.append(path)
            for target in self._targets:
                self._refuse_input(target, [path])

    def file(self, path: Path | None) -> BinaryIO:
        """Open a file to write. None or `-` is standard output, and a `.gz` is compressed."""
        if path is None or is_standard_output(path):
            return sys.stdout.buffer if self.stream is None else self.stream
        self._claim(path)
        streams = ExitStack()
        try:
            # A device or a pipe, such as /dev/null, cannot be renamed into place.
            aside = None if path.exists() and not path.is_file() else _aside(path)
            self._pending[path] = aside, streams
            raw = _File(aside or path, "xb" if aside else "wb", path)
            stream: Any = streams.enter_context(io.BufferedWriter(raw, 1 << 18))
            if aside and path.exists():
                shutil.copymode(path, aside)
        except OSError as error:
            raise _cannot_write(path, error) from None
        if path.suffix.lower() == ".gz":
            import gzip

            stream = streams.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        return stream  # type: ignore[no-any-return]

    def folder(self, path: Path, *, force: bool) -> Path:
        """A new, empty folder whose files will appear in `path`."""
        self._claim(path)
        try:
            if path.exists() and any(path.iterdir()) and not force:
                raise MarcamcError("RUN006", "is a folder that already holds files.", file=str(path))
            aside = _aside(path)
            self._pending[path] = aside, ExitStack()
            aside.mkdir()
        except OSError as error:
            raise _cannot_write(path, error) from None
        return aside

    def flush(self, *, but: Path | None = None) -> None:
        """Finish writing every file, except `but`."""
        for path, (_, streams) in self._pending.items():
            if path != but:
                streams.close()

    def aside(self, path: Path) -> Path | None:
        """Where an output stands until it is put in place. None for a device or a pipe."""
        return self._pending[path][0] if path in self._pending else None

    def commit(self) -> None:
        """Put everything in place."""
        self.flush()
        moves: list[tuple[Path, Path]] = []
        for path, (aside, _) in self._pending.items():
            if aside and aside.is_dir() and path.is_dir():
                moves += self._moves_into(aside, path)
            elif aside:
                moves.append((aside, path.resolve()))
        for source, target in moves:
            try:
                os.replace(source, target)
            except OSError as error:
                raise _cannot_write(target, error) from None
        self.discard()

    def discard(self) -> None:
        """Remove what has not been put in place."""
        while self._pending:
            _, (aside, streams) = self._pending.popitem()
            with suppress(OSError, MarcamcError):
                streams.close()
            if aside and aside.is_dir():
                shutil.rmtree(aside, ignore_errors=True)
            elif aside:
                with suppress(OSError):
                    aside.unlink()

    def _moves_into(self, aside: Path, folder: Path) -> list[tuple[Path, Path]]:
        present = {path.name.casefold(): path for path in folder.iterdir()}
        moves = [
            (new, present.get(new.name.casefold(), folder / new.name)) for new in sorted(aside.iterdir())
        ]
        for _, target in moves:
            self._refuse_input(target, self._inputs)
        return moves

    def _claim(self, path: Path) -> None:
        self._refuse_input(path, self._inputs)
        if (not path.exists() or path.is_file()) and any(_same(path, other) for other in self._targets):
            raise MarcamcError("RUN004", "is named for two outputs of this run.", file=str(path))
        self._targets.append(path)

    @staticmethod
    def _refuse_input(target: Path, inputs: list[Path]) -> None:
        if target.exists() and any(_same(target, path) for path in inputs):
            raise MarcamcError("RUN004", "is an input of this run, so it is not replaced.", file=str(target))


def _aside(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f".part-{os.urandom(4).hex()}-{target.name[-100:]}")


class Rejects:
    """The `--rejects` file. Input that cannot share it, such as a second table, goes to a file beside it."""

    def __init__(self, path: Path, outputs: Outputs) -> None:
        self.outputs = outputs
        self.paths: list[Path] = []
        self._path = path
        self._first = outputs.file(path)
        self._streams: dict[str, tuple[BinaryIO, bytes]] = {}

    def open(self, label: str, suffix: str = "", *, beside: bool = False) -> tuple[Path, BinaryIO]:
        """A file of its own: the one the user named if it is still free, else `NAME.label.suffix`."""
        if not beside and self._path not in self.paths:
            self.paths.append(self._path)
            return self._path, self._first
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
        for stream, tail in self._streams.values():
            stream.write(tail)
