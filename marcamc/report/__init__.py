"""The account of a run: what was read, written and rejected, and every finding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.diagnostics import SEVERITIES, Diagnostic
from marcamc.options import Options
from marcamc.spool import Spool

if TYPE_CHECKING:
    from marcamc.report.evidence import Evidence

EXAMPLES = 3


class Kind:
    """All the findings of one code and severity, with the first few as examples."""

    def __init__(self, code: str, severity: str) -> None:
        self.code, self.severity = code, severity
        self.count = 0
        self.examples: list[Diagnostic] = []


class Report:
    """`read` equals `written` plus `rejected`. A command that writes no records counts those it used."""

    def __init__(self, command: str = "convert", options: Options | None = None) -> None:
        self.command = command
        self.options = options or Options()
        self.written = 0
        self.rejected = 0
        self.diagnostics: Spool[Diagnostic] = Spool()
        self.files: list[dict[str, Any]] = []
        """For each input: file, path, format, read, written and rejected."""
        self.tables: dict[str, dict[str, Any]] = {}
        """For each table: read, written, rejected and deleted rows, and what its reader adds."""
        self.tallies: dict[str, Counter[str]] = {}
        self.inputs: list[Path] = []
        """Every file that was read: inputs, their memos and child tables, crosswalks."""
        self.output: Path | None = None
        self.output_aside: Path | None = None
        """Where the finished output stands while the report is written, before both are put in place."""
        self.output_format: str | None = None
        self.rejects: list[Path] = []
        self.evidence: Evidence | None = None
        """Gathered only for the HTML report."""
        self.profile: str | None = None
        """What a validation held the records to."""
        self.grades: Mapping[str, str] = {}
        """For a code, the severity that a profile gives it instead of its own, or `off`."""
        self._kinds: dict[tuple[str, str], Kind] = {}

    @property
    def read(self) -> int:
        return self.written + self.rejected

    @property
    def errors(self) -> int:
        return sum(kind.count for kind in self._kinds.values() if kind.severity == "error")

    @property
    def warnings(self) -> int:
        return sum(kind.count for kind in self._kinds.values() if kind.severity == "warning")

    @property
    def ok(self) -> bool:
        """True if nothing was rejected and there is no error."""
        return not (self.rejected or self.errors)

    def kinds(self) -> list[Kind]:
        """The findings by kind: errors first, and then the most frequent first."""
        return sorted(self._kinds.values(), key=lambda k: (SEVERITIES.index(k.severity), -k.count, k.code))

    def append(self, diagnostic: Diagnostic) -> None:
        if grade := self.grades.get(diagnostic.code):
            if grade == "off":
                return
            diagnostic = diagnostic._replace(severity=grade)
        key = diagnostic.code, diagnostic.severity
        kind = self._kinds.get(key) or self._kinds.setdefault(key, Kind(*key))
        kind.count += 1
        if kind.count <= EXAMPLES:
            kind.examples.append(diagnostic)
        self.diagnostics.append(diagnostic)

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            self.append(diagnostic)

    def add_tallies(self, tallies: Mapping[tuple[str, str], int]) -> None:
        for (group, name), times in tallies.items():
            self.tallies.setdefault(group, Counter())[name] += times

    def __repr__(self) -> str:
        return (
            f"<Report read={self.read} written={self.written} rejected={self.rejected} "
            f"errors={self.errors} warnings={self.warnings}>"
        )
