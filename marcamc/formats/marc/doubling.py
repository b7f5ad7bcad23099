"""Notice text that an earlier program spoilt. Double encoding is undone only on request."""

from __future__ import annotations

import re
from collections.abc import Callable

from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import SUBFIELD, Pair
from marcamc.formats.marc import marc8
from marcamc.formats.marc.charsets import marc8_evidence
from marcamc.formats.marc.fast import XML_ENTITIES

# Windows-1252's characters for bytes 80-9F, back to those bytes.
_FROM_WINDOWS = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(0x80, 0xA0)}
_NEXT = "[\x80-\xbf" + "".join(map(chr, _FROM_WINDOWS)) + "]"

# The first bytes of common UTF-8. É and Ç are left out: French has them before » and no-break spaces.
_UTF8_AS_LATIN1 = re.compile(f"[ÂÃÄÅÆÊÌÍÎÏÐÑÕ×ØÙ]{_NEXT}|[à-ï]{_NEXT}{{2}}")
# MARC-8's acute, umlaut and macron before vowels, in pairs that Western languages hardly have.
_MARC8_AS_LATIN1 = re.compile("â[aeo]|è[aou]|å[ou]")
# How those two begin in UTF-8. With one fixed first byte, this is searched for many times as fast.
_EITHER_OPENS = re.compile(rb"\xc3(?:.[\xc2\xc5\xc6\xcb\xe2]|[\xa2\xa5\xa8][aeou])")
_ENTITY = re.compile("&(amp|apos|quot|lt|gt);")
# East Asian MARC-8 that has been through XML, which drops the 1B of each escape sequence.
_LOST_ESCAPES = re.compile(r"\$1((?:(?!\$1)[!-~]){3,3000}?)\(B")


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: XML_ENTITIES[entity[1]], text)


def is_suspect(text: str) -> bool:
    """A quick test of all a record's bodies at once."""
    return bool(
        ("&" in text and _ENTITY.search(text))
        or ("$" in text and _LOST_ESCAPES.search(text))
        or (
            not text.isascii()
            and _EITHER_OPENS.search(text.encode("utf-8", "surrogatepass"))
            and (_UTF8_AS_LATIN1.search(text) or _MARC8_AS_LATIN1.search(text))
        )
    )


def checked(pairs: list[Pair], text: str, undo: bool, log: Log) -> list[Pair]:
    """The fields, after a warning for each that was spoilt. `text` is all their bodies."""
    pairs = [(tag, _with_escapes_restored(tag, body, log)) for tag, body in pairs]
    pairs = _each(pairs, _without_entities, "XML's escapes", undo, log)
    if _UTF8_AS_LATIN1.search(text):
        return _each(pairs, _from_utf8, "UTF-8 that was taken for Latin-1", undo, log)
    if _MARC8_AS_LATIN1.search(text) and all(max(body, default="") <= "\xff" for _, body in pairs):
        good, odd = marc8_evidence(text.encode("latin-1", "ignore"))
        if good and not odd:
            return _each(pairs, _from_marc8, "MARC-8 that was taken for Latin-1", undo, log)
    return pairs


def _each(pairs: list[Pair], restore: Callable[[str], str], cause: str, undo: bool, log: Log) -> list[Pair]:
    restored = [(tag, restore(body)) for tag, body in pairs]
    for (tag, old), (_, new) in zip(pairs, restored, strict=True):
        if new != old:
            same = next((i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), len(new))
            start = max(old.rfind(SUBFIELD, 0, same) + 2, same - 10)
            was, now = [body[min(start, same) :].split(SUBFIELD)[0] for body in (old, new)]
            if undo:
                message = f"{quote(was, 36)} held {cause}; it is now {quote(now, 36)}."
            else:
                message = f"{quote(was, 36)} seems to hold {cause}, and would be {quote(now, 36)}."
            log.add("MRC017" if undo else "MRC016", message, tag=tag, value=was)
    return restored if undo else pairs


def _without_entities(body: str) -> str:
    return SUBFIELD.join([part[:1] + _unescaped(part[1:]) for part in body.split(SUBFIELD)])


def _from_utf8(body: str) -> str:
    """Some text has been through the same mistake more than once."""
    while _UTF8_AS_LATIN1.search(body):
        try:
            body = body.translate(_FROM_WINDOWS).encode("latin-1").decode()
        except UnicodeError:
            break
    return body


def _from_marc8(body: str) -> str:
    return marc8.decode(body.encode("latin-1")).text


def _with_escapes_restored(tag: str, body: str, log: Log) -> str:
    def restore(match: re.Match[str]) -> str:
        codes = _unescaped(match[1]).encode()
        text = marc8.decode(b"\x1b$1" + codes).text
        return text if len(text) * 3 == len(codes) and "\ufffd" not in text else match[0]

    new = _LOST_ESCAPES.sub(restore, body)
    if new != body:
        problem, shown = "East Asian text had lost its escape bytes", new[2:].replace(SUBFIELD, "$")
        message = f"{problem}; the field is now {quote(shown, 40)}."
        log.add("MRC026", message, tag=tag, value=shown, problem=f"{problem}.")
    return new
