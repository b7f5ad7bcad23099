"""Between an URBANDOC sheet and its MARC record."""

from __future__ import annotations

import re
from operator import itemgetter

from marcamc.crosswalk import residue
from marcamc.crosswalk.loading import for_format
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.reverse import Reverse, Row, report_cut, report_losses
from marcamc.crosswalk.scope import Shape
from marcamc.diagnostics import Log, quote
from marcamc.formats.punch import report_alphabet
from marcamc.formats.urbandoc import imprints
from marcamc.formats.urbandoc.rebuilding import ELSEWHERE, LANGUAGES, Rebuilding
from marcamc.formats.urbandoc.sheet import (
    DATES,
    FORMATS,
    HEADER,
    HEADING_WIDTH,
    NUMBER,
    NUMBER_WIDTH,
    PARENT,
    PLACES,
    TITLE_SEGMENTS,
    Bodies,
    Descriptor,
    Sheet,
    descriptors,
    segment_bodies,
    segments,
    usual_units,
)
from marcamc.options import Options
from marcamc.record import Record

FORMAT = "urbandoc"
_ELEMENTS = """NUMBER SERIES LEVEL HEADER YEAR LANGUAGES TITLE TITLE_SEGMENT PLACE COUNTRY PUBLISHER DATE
    EXTENT IMPRINT HOST PAGES PARENT PARENT_AUTHOR PARENT_IMPRINT"""
ELEMENTS = Shape(FORMAT, _ELEMENTS.split())
GROUPS = [
    Shape("SEGMENTS", ["SEGMENT", "TEXT"]),
    Shape("NOTES", ["NOTE"]),
    Shape("DESCRIPTORS", ["KIND", "TERM", "SUBDESCRIPTOR", "FORM", "AREA", "ERA"]),
    Shape("PERIODS", ["YEARS"]),
    Shape("DATES", ["EVENT", "BOUND", "WHEN"]),
]

_DOCUMENT_NUMBER, _UNITS = "document number", "units of "
# S 04196906: a single value, with four digits before the point. The print shows the point.
_DATE = re.compile(r"([SLU]) ?04\.?([0-9]{4})(?:00|([0-9]{2}))?")
_ADDED = {"01": "05", "02": "06", "03": "08"}

Segments = dict[str, list[str]]


def parent_number(number: str, found: Segments) -> str:
    """A subdocument names its parent in its imprint, and adds 101… or A… to the parent's number."""
    imprint = found.get("21", [""])[0]
    if imprint[:3].upper() == "IN," and (named := imprints.take_apart(imprint, False)[0].get("PARENT")):
        # The period after the number is also what fills a short one.
        return (
            number[: len(named) + 1] if number.startswith(f"{named}.") and len(named) in (10, 12) else named
        )
    if len(number) < NUMBER_WIDTH:
        return ""
    return number[:11] if number[11:].isdigit() and number[11:] > "100" else number[:13]


def _citation(parent: Segments) -> list[str]:
    """The parent's author, title and imprint, which segment 22 repeats."""
    pieces = [
        next((parent[segment][0] for segment in wanted if segment in parent), "")
        for wanted in (_ADDED, TITLE_SEGMENTS, ["21"])
    ]
    return [" ".join(piece.split()) for piece in pieces]


class Documents:
    """URBANDOC's crosswalk, in both directions."""

    def __init__(self, options: Options) -> None:
        crosswalk = for_format(options, FORMAT, "urbandoc-print")
        self.files = [crosswalk.path] if crosswalk.path else []
        self._mapper = Mapper(crosswalk, ELEMENTS, GROUPS, options.now())
        self._reverse = Reverse(self._mapper, elsewhere=ELSEWHERE)

    def record(
        self, sheet: Sheet, log: Log, parent: Segments | None = None, *, raw: bool = False, keep: bool = True
    ) -> Record:
        """The record for a sheet, with a residue if `keep`. `parent` is the document that it is a part of."""
        found = segments(sheet.bodies)
        citation = _citation(parent) if parent else None
        if citation and "22" not in found:
            found["22"] = [imprints.sentences(*citation)]
            if raw:
                sheet.bodies[PARENT] = segment_bodies("22", found["22"][0])
        elements = {"NUMBER": sheet.number, "SERIES": sheet.number[:1], "HEADER": sheet.bodies[HEADER][0][3:]}
        groups = _index_terms(descriptors(sheet.bodies), found.pop("99", []))
        groups["NOTES"] = _imprint(sheet.number, elements, found, citation)
        if "PARENT" in elements and "HOST" not in elements:
            log.add("URB033", f"the parent {quote(elements['PARENT'])} is not here; 773 has only its number.")
        published = (
            row["WHEN"][:4] for row in groups["DATES"] if row["EVENT"] == "PUBLICATION" and row["BOUND"]
        )
        elements["YEAR"] = next(published, "") or imprints.year_in(
            elements.get("DATE") or elements.get("PAGES", "")
        )
        groups["SEGMENTS"] = _titles_and_the_rest(elements, found)
        record = self._mapper.from_elements(elements, groups, log)
        record.pairs.sort(key=itemgetter(0))
        if sheet.deletes:
            record.leader.record_status = "d"
        if keep:
            rebuilt = Rebuilding(self._reverse.read(record), record)
            original = _parts(sheet.number, sheet.bodies)
            usual = usual_units(sheet.bodies)
            if sheet.units != usual:
                for part, units in sheet.units.items():
                    if units != usual[part][: len(units)]:
                        original[_UNITS + part] = ",".join(map(str, units))
            residue.keep(record, FORMAT, original, _parts(rebuilt.number, rebuilt.bodies))
        return record

    def sheet(self, record: Record, log: Log) -> Sheet:
        """The sheet for any record. Its number is a first choice, and may be another document's too."""
        entry = self._reverse.read(record)
        rebuilding = Rebuilding(entry, record)
        rebuilt = _parts(rebuilding.number, rebuilding.bodies)
        parts = residue.restore(record, FORMAT, rebuilt, log)
        # What the residue has put back is not lost.
        lost = [name for part, name in rebuilding.lost if parts.get(part) == rebuilt.get(part)]
        report_losses(entry.lost + lost, FORMAT, log)
        for part, what, dropped, room in rebuilding.cuts:
            if parts.get(part) == rebuilt.get(part):
                report_cut(what, dropped, room, FORMAT, log)
        report_alphabet(entry.text(), parts.values(), log)
        sheet = Sheet(parts.pop(_DOCUMENT_NUMBER)[:NUMBER_WIDTH], {}, {}, record.leader[5] == "d")
        for name, text in parts.items():
            if name.startswith(_UNITS):
                sheet.units[name.removeprefix(_UNITS)] = list(map(int, re.findall("[0-9]{1,4}", text)))
            elif text:
                sheet.bodies[name] = text.split("\n")
        return sheet


