"""How a field is written in a cell, so that it can be read and edited in dBASE.

    Theater                         a lone $a, with the tag's usual indicators
    Goldman, Emma,$d1869-1940       later subfields
    00$kPapers,$f1861-1913          other indicators, or no $a first; `#` is a blank
    691 #4$aMichigan                another of the column's tags
    Theater | Anarchism             repeats

Blanks beside a mark are layout. What cannot stand for itself is written `&#xNNNN;`.
"""

from __future__ import annotations

import re
import unicodedata

from dbase_bridge.codepages import is_single_byte
from marcamc.core.escapes import escape, expand, reference
from marcamc.core.record import SUBFIELD
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, Layout, Slot

SEPARATOR = " | "
A = SUBFIELD + "a"

# `$25` and `$2.50` are money, but `$6100-01` is a link to field 100.
_CODE = r"(?:[a-zA-Z]|6(?=\d{3}-\d\d)|\d(?![\d.,;)]|$))"
MARK = re.compile(rf" *\$({_CODE}) *")
_LETTER_MARK = re.compile(r" *(?:\$(?=[a-zA-Z])|^\$(?=\d[ a-zA-Z]))(.) *")
OPENING = re.compile(rf"(?:(\d{{3}}) +)?([0-9#_\\]{{2}}|[0-9](?= *\$a)) *(?=\${_CODE})")
_BARE_INDICATORS = re.compile(r"()([0-9#]#) +(?=\S)")
_NOTE_START = re.compile(r"(?:[\[<=]|Tag |TAG )?(\d\d[\dX])(?:[:.)\]>-]?\s+|[:\]>]|(?=\$|[A-Z][a-z])|$)")
AMC_NOTES = (
    "500|502|505|506|510|520|521|524|530|533|535|540|541|544|545|546|555|561|562|565|580|581|583|584|590"
)
_SHORT_LINE = 50
"""A line shorter than this was ended by the typist, not by the margin."""
_SENTENCE_ENDS = tuple('.!?")]')
_INDICATORS = {a + b: (a + b).replace("#", " ") for a in "#0123456789" for b in "#0123456789"}
_BLANK_INDICATORS = str.maketrans("#_\\", "   ")

_PLAIN_VALUE = r"[!-#%'-{}~](?:[ -#%'-{}~]*+(?<! ))"
PLAIN_BODY = re.compile(rf"[0-9 ]{{2}}(?:\x1f(?:[a-z]|\d(?=[A-Za-z(])){_PLAIN_VALUE})+", re.ASCII)
_PLAIN_CONTROL = re.compile(r"[ -%'-~]++(?<! )")
_IRREGULAR = re.compile(r"\$(?![a-z][^ $])| \$|&#x")
_DIGIT_CODE = re.compile(r"\x1f\d")
_UNSAFE = re.compile(r"[\0-\x1c\x7f|]|\$(?!(?!6\d{3}-)\d[\d.,])")
_UNSAFE_IN_CONTROL = re.compile(r"[\0-\x1c\x7f]")
_CUT_SHORT = re.compile(r"(?:&(?:#(?:x[0-9A-F]*)?)?|\$\d*[a-z]?| )+$")
_WITH_ACCENT = re.compile(".[\u0300-\u036f]")


Entry = tuple[str, str]
"""One field in a cell or a dependent table: the tag that it has unless it names another, and its text."""


