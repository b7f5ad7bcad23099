"""The entries of several kinds, sorted on disk and grouped into lines.

Everything that a `BookSection` yields is an iterator over one query, so it must be used in order and once.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from operator import itemgetter
from sqlite3 import Connection
from typing import Any, NamedTuple

from marcamc.cataloguing.filing import END, LEVEL, filing, guide_letter, sort_key
from marcamc.cataloguing.marks import DAGGER, plain
from marcamc.commands.index.edition import Stamp
from marcamc.commands.index.entries import IndexKind
from marcamc.core.scratch import scratch_database
from marcamc.vocabulary.model import VocabularyEntry

_SHARED_LENGTH = 100
"""A text longer than this stays out of the sort, and is stored once for a record's entries that share it."""
_BATCH = 5000
_LOCATOR = itemgetter(7, 8, 9, 10)


class RecordEntries(NamedTuple):
    """One record's brief description, and its entries."""

    number: str
    author: str
    title: str
    year: str
    entries: Sequence[Sequence[tuple[Any, ...]]]
    """For each section of a catalogue: each `IndexEntry`, perhaps as a plain tuple, which pickles faster."""
    heading: VocabularyEntry | None = None
    """An authority record's entry. The sections of a vocabulary are made from these once all are read."""
    stamp: Stamp | None = None


# Plain tuples, since there may be millions of them.
Locator = tuple[int, str, bool, bool]
"""A record's place among those read (from 1), its number, and the marks `principal` and `new`."""
IndexLine = tuple[str, Iterator[Locator]]
"""A text, and the records that it is from. A reference from a vocabulary has none."""


class HeadingGroup(NamedTuple):
    """A heading and what stands under it."""

    head: str
    heading: str
    lines: Iterator[IndexLine]


class BookSection:
    """One kind's part of a book."""

    def __init__(self, kind: IndexKind, database: Connection, place: int) -> None:
        self.kind, self.table = kind, f"entries{place}"
        self.front_matter: list[tuple[str, str]] = []
        """Labelled lines under its title, such as one request of a batch."""
        self.size = 0
        self.heading_width = 0
        self.marks_principals = self.has_daggers = False
        self._database = database
        self._line_of = itemgetter(1, 7) if kind.is_listing else itemgetter(1)
        self._initials: set[str] = set()
        self._waiting: list[tuple[Any, ...]] = []
        database.execute(
            f"CREATE TABLE {self.table} (head, sub, heading, text, shared, cut, resume,"
            " number_key, record, number, principal, new)"
        )

    def add(
        self,
        entries: Iterable[tuple[Any, ...]],
        locator: tuple[str, int, str] = ("", 0, ""),
        new: bool = False,
    ) -> None:
        """Add a record's entries or, with no locator, those that come from a vocabulary."""
        last, shared, waiting = None, None, self._waiting
        for head, heading, sub, text, principal, (cut, resume) in entries:
            if len(text) <= _SHARED_LENGTH:
                waiting.append((head, sub, heading, text, None, cut, resume, *locator, principal, new))
            else:
                if text != last:
                    shared = self._database.execute("INSERT INTO texts VALUES (?)", (text,)).lastrowid
                    last = text
                waiting.append((head, sub, heading, "", shared, cut, resume, *locator, principal, new))
            if len(waiting) >= _BATCH:
                self.flush()

    def flush(self) -> None:
        if rows := self._waiting:
            self._database.executemany(f"INSERT INTO {self.table} VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", rows)
            self.size += len(rows)
            self._initials.update([row[0][:1] for row in rows])
            self.heading_width = max(self.heading_width, *[len(row[2]) for row in rows])
            self.marks_principals = self.marks_principals or any(row[10] for row in rows)
            if self.kind.of_vocabulary:
                self.has_daggers = self.has_daggers or any(DAGGER in row[2] for row in rows)
            rows.clear()

    def letters(self) -> list[str]:
        """The guide letters, in the order of `divisions`."""
        return [letter for letter, _ in groupby(map(self._letter, sorted(self._initials))) if letter]

    def _letter(self, head: str) -> str:
        return guide_letter(head[:1]) if self.kind.lettered else ""

    def note_headings(self) -> None:
        """Fix the headings that `find` knows: those that the section has now."""
        self._database.execute(f"CREATE TABLE {self.table}_heads (head PRIMARY KEY) WITHOUT ROWID")
        self._database.execute(f"INSERT INTO {self.table}_heads SELECT DISTINCT head FROM {self.table}")

    def find(self, heading: str, *, exactly: bool = False) -> str | None:
        """The key of this heading or, unless `exactly`, of the first of its subdivisions."""
        query = f"SELECT head FROM {self.table}_heads WHERE head > ? AND head < ? ORDER BY head != ?, head"
        for own in dict.fromkeys([sort_key(heading), sort_key(heading, 0)]):
            words = own.partition(END)[0]
            past = words + (LEVEL if exactly else " ")
            if found := self._database.execute(f"{query} LIMIT 1", (words, past, own)).fetchone():
                return str(found[0])
        return None

    def records(self) -> Iterator[tuple[int, str]]:
        """The place and the number of each entry's record, in the order of print."""
        query = f"SELECT record, number FROM {self.table} ORDER BY head, sub, number_key, record"
        return self._database.execute(query)

    def divisions(self) -> Iterator[tuple[str, Iterator[HeadingGroup]]]:
        """The groups under each guide letter. A kind that has none has one division, named ''."""
        return groupby(self.groups(), lambda group: self._letter(group.head))

    def groups(self) -> Iterator[HeadingGroup]:
        filed = self._database.execute(
            f"SELECT head, sub, heading, text, shared, cut, resume, record, number, principal, new"
            f" FROM {self.table} ORDER BY head, sub, number_key, record"
        )
        for head, under in groupby(filed, itemgetter(0)):
            first, rows = _peeked(under)
            yield HeadingGroup(head, first[2], self._lines(rows))

    def _lines(self, rows: Iterator[Any]) -> Iterator[IndexLine]:
        for _, equal in groupby(rows, self._line_of):
            first, line = _peeked(equal)
            text, shared, cut, resume, record = first[3:8]
            if shared:
                query = "SELECT text FROM texts WHERE rowid = ?"
                (text,) = self._database.execute(query, (shared,)).fetchone()
            yield text[:cut] + text[resume:] if resume else text, map(_LOCATOR, line if record else ())


