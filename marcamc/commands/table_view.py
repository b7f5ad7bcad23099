"""`view_table`: a table as it stands, by pages, with the counts of a column's values."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from operator import attrgetter, itemgetter
from pathlib import Path
from threading import Lock
from typing import NamedTuple, Unpack

from marcamc.commands.start import PathLike, ReadOptions, start
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, Unreadable, finding, nearest, quote
from marcamc.core.options import Options
from marcamc.core.scratch import Spool, scratch_database
from marcamc.core.source import Source
from marcamc.crosswalk.related.joins import key_of
from marcamc.guess.profile import GUESSED_ROWS, Profile, profile_of
from marcamc.pipeline.inputs import as_list
from marcamc.pipeline.progress import Monitor, Progress
from marcamc.tables.base import Column, Row, Table
from marcamc.tables.dbase import DbaseTable
from marcamc.tables.registry import SUFFIXES, detect_table, open_table

_BATCH = 20_000
_SHOWN = 120
"""A longer value is counted by its beginning and its hash."""

Cells = Sequence[tuple[int, str]]
"""Live rows' numbers, each with its cell of one column."""


class ValueCount(NamedTuple):
    value: str
    """Without outer blanks, and cut to 120 characters."""
    times: int
    row: int
    """The first row that has it."""


class KeyMatch(NamedTuple):
    rows: int
    """The live rows that have a key."""
    found: int
    """Those of them whose key the other table has."""
    missing: str
    """The first key that it lacks, as it stands in the cells."""


class ValueCounts:
    """The distinct values of a column's live rows. They are kept on disk."""

    def __init__(self, batches: Iterable[Cells]) -> None:
        self._database = database = scratch_database()
        database.execute("CREATE TABLE seen (value, times, row)")
        for batch in batches:
            values = [cell.strip() for _, cell in batch]
            first = dict(zip(reversed(values), map(itemgetter(0), reversed(batch)), strict=True))
            found = [(_key(value), times, first[value]) for value, times in Counter(values).items()]
            database.executemany("INSERT INTO seen VALUES (?, ?, ?)", found)
        database.executescript(
            "CREATE TABLE by_value AS SELECT value, sum(times) AS times, min(row) AS row"
            " FROM seen GROUP BY value ORDER BY value;"
            "CREATE TABLE by_count AS SELECT rowid AS place FROM by_value ORDER BY times DESC, rowid"
        )
        self.distinct: int
        self.rows: int
        self.distinct, self.rows = database.execute(
            "SELECT count(*), coalesce(sum(times), 0) FROM by_value"
        ).fetchone()

    def page(self, start: int = 1, limit: int = 50, *, by_value: bool = False) -> list[ValueCount]:
        """Values from position `start` on: the commonest first, or else in the order of their characters."""
        places = "SELECT rowid AS place FROM by_value" if by_value else "SELECT place FROM by_count"
        found = self._database.execute(
            f"SELECT value, times, row FROM ({places} WHERE rowid >= ? LIMIT ?)"
            " CROSS JOIN by_value ON by_value.rowid = place",
            (start, limit),
        )
        return [ValueCount(_shown(key), times, row) for key, times, row in found]

    def close(self) -> None:
        self._database.close()


def _key(value: str) -> bytes:
    if len(value) > _SHOWN:
        value = f"{value[:_SHOWN]}{hash(value)}"
    return value.encode("utf-8", "replace")


def _shown(key: bytes) -> str:
    value = key.decode()
    return value if len(value) <= _SHOWN else value[: _SHOWN - 1] + "…"


class _SpooledRows:
    """The rows of a sheet, which can only be read from its start, and so is read once."""

    def __init__(self, table: Table) -> None:
        self._rows: Spool[Row] = Spool(100)
        self._rows.extend(table.rows())
        self.size = len(self._rows)

    def page(self, start: int, limit: int) -> list[Row]:
        return self._rows[start - 1 : start - 1 + limit]

    def position_of(self, number: int) -> int:
        return bisect_left(self._rows, number, key=attrgetter("number")) + 1

    def column(self, index: int) -> Iterator[tuple[int, str]]:
        return ((row.number, row.cells[index]) for row in self._rows)

    def deleted(self) -> Iterable[int]:
        return ()


class _DbaseRows:
    """The same for a dBASE table, which can go straight to any row."""

    def __init__(self, table: DbaseTable) -> None:
        self._table, self.size = table, table.size or 0
        self.column, self.deleted = table.dbf.column, table.dbf.deleted

    def page(self, start: int, limit: int) -> list[Row]:
        return list(self._table.rows(start, limit))

    def position_of(self, number: int) -> int:
        return number


