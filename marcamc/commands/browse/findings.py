"""A report's findings on disk, to be fetched by kind or by record."""

from __future__ import annotations

import pickle
import weakref
from collections.abc import Iterable
from threading import Lock
from typing import Any, NamedTuple

from marcamc.core.diagnostics import SEVERITIES, Diagnostic, entry
from marcamc.core.report import Report
from marcamc.core.scratch import scratch_database


class PlacedFinding(NamedTuple):
    position: int | None
    """Its record's position in the `Browser`. None if it is about a file as a whole."""
    finding: Diagnostic


class FindingKind(NamedTuple):
    """The findings of one code and severity."""

    code: str
    severity: str
    title: str
    remedy: str
    findings: int
    records: int
    fixable: int
    """How many of the findings `edit --fix` would mend."""


class Findings:
    """The findings of `report`, each with its record's position. Any thread may use it."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self._lock = Lock()
        self._kinds: list[FindingKind] | None = None
        self._database = scratch_database()
        weakref.finalize(self, self._database.close)
        self._database.executescript(
            """CREATE TABLE findings (position INTEGER, code TEXT, severity TEXT, fixable, rule, data);
               CREATE INDEX by_kind ON findings (code, severity, position, fixable, rule);
               CREATE INDEX by_record ON findings (position);"""
        )

    def add(self, placed: Iterable[PlacedFinding]) -> None:
        rows = (
            (
                position,
                found.code,
                found.severity,
                found.fixable,
                getattr(found, "rule", None),
                pickle.dumps(found),
            )
            for position, found in placed
        )
        with self._lock:
            self._database.executemany("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?)", rows)
            self._kinds = None

    def kinds(self) -> list[FindingKind]:
        """The kinds: errors first, and then the most frequent first."""
        with self._lock:
            if self._kinds is None:
                counted = self._database.execute(
                    """SELECT code, severity, count(*), count(DISTINCT position), sum(fixable)
                       FROM findings GROUP BY code, severity"""
                )
                kinds = (
                    FindingKind(code, severity, entry(code).title, entry(code).remedy, *counts)
                    for code, severity, *counts in counted
                )
                self._kinds = sorted(kinds, key=lambda k: (SEVERITIES.index(k.severity), -k.findings, k.code))
            return self._kinds

    def of_kind(self, code: str, severity: str, start: int = 1, limit: int = 50) -> list[PlacedFinding]:
        """`limit` findings of one kind in the records' order, from the `start`th on."""
        rows = self._select(
            """SELECT position, data FROM findings WHERE rowid IN (
                   SELECT rowid FROM findings WHERE code = ? AND severity = ?
                   ORDER BY position, fixable, rule, rowid LIMIT ? OFFSET ?)
               ORDER BY position, fixable, rule, rowid""",
            (code, severity, limit, start - 1),
        )
        return [PlacedFinding(position, pickle.loads(data)) for position, data in rows]

    def positions(
        self, code: str, severity: str, start: int = 1, limit: int = 50, *, rule: int | None = None
    ) -> list[int]:
        """The positions of `limit` records that have a finding of one kind, from the `start`th on.

        Of an edit's changes, `rule` takes only those of the rule of that number, or with 0 those of `fix`.
        """
        rows = self._select(
            """SELECT DISTINCT position FROM findings
               WHERE code = ?1 AND severity = ?2 AND position AND (?3 IS NULL OR rule = ?3)
               ORDER BY position LIMIT ?4 OFFSET ?5""",
            (code, severity, rule, limit, start - 1),
        )
        return [position for (position,) in rows]

    def of_record(self, position: int) -> list[Diagnostic]:
        return self.of_records([position])[position]

    def of_records(self, positions: Iterable[int]) -> dict[int, list[Diagnostic]]:
        found: dict[int, list[Diagnostic]] = {position: [] for position in positions}
        listed = ", ".join(map("{:d}".format, found))
        query = f"SELECT position, data FROM findings WHERE position IN ({listed}) ORDER BY position, rowid"
        for position, data in self._select(query, ()):
            found[position].append(pickle.loads(data))
        return found

    def _select(self, query: str, values: tuple[object, ...]) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()
