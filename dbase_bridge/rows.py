"""Turn the bytes of a batch of rows into cells.

The work goes a column at a time, so that nearly all of it is done inside `struct`, `bytes` and
`str`. Only a cell that is faulty or doubtful gets Python code of its own.
"""

from __future__ import annotations

import struct
from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, count, filterfalse, repeat
from operator import not_

from dbase_bridge.cells import BadCell, in_memo_file, plain, reading
from dbase_bridge.codepages import is_single_byte
from dbase_bridge.compiled import load
from dbase_bridge.faults import Fault, Kind
from dbase_bridge.guessing import Proofreader, first_difference
from dbase_bridge.header import Descriptor, Header
from dbase_bridge.memos import SOFT_RETURN, BadPointer, MemoFile, memo_text

Faults = defaultdict[int, list[Fault]]
"""By a row's index in its batch."""

compiled = load("dbase_bridge._memos")


def visible(header: Header) -> list[Descriptor]:
    """The columns, without Visual FoxPro's hidden `_NullFlags`."""
    return [column for column in header.descriptors if column.type != "0"]


class RowDecoder:
    def __init__(self, header: Header, memos: MemoFile | None) -> None:
        self._all, self._columns, self._memos = header.descriptors, visible(header), memos
        widths = [column.width for column in self._all]
        padding = header.row_length - 1 - sum(widths)
        self._row = struct.Struct("x" + "".join(f"{width}s" for width in widths) + f"{padding}x")
        self._readings = [reading(column) for column in self._columns]
        self._is_foxpro = memos is not None and memos.is_foxpro

    def text_of(self, batch: bytes, *, memos: bool) -> Iterator[tuple[int, Iterable[bytes]]]:
        """Yield each column's index, with its bytes that depend on the code page."""
        for index, cells in enumerate(self._split(batch)[0]):
            holds, convert = self._readings[index]
            if holds == "text" and convert is None:
                yield index, (cell.partition(b"\0")[0] for cell in filterfalse(bytes.isascii, cells))
            elif holds == "memo" and memos:
                texts = self._read_memos(index, cells, defaultdict(list))[0]
                yield index, (text.replace(SOFT_RETURN, b" ") for text in texts)

    def decode(self, batch: bytes, reader: Proofreader, recode: bool) -> tuple[list[list[str]], Faults]:
        """Each row's cells, and the faults. With `recode`, a row in another code page is read in that one."""
        faults: Faults = defaultdict(list)
        raw, nulls = self._split(batch)
        columns: list[list[str]] = []
        texts: dict[int, Sequence[bytes]] = {}
        doubtful: set[int] = set()
        has_nuls = b"\0" in batch
        blanks_only = _has_only_blanks(batch)
        for index, (cells, (holds, convert)) in enumerate(zip(raw, self._readings, strict=True)):
            if convert:
                columns.append(_convert(convert, index, cells, faults))
                continue
            if holds == "text":
                if has_nuls:
                    cells = _cut_at_nul(cells, index, reader.encoding, faults)
                texts[index], column = cells, _decode_column(cells, reader.encoding, blanks_only)
            else:
                texts[index], column = self._memo_column(index, cells, reader.encoding, faults)
            accented = compress(count(), map(not_, map(str.isascii, column)))
            doubtful.update(row for row in accented if reader.doubts(column[row]))
            columns.append(column)
        rows = list(map(list, zip(*columns, strict=True)))
        for row in doubtful:
            faults[row] += self._proofread(rows[row], {i: texts[i][row] for i in texts}, reader, recode)
        for row, index in nulls:
            rows[row][index] = ""
            faults[row] = [fault for fault in faults[row] if fault.column != index]
        return rows, faults

    def column(self, batch: bytes, index: int, reader: Proofreader, recode: bool) -> list[str]:
        """One column's cells as `decode` gives them, at a fraction of its cost."""
        faults: Faults = defaultdict(list)
        raw, nulls = self._split_one(batch, index)
        holds, convert = self._readings[index]
        if convert:
            cells = _convert(convert, index, raw, faults)
        elif holds == "text":
            cut = _cut_at_nul(raw, index, reader.encoding, faults)
            cells = _decode_column(cut, reader.encoding, _has_only_blanks(b"".join(cut)))
        else:
            _, cells = self._memo_column(index, raw, reader.encoding, faults)
        accented = compress(count(), map(not_, map(str.isascii, cells))) if recode else ()
        doubtful, size = [row for row in accented if reader.doubts(cells[row])], self._row.size
        if doubtful and b"\0" in batch:  # what a NUL means depends on the other rows
            return [row[index] for row in self.decode(batch, reader, recode)[0]]
        for row in doubtful:  # the whole row decides whether it is in another code page
            cells[row] = self.decode(batch[row * size : (row + 1) * size], reader, recode)[0][0][index]
        for row in nulls:
            cells[row] = ""
        return cells

    def _split_one(self, batch: bytes, index: int) -> tuple[Sequence[bytes], list[int]]:
        """One column's cells, and the rows in which it is null."""
        if len(self._columns) < len(self._all):
            columns, nulls = self._split(batch)
            return columns[index], [row for row, own in nulls if own == index]
        start, width = 1 + sum(column.width for column in self._all[:index]), self._all[index].width
        return [batch[row + start : row + start + width] for row in range(0, len(batch), self._row.size)], []

    def _split(self, batch: bytes) -> tuple[list[Sequence[bytes]], list[tuple[int, int]]]:
        """The cells by column, and the row and column of each null."""
        columns: list[Sequence[bytes]] = list(zip(*self._row.iter_unpack(batch), strict=True))
        if len(self._columns) == len(self._all):
            return columns, []
        by_type = list(zip(self._all, columns, strict=True))
        flags = [int.from_bytes(cell, "little") for cell in next(c for d, c in by_type if d.type == "0")]
        columns = [cells for column, cells in by_type if column.type != "0"]
        nulls, bit = [], 1
        for index, column in enumerate(self._columns):
            if column.type in "VQ":  # its bit says that the last byte is the length
                pairs = zip(columns[index], flags, strict=True)
                columns[index] = [cell[: cell[-1]] if flag & bit and cell else cell for cell, flag in pairs]
                bit <<= 1
            if column.nullable:
                nulls += [(row, index) for row, flag in enumerate(flags) if flag & bit]
                bit <<= 1
        return columns, nulls

    def _memo_column(
        self, index: int, pointers: Sequence[bytes], encoding: str, faults: Faults
    ) -> tuple[list[bytes], list[str]]:
        """Each row's text memo as it is stored, and its cell."""
        if compiled and self._memos and self._memos.plain_file and self._columns[index].type == "M":
            layout = self._memos.block_size, self._is_foxpro
            sound: tuple[list[bytes], list[str]] | None = compiled.read_column(
                self._memos.plain_file, pointers, *layout, encoding, is_single_byte(encoding)
            )
            if sound:
                return sound
        texts, others = self._read_memos(index, pointers, faults)
        cells = [memo_text(data, encoding, self._is_foxpro) if data else "" for data in texts]
        for row, text in others.items():
            cells[row] = text
        return texts, cells

    def _read_memos(
        self, index: int, pointers: Sequence[bytes], faults: Faults
    ) -> tuple[list[bytes], dict[int, str]]:
        """Each row's text memo, and what stands in the cells that have something else."""
        texts, others = [b""] * len(pointers), dict[int, str]()
        if self._memos is None:
            return texts, others
        column = self._columns[index]
        for row, pointer in enumerate(pointers):
            try:
                if not (block := _block_number(pointer)):
                    continue
                data, is_text, is_whole = self._memos.read(block)
            except BadPointer as why:
                others[row] = shown = str(_block_number(pointer)) if len(pointer) == 4 else plain(pointer)
                faults[row].append(
                    Fault(Kind.MEMO_POINTER, f'the memo pointer "{shown}" {why}.', index, True, shown)
                )
                continue
            if not is_whole:
                problem = (
                    f"{self._memos.path.name} ends inside this memo; {len(data):,} bytes of it are read."
                )
                faults[row].append(Fault(Kind.MEMO_CUT, problem, index))
            if is_text and column.type == "M":
                texts[row] = data
            else:
                others[row] = b64encode(data).decode()
        return texts, others

    def _proofread(
        self, cells: list[str], texts: dict[int, bytes], reader: Proofreader, recode: bool
    ) -> Iterator[Fault]:
        """Look closely at a row that has unusual characters, and mend its cells if that is allowed."""
        indexes = [index for index, data in texts.items() if not data.isascii()]
        words = [texts[index].replace(SOFT_RETURN, b" ") for index in indexes]
        used = dict.fromkeys(indexes, reader.encoding)
        if found := reader.better(words):
            other, places = found
            now, better = first_difference(words[places[0]], reader.encoding, other)
            first = indexes[places[0]]
            if recode:
                for index in (indexes[place] for place in places):
                    used[index], data = other, texts[index]
                    is_memo = in_memo_file(self._columns[index])
                    cells[index] = (
                        memo_text(data, other, self._is_foxpro)
                        if is_memo
                        else _decode_column([data], other)[0]
                    )
                problem = (
                    f'this row is read as {other}, which gives "{better}"; {reader.encoding} gives "{now}".'
                )
                yield Fault(Kind.ROW_RECODED, problem, first, value=better)
            else:
                problem = f'"{now}" looks wrong in {reader.encoding}; in {other} it would be "{better}".'
                yield Fault(Kind.ROW_LOOKS_WRONG, problem, first, value=now)
        for index, encoding in used.items():
            if "\ufffd" in cells[index] and "\ufffd".encode() not in texts[index]:
                word = next(word for word in cells[index].split() if "\ufffd" in word)[:40]
                yield Fault(
                    Kind.UNDECODABLE,
                    f'"{word}" has bytes that are not text in {encoding}.',
                    index,
                    value=word,
                )


