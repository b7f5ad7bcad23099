"""The checks on one record. Worker processes run these."""

from __future__ import annotations

from marcamc.cataloguing.field_tables import Schema, schema
from marcamc.cataloguing.hierarchy import ties_of
from marcamc.cataloguing.kinds import other_format
from marcamc.commands.validate import dating, required, rules
from marcamc.commands.validate.across import RecordSummary
from marcamc.commands.validate.context import RecordContext
from marcamc.commands.validate.mending import Mended, mend
from marcamc.commands.validate.profile import ValidationProfile
from marcamc.commands.validate.repairs import original_bytes
from marcamc.core.diagnostics import Diagnostic, Log
from marcamc.core.record import Pair, Record, kind_of
from marcamc.vocabulary.checks import entry_to_check

FIXABLE = "findings that edit --fix would mend"
"""The report's tally, by code."""


def _regrade_false_utf8(record: RecordContext) -> None:
    """A reader finds the true encoding and warns. A record that falsely claims UTF-8 is in error."""
    entries = record.log.entries
    for place, found in enumerate(entries):
        if found.code == "MRC029" or (found.code == "MRC015" and record.leader[9] == "a"):
            entries[place] = found._replace(code="VAL058", severity="error", tag="LDR")


class Checker:
    """The task that checks a record, and returns its summary for the checks across records."""

    def __init__(self, profile: ValidationProfile) -> None:
        self._profile = profile
        self._schemas: dict[str, Schema] = {}
        self._off = {code for code, grade in profile.grades.items() if grade == "off"}

    def __call__(self, given: Record, log: Log) -> RecordSummary:
        record = self.check(given, log)
        if (record.mends or record.repairs) and (mended := self.mend(given, record)):
            for found in mended.findings:
                found.fixable = True
                log.count(FIXABLE, found.code)
        number, organization = record.first("001") or None, record.first("003")
        place = given.file, given.place, given.position, number, organization, record.authority
        if record.other_format:
            return RecordSummary(*place, other_format=record.other_format)
        log.count("checked as", "authority" if record.authority else "AMC" if record.amc else "MARC 21")
        if record.authority:
            return RecordSummary(*place, entry=entry_to_check(given))
        # Only a 774 needs its place among all the fields.
        tied = record.pairs if "774" in record.fields else record.each("001", "003", "010", "035", "773")
        coverage, ties = dating.coverage(record), ties_of(tied)
        return RecordSummary(*place, coverage, record.missing, record.identifier, ties)

    def mend(self, given: Record, record: RecordContext) -> Mended | None:
        """Work out what `edit --fix` makes of a checked record, without changing it."""

        def recheck(pairs: list[Pair], findings: list[Diagnostic]) -> RecordContext:
            log = Log()
            log.entries += findings
            return self.check(Record(record.leader, pairs), log)

        return mend(record, recheck, self._off, can_stay=bool(original_bytes(given)) and not given.is_edited)

    def check(self, given: Record, log: Log) -> RecordContext:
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
        for check in rules.checks_for(record):
            check(record)
        if profile.required[kind]:
            required.check_required(record, profile.required[kind])
        if profile.values[kind]:
            required.check_values(record, profile.values[kind])
        if profile.rules and not record.authority:
            for name, check in rules.RULE_SETS.items():
                if name in profile.rules:
                    check(record)
        return record
