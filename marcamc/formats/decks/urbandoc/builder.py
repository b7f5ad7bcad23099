"""Build URBANDOC cards from the fields of any MARC record, without its residue."""

from __future__ import annotations

import re
from functools import lru_cache

from marcamc.cataloguing.filing import nonfiling
from marcamc.core.record import Record
from marcamc.crosswalk.reverse import FoundElements, ReadRule
from marcamc.formats.decks.punch import punchable
from marcamc.formats.decks.urbandoc import imprints
from marcamc.formats.decks.urbandoc.sheet import (
    NUMBER_WIDTH,
    PART_OF,
    REPEATING,
    SUBDESCRIPTOR_WIDTH,
    TERM_WIDTH,
    TEXT_WIDTH,
    Bodies,
    Part,
    band,
    descriptor_bodies,
    heading_body,
    is_serial,
    segment_bodies,
)

SEGMENT_SIZE = 2200
MOST_DESCRIPTORS = 99
"""The master file's limits: characters in a free-text segment, and descriptors in a document."""
LANGUAGES = {"16": "fre", "17": "ger", "18": "spa"}

_USUAL_HEADINGS = 3
_MOST_CARDS = 500
_LONGEST_TURN = 30
"""Years in a period whose shortened end is taken to lie in the next century."""
_UNITS = {
    part: band(part).high - band(part).low for part in (Part.FORMATS, Part.DATES, Part.PLACES, Part.SUBJECTS)
}
_SUBDIVISIONS = {"FORM": Part.FORMATS, "AREA": Part.PLACES, "ERA": Part.SUBJECTS}
_SEGMENT_OF = {language: segment for segment, language in LANGUAGES.items()}
_NUMBER = re.compile(rf"[^ ?]{{1,{NUMBER_WIDTH}}}")
_WHEN = re.compile(r"([0-9]{4})(?:-([0-9]{2}))?")
_YEARS = re.compile(r"([0-9]{4})|([0-9]{4})?-([0-9]{4})?")
_SHORT_END = re.compile(r"([0-9]{4})-([0-9]{1,2})")
_FORMER_PLACES = {"COUNTRIES (COMPARATIVE)": "C/"}
"""Headings that records made by marcamc's earlier crosswalk have, with their codes."""
_FULL_STOP = re.compile(r" \.$|(?<!\.\w)\.$")  # but not the last of D.C.
_SEARCH_SIGNS = re.compile(r"[()*$+@]")


def _text(marc: str, segment: str) -> ReadRule:
    tag, indicators, codes = marc.split()
    return ReadRule(
        f"{tag} {indicators} " + "".join(f"${code}{{TEXT}}" for code in codes),
        "SEGMENTS",
        {"SEGMENT": segment},
    )


def _term(opening: str, kind: str) -> ReadRule:
    return ReadRule(
        f"{opening} $x{{SUBDESCRIPTOR}} $v{{FORM}} $y{{ERA}} $z{{AREA}}", "DESCRIPTORS", {"KIND": kind}
    )


READ_RULES = [
    ReadRule("245 ?? $a{TITLE} $b{TITLE} $n{TITLE} $p{TITLE} $k{TITLE} $f{TITLE} $g{TITLE}"),
    ReadRule("260 ?? $a{PLACE} $b{PUBLISHER} $c{DATE}"),
    ReadRule("300 ?? $a{EXTENT} $f{EXTENT}"),
    ReadRule("502 ?? $a{NOTE} $b{NOTE} $c{NOTE} $d{NOTE}", "NOTES"),
    _text("100 ?? a", "01"),
    _text("110 ?? ab", "02"),
    _text("111 ?? andc", "02"),
    _text("700 ?? a", "05"),
    _text("710 ?? ab", "06"),
    _text("711 ?? andc", "08"),
    _text("440 ?? anpv", "13"),
    _text("490 ?? av", "13"),
    _text("520 ?? ab", "23"),
    _text("510 ?? ac", "36"),
    _text("037 ?? abc", "56"),
    _term("650 1? $a{TERM}", "heading"),
    *(_term(f"{tag} ?? $a{{TERM}}", "foreign") for tag in ("600", "610", "611", "630", "650", "653", "690")),
    _term("651 ?? $a{TERM}", "place"),
    _term("655 ?? $a{TERM}", "format"),
]

