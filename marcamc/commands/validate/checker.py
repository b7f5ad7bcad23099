"""The checks on one record. Worker processes run these."""

from __future__ import annotations

from typing import Any

from marcamc.cataloguing.field_tables import Schema, schema
from marcamc.cataloguing.hierarchy import ties_of
from marcamc.cataloguing.kinds import other_format
from marcamc.commands.validate import (
    archivesspace,
    coded,
    dacs,
    dating,
    description,
    designation,
    fixed_fields,
)
from marcamc.commands.validate.across import Facts
from marcamc.commands.validate.case import Case
from marcamc.commands.validate.profile import Profile
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record, kind_of
from marcamc.vocabulary.checks import VocabularyChecks

# Each check, with the tag that it is about if it has nothing to say of a record without that.
_EVERY_RECORD = (
    (fixed_fields.check_leader, None),
    (fixed_fields.check_005, "005"),
    (fixed_fields.check_008, None),
    (designation.check_fields, None),
    (designation.check_text, None),
    (designation.check_linkage, None),
    (coded.check_languages, None),
    (coded.check_areas, "043"),
    (dating.check_time_period, "045"),
    (description.check_life_dates, None),
    (description.check_addresses, "856"),
)
_AUTHORITY = *_EVERY_RECORD, (description.check_heading, None)
_BIBLIOGRAPHIC = (
    *_EVERY_RECORD,
    (fixed_fields.check_006_and_007, None),
    (coded.check_relators, None),
    (dating.check_bulk_dates, "245"),
    (description.check_main_entry, None),
    (description.check_title, None),
    (description.check_nonfiling, None),
    (description.check_extent, "300"),
    (description.check_acquisition, "541"),
    (description.check_host, None),
)


def _regrade_false_utf8(case: Case) -> None:
    """A reader finds the true encoding and warns. A record that falsely claims UTF-8 is in error."""
    entries = case.log.entries
    for place, found in enumerate(entries):
        if found.code == "MRC029" or (found.code == "MRC015" and case.leader[9] == "a"):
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
        profile = self._profile
        case = Case(record, self._schema(kind_of(record)), profile.dialect, log)
        known_as = record.file, record.place, case.first("001") or None, case.first("003"), case.authority
        plainly_ours = "245" in case.fields and "004" not in case.fields
        if not plainly_ours and (name := other_format(case.leader, case.pairs)):
            return Facts(*known_as), name
        if case.repairs:
            _regrade_false_utf8(case)
        log.count("checked as", "authority" if case.authority else "AMC" if case.amc else "MARC 21")
        if "001" not in case.fields:
            case.flag("VAL061", "the record has no 001", "001")
        for check, tag in _AUTHORITY if case.authority else _BIBLIOGRAPHIC:
            if tag is None or tag in case.fields:
                check(case)
        if case.authority:
            return Facts(*known_as), VocabularyChecks.facts(record)
        missing = dacs.missing_elements(case) if "dacs" in profile.rules else 0
        identifier = None
        if "archivesspace" in profile.rules:
            archivesspace.check_import(case)
            identifier = archivesspace.identifier(case)
        return Facts(*known_as, dating.coverage(case), missing, identifier, ties_of(case.pairs)), None