class TableView:
    """An open table, for several threads at once. Between calls, its files are free for other programs."""

    def __init__(self, path: Path, options: Options) -> None:
        log = Log()
        with ExitStack() as opened:
            source = opened.enter_context(Source(path))
            format = options.from_format or detect_table(source) or SUFFIXES.get(source.suffix)
            if format not in SUFFIXES.values():
                raise Unreadable("RUN002", "is not a table.", file=path.name)
            self._table = table = open_table(source.seekable_path(), str(format), options, log)
            opened.callback(table.close)
            source.release()
            self._opened = opened.pop_all()
        self._lock = Lock()
        self.path, self.format, self.columns, self.facts = path, format, table.columns, table.facts
        self.findings: list[Diagnostic] = log.take()
        """About the table as a whole."""
        self._rows = _DbaseRows(table) if isinstance(table, DbaseTable) else _SpooledRows(table)
        self.size = self._rows.size
        """How many rows there are, deleted ones included."""
        for row in self.page(max(self.size, 1), 1):  # the last row tells whether a dBASE file is cut short
            cuts = [problem for problem in row.problems if problem.code == "DBF003"]
            self.findings += [finding(cut.code, cut.message, file=path.name) for cut in cuts]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except OSError as error:
                problem = f"cannot be read: {error.strerror or error}."
                raise Unreadable("RUN001", problem, file=Path(error.filename or self.path).name) from None
            finally:
                self._table.release()

    def page(self, start: int = 1, limit: int = 50) -> list[Row]:
        """Rows from position `start` on, deleted ones included."""
        with self._reading():
            return self._rows.page(start, limit)

    def position_of(self, number: int) -> int:
        """The position of the row with this number. In a sheet, the header and empty rows have none."""
        with self._reading():
            return self._rows.position_of(number)

    def row(self, number: int) -> Row | None:
        return next((row for row in self.page(self.position_of(number), 1) if row.number == number), None)

    def counts(self, column: str, **watch: Unpack[ReadOptions]) -> ValueCounts:
        """Count a column's values. It takes `progress` and `cancel`."""
        return ValueCounts(self._cells(column, watch))

    def rows_like(self, column: str, number: int, **watch: Unpack[ReadOptions]) -> Sequence[int]:
        """The numbers of the live rows that have in this column what the row `number` has."""
        row, index, numbers = self.row(number), self.columns.index(self._column(column)), array("L")
        wanted = row.cells[index].strip() if row else ""
        for batch in self._cells(column, watch):
            numbers.extend(own for own, cell in batch if cell.strip() == wanted)
        return numbers

    def profile(self) -> Profile:
        """Statistics of the columns in the first rows, for guesses."""
        with self._reading():
            return profile_of(self._table, limit=GUESSED_ROWS)

    def match(self, other: TableView, on: Mapping[str, str], nulls: Iterable[str] = ()) -> KeyMatch:
        """Count the rows that a join would find in another table. `on` pairs our columns with its keys."""
        columns = [self._column(name) for name in on] + [other._column(name) for name in on.values()]
        is_numeric = any(column.kind == "number" for column in columns)
        key = key_of(tuple(range(len(on))), frozenset(nulls), is_numeric)
        rows, found, missing = 0, 0, ""
        with closing(scratch_database()) as database:
            database.execute("CREATE TABLE known (key PRIMARY KEY) WITHOUT ROWID")
            known = ((_key(key(cells)),) for cells in other._rows_of(on.values()))
            database.executemany("INSERT OR IGNORE INTO known VALUES (?)", known)
            for cells in filter(key, self._rows_of(on)):
                rows += 1
                if database.execute("SELECT 1 FROM known WHERE key = ?", (_key(key(cells)),)).fetchone():
                    found += 1
                else:
                    missing = missing or " + ".join(cell.strip() for cell in cells)
        return KeyMatch(rows, found, missing)

    def _rows_of(self, columns: Iterable[str]) -> Iterator[tuple[str, ...]]:
        """Each live row's cells of these columns."""
        cells = [(cell for batch in self._cells(column, {}) for _, cell in batch) for column in columns]
        return zip(*cells, strict=True)

    def _column(self, name: str) -> Column:
        column = next((own for own in self.columns if own.name.casefold() == name.casefold()), None)
        if column is None:
            hint = nearest(name, [own.name for own in self.columns])
            raise MarcamcError("RUN003", f"has no column {quote(name)}. {hint}", file=self.path.name)
        return column

    def deleted_rows(self) -> Sequence[int]:
        with self._reading():
            return array("L", self._rows.deleted())

    def _cells(self, column: str, watch: ReadOptions) -> Iterator[Cells]:
        """Yield a column in batches. The table is free for other threads between them."""
        index = self.columns.index(self._column(column))
        monitor = Monitor(watch.get("progress"), watch.get("cancel"))
        cells, done = self._rows.column(index), 0
        while True:
            with self._reading():
                batch = list(islice(cells, _BATCH))
            if not batch:
                return
            yield batch
            done += len(batch)
            monitor.advance(Progress(self.path.name, done, done / self.size))

    def close(self) -> None:
        with self._lock:
            self._opened.close()

    def __enter__(self) -> TableView:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def view_table(source: PathLike, **options: Unpack[ReadOptions]) -> TableView:
    """Open one table or sheet, with no crosswalk. Use it in a `with`."""
    (path,) = as_list(source)
    return TableView(Path(str(path)), start("view_table", options).options)
