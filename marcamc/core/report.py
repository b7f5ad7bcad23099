"""The account of a run: what was read, written and rejected, and every finding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marcamc.core import __version__
from marcamc.core.diagnostics import SEVERITIES, Diagnostic, entry
from marcamc.core.options import Options
from marcamc.core.scratch import Spool

if TYPE_CHECKING:
    from marcamc.core.audit import Audit

EXAMPLES = 3
CORRECTIONS_APPLIED, CORRECTIONS_STALE = "corrections applied", "corrections stale"
"""Groups of tallies that count corrections by their ids, until the end of the run lists them."""


class FindingGroup:
    """All the findings of one code and severity, with the first few as examples."""

    def __init__(self, code: str, severity: str) -> None:
        self.code, self.severity = code, severity
        self.count = 0
        self.examples: list[Diagnostic] = []

    def to_dict(self) -> dict[str, Any]:
        info = entry(self.code)
        return {
            "code": self.code,
            "severity": self.severity,
            "count": self.count,
            "title": info.title,
            "remedy": info.remedy,
        }


class Report:
    """`read` equals `written` plus `rejected`. A command that writes no records counts those it used."""

    def __init__(self, command: str = "convert", options: Options | None = None) -> None:
        self.command = command
        self.options = options or Options()
        self.written = 0
        self.rejected = 0
        self.duplicates = 0
        """How many of the rejected records `dedupe` dropped. They are no fault."""
        self.corrections: list[dict[str, Any]] = []
        """For each correction: its type, place, `was` and `now`, its line, and how often it was applied."""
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
        self.parts: dict[Path, Path | None] = {}
        """With `split`: the files that stand for `output`, each with its temporary name."""
        self.output_format: str | None = None
        self.rejects: list[Path] = []
        self.audit: Audit | None = None
        """Gathered only for the HTML report."""
        self.profile: str | None = None
        """What a validation held the records to."""
        self.grades: Mapping[str, str] = {}
        """For a code, the severity that a profile gives it instead of its own, or `off`."""
        self._kinds: dict[tuple[str, str], FindingGroup] = {}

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
        """True if there is no error, and nothing was rejected but duplicates and rows left out."""
        return not (self.rejected > self.duplicates + self.left_out or self.errors)

    @property
    def left_out(self) -> int:
        """How many of the rejected records the corrections leave out on purpose. They are no fault."""
        kind = self._kinds.get(("COR005", "info"))
        return kind.count if kind else 0

    @property
    def outputs(self) -> dict[Path, Path | None]:
        """The output or its parts, each with its temporary name."""
        return self.parts or ({self.output: self.output_aside} if self.output else {})

    @property
    def evidence(self) -> Audit | None:
        """The released name of `audit`."""
        return self.audit

    @property
    def subject_headings(self) -> Counter[str]:
        """How many headings `authority` found in order, corrected, and so on."""
        return self.tallies.get("subject headings", Counter())

    @property
    def name_headings(self) -> Counter[str]:
        """The same for the names in 1XX, 7XX and 8XX."""
        return self.tallies.get("name headings", Counter())

    @property
    def not_checked(self) -> int:
        """How many records `validate` has no rules for, such as UNIMARC ones."""
        return self.tallies.get("not checked", Counter()).total()

    def summary(self) -> dict[str, Any]:
        """All of `to_dict` but the findings themselves, which may be too many for memory."""
        return {
            "marcamc": __version__,
            "command": self.command,
            "read": self.read,
            "written": self.written,
            "rejected": self.rejected,
            "errors": self.errors,
            "warnings": self.warnings,
            "files": deepcopy(self.files),
            "tables": deepcopy(self.tables),
            "tallies": {
                group: dict(sorted(counts.items())) for group, counts in sorted(self.tallies.items())
            },
            "summary": [kind.to_dict() for kind in self.kinds()],
            **({"duplicates": self.duplicates} if self.command == "dedupe" else {}),
            **(
                {"left_out": self.left_out, "corrections": deepcopy(self.corrections)}
                if self.corrections
                else {}
            ),
            **({"parts": list(map(str, self.parts))} if self.parts else {}),
        }

    def to_dict(self) -> dict[str, Any]:
        """The report as its JSON file has it."""
        return self.summary() | {"diagnostics": [found.to_dict() for found in self.diagnostics]}

    def kinds(self) -> list[FindingGroup]:
        """The findings by kind: errors first, and then the most frequent first."""
        return sorted(self._kinds.values(), key=lambda k: (SEVERITIES.index(k.severity), -k.count, k.code))

    def append(self, diagnostic: Diagnostic) -> None:
        corrections = self.options.loaded_corrections
        if corrections is not None and (accepted := corrections.accepting(diagnostic)):
            self.add_tallies({(CORRECTIONS_APPLIED, accepted.id): 1})
            return
        if grade := self.grades.get(diagnostic.code):
            if grade == "off":
                return
            diagnostic = diagnostic._replace(severity=grade)
        key = diagnostic.code, diagnostic.severity
        kind = self._kinds.get(key) or self._kinds.setdefault(key, FindingGroup(*key))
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
