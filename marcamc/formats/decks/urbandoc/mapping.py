"""Map an URBANDOC worksheet to a MARC record, and back."""

from __future__ import annotations

import re
from functools import lru_cache
from operator import itemgetter

from marcamc.cataloguing.dialects.undo import undo_downgrade
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Record
from marcamc.crosswalk.legacy import LegacyMapping
from marcamc.crosswalk.reverse import FoundElements, Row, report_cut, report_overruled_year
from marcamc.crosswalk.scope import Shape
from marcamc.formats.decks.punch import check_letters
from marcamc.formats.decks.urbandoc import imprints
from marcamc.formats.decks.urbandoc.builder import LANGUAGES, READ_RULES, CardBuilder
from marcamc.formats.decks.urbandoc.sheet import (
    HEADING_WIDTH,
    NUMBER_WIDTH,
    TITLE_SEGMENTS,
    Bodies,
    Part,
    Worksheet,
    descriptors,
    is_serial,
    segment_bodies,
    segments,
    usual_units,
)

_ELEMENTS = """NUMBER SERIES LEVEL HEADER YEAR LANGUAGES TITLE TITLE_SEGMENT PLACE COUNTRY PUBLISHER DATE
    EXTENT IMPRINT HOST PAGES PARENT PARENT_AUTHOR PARENT_IMPRINT"""

_DOCUMENT_NUMBER, _UNITS = "document number", "units of "
# S 04196906: a single value, with four digits before the point. The print shows the point.
_DATE = re.compile(r"([SLU]) ?04\.?([0-9]{4})(?:00|([0-9]{2}))?")
_ADDED = {"01": "05", "02": "06", "03": "08"}

Segments = dict[str, list[str]]


def parent_number(number: str, found: Segments) -> str:
    """A subdocument names its parent in its imprint, and adds 101… or A… to the parent's number."""
    imprint = found.get("21", [""])[0]
    if imprint[:3].upper() == "IN," and (named := imprints.parse(imprint, False)[0].get("PARENT")):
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


class UrbandocMapping(LegacyMapping):
    formats = ("urbandoc", "urbandoc-print")
    elements = Shape("urbandoc", _ELEMENTS.split())
    groups = (
        Shape("SEGMENTS", ["SEGMENT", "TEXT"]),
        Shape("NOTES", ["NOTE"]),
        Shape("DESCRIPTORS", ["KIND", "TERM", "SUBDESCRIPTOR", "FORM", "AREA", "ERA"]),
        Shape("PERIODS", ["YEARS"]),
        Shape("DATES", ["EVENT", "BOUND", "WHEN"]),
    )
    read_rules = READ_RULES

    def record(
        self,
        sheet: Worksheet,
        log: Log,
        parent: Segments | None = None,
        *,
        raw: bool = False,
        keep: bool = True,
    ) -> Record:
        """The record for a sheet, with a residue if `keep`. `parent` is the document that it is a part of."""
        found = segments(sheet.bodies)
        citation = _citation(parent) if parent else None
        if citation and "22" not in found:
            found["22"] = [imprints.sentences(*citation)]
            if raw:
                sheet.bodies[Part.PARENT] = segment_bodies("22", found["22"][0])
        elements = {
            "NUMBER": sheet.number,
            "SERIES": sheet.number[:1],
            "HEADER": sheet.bodies[Part.HEADER][0][3:],
        }
        dates, periods, year = _dates(*sheet.bodies.get(Part.DATES, ()))
        groups = {
            "DESCRIPTORS": _index_terms(sheet.bodies, found.pop("99", [])),
            "DATES": dates,
            "PERIODS": periods,
            "NOTES": _imprint(sheet.number, elements, found, citation),
            "SEGMENTS": _segment_rows(elements, found),
        }
        if "PARENT" in elements and "HOST" not in elements:
            problem = f"the parent {quote(elements['PARENT'])} is not here; 773 has only its number."
            log.add("URB033", problem, value=elements["PARENT"])
        if any(row["KIND"] == "place" and row["TERM"] == "C/" for row in groups["DESCRIPTORS"]):
            problem = 'the manual\'s thesaurus has C/ for counties, though one sentence has "countries".'
            log.add("URB040", problem, tag="651", value="C/")
        elements["YEAR"] = year or _year(elements)
        record = self.mapper.from_elements(elements, groups, log)
        record.pairs.sort(key=itemgetter(0))
        if sheet.deletes:
            record.leader.record_status = "d"
        if keep:
            self._keep(sheet, record)
        return record

    def _keep(self, sheet: Worksheet, record: Record) -> None:
        rebuilt, usual = CardBuilder(self.reverse.read(record), record), usual_units(sheet.bodies)
        if sheet.bodies == rebuilt.bodies and sheet.number == rebuilt.number and sheet.units == usual:
            return
        original = _parts(sheet.number, sheet.bodies)
        for part, units in sheet.units.items():
            if units != usual[part][: len(units)]:
                original[_UNITS + part] = ",".join(map(str, units))
        self.keep_residue(record, original, _parts(rebuilt.number, rebuilt.bodies))

    def sheet(self, record: Record, log: Log) -> Worksheet:
        """The sheet for any record. Its number is a first choice, and may be another document's too."""
        record = undo_downgrade(record, log)
        entry = self.reverse.read(record)
        _report_years(entry, record, log)
        builder = CardBuilder(entry, record)
        rebuilt = _parts(builder.number, builder.bodies)
        parts = self.restore_residue(record, rebuilt, log)
        check_letters(record, parts, rebuilt, entry.text(), log)
        # A part that the residue restored has lost nothing.
        lost = [name for part, name in builder.lost if parts.get(part) == rebuilt.get(part)]
        self.report_losses(entry.lost + lost, log)
        for part, what, dropped, room in builder.cuts:
            if parts.get(part) == rebuilt.get(part):
                report_cut(what, dropped, room, "urbandoc", log)
        sheet = Worksheet(parts.pop(_DOCUMENT_NUMBER)[:NUMBER_WIDTH], {}, {}, record.leader[5] == "d")
        for name, text in parts.items():
            if name.startswith(_UNITS):
                sheet.units[name.removeprefix(_UNITS)] = list(map(int, re.findall("[0-9]{1,4}", text)))
            elif text:
                sheet.bodies[name] = text.split("\n")
        return sheet


