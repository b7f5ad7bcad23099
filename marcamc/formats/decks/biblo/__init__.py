"""BIBLO cards (Morris): five to seven cards a reference, for authors, year, title, citation and key words.

Columns 1-4 hold the accession number, 5 the card's type, and 6 a 1 on a continuation card.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Details, Log, Rejected, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record
from marcamc.core.source import Source
from marcamc.formats.base import Writer
from marcamc.formats.decks.cards import WIDTH, Decklet, DeckReader, Layout, clean_cards, first_cards

if TYPE_CHECKING:
    from marcamc.formats.decks.biblo.references import References

TEXT_WIDTH = WIDTH - 6
NUMBERS = 10_000
PARTS = {"1": "authors", "2": "year", "3": "title", "4": "citation", "5": "key words"}
"""What each type of card holds."""

_CONTINUED = "34"
_SHORT = 70
"""A card that would not reach this column even with the next word has probably lost its end."""
_LISTS = {"1": ",", "5": " "}
_TAGS = {"authors": "100", "title": "245", "citation": "773", "key words": "653"}
_NUMBER = re.compile(r" *[0-9]+")
_LAYOUT = Layout(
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
        from marcamc.formats.decks.biblo.references import References

        super().__init__(source, options)
        self._references = References(options)
        self.companions += self._references.files

    def frames(self) -> Iterator[Frame]:
        for decklet, raw in self.deck.decklets(self.log):
            yield Frame(decklet.location, raw, decklet)

    def decoder(self) -> Decoder:
        return _Decoder(self._references)


class _Decoder:
    def __init__(self, references: References) -> None:
        self._references = references

    def __call__(self, frame: Frame, log: Log) -> Record:
        return self._references.record(_parts(frame.data, log), log)


def _parts(decklet: Decklet, log: Log) -> dict[str, str]:
    """The text of each type of card, and how column 6 was punched if not as usual."""
    number = decklet.number.strip()
    found: dict[str, dict[str, tuple[int, str]]] = {}
    cards = clean_cards(decklet, log)
    last = ""
    for place, card in cards:
        kind, mark, text = card[4:5], card[5:6].strip() or "0", card[6:]
        if kind not in PARTS or mark not in "0123456789":
            column, wanted = (5, "a card type from 1 to 5") if kind not in PARTS else (6, "blank, 0 or 1")
            problem = f"column {column} of {quote(card)} is not {wanted}; the reference is rejected."
            raise Rejected("BIB001", problem, location=f"card {place}", record=number)
        own = found.setdefault(kind, {})
        if mark in own and own[mark][1][6:] != text:
            problem = f"{quote(card)} has the number and type of card {own[mark][0]}"
            if kind not in _LISTS:
                problem += " but other text; the reference is rejected."
                raise Rejected("BIB002", problem, location=f"card {place}", record=number)
            log.add("BIB003", f"{problem}; its {PARTS[kind]} are added.", location=f"card {place}")
            place, card = own[mark][0], own[mark][1] + _LISTS[kind] + text
        elif mark != "0" and (mark != "1" or kind not in _CONTINUED):
            problem = f"BIBLO has no continuation {mark} of a type {kind} card; {quote(text)} is joined on."
            log.add("BIB003", problem, location=f"card {place}")
        if kind + mark < last and not decklet.scattered:
            log.add(
                "CRD001", f"{quote(card)} is out of order, and is put in its place.", location=f"card {place}"
            )
        own[mark], last = (place, card), kind + mark
    parts, punching, spare = {"number": decklet.number}, "", ""
    for kind, name in PARTS.items():
        own = found.get(kind, {})
        punching += own["0"][1][5:6] or " " if "0" in own else "-"
        if own and "0" not in own:
            place = min(own.values())[0]
            log.add(
                "BIB004",
                f"the first {name} card is missing, so only its continuation is read.",
                location=f"card {place}",
            )
        elif not own and kind not in "35":
            log.add("BIB004", f"there is no {name} card (type {kind}); the reference is read without.")
        if "1" in own and not own["1"][1][6:]:
            spare += kind
        elif "1" in own and "0" in own and len(own["0"][1] + own["1"][1][6:].split()[0]) < _SHORT:
            place, card = own["0"]
            problem = f"{quote(card)} ends at column {len(card)}, though a continuation follows"
            log.add("BIB008", f"{problem}; the two are joined by a blank.", location=f"card {place}")
        parts[name] = _joined([own[mark][1][6:] for mark in sorted(own)])
    if not parts["title"].strip():
        log.add("BIB005", "there is no title (card type 3), so the record has no 245.", tag="245")
    if punching + spare != _USUAL_PUNCHING:
        parts["punching"] = punching + spare
    return parts


def _joined(texts: list[str]) -> str:
    """A continuation goes on from column 80, even in the middle of a word."""
    return "".join([text.ljust(TEXT_WIDTH) for text in texts]).rstrip()


class BibloWriter(Writer):
    """Holds the references to the end, because only then is it known which numbers are free."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from marcamc.formats.decks.biblo.references import References
        from marcamc.formats.decks.punch import Punch

        super().__init__(path, options, outputs)
        self._references, self._punch = References(options), Punch(options)
        outputs.protect(self._references.files)
        self._stream = outputs.file(path)
        self._held: list[tuple[str, list[str], Details]] = []

    def write(self, record: Record, log: Log) -> None:
        if len(self._held) == NUMBERS:
            raise Rejected(
                "BIB007", f"all {NUMBERS:,} accession numbers are taken, so the record is not written."
            )
        parts = self._references.parts(record, log)
        if not parts.get("title"):
            log.add("BIB005", "there is no title, so card 3 is blank.", tag="245", severity="warning")
        cards = [card for kind in PARTS for card in _cards(kind, parts, log)]
        origin: Details = {
            "file": record.file,
            "location": record.place,
            "record": record.number,
            "tag": "001",
        }
        self._held.append((parts.get("number", ""), self._punch.fit(cards, log), origin))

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
