"""The few facts by which a list or a tree shows a record."""

from __future__ import annotations

from typing import NamedTuple

from marcamc.cataloguing import display, units
from marcamc.cataloguing.marks import clean
from marcamc.core.record import Record, is_authority, subfields
from marcamc.vocabulary.model import entry_of

_TITLES = ("245", "130", "240", "246", "242")
_DATES = (("245", "f"), ("264", "c"), ("260", "c"), ("245", "g"))


class Summary(NamedTuple):
    """Each is empty where the record has none."""

    number: str = ""
    title: str = ""
    """Of an authority record, its heading."""
    creator: str = ""
    dates: str = ""
    level: str = ""
    containers: str = ""


def summarize(record: Record) -> Summary:
    number = clean(record.number or "")
    if is_authority(record):
        entry = entry_of(record)
        return Summary(number, clean(entry.heading.text) if entry else "")
    titles = (
        display.joined(subfields(body), display.TITLE) for tag in _TITLES for body in record.bodies(tag)
    )
    names = (display.name(tag, body) for tag, body in record.pairs if tag in ("100", "110", "111"))
    level = units.level_of(record)
    return Summary(
        number,
        next(filter(None, titles), ""),
        next(filter(None, names), ""),
        _dates(record),
        clean(units.LEVELS.get(level, level)),
        clean(units.format_containers(units.containers_of(record))),
    )


def _dates(record: Record) -> str:
    """The dates as they are written, or else the years of the 008."""
    for tag, code in _DATES:
        for body in record.bodies(tag):
            if written := display.phrase(body, code, ", "):
                return written
    fixed = record.first("008") or ""
    kind, first, last = fixed[6:7], fixed[7:11], fixed[11:15]
    if not first.isdigit():
        return ""
    is_range = kind in "dikmq" and last.isdigit() and last not in (first, "9999")
    return f"{first}-{last}" if is_range else first