Terms = dict[str, tuple[str, ...]]
"""Each descriptor with its subdescriptors, in order."""


def _plain(text: str) -> str:
    return " ".join(punchable(text).split())


def _shortened(text: str, size: int) -> tuple[str, str]:
    """Split off the text that fits, in whole words if that keeps most of it."""
    if len(text) <= size:
        return text, ""
    blank = text.rfind(" ", size // 2, size + 1)
    end = blank if blank > 0 else size
    return text[:end].rstrip(), text[end:].strip()


def _descriptor(part: str, text: str) -> tuple[str, str]:
    """A descriptor, which has none of the signs of the search language, and what was cut off it."""
    if part == Part.PLACES:
        text = _FORMER_PLACES.get(text.upper(), text)
    term = " ".join(_SEARCH_SIGNS.sub(" ", punchable(text)).split())
    if part != Part.PLACES:
        return _shortened(_FULL_STOP.sub("", term), TERM_WIDTH)
    term, rest = _shortened(term, TERM_WIDTH - (2 if term.endswith(".") else 3))
    return term if term.endswith((".", "/")) or not term else f"{term}.", rest


@lru_cache(maxsize=10_000)
def _terms_of(cells: tuple[tuple[str, str], ...]) -> list[tuple[str, str, str, str, str]]:
    """The descriptors that one row gives: each one's part, term, cut-off rest, subdescriptor and kind."""
    row = dict(cells)
    kind, subdescriptor = row.get("KIND", ""), _plain(row.get("SUBDESCRIPTOR", "")).rstrip(". ")
    part = Part.PLACES if kind == "place" else Part.FORMATS if kind == "format" else Part.SUBJECTS
    others = [(own, row[name]) for name, own in _SUBDIVISIONS.items() if name in row]
    if len(subdescriptor) > SUBDESCRIPTOR_WIDTH:
        others, subdescriptor = [(Part.SUBJECTS, subdescriptor), *others], ""
    terms = [(part, *_descriptor(part, row.get("TERM", "")), subdescriptor, kind)]
    terms += [(own, *_descriptor(own, text), "", "") for own, text in others]
    return [term for term in terms if term[1]]


@lru_cache(maxsize=10_000)
def _term_bodies(part: str, term: str, subdescriptors: tuple[str, ...]) -> list[str]:
    qualifiers = [(subdescriptor, "") for subdescriptor in subdescriptors]
    if part != Part.PLACES:
        return descriptor_bodies("=" if part == Part.FORMATS else "*", term, qualifiers)
    # A town, which has its state after a comma, has a metropolitan area and a size as well.
    variants = [f"2  *-{term}{mark}" for mark in "*/"] if ", " in term else []
    return descriptor_bodies("*", f"-{term}", qualifiers) + variants


def _in_full(period: str) -> str:
    """Write out a shortened last year: `1821-48` as `1821-1848`, and `1898-02` as `1898-1902`."""
    period = punchable(period).replace(" ", "").rstrip(".")
    short = _SHORT_END.fullmatch(period)
    if not short:
        return period
    first, unit = int(short[1]), 10 ** len(short[2])
    last = first + (int(short[2]) - first) % unit
    # 1969-06 is more likely a month than a period that ends in 2006.
    is_doubtful = last // unit > first // unit and last - first > _LONGEST_TURN
    return period if is_doubtful else f"{first}-{last}"


@lru_cache(maxsize=2000)
def _date_bodies(
    dates: tuple[tuple[str, str, str], ...], periods: tuple[str, ...]
) -> tuple[list[str], list[str]]:
    """The cards of the DATES descriptor, and what they cannot hold."""
    qualifiers, lost = [], []
    for event, bound, text in dates:
        when, event = _WHEN.fullmatch(text), _plain(event)
        if when and len(event) <= SUBDESCRIPTOR_WIDTH and bound in ("S", "L", "U"):
            qualifiers.append((event, f"{bound} 04{when[1]}{when[2] or ''}"))
        else:
            lost.append("a date that is not a year or a month")
    for period in periods:
        years = _YEARS.fullmatch(_in_full(period))
        if years and any(years.groups()):
            bounds = zip("SLU", years.groups(), strict=True)
            qualifiers += [("CONTENT", f"{bound} 04{year}") for bound, year in bounds if year]
        else:
            lost.append("648 (not years)")
    room = _UNITS[Part.DATES]
    lost += [f"a date past the first {room}"] * len(qualifiers[room:])
    return descriptor_bodies("=", "DATES", qualifiers[:room]) if qualifiers else [], lost


class CardBuilder:
    """Makes the `number` and the `bodies`, and notes by part what was `lost` and what `cuts` were made."""

    def __init__(self, entry: FoundElements, record: Record) -> None:
        self._elements, self._groups, self._record = dict(entry.elements), entry.groups, record
        self._fixed = record.first("008") or ""
        self.bodies: Bodies = {}
        self.lost: list[tuple[str, str]] = []
        self.cuts: list[tuple[str, str, str, str]] = []
        """The part, what was cut, the text that went, and the room that there is."""
        texts = self._segments()
        self.number = self._number(texts)
        header = self._cut(
            Part.HEADER, "header", _plain(self._elements.get("HEADER") or self._entered()), TEXT_WIDTH
        )
        self.bodies[Part.HEADER] = [f"1  {header}".rstrip()]
        if record.leader[5] != "d" or texts:
            self.bodies[Part.NUMBER] = [f"2  --{self.number}"]
        self._descriptors()
        self._dates()
        for segment in sorted(texts):
            self._add_segment(segment, texts[segment])

    def _cut(self, part: str, what: str, text: str, size: int) -> str:
        if len(text) <= size:
            return text
        kept, rest = _shortened(text, size)
        self.cuts.append((part, what, rest, f"{size:,} characters"))
        return kept

    def _entered(self) -> str:
        return f"ENTRY {self._fixed[2:4]}/{self._fixed[:2]}" if self._fixed[:4].isdigit() else ""

    def _year(self) -> str:
        return imprints.year_in(self._elements.get("DATE", "")) or imprints.year_in(self._fixed[7:11])

    def _number(self, texts: dict[str, list[str]]) -> str:
        """The 001 if it fits. Otherwise one made by the manual's rule, of the author, year and title."""
        given = punchable(self._elements.get("NUMBER", ""))
        if _NUMBER.fullmatch(given):
            return given
        author = next((texts[segment][0] for segment in ("01", "02", "03") if segment in texts), "")
        name, *others = re.findall("[A-Z]+", author) or [""]
        title = _plain(self._elements.get("TITLE", ""))
        words = re.findall("[A-Z]{3,}", title[nonfiling(title) :])
        initials, clue = ("".join([word[0] for word in found[:2]]) for found in (others, words))
        return f"A{name[:4]:.<4}{initials:.<2}{self._year()[2:]:.<2}{clue:.<2}"

    def _segments(self) -> dict[str, list[str]]:
        elements, texts = self._elements, dict[str, list[str]]()
        for row in self._groups["SEGMENTS"]:
            segment = row.get("SEGMENT", "").zfill(2)
            if segment in PART_OF and "TEXT" in row:
                texts.setdefault(segment, []).append(_plain(row["TEXT"]))
            else:
                self.lost.append(("", "a segment with no number or no text"))
        if "03" in texts and ("01" in texts or "02" in texts):
            self.lost += [(Part.NAMES, "730 (a second main entry)")] * len(texts.pop("03"))
        self._titles(texts)
        if is_serial(elements.get("NUMBER", "")) and "03" in texts and texts["03"] == texts.get("11"):
            del texts["03"]
            texts["02"] = texts.pop("11")
        if "PARENT" in elements and not _NUMBER.fullmatch(elements["PARENT"].replace("(", " ")):
            del elements["PARENT"]
            self.lost.append((Part.IMPRINT, "773 $w"))
        if "PARENT" in elements:
            pieces = [elements.get(name, "") for name in ("PARENT_AUTHOR", "HOST", "PARENT_IMPRINT")]
            texts.setdefault("22", []).append(_plain(imprints.sentences(*pieces)))
        if imprint := imprints.compose(elements, [row["NOTE"] for row in self._groups["NOTES"]]):
            texts.setdefault("21", []).insert(0, _plain(imprint))
        return texts

    def _titles(self, texts: dict[str, list[str]]) -> None:
        """The 245's segment is told from its indicator and the language, and a 246's from the 041."""
        parallel = [*texts.pop("16", ()), *texts.pop("17", ()), *texts.pop("18", ())]
        own = _SEGMENT_OF.get(self._fixed[35:38], "11")
        if own == "11" and (self._record.first("245") or "")[:1] == "0" and ("01" in texts or "02" in texts):
            own = "15"
        variants = texts.pop("15", [])
        if title := _plain(self._elements.get("TITLE", "")):
            texts[own] = [title]
        if variants and "15" not in texts:
            texts["15"] = [variants.pop(0)]
        for language in self._elements.get("LANGUAGES", "eng").split("; "):
            segment = _SEGMENT_OF.get(language)
            if parallel and segment and segment not in texts:
                texts[segment] = [parallel.pop(0)]
            elif language != "eng" and segment not in texts:
                self.lost.append((Part.TITLE, "041 $a"))
        if own in ("11", "15") and self._fixed[35:38].strip(" |") not in ("", "eng", "und"):
            self.lost.append((Part.TITLE, "008/35-37"))
        self.lost += [(Part.TITLE, "246")] * (len(parallel) + len(variants))

    def _add_segment(self, segment: str, entries: list[str]) -> None:
        part = PART_OF[segment]
        if segment not in REPEATING and len(entries) > 1:
            entries = [imprints.sentences(*entries)]
        bodies, room = self.bodies.setdefault(part, []), SEGMENT_SIZE
        for text in entries:
            if len(text) <= room and len(bodies) < _MOST_CARDS:
                bodies += segment_bodies(segment, text)
            elif room == SEGMENT_SIZE:
                bodies += segment_bodies(segment, self._cut(part, f"segment {segment}", text, room))
            else:
                self.cuts.append((part, f"segment {segment}", text, f"{SEGMENT_SIZE:,} characters"))
            room -= len(text)

    def _collect_terms(self) -> tuple[dict[str, Terms], list[str]]:
        """The descriptors of each part, and those that are to be subject headings too."""
        terms: dict[str, Terms] = {Part.SUBJECTS: {}, Part.FORMATS: {}, Part.PLACES: {}}
        headings: dict[str, None] = {}
        foreign: dict[str, None] = {}
        for row in self._groups["DESCRIPTORS"]:
            for part, term, rest, subdescriptor, kind in _terms_of(tuple(row.items())):
                own = terms[part].setdefault(term, ())
                if subdescriptor and subdescriptor not in own:
                    terms[part][term] = *own, subdescriptor
                if kind == "heading":
                    headings[term] = None
                elif kind == "foreign":
                    foreign[term] = None
                if rest:
                    self.cuts.append((part, "descriptor", rest, f"{TERM_WIDTH} characters"))
        for term in terms[Part.FORMATS]:
            if terms[Part.SUBJECTS].get(term) == ():  # a format that is a heading too
                del terms[Part.SUBJECTS][term]
        return terms, list(headings) or list(foreign)[:_USUAL_HEADINGS]

    def _descriptors(self) -> None:
        terms, headings = self._collect_terms()
        room = MOST_DESCRIPTORS - 3  # the number, DATES and GEO are descriptors too
        for part, found in terms.items():
            if not found:
                continue
            bodies, units = ["2  =GEO"] if part == Part.PLACES else [], _UNITS[part]
            for term, subdescriptors in found.items():
                cards = _term_bodies(part, term, subdescriptors)
                room -= len(cards) - max(len(subdescriptors) - 1, 0) if part == Part.PLACES else 1
                if room < 0 or len(bodies) + len(cards) > units:
                    self.cuts.append((part, "descriptors", term, f"{MOST_DESCRIPTORS}"))
                else:
                    bodies += cards
                    self.bodies[part] = bodies
        if chosen := [term for term in headings if term.strip("-")]:
            self.bodies[Part.HEADINGS] = list(map(heading_body, range(MOST_DESCRIPTORS), chosen))

    def _dates(self) -> None:
        dates = [
            (row.get("EVENT", ""), row.get("BOUND", "S"), row.get("WHEN", ""))
            for row in self._groups["DATES"]
        ]
        if not dates and (year := self._year()):
            dates = [("PUBLICATION", "S", year)]
        bodies, lost = _date_bodies(tuple(dates), tuple([row["YEARS"] for row in self._groups["PERIODS"]]))
        if bodies:
            self.bodies[Part.DATES] = bodies
        self.lost += [(Part.DATES, name) for name in lost]
