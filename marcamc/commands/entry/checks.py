"""Validate one record on its own, and find the field that each finding is about."""

from __future__ import annotations

from marcamc.commands.validate.checker import Checker
from marcamc.commands.validate.command import ProfileName, validate
from marcamc.commands.validate.context import about_field
from marcamc.commands.validate.profile import load
from marcamc.core.diagnostics import Diagnostic, Log
from marcamc.core.record import Pair, Record

_ABOUT_OTHER_RECORDS = ("VAL051", "VOC001")
"""A link to a record, or a reference to a heading, that is not at hand."""


def findings_on(record: Record, profile: ProfileName) -> list[Diagnostic]:
    found = validate(record, profile, jobs=1).diagnostics
    return [each for each in found if each.code not in _ABOUT_OTHER_RECORDS]


def place_of(found: Diagnostic, pairs: list[Pair]) -> int | None:
    """Return the index of the last field that the finding shows, or else of the first with its tag."""
    places = [n for n, (tag, _) in enumerate(pairs) if tag == found.tag]
    shown = [n for n in places if about_field("", *pairs[n])[1]["field"] == found.field]
    holding = [n for n in places if found.value and found.value in pairs[n][1]]
    return next(iter(shown[-1:] or holding or places), None)


def mended(record: Record, profile: ProfileName) -> Record:
    checker = Checker(load(profile))
    result = checker.mend(checker.check(record, Log()))
    return Record(str(record.leader), result.pairs) if result else record
