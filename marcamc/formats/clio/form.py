"""The entry form (Falk, Figure 1) as a sheet: one row an entry, one column a box."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core import text
from marcamc.core.diagnostics import Details, Diagnostic, Log, MarcamcError, Rejected, Unreadable, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, Rejects
from marcamc.core.record import Record
from marcamc.core.scratch import Spool
from marcamc.core.source import Source
from marcamc.core.spreadsheet import MAX_CELL, CsvWriter, XlsxWriter, fitted
from marcamc.formats.base import ParallelWriter
from marcamc.formats.clio.entry import ENTRY_LIMIT, TAGS, ClioEntry, encodable
from marcamc.formats.clio.headers import CITATION, HEADERS, boxes_named, is_form, is_unlettered_box
from marcamc.formats.clio.reader import ClioReader
from marcamc.tables.registry import detect_table, open_table

if TYPE_CHECKING:
    from marcamc.formats.clio.mapping import EntryMapping
    from marcamc.tables.base import Row, Table

_ZIP = b"PK\x03\x04"
_LINE_BREAK = re.compile(r"[\r\n]+")
_WORKBOOK_TEXTS = re.compile(r"(?i)(?:strings|sheet\d*|content)\.xml$")
_CELL_TEXT = re.compile(r"<(?:\w+:)?[tp](?: [^<>]*)?>([^<]{1,60})<")

FormRow = tuple[list[str], dict[str, str]]
"""The text of each box, and the other cells by their column's name."""


def _open(source: Source, options: Options, log: Log) -> Table:
    """Open the sheet. Text that no table format claims is still tried as CSV."""
    return open_table(source.seekable_path(), detect_table(source) or "csv", options, log)


def _is_form_workbook(source: Source) -> bool:
    """Reading a workbook is slow, so it is read only if its first texts could be a form's headers."""
    import zipfile
    import zlib

    if detect_table(source) is None:
        return False
    try:
        with zipfile.ZipFile(source.seekable_path()) as package:
            names = [name for name in package.namelist() if _WORKBOOK_TEXTS.search(name)]
            starts = b"".join([package.open(name).read(50_000) for name in names[:20]])
        texts = _CELL_TEXT.findall(starts.decode("utf-8", "replace"))
        if not is_form([name for name, box in zip(texts, boxes_named(texts), strict=True) if box]):
            return False
        with closing(_open(source, Options(), Log(Spool()))) as table:
            return is_form([column.name for column in table.columns])
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, MarcamcError):
        return False  # the reader of workbooks says what is wrong with it


class FormReader(ClioReader):
    @staticmethod
    def detect(source: Source) -> bool:
        if source.head.startswith(_ZIP):
            return _is_form_workbook(source)
        lines = text.head_text(source)[:5000].split("\n")[:12]
        rows = (line.split(mark) for line in lines for mark in ",;\t|" if line.count(mark) > 1)
        return any(map(is_form, rows))

    def __init__(self, source: Source, options: Options) -> None:
        self._rejected: Spool[int] = Spool()
        super().__init__(source, options)
        self._table = _open(source, options, self.file_log)
        self._names = [column.name for column in self._table.columns]
        self._boxes = boxes_named(self._names)
        self._row = 0

    def frames(self) -> Iterator[Frame]:
        if "XE" not in self._boxes:
            problem = f"none of its columns, {quote(', '.join(self._names))}, is the title's box, E."
            raise Unreadable("CLO001", problem, value=", ".join(self._names))
        untagged = [name for name, box in zip(self._names, self._boxes, strict=True) if not box]
        if printed := list(filter(is_unlettered_box, untagged)):
            problem = f"the form gives no letter to {', '.join(map(quote, printed))}; kept in a local field."
            self.file_log.add("CLO019", problem, value=", ".join(printed))
        if others := [name for name in untagged if name not in printed]:
            problem = f"the form has no box for {', '.join(map(quote, others))}; kept in a local field."
            self.file_log.add("CLO016", problem, value=", ".join(others))
        number = self._boxes.index("XB") if "XB" in self._boxes else None
        for row in self._table.rows():
            self._row, place = row.number, f"row {row.number}"
            if number is not None:
                self.check_number(row.cells[number], place, row.number)
            yield Frame(place, str(row.number).encode(), self._problem(row) or row.cells)

    def _problem(self, row: Row) -> Rejected | None:
        """Report what is wrong with a row. Returns why it cannot be used, if it cannot."""
        for found in row.problems:
            if found.column is None and found.unusable:
                return Rejected(found.code, found.message, row=row.number)
            where: Details = {"location": f"row {row.number}", "row": row.number}
            if found.column is not None:
                name, cell = self._names[found.column], row.cells[found.column]
                where |= {"location": f"row {row.number}, column {name}", "column": name, "value": cell}
            message = f"{found.message}; it is kept as text." if found.unusable else found.message
            self.log.add(found.code, message, **where)
        if sum(map(len, row.cells)) > ENTRY_LIMIT:
            problem = f"the row has more than {ENTRY_LIMIT:,} characters, the limit for an entry."
            return Rejected("RUN009", problem, row=row.number)
        return None

    def decoder(self) -> Decoder:
        return partial(_decode, self.mapping, self._names, self._boxes)

    def fraction_read(self) -> float | None:
        return self._row / self._table.size if self._table.size else None

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        self._rejected.append(int(raw))

    def finish(self, rejects: Rejects | None) -> None:
        if rejects and self._rejected:
            self._table.save(self._rejected, rejects, beside=False)
        if self.options.sheet is not None:  # or else SHT030 has named the other sheets
            from marcamc.tables.left_out import left_out_of, report_left_out

            others = left_out_of(self._table.path, self.source.name, [self._table])
            report_left_out(list(others), self.file_log, is_known=True)

    def close(self) -> None:
        self._table.close()
        super().close()


