"""Statistics and samples of a table's columns, gathered in one pass and in bounded memory."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from marcamc.cataloguing.filing import fold
from marcamc.crosswalk.transforms import normal_key, plain_number
from marcamc.guess import words
from marcamc.tables.base import Column, Table

GUESSED_ROWS = 5000
"""How many rows a conversion with no crosswalk guesses from. Later ones are kept all the same."""
_SAMPLE = 1000
"""How many of a column's first values the guesses look at."""
_LONGEST = 300
"""How much of each of them."""
_KEYS = 150_000
"""How many distinct values are counted exactly, over all of a table's columns."""


class Keys:
    """How often each distinct value occurs.

    Past `room` values, only those whose hash ends in `level` zero bits are kept (Gibbons' distinct sampling).
    Every column keeps the same ones, so two columns can still be compared.
    """

    def __init__(self, room: int) -> None:
        self.counts: dict[str, int] = {}
        self.level = 0
        self._room = room

    def add(self, values: Iterable[str]) -> None:
        counts = self.counts
        for value, times in Counter(values).items():
            key = plain_number(normal_key(value)) if len(value) < 50 else f"#{zlib.crc32(_bytes(value))}"
            if not self.level or _is_kept(key, self.level):
                counts[key] = counts.get(key, 0) + times
        while len(self.counts) > self._room:
            self.level += 1
            self.counts = {key: times for key, times in self.counts.items() if _is_kept(key, self.level)}

    @property
    def distinct(self) -> int:
        return len(self.counts) << self.level

    @property
    def uniqueness(self) -> float:
        return len(self.counts) / max(sum(self.counts.values()), 1)

    def found_in(self, other: Keys) -> float:
        """The share of the distinct values that the other column has too."""
        ours = [key for key in self.counts if other.level <= self.level or _is_kept(key, other.level)]
        return sum(key in other.counts for key in ours) / max(len(ours), 1)


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def _is_kept(key: str, level: int) -> bool:
    # CRC-32 is linear, so runs of numbers need their bits mixed.
    return not (zlib.crc32(_bytes(key)) * 0x9E3779B97F4A7C15 >> 32) & ((1 << level) - 1)


@dataclass(eq=False)
class ColumnProfile:
    column: Column
    keys: Keys
    filled: int = 0
    at_width: int = 0
    """Values that fill the column's whole width."""
    sample: Counter[str] = field(default_factory=Counter)
    """Its first values, and how often each came."""
    blanks: dict[str, int] = field(default_factory=dict)
    """The placeholders and zeros that were taken out of `sample`."""
    packed_blanks: list[str] = field(default_factory=list)
    """Those that stand in a list, as AtoM's `Voss, Ada|NULL`."""
    years: Counter[str] = field(default_factory=Counter)
    """How often each value of four digits came, if the column starts with such values."""

    @property
    def name(self) -> str:
        return self.column.name

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the sampled values that pass a test."""
        return sum(n for value, n in self.sample.items() if test(value)) / max(self.sample.total(), 1)

    @property
    def variety(self) -> float:
        """1 if no sampled value is repeated."""
        return len(self.sample) / max(self.sample.total(), 1)

    @property
    def mean_length(self) -> float:
        return sum(len(value) * n for value, n in self.sample.items()) / max(self.sample.total(), 1)

    @property
    def cut_off(self) -> int:
        """Values that the column's width probably cut short. Codes, which all fill it, are not counted."""
        width = self.column.width or 0
        lengths = set(map(len, self.sample))
        is_wording = self.share(lambda value: " " in value or value.isalpha()) > 0.5
        return self.at_width if width >= 8 and len(lengths) > 2 and is_wording else 0

    def examples(self, count: int = 3, length: int = 40) -> list[str]:
        shown = (" ".join(value.split()) for value, _ in self.sample.most_common(count))
        return [value if len(value) <= length else value[: length - 1].rstrip() + "…" for value in shown]


