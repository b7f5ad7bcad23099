"""Read and update the fields in which a record names its character sets: MARC 21's 066 and UNIMARC's 100."""

from __future__ import annotations

import re
from collections.abc import Sequence

from marcamc.cataloguing.kinds import is_unimarc
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import FIELD_END, SUBFIELD, Packed, Pair, join, make_body, unpack, values
from marcamc.formats.marc import marc8
from marcamc.formats.marc.charsets import ISO5426, UTF8

# 100 $a/26-33, or /13-20 in an authority record: four codes of two digits, after the language of cataloguing.
_BIBLIOGRAPHIC = re.compile("..\x1fa[^\x1f]{26}([0-9]{2}[-0-9 |#]{0,6})")
_AUTHORITY = re.compile("..\x1fa[^\x1f]{9}[a-z]{3}[^\x1f]([0-9]{2}[-0-9 |#]{0,6})")
_UNICODE, _EXTENDED_LATIN = "50", "03"
_DEFAULT_SETS = (b"B", b"E", b"!E")


def _unimarc_sets(leader: str, pairs: list[Pair]) -> re.Match[str] | None:
    """The match, in the first 100 of a UNIMARC record, whose group is the codes of its character sets."""
    if not is_unimarc(leader, pairs):
        return None
    body = next((body for tag, body in pairs if tag == "100"), "")
    return (_AUTHORITY if leader[6] in "xyz" else _BIBLIOGRAPHIC).match(body)


def unimarc_encoding(leader: str, tags: Sequence[str], data: bytes) -> str | None:
    """The encoding that a UNIMARC record declares, if it is one that can be read."""
    if "008" in tags or "100" not in tags:
        return None
    found = _unimarc_sets(leader.ljust(24), unpack(tags, data.decode("latin-1")))
    first, second = (found[1][:2], found[1][2:4]) if found else ("", "")
    if first == _UNICODE:
        return UTF8
    return ISO5426 if _EXTENDED_LATIN in (first, second) else None


def update_unimarc_100(leader: str, tags: Sequence[str], text: str, encoding: str, log: Log) -> str:
    """The fields, with a UNIMARC record's declaration made true of the encoding that is written."""
    pairs = unpack(tags, text)
    found = _unimarc_sets(leader, pairs)
    if not found or (encoding == UTF8 and found[1].startswith(_UNICODE)):
        return text
    old = found[1].rstrip()
    if encoding != UTF8:
        message = f"UNIMARC has no code for MARC-8, so {quote(old)} in 100 $a is now untrue."
        log.add("MRC035", message, tag="100", subfield="a", value=old, severity="warning")
        return text
    message = f"UNIMARC's character sets in 100 $a were {quote(old)}, and are now 50, for UTF-8."
    log.add("MRC035", message, tag="100", subfield="a", value=old)
    bodies, body = [body for _, body in pairs], found.string
    bodies[tags.index("100")] = body[: found.start(1)] + _UNICODE.ljust(len(found[1])) + body[found.end(1) :]
    return FIELD_END.join(bodies)


def with_066(leader: str, tags: Sequence[str], text: str, data: bytes, log: Log) -> Packed | None:
    """The fields, with a 066 that names each alternate set of `data`, their MARC-8. None if none is lacking.

    A set is named by its escape sequence without the escape byte: `$c(N` is basic Cyrillic. Subscripts,
    superscripts and Greek symbols are not named.
    """
    used = {
        escape[0][1:].decode(): None
        for escape in marc8.ESCAPE.finditer(data)
        if not escape[1] and (escape[3] or escape[4]) not in _DEFAULT_SETS
    }
    pairs = unpack(tags, text)
    named = {value[-1:] for tag, body in pairs if tag == "066" for value in values(body, "abc")}
    lacking = [("c", name) for name in used if name[-1] not in named]
    if not lacking or is_unimarc(leader, pairs):
        return None
    added = make_body("", lacking)
    if "066" in tags:
        place = tags.index("066")
        pairs[place] = "066", text.split(FIELD_END)[place] + added
    else:
        place = next((number for number, tag in enumerate(tags) if tag > "066"), len(tags))
        pairs.insert(place, ("066", "  " + added))
    shown = added.replace(SUBFIELD, "$")
    log.add("MRC034", f"{shown} was added, to name the record's other MARC-8 character sets.", tag="066")
    return join(pairs)
