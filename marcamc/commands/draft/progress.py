"""Report progress and heed `cancel` while `draft` reads its tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, cast

from marcamc.guess.profile import Profile, profile_of
from marcamc.pipeline.progress import Monitor, Progress
from marcamc.pipeline.reading import BATCH_RECORDS
from marcamc.tables.base import Row, Table


class Profiler:
    """Counts the rows of all tables that one draft reads."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._rows = monitor, 0
        monitor.check()

    def profile(self, table: Table, *, include_deleted: bool) -> Profile:
        """Profile a table, with a call of `progress` after each batch of rows and at the end."""
        watched = _WithRows(table, self._watch(table))
        profile = profile_of(cast("Table", watched), include_deleted=include_deleted)
        profile.table = table
        return self.each([profile])[0]

    def each(self, profiles: Iterable[Profile]) -> list[Profile]:
        """Collect profiles as they are made, with a call of `progress` after each."""
        done = []
        for profile in profiles:
            self._rows += profile.rows
            self._monitor.advance(Progress(profile.table.path.name, self._rows, 1.0))
            done.append(profile)
        return done

    def _watch(self, table: Table) -> Iterator[Row]:
        count = 0
        for row in table.rows():
            yield row
            count += not row.deleted
            if count and count % BATCH_RECORDS == 0:
                self._monitor.advance(Progress(table.path.name, self._rows + count, None))


class _WithRows:
    """A proxy for a table, whose rows come from the given iterator."""

    def __init__(self, table: Table, rows: Iterator[Row]) -> None:
        self._table, self._rows = table, rows

    def rows(self) -> Iterator[Row]:
        return self._rows

    def __getattr__(self, name: str) -> Any:
        return getattr(self._table, name)
