"""The checks on one record. Worker processes run these."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from marcamc.cataloguing.field_tables import Schema, schema
from marcamc.cataloguing.kinds import other_format
from marcamc.commands.validate import required, rules
from marcamc.commands.validate.across import RecordSummary, summary_of
from marcamc.commands.validate.context import RecordContext
from marcamc.commands.validate.mending import Mended, mend
from marcamc.commands.validate.profile import ValidationProfile
from marcamc.commands.validate.repairs import original_bytes
from marcamc.core.diagnostics import Details, Diagnostic, Log, Rejected
from marcamc.core.frames import BatchStage, apply_stage
from marcamc.core.record import Pair, Record, kind_of
from marcamc.vocabulary.checks import entry_to_check
from marcamc.vocabulary.model import VocabularyEntry

FIXABLE = "findings that edit --fix would mend"
"""The report's tally, by code."""


class Unchecked(NamedTuple):
    """A record in a format that has no rules here, such as UNIMARC."""

    format: str
    place: Details


Summarized = tuple[RecordSummary, VocabularyEntry | None]
"""For the checks across records: the summary, and an authority record's entry in its vocabulary."""


def _regrade_false_utf8(record: RecordContext) -> None:
    """A reader finds the true encoding and warns. A record that falsely claims UTF-8 is in error."""
    entries = record.log.entries
    for place, found in enumerate(entries):
        if found.code == "MRC029" or (found.code == "MRC015" and record.leader[9] == "a"):
            entries[place] = found._replace(code="VAL058", severity="error", tag="LDR")


class Checker(BatchStage[Record, Summarized | Unchecked]):
    """The task that checks a record, and returns its summary for the checks across records."""

    def __init__(self, profile: ValidationProfile) -> None:
        self._profile = profile
        self._schemas: dict[str, Schema] = {}
        self._off = {code for code, grade in profile.grades.items() if grade == "off"}

    def apply(self, batch: Sequence[Record], logs: Sequence[Log]) -> list[Summarized | Unchecked | Rejected]:
        prepared = apply_stage(self._prepare, batch, logs)
        records = [record for record in prepared if isinstance(record, RecordContext)]
        self._run_rules(records)
        for record in records:
            if (record.mends or record.repairs) and (mended := self.mend(record)):
                for found in mended.findings:
                    found.fixable = True
                    record.log.count(FIXABLE, found.code)
        return [_result(record) if isinstance(record, RecordContext) else record for record in prepared]

    def mend(self, record: RecordContext) -> Mended | None:
        """Work out what `edit --fix` makes of a checked record, without changing it."""

        def recheck(pairs: list[Pair], findings: list[Diagnostic]) -> RecordContext:
            log = Log()
            log.entries += findings
            return self.check(Record(record.leader, pairs), log)

        can_stay = bool(original_bytes(record.given)) and not record.given.is_edited
        return mend(record, recheck, self._off, can_stay=can_stay)

    def check(self, given: Record, log: Log) -> RecordContext:
        record = self._prepare(given, log)
        self._run_rules([record])
        return record

    def _prepare(self, given: Record, log: Log) -> RecordContext:
        profile, kind = self._profile, kind_of(given)
        if kind not in self._schemas:
            self._schemas[kind] = schema(kind, profile.fields[kind])
        record = RecordContext(given, self._schemas[kind], profile.dialect, log)
        record.local_sources = profile.sources
        fields = record.fields
        if "245" not in fields or "004" in fields:
            record.other_format = other_format(record.leader, record.pairs)
            if record.other_format:
                return record
        if record.repairs:
            _regrade_false_utf8(record)
        if "001" not in fields:
            record.flag("VAL061", "the record has no 001", "001")
        return record

    def _run_rules(self, records: list[RecordContext]) -> None:
        profile, records = self._profile, [record for record in records if not record.other_format]
        rules.run(records)
        for record in records:
            if addresses := profile.required[record.schema.kind]:
                required.check_required(record, addresses)
            if allowed := profile.values[record.schema.kind]:
                required.check_values(record, allowed)
        for name, check in rules.RULE_SETS.items():
            if name in profile.rules:
                for record in records:
                    if not record.authority:
                        check(record)


def _result(record: RecordContext) -> Summarized | Unchecked:
    given = record.given
    if record.other_format:
        place = Details(file=given.file, location=given.place, position=given.position)
        return Unchecked(record.other_format, place | Details(record=record.first("001") or None, tag="LDR"))
    record.log.count("checked as", "authority" if record.authority else "AMC" if record.amc else "MARC 21")
    return summary_of(record), entry_to_check(given) if record.authority else None
