"""BIBLO cards (Morris): five to seven cards a reference, for authors, year, title, citation and key words.

Columns 1-4 hold the accession number, 5 the card's type, and 6 a 1 on a continuation card.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from marcamc.core.diagnostics import Details, Log, Rejected, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.formats.base import Writer
from marcamc.formats.decks.cards import WIDTH, DeckLayout, Decklet, DeckReader, clean_cards, first_cards
from marcamc.formats.decks.punch import Punch, number_details

if TYPE_CHECKING:
    from marcamc.formats.decks.biblo.references import BibloMapping

TEXT_WIDTH = WIDTH - 6
NUMBERS = 10_000
PARTS = {"1": "authors", "2": "year", "3": "title", "4": "citation", "5": "key words"}
"""The content of each type of card."""

_CONTINUED = "34"
_SHORT = 70
"""A card that would not reach this column even with the next word has probably lost its end."""
_LISTS = {"1": ",", "5": " "}
_TAGS = {"authors": "100", "title": "245", "citation": "773", "key words": "653"}
_NUMBER = re.compile(r" *[0-9]+")
_LAYOUT = DeckLayout(
    4,
    re.compile(r"(?=[ 0-9]{3}[0-9]) *[0-9]+"),
    re.compile(r"(?m)\n....1(?:[ 0]|$)"),
    re.compile(r"\n....3"),
)
# Neither a table whose first column is a six-digit number, nor ABC-Clio's numbered proof lines.
_TYPICAL = re.compile(r"[ 0-9]{3}[0-9][1-5](?:$|[ 01](?![,;|]|(?:X[A-Z]|ZZ)\b))")
_USUAL_PUNCHING = "00000"


class BibloReader(DeckReader):
    layout = _LAYOUT

    @staticmethod
    def detect(source: Source) -> bool:
        cards = first_cards(source)
        typical = [card for card in cards if _TYPICAL.match(card)]
        years = [card for card in typical if card[4] == "2"]
        return (
            len(typical) >= 0.7 * len(cards)
            and len({card[4] for card in typical}) > 1
            and any(card[4] in "13" and re.search(r"[^\W\d]{2}", card) for card in typical)
            and sum(len(card) <= 20 for card in years) * 2 >= len(years)
        )

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.decks.biblo.references import BibloMapping

        super().__init__(source, options)
        self._mapping = BibloMapping(options)
        self.companions += self._mapping.files

    def frames(self) -> Iterator[Frame]:
        for decklet, raw in self.deck.decklets(self.log):
            yield Frame(decklet.location, raw, decklet)

    def decoder(self) -> Decoder:
        return partial(_decode, self._mapping)


class _Card(NamedTuple):
    place: int
    text: str

    def details(self, number: str | None = None) -> Details:
        return {"location": f"card {self.place}", "value": self.text, "record": number}


def _decode(mapping: BibloMapping, frame: Frame, log: Log) -> Record:
    return mapping.record(_parts(frame.data, log), log)


def _cards_by_type(decklet: Decklet, log: Log) -> dict[str, dict[str, _Card]]:
    """A reference's cards by their type (column 5), and then by their continuation mark (column 6)."""
    found: dict[str, dict[str, _Card]] = {kind: {} for kind in PARTS}
    number, last = decklet.number.strip(), ""
    for card in map(_Card._make, clean_cards(decklet, log)):
        kind, mark, text = card.text[4:5], card.text[5:6].strip() or "0", card.text[6:]
        if kind not in PARTS or mark not in "0123456789":
            column, wanted = (5, "a card type from 1 to 5") if kind not in PARTS else (6, "blank, 0 or 1")
            problem = f"column {column} of {quote(card.text)} is not {wanted}; the reference is rejected."
            raise Rejected("BIB001", problem, **card.details(number))
        if (earlier := found[kind].get(mark)) and earlier.text[6:] != text:
            problem = f"{quote(card.text)} has the number and type of card {earlier.place}"
            if kind not in _LISTS:
                problem += " but other text; the reference is rejected."
                raise Rejected("BIB002", problem, **card.details(number))
            log.add("BIB003", f"{problem}; its {PARTS[kind]} are added.", **card.details())
            card = _Card(earlier.place, earlier.text + _LISTS[kind] + text)
        elif mark != "0" and (mark != "1" or kind not in _CONTINUED):
            problem = f"BIBLO has no continuation {mark} of a type {kind} card; {quote(text)} is joined on."
            log.add("BIB003", problem, location=f"card {card.place}", value=text)
        if kind + mark < last and not decklet.scattered:
            problem = f"{quote(card.text)} is out of order, and is put in its place."
            log.add("CRD001", problem, **card.details())
        found[kind][mark], last = card, kind + mark
    return found


