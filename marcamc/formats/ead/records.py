"""Number the units of a finding aid, and make a linked MARC record of each."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import datetime

from marcamc.cataloguing import units
from marcamc.cataloguing.dates import parse_dates
from marcamc.cataloguing.filing import nonfiling
from marcamc.cataloguing.fixed_fields import dates_008, new_005, new_008, new_leader
from marcamc.cataloguing.notes import split_note
from marcamc.core.record import Pair, Record, make_body
from marcamc.formats.ead.contents import Contents
from marcamc.formats.ead.mapping import NO_LEVEL, NO_TITLE, NOT_PUBLIC

MAX_NUMBER = 60


@dataclass
class Header:
    """The parts of `eadheader` or `control` that have a place in the collection's record."""

    number: str = ""
    title: str = ""
    agency: str = ""
    address: str = ""


@dataclass
class Unit:
    depth: int
    line: int
    level: str
    id: str
    is_unpublished: bool
    """The whole finding aid is internal."""
    is_withheld: bool
    """This component, or one above it, is internal."""
    header: Header | None = None
    contents: Contents = field(default_factory=Contents)


class RecordMaker:
    """Takes units in document order, so that each one's ancestors have come before it."""

    def __init__(self, file_stem: str, now: datetime) -> None:
        self._file_stem, self._now = file_stem, now
        self._numbers = units.UnitNumbers()
        self._ancestors: list[units.Parent] = []
        self._components = 0

    def close(self) -> None:
        self._numbers.close()

    def make(self, unit: Unit) -> Record:
        del self._ancestors[unit.depth :]
        parent, contents = self._ancestors[-1] if self._ancestors else None, unit.contents
        number = self._number(unit)
        if unit.header and not contents.title:
            contents.title = unit.header.title
        language = next(iter(contents.languages), "und")
        level = units.bibliographic_level(unit.level, has_parent=bool(parent))
        leader = new_leader("p", level)
        dates = dates_008(None if unit.is_withheld else contents.years(), level)
        fixed = [
            ("005", new_005(self._now)),
            ("008", new_008(leader, self._now, dates=dates, language=language)),
        ]
        stated_level = unit.level or (NO_LEVEL if parent else "")
        described = [*_described(unit, language), *contents.fields]
        containers = contents.containers
        if containers and (unit.is_withheld or len(containers) > 200):
            described += _container_fields(containers)
            containers = []
        placed = units.unit_fields(number, level=stated_level, parent=parent, containers=containers)
        if unit.is_withheld:
            described = [("245", make_body("00", [("a", NOT_PUBLIC)])), *map(units.withhold, described)]
        marks = [units.INTERNAL_UNIT] if unit.is_withheld or unit.is_unpublished else []
        title = "" if unit.is_withheld else contents.title or ", ".join(contents.inclusive)
        self._ancestors.append(units.Parent(number, title))
        return Record(leader, sorted([*placed, *fixed, *marks, *described], key=lambda pair: pair[0]))

    def _number(self, unit: Unit) -> str:
        """A collection goes by its `eadid` or its identifier, and a component by its place in it."""
        contents = unit.contents
        if self._ancestors:
            self._components += 1
            made_up = f"{self._ancestors[0].number}_c{self._components:04}"
            return self._numbers.unique(contents.number[:200] or made_up)
        self._components = 0
        eadid = re.sub(r"(?i)\.xml$", "", unit.header.number) if unit.header else ""
        names = [
            name for name in (contents.number, eadid, *contents.identifiers[:1]) if re.search(r"\w", name)
        ]
        short = [name for name in names if len(name) <= MAX_NUMBER]
        return self._numbers.unique(next(iter(short or names), self._file_stem)[:200])


def _container_fields(containers: list[units.Container]) -> list[Pair]:
    return [
        units.containers_field(containers[start : start + 200]) for start in range(0, len(containers), 200)
    ]


def _described(unit: Unit, language: str) -> list[Pair]:
    """Make the fields that gather several elements: title and dates, languages, and numbers."""
    contents, header = unit.contents, unit.header or Header()
    fields = [*_title_fields(contents, language), *map(units.identifier_field, contents.identifiers)]
    if unit.id and not contents.number:
        fields.append(("035", make_body("  ", [("a", f"(EAD){unit.id}")])))
    if header.agency:
        fields.append(("040", make_body("  ", [("a", header.agency)])))
    if header.address:
        fields.append(("856", make_body("42", [("3", "Finding aid"), ("u", header.address)])))
    languages = list(dict.fromkeys(contents.languages))
    if len(languages) > 1:
        fields.append(("041", make_body("  ", [("a", code) for code in languages])))
    if contents.normal and len(contents.normal) >= len(contents.inclusive):
        first, last = min(first for first, _ in contents.normal), max(last for _, last in contents.normal)
        worded = parse_dates(", ".join(contents.inclusive))
        if not worded or worded.guess or (first, last) != (str(worded.first), str(worded.last)):
            ends = [("k", first)] if first == last else [("k", first), ("l", last)]
            fields.append(("046", make_body("  ", [*ends, ("2", "edtf")])))
    return fields


def _title_fields(contents: Contents, language: str) -> list[Pair]:
    """Make the 245, and notes of any dates too long for it."""
    title, inclusive, bulk = contents.title, ", ".join(contents.inclusive), ", ".join(contents.bulk)
    notes = []
    if len(inclusive + bulk) > 500:
        text = f"Dates: {inclusive}; bulk {bulk}" if bulk else f"Dates: {inclusive}"
        notes = [("500", body) for body in split_note(make_body("  ", [("a", text)]))]
        inclusive = bulk = ""
    parts = [(code, text) for code, text in (("a", title or NO_TITLE), ("f", inclusive), ("g", bulk)) if text]
    skipped = nonfiling(title, language)
    indicators = f"{1 if contents.has_creator else 0}{skipped if skipped < 10 else 0}"
    return [("245", make_body(indicators, parts)), *notes]
