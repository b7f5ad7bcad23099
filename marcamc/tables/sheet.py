"""The base of text tables and workbooks: a grid of cells, with a header somewhere near its top."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple, Unpack

from marcamc.core.diagnostics import Details, Log, Unreadable, plural, quote
from marcamc.core.options import Options
from marcamc.core.scratch import Spool
from marcamc.tables.base import Column, Problem, Row, Table

MAX_COLUMNS = 2000
"""Columns that have a name or a value."""
_WINDOW = 100
"""How many rows, not counting empty ones, are looked at to find the header."""
_LONGEST_LABEL = 100
_TAG = re.compile(r"=?\d{3}(?:[ _#\\\d]{0,3}[$|_ ]?[a-z]|[ _#\\\d]{0,3}\$\d)?(?![\w.-])")
_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|totales|totaux|sum|suma|somme|summe|gesamt|insgesamt):?")
_UNIT = re.compile(
    r"(?i)[(\[]?(?:in )?(?:(?:lin(?:ear)?|cu(?:bic)?)\.? ?)?"
    r"(?:ft|feet|in|inches|[cm]?m|met(?:re|er)s|lf|cf|lfm|ml|k?g|[kmg]b|pp?|pages|boxes|folders|items|vols"
    r"|volumes|years?|y{4}(?:-mm-dd)?|[dm]{2}[/.][dm]{2}[/.]y{4}|usd|eur|gbp|[$€£%])\.?[)\]]?"
)
_VALUE = re.compile(r"[\W_]*+\d[\W\d_]*+|https?://\S+")


class GridRow(NamedTuple):
    """A row as it stands in the file. One with no text at all is never made."""

    number: int
    cells: list[str]
    problems: Sequence[Problem] = ()


class RowCount:
    """A count of rows, which prints as `row 4` or as `12 rows (4, 9, 11, 12, 20 …)`."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, number: int) -> None:
        self.count += 1
        if self.count <= 5:
            self._first.append(number)

    def __str__(self) -> str:
        if self.count == 1:
            return f"row {self._first[0]}"
        more = " …" if self.count > 5 else ""
        return f"{plural(self.count, 'row')} ({', '.join(map(str, self._first))}{more})"


