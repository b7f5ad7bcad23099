"""MARC-8, in both directions, and ISO 5426, its European cousin.

MARC-8 has two working sets of characters: G0 for bytes 21-7E, and G1 for A1-FE. They begin as ASCII
and ANSEL, and escape sequences change them. A combining mark stands before its letter, where
Unicode has it after. References (`&#xNNNN;`) are written here, and left for the caller to expand.
"""

from __future__ import annotations

import codecs
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from pymarc.marc8_mapping import CODESETS, ODD_MAP

from marcamc.core.escapes import protect, reference

ESCAPE = re.compile(rb"\x1b(?:([gbps])|(\$?[(,]|\$)([1234BENQS]|!E)|\$?[)-]([1234BENQS]|!E))")
"""Groups: a set of technique 1; the intermediate and the set for G0; the set for G1."""

_ASCII, _ANSEL, _EACC = "B", "E", "1"
_SMALL_SETS = "bpg"
_UPPER_SETS = "Q4"
"""Extended Cyrillic and Arabic, which go in G1 beside their basic sets in G0."""
_WRITING_ORDER = "BEN2S3Q4bp1"
"""The Greek symbols (g) are left out: MARC 21 discourages them."""
_UNKNOWN = "\ufffd"

# Where the Library of Congress has revised its East Asian table since pymarc's copy was made.
_EACC_REVISED = {
    0x214339: "\u6674",
    0x215061: "\u7cbe",
    0x215C32: "\u9038",
    0x215F71: "\u9756",
    0x217559: "\U000212c4",
    0x222A34: "\U0002251b",
    0x223339: "\U00022c4d",
    0x4B333E: "\u51b7",
    0x4B4B3E: "\u73b2",
    0x4B5F58: "\u96f6",
    0x4B7421: "\u56f9",
    0x6F7625: "\u318d",
    0x6F773C: "\uc717",
}

ANSEL = {byte: chr(code) for byte, (code, _) in CODESETS[ord(_ANSEL)].items()}
MARKS = "".join(
    sorted(
        {
            chr(code)
            for name in _WRITING_ORDER.replace(_EACC, "")
            for code, combines in CODESETS[ord(name)].values()
            if combines
        }
    )
)

_ISO5426 = (
    "�¡„£$¥†§′‘“«♭©℗®ʻʼ‚���‡·″’”»♯ʹʺ¿"
    "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c"
    "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d�\ufe20\ufe21\ufe23"
    "�ÆĐ���Ĳ�ŁØŒ�Þ����æđð�ıĳ�łøœßþ���"
)
"""Bytes A0 to FF."""

_MARK_RUN = f"[{MARKS}\u031b\u0329\u032d]++"
_MARKS_FIRST = re.compile(f"({_MARK_RUN})(&#x[0-9A-Fa-f]{{1,6}};|[^\x1e\x1f\r\n]|)")
_ADRIFT = re.compile(f"\x1f({_MARK_RUN})([a-z0-9])")
_LOOSE_MARK = re.compile(f"[{MARKS}](?:(?<=\x1f.)|(?=[\x1e\x1f\r\n]|\\Z))")
_DELIMITER = re.compile(rb"(\x1e|\x1f[!-~]?)")


class Decoded(NamedTuple):
    text: str
    """With U+FFFD for what is not MARC-8."""
    irregular: list[int]
    """The fields, counted from 0, with a mark that has no letter."""


@cache
def _characters(name: str) -> dict[int, str]:
    """A set's characters by their seven-bit codes."""
    if name == _EACC:
        return {byte: chr(code) for byte, (code, _) in CODESETS[ord(name)].items()} | _EACC_REVISED
    table = CODESETS[ord(name)]
    return {byte & 0x7F: chr(code) for byte, (code, _) in table.items() if 0x20 < byte & 0x7F < 0x7F}


@cache
def _code_page(g0: str, g1: str) -> str:
    """The character for each of the 256 bytes while these two sets are at work."""
    low, high = _characters(g0), _characters(g1)
    table = [chr(byte) if byte <= 0x20 or byte == 0x7F else low.get(byte, _UNKNOWN) for byte in range(128)]
    table += [ANSEL.get(byte, _UNKNOWN) for byte in range(0x80, 0xA0)]
    table += [high.get(byte, _UNKNOWN) for byte in range(0x20, 0x80)]
    table[0x1B] = _UNKNOWN
    return "".join(table)


