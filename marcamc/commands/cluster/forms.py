"""Collect the distinct forms of a catalogue's headings, with their counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from marcamc.cataloguing.kinds import is_unimarc
from marcamc.cataloguing.punctuation import strip_closing
from marcamc.core.diagnostics import Log, MarcamcError, quote
from marcamc.core.record import Record, is_authority, make_body, show, subfields, values
from marcamc.vocabulary.access_points import (
    CLOSING_MARKS,
    KINDS,
    TITLE,
    UNCONTROLLED,
    heading_parts,
    text_of,
    tidied,
    uncontrolled_kind,
)
from marcamc.vocabulary.headings import NAMES, SUBDIVISION_CODES, Part

MAX_HEADINGS = 500_000
MAX_LENGTH = 300


@dataclass(slots=True, eq=False)
class Form:
    """One way in which the records write a heading."""

    text: str
    count: int
    """How many fields have it."""
    example: str
    """The first record that has it."""
    marc: str
    """Its tag, indicators and subfields in one of those fields."""
    reason: str = ""
    """How it differs from the proposed form."""


class Heading(NamedTuple):
    kind: str
    text: str
    marc: str


def headings_of(record: Record, log: Log) -> tuple[str, list[Heading]]:
    """The task of the reading: say which record this is, and list its headings. None is a private field."""
    pairs = record.pairs
    if is_unimarc(str(record.leader), pairs):
        log.add("MRC036", "the record is UNIMARC, so its headings are not compared.")
        return "", []
    if is_authority(record):
        pairs = [("6" + tag[1:], body) for tag, body in pairs if tag[0] == "1"]
    found = []
    for tag, body in pairs:
        for heading in _in_field(tag, body) if tag in KINDS or tag in UNCONTROLLED else ():
            if len(heading.text) <= MAX_LENGTH:
                found.append(heading)
            else:
                problem = f"{quote(heading.text)} is longer than {MAX_LENGTH} characters."
                log.add("CLU002", problem, tag=tag, value=heading.text)
    number = (record.number or "").strip()[:40]
    return ", ".join(filter(None, (record.file, record.place, number and f"001 {number}"))), found


@lru_cache(maxsize=4096)
def _in_field(tag: str, body: str) -> list[Heading]:
    """A name stands without its title and subdivisions, so that an author and a subject are compared."""
    if tag in UNCONTROLLED:
        kind = uncontrolled_kind(tag, body)
        terms = [[("a", term)] for term in values(body, "a")]
    else:
        kind, parts = KINDS[tag], heading_parts(tag, subfields(body))
        if kind in NAMES:
            ends = SUBDIVISION_CODES if kind == TITLE else SUBDIVISION_CODES.union("tku")
            parts = list(takewhile(lambda part: part[0] not in ends, parts))
        terms = [parts] if parts else []
    headings = (_heading(kind, tag, body[:2], parts) for parts in terms)
    return [heading for heading in headings if heading.text.strip(CLOSING_MARKS)]


def _heading(kind: str, tag: str, indicators: str, parts: list[Part]) -> Heading:
    *others, (code, last) = [(code, " ".join(value.split())) for code, value in parts]
    parts = [*others, (code, strip_closing(last) if last.endswith(".") else last.rstrip(" ,;:"))]
    escaped = [(code, value.replace("$", "{dollar}")) for code, value in parts]
    return Heading(kind, tidied(text_of(parts)), show(tag, make_body(indicators.ljust(2), escaped)))


def count_forms(
    records: Iterable[tuple[str, list[Heading]]], kinds: Iterable[str], most: int | None = None
) -> dict[str, list[Form]]:
    """Count the forms of each of these kinds, of which there may be `most` in all."""
    most = most or MAX_HEADINGS
    forms: dict[str, dict[str, Form]] = {kind: {} for kind in kinds}
    distinct = 0
    for example, headings in records:
        for kind, text, marc in headings:
            if kind not in forms:
                continue
            key = text.rstrip(CLOSING_MARKS)
            if form := forms[kind].get(key):
                form.count += 1
                if (marc.count("$"), len(text)) > (form.marc.count("$"), len(form.text)):
                    form.text, form.marc = text, marc
                continue
            forms[kind][key] = Form(text, 1, example, marc)
            distinct += 1
            if distinct > most:
                raise MarcamcError("CLU001", f"there are more than {most:,} distinct headings.")
    return {kind: list(found.values()) for kind, found in forms.items() if found}
