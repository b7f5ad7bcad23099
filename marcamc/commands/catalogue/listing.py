"""Find a catalogue's rows by number, name and title, with indexes that are built from whole columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Literal

from marcamc.cataloguing import display
from marcamc.cataloguing.filing import filing, nonfiling
from marcamc.commands.catalogue.results import RecordSummary
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.escapes import expand
from marcamc.core.record import Record, subfields
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.in_place.columns import all_entries
from marcamc.formats.zboray.in_place.database import Database, StoredRow
from marcamc.formats.zboray.in_place.row_index import RowIndex
from marcamc.formats.zboray.in_place.words import words_of
from marcamc.formats.zboray.layout import LayoutColumn
from marcamc.formats.zboray.notation import MARK, OPENING

Order = Literal["number", "name", "title", "entered"]

_ROW_NAME = re.compile(r"\(row (\d{1,9})\)")
_TAGS = {"name": ("100", "110", "111", "130"), "title": ("245",)}
_NUMBERED = re.compile(r"(.*?)(\d{1,18})(\D*)", re.ASCII | re.DOTALL)


def _filing_key(by: str, text: str) -> str:
    """File an entry without its marks, or a title's article: `[Goldman, Emma?]` is `goldman emma`."""
    stated = None
    if "$" in text:
        opening = OPENING.match(text)
        stated = opening[2][1:] if opening else None
        text = MARK.sub(" ", text[opening.end() :] if opening else text).lstrip()
    text = expand(text) if "&" in text else text
    if by == "title":
        text = text[display.stated_skip(stated or "", text) or nonfiling(text) :]
    return filing(text[:100])


def _sought_forms(by: str, texts: Sequence[str]) -> list[list[str]]:
    """List the words of each text, and for titles a second list without their articles."""
    return [words_of(texts), words_of(texts, without_article=True)] if by == "title" else [words_of(texts)]


def _coded_years(record: Record) -> str:
    """Give the years of 008, for a title that was typed with its dates in one piece."""
    fixed = record.first("008") or ""
    years = [fixed[7:11], fixed[11:15]] if fixed[6:7] in ("i", "k", "m", "q") else [fixed[7:11]]
    return "-".join(dict.fromkeys(filter(str.isdigit, years)))


