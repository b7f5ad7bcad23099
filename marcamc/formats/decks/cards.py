"""Read a deck of 80-column cards, however it reached us, and gather each entry's cards.

A deck is text lines or 80-byte images, in ASCII or EBCDIC. Whether it was dropped is known only
at its end, so the cards wait in a scratch database.
"""

from __future__ import annotations

import codecs
import marshal
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise
from operator import itemgetter
from typing import ClassVar, NamedTuple
from unicodedata import normalize

from marcamc.core.diagnostics import Log, Rejected, Unreadable, plural, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Rejects
from marcamc.core.record import RowId
from marcamc.core.scratch import scratch_database
from marcamc.core.sections import Section
from marcamc.core.source import Source
from marcamc.core.text import Framing, Line, codec, head_text, lines, sample_text, stated_encoding
from marcamc.formats.base import Reader

WIDTH = 80
MOST_CARDS = 10_000
"""In one entry."""

AS_029, AS_026 = "%<&#@", "()+='"
"""The same holes, as an IBM 029 keypunch and an 026 print them."""

_FROM_026 = str.maketrans(AS_029, AS_026)
_LOOKS_026 = re.compile(r"%[^%<\n]{1,70}<|\b[DLO]@[A-Z]|[A-Z]@S\b")
_EBCDIC_TEXT = bytes([0x40, *range(0xC1, 0xFA), *range(0x81, 0xAA)])
_EBCDIC_LINE = re.compile(rb"[^\x15\x25\r\n]*(?:\r?[\x15\x25\n]|\r)|[^\x15\x25\r\n]+")
_EBCDIC_ENDS = b"\x15\x25\r\n\x1a\x3f\0"
_UNSURE_EBCDIC = re.compile(rb"[\x4a\x4f\x5a\x5f\xb0\xba\xbb]")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_TEXT = itemgetter(1)
_BLOCK = 2000
_NO_COLUMN = "\ufeff\x1a\f"
"""Characters that stand before a card where files were joined, or where a listing began a page."""


class DeckLayout(NamedTuple):
    """A format's columns and patterns, by which cards are grouped into entries."""

    number_width: int
    """The columns, from the first, that hold the entry's number."""
    card: re.Pattern[str]
    """Matches a card that belongs to some entry."""
    first: re.Pattern[str]
    """Finds a line end and then an entry's first card."""
    title: re.Pattern[str]
    """Finds its title card. Cards that have both can stand alone."""


class Decklet(NamedTuple):
    """The cards of one entry, in the order that they were found."""

    number: str
    """Empty for cards that belong to no entry."""
    places: Sequence[int]
    """Each card's place in the deck, from 1."""
    text: str
    """The cards, one a line."""
    scattered: bool = False

    @property
    def location(self) -> str:
        return f"card {self.places[0]}"


def is_ebcdic(encoding: str) -> bool:
    return "A".encode(encoding) == b"\xc1"


def _seems_ebcdic(head: bytes) -> bool:
    """Mostly EBCDIC's blanks, letters and digits; and without ASCII's digits, which Cyrillic text has."""
    start = head[:4000]
    digits = len(start) - len(start.translate(None, b"0123456789"))
    return len(start.translate(None, _EBCDIC_TEXT)) * 3 < len(start) and digits * 100 < len(start)


def _has_line_ends(head: bytes, ebcdic: bool) -> bool:
    """A line end after the last image does not make a deck a text."""
    body = head.rstrip(_EBCDIC_ENDS if ebcdic else b"\r\n\x1a\0")
    return len(body) <= WIDTH or re.search(rb"[\x15\x25\r\n]" if ebcdic else rb"[\r\n]", body) is not None


def first_cards(source: Source, count: int = 60) -> list[str]:
    """The first cards that are not blank, for telling a deck's format."""
    return _some_cards(source.head, head_text(source), count)


def _some_cards(head: bytes, text: str, count: int) -> list[str]:
    """The first cards of some bytes. `text` is those bytes decoded, and is used unless they are EBCDIC."""
    ebcdic = _seems_ebcdic(head)
    text = re.sub("[\x85\x8e\r]", "\n", head.decode("cp037")) if ebcdic else text
    if _has_line_ends(head, ebcdic):
        cards: Iterable[str] = text.split("\n")
    else:
        cards = (text[start : start + WIDTH] for start in range(0, len(text), WIDTH))
    return list(
        islice(filter(None, (card.lstrip(_NO_COLUMN).expandtabs().rstrip() for card in cards)), count)
    )


