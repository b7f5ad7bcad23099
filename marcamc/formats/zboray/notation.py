"""The notation for a field in a cell, which can be read and edited in dBASE.

    Theater                         a lone $a, with the tag's usual indicators
    Goldman, Emma,$d1869-1940       later subfields
    00$kPapers,$f1861-1913          other indicators, or no $a first; `#` is a blank
    691 #4$aMichigan                another of the column's tags
    Theater | Anarchism             repeats

Blanks beside a subfield mark are ignored. Other special characters are escaped as `&#xNNNN;`.
"""

from __future__ import annotations

import re
import unicodedata

from dbase_bridge.codepages import is_single_byte
from marcamc.core.escapes import escape, expand, reference
from marcamc.core.record import SUBFIELD, Pair
from marcamc.formats.zboray.layout import ONE_TO_A_CELL, LayoutColumn, ZborayLayout
from marcamc.formats.zboray.stand_ins import StandIns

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
WITH_THESAURUS = ("600", "610", "611", "630", "650", "651")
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


CellEntry = tuple[str, str]
"""One field in a cell or a dependent table: the tag that it has unless it names another, and its text."""
ParsedField = tuple[Pair, bool]
"""The field that an entry stands for, and whether the entry left its indicators unsaid."""


class CellNotation:
    def __init__(self, layout: ZborayLayout, encoding: str, *, is_typed: bool = False) -> None:
        """With `is_typed`, the tables are a site's own, and plain text is a subject of its own thesaurus."""
        self.encoding, self.is_typed = encoding, is_typed
        self._single_byte = is_single_byte(encoding)
        self.stand_ins = StandIns({tag for column in layout.columns for tag in column.tags})
        self.automatic = layout.indicators
        """The usual indicators, with `?` for one that depends on the text."""
        self.usual = {tag: _commonest(tag, marks) for tag, marks in layout.indicators.items()}
        self._standard = dict(self.usual)
        for tag in WITH_THESAURUS if is_typed else ():
            if self.usual.get(tag, "").endswith("0"):
                self.usual[tag] = self.usual[tag][0] + layout.typed_thesaurus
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

    def write(
        self, column: LayoutColumn, own_tag: str, tag: str, body: str, spell_out: bool
    ) -> tuple[str, bool]:
        """Encode a field for a cell that implies `own_tag`, and say whether `read` gives it back."""
        if tag in ONE_TO_A_CELL:
            if _PLAIN_CONTROL.fullmatch(body) and (tag != "008" or len(body) == 40):
                return body, True
            text = self.escaped(body, _UNSAFE_IN_CONTROL).rstrip(" ")
            return text, bool(text) and self.gives_back(column, (tag, text), (tag, body))
        plain = PLAIN_BODY.fullmatch(body) is not None
        marked = body[2:].replace(SUBFIELD, "$") if plain else self._marked(body)
        if not marked:
            return "", False
        is_usual = body[:4] == self.usual.get(tag, "  ") + A and (tag == own_tag or column.tagged)
        if is_usual and not spell_out and _may_omit_opening(column, body, marked):
            text = marked[2:]
        else:
            text = re.sub("[^0-9]", "#", body[:2].ljust(2)) + marked
        if column.tagged or tag != own_tag:
            text = f"{tag} {text}"
        return text, (plain and tag != "300") or self.gives_back(column, (own_tag, text), (tag, body))

    def gives_back(self, column: LayoutColumn, entry: CellEntry, pair: Pair) -> bool:
        parsed, _ = self.read(column, entry)
        return parsed == pair

    def _marked(self, body: str) -> str:
        parts = []
        for part in body.split(SUBFIELD)[1:]:
            code, value = part[:1].lower(), self.escaped(part[1:], _UNSAFE).strip(" ")
            if value and code.isascii() and code.isalnum():
                parts.append(mark(code, value))
        return "".join(parts)

    def read(self, column: LayoutColumn, entry: CellEntry) -> ParsedField:
        """Parse an entry: `Goldman, Emma,$d1869-1940` in a column for 100 is `100 1#$aGoldman, Emma,$d…`."""
        tag, text = entry
        if column.kind == "extra":
            return (tag, f"  {SUBFIELD}i{column.name}{A}{text}"), False
        if tag in ONE_TO_A_CELL:
            return (tag, expand(text).ljust(40) if tag == "008" else expand(text)), False
        if column.tagged and text[3:4] == " " and text[:3] in column.tags and text[4:5].isalnum():
            tag, text = text[:3], text[4:]
        elif (
            column.tagged and (start := _NOTE_START.match(text)) and start[1].replace("X", "0") in column.tags
        ):
            tag, text = start[1].replace("X", "0"), text[start.end() :]
        if not _IRREGULAR.search(text):  # the common cases, quickly
            if text[:1].isalpha():
                return (tag, self.usual.get(tag, "  ") + A + text.replace("$", SUBFIELD)), True
            if text[2:4] == "$a" and text[:2] in _INDICATORS:
                return (tag, _INDICATORS[text[:2]] + text[2:].replace("$", SUBFIELD)), False
        return self._read_irregular(column, tag, text)

    def _read_irregular(self, column: LayoutColumn, tag: str, text: str) -> ParsedField:
        opening = OPENING.match(text) if "$" in text else None
        if opening and opening[1]:
            tag, opening = (opening[1], opening) if opening[1] in column.tags else (tag, None)
        elif opening and tag == "300" and opening[2].isdigit() and not text.startswith("$a", opening.end()):
            opening = None  # 12 $f boxes
        elif column.tagged and not opening:
            opening = _BARE_INDICATORS.match(text)
        indicators = (self._standard if opening else self.usual).get(tag, "  ")
        if opening:
            given, text = opening[2].translate(_BLANK_INDICATORS), text[opening.end() :]
            # A lone digit is the first indicator, unless the tag uses only its second.
            is_second = indicators[0] == " " != indicators[1]
            indicators = given.rjust(2) if is_second else given + indicators[len(given) :]
        # In a title or a note typed without indicators, `$5 a week` is money too.
        marks = _LETTER_MARK if not opening and tag[0] in "2345" else MARK
        return (tag, expand(indicators + _subfields(text, marks))), not opening

    def fitted(self, text: str, width: int) -> str:
        """Truncate a text to a width, leaving no half of a mark or an escape at its end."""
        if self.size(text) <= width:
            return text
        text = text[:width]
        while self.size(text) > width:
            text = text[:-1]
        text = _CUT_SHORT.sub("", text)
        return "" if re.fullmatch(r"(?:\d{3} ?)?[0-9#]{0,2}", text) else text

    def pieces(self, text: str, width: int) -> list[str]:
        """Split a text so that `join_pieces` restores it. A blank that would be lost is escaped."""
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
        """Join pieces, with a blank after each that does not fill its cell."""
        if len(pieces) == 1:
            return pieces[0]
        padded = [piece if self.size(piece) == width else piece + " " for piece in pieces[:-1]]
        return "".join(padded) + pieces[-1]


