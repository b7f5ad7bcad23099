"""The Pre-edit Module: check a document's cards for the manual's 22 errors, and expand a raw worksheet.

A bad unit is reported, with its text, and the rest of its document is accepted.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from marcamc.core.diagnostics import Diagnostic, Log, Rejected, finding, quote
from marcamc.formats.decks.urbandoc.sheet import (
    HEADING_WIDTH,
    PART_OF,
    Bodies,
    Part,
    Units,
    Worksheet,
    band,
    heading_body,
    possible_run_ons,
    segments,
)

Card = tuple[int, str]
"""A place in the deck, and the text of the card there."""
Fault = tuple[int, str]
"""The manual's error code, and the cause."""

LEFT_OUT = "the card is left out"

_SOUND_OPENING = re.compile(r".{14}[0-9]{4}[AD](?:1|[235]..\s*\S)")
_ADDITION = re.compile(r"([0-9]{4})A(?:1|[235]..\s*\S)")
_NUMERIC = re.compile(r"(?:[SLU] *)?[-+]?[0-9][0-9.]*")
_SEGMENT_BANDS = {segment: band(part) for segment, part in PART_OF.items()}
_PLACE_UNITS = range(180, 530)


class _CardLeftOut(Diagnostic):
    """A finding about a card that is left out of its document."""

    place = 0
    """The card's number in its deck."""


def _report(
    log: Log, card: Card, code: int, cause: str, fate: str = LEFT_OUT, severity: str | None = None
) -> None:
    place, text = card
    message = f"{cause} in {quote(text, 160)}; {fate}."
    found = finding(f"URB{code:03}", message, severity=severity, value=text, problem=cause)
    log.append(leaving_out(place, found) if fate == LEFT_OUT else found._replace(location=f"card {place}"))


def leaving_out(place: int, found: Diagnostic) -> Diagnostic:
    """Mark a finding as one that leaves out the card at this place."""
    return _CardLeftOut(*found)._replace(**vars(found), location=f"card {place}", place=place)


def left_out(findings: Iterable[Diagnostic]) -> list[int]:
    """The places of the cards that these findings leave out of their document."""
    return sorted({found.place for found in findings if isinstance(found, _CardLeftOut)})


def sound_cards(cards: Sequence[Card], log: Log, *, bare_deletions: bool = False) -> list[Card]:
    """The cards whose columns 15-20 can be read. In an update, a card that deletes a unit needs no more."""
    sound = []
    for card in cards:
        text = card[1]
        if _SOUND_OPENING.match(text) or (bare_deletions and re.match(".{14}[0-9]{4}D", text)):
            sound.append(card)
            continue
        faults = []
        if not re.fullmatch("[0-9]{4}", text[14:18]):
            faults.append((30, f"the unit number {quote(text[14:18])} is not four digits"))
        if text[18:19] not in ("A", "D"):
            faults.append((8, f"the entry code {quote(text[18:19])} is not A or D"))
        if text[19:20] not in ("1", "2", "3", "5"):
            faults.append((9, f"the record type {quote(text[19:20])} is not 1, 2, 3 or 5"))
        for fault in faults or [(30, "there is no text")]:
            _report(log, card, *fault)
    return sound


def _in_sequence(cards: list[Card], log: Log) -> list[Card]:
    units = [text[14:18] for _, text in cards]
    if units == sorted(set(units)):
        return cards
    for card, before, unit in zip(cards[1:], units, units[1:], strict=False):
        if unit == before:
            _report(log, card, 7, f"unit {unit} is used a second time", "both cards are read")
        elif unit < before:
            _report(log, card, 7, f"unit {unit} follows unit {before}", "the card is put in its place")
    ordered = sorted(cards, key=lambda card: card[1][14:18])
    if ordered[0][1][19] == "1" and cards[0][1][19] != "1":
        _report(
            log, cards[0], 6, "the first card is not of type 1", "the header is put first", severity="warning"
        )
    return ordered


def pre_edit(number: str, cards: Sequence[Card], log: Log) -> tuple[Worksheet, bool]:
    """The document's sheet, expanded; and whether its cards were those of a raw worksheet."""
    if sheet := _faultless(number, cards):
        builder = _SheetBuilder(sheet, log)
        return builder.finished(), builder.raw
    sound = _in_sequence(sound_cards(cards, log), log)
    if not sound:
        raise Rejected(
            "URB006", f"none of the cards of {quote(number)} can be read.", record=number, value=number
        )
    first = sound[0][1]
    if first[19] != "1":
        _report(log, sound[0], 6, "the first card is not of type 1", "the document is read all the same")
    deletes = first[18:20] == "D1" and not any(text[18:20] == "A1" for _, text in sound)
    builder = _SheetBuilder(Worksheet(number, {}, {}, deletes), log)
    for card in sound:
        builder.take(card)
    return builder.finished(), builder.raw