class Notation:
    def __init__(self, layout: Layout, encoding: str) -> None:
        self.encoding = encoding
        self._single_byte = is_single_byte(encoding)
        self.automatic = layout.indicators
        """The usual indicators, with `?` for one that depends on the text."""
        self.usual = {tag: _commonest(tag, marks) for tag, marks in layout.indicators.items()}
        letters = bytes(range(128, 256)).decode(encoding, "ignore") if self._single_byte else ""
        apart = {letter: unicodedata.normalize("NFD", letter) for letter in letters}
        self._composed = {parts: letter for letter, parts in apart.items() if len(parts) == 2}
        self._apart = {ord(letter): parts for parts, letter in self._composed.items()}

    def composed(self, text: str) -> str:
        """The text with the code page's own `é` for an `e` and an accent, which it lacks."""
        return _WITH_ACCENT.sub(lambda match: self._composed.get(match[0], match[0]), text)

    def decomposed(self, text: str) -> str:
        return text.translate(self._apart)

    def size(self, text: str) -> int:
        return len(text) if self._single_byte or text.isascii() else len(text.encode(self.encoding))

    def escaped(self, text: str, unsafe: re.Pattern[str]) -> str:
        if "&#x" in text or not text.isascii():
            text = escape(text, self.encoding)
        return unsafe.sub(lambda match: reference(match[0]), text)

    def write(self, slot: Slot, own_tag: str, tag: str, body: str, spell_out: bool) -> tuple[str, bool]:
        """A field's text where `own_tag` goes without saying, and whether `read` gives the field back."""
        if tag in ONE_TO_A_CELL:
            if _PLAIN_CONTROL.fullmatch(body) and (tag != "008" or len(body) == 40):
                return body, True
            text = self.escaped(body, _UNSAFE_IN_CONTROL).rstrip(" ")
            return text, bool(text) and self.read(slot, (tag, text))[1] == body
        plain = PLAIN_BODY.fullmatch(body) is not None
        marked = body[2:].replace(SUBFIELD, "$") if plain else self._marked(body)
        short = marked[2:]
        if (
            spell_out
            or body[:4] != self.usual.get(tag, "  ") + A
            or (tag != own_tag and not slot.tagged)
            or not marked.startswith("$a")
            or ("$" in short and (_DIGIT_CODE.search(body) or OPENING.match(short)))
            or (slot.tagged and (short[:1].islower() or "#" in short[:2]))
        ):
            text = re.sub("[^0-9]", "#", body[:2].ljust(2)) + marked
        else:
            text = short
        if slot.tagged or tag != own_tag:
            text = f"{tag} {text}"
        if not marked:
            return "", False
        return text, (plain and tag != "300") or self.read(slot, (own_tag, text))[:2] == (tag, body)

    def _marked(self, body: str) -> str:
        parts = []
        for part in body.split(SUBFIELD)[1:]:
            code, value = part[:1].lower(), self.escaped(part[1:], _UNSAFE).strip(" ")
            if value and code.isascii() and code.isalnum():
                parts.append(mark(code, value))
        return "".join(parts)

    def read(self, slot: Slot, entry: Entry) -> tuple[str, str, bool]:
        """The tag and body that a text stands for, and whether it left the indicators unsaid."""
        tag, text = entry
        if slot.kind == "extra":
            return tag, f"  {SUBFIELD}i{slot.name}{A}{text}", False
        if tag in ONE_TO_A_CELL:
            return tag, expand(text).ljust(40) if tag == "008" else expand(text), False
        if slot.tagged and text[3:4] == " " and text[:3] in slot.tags and text[4:5].isalnum():
            tag, text = text[:3], text[4:]
        elif slot.tagged and (start := _NOTE_START.match(text)) and start[1].replace("X", "0") in slot.tags:
            tag, text = start[1].replace("X", "0"), text[start.end() :]
        if not _IRREGULAR.search(text):  # the common cases, quickly
            if text[:1].isalpha():
                return tag, self.usual.get(tag, "  ") + A + text.replace("$", SUBFIELD), True
            if text[2:4] == "$a" and text[:2] in _INDICATORS:
                return tag, _INDICATORS[text[:2]] + text[2:].replace("$", SUBFIELD), False
        opening = OPENING.match(text) if "$" in text else None
        if opening and opening[1]:
            tag, opening = (opening[1], opening) if opening[1] in slot.tags else (tag, None)
        elif opening and tag == "300" and opening[2].isdigit() and not text.startswith("$a", opening.end()):
            opening = None  # 12 $f boxes
        elif slot.tagged and not opening:
            opening = _BARE_INDICATORS.match(text)
        indicators = self.usual.get(tag, "  ")
        if opening:
            given, text = opening[2].translate(_BLANK_INDICATORS), text[opening.end() :]
            # A lone digit is the first indicator, unless the tag uses only its second.
            is_second = indicators[0] == " " != indicators[1]
            indicators = given.rjust(2) if is_second else given + indicators[len(given) :]
        if "$" not in text:
            return tag, f"{indicators}{A}{expand(text)}", not opening
        # In a title or a note typed without indicators, `$5 a week` is money too.
        first, *rest = (_LETTER_MARK if not opening and tag[0] in "2345" else MARK).split(text)
        parts = [
            f"{SUBFIELD}{code.lower()}{value}"
            for code, value in zip(rest[::2], rest[1::2], strict=True)
            if value
        ]
        return (
            tag,
            expand(indicators + (A + first if first or not parts else "") + "".join(parts)),
            not opening,
        )

    def cut(self, text: str, width: int) -> str:
        """As much of a text as fits, without half a mark or half a reference at its end."""
        text = text[:width]
        while self.size(text) > width:
            text = text[:-1]
        text = _CUT_SHORT.sub("", text)
        return "" if re.fullmatch(r"(?:\d{3} ?)?[0-9#]{0,2}", text) else text

    def pieces(self, text: str, width: int) -> list[str]:
        """A text in pieces that `join_pieces` makes into the same text again, references apart."""
        found, start = [], 0
        while self.size(text[start : start + width + 1]) > width:
            piece = text[start : start + width]
            while self.size(piece) > width:
                piece = piece[:-1]
            # A cell keeps no trailing blanks, and one is put back after each short piece.
            awkward = len(piece) - 1 if piece.endswith("  ") or piece == " " else len(piece)
            if awkward < len(piece) or self.size(piece) < width:
                at = start + awkward
                text, start = text[start:at] + reference(text[at]) + text[at + 1 :], 0
                continue
            found.append(piece.rstrip(" "))
            start += len(piece)
        return [*found, text[start:]]

    def join_pieces(self, pieces: list[str], width: int | None) -> str:
        """A full piece runs straight on, and any other ended with a blank."""
        if len(pieces) == 1:
            return pieces[0]
        return (
            "".join([piece if self.size(piece) == width else piece + " " for piece in pieces[:-1]])
            + pieces[-1]
        )


