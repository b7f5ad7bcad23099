"""Write 80-column cards: the keypunch's alphabet, and the deck as text or images."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from marcamc.cataloguing import residue
from marcamc.cataloguing.filing import fold
from marcamc.core.diagnostics import Details, Log, quote
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.core.text import codec
from marcamc.formats.decks.cards import AS_026, AS_029, WIDTH, is_ebcdic

# The IBM 029's characters, but for the two that ASCII lacks.
_FOREIGN = re.compile(r"""[^ A-Z0-9.<(+|&!$*);\-/,%_>?:#@'="]""")
_OTHER_LETTERS = re.compile(r"[^\W\x00-\x7f]+")
_LIKE = {
    like: own
    for own, likes in {
        "(": "[{", ")": "]}", "'": "`´‘’‚′ʹ", '"': "“”„«»″ʺ", "-": "‐‑‒–—−~",
        "/": "\\⁄", ".": "·", "": "¡¿\xad\u200b\u0098\u009c",
        "(C)": "©", "(R)": "®", "(P)": "℗", "X": "×", "L": "£",
    }.items()
    for like in likes
}  # fmt: skip


@lru_cache(maxsize=5000)
def _stand_in(character: str) -> str:
    if character in _LIKE:
        return _LIKE[character]
    if character.isspace():
        return " "
    plain = "".join([_LIKE.get(part, part) for part in fold(character).upper()])
    return _FOREIGN.sub("?", plain)


def punchable(text: str) -> str:
    """The text in the keypunch's alphabet: `Été` as `ETE`, and `?` for what has no likeness there."""
    text = text.upper()
    return _FOREIGN.sub(lambda found: _stand_in(found[0]), text) if _FOREIGN.search(text) else text


def check_letters(
    record: Record, parts: dict[str, str], rebuilt: residue.Parts, source: str, log: Log
) -> None:
    """Check restored `parts` against `source`, the text of the record's elements before it was folded."""
    for name, text in parts.items():
        # A retyped deck may have letters that all fold alike, so the residue alone cannot see them edited.
        if not text.isascii() and rebuilt.get(name):
            letters = _capitals(source)
            if not all(run in letters for run in _OTHER_LETTERS.findall(_capitals(text))):
                parts[name] = rebuilt[name]
                residue.report_edit(record, name, log)
    _report_alphabet(source, parts.values(), log)


def _capitals(text: str) -> str:
    return unicodedata.normalize("NFC", text.upper())


def _report_alphabet(source: str, cards: Iterable[str], log: Log) -> None:
    """Say which characters of a record's text its cards do not have. Letter case is not counted."""
    if not _FOREIGN.search(source.upper()):
        return
    punched = _capitals("".join(cards))
    foreign = _FOREIGN.findall(_capitals(source))
    missing = [
        character for character in dict.fromkeys(foreign) if character not in punched and character.strip()
    ]
    for code, unknown, fate in (("CRD010", False, "the nearest that they have"), ("CRD011", True, '"?"')):
        if found := " ".join([c for c in missing if ("?" in _stand_in(c)) == unknown]):
            log.count("characters not on cards", f"records with {'?' if unknown else 'the nearest'} instead")
            log.add(code, f"cards have no {quote(found)}; written as {fate}.", value=found)


def number_details(record: Record) -> Details:
    """The details for a finding about a record's 001, to be made when the record is no longer in hand."""
    number = record.number
    return {"file": record.file, "location": record.place, "record": number, "tag": "001", "value": number}


class Punch:
    """Turns cards into the bytes that the output options ask for."""

    def __init__(self, options: Options) -> None:
        named = options.output_encoding
        self._encoding = (
            codec(named, "--output-encoding") if named else "ascii" if options.card_images else "utf-8"
        )
        self._images = options.card_images or is_ebcdic(self._encoding)
        if self._images and self._encoding.startswith("utf"):
            self._encoding = "ascii"  # an image has one byte a column
        self._keys = str.maketrans(AS_026, AS_029) if options.output_keypunch == "026" else None
        self.mark = "".encode(self._encoding)
        """The byte order mark that opens the deck, if its encoding has one."""

    def fit(self, cards: list[str], log: Log) -> list[str]:
        """The cards, with any character that this code page lacks replaced column for column."""
        text = "\n".join(cards)
        if self._keys and (found := set(AS_029).intersection(text)):
            marks = " ".join(sorted(found))
            others = marks.translate(str.maketrans(AS_029, AS_026))
            log.add(
                "CRD012", f"an 026 has no {quote(marks)}; it will read back as {quote(others)}.", value=marks
            )
        if text.isascii():
            return cards
        lacking = {c for c in set(text) if not c.encode(self._encoding, "ignore").removeprefix(self.mark)}
        if shown := " ".join(sorted(lacking)):
            log.add("CRD010", f"{self._encoding} has no {quote(shown)}; written as the nearest.", value=shown)
        return text.translate({ord(c): _stand_in(c)[:1] or " " for c in lacking}).split("\n")

    def __call__(self, cards: Iterable[str]) -> bytes:
        text = "".join([card.ljust(WIDTH) for card in cards]) if self._images else "\n".join([*cards, ""])
        if self._keys:
            text = text.translate(self._keys)
        return text.encode(self._encoding, "replace").removeprefix(self.mark)
