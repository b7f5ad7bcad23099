"""Write dBASE III tables and memo files, within dBASE III's limits."""

from __future__ import annotations

import datetime
import os
import re
import struct
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import IO, Any

from dbase_bridge.codepages import driver_byte, table_code_page
from dbase_bridge.faults import LimitError
from dbase_bridge.memos import BLOCK, MAX_MEMO
from dbase_bridge.table import Column, companion_name, find_file

MAX_COLUMNS, MAX_ROW, MAX_TEXT, MAX_NUMBER, MAX_FILE = 128, 4000, 254, 19, 2_000_000_000
EDITABLE_MEMO = 4000
"""About as much of a memo as dBASE III's own editor can hold."""

_COLUMN_NAME = re.compile(r"[A-Z][A-Z0-9_]{0,9}")
_DOS_NAME = re.compile(r"(?!(?:CON|PRN|AUX|NUL|COM\d|LPT\d)\b)[\w$#&!~-]{1,8}(?:\.\w{1,3})?", re.I | re.A)
_WIDTHS = {"C": (1, MAX_TEXT), "N": (1, MAX_NUMBER), "D": (8, 8), "L": (1, 1), "M": (10, 10)}
_LOGICALS: dict[object, str] = {True: "T", "true": "T", False: "F", "false": "F", None: "", "": ""}


def is_dos_name(name: str) -> bool:
    return _DOS_NAME.fullmatch(name) is not None


def check_structure(columns: Sequence[Column]) -> None:
    """Raise LimitError, naming the limit, unless dBASE III can have a table of these columns."""
    if not 1 <= len(columns) <= MAX_COLUMNS:
        raise LimitError(f"a table has 1 to {MAX_COLUMNS} columns, not {len(columns)}")
    for index, (name, type, width, decimals) in enumerate(columns):
        if not _COLUMN_NAME.fullmatch(name):
            raise LimitError(f"the column name {name!r} is not a letter and at most 9 more of A-Z, 0-9 and _")
        if any(name == other.name for other in columns[:index]):
            raise LimitError(f"two columns are named {name}")
        if type not in _WIDTHS:
            raise LimitError(f"column {name} is of type {type!r}; dBASE III has only C, N, D, L and M")
        least, most = _WIDTHS[type]
        if not least <= width <= most:
            allowed = most if least == most else f"{least} to {most}"
            raise LimitError(f"column {name} is {width} wide; type {type} takes {allowed}")
        if decimals and not (type == "N" and 0 < decimals <= min(15, width - 2)):
            raise LimitError(f"column {name} cannot have {decimals} decimals")
    if (length := 1 + sum(column.width for column in columns)) > MAX_ROW:
        raise LimitError(f"a row would take {length:,} bytes; the limit is {MAX_ROW:,}")


def fitting_columns(names: Sequence[str], widths: Sequence[int]) -> list[Column]:
    """Text columns of these widths. One that is too wide, or makes the row too long, is a memo."""
    columns = [Column(name, "C", width) for name, width in zip(names, widths, strict=True)]
    for index in sorted(range(len(columns)), key=widths.__getitem__, reverse=True):
        if widths[index] > MAX_TEXT or 1 + sum(column.width for column in columns) > MAX_ROW:
            columns[index] = Column(names[index], "M", 10)
    return columns


