"""The base of the readers whose input is a set of tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.sections import Section
from marcamc.formats.base import Reader

if TYPE_CHECKING:
    from marcamc.tables.account import TableSet


class TableSetReader(Reader):
    """Accounts for every row. A subclass sets `table_set`, and gives `frames` and `decoder`."""

    parallel = True
    table_set: TableSet[Any] | None = None
    folder_tables: Mapping[Path, str] | None = None
    """If the input is the main table of a folder: the folder's tables, each with its name there."""

    def fraction_read(self) -> float | None:
        return self.table_set.main.fraction_read() if self.table_set else None

    def written(self, rows: list[RowId]) -> None:
        assert self.table_set
        self.table_set.written(rows)

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """Do nothing: `finish` saves the rejected rows together, as tables."""

    def finish(self, rejects: Rejects | None) -> None:
        if self.table_set:
            self.tables = self.table_set.finish(rejects)

    def sources(self, samples: list[tuple[bytes, Sequence[RowId]]]) -> list[list[Section]]:
        assert self.table_set
        return self.table_set.show([rows for _, rows in samples], self.options.report_unpublished)

    def close(self) -> None:
        if self.table_set:
            self.table_set.close()