def _cards(source: Source, encoding: str | None, log: Log) -> Iterator[Line]:
    named = codec(encoding) if encoding else None
    ebcdic = is_ebcdic(named) if named else _seems_ebcdic(source.head)
    if ebcdic != _seems_ebcdic(source.head) and source.head.strip():
        problem = f"the deck is {'not ' if ebcdic else ''}in EBCDIC, so it cannot be read as {named}."
        raise Unreadable("CRD009", problem, file=source.name)
    has_ends = _has_line_ends(source.head, ebcdic)
    if not ebcdic and (has_ends or stated_encoding(source).name.startswith(("utf-16", "utf-32"))):
        return lines(source, named, log)
    if source.head.startswith(codecs.BOM_UTF8):  # it takes no columns of the first image
        source.stream.read(len(codecs.BOM_UTF8))
    ends = _EBCDIC_ENDS.decode("cp037") if ebcdic else "\r\n\x1a\0"
    framing = Framing(_EBCDIC_LINE.findall if has_ends else _split_images, ends, "card")
    if ebcdic and not named:
        log.add("RUN010", "the deck is read as EBCDIC, code page cp037.")
        cards = _warn_of_cp500(lines(source, "cp037", log, framing=framing), log)
    else:
        cards = lines(source, named, log, framing=framing)
    return cards if has_ends else _check_images(cards, log)


def _split_images(data: bytes) -> list[bytes]:
    return [data[start : start + WIDTH] for start in range(0, len(data), WIDTH)]


def _check_images(cards: Iterable[Line], log: Log) -> Iterator[Line]:
    """Report a short last image, and keep a line feed inside an image from making two cards of it."""
    for card in cards:
        if len(card.raw) < WIDTH and (size := len(card.raw.rstrip(_EBCDIC_ENDS))):
            problem = f"the last card image has {plural(size, 'byte')}, not {WIDTH}; it is read as it is."
            log.add("CRD007", problem, location=f"card {card.number}")
        yield card._replace(text=card.text.replace("\n", "\0")) if "\n" in card.text else card


def _warn_of_cp500(cards: Iterator[Line], log: Log) -> Iterator[Line]:
    """Report the first byte that the two usual EBCDIC code pages read differently."""
    for card in cards:
        yield card
        if found := _UNSURE_EBCDIC.search(card.raw):
            used, other = quote(found[0].decode("cp037")), quote(found[0].decode("cp500"))
            problem = f"byte {found[0].hex().upper()} is read as {used}, by cp037. In cp500 it is {other}."
            log.add("RUN016", problem, location=f"card {card.number}")
            break
    yield from cards


