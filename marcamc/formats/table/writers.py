"""Write records as a plain table, one row each: CSV, an Excel workbook or a dBASE III table."""

from __future__ import annotations

import re
import shutil
import tempfile
import unicodedata
from abc import abstractmethod
from collections import Counter
from itertools import count
from pathlib import Path
from typing import BinaryIO

from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.kinds import is_unimarc
from marcamc.core import spreadsheet
from marcamc.core.diagnostics import Log, MarcamcError, Rejected, plural
from marcamc.core.escapes import NOT_XML, escape, reference
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, is_standard_output
from marcamc.core.record import Record, is_authority
from marcamc.core.scratch import Spool
from marcamc.core.text import codec
from marcamc.formats.base import Writer
from marcamc.formats.table.columns import Columns


class _TableWriter(Writer):
    encoding = "utf-8"

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self.columns = Columns(options.columns)
        self.stream = outputs.file(path)
        self._name = None if is_standard_output(path) else str(path)
        self._escaped = self._unimarc = 0

    def write(self, record: Record, log: Log) -> None:
        if not self.options.columns and is_authority(record):
            problem = "this is authority data, and the default columns are for bibliographic records."
            raise Rejected("RUN014", f"{problem} Name its fields, as in --columns 001,1XX,4XX,5XX.")
        self.add_row([self.storable(cell) for cell in self.columns.row(record)], log)
        if self.columns.has_defaults and is_unimarc(str(record.leader), record.pairs):
            self._unimarc += 1

    def storable(self, cell: str) -> str:
        """Escape each character that the table cannot hold."""
        text = cell
        if not (cell.isascii() or self.encoding.startswith("utf")):
            cell = unicodedata.normalize("NFC", cell)  # a code page has é, but no accent on its own
            text = escape(cell, self.encoding)
        text = NOT_XML.sub(lambda match: reference(match[0]), text)
        self._escaped += text != cell
        return text

    @abstractmethod
    def add_row(self, cells: list[str], log: Log) -> None: ...

    def finish(self, log: Log) -> None:
        self.stream.flush()
        if left_out := self.columns.left_out:
            message = _tally_left_out(left_out, "field", log)
            log.add("TAB001", message, file=self._name, severity="info" if self.options.columns else None)
        if left_out := self.columns.subfields_left_out:
            log.add("TAB009", _tally_left_out(left_out, "subfield", log), file=self._name)
        if self._unimarc:
            message = (
                f"the default columns show the wrong fields of {plural(self._unimarc, 'UNIMARC record')}."
            )
            log.add("TAB011", message, file=self._name)
        for tag, times in self.columns.withheld.items():
            message = f"the table leaves out the nonpublic note ($x) of {plural(times, 'field')}."
            log.add("TAB008", message, file=self._name, tag=tag, subfield="x")
        if self._escaped:
            message = f"control characters or those that {self.encoding} lacks are written as &#xNNNN;."
            log.add("TAB003", f"in {plural(self._escaped, 'cell')}, {message}", file=self._name)


def _tally_left_out(left_out: Counter[str], noun: str, log: Log) -> str:
    """Enter in the report's tallies what no column takes, and return a message that names the commonest."""
    for name, times in left_out.items():
        log.count(f"{noun}s in no column", name, times)
    names = ", ".join(f"{name} ({times:,})" for name, times in left_out.most_common(12))
    return (
        f"the table leaves out {plural(left_out.total(), noun)}: {names}{' …' if len(left_out) > 12 else '.'}"
    )


class CsvWriter(_TableWriter):
    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self.encoding = codec(options.output_encoding or "utf-8", "--output-encoding")
        self._rows = spreadsheet.CsvWriter(self.stream, self.encoding)
        self._rows.write(map(self.storable, self.columns.names))
        self._guarded = 0

    def add_row(self, cells: list[str], log: Log) -> None:
        self._guarded += sum(map(spreadsheet.is_formula, cells))
        for name, cell in zip(self.columns.names, cells, strict=True):
            if len(cell) * 2 > spreadsheet.MAX_CELL and spreadsheet.excel_length(cell) > spreadsheet.MAX_CELL:
                message = f"{name} has {len(cell):,} characters, and Excel holds {spreadsheet.MAX_CELL:,}."
                log.add("TAB010", message, column=name)
        self._rows.write(cells)

    def finish(self, log: Log) -> None:
        super().finish(log)
        if self._guarded:
            cells = plural(self._guarded, "cell")
            message = f"an apostrophe is put before {cells} that could run as a formula."
            log.add("TAB007", message, file=self._name)


