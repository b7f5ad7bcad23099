"""Write CSV and workbooks whose cells a spreadsheet opens as text, and never runs."""

from __future__ import annotations

import codecs
import csv
import re
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from datetime import datetime
from typing import Any, BinaryIO

from marcamc.core.escapes import NOT_XML

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
"""East Asian spreadsheets take the full-width forms too."""
MAX_CELL = 32_767
"""Excel's limit, in UTF-16 code units."""
MAX_SHEET_ROWS = 1_048_576
_NEEDS_ESCAPE = re.compile(f"_(?=x[0-9A-Fa-f]{{4}}(?:_|{NOT_XML.pattern}))|{NOT_XML.pattern}")
_ESCAPE_LENGTH = len("_xFFFE_")


def is_formula(cell: str) -> bool:
    """Detect a formula, even behind apostrophes, so that taking one off always undoes `as_text`."""
    bare = cell.lstrip("'")
    return bare.lstrip().startswith(_FORMULA_STARTS) or bare.startswith(("\t", "\r"))


def as_text(cell: str) -> str:
    """Escape a cell with an apostrophe if a spreadsheet would otherwise run it as a formula."""
    return "'" + cell if is_formula(cell) else cell


def fitted(cell: str) -> str:
    """Truncate a text to the length that a workbook's cell holds."""
    always_fits = MAX_CELL // _ESCAPE_LENGTH
    if len(cell) <= always_fits:
        return cell
    added = (_ESCAPE_LENGTH - 1) * len(_NEEDS_ESCAPE.findall(cell[:MAX_CELL]))
    kept = cell[: max(always_fits, MAX_CELL - added)]
    while (excess := excel_length(kept) + added - MAX_CELL) > 0 and len(kept) > always_fits:
        kept = kept[: max(always_fits, len(kept) - (excess + 1) // 2)]
    return kept


def excel_length(cell: str) -> int:
    """Count a text's UTF-16 code units, as Excel does."""
    return len(cell.encode("utf-16-le", "surrogatepass")) // 2


def _escaped(cell: str) -> str:
    """Escape what XML cannot hold as `_xFFFE_`, which spreadsheets read back, and text that looks so."""
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", cell)


class CsvWriter:
    """CSV. In UTF-8 it has the byte order mark that Excel needs to see that it is."""

    def __init__(self, stream: BinaryIO, encoding: str = "utf-8") -> None:
        encoded = codecs.getwriter("utf-8-sig" if encoding == "utf-8" else encoding)(
            stream, "backslashreplace"
        )
        encoded.write("")
        self._rows = csv.writer(encoded)

    def write(self, cells: Iterable[object]) -> None:
        self._rows.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])


class XlsxWriter:
    """A workbook of text cells under a row of headings. Rows past a sheet's limit go on to another."""

    def __init__(self, headings: Sequence[str], now: datetime) -> None:
        from openpyxl import Workbook

        self._book = Workbook(write_only=True)
        self._headings, self._now = headings, now.replace(tzinfo=None)
        self._new_sheet()

    def _new_sheet(self) -> None:
        from openpyxl.styles import Font
        from openpyxl.utils import get_column_letter

        number = len(self._book.worksheets) + 1
        self._sheet = self._book.create_sheet("Records" if number == 1 else f"Records {number}")
        self._sheet.freeze_panes = "A2"
        for column in range(1, len(self._headings) + 1):
            self._sheet.column_dimensions[get_column_letter(column)].width = 28
        headings = [self._text_cell(_escaped(heading)) for heading in self._headings]
        for cell in headings:
            cell.font = Font(bold=True)
        self._sheet.append(headings)
        self._rows = 1

    def _text_cell(self, text: str) -> Any:
        """A cell that is text now, and stays so when it is edited."""
        from openpyxl.cell import WriteOnlyCell

        cell = WriteOnlyCell(self._sheet, text)
        cell.data_type, cell.quotePrefix = "s", is_formula(text)
        return cell

    def write(self, cells: Sequence[str]) -> None:
        if self._rows == MAX_SHEET_ROWS:
            self._new_sheet()
        texts = [cell if cell.isprintable() and "_x" not in cell else _escaped(cell) for cell in cells]
        # openpyxl takes "=…" for a formula and "#N/A" for an error.
        self._sheet.append(
            [self._text_cell(t) if is_formula(t) or t[:1] == "#" else t or None for t in texts]
        )
        self._rows += 1

    def save(self, stream: BinaryIO) -> None:
        """Write the workbook. Its only timestamp is `now`, so the same rows give the same bytes."""
        from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

        from openpyxl.writer.excel import ExcelWriter

        properties = self._book.properties
        properties.creator, properties.created, properties.modified = "marcamc", self._now, self._now
        with tempfile.TemporaryFile() as timed, tempfile.TemporaryFile() as timeless:
            ExcelWriter(self._book, ZipFile(timed, "w")).save()
            with ZipFile(timed) as parts, ZipFile(timeless, "w") as book:
                for part in parts.infolist():
                    entry = ZipInfo(part.filename)
                    entry.compress_type, entry.file_size = ZIP_DEFLATED, part.file_size
                    with parts.open(part) as content, book.open(entry, "w") as copy:
                        shutil.copyfileobj(content, copy)
            timeless.seek(0)
            shutil.copyfileobj(timeless, stream)

    def close(self) -> None:
        """Remove the temporary file of each sheet that was not saved."""
        for sheet in self._book.worksheets:
            unsaved: Any = sheet
            if not unsaved.closed:
                with suppress(OSError):
                    unsaved.close()
                    unsaved._writer.cleanup()


def write_sheet(
    stream: BinaryIO,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    now: datetime,
    *,
    as_workbook: bool,
) -> None:
    """Write a header and rows as a workbook dated `now`, or else as CSV."""
    if as_workbook:
        with closing(XlsxWriter(header, now)) as book:
            for row in rows:
                book.write(row)
            book.save(stream)
    else:
        sheet = CsvWriter(stream)
        sheet.write(header)
        for row in rows:
            sheet.write(row)