def _translate(data: bytes, table: str) -> str:
    return codecs.charmap_decode(data, "strict", table)[0]


def in_stored_order(data: bytes) -> str:
    """The characters of text that has no escape sequences, with each mark still before its letter."""
    return _translate(data, _code_page(_ASCII, _ANSEL))


def is_well_formed(data: bytes) -> bool:
    """Whether text that has no escape sequences could be MARC-8."""
    text = in_stored_order(data)
    return _UNKNOWN not in text and not _LOOSE_MARK.search(text)


def decode(data: bytes) -> Decoded:
    """Decode a field, or several joined by 1E."""
    text = "\x1e".join(map(_with_escapes, data.split(b"\x1e"))) if b"\x1b" in data else in_stored_order(data)
    irregular = []
    if _LOOSE_MARK.search(text):
        irregular = [number for number, field in enumerate(text.split("\x1e")) if _LOOSE_MARK.search(field)]
        text = _ADRIFT.sub("\x1f\\2\\1", text)  # an accent that was typed before its subfield's code
    return Decoded(_marks_after(text), irregular)


def decode_iso5426(data: bytes) -> str:
    return _marks_after(_translate(data, _code_page(_ASCII, _ANSEL)[:0xA0] + _ISO5426))


def _marks_after(text: str) -> str:
    return _MARKS_FIRST.sub(lambda match: match[2] + match[1], text)


def _with_escapes(field: bytes) -> str:
    if b"\x1b" not in field:
        return in_stored_order(field)
    found: list[str] = []
    g0, g1, start = _ASCII, _ANSEL, 0
    for escape in [*ESCAPE.finditer(field), None]:
        new_g0, new_g1 = _designated(escape) if escape else (None, None)
        pieces = _DELIMITER.split(field[start : escape.start() if escape else None])
        for number, piece in enumerate(pieces):
            if number % 2 == 0:
                found.append(_in_sets(piece, g0, g1))
                continue
            found.append(piece.decode("ascii"))
            # A set ends with its subfield, unless it is in use and the next escape is there to end it.
            g0 = g0 if pieces[0] and new_g0 == _ASCII else _ASCII
            g1 = g1 if new_g1 == _ANSEL else _ANSEL
        g0, g1, start = new_g0 or g0, new_g1 or g1, escape.end() if escape else 0
    return "".join(found)


def _designated(escape: re.Match[bytes]) -> tuple[str | None, str | None]:
    small, _, g0, g1 = [group and chr(group[-1]) for group in escape.groups()]
    return (_ASCII if small == "s" else small or g0 or None), g1 or None


def _in_sets(data: bytes, g0: str, g1: str) -> str:
    table = _code_page(g0, g1)
    if _EACC not in (g0, g1):
        return _translate(data, table)
    characters, found, place = _characters(_EACC), [], 0
    while place < len(data):
        byte = data[place]
        if byte & 0x7F > 0x20 and (g1 if byte & 0x80 else g0) == _EACC:
            code = int.from_bytes(data[place : place + 3]) & 0x7F7F7F
            # Innovative's systems have a few codes of their own for punctuation.
            if character := characters.get(code) or (code in ODD_MAP and chr(ODD_MAP[code])):
                found.append(character)
                place += 3
                continue
        # After a lost byte the characters are out of step, so go on one byte at a time.
        if table[byte] != _UNKNOWN or found[-1:] != [_UNKNOWN]:
            found.append(table[byte])
        place += 1
    return "".join(found)


class _Code(NamedTuple):
    set: str
    data: bytes


@cache
def _codes() -> dict[str, _Code]:
    codes = {chr(byte): _Code(_ASCII, bytes([byte])) for byte in b"\x1f "}
    codes |= {character: _Code(_ANSEL, bytes([byte])) for byte, character in ANSEL.items()}
    for name in _WRITING_ORDER:
        size, top = 3 if name == _EACC else 1, 0x80 if name in _UPPER_SETS else 0
        for byte, character in sorted(_characters(name).items()):
            codes.setdefault(character, _Code(name, (byte | top).to_bytes(size)))
    return codes


