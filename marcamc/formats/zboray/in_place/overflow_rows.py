"""Read and write the overflow of single records, without loading the table."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from functools import cached_property
from zlib import crc32

from dbase_bridge import TableEditor
from dbase_bridge.memos import memo_text
from dbase_bridge.relations import NEW, Trace
from marcamc.core.diagnostics import Log
from marcamc.core.record import SUBFIELD
from marcamc.formats.zboray.in_place.linked_tables import LinkedTable
from marcamc.formats.zboray.row_origins import PartTable, trace_parts

_NUMBER, _SUMS, _CONTROL, _MEMO = range(4)


def _logical_sums(table: TableEditor) -> list[str]:
    """Hash each row as `overflow.row_sum` does, if it has nothing but T and F, without decoding its cells."""
    rows, between = table.raw_rows(), SUBFIELD.encode()
    texts = {row: row.replace(b"T", b"true" + between).replace(b"F", b"false" + between) for row in set(rows)}
    sums = {row: f"{crc32(text[:-1]):08x}" for row, text in texts.items()}
    return list(map(sums.__getitem__, rows))


class OverflowRows:
    def __init__(self, editor: TableEditor) -> None:
        self.editor = editor
        first_rows = LinkedTable(editor, _NUMBER, by_key=False).index.first_rows()
        self.rows: dict[int, int] = {number: row for number, row in first_rows.items() if number > 0}
        """The row of each record, by the number that the record had when it was written."""
        self.highest = max(self.rows, default=0)

    def trace(self, parts: list[PartTable], main: TableEditor, log: Log) -> None:
        """Find the number that each row of the parts had. Most often it is quickly seen that none moved."""
        sums, controls = self.editor.texts(_SUMS), self.editor.texts(_CONTROL)
        stored = [(number, sums[row - 1], controls[row - 1]) for number, row in sorted(self.rows.items())]
        keys = [key for _, _, key in stored]
        are_unique = len(set(keys) - {""}) == self.highest
        if parts[0].control is None:
            written = [sums[:8] for _, sums, _ in stored]
            is_in_place = len(written) == self.highest and _logical_sums(main)[: len(written)] == written
        else:
            is_in_place = are_unique and main.texts(parts[0].control)[: len(keys)] == keys
        if is_in_place:
            origins = array("i", [*range(self.highest + 1), *[NEW] * (main.count - self.highest)])
            parts[0].trace = Trace(origins, bytearray(len(origins)), self.highest, renumbered=False)
        trace_parts(parts, lambda: stored, log)

    def read(self, number: int) -> tuple[str, str]:
        """Give the checksums and the memo that were written for a record, or empty texts."""
        cells = self.editor.row(self.rows[number]).cells if number in self.rows else None
        return (cells[_SUMS], cells[_MEMO]) if cells else ("", "")

    def write(self, number: int, sums: str, control: str, memo: str) -> None:
        control = control if self.editor.fits(_CONTROL, control) else ""
        cells = dict(enumerate([str(number), sums, control, memo]))
        if number in self.rows:
            self.editor.update(self.rows[number], cells)
        else:
            self.rows[number] = self.editor.append(cells)
        self.highest = max(self.highest, number)

    @cached_property
    def _memos(self) -> list[bytes]:
        """Each row's memo from its first FIELD or CODES line, which follow ORDER."""
        ends = (memo.partition(b"\nORDER")[2].partition(b"\r")[2] for memo in self.editor.raw_memos(_MEMO))
        return list(ends)

    def memos_with(self, text: str) -> Iterator[tuple[int, str]]:
        """Yield each record's number with the end of its memo, if that has a text. `forget` frees them."""
        sought, encoding, memos = text.encode(), self.editor.table.encoding, self._memos
        for number, row in self.rows.items():
            if sought in memos[row - 1]:
                yield number, memo_text(memos[row - 1], encoding)

    def forget(self) -> None:
        vars(self).pop("_memos", None)