class Book:
    def __init__(self, kinds: Sequence[IndexKind], title: str = "") -> None:
        self.title = title
        self.front_matter: list[tuple[str, str]] = []
        """Labelled lines under the title, such as a search statement."""
        self.records = 0
        self.new_records = 0
        self.headings = 0
        """How many authority records there are."""
        self.number_width = 0
        self.second_numbers = 0
        """How many records got a number in ABC-Clio's Part C."""
        self._marks_new = False
        self._database = database = scratch_database()
        database.executescript(
            "CREATE TABLE texts (text); CREATE TABLE records (number, author, title, year, home);"
            "CREATE TABLE earlier (identity PRIMARY KEY) WITHOUT ROWID;"
            "CREATE TABLE second_numbers (record INTEGER PRIMARY KEY, number)"
        )
        self.sections = [BookSection(kind, database, place) for place, kind in enumerate(kinds)]
        self._listings = [n for n, kind in enumerate(kinds) if kind.layout in ("listing", "paragraphs")]

    def close(self) -> None:
        self._database.close()

    def note_earlier(self, records: Iterable[RecordEntries]) -> None:
        """Mark as new every record added later that is not one of these."""
        self._database.executemany("INSERT OR IGNORE INTO earlier VALUES (?)", map(_identity, records))
        self._marks_new = True

    def add(self, extracted: RecordEntries) -> None:
        self.records += 1
        database, number = self._database, extracted.number or f"[{self.records}]"
        home = next((place for place in self._listings if extracted.entries[place]), None)
        row = extracted.number, extracted.author, extracted.title, extracted.year, home
        database.execute("INSERT INTO records VALUES (?,?,?,?,?)", row)
        query = "SELECT 1 FROM earlier WHERE identity = ?"
        new = self._marks_new and not database.execute(query, _identity(extracted)).fetchone()
        self.new_records += new
        self.number_width = max(self.number_width, len(number))
        locator = filing(number), self.records, number
        for section, entries in zip(self.sections, extracted.entries, strict=True):
            section.add(entries, locator, new)

    def flush(self) -> None:
        for section in self.sections:
            section.flush()

    def brief(self, record: int) -> tuple[str, str, str]:
        """A record's author, title and year."""
        query = "SELECT author, title, year FROM records WHERE rowid = ?"
        return self._database.execute(query, (record,)).fetchone()  # type: ignore[no-any-return]

    def give_second_number(self, record: int, number: str) -> None:
        self._database.execute("INSERT INTO second_numbers VALUES (?, ?)", (record, number))
        self.second_numbers += 1

    def second_number(self, section: BookSection, record: int) -> str:
        """The record's number in Part C, if it got one and the section prints it."""
        if not (self.second_numbers and (section.kind.cites_part_c or section.kind.name == "part-c")):
            return ""
        row = self._database.execute(
            "SELECT number FROM second_numbers WHERE record = ?", (record,)
        ).fetchone()
        return str(row[0]) if row else ""

    def home(self, record: int) -> BookSection | None:
        """The first listing that has the record, which is where its number leads."""
        (place,) = self._database.execute("SELECT home FROM records WHERE rowid = ?", (record,)).fetchone()
        return None if place is None else self.sections[place]

    def unnumbered(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM records WHERE number = ''").fetchone()[0])

    def shared_numbers(self) -> tuple[int, str]:
        """How many numbers several records have, and one of them."""
        repeated = "SELECT number FROM records WHERE number != '' GROUP BY number HAVING count(*) > 1"
        return self._database.execute(f"SELECT count(*), min(number) FROM ({repeated})").fetchone()  # type: ignore[no-any-return]

    def legend(self, section: BookSection) -> str:
        """Explain the marks that a section uses."""
        marks = ["* principal author"] if section.marks_principals else []
        cites = (
            section.size and section.kind.layout not in ("counts", "deck") and not section.kind.of_vocabulary
        )
        if self.new_records and cites:
            marks.append("+ new accession")
        if section.has_daggers:
            marks.append(f"{DAGGER} may be subdivided by place")
        return "; ".join(marks)


def _peeked(rows: Iterator[Any]) -> tuple[Any, Iterator[Any]]:
    first = next(rows)
    return first, chain([first], rows)


def _identity(extracted: RecordEntries) -> tuple[str]:
    """A record's number or, if it has none, its description."""
    return (extracted.number or f"\n{extracted.author}\n{extracted.title}\n{extracted.year}".casefold(),)


def counted(group: HeadingGroup) -> tuple[list[str], int, list[str]]:
    """A table's row: the cells of the group's last line, how many records it cites, and its references."""
    cells, count, references = "", 0, []
    for text, locators in group.lines:
        if cited := sum(1 for _ in locators):
            cells, count = text, count + cited
        else:
            references.append(text)
    return plain(cells).split("\t") if cells else [], count, references
