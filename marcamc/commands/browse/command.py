"""Read an input once into a temporary database, as far as it is asked for."""

from __future__ import annotations

import pickle
import weakref
from array import array
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from threading import Event, Lock
from typing import Any, NamedTuple, Unpack

import pymarc

from marcamc.commands.browse.findings import Findings, PlacedFinding
from marcamc.commands.browse.summary import Summary, summarize
from marcamc.commands.browse.tree import Tree
from marcamc.commands.search.statement import parse
from marcamc.commands.search.structure import too_slow
from marcamc.commands.start import ReadOptions, start
from marcamc.core.diagnostics import Cancelled, Diagnostic, MarcamcError
from marcamc.core.patterns import PatternTimeout
from marcamc.core.record import Record, kind_of
from marcamc.core.report import Report
from marcamc.core.scratch import scratch_database
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.job import Outcome
from marcamc.pipeline.progress import Monitor, Progress
from marcamc.pipeline.run import Run, same_record

KEPT_BYTES = 4000
"""How much of a rejected record's input is kept to show."""
_SCAN = 500
"""How many stored records a search takes at a time."""

OnProgress = Callable[[Progress], object] | None


class BrowsedRecord(NamedTuple):
    position: int
    """Its place among the records of all the inputs, from 1. Rejected ones count."""
    record: pymarc.Record | None
    """None if it was rejected. It is the caller's own copy."""
    summary: Summary
    file: str
    file_position: int
    """Its place in that file, as a finding's `position` gives it."""
    findings: list[Diagnostic]
    """The reader's, with the reason for a rejection."""
    rejected_input: bytes = b""
    """The first 4,000 bytes of a rejected record."""


