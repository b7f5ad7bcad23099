"""One sheet of an OpenDocument spreadsheet (.ods), with its cells as they were shown when it was saved.

Rows are streamed, to keep memory flat; odfdo reads their marked-up text and times, and writes the rejects.
python-calamine is not used: it gives 7 for `00007`, drops errors and merged cells without a word, and a
large repeat count makes it abort the process.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from marcamc.core.diagnostics import Unreadable
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source
from marcamc.core.spreadsheet import MAX_SHEET_ROWS
from marcamc.tables.archive import BOMB_RATIO, BOMB_SIZE, Archive, Element, local
from marcamc.tables.base import Problem
from marcamc.tables.sheet import MAX_COLUMNS, GridRow, RowCount, column_letters
from marcamc.tables.workbook import OUTLINE_ROWS, Tab, Workbook, error_cell, unsaved_formula
from marcamc.tables.xlsx.number_formats import general, without_midnight

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_MIMETYPE = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
_LAST_COLUMN = 16_384
_CELL_SIZE = 20
"""The bytes that a repeated cell counts for, beside its text."""
_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)|Err:\d+")
_FIGURES = re.compile(r"\d(?:[\d.,\xa0\u202f]*\d)?")
_DECIMAL_COMMA = str.maketrans(",.\xa0\u202f", ".,,,")


class _Spreadsheet(Archive):
    def _open(self) -> None:
        super()._open()
        manifest = "meta-inf/manifest.xml"
        if manifest in self._parts and self.whole(manifest).find(".//{*}encryption-data") is not None:
            raise Unreadable("SHT002", "is a spreadsheet with a password.", file=self._path.name)

    def content(self) -> Iterator[tuple[Tab, Element]]:
        """Yield each column, row and end of a sheet, with its sheet. A sheet's `part` is its number."""
        hidden, number = set(), 1
        for element in self.elements("content.xml", "style", "table-column", "table-row", "table"):
            if element.tag == f"{STYLE}style" and element.find(f"*[@{TABLE}display='false']") is not None:
                hidden.add(element.get(f"{STYLE}name"))
            sheet = (
                element if element.tag == f"{TABLE}table" else next(element.iterancestors("{*}table"), None)
            )
            if sheet is not None and sheet.getparent().tag == f"{OFFICE}spreadsheet":
                is_hidden = sheet.get(f"{TABLE}style-name") in hidden
                yield Tab(sheet.get(f"{TABLE}name", ""), str(number), is_hidden), element
                number += element is sheet

    def outlines(self) -> dict[Tab, list[int]]:
        """Count the values in each sheet's first filled rows."""
        found: dict[Tab, list[int]] = {}
        for tab, element in self.content():
            fills = found.setdefault(tab, [])
            if local(element) == "table-row" and len(fills) < OUTLINE_ROWS:
                filled = [cell for cell in element if cell.get(f"{OFFICE}value-type") or _paragraphs(cell)]
                if fill := sum(_count(cell, "columns-repeated") for cell in filled):
                    fills += [fill] * min(_count(element, "rows-repeated"), OUTLINE_ROWS)
        return found


def _count(element: Element, name: str) -> int:
    count = int(element.get(f"{TABLE}number-{name}", 1))
    if count < 1:
        raise ValueError(f"it has number-{name}={count}")
    return count


def _paragraphs(cell: Element) -> list[Element]:
    """Find a cell's paragraphs, but not those of its comment or of a drawing."""
    return [p for part in cell if str(part.tag).startswith(TEXT) for p in part.iter(f"{TEXT}p", f"{TEXT}h")]


def _number(stored: str, shown: str, scale: int) -> str:
    """Give a number as shown, but with a decimal point and no power of ten: `1.234,50 €` is `1,234.50 €`."""
    if not shown.strip("#") or re.search(r"\dE[+-]?\d", shown):
        return general(stored)
    figures = _FIGURES.search(shown)
    if not figures or figures[0].isdecimal():
        return shown

    def distance(reading: str) -> float:
        is_number = re.fullmatch(r"\d+(?:,\d{3})*(?:\.\d+)?", reading)
        return abs(float(reading.replace(",", "")) - abs(float(stored)) * scale) if is_number else 1e308

    if re.fullmatch(r"\d{1,3}\.\d{3}", figures[0]) and distance(figures[0].replace(".", "")) < 1e-9:
        # The stop may mark thousands, or belong to a class number. The plain value is true of both.
        return shown if figures[0].startswith("0") else shown.replace(figures[0], figures[0].replace(".", ""))
    swapped = figures[0].translate(_DECIMAL_COMMA)
    return shown.replace(figures[0], swapped) if distance(swapped) < min(distance(figures[0]), 1) else shown


