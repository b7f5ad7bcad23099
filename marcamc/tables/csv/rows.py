"""Cut lines of delimited text into cells, and tell what separates them.

Python's `csv` parses the sound rows. A line that it refuses is mended alone, so that one stray
quotation mark cannot swallow the rest of a file.
"""

from __future__ import annotations

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from marcamc.core.text import MAX_LINE, Line

USUAL_SEPARATORS = "\t;,|"
_RARE_SEPARATORS = "\x1f¦^~:"
_INSIDE_QUOTES = re.compile(r'(?:[^"]++|"")*+')
_STAND_IN = "\ud800"
"""Given to `csv` for a separator that it cannot take. No decoded text holds a lone surrogate."""


class Split(NamedTuple):
    """One row."""

    cells: list[str]
    lines: list[Line]
    stray: str | None = None
    """A cell whose quotation marks do not pair up, and so were read as text."""


class Splitter:
    def __init__(self, separator: str) -> None:
        self.separator = separator
        mark, blanks = re.escape(separator), "" if separator.startswith(" ") else " *"
        self._opening = re.compile(f'{blanks}"')
        self._closing = re.compile(f'"{blanks}(?:({mark})|\\Z)')
        self._loosely_quoted = re.compile(f'{blanks}"((?:\\\\"?+|[^\\\\])*?)"{blanks}(?:({mark})|\\Z)')
        self._delimiter = separator if len(separator) == 1 and separator != "\n" else _STAND_IN
        quoted = f'"{_INSIDE_QUOTES.pattern}"?'
        self._padded = re.compile(f"(?:^|(?<={mark})){blanks}({quoted})(?:{blanks}(?={mark}|\\Z))?")
        csv.field_size_limit(max(csv.field_size_limit(), 3 * MAX_LINE))

    def rows(self, lines: Iterable[Line]) -> Iterator[Split]:
        source, ahead, width = iter(lines), deque[Line](), 0

        def following() -> Line | None:
            return ahead.popleft() if ahead else next(source, None)

        while line := following():
            if '"' not in line.text:
                row = Split(line.text.split(self.separator), [line])
            else:
                taken: list[Line] = []
                texts = self._texts(chain([line], iter(following, None)), taken)
                try:
                    cells = next(csv.reader(texts, delimiter=self._delimiter, strict=True))
                    row = Split([cell.replace(_STAND_IN, self.separator) for cell in cells], taken)
                    is_sound = not self._are_whole_rows(taken, width)
                except csv.Error:
                    is_sound = False
                if not is_sound:
                    ahead.extendleft(reversed(taken[1:]))
                    row = self._mended(line, width)
            if not row.stray and len(row.cells) > 1:
                width = len(row.cells)
            yield row

    def _are_whole_rows(self, lines: list[Line], width: int) -> bool:
        """Whether a quoted cell would swallow rows of a tab-separated list, whose cells hold no tabs."""
        if self.separator != "\t" or len(lines) < 2 or width < 2:
            return False
        return all(line.text.count("\t") == width - 1 for line in lines if line.text)

    def _texts(self, lines: Iterable[Line], taken: list[Line]) -> Iterator[str]:
        """Feed one row's lines to `csv`, without blanks around quoted cells, and add each to `taken`."""
        size = 0
        for line in lines:
            text = line.text
            if ' "' in text or '" ' in text:
                opening = '"' if taken else ""  # a later line starts inside a quoted cell
                text = self._padded.sub(r"\1", opening + text).removeprefix(opening)
            taken.append(line)
            yield text.replace(self.separator, self._delimiter) + "\n"
            size += len(text) + 64
            if size > MAX_LINE:
                return

    def _mended(self, line: Line, width: int) -> Split:
        """An unsound line, read by itself in the way that comes closest to the table's width."""
        readings = [self._leniently(line, loose=True), self._leniently(line, loose=False)]
        return min(readings, key=lambda reading: abs(len(reading.cells) - width) if width else 0)

    def _leniently(self, line: Line, *, loose: bool) -> Split:
        """`loose` lets a quoted cell hold single marks, as in `"The "Comet" log"`; else it is text."""
        text, place, cells, stray = line.text, 0, [], None
        while True:
            opening = self._opening.match(text, place)
            inside = opening and _INSIDE_QUOTES.match(text, opening.end())
            if inside and not inside[0].endswith("\\") and (end := self._closing.match(text, inside.end())):
                cell, place, more = inside[0].replace('""', '"'), end.end(), bool(end[1])
            elif opening and loose and (found := self._loosely_quoted.match(text, place)):
                cell, place, more = re.sub(r'["\\]"', '"', found[1]), found.end(), bool(found[2])
                if '"' in re.sub(r'["\\]"', "", found[1]):
                    stray = stray or cell
            else:
                stop = text.find(self.separator, place)
                more = stop >= 0
                cell, place = text[place : stop if more else None], stop + len(self.separator)
                if opening:
                    stray, loose = stray or cell, False  # no later cell can find a closing mark either
            cells.append(cell)
            if not more:
                return Split(cells, [line], stray)


class Layout(NamedTuple):
    """How well a separator cuts the start of a file."""

    separator: str
    rows: list[list[str]]
    width: int
    """The usual number of cells."""
    regularity: float
    """The share of rows that have that number, and sound quotation marks."""


def layout(text: str, separator: str) -> Layout:
    lines = (Line(0, line, b"") for line in text.split("\n"))
    splits = list(islice((s for s in Splitter(separator).rows(lines) if any(s.cells)), 200))
    widths = Counter(len(split.cells) for split in splits if len(split.cells) > 1 and not split.stray)
    width = max(widths, key=lambda width: (widths[width], width), default=1)
    return Layout(separator, [split.cells for split in splits], width, widths[width] / max(len(splits), 1))


def best_layout(text: str) -> Layout | None:
    """The layout of the separator that fits best, or None if the text is one column."""
    usual = [layout(text, mark) for mark in USUAL_SEPARATORS if mark in text]
    fitting = [found for found in usual if found.width > 1 and not _is_punctuation(found)]
    if not any(found.regularity > 0.8 for found in fitting):
        rare = [layout(text, mark) for mark in _RARE_SEPARATORS if mark in text]
        fitting += [
            f for f in rare if f.regularity > 0.9 and len(f.rows[0]) == f.width and not _is_punctuation(f)
        ]
    return max(fitting, key=_merit, default=None)


def _merit(found: Layout) -> tuple[float, bool, int]:
    """Rows that it does not cut at all count most against a separator; ragged ones count less."""
    cut = sum(len(row) > 1 for row in found.rows) / len(found.rows)
    return round(cut + found.regularity / 2, 2), not _is_spaced(found), found.width


def _is_spaced(found: Layout) -> bool:
    later = [cell for row in found.rows for cell in row[1:] if cell]
    return sum(cell[0] == " " for cell in later) * 2 > len(later)


def _is_punctuation(found: Layout) -> bool:
    """As commas in a list of names are: the first line has none, and they are spaced or rare."""
    if len(found.rows[0]) > 1:
        return False
    cut = sum(len(row) > 1 for row in found.rows)
    return (_is_spaced(found) and found.width < 4) or (cut * 2 < len(found.rows) and found.width < 3)
