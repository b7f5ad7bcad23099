"""The base of every kind of workbook: the choice of a sheet, merged and hidden cells, and rejects."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from marcamc.core.diagnostics import Log, Unreadable, nearest, plural, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.spreadsheet import XlsxWriter
from marcamc.tables.base import Problem
from marcamc.tables.sheet import RowCount, Sheet

OUTLINE_ROWS = 30
"""How many of a sheet's filled rows are looked at to tell a table from a cover."""


class Tab(NamedTuple):
    """One sheet of a workbook."""

    name: str
    part: str
    hidden: bool


def unsaved_formula(place: int, formula: str) -> Problem:
    message = f"the formula {quote(formula, 50)} has no saved value."
    return Problem(place, "SHT031", message, True, formula, "the formula has no saved value.")


def error_cell(place: int, error: str, whose: str = "the") -> Problem:
    message = f"the cell shows {whose} error {error}."
    return Problem(place, "SHT032", message, True, error, "the cell shows an error.")


class Workbook(Sheet):
    """One sheet of a workbook."""

    def __init__(self, path: Path, options: Options, log: Log) -> None:
        super().__init__(path, options, log)
        self._merged: dict[int, list[tuple[int, int]]] = {}
        """For the top row of cells that are merged downwards: each one's column and last row."""
        self._hidden_rows, self._links = RowCount(), 0
        self._comments: list[str] = []
        """The cells that have one, such as `B2`."""
        self._read()
        self._merged = {top: spans for top, spans in self._merged.items() if top > self.header_row}
        self._report()

    @abstractmethod
    def _read(self) -> None:
        """Call `_choose` and `_load`, and note the merged cells, hidden cells, links and comments."""

    def _report(self) -> None:
        if self._hidden_rows.count:
            self._note("SHT033", f"the sheet hides {self._hidden_rows}; hidden rows are read too.")
        if self._links:
            links = plural(self._links, "link")
            self._note("SHT035", f"the sheet has {links}: the text is read, not the address behind it.")
        if count := len(self._comments):
            cells = ", ".join(self._comments[:5]) + (" …" if count > 5 else "")
            self._note(
                "SHT035", f"the sheet has {plural(count, 'comment')} ({cells}); comments are not read."
            )
        if self._merged:
            rows = RowCount()
            for top in sorted(self._merged):
                rows.add(top)
            message = f"cells are merged downwards from {rows}; each row that they span gets the value."
            self._note("SHT034", message)

    def _choose(self, tabs: list[Tab], outline: Callable[[Tab], list[int]]) -> Tab:
        """Choose the sheet to read. `outline` counts the values in each of a sheet's first filled rows."""
        wanted = self._options.sheet
        if wanted is not None:
            wanted = str(wanted).strip()
            by_name = {str(number): tab for number, tab in enumerate(tabs, 1)}
            by_name |= {tab.name.strip().casefold(): tab for tab in tabs}
            if wanted.casefold() not in by_name:
                problem = f"has no sheet {quote(wanted)}. {nearest(wanted, [tab.name for tab in tabs])}"
                raise Unreadable("SHT005", problem, file=self.path.name)
            self.facts["sheet"] = by_name[wanted.casefold()].name
            return by_name[wanted.casefold()]
        outlines = {tab: fills for tab in tabs if (fills := outline(tab))}
        if not outlines:
            raise Unreadable("SHT004", "has no sheet with any value in it.", file=self.path.name)
        # The first sheet in sight that is a table, and not a cover or a page of instructions.
        chosen = min(outlines, key=lambda tab: (tab.hidden, sum(fill > 1 for fill in outlines[tab]) < 2))
        others = [quote(tab.name) + (" (hidden)" if tab.hidden else "") for tab in outlines if tab != chosen]
        if others:
            verb = "is" if len(others) == 1 else "are"
            self._note(
                "SHT030", f"the sheet {quote(chosen.name)} is read, and {', '.join(others)} {verb} not."
            )
        self.facts["sheet"] = chosen.name
        return chosen

    def _cells(self) -> Iterator[tuple[int, list[str], Sequence[Problem]]]:
        """Repeat a merged cell's value. `spanning` has, for a column, its last row and that value."""
        spanning: dict[int, tuple[int, str]] = {}
        for number, cells, problems in self._grid:
            for place, (last, value) in spanning.items():
                if number <= last:
                    cells = cells + [""] * (place + 1 - len(cells))
                    cells[place] = cells[place] or value
            for place, last in self._merged.get(number, ()):
                if place < len(cells):
                    spanning[place] = last, cells[place]
            yield number, cells, problems

    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        """Write the rows to a new .xlsx workbook as they were shown, in text cells."""
        wanted = iter(numbers)
        following = next(wanted, None)
        with closing(XlsxWriter([column.name for column in self.columns], self._options.now())) as book:
            for row in self.rows():
                if row.number == following:
                    book.write(row.cells)
                    following = next(wanted, None)
            book.save(rejects.open(self.name, ".xlsx", beside=beside)[1])