class Deck:
    """Every entry of a deck, with its cards as they stand in the input."""

    def __init__(self, source: Source, options: Options, layout: DeckLayout, log: Log) -> None:
        """`log` takes the findings about the deck as a whole."""
        self._source, self._options, self._layout, self._log = source, options, layout, log
        self._database = scratch_database()
        # The usual page holds only a document or two. The cache is reckoned in pages, so it is set again.
        self._database.executescript("PRAGMA page_size = 32768; PRAGMA cache_size = -4000")
        self._database.execute("CREATE TABLE runs (number, whole, first, places, text, raw)")
        self._runs = self._taken = 0
        head = source.head.rstrip(b"\r\n\x1a\0")
        self._is_text = b"\n" in head and b"\0" not in head and not _seems_ebcdic(head)

    def close(self) -> None:
        self._database.close()

    def fraction_read(self) -> float | None:
        return self._taken / self._runs if self._runs else None

    def decklets(self, log: Log) -> Iterator[tuple[Decklet, bytes]]:
        """Each entry and its raw bytes. `log` takes the findings about the one that comes next."""
        run = self._database.execute
        self._database.executemany("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?)", self._rows())
        run("CREATE INDEX by_number ON runs (number, whole, first)")
        scattered, repeated, place = run(
            """SELECT total(pieces > wholes), total(wholes > 1), min(CASE WHEN pieces > wholes THEN last END)
               FROM (SELECT count(*) pieces, sum(whole) wholes, max(first) last FROM runs
                WHERE number != '' GROUP BY number HAVING pieces > 1)"""
        ).fetchone()
        if scattered:
            width = self._layout.number_width
            apart = (
                f"the cards of {plural(int(scattered), 'entry', 'entries')} lie apart, as in a dropped deck"
            )
            problem = f"{apart}; it is put in order by the numbers in columns 1-{width}."
            self._log.add("CRD001", problem, location=f"card {place}")
        rows = run(f"SELECT * FROM runs ORDER BY {'number, first' if scattered else 'rowid'}")
        for decklet, raw in self._gathered(rows):
            if repeated and decklet.number:
                query = "SELECT min(first) FROM runs WHERE number = ? AND whole = 1"
                earlier = run(query, (decklet.number,)).fetchone()[0]
                if earlier and earlier not in decklet.places:
                    problem = f"{quote(decklet.number.strip())} is also the number of the entry at card"
                    log.add("CRD002", f"{problem} {earlier}; both are kept.", value=decklet.number.strip())
            yield decklet, raw

    def find(self, number: str) -> str:
        """The cards of another entry, one a line, or nothing. For use while `decklets` runs."""
        query = "SELECT text FROM runs WHERE number = ? LIMIT ?"
        rows = self._database.execute(query, (number, MOST_CARDS))
        return "\n".join(islice((card for (text,) in rows for card in text.split("\n")), MOST_CARDS))

    def raw_card(self, number: str, place: int) -> bytes:
        """One card of an entry, as it stands in the input."""
        query = "SELECT places, raw FROM runs WHERE number = ? AND first <= ? ORDER BY first DESC LIMIT 1"
        places, raws = map(marshal.loads, self._database.execute(query, (number, place)).fetchone())
        return bytes(raws[places.index(place)])

    def save(self, raw: bytes, rejects: Rejects) -> None:
        """Add cards to the rejects. A last line gets the end that it lacked, since others may follow it."""
        ending = b"\n" if self._is_text and not raw.endswith((b"\r", b"\n")) else b""
        rejects.append(self._source.suffix.lstrip(".") or "rest", raw + ending)

    def _gathered(
        self, rows: Iterable[tuple[str, bool, int, bytes, str, bytes]]
    ) -> Iterator[tuple[Decklet, bytes]]:
        held: Decklet | None = None
        held_raw, held_whole = b"", False
        for number, whole, _, places, text, raw in rows:
            self._taken += 1
            places, raw = marshal.loads(places), b"".join(marshal.loads(raw))
            if (
                held
                and number
                and number == held.number
                and not (whole and held_whole)
                and len(held.places) < MOST_CARDS
            ):
                held = Decklet(number, [*held.places, *places], f"{held.text}\n{text}", scattered=True)
                held_raw, held_whole = held_raw + raw, held_whole or whole
                continue
            if held:
                yield held, held_raw
            held, held_raw, held_whole = Decklet(number, places, text), raw, whole
        if held:
            yield held, held_raw

    def _rows(self) -> Iterator[tuple[str, bool, int, bytes, str, bytes]]:
        layout, keypunch = self._layout, self._options.keypunch
        suspect: tuple[int, str] | None = None
        for number, cards in self._neighbours():
            entries = [cards]
            for entry in entries:
                places, texts, raws = zip(*entry, strict=False)
                text = "\n".join(texts)
                if (
                    entry is cards
                    and number
                    and layout.first.search(text)
                    and (parts := _split(cards, layout))
                ):
                    entries += parts
                    continue
                if keypunch == "026":
                    text = text.translate(_FROM_026)
                elif keypunch is None and ("(" in text or "'" in text):
                    keypunch, suspect = "029", None
                elif keypunch is None and not suspect and ("%" in text or "@" in text):
                    suspect = next(((p, t) for p, t, _ in entry if _LOOKS_026.search(t)), None)
                self._runs += 1
                whole = _stands_alone(text, layout)
                yield number, whole, places[0], marshal.dumps(places), text, marshal.dumps(raws)
        if suspect:
            place, card = suspect
            problem = "looks punched on an IBM 026, where % < & # @ stand for ( ) + = '"
            _report_card("CRD003", card.rstrip(), f"{problem}; the deck is read as it is.", place, self._log)

    def _neighbours(self) -> Iterator[tuple[str, list[Line]]]:
        """Cards that lie together and have one number. Blank and stray cards do not part them."""
        width, belongs = self._layout.number_width, self._layout.card.match
        number, held = "", list[Line]()
        cards, columns_of = _cards(self._source, self._options.encoding, self._log), itemgetter(slice(width))
        while block := list(islice(cards, _BLOCK)):
            end, texts = 0, "".join(map(_TEXT, block))
            if any(mark in texts for mark in _NO_COLUMN):
                block = [card._replace(text=card.text.lstrip(_NO_COLUMN)) for card in block]
            for columns, same in groupby(map(columns_of, map(_TEXT, block))):
                start, end = end, end + len(list(same))
                run, found = block[start:end], columns.expandtabs()[:width].rstrip()
                if found and found == number and len(held) < MOST_CARDS:
                    held += run
                elif found and (belongs(run[0][1]) or any(belongs(card[1].expandtabs()) for card in run)):
                    if held:
                        yield number, held
                    number, held = found, run
                elif strays := [card for card in run if card[1].strip()]:
                    yield "", strays
        if held:
            yield number, held