def _parts(decklet: Decklet, log: Log) -> dict[str, str]:
    """The text of each type of card, and how column 6 was punched if not as usual."""
    parts, punching, spare = {"number": decklet.number}, "", ""
    for kind, own in _cards_by_type(decklet, log).items():
        name, first, second = PARTS[kind], own.get("0"), own.get("1")
        punching += first.text[5:6] or " " if first else "-"
        if own and not first:
            problem = f"the first {name} card is missing, so only its continuation is read."
            log.add("BIB004", problem, **min(own.values()).details())
        elif not own and kind not in "35":
            log.add("BIB004", f"there is no {name} card (type {kind}); the reference is read without.")
        if second and not second.text[6:]:
            spare += kind
        elif first and second and len(first.text + second.text[6:].split()[0]) < _SHORT:
            problem = f"{quote(first.text)} ends at column {len(first.text)}, though a continuation follows"
            log.add("BIB008", f"{problem}; the two are joined by a blank.", **first.details())
        # A continuation goes on from column 80, even in the middle of a word.
        parts[name] = "".join([own[mark].text[6:].ljust(TEXT_WIDTH) for mark in sorted(own)]).rstrip()
    if not parts["title"].strip():
        log.add("BIB005", "there is no title (card type 3), so the record has no 245.", tag="245")
    if punching + spare != _USUAL_PUNCHING:
        parts["punching"] = punching + spare
    return parts


class BibloWriter(Writer):
    """Holds the references to the end, because only then is it known which numbers are free."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from marcamc.formats.decks.biblo.references import BibloMapping

        super().__init__(path, options, outputs)
        self._mapping, self._punch = BibloMapping(options), Punch(options)
        outputs.protect(self._mapping.files)
        self._stream = outputs.file(path)
        self._held: list[tuple[str, list[str], Details]] = []

    def write(self, record: Record, log: Log) -> None:
        if len(self._held) == NUMBERS:
            raise Rejected(
                "BIB007", f"all {NUMBERS:,} accession numbers are taken, so the record is not written."
            )
        parts = self._mapping.parts(record, log)
        if not parts.get("title"):
            log.add("BIB005", "there is no title, so card 3 is blank.", tag="245", severity="warning")
        cards = [card for kind in PARTS for card in _cards(kind, parts, log)]
        self._held.append((parts.get("number", ""), self._punch.fit(cards, log), number_details(record)))

    def finish(self, log: Log) -> None:
        numbers: dict[int, str] = {}
        taken: set[int] = set()
        # Four-digit numbers are kept first; then a shorter or longer one keeps its value if it can.
        for exact in True, False:
            for index, (given, _, _) in enumerate(self._held):
                fits = _NUMBER.fullmatch(given) and len(given) < 20 and int(given) < NUMBERS
                if fits and (len(given) == 4) == exact and int(given) not in taken:
                    taken.add(int(given))
                    numbers[index] = given if exact else f"{int(given):04}"
        free = (f"{number:04}" for number in [*range(1, NUMBERS), 0] if number not in taken)
        self._stream.write(self._punch.mark)
        for index, (given, cards, origin) in enumerate(self._held):
            number = numbers.get(index) or next(free)
            if number != given:
                old = f"{quote(given)} is not a free four-digit number" if given else "there is no 001"
                log.add("BIB006", f"{old}; the accession number is {number}.", **origin)
            self._stream.write(self._punch([(number + card).rstrip() for card in cards]))
        self._stream.flush()


def _cards(kind: str, parts: dict[str, str], log: Log) -> list[str]:
    """Columns 5 to 80 of the cards of one type."""
    from marcamc.crosswalk.reverse import report_cut

    name, punching = PARTS[kind], parts.get("punching", "").ljust(5, "0")
    text, mark = parts.get(name, ""), punching[int(kind) - 1]
    room = TEXT_WIDTH * (2 if kind in _CONTINUED else 1)
    if len(text) > room:
        cut = text.rfind(_LISTS[kind], 0, room + 1) if kind in _LISTS else -1
        text, dropped = (text[:cut], text[cut + 1 :]) if cut > 0 else (text[:room], text[room:])
        report_cut(name, dropped.strip(), f"{room} characters", "biblo", log, _TAGS.get(name))
    if mark == "-" and not text:
        return []
    cards = [kind + (" " if mark == " " else "0") + text[:TEXT_WIDTH]]
    if kind in _CONTINUED and (text[TEXT_WIDTH:] or kind in punching[5:]):
        cards.append(f"{kind}1{text[TEXT_WIDTH:]}")
    return cards