class OdsTable(Workbook):
    @staticmethod
    def detect(source: Source) -> bool:
        is_named = source.suffix == ".ods" and not re.search(rb"xl/|\[Content_Types\]", source.head)
        return source.head.startswith(b"PK\x03\x04") and (is_named or _MIMETYPE in source.head[:200])

    @staticmethod
    def sheet_names(path: Path) -> list[str]:
        with _Spreadsheet(path) as book:
            return [tab.name for tab, fills in book.outlines().items() if fills]

    def _read(self) -> None:
        self._room = max(BOMB_SIZE, BOMB_RATIO * self.path.stat().st_size)
        self._iso_dates, self._has_iso_date = RowCount(), False
        with _Spreadsheet(self.path) as book:
            outlines = book.outlines()
            chosen = self._choose(list(outlines), outlines.__getitem__)
            self._load(self._grid_of(element for tab, element in book.content() if tab == chosen))
        if self._iso_dates.count:
            problem = "show no full year, or put day and month first in figures; they are read as YYYY-MM-DD"
            self._note("SHT036", f"dates in {self._iso_dates} {problem}.")

    def _grid_of(self, elements: Iterable[Element]) -> Iterator[GridRow]:
        number, place = 1, 0
        for element in elements:
            is_hidden = element.get(f"{TABLE}visibility", "visible") != "visible"
            if local(element) == "table":
                return
            if local(element) == "table-column":
                first, place = place, place + _count(element, "columns-repeated")
                self._hidden.update(range(first, min(place, MAX_COLUMNS)) if is_hidden else ())
                continue
            first, number = number, number + _count(element, "rows-repeated")
            self._has_iso_date = False
            cells, problems = self._row(element, first)
            if problems or "".join(cells).strip():
                if number - 1 > MAX_SHEET_ROWS:
                    raise self._past_limit(f"has values past row {MAX_SHEET_ROWS:,}", first)
                self._repeat(number - first - 1, sum(len(cell) + _CELL_SIZE for cell in cells), first)
                for copy in range(first, number):
                    if is_hidden:
                        self._hidden_rows.add(copy)
                    if self._has_iso_date:
                        self._iso_dates.add(copy)
                    yield GridRow(copy, cells, problems)

    def _row(self, row: Element, number: int) -> tuple[list[str], list[Problem]]:
        cells: list[str] = []
        problems: list[Problem] = []
        end = 0
        for cell in row.iterchildren("{*}table-cell", "{*}covered-table-cell"):
            place, end = end, end + _count(cell, "columns-repeated")
            if len(cell) and cell.find(f"{OFFICE}annotation") is not None:
                self._comments.append(f"{column_letters(place)}{number}")
            if not (value := self._value(cell, number)):
                if not (formula := cell.get(f"{TABLE}formula")) or _paragraphs(cell):
                    continue
                value = re.sub(r"^\w+:", "", formula)
                problem: Problem | None = unsaved_formula(place, value)
            else:
                is_error = cell.get(f"{TABLE}formula") and _ERROR.fullmatch(value)
                problem = error_cell(place, value) if is_error else None
            if end > _LAST_COLUMN:
                raise self._past_limit(f"has values past column {_LAST_COLUMN:,}", number)
            self._repeat(end - place - 1, len(value) + _CELL_SIZE, number)
            cells += [""] * (place - len(cells)) + [value] * (end - place)
            if problem:
                problems += [replace(problem, column=column) for column in range(place, end)]
            if (rows := _count(cell, "rows-spanned")) > 1:
                self._merged.setdefault(number, []).append((place, number + rows - 1))
        return cells, problems

    def _value(self, cell: Element, number: int) -> str:
        kind = cell.get(f"{OFFICE}value-type")
        shown = "\n".join(self._text(paragraph, number) for paragraph in _paragraphs(cell))
        if kind == "boolean" and (stored := cell.get(f"{OFFICE}boolean-value")):
            return "false" if stored.lower() in ("false", "0") else "true"
        if kind == "date" and (stored := cell.get(f"{OFFICE}date-value")):
            if stored[:4] in shown and not re.match(r"\d\d?[./-] ?\d\d?[./-]", shown):
                return without_midnight(shown)
            self._has_iso_date |= bool(shown)
            return without_midnight(stored.replace("T", " "))
        if kind in ("float", "percentage", "currency") and (stored := cell.get(f"{OFFICE}value")):
            return _number(stored, shown, 100 if kind == "percentage" else 1)
        if not shown and (stored := cell.get(f"{OFFICE}time-value")):
            from odfdo.datatype import Duration

            return str(Duration.decode(stored))
        return shown or str(cell.get(f"{OFFICE}string-value", ""))

    def _text(self, paragraph: Element, number: int) -> str:
        if len(paragraph):
            import odfdo
            from lxml import etree

            if any(not isinstance(part.tag, str) for part in paragraph.iter()):
                raise ValueError(f"row {number} has an XML entity or comment in a cell")
            self._links += len(paragraph.findall(f".//{TEXT}a"))
            etree.strip_tags(paragraph, f"{TEXT}a", f"{TEXT}span")  # odfdo would add a link's address
            for blanks in paragraph.iter(f"{TEXT}s"):
                self._repeat(abs(int(blanks.get(f"{TEXT}c", 1))), 1, number)
            return odfdo.Element.from_tag(paragraph).inner_text
        return str(paragraph.text or "")

    def _repeat(self, copies: int, size: int, number: int) -> None:
        """Count repeated content against the limit, since a few bytes may stand for a billion cells."""
        self._room -= copies * size
        if self._room < 0:
            size_limit = f"{BOMB_SIZE // 10**6} MB and {BOMB_RATIO} times the file's size"
            raise self._past_limit(f"repeats rows, cells or blanks to more than {size_limit}", number)

    def _past_limit(self, problem: str, row: int) -> Unreadable:
        message = f"the sheet {problem}, which is past the limit. If it is sound, save it as CSV."
        return Unreadable(
            "RUN009", message, file=self.path.name, location=f"row {row}", table=self.name, row=row
        )

    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        """Write the rows to a new spreadsheet as they were shown, in text cells."""
        import odfdo

        wanted, sheet = set(numbers), odfdo.Table("Rejected")
        rows = (row.cells for row in self.rows() if row.number in wanted)
        for cells in chain([[column.name for column in self.columns]], rows):
            row = odfdo.Row()
            row.set_values(list(cells))
            sheet.append_row(row, clone=False)
        document, packed = odfdo.Document("spreadsheet"), io.BytesIO()
        document.body.clear()
        document.body.append(sheet)
        document.save(packed)
        rejects.open(self.name, ".ods", beside=beside)[1].write(packed.getvalue())
