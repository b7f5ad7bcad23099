"""Compare two inputs record by record and field by field, whatever their formats.

Both go into a temporary database, so memory does not grow with them and their order does not matter.
"""

from __future__ import annotations

import hashlib
import marshal
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from marcamc.core.diagnostics import Log, MarcamcError, quote
from marcamc.core.record import Pair, Record, show
from marcamc.core.scratch import scratch_database
from marcamc.core.source import Input, Source
from marcamc.formats.marc.marc8 import split_double_marks
from marcamc.pipeline.run import Run

if TYPE_CHECKING:
    import sqlite3

# Each round pairs, in order, the records left over that have the same key.
_ROUNDS = (
    ("digest", "1", "1"),
    ("number", "number IS NOT NULL", "1"),
    ("position", "1", "a.number IS NULL OR b.number IS NULL"),
    ("0", "number IS NULL", "1"),
)
_ROUND = """
    WITH free AS (
        SELECT id, side, number, {key} AS key,
               row_number() OVER (PARTITION BY side, {key} ORDER BY id) AS nth
        FROM records WHERE {which}
            AND id NOT IN (SELECT a FROM matches) AND id NOT IN (SELECT b FROM matches))
    INSERT INTO matches
    SELECT a.id, b.id FROM free a JOIN free b USING (key, nth) WHERE a.side = 0 AND b.side = 1 AND ({both})"""


class Side(NamedTuple):
    """A record as one of the inputs has it. Its leader is its first field, LDR."""

    file: str
    place: str
    number: str | None
    fields: list[Pair]


class Difference(NamedTuple):
    """Two records that were matched and differ, or one that has no match."""

    first: Side | None
    second: Side | None
    changes: Sequence[tuple[str, Pair]] = ()
    """By tag: `-` and a field that only the first has, or `+` and one that only the second has."""
    reordered: bool = False


@dataclass
class Totals:
    same: int = 0
    different: int = 0
    only_first: int = 0
    only_second: int = 0


class _Rules(NamedTuple):
    ignored: re.Pattern[str] | None
    exact: bool

    def key(self, field: Pair) -> Pair:
        """A field as it is compared."""
        tag, body = field
        if tag == "LDR":  # the rest says how the record was stored
            return tag, body[5:9] + body[17:20]
        if self.exact or body.isascii():
            return field
        return tag, unicodedata.normalize("NFD", split_double_marks(unicodedata.normalize("NFD", body)))


def compare(
    run: Run, first: Input, second: Input, totals: Totals, *, ignore: Sequence[str] = (), exact: bool = False
) -> Iterator[Difference]:
    """The differences, in the first input's order. `totals` is complete once they have all been taken."""
    rules = _Rules(_tags(ignore), exact)
    if first == second == "-":
        raise MarcamcError("RUN003", "only one of the two inputs can be standard input.")
    with closing(scratch_database()) as database:
        database.executescript(
            """CREATE TABLE records (id INTEGER PRIMARY KEY, side, position, number, digest);
               CREATE TABLE contents (id INTEGER PRIMARY KEY, content);
               CREATE TABLE matches (a INTEGER PRIMARY KEY, b UNIQUE);"""
        )
        for side, given in enumerate((first, second)):
            _store(database, run, side, given, rules)
        for key, which, both in _ROUNDS:
            database.execute(_ROUND.format(key=key, which=which, both=both))
            if key == "digest":
                totals.same = database.execute("SELECT count(*) FROM matches").fetchone()[0]
        yield from _differences(database, rules, totals)


def _tags(names: Sequence[str]) -> re.Pattern[str] | None:
    tags = [tag.upper() for name in names for tag in re.split(r"[\s,]+", name) if tag]
    for tag in tags:
        if not re.fullmatch("[0-9A-Z]{3}", tag):
            raise MarcamcError("RUN003", f"--ignore {quote(tag)} is not a tag, such as 005, 9XX or LDR.")
    patterns = [tag.replace("X", "[0-9X]") if tag[0].isdigit() else tag for tag in tags]
    return re.compile("|".join(patterns), re.IGNORECASE) if tags else None