_PLAIN = re.compile("[\x1f -~]*")
# Unicode's one mark over two letters is two half marks in MARC-8.
_HALVES = {"\u0361": "\ufe20\ufe21", "\u0360": "\ufe22\ufe23"}
_DOUBLE_MARK = re.compile("([\u0360\u0361])([\u0300-\u035f]*+)([^\\W\u0300-\u036f])")
_LIKE_UTF8 = re.compile(rb"[\xc2-\xdf](?=[\x80-\xbf])|[\xe0-\xf4][\x80-\xbf](?=[\x80-\xbf])")
_JAMO = re.compile("[\u1100-\u11ff]+")


def split_double_marks(text: str) -> str:
    """The text with each ligature and double tilde as two half marks."""
    return _DOUBLE_MARK.sub(lambda m: _HALVES[m[1]][0] + m[2] + m[3] + _HALVES[m[1]][1], text)


def encode(body: str) -> bytes:
    """A field's body in MARC-8, with a reference for each character that MARC-8 lacks."""
    if _PLAIN.fullmatch(body):
        return protect(body).encode("ascii")
    text = _JAMO.sub(lambda match: unicodedata.normalize("NFC", match[0]), split_double_marks(body))
    data, g0, g1 = bytearray(), _ASCII, _ANSEL
    codes = _codes()
    for name, piece in [codes[character] for character in _spell_in_marc8(protect(text))]:
        if name == _ANSEL or name in _UPPER_SETS:
            data += _to_g1(g1, name)
            g1 = name
        elif piece == b"\x1f":
            data += _to_g0(g0, _ASCII) + _to_g1(g1, _ANSEL)
            g0, g1 = _ASCII, _ANSEL
        elif piece != b" " or g0 in _EACC + _SMALL_SETS:
            data += _to_g0(g0, name)
            g0 = name
        data += piece
    data += _to_g0(g0, _ASCII) + _to_g1(g1, _ANSEL)
    # "©Ł" is also UTF-8 for "á". An escape sequence that changes nothing keeps readers from taking it so.
    return bytes(data if b"\x1b" in data else _LIKE_UTF8.sub(b"\\g<0>\x1b(B", data))


def _to_g0(old: str, new: str) -> bytes:
    if new == old:
        return b""
    if new in _SMALL_SETS:
        return _to_g0(old, old if old in _SMALL_SETS else _ASCII) + b"\x1b" + new.encode()
    if old in _SMALL_SETS:
        return b"\x1bs" + _to_g0(_ASCII, new)
    return b"\x1b$1" if new == _EACC else b"\x1b(" + new.encode()


def _to_g1(old: str, new: str) -> bytes:
    # ANSEL's registered name is "!E", which pymarc misreads. Plain "E" is read by it and by yaz.
    return b"" if new == old else b"\x1b)" + new.encode()


def _spell_in_marc8(text: str) -> str:
    """The text in MARC-8's own characters and order."""
    found: list[str] = []
    for number, part in enumerate(text.split("\x1f")):
        # An accent that opens a subfield must not take the code for its letter. In a control field, what
        # follows 1F need not be a code.
        start = 1 if number and "!" <= part[:1] <= "~" else 0
        found.append("\x1f" + part[:start] if number else "")
        for end in range(start + 1, len(part) + 1):
            if end == len(part) or not _is_mark(part[end]):
                found.append(_spell_letter(part[start:end]))
                start = end
    return "".join(found)


def _is_mark(character: str) -> bool:
    return character >= "\u0300" and unicodedata.category(character) == "Mn"


@lru_cache(maxsize=4096)
def _spell_letter(letter: str) -> str:
    """One letter with its marks. It is composed or decomposed only if MARC-8 needs that."""
    codes = _codes()
    if len(letter) == 1 and letter in codes and letter not in MARKS:
        return letter
    if _is_mark(letter[0]):
        return reference(letter)
    apart = unicodedata.normalize("NFD", letter)
    horned = unicodedata.normalize("NFC", apart[0] + "\u031b") + apart[1:].replace("\u031b", "", 1)
    forms = [letter, apart, unicodedata.normalize("NFC", letter), *([horned] if "\u031b" in apart else [])]
    form = next((form for form in forms if all(c in codes for c in form)), letter)
    marks = form[1 : len(form) - len(form[1:].lstrip(MARKS))]
    base, rest = form[0], form[1 + len(marks) :]
    if base not in codes or (base == "&" and marks):
        base = reference(base)
    return marks + base + "".join([c if c in codes and c not in MARKS else reference(c) for c in rest])
