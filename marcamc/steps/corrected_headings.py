"""Replace the variant headings that the corrections name, as a sheet of variants would."""

from __future__ import annotations

from typing import Any

from marcamc.core.corrections.file import Corrections
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Record, is_authority
from marcamc.core.report import CORRECTIONS_APPLIED
from marcamc.steps.replacements import CachedFinding, FieldOutcome
from marcamc.steps.sheet_control import SheetControl
from marcamc.vocabulary.access_points import KIND_NAMES, form_key, tidied
from marcamc.vocabulary.variants import VariantRow, Variants

_KINDS_BY_NAME = {name: kind for kind, name in KIND_NAMES.items()}


class _RecordedVariants(Variants):
    """Remembers the rows that it finds."""

    found: list[VariantRow]
    kept: dict[tuple[str, str], VariantRow]
    """The rows that leave a form as it is, by kind and form."""

    def find(self, kind: str, text: str) -> tuple[bool, VariantRow | None]:
        is_named, row = super().find(kind, text)
        key = form_key(text)
        if used := row or self.kept.get((kind, key)) or self.kept.get(("", key)):
            self.found.append(used)
        return is_named, row


class CorrectedHeadings(SheetControl):
    """The step. It counts each replacement for its correction, and makes no finding of it."""

    def __init__(self, corrections: Corrections, log: Log | None = None) -> None:
        """`log` takes the contradictions among the corrections."""
        self._corrections, self._headings = corrections, corrections.of_type("heading")
        rows = [
            VariantRow(
                number, tidied(own.was), tidied(own.now), _KINDS_BY_NAME.get(own.kind, ""), own.marc, True
            )
            for number, own in enumerate(self._headings)
        ]

        def complain(code: str, message: str, row: VariantRow) -> None:
            if log and code != "VOC051":  # a chain is no fault: it is followed to its end
                line = corrections.line_of(self._headings[row.number])
                problem = f"{quote(row.variant)} leads into a loop or to two forms, so it is not replaced."
                log.add(
                    "COR007",
                    problem,
                    file=corrections.name,
                    location=(line and f"line {line}") or None,
                    value=row.variant,
                )

        self._recorded = _RecordedVariants(rows, complain)
        self._recorded.kept = {
            (row.kind, key): row for row in rows if (key := form_key(row.variant)) == form_key(row.preferred)
        }
        super().__init__(self._recorded)

    def __reduce__(self) -> tuple[Any, ...]:
        return CorrectedHeadings, (self._corrections,)

    def check(self, tag: str, body: str) -> FieldOutcome:
        self._recorded.found = []
        outcome = super().check(tag, body)
        if outcome.findings and not outcome.fields:  # the field cannot take the preferred form
            return outcome._replace(tally="")
        applied = [CachedFinding("COR001", "", self._headings[row.number].id) for row in self._recorded.found]
        return FieldOutcome("", applied, outcome.fields)

    def __call__(self, record: Record, log: Log) -> Record:
        if is_authority(record):
            return record
        own, before = Log(), record.pairs
        record = super().__call__(record, own)
        for found in own.entries:
            if found.code == "COR001":
                log.count(CORRECTIONS_APPLIED, found.value or "")
            else:
                log.append(found)
        if record.pairs is not before:
            record.is_edited = True
        return record