@dataclass(eq=False)
class Profile:
    table: Table
    columns: list[ColumnProfile]
    rows: int = 0
    deleted: int = 0
    first_rows: list[list[str]] = field(default_factory=list)
    """For guesses that need two columns of one row."""
    placeholders: dict[str, list[str]] = field(default_factory=dict)
    """Each word that stands for an empty cell, and the columns that have it."""

    describes: int | None = None
    """Cache for `relations._describes`."""

    @property
    def name(self) -> str:
        return str(self.table.facts.get("sheet", self.table.name))

    @property
    def title(self) -> str:
        """The file's name, and the sheet's if it has sheets."""
        return self.table.path.name + (f", sheet {self.name}" if "sheet" in self.table.facts else "")

    def fullness(self, column: ColumnProfile) -> float:
        """The share of rows with a real value."""
        real = column.sample.total() / max(column.sample.total() + sum(column.blanks.values()), 1)
        return real * column.filled / max(self.rows, 1)

    def is_key(self, column: ColumnProfile) -> bool:
        """Whether nearly every row has a short value of its own. Real keys have a slip or two."""
        slips = max(0.05, 1.01 / self.rows if self.rows >= 5 else 0)
        return (
            column.column.kind in ("text", "number")
            and self.fullness(column) >= 1 - 2 * slips
            and column.keys.uniqueness >= 1 - slips
            and column.mean_length <= 40
        )

    def pairs(self, one: ColumnProfile, other: ColumnProfile) -> list[tuple[str, str]]:
        """The two columns' values in the first rows that have both."""
        first, second = self.columns.index(one), self.columns.index(other)
        return [(row[first], row[second]) for row in self.first_rows if row[first] and row[second]]


def profile_of(table: Table, *, include_deleted: bool = False, limit: int | None = None) -> Profile:
    """`limit` stops after that many rows."""
    room = max(_KEYS // max(len(table.columns), 1), 1000)
    profile = Profile(table, [ColumnProfile(column, Keys(room)) for column in table.columns])
    rows = table.rows()
    while (limit is None or profile.rows < limit) and (batch := list(islice(rows, 500))):
        live = [row.cells for row in batch if include_deleted or not row.deleted]
        profile.rows += len(live)
        profile.deleted += sum(row.deleted for row in batch)
        if len(profile.first_rows) < 250:
            profile.first_rows += [[cell.strip()[:_LONGEST] for cell in cells] for cells in live]
        for column, cells in zip(profile.columns, zip(*live, strict=True), strict=False):
            _add(column, cells)
    _take_out_blanks(profile, _find_placeholders(profile))
    return profile


def _add(column: ColumnProfile, cells: tuple[str, ...]) -> None:
    values = list(filter(None, map(str.strip, cells)))
    if column.filled < _SAMPLE:
        column.sample.update(value[:_LONGEST] for value in values)
    if column.years or column.filled < _SAMPLE:
        column.years.update(value for value in values if len(value) == 4 and value.isdecimal())
    column.filled += len(values)
    column.keys.add(values)
    if width := column.column.width:
        column.at_width += sum(len(cell) >= width for cell in cells)


def _find_placeholders(profile: Profile) -> list[str]:
    """A placeholder is a listed word, or one odd word that fills columns of unlike kinds."""
    holders: dict[str, list[ColumnProfile]] = {}
    for column in profile.columns:
        for value, times in column.sample.items():
            is_odd_word = times > 1 and len(value) <= 20 and not any(map(str.isdigit, value))
            if is_odd_word or _is_listed(value):
                holders.setdefault(value, []).append(column)
    return [
        value
        for value, columns in holders.items()
        if _is_listed(value) or _fills_unlike_columns(value, columns)
    ]


def _take_out_blanks(profile: Profile, found: list[str]) -> None:
    """Move these placeholders, and zeros, from each column's `sample` to its `blanks`."""
    for column in profile.columns:
        pieces = {piece for value in column.sample if "|" in value for piece in value.split("|")}
        column.packed_blanks = sorted(piece for piece in pieces if _is_listed(piece))
        zeros = [value for value in column.sample if not value.strip("0.") and "0" in value]
        for value in [*found, *zeros]:
            if value in column.sample and value not in column.blanks:
                column.blanks[value] = column.sample.pop(value)
                if value in found:
                    profile.placeholders.setdefault(value, []).append(column.name)


def _is_listed(value: str) -> bool:
    return all(fold(piece) in words.hints("placeholders") for piece in value.split("|"))


def _fills_unlike_columns(word: str, columns: list[ColumnProfile]) -> bool:
    if len(columns) < 2 or word in ("true", "false"):
        return False
    from marcamc.cataloguing.dates import parse_dates

    natures = set()
    for column in columns:
        others = [value for value in column.sample if value != word and column.sample[value] < 50]
        if others:
            numeric = sum(any(map(str.isdigit, value[:12])) for value in others) > len(others) * 0.7
            is_prose = sum(map(len, others)) > 60 * len(others)
            natures.add("prose" if is_prose else "numbers" if numeric else "words")
    # A word such as "undated" is at home among dates, and a name may stand alone in a column of notes.
    return len(natures) > 1 and ("numbers" in natures or len(columns) > 2) and not parse_dates(word)
