"""Helpers of `upgrade` and `downgrade`: convert a record field by field, and report the changes."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from marcamc.cataloguing.linkage import effective_tag, relink
from marcamc.cataloguing.residue import TAGS
from marcamc.core.diagnostics import Log, quote
from marcamc.core.record import Pair, Record, is_control, make_body, show, subfields

Parts = list[tuple[str, str]]
Conversion = Callable[[str, str], list[Pair]]
"""A callback that gives the fields that replace one: itself, others, or none."""

RESIDUE, LOCAL_RESIDUE = TAGS
"""AMC has no 887, so a legacy entry's residue stands in a local field."""
FORMER_PLACES = {"us ": "xxu", "uk ": "xxk", "cn ": "xxc"}
_CONTROL_SUBFIELDS = "3568"


def shown(tag: str, body: str) -> str:
    return quote(show(tag, body), 200)


def convert_fields(record: Record, convert: Conversion, code: str, log: Log) -> None:
    """Convert each field and report the changes under `code`. A field with a new tag moves to its place."""
    kept: list[Pair] = []
    moved: list[Pair] = []
    for tag, body in record.pairs:
        fields = _convert_880(body, convert) if tag == "880" else convert(tag, body)
        if fields and fields != [(tag, body)]:
            now = " and ".join(shown(*field) for field in fields)
            log.add(code, f"the field {shown(tag, body)} is now {now}.", tag=tag, value=show(tag, body))
        for field in fields:
            (kept if field[0] == tag else moved).append(field)
    record.pairs = with_fields(kept, moved)


def _convert_880(body: str, convert: Conversion) -> list[Pair]:
    """Convert an 880 as the field that it stands for."""
    linked = effective_tag("880", body)
    if not linked.isdigit() or linked == "880" or is_control(linked):
        return [("880", body)]
    return [("880", relink(new, tag)) for tag, new in convert(linked, body)[:1]]


def with_fields(pairs: list[Pair], new: list[Pair]) -> list[Pair]:
    """Insert each new field after the last that has its tag or a lower one, unless it is a duplicate."""
    if not new:
        return pairs
    present = set(pairs)
    waiting = [field for field in dict.fromkeys(new) if field not in present]
    waiting.sort(key=lambda field: field[0])
    backwards: list[Pair] = []
    for field in reversed(pairs):
        while waiting and waiting[-1][0] >= field[0]:
            backwards.append(waiting.pop())
        backwards.append(field)
    return waiting + backwards[::-1]


def recoded(parts: Parts, codes: dict[str, str]) -> Parts:
    return [(codes.get(code, code), value) for code, value in parts]


def merged(parts: Parts, code: str, others: str = "", separator: str = " ") -> Parts:
    """The subfields, with the text of `others` and of any repeats added to the first with this code."""
    taken = code + others
    texts = [value for found, value in parts if found == code]
    texts += [value for found, value in parts if found in others]
    if not texts:
        return parts
    first = next(place for place, (found, _) in enumerate(parts) if found in taken)
    rest = [(found, value) for found, value in parts[first:] if found not in taken]
    return [*parts[:first], (code, joined(texts, separator)), *rest]


def joined(texts: Iterable[str], separator: str = " ") -> str:
    """Join texts with a separator, or with a blank after one that ends in punctuation."""
    whole = ""
    for text in filter(None, map(str.strip, texts)):
        whole += text if not whole else f" {text}" if whole[-1] in ",;:" else separator + text
    return whole


def as_note(tag: str, body: str, label: str = "", *, without: str = "", indicators: str = "  ") -> list[Pair]:
    """A field's text as the $a of a note. No note if it has no text."""
    parts = subfields(body)
    text = joined(value for code, value in parts if not code.isdigit() and code not in without)
    if not text:
        return []
    control = [part for part in parts if part[0] in _CONTROL_SUBFIELDS]
    return [(tag, make_body(indicators, [*control, ("a", f"{label}: {text}" if label else text)]))]


def report_positions(tag: str, old: str, new: str, code: str, log: Log) -> None:
    """Report each run of positions that changed in the leader or 008."""
    changes, start = [], None
    for place, (before, after) in enumerate(zip(old + " ", new + " ", strict=True)):
        if before != after:
            start = place if start is None else start
        elif start is not None:
            where = f"{start:02}" if place == start + 1 else f"{start:02}-{place - 1:02}"
            was, now = (text[start:place].replace(" ", "#") for text in (old, new))
            changes.append(f"{'leader' if tag == 'LDR' else tag}/{where} {was} is now {now}")
            start = None
    if changes:
        log.add(code, f"{'; '.join(changes)}.", tag=tag)
