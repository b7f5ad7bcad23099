"""What a format provides: a reader, a writer or both."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from marcamc.diagnostics import Diagnostic, Log, MarcamcError
from marcamc.options import Options
from marcamc.outputs import Outputs, Rejects, is_standard_output
from marcamc.record import Record, RowId
from marcamc.source import Source
from marcamc.spool import Spool


class Frame(NamedTuple):
    """One input record, found but not yet decoded."""

    location: str
    """Its place, such as `record 7` or `row 12`."""
    raw: bytes
    """Its bytes as they stand in the input, for `--rejects`."""
    data: Any = None
    """What the decoder needs beside `raw`, or the finished `Record`, or the `Rejected` that stands for it."""
    notes: Sequence[Diagnostic] = ()
    """Filled by the pipeline from the reader's `log`."""


Decoder = Callable[[Frame, Log], Record]


@dataclass
class Section:
    """A part of what `inspect` prints: named facts, a table, or both."""

    title: str
    facts: dict[str, str] = field(default_factory=dict)
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str | int]] = ()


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

    @staticmethod
    @abstractmethod
    def detect(source: Source) -> bool:
        """Whether `source.head`, or a folder's content, is in this format."""

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Find every record, sound or not, in order."""

    def decoder(self) -> Decoder:
        """What turns a frame into a record, or raises `Rejected`. Asked for once the first frame is out."""
        return _finished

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
        return [_as_lines(raw) for raw, _ in samples]

    def describe(self) -> list[Section] | None:
        """What `inspect` prints, for an input that is better shown as it stands than as MARC."""
        return None

    def close(self) -> None:  # noqa: B027
        """Release what it opened, however the run ended."""


def _as_lines(raw: bytes) -> list[Section]:
    """Input that is lines of text. Binary input has nothing to show that the MARC beside it does not."""
    text = raw[:6000].decode("utf-8", "replace")
    if not text.strip() or "\x1e" in text or "\0" in text or text.count("\ufffd") > len(text) / 10:
        return []
    lines = text.strip("\r\n").splitlines()
    shown = [*lines[:60], "…"] if len(lines) > 60 or len(raw) > 6000 else lines
    return [Section("Input", rows=[[line] for line in shown])]


def _finished(frame: Frame, log: Log) -> Record:
    assert isinstance(frame.data, Record)
    return frame.data


class Writer(ABC):
    """Writes one output, a record at a time."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        self.path, self.options, self.outputs = path, options, outputs

    @abstractmethod
    def write(self, record: Record, log: Log) -> None:
        """Write the record, or raise `Rejected` and write none of it."""

    def finish(self, log: Log) -> None:  # noqa: B027
        """Write what comes after the last record."""

    def close(self) -> None:  # noqa: B027
        """Release what it opened, however the run ended."""

    def open_folder(self) -> Path:
        """For a format that is a folder: the place to write its files."""
        if self.path is None or is_standard_output(self.path):
            raise MarcamcError("RUN003", "this format is a folder of files: name the folder with -o.")
        return self.outputs.folder(self.path, force=self.options.force)


class StreamWriter(Writer):
    """A writer whose records do not depend on each other, so that worker processes can encode them."""

    head = b""
    separator = b""
    tail = b""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self.encode = self.encoder()
        self._stream = outputs.file(path)
        self._started = False

    @abstractmethod
    def encoder(self) -> Callable[[Record, Log], bytes]:
        """What turns a record into bytes, or raises `Rejected`. It must pickle."""

    def write(self, record: Record, log: Log) -> None:
        self.write_encoded(self.encode(record, log))

    def write_encoded(self, records: bytes) -> None:
        """Write one encoded record, or several already joined by `separator`."""
        self._stream.write(self.separator if self._started else self.head)
        self._stream.write(records)
        self._started = True

    def finish(self, log: Log) -> None:
        self._stream.write(self.tail if self._started else self.head + self.tail)
        self._stream.flush()
