"""Change and append a table's rows and memos in place. `journal.commit` writes the changes."""

from __future__ import annotations

import datetime
import struct
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import accumulate
from mmap import ACCESS_READ, mmap
from typing import Any

from dbase_bridge.codepages import driver_byte
from dbase_bridge.faults import Kind, LimitError, TableError
from dbase_bridge.memos import MAX_MEMO, BadPointer, MemoFile
from dbase_bridge.staging import StagedFile
from dbase_bridge.table import Row, Table
from dbase_bridge.writing import MAX_FILE, encode_text, format_cell

_NOT_EDITED = ("dBASE II", "dBASE 7", "Visual FoxPro")
_UNSAFE_FAULTS = (Kind.TRUNCATED, Kind.HEADER_CORRECTED, Kind.MEMO_FILE)
_ROW_COUNT, _DRIVER = 4, 29


class TableEditor:
    """Random access to the rows of a `Table`, which may have been closed. Reading sees staged changes.

    Only the bytes of the cells that change are written. As in dBASE, a changed memo goes to new blocks.
    """

    def __init__(
        self, table: Table, *, encoding: str | None = None, date: datetime.date | None = None
    ) -> None:
        """`encoding` is for new text, if the table is plain ASCII so far. `date` goes in the header."""
        self.table, self.columns, self.count = table, table.columns, len(table)
        self._encoding, self._date = encoding or table.encoding, date
        self._start, self._length = table.header.length, table.header.row_length
        self._offsets = list(accumulate((column.width for column in table.header.descriptors), initial=1))
        self._file = StagedFile(table.path)
        self._memo_file = StagedFile(table.memo_path) if table.memo_path else None
        self._memos = None
        if self._memo_file:
            self._memos = MemoFile(self._memo_file.path, table.header.product, self._memo_file)
        self.files = [file for file in (self._memo_file, self._file) if file]
        self._decode = table.row_decoder(self._memos)
        self._last_memo: tuple[bytes, int] | None = None
        self.close()

    def close(self) -> None:
        """Close the files. They are opened again when they are needed."""
        for file in self.files:
            file.close()

    def row(self, number: int) -> Row:
        return self.rows(number, 1)[0]

    def rows(self, first: int, count: int) -> list[Row]:
        """Read some rows that follow each other. This is faster than reading them one by one."""
        data = self._raw(first, count)
        cells, faults = self._decode(data)
        return [
            Row(first + index, row, data[index * self._length] == ord("*"), faults.get(index, ()))
            for index, row in enumerate(cells)
        ]

    def raw_cells(self, column: int) -> list[bytes]:
        """List the bytes of one column in every row, deleted ones included."""
        start, width = self._offsets[column], self.columns[column].width
        layout = struct.Struct(f"{start}x{width}s{self._length - start - width}x")
        with self._all_rows() as rows:
            return [cell for (cell,) in layout.iter_unpack(rows)]

    def raw_rows(self) -> list[bytes]:
        """List the bytes of every row, without its deletion flag."""
        with self._all_rows() as rows:
            return [row for (row,) in struct.iter_unpack(f"x{self._length - 1}s", rows)]

    def live_flags(self) -> list[bool]:
        """List for every row whether it is not deleted."""
        with self._all_rows() as rows:
            flags = bytes(rows[:: self._length])
        return list(map(ord("*").__ne__, flags)) if b"*" in flags else [True] * self.count

    def texts(self, column: int) -> list[str]:
        """List the text of one column in every row, deleted ones included. No cell is proofread."""
        cells, encoding = self.raw_cells(column), self.table.encoding
        if self.columns[column].type != "C":
            examples = {cell: number for number, cell in enumerate(cells, 1)}
            texts = {cell: self.row(number).cells[column] for cell, number in examples.items()}
            return list(map(texts.__getitem__, cells))
        joined = b"\0".join(map(bytes.rstrip, cells))
        found = joined.decode("ascii" if joined.isascii() else encoding, "replace").split("\0")
        if len(found) == len(cells):
            return found
        return [cell.partition(b"\0")[0].rstrip().decode(encoding, "replace") for cell in cells]

    def raw_memos(self, column: int) -> Iterator[bytes]:
        """Yield the stored bytes of every row's memo. One that cannot be read is empty."""
        if self.table.memo_path is None:
            yield from [b""] * self.count
            return
        with closing(MemoFile(self.table.memo_path, self.table.header.product)) as memos:
            for pointer in self.raw_cells(column):
                try:
                    yield memos.read(int(pointer)).data
                except (ValueError, BadPointer):
                    yield b""

    @contextmanager
    def _all_rows(self) -> Iterator[memoryview]:
        """Map the rows into memory, so that reading one column of a wide table does not copy the others."""
        end = self._start + self.count * self._length
        if self._file.is_changed or self._file.size < end:
            yield memoryview(self._raw(1, self.count))
            return
        with (
            self._file.path.open("rb") as file,
            mmap(file.fileno(), end, access=ACCESS_READ) as mapped,
            memoryview(mapped) as whole,
            whole[self._start :] as rows,
        ):
            yield rows

    def fits(self, column: int, value: Any) -> bool:
        try:
            self._encode(column, value)
        except LimitError:
            return False
        return True

    def update(self, number: int, cells: Mapping[int, Any], *, deleted: bool | None = None) -> None:
        """Stage new values for some cells, by column index. Raises LimitError for one that does not fit."""
        before, old = self.row(number), self._raw(number, 1)
        changed = {column: value for column, value in cells.items() if value != before.cells[column]}
        new = self._filled(bytearray(old), changed)
        if deleted is not None and deleted != before.deleted:
            new[0] = ord("*" if deleted else " ")
        self._put(number, bytes(new), old)

    def append(self, cells: Mapping[int, Any]) -> int:
        """Stage a new row, whose other cells are blank, and return its number."""
        row = bytes(self._filled(bytearray(b" " * self._length), cells))
        if self._start + (self.count + 1) * self._length >= MAX_FILE:
            raise LimitError(f"{self.table.path.name} would pass the limit of {MAX_FILE:,} bytes")
        self._put(self.count + 1, row + b"\x1a", b"")
        self.count += 1
        self._file.write_at(_ROW_COUNT, struct.pack("<I", self.count))
        return self.count

    def check_editable(self) -> None:
        """Raise TableError if the table is damaged, or of a kind that is only read."""
        product = self.table.header.product
        if product in _NOT_EDITED:
            raise TableError(Kind.UNSUPPORTED, f"it is a {product} table, which is read but not changed.")
        if self._file.size < self._start + self.count * self._length:
            raise TableError(Kind.TRUNCATED, f"the file ends inside row {self.count:,}.")
        for fault in self.table.faults:
            if fault.kind in _UNSAFE_FAULTS:
                raise TableError(fault.kind, fault.message)

    def _raw(self, first: int, count: int) -> bytes:
        if first < 1 or first + count - 1 > self.count:
            raise IndexError(f"{self.table.path.name} has no row {first + count - 1}")
        data = self._file.read_at(self._start + (first - 1) * self._length, count * self._length)
        return data.ljust(count * self._length)

    def _put(self, number: int, new: bytes, old: bytes) -> None:
        if new != old:
            self.check_editable()
            self._file.write_at(self._start + (number - 1) * self._length, new)
            day = self._date or datetime.date.today()
            self._file.write_at(1, bytes([min(max(day.year - 1900, 0), 255), day.month, day.day]))

    def _filled(self, row: bytearray, cells: Mapping[int, Any]) -> bytearray:
        encoded = {column: self._encode(column, value) for column, value in cells.items()}
        for column, data in encoded.items():
            if not data.isascii() and self._file.read_at(_DRIVER, 1) == b"\0":  # other programs need it
                self._file.write_at(_DRIVER, bytes([driver_byte(self._encoding)]))
            _, type, width, _ = self.columns[column]
            if type == "M" and data:
                data = b"%d" % self._add_memo(data)
            start = self._offsets[column]
            row[start : start + width] = data.ljust(width) if type == "C" else data.rjust(width)
        return row

    def _encode(self, index: int, value: Any) -> bytes:
        """Encode a cell without its padding, or the text of a memo."""
        column, text = self.columns[index], "" if value is None else str(value)
        if column.type == "M":
            data = encode_text(text.replace("\r\n", "\n").replace("\n", "\r\n"), column, self._encoding)
            if b"\x1a" in data or len(data) > MAX_MEMO:
                raise LimitError(f"the memo in column {column.name} has byte 1A, or over {MAX_MEMO:,} bytes")
            return data
        if column.type not in "CNFDL":
            raise LimitError(f"column {column.name} is of type {column.type!r}, which is not written")
        if column.type != "C":
            text = format_cell("" if value is None else value, column)
        data = encode_text(text, column, self._encoding)
        if len(data) > column.width:
            raise LimitError(f"{len(data):,} bytes do not fit column {column.name}, of {column.width}")
        return data

    def _add_memo(self, data: bytes) -> int:
        """Append a memo and return its block. A repeat of the last one shares its blocks."""
        self.check_editable()
        assert self._memos and self._memo_file
        if self._last_memo and self._last_memo[0] == data and self._memo_file.is_changed:
            return self._last_memo[1]
        size = self._memos.block_size
        block = -(-max(self._memo_file.size, 512) // size)
        stored = self._memos.as_stored(data)
        end = block + -(-len(stored) // size)
        if end * size > MAX_FILE:
            raise LimitError(f"{self._memo_file.path.name} would pass the limit of {MAX_FILE:,} bytes")
        self._memo_file.write_at(block * size, stored.ljust((end - block) * size, b"\0"))
        self._memo_file.write_at(0, end.to_bytes(4, "big" if self._memos.is_foxpro else "little"))
        self._last_memo = data, block
        return block
