"""Make a linked MARC record of a row and its translations."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import datetime

from marcamc.cataloguing import units
from marcamc.cataloguing.dates import Dates, parse_dates
from marcamc.cataloguing.filing import nonfiling
from marcamc.cataloguing.fixed_fields import dates_008, new_005, new_008, new_leader
from marcamc.cataloguing.languages import language_code
from marcamc.cataloguing.name_kinds import judge_name
from marcamc.cataloguing.names import name_indicator, split_life_dates
from marcamc.cataloguing.notes import split_note
from marcamc.cataloguing.subjects import subdivide
from marcamc.core.diagnostics import Log, quote
from marcamc.core.frames import Frame
from marcamc.core.record import Pair, Record, RowId, make_body
from marcamc.formats.atom.events import Event
from marcamc.formats.atom.mapping import (
    CREATION,
    DEFAULT_CULTURE,
    EVENT,
    HISTORY,
    KEPT_TAG,
    MARK,
    NO_TITLE,
    Cells,
    NoteRule,
    Rows,
    distinct,
    mapping,
    marc_language,
    slots,
)
from marcamc.formats.atom.round_trip import keep_spelling
from marcamc.formats.atom.rows import describe

_ISO_DATE = re.compile(r"\d{4}(?:-\d\d){0,2}")
_NAME_TAGS = {"person": "00", "family": "00", "body": "10", "meeting": "11"}


@dataclass
class Unit:
    rows: Rows
    row_ids: list[RowId]
    number: str = ""
    parent: units.Parent | None = None
    is_internal: bool = False
    others: Cells = field(default_factory=dict)
    """The cells that are kept but never written back, each under its column's name."""


def decode(now: datetime, frame: Frame, log: Log) -> Record:
    unit: Unit = frame.data
    cells, rules = unit.rows[""], mapping()
    level, events = one_line(cells.get("levelOfDescription", "")), rules.entries("events", cells)
    languages, unknown = _languages(unit, log)
    language = next(iter(languages), "und")
    kind = units.bibliographic_level(level, has_parent=bool(unit.parent))
    leader = new_leader("p", kind)
    containers, locations = _physical_objects(cells)
    identifier = one_line(cells.get("identifier", ""))
    fields = [
        *units.unit_fields(
            unit.number, identifier=identifier, level=level, parent=unit.parent, containers=containers
        ),
        ("005", new_005(now)),
        ("008", new_008(leader, now, dates=dates_008(_years(events), kind), language=language)),
        _title(cells, events, language),
        *_actors(events),
        *_event_notes(events),
        *_coded(cells, events, languages),
        *_terms(cells),
        *_holdings(cells, locations),
    ]
    for column, cell in cells.items():
        if column in rules.notes:
            fields += _notes(rules.notes[column], cell)
        elif column in rules.kept and (column, cell) != ("culture", DEFAULT_CULTURE):
            fields += _kept(cell, column)
    fields += [_field("546", "  ", a=name) for name in unknown]
    for culture, translated in unit.rows.items():
        fields += _translation(translated, culture) if culture else []
    for name, cell in unit.others.items():
        fields += _split("599", "  ", "a", cell, [("9", f"column {name}")])
    if unit.is_internal:
        fields.append(units.INTERNAL_UNIT)
    record = Record(leader, sorted(fields, key=lambda pair: pair[0]))
    keep_spelling(record, unit.rows, describe(record).rows)
    record.rows = unit.row_ids
    return record


def one_line(text: str) -> str:
    return " ".join(text.split())


def _field(tag: str, indicators: str, mark: str = "", **parts: str) -> Pair:
    """Make a field without its empty subfields."""
    filled = [(code, one_line(value)) for code, value in parts.items() if value]
    return tag, make_body(indicators, filled + _marked(mark))


def _marked(mark: str) -> list[tuple[str, str]]:
    return [("9", MARK + mark)] if mark else []


def _split(tag: str, indicators: str, code: str, text: str, ending: list[tuple[str, str]]) -> list[Pair]:
    """Make a field of each line, or several of a line that is too long for one."""
    end = make_body("", ending)
    fields = []
    for line in filter(None, map(one_line, text.splitlines())):
        whole = make_body(indicators, [(code, line)])
        bodies = split_note(whole, lambda part: len((part + end).encode("utf-8", "replace")))
        fields += [(tag, body + end) for body in bodies]
    return fields


def _notes(rule: NoteRule, cell: str, culture: str = "") -> list[Pair]:
    mark = f"{rule.column} {culture}".strip() if rule.marked or rule.matching or culture else ""
    text = "\n".join(slots(cell)) if rule.repeats else cell
    return _split(rule.tag, rule.indicators, rule.code, text, _marked(mark))


def _kept(cell: str, mark: str) -> list[Pair]:
    return _split(KEPT_TAG, "  ", "a", cell, _marked(mark))


def _translation(cells: Cells, culture: str) -> list[Pair]:
    rules, fields = mapping(), []
    for column, cell in cells.items():
        if column == "title":
            fields.append(_field("242", "00", f"title {culture}", a=cell, y=marc_language(culture) or ""))
        elif column in rules.notes:
            fields += _notes(rules.notes[column], cell, culture)
        elif column != "legacyId":
            fields += _kept(cell, f"{column} {culture}")
    return fields


def _languages(unit: Unit, log: Log) -> tuple[list[str], list[str]]:
    """Return the MARC codes of the languages, and the texts that have none."""
    codes, unknown = [], []
    for text in distinct(slots(unit.rows[""].get("language", ""))):
        if code := marc_language(text.lower()[:2] + text[2:]) or language_code(text):
            codes.append(code)
        else:
            unknown.append(text)
            table, row = unit.row_ids[0]
            problem = f"{quote(text)} is no language code that marcamc knows; it is kept in a note."
            log.add("ATM006", problem, table=table, row=row, column="language", value=text)
    return distinct(codes), unknown


