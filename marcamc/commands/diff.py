"""Compare two inputs record by record and field by field, whatever their formats.

Both go into a temporary database, so memory does not grow with them and their order does not matter.
"""

from __future__ import annotations

import marshal
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Unpack

from marcamc.cataloguing.addresses import Address
from marcamc.commands.comparison import compared_as, compared_fields, digest_of, parse_addresses
from marcamc.commands.start import ReadOptions, start
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.record import Pair, Record, show
from marcamc.core.report import Report
from marcamc.core.scratch import Spool, scratch_database
from marcamc.core.source import Input, Source

if TYPE_CHECKING:
    import sqlite3

_Summary = tuple[bytes | None, bytes, bytes]
"""The number that a record is matched by, a hash of what is compared, and its content."""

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


class ComparedRecord(NamedTuple):
    """A record of one of the inputs."""

    file: str
    place: str
    number: str | None
    title: str | None
    """Its 245, or else its 1XX, written as in `FieldDifference`."""


class FieldDifference(NamedTuple):
    """A field that only one of two matched records has. The leader's tag is `LDR`."""

    only_in: str
    """`first` or `second`."""
    tag: str
    text: str
    """The field as cataloguers write it, with closing blanks and other invisible characters spelt out."""


class Difference(NamedTuple):
    """Two records that were matched and differ, or one that has no match."""

    first: ComparedRecord | None
    second: ComparedRecord | None
    fields: tuple[FieldDifference, ...] = ()
    reordered: bool = False
    """Whether the fields that both have are in another order."""


@dataclass
class Comparison:
    """The result of `diff`: counts of records, and the differences in the first input's order."""

    report: Report
    differences: Spool[Difference] = field(default_factory=Spool)
    same: int = 0
    different: int = 0
    only_first: int = 0
    only_second: int = 0

    @property
    def equal(self) -> bool:
        """True if nothing differs, and every record of both inputs could be read."""
        return not self.differences and self.report.ok


def diff(
    first: Input,
    second: Input,
    *,
    ignore: str | Iterable[str] = (),
    exact: bool = False,
    **options: Unpack[ReadOptions],
) -> Comparison:
    """Compare two inputs, except at the addresses in `ignore`. With `exact`, Unicode forms count too."""
    with start("diff", options) as run, closing(scratch_database()) as database:
        summarise, result = (
            partial(_summary, parse_addresses(ignore, "--ignore"), exact),
            Comparison(run.report),
        )
        if first == second == "-":
            raise MarcamcError("RUN003", "only one of the two inputs can be standard input.")
        database.executescript(
            """CREATE TABLE records (id INTEGER PRIMARY KEY, side, position, number, digest);
               CREATE TABLE contents (id INTEGER PRIMARY KEY, content);
               CREATE TABLE matches (a INTEGER PRIMARY KEY, b UNIQUE);"""
        )
        for side, given in enumerate((first, second)):
            read, errors = run.report.read, run.report.errors
            _store(database, side, run.map(given, summarise, parallel=True))
            if run.report.read == read and run.report.errors > errors:  # an unusable input, not an empty one
                failure = run.report.diagnostics[-1]
                raise MarcamcError(failure.code, failure.message, file=failure.file or Source(given).name)
        for key, which, both in _ROUNDS:
            database.execute(_ROUND.format(key=key, which=which, both=both))
            if key == "digest":
                result.same = database.execute("SELECT count(*) FROM matches").fetchone()[0]
        for difference in _differences(database, exact):
            result.differences.append(difference)
            result.different += bool(difference.first and difference.second)
            result.only_first += difference.second is None
            result.only_second += difference.first is None
            if run.options.report:
                _add_findings(difference, run.log)
    return result


def _summary(ignored: list[Address], exact: bool, record: Record, log: Log) -> _Summary:
    fields = compared_fields(record, ignored)
    numbers = (compared_as(exact, pair)[1] for pair in fields if pair[0] == "001")
    number = next(numbers, "").strip().encode("utf-8", "surrogatepass")
    content = record.file, record.place, (record.number or "").strip() or None, fields
    return number or None, digest_of(fields, exact=exact), marshal.dumps(content)


def _store(database: sqlite3.Connection, side: int, summaries: Iterable[_Summary]) -> None:
    for position, (number, digest, content) in enumerate(summaries):
        database.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", (side, position, number, digest))
        database.execute("INSERT INTO contents VALUES (NULL, ?)", (content,))


def _differences(database: sqlite3.Connection, exact: bool) -> Iterator[Difference]:
    def load(id: int) -> tuple[ComparedRecord, list[Pair]]:
        (content,) = database.execute("SELECT content FROM contents WHERE id = ?", (id,)).fetchone()
        file, place, number, fields = marshal.loads(content)
        titles = [(tag, body) for wanted in ("245", "1") for tag, body in fields if tag.startswith(wanted)]
        return ComparedRecord(file, place, number, _shown(*titles[0]) if titles else None), fields

    for a, b in database.execute(
        """SELECT a.id, b.id FROM records a
           LEFT JOIN matches ON matches.a = a.id LEFT JOIN records b ON b.id = matches.b
           WHERE a.side = 0 AND b.digest IS NOT a.digest ORDER BY a.id"""
    ):
        first, first_fields = load(a)
        if b is None:
            yield Difference(first, None)
        else:
            second, second_fields = load(b)
            yield Difference(first, second, *_field_by_field(first_fields, second_fields, exact))
    for (b,) in database.execute(
        "SELECT id FROM records WHERE side = 1 AND id NOT IN (SELECT b FROM matches) ORDER BY id"
    ):
        yield Difference(None, load(b)[0])


def _field_by_field(
    first: list[Pair], second: list[Pair], exact: bool
) -> tuple[tuple[FieldDifference, ...], bool]:
    """The fields that only one record has, in order of tag, and whether the others are reordered."""
    found: list[FieldDifference] = []
    one, two = [compared_as(exact, pair) for pair in first], [compared_as(exact, pair) for pair in second]
    changed = set()
    for side, fields, own, other in ("first", first, one, two), ("second", second, two, one):
        available = Counter(other)
        for (tag, body), key in zip(fields, own, strict=True):
            available[key] -= 1
            if available[key] < 0:
                found.append(FieldDifference(side, tag, _shown(tag, body)))
                changed.add(key)
    found.sort(key=lambda difference: (difference.tag != "LDR", difference.tag))
    # If one side repeats a field more often, there is no telling which repeat the other lacks.
    reordered = [key for key in one if key not in changed] != [key for key in two if key not in changed]
    return tuple(found), reordered


def _shown(tag: str, body: str) -> str:
    """A field in which nothing that differs is invisible."""
    body = re.sub(r" +\Z", lambda blanks: "␣" * len(blanks[0]), body) if body.strip() else body
    body = body.replace("$", "{dollar}").replace("\n", "\\n").replace("\t", "\\t").replace("\xa0", "\\xa0")
    return f"LDR {body}" if tag == "LDR" else show(tag, body)


def _add_findings(difference: Difference, log: Log) -> None:
    first, second, fields, reordered = difference
    own = first or second
    assert own
    add = partial(log.add, file=own.file, location=own.place, record=own.number)
    if not (first and second):
        add("DIF002", "the other input has no such record.")
        return
    for only_in, tag, text in fields:
        file = first.file if only_in == "first" else second.file
        add("DIF001", f"only {file} has {text}.", tag=tag, value=text, field=text)
    if reordered:
        add("DIF003", f"{second.file}, {second.place}, has the fields in another order.")
