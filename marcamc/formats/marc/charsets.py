"""Decide a record's encoding from its bytes, whatever its leader or its file claims."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from marcamc.core.diagnostics import Log, quote
from marcamc.formats.marc import marc8

UTF8, MARC8, ISO5426 = "utf-8", "marc-8", "iso5426"
OWN_ENCODINGS = (MARC8, ISO5426)
"""Those that Python has no codec for."""
_WESTERN = "cp1252"
_SHOWN = {UTF8: "UTF-8", MARC8: "MARC-8", ISO5426: "ISO 5426"}
_ASCII = bytes(range(128))

_ACCENTED = re.compile(f"([{marc8.MARKS}]+)(.?)", re.DOTALL)
# Latin-1's Å, Æ, Ä, £ and ©, misread as MARC-8.
_SIGN_OUT_OF_PLACE = re.compile(
    "¿[a-z](?![^?\x1e]{0,500}[?])|¡[a-z](?![^!\x1e]{0,500}!)|♯[a-z]{2}|Đ[0-9]|♭[12][0-9]{3}"
)
_MARC8_ACCENT = re.compile(rb"[\xe1\xe2\xe5\xe8][aeou]")
# ISO 5426 has its common accents at C1-C8 and its cedilla at D0; MARC-8 has signs there, such as ℗.
_ISO5426_ACCENT = re.compile(rb"[\xc1\xc2\xc3\xc8][aeiouAEIOU]|\xd0[cC]")
_ISO5426_IN_WORD = re.compile(rb"[a-z](?:[\xc1\xc2\xc3\xc8][aeiou]|\xd0c)|[A-Z][\xc1\xc2\xc8][aeiou][a-z]")
# Accents of Latin-1 or MARC-8, read as ISO 5426: its capitals Æ to Þ after a small letter, or þ for ü.
_NOT_ISO5426 = re.compile(rb"(?<!\x1f)[a-z][\xe0-\xef]|(?<!\x1f)[A-Za-z]\xfc")
# Western text has letters and a few signs, seldom more than three in a row.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81-\x84\x86-\x89\x8d\x8f\x90\x98\x9d\xaf\xfe\xff]")
# Latin-1's ñ and ç are MARC-8's ogonek and dot above, which make "Espaą" and "franȧis".
_WESTERN_WORD = re.compile(rb"\xf1(?<=[ -~][aeouAEOU].)[aeo]|\xe7(?<=[a-z].)[aou]")
# Its é is MARC-8's caron, which makes "littřature". French in MARC-8 would have acutes or graves.
_FRENCH_WORD = re.compile(rb"(?i) (?:les?|la|des?|du|et|en|aux?|une?|sur|par|pour|dans) | [ld]'|fre..\x1e")
_MARC8_ACUTE_OR_GRAVE = re.compile(rb"(?i)[\xe1\xe2][aceiouy]")
# The part of each pattern above that shows in a single piece. See `undoubted_marc8`.
_MAY_BE_MISREAD = re.compile(rb"[\xc1-\xc6\xc8][a-zA-Z]|[\xa3\xa9][0-9]|\xf1[aeo]|\xe7[aou]|\xe9")
# UTF-8 that has lost a character's last byte: of an accented letter in a word, or of a dash or a quote.
_CUT_UTF8 = re.compile(rb"(?<=[A-Za-z][a-z])[\xc3-\xc5]|\xe2\x80")
_WORD = re.compile("[^\x00-\x20]{0,20}[^\x00-\x7f][^\x00-\x20]{0,20}")


class Reading(NamedTuple):
    """How one input's records are decoded."""

    named: str | None = None
    """The encoding that `--encoding` names."""
    usual: str | None = None
    """The code page that the start of the input shows it to be in, if it is in one."""
    undo_doubling: bool = False


class Text(NamedTuple):
    text: str
    encoding: str
    damaged: bool = False
    """Whether U+FFFD was put for bytes that are not text."""
    irregular: Iterable[int] = ()
    """As in `marc8.Decoded`."""


def shown(encoding: str) -> str:
    return _SHOWN.get(encoding, encoding)


def is_wide(encoding: str) -> bool:
    """Whether ASCII is not itself in it, as in UTF-16 and EBCDIC."""
    from dbase_bridge.codepages import extends_ascii

    return encoding not in OWN_ENCODINGS and not extends_ascii(encoding)


