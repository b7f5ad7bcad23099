"""The one privacy policy of finding aids, indexes, searches and tables. `docs/privacy.md` states it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from marcamc.cataloguing.linkage import effective_tag, partners
from marcamc.cataloguing.units import is_internal
from marcamc.core.diagnostics import Log, plural
from marcamc.core.record import SUBFIELD, Pair, Record, make_body, subfields
from marcamc.core.report import Report

WITHHELD_FIELDS = "private fields withheld"
"""The tally, by tag, of the private fields that an output would otherwise have shown."""
WITHHELD_RECORDS = "private records withheld"

_WITH_PRIVACY_INDICATOR = frozenset(("361", "541", "542", "561", "583"))
_FOR_STAFF = ("584", "59", "886", "887", "9")
"""Tags and their beginnings: accruals, local notes, what a conversion kept, and local fields."""
NONPUBLIC_NOTES = frozenset(
    ("361", "526", "583", "852", "856", "857", "863", "864", "865", "866", "867", "868", "876", "877", "878")
)
"""The fields whose $x is a nonpublic note."""


def is_private_record(record: Record) -> bool:
    """Tell whether a whole record stays out of a public output: its unit is marked as internal."""
    return is_internal(record)


def withhold_record(record: Record, log: Log) -> bool:
    """Tell whether a whole record stays out of a public output, and count it if so."""
    is_private = is_private_record(record)
    if is_private:
        log.count(WITHHELD_RECORDS, "internal")
    return is_private


def report_withheld(report: Report, log: Log, output: str) -> None:
    """Say what was counted as withheld from an output, such as `the index`. No finding has private text."""
    if records := report.tallies.get(WITHHELD_RECORDS):
        log.add("IDX010", f"{output} withholds {plural(records.total(), 'record')} marked as not public.")
    if tags := report.tallies.get(WITHHELD_FIELDS):
        fields = plural(tags.total(), "private field")
        log.add("IDX009", f"{output} withholds {fields} ({', '.join(sorted(tags))}).")


def is_nonpublic(tag: str, body: str, pairs: Iterable[Pair] = ()) -> bool:
    """Tell whether a whole field stays out of a public output. Pass the record's `pairs` to judge an 880."""
    if tag == "880" and (linked := effective_tag(tag, body)) != tag:
        return any(is_nonpublic(linked, text) for text in (body, *partners(body, pairs)))
    if tag in _WITH_PRIVACY_INDICATOR:
        return not body.startswith("1")
    return tag.startswith(_FOR_STAFF)


def split_private(tag: str, body: str, pairs: Iterable[Pair] = ()) -> tuple[str, str]:
    """Split a field into a public body and a private one. Either is empty if there is no such part."""
    if is_nonpublic(tag, body, pairs):
        return "", body
    if f"{SUBFIELD}x" not in body or effective_tag(tag, body) not in NONPUBLIC_NOTES:
        return body, ""
    public = [(code, value) for code, value in subfields(body) if code != "x"]
    private = [(code, value) for code, value in subfields(body) if code == "x"]
    return make_body(body[:2], public) if public else "", make_body(body[:2], private)


def public_fields(pairs: Sequence[Pair]) -> list[Pair]:
    """Return a record's fields without the private ones, and without nonpublic notes."""
    parts = ((tag, *split_private(tag, body, pairs)) for tag, body in pairs)
    return [(tag, public) for tag, public, _ in parts if public]


def is_marked_private(tag: str, body: str) -> bool:
    """Tell whether the first indicator says "private": a mark that AMC and some importers lose."""
    return tag in _WITH_PRIVACY_INDICATOR and body.startswith("0")