class TableWriter:
    """A new table. Its files appear at `close`; `discard`, or an error in a `with` block, leaves none.

    A cell is text as `Table` reads it, or a number, date, bool or None.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        columns: Iterable[Column],
        *,
        encoding: str = "cp437",
        date: datetime.date | None = None,
        replace: bool = False,
        durable: bool = False,
    ) -> None:
        """With `durable`, the files are flushed to the disk before they appear."""
        self._durable = durable
        self.path, self.columns = Path(path), list(columns)
        self.encoding = table_code_page(encoding)
        self.count = 0
        """The rows so far, and so the last one's number."""
        check_structure(self.columns)
        if not is_dos_name(self.path.name):
            raise LimitError(f"{self.path.name!r} is not a DOS file name of at most 8 and 3 characters")
        self._date, self._replace = date or datetime.date.today(), replace
        self._length = 1 + sum(column.width for column in self.columns)
        self._template = "".join(f"%{'-' * (c.type == 'C')}{c.width}s" for c in self.columns)
        self._is_ascii, self._next_block = True, 1
        self._streams, self._asides = ExitStack(), dict[Path, Path]()
        try:
            self._table = self._open(self.path.name)
            self._table.write(self._header())
            self._memos: IO[bytes] | None = None
            if any(column.type == "M" for column in self.columns):
                self._memos = self._open(companion_name(self.path, ".dbt"))
                self._memos.write(bytes(BLOCK))
        except BaseException:
            self.discard()
            raise

    def __enter__(self) -> TableWriter:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.discard() if kind else self.close()

    def append(self, cells: Sequence[Any], *, deleted: bool = False) -> int:
        """Add a row and return its number. A cell that does not fit raises LimitError, and adds nothing."""
        self.extend([cells], deleted=deleted)
        return self.count

    def extend(self, rows: Sequence[Sequence[Any]], *, deleted: bool = False) -> None:
        """Add all of these rows or none. This is much faster than adding them one by one."""
        if set(map(len, rows)) - {len(self.columns)}:
            raise ValueError(f"a row does not have one cell for each of the {len(self.columns)} columns")
        memos = bytearray()
        by_column = zip(zip(*rows, strict=True), self.columns, strict=False)
        texts = list(zip(*[self._texts(cells, column, memos) for cells, column in by_column], strict=True))
        data = self._encode_rows(texts, "*" if deleted else " ")
        if max(self._table.tell() + len(data), self._next_block * BLOCK + len(memos)) > MAX_FILE:
            raise LimitError(f"{self.path.name} or its memo file would pass the limit of {MAX_FILE:,} bytes")
        self._table.write(data)
        if self._memos:
            self._memos.write(memos)
            self._next_block += len(memos) // BLOCK
        self.count += len(rows)

    def close(self) -> None:
        """Finish the table and put its files in place."""
        if not self._asides:
            return
        try:
            self._table.write(b"\x1a")
            self._table.seek(0)
            self._table.write(self._header())
            if self._memos:
                self._memos.seek(0)
                self._memos.write(struct.pack("<I", self._next_block))
            code_page_file = companion_name(self.path, ".cpg")
            if not driver_byte(self.encoding) or (
                self._replace and find_file(self.path.parent, code_page_file)
            ):
                self._open(code_page_file).write(self.encoding.upper().encode())
            self._streams.close()
            for aside in self._asides.values() if self._durable else ():
                with aside.open("r+b") as file:
                    os.fsync(file.fileno())
            _replace_set(self._asides, self._old_files() if self._replace else [])
        finally:
            self.discard()

    def _old_files(self) -> list[Path]:
        """List the table that is being replaced, and then its memo and code page files."""
        names = [self.path.name, *(companion_name(self.path, suffix) for suffix in (".dbt", ".fpt", ".cpg"))]
        found = (find_file(self.path.parent, name) for name in names)
        return list(dict.fromkeys(filter(None, found)))

    def discard(self) -> None:
        with suppress(OSError):
            self._streams.close()
        while self._asides:
            self._asides.popitem()[1].unlink(missing_ok=True)

    def _open(self, name: str) -> IO[bytes]:
        present = find_file(self.path.parent, name)
        if present and not self._replace:
            raise FileExistsError(f"{present} exists; pass replace=True to replace it")
        aside = self.path.with_name(f".{name}.{os.urandom(4).hex()}.part")
        stream = self._streams.enter_context(aside.open("xb", 1 << 15))
        self._asides[present or self.path.with_name(name)] = aside
        return stream

    def _header(self) -> bytes:
        # dBASE III leaves the driver byte at 0 and ignores it. Other programs need it to read accents.
        driver = 0 if self._is_ascii and self.encoding == "cp437" else driver_byte(self.encoding)
        version = 0x83 if any(column.type == "M" for column in self.columns) else 0x03
        day = (min(max(self._date.year - 1900, 0), 255), self._date.month, self._date.day)
        sizes = (self.count, 33 + 32 * len(self.columns), self._length)
        descriptors = (
            struct.pack("<11sc4xBB14x", name.encode(), type.encode(), width, decimals)
            for name, type, width, decimals in self.columns
        )
        return struct.pack("<4BIHH17xB2x", version, *day, *sizes, driver) + b"".join(descriptors) + b"\r"

    def _encode(self, text: str, column: Column) -> bytes:
        data = encode_text(text, column, self.encoding)
        self._is_ascii = self._is_ascii and text.isascii()
        return data

    def _texts(self, cells: Sequence[Any], column: Column, memos: bytearray) -> Sequence[Any]:
        """A column's cells, ready to be padded. A memo goes to `memos`, and leaves its block number."""
        types = set(map(type, cells))
        if types == {int} and column.type == "N" and not column.decimals:
            return cells
        if types != {str}:
            cells = ["" if cell is None else cell for cell in cells]
        if column.type == "C":
            return cells
        if column.type == "L" and types == {bool}:
            return list(map(_LOGICALS.__getitem__, cells))
        if column.type != "M":
            return [format_cell(cell, column) for cell in cells]
        blocks: list[int | str] = []
        for cell in cells:
            blocks.append("" if cell == "" else self._next_block + len(memos) // BLOCK)
            memos += b"" if cell == "" else self._memo(str(cell), column)
        return blocks

    def _encode_rows(self, rows: list[tuple[Any, ...]], flag: str) -> bytes:
        padded = zip(map((flag + self._template).__mod__, rows), rows, strict=True)
        length = self._length
        return b"".join(
            [
                text.encode()
                if len(text) == length and text.isascii() and "\0" not in text
                else self._encode_row(row, flag)
                for text, row in padded
            ]
        )

    def _encode_row(self, row: tuple[Any, ...], flag: str) -> bytes:
        cells = [flag.encode()]
        for cell, column in zip(row, self.columns, strict=True):
            data = self._encode(str(cell), column)
            if len(data) > column.width:
                raise LimitError(f"{len(data):,} bytes do not fit column {column.name}, of {column.width}")
            cells.append(data.ljust(column.width) if column.type == "C" else data.rjust(column.width))
        return b"".join(cells)

    def _memo(self, text: str, column: Column) -> bytes:
        data = self._encode(text.replace("\r\n", "\n").replace("\n", "\r\n"), column)
        if b"\x1a" in data:
            raise LimitError(f"the memo in column {column.name} cannot hold byte 1A, which ends a memo")
        if len(data) > MAX_MEMO:
            raise LimitError(f"the memo in column {column.name} passes the limit of {MAX_MEMO:,} bytes")
        return data + b"\x1a\x1a" + bytes(-(len(data) + 2) % BLOCK)


def _replace_set(new: dict[Path, Path], old: list[Path]) -> None:
    """Swap the `old` files for the `new` (a temporary file by its target), or else put every one back.

    The table, which is first in both, leaves first and arrives last. So even a crash never leaves a table
    beside another table's memos.
    """
    backups = {path: path.with_name(f".{path.name}.{os.urandom(4).hex()}.old") for path in old}
    moves = [*backups.items(), *((aside, target) for target, aside in reversed(new.items()))]
    done = []
    try:
        for source, target in moves:
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise
    for backup in backups.values():
        with suppress(OSError):
            backup.unlink()


def encode_text(text: str, column: Column, encoding: str) -> bytes:
    if "\0" in text:
        raise LimitError(f"column {column.name} cannot hold a NUL, which is read as a blank")
    try:
        return text.encode("ascii" if text.isascii() else encoding)
    except UnicodeEncodeError as error:
        raise LimitError(f"column {column.name} has {text[error.start]!r}, which {encoding} lacks") from None


def format_cell(value: Any, column: Column) -> str:
    """Format a value for a column of numbers, dates or logicals. Raises LimitError if it is none."""
    try:
        if column.type == "L":
            return _LOGICALS[value]
        if value == "":
            return ""
        if column.type == "D":
            day = value if isinstance(value, datetime.date) else datetime.date.fromisoformat(value)
            return f"{day.year:04}{day:%m%d}"
        number = Decimal(str(value))
        if number.is_finite() and number.adjusted() < MAX_NUMBER:
            text = f"{number:.{column.decimals}f}"
            if Decimal(text) == number:
                return text
    except (KeyError, TypeError, ValueError, InvalidOperation):
        pass
    kind = f"N({column.width},{column.decimals})" if column.type == "N" else column.type
    raise LimitError(f"column {column.name}, of type {kind}, cannot hold {value!r}")
