"""Residue: the text that converting back from MARC cannot rebuild, stored so that a round trip is exact.

A format describes an entry as named *parts* of text, such as its title or its unit numbers. On reading
it compares them with the parts that it would rebuild from the new MARC record, and `keep` stores the
differences in an 887. On writing, `restore` applies each difference only if its part still rebuilds
as it did then. So an edit to the MARC wins, part by part.

    887 ## $a<check>;<part>:<check of the rebuilt part>:<recipe>;… $2marcamc-<format>/<version>

A recipe is the original text, with `(start,length)` for each stretch that the rebuilt part has too.
All of it is percent-encoded ASCII without blanks, which no serialization, code page or padding alters.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from urllib.parse import quote_plus, unquote_plus
from zlib import crc32

from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import SUBFIELD, Record, is_authority, make_body, values

TAGS = ("887", "987")
"""The second is for authority records and for AMC, which have no 887."""
VERSION = 1
FIELD_SIZE = 4_000
"""Characters in one field. Longer residue goes on in the next."""

_SOURCE = re.compile(rf"{SUBFIELD}2marcamc-([a-z0-9-]+)/([0-9]{{1,6}})\s*(?:{SUBFIELD}|$)")
_COPY = re.compile(r"\(([0-9]{1,9}),([0-9]{1,9})\)")
_SAFE = ",/*<>'="
_ESCAPES = [quote_plus(chr(code), _SAFE) for code in range(128)]
_SHORTEST_COPY = 8
_REACH = 4_000
"""The search window around the last copy, and the longest copy. This keeps the search linear."""
_LONGEST_PART = 10_000_000

Parts = Mapping[str, str]


def keep(record: Record, format: str, original: Parts, rebuilt: Parts) -> None:
    """Add to a new record whatever turns `rebuilt` into `original`. An absent part is an empty one."""
    if original == rebuilt:
        return
    kept = []
    for name in {**original, **rebuilt}:
        wanted, base = original.get(name, ""), _composed(rebuilt.get(name, ""))
        if wanted != rebuilt.get(name, ""):
            kept.append(f"{_escaped(name)}:{_check(base)}:{_recipe(base, wanted)}")
    if not kept:
        return
    text = ";".join(kept)
    text, source = f"{_check(text)};{text}", f"marcamc-{format}/{VERSION}"
    pieces = [text[start : start + FIELD_SIZE] for start in range(0, len(text), FIELD_SIZE)]
    pairs, tag = record.pairs, _tag(record)
    place = len(pairs)
    while place and pairs[place - 1][0] > tag:
        place -= 1
    fields = [(tag, make_body("  ", [("a", piece), ("2", source)])) for piece in pieces]
    record.pairs = pairs[:place] + fields + pairs[place:]


def restore(
    record: Record, format: str, rebuilt: Parts, log: Log, *, report_edits: bool = True
) -> dict[str, str]:
    """The parts as they were read, but for those whose MARC has been edited since."""
    parts = dict(rebuilt)
    text = _stored(record, format, log)
    if not text:
        return parts
    edited = []
    try:
        for item in text.split(";"):
            name, check, recipe = item.split(":")
            name = unquote_plus(name)
            base = _composed(rebuilt.get(name, ""))
            if check == _check(base):
                parts[name] = _apply_recipe(recipe, base)
            else:
                edited.append(name)
    except ValueError:
        _report_damage(record, format, log)
        return dict(rebuilt)
    for name in edited if report_edits else ():
        report_edit(record, name, log)
    return parts


def report_edit(record: Record, part: str, log: Log) -> None:
    problem = f"{quote(part)} was edited in the MARC, so it is written from the fields."
    log.add("REV003", problem, tag=_tag(record))


def is_residue(tag: str, body: str, format: str | None = None) -> bool:
    """Whether a field is this format's residue, or any format's."""
    found = _SOURCE.search(body) if tag in TAGS else None
    return found is not None and format in (None, found[1])


def strip_residue(record: Record, log: Log) -> Record:
    """The step behind `--strip-residue`. An 887 from any other source stays."""
    pairs = record.pairs
    kept = [pair for pair in pairs if pair[0] not in TAGS or not is_residue(*pair)]
    if len(kept) < len(pairs):
        log.count("residue", "records stripped")
        record.pairs = kept
    return record


def _tag(record: Record) -> str:
    return TAGS[1] if is_authority(record) or record.leader[6] == "b" else TAGS[0]


def _stored(record: Record, format: str, log: Log) -> str:
    """The record's residue, if it has one that can be trusted."""
    text, present = "", False
    for body in record.bodies(*TAGS):
        found = _SOURCE.search(body)
        if found and found[1] == format:
            if int(found[2]) > VERSION:
                problem = f"the residue is of version {found[2]}, and this marcamc reads up to {VERSION}"
                log.add("REV005", f"{problem}; the entry is written from the other fields.", tag=_tag(record))
                return ""
            text, present = text + "".join(values(body, "a")), True
    check, _, text = "".join(text.split()).partition(";")
    if present and check != _check(text):
        _report_damage(record, format, log)
        return ""
    return text


def _report_damage(record: Record, format: str, log: Log) -> None:
    problem = f"the {format} residue is damaged; the entry is written from the other fields."
    log.add("REV004", problem, tag=_tag(record))


def _composed(text: str) -> str:
    """Normalize to NFC, since MARC-8 and `--normalize` change how accents are spelt, and that is no edit."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def checksum(text: str) -> str:
    """Hash a text, however its accents are spelt."""
    return _check(_composed(text))


def _check(text: str) -> str:
    return f"{crc32(text.encode('utf-8', 'surrogatepass')):08x}"


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES) if text.isascii() else quote_plus(text, _SAFE, errors="surrogatepass")


def _recipe(base: str, wanted: str) -> str:
    """Encode `wanted` as a delta: against `Annual report`, `Annual report, 1970` is `(0,13),+1970`."""
    steps, pending, position, resume, misses = [], 0, 0, 0, 0
    while base and position + _SHORTEST_COPY <= len(wanted):
        probe = wanted[position : position + _SHORTEST_COPY]
        start = base.find(probe, resume, resume + _REACH)
        if start < 0 and (start := base.find(probe, max(resume - _REACH, 0), resume + _SHORTEST_COPY)) < 0:
            misses += 1
            position += 1 + misses // 500  # where little matches, try fewer places
            continue
        low, high = _SHORTEST_COPY, min(len(base) - start, len(wanted) - position, _REACH)
        while low < high:
            middle = (low + high + 1) // 2
            if base.startswith(wanted[position + low : position + middle], start + low):
                low = middle
            else:
                high = middle - 1
        steps.append(f"{_escaped(wanted[pending:position])}({start},{low})")
        pending = position = position + low
        resume = start + low
    return "".join(steps) + _escaped(wanted[pending:])


def _apply_recipe(recipe: str, base: str) -> str:
    pieces = _COPY.split(recipe)
    made, size = [unquote_plus(pieces[0], errors="surrogatepass")], 0
    for start, length, literal in zip(
        map(int, pieces[1::3]), map(int, pieces[2::3]), pieces[3::3], strict=True
    ):
        size += length
        if start + length > len(base) or size > _LONGEST_PART:
            raise ValueError(recipe)
        made += base[start : start + length], unquote_plus(literal, errors="surrogatepass")
    return "".join(made)
