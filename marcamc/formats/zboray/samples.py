"""Look into a table for detection, which reports nothing and passes over what it cannot read."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.options import Options
from marcamc.tables.base import Column, Row
from marcamc.tables.dbase import DbaseTable

SAMPLE_ROWS = 2000


class TableSample:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem.upper()

    def _open(self) -> closing[DbaseTable]:
        # Codes and keys are only compared, so one code page serves for all tables, and none is guessed.
        return closing(
            DbaseTable(self.path, Options(encoding="cp437"), Log(deque(maxlen=0)), proofread=False)
        )

    @cached_property
    def columns(self) -> list[Column]:
        with suppress(MarcamcError), self._open() as table:
            return list(table.columns)
        return []

    @cached_property
    def names(self) -> list[str]:
        return [column.name.upper() for column in self.columns]

    def rows(self) -> Iterator[Row]:
        """Yield every row that is not deleted."""
        with suppress(MarcamcError), self._open() as table:
            yield from (row for row in table.rows() if not row.deleted)

    @cached_property
    def first_rows(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    def values(self, index: int | None) -> list[str]:
        """The filled cells of a column in the first rows, in capitals."""
        cells = [] if index is None else [row.cells[index].strip().upper() for row in self.first_rows]
        return list(filter(None, cells))

    @property
    def has_rows(self) -> bool:
        """Whether it has any row, deleted or not."""
        with suppress(MarcamcError), self._open() as table:
            return bool(table.size)
        return False