def _summary(rules: _Rules, record: Record, log: Log) -> tuple[bytes | None, bytes, bytes]:
    """The number that a record is matched by, a digest of what is compared, and its content."""
    fields = [("LDR", str(record.leader)), *record.pairs]
    number = (record.number or "").strip() or None
    if rules.ignored:
        fields = [field for field in fields if not rules.ignored.fullmatch(field[0])]
    compared = "\x1e".join([tag + body for tag, body in map(rules.key, fields)])
    digest = hashlib.blake2b(compared.encode("utf-8", "surrogatepass"), digest_size=16).digest()
    by_number = number and not (rules.ignored and rules.ignored.fullmatch("001"))
    key = rules.key(("001", number))[1].encode("utf-8", "surrogatepass") if number and by_number else None
    return key, digest, marshal.dumps((record.file, record.place, number, fields))


def _store(database: sqlite3.Connection, run: Run, side: int, given: Input, rules: _Rules) -> None:
    report = run.report
    read, errors = report.read, report.errors
    for position, (number, digest, content) in enumerate(
        run.map(given, partial(_summary, rules), parallel=True)
    ):
        database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", (side, position, number, digest))
        database.execute("INSERT INTO contents VALUES (NULL, ?)", (content,))
    if report.read == read and report.errors > errors:  # an input that is no use is not an empty one
        failure = report.diagnostics[-1]
        raise MarcamcError(failure.code, failure.message, file=failure.file or Source(given).name)


def _differences(database: sqlite3.Connection, rules: _Rules, totals: Totals) -> Iterator[Difference]:
    def side(id: int) -> Side:
        return Side(
            *marshal.loads(database.execute("SELECT content FROM contents WHERE id = ?", (id,)).fetchone()[0])
        )

    for a, b in database.execute(
        """SELECT a.id, b.id FROM records a
           LEFT JOIN matches ON matches.a = a.id LEFT JOIN records b ON b.id = matches.b
           WHERE a.side = 0 AND b.digest IS NOT a.digest ORDER BY a.id"""
    ):
        if b is None:
            totals.only_first += 1
            yield Difference(side(a), None)
        else:
            totals.different += 1
            yield _field_by_field(side(a), side(b), rules)
    for (b,) in database.execute(
        "SELECT id FROM records WHERE side = 1 AND id NOT IN (SELECT b FROM matches) ORDER BY id"
    ):
        totals.only_second += 1
        yield Difference(None, side(b))


def _field_by_field(first: Side, second: Side, rules: _Rules) -> Difference:
    changes: list[tuple[str, Pair]] = []
    shared: list[list[Pair]] = []
    for sign, own, other in ("-", first, second), ("+", second, first):
        available = Counter(map(rules.key, other.fields))
        shared.append([])
        for field in own.fields:
            if available[key := rules.key(field)] > 0:
                available[key] -= 1
                shared[-1].append(key)
            else:
                changes.append((sign, field))
    changes.sort(key=lambda change: (change[1][0] != "LDR", change[1][0]))
    # If one side repeats a field more often, there is no telling which repeat the other lacks.
    changed = {rules.key(field) for _, field in changes}
    one, two = [[key for key in keys if key not in changed] for keys in shared]
    return Difference(first, second, changes, one != two)


def shown(field: Pair) -> str:
    """A field in which nothing that differs is invisible."""
    tag, body = field
    body = re.sub(r" +\Z", lambda blanks: "␣" * len(blanks[0]), body) if body.strip() else body
    body = body.replace("$", "{dollar}").replace("\n", "\\n").replace("\t", "\\t").replace("\xa0", "\\xa0")
    return f"LDR {body}" if tag == "LDR" else show(tag, body)


def add_findings(difference: Difference, log: Log) -> None:
    """Put a difference into a report."""
    first, second, changes, reordered = difference
    own = first or second
    assert own
    add = partial(log.add, file=own.file, location=own.place, record=own.number)
    if not (first and second):
        add("DIF002", "the other input has no such record.")
        return
    for sign, field in changes:
        add("DIF001", f"only {(first if sign == '-' else second).file} has {shown(field)}.", tag=field[0])
    if reordered:
        add("DIF003", f"{second.file}, {second.place}, has the fields in another order.")
