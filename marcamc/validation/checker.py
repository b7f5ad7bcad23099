"""The checks on one record. Worker processes run these."""

from __future__ import annotations

from typing import Any

from marcamc.diagnostics import Log
from marcamc.record import Record
from marcamc.validation import archivesspace, coded, dacs, dating, description, designation, fixed_fields
from marcamc.validation.across import Facts
from marcamc.validation.case import Case
from marcamc.validation.hierarchy import ties_of
from marcamc.validation.kinds import other_format
from marcamc.validation.profile import Profile
from marcamc.validation.tables import Schema, schema
from marcamc.vocabulary.checks import VocabularyChecks

_EVERY_RECORD = (
    fixed_fields.check_leader,
    fixed_fields.check_005,
    fixed_fields.check_008,
    designation.check_fields,
    designation.check_text,
    designation.check_linkage,
    coded.check_languages,
    coded.check_areas,
    dating.check_time_period,
    description.check_life_dates,
    description.check_addresses,
)
_AUTHORITY = *_EVERY_RECORD, description.check_heading
_BIBLIOGRAPHIC = (
    *_EVERY_RECORD,
    fixed_fields.check_006_and_007,
    coded.check_relators,
    dating.check_bulk_dates,
    description.check_main_entry,
    description.check_title,
    description.check_nonfiling,
    description.check_extent,
    description.check_acquisition,
    description.check_host,
)


def _regrade_false_utf8(case: Case) -> None:
    """A reader finds the true encoding and warns. A record that falsely claims UTF-8 is in error."""
    entries = case.log.entries
    for place, found in enumerate(entries):
        if (found.code == "MRC014" and "declared as UTF-8" in found.message) or (
            found.code == "MRC015" and case.leader[9] == "a"
        ):
            entries[place] = found._replace(code="VAL058", severity="error", tag="LDR")


class Checker:
    """The task that checks a record, and returns what the checks across records need.

    Beside the facts stands an authority record's entry in its vocabulary, or the name of the format
    of a record that was not checked.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._schemas: dict[str, Schema] = {}

    def _schema(self, kind: str) -> Schema:
        if kind not in self._schemas:
            self._schemas[kind] = schema(kind, self._profile.fields[kind])
        return self._schemas[kind]

    def __call__(self, record: Record, log: Log) -> tuple[Facts, Any]:
        kind = "authority" if str(record.leader)[6] == "z" else "bibliographic"
        profile = self._profile
        case = Case(record, self._schema(kind), profile.dialect, log)
        known_as = record.file, record.place, case.first("001") or None, case.first("003"), case.authority
        if name := other_format(case.leader, case.pairs):
            return Facts(*known_as), name
        if case.repairs:
            _regrade_false_utf8(case)
        log.count("checked as", "authority" if case.authority else "AMC" if case.amc else "MARC 21")
        if "001" not in case.fields:
            case.flag("VAL061", "the record has no 001", "001")
        for check in _AUTHORITY if case.authority else _BIBLIOGRAPHIC:
            check(case)
        if case.authority:
            return Facts(*known_as), VocabularyChecks.facts(record)
        missing = dacs.missing_elements(case) if "dacs" in profile.rules else 0
        identifier = None
        if "archivesspace" in profile.rules:
            archivesspace.check_import(case)
            identifier = archivesspace.identifier(case)
        return Facts(*known_as, dating.coverage(case), missing, identifier, ties_of(case.pairs)), None