def _faultless(number: str, cards: Sequence[Card]) -> Worksheet | None:
    """The sheet of a document that needs no message and no expanding, as nearly all do, found quickly."""
    bodies: Bodies = {}
    units: Units = {}
    before, part, descriptor = -1, "", ""
    for _, text in cards:
        own, unit, body = _plain_card(text[14:])
        if unit <= before or (own == Part.HEADER) != (before < 0):
            return None
        if not own:
            if not descriptor or _further_faults(unit, body, descriptor):
                return None
            own = part
        elif unit <= 1000:
            part, descriptor = own, body[4:10].rstrip() if body[0] == "2" else ""
        if own in bodies:
            bodies[own].append(body)
            units[own].append(unit)
        else:
            bodies[own], units[own] = [body], [unit]
        before = unit
    return Worksheet(number, bodies, units) if bodies else None


@lru_cache(maxsize=20_000)
def _plain_card(columns: str) -> tuple[str, int, str]:
    """The part, unit and body of columns 15-80. A type 3 card has no part, and a doubtful one has unit -1."""
    if found := _ADDITION.match(columns):
        unit, body = int(found[1]), columns[5:]
        if body[0] == "5":
            own = _SEGMENT_BANDS.get(body[1:3])
            if own and own.low <= unit <= own.high:
                return PART_OF[body[1:3]], unit, body
        elif body[0] != "2":
            return Part.HEADER if body[0] == "1" else "", unit, body
        elif body[1:3] == "  " and not _descriptor_faults(unit, body):
            return _part(unit, body), unit, body
    return "", -1, ""


def _part(unit: int, body: str) -> str:
    """A descriptor's part."""
    term = body[4:39].rstrip()
    if unit >= 530:
        return Part.SUBJECTS
    if term == "DATES":
        return Part.DATES
    if term == "GEO" or unit in _PLACE_UNITS:
        return Part.PLACES
    return Part.NUMBER if body[3:5] == "--" or (unit < 40 and body[3] == "-") else Part.FORMATS


def _too_long(code: int, body: str) -> list[Fault]:
    if len(body) > 51 and not _NUMERIC.fullmatch(body[51:].strip()):
        return [(code, f"the subdescriptor {quote(body[39:].strip())} is longer than 12 characters")]
    return []


def _descriptor_faults(unit: int, body: str) -> list[Fault]:
    mark, term = body[1:3], body[4:39].rstrip()
    faults: list[Fault] = []
    if unit > 1000:
        faults.append((11, f"a descriptor has unit {unit}"))
    if mark not in ("  ", "SH", "/*"):
        faults.append((12, f"the element number is {quote(mark)}, not blank,"))
    if body[3] not in "*=#-":
        faults.append((13, f"the precode {quote(body[3])} is not *, = or -"))
    faults += _too_long(14, body)
    if not term:
        faults.append((30, "there is no descriptor"))
    elif unit in _PLACE_UNITS or mark == "/*":
        if term[0] != "-":
            faults.append((15, "column 24 of a place is not a hyphen"))
        if term[-1] not in ".*/":
            faults.append((16, f"a place ends with {quote(term[-1])}, not with . * or /"))
    return faults


@lru_cache(maxsize=5000)
def _further_faults(unit: int, body: str, descriptor: str) -> list[Fault]:
    """The faults of a type 3 card. `descriptor` is the first six characters of the one before it."""
    faults: list[Fault] = []
    if unit > 1000:
        faults.append((11, f"a subdescriptor has unit {unit}"))
    if body[1:3] != "XX":
        faults.append((17, f"the element number is {quote(body[1:3])}, not XX,"))
    if body[3] != "N":
        faults.append((18, f"the precode is {quote(body[3])}, not N,"))
    if not descriptor:
        faults.append((19, "no sound descriptor stands before the subdescriptor"))
    elif body[4:11].rstrip() != f" {descriptor}":
        faults.append((19, f"columns 24-30 are {quote(body[4:11])}, not {quote(' ' + descriptor)},"))
    faults += _too_long(20, body)
    if not faults and len(body) <= 39:
        faults.append((30, "there is no subdescriptor from column 59"))
    return faults