def usual_code_page(pieces: Iterable[bytes]) -> str | None:
    """The code page of these records or lines, if most that are not UTF-8 make no sense as MARC-8."""
    others = [raw for raw in pieces if not raw.isascii() and not _is_mostly_utf8(*_utf8_counts(raw))]
    odd = [raw for raw in others if not marc8.ESCAPE.search(raw) and _is_odd_marc8(raw, strict=True)]
    if len(odd) * 2 <= len(others) or any(_is_iso5426(raw) for raw in odd):
        return None
    from dbase_bridge.guessing import Sample, guess

    sample = Sample(re.sub(rb"\x1f.|[\x1d\x1e<>]|\$+[a-z0-9]", b" ", b" ".join(odd)))
    if len(sample.words) < (8 if all(map(marc8.is_well_formed, odd)) else 3):  # too few to speak for a file
        return None
    found = guess(sample)
    return found.encoding if found.sure and found.encoding != UTF8 else None


def decode(raw: bytes, claim: str | None, reading: Reading, log: Log) -> Text:
    """The text of bytes that are not plain ASCII. `claim` is what the leader or the file says they are."""
    if claim == UTF8 and reading.named in (None, UTF8) and not raw.isascii():
        with suppress(UnicodeError):  # most often it is what it claims to be
            found = Text(raw.decode(), UTF8)
            log.count("encodings", shown(UTF8))
            return found
    encoding, guessed = _decide(raw, claim, reading)
    found = _decode_as(encoding, raw)
    log.count("encodings", shown(encoding))
    expected = reading.named or claim
    if encoding == claim == MARC8 and not (reading.named or found.damaged or b"\x1b" in raw):
        _doubt_marc8(raw, log)
    elif guessed or encoding != (expected or encoding):
        if guessed:
            code, cause = "MRC015", "the text is neither UTF-8 nor MARC-8;"
        else:
            code = "MRC029" if expected == UTF8 else "MRC014"
            cause = f"the text is declared as {shown(expected or UTF8)}, but"
        problem, word = f"{cause} it is read as {shown(encoding)}", _example(found.text)
        gives = quote(word) if word else "no accents"
        log.add(code, f"{problem}, which gives {gives}.", value=word, problem=f"{problem}.")
    return found


@lru_cache(maxsize=4096)
def undoubted_marc8(piece: bytes) -> bytes | None:
    """Give the UTF-8 of a piece of MARC-8, or None if it could be part of any evidence against MARC-8.

    A piece is a run of bytes above 7F and the byte after it. The compiled core takes a record that is
    declared as MARC-8 only if all its pieces pass, so each test in `decode` needs its counterpart here.
    b"\\xe2e" passes; b"\\xf1a" does not, since it may be the end of "España" in Latin-1.
    """
    utf8_characters, _ = _utf8_counts(piece)
    _, odd = marc8_evidence(piece)
    if utf8_characters or odd or _MAY_BE_MISREAD.search(piece) or not marc8.is_well_formed(piece):
        return None
    return marc8.decode(piece).text.encode()


def _doubt_marc8(raw: bytes, log: Log) -> None:
    """Well-formed MARC-8 is believed, but Latin-1 can pass for it."""
    if (_has_western_words(raw) or _is_odd_marc8(raw, strict=False)) and not _NOT_WESTERN.search(raw):
        word = _example(raw.decode(_WESTERN))
        problem = f"the text is read as MARC-8, as declared, but in {_WESTERN} it would have"
        other = quote(word) if word else "no accents"
        log.add("MRC027", f"{problem} {other}.", value=word, problem=f"{problem} other letters.")


def _has_western_words(raw: bytes) -> bool:
    if b"\xe9" in raw and not _MARC8_ACUTE_OR_GRAVE.search(raw) and len(set(_FRENCH_WORD.findall(raw))) > 1:
        return True
    return bool(_WESTERN_WORD.search(raw))


def _example(text: str) -> str | None:
    """The first word that is not ASCII."""
    word = _WORD.search(re.sub("\x1f[!-~]?|[<>]", " ", text))
    return word and unicodedata.normalize("NFC", word[0])


def _decode_as(encoding: str, raw: bytes) -> Text:
    if encoding == MARC8:
        text, irregular = marc8.decode(raw)
        return Text(text, encoding, "\ufffd" in text, irregular)
    if encoding == ISO5426:
        text = marc8.decode_iso5426(raw)
        return Text(text, encoding, "\ufffd" in text)
    try:
        return Text(raw.decode(encoding), encoding)
    except UnicodeError:
        # Apart, so that half a character cannot take a delimiter for its other half.
        pieces = re.split(rb"([\x1e\x1f])", raw)
        return Text("".join([piece.decode(encoding, "replace") for piece in pieces]), encoding, True)