class Sheet(Table):
    """Reads the file once, into a spool, since any row may bring a column that the header lacks."""

    def __init__(self, path: Path, options: Options, log: Log) -> None:
        self.path, self.name, self.files = path, path.stem, [path]
        self.facts = {}
        self.header_row = 0
        """The number of the row that names the columns, or 0 if none does."""
        self._options, self._log = options, log
        self._grid: Spool[tuple[int, list[str], Sequence[Problem]]] = Spool(500)
        self._places: list[int] = []
        self._header_width = 0
        self._hidden: set[int] = set()
        """The places of the columns that a workbook hides."""

    def _note(self, code: str, message: str, row: int | None = None, /, **details: Unpack[Details]) -> None:
        details |= {"file": self.path.name, "table": self.name}
        if row:
            details |= {"row": row, "location": f"row {row}"}
        self._log.add(code, message, **details)

    def _note_cells(
        self, code: str, wording: str, row: int, cells: Sequence[str], noun: str = "the row"
    ) -> None:
        """Report cells, quoted at the wording's `{}`. The finding's `problem` has `noun` there."""
        text = joined(cells)
        self._note(code, wording.format(quote(text)), row, value=text, problem=wording.format(noun))

    def _load(self, grid: Iterable[GridRow]) -> None:
        rows = iter(grid)
        top = list(islice(rows, _WINDOW))
        header = self._take_header(top, rows)
        self._header_width = len(header)
        last_heading = self.header_row
        if header and top and _is_row_of_units(top[0], top[1:]):
            last_heading, units, _ = top.pop(0)
            self._note_cells("SHT015", "{} gives units, and is not read as a record.", last_heading, units)
        filled = {place for place, name in enumerate(header) if name.strip()}
        known, last = 0, self.header_row
        for number, cells, problems in self._records(chain(top, rows), header, last_heading):
            while known in filled:
                known += 1
            if len(cells) > known and any(cells[known:]):
                filled.update(place for place in range(known, len(cells)) if cells[place].strip())
                self._refuse_width(len(filled), number)
            self._grid.append((number, cells, problems))
            last = number
        self._refuse_width(len(filled), self.header_row)
        self._places, self.size = sorted(filled), last
        self.columns = self._named(header)
        self.facts["header_row"] = self.header_row or None

    def _records(self, rows: Iterator[GridRow], header: list[str], number: int) -> Iterator[GridRow]:
        """The rows after row `number`, but for a repeated header and the totals at the foot."""
        held, empty = None, 0
        for row in rows:
            empty, number = empty + row.number - number - 1, row.number
            if len(header) > 1 and row.cells == header:
                self._note("SHT015", "the row repeats the column names, and is not read as a record.", number)
                continue
            if held:
                yield held
            held = row
        self.facts["empty_rows"] = empty
        if held is None:
            return
        first, *others = [cell.strip() for cell in held.cells if cell.strip()] or [""]
        if _TOTAL.fullmatch(first) and all(map(_VALUE.fullmatch, others)):
            self._note_cells("SHT015", "{} is a total, and is not read as a record.", held.number, held.cells)
            return
        if not others and len(header) > 3 and len(self._grid) > 1:
            wording = "the last row holds only {}, and is read as a record all the same."
            self._note_cells("SHT016", wording, held.number, [first], "one cell")
        yield held

    def _refuse_width(self, columns: int, row: int) -> None:
        if columns > MAX_COLUMNS:
            problem = f"the sheet has more columns than the limit of {MAX_COLUMNS:,}."
            raise Unreadable(
                "RUN009", problem, file=self.path.name, location=f"row {row}", table=self.name, row=row
            )

    def _take_header(self, top: list[GridRow], rest: Iterator[GridRow]) -> list[str]:
        """The header's cells. It and the rows above it are taken out of `top`."""
        wanted = self._options.header_row
        if wanted:
            while top and top[-1].number < wanted and (more := list(islice(rest, _WINDOW))):
                self._report_titles(top)
                top[:] = more
            index = next((i for i, row in enumerate(top) if row.number == wanted), None)
            if index is None:
                message = f"row {wanted} is named as the header row, but it is empty."
                raise Unreadable("SHT004", message, file=self.path.name)
        elif not top:
            raise Unreadable("SHT004", "has no rows.", file=self.path.name)
        elif (index := _template_header(top)) is None:
            index = find_header([row.cells for row in top], [row.number for row in top])
            for upper in (index, index - 1):
                if 0 <= upper < len(top) - 2 and (names := _two_tiers(*top[upper : upper + 2])):
                    wording = "this row and the next are read as one header: {}."
                    self._note_cells("SHT017", wording, top[upper].number, names, "their names are joined")
                    top[upper : upper + 2], index = [top[upper + 1]._replace(cells=names)], upper
                    break
        self._report_titles(top[:index])
        del top[:index]
        if not wanted and is_data(top[0].cells, [row.cells for row in top[1:]]):
            wording = (
                "{} looks like data and not like column names, so it is read as a row, "
                "and the columns are called by their letters."
            )
            self._note_cells("SHT011", wording, top[0].number, top[0].cells)
            return []
        self.header_row, cells, problems = top.pop(0)
        for problem in problems:
            self._note(
                problem.code, problem.message, self.header_row, value=problem.value, problem=problem.problem
            )
        return cells

    def _report_titles(self, rows: list[GridRow]) -> None:
        self.captions = self.captions or [joined(row.cells) for row in rows[:3]]
        for row in rows:
            wording = "{} stands above the column names, and is not read as a record."
            self._note_cells("SHT010", wording, row.number, row.cells)

    def _named(self, header: list[str]) -> list[Column]:
        given = [_one_line(header[place]) if place < len(header) else "" for place in self._places]
        reserved, taken, columns = {name.casefold() for name in given}, {"@row"}, []
        for place, name in zip(self._places, given, strict=True):
            base = unique = name or f"Column {column_letters(place)}"
            copy = 1
            while unique.casefold() in taken or (unique != name and unique.casefold() in reserved):
                copy += 1
                unique = f"{base} ({copy})"
            if unique != name and header:
                fault = f"repeats the name {quote(name)}" if name else "has values but no name"
                message = f"column {column_letters(place)} {fault}, and is called {quote(unique)}."
                self._note("SHT013" if name else "SHT012", message, self.header_row, column=unique)
            taken.add(unique.casefold())
            columns.append(Column(unique))
            if place in self._hidden:
                self.facts.setdefault("hidden_columns", []).append(unique)
        return columns

    def _cells(self) -> Iterator[tuple[int, list[str], Sequence[Problem]]]:
        """The rows under the header, as they stand in the file."""
        return iter(self._grid)

    def rows(self) -> Iterator[Row]:
        places, count = self._places, len(self._places)
        width = places[-1] + 1
        index_of = {place: index for index, place in enumerate(places)}
        for number, cells, problems in self._cells():
            padded = cells + [""] * (width - len(cells))
            if problems:
                problems = [
                    problem
                    if problem.column is None
                    else replace(problem, column=index_of.get(problem.column))
                    for problem in problems
                ]
            yield Row(
                number, padded[:count] if width == count else [padded[p] for p in places], False, problems
            )

    def close(self) -> None:
        self._grid = Spool()


