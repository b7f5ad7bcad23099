"""Read and write URBANDOC's input cards."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from marcamc.core.diagnostics import Details, Diagnostic, Log, finding, quote
from marcamc.core.frames import Decoder, Frame
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs, Rejects
from marcamc.core.record import Record, RowId
from marcamc.core.scratch import DiskMap, Spool
from marcamc.core.source import Source
from marcamc.formats.base import ParallelWriter
from marcamc.formats.decks.cards import DeckLayout, DeckReader, clean_cards, first_cards
from marcamc.formats.decks.punch import Punch, number_details
from marcamc.formats.decks.urbandoc.preedit import left_out, pre_edit
from marcamc.formats.decks.urbandoc.sheet import NUMBER_WIDTH, Part, cards, segments

if TYPE_CHECKING:
    from marcamc.formats.decks.urbandoc.mapping import Segments, UrbandocMapping

LAYOUT = DeckLayout(
    NUMBER_WIDTH,
    card=re.compile(r".{14}(?:[0-9]{4}|.{4}[AD][1235])"),
    first=re.compile(r"\n.{18}A1"),
    title=re.compile(r"\n.{19}51[15-8]"),
)
# The second is a card that tabs have put out of its columns, which is then reported as that.
_TYPICAL = re.compile(r".{14}[0-9]{4}(?:[AD][1235]|D$)|\S{1,14} +[0-9]{4}[AD][1235]")
_CITED = re.compile(r"(?m)^.{14}([0-9]{4})A(5(?:0[1-3]|1[15-8]|21).*\S)")
_IMPRINT_OF_PART = re.compile(r"(?m)^.{19}521 *IN,")


class CardReader(DeckReader):
    layout = LAYOUT

    @staticmethod
    def detect(source: Source) -> bool:
        found = first_cards(source)
        return sum(bool(_TYPICAL.match(card)) for card in found) * 2 >= len(found) > 0

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping

        super().__init__(source, options)
        self._documents = UrbandocMapping(options)
        self.companions += self._documents.files
        self._parent: tuple[str, Segments | None] = "", None
        self._left_out: Spool[RowId] = Spool()

    def frames(self) -> Iterator[Frame]:
        before = ""
        for decklet, raw in self.deck.decklets(self.log):
            number, parent = decklet.number, None
            if decklet.scattered:
                problem = f"the cards of {quote(number)} lie apart; they are read together."
                self.log.add("URB005", problem, value=number)
            elif number and _precedes(number, before):
                problem = f"{quote(number)} follows {quote(before)}; it is read where it stands."
                self.log.add("URB005", problem, value=number)
            if len(number) == NUMBER_WIDTH or (
                "IN," in decklet.text and _IMPRINT_OF_PART.search(decklet.text)
            ):
                parent = self._parent_of(number, decklet.text)
            before = number or before
            yield Frame(decklet.location, raw, (decklet, parent))

    def _parent_of(self, number: str, text: str) -> Segments | None:
        from marcamc.formats.decks.urbandoc.mapping import parent_number

        wanted = parent_number(number, _segments_of(text))
        if wanted != self._parent[0]:
            self._parent = wanted, (_segments_of(self.deck.find(wanted)) or None) if wanted else None
        return self._parent[1] if wanted != number else None

    def decoder(self) -> Decoder:
        return partial(_decode, self._documents)

    def written(self, rows: list[RowId]) -> None:
        self._left_out.extend(rows)

    def finish(self, rejects: Rejects | None) -> None:
        """The bad cards of accepted documents are rejects too, to be corrected and applied by `update`."""
        if rejects:
            for number, place in self._left_out:
                self.deck.save(self.deck.raw_card(number, place), rejects)


def _precedes(number: str, other: str) -> bool:
    """Whether it does so both in ASCII and in EBCDIC, which has the letters before the digits."""
    return number < other and number.encode("cp037", "replace") < other.encode("cp037", "replace")


def _segments_of(text: str) -> Segments:
    """The names, titles and imprint among some cards. Their faults are reported in their own turn."""
    found = {(unit, body.rstrip()) for unit, body in _CITED.findall(text.expandtabs())}
    return segments({Part.IMPRINT: [body for _, body in sorted(found)]})


def _decode(documents: UrbandocMapping, frame: Frame, log: Log) -> Record:
    decklet, parent = frame.data
    sheet, raw = pre_edit(decklet.number, clean_cards(decklet, log), log)
    record = documents.record(sheet, log, parent, raw=raw)
    if log.entries:
        # `rows` is what comes back to the reader, and only if the record is written.
        record.rows = [(decklet.number, place) for place in left_out(log.entries)]
    return record


class PunchedDocument(NamedTuple):
    number: str
    """The number that it gets, unless an earlier document has it."""
    cards: list[str]
    """Columns 15 to 80 of each card."""
    origin: Details


class CardWriter(ParallelWriter[PunchedDocument]):
    """Workers make each document's cards. Its number is settled here, where all the others are known."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        from marcamc.formats.decks.urbandoc.mapping import UrbandocMapping

        self._documents, self._punch = UrbandocMapping(options), Punch(options)
        outputs.protect(self._documents.files)
        super().__init__(path, options, outputs)
        self._stream = outputs.file(path)
        self._stream.write(self._punch.mark)
        self._numbers = DiskMap[None]()
        self._serials = count(1)
        self._renumbered: Spool[Diagnostic] = Spool()

    def encoder(self) -> Callable[[Record, Log], PunchedDocument]:
        return partial(_encode, self._documents, self._punch)

    def write_encoded(self, document: PunchedDocument) -> None:
        wanted, own, origin = document
        number, given = wanted, origin["record"] or ""
        while not self._numbers.add(number):
            number = f"{wanted[:7]:.<7}{next(self._serials):06}"[-NUMBER_WIDTH:]
        if number != wanted:
            old = f"2  --{wanted}"
            own = [card.removesuffix(wanted) + number if card.endswith(old) else card for card in own]
        if number.strip() != given.strip():
            old = f"{quote(given.strip())} is not a free document number" if given else "there is no 001"
            message = f"{old}; the document's number is {number}."
            self._renumbered.append(finding("URB034", message, **origin))
        self.put(number, own)

    def put(self, number: str, cards: list[str]) -> None:
        """Write columns 15 to 80 of a document's cards, under its settled number."""
        columns = number.ljust(NUMBER_WIDTH)
        self._stream.write(self._punch([columns + card for card in cards]))

    def finish(self, log: Log) -> None:
        for diagnostic in self._renumbered:
            log.append(diagnostic)
        self._stream.flush()

    def close(self) -> None:
        self._numbers.close()


def _encode(documents: UrbandocMapping, punch: Punch, record: Record, log: Log) -> PunchedDocument:
    from marcamc.crosswalk.reverse import report_cut

    sheet = documents.sheet(record, log)
    if not sheet.has_title and not sheet.deletes:
        log.add("URB002", "there is no title, so the document has no segment 11.", severity="warning")
    own, room = cards(sheet), 80 - NUMBER_WIDTH
    if max(map(len, own), default=0) > room:
        for card in own:
            if len(card) > room:
                report_cut("card", card[room:], "80 columns", "urbandoc", log)
        own = [card[:room].rstrip() for card in own]
    return PunchedDocument(sheet.number, punch.fit(own, log), number_details(record))
