"""Gather the findings about unknown types of entry, which are made row by row, into one for each type."""

from __future__ import annotations

from dataclasses import dataclass, field

from marcamc.core.diagnostics import Diagnostic, Log, listed_briefly, plural, quote

CODE = "ZBO014"
_ROWS_SHOWN = 12
_MAX_TYPES = 200
"""Findings about any further types stay as they were made."""


@dataclass
class UnknownType:
    first: Diagnostic
    rows: list[int] = field(default_factory=list)
    """The first few that were read."""
    count: int = 0

    @property
    def type(self) -> str:
        return (self.first.value or "").strip().upper()

    @property
    def where(self) -> str:
        rows = [str(row) for row in sorted(self.rows)]
        if self.count > len(rows):
            rows.append(f"{self.count - len(rows):,} more")
        return f"{'row' if self.count == 1 else 'rows'} {listed_briefly(rows, len(rows))}"


class UnknownTypes:
    """A sink for a `Log`, which passes all other findings on."""

    def __init__(self, others: Log) -> None:
        self._others = others
        self.found: dict[tuple[str | None, str | None, str], UnknownType] = {}

    def append(self, finding: Diagnostic, /) -> None:
        if not self.takes(finding):
            self._others.append(finding)

    def takes(self, finding: Diagnostic) -> bool:
        if finding.code != CODE or finding.row is None:
            return False
        key = finding.table, finding.column, UnknownType(finding).type
        if key not in self.found and len(self.found) == _MAX_TYPES:
            return False
        unknown = self.found.setdefault(key, UnknownType(finding))
        if finding.row not in unknown.rows:
            unknown.count += 1
            unknown.rows += [finding.row] if len(unknown.rows) < _ROWS_SHOWN else []
        return True

    def report(self, kept_as: str | None = None) -> None:
        """`kept_as` is the field that they are kept in, if that is not the one that each finding has."""
        for unknown in self.found.values():
            first, entries = unknown.first, plural(unknown.count, "entry", "entries")
            kept = f"{entries} {'is' if unknown.count == 1 else 'are'} kept in field {kept_as or first.tag}"
            message = (
                f"what is the type {quote(unknown.type)}, in {unknown.where}? Until it is known, {kept}."
            )
            self._others.append(first._replace(message=message, tag=None))
        self.found.clear()