def mark(code: str, value: str) -> str:
    return f"${code} {value}" if code.isdigit() and re.match(r"[\d.,;)]", value) else f"${code}{value}"


def _commonest(tag: str, marks: str) -> str:
    """What `?` stands for in the cells that we write: a surname first, and no article."""
    first = "1" if tag == "245" or tag.endswith("00") else "0"
    return marks[0].replace("?", first) + marks[1].replace("?", "0")


def split_cell(slot: Slot, cell: str) -> list[str]:
    """The text of each field in a cell or a memo."""
    if slot.tag in ONE_TO_A_CELL:
        return [cell]
    if slot.kind == "extra" or (slot.kind == "text" and "100" <= slot.tag <= "245"):
        cell = re.sub(r"\s*\n\s*", " ", cell)  # a memo of several lines, for a field that does not repeat
    if slot.kind == "extra":
        return [cell.strip()] if cell.strip() else []
    if not slot.tagged:
        return [text for part in cell.replace("\n", "|").split("|") if (text := part.strip(" \t"))]
    notes: list[str] = []
    line = ""
    for typed in (cell if slot.kind == "memo" else cell.replace("|", "\n")).split("\n"):
        above, line = line, typed.strip(" \t")
        if not line:
            continue
        if line[:3] in slot.tags and line[3:4] == " " and line[4:5].isupper():
            notes.append(line)
            continue
        start = _NOTE_START.match(line)
        opens = start is not None and start[1].replace("X", "0") in slot.tags
        # A line may begin "500 letters" because a sentence wrapped there.
        if start and opens and notes and line[start.end() : start.end() + 1].islower():
            is_ended = len(above) < _SHORT_LINE and start[1] != "500" and start[1] in AMC_NOTES
            opens = is_ended or notes[-1].endswith(_SENTENCE_ENDS) or notes[-1][4:5].islower()
        if opens or not notes:
            notes.append(line)
        else:
            notes[-1] += " " + line
    return notes