def _may_omit_opening(column: LayoutColumn, body: str, marked: str) -> bool:
    """Whether a field's marked text is unambiguous without its indicators and first `$a`."""
    short = marked[2:]
    if not marked.startswith("$a") or (column.tagged and (short[:1].islower() or "#" in short[:2])):
        return False
    return "$" not in short or not (_DIGIT_CODE.search(body) or OPENING.match(short))


def _subfields(text: str, marks: re.Pattern[str]) -> str:
    """Parse marked text into subfields. Any text before the first mark is $a."""
    if "$" not in text:
        return A + text
    first, *rest = marks.split(text)
    later = zip(rest[::2], rest[1::2], strict=True)
    parts = "".join([f"{SUBFIELD}{code.lower()}{value}" for code, value in later if value])
    return A + first + parts if first or not parts else parts


def mark(code: str, value: str) -> str:
    return f"${code} {value}" if code.isdigit() and re.match(r"[\d.,;)]", value) else f"${code}{value}"


def _commonest(tag: str, marks: str) -> str:
    """Replace each `?` by its commonest value: a surname first, and no article."""
    first = "1" if tag == "245" or tag.endswith("00") else "0"
    return marks[0].replace("?", first) + marks[1].replace("?", "0")


def split_cell(column: LayoutColumn, cell: str) -> list[str]:
    """The text of each field in a cell or a memo."""
    if column.tag in ONE_TO_A_CELL:
        return [cell]
    if column.kind == "extra" or (column.kind == "text" and "100" <= column.tag <= "245"):
        cell = re.sub(r"\s*\n\s*", " ", cell)  # a memo of several lines, for a field that does not repeat
    if column.kind == "extra":
        return [cell.strip()] if cell.strip() else []
    if not column.tagged:
        return [text for part in cell.replace("\n", "|").split("|") if (text := part.strip(" \t"))]
    return _split_notes(column, cell if column.kind == "memo" else cell.replace("|", "\n"))


def opens_note(column: LayoutColumn, line: str) -> bool:
    """Whether a line begins with one of the column's tags."""
    start = _NOTE_START.match(line)
    return start is not None and start[1].replace("X", "0") in column.tags


def _split_notes(column: LayoutColumn, memo: str) -> list[str]:
    """Split a memo at the lines that open with a tag, and unwrap the other lines."""
    notes: list[str] = []
    line = ""
    for typed in memo.split("\n"):
        above, line = line, typed.strip(" \t")
        if not line:
            continue
        if line[:3] in column.tags and line[3:4] == " " and line[4:5].isupper():
            notes.append(line)
            continue
        start = _NOTE_START.match(line)
        opens = opens_note(column, line)
        # A line may begin "500 letters" because a sentence wrapped there.
        if start and opens and notes and line[start.end() : start.end() + 1].islower():
            is_ended = len(above) < _SHORT_LINE and start[1] != "500" and start[1] in AMC_NOTES
            opens = is_ended or notes[-1].endswith(_SENTENCE_ENDS) or notes[-1][4:5].islower()
        if opens or not notes:
            notes.append(line)
        else:
            notes[-1] += " " + line
    return notes
