"""`dedupe`: keep one of each set of duplicate records.

The inputs are read twice: once to choose the survivors, and once to write them. So a dropped record is
accounted for and saved like any rejected one, in its own format.
"""

from __future__ import annotations

import marshal
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple, Unpack

from marcamc.cataloguing.addresses import Address
from marcamc.cataloguing.filing import search_words
from marcamc.cataloguing.hierarchy import control_number
from marcamc.cataloguing.linkage import parse_link, partners, with_occurrence, without_link
from marcamc.commands.comparison import compared_fields, digest_of, parse_addresses
from marcamc.commands.edit import original_bytes
from marcamc.commands.edit.fields import Fields
from marcamc.commands.match_keys import MatchKey
from marcamc.commands.start import WriteOptions, start
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, Rejected, plural, quote
from marcamc.core.outputs import Output
from marcamc.core.record import Pair, Record, kind_of, show, values
from marcamc.core.report import Report
from marcamc.core.scratch import DiskMap, scratch_database
from marcamc.core.source import Input, Source
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run

_ORDERS = {"first": "id", "last": "id DESC", "fullest": "size DESC, id"}


class Survivor(NamedTuple):
    file: str | None
    location: str | None
    number: str | None
    title: str


class Duplicate(Diagnostic):
    """A dropped record, as a finding."""

    survivor: Survivor


@dataclass(frozen=True)
class Deduplication:
    """The result of `dedupe`. Its report counts each dropped record as rejected, but not as an error."""

    report: Report
    dropped: int
    without_key: int
    """How many records had nothing to match by. They are all kept."""

    @property
    def duplicates(self) -> Iterator[Duplicate]:
        return (found for found in self.report.diagnostics if isinstance(found, Duplicate))


def dedupe(
    inputs: Inputs,
    output: Output = None,
    *,
    match: str | None = None,
    keep: Literal["first", "last", "fullest"] = "first",
    carry: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    **options: Unpack[WriteOptions],
) -> Deduplication:
    """Drop the records that are identical to another, except at `ignore`, or that share its `match` key.

    The survivor gets those of their fields at `carry` that it lacks.
    """
    summarise = _Summariser(
        MatchKey(match) if match else None,
        parse_addresses(ignore, "--ignore"),
        parse_addresses(carry, "--carry"),
    )
    _check(keep, summarise)
    with ExitStack() as opened, start("dedupe", {**options, "jobs": 1}) as run:
        listed = [_rereadable(given, opened) for given in run.listed(inputs)]
        database = opened.enter_context(closing(scratch_database()))
        first_pass = replace(run.options, report=None, rejects=None, jobs=options.get("jobs"))
        with Run("read", first_pass, monitor=run.monitor) as looking:
            without_key = _store(database, looking.map(listed, summarise, parallel=True))
        _choose_survivors(database, _ORDERS[keep], _numbered_by_row(looking.report))
        dropper = _Dropper(database, summarise)
        run.first_steps.append(dropper)
        run.open_writer = original_bytes.open_writer
        run.convert(listed, output)
        run.report.duplicates = dropper.dropped
        if without_key:
            run.log.add("DUP004", f"no {match} to match by: {plural(without_key, 'record')}, all kept.")
    return Deduplication(run.report, dropper.dropped, without_key)


def _check(keep: str, summarise: _Summariser) -> None:
    if keep not in _ORDERS:
        raise MarcamcError("RUN003", f"--keep cannot be {quote(keep)}. It is first, last or fullest.")
    if summarise.key and summarise.ignored:
        raise MarcamcError(
            "RUN003", "--ignore is for comparing whole records, so it does not go with --match."
        )
    for address in summarise.carried:
        if not address.is_whole_field or address.tag == "LDR" or address.tag.startswith("00"):
            raise MarcamcError("RUN003", "--carry takes whole data fields, such as 035,852,9XX.")


def _rereadable(given: Input, opened: ExitStack) -> Input:
    """The input, or a temporary copy of one that can be read only once."""
    source = Source(given)
    if source.path and not source.path.is_fifo():
        return given
    copy = Path(opened.enter_context(tempfile.TemporaryDirectory()), source.name.strip("<>"))
    if source.path:
        stream = opened.enter_context(source.path.open("rb"))
    else:
        stream = sys.stdin.buffer if isinstance(given, Path) else given  # type: ignore[assignment]
    with copy.open("wb") as file:
        shutil.copyfileobj(stream, file)
    return copy