class Listing:
    """Its lists are by row number, so each begins with an empty text."""

    def __init__(self, database: Database) -> None:
        self._database = database
        columns = list(dict.fromkeys(place.column for place in database.reader.places))
        self._columns = {
            by: [column for column in columns if column.tags.intersection(tags)] for by, tags in _TAGS.items()
        }
        self._numbers = self._all_numbers([column for column in columns if "001" in column.tags])
        self._rows: defaultdict[str, list[int]] = defaultdict(list)
        for row, number in enumerate(self._numbers):
            if number:
                self._rows[number].append(row)
        self._texts = {by: self._all_texts(self._columns[by], tags) for by, tags in _TAGS.items()}
        self._words = {by: _sought_forms(by, texts) for by, texts in self._texts.items()}
        self._orders: dict[str, RowIndex[str]] = {}
        """The rows in each order that has been asked for."""

    def _all_numbers(self, columns: list[LayoutColumn]) -> list[str]:
        numbers = [expand(text).strip() for text in self._all_texts(columns, ["001"])]
        numbers = ["" if _ROW_NAME.fullmatch(number) else number for number in numbers]
        for row, memo in self._database.all_memos(" 001 "):
            for _, whole in overflow.whole_fields(memo, "001")[:1]:
                is_cut = whole.strip().startswith(numbers[row])
                numbers[row] = whole.strip() if is_cut else (self.record_or_blank(row).number or "").strip()
        return numbers

    def _all_texts(self, columns: list[LayoutColumn], tags: Sequence[str]) -> list[str]:
        """List each row's first entry with any of these tags."""
        texts = [""] * (self._database.main.count + 1)
        for column in columns:
            for row, tag, text in zip(*all_entries(self._database, column), strict=True):
                if not texts[row] and tag in tags:
                    texts[row] = text
        return texts

    def _key(self, by: str, row: int) -> str:
        return filing(self._numbers[row]) if by == "number" else _filing_key(by, self._texts[by][row])

    def _order(self, by: str) -> RowIndex[str]:
        if by not in self._orders:
            rows = range(1, len(self._numbers))
            self._orders[by] = RowIndex([self._key(by, row) for row in rows])
        return self._orders[by]

    def update(self, row: int, number: str, stored: StoredRow) -> None:
        """Index a row that was saved."""
        if row == len(self._numbers):
            for values in (self._numbers, *self._texts.values(), *chain(*self._words.values())):
                values.append("")
        for by, index in self._orders.items():
            index.remove(self._key(by, row), row)
        if former := self._numbers[row]:
            self._rows[former].remove(row)
        self._numbers[row] = number
        if number:
            self._rows[number] = sorted([*self._rows[number], row])
        for by, tags in _TAGS.items():
            entries = (entry for column in self._columns[by] for entry in stored.entries.get(column, []))
            self._texts[by][row] = text = next((text for tag, text in entries if tag in tags), "")
            for words, [form] in zip(self._words[by], _sought_forms(by, [text]), strict=True):
                words[row] = form
        for by, index in self._orders.items():
            index.add(self._key(by, row), row)

    def row(self, number: str, *, deleted: bool = False) -> int | None:
        """Find the first live row that has a number, or the last deleted one."""
        is_live, rows = self._database.is_live, self._rows.get(number.strip(), [])
        if not rows and (named := _ROW_NAME.fullmatch(number)) and 0 < int(named[1]) < len(is_live):
            rows = [int(named[1])]
        return next((row for row in (rows[::-1] if deleted else rows) if is_live[row] != deleted), None)

    def control_number(self, row: int) -> str:
        return self._numbers[row]

    def number(self, row: int) -> str:
        """Give the name by which `row` finds a row."""
        number = self._numbers[row]
        is_own = number and self.row(number, deleted=not self._database.is_live[row]) == row
        return number if is_own else f"(row {row})"

    def in_order(self, order: Order, *, deleted: bool = False) -> list[int]:
        is_live = self._database.is_live
        rows = range(1, len(is_live)) if order == "entered" else self._order(order).rows
        return [row for row in rows if is_live[row] != deleted]

    def seek(self, text: str, by: str | None) -> list[int]:
        """List the live rows whose name or title begins with a text, in filing order."""
        found: dict[int, str] = {}
        is_live = self._database.is_live
        for each in [by] if by else _TAGS:
            starts: tuple[str, ...] = ()
            forms = self._words[each]
            for words, [start] in zip(forms, _sought_forms(each, [text]), strict=True):
                starts += (start,) if start else ()
                rows = [row for row, form in enumerate(words) if form.startswith(starts) and is_live[row]]
                found = {row: forms[-1][row] for row in rows} | found
        return sorted(found, key=lambda row: (found[row], row))

    def next_number(self) -> str:
        """Follow the pattern of the newest row that has digits in its number: after MS-009 comes MS-010."""
        newest = next(filter(None, map(_NUMBERED.fullmatch, reversed(self._numbers))), None)
        if newest is None:
            return "1"
        start, digits, _ = newest.groups()
        alike = (_NUMBERED.fullmatch(number) for number in self._numbers if number.startswith(start))
        highest = max(int(match[2]) for match in alike if match and match[1] == start)
        return f"{start}{highest + 1:0{len(digits)}}"

    def record_or_blank(self, row: int, *, with_codes: bool = True) -> Record:
        """Read a row's record, or give an empty one for a row that cannot be read."""
        try:
            return self._database.record(self._database.read(row, with_codes=with_codes))
        except MarcamcError:
            return Record(pairs=[])

    def summary(self, row: int) -> RecordSummary:
        record = self.record_or_blank(row, with_codes=False)
        names = (display.name(tag, body) for tag, body in record.pairs if tag in ("100", "110", "111"))
        name = next(names, "") or display.phrase(record.first("130") or "", "anp")
        title = record.first("245") or ""
        dates = display.phrase(title, "fg") or display.phrase("".join(record.bodies("260", "264")[:1]), "c")
        dates = dates or _coded_years(record)
        words = display.joined(subfields(title), display.TITLE)
        return RecordSummary(self.number(row), name, words, dates, not self._database.is_live[row])