def _decode(
    mapping: EntryMapping, names: Sequence[str], boxes: Sequence[str], frame: Frame, log: Log
) -> Record:
    lines, others, citation = [], [], {}
    for name, box, cell in zip(names, boxes, frame.data, strict=True):
        if not (cell and (cell := cell.replace("\t", " ").strip())):
            continue
        if not box:
            others.append((name, cell))
        elif box in CITATION:
            citation[box] = " ".join(cell.split())
        elif "\n" not in cell and "\r" not in cell:
            lines.append((box, cell))
        else:
            lines += [(box, line) for line in map(str.strip, _LINE_BREAK.split(cell)) if line]
    if citation:
        journal = [line for tag, line in lines if tag == "XG"]
        lines = [line for line in lines if line[0] != "XG"] + [("XG", _source(journal, citation))]
    lines.sort(key=itemgetter(0))
    try:
        return mapping.record(ClioEntry(lines, others), log)
    finally:
        log.entries = [_in_cell(found, names, frame) for found in log.entries]


def _in_cell(found: Diagnostic, names: Sequence[str], frame: Frame) -> Diagnostic:
    """Give a finding its row, and its column if just one cell holds its value."""
    columns = [
        name for name, cell in zip(names, frame.data, strict=True) if found.value and found.value in cell
    ]
    return found._replace(row=int(frame.raw), column=columns[0] if len(columns) == 1 else None)


def _source(journal: list[str], citation: dict[str, str]) -> str:
    """The parts that the printed form divides box G into, as they were keyed: `Journal 1978 12(1): 75-87`."""
    year, volume, issue, pages = (citation.get(name, "") for name in CITATION)
    numbering = volume + (f"({issue.strip('()')})" if issue else "")
    return ": ".join(filter(None, (" ".join(filter(None, (*journal, year, numbering))), pages)))


class FormWriter(ParallelWriter[FormRow]):
    """Workers make the rows. They wait in a spool, since the last record may bring a column of its own."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from marcamc.formats.clio.mapping import EntryMapping

        self._encoding = text.codec(options.output_encoding or "utf-8", "--output-encoding")
        self._mapping = EntryMapping(options)
        self._is_workbook = path is not None and path.name.lower().removesuffix(".gz").endswith(".xlsx")
        super().__init__(path, options, outputs)
        self._stream = outputs.file(path)
        self._rows: Spool[list[str]] = Spool(500)
        self._others: dict[str, str] = {}
        """The columns that are no box, each with an empty cell."""

    def encoder(self) -> Callable[[Record, Log], FormRow]:
        return partial(_encode, self._mapping, None if self._is_workbook else self._encoding)

    def write_encoded(self, row: FormRow) -> None:
        cells, others = row
        self._others |= dict.fromkeys(others, "")
        self._rows.append([*cells, *(self._others | others).values()])

    def finish(self, log: Log) -> None:
        header = [*HEADERS, *self._others]
        rows = (row + [""] * (len(header) - len(row)) for row in self._rows)
        if self._is_workbook:
            with closing(XlsxWriter(header, self.options.now())) as workbook:
                for row in rows:
                    workbook.write(row)
                workbook.save(self._stream)
        else:
            writer = CsvWriter(self._stream, self._encoding)
            for row in chain([header], rows):
                writer.write(row)
        self._stream.flush()


def _encode(mapping: EntryMapping, encoding: str | None, record: Record, log: Log) -> FormRow:
    """A workbook has no `encoding`."""
    entry = mapping.entry(record, "clio-form", log)
    boxes, others = dict.fromkeys(TAGS, ""), dict[str, str]()
    for tag, line in entry.lines:
        boxes[tag] = f"{boxes[tag]}\n{line}" if boxes[tag] and line else boxes[tag] or line
    for label, cell in entry.others:
        others[label] = f"{others[label]}; {cell}" if label in others else cell
    cells = [_fitted(*named, encoding, log) for named in zip(HEADERS, boxes.values(), strict=True)]
    return cells, {name: _fitted(name, others[name], encoding, log) for name in others}


def _fitted(name: str, cell: str, encoding: str | None, log: Log) -> str:
    if encoding:
        return encodable(cell, encoding, log)
    kept = fitted(cell)
    if kept != cell:
        from marcamc.crosswalk.reverse import report_cut

        report_cut(f"column {name}", cell[len(kept) :], f"{MAX_CELL:,} characters", "a workbook", log)
    return kept