class Browser:
    """The records of `browse`. Several threads may use it at once, as when one reads on while others page."""

    def __init__(self, inputs: Inputs, run: Run) -> None:
        self.report = run.report
        """The account of the reading so far."""
        self.findings = Findings(run.report)
        """The readers' findings so far."""
        self.count = 0
        """How many records have been read so far, sound or rejected."""
        self.is_complete = False
        self._tags: Counter[str] = Counter()
        self._kinds: Counter[str] = Counter()
        self._offsets: dict[str, int] = {}
        """For each input, how many records come before it."""
        self._entered = 0
        """How many of the report's findings are in `findings`."""
        self._failure: BaseException | None = None
        self._tree: Tree | None = None
        self._reading, self._storing = Lock(), Lock()
        self._database = scratch_database()
        weakref.finalize(self, self._database.close)
        self._database.executescript(
            """CREATE TABLE records (position INTEGER PRIMARY KEY, file TEXT, is_sound INTEGER, data BLOB);
               CREATE INDEX rejected ON records (position) WHERE NOT is_sound;"""
        )
        self._outcomes = _outcomes(run, inputs)
        self.read_to(1)

    @property
    def formats(self) -> set[str]:
        """The names of the formats met so far."""
        return {file["format"] for file in list(self.report.files) if file.get("format")}

    @property
    def tags(self) -> dict[str, int]:
        """For each tag, how many of the records so far have it."""
        with self._storing:
            return dict(sorted(self._tags.items()))

    @property
    def kinds(self) -> dict[str, int]:
        """How many of the records so far are `bibliographic`, and how many `authority`."""
        with self._storing:
            return dict(self._kinds)

    def read_to(self, position: int | None = None) -> int:
        """Read as far as this position, or to the end, and return `count`."""
        while not self.is_complete and (position is None or self.count < position):
            # Another thread that reads on may never leave the lock free, and brings the position nearer.
            if self._reading.acquire(timeout=0.02):
                try:
                    self._read_batch()
                finally:
                    self._reading.release()
        return self.count

    def item(self, position: int) -> BrowsedRecord | None:
        """The record at a position, or None if there are not that many."""
        return next(iter(self.items([position])), None)

    def items(self, positions: Iterable[int]) -> list[BrowsedRecord]:
        """The records at these positions, in that order. One past the end is left out."""
        wanted = list(positions)
        count = self.read_to(max(wanted, default=0))
        wanted = [position for position in wanted if 1 <= position <= count]
        # One query for all: each call of SQLite gives way to any busy thread, and waits for its turn again.
        listed = ", ".join(map("{:d}".format, wanted))
        rows = self._select(
            f"SELECT position, file, is_sound, data FROM records WHERE position IN ({listed})"
        )
        findings = self.findings.of_records(wanted)
        found = {position: self._item(position, findings[position], *row) for position, *row in rows}
        return [found[position] for position in wanted]

    def page(self, start: int = 1, limit: int = 50) -> list[BrowsedRecord]:
        """`limit` records from position `start` on."""
        return self.items(range(start, min(start + limit, self.read_to(start + limit - 1) + 1)))

    def rejected(self) -> Sequence[int]:
        """The positions of the records rejected so far."""
        with self._storing:
            found = self._database.execute("SELECT position FROM records WHERE NOT is_sound")
            return array("I", (position for (position,) in found))

    def search(
        self, query: str, *, progress: OnProgress = None, cancel: Event | None = None
    ) -> Sequence[int]:
        """The positions of the records that a search statement finds, authority records included."""
        statement, hits = parse(query), array("I")
        for position, record in self._sound_records(Monitor(progress, cancel)):
            try:
                if statement.is_true_of(record):
                    hits.append(position)
            except PatternTimeout as timeout:
                raise too_slow(timeout, record) from None
        return hits

    def tree(self, *, progress: OnProgress = None, cancel: Event | None = None) -> Tree:
        """The tree of linked records. It is worked out once."""
        if self._tree is None:
            is_complete = self.is_complete  # before the tags, as another thread may be reading on
            may_be_linked = "authority" in self.kinds or not self.tags.keys().isdisjoint(("773", "774"))
            is_flat = is_complete and not may_be_linked
            self._tree = Tree(() if is_flat else self._sound_records(Monitor(progress, cancel)))
        return self._tree

    def place(self, report: Report) -> Findings:
        """Give positions to the findings of another run over the same inputs, such as a validation."""
        self.read_to()
        findings = Findings(report)
        fallback = 0 if len(report.files) == 1 else None
        findings.add(self._placed(found, fallback) for found in report.diagnostics)
        return findings

    def close(self) -> None:
        """Release the inputs. The records that were read stay at hand."""
        with self._reading:
            self._outcomes.close()
            if not self.is_complete:
                self._failure = Cancelled(message="the input was closed before it was read to its end.")

    def __enter__(self) -> Browser:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _item(
        self, position: int, findings: list[Diagnostic], file: str, is_sound: bool, data: bytes
    ) -> BrowsedRecord:
        place = position - self._offsets[file]
        if is_sound:
            record = pickle.loads(data)
            return BrowsedRecord(position, record, summarize(record), file, place, findings)
        number = next((found.record for found in findings if found.record), "")
        return BrowsedRecord(position, None, Summary(number), file, place, findings, data)

    def _read_batch(self) -> None:
        if self._failure:
            raise self._failure
        try:
            outcome = next(self._outcomes, None)
            if outcome is None:
                self._enter_findings(None)
                self.is_complete = True
            else:
                self._store(outcome)
        except BaseException as failure:  # or the next call would take the spent generator for the end
            self._failure = failure
            raise

    def _store(self, outcome: Outcome) -> None:
        """A rejected record takes each position of the batch that no sound one has."""
        file = self.report.files[-1]["file"]
        offset = self._offsets.setdefault(file, self.count)
        sound = {offset + record.position: record for record in outcome.results}
        rejects = iter(outcome.rejects)
        last = self.count + len(sound) + len(outcome.rejects)
        rows = [
            (position, file, True, pickle.dumps(sound[position]))
            if position in sound
            else (position, file, False, next(rejects)[:KEPT_BYTES])
            for position in range(self.count + 1, last + 1)
        ]
        self._enter_findings(offset)
        tags = Counter(tag for record in outcome.results for tag in dict(record.pairs))
        with self._storing:
            self._database.executemany("INSERT INTO records VALUES (?, ?, ?, ?)", rows)
            self._tags.update(tags)
            self._kinds.update(map(kind_of, outcome.results))
        self.count = last

    def _enter_findings(self, offset: int | None) -> None:
        found = self.report.diagnostics
        self.findings.add(self._placed(found[index], offset) for index in range(self._entered, len(found)))
        self._entered = len(found)

    def _placed(self, found: Diagnostic, fallback: int | None) -> PlacedFinding:
        """`fallback` is the offset for a finding that names no input, but a file that goes with one."""
        offset = self._offsets.get(found.file or "", fallback)
        return PlacedFinding(
            offset + found.position if found.position and offset is not None else None, found
        )

    def _sound_records(self, monitor: Monitor) -> Iterator[tuple[int, Record]]:
        done = 0
        while done < self.read_to(done + _SCAN):
            last = min(done + _SCAN, self.count)
            query = "SELECT position, data FROM records WHERE is_sound AND position BETWEEN ? AND ?"
            for position, data in self._select(query, (done + 1, last)):
                yield position, pickle.loads(data)
            done = last
            fraction = done / self.count if self.is_complete else None
            monitor.advance(Progress(self.report.files[-1]["file"], done, fraction))

    def _select(self, query: str, values: tuple[object, ...] = ()) -> list[Any]:
        with self._storing:
            return self._database.execute(query, values).fetchall()


def _outcomes(run: Run, inputs: Inputs) -> Generator[Outcome, None, None]:
    with run:
        yield from run.map_batches(inputs, same_record)


def browse(inputs: Inputs, **options: Unpack[ReadOptions]) -> Browser:
    """Open one input or several, in any format, and read their first records. Use it in a `with`."""
    if options.get("report") or options.get("rejects"):
        raise MarcamcError("RUN003", "browsing writes no files, so it takes neither report nor rejects.")
    return Browser(inputs, start("browse", options))
