"""What a format provides: a reader, a writer or both."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, Rejects, is_standard_output
from marcamc.core.record import Pair, Record, RowId
from marcamc.core.scratch import Spool
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.core.text import sample_text

__all__ = ["Decoder", "Frame", "ParallelWriter", "Reader", "Section", "StreamWriter", "Writer"]

T = TypeVar("T")


class CodeEntry(NamedTuple):
    """An entry of an input's own table of codes, such as a site's subjects, and its place."""

    code: str
    field: Pair
    is_several: bool
    """Whether a record reads it as several fields."""
    file: str
    table: str
    row: int
    record: Record | None = None
    """If given, this is no entry, but the authority record that the input keeps for one."""
    is_record: bool = False
    """Whether the input gives it as a record too, so that only its code is to be kept."""


class RecordCounts(NamedTuple):
    sound: int
    rejected: int


class Reader(ABC):
    """Reads one input. Raise `Unreadable` if the input as a whole is no use."""

    parallel = False
    """True if decoding is worth sending to worker processes. The decoder and frames must then pickle."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.log = Log()
        """For findings about the record being framed. They go with the next frame."""
        self.file_findings: Spool[Diagnostic] = Spool()
        self.file_log = Log(self.file_findings)
        """For findings about the input as a whole, however many."""
        self.companions: list[Path] = []
        """Other files that it reads, such as memos, child tables and the crosswalk."""
        self.tables: dict[str, dict[str, Any]] = {}
        """The account of each table, complete once `finish` has run."""
        self.counts: RecordCounts | None = None
        """Set by a `describe` that reads every record."""
        self.on_rows: Callable[[str, float | None], None] | None = None
        """A callback for tables that are read before the first frame. It takes a file and its share done."""

    @staticmethod
    def detect(source: Source) -> bool:
        """Whether `source.head`, or a folder's content, is in this format."""
        return False

    @classmethod
    def detect_as(cls, source: Source, format: str) -> bool:
        """The same, for a class that reads several formats. `options.from_format` then tells it which."""
        return cls.detect(source)

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Find every record, sound or not, in order."""

    def decoder(self) -> Decoder:
        """What turns a frame into a record, or raises `Rejected`. Asked for once the first frame is out."""
        return _finished

    def code_entries(self) -> Iterator[CodeEntry]:
        """Yield the entries of its tables of codes, used or not. Asked for once `frames` has begun."""
        return iter(())

    def modules_for_workers(self) -> Sequence[str]:
        """If a large input's first frame takes long, the decoder's modules. A worker loads them meanwhile."""
        return ()

    def size_of(self, frame: Frame) -> int:
        """About how many bytes a frame with no `raw` stands for, so that large ones make short batches."""
        return 0

    def fraction_read(self) -> float | None:
        return self.source.fraction_read()

    def written(self, rows: list[RowId]) -> None:  # noqa: B027
        """Told of the `Record.rows` of records that reached the output."""

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        rejects.append(self.source.suffix.lstrip(".") or "rest", raw)

    def finish(self, rejects: Rejects | None) -> None:  # noqa: B027
        """Called when every record has been written or rejected."""

    def sources(self, samples: list[tuple[bytes, Sequence[RowId]]]) -> list[list[Section]]:
        """For the HTML report: the input of some written records, each given by its `raw` and its `rows`."""
        return [_as_lines(self.source, raw) for raw, _ in samples]

    def describe(self) -> list[Section] | None:
        """What `inspect` prints, for an input that is better shown as it stands than as MARC."""
        return None

    def close(self) -> None:  # noqa: B027
        """Release what it opened, however the run ended."""


def _as_lines(source: Source, raw: bytes) -> list[Section]:
    """Input that is lines of text. Binary input has nothing to show that the MARC beside it does not."""
    text = sample_text(source, raw[:6000])
    if not text.strip() or "\x1e" in text or "\0" in text or text.count("\ufffd") > len(text) / 10:
        return []
    lines = text.strip("\r\n").splitlines()
    shown = [*lines[:60], "…"] if len(lines) > 60 or len(raw) > 6000 else lines
    return [Section("Input", rows=[[line] for line in shown])]


def _finished(frame: Frame, log: Log) -> Record:
    assert isinstance(frame.data, Record)
    return frame.data


class Writer(ABC):
    """Writes one output, a record at a time, in the format that `options.to_format` names."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        self.path, self.options, self.outputs = path, options, outputs

    @abstractmethod
    def write(self, record: Record, log: Log) -> None:
        """Write the record, or raise `Rejected` and write none of it."""

    def keep_codes(self, entries: Iterable[CodeEntry], log: Log) -> None:  # noqa: B027
        """Take over an input's tables of codes, before any of its records, if the format has such tables."""

    def finish(self, log: Log) -> None:  # noqa: B027
        """Write what comes after the last record."""

    def close(self) -> None:  # noqa: B027
        """Release what it opened, however the run ended."""

    def open_folder(self) -> Path:
        """For a format that is a folder: the place to write its files."""
        if self.path is None or is_standard_output(self.path):
            raise MarcamcError("RUN003", "this format is a folder of files: name the folder with -o.")
        return self.outputs.folder(self.path, force=self.options.force)


class ParallelWriter(Writer, Generic[T]):
    """A writer in two halves: worker processes encode the records, and this process stores them in order."""

    separator: bytes | None = None
    """If given, encoded records are bytes, and a batch of them comes back joined by it."""
    is_parallel = True
    """If false, its records come through `write` after all."""

    @abstractmethod
    def encoder(self) -> Callable[[Record, Log], T]:
        """The function that encodes a record, or raises `Rejected`. It and its results must pickle."""

    @abstractmethod
    def write_encoded(self, records: T, /) -> None: ...

    @cached_property
    def encode(self) -> Callable[[Record, Log], T]:
        return self.encoder()

    def write(self, record: Record, log: Log) -> None:
        self.write_encoded(self.encode(record, log))


class StreamWriter(ParallelWriter[bytes]):
    """A writer of one file, in which no record depends on another."""

    head = b""
    separator: bytes = b""
    tail = b""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self.encode = self.encoder()  # at once, so that a wrong option is refused before the file is made
        self._stream = outputs.file(path)
        self._started = False

    def write_encoded(self, records: bytes) -> None:
        """Write one encoded record, or several already joined by `separator`."""
        self._stream.write(self.separator if self._started else self.head)
        self._stream.write(records)
        self._started = True

    def finish(self, log: Log) -> None:
        self._stream.write(self.tail if self._started else self.head + self.tail)
        self._stream.flush()
