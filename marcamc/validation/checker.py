"""The checks on one record. Worker processes run these."""

from __future__ import annotations

from typing import Any

from marcamc.diagnostics import Log
from marcamc.formats.marc.repair import is_unimarc
from marcamc.record import Record
from marcamc.validation import archivesspace, coded, dacs, dating, description, designation, fixed_fields
from marcamc.validation.across import Facts
from marcamc.validation.case import Case
from marcamc.validation.hierarchy import ties_of
from marcamc.validation.profile import Profile
from marcamc.validation.tables import Schema, schema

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
    description.check_sources,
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
_OTHER_FORMATS = {
    **dict.fromkeys("uvxy", "MARC 21 holdings"),
    "w": "MARC 21 classification",
    "q": "MARC 21 community information",
}


def other_format(record: Record) -> str | None:
    """The name of a record's format, if it is one that we have no tables for."""
    kind, tags = str(record.leader)[6], {tag for tag, _ in record.pairs}
    if is_unimarc(record.pairs) or (kind in "xyz" and "152" in tags and "008" not in tags):
        return "UNIMARC"
    # With a title it is more likely a bibliographic record whose leader has a slip.
    if kind in _OTHER_FORMATS and ("245" not in tags or "004" in tags or kind == "q"):
        return _OTHER_FORMATS[kind]
    return None


class Checker:
    """The task that checks a record, and returns what the checks across records need.

    For a record in another format it returns that format's name in place of the facts.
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
        facts = Facts(record.file, record.place, record.number, case.first("003"), case.authority)
        if ("008" not in case.fields or case.leader[6] in _OTHER_FORMATS) and (name := other_format(record)):
            return facts, name
        log.count("checked as", "authority" if case.authority else "AMC" if case.amc else "MARC 21")
        if "001" not in case.fields:
            case.flag("VAL061", "the record has no 001", "001")
        for check in _AUTHORITY if case.authority else _BIBLIOGRAPHIC:
            check(case)
        if case.authority:
            return facts, None
        facts = facts._replace(coverage=dating.coverage(case), ties=ties_of(case.pairs))
        if "dacs" in profile.rules:
            facts = facts._replace(missing=dacs.missing_elements(case))
        if "archivesspace" in profile.rules:
            archivesspace.check_import(case)
            facts = facts._replace(identifier=archivesspace.identifier(case))
        return facts, None