def _is_creation(event: Event) -> bool:
    return not event["type"] or event["type"].casefold() in mapping().creation


def _date_text(event: Event) -> str:
    ends = distinct([event["start"], event["end"]])
    return event["date"] or (" - " if "-" in "".join(ends) else "-").join(ends)


def _span(events: list[Event]) -> list[str]:
    """Return the earliest start and the latest end of creation, where they are ISO dates."""
    stated = [event[end] for event in filter(_is_creation, events) for end in ("start", "end")]
    dates = [re.sub("(?:-00)+$", "", date) for date in stated if _ISO_DATE.fullmatch(date)]
    return [min(dates), max(dates)] if dates else []


def _years(events: list[Event]) -> Dates | None:
    """Find the years of creation, or else those of the other events."""
    years = [int(date[:4]) for date in _span(events)]
    dated = [event for event in events if _date_text(event)]
    for event in list(filter(_is_creation, dated)) or dated:
        if not (event["start"] and event["end"] and years) and (found := parse_dates(_date_text(event))):
            if len(dated) == 1:
                return found
            years += filter(None, (found.first, found.last))
    return Dates(min(years), max(years)) if years else None


def _title(cells: Cells, events: list[Event], language: str) -> Pair:
    title = one_line(cells.get("title", "")) or NO_TITLE
    dates = ", ".join(distinct(map(_date_text, filter(_is_creation, events))))
    has_creator = any(event["actor"] for event in filter(_is_creation, events))
    skipped = nonfiling(title, language)
    return _field("245", f"{int(has_creator)}{skipped if skipped < 10 else 0}", a=title, f=dates)


def _name(block: str, text: str, role: str = "", mark: str = "") -> Pair:
    """Make a 1XX, 6XX or 7XX heading. AtoM's CSV does not say what kind of name it is."""
    kind, second = judge_name(text).kind, "4" if block == "6" else " "
    tag = block + _NAME_TAGS[kind]
    if kind != "person":
        return _field(tag, ("3" if kind == "family" else "2") + second, mark, a=text, e=role)
    name, dates = split_life_dates(text)
    return _field(tag, name_indicator(name) + second, mark, a=f"{name}," if dates else text, d=dates, e=role)


def _actors(events: list[Event]) -> list[Pair]:
    roles = {kind.casefold(): role for role, kind in reversed(mapping().roles.items())}
    main = next((event for event in events if event["actor"] and _is_creation(event)), None)
    fields = []
    for event in events:
        actor, kind = one_line(event["actor"]), CREATION if _is_creation(event) else event["type"]
        if event is main:
            fields.append(_name("1", actor))
        elif actor and kind.casefold() in roles:
            fields.append(_name("7", actor, roles[kind.casefold()]))
        elif actor:
            fields.append(_name("7", actor, kind.lower(), EVENT))
        mark = f"{HISTORY} {actor[:200]}" if actor and event is not main else ""
        fields += _split("545", "  ", "a", event["history"], _marked(mark))
    return list(dict.fromkeys(fields))


def _event_notes(events: list[Event]) -> list[Pair]:
    """Make a 518 of each event that says more than the title's dates and the names do."""
    fields = []
    for event in events:
        date = "" if _is_creation(event) else _date_text(event)
        if date or event["place"] or event["description"]:
            kind = event["type"] or CREATION
            fields.append(
                _field("518", "  ", EVENT, o=kind, d=date, p=event["place"], a=event["description"])
            )
    return fields


def _coded(cells: Cells, events: list[Event], languages: list[str]) -> list[Pair]:
    fields = [
        _field("024", "8 ", a=entry["number"], q=entry["label"])
        for entry in mapping().entries("identifiers", cells)
        if entry["number"]
    ]
    culture = marc_language(cells.get("culture", "").strip())
    if culture and culture != "eng":
        fields.append(_field("040", "  ", b=culture))
    if len(languages) > 1:
        fields.append(("041", make_body("  ", [("a", code) for code in languages])))
    if span := _span(events):
        first, last = span
        ends = [("k", first)] if first == last else [("k", first), ("l", last)]
        fields.append(("046", make_body("  ", [*ends, ("2", "edtf")])))
    return fields


def _terms(cells: Cells) -> list[Pair]:
    fields = []
    for column, tags in mapping().terms.items():
        for term in distinct(map(one_line, slots(cells.get(column, "")))):
            if column == "nameAccessPoints":
                fields.append(_name("6", term))
            else:
                fields.append((tags[0], make_body(" 4", [("a", subdivide(term))])))
    return fields


def _physical_objects(cells: Cells) -> tuple[list[units.Container], list[str]]:
    """Return the containers and their locations. As in AtoM, a single type or location serves every name."""
    entries = mapping().entries("objects", cells)
    containers = []
    for entry in (entry for entry in entries if entry["name"]):
        name, kind = one_line(entry["name"]), one_line(entry["type"] or entries[0]["type"]).lower()
        if kind and name.lower().startswith(f"{kind} "):
            containers.append(units.Container(kind, name[len(kind) + 1 :]))
        elif not kind and (parsed := units.parse_containers(name)):
            containers += parsed
        else:
            containers.append(units.Container(kind, name))
    locations = [entry["location"] for entry in entries if entry["location"]]
    return containers, locations[:1] if len(set(locations)) == 1 else locations


def _holdings(cells: Cells, locations: list[str]) -> list[Pair]:
    parts = [("a", cells.get("repository", "")), *[("c", location) for location in locations]]
    filled = [(code, one_line(value)) for code, value in parts if value]
    return [("852", make_body("  ", filled))] if filled else []