def _report_years(entry: FoundElements, record: Record, log: Log) -> None:
    """Say where 008, the imprint and the PUBLICATION date disagree, as they do if just one was edited."""
    imprint = entry.elements.get("DATE", "")
    stated = [row.get("WHEN", "") for row in entry.groups["DATES"] if row.get("EVENT") == "PUBLICATION"]
    published, year = " ".join(stated), imprints.year_in(imprint)
    if published and imprint and not (year and year in published):
        problem = f"the imprint has {quote(imprint)}, and the PUBLICATION date in 931 is {published}"
        log.add("REV006", f"{problem}; each is written as it stands.", tag="931", value=imprint)
    else:
        report_overruled_year(record, published or year, log)


def _parts(number: str, bodies: Bodies) -> dict[str, str]:
    return {_DOCUMENT_NUMBER: number, **{part: "\n".join(cards) for part, cards in bodies.items()}}


def _imprint(number: str, elements: Row, found: Segments, citation: list[str] | None) -> list[Row]:
    """Set the elements of segments 21 and 22, and return the notes."""
    parent = parent_number(number, found)
    imprint = " ".join(found.pop("21", [""])[0].split())
    pieces, note = imprints.parse(imprint, "01" in found) if imprint else ({}, "")
    elements.update(pieces)
    if parent and "HOST" not in pieces and ("PARENT" in pieces or "22" in found):
        elements["PARENT"] = parent
        whole = " ".join(found.pop("22", [""])[0].split())
        if citation and whole == imprints.sentences(*citation):
            elements["PARENT_AUTHOR"], elements["HOST"], elements["PARENT_IMPRINT"] = citation
        elif whole:
            elements["HOST"] = whole
    is_part = "HOST" in elements or "PARENT" in elements or (number[:1] == "Y" and not is_serial(number))
    elements["LEVEL"] = "part" if is_part else "serial" if is_serial(number) else "item"
    return [{"NOTE": note}] if note else []