class _SheetBuilder:
    def __init__(self, sheet: Worksheet, log: Log) -> None:
        self._sheet, self._log = sheet, log
        self._part = self._descriptor = ""
        """The part and the opening of the descriptor that a type 3 card would belong to."""
        self._headings: list[tuple[Card, str]] = []
        self.raw = False

    def _add(self, part: str, unit: int, body: str) -> None:
        self._sheet.bodies.setdefault(part, []).append(body)
        self._sheet.units.setdefault(part, []).append(unit)

    def take(self, card: Card) -> None:
        text = card[1]
        unit, body, kind = int(text[14:18]), text[19:], text[19]
        faults: list[Fault] = []
        if text[18] == "D" and not self._sheet.deletes:
            faults = [(31, "the entry code is D")]
        elif kind == "5":
            self._free_text(card, unit, body)
        elif kind == "1" and Part.HEADER in self._sheet.bodies:
            faults = [(10, "there is a second header")]
        elif kind == "1":
            self._add(Part.HEADER, unit, body)
        elif kind == "2" and not (faults := _descriptor_faults(unit, body)):
            self._take_descriptor(card, unit, body)
        elif kind == "3" and not (faults := _further_faults(unit, body, self._descriptor)):
            self._add(self._part, unit, body)
        if faults and kind == "2":
            self._descriptor = ""
        for fault in faults:
            _report(self._log, card, *fault)

    def _free_text(self, card: Card, unit: int, body: str) -> None:
        segment = body[1:3]
        own = _SEGMENT_BANDS.get(segment)
        if own is None:
            _report(self._log, card, 21, f"the element number {quote(segment)} is not from 01 to 99")
            return
        if not own.low <= unit <= own.high:
            cause = f"segment {segment} has units from {own.low} to {own.high}, not {unit:04},"
            _report(self._log, card, 22, cause, "the card is read all the same")
        self._add(PART_OF[segment], unit, body)

    def _take_descriptor(self, card: Card, unit: int, body: str) -> None:
        mark, term = body[1:3], body[4:39].rstrip()
        self._part, self._descriptor = Part.PLACES if mark == "/*" else _part(unit, body), term[:6].rstrip()
        self.raw = self.raw or mark != "  "
        self._add(self._part, unit, f"2  {body[3:]}")
        if mark == "SH":
            self._headings.append((card, term.lstrip("-")))
        elif mark == "/*" and term[-1] == ".":
            # The thesaurus turns NAME.* into its metropolitan area, and NAME./ into its size.
            self._add(Part.PLACES, unit + 2, f"2  {body[3]}{term[:34]}*")
            self._add(Part.PLACES, unit + 4, f"2  {body[3]}{term[:34]}/")

    def finished(self) -> Worksheet:
        sheet, bodies = self._sheet, self._sheet.bodies
        if sheet.deletes:
            return sheet
        bodies.setdefault(Part.HEADER, ["1"])
        if Part.NUMBER not in bodies:
            self.raw, bodies[Part.NUMBER] = True, [f"2  --{sheet.number}"]
        for card, term in self._headings:
            headings = bodies.setdefault(Part.HEADINGS, [])
            if len(term) > HEADING_WIDTH:
                cause = f"the heading has {len(term)} characters"
                _report(self._log, card, 32, cause, "segment 99 has the first 26")
            if term[:HEADING_WIDTH].rstrip() not in segments({Part.HEADINGS: headings}).get("99", ()):
                headings.append(heading_body(len(headings), term))
        for body in possible_run_ons(bodies):
            segment, text = body[1:3], body[3:]
            problem = f"{quote(text)} follows a full card of segment {segment}, but is not indented"
            self._log.add("URB039", f"{problem}; it is read as an entry of its own.", value=text)
        if min(bodies.get(Part.NAMES, ["504"])) >= "504":
            self._log.add("URB001", "there is no main author (segment 01, 02 or 03).")
        if not sheet.has_title:
            self._log.add("URB002", "there is no title (segment 11, or 15 to 18), so the record has no 245.")
        if Part.IMPRINT not in bodies:
            self._log.add("URB003", "there is no imprint and collation (segment 21).")
        if Part.HEADINGS not in bodies:
            self._log.add("URB004", "there is no subject heading (segment 99).")
        return sheet
