"""Write CSV that a spreadsheet opens as text."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from typing import BinaryIO

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(cell: str) -> str:
    """The cell, behind an apostrophe if a spreadsheet would otherwise run it as a formula."""
    return "'" + cell if cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r")) else cell


class CsvWriter:
    """CSV in UTF-8, with the byte order mark that Excel needs to see that it is."""

    def __init__(self, stream: BinaryIO) -> None:
        stream.write(b"\xef\xbb\xbf")
        self._rows = csv.writer(_Encoder(stream))

    def write(self, cells: Iterable[object]) -> None:
        self._rows.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])


class _Encoder:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        self._stream.write(text.encode("utf-8", "backslashreplace"))