class _Summary(NamedTuple):
    size: int
    keys: list[str]
    doubtful_file: str | None
    """Its file, if its 001 equals its row's number. Its last key holds only if no column gave that 001."""
    linked: list[str]
    """The numbers in its 773 and 774."""
    known_as: bytes
    """Its `Survivor`, marshalled."""
    carried: bytes
    """Its fields to carry over, marshalled."""


@dataclass
class _Summariser:
    """The task of the first pass. It pickles, for worker processes."""

    key: MatchKey | None
    ignored: list[Address]
    carried: list[Address]

    def keys(self, record: Record) -> list[str]:
        if self.key:
            return [f"{kind_of(record)[0]}{key}" for key in self.key.of(record)]
        compared = compared_fields(record, self.ignored)
        keys = [digest_of(compared, exact=False).hex()]
        if (number := _without_row_number(record)) is not None:
            renumbered = [(tag, number if tag == "001" else body) for tag, body in compared]
            keys.append(digest_of(renumbered, exact=False).hex())
        return keys

    def __call__(self, record: Record, log: Log) -> _Summary:
        pairs = record.pairs
        size = sum([len(body) for _, body in pairs])
        carried = [pair for address in self.carried for pair in pairs if pair[0] in address.tags]
        scripts = record.bodies("880") if carried else []
        with_scripts = [
            (field, [body for body in scripts if partners(body, [field])])
            for field in carried
            if field[0] > "009" and field[0] != "880"
        ]
        known_as = record.file, record.place, record.number, _title(record)
        linked = [
            control_number(text)[1] for body in record.bodies("773", "774") for text in values(body, "w")
        ]
        is_doubtful = not self.key and _is_numbered_as_its_row(record)
        doubtful_file = record.file if is_doubtful else None
        stored = marshal.dumps(known_as), marshal.dumps(with_scripts)
        return _Summary(size, self.keys(record), doubtful_file, linked, *stored)


def _is_numbered_as_its_row(record: Record) -> bool:
    return any(record.number == str(row) for _, row in record.rows[:1])


def _without_row_number(record: Record) -> str | None:
    """A row's 001 without the part that was made up from its place: `4`, `row-4` or the end of `MS-7-row4`.

    None if it has no such part. A row that was keyed twice differs from its twin only in this.
    """
    if not (record.rows and record.number):
        return None
    _, row = record.rows[0]
    if record.number in (str(row), f"row-{row}"):
        return ""
    return record.number.removesuffix(f"-row{row}") if record.number.endswith(f"-row{row}") else None


def _numbered_by_row(report: Report) -> set[str]:
    """The files in which no column gives the 001."""
    tables = [table for table in report.tables.values() if "columns" in table]
    with_column = {
        table["file"] for table in tables if any("001" in uses for uses in table["columns"].values())
    }
    return {table["file"] for table in tables} - with_column


def _title(record: Record) -> str:
    return " ".join(values(record.first("245") or "", "ak"))[:200]


def _store(database: sqlite3.Connection, summaries: Iterable[_Summary]) -> int:
    """Returns how many records have no key."""
    database.executescript(
        """CREATE TABLE records (id INTEGER PRIMARY KEY, size, keys, doubtful_file, known_as, carried);
           CREATE TABLE dropped (id INTEGER PRIMARY KEY, survivor INTEGER);
           CREATE TABLE links (number TEXT, id INTEGER);"""
    )
    without_key = 0
    for id, (size, keys, doubtful_file, linked, known_as, carried) in enumerate(summaries, 1):
        without_key += not keys
        if linked:
            database.executemany("INSERT INTO links VALUES (?, ?)", [(number, id) for number in set(linked)])
        database.execute(
            "INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)",
            (size, marshal.dumps(keys), doubtful_file, known_as, carried),
        )
    return without_key