def _one_line(name: str) -> str:
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\ufeff]", " ", name).split())


def column_letters(place: int) -> str:
    """`A` for 0, and `AA` for 26."""
    more, last = divmod(place, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + last)


def joined(cells: Sequence[str]) -> str:
    """The filled cells on one line, for a message."""
    return " | ".join(" ".join(cell.split()) for cell in cells if cell.strip())


def is_label(cell: str) -> bool:
    """Whether a cell could name a column. A MARC tag could; a number, a date or a paragraph could not."""
    cell = cell.strip()
    return len(cell) <= _LONGEST_LABEL and (not _VALUE.fullmatch(cell) or bool(_TAG.match(cell)))


def find_header(rows: Sequence[Sequence[str]], numbers: Sequence[int]) -> int:
    """Which of a sheet's first rows names the columns. Titles and labels of groups are sparser."""
    fills = [sum(1 for cell in row if cell.strip()) for row in rows]
    usual = sorted(fills)[len(fills) * 3 // 4]

    def labels(index: int) -> bool:
        return all(map(is_label, rows[index]))

    def is_preamble(index: int) -> bool:
        """Such as `Exported: | 2024-05-01`, or a line that an empty row parts from a fuller header."""
        for later in range(index + 1, min(index + 12, len(rows) - 1)):
            if fills[later] > fills[index] and fills[later] >= usual and labels(later):
                parted = numbers[later] - numbers[later - 1] > 1 and max(fills[:later]) < fills[later]
                return parted or not labels(index) or _is_caption(rows[index])
        return False

    for index, fill in enumerate(fills):
        if fill * 2 > usual and not is_preamble(index):
            # A header that names few of its columns is still the header, if data comes straight after it.
            above = index - 1
            if (
                index
                and fills[above] > 1
                and labels(above)
                and not labels(index)
                and not _is_caption(rows[above])
            ):
                return above
            return index
    return 0


def _template_header(top: list[GridRow]) -> int | None:
    """Find the last heading row of ArchivesSpace's import sheet, whose first column labels those rows."""
    labels = [row.cells[0].strip().casefold() if row.cells else "" for row in top[:10]]
    for index, label in enumerate(labels):
        if re.match(r"(?:archivesspace )?field code\b", label):
            following = labels[index + 1 : index + 2]
            if following == ["field name"]:
                return index + 1
            if following == [""]:
                return index
    return None


def _is_row_of_units(row: GridRow, below: list[GridRow]) -> bool:
    """Whether a row holds nothing but units, such as `ft` or `(cm)`, over columns of numbers."""
    filled = {place: cell.strip() for place, cell in enumerate(row.cells) if cell.strip()}
    if not all(map(_UNIT.fullmatch, filled.values())):
        return False
    under = [other.cells[place] for other in below for place in filled if place < len(other.cells)]
    values = [cell.strip() for cell in under if cell.strip()]
    return sum(bool(_VALUE.fullmatch(value)) for value in values) * 2 > len(values)


def _two_tiers(upper: GridRow, lower: GridRow) -> list[str]:
    """The names in a header where `Dates` spans `From` and `To`, and `Title` both rows; or none."""
    groups: list[tuple[str, list[str]]] = []
    for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
        if above.strip() or not groups or not below.strip():
            groups.append((above.strip(), []))
        groups[-1][1].append(below.strip())
    spans = [parts for name, parts in groups if any(parts)]
    is_tiered = (
        lower.number == upper.number + 1
        and any(name and parts == [""] for name, parts in groups)
        and all(len(parts) > 1 and all(parts) for parts in spans)
        and all(name for name, parts in groups if any(parts))
        and all(map(is_label, upper.cells + lower.cells))
    )
    return [f"{name} {part}".strip() for name, parts in groups for part in parts] if is_tiered else []


def _is_caption(row: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return cells[0].startswith("#") or (":" in cells[0] and not cells[-1].endswith(":") and len(cells) <= 2)


def is_data(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a would-be header has numbers, dates or codes of just the pattern of those under it."""
    filled = [(place, cell.strip()) for place, cell in enumerate(row) if cell.strip()]
    alike = 0
    for place, cell in filled:
        if re.search(r"\d", cell) and not _TAG.match(cell):
            under = [_pattern(other[place]) for other in below if place < len(other) and other[place].strip()]
            alike += bool(under) and under.count(_pattern(cell)) * 3 >= len(under)
    return alike >= 2 or (alike == 1 and len(filled) <= 4)


def _pattern(cell: str) -> str:
    return "9" if _VALUE.fullmatch(cell.strip()) else re.sub(r"\d+", "9", cell.strip()[:40])