class XlsxWriter(_TableWriter):
    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        super().__init__(path, options, outputs)
        self._book = spreadsheet.XlsxWriter(
            [self.storable(name) for name in self.columns.names], options.now()
        )

    def add_row(self, cells: list[str], log: Log) -> None:
        fitted = [spreadsheet.fitted(cell) for cell in cells]
        for name, cell, kept in zip(self.columns.names, cells, fitted, strict=True):
            if len(kept) < len(cell):
                message = f"{name} has {len(cell):,} characters, and is cut to the {len(kept):,} of a cell."
                log.add("TAB002", message, column=name)
        self._book.write(fitted)

    def finish(self, log: Log) -> None:
        self._book.save(self.stream)
        super().finish(log)

    def close(self) -> None:
        self._book.close()


class DbaseWriter(_TableWriter):
    """Rows wait on disk until the last is in, so that each column is as wide as its longest cell."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from dbase_bridge.writing import MAX_COLUMNS
        from marcamc.tables.dbase import table_codec

        super().__init__(path, options, outputs)
        if (wanted := len(self.columns.names)) > MAX_COLUMNS:
            problem = f"--columns names {wanted}, and a dBASE III table has at most {MAX_COLUMNS}."
            raise MarcamcError("TAB005", problem)
        self.encoding = table_codec(options.output_encoding or "cp437", "--output-encoding")
        self._rows: Spool[list[str]] = Spool(200)
        self._widths = [1] * len(self.columns.names)

    def add_row(self, cells: list[str], log: Log) -> None:
        from dbase_bridge.memos import MAX_MEMO
        from dbase_bridge.writing import EDITABLE_MEMO

        sizes = [len(cell) if cell.isascii() else len(cell.encode(self.encoding)) for cell in cells]
        for name, size in zip(self.columns.names, sizes, strict=True):
            if size * 2 > MAX_MEMO:
                raise Rejected(
                    "TAB005", f"{name} has {size:,} bytes, which is too many for a memo.", column=name
                )
            if size > EDITABLE_MEMO:
                log.add("TAB006", f"the memo for {name} has {size:,} characters.", column=name)
        self._widths = list(map(max, self._widths, sizes))
        self._rows.append(cells)

    def finish(self, log: Log) -> None:
        from dbase_bridge import LimitError, TableWriter
        from dbase_bridge.writing import fitting_columns, is_dos_name

        columns = fitting_columns(dbase_names(self.columns.names), self._widths)
        with tempfile.TemporaryDirectory(prefix="marcamc-") as folder:
            table, today = Path(folder, "TABLE.DBF"), self.options.now().date()
            try:
                with TableWriter(table, columns, encoding=self.encoding, date=today) as writer:
                    for row in self._rows:
                        writer.append(row)
            except LimitError as error:
                raise MarcamcError("TAB005", f"{error}.", file=self._name) from None
            streams = {
                made: self.stream if made == table else self._beside(made.suffix)
                for made in sorted(Path(folder).iterdir())
            }
            for made, stream in streams.items():
                with made.open("rb") as content:
                    shutil.copyfileobj(content, stream)
        self._remove_stale_companions({made.suffix.lower() for made in streams}, log)
        if self._name and not is_dos_name(Path(self._name).name):
            log.add("TAB004", "its name is not one of at most 8 and 3 characters.", file=self._name)
        super().finish(log)

    def _remove_stale_companions(self, written: set[str], log: Log) -> None:
        """Remove an older table's memo and code page files, which readers would apply to the new table."""
        if self._name is None or self._name.lower().endswith(".gz"):
            return
        path = Path(self._name)
        # With no older table, a memo file is some other table's, and the new one makes no use of it.
        for suffix in (".cpg", ".dbt", ".fpt") if path.is_file() else (".cpg",):
            if suffix not in written and (stale := _companion(path, suffix)).is_file():
                self.outputs.remove(stale)
                log.add(
                    "TAB012", f"{stale.name} is removed: the new table has no such file.", file=self._name
                )

    def _beside(self, suffix: str) -> BinaryIO:
        if self._name is None or self._name.lower().endswith(".gz"):
            problem = f"this table needs a {suffix} file beside it: name a plain .dbf file with -o."
            raise MarcamcError("RUN003", problem)
        return self.outputs.file(_companion(Path(self._name), suffix))


def _companion(table: Path, suffix: str) -> Path:
    """The path of a table's memo or code page file, in the letter case of the one that is there already."""
    from dbase_bridge.table import companion_name, find_file

    name = companion_name(table, suffix)
    return find_file(table.parent, name) or table.with_name(name)


def dbase_names(names: list[str]) -> list[str]:
    """`Call number` as CALLNUMBER, and `245$a` as F245A."""
    found: list[str] = []
    for name in names:
        plain = re.sub("[^A-Z0-9_]", "", re.sub("[/+-]", "_", fold(name).upper()))
        plain = plain if plain[:1].isalpha() else f"F{plain}"
        numbered = (f"{plain[: 9 - len(str(number))]}_{number}" for number in count(2))
        found.append(plain[:10] if plain[:10] not in found else next(n for n in numbered if n not in found))
    return found