def _block_number(pointer: bytes) -> int:
    if len(pointer) == 4:  # Visual FoxPro's is binary
        return 0 if pointer == b"    " else int.from_bytes(pointer, "little")
    digits = pointer.strip(b" \0")
    if digits and not digits.isdigit():
        raise BadPointer("is not a block number")
    return int(digits or 0)


def _cut_at_nul(cells: Sequence[bytes], index: int, encoding: str, faults: Faults) -> Sequence[bytes]:
    """End each text at its first NUL. A program in C leaves the rest of an older, longer value behind it.

    Where few cells have a NUL, a run of them is a hole that damage left, and the text goes on behind it.
    """
    if b"\0" not in b"".join(cells):
        return cells
    nuls_are_rare = sum(b"\0" in cell for cell in cells) * 2 < len(cells)
    texts = []
    for row, cell in enumerate(cells):
        text, _, rest = cell.partition(b"\0")
        if behind := rest.replace(b"\0", b" ").strip().decode(encoding, "replace"):
            problem = f'the text ends at a NUL byte, and "{behind}" behind it is not read.'
            if nuls_are_rare and rest.startswith(b"\0"):
                text = cell.replace(b"\0", b" ")
                problem = f'the NUL bytes before "{behind}" are read as blanks.'
            faults[row].append(Fault(Kind.AFTER_NUL, problem, index, value=behind))
        texts.append(text)
    return texts


def _has_only_blanks(data: bytes) -> bool:
    """Whether the bytes have no other white space."""
    return not any(space in data for space in b"\t\n\v\f\r")


def _decode_column(cells: Sequence[bytes], encoding: str, blanks_only: bool = False) -> list[str]:
    """Decode cells that have no NUL. `blanks_only` allows a faster strip: none ends in other white space."""
    joined = b"\0".join(map(bytes.rstrip, cells) if blanks_only else map(bytes.rstrip, cells, repeat(b" ")))
    texts = joined.decode("ascii" if joined.isascii() else encoding, "replace").split("\0")
    if len(texts) == len(cells):
        return texts
    return [cell.decode(encoding, "replace") for cell in joined.split(b"\0")]  # half a character ate a NUL


def _convert(
    convert: Callable[[bytes], str], index: int, cells: Sequence[bytes], faults: Faults
) -> list[str]:
    texts = {}
    for cell in set(cells):
        try:
            texts[cell] = convert(cell)
        except BadCell as bad:
            texts[cell] = bad.text
            for row in (row for row, other in enumerate(cells) if other == cell):
                faults[row].append(Fault(bad.kind, str(bad), index, bool(bad.text), bad.value))
    return list(map(texts.__getitem__, cells))
