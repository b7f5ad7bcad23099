"""`--split N`: write an output as numbered parts, and keep each collection with its components."""

from __future__ import annotations

import pickle
import re
import tempfile
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import count, groupby, takewhile
from pathlib import Path
from typing import Any

from marcamc.cataloguing.hierarchy import Hierarchy, Ties, ties_of
from marcamc.core.diagnostics import Log, MarcamcError, listed_briefly, plural
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, is_standard_output
from marcamc.core.record import Record
from marcamc.core.report import Report
from marcamc.core.scratch import Spool, scratch_database
from marcamc.formats.base import ParallelWriter, StreamWriter, Writer

OpenPart = Callable[[Path, Options, Outputs], Writer]
_Held = tuple[str | None, str | None, Ties, Any]
"""A record's file, 001 and links, and its bytes or else the record itself."""


def part_name(path: Path, number: int) -> Path:
    """`out.mrc.gz` as `out-0001.mrc.gz`."""
    stem, ending = _divided(path.name)
    return path.with_name(f"{stem}-{number:04}{ending}")


def _divided(name: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+?)((?:\.\w+)?(?:\.gz)?)", name, re.IGNORECASE | re.DOTALL)
    return (match[1], match[2]) if match else (name, "")


class SplitWriter(ParallelWriter[_Held]):
    """Holds the records on disk until all the links among them are known.

    Each goes first to a trial writer, so that a record which the format refuses is rejected in its turn.
    """

    def __init__(self, open_part: OpenPart, path: Path | None, report: Report, outputs: Outputs) -> None:
        if path is None or is_standard_output(path):
            raise MarcamcError(
                "RUN003", "--split writes several files. Give -o the name that they begin with."
            )
        super().__init__(path, report.options, outputs)
        self._open_part, self._path, self._report = open_part, path, report
        with ExitStack() as opened:
            folder, trial_outputs = opened.enter_context(tempfile.TemporaryDirectory()), Outputs()
            opened.callback(trial_outputs.discard)
            trial = open_part(Path(folder, path.name), self.options, trial_outputs)
            self._trial = opened.enter_context(closing(trial))
            self._database = opened.enter_context(closing(scratch_database()))
            self._opened = opened.pop_all()
        self._database.execute("CREATE TABLE held (id INTEGER PRIMARY KEY, number, content)")
        self.is_parallel = isinstance(self._trial, StreamWriter)
        self._hierarchy, self._count = Hierarchy(self._database), 0

    def encoder(self) -> Callable[[Record, Log], _Held]:
        return partial(_hold, self._trial.encode if isinstance(self._trial, StreamWriter) else None)

    def write(self, record: Record, log: Log) -> None:
        self._trial.write(record, log)
        super().write(record, log)

    def write_encoded(self, records: _Held, /) -> None:
        file, number, ties, content = records
        self._hierarchy.add(self._count, file, ties)
        row = self._count, pickle.dumps(number), pickle.dumps(content)
        self._database.execute("INSERT INTO held VALUES (?, ?, ?)", row)
        self._count += 1

    def finish(self, log: Log) -> None:
        limit, order = self.options.split or 1, array("q")
        for number, ids in enumerate(self._parts(limit, log), 1):
            self._write_part(part_name(self._path, number), ids, log)
            order += ids
        if audit := self._report.audit:  # the parts are read back in their own order
            written, audit.hashes = audit.hashes, Spool()
            audit.hashes.extend(written[id] for id in order)
        later = (part_name(self._path, number) for number in count(len(self._report.parts) + 1))
        if left := [path.name for path in takewhile(Path.exists, later)]:
            problem = f"it also holds what this run did not write: {listed_briefly(left)}."
            log.add("RUN021", problem, file=str(self._path.parent))

    def _parts(self, limit: int, log: Log) -> Iterator[array[int]]:
        """The records of each part. There is one part even if there are no records."""
        part = array("q")
        for family in self._families():
            if part and len(part) + len(family) > limit:
                yield part
                part = array("q")
            if len(family) > limit:
                (number,) = self._database.execute(
                    "SELECT number FROM held WHERE id = ?", family[:1]
                ).fetchone()
                problem = (
                    f"it and those linked to it are {plural(len(family), 'record')}, and stay in one part."
                )
                log.add("RUN022", problem, record=pickle.loads(number))
            part += family
        yield part

    def _families(self) -> Iterator[array[int]]:
        """Records that 773 and 774 link, however indirectly. A family stands where its first record did."""
        for _ in self._hierarchy.resolve():
            pass
        firsts = array("q", range(self._count))

        def first_of(id: int) -> int:
            while firsts[id] != id:
                firsts[id] = id = firsts[firsts[id]]
            return id

        for link in self._database.execute("SELECT record, target FROM links WHERE target IS NOT NULL"):
            earlier, later = sorted(map(first_of, link))
            firsts[later] = earlier
        self._database.execute("CREATE TABLE families (first, id, PRIMARY KEY (first, id)) WITHOUT ROWID")
        members = ((first_of(id), id) for id in range(self._count))
        self._database.executemany("INSERT INTO families VALUES (?, ?)", members)
        rows = self._database.execute("SELECT first, id FROM families ORDER BY first, id")
        for _, family in groupby(rows, lambda row: row[0]):
            yield array("q", [id for _, id in family])

    def _write_part(self, path: Path, ids: Iterable[int], log: Log) -> None:
        with closing(self._open_part(path, self.options, self.outputs)) as writer:
            for id in ids:
                (content,) = self._database.execute("SELECT content FROM held WHERE id = ?", (id,)).fetchone()
                if isinstance(writer, StreamWriter):
                    writer.write_encoded(pickle.loads(content))
                else:
                    writer.write(pickle.loads(content), Log())  # the trial has given the findings
            writer.finish(log)
        self.outputs.close(path)
        self._report.parts[path] = self.outputs.aside(path)

    def close(self) -> None:
        self._opened.close()


def _hold(encode: Callable[[Record, Log], bytes] | None, record: Record, log: Log) -> _Held:
    content = encode(record, log) if encode else record
    return record.file, record.number, ties_of(record.pairs), content