def _year(elements: Row) -> str:
    """The year of the imprint. A subdocument has its parent's, and only pages of its own."""
    if "PARENT" in elements:
        return imprints.year_in(imprints.parse(elements.get("PARENT_IMPRINT", ""), False)[0].get("DATE", ""))
    return imprints.year_in(elements.get("DATE") or elements.get("PAGES", ""))


def _segment_rows(elements: Row, found: Segments) -> list[Row]:
    """Set the title and the languages, and return a row for each entry of the other segments."""
    titles = [segment for segment in TITLE_SEGMENTS if segment in found]
    # Every document was published in English, alone or beside other languages.
    languages = [LANGUAGES.get(segment, "eng") for segment in titles] if titles != ["11"] else []
    elements["LANGUAGES"] = "; ".join(dict.fromkeys([*languages, "eng"]))
    if titles:
        elements["TITLE_SEGMENT"], elements["TITLE"] = titles[0], " ".join(found.pop(titles[0])[0].split())
    elif is_serial(elements["NUMBER"]) and (main := found.pop("02", []) + found.get("03", [])):
        found["03"], elements["TITLE"] = main, " ".join(main[0].split())
    rows, has_main_entry = [], False
    for segment in sorted(found):
        for text in found[segment]:
            own = _ADDED.get(segment, segment) if has_main_entry else segment
            rows.append({"SEGMENT": own, "TEXT": " ".join(text.split())})
            has_main_entry = has_main_entry or segment in _ADDED
    return rows


def _index_terms(bodies: Bodies, headings: list[str]) -> list[Row]:
    """A subject heading stands where its descriptor does, so that the descriptors' order is kept too."""
    rows: list[Row] = []
    term = ""
    for body in bodies.get(Part.SUBJECTS, ()):
        if body[0] == "2":
            term = body[4:39].strip()
            heading = term if term in headings else term[:HEADING_WIDTH].rstrip()
            if heading in headings:
                headings.remove(heading)
                rows.append({"KIND": "heading", "TERM": term})
                if len(body) <= 39:
                    continue
        rows.append({"KIND": "subject", "TERM": term, "SUBDESCRIPTOR": body[39:51]})
    rows += [{"KIND": "heading", "TERM": heading} for heading in headings]
    for part in Part.PLACES, Part.FORMATS:
        if part in bodies:
            rows += _places_or_formats(part, *bodies[part])
    return rows


@lru_cache(maxsize=5000)
def _places_or_formats(part: str, *cards: str) -> list[Row]:
    """A place's three variants are one place."""
    rows: dict[tuple[str, str], Row] = {}
    for _, _, term, qualifiers in descriptors({part: list(cards)}):
        if part == Part.PLACES and term == "GEO":
            continue
        if part == Part.PLACES:
            term = term.removeprefix("-")
            term = term[:-1] if term.endswith(("*", "/")) and len(term) > 2 else term
        kind = "place" if part == Part.PLACES else "format"
        for subdescriptor, _ in qualifiers or [("", "")]:
            rows[term, subdescriptor] = {"KIND": kind, "TERM": term, "SUBDESCRIPTOR": subdescriptor}
    return list(rows.values())


@lru_cache(maxsize=5000)
def _dates(*cards: str) -> tuple[list[Row], list[Row], str]:
    """The dates, the periods that the document is about, and its year of publication."""
    dates: list[Row] = []
    periods: list[Row] = []
    event, year, bounds = "", "", Row()
    for descriptor in descriptors({Part.DATES: list(cards)}):
        for subdescriptor, number in descriptor.qualifiers:
            event, date = subdescriptor or event, _DATE.fullmatch(number)
            if date is None:
                dates.append({"EVENT": event, "WHEN": number})
            elif event != "CONTENT" or date[3]:
                dates.append(
                    {"EVENT": event, "BOUND": date[1], "WHEN": "-".join(filter(None, date.group(2, 3)))}
                )
                year = year or (date[2] if event == "PUBLICATION" else "")
            elif date[1] == "S":
                periods.append({"YEARS": date[2]})
                bounds = {}
            else:
                if date[1] in bounds or not bounds:
                    bounds = {}
                    periods.append({})
                bounds[date[1]] = date[2]
                periods[-1]["YEARS"] = f"{bounds.get('L', '')}-{bounds.get('U', '')}"
    return dates, periods, year
