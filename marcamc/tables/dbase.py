"""A dBASE, Clipper or FoxPro table, read through `dbase_bridge`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import dbase_bridge
from dbase_bridge import Fault, Kind
from dbase_bridge.codepages import extends_ascii
from dbase_bridge.table import companion_name
from marcamc.core.diagnostics import Details, Log, MarcamcError, Unreadable, entry, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source
from marcamc.core.text import codec, describe_guess
from marcamc.tables.base import Column, Problem, Row, Table

CODES = {
    Kind.NOT_A_TABLE: "DBF001",
    Kind.UNSUPPORTED: "DBF002",
    Kind.TRUNCATED: "DBF003",
    Kind.ROWS_PAST_COUNT: "DBF004",
    Kind.ROW_FLAG: "DBF005",
    Kind.ROW_PADDING: "DBF006",
    Kind.COLUMN_RENAMED: "DBF007",
    Kind.MEMO_FILE: "DBF010",
    Kind.MEMO_POINTER: "DBF011",
    Kind.MEMO_CUT: "DBF012",
    Kind.DATE: "DBF014",
    Kind.NUMBER: "DBF015",
    Kind.LOGICAL: "DBF016",
    Kind.ROW_RECODED: "DBF022",
    Kind.ROW_LOOKS_WRONG: "DBF023",
    Kind.TABLE_LOOKS_WRONG: "DBF024",
    Kind.UNDECODABLE: "DBF025",
    Kind.CODE_PAGE_FILE: "DBF026",
    Kind.HEADER_CORRECTED: "DBF008",
    Kind.COLUMN_TYPE: "DBF009",
    Kind.MEMO_EXTENSION: "DBF013",
    Kind.AFTER_NUL: "DBF017",
    Kind.UNFINISHED_SAVE: "DBF018",
    Kind.JOURNAL: "DBF019",
}
_REASONS = {
    "caller": "named by the user",
    "cpg": "named by the .cpg file",
    "header": "named by the table's header",
    "text": "worked out from the text",
    "default": "the text is plain ASCII",
}


def table_codec(name: str, flag: str = "--encoding") -> str:
    """Python's name for an encoding that a table can be in."""
    encoding = codec(name, flag).removesuffix("-sig")
    if not extends_ascii(encoding):
        raise MarcamcError("RUN003", f"{flag} {quote(name)}: a dBASE table cannot be in this encoding.")
    return encoding


class DbaseTable(Table):
    @staticmethod
    def detect(source: Source) -> bool:
        """True for a table of any version, even one that is refused or is cut off inside its header."""
        return dbase_bridge.looks_like_table(source.head)

    def __init__(self, path: Path, options: Options, log: Log, *, proofread: bool = True) -> None:
        self.path, self.name = path, path.stem
        encoding = table_codec(options.encoding) if options.encoding else None
        try:
            self.dbf = table = dbase_bridge.Table(path, encoding, proofread=proofread)
        except dbase_bridge.TableError as error:
            raise Unreadable(CODES[error.kind], str(error), file=path.name) from None
        except OSError as error:
            problem = f"cannot be opened: {error.strerror or error}."
            raise Unreadable("RUN001", problem, file=str(path)) from None
        self.columns = [
            Column(column.name, holds, column.width if column.type in "CV" else None)
            for column, holds in zip(table.columns, table.holds, strict=True)
        ]
        self.files = [file for file in (path, table.memo_path, table.cpg_path) if file]
        self.size = len(table)
        self.facts = {
            "version": table.header.product,
            "encoding": table.encoding,
            "encoding_reason": _REASONS[table.encoding_from],
        }
        for fault in table.faults:
            code = CODES[fault.kind]
            details = self._about(fault.column)
            if fault.value is not None:
                details.update({"value": fault.value, "problem": f"{entry(code).title}."})
            log.add(code, fault.message, **details)
        self._report_guess(log)

    def _about(self, column: int | None) -> Details:
        name = None if column is None else self.columns[column].name
        return {"file": self.path.name, "table": self.name, "column": name}

    def _report_guess(self, log: Log) -> None:
        guess, example, declared = self.dbf.guess, self.dbf.example, self.dbf.header.code_page
        if guess is None or example is None:
            return
        code, message = "DBF020" if guess.sure else "DBF021", describe_guess(guess)
        problem = f"the text is read as {guess.encoding}."
        if declared:
            code = "DBF027"
            message += f" The header says {declared}, which gives {quote(example.otherwise, 40)}."
            problem += f" The header says {declared}."
        details = self._about(example.column) | {"value": example.word, "problem": problem}
        log.add(code, message, **details)

    def rows(self, start: int = 1, limit: int | None = None) -> Iterator[Row]:
        new = tuple.__new__
        try:
            for row in self.dbf.tuples(start, limit):
                number, cells, deleted, faults = row
                if faults:
                    yield Row(number, cells, deleted, [_problem(fault, cells) for fault in faults])
                else:
                    yield new(Row, row)
        except OSError as error:
            problem = f"cannot be read to its end: {error.strerror or error}."
            raise Unreadable("RUN001", problem, file=Path(error.filename or self.path).name) from None

    def save(self, numbers: Iterable[int], rejects: Rejects, *, beside: bool) -> None:
        path, stream = rejects.open(self.name, ".dbf", beside=beside)

        def companion(original: Path) -> BinaryIO:
            rejects.paths.append(path.with_name(companion_name(path, original.suffix)))
            return rejects.outputs.file(rejects.paths[-1])

        self.dbf.copy_rows(numbers, stream, companion(self.dbf.memo_path) if self.dbf.memo_path else None)
        if self.dbf.cpg_path:
            companion(self.dbf.cpg_path).write(self.dbf.cpg_path.read_bytes())

    def release(self) -> None:
        self.dbf.release()

    def close(self) -> None:
        self.dbf.close()


def _problem(fault: Fault, cells: list[str]) -> Problem:
    code = CODES[fault.kind]
    if fault.column is None:
        return Problem(None, code, fault.message, fault.unusable)
    title = f"{entry(code).title}."
    value = cells[fault.column] if fault.value is None else fault.value
    return Problem(fault.column, code, fault.message, fault.unusable, value, title)