def _choose_survivors(database: sqlite3.Connection, order: str, numbered_by_row: set[str]) -> None:
    """A record is dropped only for one that shares a key with it, never through a chain of others."""
    with closing(DiskMap[int]()) as owners:
        query = f"SELECT id, keys, doubtful_file FROM records ORDER BY {order}"
        for id, stored, doubtful_file in database.execute(query):
            keys = marshal.loads(stored)
            if doubtful_file and doubtful_file not in numbered_by_row:
                keys.pop()
            if survivor := next(filter(None, map(owners.get, keys)), None):
                database.execute("INSERT INTO dropped VALUES (?, ?)", (id, survivor))
            else:
                for key in keys:
                    owners.add(key, id)
    database.executescript(
        """CREATE INDEX by_survivor ON dropped (survivor);
           CREATE TABLE linked (number TEXT PRIMARY KEY, records);
           INSERT INTO linked SELECT number, count(*) FROM links
               WHERE id NOT IN (SELECT id FROM dropped) GROUP BY number;"""
    )


class _Dropper:
    """The step of the second pass. It counts the records as they come, so it runs in this process."""

    def __init__(self, database: sqlite3.Connection, summarise: _Summariser) -> None:
        self._database, self._summarise = database, summarise
        self._id = self.dropped = 0

    def __call__(self, record: Record, log: Log) -> Record:
        self._id += 1
        found = self._database.execute(
            "SELECT keys, known_as FROM dropped JOIN records ON records.id = survivor WHERE dropped.id = ?",
            (self._id,),
        ).fetchone()
        if found:
            self._drop(record, marshal.loads(found[0]), Survivor(*marshal.loads(found[1])), log)
        if self._summarise.carried:
            self._carry(record, log)
        return record

    def _drop(self, record: Record, keys: list[str], survivor: Survivor, log: Log) -> None:
        if set(keys).isdisjoint(self._summarise.keys(record)):
            raise MarcamcError("RUN001", "it changed while it was being read.", file=record.file)
        kept = f"{survivor.file}, {survivor.location}" + (
            f" (001 {survivor.number})" if survivor.number else ""
        )
        title, key = _title(record), self._summarise.key
        if key and search_words(title) != search_words(survivor.title):
            problem = f"its title is {quote(title)}, but the survivor has {quote(survivor.title)}."
            log.add("DUP002", problem, tag="245", value=title)
        self._check_links(record.number or "", survivor, log)
        how = f"has the same {key.text} as" if key else "is the same as"
        rejection = Rejected("DUP001", f"it {how} {kept}, which is kept.")
        rejection.diagnostic = Duplicate(*rejection.diagnostic)._replace(severity="info", survivor=survivor)
        self.dropped += 1
        raise rejection

    def _check_links(self, number: str, survivor: Survivor, log: Log) -> None:
        """Warn if records that are kept name the dropped one's 001, and the survivor has another."""
        _, own = control_number(number)
        if not own or own == control_number(survivor.number or "")[1]:
            return
        if found := self._database.execute("SELECT records FROM linked WHERE number = ?", (own,)).fetchone():
            problem = (
                f"it is dropped, but 773 or 774 still names {quote(number)} in {plural(found[0], 'record')}."
            )
            log.add("DUP005", problem, tag="001", value=number)

    def _carry(self, record: Record, log: Log) -> None:
        query = "SELECT carried FROM dropped JOIN records USING (id) WHERE survivor = ? ORDER BY id"
        for (stored,) in self._database.execute(query, (self._id,)).fetchall():
            for field, scripts in marshal.loads(stored):
                if _add(record, field, scripts):
                    log.add("DUP003", f"it gets {quote(show(*field), 200)} from a duplicate.", tag=field[0])


def _add(record: Record, field: Pair, scripts: list[str]) -> bool:
    """Add another record's field with its 880s, unless this one has it."""
    tag, body = field
    if without_link(body) in map(without_link, record.bodies(tag)):
        return False
    fields = Fields(record)
    number = 1 + max(
        (link.occurrence or 0 for _, text in record.pairs if (link := parse_link(text))), default=0
    )
    fields.add(tag, with_occurrence(body, number) if scripts else without_link(body))
    for script in scripts:
        fields.add("880", with_occurrence(script, number))
    fields.end_rule()
    record.is_edited = True
    return True