def _decide(raw: bytes, claim: str | None, reading: Reading) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    good, bad = _utf8_counts(raw)
    usual = reading.usual
    if claim == ISO5426 and _cannot_be_iso5426(raw):
        claim, usual = None, usual or (None if _NOT_WESTERN.search(raw) else _WESTERN)
    if stated := reading.named or (claim if claim not in (UTF8, MARC8) else None):
        # A letter or two of another code page may be valid UTF-8 by chance.
        is_utf8 = good and not bad and (claim == UTF8 or not reading.named or good > 3)
        return UTF8 if is_utf8 else stated, False
    escapes = b"\x1b" in raw and marc8.ESCAPE.search(raw)
    if _is_mostly_utf8(good, bad, claimed=claim == UTF8) and not (escapes and bad and claim == MARC8):
        return UTF8, False
    if escapes or raw.isascii():
        return MARC8, False
    return _decide_eight_bit(raw, claim, usual)


def _decide_eight_bit(raw: bytes, claim: str | None, usual: str | None) -> tuple[str, bool]:
    """The same, for bytes that are not mostly UTF-8 and have none of MARC-8's escape sequences."""
    if usual and (not _MARC8_ACCENT.search(raw) or marc8_evidence(raw)[1]):
        return usual, True
    if _is_iso5426(raw):
        return ISO5426, True
    if claim == UTF8 and _CUT_UTF8.sub(b"", raw).isascii():
        return UTF8, False
    if claim == MARC8 and marc8.is_well_formed(raw):
        return MARC8, False
    is_odd = _is_odd_marc8(raw, strict=claim != MARC8)
    if (is_odd or _has_western_words(raw)) and not _NOT_WESTERN.search(raw):
        return _WESTERN, True
    return (UTF8 if is_odd and claim == UTF8 else MARC8), False


def _utf8_counts(raw: bytes) -> tuple[int, int]:
    """How many characters outside ASCII the bytes give as UTF-8, and how many bytes are not UTF-8."""
    text = raw.decode(UTF8, "ignore")
    return len(text) - len(text.encode("ascii", "ignore")), len(raw) - len(text.encode())


def _is_mostly_utf8(good: int, bad: int, *, claimed: bool = False) -> bool:
    return good > bad or (claimed and good > 0 and good * 4 >= bad)


def _is_iso5426(raw: bytes) -> bool:
    high = raw.translate(None, _ASCII)
    if sum(map(high.count, b"\xc1\xc2\xc3\xc8\xd0")) * 2 < len(high):  # spares MARC-8 the slow searches
        return False
    return bool(_ISO5426_IN_WORD.search(raw)) and len(_ISO5426_ACCENT.findall(raw)) * 2 >= len(high)


def _cannot_be_iso5426(raw: bytes) -> bool:
    """Detect strong evidence against a declaration of ISO 5426."""
    return not _is_iso5426(raw) and bool(_NOT_ISO5426.search(raw) or "\ufffd" in marc8.decode_iso5426(raw))


def marc8_evidence(raw: bytes) -> tuple[int, int]:
    """How many accents fall, in MARC-8, on letters that take them; and how many bytes make no sense."""
    text = marc8.in_stored_order(raw)
    good, odd = 0, text.count("\ufffd") + len(_SIGN_OUT_OF_PLACE.findall(text))
    for marks, base in _ACCENTED.findall(text):
        if len(unicodedata.normalize("NFC", base + marks)) <= len(marks) and base and len(marks) < 3:
            good += 1
        elif not (base.isalpha() or base == "&") or len(marks) > 2 or not _is_romanization(marks, base):
            odd += len(marks)
    return good, odd


def _is_romanization(marks: str, base: str) -> bool:
    """Whether the ALA-LC tables put this mark on this letter, though Unicode has no one character for it."""
    letters = {"\u0332": "cdghklnrstz", "\u0304": "lmnrh", "\u0303": "gm", "\u0307": "l"}
    common = "\u0300\u0301\u0302\u0308\u0309\u030a\u030c\u0328"
    return (
        not base.isascii()
        or base == "&"
        or (base.lower() in letters[marks[-1]] if marks[-1] in letters else marks[-1] not in common)
    )


def _is_odd_marc8(raw: bytes, *, strict: bool) -> bool:
    """Unless `strict`, MARC-8 has the benefit of the doubt."""
    good, odd = marc8_evidence(raw)
    return odd > 0 and (odd >= good if strict else odd > 2 * good)