class DeckReader(Reader):
    """Base class of the readers of decks."""

    parallel = True
    layout: ClassVar[DeckLayout]

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.deck = Deck(source, options, self.layout, self.file_log)

    def fraction_read(self) -> float | None:
        return self.deck.fraction_read()

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        self.deck.save(raw, rejects)

    def sources(self, samples: list[tuple[bytes, Sequence[RowId]]]) -> list[list[Section]]:
        decks = [_some_cards(raw, sample_text(self.source, raw), 60) for raw, _ in samples]
        return [[Section("Cards", rows=[[card] for card in cards])] for cards in decks]

    def close(self) -> None:
        self.deck.close()


def _stands_alone(text: str, layout: DeckLayout) -> bool:
    return bool(layout.first.match("\n" + text[:WIDTH]) and layout.title.search(text))


def _split(cards: list[Line], layout: DeckLayout) -> list[list[Line]]:
    """The entries, if different ones lie together and were given the same number."""
    starts = [place for place, card in enumerate(cards) if place and layout.first.match("\n" + card.text)]
    entries = [cards[start:end] for start, end in pairwise([0, *starts, len(cards)])]
    texts = ["\n".join([card.text for card in entry]) for entry in entries]
    return entries if len(set(texts)) > 1 and all(_stands_alone(text, layout) for text in texts) else []


def clean_cards(decklet: Decklet, log: Log) -> list[tuple[int, str]]:
    """Each card's place and text, without trailing blanks, tabs, control characters or duplicates."""
    if len(decklet.places) >= MOST_CARDS:
        problem = f"has more cards than the limit of {MOST_CARDS - 1:,}."
        raise Rejected("RUN009", f"{quote(decklet.number)} {problem}", value=decklet.number)
    # A letter and its accent are one column, and a page that was copied may have no-break spaces.
    whole = decklet.text if decklet.text.isascii() else normalize("NFC", decklet.text).replace("\xa0", " ")
    texts = list(map(str.rstrip, whole.split("\n")))
    if not decklet.number:
        more = f", like the {plural(len(texts) - 1, 'card')} after it" if len(texts) > 1 else ""
        cause = "; its tabs do not bring its text to the right columns" if "\t" in texts[0] else ""
        problem = f"does not begin as a card of this deck must{more}{cause}."
        raise Rejected("CRD008", f"{quote(texts[0])} {problem}", value=texts[0], problem=f"a card {problem}")
    cards = list(zip(decklet.places, texts, strict=True))
    if max(map(len, texts)) <= WIDTH and len(set(texts)) == len(texts) and "".join(texts).isprintable():
        return cards
    seen: dict[str, int] = {}
    for place, text in cards:
        location = f"card {place}"
        if "\t" in text:
            column = text.index("\t") + 1
            problem = f"the tab in column {column} is read as blanks up to the next eighth column."
            log.add("CRD004", problem, location=location)
            text = text.expandtabs()
        if found := _CONTROL.search(text):
            problem = f"column {found.start() + 1} holds the control character {ord(found[0]):02X}"
            log.add("CRD004", f"{problem}, which is read as a blank.", location=location)
            text = _CONTROL.sub(" ", text).rstrip()
        if len(text) > WIDTH:
            problem = f"the card has {len(text):,} columns; {quote(text[WIDTH:])}, past column {WIDTH},"
            log.add("CRD005", f"{problem} is read as its text.", location=location, value=text[WIDTH:])
        if seen.setdefault(text, place) != place:
            _report_card(
                "CRD006", text, f"is a duplicate of card {seen[text]}, and is read once.", place, log
            )
    return [(place, text) for text, place in seen.items()]


def _report_card(code: str, card: str, problem: str, place: int, log: Log) -> None:
    log.add(code, f"{quote(card)} {problem}", location=f"card {place}", value=card, problem=f"it {problem}")