def _parts(number: str, bodies: Bodies) -> dict[str, str]:
    return {_DOCUMENT_NUMBER: number, **{part: "\n".join(cards) for part, cards in bodies.items()}}


def _imprint(number: str, elements: Row, found: Segments, citation: list[str] | None) -> list[Row]:
    """Set the elements of segments 21 and 22, and return the notes."""
    parent = parent_number(number, found)
    imprint = " ".join(found.pop("21", [""])[0].split())
    pieces, note = imprints.take_apart(imprint, "01" in found) if imprint else ({}, "")
    elements.update(pieces)
    if parent and "HOST" not in pieces and ("PARENT" in pieces or "22" in found):
        elements["PARENT"] = parent
        whole = " ".join(found.pop("22", [""])[0].split())
        if citation and whole == imprints.sentences(*citation):
            elements["PARENT_AUTHOR"], elements["HOST"], elements["PARENT_IMPRINT"] = citation
        elif whole:
            elements["HOST"] = whole
    is_serial = len(number) == 9 and number[0] in "QY"
    is_part = "HOST" in elements or "PARENT" in elements or (number[:1] == "Y" and not is_serial)
    elements["LEVEL"] = "part" if is_part else "serial" if is_serial else "item"
    return [{"NOTE": note}] if note else []


def _titles_and_the_rest(elements: Row, found: Segments) -> list[Row]:
    """Set the title and the languages, and return a row for each entry of the other segments."""
    titles = [segment for segment in TITLE_SEGMENTS if segment in found]
    # Every document was published in English, alone or beside other languages.
    languages = [LANGUAGES.get(segment, "eng") for segment in titles] + ["eng"]
    elements["LANGUAGES"] = "; ".join(dict.fromkeys(languages))
    if titles:
        elements["TITLE_SEGMENT"], elements["TITLE"] = titles[0], " ".join(found.pop(titles[0])[0].split())
    rows, has_main_entry = [], False
    for segment in sorted(found):
        for text in found[segment]:
            own = _ADDED.get(segment, segment) if has_main_entry else segment
            rows.append({"SEGMENT": own, "TEXT": " ".join(text.split())})
            has_main_entry = has_main_entry or segment in _ADDED
    return rows


def _index_terms(found: list[Descriptor], headings: list[str]) -> dict[str, list[Row]]:
    """A subject heading stands where its descriptor does, so that the descriptors' order is kept too."""
    rows: list[Row] = []
    groups = {"DESCRIPTORS": rows, "DATES": [], "PERIODS": []}
    places: set[str] = set()
    for part, _, term, qualifiers in found:
        kind, heading = "subject", term[:HEADING_WIDTH].rstrip()
        if part == DATES:
            _dates(qualifiers, groups)
            continue
        if part == NUMBER or (part == PLACES and term == "GEO"):
            continue
        if part == PLACES:
            kind, term = "place", term.removeprefix("-")
            term = term[:-1] if term.endswith(("*", "/")) and len(term) > 2 else term
            if term in places and not qualifiers:
                continue
            places.add(term)
        elif part == FORMATS:
            kind = "format"
        elif heading in headings or term in headings:
            headings.remove(heading if heading in headings else term)
            rows.append({"KIND": "heading", "TERM": term})
            if not qualifiers:
                continue
        for subdescriptor, _ in qualifiers or [("", "")]:
            rows.append({"KIND": kind, "TERM": term, "SUBDESCRIPTOR": subdescriptor})
    rows += [{"KIND": "heading", "TERM": heading} for heading in headings]
    return groups


def _dates(qualifiers: list[tuple[str, str]], groups: dict[str, list[Row]]) -> None:
    """The years that a document covers are a subject. Its other dates are only data."""
    event, bounds = "", Row()
    for subdescriptor, number in qualifiers:
        event, date = subdescriptor or event, _DATE.fullmatch(number)
        if date is None:
            groups["DATES"].append({"EVENT": event, "BOUND": "", "WHEN": number})
        elif event != "CONTENT" or date[3]:
            when = f"{date[2]}-{date[3]}" if date[3] else date[2]
            groups["DATES"].append({"EVENT": event, "BOUND": date[1], "WHEN": when})
        elif date[1] == "S":
            groups["PERIODS"].append({"YEARS": date[2]})
        else:
            if date[1] in bounds or not bounds:
                bounds = {}
                groups["PERIODS"].append(period := {})
            bounds[date[1]] = date[2]
            period["YEARS"] = f"{bounds.get('L', '')}-{bounds.get('U', '')}"
